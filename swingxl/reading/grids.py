"""What the readers of ranges share: the used cells, headers, notes, and columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date

from swingcore import InputError
from swingxl.cells import Grid, as_grid, is_blank
from swingxl.reading.periods import Period, looks_like_period, read_periods
from swingxl.reading.python_tables import as_rows
from swingxl.reading.quantities import looks_like_quantity
from swingxl.reading.scalars import looks_like_number
from swingxl.reading.units import parse_unit

_MISTYPED = re.compile(r"\W*\d|\W*[^\W\d]{1,4}\W*\d+\W*$")
_ONE_CELL = (float, int, str, date, type(None))


def trimmed(value: object) -> object:
    """One cell, a `Grid` of several, or None if every cell is blank."""
    if isinstance(value, _ONE_CELL):
        return None if is_blank(value) else value
    rows = used_range(value)
    if not rows:
        return None
    return rows[0][0] if len(rows) == len(rows[0]) == 1 else rows


def used_range(cells: object) -> Grid:
    """A range without the blank rows at its end, of which a whole column has a million."""
    cells = as_rows(cells)
    if isinstance(cells, list):
        end = len(cells)
        while end and _is_empty_row(cells[end - 1]):
            end -= 1
        cells = cells[:end]
    rows = as_grid(cells)
    while rows and all(map(is_blank, rows[-1])):
        rows.pop()
    return rows


def _is_empty_row(row: object) -> bool:
    return type(row) is list and all(cell is None for cell in row)


def as_table(value: object) -> Grid:
    """A term's value as rows. One cell may hold a whole table: `Oct-27=32; Jan-28=34.5`."""
    if not isinstance(value, str) or not re.search("[;=\n]", value):
        return as_grid(value)
    return as_grid([row.split("=") for row in re.split("[;\n]", value)])


def is_words(cell: object) -> bool:
    """Whether a cell is text that is neither a quantity nor a period, as headers and notes are."""
    if not isinstance(cell, str) or is_blank(cell):
        return False
    if not cell.strip().isdigit() and parse_unit(cell) and not re.match(r"\s*1\D?000", cell):
        return True
    if looks_like_quantity(cell) or looks_like_period(cell):
        return False
    # A mistyped date or number must reach its reader, which says what is wrong with it.
    return not _MISTYPED.match(cell) or len(re.findall(r"[^\W\d]{2,}", cell)) > 1


def holds_no_data(cells: Sequence[object]) -> bool:
    return all(is_blank(cell) or is_words(cell) for cell in cells)


def filled(rows: Grid) -> Grid:
    """The rows that are not blank."""
    return [row for row in rows if not all(map(is_blank, row))]


def transposed(rows: Grid) -> Grid:
    return [list(column) for column in zip(*rows, strict=True)]


def require_filled(rows: Grid, label: str, columns: int, layout: str) -> None:
    for number, row in enumerate(rows, start=1):
        if any(map(is_blank, row[:columns])):
            raise InputError(f"{label} has a blank cell in row {number} of its table; {layout}.")


def periods_of(rows: Grid, label: str, columns: int, *, pillars: bool = False) -> list[Period]:
    """The period in each row's first column, or from its first column to its second."""
    cells = [row[j] for j in range(columns) for row in rows]
    try:
        periods = read_periods(cells, label, pillars=pillars)
    except InputError:
        # Read together, the columns settle each other's dates; apart, they name the right row.
        for j in range(columns):
            read_periods([row[j] for row in rows], label, pillars=pillars)
        raise
    for cell, period in zip(cells, periods, strict=True):
        if looks_like_number(cell) and period.start.year <= 2000:
            raise InputError(f"{label} has {cell} where a date should be; put the dates first.")
    starts, ends = periods[: len(rows)], periods[-len(rows) :]
    spans = [Period(first.start, last.end) for first, last in zip(starts, ends, strict=True)]
    for span in spans:
        if span.end < span.start:
            raise InputError(
                f"{label} has a row that ends ({span.end}) before it starts ({span.start}); "
                "correct one."
            )
    return spans
