"""Every strategy on the same paths of the continuous model, from the valuation date on."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from swingcore.arrays import DAY, Flags, Floats
from swingcore.deal.making import deal_of
from swingcore.errors import InputError
from swingcore.plan.budget import MAX_WORK
from swingcore.plan.plan import Plan
from swingcore.problem.problem import Problem
from swingcore.problem.trading import Trading
from swingcore.runtime.cancelling import checkpoint
from swingcore.runtime.memory import MAX_MEMORY
from swingcore.runtime.threads import parallel_map
from swingcore.runtime.vectors import padded
from swingcore.simulation.estimate import Estimate, controlled_mean
from swingcore.simulation.paths import Block, Dynamics, Stream, blocks_of, dynamics_of
from swingcore.simulation.pathwise import TILE, settlement_prices
from swingcore.simulation.policy import follow_policy
from swingcore.simulation.validation import require_memory
from swingcore.simulation.walk import Walk
from swingcore.strategies.deltas import Deltas, Leg, deltas_on_paths, legs_of
from swingcore.strategies.hedging import Hedges
from swingcore.strategies.rolling import Intrinsic, Rolling, intrinsic_of
from swingcore.strategies.waiting import plan_from_today

RANGE = (5, 50, 95)  # percentiles

# Work is counted in forwards priced on one path.
_USUAL_WORK = 2.5e8  # a few seconds
_MAX_WORK = 1e10  # a few minutes
_WORK_OF_A_STEP = 12
_FEWEST_PATHS, _MOST_PATHS = 512, 10_240  # by default
_ROUND = 4 * TILE  # paths come in multiples of this, which four threads can share
_TRADED = 768  # paths at a time at most, so that a year of forwards stays in the processor's cache
_HELD_BYTES = 4e8  # of the deltas and volume states of the paths that are run together


@dataclass(frozen=True)
class Spread:
    """Of one strategy's discounted cash."""

    mean: Estimate
    deviation: float
    percentiles: tuple[float, ...]  # at `RANGE`


class Cash(NamedTuple):
    """Each path's discounted cash under each strategy, with hedges and costs."""

    intrinsic: Floats
    rolling: Floats
    unhedged: Floats
    hedged_once: Floats
    delta_hedged: Floats


def compare_strategies(problem: Problem, trading: Trading) -> list[Spread]:
    """In the order of `Cash`."""
    cash, controls = make_desk(problem, trading).simulate()
    return [
        Spread(
            controlled_mean(row, controls),
            float((row - row[0]).std(ddof=1)),
            tuple(np.percentile(row, RANGE).tolist()),
        )
        for row in cash
    ]


@dataclass(frozen=True, eq=False)
class Desk:
    """Everything that is settled before simulating. The steps of `plan` begin today."""

    plan: Plan
    dynamics: Dynamics
    intrinsic: Intrinsic
    legs: list[Leg]
    trades: Flags  # (dates,)
    half_spread: float
    paths: int

    def simulate(self) -> tuple[Cash, Floats]:
        """The cash, and what each strategy's forward trades make before costs, (3, paths)."""
        held = 8 * self.plan.process.dimension * self.dynamics.steps
        held += int(self.trades.sum()) * (40 + 4 * len(self.legs))
        size = max(int(_HELD_BYTES / held / _ROUND), 1) * _ROUND
        blocks = blocks_of(self.dynamics, Stream.STRATEGIES, self.paths, size)
        rows = np.hstack([self._run(block) for block in blocks])
        return Cash(*rows[:5]), rows[5:]

    def _run(self, block: Block) -> Floats:
        plan, dynamics = self.plan, self.dynamics
        walk, states, landings = Walk(plan.deal, plan.chapters, block), [], {}
        for step in follow_policy(plan, [walk]):
            states.append(walk.step.states)
            if self.trades[dynamics.date(step)] and dynamics.moves_into(step + 1):
                landings[step] = walk.position.landing()
        states.append(walk.step.later)
        deltas = deltas_on_paths(plan, self.legs, states, landings)
        # Equal parts of whole tiles, in turns of four.
        turns = math.ceil(block.size / (4 * _TRADED))
        size = TILE * math.ceil(block.size / (_ROUND * turns))
        parts = [slice(first, first + size) for first in range(0, block.size, size)]
        rows = np.hstack(parallel_map(partial(self._trade, states, deltas), parts))
        locked = self.intrinsic.value - self.half_spread * self.intrinsic.traded
        cash = [np.full(block.size, locked), locked + rows[0], walk.cash, *(walk.cash + rows[1:3])]
        return np.vstack([cash, rows[3:]])

    def _trade(self, states: list[Floats], deltas: dict[int, Deltas], paths: slice) -> Floats:
        """What rolling and the two hedges add on those paths; then their trades before costs."""
        deal, dynamics, intrinsic = self.plan.deal, self.dynamics, self.intrinsic
        count, wait = len(states[0][paths]), dynamics.steps - intrinsic.deal.timetable.steps
        rolling, hedges = Rolling(intrinsic, count), Hedges(deal, self.legs, count)
        closings = (intrinsic.closings + wait).tolist()
        for step in range(dynamics.steps):
            checkpoint()
            days, trades = deal.timetable.days_of(step), self.trades[dynamics.date(step)]
            if dynamics.moves_into(step) or not trades:
                first = days.start
                curve = dynamics.prices(
                    step, slice(first, None) if trades else days, states[step][paths]
                )
                if trades and step and first < len(deal.days):
                    rolling.rebalance(max(step - wait, 0), curve, self.half_spread)
            if step >= wait:
                prices = curve.on(slice(days.start - first, days.stop - first))
                rolling.deliver(step - wait, *deal.step_gains(step, prices))
                hedges.deliver(days, prices)
            if step + 1 in closings:
                settled = settlement_prices(deal, dynamics, step + 1, states[step + 1][paths])
                rolling.settle(closings.index(step + 1), settled)
            if step in deltas:
                later = curve.on(slice(days.stop - first, None))
                hedges.reset(days.stop, later, deltas[step][:, paths])
        gained = np.vstack([rolling.gained, hedges.cash])
        traded = np.vstack([rolling.traded, hedges.traded])
        return np.vstack([gained - self.half_spread * traded, rolling.on_forwards, hedges.cash])


def make_desk(problem: Problem, trading: Trading) -> Desk:
    """Check the problem and lay it out. Whatever is over a budget is refused here."""
    deal, today = deal_of(problem), problem.market.valuation_date
    plan = plan_from_today(problem, deal)
    dynamics, timetable = dynamics_of(problem, plan.deal), plan.deal.timetable
    origin = np.zeros((1, plan.process.dimension))
    legs = legs_of(plan.deal, has_index=dynamics.prices(0, slice(1), origin).strikes is not None)
    _require_room(plan, legs)
    trades = trading.trades_on(np.datetime64(today) + np.arange(timetable.dates[-1]) * DAY)
    intrinsic = intrinsic_of(problem, deal, int(trades.sum()))
    steps = np.searchsorted(timetable.dates, np.flatnonzero(trades))
    work = np.sum(len(deal.days) - timetable.firsts[steps]) + _WORK_OF_A_STEP * timetable.steps
    wait = timetable.steps - deal.timetable.steps
    work += intrinsic.scheduler.work[np.maximum(steps - wait, 0)].sum()
    paths = _paths(problem, trading, float(work))
    return Desk(plan, dynamics, intrinsic, legs, trades, trading.bid_ask / 2, paths)


def _paths(problem: Problem, trading: Trading, work: float) -> int:
    """`Paths`, or as many as take a few seconds. `work` is that of one."""
    most = int(_MAX_WORK / work) // _ROUND * _ROUND
    usual = _FEWEST_PATHS * max(round(_USUAL_WORK / work / _FEWEST_PATHS), 1)
    paths = problem.settings.paths or min(usual, _MOST_PATHS, max(most, _ROUND))
    if paths > most:
        ways = [f"set Paths to {most:,} or fewer"] if most else []
        ways += [] if trading.rebalance == "month" else ["Rebalance less often"]
        raise InputError(
            f"The strategies on {paths:,} Paths are above the limit of work for this contract; "
            f"{', or '.join(ways) or 'shorten it'}."
        )
    return math.ceil(paths / _ROUND) * _ROUND


def _require_room(plan: Plan, legs: list[Leg]) -> None:
    """The deltas take a pass for each leg, and hold all their values at once."""
    require_memory(plan)
    nodes, before = padded(plan.recipe.nodes), np.cumsum(plan.chapters.sizes)
    work = sum(float(before[leg.last_step]) for leg in legs) * nodes * plan.recipe.row_length
    if work > 2 * MAX_WORK or 32 * nodes * plan.chapters.widest * len(legs) > MAX_MEMORY:
        raise InputError(
            f"Hedging {len(legs)} monthly deltas on a tree of {plan.recipe.nodes:,} nodes is above "
            "the limits of work and memory; lower Grid or shorten the contract."
        )
