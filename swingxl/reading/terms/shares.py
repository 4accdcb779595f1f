"""Decides which term a share is of, from the words after its `%` and the terms that are given."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any, NamedTuple

from swingcore import InputError, anniversaries
from swingxl.reading.quantities import Quantity, Role, quantities_in
from swingxl.reading.terms.blocks import Terms
from swingxl.reading.terms.days import Dates
from swingxl.reading.terms.faults import Findings
from swingxl.reading.terms.labels import find_label, term_of
from swingxl.reading.text import in_words
from swingxl.reading.value_types import RATES, STORAGE_RATES

_SIDES = {Role.INJECTION: "Max injection", Role.WITHDRAWAL: "Max withdrawal"}
_MAXIMA = {Role.DAILY: "Daily max", Role.TOTAL: "Total max", Role.YEARLY: "Yearly max"}
_DAILY = ("DCQ", "Daily max")
_TOTALS = ("ACQ", "Total max", "Total min")
_YEARLY = ("Yearly quantity", "Yearly max", "Yearly min")
_OF_A_YEAR = (Role.YEARLY, Role.YEAR_PART)
_POSSIBLE = {
    Role.DAILY: _DAILY,
    Role.TOTAL: (*_TOTALS, *_DAILY),
    Role.YEARLY: ("ACQ", *_YEARLY, *_DAILY),
    Role.YEAR_PART: ("ACQ", *_YEARLY),
    Role.MONTHLY: (*_TOTALS, *_YEARLY),
    Role.PART: (*_TOTALS, *_YEARLY),
    Role.LEVEL: ("Capacity",),
    Role.FLOW: ("Capacity", *_SIDES.values()),
    Role.PENALTY: ("Strike",),
} | {role: (label, "Capacity") for role, label in _SIDES.items()}
_ITS_OWN_BASE = re.compile(r"(max(imum)?|nominal|booked|contracted|firm)?( ?rate)?")


class Base(NamedTuple):
    """A term as it is, `summed` over each `year` or the `contract`, or `spread` over its days."""

    label: str
    summed: str = ""
    spread: bool = False


@dataclass(frozen=True)
class Shares:
    """A `DCQ` or `ACQ` that is not given follows from the other limits."""

    terms: Terms
    dates: Dates
    found: Findings

    def has(self, label: str) -> bool:
        """Whether a term was given, even with a fault."""
        return label in self.terms or label in self.found.unknown

    def base_of(self, label: str, share: Quantity) -> Base:
        name, by_year = _named_base(label, share), share.role in _OF_A_YEAR
        if name == "DCQ" and not self.has("DCQ"):
            if label == "Daily max" or _is_share(self.terms.get("Daily max")):
                return Base("ACQ", spread=True)
            if self.has("Daily max"):
                self.found.remarks.append(f"There is no DCQ, so {label} is a share of Daily max.")
            name = "Daily max"
        elif name == "ACQ":
            by_year = self._means_a_year(label, share)
            name = self._years_acq(label) if by_year else self._contracts_acq(label)
        if name in _DAILY and share.role not in RATES:
            return Base(name, summed="year" if by_year else "contract")
        return Base(name)

    def is_for_engine(self, label: str, value: Any) -> bool:
        """Whether a limit is a share of what the engine takes one to be of, so that it follows."""
        is_total = label in _TOTALS[1:]
        if not (is_total or label in _YEARLY[1:]) or not isinstance(value, Quantity):
            return False
        unit, has = value.unit, self.has
        if not unit.share or unit.per not in (None, "year"):
            return False
        if not is_total:
            return not (unit.of or has("Yearly quantity") or has("ACQ") or self._has_daily_band())
        if self._is_misplaced_total(label, value) or (has("ACQ") and has("Total max")):
            return False
        is_limited = has("ACQ") or (has("Total max") and not _is_share(self.terms.get("Total max")))
        if not unit.of:
            return is_limited or not self._has_daily_band()
        named = find_label(unit.of)
        is_of_max = named is not None and named.name in _TOTALS[:2]
        return label == "Total min" and is_limited and is_of_max

    def _has_daily_band(self) -> bool:
        """Whether the daily maxima, which are all that the engine knows, differ from the DCQ."""
        return self.has("DCQ") and self.terms.get("Daily max") not in (None, self.terms.get("DCQ"))

    def _is_misplaced_total(self, label: str, share: Quantity) -> bool:
        """Beside yearly limits, a Take or pay of 85% is hardly meant of the whole contract."""
        if any(map(self.has, _TOTALS[:2])) or not any(map(self.has, _YEARLY[:2])):
            return False
        says_total = "total" in self.terms.written[label].entry.label.text.lower()
        return not (_names_the_whole(share) if share.unit.of else says_total)

    def _means_a_year(self, label: str, share: Quantity) -> bool:
        """Whether this share's ACQ is one year's, and not the whole contract's."""
        if share.role is Role.TOTAL and self._is_misplaced_total(label, share):
            raise InputError(
                f"{label} is {share}, and limits the whole contract, which has no ACQ; for each "
                f"year's limit, label it {label.replace('Total', 'Yearly')}."
            )
        if share.role is Role.TOTAL or _names_the_whole(share):
            return False
        if self.has("Yearly quantity"):
            return True
        if not self.has("ACQ"):
            return share.role in _OF_A_YEAR or any(map(self.has, _YEARLY))
        start, end = self.dates.start, self.dates.end
        if share.role in _OF_A_YEAR and (anniversaries(start, end)[1].item() - end).days != 1:
            raise InputError(
                f"ACQ is a volume over the whole contract, but {label} is a share of one year's; "
                "if it is each year's, label it Yearly quantity."
            )
        return False

    def _years_acq(self, label: str) -> str:
        return "Yearly quantity" if self.has("Yearly quantity") else self._like(label, "Yearly max")

    def _contracts_acq(self, label: str) -> str:
        return "ACQ" if self.has("ACQ") else self._like(label, "Total max")

    def _like(self, label: str, maximum: str) -> str:
        """What stands for an ACQ that is not given: the maximum, unless that is a share of it."""
        is_of_acq = any(
            x.unit.of or (x.unit.share and self._has_daily_band())
            for x in quantities_in(self.terms.get(maximum))
        )
        if label != maximum and self.has(maximum) and not is_of_acq:
            return maximum
        return "DCQ" if self.has("DCQ") else "Daily max"


def _named_base(label: str, share: Quantity) -> str:
    """The term that a share's own words name, or else the one that its term is usually of."""
    of, role = share.unit.of or "", share.role
    if _ITS_OWN_BASE.fullmatch(of):
        if role in _SIDES and not share.unit.per:
            return _SIDES[role]
        if role is Role.LEVEL:
            return "Capacity"
        if of.startswith("max") and role in _MAXIMA:
            return _MAXIMA[role]
    if role in _OF_A_YEAR and re.fullmatch(r"min(imum)? bill|take.or.pay|top", of):
        return "Yearly min"
    if of:
        name = named.name if (named := find_label(of)) else None
    else:
        name = "Capacity" if share.unit.per and role in STORAGE_RATES else term_of(label).base
    if name is None or name not in _POSSIBLE[role]:
        others = [x for x in _POSSIBLE[role] if x != label]
        share_of = f", or a share of {in_words(others, 'or')}" if others else ""
        raise InputError(
            f"{label} is {share}, which is not a percentage that it can be; enter "
            f"{role.value}{share_of}."
        )
    return name


def _names_the_whole(share: Quantity) -> bool:
    """`TCQ` is a spelling of `ACQ`, but one that cannot mean a year's."""
    return (share.unit.of or "").startswith(("tcq", "total contract"))


def _is_share(value: object) -> bool:
    return any(quantity.unit.share for quantity in quantities_in(value))
