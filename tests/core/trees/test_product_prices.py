"""Prices on `matched` trees in several dimensions, at default settings."""

from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from support.factors import PAPER, TODAY, black_strip, model, pair, swing
from support.flat import with_market
from support.reference import CASES
from swingcore import InputError, Settings, Storage, check, daily_deltas, decompose, price, tree_key
from swingcore.simulation.validation import validate

SEASONS = (1.5, 1.4, 1.1, 0.8, 0.7, 0.6, 0.6, 0.7, 0.8, 1.0, 1.2, 1.4)
TWO_STATES = {
    "the paper's": PAPER,
    "seasonal": replace(PAPER, vol_shape=SEASONS),
    "spikes on a random walk": pair((0.25, 0), (8, 200), -0.3),
    "mostly a random walk": pair((0.5, 0), (0.1, 20), 0),
    "correlation 1": pair((0.36, 0.21), (1.11, 5.4), 1),
    "correlation -1": pair((0.4, 0), (2, 60), -1),
    "a hump": pair((0.8, 1), (0.8, 6), -1),
    "close speeds": pair((0.5, 4), (0.3, 4.2), -1),
    "high vols": pair((0.9, 0.1), (2.5, 6), 0.4),
    "a slope": model((0.5, 3, 1.5)),
    "a slope alone": model((0, 2, 3)),
}
MORE_STATES = {
    "three factors": model((0.3, 0.1), (0.6, 4), (1.5, 40), correlations=(0.2, -0.1, 0.3)),
    "three on one motion": model((0.5, 0.2), (0.9, 3), (0.9, 12), correlations=(-1, 1, -1)),
    "a curvature": model((0.5, 4, 1, 3)),
    "a vol that changes sign twice": model((0.7, 1, -3, 3)),
    "a vol that nearly cancels": pair((0.5, 0, -3, 3), (0.01, 9), 0),
    "two slopes": pair((0.3, 0.5, 0.2), (0.9, 6, 3), -0.3),
    "four factors": model((0.25, 0), (0.4, 1.5), (0.8, 10), (2, 80)),
}


@pytest.mark.parametrize(
    ("name", "days", "totals"),
    [
        ("two factors, one month", 30, (80 / 6, 140 / 6)),
        ("two factors, one year", 364, (217, 316)),
    ],
)
def test_the_papers_two_factors_match_brute_force(name, days, totals):
    case = CASES[name]
    found = 6 * price(swing(PAPER, days, totals=totals))
    assert found == pytest.approx(case.price, abs=case.tolerance)


@pytest.mark.parametrize("name", TWO_STATES)
@pytest.mark.parametrize(
    ("days", "lead", "strike"), [(364, 0, 20), (91, 1500, 22), (30, 365, 21), (1, 90, 20)]
)
def test_two_states_without_limits_give_the_call_strip(name, days, lead, strike):
    problem = swing(TWO_STATES[name], days, lead, strike)
    tolerance = 5e-4 * black_strip(problem)
    assert price(problem) == pytest.approx(black_strip(problem, strike), abs=tolerance)


@pytest.mark.parametrize("name", MORE_STATES)
def test_three_and_four_states_without_limits_give_the_call_strip(name):
    problem = swing(MORE_STATES[name], 60, lead=200)
    assert price(problem) == pytest.approx(black_strip(problem), rel=2e-3)


@pytest.mark.parametrize("name", ["a curvature", "four factors"])
def test_a_year_without_limits_gives_the_call_strip(name):
    problem = swing(MORE_STATES[name], 364)
    assert price(problem) == pytest.approx(black_strip(problem), rel=2e-3)


def test_an_idle_third_factor_leaves_a_distant_quarter_unchanged():
    two = swing(TWO_STATES["mostly a random walk"], 91, lead=1800, totals=(30, 60))
    three = replace(two, model=model((0.5, 0), (0.1, 20), (1e-4, 1.5)))
    assert price(three) == pytest.approx(price(two), abs=5e-4 * black_strip(two))


def test_signed_weights_stay_stable_for_ten_years():
    problem = swing(TWO_STATES["a hump"], 3650)
    assert price(problem) == pytest.approx(black_strip(problem), rel=5e-4)


@pytest.mark.parametrize(
    ("same", "share"),
    [
        (model((0.2, 4), (0.3, 4), (0.6, 4)), 1e-4),
        (pair((0.3, 4), (0.4, 4), 1), 1e-4),
        (pair((0.9, 4), (0.2, 4), -1), 1e-4),
        (pair((0.3, 4), (0.4, 4 + 1e-9), 1), 1e-4),
        (pair((0, 1), (0.7, 4), 0.5), 1e-4),
        (pair((0.42, 4), (0.56, 4 + 1e-6), 0), 5e-4),
        (pair((0.7, 4), (1e-6, 0), 0.5), 5e-4),
        (model((0.2, 4), (0.3, 4 + 1e-6), (0.6, 4 - 1e-6)), 5e-4),
    ],
)
def test_factors_that_amount_to_one_give_its_price(same, share):
    case = CASES["paper"]
    found = 6 * price(swing(same, 364, totals=(217, 316)))
    assert found == pytest.approx(case.price, abs=share * case.scale)


@pytest.mark.parametrize(
    "cancelling", [pair((0.5, 3), (0.5, 3), -1), pair((0.5, 3, 1), (0.5, 3, 1), -1)]
)
def test_factors_that_cancel_leave_the_intrinsic_value(cancelling):
    assert price(swing(cancelling, 40, strike=19, totals=(5, 25))) == pytest.approx(25, rel=1e-8)


@pytest.mark.parametrize(
    ("name", "days", "lead"),
    [("mostly a random walk", 60, 1500), ("a hump", 90, 0), ("spikes on a random walk", 90, 30)],
)
def test_tight_limits_and_storage_agree_with_a_much_finer_grid(name, days, lead):
    tight = swing(TWO_STATES[name], days, lead, totals=(12, 12))
    start, end = TODAY + timedelta(lead), tight.contract.end
    storage = Storage(start=start, end=end, capacity=10, max_injection=1, max_withdrawal=2)
    for problem in (tight, replace(tight, contract=storage)):
        fine = price(replace(problem, settings=Settings(grid=12_000)))
        assert price(problem) == pytest.approx(fine, abs=3e-4 * black_strip(tight))


@pytest.mark.parametrize("name", ["three factors", "a curvature", "two slopes"])
def test_limited_contracts_lie_between_longstaff_schwartz_and_the_dual_bound(name):
    problem = swing(MORE_STATES[name], 14, lead=100, totals=(4, 9), grid=20_000, paths=20_000)
    found = validate(problem)
    low = found.lsm.value - 3 * found.lsm.standard_error
    high = found.upper.value + 3 * found.upper.standard_error
    assert low < found.tree < high
    assert high - low < 0.01 * black_strip(problem)


@pytest.mark.parametrize("name", ["the paper's", "a hump", "mostly a random walk"])
def test_wider_limits_never_lower_the_price(name):
    limits = [(40, 40), (39, 40), (20, 40), (20, 41), (1, 58), (0, 59), (0, 60)]
    prices = [price(swing(TWO_STATES[name], 60, totals=totals)) for totals in limits]
    assert np.diff(prices).min() > -1e-9 * prices[-1]


def test_deltas_count_the_negative_weights_too():
    problem = swing(MORE_STATES["a curvature"], 40, totals=(10, 25), grid=500)
    up, down = (price(with_market(problem, forwards=20 + bump)) for bump in (1e-7, -1e-7))
    assert daily_deltas(problem).deltas.sum() == pytest.approx((up - down) / 2e-7, rel=1e-6)


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (swing(model(*[(0.3, a) for a in range(6)]), 30), "6 state dimensions.*spot or lsm"),
        (swing(MORE_STATES["four factors"], 30, grid=200), "Grid is 200, too few.*256 or more"),
        (
            swing(pair((0.5, 0, -3, 3), (0.4, 0.1, -0.8), 0), 364),
            "cancel each other too closely.*lsm",
        ),
    ],
)
def test_what_a_product_grid_cannot_price_is_refused(problem, message):
    with pytest.raises(InputError, match=message):
        check(problem)


def test_dead_directions_do_not_count_towards_the_limit():
    problem = swing(pair((0.3, 4, 1, 2), (0.2, 4, 0, 1), 1), 20, lead=100)
    assert price(problem) == pytest.approx(black_strip(problem), rel=2e-3)


def test_a_grid_too_small_to_halve_still_has_an_error_estimate():
    problem = swing(model((0.9, 6), (0.02, 0), (0.02, 0.5), (0.02, 1.5), (0.02, 30)), 91, 5)
    with pytest.raises(InputError, match="too few nodes"):
        check(replace(problem, settings=Settings(grid=tree_key(problem).nodes // 2)))
    found = decompose(problem)
    assert abs(found.price - black_strip(problem)) < found.error_estimate < 2e-3 * found.price
