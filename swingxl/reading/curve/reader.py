"""Reads a forward curve: one price, a price for each day, or periods and their prices."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from datetime import date

from swingcore import InputError
from swingcore.arrays import Days
from swingxl.reading.curve.daily_prices import Curve, CurveReading
from swingxl.reading.curve.dated import DatedCurve
from swingxl.reading.curve.quote_book import QuoteBook
from swingxl.reading.curve.shaping import FLAT, Shaping
from swingxl.reading.curve.undated import OnePrice, undated_curve
from swingxl.reading.dates import date_orders, depends_on_date_order, in_order
from swingxl.reading.market.layout import Body, Column, all_columns, find_body
from swingxl.reading.market.table import market_table
from swingxl.reading.market.value_column import CURVE


def read_curve(cells: object, valuation_date: date | None) -> Curve:
    """`valuation_date` is None for an undated contract."""
    if type(cells) in (float, int):
        return OnePrice(cells)
    columns = all_columns(cells, CURVE.name)
    if (body := find_body(columns)) is None:
        return undated_curve(columns)
    try:
        return _dated(body, valuation_date)
    except InputError as error:
        texts = {cell for c in body.columns for cell in c.cells if isinstance(cell, str)}
        if date_orders(texts) or not any(map(depends_on_date_order, texts)):
            raise
        return _EitherOrder(columns, valuation_date, error)


def _dated(body: Body, valuation_date: date | None) -> DatedCurve:
    return DatedCurve(QuoteBook(market_table(body, CURVE, valuation_date), valuation_date))


class _EitherOrder:
    """A curve whose dates may be day first or month first, until a contract's days decide."""

    def __init__(self, columns: list[Column], today: date | None, doubt: InputError) -> None:
        self._curves, self._doubt = {}, str(doubt)
        for order, day_first in (("day/month", True), ("month/day", False)):
            marked = [replace(c, cells=in_order(c.cells, day_first)) for c in columns]
            with suppress(InputError):
                if body := find_body(marked):
                    self._curves[order] = _dated(body, today)
        if not self._curves:
            raise doubt
        self.unit = next(iter(self._curves.values())).unit

    def on(
        self, days: Days, contract_days: Days | None = None, shaping: Shaping = FLAT
    ) -> CurveReading:
        orders = [order for order, curve in self._curves.items() if curve.covers(days)]
        if len(orders) != 1:
            raise InputError(self._doubt)
        reading = self._curves[orders[0]].on(days, contract_days, shaping)
        warning = (
            f"The curve's dates were read as {orders[0]}, as only then do they cover the contract."
        )
        return replace(reading, warnings=(warning, *reading.warnings))
