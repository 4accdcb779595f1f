"""Trees on one axis: the one-factor model, and the log spot of any model taken as Markov.

In units of its own deviation the state steps as z′ = a·z + √(1 − a²)·ε, so every date's grid is
one for N(0, 1). Once the deviation has nearly stopped growing, the dates share the last one's unit.
The steps of one state are then the same in each sweep of the grid, and are stored once.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from typing import Any

import numpy as np

from swingcore.arrays import Flags, Floats, Ints
from swingcore.problem.market import DAYS_A_YEAR
from swingcore.process.structure import Span
from swingcore.runtime.borrowing import borrowed
from swingcore.runtime.compiling import kernel
from swingcore.runtime.threads import parallel_map
from swingcore.runtime.vectors import WIDTH, aligned_zeros, padded
from swingcore.trees.carried_rows import WORK, carry_rows
from swingcore.trees.grids import Axis
from swingcore.trees.links import Columns, Links, carry_marginals
from swingcore.trees.recipe import Recipe
from swingcore.trees.rows import WINDOW, cell_widths, matched_row, row_window
from swingcore.trees.tree import Tree

_WEIGHTS_AT_ONCE = 1_000_000  # that a thread works out between two chances to cancel
_STEADY = 0.9  # of the last date's deviation; a grid then has at most a quarter more error

Directions = tuple[tuple[float, ...], ...]  # weights on the states: one row, or one for each date


@dataclass(frozen=True, eq=False)
class Line:
    """The law of z, the standardised projection of the structure process."""

    to_grid: Floats  # (dates, d) z = to_grid · X; zero on the valuation date
    states: Floats  # (dates, d) E[X | z = 1]
    memory: Floats  # (days,) a, the share of z that is expected to last to the next date
    noise: Floats  # (days,) the deviation of each step
    opening: float = 1.0  # the deviation of z on the first date

    @cached_property
    def is_random(self) -> Flags:
        return np.asarray(self.to_grid.any(axis=1))

    @property
    def steady_dates(self) -> int:
        """How many of the last dates can share one unit."""
        if self.states.shape[1] > 1:
            return 1
        deviations = np.abs(self.states[:, 0])
        return max(int(np.count_nonzero(deviations > _STEADY * deviations[-1])), 1)

    def sharing_a_unit(self, dates: int) -> Line:
        """With z in the last date's deviations on so many of the last dates, all of them random."""
        spreads = np.ones((len(self.states), 1))
        spreads[-dates:-1] = self.states[-dates:-1, :1] / self.states[-1, 0] if dates > 1 else 1.0
        memory = self.memory * spreads[1:, 0] / spreads[:-1, 0]
        noise, opening = self.noise * spreads[1:, 0], float(spreads[0, 0])
        return Line(self.to_grid * spreads, self.states / spreads, memory, noise, opening)


@lru_cache(maxsize=32)
def line_of(span: Span, directions: Directions) -> Line:
    """The projection on `directions`. Its arrays are shared: do not alter them."""
    covariance = span.covariance
    direction = np.broadcast_to(directions, covariance.shape[:2])
    shared = np.einsum("kij,kj->ki", covariance, direction)
    variance = np.einsum("ki,ki->k", shared, direction)
    # Factors that cancel leave only rounding error.
    sizes = np.abs(direction)
    real = variance > 1e-14 * np.einsum("kij,ki,kj->k", np.abs(covariance), sizes, sizes)
    inverse = np.where(real, 1 / np.sqrt(np.where(real, variance, 1.0)), 0.0)
    ahead = direction[1:] @ span.structure.transition(1 / DAYS_A_YEAR)
    carried = np.einsum("ki,ki->k", shared[:-1], ahead)
    memory = np.clip(carried * inverse[:-1] * inverse[1:], -1 + 1e-12, 1 - 1e-12)
    return Line(
        inverse[:, None] * direction, inverse[:, None] * shared, memory, np.sqrt(1 - memory**2)
    )


@dataclass(frozen=True)
class LineRecipe(Recipe):
    """A `matched` tree on one direction a date: exact for one state, and `spot` for more."""

    directions: Directions
    axis: Axis
    steady: int  # the last so many dates share one unit

    @property
    def method(self) -> str:
        return "matched" if self.span.structure.dimension == 1 else "spot"

    @property
    def nodes(self) -> int:
        return self.axis.size

    @cached_property
    def row_length(self) -> float:
        noise = float(line_of(self.span, self.directions).noise.mean())
        return min(self.nodes, WIDTH + 1 + self.nodes * WINDOW * noise / 3.5)

    def build(self) -> Tree:
        line = line_of(self.span, self.directions)
        steady, period = min(self.steady, int(line.is_random.sum())), self.axis.period or 1
        grids = self.axis.grids(self.span.days + 1)
        return _matched_tree(line.sharing_a_unit(steady), grids, period, steady)


def line_tree(line: Line, grids: Floats, sizes: Ints, opening: Floats, links: Links) -> Tree:
    """Assemble a tree from grids (dates, stride), the first date's weights, and the steps."""
    marginals = np.zeros(grids.shape)
    marginals[0, : len(opening)] = opening
    carry_marginals(links, marginals)
    return Tree(
        sizes=sizes,
        states=grids[:, :, None] * line.states[:, None, :],
        marginals=marginals,
        links=[links],
        to_grid=line.to_grid[:, None, :],
        shape=sizes[:, None],
        axes=grids[:, None, :],
    )


def _matched_tree(line: Line, points: Floats, period: int, steady: int) -> Tree:
    """The tree whose rows have exact means and variances.

    `points` (dates, size) are its grids, which come round again after `period` dates. So do
    the steps among the last `steady` dates.
    """
    size = points.shape[1]
    sizes = np.where(line.is_random, size, 1).astype(np.int64)
    grids = np.zeros((len(sizes), padded(size)))
    grids[:, :size] = points * line.is_random[:, None]
    opening = np.ones(sizes[0])
    if sizes[0] > 1:
        matched_row(grids[0, :size], cell_widths(grids[0, :size]), 0.0, line.opening, opening)
    served_by, since = np.arange(len(sizes) - 1), len(sizes) - steady
    served_by[since:] = since + (served_by[since:] - since) % period
    stored = slice(int(served_by.max()) + 1)
    memory, noise = line.memory[stored], line.noise[stored]
    blocks = np.append(0, np.cumsum(-(-sizes[stored] // WIDTH)))
    windows, entries, columns = _windows(grids, sizes, memory, noise, blocks)
    weights = aligned_zeros(entries[-1] * WIDTH)
    links = Links(0, blocks, entries, columns, weights, served_by=served_by)
    # Days with the same grids have nearly the same rows, so each is worked out from the last.
    days = np.argsort(np.arange(len(memory)) % period, kind="stable")
    shares = np.array_split(days, _shares(len(weights)))
    arrays = (grids, sizes, memory, noise, windows, links)
    parallel_map(partial(_fill, arrays, period), shares)
    return line_tree(line, grids, sizes, opening, links)


def _shares(weights: int) -> int:
    """One, where a second thread is not worth waking, or else an even number."""
    return 1 if weights < _WEIGHTS_AT_ONCE // 8 else 2 * -(-weights // (2 * _WEIGHTS_AT_ONCE))


@kernel
def _windows(
    grids: Floats, sizes: Ints, memory: Floats, noise: Floats, blocks: Ints
) -> tuple[Columns, Ints, Columns]:
    """Each row's first column and the one after its last, and the links' entries and columns."""
    windows = np.zeros((len(memory), grids.shape[1], 2), np.int32)
    firsts = np.zeros(blocks[-1], np.int64)
    entries = np.zeros(blocks[-1] + 1, np.int64)
    for date in range(len(memory)):
        later, near = grids[date + 1, : sizes[date + 1]], 0
        for block in range(blocks[date], blocks[date + 1]):
            low, high, top = len(later), 0, (block - blocks[date]) * WIDTH
            for node in range(top, min(top + WIDTH, sizes[date])):
                mean = memory[date] * grids[date, node]
                first, near, stop = row_window(later, mean, noise[date], near)
                windows[date, node, 0], windows[date, node, 1] = first, stop
                low, high = min(low, first), max(high, stop)
            firsts[block], entries[block + 1] = low, entries[block] + high - low
    columns = np.empty(entries[-1], np.int32)
    for block, first in enumerate(firsts):
        for entry in range(entries[block], entries[block + 1]):
            columns[entry] = first + entry - entries[block]
    return windows, entries, columns


@kernel
def _fill(arrays: Any, period: int, days: Ints) -> None:
    """Write the weights of `days` into the links, in that order."""
    stride = arrays[0].shape[1]
    _fill_days((*arrays, np.ones(stride), np.ones(stride), np.zeros(WORK)), period, days)


@kernel
def _fill_days(arrays: Any, period: int, days: Ints) -> None:
    grids, sizes, memory, noise, windows, links, row, widths, work = borrowed(arrays)
    blocks, entries, columns, weights = links.blocks, links.entries, links.columns, links.weights
    before = len(memory)
    for date in days:
        later = grids[date + 1, : sizes[date + 1]]
        for node, width in enumerate(cell_widths(later)):
            widths[node] = width
        is_repeat = date == before + period and sizes[before : before + 2].min() > 1
        is_repeat &= sizes[date : date + 2].min() > 1
        for top in range(0, sizes[date], WIDTH):
            block = blocks[date] + top // WIDTH
            begin, end = entries[block], entries[block + 1]
            origin = begin - columns[begin]  # where column 0 would be
            for place in range(WIDTH):
                work[place] = memory[date] * grids[date, top + place] if is_repeat else 0.0
            if is_repeat:
                twin = blocks[before] + top // WIDTH
                low = max(columns[begin], columns[entries[twin]])
                high = min(columns[end - 1], columns[entries[twin + 1] - 1]) + 1
                earlier = weights[(entries[twin] - columns[entries[twin]] + low) * WIDTH :]
                out = weights[(origin + low) * WIDTH :]
                carry_rows(later[low:high], earlier, noise[date], work, out)
            for node in range(top, min(top + WIDTH, sizes[date])):
                if work[node - top]:
                    continue
                first, stop = windows[date, node, 0], windows[date, node, 1]
                row[0], mean = 1.0, memory[date] * grids[date, node]
                if len(later) > 1:
                    matched_row(later[first:stop], widths[first:stop], mean, noise[date], row)
                for entry in range(begin, end):
                    j = entry - origin - first
                    weights[entry * WIDTH + node - top] = row[j] if 0 <= j < stop - first else 0.0
        before = date
