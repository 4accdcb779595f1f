"""The days that are nominated and not yet delivered."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from swingcore.arrays import Days, Floats
from swingcore.errors import InputError, show
from swingcore.problem.delivery import Delivery
from swingcore.problem.schedule import on_days
from swingcore.volume.band import ratchet_rates, rate_tables
from swingcore.volume.limits import Limits


def nominated_volumes(
    contract: Delivery, days: Days, low: Floats, high: Floats, tolerance: float
) -> Floats:
    """The volume of each of `days`, whose limits are `low` and `high`."""
    volumes, has_choice = low.copy(), high - low > tolerance
    if not has_choice.any():
        return volumes
    chosen = days[has_choice]
    if contract.nominated is None:
        due = f"each day from {chosen[0]} to {chosen[-1]}" if len(chosen) > 1 else chosen[0]
        raise InputError(
            f"Nominated is missing; {due} had to be nominated before the Valuation date, so enter "
            "its volume."
        )
    volumes[has_choice] = on_days(contract.nominated, chosen, "Nominated")
    for day in np.flatnonzero((volumes < low - tolerance) | (volumes > high + tolerance))[:1]:
        _refuse(volumes[day], days[day], low[day], high[day])
    return np.asarray(np.clip(volumes, low, high))


def with_nominated_inventory(limits: Limits, contract: Delivery, days: Days) -> Limits:
    """A storage's limits, with the inventory pinned on `days`, which are its first."""
    count, near, tables = len(days), limits.tolerance, rate_tables(limits)
    volumes = nominated_volumes(contract, days, -limits.down[:count], limits.up[:count], near)
    floor, ceiling, level = limits.floor.copy(), limits.ceiling.copy(), float(limits.opening[0])
    for day, volume in enumerate(volumes.tolist()):
        if limits.ratchets is not None:
            rise, fall = ratchet_rates(tables, day, level)
            if not -fall - near <= volume <= rise + near:
                _refuse(volume, days[day], -fall, rise)
        level += volume
        floor[day] = ceiling[day] = level
    return replace(limits, floor=floor, ceiling=ceiling)


def _refuse(volume: float, day: np.datetime64, low: float, high: float) -> None:
    raise InputError(
        f"Nominated ({show(volume)}) is outside the limits of {day}, {show(low + 0.0)} to "
        f"{show(high)}; correct it."
    )
