"""A backtest sees no future, is bounded by hindsight, and earns the price on average."""

from dataclasses import replace

import numpy as np
import pytest

from support.flat import with_market, with_model, with_terms
from support.nominations import breaches, feasible_problems, flat_swing, random_ratchets
from support.oracles import programme_value
from support.random_contracts import random_storage, random_swing
from swingcore import InputError, Settings, backtest, day_range, nominate, price
from swingcore.deal.making import deal_of
from swingcore.simulation.estimate import controlled_mean
from swingcore.strategies.inference import Belief
from swingcore.strategies.waiting import plan_from_today

ONE, TWO = [(0.7, 4)], [(0.36, 0.21), (1.11, 5.4)]
SPIKES = {"spike_rate": 9, "spike_size": 0.3, "spike_reversion": 90}


def swing(factors=ONE, model=None, **terms):
    return with_model(with_terms(flat_swing(factors, days=16, lead=5), **terms), **model or {})


def history(problem, seed):
    days = day_range(problem.market.valuation_date, problem.contract.end)
    return days, 20 * np.exp(np.cumsum(np.random.default_rng(seed).normal(0, 0.06, len(days))))


def process_of(problem):
    return plan_from_today(problem, deal_of(problem)).process


CASES = {
    "two factors": lambda: swing(TWO),
    "spikes": lambda: swing(model=SPIKES),
    "monthly limits": lambda: swing(monthly_max=61.3),
    "notice": lambda: swing(nomination_period="weekend", notice=1),
    "rights": lambda: swing(swing_rights=6, daily_nominal=3.0, total_min=None, total_max=None),
    "shortfall payment": lambda: swing(yearly_min=1500.0, shortfall_payment=0.03, total_min=None),
    "ratchets": lambda: feasible_problems(random_ratchets, 2, 16)[1],
}


@pytest.mark.parametrize("case", CASES)
def test_later_history_changes_nothing_earlier_and_hindsight_is_never_beaten(case):
    problem = CASES[case]()
    days, spots = history(problem, 1)
    whole, differs = backtest(problem, days, spots, with_triggers=True), False
    for cut, factor in ((9, 1.6), (4, 0.5)):
        later = np.where(np.arange(len(days)) < len(days) - cut, 1, factor)
        other = backtest(problem, days, spots * later, with_triggers=True)
        short = backtest(problem, days[:-cut], spots[:-cut], with_triggers=True)
        for name in ("volumes", "cumulative", "cash", "intrinsic", "triggers"):
            np.testing.assert_array_equal(getattr(other, name)[..., :-cut], getattr(short, name))
            np.testing.assert_array_equal(getattr(whole, name)[..., :-cut], getattr(short, name))
        differs |= not np.array_equal(other.volumes, whole.volumes)
        assert all(x.hindsight.sum() > x.cash.sum() for x in (whole, other))
        assert short.hindsight.sum() >= short.cash.sum()
    assert differs


@pytest.mark.parametrize(("make", "count"), [(random_swing, 10), (random_storage, 4)])
def test_hindsight_is_the_linear_programme_on_the_spots_and_nominations_keep_limits(make, count):
    for seed, problem in enumerate(feasible_problems(make, count, 12)):
        days, spots = history(problem, seed)
        is_open = problem.contract.is_open(days) & (days >= np.datetime64(problem.contract.start))
        found = backtest(problem, days[is_open], spots[is_open])
        known = with_market(problem, forwards=spots[is_open])
        assert found.hindsight.sum() == pytest.approx(programme_value(known))
        assert breaches(problem, found.volumes[:, None]) == []


@pytest.mark.parametrize("terms", [{}, {"nomination_period": "week", "notice": 1}])
def test_on_simulated_histories_the_mean_is_the_price(terms):
    problem = flat_swing([(1.5, 30)], days=6, lead=4, grid=24)
    problem = with_terms(problem, **terms)
    days, rng, fade = history(problem, 0)[0], np.random.default_rng(5), np.exp(-30 / 365)
    variances = 1.5**2 * (1 - fade ** (2 * np.arange(len(days)))) / 60
    logs = np.zeros((len(days), 120))
    for day in range(1, len(days)):
        logs[day] = fade * logs[day - 1] + np.sqrt(variances[1]) * rng.standard_normal(120)
    spots = 20 * np.exp(logs - variances[:, None] / 2)
    cash = np.array([backtest(problem, days, x, np.full(4, 20.0)).cash.sum() for x in spots.T])
    squares = logs[1:] ** 2 - variances[1:, None]
    mean, value = controlled_mean(cash, np.vstack([spots[1:] - 20, squares])), price(problem)
    assert abs(mean.value - value) < 3 * mean.standard_error < 0.3 * value


def test_the_first_day_is_nominated_and_triggered_as_on_the_desk():
    problem = replace(flat_swing(ONE, days=30), settings=Settings())
    days, trigger = history(problem, 0)[0], nominate(problem).rise
    for shift, volume in ((0.01, 6), (-0.01, 0)):
        found = backtest(problem, days[:1], np.array([trigger + shift]), with_triggers=True)
        assert found.volumes.tolist() == [volume]
        assert found.triggers[0, 0] == pytest.approx(trigger, abs=0.01)


def test_the_inferred_state_is_the_gaussian_expectation_given_the_spots_so_far():
    process, logs = process_of(swing(TWO)), np.random.default_rng(2).normal(0, 0.04, 8)
    belief, days = Belief(process), np.arange(1, 9)
    for day, log in zip(days, logs, strict=True):
        belief.advance()
        belief.observe(np.exp(log - process.deviations(days, days)[day - 1] ** 2 / 2))
    early, late = np.minimum.outer(days, days) / 365, np.maximum.outer(days, days) / 365
    shared = [np.exp(-a * (late - early)) * -np.expm1(-2 * a * early) / (2 * a) for _, a in TWO]
    spots = sum(vol**2 * each for (vol, _), each in zip(TWO, shared, strict=True))
    weights = np.linalg.solve(spots, logs)
    expected = [vol * each[-1] @ weights for (vol, _), each in zip(TWO, shared, strict=True)]
    assert belief.mean == pytest.approx(expected)


@pytest.mark.parametrize(("move", "spike"), [(0.03, 0.0), (-0.15, 0.0), (0.6, 0.6)])
def test_only_a_leap_up_is_put_down_to_a_spike(move, spike):
    belief = Belief(process_of(swing(model=SPIKES)))
    for ratio in (1.0, 1.0, np.exp(move)):
        belief.advance()
        belief.observe(ratio)
    assert belief.mean[-1] == pytest.approx(spike, abs=0.02)


def test_a_history_out_of_order_or_with_holes_is_refused():
    days, spots = history(swing(), 0)
    for wrong in ((days[::-1], spots), (days, spots[1:]), (days, np.append(spots[1:], np.nan))):
        with pytest.raises(InputError, match="one price for each day, in order of date"):
            backtest(swing(), *wrong)
