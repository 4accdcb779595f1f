"""The exercise rule: the moves worth trying from each volume state.

A day's cash is linear in the volume on each side of zero, and the next value is linear between
the next date's levels. So the best move is no move, an end of the allowed range, or one of those
levels. On the plain contract that leaves two moves, the paper's bang-bang pair.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.runtime.compiling import inlined, kernel
from swingcore.volume.band import below, ratchet_rates
from swingcore.volume.lattice import Lattice


class Moves(NamedTuple):
    """A move lands `share` of the way from state `target` of the next date to the state after.

    Each level's first move is its smallest, which wins a tie.
    """

    starts: Ints  # (levels + 1,) where each level's moves start
    target: Ints
    share: Floats
    volume: Floats  # the change of level

    def values_after(self, later: Floats) -> Floats:
        """The row of `later` (next date's states, columns) on which each move lands."""
        under, above = later[self.target], later[np.minimum(self.target + 1, len(later) - 1)]
        return np.asarray(under + self.share[:, None] * (above - under))

    def repeated(self, copies: int, later: int) -> Moves:
        """The moves of that many copies of the lattice, each with `later` states to move into."""
        if copies == 1:
            return self
        copy = np.arange(copies)[:, None]
        return Moves(
            np.append(0, self.starts[1:] + copy * len(self.target)),
            (self.target + copy * later).ravel(),
            np.tile(self.share, copies),
            np.tile(self.volume, copies),
        )


class _Ranges(NamedTuple):
    """Where each level may move: from `low` to `high`, which are at or above those two states."""

    low: Floats
    high: Floats
    bottom: Ints
    top: Ints
    last: Ints  # the last state of the run that it moves into


@inlined
def ladder_rung(lattice: Lattice, day: int) -> int:
    """Where the day's first level stands among the next date's, if the moves need no listing.

    They need none if both dates' levels are consecutive whole days on one ladder, as on the plain
    contract, or if a closed day leaves them as they are. The rung is −1 if the first level must
    rise, and −2 if there is no such ladder.
    """
    levels, up, lane = lattice.levels, lattice.up[day], lattice.lane_starts[day]
    first, middle, stop = lattice.starts[day], lattice.starts[day + 1], lattice.starts[day + 2]
    if lattice.down[day] or len(lattice.ratchets.table):
        return -2
    reached = lattice.lanes[lane, 2] - lattice.lanes[lane, 1]
    if lattice.lane_starts[day + 1] > lane + 1 or reached < stop - middle:
        return -2
    if lattice.bounds[lane, 0] > levels[middle] or lattice.bounds[lane, 1] < levels[stop - 1]:
        return -2
    if up == 0:
        return 0 if np.array_equal(levels[first:middle], levels[middle:stop]) else -2
    shift = int(np.rint((levels[first] - levels[middle]) / up))
    if shift < -1 or shift + middle - first > stop - middle:
        return -2
    strays, near = 0, lattice.tolerance / 2
    for run, rung in ((levels[first:middle], shift), (levels[middle:stop], 0)):
        lowest = levels[middle] + rung * up
        for state in range(len(run)):  # counting, with no early exit, lets it use vectors
            strays += abs(run[state] - lowest - np.int32(state) * up) > near
    return -2 if strays else shift


def list_moves(lattice: Lattice, day: int) -> Moves:
    """The moves of every state of date `day`."""
    return moves_between(lattice, day, 0, len(lattice.levels_on(day)))


@kernel
def moves_between(lattice: Lattice, day: int, low: int, high: int) -> Moves:
    """The moves of states `low` to `high` − 1 of date `day`."""
    levels = lattice.levels[lattice.starts[day] + low : lattice.starts[day] + high]
    first, stop = lattice.lane_starts[day], lattice.lane_starts[day + 1]
    lanes = lattice.lanes[first:stop].copy()
    for lane in range(len(lanes)):
        lanes[lane, 0] = min(max(lanes[lane, 0], low), high) - low
    return moves_from(lattice, day, levels, lanes, lattice.bounds[first:stop])


@kernel
def targets_between(lattice: Lattice, day: int, low: int, high: int) -> tuple[int, int]:
    """A range of the next date's states that holds all that `moves_between` reads."""
    levels, near = lattice.levels[lattice.starts[day] :], lattice.tolerance
    later = lattice.levels[lattice.starts[day + 1] : lattice.starts[day + 2]]
    bottom, top, begin = len(later), 0, 0
    for lane in range(lattice.lane_starts[day], lattice.lane_starts[day + 1]):
        end, first, stop = lattice.lanes[lane, 0], lattice.lanes[lane, 1], lattice.lanes[lane, 2]
        if max(begin, low) < min(end, high):
            floor, ceiling = lattice.bounds[lane, 0], lattice.bounds[lane, 1]
            lowest = min(max(levels[max(begin, low)] - lattice.down[day], floor), ceiling)
            highest = min(max(levels[min(end, high) - 1] + lattice.up[day], floor), ceiling)
            run = later[first:stop]
            bottom = min(bottom, first + max(np.searchsorted(run, lowest + near) - 1, 0))
            top = max(top, min(first + np.searchsorted(run, highest - near) + 1, stop))
        begin = end
    return bottom, top


@kernel
def moves_from(lattice: Lattice, day: int, levels: Floats, lanes: Ints, bounds: Floats) -> Moves:
    """The moves from any feasible `levels`, split into lanes as in `Lattice.lanes`."""
    later = lattice.levels[lattice.starts[day + 1] : lattice.starts[day + 2]]
    joined = lattice.joined[lattice.starts[day + 1] : lattice.starts[day + 2]]
    lows, highs, bottoms, tops, lasts = _ranges(lattice, day, levels, lanes, bounds)
    # Each level has the states inside its range, and at most three moves more.
    room, near, count = tops.sum() - bottoms.sum() + 3 * len(levels), lattice.tolerance, 0
    starts, targets = np.zeros(len(levels) + 1, np.int64), np.empty(room, np.int64)
    shares, volumes = np.empty(room), np.empty(room)

    def add(level: float, goal: float, state: int, count: int) -> int:
        """List a move to `goal`, at or above `state`, unless it is in a hole of the band."""
        is_between = goal - later[state] > near
        if is_between and not joined[state]:
            return count
        share = (goal - later[state]) / (later[state + 1] - later[state]) if is_between else 0.0
        targets[count], shares[count], volumes[count] = state, share, goal - level
        return count + 1

    for state, level in enumerate(levels):
        low, high, bottom, top = lows[state], highs[state], bottoms[state], tops[state]
        rest = min(max(level, low), high)
        count = add(level, rest, below(later, bottom, top, bottom, rest + near), count)
        if rest - low > near:
            count = add(level, low, bottom, count)
        if high - rest > near:
            count = add(level, high, top, count)
        for inner in range(bottom + 1, top + 1):
            if later[inner] < high - near and abs(later[inner] - rest) > near:
                count = add(level, later[inner], inner, count)
        if count == starts[state]:
            # Rounding left the whole range just inside a hole of the band: take its nearer edge.
            above = min(top + 1, lasts[state])
            edge = above if later[above] - high < low - later[top] else top
            count = add(level, later[edge], edge, count)
        starts[state + 1] = count
    return Moves(starts, targets[:count], shares[:count], volumes[:count])


@kernel
def _ranges(lattice: Lattice, day: int, levels: Floats, lanes: Ints, bounds: Floats) -> _Ranges:
    later = lattice.levels[lattice.starts[day + 1] : lattice.starts[day + 2]]
    near, up, down = lattice.tolerance, lattice.up[day], lattice.down[day]
    tables, begin = lattice.ratchets, 0
    lows, highs = np.empty(len(levels)), np.empty(len(levels))
    bottoms, tops = np.empty(len(levels), np.int64), np.empty(len(levels), np.int64)
    lasts = np.empty(len(levels), np.int64)
    for lane in range(len(lanes)):
        first, last = lanes[lane, 1], lanes[lane, 2] - 1
        floor, ceiling = max(bounds[lane, 0], later[first]), min(bounds[lane, 1], later[last])
        bottom = top = first
        for state in range(begin, lanes[lane, 0]):
            rise, fall = up, down
            if len(tables.table):
                rise, fall = ratchet_rates(tables, day, levels[state])
            lows[state] = low = min(max(levels[state] - min(fall, down), floor), ceiling)
            highs[state] = high = min(max(levels[state] + min(rise, up), floor), ceiling)
            bottoms[state] = bottom = below(later, first, last, bottom, low + near)
            tops[state] = top = below(later, first, last, top, high + near)
            lasts[state] = last
        begin = lanes[lane, 0]
    return _Ranges(lows, highs, bottoms, tops, lasts)
