"""Yearly take-or-pay, make-up and carry-forward."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from support.flat import MODEL, flat_swing, with_market, with_terms
from support.integer_programme import integer_value
from support.nominations import bounds_and_price
from support.random_agreements import random_years
from support.random_contracts import CERTAIN, is_feasible
from swingcore import (
    InputError,
    PeriodLimit,
    Schedule,
    Settings,
    check,
    daily_deltas,
    daily_profile,
    decompose,
    fair_strike,
    greeks,
    price,
    warnings_of,
)
from swingcore.plan import year_layout
from swingcore.plan.plan import make_plan
from swingcore.results.error_estimate import lattice_error
from swingcore.simulation.lsm import lsm_price

TERMS = {"strike": 21.0, "yearly_min": 200.0, "yearly_max": 300.0}
TWO_YEARS = flat_swing(731, 30, rate=0.05, settings=Settings(grid=16), **TERMS)
PAID = with_terms(TWO_YEARS, shortfall_payment=1.0)


def volatile(seed):
    return replace(random_years(seed, MODEL), settings=Settings(grid=16, paths=400))


@pytest.mark.parametrize("seed", range(24))
def test_with_no_volatility_the_price_is_the_integer_programmes(seed):
    problem = random_years(seed)
    best = integer_value(problem)
    if best is None:
        assert not is_feasible(problem)
    else:
        assert price(problem) == pytest.approx(best, abs=1e-5)


def test_a_short_last_year_is_pro_rata_with_every_day_open():
    terms = {"shortfall_payment": 0.3, "make_up": True, "carry_forward": True, "yearly_max": 290.0}
    problem = flat_swing(366 + 146, 60, CERTAIN, rate=0.05, yearly_min=200.0, **terms)
    forwards = 20 + 3 * np.cos(np.arange(512) / 70)
    problem = with_market(problem, forwards=forwards)
    assert price(problem) == pytest.approx(integer_value(problem), abs=1e-5)


def test_firm_years_are_the_same_period_limits():
    rows = [(date(2027 + n, 2, 3), date(2028 + n, 2, 2), 200.0, 300.0) for n in range(2)]
    periods = tuple(PeriodLimit(*row) for row in rows)
    same = with_terms(TWO_YEARS, yearly_min=None, yearly_max=None, period_limits=periods)
    assert price(TWO_YEARS) == pytest.approx(price(same), rel=1e-12)


@pytest.mark.parametrize("bank", ["make_up", "carry_forward"])
def test_a_clause_adds_value_up_to_its_limit_and_none_with_a_limit_of_zero(bank):
    none, some, more = (
        price(with_terms(PAID, **{bank: True, f"{bank}_limit": limit})) for limit in (0, 10, 40)
    )
    assert none == pytest.approx(price(PAID), rel=1e-12)
    assert none < some < more


def test_paying_nothing_for_a_shortfall_is_having_no_minimum():
    free = price(with_terms(TWO_YEARS, yearly_min=None))
    assert price(with_terms(TWO_YEARS, shortfall_payment=0.0)) == pytest.approx(free, rel=1e-9)


@pytest.mark.parametrize("seed", range(2))
def test_the_simulated_bounds_hold_the_price(seed):
    low, high, value = bounds_and_price(volatile(seed))
    assert low - 2e-3 * abs(value) <= value <= high + 2e-3 * abs(value)


def test_longstaff_schwartz_is_near_the_price():
    found, value = lsm_price(volatile(1)), price(volatile(1))
    assert found.value == pytest.approx(value, abs=4 * found.standard_error + 0.01 * abs(value))


@pytest.mark.parametrize("seed", range(3))
def test_the_profile_and_the_greeks_agree_with_bumped_prices(seed):
    problem = volatile(seed)
    market, swing, found = problem.market, problem.contract, greeks(problem)

    def slope(change):
        return (price(change(1e-6)) - price(change(-1e-6))) / 2e-6

    def struck(shift):
        if not isinstance(swing.strike, Schedule):
            return with_terms(problem, strike=swing.strike + shift)
        rows = tuple((day, strike + shift) for day, strike in swing.strike.rows)
        return with_terms(problem, strike=Schedule(rows))

    delta = slope(lambda x: with_market(problem, forwards=market.forwards + x))
    rho = slope(lambda x: with_market(problem, rate=market.rate + x))
    assert daily_profile(problem).cash.sum() == pytest.approx(price(problem), rel=1e-9)
    assert daily_deltas(problem).deltas.sum() == pytest.approx(delta, rel=1e-3)
    assert (found.strike, found.rho * 1e4) == pytest.approx((slope(struck), rho), rel=1e-3)


@pytest.mark.parametrize("total", [None, 430.0])
def test_the_error_estimate_covers_banks_that_are_interpolated(total, monkeypatch):
    terms = {"make_up": True, "make_up_limit": 23.0, "carry_forward": True, "total_max": total}
    problem = with_terms(PAID, **terms, carry_forward_limit=17.0)
    monkeypatch.setattr(year_layout, "_MOST_POINTS", 1000)
    monkeypatch.setattr(year_layout, "_STATES", 1e8)
    exact = make_plan(problem)
    monkeypatch.setattr(year_layout, "_STATES", 1e4)
    coarse = make_plan(problem)
    assert exact.exact and not coarse.exact
    value = coarse.price()
    assert 0 < abs(value - exact.price()) <= lattice_error(coarse, value)


def test_the_fair_strike_also_sets_what_a_shortfall_pays():
    problem = with_terms(TWO_YEARS, shortfall_payment=0.2, make_up=True, make_up_limit=20.0)
    assert price(with_terms(problem, strike=fair_strike(problem))) == pytest.approx(0, abs=1e-6)


def test_a_poor_year_is_paid_for_and_made_up_in_a_good_one():
    terms = {"yearly_min": 20.0, "yearly_max": 36.0, "shortfall_payment": 1.0, "make_up": True}
    problem = flat_swing(731, 30, CERTAIN, **terms)
    forwards = np.where(np.arange(731) < 365, 15.0, 30.0)
    problem = with_market(problem, forwards=forwards)
    # The second year takes 36, and so can recover 16. The first takes the other 4.
    accounts = daily_profile(problem).accounts
    assert accounts[[364, -1]] == pytest.approx(np.array([[16, 0, 16, 0], [0, 16, 0, 0]]))
    assert decompose(problem).price == pytest.approx(36 * 10 - 4 * 5)


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"yearly_min": None, "make_up": True}, "Yearly min is missing"),
        ({"shortfall_payment": 80}, "enter 80%"),
        ({"yearly_min": 301.0}, r"Yearly min \(301\) is above Yearly max"),
        ({"yearly_min": 370.0, "yearly_max": None}, "cannot be reached"),
        ({"swing_rights": 4}, "Swing rights cannot be priced together with"),
        ({"carry_forward": True, "total_max": 500.0}, "firm Total max"),
        ({"taken_this_year": 3.0}, "no delivery day before"),
        (
            {"yearly_min": Schedule(((date(2027, 2, 3), 9), (date(2028, 1, 1), 8)))},
            "inside a contract year",
        ),
    ],
)
def test_terms_that_cannot_be_priced_are_named(terms, words):
    with pytest.raises(InputError, match=words):
        check(with_terms(TWO_YEARS, **terms))


def test_a_later_year_needs_what_it_has_taken():
    later = with_market(TWO_YEARS, valuation_date=date(2028, 3, 1))
    with pytest.raises(InputError, match="Taken this year is missing"):
        check(later)


def test_a_term_of_a_clause_that_is_off_is_warned_of():
    assert warnings_of(with_terms(PAID, make_up_bank=5.0)) == (
        "Make-up bank has no effect unless Make-up is yes.",
    )
