"""A term's table as titled columns, with the units of its header and its notes accounted for."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace
from typing import Any

from swingcore import InputError
from swingxl.cells import Grid, is_blank
from swingxl.reading.grids import as_table, filled, holds_no_data, transposed
from swingxl.reading.quantities import Context
from swingxl.reading.text import fold, quoted, tidy
from swingxl.reading.units import Unit, parse_unit
from swingxl.reading.value_types import Kind

_HEADER_ROWS = 3


@dataclass(frozen=True)
class Column:
    """`titles` are the header's cells above it, and `notes` the cells of words after each row."""

    titles: tuple[str, ...]
    cells: list[object]
    notes: Grid

    @property
    def title(self) -> str:
        return " ".join(self.titles).lower().replace("_", " ")

    def numbers(self, kind: Kind, context: Context, known: str = "") -> list[Any]:
        """Its values. Words of the title that match the pattern `known` have been understood."""
        for title in self.titles:
            context = context.under(_title_unit(title, context, known))
        contexts = []
        for notes in self.notes:
            contexts.append(context)
            for note in notes:
                contexts[-1] = contexts[-1].under(context.explain(note))
        assert kind.column is not None
        return kind.column(self.cells, contexts)


def _title_unit(title: str, context: Context, known: str) -> Unit:
    """A title is a name, and then perhaps a unit, in brackets or not."""
    text = tidy(title).replace("_", " ").replace("[", "(")
    name, bracket, rest = text.partition("(")
    words = name.split()
    if words[:1] == ["%"] and words[1:2] != ["of"]:  # as in "% full" or "% injection"
        words = [*words[1:], "%"]
    tails = (n for n in range(len(words)) if parse_unit(" ".join(words[n:])) is not None)
    at = next(tails, len(words))
    name = " ".join(word for word in words[:at] if not re.search(known or "$^", word, re.I))
    said = Context(context.name, context.explain(name, is_title=True))
    for unit in (" ".join(words[at:]), bracket + rest):
        said = said.under(context.explain(unit))
    return said.unit


def read_columns(rows: Grid, needed: str = "") -> list[Column]:
    """The columns of data, less blank rows. There are none if the table is only a header.

    A column whose title matches the pattern `needed` is never taken for notes.
    """
    rows = filled(rows)
    top = next((i for i, row in enumerate(rows) if not holds_no_data(row)), None)
    if top is None:
        return []
    header = rows[max(top - _HEADER_ROWS, 0) : top]
    # Above the last line of a header, one cell alone is the table's name.
    header = [x for x in header[:-1] if sum(not is_blank(cell) for cell in x) > 1] + header[-1:]
    columns = [
        Column(tuple(str(line[j]) for line in header if not is_blank(line[j])), cells, [])
        for j, cells in enumerate(transposed(rows[top:]))
    ]
    first = next(j for j, x in enumerate(columns) if not all(map(is_blank, x.cells)))
    last = max(
        j
        for j, x in enumerate(columns)
        if not holds_no_data(x.cells) or (needed and re.search(needed, x.title))
    )
    notes = [row[last + 1 :] for row in rows[top:]]
    return [replace(column, notes=notes) for column in columns[first : last + 1]]


def rows_of(columns: list[Column]) -> Grid:
    return transposed([column.cells for column in columns])


def titled(columns: list[Column], pattern: str) -> int | None:
    """The one column whose title matches."""
    found = [j for j, column in enumerate(columns) if re.search(pattern, column.title)]
    return found[0] if len(found) == 1 else None


def table_columns(value: object, name: str, layout: str, needed: str = "") -> list[Column]:
    """The columns of a term that is always a table. It has none if it says `none`."""
    table = as_table(value)
    columns = read_columns(table, needed)
    if not columns and len(filled(table)) > 1 + isinstance(value, list):
        raise InputError(f"{name} has no dates or numbers in it; {layout}.")
    if not columns and isinstance(value, str) and fold(value) != "none":
        raise InputError(f"{name} is {quoted(value)}; {layout}.")
    return columns
