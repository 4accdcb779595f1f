"""The model's Black volatility of an option on the forward for a delivery period.

The period's forward is the average of its days' forwards. With equal weights its volatility is

    aᵢ(t) = mean over days T of g(T) Pᵢ(T−t) exp(−αᵢ(T−t)),

and the option's variance is Σᵢⱼ ρᵢⱼ ∫ aᵢ aⱼ dt from today to expiry. The long-term and seasonal
factors add the squares of their own means over the days, and spikes come on top.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from itertools import product

import numpy as np

from swingcore.arrays import Floats
from swingcore.calibration.spiked_forwards import SpikedForwards
from swingcore.errors import InputError
from swingcore.problem.market import DAYS_A_YEAR
from swingcore.problem.model import Factor, Model, seasonal_peak, seasonal_wave
from swingcore.problem.schedule import day_range
from swingcore.process.jumps import Jumps
from swingcore.process.structure import damped_moment


@dataclass(frozen=True)
class Option:
    """An option on delivery from `start` to `end` inclusive."""

    start: date
    end: date
    expiry: date

    def __post_init__(self) -> None:
        if not self.expiry <= self.start <= self.end:
            raise InputError(
                f"The option on {self.start} to {self.end} expires on {self.expiry}; it must "
                "expire by the first day of delivery."
            )


class OptionSet:
    """Options laid out so that many models can be tried on them."""

    def __init__(
        self,
        options: Sequence[Option],
        valuation_date: date,
        model: Model,
        season_year: int | None = None,
    ) -> None:
        """All of `model` is kept but its factors and their correlation.

        The seasonal factor peaks on 1 February of `season_year`, or of the valuation date's year.
        """
        if not options or min(option.expiry for option in options) <= valuation_date:
            raise InputError(
                f"Give options that expire after the Valuation date, {valuation_date}."
            )
        periods = [day_range(option.start, option.end) for option in options]
        self.days, self.counts = np.concatenate(periods), np.array([len(days) for days in periods])
        expiries = np.array([option.expiry for option in options], dtype="datetime64[D]")
        lives = (expiries - np.datetime64(valuation_date)).astype(np.int64)
        lags = (self.days - np.repeat(expiries, self.counts)).astype(np.int64)
        self._lives, self._lags = lives / DAYS_A_YEAR, lags / DAYS_A_YEAR
        self._firsts = np.cumsum(self.counts) - self.counts
        since = self.days - np.datetime64(seasonal_peak(season_year or valuation_date.year))
        seasonal = model.seasonal_vol / 2 * seasonal_wave(since.astype(np.int64))
        self._lasting = np.array([np.full(len(self.days), model.long_term_vol), seasonal])
        self._spikes = None
        if model.has_spikes:
            self._spikes = SpikedForwards(Jumps.of(model), lives, np.split(lags, self._firsts[1:]))
        self.reshape(model.shape_on(self.days))

    def reshape(self, shape: Floats) -> None:
        """Take g from `shape`, with a value for each of `days`: those of each option in turn."""
        self._weights = shape / np.repeat(self.counts, self.counts)
        lasting = np.add.reduceat(self._weights * self._lasting, self._firsts, axis=1)
        self._lasting_variance = np.sum(lasting**2, axis=0) * self._lives

    def vols(self, factors: Sequence[Factor], correlation: Floats) -> Floats:
        loadings = [self._loading(factor) for factor in factors]
        variance = self._lasting_variance.copy()
        for i, j in product(range(len(factors)), repeat=2):
            decay = factors[i].reversion + factors[j].reversion
            for (m, a), (n, b) in product(enumerate(loadings[i]), enumerate(loadings[j])):
                variance += correlation[i, j] * a * b * damped_moment(m + n, decay, self._lives)
        deviations = np.sqrt(np.maximum(variance, 0))
        if self._spikes:
            deviations = self._spikes.deviations(deviations)
        return np.asarray(deviations / np.sqrt(self._lives))

    def _loading(self, factor: Factor) -> list[Floats]:
        """The cₖ for which a = Σ cₖ uᵏ exp(−αu), with u years left to expiry."""
        x, weights = self._lags, self._weights * np.exp(-factor.reversion * self._lags)
        taylor = (
            factor.vol + x * (factor.slope + x * factor.curvature),
            factor.slope + 2 * factor.curvature * x,
            factor.curvature,
        )
        return [
            np.add.reduceat(weights * c, self._firsts) for c in taylor[: len(factor.polynomial)]
        ]


def option_vols(
    model: Model, options: Sequence[Option], valuation_date: date, season_year: int | None = None
) -> Floats:
    """The at-the-money volatility of each option, per year."""
    layout = OptionSet(options, valuation_date, model, season_year)
    return layout.vols(model.factors, model.correlation_matrix)
