"""How far a price may be from the model's true value."""

from __future__ import annotations

import math
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np

from swingcore.arrays import Floats
from swingcore.deal.deal import Deal
from swingcore.errors import InputError
from swingcore.plan.intrinsic import intrinsic_value
from swingcore.plan.plan import Plan, make_plan
from swingcore.problem.problem import Problem
from swingcore.problem.settings import MAX_GRID, Settings
from swingcore.results.call_strip import daily_deviations, expected_positive
from swingcore.results.index_reduction import reduction_error
from swingcore.trees.spikes import SpikedRecipe
from swingcore.volume.spacing import best_rates

# Two grids can agree by chance, and share the cut-off of their tails. This share of the scale,
# times the square of the state's dimension, covers both.
_FLOOR = 2e-5
# Step ratchets make the value jump, and a finer lattice may miss the same jumps.
_JUMPS = 1e-4  # of the scale
_MOST_REFINED = 2e8  # states × nodes of a plan that is priced again on a finer lattice


def error_estimate(problem: Problem, deal: Deal, value: float) -> float:
    """An estimate of |`value` − truth|, or NaN for a model that no `matched` tree can price.

    It is the distance to a `matched` price, plus that price's own error as a finer grid and a
    finer volume lattice show it. So it includes the bias of `voronoi`, `spot` and `lsm`.
    """
    settings = problem.settings
    try:
        plan = make_plan(replace(problem, settings=Settings()), deal)
    except InputError:
        return math.nan
    nodes = plan.recipe.without_spikes.nodes
    is_own = settings.method == "matched" and (settings.grid or math.inf) >= nodes
    if is_own and settings.grid:
        plan = make_plan(problem, deal)
    anchor = value if is_own else plan.price()
    own = _grid_error(plan, anchor) + lattice_error(plan, anchor)
    return abs(value - anchor) + own + reduction_error(plan, anchor, partial(_options, plan))


def _grid_error(plan: Plan, value: float) -> float:
    nodes, dimension = plan.recipe.without_spikes.nodes, plan.recipe.without_spikes.rank
    spikes = _spike_error(plan, value)
    if nodes == 1:
        return spikes

    def on_grid(size: int) -> Plan:
        return make_plan(replace(plan.problem, settings=Settings(grid=size)), plan.deal)

    # The error falls as the square of the gap between nodes. Past two dimensions a grid that is
    # usefully finer costs too much, so a coarser one stands in, unless it would be too small.
    finer, coarser = 2 * nodes, min(nodes // 2, MAX_GRID)
    wanted, otherwise = (finer, coarser) if dimension <= 2 else (coarser, finer)
    try:
        other = on_grid(wanted)
    except InputError:
        other = on_grid(otherwise)
    # A wider spot keeps more of its mean in the tail, until the grid widens with it.
    tail = 1 + min(float(daily_deviations(plan.problem, plan.deal).max()), 1.0) ** 4
    return 2 * abs(value - other.price()) + _FLOOR * tail * dimension**2 * _scale(plan) + spikes


def _spike_error(plan: Plan, value: float) -> float:
    """From twice the points along the spike axis, or half of them where that cannot be had."""
    if not isinstance(recipe := plan.recipe, SpikedRecipe):
        return 0.0

    def on_axis(factor: float) -> Plan:
        like = replace(recipe, axis=recipe.axis.refined(factor))
        return make_plan(plan.problem, plan.deal, like=like)

    other = on_axis(0.5)
    with suppress(InputError):
        if (finer := on_axis(2.0)).recipe.nodes > 1.25 * recipe.nodes:
            other = finer
    return 2 * abs(value - other.price()) + 2 * _FLOOR * _scale(plan)


def lattice_error(plan: Plan, value: float) -> float:
    """From a finer lattice, or where that would be slow or too large, from a coarser one."""
    if plan.exact:
        return 0.0
    floor, ratchets = _FLOOR * abs(value - plan.deal.swap), plan.deal.limits.ratchets
    if ratchets is not None and plan.recipe.nodes == 1:
        return abs(value - intrinsic_value(plan.deal)) + floor
    if ratchets is not None and ratchets.has_steps:
        floor += _JUMPS * _scale(plan)
    # Contract years may be as coarse already as they can be laid out.
    if plan.deal.carry or plan.chapters.states * plan.recipe.nodes < _MOST_REFINED:
        with suppress(InputError):
            return refinement_error(value, make_plan(plan.problem, plan.deal, refine=2)) + floor
    return refinement_error(value, make_plan(plan.problem, plan.deal, refine=0.5)) / 2 + floor


def refinement_error(value: float, finer: Plan) -> float:
    """A volume lattice's error in `value`, from the plan with half of its step."""
    # Halving the step removes at least half of the error, so twice the change would do; 3 is safer.
    return 3 * abs(finer.price() - value)


def _scale(plan: Plan) -> float:
    return _options(plan, daily_deviations(plan.problem, plan.deal))


def _options(plan: Plan, deviations: Floats) -> float:
    """The value of at-the-money options on the volume that each day leaves open."""
    deal, rooms = plan.deal, []
    for part in plan.chapters.parts:
        levels, starts = part.lattice.levels, part.lattice.starts[1:-1]
        rooms.append(np.maximum.reduceat(levels, starts) - np.minimum.reduceat(levels, starts))
    weight = np.abs(deal.exposure[0]) * deal.forwards
    options = expected_positive(weight, -weight, deviations)
    room = np.minimum(np.maximum(*best_rates(deal.limits)), np.concatenate(rooms))
    return float(deal.volumes_for(room[None, :, None])[0, :, 0] @ options)
