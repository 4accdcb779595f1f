"""Makes a policy's moves from each path's true level, so that every nomination is feasible.

A level need not be one of the lattice's. When a period opens on a level between two of them, no
lane starts there, so the path is split into shares of the two lanes and nominates their weighted
mean. Period limits are linear, so a mean of feasible schedules is feasible. The shares are joined
again when the period closes. A path that carries an amount between those of two copies into a
chapter is split in the same way, and settles on its true amounts.
"""

from __future__ import annotations

from copy import copy
from typing import NamedTuple

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.deal.deal import Deal
from swingcore.runtime.compiling import kernel
from swingcore.volume.chapters import Chapter, Chapters
from swingcore.volume.lattice import Lattice
from swingcore.volume.moves import Moves, moves_from
from swingcore.volume.spacing import best_rates

_LEAST_SHARE = 1e-9
_NOISE = 1e-4  # of a tolerance: levels this close differ only by floating-point error


class Reading(NamedTuple):
    """For each of the next date's states and each path, Σ weights × table[state, columns]."""

    table: Floats  # (states, any)
    columns: Ints  # (paths, terms)
    weights: Floats  # (paths, terms)

    def in_rows(self) -> Reading:
        """Any other order in memory would have a kernel compiled again."""
        table, weights = np.ascontiguousarray(self.table), np.ascontiguousarray(self.weights)
        return Reading(table, np.ascontiguousarray(self.columns), weights)


class _Shares(NamedTuple):
    """The parts of the paths, in path order. Outside periods each path is one part."""

    paths: Ints
    shares: Floats
    levels: Floats
    states: Ints  # the last state of its lane that is not above the level
    copies: Ints


class Landing(NamedTuple):
    """Where a step has left the paths, as shares of its later boundary's states, in path order."""

    paths: Ints
    states: Ints
    shares: Floats


class Position:
    """The volume state of some paths. Call `move` for each step in turn."""

    def __init__(self, deal: Deal, chapters: Chapters, paths: int) -> None:
        self._chapters, self._falls = chapters, best_rates(deal.limits)[1]
        self.changes = np.zeros(paths)  # of level, in the latest step
        self.settled: Floats | None = None  # (paths, 3) the amounts that it settled, if any
        first = chapters.parts[0]
        self._open(first, np.repeat(first.copies.points, paths, axis=0))
        self._landed = self._parts, first.lattice, 0

    def _open(self, chapter: Chapter, carried: Floats) -> None:
        points, weights = chapter.copies.locate(carried)
        paths, corners = np.ascontiguousarray(np.nonzero(weights > _LEAST_SHARE))
        shares = weights[paths, corners]
        shares /= np.bincount(paths, shares)[paths]
        self._carried, self._levels = carried, np.full(len(carried), chapter.lattice.levels[0])
        copies, states = np.divmod(points[paths, corners], chapter.variant_count)
        self._parts = _Shares(paths, shares, self._levels[paths], states, copies)

    def repeated(self, count: int) -> Position:
        """That many copies of a position's one path, to try several prices on."""
        many, (paths, *rest) = copy(self), self._parts
        numbers = np.repeat(np.arange(count), len(paths))
        many._parts = _Shares(numbers, *(np.tile(column, count) for column in rest))
        many._carried = np.repeat(self._carried, count, axis=0)
        many._levels = np.repeat(self._levels, count)
        return many

    def move(
        self, step: int, gains: Floats, continuation: Reading, also: Reading | None = None
    ) -> Floats:
        """Take the best move by `gains` (2, paths) and `continuation`. Returns `also` after it."""
        chapter = self._chapters.at(step)
        lattice, day = chapter.lattice, step - chapter.first
        parts, listed, runs, starts = _place(lattice, day, self._falls[step], self._parts)
        moves = moves_from(lattice, day, *starts)
        later, read = lattice.levels_on(day + 1), np.zeros(len(self._levels))
        rows, barred = parts.copies * len(later), _ramps(lattice, day + 1)
        also = also or Reading(continuation.table, np.zeros((0, 0), np.int64), np.zeros((0, 0)))
        continuation, also = continuation.in_rows(), also.in_rows()
        self.changes = _choose(moves, listed, gains, continuation, also, barred, parts, rows, read)
        self._parts = _join(later, lattice.tolerance, runs + rows, parts)
        self._landed, self.settled = (self._parts, lattice, day + 1), None
        self._levels += self.changes
        following = self._chapters.at(step + 1)
        if following is not chapter and following.entry is not None:
            states, levels = following.enter(self._parts.states, self._parts.levels)
            self._parts = self._parts._replace(states=states, levels=levels)
        elif step + 1 == chapter.stop:
            self.settled, onward = chapter.clause.settle(self._carried, self._levels)
            if chapter.stop < self._chapters.steps:
                self._open(self._chapters.at(chapter.stop), onward)
        return read

    def landing(self) -> Landing:
        """Of the latest step."""
        (paths, shares, levels, states, copies), lattice, day = self._landed
        later = lattice.levels_on(day)
        beyond, gaps = levels - later[states], np.diff(later, append=-np.inf)[states]
        is_between = (beyond > lattice.tolerance) & (gaps > beyond)
        above = np.divide(beyond, gaps, out=np.zeros(len(gaps)), where=is_between)
        both = shares[:, None] * np.column_stack([1 - above, above])
        parts, sides = np.nonzero(both)
        return Landing(
            paths[parts], (copies * len(later) + states)[parts] + sides, both[parts, sides]
        )


def _ramps(lattice: Lattice, day: int) -> Floats:
    """The slivers of inventory, (steps, 2), over which the lattice ramps each step of a ratchet.

    Their rates are in no contract, so a path keeps out of them.
    """
    tables, rounding = lattice.ratchets, 1e-3 * lattice.tolerance
    if day >= len(tables.table):
        return np.zeros((0, 2))
    levels = tables.levels[tables.starts[tables.table[day]] : tables.starts[tables.table[day] + 1]]
    rows = np.flatnonzero(np.diff(levels) < 1000 * lattice.tolerance)
    return np.column_stack([levels[rows] + rounding, levels[rows + 1] - rounding])


@kernel
def _place(
    lattice: Lattice, day: int, fall: float, parts: _Shares
) -> tuple[_Shares, Ints, Ints, tuple[Floats, Ints, Floats]]:
    """Split the parts that lie between two lanes, and list their levels for `moves_from`.

    Returns the parts, each one's place in that list, where the run of states that it moves into
    starts, and the list. Parts that are on one state share a place.
    """
    now = lattice.levels[lattice.starts[day] : lattice.starts[day + 1]]
    later = lattice.levels[lattice.starts[day + 1] : lattice.starts[day + 2]]
    first_lane, stop_lane = lattice.lane_starts[day], lattice.lane_starts[day + 1]
    known, limits = lattice.lanes[first_lane:stop_lane], lattice.bounds[first_lane:stop_lane]
    # The searches of `moves_from` are linear, so each lane is cut to start just below its moves.
    lane_of, lowest = np.empty(len(now), np.int64), np.empty(len(now), np.int64)
    lane, target = 0, known[0, 1]
    for state in range(len(now)):
        if state == known[lane, 0]:
            lane += 1
            target = known[lane, 1]
        while target + 1 < known[lane, 2] and later[target + 1] < now[state] - fall:
            target += 1
        lane_of[state], lowest[state] = lane, target
    room = 2 * len(parts.paths)
    paths, states, copies = (
        np.empty(room, np.int64),
        np.empty(room, np.int64),
        np.empty(room, np.int64),
    )
    listed, runs = np.empty(room, np.int64), np.empty(room, np.int64)
    shares, levels, place_of = np.empty(room), np.empty(room), np.full(len(now), -1)
    froms, lanes, bounds = np.empty(room), np.empty((room, 3), np.int64), np.empty((room, 2))
    count = places = 0
    for part in range(len(parts.paths)):
        under, level, above = parts.states[part], parts.levels[part], 0.0
        ends_lane = under + 1 < len(now) and lane_of[under + 1] != lane_of[under]
        if ends_lane and level > now[under] + lattice.tolerance and now[under + 1] > level:
            above = (level - now[under]) / (now[under + 1] - now[under])
        for state in range(under, under + 1 + (above > 0)):
            lane, level = lane_of[state], now[state] if above > 0 else level
            paths[count], copies[count] = parts.paths[part], parts.copies[part]
            shares[count] = parts.shares[part] * (above if state > under else 1 - above)
            levels[count], runs[count] = level, known[lane, 1]
            is_on = abs(level - now[state]) < _NOISE * lattice.tolerance
            listed[count] = place_of[state] if is_on and place_of[state] >= 0 else places
            if listed[count] == places:
                place_of[state] = places if is_on else place_of[state]
                froms[places], lanes[places, 0] = level, places + 1
                lanes[places, 1], lanes[places, 2] = lowest[state], known[lane, 2]
                bounds[places, 0], bounds[places, 1] = limits[lane, 0], limits[lane, 1]
                places += 1
            count += 1
    placed = _Shares(paths[:count], shares[:count], levels[:count], states[:count], copies[:count])
    return placed, listed[:count], runs[:count], (froms[:places], lanes[:places], bounds[:places])


@kernel
def _choose(
    moves: Moves,
    listed: Ints,
    gains: Floats,
    continuation: Reading,
    surprise: Reading,
    barred: Floats,
    parts: _Shares,
    rows: Ints,
    control: Floats,
) -> Floats:
    """Make each part's best move, and add the surprise where it lands to `control`.

    `rows` is where each part's copy starts in the readings' tables.
    """
    starts, targets, shares, volumes = moves
    paths, parts_shares, levels, states, _ = parts
    changes = np.zeros(len(control))

    def read(reading: Reading, path: int, state: int, share: float) -> float:
        below = above = 0.0
        for term in range(reading.columns.shape[1]):
            column = np.uint64(reading.columns[path, term])
            below += reading.weights[path, term] * reading.table[np.uint64(state), column]
            if share != 0:
                above += reading.weights[path, term] * reading.table[np.uint64(state + 1), column]
        return below + share * (above - below)

    for part in range(len(paths)):
        path, chosen, best = paths[part], starts[listed[part]], -np.inf
        for move in range(chosen, starts[listed[part] + 1]):
            worth = volumes[move] * gains[int(volumes[move] < 0), path]
            worth += read(continuation, path, rows[part] + targets[move], shares[move])
            for ramp in range(len(barred)):
                if barred[ramp, 0] < levels[part] + volumes[move] < barred[ramp, 1]:
                    worth = -np.inf
            chosen, best = chosen + (move - chosen) * (worth > best), max(best, worth)
        levels[part] += volumes[chosen]
        states[part] = targets[chosen]
        changes[path] += parts_shares[part] * volumes[chosen]
        landed = read(surprise, path, rows[part] + targets[chosen], shares[chosen])
        control[path] += parts_shares[part] * landed
    return changes


@kernel
def _join(later: Floats, tolerance: float, runs: Ints, parts: _Shares) -> _Shares:
    """Join the parts of a path that have moved into the same run of states."""
    paths, shares, levels, states, copies = parts
    count = 0
    for part in range(len(paths)):
        last = count - 1
        if part and paths[part] == paths[last] and runs[part] == runs[part - 1]:
            shares[last] += shares[part]
            levels[last] += (levels[part] - levels[last]) * shares[part] / shares[last]
            state, top = min(states[last], states[part]), max(states[last], states[part])
            while state < top and later[state + 1] <= levels[last] + tolerance:
                state += 1
            states[last] = state
        else:
            paths[count], shares[count] = paths[part], shares[part]
            levels[count], states[count], copies[count] = levels[part], states[part], copies[part]
            count += 1
    return _Shares(paths[:count], shares[:count], levels[:count], states[:count], copies[:count])
