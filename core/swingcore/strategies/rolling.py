"""Rolling intrinsic: hold a schedule that is sold forward in full, and swap it for a better one.

A schedule that is sold forward earns what it was sold for, whatever prices do next. So a path's
cash is today's intrinsic value, plus the gain of each swap on that day's forwards, less the costs.
What a schedule leaves to be settled on the spot or the strike is sold forward with it.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.deal.banks import Banks
from swingcore.deal.deal import Deal
from swingcore.errors import InputError
from swingcore.plan.carried import coarsen_carried
from swingcore.plan.intrinsic import intrinsic_levels, intrinsic_value
from swingcore.plan.plan import make_plan
from swingcore.problem.problem import Problem
from swingcore.process.gaussian import Prices
from swingcore.runtime.compiling import kernel
from swingcore.simulation.budget import moves_per_state
from swingcore.strategies.best_days import BestDays
from swingcore.strategies.best_moves import BestMoves
from swingcore.strategies.settling import closings_of, settled_by
from swingcore.volume.chapters import SPOT, Chapters

_USUAL_MOVES = 2e8  # in a deal's states, times the dates; beyond them the banks' grid is coarser
_MOST_MOVES = 1e7


class Scheduler(Protocol):
    work: Floats  # (steps + 1,) of one path from each step on, in forwards priced

    def __call__(self, first: int, gains: Floats, prices: Floats, schedules: Floats) -> None:
        """Replace the steps of `schedules` (steps, paths) from `first` on by the best ones.

        `gains` is (sides, those steps, paths), and `prices` (closings, 3, paths). The paths are a
        whole number of tiles.
        """


@dataclass(frozen=True, eq=False)
class Intrinsic:
    """Today's best schedule, and what it takes to find and to trade to another."""

    deal: Deal
    changes: Floats  # (steps,)
    value: float
    closings: Ints  # the boundaries at which cash is settled
    scheduler: Scheduler

    @property
    def sizes(self) -> Floats:
        """The discounted volume that is traded for a unit of each step's change, (sides, steps)."""
        return _by_step(self.deal, np.abs(self.deal.exposure)[:, :, None], 0)[:, :, 0]

    @property
    def traded(self) -> float:
        """The discounted volume that locks today's schedule in."""
        deal, sizes = self.deal, self.sizes
        on_spot = settled_by(deal, self.changes[:, None])[-1, SPOT, 0] / deal.forwards[-1]
        moved = np.abs(self.changes) @ np.where(self.changes > 0, sizes[0], sizes[-1])
        return float(moved + np.abs(deal.base * deal.exposure[0]).sum() + abs(on_spot))

    def settlement_prices(self, first: int, curve: Prices) -> Floats:
        """(closings, 3, paths), from a `curve` that starts on day `first`. Those past are 0."""
        found = np.zeros((len(self.closings), 3, curve.ratios.shape[1]))
        for row, day in enumerate(map(self.deal.settled_on, self.closings.tolist())):
            if day >= first:
                own = curve.on(slice(day - first, day - first + 1))
                found[row] = self.deal.settlement_prices(day, own)
        return found


def intrinsic_of(problem: Problem, deal: Deal, dates: int) -> Intrinsic:
    """It will be rolled on that many `dates`."""
    scheduler: Scheduler
    if deal.volumes is not None and deal.carry is None:
        scheduler = BestDays(deal)
    else:
        scheduler = BestMoves(deal, _states_to_roll_on(problem, deal, dates))
    levels = intrinsic_levels(deal)
    value = intrinsic_value(deal, levels)
    return Intrinsic(deal, np.diff(levels), value, closings_of(deal), scheduler)


def _states_to_roll_on(problem: Problem, deal: Deal, dates: int) -> Chapters:
    def moves(chapters: Chapters) -> float:
        return chapters.states * moves_per_state(chapters)

    if isinstance(deal.carry, Banks):
        affordable = min(_USUAL_MOVES / dates, _MOST_MOVES)
        chapters = coarsen_carried(deal, lambda chapters: moves(chapters) <= affordable)
    else:
        chapters = make_plan(problem, deal, closed=True).chapters
    # A schedule between two lanes would keep the bounds of neither.
    has_lanes = any(part.has_lanes for part in chapters.parts)
    if has_lanes and not chapters.exact:
        raise InputError(
            "Rolling intrinsic cannot be simulated with Shortfall payment, Make-up or "
            "Carry-forward beside these Monthly limits, Period limits or firm totals, or with "
            "Carry-forward against this firm Yearly min; drop those limits, or give them penalties."
        )
    if moves(chapters) > 3 * _MOST_MOVES:
        raise InputError(
            f"Rolling intrinsic on these {chapters.states:,} volume states is above its limit of "
            "memory; shorten the contract, or drop a limit."
        )
    return chapters


class Rolling:
    """The strategy on a block of paths. Call `rebalance` as wanted, and `deliver` every step."""

    def __init__(self, intrinsic: Intrinsic, paths: int) -> None:
        self._intrinsic, self._deal, self._sizes = intrinsic, intrinsic.deal, intrinsic.sizes
        self.schedules = np.tile(intrinsic.changes[:, None], paths)  # (steps, paths)
        self._best, self._amounts = self.schedules.copy(), settled_by(self._deal, self.schedules)
        self.gained, self.traded = np.zeros(paths), np.zeros(paths)  # by the swaps
        today = intrinsic.settlement_prices(0, self._deal.at_forwards)
        sold = self._deal.value_at_forwards(intrinsic.changes) + np.sum(
            self._amounts * today, (0, 1)
        )
        self._undelivered = sold

    @property
    def on_forwards(self) -> Floats:
        """What the forward trades have made, before costs. Its mean is 0 once every step is in."""
        return np.asarray(self._undelivered + self.gained)

    def rebalance(self, step: int, curve: Prices, half_spread: float) -> None:
        """Before `step` is decided. `curve` has its days and all later ones, and the day after."""
        deal, intrinsic = self._deal, self._intrinsic
        first, held, best = int(deal.timetable.firsts[step]), self.schedules, self._best
        gains = _by_step(deal, deal.unit_gains(curve.on(slice(-1)), slice(first, None)), step)
        prices = intrinsic.settlement_prices(first, curve)
        best[step:] = held[step:]
        intrinsic.scheduler(step, gains, prices, best)
        amounts = settled_by(deal, best)
        gained = np.sum((amounts - self._amounts) * prices, axis=(0, 1))
        traded = np.abs(amounts - self._amounts)[-1, SPOT] / deal.forwards[-1]
        swapped = _swap(gains, self._sizes, half_spread, best, held, gained, traded)
        self.gained += gained * swapped
        self.traded += traded * swapped
        self._amounts = np.where(swapped, amounts, self._amounts)

    def deliver(self, step: int, gains: Floats, base: Floats) -> None:
        """With that step's gains (sides, paths), and the cash on its base."""
        changes = self._best[step] = self.schedules[step]
        self._undelivered -= base + changes * np.where(changes > 0, gains[0], gains[-1])

    def settle(self, closing: int, prices: Floats) -> None:
        """With that closing's prices, (3, paths)."""
        self._undelivered -= np.sum(self._amounts[closing] * prices, axis=0)


def _by_step(deal: Deal, daily: Floats, first: int) -> Floats:
    """As `Deal.gains` does, for steps `first` onward. `daily` (any, their days, any) is used up."""
    if deal.shares is None:
        return daily
    daily *= deal.shares[deal.timetable.firsts[first] :, None]
    return deal.timetable.by_step(daily, first)


@kernel
def _swap(
    gains: Floats,
    sizes: Floats,
    half_spread: float,
    best: Floats,
    held: Floats,
    gained: Floats,
    traded: Floats,
) -> Floats:
    """Add up what trading from `held` to `best` gains and trades, and do it where that pays."""
    first, paths = len(held) - gains.shape[1], held.shape[1]
    for step in range(first, len(held)):
        new, old, rises, falls = (
            best[step],
            held[step],
            gains[0, step - first],
            gains[-1, step - first],
        )
        bought, sold = sizes[0, step], sizes[-1, step]
        for path in range(paths):
            rise = max(new[path], 0.0) - max(old[path], 0.0)
            fall = min(new[path], 0.0) - min(old[path], 0.0)
            gained[path] += rise * rises[path] + fall * falls[path]
            traded[path] += abs(rise * bought + fall * sold)
    swapped = np.empty(paths)
    for path in range(paths):
        swapped[path] = gained[path] > half_spread * traded[path]
    for step in range(first, len(held)):
        new, old = best[step], held[step]
        for path in range(paths):
            old[path] = new[path] if swapped[path] else old[path]
    return swapped
