"""Backward induction along paths, which the regression and the dual bound share.

Values are held as (tiles, volume states, TILE), a tile being a few paths side by side, so that one
tile of every state fits the processor's cache.
"""

from __future__ import annotations

import numpy as np

from swingcore.arrays import Floats
from swingcore.deal.deal import Deal
from swingcore.runtime.compiling import kernel
from swingcore.runtime.vectors import (
    WIDTH,
    aligned_zeros,
    between,
    fma,
    larger,
    load,
    splat,
    store,
    where_greater,
)
from swingcore.simulation.paths import Block, Dynamics, Step, Stream, blocks_of
from swingcore.solver.settling import settle
from swingcore.volume.chapters import Chapters
from swingcore.volume.moves import Moves

TILE = 32
BATCHES = 4  # not the number of threads, on which no result may depend


def shared_blocks(dynamics: Dynamics, stream: Stream, paths: int, together: int) -> list[Block]:
    """At least `paths` paths in a few equal batches, each a whole number of tiles."""
    size = -(-paths // (BATCHES * TILE)) * TILE
    return blocks_of(dynamics, stream, BATCHES * size, size, together)


def aligned(*shape: int) -> Floats:
    return aligned_zeros(int(np.prod(shape))).reshape(shape)


def gains_on(deal: Deal, dynamics: Dynamics, step: Step) -> tuple[Floats, Floats]:
    """The gain per unit of a rise and of a fall, (2, paths), and the cash on the step's base."""
    prices = dynamics.prices(step.number, deal.timetable.days_of(step.number), step.states)
    gains, base = deal.step_gains(step.number, prices)
    return gains[[0, -1]], base


def settlement_prices(deal: Deal, dynamics: Dynamics, boundary: int, states: Floats) -> Floats:
    """What each kind of amount is worth on paths that reach `boundary` at `states`, (3, paths)."""
    day = deal.settled_on(boundary)
    return deal.settlement_prices(day, dynamics.prices(boundary, slice(day, day + 1), states))


def path_values(chapters: Chapters, block: Block) -> Floats:
    """Zeros, with room for any boundary's states."""
    return aligned(block.size // TILE, chapters.widest, TILE)


def settle_paths(
    deal: Deal, chapters: Chapters, dynamics: Dynamics, step: Step, values: Floats
) -> None:
    """If a chapter ends with `step`, take `values` back over its settlement, in place."""
    if (number := chapters.closing_at(step.number + 1)) is None:
        return
    settlement = chapters.settlement(number)
    prices = settlement_prices(deal, dynamics, step.number + 1, step.later)
    for tile, out in enumerate(values):
        opening = out[: chapters.at(step.number + 1).starts[1]].copy()
        settle(settlement, prices[:, tile * TILE : (tile + 1) * TILE].copy(), opening, out)


@kernel
def decide(
    moves: Moves, gains: Floats, tile: int, judged: Floats, realised: Floats, out: Floats
) -> None:
    """Choose each state's move by the `judged` later values, and credit it the `realised` ones."""
    starts, targets, shares, volumes = moves
    falls = gains.shape[1]
    for state in range(len(starts) - 1):
        first, stop = starts[state], starts[state + 1]
        for path in range(0, TILE, WIDTH):
            best, earned = splat(-np.inf), splat(0.0)
            for move in range(first, stop):
                at, share, volume = targets[move] * TILE + path, shares[move], volumes[move]
                worth, outcome = load(judged, at), load(realised, at)
                if share != 0:
                    worth = between(worth, load(judged, at + TILE), share)
                    outcome = between(outcome, load(realised, at + TILE), share)
                gain = load(gains, falls * (volume < 0) + tile * TILE + path)
                worth, outcome = fma(splat(volume), gain, worth), fma(splat(volume), gain, outcome)
                earned = where_greater(worth, best, outcome, earned)
                best = larger(worth, best)
            store(out, state * TILE + path, earned)
