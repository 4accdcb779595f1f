"""The lattice of a deal with period limits: its ladders, its cuts, and what they cost."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from support.flat import with_market, with_terms
from support.lattices import QUARTER, price_on_even_steps
from support.nominations import breaches
from support.oracles import engine_chain, programme_value
from support.random_contracts import VOLATILE
from swingcore import (
    Factor,
    Market,
    Model,
    PeriodLimit,
    Problem,
    Settings,
    Swing,
    daily_deltas,
    price,
)
from swingcore.plan.plan import make_plan
from swingcore.results.error_estimate import lattice_error
from swingcore.runtime.recent import Recent
from swingcore.simulation.paths import Dynamics, Stream, blocks_of
from swingcore.simulation.policy import follow_policy
from swingcore.simulation.walk import Walk

YEARS = [(date(year, 10, 1), date(year + 1, 9, 30)) for year in range(2027, 2032)]


def flat(**terms):
    problem = with_terms(QUARTER, **terms)
    market = replace(problem.market, forwards=32.0)
    return replace(problem, market=market, settings=Settings(grid=12))


def years(count, **terms):
    rows = tuple(PeriodLimit(*days, 200_100.0, 240_300.0) for days in YEARS[:count])
    terms = {"total_min": None, "total_max": None} | terms
    return flat(end=YEARS[count - 1][1], period_limits=rows, **terms)


HALF_YEAR = flat(end=date(2028, 3, 31), total_min=100_000.0, total_max=120_000.0)


@pytest.mark.parametrize("seed", range(6))
def test_periods_that_share_no_step_are_still_exact(seed):
    rng, start = np.random.default_rng(seed), date(2027, 1, 1)
    rows = tuple(
        PeriodLimit(
            start + timedelta(k), start + timedelta(k + 1), *rng.uniform([0, 1.1], [0.9, 2])
        )
        for k in (1, 3)
    )
    least, most = np.sort(rng.uniform(2, 4, 2))
    swing = Swing(start=start, end=start + timedelta(5), strike=20.0, daily_max=1.0)
    swing = replace(swing, period_limits=rows, total_min=least, total_max=most)
    market = Market(start - timedelta(20), rng.uniform(19, 21, 6))
    problem = Problem(swing, market, VOLATILE, Settings(grid=3))
    assert make_plan(problem).exact
    assert price(problem) == pytest.approx(programme_value(problem, engine_chain(problem)), 1e-8)


def test_a_cut_lattice_is_within_its_estimate_of_the_exact_one(monkeypatch):
    problem = with_terms(HALF_YEAR, monthly_min=12_250.0, monthly_max=24_750.0)
    plan = make_plan(problem)
    assert len(plan.chapters.parts) > 1
    value, scale = plan.price(), 0.4 * 183_000 * 32 * 0.25
    error = abs(value - price_on_even_steps(problem, 250.0))
    assert error < lattice_error(plan, value) < 1e-4 * scale
    monkeypatch.setattr("swingcore.results.error_estimate._MOST_REFINED", 0)
    assert error < lattice_error(plan, value) < 1e-3 * scale


def test_with_no_reversion_the_corners_between_periods_are_kept():
    terms = {"monthly_min": 3200.0, "monthly_max": 24_600.0, "total_min": 99_800.0}
    problem = with_terms(HALF_YEAR, **terms, total_max=99_800.0)
    forwards = np.repeat([30.1, 32.4, 34.0, 35.2, 34.9, 33.1], [31, 30, 31, 31, 29, 31])
    market = replace(problem.market, forwards=forwards)
    problem = replace(problem, market=market, model=Model((Factor(0.35, 0.0),)))
    assert not make_plan(problem).exact
    for most in (99_800.0, 103_000.0):
        wider = with_terms(problem, total_max=most)
        assert price(wider) == pytest.approx(price_on_even_steps(wider, 200.0), abs=2.0)


def test_deltas_pass_through_the_cuts():
    up, down = (price(with_market(HALF_YEAR, forwards=32.0 + x)) for x in (1e-6, -1e-6))
    assert daily_deltas(HALF_YEAR).deltas.sum() == pytest.approx((up - down) / 2e-6, rel=1e-5)


@pytest.mark.parametrize("totals", [{}, {"total_min": None, "total_max": None}])
def test_paths_keep_every_limit_through_the_cuts_and_earn_the_price(totals):
    problem = with_terms(HALF_YEAR, **totals)
    plan = make_plan(problem)
    assert len(plan.chapters.parts) > 1
    (block,) = blocks_of(Dynamics(plan.process, plan.deal.timetable, 1), Stream.POLICY, 512, 512)
    walk = Walk(plan.deal, plan.chapters, block)
    volumes = [walk.changes for _ in follow_policy(plan, [walk])]
    assert breaches(problem, np.array(volumes)) == []
    assert walk.cash.mean() == pytest.approx(plan.price(), abs=3 * walk.cash.std() / 512**0.5)


@pytest.mark.parametrize("closed", [False, True])
def test_separate_years_cost_their_sum(closed):
    one, five = (make_plan(years(count), closed=closed).chapters for count in (1, 5))
    assert five.states < 5.5 * one.states
    assert five.widest < 1.1 * one.widest


def test_separate_years_are_worth_their_sum():
    second = with_terms(
        years(2), start=YEARS[1][0], period_limits=years(2).contract.period_limits[1:]
    )
    problems = (replace(x, settings=Settings(grid=32)) for x in (years(2), years(1), second))
    both, *each = map(price, problems)
    assert both == pytest.approx(sum(each), abs=1e-4 * 0.4 * 731_000 * 32 * 0.25)


def test_a_new_curve_or_strike_reuses_the_lattice():
    problem = flat(monthly_min=12_000.0, monthly_max=24_000.0)
    first, second = (make_plan(with_terms(problem, strike=x)).chapters for x in (31.0, 33.0))
    assert first.parts[0].lattice is second.parts[0].lattice
    other = make_plan(with_terms(problem, monthly_max=25_000.0)).chapters
    assert other.parts[0].lattice is not first.parts[0].lattice


def test_the_lattices_least_recently_used_are_dropped_for_room():
    recent, made = Recent(10, len), []
    for key in ("aaaa", "bbbb", "aaaa", "cccc", "aaaa", "bbbb", "x" * 11, "aaaa"):
        assert recent.get(key, lambda key=key: made.append(key) or key) == key
    assert made == ["aaaa", "bbbb", "cccc", "bbbb", "x" * 11]
