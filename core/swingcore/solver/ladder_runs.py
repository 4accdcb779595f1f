"""The backward pass over a run of steps on a ladder:

    V(k, s) = max(C(k, s), C(k, s + 1) + volume × gain(k))

On a tree of one axis, a vector of nodes is half zeros, since each row reaches only its neighbours.
So the values are turned to [node, state] for a run of such steps. A vector of states then needs
only its own row's weights, and is decided while it is still in a register. Every digit is that of
`ladder`, in about two thirds of the time.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.runtime.borrowing import borrowed
from swingcore.runtime.compiling import inlined, kernel
from swingcore.runtime.vectors import (
    WIDTH,
    fma,
    lagged,
    larger,
    load,
    splat,
    splat_at,
    store,
    where_equal,
)
from swingcore.solver.steps import Steps
from swingcore.trees.links import Links, block_range, scratch
from swingcore.volume.lattice import Lattice
from swingcore.volume.moves import ladder_rung

_FEWEST_STEPS = 6  # that repay turning the values and turning them back
_TILE = 3 * WIDTH  # states that are worked on at a time, for two nodes
_BARRED = -1e300  # the value above the top state; finite, since some of its weights are 0


@kernel
def climb(
    links: Links, lattice: Lattice, steps: Steps, first: int, cone: Ints, later: Floats, out: Floats
) -> bool:
    """Fill the cone's first states of `out` from its last of `later`, if it is such a run."""
    links, lattice, steps = borrowed((links, lattice, steps))
    days, sizes = len(cone) - 1, cone[:, 1] - cone[:, 0]
    dates = steps.dates[steps.first + first :]
    if days < _FEWEST_STEPS or dates[days] - dates[0] < days or not _is_plain(links):
        return False
    rungs = np.empty(days, np.int64)
    for place in range(days):
        rung = ladder_rung(lattice, first + place)
        rungs[place] = rung + cone[place, 0] - cone[place + 1, 0]
        if rung < -1 or not -1 <= rungs[place] <= 0:
            return False
    # A row has one vector to spare before its states, and another after its last tile.
    stride, line = out.shape[1], (sizes.max() // _TILE + 1) * _TILE + 2 * WIDTH
    tables, spans = scratch(2 * stride * line), scratch(2 * WIDTH)
    tables[:] = 0.0
    one, other = tables[WIDTH:], tables[stride * line + WIDTH :]
    for state in range(sizes[-1]):
        for node in range(steps.sizes[dates[days]]):
            one[node * line + state] = later[cone[-1, 0] + state, node]
    for place in range(days - 1, -1, -1):
        one[sizes[place + 1] :: line][:stride] = _BARRED
        day, gains = first + place, steps.gains[0, steps.first + first + place]
        shape = (steps.sizes[dates[place]], line, sizes[place], rungs[place])
        _step(links, dates[place], shape, lattice.up[day], gains, one, other, spans)
        one, other = other, one
    for state in range(sizes[0]):
        for node in range(steps.sizes[dates[0]]):
            out[cone[0, 0] + state, node] = one[node * line + state]
    return True


@inlined
def _is_plain(links: Links) -> bool:
    return len(links.shape) < 2 and not len(links.outer) and not len(links.factors)


@kernel
def _step(
    links: Links,
    date: int,
    shape: tuple[int, int, int, int],
    up: float,
    gains: Floats,
    later: Floats,
    out: Floats,
    spans: Floats,
) -> None:
    """One day. Place s of a tile is the state that stays on s − 1 of `later`, or rises to s."""
    nodes, line, states, rung = shape
    weights, columns, volume = links.weights, links.columns, splat(up or 1.0)
    for node in range(0, nodes, 2):
        lane = node % WIDTH
        if not lane:
            _find_spans(links, block_range(links, date)[0] + node // WIDTH, spans)
        begin = np.uint64(np.int64(min(spans[lane], spans[lane + 1])))
        end = np.uint64(np.int64(max(spans[WIDTH + lane], spans[WIDTH + lane + 1])))
        upper = splat_at(gains, node) if up else splat(-np.inf)
        lower = splat_at(gains, node + 1) if up else splat(-np.inf)
        before = beneath = splat(-np.inf)
        for tile in range(0, states + rung + 1, _TILE):
            a = b = c = d = e = f = splat(0.0)
            for entry in range(begin, end):
                at, place = columns[entry] * line + tile, np.int64(entry) * WIDTH + lane
                one, two = splat_at(weights, place), splat_at(weights, place + 1)
                value = load(later, at)
                a, d = fma(one, value, a), fma(two, value, d)
                value = load(later, at + WIDTH)
                b, e = fma(one, value, b), fma(two, value, e)
                value = load(later, at + 2 * WIDTH)
                c, f = fma(one, value, c), fma(two, value, f)
            at = node * line + tile - rung - 1
            _decide(before, a, b, c, volume, upper, out, at)
            _decide(beneath, d, e, f, volume, lower, out, at + line)
            before, beneath = c, f


@inlined
def _decide(before: Any, a: Any, b: Any, c: Any, up: Any, gain: Any, out: Floats, at: int) -> None:
    store(out, at, larger(fma(up, gain, a), lagged(before, a)))
    store(out, at + WIDTH, larger(fma(up, gain, b), lagged(a, b)))
    store(out, at + 2 * WIDTH, larger(fma(up, gain, c), lagged(b, c)))


@inlined
def _find_spans(links: Links, block: int, spans: Floats) -> None:
    """Each of the block's rows' first entry that is not 0, and then the one after each last."""
    begin, end, zero = links.entries[block], links.entries[block + 1], splat(0.0)
    firsts, stops = splat(end), splat(begin)
    for entry in range(begin, end):
        stops = where_equal(load(links.weights, entry * WIDTH), zero, stops, splat(entry + 1))
        back = begin + end - 1 - entry
        firsts = where_equal(load(links.weights, back * WIDTH), zero, firsts, splat(back))
    store(spans, 0, firsts)
    store(spans, WIDTH, stops)
