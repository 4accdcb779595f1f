"""What must hold of any price, on seeded random contracts and on the edges of each term."""

import math
from dataclasses import replace
from datetime import date, timedelta
from itertools import combinations_with_replacement

import numpy as np
import pytest
from scipy.special import ndtr

from support.flat import flat_swing, with_terms
from support.oracles import engine_chain, programme_value
from support.random_contracts import is_feasible, random_storage, random_swing
from support.reference import CASES
from swingcore import (
    Factor,
    InputError,
    Market,
    Model,
    PeriodLimit,
    Schedule,
    Settings,
    ZeroCurve,
    daily_profile,
    decompose,
    price,
    price_surface,
)
from swingcore.plan.plan import make_plan
from swingxl.reading.request import read_request

TODAY = date(2027, 3, 1)


def flat(days=40, lead=0, **terms):
    return flat_swing(days, lead, today=TODAY, **{"daily_max": 3.0} | terms)


def black_calls(days, lead, vol, reversion, strike):
    years = (lead + np.arange(days)) / 365
    spans = -np.expm1(-2 * reversion * years) / (2 * reversion) if reversion else years
    deviations = vol * np.sqrt(spans) + 1e-300
    upper = math.log(20 / strike) / deviations + deviations / 2
    return 20 * ndtr(upper) - strike * ndtr(upper - deviations)


@pytest.mark.parametrize(
    ("days", "lead", "vol", "reversion"),
    [
        (1, 0, 0.9, 6),
        (1, 90, 0.9, 6),
        (2, 0, 0.9, 6),
        (7, 30, 0.5, 0),
        (31, 400, 0.4, 0.1),
        (90, 10, 10, 300),
        (120, 1500, 0.9, 0),
        (200, 100, 4, 2),
        (365, 0, 0.01, 4),
        (30, 5, 15, 1e5),
    ],
)
def test_with_no_total_limits_the_price_is_a_strip_of_calls(days, lead, vol, reversion):
    scale = 3 * black_calls(days, lead, vol, reversion, 20.0).sum()
    for strike in (14.0, 19.9, 20.0, 21.3, 31.0):
        found = decompose(flat(days, lead, vol=vol, reversion=reversion, strike=strike))
        strip = 3 * black_calls(days, lead, vol, reversion, strike).sum()
        assert found.call_strip == pytest.approx(strip, rel=1e-9, abs=1e-9)
        assert abs(found.price - strip) <= min(1e-4 * scale, found.error_estimate) + 1e-9


def test_a_vol_shape_scales_the_vol_of_each_delivery_month():
    shape = (1.0, 1.0, 1.6, 0.5, *[1.0] * 8)
    problem = flat(61)
    shaped = replace(problem, model=replace(problem.model, vol_shape=shape))
    march, april = black_calls(31, 0, 0.9 * 1.6, 6, 20), black_calls(30, 31, 0.9 * 0.5, 6, 20)
    assert price(shaped) == pytest.approx(3 * (march.sum() + april.sum()), rel=1e-4)


def test_the_price_is_monotone_and_concave_in_the_limits():
    totals = np.linspace(0, 120, 18).tolist()
    surface = price_surface(flat(), totals, totals)
    assert np.array_equal(np.isnan(surface), np.tri(18, k=-1, dtype=bool))
    assert np.nanmax(np.diff(surface, axis=0)) < 1e-9
    assert np.nanmin(np.diff(surface, axis=1)) > -1e-9
    diagonal = surface[2:, 2:] - 2 * surface[1:-1, 1:-1] + surface[:-2, :-2]
    for bend in (np.diff(surface, 2, axis=0), np.diff(surface, 2, axis=1), diagonal):
        assert np.nanmax(bend) < 1e-9


@pytest.mark.parametrize("seed", range(24))
def test_a_surface_is_its_cells_priced_one_by_one(seed):
    problem = replace(random_swing(seed, 20, whole=seed % 4 > 0), settings=Settings(grid=16))
    mins, maxes = np.random.default_rng(seed).uniform(0, 70, (2, 4)).round(seed % 3).tolist()

    def alone(least, most):
        cell = with_terms(problem, total_min=least, total_max=most)
        return price(cell) if is_feasible(cell) else math.nan

    expected = np.array([[alone(least, most) for most in maxes] for least in mins])
    try:
        surface = price_surface(problem, mins, maxes)
    except InputError:
        surface = np.full((4, 4), np.nan)
    assert surface == pytest.approx(expected, rel=1e-9, abs=1e-8, nan_ok=True)


@pytest.mark.parametrize("basis", ["fixed", "spot"])
def test_rising_penalties_lead_from_no_limits_to_firm_ones(basis):
    firm = flat(total_min=50.5, total_max=71.0, penalty_basis=basis)
    prices = [
        price(with_terms(firm, shortfall_penalty=penalty, excess_penalty=penalty))
        for penalty in (0.0, 0.05, 0.3, 1e4)
    ]
    assert prices == sorted(prices, reverse=True)
    assert prices[0] == pytest.approx(price(flat()), rel=1e-12)
    assert prices[-1] == pytest.approx(price(firm), rel=1e-9)


@pytest.mark.parametrize("terms", [{"total_min": 120.0, "total_max": 120.0}, {"daily_min": 3.0}])
def test_a_contract_with_no_choice_is_a_swap(terms):
    found = decompose(flat(lead=20, rate=0.05, strike=17.0, **terms))
    swap = 3 * (20 - 17) * np.exp(-0.05 * np.arange(20, 60) / 365).sum()
    assert (found.price, found.intrinsic) == pytest.approx((swap, swap), rel=1e-12)


def test_a_certain_penalty_is_part_of_the_swap():
    found = decompose(flat(strike=19.0, daily_min=3.0, total_min=130.0, shortfall_penalty=2.0))
    assert (found.price, found.swap, found.multiplier) == pytest.approx((100, 120 - 2 * 10, 0))


def test_limits_that_are_whole_days_only_up_to_rounding_are_whole():
    tenths = flat(5, daily_max=0.1, total_min=0.3, total_max=0.1 + 0.2)
    whole = flat(5, daily_max=1.0, total_min=3.0, total_max=3.0)
    assert price(tenths) == pytest.approx(price(whole) / 10, rel=1e-9)
    assert price(flat(3, daily_max=0.1, total_min=0.1 + 0.2, strike=19.0)) == pytest.approx(0.3)


def test_buying_less_selling_the_complement_is_the_swap():
    """Taking q is taking everything and selling back the rest."""
    buy = flat(strike=18.5, total_min=40.0, total_max=100.0)
    sell = flat(strike=18.5, total_min=20.0, total_max=80.0, right="sell")
    assert price(buy) - price(sell) == pytest.approx(120 * 1.5, rel=1e-10)


def test_a_zero_curve_discounts_each_payment_at_its_own_rate():
    problem = flat(10, 100, strike=19.0, daily_min=3.0, payment_day=31)
    curve = ZeroCurve(((date(2027, 6, 1), 0.02), (date(2027, 9, 29), 0.06)))
    # June's deliveries are paid on 31 July, half way between the two dates.
    expected = 30 * math.exp(-0.04 * (date(2027, 7, 31) - TODAY).days / 365)
    assert price(replace(problem, market=Market(TODAY, 20.0, curve))) == pytest.approx(expected)


def test_shares_are_of_the_maximum():
    outage = Schedule(((TODAY, 3.0), (TODAY + timedelta(10), 0.0), (TODAY + timedelta(20), 3.0)))
    for shares, volumes in (
        ({"total_min_share": 0.85}, {"total_min": 76.5}),
        ({"total_min_share": 0.5, "total_max_share": 0.8}, {"total_min": 36.0, "total_max": 72.0}),
    ):
        assert price(flat(daily_max=outage, **shares)) == pytest.approx(
            price(flat(daily_max=outage, **volumes))
        )


@pytest.mark.parametrize("draw", [random_swing, random_storage])
@pytest.mark.parametrize("vol", [1e-5, 0.8])
def test_no_price_is_below_its_intrinsic_value_or_above_its_call_strip(draw, vol):
    found = []
    for seed in range(16):
        try:
            found.append(decompose(draw(seed, 14, Model((Factor(vol, 5.0),)), whole=seed % 2)))
        except InputError:
            continue
    assert len(found) >= 8
    for each in found:
        assert each.intrinsic <= each.price + 1e-7
        assert not each.price > each.call_strip + each.error_estimate + 1e-7


def test_a_spot_too_wild_for_any_grid_is_refused():
    with pytest.raises(InputError, match="deviation of 7, above the limit of 4; lower Vol"):
        price(flat(365, vol=7, reversion=0))


def test_periods_with_no_total_limit_are_separate_contracts():
    firsts = [TODAY + timedelta(days) for days in (0, 365, 730)]
    rows = tuple(PeriodLimit(first, first + timedelta(364), 651.7, 930.1) for first in firsts)
    found = decompose(flat(1095, period_limits=rows))
    years = [price(flat(365, lead, total_min=651.7, total_max=930.1)) for lead in (0, 365, 730)]
    assert found.price == pytest.approx(sum(years), abs=found.error_estimate)
    assert found.error_estimate < 1e-4 * found.call_strip


def test_a_period_limit_is_exact_when_the_total_limits_are_not_whole_days():
    period = PeriodLimit(TODAY + timedelta(13), TODAY + timedelta(18), 6.0, 12.0)
    problem = flat(30, vol=0.0, total_min=40.3, period_limits=(period,))
    problem = replace(problem, market=Market(TODAY, 19 + np.sin(np.arange(30.0))))
    assert price(problem) == pytest.approx(programme_value(problem), rel=1e-10)


def test_a_quarter_nested_among_months_is_not_priced_on_too_coarse_a_lattice():
    pairs = ("Monthly min", 16_800, "Monthly max", 32_000, "Grid", 8)
    pairs += ("Period limits", [["Q1-28", 70_000, 85_000]])
    case = CASES["gas year"]
    problem = read_request(*case.inputs, pairs).problem
    finer = make_plan(problem, refine=2).price()
    assert price(problem) == pytest.approx(finer, abs=2.5e-4 * case.scale)


def test_a_model_may_be_given_lists_and_arrays():
    factors = [Factor(0.6, 6.0), Factor(0.3, 6.0)]
    model = Model(factors, np.ones((2, 2)), [1.0] * 12)
    assert price(replace(flat(), model=model)) == pytest.approx(price(flat(vol=0.9)))


@pytest.mark.parametrize("penalty", [None, 0.4])
def test_whole_days_on_a_tiny_tree_match_the_best_policy_and_their_own_cash_flows(penalty):
    for least, most in combinations_with_replacement(range(5), 2):
        terms = {"total_min": 3.0 * least, "total_max": 3.0 * most, "shortfall_penalty": penalty}
        problem = replace(flat(4, 9, strike=20.2, rate=0.1, **terms), settings=Settings(grid=3))
        best = programme_value(problem, engine_chain(problem))
        assert (price(problem), daily_profile(problem).cash.sum()) == pytest.approx((best, best))
