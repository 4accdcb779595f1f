"""Reads a table with term labels as its header: the contracts of a book, or its scenarios."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from datetime import datetime

from swingcore import InputError
from swingxl.cells import Grid, is_blank
from swingxl.reading.grids import filled, holds_no_data, is_words, transposed, trimmed, used_range
from swingxl.reading.scalars import numbers_in
from swingxl.reading.terms.advice import nearest_label, read_label
from swingxl.reading.terms.blocks import NO_TERMS, Terms
from swingxl.reading.terms.faults import Findings
from swingxl.reading.terms.labels import Label, count_labels, find_label
from swingxl.reading.terms.layout import Entry, is_units_row
from swingxl.reading.terms.parsing import parse_entries, with_shared_style
from swingxl.reading.text import fold, quoted

MAX_ROWS = 100_000
NAME_HEADERS = (
    "Name, ID, Scenario, Scenario name, Scenario ID, Contract, Contract name, Contract ID, Deal, "
    "Deal name, Deal ID, Trade, Trade ID, Ref, Reference, Case, Label"
)
OTHER_HEADERS = (
    "Book, Broker, Comment, Comments, Counterparty, Description, Desk, Portfolio, Remark, "
    "Remarks, Trade date, Trader"
)
MARKET_HEADERS = "Currency, Hub, Location"

_NAMES = [fold(header) for header in NAME_HEADERS.split(",")]
_OTHERS = {fold(header) for header in OTHER_HEADERS.split(",")}
_MARKETS = {fold(header) for header in MARKET_HEADERS.split(",")}
_TOTALS = ("total", "totals", "grandtotal", "sum")
_TITLE_ROWS = 20
_MISSPELT = 0.75


@dataclass(frozen=True)
class Row:
    """`changes` are the parsed terms that the row sets. `fault` says why it could not be read."""

    name: str | int
    changes: Terms = field(default_factory=lambda: NO_TERMS)
    fault: str = ""


def read_rows(cells: object, what: str) -> tuple[Row, ...]:
    """Every row that is not blank. `what` is `contracts` or `scenarios`."""
    header, *body = _from_header(used_range(cells), what)
    body = [row for row in filled(body) if row != header]
    units = body.pop(0) if body and _is_units(body[0], header) else [None] * len(header)
    if len(body) > 2 and _is_total(body[-1], body[:-1]):
        body.pop()
    if not body:
        raise InputError(f"The {what} table has a header but no rows; add a row for each.")
    if len(body) > MAX_ROWS:
        raise InputError(
            f"The {what} table has {len(body):,} rows, above the limit of {MAX_ROWS:,}; split it."
        )
    columns = {
        j: column for j, column in enumerate(transposed(body)) if not all(map(is_blank, column))
    }
    name = _name_column(header, columns)
    untitled = [j for j in columns if j != name and is_blank(header[j])]
    found, labels = Findings(), {}
    for j in sorted(columns.keys() - {name, *untitled}):
        try:
            if label := _column_label(header[j], columns[j], what):
                labels[j] = label
        except InputError as error:
            found.add(error, f"column {j + 1}")
    found.raise_faults()
    notes = {j: () if is_blank(units[j]) else (units[j],) for j in labels}
    values = iter(with_shared_style([trimmed(row[j]) for row in body for j in labels]))
    return tuple(
        _row(
            _name(None if name is None else row[name], number),
            [Entry(label, next(values), notes[j]) for j, label in labels.items()],
            [row[j] for j in untitled if not is_blank(row[j])],
        )
        for number, row in enumerate(body, start=1)
    )


def _is_units(row: list[object], header: list[object]) -> bool:
    """Whether the cells under the terms' labels are units. That of `Unit` is a value."""
    labelled = zip(row, map(find_label, header), strict=True)
    cells = [(x, label.term) for x, label in labelled if label and label.term]
    measured = [x for x, term in cells if term.kind.units]
    return holds_no_data([x for x, _ in cells]) and is_units_row(measured)


def _from_header(rows: Grid, what: str) -> Grid:
    """The table from its header down, turned if its labels run down the first column."""
    counts = [count_labels(row) for row in rows[:_TITLE_ROWS]]
    if count_labels([row[0] for row in rows[:100]]) > max(counts, default=0) == 1:
        top = counts.index(1)
        if not any(find_label(cell) for cell in rows[top][1:]):
            return transposed(rows[top - (top > 0 and _is_name(rows[top - 1][0])) :])
    # A title has no labels, and a header whose labels are all misspelt is the widest row.
    widths = [sum(not is_blank(cell) for cell in row) for row in rows[:_TITLE_ROWS]]
    ranks = counts if any(counts) else widths
    if not any(widths):
        raise InputError(f"The {what} table is empty; give a header of term labels, then the rows.")
    return rows[ranks.index(max(ranks)) :]


def _is_total(row: list[object], above: Grid) -> bool:
    """Whether a row sums the others. Its name is not enough, as Total also sells gas."""
    named = any(isinstance(cell, str) and fold(cell) in _TOTALS for cell in row)
    return named and any(map(_sums_to, transposed(above), row))


def _sums_to(column: list[object], total: object) -> bool:
    cells = [cell for cell in column if not is_blank(cell)]
    *parts, whole = numbers = numbers_in([*cells, total])
    if len(parts) < 2 or not all(isinstance(number, float) for number in numbers):
        return False
    return whole != 0 and math.isclose(sum(map(float, parts)), float(whole))


def _is_name(cell: object) -> bool:
    return isinstance(cell, str) and fold(cell) in _NAMES


def _sets_a_term(title: str) -> bool:
    label = find_label(title)
    return label is not None and label.term is not None


def _name_column(header: list[object], columns: dict[int, list[object]]) -> int | None:
    if named := [j for j in columns if _is_name(header[j])]:
        return named[0]
    first = min(columns)
    title = header[first]
    if is_blank(title):
        return first
    if not isinstance(title, str) or _sets_a_term(title) or nearest_label(title, _MISSPELT):
        return None
    # Under any other title, only a column of names is safe to take for one: it sets no term.
    if fold(title) in _MARKETS:
        return None
    words = all(is_blank(cell) or is_words(cell) for cell in columns[first])
    sides = any(fold(str(cell)) in ("buy", "sell", "call", "put") for cell in columns[first])
    return first if words and not sides else None


def _column_label(title: object, column: list[object], what: str) -> Label | None:
    """The term that a column sets, or None if it only describes its rows."""
    if isinstance(title, str) and (
        title.lstrip().startswith("#") or _is_name(title) or fold(title) in _OTHERS
    ):
        return None
    if isinstance(title, str) and fold(title) in _MARKETS:
        if len({fold(str(cell)) for cell in column if not is_blank(cell)}) > 1:
            raise InputError(
                f"The {what} table has more than one {title.strip()}, but a book has one curve; "
                "split it, or start that header with # to leave the column out."
            )
        return None
    try:
        return read_label(title)
    except InputError as error:
        way_out = ", or start it with # to leave the column out" * isinstance(title, str)
        raise InputError(
            f"In the header of the {what} table: {str(error)[:-1]}{way_out}."
        ) from None


def _name(cell: object, number: int) -> str | int:
    if is_blank(cell):
        return number
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return str(cell.date() if isinstance(cell, datetime) else cell).strip()


def _row(name: str | int, entries: list[Entry], strays: list[object]) -> Row:
    if strays:
        # In a CSV file, this is what an unquoted comma in a number does to the rest of its row.
        return Row(name, fault=f"{quoted(strays[0])} is under no header; label it or clear it.")
    try:
        return Row(name, Terms(parse_entries(x for x in entries if x.cells is not None)).checked())
    except InputError as error:
        return Row(name, fault=str(error))
