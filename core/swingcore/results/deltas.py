"""The price's sensitivity to each day's forward."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from swingcore.arrays import Days, Flags, Floats
from swingcore.deal.making import payment_dates
from swingcore.errors import InputError
from swingcore.plan.index_leg import index_deltas
from swingcore.plan.outcome import best_outcome
from swingcore.problem.delivery import require_choice
from swingcore.problem.problem import Problem
from swingcore.problem.schedule import day_range


@dataclass(frozen=True, eq=False)
class Deltas:
    """One entry for each calendar day left, and for any beyond them that an index averages."""

    days: Days
    is_open: Flags  # whether the day's forward bears on the price
    deltas: Floats  # dPrice/dForward
    discount: Floats  # the delta of a forward purchase of one unit, paid as the contract is


def daily_deltas(problem: Problem, to: Literal["curve", "index"] = "curve") -> Deltas:
    """To the gas curve, with the leg of an index on it, or `to` an index's own curve."""
    require_choice("Delta to", to, ("curve", "index"))
    outcome = best_outcome(problem)
    plan, deal, strikes = outcome.plan, outcome.plan.deal, outcome.plan.deal.strikes
    has_own = strikes is not None and strikes.index.own_curve
    if to == "index" and not has_own:
        raise InputError("Delta to is index, but there is no Index curve; leave Delta to out.")
    if strikes is None or (to == "curve" and (has_own or not strikes.index.weight)):
        return Deltas(deal.days, deal.is_priced, outcome.deltas, deal.discount)
    priced, legs = strikes.quoted, index_deltas(plan, outcome.flows)
    if to == "curve":
        priced = np.append(priced, deal.days[deal.is_priced])
        legs = np.append(legs, outcome.deltas[deal.is_priced])
    days = day_range(priced.min().item(), priced.max().item()) if len(priced) else priced
    deltas = np.bincount(np.searchsorted(days, priced), legs, len(days)).astype(np.float64)
    discount = problem.market.discount(payment_dates(problem.contract, days))
    return Deltas(days, np.isin(days, priced), deltas, discount)
