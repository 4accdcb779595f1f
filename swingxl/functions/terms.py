"""The terms as they were read."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from typing import Any

from swingcore import Fixing, PeriodLimit, Ratchet, Schedule, Storage, ZeroCurve
from swingxl.cells import Table, as_grid
from swingxl.declarations import worksheet_function
from swingxl.reading.curve.daily_prices import CurveReading
from swingxl.reading.quantities import Role
from swingxl.reading.request import Request, read_request
from swingxl.reading.terms.catalogue import BY_LABEL, RATCHETS, STAND_INS, TERMS, Group, Term
from swingxl.reading.terms.deal_units import is_foreign
from swingxl.reading.terms.index_prices import IndexCurve
from swingxl.reading.terms.labels import term_of
from swingxl.reading.terms.strike_formula import IndexName
from swingxl.reading.text import as_text, quoted
from swingxl.reading.units import Measure
from swingxl.reading.value_types import RATES

Line = tuple[str, float | int | str | date, str]

_ALWAYS = (
    Group.DELIVERY,
    Group.NOMINATION,
    Group.MARKET,
    Group.FACTOR,
    Group.MODEL,
    Group.SETTINGS,
)
_LONGEST_SOURCE = 200


@worksheet_function()
def SWING_TERMS(curve: object, contract: object, model: object, *pairs: object) -> Table:
    """Every term as it was read: its value in the deal's units, and what it was read from.

    A header `Term, Value, Unit, Read from`, then a row for each term that was given and for each
    default that applies, which has `default` in the last column. A schedule or a table has its
    number of rows, and under it a row for each of its figures.
    """
    request = read_request(curve, contract, model, pairs)
    table: Table = [["Term", "Value", "Unit", "Read from"]]
    for label, value, source in _terms(request):
        first, *details = _lines(label, value, request)
        table += [[*first, source], *([*line, ""] for line in details)]
    return table


def _terms(request: Request) -> Iterator[tuple[str, object, str]]:
    """Each label in the catalogue's order, with its value and where that is from."""
    given, contract = request.terms, request.problem.contract
    groups = {*_ALWAYS, Group.STORAGE if isinstance(contract, Storage) else Group.SWING}
    groups |= {term_of(label).group for label in given} - {Group.FUNCTION}
    derived: dict[str, object] = {
        "Days": (contract.end - contract.start).days + 1,
        "Unit": request.units.volume,
        "Currency": request.units.money,
    }
    if "Index" in given:
        derived["Strike"] = 0.0
    if request.dated:
        today = request.problem.market.valuation_date
        derived |= {"Start": contract.start, "End": contract.end, "Valuation date": today}
    for term in TERMS:
        labels = sorted(label for label in given if term_of(label) is term)
        yield from ((label, given[label], _source(label, request)) for label in labels)
        if derived.get(term.label) is not None and not labels:
            yield term.label, derived[term.label], "default"
        elif not labels and term.group in groups and _has_default(term, request):
            yield term.label, _default(term), "default"


def _has_default(term: Term, request: Request) -> bool:
    """Another way to write a term has none, and nor has a term that this deal has no use for."""
    is_other_way = term.sets or term.label in STAND_INS.values()
    is_unused = (term.dated or term.kind.description.startswith("date")) and not request.dated
    return not (is_other_way or is_unused or f"{term.label} share" in request.terms)


def _default(term: Term) -> object:
    try:
        return float(term.default)
    except ValueError:
        is_unset = term.default.startswith("required") or term.label == "Unit"
        return "none" if is_unset else term.default.replace("`", "")


def _source(label: str, request: Request) -> str:
    written = request.written.written
    names = (label, label.removesuffix(" share"), STAND_INS.get(label))
    term = next((written[x] for x in names if x in written and written[x].value is not None), None)
    if term is None:
        return "default"
    entry = term.entry
    if isinstance(entry.cells, list):
        value = "a table" if len(as_grid(entry.cells)) > 1 else "a row"
    elif isinstance(term.value, date) and not isinstance(entry.cells, str):
        value = str(term.value)  # Excel passes the date that it shows as a number
    else:
        value = entry.cells if isinstance(entry.cells, str) else quoted(entry.cells)
    cells = " | ".join(
        (entry.label.text, value.removeprefix("the date "), *map(as_text, entry.notes))
    )
    return f"{entry.place}: {cells}".removeprefix(": ")[:_LONGEST_SOURCE]


def _lines(label: str, value: Any, request: Request) -> list[Line]:
    unit = _unit(label, request)
    if isinstance(value, Measure):
        return [(label, value.name, "")]
    if isinstance(value, IndexName):
        return [(label, str(value), "")]
    if isinstance(value, IndexCurve):
        value = _quotes(request.index_reading) if request.index_reading else []
    if isinstance(value, date):
        return [(label, value, "date")]
    if isinstance(value, float | int | str):
        return [(label, value, "" if isinstance(value, str) else unit)]
    rows = value.rows if isinstance(value, Schedule | ZeroCurve) else value
    is_stepped = label in RATCHETS and request.terms.get("Ratchet type") == "step"
    details = [
        line
        for number, row in enumerate(rows, start=1)
        for line in _details(label, number, row, unit, is_stepped or isinstance(value, Schedule))
    ]
    return [(label, f"{len(rows)} row{'s' * (len(rows) != 1)}", ""), *details]


def _quotes(reading: CurveReading) -> list[Fixing]:
    prices = dict(zip(reading.days.tolist(), reading.prices.tolist(), strict=True))
    return [Fixing(quote.start, quote.end, prices[quote.start]) for quote in reading.quotes]


def _details(label: str, number: int, row: Any, unit: str, holds_on: bool) -> Iterator[Line]:
    if isinstance(row, Ratchet):
        where = f"{row.holds or ('from' if holds_on else 'at')} {row.inventory:,.10g}"
        where += f", from {row.start}" if row.start else ""
        for side, rate in (("injection", row.max_injection), ("withdrawal", row.max_withdrawal)):
            if rate is not None:
                yield f"  {side} {where}", rate, f"{unit} a day"
    elif isinstance(row, PeriodLimit):
        for side, limit in (("min", row.minimum), ("max", row.maximum)):
            if limit is not None:
                yield f"  {side}, {row.start} to {row.end}", limit, unit
    elif isinstance(row, Fixing):
        yield f"  {row.start} to {row.end}", row.value, unit
    elif isinstance(row, tuple):
        yield f"  {'from' if holds_on else 'on'} {row[0]}", row[1], unit
    elif isinstance(row, date):
        yield f"  closed day {number}", row, "date"
    else:
        yield f"  {date(2001, number, 1):%B}", row, unit


def _unit(label: str, request: Request) -> str:
    kind, units = term_of(label).kind, request.units
    volume = units.volume.name if units.volume else "volume"
    money = units.money.name if units.money else "money"
    per = units.volume if units.price_scale != 1 else units.per
    if label == "Index curve" and label not in request.terms:
        return ""
    if label == "Index curve" or is_foreign(label, request.written):
        today = request.problem.market.valuation_date
        return str(request.terms["Index curve"].unit(today).text or "the index's unit")
    if label in BY_LABEL and label.endswith(" share"):
        return "share"
    if kind.role is Role.PENALTY and request.terms.get("Penalty basis") == "spot":
        return "times spot"
    if kind.role in (Role.PRICE, Role.PENALTY):
        return f"{money}/{per.name}" if per else f"{money} per unit"
    if kind.role is Role.MONEY:
        return money
    return volume + " a day" * (kind.role in RATES) if kind.role else kind.shown_unit
