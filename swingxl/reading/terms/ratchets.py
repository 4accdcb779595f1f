"""Ratchets as operators publish them: by level or by band, in volumes or in percentages."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from functools import partial
from itertools import groupby, pairwise
from typing import Any

from swingcore import InputError, Ratchet, show, values_of
from swingxl.cells import Grid, is_blank
from swingxl.reading.grids import (
    as_table,
    filled,
    holds_no_data,
    is_words,
    periods_of,
    require_filled,
    transposed,
)
from swingxl.reading.periods import looks_like_period
from swingxl.reading.quantities import Context, Quantity, QuantityTable, Role, Rows, split_quantity
from swingxl.reading.terms.bands import band_in, with_bands_split
from swingxl.reading.terms.columns import Column, rows_of, table_columns
from swingxl.reading.terms.schedules import changes_of, on_day
from swingxl.reading.text import quoted
from swingxl.reading.units import PERCENT
from swingxl.reading.value_types import LEVEL, Kind, amount

_SIDES = {
    Role.INJECTION: r"inj|mdiq|\bin$|^in\b|^up$|\bcharg|fill(ing)? rate|send.?in|"
    r"einspeich|iniez|inyec",
    Role.WITHDRAWAL: r"with|wdr|wdl|\bw/?d\b|mdwq|extr|deliver|\bout\b|^down$|discharg|empty|"
    r"ausspeich|entnahme|soutir|eroga|uitzend|onttrek|produc",
}
_RATES = {role: amount(role) for role in _SIDES}
_DATE = r"date|month|season|period|datum"
_FROM = r"\bfrom\b|above|over\b|lower|\bmin|\bvon\b|\bab\b|at least|>|≥"
_TO = r"\bto\b|below|under|upper|\bmax|\bbis\b|until|at most|less|<|≤"
_LEVEL = r"inventory|\binv\b|level|stock|\bfill\b|full|stor[ea]|working|wgv|füllstand|balance|band"
_FACTOR = r"factor|multiplier|ratio|faktor|coefficient|facteur|availab"
_KNOWN = "|".join((*_SIDES.values(), _FROM, _TO, _LEVEL, _FACTOR, "daily|day"))
_COUNTER = r"tier|step|stufe|ratchet|no\.?|#"
_LAYOUT = "give rows of inventory, max injection and max withdrawal, with any from-date first"
_SIDE_LAYOUT = "give rows of inventory and rate, or of from, to and rate, with any from-date first"


def _name(column: Column) -> str:
    """A title without the unit in its brackets, which may name another column's term."""
    return re.sub(r"[(\[].*?[)\]]|% ?of .*", "", column.title).strip()


def _number(cell: object) -> float | None:
    parts = split_quantity(cell) if isinstance(cell, str) else None
    try:
        return float(parts.number.replace(",", "") if parts else cell)  # type: ignore[arg-type]
    except (TypeError, ValueError, OverflowError):
        return None


def _is_negative(column: Column) -> bool:
    numbers = [number for cell in column.cells if (number := _number(cell))]
    return bool(numbers) and max(numbers) < 0


def _are_bands(lows: Column, highs: Column) -> bool:
    """Whether untitled columns are the two ends of bands that follow one another."""
    bands = [(_number(a), _number(b)) for a, b in zip(lows.cells, highs.cells, strict=True)]
    whole = sorted((a, b) for a, b in bands if a is not None and b is not None and a < b)
    return len(whole) == len(bands) and all(0 <= b[0] - a[1] <= 1 for a, b in pairwise(whole))


def _has_dates(columns: list[Column], plain_width: int) -> bool:
    first = columns[0]
    if re.search(_DATE, first.title):
        return True
    is_wide = len(columns) > plain_width or _number(first.cells[0]) is None
    is_dated = is_wide and looks_like_period(first.cells[0]) and not re.search(_LEVEL, first.title)
    return is_dated and not (len(columns) > 1 and _are_bands(*columns[:2]))


def _starts(column: Column, name: str, layout: str) -> list[date]:
    require_filled([column.cells[:1]], name, 1, layout)
    # A from-date is often written once, beside the first row of its group.
    dates: list[object] = []
    for cell in column.cells:
        dates.append(dates[-1] if is_blank(cell) else cell)
    return [period.start for period in periods_of([[day] for day in dates], name, 1)]


def _sides(columns: list[Column], name: str) -> dict[Role, int]:
    """The column of each rate in a table that may have both."""
    found: dict[Role, int] = {}
    for j, column in enumerate(columns):
        roles = [role for role, words in _SIDES.items() if re.search(words, _name(column))]
        if len(roles) > 1 or (roles and found.setdefault(roles[0], j) != j):
            raise InputError(
                f"{name} does not have the columns expected; {_LAYOUT}, or give Injection "
                "ratchets and Withdrawal ratchets apart."
            )
    rest = [j for j in range(len(columns)) if j not in found.values()]
    last = columns[rest[-1]] if rest else None
    ends_in_levels = last is not None and re.search(f"{_FROM}|{_TO}|{_LEVEL}", _name(last))
    has_spare = len(rest) > 1 and not _are_bands(*(columns[j] for j in rest[-2:]))
    if len(found) == 1 and has_spare and not ends_in_levels:
        found[next(role for role in _SIDES if role not in found)] = rest[-1]
    if found:
        return found
    is_banded = len(columns) == 3 and len(columns[0].cells) > 1 and _are_bands(*columns[:2])
    if len(columns) < 3 or is_banded:
        raise InputError(
            f"{name} has one column of rates, which could be either; head it Injection or "
            "Withdrawal."
        )
    first, second = rest[-2:]
    if _is_negative(columns[first]) and not _is_negative(columns[second]):
        first, second = second, first
    elif not _is_negative(columns[second]) and (_name(columns[first]) or _name(columns[second])):
        raise InputError(
            f"{name} has columns headed {quoted(' '.join(columns[first].titles))} and "
            f"{quoted(' '.join(columns[second].titles))}; head them Injection and Withdrawal."
        )
    return {Role.INJECTION: first, Role.WITHDRAWAL: second}


def _rates(column: Column, role: Role, context: Context) -> list[object]:
    if re.search(_FACTOR, column.title):
        context = context.under(PERCENT)
    rates = column.numbers(_RATES[role], context, _KNOWN)
    if role is Role.WITHDRAWAL and _is_negative(column):
        return [
            replace(x, number=abs(x.number)) if isinstance(x, Quantity) else abs(x) for x in rates
        ]
    return rates


def _levels(columns: list[Column], context: Context) -> tuple[list[list[object]], str]:
    """Each row's lower and upper level, of which one may be None, and how its rates hold."""
    count = len(columns[0].cells)
    blank: list[object] = [None] * count
    if len(columns) == 1:
        levels, title = columns[0].numbers(LEVEL, context, _KNOWN), columns[0].title
        title = re.sub(r"% ?of [^)]*", "", title)
        if re.search(_TO, title):
            return [blank, levels], "up to"
        return [levels, blank], "from" if re.search(_FROM, title) else ""
    # The two ends are one column of numbers, with one unit, in which an open end is blank.
    cells = columns[0].cells + columns[1].cells
    kept = [i for i, cell in enumerate(cells) if not is_blank(cell)]
    both = Column(columns[0].titles + columns[1].titles, [cells[i] for i in kept], [[]] * len(kept))
    read = dict(zip(kept, both.numbers(LEVEL, context, _KNOWN), strict=True))
    return [[read.get(i + count * end) for i in range(count)] for end in (0, 1)], "bands"


def _upright(table: Grid) -> Grid:
    """A table whose titles run down its first column, turned."""
    rows = filled(table)
    is_across = len(rows) > 1 and all(is_words(x[0]) and not holds_no_data(x[1:]) for x in rows)
    return transposed(rows) if is_across and not any(band_in(x[0]) for x in rows) else table


def _read(side: Role | None, value: object, context: Context) -> QuantityTable | None:
    name, layout = context.name, _SIDE_LAYOUT if side else _LAYOUT
    table = with_bands_split(_upright(as_table(value)))
    columns = table_columns(value if isinstance(value, str) else table, name, layout)
    columns = [column for column in columns if not all(map(is_blank, column.cells))]
    if not columns:
        return None
    if re.fullmatch(_COUNTER, columns[0].title) and len(columns) > 2:
        columns = columns[1:]
    if re.match(r"(to|bis)\b", columns[-1].title):
        raise InputError(f"{name} has bands, but no column of rates that can be read; {layout}.")
    starts: list[date] | list[None] = [None] * len(columns[0].cells)
    if _has_dates(columns, 2 if side else 3):
        starts, columns = _starts(columns[0], name, layout), columns[1:]
    sides = {side: len(columns) - 1} if side else _sides(columns, name)
    ends = [column for j, column in enumerate(columns) if j not in sides.values()]
    is_other = side and any(
        re.search(_SIDES[x], _name(y)) for x in _SIDES if x is not side for y in columns
    )
    is_banded = len(ends) == 2 and (re.search(_TO, ends[1].title) or _are_bands(*ends))
    if is_other or not (len(ends) == 1 or is_banded):
        raise InputError(f"{name} does not have the columns expected; {layout}.")
    needed = [columns[j] for j in sides.values()] + (ends if len(ends) == 1 else [])
    require_filled(rows_of(needed), name, len(needed), layout)
    # A unit for the whole table or a row is that of its rates, and of its levels only if it can be.
    whole = context.unit
    as_level = Context(name, replace(whole, per=None) if whole.per else whole, context.explain)
    ends = [replace(column, notes=[[]] * len(starts)) for column in ends]
    levels, holds = _levels(
        ends, Context(name, explain=context.explain) if whole.time else as_level
    )
    rates = [
        _rates(columns[sides[role]], role, context) if role in sides else [None] * len(starts)
        for role in _SIDES
    ]
    return QuantityTable(((name, holds), *zip(starts, *levels, *rates, strict=True)), _ratchets)


def _ratchets(table: Rows, terms: Mapping[str, Any]) -> tuple[Ratchet, ...]:
    """Shares of a schedule make a table for each day on which that schedule changes."""
    (name, holds), *rows = table
    starts = {row[0] for row in rows}
    if changes := changes_of(tuple(rows)):
        starts = changes if None in starts else starts | {x for x in changes if x > min(starts)}
    dated = {
        day: list(group)
        for day, group in groupby(sorted(rows, key=lambda x: x[0] or date.min), lambda x: x[0])
    }
    if holds == "from" and terms.get("Ratchet type") == "linear":
        holds = ""
    ratchets: list[Ratchet] = []
    for start in sorted(starts):
        in_force = dated.get(None) or dated[max(day for day in dated if day <= start)]
        lines = [[on_day(cell, start) for cell in row[1:]] for row in in_force]
        capacity = terms.get("Capacity", 0.0)
        top = max(values_of(on_day(capacity, start) if start else capacity))
        step: Any = _step_of_bands(lines, name, top) if holds in ("bands", "up to") else holds
        ratchets += (
            Ratchet(high if step == "up to" else low, up, down, start, step or None)
            for low, high, up, down in lines
        )
    return tuple(ratchets)


def _step_of_bands(bands: list[list[Any]], name: str, capacity: float) -> str:
    """Whether bands hold `from` their lower ends or `up to` their upper ones. Fills open ends."""
    near = max(1.0, 0.0101 * capacity)  # as between 0-30% and 31-60%
    for band in bands:  # a withdrawal's bands often run downwards, as in 100% to 50%
        band[:2] = band[:2] if None in band[:2] else sorted(band[:2])
    bands.sort(key=lambda band: band[1] if band[0] is None else band[0])
    for below, above in pairwise(bands):
        below[1] = above[0] if below[1] is None else below[1]
        if above[0] is not None and not 0 <= above[0] - below[1] <= near:
            raise InputError(
                f"{name} has a band that ends at {show(below[1])} and the next starts at "
                f"{show(above[0])}; make them meet."
            )
    if bands[-1][1] is None:
        bands[-1][1] = max(capacity, bands[-1][0] + near)
    if bands[-1][1] < capacity - near or (bands[0][0] or 0) > near:
        raise InputError(
            f"{name} covers inventories from {show(bands[0][0] or 0)} to {show(bands[-1][1])}, and "
            f"Capacity is {show(capacity)}; cover all of it, or head percentages with (%)."
        )
    if any(band[0] is None for band in bands[1:]):
        return "up to"
    bands[0][0] = bands[0][0] or 0.0
    # Of 0-30 and 31-60, or of 0-29 and 30-59, the rounder number is the one that was meant.
    digits = [
        [len(f"{x:.9e}".split("e")[0].rstrip("0")) for x in (a[1], b[0])]
        for a, b in pairwise(bands)
    ]
    return "up to" if sum(end - start for end, start in digits) < 0 else "from"


def _kind(side: Role | None) -> Kind:
    return Kind("table", partial(_read, side), role=Role.LEVEL, tables=True, lists=True, units=True)


BOTH, INJECTION, WITHDRAWAL = _kind(None), _kind(Role.INJECTION), _kind(Role.WITHDRAWAL)
