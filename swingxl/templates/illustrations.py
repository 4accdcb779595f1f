"""Option vols and spot history drawn from known models, for the calibration workbook."""

from __future__ import annotations

import math
from datetime import date, timedelta
from random import Random
from statistics import NormalDist

from swingcore import Factor, Model, calibration
from swingcore.calibration import Option
from swingxl.templates.common import VALUATION_DATE, month

_FAST, _SLOW = Factor(0.95, 8.0), Factor(0.38, 0.25)
_QUOTE_NOISE = 0.002
_WINTER = (1.08, 1.08, 1.04, 0.96, 0.94, 0.94, 0.94, 0.94, 0.96, 1.02, 1.04, 1.06)
_SPOT = Factor(0.8, 7.0)
_SPIKE_RATE, _SPIKE_SIZE, _SPIKE_REVERSION = 8, 0.3, 120
_HISTORY_DAYS = 3 * 365

VOLS_NOTE = (
    f"Illustrative, not market data: generated from vols of {_SLOW.vol:.0%} and {_FAST.vol:.0%} "
    f"with mean reversions of {_SLOW.reversion:g} and {_FAST.reversion:g}, a winter premium and "
    "noise."
)
HISTORY_NOTE = (
    f"Illustrative, not market data: simulated with a vol of {_SPOT.vol:.0%} and a mean reversion "
    f"of {_SPOT.reversion:g}, around a seasonal level, with spikes."
)
SPIKES_NOTE = (
    f"The illustrative history was given {_SPIKE_RATE} spikes a year, with a size of "
    f"{_SPIKE_SIZE:g} and a reversion of {_SPIKE_REVERSION}."
)


def option_vols() -> list[tuple[date, float, date]]:
    """Month, vol and expiry of the options on two years of monthly forwards."""
    day, draws = timedelta(days=1), Random(1)
    quotes = [Option(month(i), month(i + 1) - day, month(i) - 5 * day) for i in range(24)]
    model = Model((_SLOW, _FAST), None, _WINTER)
    vols = calibration.option_vols(model, quotes, VALUATION_DATE).tolist()
    return [
        (quote.start, round(vol + _QUOTE_NOISE * _normal(draws), 3), quote.expiry)
        for quote, vol in zip(quotes, vols, strict=True)
    ]


def history() -> list[tuple[date, float]]:
    """Weekday prices up to the valuation date."""
    decay, draws = math.exp(-_SPOT.reversion / 365), Random(1)
    step = _SPOT.vol * math.sqrt((1 - decay**2) / (2 * _SPOT.reversion))
    state, spike, jumps, rows = 0.0, 0.0, Random(2), []
    for days_ago in range(_HISTORY_DAYS, 0, -1):
        day = VALUATION_DATE - timedelta(days=days_ago)
        state = decay * state + step * _normal(draws)
        if jumps.random() < _SPIKE_RATE / 365:
            age = jumps.random() - 1  # it comes at any time of day, and then fades for a whole one
            spike -= (
                _SPIKE_SIZE * math.log(jumps.random()) * math.exp(-_SPIKE_REVERSION * age / 365)
            )
        spike *= math.exp(-_SPIKE_REVERSION / 365)
        season = 0.12 * math.cos(2 * math.pi * (day.timetuple().tm_yday - 15) / 365)
        if day.weekday() < 5:
            rows.append((day, round(31 * math.exp(season + state + spike), 2)))
    return rows


def _normal(draws: Random) -> float:
    """Only `random()` is promised to give the same numbers in every version of Python."""
    return NormalDist().inv_cdf(draws.random())
