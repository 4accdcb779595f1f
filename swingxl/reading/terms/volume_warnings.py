"""Checks the volumes against one another, as a slip of unit shows in their sizes."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np

from swingcore import Problem, Schedule, Storage, Swing, anniversaries, show, values_of
from swingxl.reading.quantities import quantities_in
from swingxl.reading.terms.blocks import Terms
from swingxl.reading.terms.catalogue import BY_LABEL

_ANNUAL = re.compile(r"acq|annu|year|jahr", re.IGNORECASE)
_YEARS_TO_FILL = 5
_OF_BANKS = ("Make-up threshold", "Make-up limit", "Carry-forward base", "Carry-forward limit")


def volume_warnings(written: Terms, terms: Mapping[str, Any], problem: Problem) -> Iterator[str]:
    contract = problem.contract
    if isinstance(contract, Storage):
        yield from _storage(terms, contract)
        return
    yield from _annual(written, contract)
    yield from _limits(terms, contract)
    today = problem.market.valuation_date
    yield from _taken(contract, today)
    yield from _banks(terms, contract, today)
    yield from _rights(contract, today)


def _annual(written: Terms, swing: Swing) -> Iterator[str]:
    for label in ("Total min", "Total max", "ACQ") if (swing.end - swing.start).days > 366 else ():
        if label not in written:
            continue
        text = written.written[label].entry.label.text
        if _ANNUAL.search(text) or any(
            x.unit.per == "year" or x.unit.of == "acq" for x in quantities_in(written[label])
        ):
            total = label.replace("ACQ", "Total max")
            name = f"{total} is" if text.startswith(total) else f'"{text}" is read as {total},'
            yield (
                f"{name} a volume over the whole contract; for the limits of each year, use "
                "Yearly min and Yearly max."
            )


def _limits(terms: Mapping[str, Any], swing: Swing) -> Iterator[str]:
    daily = max(values_of(swing.daily_max))
    if daily == 0:
        yield "Daily max is 0, so nothing can be taken."
        return
    days = (swing.end - swing.start).days + 1
    spans = {"Total": days, "Yearly": 366, "Monthly": 31}
    lengths = {f"{name} {side}": n for name, n in spans.items() for side in ("min", "max")}
    lengths |= dict.fromkeys(_OF_BANKS, 366)
    limits = [(x, max(values_of(terms[x])), n) for x, n in lengths.items() if x in terms]
    for side, field in (("min", "minimum"), ("max", "maximum")):
        rows = [(getattr(x, field) or 0.0, (x.end - x.start).days + 1) for x in swing.period_limits]
        limits += [(f"Period limits {side}", *max(rows))] if rows else []
    for label, total, length in limits:
        is_max = label.endswith("max")
        if 0 < total <= 1 < daily:
            advice = f"label it {label} share" if f"{label} share" in BY_LABEL else "type its %"
            yield f"{label} is a volume of {show(total)}; for a share, {advice}."
        elif total > 1 and daily >= max(10 if is_max else 100, 2 * total):
            yield f"{label} is a volume of {show(total)}, far below Daily max; check its unit."
        elif is_max and total > 2 * daily * length and not isinstance(swing.daily_max, Schedule):
            yield (
                f"{label} is {show(total)}, but Daily max allows only {show(daily * length)}, so "
                "it has no effect; check their units."
            )
    for label in ("Daily min", "Daily nominal"):
        if 0 < (least := max(values_of(terms.get(label, 0.0)))) <= 1 and daily >= 20:
            yield f"{label} is a volume of {show(least)}; for a share, put (%) after its label."


def _taken(swing: Swing, today: date) -> Iterator[str]:
    # A schedule need not reach back to the start, so it says nothing certain about the past.
    if swing.taken and not isinstance(swing.daily_max, Schedule):
        most = swing.daily_max * swing.open_days_before(today)
        if swing.taken > most * (1 + 1e-9):
            yield (
                f"Taken is {show(swing.taken)}, but Daily max allows only {show(most)} before "
                f"{today}."
            )


def _banks(terms: Mapping[str, Any], swing: Swing, today: date) -> Iterator[str]:
    for clause in ("Make-up", "Carry-forward"):
        is_unsaid = terms.get(clause) == "yes" and f"{clause} bank" not in terms
        if is_unsaid and today >= anniversaries(swing.start, swing.end)[1].item():
            yield f"A year is past but there is no {clause} bank, so it is taken to be empty."


def _rights(swing: Swing, today: date) -> Iterator[str]:
    if not swing.swing_rights or swing.nomination_period not in ("week", "month"):
        return
    _, lengths = np.unique(swing.period_starts(swing.open_days(today)), return_counts=True)
    if len(lengths) and swing.swing_rights < (usual := int(np.median(lengths))):
        yield (
            f"Swing rights is {swing.swing_rights}, but counts days, and one "
            f"{swing.nomination_period} uses about {usual}; enter the number of days."
        )


def _storage(terms: Mapping[str, Any], storage: Storage) -> Iterator[str]:
    capacity = max(values_of(storage.capacity))
    levels = {
        x: values_of(terms.get(x, 0.0)) for x in ("Inventory", "Final inventory", "Min inventory")
    }
    levels["Fill targets"] = [level for _, level in storage.fill_targets]
    for label, values in levels.items():
        most = max(values, default=0)
        if 0 < most <= 1 and capacity >= 100:
            yield f"{label} is a volume of {show(most)}, not a share of Capacity."
        elif 0 < most <= 100 and capacity >= 10_000 and label != "Inventory":
            yield f"{label} is a volume of {show(most)}; for a percentage, put (%) after its label."
    top = max((row.inventory for row in storage.ratchets), default=0)
    if top > 0 and (capacity >= 20 * top or (top == 100 and capacity >= 200)):
        yield f"Ratchets stops at an inventory of {show(top)}; head percentages with (%)."
    elif top > 5 * capacity:
        yield f"Ratchets runs to an inventory of {show(top)}, far above Capacity; check its unit."
    for side, verb in (("injection", "fill"), ("withdrawal", "empty")):
        rates = [rate for row in storage.ratchets if (rate := getattr(row, f"max_{side}"))]
        stated = max(values_of(terms.get(f"Max {side}", 0.0)))
        fastest = min(filter(None, (stated, max(rates, default=0))), default=0)
        label = f"Max {side}" if fastest == stated else f"The {side} of Ratchets"
        if 0 < 365 * _YEARS_TO_FILL * fastest < capacity:
            yield (
                f"{label} is {show(fastest)} a day, which takes {capacity / fastest / 365:,.0f} "
                f"years to {verb} Capacity; check their units."
            )
        elif fastest > 2 * capacity > 0:
            yield f"{label} is {show(fastest)} a day, far above Capacity; check their units."
        elif max(rates, default=0) == 100 and stated >= 200:
            yield f"{label} is at most 100, far below Max {side}; head percentages with (%)."
