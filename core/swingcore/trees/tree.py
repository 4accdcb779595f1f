"""A quantization tree: a grid of states on each date, and weights from each grid to the next."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.runtime.compiling import kernel
from swingcore.runtime.vectors import WIDTH, aligned_zeros
from swingcore.trees.links import Links, pack

_LINEAR_GAP = 0.2  # deviations between nodes up to which a straight line interpolates well


@dataclass(frozen=True, eq=False)
class Tree:
    """The dates are the days from the deal's first decision to the day after its end.

    Each date has `sizes[date]` nodes, padded with weightless ones up to a common stride that is
    a whole number of vectors. On a product grid the last axis varies fastest.
    """

    sizes: Ints  # (dates,)
    states: Floats  # (dates, stride, d) the structure process at each node
    marginals: Floats  # (dates, stride) the probability of each node
    links: Sequence[Links]  # runs of steps, in order, that together cover every day
    to_grid: Floats  # (dates, axes, d) from a state to the grid's coordinates
    shape: Ints  # (dates, axes) nodes along each axis of a product grid
    axes: Floats  # (dates, axes, longest) their coordinates, rising

    @property
    def stride(self) -> int:
        return int(self.marginals.shape[1])

    @property
    def without_spikes(self) -> Tree:
        return self

    @property
    def nbytes(self) -> int:
        arrays = (self.sizes, self.states, self.marginals, self.to_grid, self.shape, self.axes)
        return sum(array.nbytes for array in arrays) + sum(run.nbytes for run in self.links)

    def links_within(self, first: int, stop: int, *, backward: bool = False) -> Iterator[Links]:
        """The runs of steps that cover days `first` to `stop` − 1."""
        for run in reversed(self.links) if backward else self.links:
            if run.first < stop and first < run.stop:
                yield run

    def states_on(self, date: int) -> Floats:
        """One date's `states`, which a large tree works out without the others."""
        return np.asarray(self.states[date])

    def ratios(self, dates: Ints, loadings: Floats) -> Floats:
        """exp(loadings[row] · state) at each node of dates[row], (rows, stride).

        Each row is scaled so that the tree's own marginal gives a mean of exactly 1.
        """
        rows = slice(None) if np.array_equal(dates, np.arange(len(self.sizes))) else dates
        ratios = aligned_zeros(len(dates) * self.stride).reshape(len(dates), self.stride)
        self.exponentials(rows, loadings, ratios)
        ratios /= np.einsum("kn,kn->k", ratios, self.marginals[rows])[:, None]
        return ratios

    def exponentials(self, dates: Ints | slice, loadings: Floats, out: Floats) -> None:
        """Write those exponentials, before they are scaled, into `out`, which holds zeros."""
        if self.states.shape[2]:
            np.einsum("knd,kd->kn", self.states[dates], loadings, out=out)
        np.exp(out, out=out)

    def locate(self, date: int, states: Floats) -> tuple[Ints, Floats]:
        """Nodes and weights, each (points, corners), that interpolate at `states` (points, d)."""
        found: tuple[Ints, Floats] | None = None
        for axis, size in enumerate(self.shape[date]):
            if size > 1:
                points = np.dot(states, self.to_grid[date, axis])
                along = self.along(self.axes[date, axis, :size], points)
                found = paired(found, along, size) if found else along
        return found or (np.zeros((len(states), 1), np.int64), np.ones((len(states), 1)))

    def along(self, grid: Floats, points: Floats) -> tuple[Ints, Floats]:
        """`locate` on one axis, by a line, or by a parabola if the axis is coarse."""
        return _interpolate(grid, points)


def paired(
    outer: tuple[Ints, Floats], inner: tuple[Ints, Floats], stride: int
) -> tuple[Ints, Floats]:
    """Nodes and weights, each (points, terms), from those along a slower axis and within it."""
    nodes = outer[0][:, :, None] * stride + inner[0][:, None, :]
    weights = outer[1][:, :, None] * inner[1][:, None, :]
    return nodes.reshape(len(nodes), -1), weights.reshape(len(nodes), -1)


@kernel
def _interpolate(grid: Floats, points: Floats) -> tuple[Ints, Floats]:
    count = 2 if len(grid) < 3 or (grid[1:] - grid[:-1]).max() <= _LINEAR_GAP else 3
    nodes, weights = np.empty((len(points), count), np.int64), np.empty((len(points), count))
    # Where one run of `count` nodes gives way to the next.
    edges = grid[1:-1].copy() if count == 2 else (grid[1:-2] + grid[2:-1]) / 2
    for at, point in enumerate(points):
        first, span = 0, len(edges) + 1
        while span > 1:
            half = span // 2
            first, span = first + half * (edges[np.uint64(first + half - 1)] < point), span - half
        for corner in range(count):
            nodes[at, corner] = first + corner
        low, middle = grid[first], grid[first + 1]
        if count == 2:
            weights[at, 1] = (point - low) / (middle - low)
            weights[at, 0] = 1 - weights[at, 1]
        else:
            high = grid[first + 2]
            below = (point - middle) * (point - high) / ((low - middle) * (low - high))
            above = (point - low) * (point - middle) / ((high - low) * (high - middle))
            weights[at, 0], weights[at, 1], weights[at, 2] = below, 1 - below - above, above
    return nodes, weights


def certain_tree(days: int) -> Tree:
    """The tree of a model with no volatility: one node a date."""
    step, starts = pack(np.ones((1, 1))), np.arange(days + 1, dtype=np.int64)
    marginals = np.zeros((days + 1, WIDTH))
    marginals[:, 0] = 1.0
    return Tree(
        sizes=np.ones(days + 1, dtype=np.int64),
        states=np.zeros((days + 1, WIDTH, 0)),
        marginals=marginals,
        links=[Links(0, starts, starts, np.tile(step.columns, days), np.tile(step.weights, days))],
        to_grid=np.zeros((days + 1, 0, 0)),
        shape=np.zeros((days + 1, 0), dtype=np.int64),
        axes=np.zeros((days + 1, 0, 0)),
    )
