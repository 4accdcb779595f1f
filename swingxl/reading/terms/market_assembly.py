"""Builds the engine's market from the curve and the parsed terms."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from swingcore import Index, InputError, Market, day_range, require_finite, show
from swingcore.arrays import Days, Floats
from swingxl.reading.curve.daily_prices import CurveReading
from swingxl.reading.curve.shaping import Shaping
from swingxl.reading.curve_source import CurveSource
from swingxl.reading.terms.assembly import calendar_of
from swingxl.reading.terms.days import Dates


class Quoted(NamedTuple):
    """A market, and the readings behind its `forwards` and its `index_forwards`."""

    market: Market
    reading: CurveReading
    index_reading: CurveReading | None = None


def build_market(
    terms: Mapping[str, Any], curve: CurveSource, dates: Dates, scale: float, index: Index | None
) -> Quoted:
    """`scale` makes the curve's prices per unit of the deal's volumes."""
    require_finite("Premium", terms.get("Premium", 0.0))
    # The rate is checked first, as a fault in the curve would hide one in it.
    market = Market(dates.valuation, 1.0, terms.get("Rate", 0.0))
    shaping = _shaping(terms)
    at_spot = "spot" in (terms.get("Penalty basis"), terms.get("Final value"))
    calendar = calendar_of(terms, dates)
    gas = curve.on(calendar, dates, shaping, at_spot)
    market = Market(dates.valuation, _forwards(gas, terms, scale, dates), market.rate)
    if index is None:
        return Quoted(market, gas)
    open_days = calendar.open_days(dates.valuation)
    open_days = open_days if len(open_days) else day_range(dates.end, dates.end)
    days, reading, forwards = index.curve_days(open_days, dates.valuation), None, None
    if index.own_curve and "Index curve" in terms:
        reading = terms["Index curve"].on(days, dates.valuation)
        forwards = reading.prices if reading else np.empty(0)
    elif not index.own_curve and not np.isin(days, open_days).all():
        try:
            reading = curve.on_days(np.union1d(days, gas.days), dates, shaping)
        except InputError as error:
            raise InputError(f"Index averages the curve over whole months. {error}") from None
        forwards = _forwards(reading, terms, scale, dates)[np.isin(reading.days, days)]
    fixings = terms.get("Index fixings", ())
    return Quoted(replace(market, index_forwards=forwards, index_fixings=fixings), gas, reading)


def forwards_on(
    days: Days, terms: Mapping[str, Any], curve: CurveSource, dates: Dates, scale: float
) -> Floats:
    """The market's forwards for other days than the contract's."""
    return _forwards(curve.on_days(days, dates, _shaping(terms)), terms, scale, dates)


def _shaping(terms: Mapping[str, Any]) -> Shaping:
    return Shaping(terms.get("Curve shape") == "smooth", terms.get("Weekend shape", 1.0))


def _forwards(reading: CurveReading, terms: Mapping[str, Any], unit: float, dates: Dates) -> Floats:
    prices = reading.prices * unit
    if "Curve scale" not in terms and "Curve shift" not in terms:
        return prices
    scale, shift = terms.get("Curve scale", 1.0), terms.get("Curve shift", 0.0)
    require_finite("Curve scale", scale)
    require_finite("Curve shift", shift)
    moved: Floats = prices * scale + shift
    if (moved <= 0).any():
        at = int(np.argmax(moved <= 0))
        causes = [f"{x} {show(terms[x])}" for x in ("Curve scale", "Curve shift") if x in terms]
        raise InputError(
            f"With {' and '.join(causes)} the price for "
            f"{reading.days[at] if dates.dated else f'day {at}'} is {show(moved[at])}, but the "
            "model needs prices above 0; use a smaller move."
        )
    return moved
