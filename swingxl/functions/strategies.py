"""What a desk keeps of the price: its strategies on simulated paths, and a backtest."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, timedelta

import numpy as np

import swingcore
from swingcore import Backtest, InputError, Storage, Trading, day_range, show
from swingcore.arrays import DAY, Days, Floats, Ints
from swingxl.buckets import buckets
from swingxl.cells import Table
from swingxl.declarations import worksheet_function
from swingxl.reading.curve_source import curve_source
from swingxl.reading.market.spot_history import History, read_history
from swingxl.reading.request import Request, read_request
from swingxl.reading.terms.assembly import build_dates
from swingxl.reading.terms.market_assembly import forwards_on
from swingxl.reading.units import parse_unit

_STRATEGIES = (
    "Intrinsic",
    "Rolling intrinsic",
    "Optimal, unhedged",
    "Optimal, hedged once",
    "Optimal, delta hedged",
)
_MARGIN = timedelta(31)
_FAR = 8  # times the forward: as much as a slipped decimal mark or another unit would make


@worksheet_function()
def SWING_STRATEGIES(curve: object, contract: object, model: object, *pairs: object) -> Table:
    """The discounted cash of five ways to run the contract, on the same simulated paths.

    A header `Name, Mean, Standard error, Deviation, P5, P50, P95`, then `Intrinsic`, `Rolling
    intrinsic`, `Optimal, unhedged`, `Optimal, hedged once` and `Optimal, delta hedged`. Hedges and
    their costs are included. `Rebalance` says when forwards are traded, and `Bid-ask` what that
    costs. It takes seconds; `Paths` and `Seed` set the paths. See [Strategies](strategies.md).
    """
    request = read_request(curve, contract, model, pairs)
    trading = Trading(request.terms.get("Rebalance", "day"), request.terms.get("Bid-ask", 0.0))
    found = swingcore.compare_strategies(request.problem, trading)
    table: Table = [["Name", "Mean", "Standard error", "Deviation", "P5", "P50", "P95"]]
    for name, cash in zip(_STRATEGIES, found, strict=True):
        mean = cash.mean
        table.append([name, mean.value, mean.standard_error, cash.deviation, *cash.percentiles])
    return table


@worksheet_function(history="Dates and the spot prices that came to pass, in the curve's unit.")
def SWING_BACKTEST(
    history: object, curve: object, contract: object, model: object, *pairs: object
) -> Table:
    """The nominations replayed on past spot prices, each from what was known when it was due.

    The curve and the model are those of the `Valuation date`. A header, then for each `Bucket`
    until the history stops: `Start`, `End`, the mean `Spot`, `Volume`, `Cumulative` (with `Taken`,
    or the inventory), and three discounted, unhedged cash flows at those spots. `Cash flow` is that
    of the nominations, `Intrinsic cash flow` that of the best schedule on the curve, and `Hindsight
    cash flow` that of the best schedule had the spots been known.

    A day with no price takes the last one before it. Then, or if the history stops early, a last
    column `Note` says so. `Show triggers` adds the mean spot at which each side's decision would
    have changed, or `#N/A` for none. See [Strategies](strategies.md).
    """
    request = read_request(curve, contract, model, pairs)
    if not request.dated:
        raise InputError("A backtest needs calendar dates; add the Valuation date of the curve.")
    terms, problem = request.terms, request.problem
    read = _history_of(history, request)
    _require_one_unit(read, request)
    sides = _sides(request) if terms.get("Show triggers") == "yes" else ()
    found = swingcore.backtest(
        problem,
        read.days,
        read.prices * request.units.price_scale,
        _earlier_forwards(curve, request),
        with_triggers=bool(sides),
    )
    header = ["Start", "End", "Spot", "Volume", "Cumulative"]
    table: Table = [[*header, "Cash flow", "Intrinsic cash flow", "Hindsight cash flow", *sides]]
    every, notes = problem.contract.days_left(problem.market.valuation_date), []
    for bucket in buckets(request, every, problem.contract.is_open(every)):
        days, last = bucket.days, found.days[-1].item()
        if len(open_days := days.start + np.flatnonzero(found.is_open[days])):
            cash = [float(x[days].sum()) for x in (found.cash, found.intrinsic, found.hindsight)]
            volumes = float(found.volumes[days].sum()), float(found.cumulative[days][-1])
            triggers = [_mean(side[open_days]) for side in found.triggers[: len(sides)]]
            spot = float(found.spots[open_days].mean())
            table.append([bucket.start, min(bucket.end, last), spot, *volumes, *cash, *triggers])
            notes.append([*_gaps(found, open_days)])
    notes[0] += _opening_notes(found, request)
    notes[-1] += [*_closing_notes(found, every), *read.notes]
    if any(notes):
        for row, sentences in zip(table, [["Note"], *notes], strict=True):
            row.append(" ".join(sentences))
    return table


def _history_of(cells: object, request: Request) -> History:
    """Faults and gaps far from the deal's days do not matter."""
    terms, problem = request.terms, request.problem
    first, last = terms.get("History from", date.min), terms.get("History to", date.max)
    near = problem.market.valuation_date - _MARGIN, problem.contract.end + _MARGIN
    if first <= last:
        first, last = (min(max(day, first), last) for day in near)
    return read_history(cells, first, last)


def _require_one_unit(history: History, request: Request) -> None:
    texts = history.unit, request.reading.unit
    spots, curve = (parse_unit(text) if text else None for text in texts)
    for part in ("money", "per_volume"):
        if len({getattr(spots, part, None), getattr(curve, part, None)} - {None}) > 1:
            raise InputError(
                f"The history is in {texts[0]}, but the curve is in {texts[1]}; give both in one "
                "unit."
            )


def _sides(request: Request) -> tuple[str, ...]:
    contract = request.problem.contract
    if isinstance(contract, Storage):
        return "Injection trigger", "Withdrawal trigger"
    return ("Trigger",) if contract.swing_rights is None else ("Trigger up", "Trigger down")


def _earlier_forwards(curve: object, request: Request) -> Floats | None:
    """For the days before `Start`, from the first month that the curve covers."""
    dates = build_dates(request.terms)
    days = day_range(dates.valuation, max(dates.start, dates.valuation))[:-1]
    rest = request.terms, curve_source(curve), dates, request.units.price_scale
    for first in np.unique(days.astype("datetime64[M]"), return_index=True)[1]:
        with suppress(InputError):
            return forwards_on(days[first:], *rest)
    return None


def _mean(triggers: Floats) -> float:
    known = triggers[~np.isnan(triggers)]
    return float(known.mean()) if len(known) else math.nan


def _gaps(found: Backtest, open_days: Ints) -> Iterator[str]:
    sources = found.priced_on[open_days]
    ages = (found.days[open_days] - sources)[~np.isnat(sources)] // DAY
    if unknown := len(sources) - len(ages):
        yield f"{_days(unknown)} before the history starts took the forward."
    if len(open_days) == 1 and ages.any():
        yield f"No price; it took that of {sources[0]}."
    elif ages.any():
        yield (
            f"{_days(int(np.count_nonzero(ages)))} with no price took the last one before, at most "
            f"{_days(int(ages.max()))} old."
        )


def _days(count: int) -> str:
    return f"{count:,} day{'s' * (count != 1)}"


def _opening_notes(found: Backtest, request: Request) -> Iterator[str]:
    spot, forward = found.spots[found.is_open][0], np.ravel(request.problem.market.forwards)[0]
    if not 1 / _FAR < spot / forward < _FAR:
        yield f"The first spot is {show(spot)} and its forward {show(forward)}; check the units."
    if request.terms.get("Bid-ask"):
        yield "Bid-ask is not charged, as a backtest trades no forwards."
    if found.is_first_blind:
        yield (
            "The first nomination was made on the curve alone; for the spots before Start to "
            "count, both the history and the curve must cover those days."
        )


def _closing_notes(found: Backtest, every: Days) -> Iterator[str]:
    if len(found.days) < len(every):
        yield (
            f"The history stops on {found.days[-1]}, before End ({every[-1]}), so no cash flow "
            "counts what the rest of the contract is worth."
        )
    if found.lacks_final_spot:
        yield f"What is settled on the spot of {every[-1] + DAY} took the last price before it."
