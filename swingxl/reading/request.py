"""From a function's arguments to the engine's `Problem`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Literal

from swingcore import (
    Contract,
    Expired,
    Factor,
    InputError,
    Market,
    Model,
    Problem,
    Schedule,
    Swing,
    check,
    warnings_of,
)
from swingxl.reading.curve.daily_prices import CurveReading
from swingxl.reading.curve_source import CurveSource, curve_source
from swingxl.reading.periods import Period
from swingxl.reading.quantities import Quantity, QuantityTable
from swingxl.reading.terms.assembly import (
    build_contract,
    build_dates,
    build_model,
    build_settings,
    calendar_of,
)
from swingxl.reading.terms.blocks import Terms, gather_terms
from swingxl.reading.terms.catalogue import BASES, CONTRACT_GROUPS, STAND_INS
from swingxl.reading.terms.conversion import Conversion
from swingxl.reading.terms.days import Dates
from swingxl.reading.terms.deal_units import DealUnits, settle_units
from swingxl.reading.terms.excel_mistakes import excel_mistakes
from swingxl.reading.terms.faults import Findings, placed
from swingxl.reading.terms.labels import term_of
from swingxl.reading.terms.market_assembly import build_market
from swingxl.reading.terms.problem_parts import attempt, report, subject_of
from swingxl.reading.terms.term_warnings import term_warnings
from swingxl.reading.units import Measure

_CONVERTED = {Quantity, QuantityTable, Measure}
_CALM = Model((Factor(0.0, 0.0),))
_NO_UNITS = DealUnits()


@dataclass(frozen=True, eq=False)
class Request:
    """A problem, and what the sheet needs to present its answer.

    `terms` has the engine's values by label, in `units`, and `written` has them as they were read.
    If the market has `index_forwards`, `index_reading` is `Index curve` on the index's
    `curve_days`, or else the gas curve on those and the open days.
    """

    problem: Problem
    dated: bool
    terms: Mapping[str, Any]
    reading: CurveReading
    written: Terms
    units: DealUnits
    remarks: tuple[str, ...]
    index_reading: CurveReading | None = None

    @property
    def bucket(self) -> str:
        return str(self.terms.get("Bucket", "month"))

    @property
    def delta_to(self) -> Literal["curve", "index"]:
        if self.terms.get("Delta to", "curve") == "curve":
            return "curve"
        if "Index curve" not in self.terms:
            raise InputError("Delta to is index, but there is no Index curve; leave Delta to out.")
        return "index"

    @property
    def premium(self) -> float:
        return float(self.terms.get("Premium", 0.0))

    @property
    def quotes(self) -> tuple[Period, ...]:
        return self.reading.quotes

    @property
    def warnings(self) -> tuple[str, ...]:
        own = term_warnings(self.written, self.terms, self.problem)
        of_index = self.index_reading.warnings if self.index_reading else ()
        try:
            of_engine = warnings_of(self.problem)
        except InputError:
            of_engine = ()  # `check` and pricing raise it
        every = (*self.reading.warnings, *of_index, *self.remarks, *own, *of_engine)
        return tuple(dict.fromkeys(every))

    @property
    def status(self) -> str:
        """`OK`, or `OK:` and the warnings."""
        warnings = self.warnings
        return f"OK: {' '.join(warnings)}" if warnings else "OK"

    def check(self) -> None:
        """Raise what pricing would, with its place."""
        found = Findings()
        try:
            check(self.problem)
        except InputError as error:
            report(error, self.written, found)
        found.raise_faults()

    def day_label(self, day: date) -> date | int:
        """The date or, for an undated contract, the day's number from 0."""
        return day if self.dated else (day - self.problem.contract.start).days


@dataclass(frozen=True)
class Inputs:
    """Parsed terms and a curve, from which many requests can be made, on any thread."""

    curve: CurveSource
    terms: Terms

    def override(self, label: object, value: object) -> Inputs:
        return Inputs(self.curve, self.terms.override(label, value))

    def request(self) -> Request:
        """Raises one `InputError` that has every problem."""
        terms, found = self.terms, self.terms.findings()
        values = {label: x.value for label, x in terms.written.items() if x.value is not None}
        _stand_in(values)
        dates = attempt(build_dates, values, terms, found)
        if dates is not None and not found.unknown & {"Start", "End", "Days", "Valuation date"}:
            return self._dated_request(values, dates, found)
        # With no calendar, the terms that need none are still checked.
        for build in (_undated_contract, build_model, build_settings):
            attempt(build, _without_quantities(values, found), terms, found)
        found.raise_faults()
        raise AssertionError("dates fail only with a fault")

    def _dated_request(self, values: dict[str, Any], dates: Dates, found: Findings) -> Request:
        terms, units = self.terms, _NO_UNITS
        if dates.start <= dates.end < dates.valuation and not found.faults:
            _refuse_expired(values, dates, terms)
        curve_unit, converts = self.curve.unit(dates), _needs_conversion(terms, values)
        if curve_unit or converts:
            units = settle_units(terms, curve_unit, found)
        if converts:
            values = _stand_in(Conversion(terms, units, dates, found).values_by_label())
        _keep_storage(values, found)
        scale = units.price_scale
        contract = attempt(lambda x: build_contract(x, dates, scale), values, terms, found)
        for sentence in excel_mistakes(terms, values, contract) if contract else ():
            report(sentence, terms, found)
        model = attempt(build_model, values, terms, found)
        settings = attempt(build_settings, values, terms, found)
        index = contract.index if isinstance(contract, Swing) else None
        quoted = attempt(
            lambda x: build_market(x, self.curve, dates, scale, index), values, terms, found
        )
        if found.faults and contract:
            _check_volumes(contract, dates, terms, found)
        found.raise_faults()
        assert contract and model and settings and quoted
        return Request(
            Problem(contract, quoted.market, model, settings),
            dates.dated,
            values,
            quoted.reading,
            terms,
            units,
            tuple(found.remarks),
            quoted.index_reading,
        )


def _stand_in(values: dict[str, Any]) -> dict[str, Any]:
    for label, other in STAND_INS.items():
        if other in values and f"{label} share" not in values:
            values.setdefault(label, values[other])
    return values


def _refuse_expired(values: dict[str, Any], dates: Dates, terms: Terms) -> None:
    """Apart from other faults, which would hide from a book that the deal is merely over."""
    try:
        calendar_of(values, dates).days_left(dates.valuation)
    except Expired as error:
        raise Expired(placed(str(error), terms.place_of("Valuation date"))) from None


def _needs_conversion(terms: Terms, values: dict[str, Any]) -> bool:
    has_units = not _CONVERTED.isdisjoint(map(type, values.values()))
    return has_units or bool(terms.replaced) or not terms.written.keys().isdisjoint(BASES.values())


def _without_quantities(values: dict[str, Any], found: Findings) -> dict[str, Any]:
    for label, value in values.items():
        if isinstance(value, Quantity | QuantityTable):
            found.add_unknown(label)
    values = {label: x for label, x in values.items() if label not in found.unknown}
    _keep_storage(values, found)
    return values


def _keep_storage(values: dict[str, Any], found: Findings) -> None:
    """A `Capacity` that is not known still makes the contract a storage."""
    if found.faults and "Capacity" in found.unknown:
        values["Capacity"] = 1.0


def _undated_contract(values: dict[str, Any]) -> Contract:
    numbers = {label: 1.0 if isinstance(x, Schedule) else x for label, x in values.items()}
    return build_contract(numbers, build_dates({"Days": 1}))


def _check_volumes(contract: Contract, dates: Dates, terms: Terms, found: Findings) -> None:
    """Whether the limits can all be met, which does not wait for the model or the curve."""
    if not any(label and term_of(label).group in CONTRACT_GROUPS for label in found.unknown):
        contract = replace(contract, index=None) if isinstance(contract, Swing) else contract
        try:
            # This makes the deal, and not the lattice that `check` would take a while over.
            warnings_of(Problem(contract, Market(dates.valuation, 1.0), _CALM))
        except InputError as error:
            report(error, terms, found)


def read_inputs(
    curve: object, contract: object, model: object, pairs: Sequence[object] = ()
) -> Inputs:
    """A required term may be missing until `request()`, as an override may supply it."""
    terms = gather_terms({"contract": contract, "model": model}, pairs)
    return Inputs(curve_source(curve), terms.checked())


def read_request(
    curve: object, contract: object, model: object, pairs: Sequence[object] = ()
) -> Request:
    terms = gather_terms({"contract": contract, "model": model}, pairs)
    return Inputs(curve_source(curve), terms).request()


def as_checked(
    error: InputError, curve: object, contract: object, model: object, *, pairs: Sequence[object]
) -> InputError:
    """The same error with its place, if it is one that checking those arguments finds.

    Only checking tells whether a term's cell is at fault, or a value that a ladder put there.
    """
    if not subject_of(str(error)):
        return error
    try:
        read_request(curve, contract, model, pairs).check()
    except InputError as found:
        if found.problems[0].startswith(error.problems[0].removesuffix(".")):
            return found
    return error
