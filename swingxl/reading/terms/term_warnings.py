"""Warnings about terms that can be priced, but are probably not what was meant."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np

from swingcore import (
    Problem,
    Schedule,
    Storage,
    Swing,
    ZeroCurve,
    factor_label,
    show,
    state_count,
    values_of,
)
from swingxl.cells import to_serial
from swingxl.reading.terms.blocks import Terms
from swingxl.reading.terms.days import is_gas_morning
from swingxl.reading.terms.faults import placed
from swingxl.reading.terms.index_warnings import UNIT_SLIP, index_warnings
from swingxl.reading.terms.schedules import FAR
from swingxl.reading.terms.volume_warnings import volume_warnings
from swingxl.reading.typed_months import YEARS_AHEAD, is_month_end


def term_warnings(written: Terms, terms: Mapping[str, Any], problem: Problem) -> Iterator[str]:
    """One sentence for each. `terms` are the `written` ones, converted."""
    contract = problem.contract
    # A deal whose last days are closed has no forwards, and no price is then far from them.
    forwards = np.ravel(problem.market.forwards)
    lowest, highest = (forwards.min(), forwards.max()) if len(forwards) else (-np.inf, np.inf)
    for sentence, unless in written.remarks:
        if not (unless and all(label in written for label in unless)):
            yield sentence
    for term in written.written.values():
        yield from (placed(remark, term.entry.place) for remark in term.remarks)
    yield from volume_warnings(written, terms, problem)
    yield from _calendar(written, terms, problem)
    for label, value in terms.items():
        if isinstance(value, Schedule) and label != "Vol shape":
            yield from _schedule(label, value, contract.start, contract.end)
    if isinstance(contract, Swing):
        if contract.index is None:
            yield from _strike(contract, lowest, highest)
        yield from _penalties(contract)
    else:
        yield from _storage(terms, problem, contract, highest)
    yield from index_warnings(terms, problem)
    yield from _model(terms, problem)


def _calendar(written: Terms, terms: Mapping[str, Any], problem: Problem) -> Iterator[str]:
    start, end = problem.contract.start, problem.contract.end
    if "End" in terms and start.day == end.day == 1 and end > start:
        yield (
            f"End is {end}, and that day is delivered; for whole months, enter the last day of "
            "the last one."
        )
    entry = written.written["End"].entry if "End" in written else None
    if (
        entry
        and entry.label.name == "End"
        and is_gas_morning(entry.cells)
        and not is_month_end(end)
    ):
        yield (
            f"End is the morning of {end}, and that day is delivered; if delivery stops then, "
            "enter the day before."
        )
    # Excel stores a typed Jan-27 as the 27th of January in the year in which it was typed.
    years = [2000 + day.day - day.year for day in (start, end)]
    may_be_years = start.year == end.year and 0 <= years[0] <= years[1] <= YEARS_AHEAD
    # A year that has not yet begun is not the one in which they were typed.
    may_be_years &= start.year <= problem.market.valuation_date.year
    if may_be_years and "End" in terms and start.month != end.month and end.day < 31:
        yield (
            f"Start is {start} and End is {end}, which is what Excel makes of a typed "
            f"{start:%b-%d} and {end:%b-%d}; for whole months, type the full dates."
        )
    holidays = problem.contract.holidays
    if holidays and not any(start.year <= day.year <= end.year for day in holidays):
        yield "None of the Holidays is in a year of the contract."


def _schedule(label: str, schedule: Schedule, start: date, end: date) -> Iterator[str]:
    """In Excel a date is a number, so a volume can pass for one."""
    last = schedule.rows[-1][0]
    far = [day for day, _ in schedule.rows if max(start - day, day - end) > FAR]
    dates_as_values = any(to_serial(start) <= v <= to_serial(end) for v in values_of(schedule))
    if start - last > FAR or (far and dates_as_values):
        yield (
            f"{label} has a row from {far[-1]}, years outside the contract; check that its dates "
            "run down the first column."
        )
    days = [day for day, _ in schedule.rows]
    if len(days) > 1 and all(map(is_month_end, days)):
        yield (
            f"{label} has only month ends, and each value holds from its date; for whole months, "
            "enter the first day of each."
        )


def _strike(swing: Swing, lowest: float, highest: float) -> Iterator[str]:
    for strike in values_of(swing.strike):
        if strike < 0:
            yield f"Strike is {show(strike)}, which is negative."
            return
        if strike and not lowest / UNIT_SLIP < strike < highest * UNIT_SLIP:
            nearest = lowest if strike < lowest else highest
            yield (
                f"Strike is {show(strike)} and the curve's nearest price is {nearest:.4g}; check "
                "that they are in the same unit."
            )
            return


def _penalties(swing: Swing) -> Iterator[str]:
    sides = (
        (
            "Shortfall penalty",
            swing.shortfall_penalty,
            "min",
            swing.total_min,
            swing.total_min_share,
        ),
        ("Excess penalty", swing.excess_penalty, "max", swing.total_max, swing.total_max_share),
    )
    for label, penalty, side, volume, share in sides:
        if penalty is not None and volume is None and share is None:
            is_yearly = side == "min" and swing.has_years
            other = "; for Yearly min, use Shortfall payment" * is_yearly
            yield f"{label} has no effect without a Total {side}{other}."
        elif penalty == 0:
            yield f"{label} is 0, which removes Total {side}; leave it blank for a firm limit."
    if swing.penalty_basis == "spot" and swing.shortfall_penalty is swing.excess_penalty is None:
        yield "Penalty basis has no effect without a Shortfall penalty or an Excess penalty."


def _storage(
    terms: Mapping[str, Any], problem: Problem, storage: Storage, highest: float
) -> Iterator[str]:
    for label in ("Injection cost", "Withdrawal cost"):
        if terms.get(label, 0) > highest:
            yield f"{label} is above the price of the gas; check that they are in the same unit."
    for label in ("Injection fuel", "Withdrawal fuel"):
        if terms.get(label, 0) > 0.2:
            yield f"{label} burns {terms[label]:.0%} of the gas; check that this is meant."
    if terms.get("Ratchet type") == "linear" and any(row.holds for row in storage.ratchets):
        yield "Ratchet type is linear, but ratchets that are in bands are read as steps."
    if "Inventory" not in terms and problem.market.valuation_date > storage.start:
        yield "The storage is under way but has no Inventory, so it is taken to be empty."


def _model(terms: Mapping[str, Any], problem: Problem) -> Iterator[str]:
    for index, factor in enumerate(problem.model.factors):
        if factor.vol > 3 and factor.vol**2 > 8 * factor.reversion:
            yield (
                f"{factor_label('Vol', index)} is {factor.vol:.0%} a year with little mean "
                f"reversion; for {show(factor.vol)}%, enter {show(factor.vol / 100)}."
            )
    if "Spike rate" not in terms:
        for label in [x for x in ("Spike size", "Spike reversion") if terms.get(x)]:
            yield f"{label} has no effect without a Spike rate."
    if terms.get("Spikes") == "yes" and "Spike rate" not in terms:
        yield "Spikes is only for SWING_ESTIMATE, so the price has none; give a Spike rate."
    if terms.get("Spikes") == "no" and problem.model.spike_rate:
        yield "Spikes is only for SWING_ESTIMATE, so the price has them; set Spike rate to 0."
    curve = problem.market.rate
    rate = max([r for _, r in curve.rows] if isinstance(curve, ZeroCurve) else [curve], key=abs)
    if abs(rate) > 0.25:
        yield f"Rate is {rate:.0%} a year; for {show(rate)}%, enter {show(rate / 100)}."
    if not 0.25 < terms.get("Curve scale", 1) < 50:
        yield f"Curve scale multiplies prices by {show(terms['Curve scale'])}; 1 leaves them alone."
    method = problem.settings.method
    if problem.settings.transitions is not None and method != "voronoi":
        yield f"Transitions has no effect unless Method is voronoi, and it is {method}."
    states = state_count(problem.model)
    is_slow = states > 0 and min(factor.reversion for factor in problem.model.factors) < 1
    if (method == "spot" and states > 1) or (method == "voronoi" and (states > 1 or is_slow)):
        yield (
            f"Method {method} can be several per cent off for this model; see Error estimate in "
            "SWING_DECOMPOSE, or use matched or lsm."
        )
