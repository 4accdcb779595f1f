"""How the price settles as the grid is refined.

On the paper's tree in d dimensions the error falls as C / N^p with p = 2/d, so two grids give the
limit by Richardson's extrapolation, and three give a measure of p. A `matched` tree has no such
term: what is left of its error changes sign from grid to grid, so it is never extrapolated.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from swingcore.errors import InputError
from swingcore.plan.plan import make_plan
from swingcore.problem.problem import Problem
from swingcore.trees.voronoi.recipe import VoronoiRecipe

_ORDERS = (0.05, 20.0)  # the range in which an order is sought


@dataclass(frozen=True)
class Refinement:
    """The price on one grid, and what it says together with the smaller grids."""

    grid: int
    price: float
    richardson: float | None  # the price itself where extrapolating is not justified
    error: float | None  # the distance from the best value, which the largest grid gives
    order: float | None  # None unless this grid and the two below it close in from one side


def study_convergence(problem: Problem, grids: Sequence[int]) -> list[Refinement | InputError]:
    """A row for each grid, or why it cannot be priced. If none can, that reason is raised."""
    if not grids:
        raise InputError("Grids is empty; enter the grid sizes to compare, such as 50, 100, 200.")
    prices: dict[int, float] = {}
    rows: dict[int, Refinement | InputError] = {}
    expected, refusal = None, None
    for grid in sorted(set(grids)):
        try:
            plan = make_plan(replace(problem, settings=replace(problem.settings, grid=grid)))
            prices[grid] = plan.price()
        except InputError as error:
            rows[grid] = refusal = error
            continue
        if isinstance(recipe := plan.recipe.without_spikes, VoronoiRecipe):
            expected = 2 / recipe.dimension
    if refusal is not None and not prices:
        raise refusal
    rows |= {row.grid: row for row in extrapolate(prices, expected)}
    return [rows[grid] for grid in grids]


def extrapolate(prices: dict[int, float], expected: float | None) -> list[Refinement]:
    """Rows for `prices` by rising grid. `expected` is the order in theory, if there is one."""
    grids, values = list(prices), list(prices.values())
    rows = [Refinement(grids[0], values[0], None, None, None)]
    for i in range(1, len(grids)):
        order = _fitted_order(grids[i - 2 : i + 1], values[i - 2 : i + 1]) if i > 1 else None
        value = values[i]
        # Two grids cannot contradict the theory; three can.
        if expected and (i == 1 or (order and expected / 2 <= order <= 2 * expected)):
            value += (values[i] - values[i - 1]) / ((grids[i] / grids[i - 1]) ** expected - 1)
        rows.append(Refinement(grids[i], values[i], value, None, order))
    best = rows[-1].richardson
    if best is None:
        return rows
    errors = [abs(value - best) for value in values]
    if best == values[-1]:
        # The largest grid is not exact for being the largest, nor another for agreeing with it.
        errors = [max(error, *errors[-3:]) for error in errors]
    return [replace(row, error=error) for row, error in zip(rows, errors, strict=True)]


def _fitted_order(grids: Sequence[int], prices: Sequence[float]) -> float | None:
    """The p for which limit + C / N^p passes through three prices, if there is one."""
    from scipy.optimize import brentq

    first, second = prices[0] - prices[1], prices[1] - prices[2]
    if first * second <= 0 or abs(second) < 1e-12 * abs(prices[2]):
        return None

    def misfit(order: float) -> float:
        ratio = ((grids[1] / grids[0]) ** order - 1) / (1 - (grids[1] / grids[2]) ** order)
        return math.log(ratio * second / first)

    low, high = _ORDERS
    return float(brentq(misfit, low, high)) if misfit(low) < 0 < misfit(high) else None
