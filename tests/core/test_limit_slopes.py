"""The price's slopes in the total limits, on every kind of volume lattice."""

from dataclasses import replace
from datetime import date
from functools import cache

import pytest

from support.flat import with_market, with_terms
from support.lattices import QUARTER, price_on_even_steps
from support.oracles import engine_chain, programme_value
from support.random_contracts import is_feasible, random_swing
from swingcore import Schedule, Settings, price
from swingcore.plan.plan import make_plan
from swingcore.results.limit_slopes import limit_slope

TOTALS = ("total_min", "total_max")


def slopes(problem):
    plan = make_plan(problem)
    return [limit_slope(plan, plan.price(), which) for which in (0, 1)]


def chord(value_of, problem, term, shift):
    moved = with_terms(problem, **{term: getattr(problem.contract, term) + shift})
    return (value_of(moved) - value_of(problem)) / shift


def test_monthly_limits_that_are_not_whole_days():
    # Brute force on whole steps either side gives −3.17.
    assert slopes(QUARTER)[0].value == pytest.approx(-3.17, rel=0.005)


def test_they_are_the_slopes_of_the_best_policy_on_a_tiny_tree():
    @cache
    def best(problem):
        return programme_value(problem, engine_chain(problem))

    drawn = (replace(random_swing(x, 5, whole=x % 2), settings=Settings(grid=3)) for x in range(24))
    checked = 0
    for problem in filter(is_feasible, drawn):
        for term, slope in zip(TOTALS, slopes(problem), strict=True):
            if slope.side and make_plan(problem).exact:
                expected = chord(best, problem, term, 1e-4 * slope.side)
                assert slope.value == pytest.approx(expected, abs=1e-3)
                checked += 1
    assert checked > 15


@pytest.mark.parametrize("most", [24_000.0, 20_200.0])
def test_a_wide_difference_is_near_the_exact_slope(monkeypatch, most):
    terms = {"monthly_min": 6200.0, "monthly_max": 24_600.0, "total_min": 60_200.0}
    problem = with_terms(QUARTER, end=date(2028, 1, 31), **terms, total_max=3 * most - 400)
    problem = with_market(problem, forwards=32.0)
    problem = replace(problem, settings=Settings(grid=12))
    monkeypatch.setattr("swingcore.results.limit_slopes._Limit._exact", lambda *_: None)
    for term, slope in zip(TOTALS, slopes(problem), strict=True):
        expected = chord(lambda x: price_on_even_steps(x, 200.0), problem, term, 200.0 * slope.side)
        assert slope.value == pytest.approx(expected, rel=0.015)


def test_a_penalised_limit_beyond_reach_costs_its_penalty_on_every_unit():
    terms = {"total_min": 80_000.0, "total_max": 90_000.0, "shortfall_penalty": 2.0}
    least, most = slopes(with_terms(QUARTER, **terms))
    paid = float(QUARTER.market.discount(QUARTER.contract.open_days(date(2027, 12, 31)))[0])
    assert (least.value, most.value) == pytest.approx((-2 * paid, 0.0), rel=2e-4)


def test_counted_rights():
    terms = {"daily_min": 600.0, "daily_max": 1400.0, "daily_nominal": 1000.0, "swing_rights": 5}
    terms |= {"end": date(2027, 10, 14), "monthly_min": None, "monthly_max": None}
    problem = with_terms(QUARTER, **terms, total_min=13_200.0, total_max=14_800.0)
    problem = with_market(problem, forwards=32.0)
    problem = replace(problem, settings=Settings(grid=20))
    for term, slope in zip(TOTALS, slopes(problem), strict=True):
        assert slope.value == pytest.approx(chord(price, problem, term, 10.0), rel=0.01)


def test_contract_years_with_make_up():
    terms = {"start": date(2026, 10, 8), "end": date(2027, 10, 14), "daily_max": 1.0}
    terms |= {"monthly_min": None, "monthly_max": None, "taken": 100.0, "taken_this_year": 100.0}
    terms |= {"yearly_min": Schedule(((date(2026, 10, 8), 104.0), (date(2027, 10, 8), 0.0)))}
    terms |= {"shortfall_payment": 1.0, "make_up": True, "total_min": 107.0, "total_max": 110.0}
    market = replace(QUARTER.market, valuation_date=date(2027, 10, 1), forwards=32.0)
    problem = replace(with_terms(QUARTER, **terms), market=market, settings=Settings(grid=20))
    assert make_plan(problem).deal.carry is not None
    for term, slope in zip(TOTALS, slopes(problem), strict=True):
        assert slope.value == pytest.approx(chord(price, problem, term, 0.25), rel=0.01)
        assert abs(slope.value) > 0.05
