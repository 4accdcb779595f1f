"""Terms that are one day, or the days from one to another."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache

from swingcore import InputError
from swingxl.cells import as_grid, from_serial, is_blank
from swingxl.reading.dates import FIRST_SERIAL, LAST_SERIAL, looks_like_date
from swingxl.reading.periods import Period, looks_like_period, read_period, read_periods
from swingxl.reading.quantities import Context
from swingxl.reading.text import quoted, restyled, tidy
from swingxl.reading.value_types import Kind, Several

_JOINT = re.compile(r" (?:to|until|till|through|thru|bis|au|and) | ?- ?| ?/ ?|\.\.", re.IGNORECASE)
_DRESSING = re.compile(r"^(from|vom|du|between) |,? \(?(both )?(days |dates )?incl\w*\.?\)?$", re.I)
_LENGTH = re.compile(
    r"(\d\d?\d?|one|two|three|five|ten) (contract |gas )?(day|week|month|year)s?", re.IGNORECASE
)
_GAS_MORNING = range(4 * 60, 10 * 60 + 1)  # when a gas day turns, from Europe to the US


@dataclass(frozen=True)
class Dates:
    start: date
    end: date
    valuation: date
    dated: bool


@lru_cache(maxsize=4096)
def _period_of_text(text: str, name: str) -> Period:
    return read_period(text, name)


def _period(cell: object, name: str) -> Period:
    """The usual cells skip the machinery that a column of periods needs."""
    if type(cell) is str and not cell.lstrip()[:5].isdigit():
        return _period_of_text(cell, name)
    if type(cell) is float and FIRST_SERIAL <= cell <= LAST_SERIAL and cell.is_integer():
        cell = from_serial(cell)
    if type(cell) is date and 2000 <= cell.year < 2200:
        return Period(cell, cell)
    return read_period(cell, name)


def is_gas_morning(cell: object) -> bool:
    if isinstance(cell, datetime):
        return 60 * cell.hour + cell.minute in _GAS_MORNING
    if isinstance(cell, float):
        return round(cell % 1 * 1440) in _GAS_MORNING
    clock = re.search(r"(\d\d?):(\d\d)(?!.*pm)", cell, re.I) if isinstance(cell, str) else None
    return clock is not None and 60 * int(clock[1]) + int(clock[2]) in _GAS_MORNING


def _read_day(cell: object, context: Context) -> date:
    period = _period(cell, context.name)
    if period.start != period.end:
        raise InputError(
            f"{context.name} is {quoted(cell)}, which runs from {period.start} to {period.end}; "
            f"enter one day, such as {period.start}."
        )
    return period.start


def _read_last_day(cell: object, context: Context) -> date:
    end = _period(cell, context.name).end
    return end - timedelta(days=1) if end.day == 1 and is_gas_morning(cell) else end


@lru_cache(maxsize=1024)
def two_ends(text: str) -> tuple[str, ...]:
    """The two dates or periods in a text such as `1 Oct 27 to 31 Mar 28`, or nothing."""
    text = _DRESSING.sub("", tidy(text)) if len(text) < 120 else ""
    for joint in _JOINT.finditer(text):
        ends = text[: joint.start()], text[joint.end() :]
        if all(looks_like_period(end) and not end.isdigit() for end in ends):
            return ends
    return ()


def _read_period(value: object, context: Context) -> Several:
    name = context.name
    cells = [cell for row in as_grid(value) for cell in row if not is_blank(cell)]
    cells = [cell for cell in cells if cell not in ("to", "-")]
    if len(cells) == 1 and isinstance(cells[0], str):
        cells = [restyled(end, cells[0]) for end in two_ends(cells[0])] or cells
    if len(cells) > 2 or not cells or (len(cells) == 1 and looks_like_date(cells[0])):
        raise InputError(
            f"{name} is {quoted(cells[0]) if len(cells) == 1 else f'{len(cells)} cells'}; give a "
            "period such as Q1-27 or Oct 2027 as text, or the first and the last day."
        )
    if isinstance(cells[0], str) and _LENGTH.fullmatch(tidy(cells[0])):
        raise InputError(f"{name} is {quoted(cells[0])}, which is a length; give Start and End.")
    periods = read_periods(cells, name)
    start, end = periods[0].start, periods[-1].end
    at_midnight = isinstance(cells[-1], str) and re.search(r"[ T]0?0:00", cells[-1])
    if len(cells) == 2 and (is_gas_morning(cells[1]) or (at_midnight and end.day == 1)):
        end -= timedelta(days=1)
    return Several({"Start": start, "End": end})


DAY = Kind("date", _read_day)
FIRST_DAY = Kind("date or period", lambda cell, context: _period(cell, context.name).start)
LAST_DATE = Kind("date or period", lambda cell, context: _period(cell, context.name).end)
LAST_DAY = Kind("date or period", _read_last_day)
PERIOD = Kind("period, or two dates", _read_period, tables=True, lists=True)
