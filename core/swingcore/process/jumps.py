"""The law of the spike term Y, which jumps up by exponential amounts and fades between jumps.

Y starts at 0. Over a time t it becomes p·Y + J, with p = exp(−reversion·t) and J distributed as
Y(t) itself:

    E exp(uJ) = ((1 − u·size·p) / (1 − u·size)) ^ (rate / reversion).

Times are in days.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.errors import show
from swingcore.problem.market import DAYS_A_YEAR
from swingcore.problem.model import Model

_FORGOTTEN = 36.0  # a jump that has faded by exp(−this) is lost in rounding
_SLOWEST = 1e-9  # a day; it stands in for no reversion, at which the formulas are 0 / 0


@dataclass(frozen=True)
class Jumps:
    """`rate` and `reversion` are per year, and `size` is the mean jump."""

    rate: float
    size: float
    reversion: float

    @classmethod
    def of(cls, model: Model) -> Jumps:
        return cls(model.spike_rate, model.spike_size, model.spike_reversion)

    @property
    def terms(self) -> str:
        """As a message names them."""
        return (
            f"Spike rate {show(self.rate)}, Spike size {show(self.size)} and Spike reversion "
            f"{show(self.reversion)}"
        )

    @property
    def _speed(self) -> float:
        return max(self.reversion / DAYS_A_YEAR, _SLOWEST)

    @property
    def _shape(self) -> float:
        return self.rate / DAYS_A_YEAR / self._speed

    def fade(self, days: float | Ints) -> Floats:
        """p."""
        return np.asarray(np.exp(-self._speed * days))

    def _faded(self, days: float | Ints) -> Floats:
        return np.asarray(-np.expm1(-self._speed * days))

    def mean(self, days: float | Ints) -> Floats:
        return self._shape * self.size * self._faded(days)

    def variance(self, days: float | Ints) -> Floats:
        return self._shape * self.size**2 * self._faded(2 * days)

    def log_moment(self, power: float | Floats, days: float | Ints) -> Floats:
        """log E exp(power × J), for powers below 1 / size."""
        scaled = power * self.size
        return np.asarray(self._shape * np.log1p(scaled * self._faded(days) / (1 - scaled)))

    def calm(self, days: float) -> float:
        """The chance that J is 0."""
        return math.exp(-self.rate / DAYS_A_YEAR * self._remembered(days))

    def _remembered(self, days: float) -> float:
        return min(days, _FORGOTTEN / self._speed)

    def daily_density(self, amounts: Floats) -> Floats:
        """Of one day's J, at positive `amounts`.

        J is a gamma of scale p × size whose shape is negative binomial, and that mixture sums to
        a confluent hypergeometric function.
        """
        from scipy.special import hyp1f1

        growth = math.expm1(self._speed * self._remembered(1)) / self.size
        mixture = hyp1f1(1 - self._shape, 2, -growth * amounts) * np.exp(-amounts / self.size)
        return np.asarray(self.calm(1) * self._shape * growth * mixture)

    def draw(self, days: float, paths: int, generator: np.random.Generator) -> Floats:
        """J on each of `paths`, jump by jump."""
        days = self._remembered(days)
        count = generator.poisson(self.rate / DAYS_A_YEAR * days * paths)
        ages = days * generator.random(count)
        amounts = generator.exponential(self.size, count) * np.exp(-self._speed * ages)
        return np.bincount(generator.integers(paths, size=count), amounts, paths).astype(float)

    def reach(self, days: int, tail: float) -> float:
        """A level above which lies at most `tail` of the next day's mean, by Chernoff's bound."""
        power = float(self.fade(1))
        extra = (1 / self.size - power) * np.linspace(0.02, 0.98, 49)
        excess = self.log_moment(power + extra, days) - self.log_moment(power, days)
        return float(((excess - math.log(tail)) / extra).min())
