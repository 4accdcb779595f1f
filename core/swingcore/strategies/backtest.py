"""What the tree's nominations would have earned on a history, beside two other schedules."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from swingcore.arrays import DAY, Days, Flags, Floats
from swingcore.deal.banks import Banks
from swingcore.deal.deal import Deal
from swingcore.deal.making import deal_of
from swingcore.errors import InputError
from swingcore.plan.intrinsic import intrinsic_levels
from swingcore.problem.contracts import Swing
from swingcore.problem.problem import Problem
from swingcore.process.gaussian import Prices
from swingcore.strategies.replay import replay
from swingcore.strategies.settling import closings_of, settled_by
from swingcore.strategies.waiting import plan_from_today

_SHORT_GAP = 7 * DAY


@dataclass(frozen=True, eq=False)
class Backtest:
    """One entry for each of the contract's calendar days, as far as the history goes.

    Cash is discounted to the valuation date, and a day bears what is settled at its end.
    """

    days: Days
    is_open: Flags
    spots: Floats
    priced_on: Days  # the history's day that gave the spot; NaT where the forward stands in
    volumes: Floats  # a storage's are changes of inventory
    cumulative: Floats  # the total so far, or the inventory
    cash: Floats
    intrinsic: Floats  # the cash of today's best schedule, at the same spots
    hindsight: Floats  # that of the schedule which makes the most of these days
    triggers: Floats  # (2, days) for a rise and for a fall; NaN for none, or if not asked for
    lacks_final_spot: bool  # whether the last day's spot stood in for that of the day after
    is_first_blind: bool  # whether a nomination was due after today with no spot yet to go on


def backtest(
    problem: Problem,
    days: Days,
    spots: Floats,
    earlier: Floats | None = None,
    *,
    with_triggers: bool = False,
) -> Backtest:
    """`days` rise, and `spots` are their prices. A day with none takes the last before it.

    `earlier` has today's forwards for as many days as are known just before the first delivery.
    With them, the spots of those days tell of the state too.
    """
    if isinstance(problem.contract, Swing) and problem.contract.index is not None:
        raise InputError(
            "Index cannot be backtested, as a history of spots does not say where the index fixed; "
            "clear Index, and give the strikes that came to pass as a schedule."
        )
    if len(spots) != len(days) or (days[1:] <= days[:-1]).any() or not np.isfinite(spots).all():
        raise InputError("The history needs one price for each day, in order of date.")
    deal, today = deal_of(problem), problem.market.valuation_date
    plan, count = plan_from_today(problem, deal), _days_covered(deal, days)
    dates = np.datetime64(today) + np.arange(plan.deal.timetable.dates[-1] + 1) * DAY
    wait, latest = plan.deal.timetable.lead, np.searchsorted(days, dates, side="right") - 1
    known = np.where(latest >= 0, spots[latest], np.nan)
    forwards = np.full(len(dates) - 1, np.nan)
    forwards[wait:] = np.where(deal.is_open, deal.forwards, np.nan)
    if earlier is not None and len(earlier):
        forwards[wait - len(earlier) : wait] = earlier
        forwards[:wait][(dates - days[latest])[:wait] > _SHORT_GAP] = np.nan
    ratios = (known[:-1] / forwards)[: wait + count]
    changes, triggers = replay(plan, ratios, with_triggers=with_triggers)
    idle = plan.deal.timetable.steps - deal.timetable.steps
    changes, triggers = changes[idle:], triggers[:, idle:]

    every = np.append(deal.forwards, deal.forwards[-1])
    realised = np.where(latest[wait:] >= 0, known[wait:], every)
    schedules = [changes, np.diff(intrinsic_levels(deal)), _hindsight(deal, realised, count)]
    volumes, cash = _earned(deal, np.column_stack(schedules), Prices((realised / every)[:, None]))
    volumes, cash = volumes[:count, 0], cash[:count]
    # Where the best schedule is found on a lattice, one of the others may beat it by a hair.
    best = 2 - int(np.argmax(cash.sum(axis=0)[::-1]))
    first_due = plan.deal.timetable.decided[np.flatnonzero(deal.is_open)[0]]
    return Backtest(
        days=deal.days[:count],
        is_open=deal.is_open[:count],
        spots=realised[:count],
        priced_on=np.where(latest >= 0, days[latest], np.datetime64("NaT", "D"))[wait:][:count],
        volumes=volumes,
        cumulative=deal.taken + deal.limits.opening[0] + np.cumsum(volumes),
        cash=cash[:, 0],
        intrinsic=cash[:, 1],
        hindsight=cash[:, best],
        triggers=deal.timetable.by_day(triggers)[:, :count],
        lacks_final_spot=deal.penalty.on_spot and count == len(deal.days) and dates[-1] not in days,
        is_first_blind=bool(0 < first_due < wait and np.isnan(ratios[: first_due + 1]).all()),
    )


def _days_covered(deal: Deal, days: Days) -> int:
    """How many of the deal's days the history reaches."""
    first, last = deal.days[deal.is_open][[0, -1]]
    if not np.any((first <= days) & (days <= last)):
        raise InputError(
            f"The history has no price for a delivery day from {first} to {last}; give the spots "
            "of those days, or move the contract and the Valuation date back."
        )
    if days[0] > first + _SHORT_GAP:
        raise InputError(
            f"The history has no price until {days[0]}, but delivery is from {first}; give "
            "the spots from that day, or a later Valuation date."
        )
    if days[-1] >= last:
        return len(deal.days)
    return int(np.searchsorted(deal.days, days[-1], "right"))


def _hindsight(deal: Deal, spots: Floats, count: int) -> Floats:
    """The changes that make the most of the first `count` days. `spots` has the day after too."""
    penalty, carry = deal.penalty, deal.carry
    scale = spots[-1] / deal.forwards[-1] if penalty.on_spot else 1.0
    if isinstance(carry, Banks):
        carry = replace(carry, discount=carry.discount * (carry.stops <= count))
    known = replace(
        deal,
        forwards=spots[:-1],
        exposure=deal.exposure * (np.arange(len(deal.days)) < count),
        penalty=penalty.scaled(scale * (count == len(deal.days))),
        carry=carry,
    )
    return np.diff(intrinsic_levels(known))


def _earned(deal: Deal, schedules: Floats, prices: Prices) -> tuple[Floats, Floats]:
    """The volumes and the cash, each (days, schedules), from changes (steps, schedules)."""
    gains, moved = deal.unit_gains(prices.on(slice(-1))), deal.volumes_for(schedules[None])[0]
    cash = moved * np.where(moved > 0, gains[0], gains[-1]) + deal.base[:, None] * gains[0]
    for closing, amounts in zip(closings_of(deal), settled_by(deal, schedules), strict=True):
        day = deal.settled_on(int(closing))
        worth = deal.settlement_prices(day, prices.on(slice(day, day + 1)))
        cash[min(day, len(cash) - 1)] += (amounts * worth).sum(axis=0)
    return moved + deal.base[:, None], cash
