"""What spikes add to the at-the-money vol of an option on a period's forward.

With Y the spikes at expiry, that forward is a lognormal times M(Y), the mean over its days of
exp(Y e^(−βτ)), each scaled to a mean of 1, where τ is the time from expiry to the day. The option's
price is Black's, averaged over the law of Y. Its vol is well below that of the variance alone.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.process.jumps import Jumps

_FINE = 8192
_EDGES = np.unique(np.ceil(_FINE * np.linspace(0, 1, 129)[:-1] ** 2)).astype(np.int64)


class SpikedForwards:
    """Options with `lives` days to expiry, whose days are delivered `lags` days after it."""

    def __init__(self, jumps: Jumps, lives: Ints, lags: Sequence[Ints]) -> None:
        laws = [_law(jumps, life, lag) for life, lag in zip(lives.tolist(), lags, strict=True)]
        self._chances, self._logs = np.moveaxis(np.array(laws), 1, 0)

    def deviations(self, gaussian: Floats) -> Floats:
        """Black's σ√t for each option, given that of its lognormal part."""
        from scipy.special import ndtr, ndtri

        spread = np.maximum(gaussian, 1e-12)[:, None]
        d = self._logs / spread + spread / 2
        # The put is worth what the call is, and owes nothing to the far tail.
        puts = ndtr(spread - d) - np.exp(self._logs) * ndtr(-d)
        price = np.sum(self._chances * puts, axis=1)
        return np.asarray(2 * ndtri(np.clip((1 + price) / 2, 0.5, 1 - 1e-16)))


def _law(jumps: Jumps, life: int, lags: Ints) -> tuple[Floats, Floats]:
    """Chances, and log M at each."""
    # A Poisson count of mean Y / step has a known transform, and step times it is all but Y.
    step = (jumps.mean(life) + 6 * np.sqrt(jumps.variance(life)) + 14 * jumps.size) / _FINE
    turns = np.exp(-2j * np.pi * np.arange(_FINE // 2 + 1) / _FINE)
    fine = np.maximum(np.fft.irfft(np.exp(jumps.log_moment((turns - 1) / step, life))), 1e-300)
    chances = np.add.reduceat(fine, _EDGES)
    levels = np.add.reduceat(fine * step * np.arange(_FINE), _EDGES) / chances
    kept = jumps.fade(lags)
    logs = np.clip(np.outer(levels, kept) - jumps.log_moment(kept, life), -500, 500)
    return chances, np.log(np.exp(logs).mean(axis=1))
