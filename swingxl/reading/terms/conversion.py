"""Turns each quantity into the engine's number: converts its unit, or multiplies out its share."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import date
from itertools import pairwise
from typing import Any

from swingcore import InputError, Schedule, anniversaries, values_of
from swingxl.reading.quantities import Quantity, QuantityTable, Role, quantities_in
from swingxl.reading.terms.assembly import calendar_of
from swingxl.reading.terms.blocks import Terms
from swingxl.reading.terms.catalogue import BASES, RATCHETS, STAND_INS
from swingxl.reading.terms.days import Dates
from swingxl.reading.terms.deal_units import PRICES, DealUnits, bare_volumes, is_foreign
from swingxl.reading.terms.faults import Findings
from swingxl.reading.terms.labels import term_of
from swingxl.reading.terms.schedules import on_day
from swingxl.reading.terms.shares import Shares
from swingxl.reading.value_types import RATES

_LONGEST = {"week": 7, "month": 31, "quarter": 92, "season": 183}


class _Unknown(Exception):
    """A share's base has a fault, which is reported already."""


class Conversion(Mapping[str, Any]):
    """The terms in the deal's units. Each is converted when it is first asked for."""

    def __init__(self, terms: Terms, units: DealUnits, dates: Dates, found: Findings) -> None:
        self._terms, self._units, self._dates, self._found = terms, units, dates, found
        self._values: dict[str, Any] = {"Valuation date": dates.valuation, "Start": dates.start}
        self._shares = Shares(terms, dates, found)
        self._open: list[str] = []
        self._bases: set[str] = set()

    def __iter__(self) -> Iterator[str]:
        return iter(self._terms)

    def __len__(self) -> int:
        return len(self._terms)

    def __getitem__(self, label: str) -> Any:
        if label in self._values:
            return self._values[label]
        if label in self._found.unknown:
            raise _Unknown
        if label in self._open:
            raise InputError(f"{label} is a share of itself; give it, or its base, as a volume.")
        value = self._terms[label]
        self._open.append(label)
        try:
            self._values[label] = self._converted(label, value)
        except InputError as error:
            self._found.add(error, self._terms.place_of(label), (label,))
            raise _Unknown from None
        finally:
            self._open.pop()
        return self._values[label]

    def values_by_label(self) -> dict[str, Any]:
        """Every term that could be converted. A share that the engine takes has its own label."""
        values = {}
        for label, value in self._terms.items():
            try:
                if self._shares.is_for_engine(label, value):
                    values[f"{label} share"] = value.number
                else:
                    values[label] = self[label]
            except _Unknown:
                self._found.add_unknown(label)
        if "Penalty basis" not in values and self._are_penalties_of_spot():
            values["Penalty basis"] = "spot"
        self._found.remarks += self._doubts()
        return values

    def _converted(self, label: str, value: Any) -> Any:
        if isinstance(value, QuantityTable):
            rows = tuple(tuple(self._cell(label, cell) for cell in row) for row in value.rows)
            return value.build(rows, self)
        if isinstance(value, Schedule) and self._is_price(label):
            return _times(value, self._units.price_scale)
        value = self._cell(label, value)
        if isinstance(value, Schedule) and not term_of(label).kind.tables:
            dates, role = self._dates, term_of(label).kind.role
            if role is not Role.LEVEL and len(set(values_of(value))) > 1:
                raise InputError(
                    f"{label} is {self._terms[label]}, which changes with the date; enter a volume."
                )
            is_opening = label == "Inventory"
            return on_day(value, max(dates.start, dates.valuation) if is_opening else dates.end)
        return value

    def _is_price(self, label: str) -> bool:
        role = None if is_foreign(label, self._terms) else term_of(label).kind.role
        return role is Role.PRICE or (role is Role.PENALTY and not self._is_on_spot())

    def _cell(self, label: str, cell: Any) -> Any:
        if not isinstance(cell, Quantity):
            is_price = type(cell) is float and self._is_price(label)
            return cell * self._units.price_scale if is_price else cell
        if is_foreign(label, self._terms):
            return self._in_index_unit(label, cell)
        if cell.role is Role.MONEY or (cell.role in PRICES and not cell.unit.share):
            return self._money(label, cell)
        if cell.role is Role.PENALTY:
            return self._penalty_share(label, cell)
        if cell.role is Role.TOTAL and cell.unit.per in _LONGEST:
            self._require_whole_contract(label, cell.unit.per)
        if cell.unit.share:
            return _times(self._base(label, cell), cell.number)
        return self._in_time(label, cell) if cell.unit.time else self._volume(label, cell)

    def _volume(self, label: str, quantity: Quantity) -> float:
        unit, wanted = quantity.unit, self._units.volume
        number = quantity.number * (unit.scale or 1) * (24 if unit.per == "hour" else 1)
        if not (unit.volume and wanted):
            return number
        if unit.volume.family != wanted.family:
            raise InputError(
                f"{label} is in {unit.volume.name}, which does not convert to {wanted.name}; "
                "multiply it by its energy content, or give every volume and price in one unit."
            )
        return _tidied(number * unit.volume.size / wanted.size)

    def _money(self, label: str, quantity: Quantity) -> float:
        unit, units = quantity.unit, self._units
        if quantity.role is Role.PENALTY and self._is_on_spot():
            sentence = f"{label} is in {unit.text}, but Penalty basis makes it a multiple of spot"
            if quantity.is_typed:
                raise InputError(f"{sentence}; correct one.")
            self._found.remarks.append(f"{sentence}.")
            return quantity.number
        number = quantity.number * (unit.scale or 1)
        if unit.money and units.money:
            number *= unit.money.size / units.money.size
        if unit.per_volume and units.per:
            if unit.per_volume.family != units.per.family:
                raise InputError(
                    f"{label} is per {unit.per_volume.name}, which does not convert to "
                    f"{units.per.name}; give every price per one kind of unit."
                )
            number *= units.per.size / unit.per_volume.size
        return _tidied(number * (1 if quantity.role is Role.MONEY else units.price_scale))

    def _in_index_unit(self, label: str, quantity: Quantity) -> float:
        unit = self._terms["Index curve"].unit(self._dates.valuation)
        if unit.joined(quantity.unit) is None:
            raise InputError(
                f"{label} is in {quantity.unit.text} and Index curve is in {unit.text}; give them "
                "in one unit."
            )
        return quantity.number

    def _are_penalties_of_spot(self) -> bool:
        penalties = [
            x for label, x in self._terms.items() if term_of(label).kind.role is Role.PENALTY
        ]
        return bool(penalties) and all(map(_is_of_spot, penalties))

    def _is_on_spot(self) -> bool:
        basis = self._terms.get("Penalty basis")
        return basis == "spot" if basis else self._are_penalties_of_spot()

    def _penalty_share(self, label: str, quantity: Quantity) -> float:
        if _is_of_strike(quantity):
            strike = None if "Index" in self._terms else self._base(label, quantity)
            if not isinstance(strike, float):
                raise InputError(
                    f"{label} is {quantity}, which changes with the date; enter money per unit."
                )
            if not self._is_on_spot():
                return quantity.number * strike
        elif self._is_on_spot():
            return quantity.number
        raise InputError(
            f"{label} is {quantity}, but the penalties are all money per unit or all multiples of "
            "spot; enter money per unit, or set Penalty basis to spot for a share of the spot."
        )

    def _require_whole_contract(self, label: str, period: str) -> None:
        if (self._dates.end - self._dates.start).days >= _LONGEST[period]:
            side = "min" if label.endswith("min") else "max"
            other = f"Monthly {side}" if period == "month" else "Period limits"
            raise InputError(
                f"{label} is for each {period}, but limits the whole contract; use {other}."
            )

    def _in_time(self, label: str, quantity: Quantity) -> Any:
        """A storage's days to fill or empty, or a total in days or hours at the daily max."""
        if quantity.role in RATES:
            if quantity.number <= 0:
                raise InputError(f"{label} is {quantity}; enter more than 0 days, or a rate of 0.")
            return _times(self._needed(label, quantity, "Capacity"), 1, quantity.number)
        most = set(values_of(self._needed(label, quantity, "Daily max"))) - {0.0} or {0.0}
        if len(most) > 1:
            raise InputError(f"{label} is {quantity}, but Daily max varies; enter a volume.")
        return most.pop() * quantity.number / (24 if quantity.unit.time == "hour" else 1)

    def _needed(self, label: str, quantity: Quantity, base: str) -> Any:
        name = base if self._shares.has(base) else STAND_INS.get(base, base)
        if not self._shares.has(name):
            raise InputError(f"{label} is {quantity}, but {base} is missing; add it.")
        self._bases.add(name)
        return self[name]

    def _base(self, label: str, share: Quantity) -> Any:
        """The number or schedule that a share is of."""
        base = self._shares.base_of(label, share)
        if base.spread:
            return self._even_share_of_acq(label, share)
        value = self._needed(label, share, base.label)
        if base.summed == "year":
            return self._each_years_sum(value)
        return sum(on_day(value, day) for day in self._open_days()) if base.summed else value

    def _each_years_sum(self, daily: Any) -> Schedule:
        """A short last year's sum is that of a whole year, as the engine takes it pro rata."""
        days, end = self._open_days(), self._dates.end
        rows = []
        for first, after in pairwise(anniversaries(self._dates.start, end).tolist()):
            whole = (after - first).days
            total = sum(on_day(daily, day) for day in days if first <= day < after)
            rows.append((first, total * whole / min(whole, (end - first).days + 1)))
        return Schedule(tuple(rows))

    def _even_share_of_acq(self, label: str, quantity: Quantity) -> float:
        days = self._open_days()
        if not self._shares.has("ACQ") or (days[-1] - days[0]).days > 365:
            raise InputError(
                f"{label} is {quantity}, but DCQ is missing; add it, or enter a volume."
            )
        return float(self._needed(label, quantity, "ACQ")) / len(days)

    def _open_days(self) -> list[date]:
        calendar = calendar_of(self._terms, self._dates)
        days: list[date] = calendar.open_days(calendar.start).tolist()
        return days

    def _doubts(self) -> Iterator[str]:
        """A number that has no unit, or a base that nothing uses, may not be what was meant."""
        terms, wanted, known = self._terms, self._units.volume, self._values
        for limit, base in BASES.items():
            differ = {base, limit} <= known.keys() and known[base] != known[limit]
            if differ and base not in self._bases:
                yield f"{base} has no effect, as {limit} is given and nothing is a share of {base}."
        converted = [
            x
            for value in terms.values()
            for x in quantities_in(value)
            if self._units.changes_volume(x)
        ]
        for label in bare_volumes(terms):
            is_rate = term_of(label).kind.role in RATES or label in RATCHETS
            if wanted and any(
                is_rate or x.unit.volume != wanted or x.unit.scale for x in converted
            ):
                daily = " a day" * (term_of(label).kind.role in RATES)
                yield f"{label} has no unit, so it is read in {wanted.name}{daily}."


def shares_of_the_strike(terms: Terms) -> list[str]:
    """The penalties that were written as one. The engine has them as money, and holds them."""
    return [label for label, value in terms.items() if _is_of_strike(value)]


def _is_of_strike(value: object) -> bool:
    if not isinstance(value, Quantity) or value.role is not Role.PENALTY:
        return False
    return bool(value.unit.of) and not _is_of_spot(value)


def _is_of_spot(value: object) -> bool:
    of = value.unit.of if isinstance(value, Quantity) else None
    return bool(of and re.fullmatch(r"(spot|market|day.?ahead)( price)?", of))


def _tidied(number: float) -> float:
    """Without a conversion's rounding noise, which would take a round volume off its lattice."""
    return float(f"{number:.14g}")


def _times(value: Any, factor: float, divisor: float = 1.0) -> Any:
    if isinstance(value, Schedule):
        return replace(value, rows=tuple((x, _times(y, factor, divisor)) for x, y in value.rows))
    return _tidied(value * factor) / divisor if factor != 1 else value / divisor
