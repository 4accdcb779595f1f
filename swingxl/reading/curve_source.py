"""The `curve` argument, which cannot be read until the terms give a valuation date and days."""

from __future__ import annotations

import threading
from datetime import date
from functools import lru_cache

from swingcore import Contract, InputError, day_range
from swingcore.arrays import Days
from swingcore.cache import Recent
from swingxl.reading.curve.daily_prices import Curve, CurveReading
from swingxl.reading.curve.priced_days import on_contract
from swingxl.reading.curve.reader import read_curve
from swingxl.reading.curve.shaping import Shaping
from swingxl.reading.grids import trimmed
from swingxl.reading.memo import remembered
from swingxl.reading.terms.days import Dates

_READINGS_KEPT, _CURVES_KEPT = 512, 32


class CurveSource:
    """A curve's cells, parsed once for each valuation date and spread once over each calendar."""

    def __init__(self, cells: object) -> None:
        one_cell = type(cells) is list and len(cells) == 1
        self._cells = trimmed(cells) if one_cell else cells
        self._lock = threading.RLock()
        self._curves: Recent[date | None, Curve | str] = Recent(_CURVES_KEPT, lambda _: 1)
        self._readings: Recent[object, CurveReading] = Recent(_READINGS_KEPT, lambda _: 1)

    def __reduce__(self) -> tuple[type[CurveSource], tuple[object]]:
        # A lock cannot be sent to a cluster's worker, which parses the cells again.
        return CurveSource, (self._cells,)

    def on(self, calendar: Contract, dates: Dates, shaping: Shaping, at_spot: bool) -> CurveReading:
        """The curve on the days that need a price, as in `on_contract`."""
        key = (calendar.delivery_days, calendar.holidays, dates, shaping, at_spot)

        def read() -> CurveReading:
            days, every_day = _days_of(calendar, dates.valuation)
            return on_contract(self._curve(dates), days, every_day, shaping, at_spot)

        with self._lock:
            return self._readings.get(key, read)

    def on_days(self, days: Days, dates: Dates, shaping: Shaping) -> CurveReading:
        """The curve on other days than a contract's, as an index needs it."""
        return self._curve(dates).on(days, day_range(dates.start, dates.end), shaping)

    def unit(self, dates: Dates) -> str | None:
        """The unit that the curve's header names. A curve that cannot be read names none."""
        try:
            return self._curve(dates).unit
        except InputError:
            return None

    def _curve(self, dates: Dates) -> Curve:
        return self.seen_from(dates.valuation if dates.dated else None)

    def seen_from(self, today: date | None) -> Curve:
        """`today` is None for an undated contract."""

        def read() -> Curve | str:
            try:
                return read_curve(self._cells, today)
            except InputError as error:
                return str(error)

        with self._lock:
            curve = self._curves.get(today, read)
        if isinstance(curve, str):
            raise InputError(curve)
        return curve


@lru_cache(maxsize=32)
def _days_of(calendar: Contract, today: date) -> tuple[Days, Days]:
    """The open days that are left, and every calendar day of the contract."""
    return calendar.open_days(today), day_range(calendar.start, calendar.end)


@remembered(16)
def curve_source(cells: object) -> CurveSource:
    return CurveSource(cells)
