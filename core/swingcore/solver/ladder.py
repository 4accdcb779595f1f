"""One step on a ladder, where each state takes nothing or everything and no moves need listing.

The choices are numbered as in `volume.moves`: 0 to stay and 1 to rise, or 0 if it must rise.
"""

from __future__ import annotations

from typing import NamedTuple

from swingcore.arrays import Floats
from swingcore.runtime.compiling import inlined, kernel
from swingcore.runtime.vectors import WIDTH, fma, larger, load, splat, store, where_greater
from swingcore.solver.steps import Choices, Day
from swingcore.volume.lattice import Lattice


class Rungs(NamedTuple):
    """Where some consecutive states stand among those of the next date."""

    first: int  # −1 if that state must rise
    stop: int
    above: int  # a state may rise only to one of the first so many
    shift: int  # from a rung to its row of the next date's table
    volume: float


@inlined
def rungs_of(lattice: Lattice, day: int, first: int, stop: int, shift: int) -> Rungs:
    up = lattice.up[day]
    above = lattice.starts[day + 2] - lattice.starts[day + 1] if up else 0
    return Rungs(first, stop, above, shift, up)


@kernel
def decide_rungs(rungs: Rungs, today: Day, later: Floats, values: Floats, choices: Choices) -> None:
    """Keep each state's better move at each node, and its number if there are `choices` to fill."""
    first, stop, above, shift, up = rungs
    gains, _, nodes, stride, tie = today
    zero, one, volume, margin = splat(0.0), splat(1.0), splat(up), splat(tie)
    for rung in range(first, stop):
        row, at, node = (rung - first) * stride, (rung + shift) * stride, 0
        is_free = rung >= 0 and rung + 1 < above
        while is_free and node < nodes:
            stay = load(later, at + node)
            rise = fma(volume, load(gains, node), load(later, at + stride + node))
            store(values, row + node, larger(rise, stay))
            if len(choices):
                store(choices, row + node, where_greater(rise, fma(one, stay, margin), one, zero))
            node += WIDTH
        while node < nodes:
            if rung < 0:
                store(values, node, fma(volume, load(gains, node), load(later, at + stride + node)))
            else:
                store(values, row + node, load(later, at + node))
            if len(choices):
                store(choices, row + node, zero)
            node += WIDTH


@kernel
def move_rungs(rungs: Rungs, today: Day, choices: Choices, mass: Floats, moved: Floats) -> None:
    """Send each state's mass where its choice leads, and add up the rise at each node."""
    first, stop, above, shift, up = rungs
    flow, _, nodes, stride, _ = today
    zero, one, volume = splat(0.0), splat(1.0), splat(up)
    for rung in range(first, stop):
        row, at, node = (rung - first) * stride, (rung + shift) * stride, 0
        while node < nodes:
            here = load(mass, row + node)
            rises = one if rung < 0 else load(choices, row + node)
            if rung >= 0:
                stays = where_greater(rises, zero, zero, here)
                store(moved, at + node, fma(one, stays, load(moved, at + node)))
            if rung + 1 < above:
                risen = where_greater(rises, zero, here, zero)
                store(moved, at + stride + node, risen)
                store(flow, node, fma(volume, risen, load(flow, node)))
            node += WIDTH
