"""The Gaussian AR(1) structure process behind a model, with exact covariances.

There is a state for each factor i and each power l of its polynomial:

    X(i,l)(t) = ∫₀ᵗ (t−s)ˡ exp(−αᵢ(t−s)) dWᵢ(s),    X(t+Δ) = A(Δ) X(t) + N(0, C(Δ)).

The log of the spot is g·(loadings · X) less half its variance. The paper's basis of shifted
polynomials spans the same space, but is ill-conditioned at daily steps.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache
from math import comb, exp, factorial, sqrt

import numpy as np

from swingcore.arrays import Floats
from swingcore.problem.market import DAYS_A_YEAR
from swingcore.problem.model import Factor, Model


@dataclass(frozen=True)
class Structure:
    """The law of X. It holds no volatility, so it can key a cache of trees.

    `states` lists (factor, power), and `reversions` and `correlation` go by factor.
    """

    states: tuple[tuple[int, int], ...]
    reversions: tuple[float, ...]
    correlation: tuple[tuple[float, ...], ...]

    @property
    def dimension(self) -> int:
        return len(self.states)

    def transition(self, years: float) -> Floats:
        """A(Δ), shape (d, d)."""
        matrix = np.zeros((self.dimension, self.dimension))
        for row, (factor, power) in enumerate(self.states):
            decay = exp(-self.reversions[factor] * years)
            for lower in range(power + 1):
                weight = comb(power, lower) * years ** (power - lower)
                matrix[row, self.states.index((factor, lower))] = decay * weight
        return matrix

    def covariance(self, years: float | Floats) -> Floats:
        """C(t), shape (..., d, d): the covariance of X(t), and of the noise over a step of t."""
        years = np.asarray(years, dtype=np.float64)
        matrix = np.empty((*years.shape, self.dimension, self.dimension))
        for row, (i, power) in enumerate(self.states):
            for column, (j, other) in enumerate(self.states[: row + 1]):
                speed = self.reversions[i] + self.reversions[j]
                value = self.correlation[i][j] * damped_moment(power + other, speed, years)
                matrix[..., row, column] = matrix[..., column, row] = value
        return matrix


@dataclass(frozen=True)
class Span:
    """A structure process over `days` days that start `lead` days after the valuation date."""

    structure: Structure
    lead: int
    days: int

    @property
    def covariance(self) -> Floats:
        """The covariance of the state on each date, (days + 1, d, d). Shared: do not alter it."""
        return _covariance(self)


@lru_cache(maxsize=32)
def _covariance(span: Span) -> Floats:
    return span.structure.covariance((span.lead + np.arange(span.days + 1)) / DAYS_A_YEAR)


def damped_moment(power: int, speed: float, years: Floats) -> Floats:
    """∫₀ᵗ u^power exp(−speed·u) du."""
    if speed < 1e-15:
        return years ** (power + 1) / (power + 1)
    if power == 0:
        return np.asarray(-np.expm1(-speed * years) / speed)
    from scipy.special import gammainc

    return np.asarray(factorial(power) * gammainc(power + 1, speed * years) / speed ** (power + 1))


@lru_cache(maxsize=64)
def structure_of(model: Model) -> tuple[Structure, Floats]:
    """The model's structure process and the loadings of the log spot on it, shape (d,).

    Factors with no volatility are left out; a certain model has dimension 0. Factors with one
    speed and constant volatilities add up to a single factor. The seasonal factor is the last
    state, and its loading here is that of 1 February. Do not alter the loadings.
    """
    factors, _, correlation = _live_factors(model)
    loadings = np.array([c for f in factors for c in f.polynomial], dtype=np.float64)
    return _structure(factors, correlation), loadings


def structure_with_index(model: Model) -> Structure:
    """The same states, and last that of the factor of `Index curve`."""
    factors, mixes, gas = _live_factors(model)
    correlation = np.eye(len(factors) + 1)
    shared = mixes[:, : len(model.index_correlation)] @ np.array(model.index_correlation)
    correlation[:-1, :-1], correlation[-1, :-1], correlation[:-1, -1] = gas, shared, shared
    return _structure([*factors, Factor(1.0, model.index_reversion)], correlation.clip(-1, 1))


def _structure(factors: list[Factor], correlation: Floats) -> Structure:
    return Structure(
        states=tuple((i, p) for i, f in enumerate(factors) for p in range(len(f.polynomial))),
        reversions=tuple(float(factor.reversion) for factor in factors),
        correlation=tuple(map(tuple, correlation.tolist())),
    )


def _live_factors(model: Model) -> tuple[list[Factor], Floats, Floats]:
    """The merged factors, their Brownian motions in the model's own, and their correlations."""
    seasonal, model = model.seasonal_vol, _with_plain_factors(model)
    groups: dict[float | tuple[int], list[int]] = {}
    for index, factor in enumerate(model.factors):
        if any(factor.polynomial):
            is_constant = len(factor.polynomial) == 1
            is_apart = not is_constant or (seasonal and index == len(model.factors) - 1)
            groups.setdefault((index,) if is_apart else factor.reversion, []).append(index)
    merged = [found for group in groups.values() if (found := _merge(model, group))]
    factors = [factor for factor, _ in merged]
    mixes = np.array([mix for _, mix in merged]).reshape(len(merged), len(model.factors))
    correlation = np.clip(mixes @ model.correlation_matrix @ mixes.T, -1, 1)
    np.fill_diagonal(correlation, 1)
    return factors, mixes, correlation


def _with_plain_factors(model: Model) -> Model:
    """The model with its long-term and seasonal factors among the others."""
    added = [Factor(vol, 0.0) for vol in (model.long_term_vol, model.seasonal_vol / 2) if vol]
    if not added:
        return model
    count = len(model.factors)
    correlation = np.eye(count + len(added))
    correlation[:count, :count] = model.correlation_matrix
    return Model((*model.factors, *added), tuple(map(tuple, correlation.tolist())))


def _merge(model: Model, group: list[int]) -> tuple[Factor, Floats] | None:
    """The sum of a group's factors, and its Brownian motion in theirs. None if they cancel."""
    first, mix = model.factors[group[0]], np.zeros(len(model.factors))
    if len(group) == 1:
        mix[group] = 1.0
        return first, mix
    mix[group] = [model.factors[index].vol for index in group]
    variance = float(mix @ model.correlation_matrix @ mix)
    if variance <= 1e-14 * (mix @ mix):
        return None
    return Factor(sqrt(variance), first.reversion), mix / sqrt(variance)


def square_root(covariance: Floats) -> Floats:
    """R with R Rᵀ = `covariance`, which may be singular and have states of very unequal size."""
    sizes = np.sqrt(np.diag(covariance))
    divisors = np.where(sizes > 0, sizes, 1.0)
    variances, vectors = np.linalg.eigh(covariance / np.outer(divisors, divisors))
    return np.asarray(sizes[:, None] * vectors * np.sqrt(np.where(variances > 1e-14, variances, 0)))


def state_count(model: Model) -> int:
    """How many Gaussian states a tree for `model` has."""
    return structure_of(model)[0].dimension
