"""Rolling intrinsic finds the best schedule that is left, keeps the limits, and pays its way."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from support.flat import with_market, with_terms
from support.nominations import breaches, feasible_problems, flat_swing, random_ratchets
from support.oracles import programme_value
from support.random_contracts import random_storage, random_swing
from swingcore import InputError
from swingcore.plan.intrinsic import intrinsic_value
from swingcore.plan.plan import make_plan
from swingcore.process.gaussian import Prices
from swingcore.simulation.pathwise import TILE
from swingcore.strategies.rolling import Rolling, intrinsic_of

ONE = [(0.7, 4)]


def start(problem):
    deal = make_plan(problem).deal
    intrinsic = intrinsic_of(problem, deal, 1)
    return deal, intrinsic, Rolling(intrinsic, TILE)


def shocks(deal, seed, size=0.1):
    """Another curve on each path. The day after the end moves with the last open day."""
    ratios = np.random.default_rng(seed).lognormal(0, size, (len(deal.days) + 1, TILE))
    ratios[-1] = ratios[np.flatnonzero(deal.is_open)[-1]]
    return ratios


def on_curve(problem, deal, ratios):
    forwards = (deal.forwards * ratios[:-1])[deal.is_open]
    return with_market(problem, forwards=forwards)


def worth_of_best(deal, intrinsic, rolling, ratios):
    """Today's schedule at the new prices, and what the swap gains on it."""
    gains = deal.gains(Prices(ratios))
    changes = intrinsic.changes[:, None]
    held = (changes * np.where(changes > 0, gains[0], gains[-1])).sum(axis=0)
    held += deal.base @ deal.unit_gains(Prices(ratios[:-1]))[0]
    level = deal.limits.opening + intrinsic.changes.sum()
    held -= deal.penalty.cost(level) * (ratios[-1] if deal.penalty.on_spot else 1)
    return held + rolling.gained


@pytest.mark.parametrize(("make", "count"), [(random_swing, 14), (random_storage, 4)])
def test_each_paths_new_schedule_is_worth_its_linear_programme(make, count):
    for problem in feasible_problems(make, count, 12):
        deal, intrinsic, rolling = start(problem)
        ratios = shocks(deal, 1)
        rolling.rebalance(0, Prices(ratios), 0.0)
        found = worth_of_best(deal, intrinsic, rolling, ratios)
        is_exact = make is random_swing or make_plan(problem, closed=True).exact
        for path in (0, TILE - 1):
            expected = programme_value(on_curve(problem, deal, ratios[:, path]))
            assert found[path] == pytest.approx(expected, rel=1e-9 if is_exact else 2e-3, abs=1e-8)


@pytest.mark.parametrize("make", [random_swing, random_storage])
def test_the_rest_of_a_best_schedule_is_found_again_halfway(make):
    for problem in feasible_problems(make, 9, 12)[::2]:
        deal, _, rolling = start(problem)
        ratios, step = shocks(deal, 2), len(deal.days) // 2
        rolling.rebalance(0, Prices(ratios), 0.0)
        best = rolling.schedules.copy()
        for taken in range(step):
            rolling.deliver(taken, np.zeros((1, TILE)), np.zeros(TILE))
        rolling.rebalance(step, Prices(shocks(deal, 3)[step:]), 0.0)
        rolling.rebalance(step, Prices(ratios[step:]), 0.0)
        assert rolling.schedules == pytest.approx(best, abs=1e-7)


@pytest.mark.parametrize(
    ("make", "count"), [(random_swing, 12), (random_storage, 4), (random_ratchets, 8)]
)
def test_rolled_schedules_keep_every_firm_limit(make, count):
    swapped = 0
    for problem in feasible_problems(make, count, 10):
        deal, _, rolling = start(problem)
        for step in range(len(deal.days)):
            rolling.rebalance(step, Prices(shocks(deal, step)[step:]), 0.3)
            rolling.deliver(step, np.zeros((1, TILE)), np.zeros(TILE))
        volumes = rolling.schedules + deal.base[:, None]
        # The engine counts a level that is within rounding of a ratchet's step as on it.
        volumes[0] += deal.limits.tolerance * (make is random_ratchets)
        assert breaches(problem, volumes) == []
        assert np.all(rolling.gained >= 0.3 * rolling.traded)
        swapped += np.count_nonzero(rolling.traded)
    assert swapped > count * TILE / 2


@pytest.mark.parametrize(
    "terms",
    [
        {"swing_rights": 4, "daily_nominal": 3.0, "total_min": 33.0, "total_max": 45.0},
        {"nomination_period": "week", "notice": 2},
        {"yearly_min": 1500.0, "shortfall_payment": 0.05, "total_min": None, "total_max": None},
    ],
)
def test_rights_periods_and_years_roll_to_their_own_intrinsic_value(terms):
    problem = flat_swing(ONE, days=12, lead=9)
    problem = with_terms(problem, **terms)
    deal, intrinsic, rolling = start(problem)
    ratios = shocks(deal, 4)
    rolling.rebalance(0, Prices(ratios), 0.0)
    for path in range(3):
        moved = make_plan(on_curve(problem, deal, ratios[:, path])).deal
        today = moved.value_at_forwards(intrinsic.changes)
        today += intrinsic.value - deal.value_at_forwards(intrinsic.changes)
        assert today + rolling.gained[path] == pytest.approx(intrinsic_value(moved), abs=1e-6)
        assert rolling.gained[path] > 0


def test_a_bank_between_two_copies_is_recovered_in_full():
    problem = flat_swing(ONE, days=400, free=True)
    terms = {"yearly_min": 1501.7, "shortfall_payment": 1.0, "make_up": True}
    market = replace(problem.market, forwards=np.where(np.arange(400) < 365, 2.0, 19.0))
    problem = replace(problem, contract=replace(problem.contract, **terms), market=market)
    deal = make_plan(problem).deal
    scheduler = intrinsic_of(problem, deal, 10**9).scheduler
    first, schedules = deal.timetable.boundary_before(365), np.zeros((deal.timetable.steps, TILE))
    short = np.linspace(1, 60, TILE)
    schedules[:365] = (1501.7 - short) / 365
    prices = np.tile(np.array([1.0, 1.0, 20.0])[:, None], (2, 1, TILE))
    scheduler(first, np.full((1, len(schedules) - first, TILE), -1.0), prices, schedules)
    beyond = schedules[first:].sum(axis=0) - (1501.7 * 35 / 366 + short)
    assert np.all((beyond > -1e-9) & (beyond < 6))  # it may end on a whole day


def test_a_swap_is_made_only_if_it_gains_more_than_half_the_spread_on_both_legs():
    problem = flat_swing(ONE, days=2, lead=1, free=True)
    contract = replace(problem.contract, total_min=6.0, total_max=6.0)
    market = replace(problem.market, forwards=np.array([21.0, 20.0]))
    _, intrinsic, rolling = start(replace(problem, contract=contract, market=market))
    second = np.linspace(20.05, 23.15, TILE)
    rolling.rebalance(0, Prices(np.array([1 + 0 * second, second / 20, second / 20])), 0.25)
    assert intrinsic.traded == 6
    assert rolling.gained == pytest.approx(6 * (second - 21) * (second > 21.5))
    assert rolling.traded == pytest.approx(12 * (second > 21.5))


def test_banks_beside_monthly_limits_are_refused_by_name():
    problem = flat_swing(ONE, free=True)
    terms = {"yearly_min": 1501.7, "shortfall_payment": 1.0, "make_up": True, "monthly_max": 160.3}
    dates = {"start": date(2027, 2, 1), "end": date(2028, 3, 31)}
    problem = with_terms(problem, **terms, **dates)
    with pytest.raises(InputError, match=r"Rolling intrinsic .* Make-up .* Monthly limits"):
        start(problem)
