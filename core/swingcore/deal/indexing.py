"""An index's terms, joined to the market's curve and fixings."""

from __future__ import annotations

import math
from datetime import date

import numpy as np

from swingcore.arrays import Days, Floats
from swingcore.errors import InputError, show
from swingcore.problem.contracts import Swing
from swingcore.problem.indexation import Fixing, Index, IndexPeriod
from swingcore.problem.market import Market
from swingcore.problem.model import Model, seasonal_peak
from swingcore.problem.schedule import day_range, on_days
from swingcore.process.indexed.strikes import IndexedStrikes


def indexed_strikes(
    swing: Swing, market: Market, model: Model, days: Days, priced_as: Days
) -> IndexedStrikes:
    """`priced_as` is the open day whose dated terms each of `days` takes."""
    index, today, open_days = swing.index, market.valuation_date, np.unique(priced_as)
    assert index is not None
    adders = on_days(swing.strike, priced_as, "Strike")
    floors = on_days(-math.inf if index.floor is None else index.floor, priced_as, "Strike floor")
    caps = on_days(math.inf if index.cap is None else index.cap, priced_as, "Strike cap")
    periods = index.periods(open_days)
    quoted = index.curve_days(open_days, today)
    known = _known(index, periods, market)
    forwards = _forwards(index, quoted, open_days, swing.end, market)
    terms = (days, adders, floors, caps, periods, known, quoted, forwards)
    return IndexedStrikes(index, model, today, seasonal_peak(swing.start.year), *terms)


def _forwards(index: Index, quoted: Days, open_days: Days, end: date, market: Market) -> Floats:
    given = market.index_forwards
    if not len(quoted):
        return np.zeros(0)
    if given is None and not index.own_curve:
        if not np.ndim(market.forwards):
            given = market.forwards
        elif np.isin(quoted, open_days).all():
            priced = market.priced_days(open_days, end)
            given = market.forwards_on(priced)[np.searchsorted(priced, quoted)]
    name = "Index curve" if index.own_curve else "The index's part of the curve"
    if given is None or (np.ndim(given) and np.shape(given) != quoted.shape):
        raise InputError(
            f"{name} has {0 if given is None else np.size(given)} prices for the "
            f"{len(quoted)} days from {quoted[0]} to {quoted[-1]} that Index needs; give one "
            "for each."
        )
    forwards = np.broadcast_to(np.asarray(given, dtype=np.float64), quoted.shape)
    if len(bad := np.flatnonzero(~((forwards > 0) & (forwards < 1e30)))):
        raise InputError(
            f"{name} has {show(forwards[bad[0]])} for {quoted[bad[0]]}, but the model needs "
            "prices above 0; correct it."
        )
    return forwards


def _period_of(index: Index, fixing: Fixing) -> IndexPeriod:
    first, *others = index.periods(day_range(fixing.start, max(fixing.start, fixing.end)))
    if others:
        raise InputError(
            f"Index fixings has one row for {fixing.start} to {fixing.end}, but Index "
            f"{index.name} has {len(others) + 1} indices in that time; give a row for each, "
            f"starting with {first.name}."
        )
    return first


def _known(index: Index, periods: list[IndexPeriod], market: Market) -> Floats:
    """What the past fixings add to each index."""
    given: dict[str, float] = {}
    for fixing in market.index_fixings:
        name = _period_of(index, fixing).name
        if given.setdefault(name, fixing.value) != fixing.value:
            raise InputError(
                f"Index fixings gives both {show(given[name])} and {show(fixing.value)} for "
                f"{name}; keep one row, with the index or its mean so far."
            )
    today, known, missing = np.datetime64(market.valuation_date, "D"), [], []
    for period in periods:
        past = period.window[period.window < today]
        known.append(given.get(period.name, 0.0) * len(past) / len(period.window))
        if len(past) and index.weight and period.name not in given:
            is_whole = len(past) == len(period.window)
            wanted = "its index" if is_whole else f"the mean of its fixings up to {past[-1]}"
            missing.append(
                f"Index fixings has no row for {period.name}, which began to fix on {past[0]}; "
                f"add {wanted}."
            )
    if missing:
        raise InputError(*missing)
    return np.array(known)


def unused_fixings(index: Index | None, market: Market) -> list[str]:
    """A warning for each row whose index has not begun to fix."""
    if index is None:
        return []
    today = np.datetime64(market.valuation_date, "D")
    return [
        f"Index fixings for {period.name} is not used, as no fixing of it is before the "
        "Valuation date; it comes from the curve."
        for period in (_period_of(index, fixing) for fixing in market.index_fixings)
        if period.window[0] >= today
    ]
