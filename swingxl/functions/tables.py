"""Prices over one or two terms."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import swingcore
from swingcore import InputError, parallel_map
from swingxl.cells import Table, is_blank, is_flat_list
from swingxl.declarations import worksheet_function
from swingxl.reading.axes import read_axis, read_points, read_volumes, require_room
from swingxl.reading.grids import trimmed
from swingxl.reading.request import Inputs, read_inputs, read_request
from swingxl.reading.terms.advice import read_label
from swingxl.reading.terms.blocks import Terms
from swingxl.reading.terms.deal_units import unsure_overrides

Point = Sequence[tuple[object, object]]


@worksheet_function(
    mins="Total minima, one for each row of the result.",
    maxes="Total maxima, one for each column of the result.",
)
def SWING_SURFACE(
    curve: object, contract: object, model: object, mins: object, maxes: object, *pairs: object
) -> Table:
    """Prices with a row for each total min and a column for each total max.

    There are no headers, and an infeasible pair is `#N/A`. The contract's own total limits are not
    used.
    """
    problem = read_request(curve, contract, model, pairs).problem
    rows, columns = read_volumes(mins, "mins"), read_volumes(maxes, "maxes")
    require_room(len(rows) * len(columns), "mins by maxes")
    table: Table = swingcore.price_surface(problem, rows, columns).tolist()
    return table


@worksheet_function(label='The term to vary, such as "Strike".', values="Its values.")
def SWING_LADDER(
    curve: object, contract: object, model: object, label: object, values: object, *pairs: object
) -> Table | list[float]:
    """A price for each value of one term, in the shape of the values.

    Any term can be varied, `Curve shift` and `Curve scale` included. A value that is blank or
    cannot be priced gives `#N/A`; if none can be priced, the formula is an error with the reason.
    """
    label, cells = _term(label, "label"), read_points(values, "values")
    points = [[(label, cell)] for row in cells for cell in row]
    prices = _prices(read_inputs(curve, contract, model, pairs), points)
    return prices if is_flat_list(values) else _rows(prices, len(cells[0]))


@worksheet_function(
    row_label='The term that varies down the rows, such as "Strike".',
    row_values="Its values.",
    column_label='The term that varies across the columns, such as "Vol".',
    column_values="Its values.",
)
def SWING_TABLE(
    curve: object,
    contract: object,
    model: object,
    row_label: object,
    row_values: object,
    column_label: object,
    column_values: object,
    *pairs: object,
) -> Table:
    """Prices over two terms, with a row for each value of one and a column for each of the other.

    There are no headers. Points that cannot be priced are treated as in `SWING_LADDER`.
    """
    down, across = _term(row_label, "row_label"), _term(column_label, "column_label")
    if (name := read_label(down).name) == read_label(across).name:
        raise InputError(f"row_label and column_label are both {name}; choose two terms.")
    rows, columns = read_axis(row_values, "row_values"), read_axis(column_values, "column_values")
    require_room(len(rows) * len(columns), "row_values by column_values")
    points = [[(down, row), (across, column)] for row in rows for column in columns]
    return _rows(_prices(read_inputs(curve, contract, model, pairs), points), len(columns))


def _term(cells: object, name: str) -> object:
    label = trimmed(cells)
    if not isinstance(label, str) or read_label(label).term is None:
        raise InputError(f'{name} must be the name of one term, such as "Strike".')
    return label


def _prices(inputs: Inputs, points: Sequence[Point]) -> list[float]:
    earlier = len(inputs.terms.replaced)

    def attempt(point: Point) -> float | InputError:
        if any(is_blank(value) for _, value in point):
            return math.nan
        try:
            moved = inputs
            for label, value in point:
                moved = moved.override(label, value)
            _require_both(point, moved.terms)
            request = moved.request()
            # No SWING_CHECK sees these values, so a doubt about their unit cannot be a warning.
            varied = replace(moved.terms, replaced=moved.terms.replaced[earlier:])
            if doubts := list(unsure_overrides(varied, request.units)):
                raise InputError(*doubts)
            return swingcore.price(request.problem)
        except InputError as error:
            return error

    results = parallel_map(attempt, points)
    errors = [result for result in results if isinstance(result, InputError)]
    prices = [math.nan if isinstance(result, InputError) else result for result in results]
    if len(errors) > 0 and all(map(math.isnan, prices)):
        raise errors[0]
    return prices


def _require_both(point: Point, terms: Terms) -> None:
    """Half life and Mean reversion, or Days and End, are one term, and the later would prevail."""
    *earlier, last = (read_label(label).name for label, _ in point)
    kept = {term.entry.label.name for term in terms.written.values()}
    for name in set(earlier) - kept:
        raise InputError(f"{last} takes the place of {name}; choose two terms that both apply.")


def _rows(prices: list[float], width: int) -> Table:
    return [list(prices[first : first + width]) for first in range(0, len(prices), width)]
