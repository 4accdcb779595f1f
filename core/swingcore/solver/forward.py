"""Carries probability forward over volume states and nodes, under the best policy."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.runtime.borrowing import borrowed
from swingcore.runtime.compiling import kernel
from swingcore.runtime.threads import parallel_map
from swingcore.runtime.vectors import (
    WIDTH,
    fma,
    lane_sum,
    load,
    splat,
    store,
    where_equal,
    where_greater,
)
from swingcore.solver.backward import Induction
from swingcore.solver.ladder import move_rungs, rungs_of
from swingcore.solver.settling import pass_on
from swingcore.solver.steps import Choices, Day, Steps, listed_range, workspace
from swingcore.trees.links import Links, spread
from swingcore.volume.chapters import Chapter
from swingcore.volume.lattice import Lattice
from swingcore.volume.moves import Moves, ladder_rung, moves_between

RECORDED_CELLS = 200_000_000  # choices held at once, at two bytes each
_NEGLIGIBLE = 1e-30  # less probability is dropped, before it turns denormal


@dataclass(frozen=True, eq=False)
class Flows:
    """Expectations under the best policy, each node's weighted by the chance of that node."""

    value: float
    changes: Floats  # (sides, steps, stride) the rise of level, and the (negative) fall
    amounts: Floats  # (chapters, 3, stride) those that are settled
    chances: list[Floats]  # for each boundary, the probability of each of its states


def follow(induction: Induction) -> Flows:
    """Solve from the one opening level, and follow the policy."""
    chapters, stride = induction.chapters, induction.tree.stride
    changes, amounts = np.zeros(induction.gains.shape), np.zeros(induction.prices.shape)
    mass = induction.table(1)
    mass[0] = induction.tree.marginals[induction.dates[0]]
    value, chances = 0.0, [np.ones(1)]
    for first, stop, values in induction.stretches(RECORDED_CELLS):
        recorded = []
        for chapter, begin, end in reversed(induction.pieces(first, stop)):
            states = chapter.starts[end - chapter.first] - chapter.starts[begin - chapter.first]
            recorded.append((chapter, (begin, end), np.empty(states * stride, np.uint16)))
            values = induction.run(values, begin, end, recorded[-1][-1])
        if first == 0:
            value = float(induction.averaged(values, 0)[0])
        while recorded:
            end = recorded[-1][1][1]
            mass = _carry(induction, *recorded.pop(), mass, changes, chances)
            if (number := chapters.closing_at(end)) is not None:
                closing, mass = mass, induction.table(chapters.at(end).starts[1])
                amounts[number] = pass_on(chapters.settlement(number), closing, mass)
    return Flows(value, changes, amounts, chances)


def _carry(
    induction: Induction,
    chapter: Chapter,
    stretch: tuple[int, int],
    choices: Choices,
    mass: Floats,
    changes: Floats,
    chances: list[Floats],
) -> Floats:
    """The mass at the stretch's end. On the way it adds to `changes` and extends `chances`."""
    starts, steps, stride = chapter.starts, induction.steps_of(chapter), induction.tree.stride
    for links, run in induction.runs(chapter, *stretch):
        part = choices[(starts[run.first] - starts[stretch[0] - chapter.first]) * stride :]
        where = (links, chapter.lattice, chapter.count, steps, run.first)
        blocks = parallel_map(partial(_carry_block, *where, part, mass), run.cones)
        bounds = starts[run.first + 1 : run.stop + 2] - starts[run.first + 1]
        mass, reached = induction.table(bounds[-1] - bounds[-2]), np.zeros(bounds[-1])
        for cone, (moved, flows, weights) in zip(run.cones, blocks, strict=True):
            mass[cone[-1, 0] : cone[-1, 1]] += moved
            changes[:, chapter.first + run.first : chapter.first + run.stop] += flows
            _gather(weights, cone, bounds, reached)
        chances += [reached[low:high] for low, high in pairwise(bounds.tolist())]
    return mass


@kernel
def _gather(weights: Floats, cone: Ints, bounds: Ints, out: Floats) -> None:
    """Add a cone's `weights`, which follow one another, to their places in `out`."""
    at = 0
    for place in range(1, len(cone)):
        for state in range(cone[place, 0], cone[place, 1]):
            out[bounds[place - 1] + state] += weights[at]
            at += 1


@kernel
def _carry_block(
    links: Links,
    lattice: Lattice,
    copies: int,
    steps: Steps,
    first: int,
    choices: Choices,
    opening: Floats,
    cone: Ints,
) -> tuple[Floats, Floats, Floats]:
    """The cone's last mass, its changes of level, and the chances of its later states."""
    links, lattice, steps, choices = borrowed((links, lattice, steps, choices))
    stride, starts = opening.shape[1], lattice.starts
    flows = np.zeros((len(steps.gains), len(cone) - 1, stride))
    falls = (len(flows) - 1) * (len(cone) - 1) * stride
    mass, moved = workspace(cone, stride), workspace(cone, stride)
    chances, counted = np.zeros((cone[1:, 1] - cone[1:, 0]).sum()), 0
    source = opening.ravel()[cone[0, 0] * stride :]
    for place in range(len(cone) - 1):
        day, (low, high), (reached, beyond) = first + place, cone[place], cone[place + 1]
        date, now = steps.dates[steps.first + day], starts[day + 1] - starts[day]
        rung, (listed, stop) = ladder_rung(lattice, day), listed_range(low, high, now)
        if rung < -1:
            moves = moves_between(lattice, day, listed, stop)
        today = Day(flows.ravel()[place * stride :], falls, steps.sizes[date], stride, steps.tie)
        for at in range(0, (beyond - reached) * stride, WIDTH):
            store(moved, at, splat(0.0))
        for copy in range(low // now, (high - 1) // now + 1):
            begin, end = max(low - copy * now, 0), min(high - copy * now, now)
            row = (copy * now + begin - low) * stride
            chosen = choices[((starts[day] - starts[first]) * copies + low) * stride + row :]
            shift = copy * (starts[day + 2] - starts[day + 1]) - reached
            if rung < -1:
                _move(
                    moves, begin - listed, end - listed, shift, today, chosen, source[row:], moved
                )
            else:
                rungs = rungs_of(lattice, day, rung + begin, rung + end, shift)
                move_rungs(rungs, today, chosen, source[row:], moved)
        _tally(moved, today.nodes, stride, chances[counted : counted + beyond - reached])
        counted += beyond - reached
        if steps.dates[steps.first + day + 1] > date:
            spread(links, date, moved, beyond - reached, stride, mass)
        else:
            mass, moved = moved, mass
        source = mass
    states = cone[-1, 1] - cone[-1, 0]
    return mass[: states * stride].reshape(states, stride), flows, chances


@kernel
def _move(
    moves: Moves,
    begin: int,
    end: int,
    shift: int,
    today: Day,
    choices: Choices,
    mass: Floats,
    moved: Floats,
) -> None:
    """Send each state's mass where its choice leads, and add up the change at each node."""
    starts, targets, shares, volumes = moves
    flow, falls, nodes, stride, _ = today
    nothing = splat(0.0)
    for state in range(begin, end):
        row, first = (state - begin) * stride, starts[state]
        for move in range(first, starts[state + 1]):
            target, share, volume = targets[move] + shift, shares[move], volumes[move]
            at, side = target * stride, falls * (volume < 0)
            for node in range(0, nodes, WIDTH):
                here = load(mass, row + node)
                here = where_equal(load(choices, row + node), splat(move - first), here, nothing)
                store(moved, at + node, fma(splat(1 - share), here, load(moved, at + node)))
                if volume != 0:
                    store(flow, side + node, fma(splat(volume), here, load(flow, side + node)))
                if share != 0:
                    above = at + stride + node
                    store(moved, above, fma(splat(share), here, load(moved, above)))


@kernel
def _tally(mass: Floats, nodes: int, stride: int, chances: Floats) -> None:
    """Drop the `mass` that is negligible, and write the sum of each state's into `chances`."""
    nothing = splat(0.0)
    for state in range(len(chances)):
        total = nothing
        for at in range(state * stride, state * stride + nodes, WIDTH):
            here = load(mass, at)
            square = fma(here, here, nothing)  # a product tree's mass can be negative
            here = where_greater(square, splat(_NEGLIGIBLE**2), here, nothing)
            store(mass, at, here)
            total = fma(splat(1.0), here, total)
        chances[state] = lane_sum(total)
