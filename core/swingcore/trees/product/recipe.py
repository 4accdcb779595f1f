"""`matched` trees in several dimensions, on a product of grids.

A day's step is taken one axis at a time (see `frame`), so a node costs the sum of its
rows' lengths, not their product.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from math import prod
from typing import cast

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.runtime.threads import core_count, parallel_map
from swingcore.runtime.vectors import WIDTH, aligned_zeros, padded
from swingcore.trees.links import SPARE_STATES, Links, spread
from swingcore.trees.product.axes import GridAxis, HermiteAxis
from swingcore.trees.product.frame import frame_of, regress_in_turn
from swingcore.trees.product.steps import Steps, expand, fill_rows, most_entries, row_means
from swingcore.trees.recipe import Recipe
from swingcore.trees.tree import Tree

_RUN_ENTRIES = 2**15  # expanded at once: two megabytes, which are still in cache when used


def _node_states(tree: ProductTree) -> Floats:
    indices = np.indices(tuple(tree.steps.shape)).reshape(len(tree.steps.shape), -1).T
    points = tree.axes[:, np.arange(indices.shape[1]), indices]
    states = points @ tree.to_state.transpose(0, 2, 1)
    return np.pad(states, ((0, 0), (0, tree.stride - len(indices)), (0, 0)))


@dataclass(frozen=True, eq=False)
class ProductTree(Tree):
    """Its `links` are expanded from `steps`, and its `states` worked out, only when asked for."""

    states: Floats = field(init=False, repr=False, default=cast(Floats, property(_node_states)))
    to_state: Floats  # (dates, d, axes) from the grid's coordinates to a state
    steps: Steps

    @property
    def nbytes(self) -> int:
        arrays = (self.sizes, self.marginals, self.to_grid, self.shape, self.axes, self.to_state)
        return sum(array.nbytes for array in (*arrays, *self.steps))

    def links_within(self, first: int, stop: int, *, backward: bool = False) -> Iterator[Links]:
        room = most_entries(self.steps, first, stop)
        length = max(_RUN_ENTRIES // room, 1)
        starts = range(first, stop, length)[:: -1 if backward else 1]
        together = min(core_count(), 4)
        for turn in range(0, len(starts), together):
            yield from parallel_map(
                lambda start: expand(self.steps, start, min(start + length, stop), room),
                starts[turn : turn + together],
            )

    def exponentials(self, dates: Ints | slice, loadings: Floats, out: Floats) -> None:
        slopes = np.einsum("kd,kda->ka", loadings, self.to_state[dates])
        factors, product = np.exp(self.axes[dates] * slopes[:, :, None]), np.ones((len(out), 1))
        *leading, last = self.steps.shape
        for axis, size in enumerate(leading):
            product = (product[:, :, None] * factors[:, axis, None, :size]).reshape(len(out), -1)
        lines = out[:, : product.shape[1] * last].reshape(len(out), -1, last)
        np.multiply(product[:, :, None], factors[:, -1, None, :last], out=lines)


@dataclass(frozen=True)
class ProductRecipe(Recipe):
    """`order` is that of the states in the frame, and `axes` has one for each live coordinate."""

    order: tuple[int, ...]
    axes: tuple[GridAxis, ...]

    method = "matched"

    @property
    def nodes(self) -> int:
        return prod(axis.size for axis in self.axes)

    @cached_property
    def row_length(self) -> float:
        noises = frame_of(self.span, self.order).noise.mean(axis=0)
        widths = [axis.row_width(noise) for noise, axis in zip(noises, self.axes, strict=True)]
        widths[-1] += WIDTH - 1
        return sum(min(width, axis.size) for width, axis in zip(widths, self.axes, strict=True))

    @property
    def nbytes(self) -> float:
        # The marginals, the spots of a pass, and the day that is being expanded.
        return 8.0 * self.nodes * (2 * (self.span.days + 1) + 3 * self.row_length)

    def build(self) -> Tree:
        frame, dates = frame_of(self.span, self.order), self.span.days + 1
        shape = np.array([axis.size for axis in self.axes], dtype=np.int64)
        units = np.array([axis.unit for axis in self.axes])
        is_hermite = np.array([isinstance(axis, HermiteAxis) for axis in self.axes])
        zeros = np.stack([axis.zero(dates) for axis in self.axes], axis=1)
        places = [np.pad(axis.places, (0, shape.max() - axis.size)) for axis in self.axes]
        is_random = np.asarray(frame.to_grid.any(axis=(1, 2)))
        tree = ProductTree(
            sizes=np.where(is_random, self.nodes, 1).astype(np.int64),
            marginals=np.zeros((dates, padded(self.nodes))),
            links=(),
            to_grid=frame.to_grid,
            shape=np.where(is_random[:, None], shape, 1),
            axes=zeros[:, :, None] + units[:, None] * places,
            to_state=frame.to_state,
            steps=Steps(
                shape,
                origins=(np.einsum("kij,kj->ki", frame.memory, zeros[:-1]) - zeros[1:]) / units,
                slopes=np.ascontiguousarray(frame.memory * units / units[:, None]),
                deviations=np.ascontiguousarray(frame.noise / units),
                is_hermite=is_hermite,
            ),
        )
        opening = (
            _opening(frame.correlation[0], tree.steps, zeros[0], units) if is_random[0] else 1.0
        )
        tree.marginals[0, : tree.sizes[0]] = opening
        _carry_marginals(tree)
        return tree


def _opening(correlation: Floats, steps: Steps, zeros: Floats, units: Floats) -> Floats:
    """The law of the first date: each coordinate in turn, given the earlier ones."""
    shape, is_hermite = steps.shape, steps.is_hermite
    lower, variances = regress_in_turn(correlation)
    slopes = np.eye(len(shape)) - np.linalg.inv(lower)
    weights = np.ones(1)
    for axis, (size, unit) in enumerate(zip(shape, units, strict=True)):
        origin = (slopes[axis] @ zeros - zeros[axis]) / unit
        means = row_means(origin, slopes[axis] * units / unit, shape[:axis], is_hermite)
        rows = np.zeros(len(means) * size)
        fill_rows(means, np.sqrt(variances[axis]) / unit, size, is_hermite[axis], rows)
        weights = np.repeat(weights, size) * rows
    return weights


def _carry_marginals(tree: ProductTree) -> None:
    stride = tree.stride
    mass, moved = (aligned_zeros((1 + SPARE_STATES) * stride) for _ in range(2))
    for links in tree.links_within(0, len(tree.sizes) - 1):
        for day in range(links.first, links.stop):
            mass[:stride] = tree.marginals[day]
            spread(links, day, mass, 1, stride, moved)
            tree.marginals[day + 1] = moved[:stride]
