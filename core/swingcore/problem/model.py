"""The forward-curve model: dF(t,T)/F(t,T) = g(T) Σᵢ Pᵢ(T−t) exp(−αᵢ(T−t)) dWᵢ.

Pᵢ(x) = vol + slope·x + curvature·x², and g is the seasonal shape of the delivery month.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

import numpy as np

from swingcore.arrays import Days, Floats, Ints
from swingcore.errors import InputError, require_finite, require_non_negative, show
from swingcore.problem.schedule import Schedule, on_days, values_of

MAX_VOL = 15.0
MAX_REVERSION = 1e5
MAX_SPIKE_RATE = 1000


def factor_label(term: str, index: int) -> str:
    """`Vol` for the first factor (index 0), `Vol 2` for the second, and so on."""
    return f"{term} {index + 1}" if index else term


def correlation_label(first: int, second: int) -> str:
    """`Correlation` for the first two factors, otherwise as in `Correlation 13`."""
    return "Correlation" if second == 1 else f"Correlation {first + 1}{second + 1}"


def seasonal_peak(year: int) -> date:
    return date(year, 2, 1)


def seasonal_wave(days: Ints) -> Floats:
    """The seasonal factor's cosine, for deliveries that many days after its peak."""
    return np.asarray(np.cos(2 * np.pi * days / 365.25))


@dataclass(frozen=True)
class Factor:
    """One source of price moves. `vol` and `reversion` are per year."""

    vol: float
    reversion: float
    slope: float = 0.0
    curvature: float = 0.0

    @property
    def polynomial(self) -> tuple[float, ...]:
        """The coefficients of P, from the constant up to the last that is not zero."""
        degree = 2 if self.curvature else 1 if self.slope else 0
        return (self.vol, self.slope, self.curvature)[: degree + 1]


@dataclass(frozen=True)
class Model:
    """`correlation` is the matrix between the Brownian motions; None makes them independent.

    `vol_shape` is twelve multipliers, for deliveries in January to December, or a schedule by
    delivery date, before whose first row it is 1.

    `long_term_vol` and `seasonal_vol` each add an independent factor with no reversion. The
    seasonal one's volatility is half of its vol times a cosine that peaks on 1 February.

    Spikes come `spike_rate` times a year. Each adds to the log spot an exponential amount of mean
    `spike_size`, which fades at `spike_reversion` a year.

    An index on its own curve has one lognormal factor. `index_correlation` is with each of the
    `factors` in turn, and 0 with any that it leaves out.
    """

    factors: tuple[Factor, ...]
    correlation: tuple[tuple[float, ...], ...] | None = None
    vol_shape: tuple[float, ...] | Schedule | None = None
    long_term_vol: float = 0.0
    seasonal_vol: float = 0.0
    spike_rate: float = 0.0
    spike_size: float = 0.0
    spike_reversion: float = 0.0
    index_vol: float | None = None
    index_reversion: float = 0.0
    index_correlation: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        # A model keys caches, so lists and arrays are held as tuples.
        object.__setattr__(self, "factors", tuple(self.factors))
        object.__setattr__(self, "index_correlation", tuple(self.index_correlation))
        if self.correlation is not None:
            object.__setattr__(self, "correlation", tuple(map(tuple, self.correlation)))
        if self.vol_shape is not None and not isinstance(self.vol_shape, Schedule):
            object.__setattr__(self, "vol_shape", tuple(self.vol_shape))
        if not self.factors:
            raise InputError("Vol is missing; give at least one factor.")
        for index, factor in enumerate(self.factors):
            _check_factor(factor, index)
        if self.correlation is not None:
            _check_correlation(self.correlation, len(self.factors))
        if self.vol_shape is not None:
            _check_shape(self.vol_shape)
        _check_vol("Long-term vol", self.long_term_vol)
        _check_vol("Seasonal vol", self.seasonal_vol)
        _check_index(self)
        _check_spikes(self)

    @property
    def correlation_matrix(self) -> Floats:
        if self.correlation is None:
            return np.eye(len(self.factors))
        return np.array(self.correlation, dtype=np.float64)

    @property
    def with_index(self) -> Floats:
        """The correlation matrix, with the index's own factor last."""
        matrix, given = np.eye(len(self.factors) + 1), len(self.index_correlation)
        matrix[:-1, :-1] = self.correlation_matrix
        matrix[-1, :given] = matrix[:given, -1] = self.index_correlation
        return matrix

    @property
    def has_spikes(self) -> bool:
        """Whether they add more than rounding to the spot."""
        return self.spike_rate * self.spike_size > 1e-14

    @property
    def is_certain(self) -> bool:
        """Whether every volatility is zero, so that each spot is its forward."""
        others = self.long_term_vol or self.seasonal_vol or self.has_spikes or self.index_vol
        return not (others or any(any(factor.polynomial) for factor in self.factors))

    def shape_on(self, days: Days) -> Floats:
        """The multiplier g for each delivery day."""
        if self.vol_shape is None:
            return np.ones(len(days))
        if isinstance(self.vol_shape, Schedule):
            return on_days(self.vol_shape, days, "Vol shape", before=1.0)
        months = days.astype("datetime64[M]").astype(np.int64) % 12
        return np.array(self.vol_shape, dtype=np.float64)[months]


def _check_vol(label: str, vol: float) -> None:
    require_non_negative(label, vol)
    if vol > MAX_VOL:
        raise InputError(
            f"{label} is {show(vol)}, which is {show(100 * vol)}% a year; "
            f"for {show(vol)}%, enter {show(vol)}% or {show(vol / 100)}."
        )


def _check_factor(factor: Factor, index: int) -> None:
    _check_vol(factor_label("Vol", index), factor.vol)
    _check_reversion(factor_label("Mean reversion", index), factor.reversion)
    require_finite(factor_label("Vol slope", index), factor.slope)
    require_finite(factor_label("Vol curvature", index), factor.curvature)


def _check_reversion(label: str, reversion: float) -> None:
    require_non_negative(label, reversion)
    if reversion > MAX_REVERSION:
        raise InputError(
            f"{label} is {show(reversion)}, above the limit of {show(MAX_REVERSION)} a year; "
            "lower it."
        )


def _check_coefficient(label: str, correlation: float) -> None:
    if not -1 <= correlation <= 1:
        raise InputError(
            f"{label} is {show(correlation)}; enter a value from -1 to 1 (-100% to 100%)."
        )


def _check_correlation(rows: tuple[tuple[float, ...], ...], size: int) -> None:
    if len(rows) != size or any(len(row) != size for row in rows):
        raise InputError(f"Correlation must be a {size} by {size} matrix, a row for each factor.")
    pairs = [(i, j) for j in range(size) for i in range(j)]
    for i, j in pairs:
        _check_coefficient(correlation_label(i, j), rows[i][j])
    matrix = np.array(rows, dtype=np.float64)
    if not (np.allclose(matrix, matrix.T) and np.allclose(np.diag(matrix), 1)):
        raise InputError("Correlation must be a symmetric matrix with ones on its diagonal.")
    if np.linalg.eigvalsh(matrix)[0] < -1e-10:
        names = ", ".join(f"{correlation_label(i, j)} {show(rows[i][j])}" for i, j in pairs)
        raise InputError(
            f"The correlation matrix ({names}) is not positive semi-definite, so these cannot "
            "hold together; move them towards 0."
        )


def _check_spikes(model: Model) -> None:
    require_non_negative("Spike rate", model.spike_rate)
    require_non_negative("Spike size", model.spike_size)
    _check_reversion("Spike reversion", model.spike_reversion)
    if model.spike_rate > MAX_SPIKE_RATE:
        raise InputError(
            f"Spike rate is {show(model.spike_rate)}, above the limit of {MAX_SPIKE_RATE:,} a "
            "year; moves that come several times a day belong in Vol."
        )
    if model.spike_size >= 1:
        raise InputError(
            f"Spike size is {show(model.spike_size)}, but at 1 or more the spot has no mean; "
            "enter the mean jump in the log of the spot, such as 0.3."
        )


def _check_index(model: Model) -> None:
    _check_vol("Index vol", model.index_vol or 0.0)
    _check_reversion("Index mean reversion", model.index_reversion)
    labels = [factor_label("Index correlation", i) for i in range(len(model.index_correlation))]
    if len(labels) > len(model.factors):
        raise InputError(
            f"{labels[-1]} is given, but {factor_label('Vol', len(labels) - 1)} is not; remove it."
        )
    for label, value in zip(labels, model.index_correlation, strict=True):
        _check_coefficient(label, value)
    if any(model.index_correlation) and np.linalg.eigvalsh(model.with_index)[0] < -1e-10:
        names = ", ".join(
            f"{label} {show(x)}" for label, x in zip(labels, model.index_correlation, strict=True)
        )
        raise InputError(
            f"{names} cannot hold together with the correlations between the gas factors; "
            "move them towards 0."
        )


def _check_shape(shape: tuple[float, ...] | Schedule) -> None:
    if not isinstance(shape, Schedule) and len(shape) != 12:
        raise InputError(f"Vol shape has {len(shape)} values; give twelve, January to December.")
    for multiplier in values_of(shape) if isinstance(shape, Schedule) else shape:
        require_non_negative("Vol shape", multiplier)
        if multiplier > MAX_VOL:
            raise InputError(
                f"Vol shape has {show(multiplier)}, but holds multipliers; "
                f"for {show(multiplier)}%, enter {show(multiplier / 100)}."
            )
