"""Refuses terms that Excel has changed the meaning of, which shows only beside the other terms."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

from swingcore import Contract, Schedule, Storage, Swing, show, values_of
from swingxl.cells import from_serial, to_serial
from swingxl.reading.quantities import bare_numbers_in, looks_like_quantity
from swingxl.reading.terms.blocks import Terms
from swingxl.reading.terms.catalogue import BY_LABEL, RATCHETS, SWING_GROUPS, TERMS
from swingxl.reading.terms.deal_units import PRICES
from swingxl.reading.terms.labels import term_of
from swingxl.reading.terms.schedules import FAR
from swingxl.reading.text import quoted
from swingxl.reading.typed_months import typed_month

_LONG_WEEKEND = 4
_SWING_VOLUMES = [
    term.label
    for term in TERMS
    if term.group in SWING_GROUPS and term.kind.role not in (None, *PRICES)
    # The daily max is the yardstick, and what has been taken so far may be any small volume.
    if not term.label.startswith(("Daily max", "DCQ", "Taken")) and not term.label.endswith("bank")
]
_LEVELS = ("Inventory", "Final inventory", "Min inventory", "Fill targets")


def excel_mistakes(terms: Terms, values: Mapping[str, Any], contract: Contract) -> Iterator[str]:
    """One sentence for each, which starts with its term."""
    yield from _dates_as_values(terms, contract)
    yield from _typed_months(values, contract)
    if isinstance(contract, Swing):
        yield from _swing_shares(terms, values, contract)
    else:
        yield from _storage_shares(terms, contract)


def _dates_as_values(terms: Terms, contract: Contract) -> Iterator[str]:
    """A schedule of one row beside its label looks like a number with a note."""
    for label, term in terms.written.items():
        value = term.value if term.entry.notes and term_of(label).kind.tables else None
        beside = next(filter(looks_like_quantity, term.entry.notes), None) if value else None
        if (
            isinstance(value, float)
            and beside is not None
            and to_serial(contract.start) - FAR.days <= value <= to_serial(contract.end)
        ):
            yield (
                f"{label} is {value:.10g} with {quoted(beside)} beside it, which could be a "
                f"schedule from {from_serial(value)}; give the value alone, or put the "
                "schedule under its label."
            )


def _typed_months(terms: Mapping[str, Any], contract: Contract) -> Iterator[str]:
    """A typed Jan-28 lands in the year of typing, often before the contract, and does nothing."""
    for label, value in terms.items():
        if isinstance(value, Schedule) and label != "Vol shape":
            days = {day for day, _ in value.rows}
        elif label in RATCHETS:
            days = {row.start for row in value if row.start}
        else:
            continue
        early = sorted(day for day in days if day < contract.start and day.day > 1)
        if len(days) > 1 and (day := _typed_among(early, contract)):
            yield (
                f"{label} has a row from {day}, which is what Excel makes of a typed {day:%b-%d}; "
                f"type {day:%b 20%d}, or remove the rows from before Start."
            )


def _typed_among(early: list[date], contract: Contract) -> date | None:
    typed = {day: month for day in early if (month := typed_month(day))}
    # True dates include other days of the month, or run up to the start.
    if not early or len(typed) < len(early) or (contract.start - early[-1]).days <= _LONG_WEEKEND:
        return None
    inside = (day for day, month in typed.items() if contract.start < month.start <= contract.end)
    return next(inside, None)


def _is_round_share(number: float) -> bool:
    """Excel passes a typed 85% as 0.85, which beside a large volume can only be a share."""
    return 0.1 <= number < 1 and number == round(number, 3)


def _as_share(label: str, number: float, small: str, base: str) -> str:
    return (
        f"{label} is a volume of {show(number)}, {small}; for {show(100 * number)}%, write "
        f"{show(100 * number)}% of {base}, or put (% of {base}) after its label."
    )


def _swing_shares(terms: Terms, values: Mapping[str, Any], swing: Swing) -> Iterator[str]:
    daily = max(values_of(swing.daily_max))
    for label in filter(values.__contains__, _SWING_VOLUMES) if daily >= 100 else ():
        for number in [x for x in bare_numbers_in(terms.get(label)) if 0.1 <= x < 1][:1]:
            small = "under a hundredth of one day's"
            if f"{label} share" in BY_LABEL:
                yield (
                    f"{label} is a volume of {show(number)}, {small}; for {show(100 * number)}%, "
                    f"label it {label} share."
                )
            else:
                yield _as_share(label, number, small, term_of(label).base or "ACQ")
    # A share of DCQ, beside a total or a DCQ that shows the size of the deal.
    days = (swing.end - swing.start).days + 1
    totals = [total / days for total in (swing.total_min, swing.total_max) if total]
    usual = max([*totals, *values_of(values.get("DCQ", 0.0))], default=0)
    is_fraction = daily < 3 and daily != round(daily) and bare_numbers_in(terms.get("Daily max"))
    if is_fraction and 20 * daily < usual < 1e8:
        yield _as_share("Daily max", daily, "far below what the other volumes need", "DCQ")


def _storage_shares(terms: Terms, storage: Storage) -> Iterator[str]:
    capacity = max(values_of(storage.capacity))
    for label in _LEVELS if capacity >= 1000 else ():
        # A storage that follows its nominations can come to hold any small volume.
        for number in [x for x in bare_numbers_in(terms.get(label)) if _is_round_share(x)][:1]:
            yield _as_share(label, number, "under a thousandth of Capacity", "Capacity")
    for label in RATCHETS:
        rows = terms[label].rows[1:] if label in terms else ()
        levels, rates = (
            [cell for row in rows for cell in row[part] if type(cell) is float]
            for part in (slice(1, 3), slice(3, 5))
        )
        if 0 < (top := max(levels, default=0)) <= min(100, capacity / 100):
            yield (
                f"{label} stops at an inventory of {show(top)}, as if it were in shares of "
                "Capacity; put (%) after the title of each column of percentages."
            )
        elif 0 < max(rates, default=0) <= 1 and capacity >= 1000:
            yield (
                f"{label} has no rate above {show(max(rates))}, as if they were shares of the "
                "maximum; put (%) after the title of each column of percentages."
            )
