"""Which tree a process is priced on."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from swingcore.errors import InputError
from swingcore.problem.settings import Settings
from swingcore.process.gaussian import Process
from swingcore.process.indexed.process import IndexedProcess
from swingcore.process.indexed.spiked import SpikedIndexProcess
from swingcore.process.spikes import SpikedProcess
from swingcore.process.structure import Span, Structure, structure_of
from swingcore.trees.grids import choose_axis, reach_for
from swingcore.trees.indexed.sizes import indexed_recipe
from swingcore.trees.line import Directions, LineRecipe, line_of
from swingcore.trees.product.sizes import product_recipe
from swingcore.trees.recipe import CertainRecipe, Recipe
from swingcore.trees.spikes import spiked_recipe
from swingcore.trees.voronoi.recipe import voronoi_recipe

MAX_DEVIATION = 4.0


def choose_recipe(
    process: Process, settings: Settings, like: Recipe | None = None, fixed_share: float = 1.0
) -> Recipe:
    """`fixed_share` is as in `Deal`. `like` is the recipe of a slightly different problem.

    Its grid is kept, so that the two prices differ smoothly.
    """
    if isinstance(process, SpikedIndexProcess) and like is None:
        process.require_fading()
    if isinstance(process, SpikedProcess):
        inner = choose_recipe(process.inner, settings, like and like.without_spikes, fixed_share)
        return spiked_recipe(inner, process.inner, process.jumps, settings.grid, like)
    span, loadings, deviation = process.span, structure_of(process.model)[1], process.widest
    if deviation == 0 and not isinstance(process, IndexedProcess):
        return CertainRecipe(Span(Structure((), (), ()), 0, span.days))
    if deviation > MAX_DEVIATION and like is None:
        raise InputError(
            f"Vol and Mean reversion give the log of the spot a deviation of {deviation:.3g}, "
            f"above the limit of {MAX_DEVIATION:g}; lower Vol or raise Mean reversion."
        )
    if isinstance(process, IndexedProcess):
        return indexed_recipe(process, settings, like)
    if settings.method == "voronoi":
        return voronoi_recipe(span, loadings, settings, like)
    if settings.method == "matched" and len(loadings) > 1:
        return product_recipe(span, process.loadings, fixed_share, settings.grid, like)
    if isinstance(like, LineRecipe):
        return LineRecipe(span, _spot_directions(process), like.axis, like.steady)
    return _line_recipe(process, settings.grid)


@lru_cache(maxsize=32)
def _line_recipe(process: Process, grid: int | None) -> LineRecipe:
    span, directions = process.span, _spot_directions(process)
    line = line_of(span, directions)
    axis = choose_axis(grid, span.days, float(line.noise.min()), reach_for(process.widest))
    return LineRecipe(span, directions, axis, line.steady_dates)


def _spot_directions(process: Process) -> Directions:
    """The log spot's loadings with their size left out, so that a new vol keeps the tree."""
    loadings = structure_of(process.model)[1]
    turns = process.model.seasonal_vol and len(loadings) > 1
    rows = process.unshaped(np.arange(process.span.days + 1)) if turns else loadings[None]
    return tuple(map(tuple, (rows / loadings[np.argmax(np.abs(loadings))]).tolist()))
