"""A number with its unit, read once from a cell and from what stands around that cell."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from functools import lru_cache
from typing import Any, NamedTuple

from swingcore import InputError
from swingxl.reading.scalars import (
    decimal_marks,
    depends_on_decimal_mark,
    looks_like_number,
    read_number,
    read_numbers,
)
from swingxl.reading.text import FileText, quoted, restyled, tidy
from swingxl.reading.units import NO_UNIT, Unit, parse_unit

_QUANTITY = re.compile(
    r"'?(?P<sign>[-+]?) ?(?P<before>[^\d\s.,+(-]{0,3}) ?(?P<inner>-?)"
    r"(?P<digits>[.,]?\d(?:[\d.,']|\s(?=\d{3}))*(?:[eE][-+]?\d+)?) ?(?P<after>.*)"
)
_RATIO = re.compile(r"(\d{1,3}) ?/ ?([1-9]\d{0,2})(?:th|st|nd|rd)? (of .*)")  # as in US tariffs
_POWER_OF_TEN = re.compile(r"(?<![\d.,])10[⁰¹²³⁴⁵⁶⁷⁸⁹]")  # tidied, it would be 10 with a footnote
_SMALL_UNITS = ("kWh", "MWh", "therm", "MMBtu", "Dth", "MJ", "GJ", "m³", "cf", "Mcf", "bbl")


class Role(Enum):
    """What a number measures, which decides the units that it may have. Values are for messages."""

    DAILY = "a volume a day"
    TOTAL = "a volume over the contract"
    YEARLY = "a volume a year"
    YEAR_PART = "a volume of one year"
    MONTHLY = "a volume a month"
    PART = "a volume"
    LEVEL = "a volume in store"
    FLOW = "a storage's volume a day"
    INJECTION = "a volume injected a day"
    WITHDRAWAL = "a volume withdrawn a day"
    PRICE = "money per unit"
    PENALTY = "money per unit, or a multiple of spot"
    MONEY = "money"


@dataclass(frozen=True)
class Quantity:
    """`number` is a fraction if the unit is a share. `is_typed`: the unit stood in the value."""

    number: float
    unit: Unit
    role: Role
    is_typed: bool = field(default=False, compare=False)

    def __str__(self) -> str:
        if self.unit.share:
            of = re.sub(r"\b\w{2,3}q\b", lambda word: word[0].upper(), self.unit.of or "")
            return f"{100 * self.number:.12g}%{of and ' of '}{of}"
        return f"{self.number:.12g} {self.unit.text}".strip()


Rows = tuple[tuple[Any, ...], ...]


@dataclass(frozen=True)
class QuantityTable:
    """Rows that wait for the other terms. `build` takes them converted, and those terms."""

    rows: Rows
    build: Callable[[Rows, Mapping[str, Any]], object]


def quantities_in(value: object) -> Iterator[Quantity]:
    rows = value.rows if isinstance(value, QuantityTable) else ((value,),)
    return (cell for row in rows for cell in row if isinstance(cell, Quantity))


def bare_numbers_in(value: object) -> list[float]:
    """The numbers of one value, a schedule or a table that have no unit and are not 0."""
    rows = getattr(value, "rows", ((value,),))
    return [cell for row in rows for cell in row if type(cell) is float and cell]


class Context(NamedTuple):
    """What a value is read under: its term's `name`, and the `unit` written around it.

    `explain` sorts other words into a unit, which it returns, and notes, which it may warn of.
    A column's name `is_title`, and may be any word.
    """

    name: str
    unit: Unit = NO_UNIT
    explain: Callable[..., Unit] = lambda words, is_title=False: NO_UNIT

    def under(self, unit: Unit) -> Context:
        """The context of a column or a cell that says more of its unit."""
        both = self.unit.joined(unit)
        if both is None:
            raise InputError(
                f"{self.name} has two units, {self.unit.text} and {unit.text}; keep one."
            )
        return Context(self.name, both, self.explain)


class Parts(NamedTuple):
    """The pieces of a text such as `€33/MWh (agreed)`. `unit` is None if it is not understood."""

    number: str
    unit: Unit | None
    words: str
    note: str


@lru_cache(maxsize=4096)
def split_quantity(written: str) -> Parts | None:
    text = tidy(written)
    if len(text) > 160 or _POWER_OF_TEN.search(written):
        return None
    if ratio := _RATIO.fullmatch(text):
        text = f"{100 * int(ratio[1]) / int(ratio[2]):.15e}% {ratio[3]}"
    bracketed = text.startswith("(") and text.endswith(")")
    found = _QUANTITY.fullmatch(text[1:-1] if bracketed else text)
    if found is None:
        return None
    number = "-" * bracketed + found["sign"] + found["inner"] + found["digits"]
    before = parse_unit(found["before"])
    if not looks_like_number(number) or (found["before"] and not (before and before.money)):
        return None
    after, note = re.findall(r"^([^(\[]*)(.*)", found["after"])[0]
    words = f"{found['before']} {after}".strip().replace(" /", "/")
    # In 500-1000 the second number is the end of a range, and not a unit of a thousand.
    is_range = re.match(r"(-|to |bis ) ?(\d|$)", after)
    return Parts(number, None if is_range else parse_unit(words), words, note)


def looks_like_quantity(cell: object) -> bool:
    parts = split_quantity(cell) if isinstance(cell, str) else None
    return parts.unit is not None if parts else looks_like_number(cell)


def number_part(cell: object) -> object:
    """A cell without the unit that was typed in it."""
    parts = split_quantity(cell) if isinstance(cell, str) else None
    return restyled(parts.number, cell) if parts and parts.unit is not None else cell


class Reading(NamedTuple):
    """A cell's number as it stands, and its whole unit."""

    number: float
    unit: Unit
    is_typed: bool


def read_quantities(cells: Sequence[object], contexts: Sequence[Context]) -> list[Reading]:
    """A column, which as a whole settles decimal comma against decimal point."""
    split = [_split(cell, context) for cell, context in zip(cells, contexts, strict=True)]
    texts = [number for number, _, _ in split]
    name = contexts[0].name
    if len(texts) == 1:
        return [Reading(read_number(texts[0], name), *split[0][1:])]
    if not decimal_marks(texts):
        # Unlike a price, a volume of 1.250 is as likely to be in thousands: the file must say.
        for text in texts:
            if isinstance(text, FileText):
                read_number(text, name)
    numbers = read_numbers(texts, name)
    return [Reading(number, *parts[1:]) for number, parts in zip(numbers, split, strict=True)]


def _split(cell: object, context: Context) -> tuple[object, Unit, bool]:
    parts = split_quantity(cell) if isinstance(cell, str) else None
    if parts is None or (parts.unit is None and looks_like_number(cell)):
        return cell, context.unit, False
    if parts.unit is None and re.match(r"(-|to |bis |\+ ?/ ?-|±) ?\d", parts.words):
        raise InputError(
            f"{context.name} is {quoted(cell)}, which is a range; give each end as a term of its "
            "own, as with Daily min and Daily max."
        )
    if parts.unit is None:
        raise InputError(
            f"{context.name} is {quoted(cell)}, and {quoted(parts.words)} is not a unit that is "
            "known; write one number, with any unit as in 25 MW, 30 EUR/MWh or 80% of ACQ."
        )
    own = Context(context.name, parts.unit).under(context.explain(parts.note)).unit
    # A share that is typed in a column of volumes needs none of that column's unit.
    is_apart = own.share and not context.unit.share and context.unit.volume
    unit = own if is_apart else context.under(own).unit
    return _styled(parts.number, cell, own), unit, own is not NO_UNIT


def _styled(number: str, cell: object, unit: Unit) -> str:
    """With nothing else to go by, `1,250 MWh` is in thousands and `1.250 MWh` is in doubt."""
    number = restyled(number, cell)
    is_open = not isinstance(number, FileText) or number.decimal is None
    if not (unit.volume and is_open and depends_on_decimal_mark(number)):
        return number
    is_small = unit.volume.name in _SMALL_UNITS and not (unit.scale or unit.is_power)
    text = FileText(number)
    text.decimal = "." if ("," in number) == (is_small or number.endswith("000")) else None
    return text
