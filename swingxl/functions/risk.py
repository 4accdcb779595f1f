"""Sensitivities, and the hedge."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

import swingcore
from swingcore import Slope, Storage, correlation_label, factor_label
from swingxl.buckets import buckets
from swingxl.cells import Table
from swingxl.declarations import worksheet_function
from swingxl.reading.request import read_request
from swingxl.reading.terms.conversion import shares_of_the_strike

_SIDES = {1: "per 1, for a rise", -1: "per 1, for a fall, as it cannot rise", 0: "no such limit"}


@worksheet_function()
def SWING_GREEKS(curve: object, contract: object, model: object, *pairs: object) -> Table:
    """The price's sensitivity to the curve, the model, the rate, time, the strike and the limits.

    Rows of name, value and unit: `Delta` and `Gamma` (a parallel shift of 1), `Vega`, `Vega 2`, …
    (per 0.01), `Mean reversion`, … (per 1), `Correlation`, … (per 0.01), `Rho` (per 0.0001),
    `Theta`, `Strike`, `Total min` and `Total max` (per 1). Then, for the terms that the model has:
    `Long-term vega`, `Seasonal vega`, `Spike rate`, `Spike size`, `Spike reversion`, `Index vega`,
    `Index mean reversion` and `Index correlation`, …

    Gamma holds today's nomination still, since a spot that is known adds a kink and no curvature.
    Theta is tomorrow's price on today's curve, plus the cash of today's nomination and of what
    today's end settles, less today's price. The price has kinks in the total limits, so those two
    rows are for a rise, or for a fall where a rise is infeasible; the unit says which. A row with
    no meaning is `#N/A`, with the reason in place of its unit.
    """
    request = read_request(curve, contract, model, pairs)
    found = swingcore.greeks(request.problem)
    lacking = "a storage has none" if isinstance(request.problem.contract, Storage) else ""
    held = ", with the penalties held" if shares_of_the_strike(request.written) else ""

    def limit(name: str, slope: Slope) -> tuple[str, float, str]:
        return name, slope.value, _SIDES[slope.side]

    rows = [
        ("Delta", found.delta, "per 1 on the whole curve"),
        ("Gamma", found.gamma, "per 1 on the whole curve, squared"),
        *((factor_label("Vega", i), x, "per 0.01") for i, x in enumerate(found.vegas)),
        *((factor_label("Mean reversion", i), x, "per 1") for i, x in enumerate(found.reversions)),
        *((correlation_label(*pair), x, "per 0.01") for pair, x in found.correlations.items()),
        ("Rho", found.rho, "per 0.0001"),
        ("Theta", found.theta, "per day"),
        ("Strike", found.strike, f"per 1{held}"),
        limit("Total min", found.total_min),
        limit("Total max", found.total_max),
    ]
    for label, (value, unit) in found.others.items():
        rows.append((label.replace(" vol", " vega"), value, f"per {unit:g}"))
    return [
        [name, value + 0.0, lacking or "it cannot be moved" if math.isnan(value) else unit]
        for name, value, unit in rows
    ]


@worksheet_function()
def SWING_DELTAS(curve: object, contract: object, model: object, *pairs: object) -> Table:
    """The delta to each part of the curve, and the forward volume that offsets it.

    A header `Start, End, Delta, Hedge volume`, then a row for each `Bucket` that has an open day.
    Delta is the change of price when that bucket's forwards rise by 1. The hedge is a total volume,
    spread evenly over the bucket's open days and paid as the contract is; a negative one is a sale.

    With a `Curve shape` or `Weekend shape`, `Bucket` `quote` has a row for each quote that moves
    the price, even one outside the contract. Delta is then to that quote with the others held, and
    the hedge is spread over all of its days.

    An `Index` on the gas curve is in the deltas, with the days of its months that the contract
    leaves out. `Delta to` `index` gives the deltas to `Index curve`, on the days that it fixes
    from.
    """
    request = read_request(curve, contract, model, pairs)
    found = swingcore.daily_deltas(request.problem, request.delta_to)
    table: Table = [["Start", "End", "Delta", "Hedge volume"]]
    if not len(found.days):
        return table
    if request.delta_to == "index" or found.is_open.sum() > len(request.reading.days):
        request = replace(request, reading=request.index_reading or request.reading)
    if request.bucket == "quote" and request.reading.quote_deltas:
        contract, market = request.problem.contract, request.problem.market
        for quote, delta in request.reading.quote_deltas(found.deltas[found.is_open]):
            paid = swingcore.payment_dates(contract, swingcore.day_range(quote.start, quote.end))
            hedge = 0.0 - delta / float(market.discount(paid).mean())
            table.append([quote.start, quote.end, delta + 0.0, hedge])
        return table
    rows = buckets(request, found.days, found.is_open)
    daily = [found.deltas, found.discount * found.is_open, found.is_open]
    sums = np.add.reduceat(daily, [bucket.days.start for bucket in rows], axis=1)
    for bucket, (delta, discounts, count) in zip(rows, sums.T.tolist(), strict=True):
        table.append([bucket.start, bucket.end, delta + 0.0, 0.0 - delta * count / discounts])
    return table
