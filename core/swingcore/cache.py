"""What is kept, in memory and on disk, as a caller sees it."""

from __future__ import annotations

from collections.abc import Iterator

from swingcore.runtime.recent import Recent
from swingcore.trees import disk
from swingcore.trees.cache import TreeInfo, build_count, cached_trees, clear_trees
from swingcore.trees.disk import Stored, cache_folder, disk_budget, stored
from swingcore.trees.recipe import Recipe
from swingcore.trees.voronoi.lloyd import QuantizerRecipe
from swingcore.trees.voronoi.recipe import VoronoiRecipe

__all__ = [
    "Recent",
    "Stored",
    "TreeInfo",
    "build_count",
    "cache_folder",
    "cached_trees",
    "clear_trees",
    "describe",
    "disk_budget",
    "rebuild",
    "stored",
]


def rebuild(files: list[Stored]) -> Iterator[str]:
    """Build again what `files` held, and describe each when it is done."""
    # Oldest first, which keeps their order of use, but grids before the trees that stand on them.
    recipes = dict.fromkeys(file.recipe for file in reversed(files) if file.recipe is not None)
    for recipe in sorted(recipes, key=lambda recipe: isinstance(recipe, Recipe)):
        disk.build(recipe, always_keep=True)
        yield describe(recipe)


def describe(recipe: object) -> str:
    """What the `recipe` of a stored file makes, in words."""
    if isinstance(recipe, QuantizerRecipe):
        return f"grid of {recipe.size:,} points in dimension {recipe.dimension}"
    if not isinstance(recipe, Recipe):
        return "nothing that this version can read"
    span = recipe.span
    how = f" ({recipe.transitions})" if isinstance(recipe, VoronoiRecipe) else ""
    speeds = " and ".join(f"{speed:g}" for speed in span.structure.reversions)
    return (
        f"{recipe.method} tree{how}, {recipe.nodes:,} nodes, {span.days:,} days from day "
        f"{span.lead:,}, mean reversion {speeds}"
    )
