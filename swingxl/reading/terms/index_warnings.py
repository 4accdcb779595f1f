"""Warnings about an indexed strike that can be priced, but is probably not what was meant."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from swingcore import Index, Problem, Swing, show, values_of
from swingxl.reading.terms.labels import term_of

_OF_THE_CURVE = ("Index vol", "Index mean reversion", "Index correlation")
_FAR = 1.6  # an indexed strike is near the market, unless its weight or its adder has slipped
UNIT_SLIP = 6.0  # a price this many times off the curve is more likely in another unit


def index_warnings(terms: Mapping[str, Any], problem: Problem) -> Iterator[str]:
    contract = problem.contract
    index = contract.index if isinstance(contract, Swing) else None
    if index is None:
        for label in [x for x in ("Index fixings", "Index curve") if x in terms]:
            yield f"{label} has no effect without an Index."
    elif isinstance(contract, Swing) and np.size(problem.market.forwards):
        yield from _levels(contract, index, problem)
        if 0 < abs(terms.get("Premium", 0.0)) < np.min(problem.market.forwards):
            yield (
                "Premium is the value that SWING_FAIR_STRIKE solves for, and is not added to the "
                "index; give an adder as Strike."
            )
    if "Index curve" not in terms:
        for label in [x for x in terms if term_of(x).label in _OF_THE_CURVE]:
            yield f"{label} has no effect without an Index curve."


def _levels(swing: Swing, index: Index, problem: Problem) -> Iterator[str]:
    market = problem.market
    gas = float(np.mean(market.forwards))
    quoted = np.ravel(market.forwards if market.index_forwards is None else market.index_forwards)
    fixings = [fixing.value for fixing in market.index_fixings]
    level = float(np.mean(quoted if len(quoted) else fixings or [gas]))
    if far := [x for x in fixings if not 1 / UNIT_SLIP < x / level < UNIT_SLIP]:
        yield (
            f"Index fixings has {show(far[0])}, and the index's forwards are about {level:.4g}; "
            "check that they are in the same unit."
        )
    adder = max(values_of(swing.strike), key=abs)
    strike = adder + index.weight * level
    if not gas / _FAR < strike < gas * _FAR:
        yield (
            f"Strike is added to the index, so the whole strike is about {show(adder)} + "
            f"{show(index.weight)} × {level:.4g} = {strike:.4g}, against a curve of about "
            f"{gas:.4g}; check Strike and Index weight."
        )
    # These two are of the whole strike, and not of the adder.
    if index.cap is not None and (cap := min(values_of(index.cap))) < gas / 2:
        yield f"Strike cap is {show(cap)}, far below the curve, and caps the whole strike."
    if index.floor is not None and (floor := max(values_of(index.floor))) > 2 * gas:
        yield f"Strike floor is {show(floor)}, far above the curve; check its unit."
    elif index.floor is not None and 0 < floor < gas / (2 * UNIT_SLIP):
        yield f"Strike floor is {show(floor)}, far below the curve, and is of the whole strike."
