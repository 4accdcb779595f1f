"""Nominations and trigger prices."""

from dataclasses import replace
from datetime import date, timedelta
from functools import partial

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.stats import norm

from support.flat import MODEL, TODAY, flat_swing, with_market
from support.oracles import days_left, engine_chain, is_open, programme_value
from support.random_contracts import random_storage, random_swing
from swingcore import (
    Factor,
    InputError,
    Market,
    Model,
    Problem,
    Settings,
    Storage,
    daily_deltas,
    nominate,
    triggers,
)

swing = partial(flat_swing, rate=0.05, strike=19.0, daily_max=4.0)


def forwards_of(problem):
    return problem.market.forwards_on(problem.contract.open_days(problem.market.valuation_date))


def with_spot(problem, spot):
    forwards = np.array([spot, *forwards_of(problem)[1:]])
    return with_market(problem, forwards=forwards)


def starting_today(draw, count):
    problems = [replace(draw(seed, 5), settings=Settings(grid=3)) for seed in range(count)]
    today = [
        p
        for p in problems
        if days_left(p)[0] == p.market.valuation_date and is_open(p.contract, days_left(p)[0])
    ]
    return [problem for problem in today if programme_value(problem) is not None]


@pytest.mark.parametrize("draw", [random_swing, random_storage])
def test_todays_volume_is_that_of_the_best_policy(draw):
    """The programme's value changes with today's spot by what it buys today."""
    problems = starting_today(draw, 30)
    assert len(problems) > 8
    for problem in problems:
        found, chain, spot = nominate(problem), engine_chain(problem), problem.market.forwards[0]
        up, down = (programme_value(with_spot(problem, spot + x), chain) for x in (1e-4, -1e-4))
        contract, volume = problem.contract, found.volume
        if isinstance(contract, Storage):
            volume *= -(1 + contract.injection_fuel) if volume > 0 else contract.withdrawal_fuel - 1
        elif contract.right == "sell":
            volume = -volume
        assert volume * daily_deltas(problem).discount[0] == pytest.approx(
            (up - down) / 2e-4, abs=1e-4
        )


@pytest.mark.parametrize("draw", [random_swing, random_storage])
def test_todays_volume_changes_as_the_spot_crosses_a_trigger(draw):
    crossed = 0
    for problem in starting_today(draw, 30):
        found = nominate(problem)
        for trigger in (found.rise, found.fall):
            if trigger is not None and trigger > 0:
                below, above = (
                    nominate(with_spot(problem, trigger * x)).volume for x in (1 - 1e-6, 1 + 1e-6)
                )
                buys_high = getattr(problem.contract, "right", "sell") == "buy"
                assert (above > below) if buys_high else (above < below)
                crossed += 1
    assert crossed > 8


def test_a_fractional_limit_calls_for_a_part_day():
    assert nominate(swing(1, total_max=2.5)).volume == 2.5
    assert nominate(with_spot(swing(3, strike=40.0, total_min=9.3), 15.0)).volume == 1.3


def test_a_forced_day_has_no_trigger():
    found = nominate(swing(3, strike=40.0, total_min=12.0))
    assert (found.volume, found.rise, found.fall) == (4, None, None)


def test_the_first_open_day_is_nominated():
    found = nominate(swing(lead=5, delivery_days="weekdays", daily_min=1.0, strike=25.0))
    assert (found.day, found.volume) == (date(2027, 1, 11), 1)


@pytest.mark.parametrize("strike", [2.0, 19.0, 90.0])
@pytest.mark.parametrize(
    "model", [MODEL, Model((Factor(0.0, 1.0),)), Model((Factor(0.3, 0.1), Factor(1.0, 8.0)))]
)
def test_with_no_total_limit_the_trigger_is_the_strike(strike, model):
    table = triggers(swing(12, model=model, strike=strike), [0.0, 10.0])
    assert [[found.rise for found in row] for row in table.values()] == [
        [pytest.approx(strike)] * 2
    ] * 12


def test_the_trigger_of_a_last_right_is_where_it_is_worth_as_much_as_waiting():
    """With one unit and two days left, waiting is worth a call on tomorrow's spot."""

    def deviation(days):
        return 0.9 * np.sqrt(-np.expm1(-12 * days / 365) / 12)

    def edge(spot):
        state = (np.log(spot / 20) + deviation(60) ** 2 / 2) * np.exp(-6 / 365)
        forward = 20 * np.exp(state + (deviation(1) ** 2 - deviation(61) ** 2) / 2)
        upper = np.log(forward / 19) / deviation(1) + deviation(1) / 2
        call = forward * norm.cdf(upper) - 19 * norm.cdf(upper - deviation(1))
        return spot - 19 - call * np.exp(-0.05 / 365)

    found = nominate(swing(2, 60, total_max=4.0))
    assert found.rise == pytest.approx(brentq(edge, 19, 40), rel=1e-3)


def test_triggers_rise_with_the_volume_taken_and_end_where_the_limits_cannot_be_met():
    table = list(
        triggers(swing(total_min=60.0, total_max=90.0), [0.0, 30.0, 60.0, 90.0, 91.0]).values()
    )
    empty, some, most, full, over = table[5]
    assert empty.rise < some.rise < most.rise
    assert (full.rise, full.volume, over) == (None, 0, None)
    assert (table[15][0].rise, table[15][0].volume, table[16][0]) == (None, 4, None)


def test_a_storage_rests_between_its_two_triggers():
    storage = Storage(
        start=TODAY,
        end=TODAY + timedelta(39),
        capacity=20.0,
        max_injection=1.0,
        max_withdrawal=2.0,
        injection_cost=0.2,
        withdrawal_cost=0.1,
    )
    empty, half, full = triggers(Problem(storage, Market(TODAY, 20.0), MODEL), [0.0, 10.0, 20.0])[
        TODAY + timedelta(12)
    ]
    assert (empty.fall, full.rise) == (None, None)
    assert half.fall - half.rise >= 0.3
    assert empty.rise > half.rise and half.fall > full.fall


def test_triggers_with_monthly_limits_are_refused_with_the_reason():
    with pytest.raises(InputError, match="also depends on the volume taken in that period"):
        triggers(swing(60, monthly_max=50.0), [0.0])


@pytest.mark.parametrize("daily_max", [800.0, 801.0])
def test_triggers_stay_quick_and_right_when_the_limits_are_far_apart_in_days(daily_max):
    terms = {"daily_min": 800.0, "daily_max": daily_max, "total_min": 2000.0, "total_max": 9e7}
    problem = swing(5, **terms, shortfall_penalty=1.0)
    first = triggers(problem, [0.0, 5e7, 9e7 - 4000, 9e7])[TODAY]
    trigger = pytest.approx(19.0) if daily_max > 800 else None
    assert [found and found.rise for found in first] == [trigger, trigger, None, None]
    assert (first[2].volume, first[3]) == (800, None)
