"""Martingale differences from the values of a tree with spikes.

Let W(x, i) be the next date's value at the state x of the other factors, averaged over the day's
jumps from today's spike point i. A path's surprise is the sum of two, each taken at the two points
on either side of its Y:

    that of W in x, as in `surprises`;
    the value at the x and the jumps that came, less W at that x.

The jumps are independent of x, and W is their exact average, so both have mean zero.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from swingcore.arrays import Floats
from swingcore.process.spikes import SpikedProcess
from swingcore.simulation.basis import Basis
from swingcore.simulation.paths import Dynamics, Step
from swingcore.simulation.position import Reading
from swingcore.simulation.surprises import Surface, surface_of
from swingcore.trees.outer import mix
from swingcore.trees.spike_axis import read_at
from swingcore.trees.spikes import SpikedTree
from swingcore.trees.tree import paired


@dataclass(frozen=True, eq=False)
class SpikedSurface:
    """One date's values. With no `before`, no time passes in the step into it."""

    table: Floats  # (states, any) the values, then W, then `inner`'s table for each earlier point
    inner: Surface  # of W, with each earlier point as one more state
    tree: SpikedTree
    date: int
    before: Floats  # the earlier date's points
    fade: float

    def surprise(self, step: Step) -> Reading:
        tree, paths, rest = self.tree, len(step.states), step.without_spikes
        points, shares = np.zeros((paths, 1), np.int64), np.ones((paths, 1))
        if not len(self.before):
            return Reading(self.table, points, 0 * shares)
        if len(self.before) > 1:
            points, shares = read_at(self.before, step.states[:, -1], 2)
        landed = self.fade * self.before[points] + step.noise[:, -1:]
        nodes, parts = read_at(tree.law.levels[self.date], landed.ravel())
        jumped = (
            np.hstack([nodes.reshape(paths, -1), points + tree.points]),
            np.hstack([(parts * shares.reshape(-1, 1)).reshape(paths, -1), -shares]),
        )
        nodes, parts = paired(jumped, tree.inner.locate(self.date, rest.later), tree.inner.stride)
        inner = self.inner.surprise(rest)
        columns, weights = paired((points, shares), inner[1:], inner.table.shape[1])
        columns += (tree.points + len(self.before)) * tree.inner.stride
        return Reading(self.table, np.hstack([nodes, columns]), np.hstack([parts, weights]))


def spiked_surface_of(
    tree: SpikedTree, boundary: int, values: Floats, dynamics: Dynamics, basis: Basis
) -> SpikedSurface:
    """`values` is (states, nodes)."""
    process, date, states = dynamics.process, dynamics.date(boundary), len(values)
    assert isinstance(process, SpikedProcess)
    if date:
        before, averaged, steps = tree.law.levels[date - 1], values.copy(), tree.law.steps
        mix(steps[(date - 1) % len(steps)], False, states, tree.stride, averaged.ravel())
    else:
        before, chances = np.zeros(1), process.opening_chances(tree.law.levels[0])
        averaged = np.einsum("spn,p->sn", values.reshape(states, tree.points, -1), chances)
    rows = averaged.reshape(-1, tree.inner.stride)
    inner = surface_of(tree.inner, boundary, rows, dynamics.without_spikes, basis)
    table = np.hstack([values, averaged, inner.table.reshape(states, -1)])
    if not process.days_into(date) * dynamics.moves_into(boundary):
        before = before[:0]
    return SpikedSurface(table, inner, tree, date, before, float(process.jumps.fade(1)))
