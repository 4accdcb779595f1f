"""An index's prices: the fixings so far, and another commodity's forwards."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from swingcore import Fixing, InputError
from swingcore.arrays import Days
from swingxl.reading.curve.daily_prices import CurveReading
from swingxl.reading.curve_source import curve_source
from swingxl.reading.grids import as_table, filled, holds_no_data
from swingxl.reading.quantities import Context, Quantity, QuantityTable, Role, Rows
from swingxl.reading.terms.schedules import dated_table
from swingxl.reading.units import NO_UNIT, Unit, parse_unit
from swingxl.reading.value_types import PRICE, Kind, refuse_unit


@dataclass(frozen=True)
class IndexCurve:
    """The cells of `Index curve`, which wait for the valuation date, and the unit beside them."""

    cells: object
    labelled: Unit = NO_UNIT

    def unit(self, today: date) -> Unit:
        try:
            header = parse_unit(curve_source(self.cells).seen_from(today).unit or "")
        except InputError:
            header = None  # `on` reports it
        return Context("Index curve", self.labelled).under(header or NO_UNIT).unit

    def on(self, days: Days, today: date) -> CurveReading | None:
        """None if no day is needed, as every index has fixed."""
        try:
            curve = curve_source(self.cells).seen_from(today)
            reading = curve.on(days) if len(days) else None
        except InputError as error:
            raise InputError(_renamed(str(error))) from None
        return reading and replace(reading, warnings=tuple(map(_renamed, reading.warnings)))


def _renamed(sentence: str) -> str:
    """A message about a curve, which must not send the user to the gas's."""
    if sentence.startswith("The curve"):
        return sentence.replace("The curve", "The Index curve", 1)
    return f"Index curve is in doubt. {sentence}"


def _read_curve(value: object, context: Context) -> IndexCurve | None:
    if isinstance(value, list):
        if len(filled(value)) == 1 and all(map(holds_no_data, value)):
            return None  # a table that has only its header
        if not context.unit.has_only("money", "per_volume"):
            refuse_unit(context.name, context.unit, Role.PRICE.value)
        return IndexCurve(value, context.unit)
    if isinstance(value, str) and "=" in value:
        return _read_curve(as_table(value), context)
    price = PRICE.read(value, context)
    is_quantity = isinstance(price, Quantity)
    return IndexCurve(price.number, price.unit) if is_quantity else IndexCurve(price)


def _read_fixings(value: object, context: Context) -> QuantityTable | None:
    layout = "give rows of delivery period and index, such as Oct-27 beside 31.20"
    table = dated_table(value, context, PRICE, layout, "index|fixing|mean|average|price")
    if table is None:
        return None
    rows = zip(table.periods, table.steps, strict=True)
    return QuantityTable(tuple((period, price) for period, (_, price) in rows), _fixings)


def _fixings(rows: Rows, terms: Mapping[str, Any]) -> tuple[Fixing, ...]:
    return tuple(Fixing(period.start, period.end, price) for period, price in rows)


CURVE = Kind("curve", _read_curve, tables=True, lists=True, units=True)
FIXINGS = Kind("table", _read_fixings, role=Role.PRICE, tables=True, lists=True, units=True)
