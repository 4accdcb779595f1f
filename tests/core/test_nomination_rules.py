"""Nomination periods, notice and counted rights."""

from dataclasses import replace
from datetime import date
from itertools import pairwise

import numpy as np
import pytest
from scipy.special import ndtr

from support.flat import MODEL, flat_swing, with_terms
from support.integer_programme import integer_value
from support.nominations import bounds_and_price
from support.random_agreements import random_nominations
from support.random_contracts import CERTAIN
from swingcore import (
    InputError,
    Market,
    Problem,
    Ratchet,
    Settings,
    Storage,
    check,
    daily_profile,
    nominate,
    price,
    warnings_of,
)
from swingcore.simulation.lsm import lsm_price

KINDS = pytest.mark.parametrize("kind", ["swing", "rights", "storage"])


@KINDS
def test_with_no_volatility_the_price_is_the_integer_programmes(kind):
    for seed in range(20):
        problem = random_nominations(seed, kind=kind)
        assert price(problem) == pytest.approx(integer_value(problem), abs=1e-5), seed


def test_a_day_nominated_ahead_is_a_call_on_its_forward_that_expires_then():
    """Friday nominates Monday: 3 days of delivery lag, after 25 days of variance."""
    deviation = 0.9 * np.exp(-18 / 365) * np.sqrt(-np.expm1(-12 * 25 / 365) / 12)
    call = 20 * (2 * ndtr(deviation / 2) - 1)
    assert price(flat_swing(1, 28, notice=1, settings=Settings(grid=400))) == pytest.approx(
        call, rel=1e-4
    )


@pytest.mark.parametrize("kind", ["swing", "storage"])
@pytest.mark.parametrize("seed", range(3))
def test_more_notice_and_longer_periods_never_add_value(kind, seed):
    problem = with_terms(random_nominations(seed, MODEL, kind=kind), nominated=None)
    if kind == "swing":
        problem = with_terms(problem, taken=None)
    problem = replace(problem, market=Market(date(2026, 12, 1), 20.0))

    def worth(period, notice):
        return price(with_terms(problem, nomination_period=period, notice=notice))

    for chain in (
        [("day", 0), ("day", 1), ("day", 2), ("day", 7)],
        [("day", 1), ("weekend", 1), ("week", 1), ("week", 3)],
        [("day", 0), ("month", 0), ("month", 5)],
    ):
        assert all(a >= b - 1e-9 for a, b in pairwise(worth(*rule) for rule in chain)), chain


def test_rights_up_from_the_minimum_are_a_total_max():
    rights = flat_swing(40, 10, daily_min=1.0, daily_max=3.0, swing_rights=7)
    total = with_terms(rights, swing_rights=None, total_max=40 + 2 * 7)
    assert price(rights) == pytest.approx(price(total), rel=1e-9)


def test_a_right_for_every_day_is_no_limit():
    rights = flat_swing(20, 10, daily_max=3.0, daily_nominal=1.2, swing_rights=20)
    free = with_terms(rights, swing_rights=None, daily_nominal=None)
    assert price(rights) == pytest.approx(price(free), rel=1e-9)


@KINDS
@pytest.mark.parametrize("seed", range(2))
def test_the_simulated_bounds_hold_the_price(kind, seed):
    problem = random_nominations(seed, MODEL, kind=kind, days=24)
    low, high, value = bounds_and_price(replace(problem, settings=Settings(paths=1000)))
    slack = 1e-3 * abs(value) + 1e-6
    assert low - slack <= value <= high + slack


@KINDS
def test_longstaff_schwartz_is_near_the_price(kind):
    problem = random_nominations(1, MODEL, kind=kind, days=24)
    found, value = lsm_price(replace(problem, settings=Settings(paths=1000))), price(problem)
    assert found.value == pytest.approx(value, abs=4 * found.standard_error + 0.01 * abs(value))


@KINDS
def test_the_days_of_a_period_share_their_volume_and_their_cash_is_the_price(kind):
    for seed in range(4):
        problem = random_nominations(seed, MODEL, kind=kind, days=24)
        problem = replace(problem, settings=Settings(grid=16, paths=100))
        found = daily_profile(problem)
        periods = problem.contract.period_starts(found.days[found.is_open])
        changes = np.diff((found.rises - found.falls)[found.is_open])
        assert changes[periods[1:] == periods[:-1]] == pytest.approx(0, abs=1e-9)
        assert found.cash.sum() == pytest.approx(price(problem), rel=1e-8, abs=1e-6)


def test_friday_nominates_the_weekend_and_monday():
    terms = {"nomination_period": "weekend", "notice": 1, "strike": 19.0}
    found = nominate(flat_swing(9, 1, today=date(2027, 1, 8), **terms))
    assert (found.due, found.day, found.last_day) == tuple(date(2027, 1, n) for n in (8, 9, 10))
    assert found.others == ((date(2027, 1, 11), date(2027, 1, 11), 1.0),)


def test_one_volume_for_a_week_keeps_to_the_ratchet_of_its_last_day():
    """A daily q must be within 10 − 0.1 × 6q on the seventh day, so q is 6.25."""
    rows = (Ratchet(0, 10, 100), Ratchet(90, 1, 100))
    days = {"start": date(2027, 1, 4), "end": date(2027, 1, 17), "nomination_period": "week"}
    market = Market(days["start"], np.repeat([20.0, 21.0], 7))
    storage = Storage(**days, capacity=90, ratchets=rows)
    assert price(Problem(storage, market, CERTAIN)) == pytest.approx(7 * 6.25)


def test_days_that_were_due_need_their_nomination():
    due = flat_swing(9, 0, notice=1)
    with pytest.raises(InputError, match="Nominated is missing; 2027-01-04 had to be"):
        check(due)
    with pytest.raises(InputError, match=r"Nominated \(2\) is outside the limits"):
        check(with_terms(due, nominated=2.0))
    assert "Nominated is not used" in warnings_of(flat_swing(9, 9, notice=1, nominated=1.0))[0]


def test_a_week_that_a_monthly_limit_cuts_in_two_is_warned_of():
    (warning,) = warnings_of(
        flat_swing(40, 35, nomination_period="week", monthly_max=9.0, today=date(2027, 2, 1))
    )
    assert "first on 2027-04-01" in warning
