"""Sensitivities against bumping and repricing, and against Black's formula."""

import math
from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
from scipy.stats import norm

from support.flat import flat_swing, with_market, with_terms
from support.oracles import days_left, is_open
from support.random_contracts import is_feasible, random_storage, random_swing
from swingcore import (
    Factor,
    InputError,
    Market,
    Model,
    Problem,
    Settings,
    Storage,
    daily_deltas,
    daily_profile,
    fair_strike,
    greeks,
    nominate,
    price,
    summarize,
)
from swingcore.results import model_slopes
from swingcore.solver import backward, forward

TWO_FACTORS = Model((Factor(0.4, 0.3), Factor(1.2, 9.0)), ((1.0, -0.2), (-0.2, 1.0)))
TODAY = date(2027, 1, 1)


def feasible(problems):
    found = [*filter(is_feasible, problems)]
    assert len(found) >= len(problems) / 2
    return found


def mixed(count, days=16, **options):
    draws = (random_swing, random_storage)
    return feasible([draws[seed % 3 == 2](seed, days, **options) for seed in range(count)])


def plain(days=120, lead=30, **terms):
    usual = {"vol": 0.8, "reversion": 5.0, "strike": 21.0, "daily_max": 2.0}
    return flat_swing(days, lead, today=TODAY, **usual | terms)


@pytest.mark.parametrize(
    "problems",
    [
        lambda: mixed(18),
        lambda: [replace(p, settings=Settings(grid=120)) for p in mixed(6, 8, model=TWO_FACTORS)],
        lambda: [plain(20, total_min=25.0, shortfall_penalty=0.05, penalty_basis="spot", rate=0.1)],
    ],
    ids=["one factor", "two factors", "spot penalty"],
)
def test_deltas_are_what_bumping_each_forward_gives(problems):
    rng = np.random.default_rng(1)
    for problem in problems():
        found = daily_deltas(problem)
        assert not found.deltas[~found.is_open].any()
        for direction in (np.ones(found.is_open.sum()), rng.normal(size=found.is_open.sum())):
            up, down = (
                price(with_market(problem, forwards=problem.market.forwards + x * direction))
                for x in (1e-7, -1e-7)
            )
            assert found.deltas[found.is_open] @ direction == pytest.approx(
                (up - down) / 2e-7, rel=1e-4, abs=1e-4
            )
        assert summarize(problem).delta == pytest.approx(found.deltas.sum())


@pytest.mark.parametrize("whole", [True, False])
def test_expected_cash_flows_with_any_penalty_sum_to_the_price(whole):
    for problem in mixed(12, whole=whole):
        assert daily_profile(problem).cash.sum() == pytest.approx(
            price(problem), rel=1e-9, abs=1e-8
        )


def test_a_forward_pass_in_stretches_gives_the_same_deltas(monkeypatch):
    problem = plain(total_min=100.5, total_max=170.0)
    whole = daily_deltas(problem).deltas
    monkeypatch.setattr(forward, "RECORDED_CELLS", 1000)
    assert daily_deltas(problem).deltas == pytest.approx(whole, rel=1e-12)
    # So little may be kept that the stretches nest.
    monkeypatch.setattr(backward, "KEPT_CELLS", 20_000)
    assert daily_deltas(problem).deltas == pytest.approx(whole, rel=1e-12)


def test_the_profile_of_free_options_is_their_chance_of_exercise():
    found = daily_profile(plain(vol=0.8, reversion=0.0))
    deviations = 0.8 * np.sqrt(np.arange(30, 150) / 365)
    chances = norm.cdf(math.log(20 / 21) / deviations - deviations / 2)
    assert found.rises.sum() == pytest.approx(2 * chances.sum(), rel=3e-3)
    assert not found.intrinsic.any()
    assert found.cumulative[0].tolist() == [0, 0, 2]


def test_cumulative_quantiles_stay_within_the_limits():
    low, middle, high = daily_profile(
        plain(daily_min=0.5, total_min=100.3, total_max=170.1)
    ).cumulative.T
    assert np.all((low <= middle) & (middle <= high))
    assert (low[-1], high[-1]) == pytest.approx((100.3, 170.1))


@pytest.mark.parametrize("strike", [17.0, 20.0, 21.0, 24.5])
def test_the_greeks_of_a_strip_of_calls(strike):
    def strip(forward=20.0, vol=0.8, reversion=5.0, rate=0.04, lead=30, strike=strike):
        years = (lead + np.arange(120)) / 365
        deviations = vol * np.sqrt(-np.expm1(-2 * reversion * years) / (2 * reversion))
        upper = math.log(forward / strike) / deviations + deviations / 2
        calls = forward * norm.cdf(upper) - strike * norm.cdf(upper - deviations)
        return 2 * calls @ np.exp(-rate * years)

    def slope(name, value):
        return (strip(**{name: value + 1e-4}) - strip(**{name: value - 1e-4})) / 2e-4

    found = greeks(plain(strike=strike, rate=0.04))
    expected = {
        "delta": slope("forward", 20),
        "gamma": (strip(20.01) - 2 * strip() + strip(19.99)) / 1e-4,
        "vegas": (slope("vol", 0.8) / 100,),
        "reversions": (slope("reversion", 5),),
        "rho": slope("rate", 0.04) / 1e4,
        "strike": slope("strike", strike),
    }
    for name, value in expected.items():
        assert getattr(found, name) == pytest.approx(value, rel=5e-3), name
    # Theta is a small difference of two prices, each good to 1e-4 of this scale.
    assert found.theta == pytest.approx(strip(lead=29) - strip(), abs=2e-5 * strip(strike=20))


def test_gamma_and_vega_move_smoothly_with_the_strike():
    problems = [plain(strike=k, total_min=60.0, total_max=200.0) for k in np.linspace(20, 21, 11)]
    found = np.array([(each.gamma, *each.vegas) for each in map(greeks, problems)])
    curve = np.vander(np.arange(11), 3) @ np.polyfit(np.arange(11), found, 2)
    assert found == pytest.approx(curve, rel=1.5e-3)


def test_two_factor_greeks_of_a_strip_of_calls():
    def strip(vol=0.4, speed=0.3, vol2=1.2, speed2=9.0, correlation=-0.2):
        years = np.arange(30, 70) / 365
        terms = (
            (vol**2, 2 * speed),
            (vol2**2, 2 * speed2),
            (2 * correlation * vol * vol2, speed + speed2),
        )
        deviations = np.sqrt(sum(c * -np.expm1(-rate * years) / rate for c, rate in terms))
        return 2 * 20 * (2 * norm.cdf(deviations / 2) - 1).sum()

    def slope(name, value):
        return (strip(**{name: value + 1e-5}) - strip(**{name: value - 1e-5})) / 2e-5

    found = greeks(replace(plain(40, strike=20.0), model=TWO_FACTORS))
    assert found.vegas == pytest.approx(
        (slope("vol", 0.4) / 100, slope("vol2", 1.2) / 100), rel=0.01
    )
    assert found.reversions == pytest.approx((slope("speed", 0.3), slope("speed2", 9)), rel=0.02)
    assert found.correlations == pytest.approx({(0, 1): slope("correlation", -0.2) / 100}, rel=0.01)


def test_greeks_at_zero_vol_and_zero_reversion_are_one_sided():
    years = np.arange(30, 150) / 365
    still = greeks(plain(vol=0.0, reversion=0.0, strike=20.0))
    assert still.vegas[0] == pytest.approx(
        2 * 20 * 0.01 * np.sqrt(years).sum() * norm.pdf(0), rel=1e-3
    )
    assert (still.gamma, still.reversions) == (0, (0,))
    # At zero speed the deviation falls at σ t^1.5 / 2.
    slope = -2 * 20 * norm.pdf(0.4 * np.sqrt(years)) @ (0.8 * years**1.5 / 2)
    assert greeks(plain(reversion=0.0, strike=20.0)).reversions[0] == pytest.approx(slope, rel=5e-3)


def test_limit_greeks_say_which_side_of_a_kink_they_are_for():
    problem = plain(total_min=100.0, total_max=100.0)
    found, value = greeks(problem), price(problem)
    assert (found.total_min.side, found.total_max.side) == (-1, 1)
    lower, higher = (
        with_terms(problem, total_min=99.0),
        with_terms(problem, total_max=101.0),
    )
    assert found.total_min.value == pytest.approx(value - price(lower), rel=1e-6)
    assert found.total_max.value == pytest.approx(price(higher) - value, rel=1e-6)
    assert greeks(plain()).total_max.side == 0


def test_theta_under_way_is_tomorrows_price_with_todays_nomination_made():
    def is_under_way(problem):
        today, contract = problem.market.valuation_date, problem.contract
        return (
            today == days_left(problem)[0]
            and is_open(contract, today)
            and (today + timedelta(1)).day > 1
        )

    problems = [
        p for p in mixed(24, 14) if is_under_way(p) and not getattr(p.contract, "period_limits", ())
    ]
    assert len(problems) >= 5
    for problem in problems:
        contract, market, volume = problem.contract, problem.market, nominate(problem).volume
        if isinstance(contract, Storage):
            later = {"inventory": contract.inventory + volume}
        else:
            later = {"taken": contract.taken + volume}
            if contract.monthly_max is not None:
                later["taken_this_period"] = volume
        moved = Market(market.valuation_date + timedelta(1), market.forwards[1:], market.rate)
        try:
            rolled = price(replace(with_terms(problem, **later), market=moved))
        except InputError:
            continue  # a monthly limit that could not bind today, and still cannot
        cash = daily_profile(problem).cash[0]
        assert greeks(problem).theta == pytest.approx(rolled + cash - price(problem), abs=2e-3)


def test_on_the_last_day_nothing_is_left_to_decay():
    assert greeks(plain(1, 0, strike=18.0)).theta == 0
    assert greeks(plain(1, 0, rate=0.1, total_min=5.0, shortfall_penalty=3.0)).theta == 0


@pytest.mark.parametrize(
    ("premium", "terms"),
    [
        (0, {"total_min": 100.0}),
        (-50, {"daily_min": 1.0}),
        (0.5, {}),
        (9000, {"right": "sell"}),
        (0, {"total_min": 9.0, "shortfall_penalty": 1.0}),
    ],
)
def test_at_the_fair_strike_the_price_is_the_premium(premium, terms):
    problem = plain(rate=0.03, **terms)
    strike = fair_strike(problem, premium)
    assert price(with_terms(problem, strike=strike)) == pytest.approx(premium, abs=1e-6)


def test_the_fair_strike_of_a_swap_is_the_forward():
    assert fair_strike(plain(daily_min=2.0, rate=0.05)) == pytest.approx(20)


def test_a_free_option_has_no_fair_strike():
    with pytest.raises(InputError, match="no strike makes the contract worth less than 0"):
        fair_strike(plain())


def test_a_storage_that_sells_its_gas_on_the_last_day_has_no_theta():
    rates = {"capacity": 100_000.0, "max_injection": 1000.0, "max_withdrawal": 2000.0}
    storage = Storage(start=TODAY - timedelta(30), end=TODAY, inventory=1000.0, **rates)
    problem = Problem(storage, Market(TODAY, 30.0, 0.03), TWO_FACTORS)
    assert greeks(problem).theta == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    "model",
    [
        TWO_FACTORS,
        Model((Factor(0.4, 5.0), Factor(0.6, 5.0))),
        Model((Factor(0.8, 5.0),) * 2, ((1, 1), (1, 1))),
    ],
    ids=["apart", "one speed", "one factor twice"],
)
def test_the_slopes_of_a_long_contract_agree_with_wide_differences(model, monkeypatch):
    def slopes():
        found = greeks(replace(plain(300, total_min=30.0, total_max=60.0), model=model))
        return [*found.vegas, *found.reversions, *found.correlations.values()]

    quick = slopes()
    monkeypatch.setattr(model_slopes, "_evening", lambda _: 0)
    assert quick == pytest.approx(slopes(), rel=5e-3)


def test_deltas_to_an_unknown_curve_are_refused():
    with pytest.raises(InputError, match="Delta to is 'gas'; use curve or index"):
        daily_deltas(plain(), "gas")
