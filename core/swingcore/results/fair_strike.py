"""The strike at which a swing is worth a given premium."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from swingcore.deal.deal import Deal
from swingcore.deal.making import deal_of
from swingcore.errors import InputError, require_finite, show
from swingcore.plan.outcome import outcome_of
from swingcore.plan.plan import make_plan
from swingcore.plan.sharing import shared
from swingcore.problem.contracts import Swing
from swingcore.problem.problem import Problem
from swingcore.volume.limits import rise_range


def fair_strike(problem: Problem, premium: float = 0.0) -> float:
    """One strike for every day, or one adder to an index, in place of the contract's.

    The price is monotone in the strike and, without a cap or a floor, convex. So Newton's method
    converges, and a step that would leave the bracket found so far only has to halve it instead.
    """
    contract = problem.contract
    if not isinstance(contract, Swing):
        raise InputError("A storage has no strike; its fair fee is its price, from SWING_PRICE.")
    require_finite("Premium", premium)
    unstruck = replace(problem, contract=replace(contract, strike=0.0))
    return shared(("fair strike", premium), unstruck, lambda: _solve(unstruck, contract, premium))


def _solve(problem: Problem, contract: Swing, premium: float) -> float:
    deal = deal_of(problem)
    _require_reachable(deal, contract, premium)
    plan = make_plan(problem, deal)
    level, low, high = float(deal.forwards.mean()), -math.inf, math.inf
    strike = level
    if deal.strikes is not None:
        strike -= deal.strikes.index.weight * float(deal.strikes.means.mean())
    for turn in range(200):
        outcome = outcome_of(plan.repriced(deal.with_strike(strike)))
        slope = outcome.strike_sensitivity
        is_low = (outcome.price > premium) == (contract.right == "buy")
        low, high = (strike, high) if is_low else (low, strike)
        # Where nothing is taken, or the strike is held at a limit, the slope says nothing.
        step = (premium - outcome.price) / slope if abs(slope) > deal.limits.tolerance else math.nan
        if abs(step) <= 1e-9 * (level + abs(strike)):
            return strike + step
        if high - low <= 1e-9 * level:
            return strike
        if low < strike + step < high:
            strike += step
        elif math.isfinite(high - low):
            strike = (low + high) / 2
        else:
            _require_unclipped(deal.with_strike(strike), outcome.price, premium, is_low=is_low)
            strike += (1 if is_low else -1) * level * 2**turn
    raise InputError(
        f"No strike makes the contract worth the Premium of {show(premium)}; change it."
    )


def _require_unclipped(deal: Deal, value: float, premium: float, *, is_low: bool) -> None:
    if deal.strikes is not None:
        label, limits = ("cap", deal.strikes.caps) if is_low else ("floor", deal.strikes.floors)
        if np.allclose(deal.costs[0], limits, rtol=1e-9, atol=0):
            raise InputError(
                f"Even at Strike {label} on every day the contract is worth {show(value)}, so no "
                f"adder makes it worth the Premium of {show(premium)}; change one."
            )


def _require_reachable(deal: Deal, swing: Swing, premium: float) -> None:
    limits = deal.limits
    least, most = rise_range(0, limits.days, limits.windows, limits.up)
    least, most = max(least, limits.floor[-1]), min(most, limits.ceiling[-1])
    if deal.base.any() or deal.carry is not None or least > limits.tolerance:
        return
    if most <= limits.tolerance:
        raise InputError("No volume is left to take, so the strike changes nothing; check Taken.")
    unused = 0.0 - float(deal.penalty.cost(np.zeros(1))[0])
    if premium <= unused:
        raise InputError(
            f"The holder need not {swing.right} anything, so no strike makes the contract worth "
            f"less than {show(unused)}; set Premium above that, or add a firm minimum."
        )
