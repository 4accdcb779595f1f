"""The best schedule on each path's own forwards, by backward induction over the volume states.

This serves a storage, counted rights and banks. Paths go back side by side, a tile at a time, and
then each goes forward from its true level. Between two states it takes the mean of their moves,
which is feasible, since the rates are linear there. A year that opens between the banks of several
copies takes the mean of their schedules.
"""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from swingcore.arrays import Flags, Floats, Ints
from swingcore.deal.deal import Deal
from swingcore.runtime.cancelling import checkpoint
from swingcore.runtime.compiling import kernel
from swingcore.runtime.vectors import WIDTH, between, fma, load, splat, store, where_greater
from swingcore.simulation.pathwise import TILE, aligned
from swingcore.solver.settling import settle
from swingcore.solver.steps import Choices
from swingcore.strategies.settling import closings_of
from swingcore.volume.chapters import Chapters, Settlement
from swingcore.volume.moves import Moves

_MOVES_A_PRICE = 50  # that can be weighed in the time that one forward takes
_USUAL_MOVES = 1_000_000
_FEWEST_STOPS = 32  # levels at which a day's move can still stop short, once moves are left out


class _Graph(NamedTuple):
    """Every step's moves and settlements, end to end."""

    starts: Ints  # (steps + 1, 3) where each step's states, later states and settlement start
    moves: Moves
    levels: Floats  # of the later states
    joined: Flags
    settlement: Settlement
    closings: Ints  # (steps,) which prices the settlement after each takes
    opening: float
    tolerance: float


class BestMoves:
    """A `rolling.Scheduler`. Lanes, if there are any, must be exact."""

    def __init__(self, deal: Deal, chapters: Chapters) -> None:
        self._deal, self._chapters, self._closings = deal, chapters, closings_of(deal)
        self._graph = _graph_of(chapters, self._closings)
        before = self._graph.moves.starts[self._graph.starts[:, 0]]
        self.work = (before[-1] - before) / _MOVES_A_PRICE + np.arange(chapters.steps, -1, -1)

    def __call__(self, first: int, gains: Floats, prices: Floats, schedules: Floats) -> None:
        graph, values = self._graph, aligned(2, self._chapters.widest, TILE)
        choices = np.empty(graph.starts[-1, 0] * TILE, np.uint16)
        for low in range(0, schedules.shape[1], TILE):
            checkpoint()
            tile = schedules[:, low : low + TILE].copy()
            own_gains, own_prices = (x[:, :, low : low + TILE].copy() for x in (gains, prices))
            _choose(graph, first, own_gains, own_prices, values, choices)
            self._follow_years(first, choices, tile)
            schedules[first:, low : low + TILE] = tile[first:]

    def _follow_years(self, first: int, choices: Choices, tile: Floats) -> None:
        carried = np.tile(self._chapters.parts[0].copies.points, (TILE, 1))
        for year, (begin, stop) in enumerate(pairwise([0, *self._closings.tolist()])):
            if stop > first:
                states, weights = self._chapters.at(begin).copies.locate(carried)
                _follow(self._graph, (begin, first, stop), choices, states, weights, tile)
            if stop < len(tile):
                carried = self._deal.clause(year).settle(carried, tile[begin:stop].sum(axis=0))[1]


def _graph_of(chapters: Chapters, closings: Ints) -> _Graph:
    steps = range(chapters.steps)
    moves = [chapters.moves(step) for step in steps]
    counts = np.zeros((len(steps) + 1, 3), np.int64)
    counts[1:, 0], counts[1:, 1] = [len(each.starts) - 1 for each in moves], chapters.sizes[1:]
    stops = [part.stop for part in chapters.parts]
    counts[stops, 2] = chapters.sizes[stops]
    settlements = [chapters.settlement(number) for number in range(len(stops))]
    corners = max(each.targets.shape[1] for each in settlements)

    def widened(table: np.ndarray) -> np.ndarray:
        return np.pad(table, ((0, 0), (0, corners - table.shape[1])))

    joined = []
    for step in steps:
        part = chapters.at(step)
        low, high = part.lattice.starts[step - part.first + 1 :][:2]
        is_wide = (
            np.diff(part.lattice.levels[low:high], append=np.inf) >= part.lattice.ratchets.sliver
        )
        joined.append(np.tile(part.lattice.joined[low:high] & is_wide, part.count))
    lattice = chapters.parts[0].lattice
    return _Graph(
        np.cumsum(counts, axis=0),
        _end_to_end(moves),
        np.concatenate([chapters.levels_on(step + 1) for step in steps]),
        np.concatenate(joined),
        Settlement(
            np.vstack([each.amounts for each in settlements]),
            np.vstack([widened(each.targets) for each in settlements]),
            np.vstack([widened(each.weights) for each in settlements]),
        ),
        np.searchsorted(closings, np.arange(1, len(steps) + 1)),
        float(lattice.levels[0]),
        float(lattice.tolerance),
    )


def _end_to_end(moves: list[Moves]) -> Moves:
    """Where the moves are too many, only some of those that stop short of a full day are kept."""
    counts = np.concatenate([np.diff(each.starts) for each in moves])
    firsts = np.cumsum(counts) - counts
    target = np.concatenate([each.target for each in moves])
    share = np.concatenate([each.share for each in moves])
    volume = np.concatenate([each.volume for each in moves])
    kept = np.ones(len(volume), bool)
    if len(volume) > _USUAL_MOVES:
        least, most = (x.reduceat(volume, firsts).repeat(counts) for x in (np.minimum, np.maximum))
        kept = (volume == least) | (volume == most)
        kept[firsts] = True
        apart = min(int(np.sum(~kept)) // len(counts), int(target.max()) // _FEWEST_STOPS) + 1
        kept |= target % apart == 0
    starts = np.append(0, np.cumsum(np.add.reduceat(kept, firsts, dtype=np.int64)))
    return Moves(starts, target[kept], share[kept], volume[kept])


@kernel
def _choose(
    graph: _Graph, first: int, gains: Floats, prices: Floats, values: Floats, choices: Choices
) -> None:
    """Record the best move of each state from step `first` on, for each path of a tile."""
    starts, targets, shares, volumes = graph.moves
    amounts, onward, weights = graph.settlement
    later, now = values[0], values[1]
    falls = (len(gains) - 1) * gains.shape[1] * TILE
    for step in range(len(graph.closings) - 1, first - 1, -1):
        low, high = graph.starts[step, 2], graph.starts[step + 1, 2]
        if high > low:
            settlement = Settlement(amounts[low:high], onward[low:high], weights[low:high])
            settle(settlement, prices[graph.closings[step]], later, now)
            later, now = now, later
        low = graph.starts[step, 0]
        for state in range(low, graph.starts[step + 1, 0]):
            for path in range(0, TILE, WIDTH):
                best, choice, row = splat(-np.inf), splat(0.0), (step - first) * TILE + path
                for move in range(starts[state], starts[state + 1]):
                    at, share, volume = targets[move] * TILE + path, shares[move], volumes[move]
                    worth = load(later, at)
                    if share != 0:
                        worth = between(worth, load(later, at + TILE), share)
                    worth = fma(splat(volume), load(gains, falls * (volume < 0) + row), worth)
                    choice = where_greater(worth, best, splat(move - starts[state]), choice)
                    best = where_greater(worth, best, worth, best)
                store(now, (state - low) * TILE + path, best)
                store(choices, state * TILE + path, choice)
        later, now = now, later


@kernel
def _follow(
    graph: _Graph,
    steps: tuple[int, int, int],
    choices: Choices,
    openings: Ints,
    weights: Floats,
    tile: Floats,
) -> None:
    """`steps` are where to begin, the first that is still to be chosen, and where to stop.

    A path that would land in a hole of the band, or inside a ratchet's step, keeps its schedule.
    """
    starts, targets, shares, volumes = graph.moves
    (begin, first, stop), near = steps, graph.tolerance
    for path in range(TILE):
        changes, is_feasible = np.zeros(stop), True
        for corner in range(openings.shape[1]):
            level, state, share = graph.opening, openings[path, corner], 0.0
            for step in range(begin, stop if weights[path, corner] else 0):
                if step > begin and graph.starts[step, 2] > graph.starts[step - 1, 2]:
                    # Chapters that settle no cash are those of rights, whose copies are exact.
                    closed = graph.starts[step - 1, 2] + state
                    level, state, share = 0.0, graph.settlement.targets[closed, 0], 0.0
                source, later = graph.starts[step, 0] + state, graph.starts[step, 1]
                change, state, top = tile[step, path] * (step < first), len(graph.levels), 0
                for side in range(1 + (share > 0)):
                    low, high = starts[source + side], starts[source + side + 1]
                    for move in range(low, high):
                        state = min(state, targets[move])
                        top = max(top, targets[move] + (shares[move] != 0))
                    if step >= first:
                        chosen = low + choices[(source + side) * TILE + path]
                        change += (share if side else 1 - share) * volumes[chosen]
                changes[step] += weights[path, corner] * change
                level += change
                while state < top and graph.levels[later + state + 1] <= level + near:
                    state += 1
                under, share = graph.levels[later + state], 0.0
                if state < top and level > under + near:
                    share = (level - under) / (graph.levels[later + state + 1] - under)
                    is_feasible &= graph.joined[later + state]
        for step in range(max(begin, first), stop if is_feasible else 0):
            tile[step, path] = changes[step]
