"""The grid of each date along one axis of a `matched` tree.

Rows have exact moments, so most of the error is made where the exercise boundary cuts a cell. At z
it goes as φ(z) × gap², which a density of points ∝ exp(−z²/4) makes the same everywhere. And:

- The density has a floor, so that the grid reaches further and its outer rows can still meet
  their variance. Where one step's noise is small, the floor makes the grid nearly even.
- The boundary would cut every date's grid at nearly the same place, so that the errors of all
  dates add up. The grid sweeps to and fro across one cell, so that they cancel.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from swingcore.arrays import Floats
from swingcore.runtime.vectors import padded
from swingcore.trees.quantizer import normal_quantizer

_WIDEST = 0.4  # deviations between neighbouring points, at most
_GAPS_PER_NOISE = 1.9  # a row can meet its variance anywhere in a gap of up to 2 noise deviations
_LEAST_REACH = 4.2
USUAL_REACH = 4.8  # trigger prices are read out to 4 deviations
_MOST_BY_DEFAULT = 1024
# Points to a deviation at the centre, for a year. On a rough curve the sweep cancels nothing, and
# the dates' errors then add up to about 2e-3 of the scale over this number squared.
_DENSITY = 8.0
_POINTS_PER_DENSITY = 5.0  # at the least, since long rows need a density that changes gently
_PERIOD = 25  # dates in which the grid goes to and fro twice; far from a whole number of weeks
_SHARPNESS = 4  # of the corner where the density meets its floor


@dataclass(frozen=True)
class Axis:
    """`size` points that cover ±`reach` deviations, at most about `widest` apart.

    The grid goes to and fro twice in `period` dates. A period of 0 is the paper's grid as it
    stands: the optimal quantizer, whatever `reach` and `widest` are.
    """

    size: int
    reach: float
    widest: float
    period: int

    def grids(self, dates: int) -> Floats:
        """The rising points of each date, (dates, size).

        The sweep counts from the last date, so a day keeps its grid as the valuation date moves.
        """
        if not self.period:
            return np.tile(normal_quantizer(self.size).points[:, 0], (dates, 1))
        return np.asarray(self._cycle[np.arange(dates)[::-1] % self.period])

    @cached_property
    def _cycle(self) -> Floats:
        """The grids of one period, (period, size)."""
        # With an odd period, every date of it has a place of its own.
        places = np.abs((4 * np.arange(self.period) + 0.5) / self.period % 2 - 1)
        ranks = np.arange(self.size) + places[:, None]
        even = self.size / (2 * self.reach)
        floor = min(1 / self.widest, even)
        # Newton's method on a convex function: the peak at which the mean density is `even`.
        bell = _bell(self.reach)
        peak = even / bell.mean()
        for _ in range(12):
            density = _density(peak * bell, floor)
            slope = np.mean(bell * (peak * bell / density) ** (_SHARPNESS - 1))
            if (excess := density.mean() - even) < 1e-4 * even:
                break
            peak -= excess / slope
        counts = np.append(0, np.cumsum(density))
        z = np.linspace(-self.reach, self.reach, len(counts))
        return np.asarray(np.interp(ranks * (counts[-1] / self.size), counts, z))


def _bell(reach: float) -> Floats:
    """exp(−z²/4) at the middles of equal cells between ±`reach`."""
    return np.asarray(np.exp(-((np.arange(-199.5, 200) * (reach / 200)) ** 2) / 4))


def _density(wanted: Floats, floor: float) -> Floats:
    return np.asarray((wanted**_SHARPNESS + floor**_SHARPNESS) ** (1 / _SHARPNESS))


def reach_for(deviation: float) -> float:
    """The reach that a log spot of this deviation needs, in a few steps so that vols share trees.

    Most of the spot's mean comes from `deviation` deviations above the centre.
    """
    return USUAL_REACH if deviation <= 0.75 else 4.0 + math.ceil(2 * deviation) * 0.55


def choose_axis(size: int | None, days: int, noise: float, reach: float) -> Axis:
    """An axis of `size` points, or of enough for a one-factor price within 1e-4 of its scale.

    `noise` is the smallest deviation of one step, as a share of the state's.
    """
    steps = math.ceil(8 * math.log2(max(_WIDEST / (_GAPS_PER_NOISE * noise), 1.0)))
    return _axis(size, min(days, 364), _WIDEST / 2 ** (steps / 8), reach)


@lru_cache(maxsize=256)
def _axis(size: int | None, days: int, widest: float, reach: float) -> Axis:
    # A wide spot has its mean far out, where rows must then have more than two moments right.
    wanted = widest * (USUAL_REACH / reach) ** 2
    if size is None:
        # Few dates give the sweep little to average over, and cost little.
        peak = _DENSITY * min(364 / days, 42) ** 0.5 * (reach / USUAL_REACH) ** 2
        points = 2 * reach * _density(peak * _bell(reach), 1 / wanted).mean()
        size = min(padded(int(max(points, _POINTS_PER_DENSITY * peak))), _MOST_BY_DEFAULT)
    # Too few points give that up first, and only then their reach.
    widest = min(max(wanted, 2 * reach / size), widest)
    reach = min(reach, size * widest / 2)
    if reach < _LEAST_REACH:
        return Axis(size, 0.0, 0.0, 0)
    return Axis(size, reach, widest, min(_PERIOD, days | 1))
