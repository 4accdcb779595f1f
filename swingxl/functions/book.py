"""A table of contracts, valued together."""

from __future__ import annotations

from swingxl.books.book import Book
from swingxl.books.rows import Row, read_rows
from swingxl.books.valuing import value_book
from swingxl.cells import Table
from swingxl.declarations import worksheet_function
from swingxl.reading.curve_source import curve_source
from swingxl.reading.request import Inputs
from swingxl.reading.terms.blocks import blocks_and_pairs


@worksheet_function(contracts="A header of term labels, then a row for each contract.")
def SWING_BOOK(curve: object, contracts: object, model: object, *pairs: object) -> Table:
    """Price, intrinsic, extrinsic, delta, vega and a status for each contract in a table.

    A header, then a row for each contract, which starts with its name or else its number. A blank
    cell falls back to `model`, and trailing pairs override every row. A row that cannot be valued
    has `#N/A`, with the reason as its status, and one that has `expired` is worth 0.
    Delta is for a parallel shift of 1 in the curve's own unit, and vega is per 0.01 of `Vol`. See
    [Books](books.md).
    """
    shared, overrides = blocks_and_pairs({"model": model}, pairs)
    base = Inputs(curve_source(curve), shared.updated(overrides).checked())
    book = Book(base, read_rows(contracts, "contracts"), (Row("", overrides),))
    return [list(row) for row in value_book(book).table(scenarios=False)]
