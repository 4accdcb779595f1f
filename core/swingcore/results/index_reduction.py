"""What the tree of an indexed contract leaves out: in words, and in money."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.deal.deal import Deal
from swingcore.plan.plan import Plan, make_plan
from swingcore.plan.process_choice import process_of
from swingcore.problem.problem import Problem
from swingcore.process.gaussian import Process
from swingcore.process.indexed.process import IndexedProcess
from swingcore.process.indexed.spiked import SpikedIndexProcess
from swingcore.trees.choice import choose_recipe
from swingcore.trees.indexed.recipe import IndexedRecipe
from swingcore.trees.indexed.sizes import KINKED
from swingcore.trees.product.axes import HermiteAxis

_OVERLAPPING = 3e-3  # of the spreads' options: what a regression between indices may be worth
_PER_NODE = 0.1


def reduction_error(plan: Plan, value: float, options: Callable[[Floats], float]) -> float:
    """`options` values at-the-money options on each day's free volume, at those log deviations."""
    process, recipe, timetable = plan.process, plan.recipe.without_spikes, plan.deal.timetable
    if not isinstance(process, IndexedProcess | SpikedIndexProcess):
        return 0.0
    assert isinstance(recipe, IndexedRecipe)
    held, missed = process.spread_variances(timetable.decided[:-1], timetable.deliveries[:-1])
    missed += _blurred(process, recipe, timetable.decided[:-1], timetable.deliveries[:-1])
    scale = options(np.sqrt(held))
    overlap = 0.0 if recipe.frame.is_exact else _OVERLAPPING * scale
    return options(np.sqrt(held + missed)) - scale + overlap + _kink_error(plan, recipe, value)


def _kink_error(plan: Plan, recipe: IndexedRecipe, value: float) -> float:
    """Along a residual that decisions turn on, odd and even sizes err in opposite directions."""
    axes = tuple(
        HermiteAxis(axis.size - 1)
        if isinstance(axis, HermiteAxis) and axis.size >= KINKED
        else axis
        for axis in recipe.axes
    )
    if axes == recipe.axes:
        return 0.0
    return abs(make_plan(plan.problem, plan.deal, like=replace(recipe, axes=axes)).price() - value)


def _blurred(process: Process, recipe: IndexedRecipe, dates: Ints, deliveries: Ints) -> Floats:
    """The variance as good as lost where a gas state has only a few Hermite nodes."""
    inner, frame = process.without_spikes, recipe.frame
    assert isinstance(inner, IndexedProcess)
    slopes = np.einsum(
        "kd,kda->ka", inner.spreads(dates, deliveries).loadings, frame.to_state[dates]
    )
    shares = [
        _PER_NODE / axis.size * (state is not None and state not in recipe.drivers)
        for axis, state in zip(recipe.axes, frame.states, strict=True)
    ]
    return np.asarray(slopes**2 @ shares)


def reduction_notes(problem: Problem, deal: Deal) -> tuple[str, ...]:
    """How the index is priced, unless one gas factor and the index's own averages are all of it."""
    if deal.strikes is None or not deal.strikes.is_random or problem.settings.method == "lsm":
        return ()
    law, recipe = deal.strikes.law, choose_recipe(process_of(problem, deal), problem.settings)
    inner = recipe.without_spikes
    assert isinstance(inner, IndexedRecipe)
    regressed = []
    if not inner.frame.is_exact:
        regressed.append("the indices after the next are merged into one by regression")
    if law.has_spikes:
        regressed.append("the spikes in it are regressed on the day's spike")
    if not (regressed or law.own_curve or law.structure.dimension > 1):
        return ()
    ways = ["each average is reduced to the mean of its logs", *regressed]
    return (
        f"Index is priced on a reduced tree of {recipe.nodes:,} nodes, where "
        f"{', and '.join(ways)}; Error estimate allows for that, and SWING_VALIDATE tests it.",
    )
