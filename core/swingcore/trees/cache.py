"""The trees held in memory, shared by every thread, up to a budget."""

from __future__ import annotations

import threading
import time
from concurrent.futures import Future, wait
from dataclasses import dataclass

from swingcore.runtime.cancelling import Cancelled, checkpoint
from swingcore.runtime.recent import Recent
from swingcore.trees import disk
from swingcore.trees.recipe import CertainRecipe, Recipe
from swingcore.trees.tree import Tree
from swingcore.trees.voronoi.lloyd import forget_quantizers

DEFAULT_BUDGET_MB = 512
_WAIT_SECONDS = 0.05  # between checkpoints, while another thread builds


@dataclass(frozen=True)
class TreeInfo:
    method: str
    reversions: tuple[float, ...]
    lead: int  # days from the valuation date to the first delivery day
    days: int
    nodes: int
    nbytes: int
    seconds: float  # what it took to build or load
    uses: int


@dataclass
class _Entry:
    tree: Tree
    nbytes: int
    seconds: float
    uses: int = 1


_lock = threading.Lock()
_entries: Recent[Recipe, _Entry] = Recent(0, lambda entry: entry.nbytes)
_building: dict[Recipe, Future[Tree]] = {}
_builds = 0


def memory_budget() -> int:
    """The bytes that cached trees may take: `SWINGXL_CACHE_MB`, or else the default."""
    return disk.budget_from("SWINGXL_CACHE_MB", DEFAULT_BUDGET_MB)


def tree_for(recipe: Recipe) -> Tree:
    """The recipe's tree. Threads that ask for the same one wait for a single build."""
    if isinstance(recipe, CertainRecipe):
        return recipe.build()
    with _lock:
        if (entry := _entries.find(recipe)) is not None:
            entry.uses += 1
            return entry.tree
        waiting = _building.get(recipe)
        if waiting is None:
            promise = _building[recipe] = Future()
    if waiting is not None:
        return _built_by_another(recipe, waiting)
    try:
        try:
            tree = _build_and_keep(recipe)
        finally:
            with _lock:
                del _building[recipe]
    except BaseException as error:
        promise.set_exception(error)
        raise
    promise.set_result(tree)
    return tree


def _built_by_another(recipe: Recipe, promise: Future[Tree]) -> Tree:
    """A failed build fails for all who wait, but one that was cancelled passes to one of them."""
    while not wait([promise], _WAIT_SECONDS).done:
        checkpoint()
    if isinstance(promise.exception(), Cancelled | KeyboardInterrupt):
        checkpoint()
        return tree_for(recipe)
    tree = promise.result()
    with _lock:
        if (entry := _entries.find(recipe)) is not None:
            entry.uses += 1
    return tree


def _build_and_keep(recipe: Recipe) -> Tree:
    global _builds
    start = time.perf_counter()
    loaded = disk.load(recipe)
    tree = loaded or (disk.build(recipe) if recipe.is_filed else recipe.build())
    entry = _Entry(tree, tree.nbytes, time.perf_counter() - start)
    with _lock:
        _builds += loaded is None
        # The newest stays even if it is over the budget alone, or every call would rebuild it.
        _entries.budget = max(memory_budget(), entry.nbytes)
        _entries.keep(recipe, entry)
    return tree


def cached_trees() -> list[TreeInfo]:
    """The trees in memory, the most recently used first."""
    return [
        TreeInfo(
            method=recipe.method,
            reversions=recipe.span.structure.reversions,
            lead=recipe.span.lead,
            days=recipe.span.days,
            nodes=int(entry.tree.sizes.max()),
            nbytes=entry.nbytes,
            seconds=entry.seconds,
            uses=entry.uses,
        )
        for recipe, entry in _entries.items()
    ]


def clear_trees() -> None:
    """Forget every tree and grid, in memory and on disk."""
    _entries.clear()
    forget_quantizers()
    disk.clear()


def build_count() -> int:
    """How many trees this process has built, as against read from disk."""
    return _builds
