"""The backward pass's kernels: one block of states, back over a run of steps."""

from __future__ import annotations

from typing import Any

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.runtime.borrowing import borrowed
from swingcore.runtime.compiling import kernel
from swingcore.runtime.vectors import WIDTH, between, fma, larger, load, splat, store, where_greater
from swingcore.solver.ladder import decide_rungs, rungs_of
from swingcore.solver.ladder_runs import climb
from swingcore.solver.steps import Choices, Day, Steps, listed_range, workspace
from swingcore.trees.links import SPARE_STATES, Links, expect
from swingcore.volume.lattice import Lattice
from swingcore.volume.moves import Moves, ladder_rung, moves_between

_WIDE = 5 * WIDTH


@kernel
def decide_block(
    links: Links,
    lattice: Lattice,
    copies: int,
    steps: Steps,
    first: int,
    later: Floats,
    out: Floats,
    choices: Choices,
    cone: Ints,
) -> None:
    """Fill the cone's first states of `out` from its last states of `later`."""
    if copies == 1 and not len(choices) and climb(links, lattice, steps, first, cone, later, out):
        return
    spaces = workspace(cone, out.shape[1]), workspace(cone, out.shape[1])
    _decide_cone((links, lattice, steps, later, out, choices, cone, spaces), copies, first)


@kernel
def _decide_cone(arrays: Any, copies: int, first: int) -> None:
    links, lattice, steps, later, out, choices, cone, (values, continuation) = borrowed(arrays)
    stride, starts, every_gain = out.shape[1], lattice.starts, steps.gains.ravel()
    falls = (len(steps.gains) - 1) * steps.gains.shape[1] * stride
    source = later.ravel()[cone[-1, 0] * stride :]
    if cone[-1, 1] + SPARE_STATES > len(later):
        # `expect` reads a few states past the last.
        _copy(source, (cone[-1, 1] - cone[-1, 0]) * stride, values)
        source = values
    for place in range(len(cone) - 2, -1, -1):
        day, (low, high), (reached, beyond) = first + place, cone[place], cone[place + 1]
        step = steps.first + day
        date = steps.dates[step]
        if steps.dates[step + 1] > date:
            expect(links, date, source, beyond - reached, stride, continuation)
        else:
            _copy(source, (beyond - reached) * stride, continuation)
        source = values if place else out.ravel()[low * stride :]
        today = Day(every_gain[step * stride :], falls, steps.sizes[date], stride, steps.tie)
        skipped = ((starts[day] - starts[first]) * copies + low) * stride
        part = choices[min(skipped, len(choices)) :]
        _decide_step(lattice, day, (low, high, reached), today, continuation, source, part)


@kernel
def _copy(source: Floats, count: int, out: Floats) -> None:
    for at in range(0, count, WIDTH):
        store(out, at, load(source, at))


@kernel
def _decide_step(
    lattice: Lattice,
    day: int,
    block: tuple[int, int, int],
    today: Day,
    later: Floats,
    values: Floats,
    choices: Choices,
) -> None:
    """Decide states `low` to `high` − 1, copy by copy. `later` starts at state `reached`."""
    low, high, reached = block
    now = lattice.starts[day + 1] - lattice.starts[day]
    then = lattice.starts[day + 2] - lattice.starts[day + 1]
    rung, (listed, stop) = ladder_rung(lattice, day), listed_range(low, high, now)
    if rung < -1:
        moves = moves_between(lattice, day, listed, stop)
    for copy in range(low // now, (high - 1) // now + 1):
        begin, end = max(low - copy * now, 0), min(high - copy * now, now)
        row, shift = (copy * now + begin - low) * today.stride, copy * then - reached
        out, part = values[row:], choices[min(row, len(choices)) :]
        if rung < -1:
            _best_moves(moves, begin - listed, end - listed, shift, today, later, out, part)
        else:
            rungs = rungs_of(lattice, day, rung + begin, rung + end, shift)
            decide_rungs(rungs, today, later, out, part)


@kernel
def _best_moves(
    moves: Moves,
    begin: int,
    end: int,
    shift: int,
    today: Day,
    later: Floats,
    values: Floats,
    choices: Choices,
) -> None:
    """Keep each state's best move at each node, and its number if there are `choices` to fill."""
    starts, targets, shares, volumes = moves
    gains, falls, nodes, stride, tie = today
    recording, one = len(choices) > 0, splat(1.0)
    wide = 0 if recording else (nodes + WIDTH - 1) // _WIDE * _WIDE
    if wide:
        _best_values(moves, begin, end, shift, today, wide, later, values)
    for state in range(begin, end if wide < nodes else begin):
        row, first, stop = (state - begin) * stride, starts[state], starts[state + 1]
        for node in range(wide, nodes, WIDTH):
            best, chosen, number = splat(-np.inf), splat(0.0), splat(0.0)
            for move in range(np.uint64(first), np.uint64(stop)):
                at = (targets[move] + shift) * stride + node
                worth = load(later, at)
                if shares[move] != 0:
                    worth = between(worth, load(later, at + stride), shares[move])
                gain = load(gains, falls * (volumes[move] < 0) + node)
                worth = fma(splat(volumes[move]), gain, worth)
                chosen = where_greater(worth, fma(one, best, splat(tie)), number, chosen)
                best, number = larger(worth, best), fma(one, number, one)
            store(values, row + node, best)
            if recording:
                store(choices, row + node, chosen)


@kernel
def _best_values(
    moves: Moves,
    begin: int,
    end: int,
    shift: int,
    today: Day,
    wide: int,
    later: Floats,
    values: Floats,
) -> None:
    """The same values on the first `wide` nodes, with five vectors of them held in registers."""
    starts, targets, shares, volumes = moves
    gains, falls, _, stride, _ = today
    for state in range(begin, end):
        first, stop = np.uint64(starts[state]), np.uint64(starts[state + 1])
        for node in range(0, wide, _WIDE):
            a = b = c = d = e = splat(-np.inf)
            for move in range(first, stop):
                at, share = (targets[move] + shift) * stride + node, shares[move]
                side, size = falls * (volumes[move] < 0) + node, splat(volumes[move])
                if share == 0:
                    a = larger(fma(size, load(gains, side), load(later, at)), a)
                    b = larger(fma(size, load(gains, side + 8), load(later, at + 8)), b)
                    c = larger(fma(size, load(gains, side + 16), load(later, at + 16)), c)
                    d = larger(fma(size, load(gains, side + 24), load(later, at + 24)), d)
                    e = larger(fma(size, load(gains, side + 32), load(later, at + 32)), e)
                    continue
                above = at + stride
                landed = between(load(later, at), load(later, above), share)
                a = larger(fma(size, load(gains, side), landed), a)
                landed = between(load(later, at + 8), load(later, above + 8), share)
                b = larger(fma(size, load(gains, side + 8), landed), b)
                landed = between(load(later, at + 16), load(later, above + 16), share)
                c = larger(fma(size, load(gains, side + 16), landed), c)
                landed = between(load(later, at + 24), load(later, above + 24), share)
                d = larger(fma(size, load(gains, side + 24), landed), d)
                landed = between(load(later, at + 32), load(later, above + 32), share)
                e = larger(fma(size, load(gains, side + 32), landed), e)
            at = (state - begin) * stride + node
            store(values, at, a)
            store(values, at + 8, b)
            store(values, at + 16, c)
            store(values, at + 24, d)
            store(values, at + 32, e)
