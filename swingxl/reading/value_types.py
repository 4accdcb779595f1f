"""The types of single value that a term can hold, and how each is read from a cell."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NoReturn

from swingcore import InputError, show
from swingxl.reading.quantities import Context, Quantity, Reading, Role, read_quantities
from swingxl.reading.text import fold, in_words, quoted, restyled
from swingxl.reading.units import NO_UNIT, PERCENT, Unit, parse_unit

DAYS_IN = {"day": 1.0, "week": 7.0, "month": 365 / 12, "quarter": 365 / 4, "year": 365.0}

Column = Callable[[Sequence[object], Sequence[Context]], list[Any]]


@dataclass(frozen=True)
class Kind:
    """`read` takes the value and its context. `column` reads many numbers, and is set if it can.

    A kind that takes `tables` may be given a range of several cells, and returns None for one
    that sets nothing. One that takes `lists` may be given a single row of cells. One that is
    `plain` reads a number with no unit as itself. Beside one with no `units`, a unit is a note.
    """

    description: str
    read: Callable[[Any, Context], Any]
    column: Column | None = None
    role: Role | None = None
    shown_unit: str = ""
    tables: bool = False
    lists: bool = False
    plain: bool = False
    units: bool = False


class Several(dict[str, Any]):
    """The values of the terms that one cell sets, by label."""


def _numbers(
    description: str, settle: Callable[[list[Reading], str], list[Any]], **rest: Any
) -> Kind:
    def column(cells: Sequence[object], contexts: Sequence[Context]) -> list[Any]:
        return settle(read_quantities(cells, contexts), contexts[0].name)

    def read(cell: object, context: Context) -> Any:
        return column([cell], [context])[0]

    return Kind(description, read, column, plain=True, units=True, **rest)


def refuse_unit(name: str, unit: Unit, what: str, advice: str = "") -> NoReturn:
    is_bare_share = unit.share == "%" and unit.has_only("share")
    written = "written as a percentage" if is_bare_share else f"in {unit.text}"
    written = written.replace("in per ", "per ")
    advice = advice or "correct the unit, or use the term that it belongs to"
    raise InputError(f"{name} is {written}, but is {what}; {advice}.")


def _fractions(readings: list[Reading], name: str, usual: float, possible: float) -> list[float]:
    """Each number, as a fraction if its unit is a share.

    Under a `%` that is not in the cell, it holds 0.7 if Excel shows 70% and 70 if it shows 70. A
    column whose largest is up to `usual` is the first, from `possible` the second, and between
    them could be either.
    """
    marked = [r.number for r in readings if r.unit.share == "%" and not r.is_typed]
    largest = max(marked, key=abs, default=0.0)
    if usual < abs(largest) < possible:
        raise InputError(
            f"{name} (%) is {show(largest)}, which could mean {show(largest)}% or "
            f"{show(100 * largest)}%; type the % after the number."
        )

    def fraction(number: float, unit: Unit, is_typed: bool) -> float:
        in_hundredths = unit.share == "%" and (is_typed or abs(largest) > usual)
        power = 4 if unit.share == "bp" else 2 * in_hundredths
        # Moving the point in the text gives the same float as typing 0.007 does.
        return float(f"{number:.15f}e-{power}") if power else number

    return [fraction(*reading) for reading in readings]


_SHARE = ("share", "of", "per")
_VOLUME = ("scale", "volume", "per")
_PRICE = ("money", "per_volume")
STORAGE_RATES = (Role.FLOW, Role.INJECTION, Role.WITHDRAWAL)
RATES = (Role.DAILY, *STORAGE_RATES)
_PERIODS: dict[Role, tuple[str, ...]] = dict.fromkeys(RATES, ("hour", "day")) | {
    Role.TOTAL: ("week", "month", "quarter", "season", "year"),
    Role.YEARLY: ("year",),
    Role.MONTHLY: ("month",),
}


def _fits(unit: Unit, role: Role) -> bool:
    if role is Role.MONEY:
        return unit.has_only("scale", "money")
    if role in (Role.PRICE, Role.PENALTY):
        return unit.has_only(*_PRICE) or (role is Role.PENALTY and unit.has_only("share", "of"))
    if unit.per and unit.per not in _PERIODS.get(role, ()):
        return False
    if unit.time and role in STORAGE_RATES:
        return unit.time == "day" and unit.has_only("time")
    if unit.time:
        is_total = role not in (Role.DAILY, Role.LEVEL)
        return is_total and unit.time in ("hour", "day") and unit.has_only("time", "per")
    return unit.has_only(*_VOLUME) or (unit.has_only(*_SHARE) and unit.per != "hour")


def amount(role: Role, description: str = "volume", advice: str = "") -> Kind:
    """A volume, a price or money: a `Quantity` if it has a unit, and otherwise a float."""

    def settle(readings: list[Reading], name: str) -> list[Any]:
        for _, unit, _ in readings:
            if unit is not NO_UNIT and not _fits(unit, role):
                refuse_unit(name, unit, role.value, advice if unit.share else "")
        sizes = (0.09, 1) if role is Role.FLOW else (3, 10) if role is Role.DAILY else (1.5, 5)
        return [
            number if unit is NO_UNIT else Quantity(number, unit, role, is_typed)
            for number, (_, unit, is_typed) in zip(
                _fractions(readings, name, *sizes), readings, strict=True
            )
        ]

    return _numbers(description, settle, role=role)


def fraction(
    usual: float, possible: float, *, yearly: bool = False, of: str = "", advice: str = ""
) -> Kind:
    """A number that may be written as a percentage. `of` lists words that may name its base."""
    what = "a number or a percentage" + " per year" * yearly

    def settle(readings: list[Reading], name: str) -> list[Any]:
        for _, unit, _ in readings:
            is_based = not unit.of or any(word in unit.of for word in of.split())
            is_timed = unit.per is None or (yearly and unit.per == "year")
            if not (unit.has_only(*_SHARE) and is_based and is_timed):
                refuse_unit(name, unit, what, advice or "convert it, and take that unit out")
        return _fractions(readings, name, usual, possible)

    return _numbers("number or percentage", settle, shown_unit="per year" * yearly)


def _per_year(readings: list[Reading], name: str) -> list[Any]:
    rates = zip(_fractions(readings, name, 1, math.inf), readings, strict=True)
    return [rate * (365 / DAYS_IN[reading.unit.per or "year"]) for rate, reading in rates]


def _settle_speeds(readings: list[Reading], name: str) -> list[Any]:
    for _, unit, _ in readings:
        if not unit.has_only("share", "per") or (unit.per or "year") not in DAYS_IN:
            advice = "for a half life, enter ln 2 divided by it in years"
            if not name.startswith("Index"):
                other = "Spike half life" if name.startswith("Spike") else "Half life"
                advice = f"for the time that a shock takes to halve, use {other}"
            refuse_unit(name, unit, "a speed per year", advice if unit.time else "")
    return _per_year(readings, name)


def _settle_frequencies(readings: list[Reading], name: str) -> list[Any]:
    for _, unit, _ in readings:
        is_chance = unit.share == "%" and unit.per is not None  # as 2% a day is
        is_count = unit.share in (None, "x") or is_chance
        if not (unit.has_only("share", "per") and is_count and (unit.per or "year") in DAYS_IN):
            refuse_unit(name, unit, "a number of times a year", "enter that number")
    return _per_year(readings, name)


def choice(**spellings: str) -> Kind:
    """One of a few words. Each keyword is a word, and its value lists other spellings."""
    words = [word.replace("_", " ") for word in spellings]
    known = {
        fold(spelling): word
        for word, others in zip(words, spellings.values(), strict=True)
        for spelling in [word, *others.split(",")]
        if spelling
    }

    def read(cell: object, context: Context) -> str:
        is_text = isinstance(cell, str | bool) and "%" not in str(cell)
        word = known.get(fold(str(cell))) if is_text else None
        if word is None:
            raise InputError(f"{context.name} is {quoted(cell)}; use {in_words(words, 'or')}.")
        return word

    return Kind(", ".join(f"`{word}`" for word in words), read)


def whole(counts: str = "", among: tuple[int, ...] = (), of: str = "", advice: str = "") -> Kind:
    """A whole number. `counts` lists the lengths of time that it may be labelled with.

    The last of them is its own. `of` is a pattern for the other things that it may be a number of.
    """

    counted = counts.rpartition(" ")[2]

    def read(cell: Any, context: Context) -> int:
        name = context.name
        is_bare = type(cell) in (int, float) and context.unit is NO_UNIT and not among
        if is_bare and abs(cell) <= 1e15 and not cell % 1:  # the usual case, with less to do
            return int(cell)
        if of and isinstance(cell, str):
            cell = restyled(re.sub(rf"(?i)(?<=\d) ?(swing )?({of})\b", "", cell), cell)
        ((number, unit, _),) = read_quantities([cell], [context])
        is_counted = not unit.time or unit.time in counts.split()
        is_other_day = counted == "weekday" and "calendar" in unit.text.lower()
        if not (unit.has_only("scale", "time") and is_counted) or is_other_day:
            refuse_unit(name, unit, f"a whole number{counts and f' of {counted}s'}", advice)
        number *= unit.scale or 1
        if abs(number) > 1e15 or abs(number - round(number)) > 1e-9:
            raise InputError(f"{name} is {show(number)}; enter a whole number of a usual size.")
        if among and round(number) not in among:
            raise InputError(f"{name} is {round(number)}; enter {description}.")
        return round(number)

    description = in_words([str(number) for number in among], "or") if among else "whole number"
    return Kind(description, read, shown_unit=counts and f"{counted}s", units=True)


def read_whole(cell: object, name: str) -> int:
    return int(WHOLE.read(cell, Context(name)))


def _read_volume_unit(cell: object, context: Context) -> object:
    unit = parse_unit(cell) if isinstance(cell, str) else None
    if unit is None or unit.volume is None or not unit.has_only("volume", "scale"):
        raise InputError(
            f"{context.name} is {quoted(cell)}; enter a unit of energy or of gas, such as MWh, "
            "therm or MMBtu, and write a rate or a price with its own unit, as in 25 MW."
        )
    return unit.volume.times(unit.scale or 1)


def _read_currency(cell: object, context: Context) -> object:
    unit = parse_unit(cell) if isinstance(cell, str) else None
    if unit is None or unit.money is None or not unit.has_only("money"):
        raise InputError(
            f"{context.name} is {quoted(cell)}; enter one such as EUR, GBP or USD, and head the "
            "curve's prices with their whole unit, as in Price (EUR/MWh)."
        )
    return unit.money


def half_life(speed: str, bare_from: float) -> Kind:
    """A time that sets the term `speed`. With no unit it is in days, if at least `bare_from`."""

    def read(cell: object, context: Context) -> Several:
        name = context.name
        ((length, unit, _),) = read_quantities([cell], [context])
        if unit.scale and unit.text.lower() == "m":
            unit = Unit(time="month")
        if not unit.has_only("time") or (unit.time or "day") not in DAYS_IN:
            refuse_unit(name, unit, "a length of time", "give it in days, weeks or months")
        if length <= 0 or (unit.time is None and length < bare_from):
            raise InputError(
                f"{name} is {show(length)}; enter a time with its unit, such as 30 days."
            )
        factor = name[len(name.rstrip(" 0123456789")) :]
        return Several({speed + factor: math.log(2) * 365 / (length * DAYS_IN[unit.time or "day"])})

    return Kind("days, weeks or months", read, units=True)


def or_word(kind: Kind, words: Kind, *, read_as: Mapping[str, object] | None = None) -> Kind:
    """A number of that kind, or one of a choice of `words`, which may be `read_as` a number."""

    def read(cell: object, context: Context) -> object:
        try:
            word = words.read(cell, context)
        except InputError:
            if isinstance(cell, str) and not any(map(str.isdigit, cell)):
                either = f"a {kind.description}, or {words.description.replace('`', '')}"
                raise InputError(f"{context.name} is {quoted(cell)}; enter {either}.") from None
            return kind.read(cell, context)
        return read_as[word] if read_as else word

    return replace(kind, description=f"{kind.description}, or {words.description}", read=read)


def _read_level(cell: object, context: Context) -> object:
    word = fold(cell) if isinstance(cell, str) else ""
    return _LEVEL.read({"empty": "0%", "full": "100%"}.get(word, cell), context)


def with_advice(kind: Kind, advice: str) -> Kind:
    """A choice whose refusal says where to put the rest of what may have been typed."""

    def read(cell: object, context: Context) -> object:
        try:
            return kind.read(cell, context)
        except InputError as error:
            raise InputError(f"{str(error).removesuffix('.')}, and {advice}.") from None

    return replace(kind, read=read)


def share_of(total: str, kind: Kind) -> Kind:
    """A share, with or without its `%`, that sets a limit of that kind."""

    def read(cell: object, context: Context) -> Several:
        share = kind.read(cell, context)
        if not isinstance(share, Quantity):
            assert kind.role is not None
            share = Quantity(share, PERCENT, kind.role)
        if not share.unit.share:
            refuse_unit(context.name, share.unit, "a share", f"for a volume, label it {total}")
        return Several({total: share})

    return Kind("number or percentage", read, units=True)


WHOLE = whole()
DAILY, TOTAL, PART = amount(Role.DAILY), amount(Role.TOTAL), amount(Role.PART)
_LEVEL = amount(Role.LEVEL)
LEVEL = replace(_LEVEL, read=_read_level)
PRICE = amount(Role.PRICE, "price", "enter money per unit")
PENALTY = amount(Role.PENALTY, "price, or multiple of spot")
SPEED = _numbers("number", _settle_speeds, shown_unit="per year")
FREQUENCY = _numbers("number", _settle_frequencies, shown_unit="per year")
VOLUME_UNIT = Kind("unit", _read_volume_unit)
CURRENCY = Kind("currency", _read_currency)
SHARE = fraction(1, 5)
OF_STRIKE = replace(
    fraction(2, 5, of="strike contract", advice="give it as a share of the strike, such as 75%"),
    shown_unit="share of the strike",
)
MULTIPLIER = fraction(3, 10, of="curve price forward vol")
VOL = fraction(3, 15, yearly=True, of="spot price")
RATE = fraction(0.09, 1, yearly=True)
FUEL = replace(
    fraction(0.09, 1, of="inject withdr throughput flow nominat volume quantit gas"),
    shown_unit="share",
)
YES_OR_NO = choice(yes="y, true, on, applies, applicable", no="n, false, off, none, not applicable")
