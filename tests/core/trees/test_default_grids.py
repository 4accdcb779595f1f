"""The default grids are small, and still within tolerance where they are weakest."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from support.factors import TODAY, black_strip, model, swing
from swingcore import Market, Storage, price, tree_key
from swingcore.trees.line import line_of
from swingcore.trees.links import SPARE_STATES, expect


@pytest.mark.parametrize(("days", "reversion"), [(364, 4), (364, 12), (364, 80), (182, 6)])
def test_calls_on_a_rough_curve_match_black(days, reversion):
    """With no limits every day has one exercise boundary, and on such a curve it jumps about."""
    rng, day = np.random.default_rng([days, reversion]), np.arange(days)
    flat = swing(model((0.4 * reversion**0.35, reversion)), days, lead=30)
    vol, years = flat.model.factors[0].vol, (day + 30) / 365
    deviations = vol * np.sqrt(-np.expm1(-2 * reversion * years) / (2 * reversion))
    assert tree_key(flat).nodes <= 56
    for noise in (0, 0, 0.02, 0.02):
        months = rng.normal(0, 0.08, 13)[day // 30]
        forwards = 20 * np.exp(months - 0.05 * (day % 7 > 4) + rng.normal(0, noise, days))
        upper = np.log(forwards / 20) / deviations + deviations / 2
        calls = np.sum(forwards * norm.cdf(upper) - 20 * norm.cdf(upper - deviations))
        found = price(replace(flat, market=Market(TODAY, forwards)))
        assert found == pytest.approx(calls, abs=1e-4 * black_strip(flat))


@pytest.mark.parametrize("deviation", [1.0, 1.5, 2.0, 3.0])
@pytest.mark.parametrize("reversion", [1, 6, 12])
def test_calls_on_a_wide_spot_match_black(deviation, reversion):
    wide = model((0.999 * deviation * (2 * reversion) ** 0.5, reversion))
    for strike in (14, 20, 31):
        problem = swing(wide, 364, 30, strike)
        tolerance = 1e-4 * black_strip(problem)
        assert price(problem) == pytest.approx(black_strip(problem, strike), abs=tolerance)


def storage(long_term_vol, **terms):
    problem = swing(replace(model((0.85, 60)), long_term_vol=long_term_vol), 120, lead=300)
    dates = {"start": problem.contract.start, "end": problem.contract.end}
    contract = Storage(**dates, capacity=10, max_injection=1, max_withdrawal=2, **terms)
    return replace(problem, contract=contract)


@pytest.mark.parametrize("vol", [0.15, 0.3, 0.6])
def test_a_long_term_factor_drops_out_of_a_storage_with_no_fees_on_a_few_nodes(vol):
    without, beside = storage(0.0, inventory=4), storage(vol, inventory=4)
    assert min(axis.size for axis in tree_key(beside).axes) <= 4
    scale = black_strip(swing(without.model, 120, lead=300))
    assert price(beside) == pytest.approx(price(without), abs=5e-4 * scale)


@pytest.mark.parametrize("terms", [{"injection_cost": 3.0}, {"final_value": 20.0}])
def test_fixed_money_gives_a_storage_the_grid_of_a_swing(terms):
    problem = storage(0.3, **terms)
    assert tree_key(problem) == tree_key(swing(problem.model, 120, lead=300))


@pytest.mark.parametrize(("reversion", "grid"), [(4, None), (0, None), (80, None), (4, 43)])
def test_every_row_of_a_tree_has_the_moments_of_a_normal_law(reversion, grid):
    """Most are carried over from an earlier day, and must not drift."""
    recipe = tree_key(swing(model((0.5, reversion)), 364, grid=grid))
    tree = recipe.build()
    line = line_of(recipe.span, recipe.directions).sharing_a_unit(recipe.steady)
    (links,), stride = tree.links, tree.stride
    assert links.weights.min() >= 0
    for date in range(1, 364, 3):
        powers, out = np.zeros((2, (5 + SPARE_STATES) * stride))
        powers[: 5 * stride] = (tree.axes[date + 1, 0] ** np.arange(5)[:, None]).ravel()
        expect(links, date, powers, 5, stride, out)
        now = tree.axes[date, 0, : recipe.nodes]
        inner = np.flatnonzero(np.abs(now) < 3)
        total, first, second, third, fourth = out.reshape(-1, stride)[:5, inner]
        assert total == pytest.approx(1, abs=1e-12)
        assert first == pytest.approx(line.memory[date] * now[inner], abs=1e-11)
        assert second - first**2 == pytest.approx(line.noise[date] ** 2, abs=1e-11)
        central = fourth - 4 * third * first + 6 * second * first**2 - 3 * first**4
        kurtosis = central[np.abs(now[inner]) < 1] / line.noise[date] ** 4
        assert kurtosis == pytest.approx(3, abs=0.1 if reversion and not grid else 1)


@pytest.mark.parametrize(("reversion", "lead"), [(4, 0), (4, 400), (0.5, 20), (0, 0), (80, 0)])
def test_dates_that_share_their_steps_keep_the_law_of_the_factor(reversion, lead):
    tree = tree_key(swing(model((0.5, reversion)), 364, lead)).build()
    (links,) = tree.links
    years = (lead + np.arange(365)) / 365
    variances = -np.expm1(-2 * reversion * years) / (2 * reversion) if reversion else years
    growing = np.count_nonzero(variances <= 0.9**2 * variances[-1])
    assert len(links.blocks) - 1 == growing + 25  # and one sweep of the grid
    for date in range(1, 365):
        chances, states = tree.marginals[date], tree.states[date, :, 0]
        assert chances @ states**2 == pytest.approx(variances[date], rel=1e-4)
