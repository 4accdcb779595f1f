"""Transition weights between consecutive dates, and the conditional expectation they give.

Rows are stored eight at a time: a block lists the next date's nodes that any of its eight rows
reaches, with eight weights for each. Values are stored as [volume state, node], flat, with
`stride` nodes to a state, so one vector operation serves eight nodes.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from swingcore.arrays import Floats, Ints
from swingcore.runtime.compiling import inlined, kernel
from swingcore.runtime.vectors import (
    WIDTH,
    aligned_zeros,
    fma,
    lane_sum,
    load,
    splat,
    splat_at,
    store,
)
from swingcore.trees.factors import Factors, apply_factors
from swingcore.trees.outer import mix
from swingcore.trees.stages import GROUP, apply_stage, stages_of

Columns = NDArray[np.int32]
Blocks = tuple[Ints, Ints, Columns, Floats]  # a step: where entries begin and stop, and their data

SPARE_STATES = GROUP - 1  # how far `expect` and `spread` may run past the last state
_TILE = 48  # states that stay in the first-level cache while every block passes over them


class Links(NamedTuple):
    """The steps from dates `first`, `first` + 1, … to the date after each."""

    first: int
    blocks: Ints  # (steps + 1,) where each step's blocks start
    entries: Ints  # (blocks + 1,) where each block's entries start
    columns: Columns  # (entries,) rising within a block
    weights: Floats  # (entries × 8,)
    # On a product grid the blocks move along the last axis only. See `stages` for the others.
    shape: Ints = np.zeros(0, np.int64)  # (axes,)
    leading: Floats = np.zeros((0, 0))  # (steps, ·) the matrices of each step's stages
    # An independent axis that varies slowest. See `outer`. All the rest describes one of its nodes.
    outer: Floats = np.zeros((0, 1, 1))  # (any, size, size) the step from a date, in rotation
    # With these the steps are as in `factors`: `blocks` counts them, and an entry has one weight.
    factors: Ints = np.zeros((0, 5), np.int64)
    # Where steps repeat, each is stored once. This is then the step that serves each date.
    served_by: Ints = np.zeros(0, np.int64)

    @property
    def stop(self) -> int:
        return self.first + (len(self.served_by) or len(self.blocks) - 1)

    @property
    def weights_a_step(self) -> float:
        return len(self.weights) / (len(self.blocks) - 1)

    @property
    def nbytes(self) -> int:
        return self.blocks.nbytes + self.entries.nbytes + self.columns.nbytes + self.weights.nbytes


def pack(matrix: Floats) -> Links:
    """One step, or a slice of its rows, from a (nodes, next nodes) matrix. Zeros are left out."""
    rows = np.pad(matrix, ((0, -len(matrix) % WIDTH), (0, 0)))
    grouped = rows.reshape(-1, WIDTH, matrix.shape[1]).transpose(0, 2, 1)
    reached = grouped.any(axis=2)
    blocks = np.array([0, len(grouped)], np.int64)
    entries = np.append(0, reached.sum(axis=1)).cumsum(dtype=np.int64)
    columns = np.nonzero(reached)[1].astype(np.int32)
    return Links(0, blocks, entries, columns, grouped[reached].ravel())


def join(steps: Sequence[Sequence[Links]], first: int = 0) -> Links:
    """One run of steps, from the packed slices of each."""
    parts = [part for step in steps for part in step]
    blocks = np.cumsum([0, *(sum(part.blocks[-1] for part in step) for step in steps)])
    entries = np.concatenate([[0], *(np.diff(part.entries) for part in parts)]).cumsum()
    weights = aligned_zeros(sum(len(part.weights) for part in parts))
    np.concatenate([part.weights for part in parts], out=weights)
    return Links(first, blocks, entries, np.concatenate([part.columns for part in parts]), weights)


@inlined
def block_range(links: Links, date: int) -> tuple[int, int]:
    """The first block of the step from `date`, and the one after its last."""
    step = links.served_by[date - links.first] if len(links.served_by) else date - links.first
    return links.blocks[step], links.blocks[step + 1]


@kernel
def expect(links: Links, date: int, values: Floats, states: int, stride: int, out: Floats) -> None:
    """out[s, i] = Σⱼ weight(i, j) values[s, j]."""
    size = links.outer.shape[1]
    _expect(links, date, values, states * size, stride // size, out)
    if len(links.outer):
        mix(links.outer[date % len(links.outer)], False, states, stride, out)


@kernel
def spread(links: Links, date: int, mass: Floats, states: int, stride: int, out: Floats) -> None:
    """out[s, j] = Σᵢ mass[s, i] weight(i, j): `expect` on the transposed step."""
    size = links.outer.shape[1]
    _spread(links, date, mass, states * size, stride // size, out)
    if len(links.outer):
        mix(links.outer[date % len(links.outer)], True, states, stride, out)


@kernel
def _expect(links: Links, date: int, values: Floats, states: int, stride: int, out: Floats) -> None:
    if len(links.factors):
        _by_factors(links, date, np.bool_(False), values, states, stride, out)
        return
    blocks = _blocks_of(links, date)
    if len(links.shape) < 2:
        _apply(blocks, values, states, stride, out)
    else:
        stages = stages_of(links.shape, links.leading[date - links.first], False)
        one, other = _buffers(stride)
        for state in range(0, states, GROUP):
            source = values[state * stride :]
            for axis in range(len(links.shape) - 1):
                apply_stage(stages, axis, source, stride, one)
                source, one, other = one, other, one
            _apply(blocks, source, min(GROUP, states - state), stride, out[state * stride :])


@kernel
def _spread(links: Links, date: int, mass: Floats, states: int, stride: int, out: Floats) -> None:
    if len(links.factors):
        _by_factors(links, date, np.bool_(True), mass, states, stride, out)
        return
    blocks = _transpose(_blocks_of(links, date), stride)
    if len(links.shape) < 2:
        _apply(blocks, mass, states, stride, out)
    else:
        stages = stages_of(links.shape, links.leading[date - links.first], True)
        one, other = _buffers(stride)
        for state in range(0, states, GROUP):
            _apply(blocks, mass[state * stride :], min(GROUP, states - state), stride, one)
            for axis in range(len(links.shape) - 2, -1, -1):
                apply_stage(stages, axis, one, stride, other if axis else out[state * stride :])
                one, other = other, one


@inlined
def _by_factors(
    links: Links,
    date: int,
    transposed: np.bool_,
    values: Floats,
    states: int,
    stride: int,
    out: Floats,
) -> None:
    first, stop = block_range(links, date)
    factors = Factors(links.factors[first:stop], links.entries, links.columns, links.weights)
    apply_factors(factors, bool(transposed), values, states, stride, out)


@kernel
def scratch(count: int) -> Floats:
    """Memory that starts on a cache line, and holds anything."""
    raw = np.empty(count + WIDTH)
    skip = -np.int64(raw.ctypes.data) % (8 * WIDTH) // 8
    return raw[skip : skip + count]


@inlined
def _buffers(stride: int) -> tuple[Floats, Floats]:
    both = scratch(2 * GROUP * stride)
    return both[: GROUP * stride], both[GROUP * stride :]


@inlined
def _blocks_of(links: Links, date: int) -> Blocks:
    (first, stop), entries = block_range(links, date), links.entries
    return entries[first:stop], entries[first + 1 : stop + 1], links.columns, links.weights


@kernel
def _apply(blocks: Blocks, values: Floats, states: int, stride: int, out: Floats) -> None:
    begins, stops, columns, weights = blocks
    for tile in range(0, states, _TILE):
        for block in range(len(begins)):
            begin, end = np.uint64(begins[block]), np.uint64(stops[block])
            for state in range(tile, min(tile + _TILE, states), GROUP):
                row = state * stride
                a = b = c = d = e = f = splat(0.0)
                for entry in range(begin, end):
                    weight = load(weights, np.int64(entry) * WIDTH)
                    at = row + columns[entry]
                    a = fma(weight, splat_at(values, at), a)
                    b = fma(weight, splat_at(values, at + stride), b)
                    c = fma(weight, splat_at(values, at + 2 * stride), c)
                    d = fma(weight, splat_at(values, at + 3 * stride), d)
                    e = fma(weight, splat_at(values, at + 4 * stride), e)
                    f = fma(weight, splat_at(values, at + 5 * stride), f)
                at = row + block * WIDTH
                store(out, at, a)
                store(out, at + stride, b)
                store(out, at + 2 * stride, c)
                store(out, at + 3 * stride, d)
                store(out, at + 4 * stride, e)
                store(out, at + 5 * stride, f)


@kernel
def _transpose(blocks: Blocks, stride: int) -> Blocks:
    """One step's blocks, with the two dates changing places."""
    begins, stops, columns, weights = blocks
    # Eight rows and eight columns make a square. Count the squares in each group of columns.
    starts = np.zeros(stride // WIDTH + 1, np.int64)
    for block in range(len(begins)):
        previous = -1
        for entry in range(begins[block], stops[block]):
            group = columns[entry] // WIDTH
            starts[group + 1] += WIDTH * (group != previous)
            previous = group
    starts = np.cumsum(starts)
    ends, rows = starts.copy(), np.empty(starts[-1], np.int32)
    flipped, square = scratch(starts[-1] * WIDTH), scratch((WIDTH + 1) * WIDTH)
    for block in range(len(begins)):
        entry = begins[block]
        while entry < stops[block]:
            group, sizes = columns[entry] // WIDTH, splat(0.0)
            for place in range(WIDTH):
                weight = splat(0.0)
                if entry < stops[block] and columns[entry] == group * WIDTH + place:
                    weight = load(weights, entry * WIDTH)
                    entry += 1
                store(square, place * WIDTH, weight)
                sizes = fma(weight, weight, sizes)
            store(square, WIDTH * WIDTH, sizes)
            end = ends[group]
            for row in range(WIDTH):
                if square[WIDTH * WIDTH + row] != 0:
                    rows[end] = block * WIDTH + row
                    for place in range(WIDTH):
                        flipped[np.uint64(end * WIDTH + place)] = square[place * WIDTH + row]
                    end += 1
            ends[group] = end
    return starts[:-1], ends[:-1], rows, flipped


@kernel
def carry_marginals(links: Links, marginals: Floats) -> None:
    """Fill marginals[date + 1] from marginals[date], for each step of `links`. Rows start at 0."""
    for date in range(links.first, links.first + (len(links.served_by) or len(links.blocks) - 1)):
        first, stop = block_range(links, date)
        for block in range(first, stop):
            chances = load(marginals, date * marginals.shape[1] + (block - first) * WIDTH)
            for entry in range(links.entries[block], links.entries[block + 1]):
                shares = fma(chances, load(links.weights, entry * WIDTH), splat(0.0))
                marginals[date + 1, links.columns[entry]] += lane_sum(shares)
