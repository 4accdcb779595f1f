"""Any tree with spikes beside it: an independent axis that varies slowest."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import cast

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.process.gaussian import Process
from swingcore.process.jumps import Jumps
from swingcore.runtime.vectors import aligned_zeros, padded
from swingcore.trees.cache import tree_for
from swingcore.trees.links import Links
from swingcore.trees.recipe import Recipe
from swingcore.trees.spike_axis import SpikeAxis, SpikeLaw, choose_spike_axis, law_on, read_at
from swingcore.trees.tree import Tree, paired


def _node_states(tree: SpikedTree) -> Floats:
    inner = np.tile(tree.inner.states, (1, tree.points, 1))
    levels = np.repeat(tree.law.levels, tree.inner.stride, axis=1)
    return np.concatenate([inner, levels[:, :, None]], axis=2)


@dataclass(frozen=True, eq=False)
class SpikedTree(Tree):
    """A node is spike node × the inner stride + inner node, and Y is a state's last coordinate.

    `to_grid`, `shape` and `axes` are those of the inner tree.
    """

    states: Floats = field(init=False, repr=False, default=cast(Floats, property(_node_states)))
    inner: Tree
    law: SpikeLaw

    @property
    def without_spikes(self) -> Tree:
        return self.inner

    @property
    def points(self) -> int:
        """Along the spike axis."""
        return int(self.law.levels.shape[1])

    @property
    def nbytes(self) -> int:
        return self.inner.nbytes + self.marginals.nbytes + sum(part.nbytes for part in self.law)

    def links_within(self, first: int, stop: int, *, backward: bool = False) -> Iterator[Links]:
        for links in self.inner.links_within(first, stop, backward=backward):
            yield links._replace(outer=self.law.steps)

    def locate(self, date: int, states: Floats) -> tuple[Ints, Floats]:
        inner = self.inner.locate(date, np.ascontiguousarray(states[:, :-1]))
        if self.sizes[date] == self.inner.sizes[date]:
            return inner
        return paired(read_at(self.law.levels[date], states[:, -1]), inner, self.inner.stride)


def on_every_node(spike: Floats, inner: Floats) -> Floats:
    """The products of `spike` (rows, size) and `inner` (rows, inner stride), as (rows, stride)."""
    out = aligned_zeros(spike.size * inner.shape[1]).reshape(*spike.shape, -1)
    return np.multiply(spike[:, :, None], inner[:, None, :], out=out).reshape(len(out), -1)


@dataclass(frozen=True)
class SpikedRecipe(Recipe):
    inner: Recipe
    jumps: Jumps
    axis: SpikeAxis

    is_filed = False  # the inner tree has its own file, and the rest is quick

    @property
    def without_spikes(self) -> Recipe:
        return self.inner

    @property
    def method(self) -> str:
        return self.inner.method if self.inner.nodes > 1 else "matched"

    @property
    def rank(self) -> int:
        return self.inner.rank + 1

    @property
    def nodes(self) -> int:
        return self.axis.size * self.inner.nodes

    @property
    def row_length(self) -> float:
        return self.inner.row_length + self.axis.size

    @property
    def nbytes(self) -> float:
        # The marginals, and the spots of a pass.
        return self.inner.nbytes + 16.0 * self.span.days * self.axis.size * padded(self.inner.nodes)

    def build(self) -> Tree:
        inner, span = tree_for(self.inner), self.span
        law = law_on(self.axis, self.jumps, span.lead, span.days)
        has_begun = span.lead + np.arange(span.days + 1) > 0
        return SpikedTree(
            sizes=inner.sizes + has_begun * (self.axis.size - 1) * inner.stride,
            marginals=on_every_node(law.chances, inner.marginals),
            links=(),
            to_grid=inner.to_grid,
            shape=inner.shape,
            axes=inner.axes,
            inner=inner,
            law=law,
        )


def spiked_recipe(
    inner: Recipe, process: Process, jumps: Jumps, grid: int | None, like: Recipe | None
) -> SpikedRecipe:
    """`inner` is the recipe of `process`, which is the rest of the model."""
    if isinstance(like, SpikedRecipe):
        return SpikedRecipe(process.span, inner, jumps, like.axis)
    axis = choose_spike_axis(jumps, process.span, process.widest)
    # `Grid` counts the inner nodes. Past their usual number it refines this axis too, more slowly,
    # since a quintic's error falls faster.
    dimension = max(inner.rank, 1)
    growth = max((grid or 0) / 10 ** (dimension + 1), 1.0) ** (0.5 / dimension)
    return SpikedRecipe(process.span, inner, jumps, axis.refined(growth))
