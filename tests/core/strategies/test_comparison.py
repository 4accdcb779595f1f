"""The strategies' cash on each path, before any control variate touches its mean."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from support.flat import with_model, with_terms
from support.nominations import feasible_problems, flat_swing, random_ratchets
from support.oracles import programme_value
from support.random_contracts import CERTAIN, random_storage, random_swing
from swingcore import Index, InputError, Settings, Trading, compare_strategies, daily_deltas, price
from swingcore.simulation.estimate import mean_of
from swingcore.strategies import comparison
from swingcore.strategies.comparison import make_desk

ONE, TWO = [(0.7, 4)], [(0.36, 0.21), (1.11, 5.4)]
PATHS = 1024


def swing(factors=ONE, model=None, **terms):
    problem = flat_swing(factors, days=24, lead=6, paths=PATHS)
    return with_model(with_terms(problem, daily_min=1.0, **terms), **model or {})


def storage(make, **terms):
    problem = feasible_problems(make, 1, 24, paths=PATHS)[0]
    return with_terms(problem, **terms)


def indexed():
    """February's strike fixes at the end of January, and has a cap."""
    dates = {"start": date(2027, 2, 1), "end": date(2027, 2, 24)}
    index = Index("first of month", cap=21.0)
    return swing(strike=0.1, index=index, **dates)


CASES = {
    "swing": swing,
    "seller, two factors": lambda: swing(TWO, right="sell"),
    "monthly limits": lambda: swing(monthly_max=61.3, total_min=50.0),
    "penalty on the spot": lambda: swing(shortfall_penalty=0.02, penalty_basis="spot"),
    "weekly, with notice": lambda: swing(nomination_period="week", notice=1),
    "rights": lambda: swing(swing_rights=6, daily_nominal=3.0, total_min=None, total_max=None),
    "shortfall payment": lambda: swing(yearly_min=1500.0, shortfall_payment=0.03, total_min=None),
    "spikes": lambda: swing(model={"spike_rate": 9, "spike_size": 0.1, "spike_reversion": 60}),
    "seasonal": lambda: swing(model={"long_term_vol": 0.3, "seasonal_vol": 0.4}),
    "index": indexed,
    "storage": lambda: storage(random_storage, final_value="spot"),
    "ratchets": lambda: storage(random_ratchets),
}


def assert_mean(samples, expected):
    mean = mean_of(samples)
    assert abs(mean.value - expected) < 4 * mean.standard_error


@pytest.mark.parametrize("case", CASES)
def test_without_costs_hedges_change_the_spread_and_not_the_mean(case):
    problem = CASES[case]()
    cash, trades = make_desk(problem, Trading()).simulate()
    value = price(problem)
    assert np.all(cash.rolling >= cash.intrinsic) and cash.rolling.mean() > cash.intrinsic[0]
    assert cash.rolling.mean() < value + 3 * mean_of(cash.rolling).standard_error
    for optimal in cash[2:]:
        assert_mean(optimal, value)
    for made in trades:
        assert_mean(made, 0.0)
    assert cash.delta_hedged.std() < 0.9 * cash.hedged_once.std() < cash.unhedged.std()


def test_a_forced_swap_is_hedged_to_nothing_where_the_curve_moves_as_one():
    problem = flat_swing([(0.8, 0)], days=50, lead=9, free=True, paths=128)
    contract = replace(problem.contract, daily_min=6.0, strike=18.0)
    problem = replace(problem, contract=contract, market=replace(problem.market, rate=0.2))
    cash, _ = make_desk(problem, Trading("week", bid_ask=0.1)).simulate()
    volume = 6 * np.exp(-0.2 * np.arange(9, 59) / 365).sum()
    for row in (cash.intrinsic, cash.rolling, cash.hedged_once, cash.delta_hedged):
        assert row == pytest.approx(volume * (2 - 0.05))
    assert cash.unhedged.std() > volume


def test_hedging_once_sells_the_monthly_deltas_of_the_price():
    problem = replace(swing(), settings=Settings(paths=128, grid=200))
    free, dear = (make_desk(problem, Trading(bid_ask=x)).simulate()[0] for x in (0.0, 2.0))
    sold = daily_deltas(problem).deltas.sum()
    assert free.hedged_once - dear.hedged_once == pytest.approx(sold, rel=1e-4)
    assert np.all(dear.delta_hedged < free.delta_hedged - sold)
    assert np.array_equal(free.unhedged, dear.unhedged)


def test_a_call_hedged_more_often_keeps_the_error_that_theory_gives():
    """Derman and Kamal: the deviation is about √(π/4) × vega × vol / √(hedges)."""
    problem = flat_swing([(0.3, 0)], days=1, lead=63, free=True, paths=2048)
    vega = 6 * 20 * np.sqrt(63 / 365 / (2 * np.pi))
    for rebalance, hedges in (("day", 63), ("week", 9)):
        found = compare_strategies(problem, Trading(rebalance))[-1].deviation
        assert found == pytest.approx(np.sqrt(np.pi / 4 / hedges) * vega * 0.3, rel=0.12)


@pytest.mark.parametrize("make", [random_swing, random_storage])
def test_without_volatility_every_strategy_is_worth_the_linear_programme(make):
    for problem in feasible_problems(make, 3, 10, paths=100)[::2]:
        problem = replace(problem, model=CERTAIN)
        for row in compare_strategies(problem, Trading("week")):
            figures = [row.mean.value, *row.percentiles]
            assert figures == pytest.approx([programme_value(problem)] * 4)
            assert row.deviation == row.mean.standard_error == 0


def test_the_standard_error_is_the_spread_of_the_mean_over_seeds():
    problem = flat_swing(ONE, days=6, lead=2)
    runs = [
        compare_strategies(replace(problem, settings=Settings(paths=256, seed=seed)), Trading())
        for seed in range(24)
    ]
    for row in (1, 2):
        means = [run[row].mean for run in runs]
        usual = np.mean([mean.standard_error for mean in means])
        assert 0.65 < np.std([mean.value for mean in means], ddof=1) / usual < 1.5


def test_results_do_not_depend_on_the_threads(monkeypatch):
    found = []
    for threads in ("1", "3"):
        monkeypatch.setenv("SWINGXL_THREADS", threads)
        found.append(compare_strategies(flat_swing(ONE, days=5, lead=2, paths=300), Trading()))
    assert found[0] == found[1]


def test_paths_that_do_not_fit_in_memory_together_are_run_in_turn(monkeypatch):
    monkeypatch.setattr(comparison, "_HELD_BYTES", 1)
    problem = flat_swing(ONE, days=5, lead=2, paths=600)
    cash, _ = make_desk(problem, Trading()).simulate()
    assert len(np.unique(cash.unhedged)) == 640
    assert_mean(cash.delta_hedged, price(problem))


def test_trades_fall_on_the_valuation_date_and_then_on_mondays_or_firsts():
    problem = flat_swing(ONE, days=30, lead=2)
    today = problem.market.valuation_date
    for rebalance, days in (("week", [13, 18, 25, 1, 8]), ("month", [13, 1])):
        trades = np.flatnonzero(make_desk(problem, Trading(rebalance)).trades)
        assert [(today + timedelta(int(k))).day for k in trades] == days


def test_too_much_work_is_refused_with_what_would_fit():
    with pytest.raises(InputError, match=r"set Paths to [\d,]+ or fewer, or Rebalance less often"):
        make_desk(flat_swing(ONE, days=365, paths=2_000_000), Trading())
