"""Holidays and period limits, which are always a list or a table."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date, timedelta
from itertools import pairwise
from typing import Any

from swingcore import MAX_DAYS, InputError, PeriodLimit
from swingxl.cells import Grid, is_blank
from swingxl.reading.dates import looks_like_date, read_dates
from swingxl.reading.grids import (
    as_table,
    filled,
    holds_no_data,
    is_words,
    periods_of,
    require_filled,
    transposed,
)
from swingxl.reading.period_labels import months
from swingxl.reading.periods import Period, looks_like_period
from swingxl.reading.quantities import Context, QuantityTable, Role, Rows
from swingxl.reading.scalars import looks_like_number
from swingxl.reading.terms.columns import Column, rows_of, table_columns, titled
from swingxl.reading.terms.schedules import changes_of, on_day
from swingxl.reading.text import fold
from swingxl.reading.value_types import PART, Kind

_LOWER = r"(?<!no)(?<!ter)min|floor|lower|least"
_UPPER = r"max|\bcap\b|ceiling|upper|most"


def _read_holidays(value: object, context: Context) -> tuple[date, ...] | None:
    label = context.name
    if isinstance(value, set | frozenset):
        value = [[day] for day in value]
    if isinstance(value, str) and "," in value and all(map(looks_like_date, value.split(","))):
        value = [[part] for part in value.split(",")]
    if isinstance(value, list):
        # A row of dates may start with its title, and a column of them may have names beside it.
        lines = value if len(value) == 1 else transposed(value)
        value = transposed([line for line in lines if not holds_no_data(line)] or lines)
    header = table_columns(value, label, "list the closed days as dates")
    rows = rows_of(header)
    if not rows:
        return None
    ends = titled(header, r"\b(start|from|first)"), titled(header, r"\b(end|to|until|last)\b")
    if ends != (0, 1) or len(header) != 2:
        # No market labels here: Dec 27 is as likely to mean one day as a month.
        cells = [cell for row in rows for cell in row if not is_blank(cell)]
        listed = read_dates(cells, label)
        if len(header) == 2 and len(listed) == 2 * len(rows) > 2 and _may_be_ranges(listed):
            raise InputError(
                f"{label} has two columns, which could be single days or ranges; list the days "
                "in one column, or head the two From and To."
            )
        return tuple(sorted(set(listed)))
    periods = periods_of([[a, a if is_blank(b) else b] for a, b in rows], label, 2)
    if sum((period.end - period.start).days for period in periods) > MAX_DAYS:
        raise InputError(f"{label} covers more than {MAX_DAYS:,} days; check the years.")
    days = {p.start + timedelta(n) for p in periods for n in range((p.end - p.start).days + 1)}
    return tuple(sorted(days))


def _may_be_ranges(days: list[date]) -> bool:
    lengths = [(last - first).days for first, last in zip(days[::2], days[1::2], strict=True)]
    return min(lengths) >= 0 and 1 < max(lengths) <= 92


def _read_period_limits(value: object, context: Context) -> QuantityTable | None:
    label = context.name
    layout = "give rows of start, end, min and max, or of period, min and max"
    columns = table_columns(value, label, layout, f"{_LOWER}|{_UPPER}")
    if not columns:
        return None
    if len(columns) > 3 and all(
        is_words(a) and looks_like_period(b) for a, b, *_ in rows_of(columns)
    ):
        columns = columns[1:]  # a column of names
    rows = rows_of(columns)
    low, high = titled(columns, _LOWER), titled(columns, _UPPER)
    is_titled = low is not None or high is not None
    dates = 2 if 1 not in (low, high) and _has_end_column(rows) else 1
    volumes = set(range(dates, len(columns)))
    if not 1 <= len(volumes) <= 2 or not {low, high} <= {None, *volumes}:
        raise InputError(f"{label} does not have the columns expected; {layout}.")
    if not is_titled and len(volumes) == 1 and not _ends_in_blank_column(as_table(value)):
        raise InputError(f"{label} has one column of volumes, which could be either; {layout}.")
    # An untitled column is the limit that no title claims.
    spare = iter(sorted(volumes - {low, high}))
    low, high = (next(spare, None) if j is None else j for j in (low, high))
    require_filled(rows, label, dates, layout)
    periods = periods_of(rows, label, dates)
    if dates == 1:
        periods = _whole_periods(periods, label, layout)
    least, most = (
        [None] * len(rows) if j is None else _limits(columns[j], context) for j in (low, high)
    )
    return QuantityTable(tuple(zip(periods, least, most, strict=True)), _period_limits)


def _period_limits(rows: Rows, terms: Mapping[str, Any]) -> tuple[PeriodLimit, ...]:
    return tuple(
        PeriodLimit(period.start, period.end, _during(period, least), _during(period, most))
        for period, least, most in rows
    )


def _during(period: Period, limit: Any) -> Any:
    """A share of each year's quantity is a schedule, of which a period takes its own year's."""
    changes = (day for day in changes_of(((limit,),)) if period.start < day <= period.end)
    if len({on_day(limit, day) for day in (period.start, *changes)}) > 1:
        raise InputError(
            f"Period limits has a share for {period.start} to {period.end}, but its base changes "
            "within those days; enter a volume."
        )
    return on_day(limit, period.start)


def _ends_in_blank_column(rows: Grid) -> bool:
    """Whether untitled volumes are followed by the empty column of a max that is not set."""
    rows = filled(rows)
    return not holds_no_data(rows[0]) and all(is_blank(row[-1]) for row in rows)


def _has_end_column(rows: Grid) -> bool:
    """A volume can pass for a serial number, so beside a label such as Q1-28 it is not an end."""
    return len(rows[0]) > 1 and any(
        looks_like_date(row[0]) or (looks_like_period(row[1]) and not looks_like_number(row[1]))
        for row in rows
    )


def _whole_periods(periods: list[Period], label: str, layout: str) -> list[Period]:
    """Excel stores a typed Oct 2027 as its first day, so a run of such days is a run of months."""
    days = [period.start for period in periods if period.start == period.end]
    if not days:
        return periods
    whole = [months(day.year, day.month) for day in days]
    steps = {(later.start - earlier.end).days for earlier, later in pairwise(sorted(whole))}
    if steps == {1} and [month.start for month in whole] == [period.start for period in periods]:
        return whole
    raise InputError(f"{label} has the date {days[0]} with no end; {layout}.")


def _limits(column: Column, context: Context) -> list[object]:
    """A column of volumes in which a blank, or `none`, is no limit."""
    kept = [
        i for i, cell in enumerate(column.cells) if not is_blank(cell) and fold(str(cell)) != "none"
    ]
    if not kept:
        return [None] * len(column.cells)
    given = Column(column.titles, [column.cells[i] for i in kept], [column.notes[i] for i in kept])
    numbers = dict(zip(kept, given.numbers(PART, context, f"{_LOWER}|{_UPPER}"), strict=True))
    return [numbers.get(i) for i in range(len(column.cells))]


HOLIDAYS = Kind("list of dates", _read_holidays, tables=True, lists=True)
PERIOD_LIMITS = Kind(
    "table", _read_period_limits, role=Role.PART, tables=True, lists=True, units=True
)
