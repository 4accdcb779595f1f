"""One step's decision as a function of the spot: the best volume, and where it changes.

On a later day the spot also tells where the rest of the curve stands, so what is left of the
contract is valued at the state that is expected given that spot. That worth may rise faster than
the spot itself, as when tomorrow is more volatile than today, and then the usual rule is reversed.
On the valuation date, and beyond the tree's reach, the curve is held still.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from dataclasses import dataclass
from datetime import date

import numpy as np

from swingcore.arrays import Flags, Floats, Ints
from swingcore.deal.deal import Deal
from swingcore.deal.rights import Rights
from swingcore.plan.plan import Plan
from swingcore.process.gaussian import Prices
from swingcore.results.beside_steps import Stop, stop_beside_step
from swingcore.volume.moves import moves_from

_SCAN = np.linspace(-4.0, 4.0, 161)  # deviations of the spot at which a decision is weighed
_INDIFFERENT = 1e-2  # of the spot's deviation: a smaller advantage may be only the grid's

Trigger = float | None
"""A spot, or None where the limits leave no choice on that side."""


@dataclass(frozen=True)
class Rule:
    """The spots at which the holder does more than it must, on one side.

    It starts or stops at each of the rising `crossings`. If it `acts_below`, it does so below the
    first, or everywhere when there is none.
    """

    crossings: tuple[float, ...]
    acts_below: bool
    is_remote: bool = False  # whether the one crossing is over four deviations from the forward

    def acts_at(self, spot: float) -> bool:
        return self.acts_below != bool(bisect_right(self.crossings, spot) % 2)


@dataclass(frozen=True)
class Decision:
    """`volume` is the best one a day, from `day` to `last_day`, when the spot is their forward.

    A withdrawal is negative. `rise_rule` says where to take or inject more than the least allowed
    (or than the nominal), and `fall_rule` where to withdraw more (or take less than the nominal).

    `rise` and `fall` are their crossings nearest the forward. Usually a buyer takes more above
    `rise` and a seller below it, and a storage injects below `rise` and withdraws above `fall`.
    With no crossing they are infinite, on the side that keeps that true.
    """

    day: date
    forward: float
    volume: float
    rise: Trigger
    fall: Trigger
    rise_rule: Rule | None = None
    fall_rule: Rule | None = None
    last_day: date | None = None
    due: date | None = None  # when it must be nominated
    others: tuple[tuple[date, date, float], ...] = ()  # also due today: first and last day, volume
    stop: Stop | None = None  # if `volume` is held to one side of a ratchet's step


def open_days_of(deal: Deal, step: int) -> Ints:
    days = deal.timetable.days_of(step)
    return np.asarray(np.flatnonzero(deal.is_open[days]) + days.start)


class Scan:
    """Weighs one step's moves along the line of states that the spot points to."""

    def __init__(self, plan: Plan, step: int, later: Floats) -> None:
        """`later` is the step's continuation."""
        deal, tree, timetable = plan.deal, plan.tree, plan.deal.timetable
        self.plan, self.step, self.days = plan, step, timetable.days_of(step)
        self.chapter, when = plan.chapters.at(step), int(timetable.dates[step])
        is_open, deliveries = deal.is_open[self.days], timetable.deliveries[self.days]
        self.open_days = open_days_of(deal, step)
        self.shares = np.ones(1) if deal.shares is None else deal.shares[self.days]
        weights = self.shares if self.shares.any() else is_open / is_open.sum()
        self.slopes = deal.exposure[:, self.days] @ self.shares
        middle = int(deliveries[len(deliveries) // 2])
        (self.deviation,) = plan.process.deviations(np.array([when]), np.array([middle]))
        if (size := tree.sizes[when]) == 1 or self.deviation == 0:
            prices = Prices(np.ones((len(deliveries), 1)))
            self.values = later[:, :size] @ tree.marginals[when, :size, None]
        else:
            states = plan.process.states_along(when, middle, _SCAN)
            prices = plan.process.prices_at(when, deliveries, states)
            nodes, parts = tree.locate(when, states)
            self.values = np.einsum("spc,pc->sp", later[:, nodes], parts)
        self.forward = float(weights @ deal.forwards[self.days])
        self.spots = (weights * deal.forwards[self.days]) @ prices.ratios
        self.gains = deal.step_gains(step, prices)[0]

    def decide(self, level: float, copy: int = 0) -> Decision:
        """At a feasible level of the step's only lane."""
        deal, lattice, day = self.plan.deal, self.chapter.lattice, self.step - self.chapter.first
        lane, later = lattice.lane_starts[day], len(lattice.levels_on(day + 1))
        lanes = np.array([[1, *lattice.lanes[lane, 1:]]])
        moves = moves_from(lattice, day, np.array([level]), lanes, lattice.bounds[lane : lane + 1])
        changes, side = moves.volume, -(moves.volume < 0).astype(np.int64)
        worth = moves.values_after(self.values[copy * later : (copy + 1) * later])
        worth += changes[:, None] * self.gains[side]
        slopes, middle = changes * self.slopes[side], len(self.spots) // 2
        best = int(np.argmax(worth[:, middle] >= worth[:, middle].max() - self.plan.induction.tie))
        rest, allowed = 0, np.ones(len(changes), dtype=bool)  # the first move is the smallest
        if isinstance(rights := deal.carry, Rights):
            allowed = worth[:, middle] > worth[best, middle] - rights.forbidden / 2
            nominal = rights.nominal[self.plan.chapters.number_of(self.step)]
            rest = int(np.argmin(np.where(allowed, np.abs(changes - nominal), np.inf)))
        ways = [allowed & (sign * (changes - changes[rest]) > 0) for sign in (1, -1)]
        rise, fall = self._rules(worth - worth[rest], slopes - slopes[rest], ways)
        is_buyer = self.slopes[0] > 0
        first, last = deal.days[self.open_days[[0, -1]]].tolist()
        share = float(self.shares[self.open_days[0] - self.days.start])
        stop = stop_beside_step(lattice, day, level, changes, best, share)
        volume = sendable(self.plan, int(self.open_days[0]), float(changes[best]) * share)
        return Decision(
            day=first,
            forward=self.forward,
            volume=stop.volume if stop else volume,
            rise=self._nearest(rise, usually_below=not is_buyer),
            fall=self._nearest(fall, usually_below=is_buyer),
            rise_rule=rise,
            fall_rule=fall,
            last_day=last,
            due=self.plan.problem.contract.due_dates(deal.days[self.days])[0].item(),
            stop=stop,
        )

    def _rules(self, edges: Floats, slopes: Floats, ways: list[Flags]) -> list[Rule | None]:
        """`edges` (moves, spots) is each move's advantage over resting, and `slopes` its change per
        unit of spot with the curve held still."""
        spots, noise = self.spots, _INDIFFERENT * self.deviation * self.spots
        if len(spots) == 1:
            evens = spots[0] - edges[slopes != 0, 0] / slopes[slopes != 0]
            ends = [evens.min(initial=spots[0]) - spots[0], evens.max(initial=spots[0]) + spots[0]]
            spots, noise = np.unique([*ends, *evens]), np.zeros(1)
            edges = edges + slopes[:, None] * (spots - self.spots[0])
        rules: list[Rule | None] = []
        for way, other in (ways, ways[::-1]):
            if not way.any():
                rules.append(None)
                continue
            # In units of the spot, a move must beat resting, and the best move the other way.
            margins = (edges[way] / np.abs(slopes[way, None])).max(axis=0)
            if other.any():
                lead = edges[way].max(axis=0) - edges[other].max(axis=0)
                margins = np.minimum(margins, lead / np.abs(slopes[way]).min())
            rules.append(_rule(spots, margins, noise, math.copysign(1, slopes[way][0])))
        return rules

    def _nearest(self, rule: Rule | None, *, usually_below: bool) -> Trigger:
        if rule is None:
            return None
        beyond = math.inf if rule.acts_below == usually_below else -math.inf
        return min(rule.crossings, key=lambda spot: abs(spot - self.forward), default=beyond)


def sendable(plan: Plan, day: int, change: float) -> float:
    """That day's nomination for its change of level, without the noise of a difference of levels.

    Only noise may go: real digits, lost day after day, would put a firm total out of reach.
    """
    deal, limits = plan.deal, plan.deal.limits
    step, share = deal.timetable.step_of[day], 1.0 if deal.shares is None else deal.shares[day]
    base = float(deal.base[day])
    most = limits.up[step] * share if deal.volumes is None else deal.volumes.top[day]
    volume, noise = base + change, 1e-3 * limits.tolerance
    short = round(volume, -math.floor(math.log10(limits.tolerance)))
    usual = (base, float(most), base - float(limits.down[step] * share), short)
    return next((x for x in usual if abs(x - volume) <= noise), volume) + 0.0


def _rule(spots: Floats, margins: Floats, noise: Floats, direction: float) -> Rule:
    """Where `margins` is above 0. With the curve held still it moves by `direction` a unit."""
    acts = margins > 0
    flips = np.flatnonzero(acts[1:] != acts[:-1])
    if len(flips) > 2:
        # Keep one flip between each two spots at which the answer is clearly different.
        clear = np.flatnonzero(np.abs(margins) > noise)
        turns = clear[:-1][acts[clear[1:]] != acts[clear[:-1]]]
        flips, acts = flips[np.searchsorted(flips, turns)], np.append(acts[clear], False)
    elif not len(flips):
        edge, inner = (0, 1) if acts[0] == (direction > 0) else (-1, -2)
        if abs(margins[edge]) < abs(margins[inner]):
            return Rule((float(spots[edge] - margins[edge] * direction),), direction < 0, True)
    share = margins[flips] / (margins[flips] - margins[flips + 1])
    crossings = spots[flips] + share * (spots[flips + 1] - spots[flips])
    return Rule(tuple(crossings.tolist()), bool(acts[0]))
