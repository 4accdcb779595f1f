"""Finds the body of a table of market data: which way it runs, where it starts, its headers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from itertools import chain
from typing import TypeGuard

import numpy as np

from swingcore import InputError
from swingcore.arrays import Flags, Ints
from swingxl.cells import CellError, Grid
from swingxl.reading.dates import FIRST_SERIAL, LAST_SERIAL, dates_in, looks_like_date
from swingxl.reading.grids import used_range
from swingxl.reading.market.headers import names_a_value
from swingxl.reading.market.ordinals import with_ordinals_spelt_out
from swingxl.reading.periods import looks_like_period
from swingxl.reading.scalars import looks_like_number

MAX_CELLS = 2_000_000

# What a cell holds, as one letter, so that a column is a string to count and search.
BLANK, DATE, LABEL, NUMBER, TEXT, ERROR = " dlnte"
EITHER = "s"  # a number that may be a serial date, a year or 202701
PERIODS = DATE + LABEL + EITHER
NUMBERS = NUMBER + EITHER

_ORDINARY = {float, int, str, type(None), date, CellError}
_IS_PERIOD, _IS_NUMBER, _IS_PLAIN = (
    np.isin(np.arange(128), list(kinds.encode()))
    for kinds in (PERIODS, NUMBERS + ERROR, NUMBER + ERROR)
)


@dataclass(eq=False, slots=True)
class Column:
    """`number` counts from 1, and `heading` is the cells above the data, from the top down."""

    number: int
    heading: tuple[object, ...]
    cells: Sequence[object]
    kinds: str

    @property
    def header(self) -> str:
        return " ".join(cell for cell in self.heading if isinstance(cell, str))

    def count(self, kinds: str) -> int:
        return sum(map(self.kinds.count, kinds))

    def variety(self) -> int:
        """How many different periods it holds."""
        return len(
            {cell for cell, kind in zip(self.cells, self.kinds, strict=True) if kind in PERIODS}
        )

    def holding(self, cells: Sequence[object]) -> Column:
        return Column(self.number, self.heading, cells, "".join(map(kind_of, cells)))


@dataclass(frozen=True)
class Body:
    """Columns of data from row number `first`. `anchor` is one that surely holds periods.

    A table laid across has been turned, so its rows are the sheet's columns. `titles` is the
    text above the data, but for the headers of the columns beside the anchor.
    """

    columns: list[Column]
    anchor: Column
    first: int
    across: bool
    titles: list[str]


def kind_of(cell: object) -> str:
    if isinstance(cell, float):
        if cell < 2000:
            return NUMBER
        if FIRST_SERIAL <= cell <= LAST_SERIAL:
            return EITHER
    elif isinstance(cell, str):
        return _kind_of_text(cell)
    elif cell is None:
        return BLANK
    elif isinstance(cell, date):
        return DATE
    elif isinstance(cell, CellError):
        return ERROR
    if not looks_like_number(cell):
        return TEXT
    return EITHER if looks_like_period(cell) else NUMBER


@lru_cache(maxsize=32_768)
def _kind_of_text(text: str) -> str:
    if not text.strip():
        return BLANK
    if looks_like_number(text):
        return EITHER if looks_like_period(text) else NUMBER
    return DATE if looks_like_date(text) else LABEL if looks_like_period(text) else TEXT


def _is_plain(cells: object) -> TypeGuard[Grid]:
    """Whether a range is already even rows of ordinary cells, with nothing to trim."""
    return (
        type(cells) is list
        and set(map(type, cells)) == {list}
        and any(cell is not None for cell in cells[-1])
        and len(set(map(len, cells))) == 1
        and set(map(type, chain.from_iterable(cells))) <= _ORDINARY
    )


def all_columns(cells: object, name: str, *, ordinals: bool = True) -> list[Column]:
    """Every column of a range, whole. With `ordinals`, M1 is the front month."""
    rows = cells if _is_plain(cells) else used_range(cells)
    if rows and len(rows) * len(rows[0]) > MAX_CELLS:
        raise InputError(
            f"The {name} has {len(rows) * len(rows[0]):,} cells, above the limit of "
            f"{MAX_CELLS:,}; keep only the rows and columns that are needed."
        )
    rows = with_ordinals_spelt_out(rows, contracts=ordinals)
    return [
        Column(number, (), line, "".join(map(kind_of, line)))
        for number, line in enumerate(zip(*rows, strict=True), start=1)
    ]


def turned(columns: list[Column]) -> list[Column]:
    cells = zip(*(column.cells for column in columns), strict=True)
    kinds = zip(*(column.kinds for column in columns), strict=True)
    return [
        Column(number, (), line, "".join(letters))
        for number, (line, letters) in enumerate(zip(cells, kinds, strict=True), start=1)
    ]


def find_body(columns: list[Column]) -> Body | None:
    """None if no period has a number beside or below it."""
    letters = "".join(column.kinds for column in columns)
    if not letters:
        return None
    codes = np.frombuffer(letters.encode(), np.uint8).reshape(len(columns), -1)
    periods, numbers, plain = _IS_PERIOD[codes], _IS_NUMBER[codes], _IS_PLAIN[codes]
    # Large prices look like serial dates, so they count only where there are no plain numbers.
    values = plain
    # Volumes may look like serial dates too, but then stand among plain numbers.
    down = _paired(periods, plain) * (periods.sum(axis=1) > plain.sum(axis=1))
    across = _paired(periods.T, plain.T) * (periods.sum(axis=0) > plain.sum(axis=0))
    if not (down.any() or across.any()):
        values = numbers
        down, across = _paired(periods, numbers), _paired(periods.T, numbers.T)
    most_down, most_across = int(down.max()), int(across.max())
    if max(most_down, most_across) <= 1 and DATE not in letters and LABEL not in letters:
        lone_quote = values is plain and letters.count(NUMBER) == 1 and letters.count(EITHER) < 3
        if not lone_quote and (min(codes.shape) == 1 or letters.count(EITHER) > 2):
            return None
    if not (most_down or most_across):
        return None
    is_across = most_across > most_down
    if min(most_down, most_across) > 1 and values is plain and _is_grid(periods, down, across):
        side = columns[int(down.argmax())]
        is_across = _reach([c.cells[int(across.argmax())] for c in columns]) > _reach(side.cells)
    if is_across:
        return _body(turned(columns), _paired(periods.T, numbers.T), across=True)
    return _body(columns, _paired(periods, numbers), across=False)


def _paired(periods: Flags, numbers: Flags) -> Ints:
    """For each column, how many of its periods have a number elsewhere in their row."""
    counts: Ints = (periods & (numbers.sum(axis=0) > numbers)).sum(axis=1)
    return counts


def _is_grid(periods: Flags, down: Ints, across: Ints) -> bool:
    """Whether periods run along a row and down a column, and not in every row or column."""
    inner = np.delete(np.delete(periods, down.argmax(), axis=0), across.argmax(), axis=1)
    return bool((inner.sum(axis=1) <= inner.shape[1] / 2).all())


def _reach(cells: Sequence[object]) -> date:
    """In a grid of trading days against deliveries, the deliveries reach further."""
    if any(kind_of(cell) == LABEL for cell in cells):
        return date.max
    return max((day for day in dates_in(cells) if isinstance(day, date)), default=date.min)


def _body(columns: list[Column], paired: Ints, *, across: bool) -> Body:
    counts = paired.tolist()
    enough = max(counts) / 2
    likely = [column for column, count in zip(columns, counts, strict=True) if count >= enough]
    anchor = next((c for c in likely if c.count(DATE + LABEL) >= enough), likely[0])
    others = [column for column in columns if column is not anchor]
    first = _first_row(anchor, others)
    top = _header_rows(anchor, others, first)
    body = {
        c.number: Column(c.number, tuple(c.cells[i] for i in top), c.cells[first:], c.kinds[first:])
        for c in columns
    }
    titles = [
        str(c.cells[row])
        for row in range(first)
        for c in columns
        if c.kinds[row] == TEXT and (c is anchor or row not in top)
    ]
    return Body(list(body.values()), body[anchor.number], first + 1, across, titles)


def _first_row(anchor: Column, others: list[Column]) -> int:
    """The first row with a period and a number, or the spoilt quotes just above it."""
    first = next(
        row
        for row, kind in enumerate(anchor.kinds)
        if kind in PERIODS and any(column.kinds[row] in NUMBERS + ERROR for column in others)
    )
    while first:
        beside = [column.kinds[first - 1] for column in others]
        if anchor.kinds[first - 1] in PERIODS:
            if any(names_a_value(column.cells[first - 1]) for column in others):
                break
        elif NUMBER not in beside:
            break
        first -= 1
    return first


def _header_rows(anchor: Column, others: list[Column], first: int) -> list[int]:
    """The nearest row that heads the data, and the row above if it carries on the same words."""
    wide = (
        row
        for row in range(first - 1, -1, -1)
        if any(column.kinds[row] != BLANK for column in others)
    )
    if (last := next(wide, None)) is None:
        return []
    above = "".join(column.kinds[last - 1] for column in others) if last else BLANK
    is_words = above.strip() and not above.strip(TEXT + BLANK)
    # `Source:` with its answer beside it is a note, not the top half of a header.
    is_note = TEXT == anchor.kinds[last - 1] == anchor.kinds[last] and above.count(TEXT) == 1
    return [last - 1, last] if is_words and not is_note else [last]
