"""The joint law of the model's states and a contract's indices. It holds no curve.

An index is an arithmetic mean of lognormal prices. Nearly all that is random in it is explained by
G, the mean of those prices' logs, which is Gaussian. So the state is the model's own X, and for
each index in play two sums over its fixings before the date: that of G, and the true one. A day's
fixing joins them in the step out of that day, so they have no noise of their own.

Dates count from the valuation date.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.problem.market import DAYS_A_YEAR
from swingcore.problem.model import Model
from swingcore.process.gaussian import Process
from swingcore.process.structure import Span, Structure, structure_of, structure_with_index


class Window(NamedTuple):
    """One index. It holds from `first` until the next one does."""

    first: int
    fixings: tuple[int, ...]  # those still to come
    quoted: tuple[int, ...]  # the days whose forwards give those fixings


@dataclass(frozen=True, eq=False)
class Average:
    """What is still to fix of one index. A price's β is its regression on G."""

    fixings: Ints
    quoted: Ints
    shares: Floats  # (fixings, quoted) of each price in the mean of those fixings
    loadings: Floats  # (fixings, n) G = Σ loadings[j] · X(fixings[j])
    squares: Floats  # (fixings, n, n) Σ over the prices of share × loadings × loadings
    moments: Floats  # (3, quoted) Σ over the fixings of share × β⁰, β¹ and β²
    variance: float  # of G
    scatter: float  # the mean variance of the prices' logs that G leaves


@dataclass(frozen=True)
class IndexLaw:
    """Use `shared` on a new one, so that equal laws work out their arrays only once."""

    model: Model
    today: date
    season: date
    windows: tuple[Window, ...]
    last: int  # the day after the contract's end
    own_curve: bool
    averages_spot: bool

    @cached_property
    def gas(self) -> Process:
        """The model alone, to the last day that any index quotes."""
        last = max([self.last, 1, *(each.quoted[-1] + 1 for each in self.windows if each.quoted)])
        return Process(
            self.model, Span(structure_of(self.model)[0], 0, last), self.today, self.season
        )

    @cached_property
    def structure(self) -> Structure:
        """Of X: the gas states, and then that of the index's own curve."""
        has_own = self.own_curve and self.model.index_vol
        return structure_with_index(self.model) if has_own else self.gas.span.structure

    @cached_property
    def powers(self) -> Floats:
        """The transition of X over each number of days, (days, n, n)."""
        powers = np.eye(self.structure.dimension)[None]
        while len(powers) <= self.gas.span.days:
            powers = np.vstack(
                [powers, powers @ self.structure.transition(len(powers) / DAYS_A_YEAR)]
            )
        return powers

    @cached_property
    def _spot_loadings(self) -> Floats:
        """Of the log spot of the commodity that is averaged, (dates, n)."""
        if not self.own_curve:
            return self.gas.loadings
        loadings = np.zeros((self.gas.span.days + 1, self.structure.dimension))
        if self.model.index_vol:
            loadings[:, -1] = self.model.index_vol
        return loadings

    @property
    def _covariance(self) -> Floats:
        return Span(self.structure, 0, self.last).covariance

    def forward_loadings(self, date: int | Ints, quoted: Ints) -> Floats:
        """Of the log forwards of that commodity, (…, n). A day that is past counts as `date`."""
        powers = self.powers[np.maximum(quoted - date, 0)]
        return np.asarray(np.einsum("...i,...ij->...j", self._spot_loadings[quoted], powers))

    def forward_ratios(self, date: int, quoted: Ints, states: Floats) -> Floats:
        """Those forwards over today's, at `states` (points, n or more), as (points, quoted)."""
        loadings = self.forward_loadings(date, quoted)
        logs = np.dot(states[:, : loadings.shape[1]], loadings.T)
        logs -= np.einsum("ij,ki,kj->k", self._covariance[date], loadings, loadings) / 2
        return np.asarray(np.exp(logs, out=logs))

    @cached_property
    def averages(self) -> list[Average]:
        return [self._average(window) for window in self.windows]

    def _average(self, window: Window) -> Average:
        fixings, quoted = np.array(window.fixings, np.int64), np.array(window.quoted, np.int64)
        shares = (
            np.eye(len(fixings)) if self.averages_spot else np.ones((len(fixings), len(quoted)))
        )
        shares /= max(shares.sum(), 1)
        each = self.forward_loadings(fixings[:, None], quoted)
        loadings = np.einsum("jq,jqn->jn", shares, each)
        # The covariance of X on each fixing day with G: through the earlier days, then the later.
        waits, covariance = fixings[:, None] - fixings, self._covariance[fixings]
        powers = self.powers[np.abs(waits)]
        own = np.einsum("jab,jb->ja", covariance, loadings)
        with_g = np.einsum("ij,ijab,jb->ia", waits >= 0, powers, own)
        with_g += np.einsum(
            "iab,ib->ia", covariance, np.einsum("ij,ijab,ja->ib", waits < 0, powers, loadings)
        )
        variance = max(float(np.sum(with_g * loadings)), 0.0)
        betas = (
            np.einsum("jqn,jn->jq", each, with_g) / variance if variance else np.ones_like(shares)
        )
        moments = np.array([(shares * betas**power).sum(axis=0) for power in range(3)])
        squares = np.einsum("jqn,jqm->jnm", shares[:, :, None] * each, each)
        scatter = float(np.sum(squares * covariance) - moments[2].sum() * variance)
        return Average(fixings, quoted, shares, loadings, squares, moments, variance, scatter)

    @property
    def has_spikes(self) -> bool:
        """Whether the prices that are averaged have any."""
        return self.model.has_spikes and not self.own_curve

    @property
    def is_random(self) -> bool:
        if self.has_spikes:
            return any(max(window.fixings, default=0) for window in self.windows)
        return any(average.variance for average in self.averages)

    @cached_property
    def in_force(self) -> Ints:
        """The number of each date's index, or −1 before the first holds."""
        firsts = [window.first for window in self.windows]
        return np.searchsorted(firsts, np.arange(self.last + 1), side="right") - 1

    @cached_property
    def slots(self) -> int:
        """How many indices are ever in play at once. They take turns in the state's coordinates."""
        stops = [window.first for window in self.windows[1:]] + [self.last + 1]
        opens = [window.fixings[0] + 1 if window.fixings else 0 for window in self.windows]
        left = np.flatnonzero(opens)
        begun = np.searchsorted(np.array(opens)[left], np.array(stops)[left])
        return int(np.max(begun - np.arange(len(left)), initial=1))

    @property
    def dimension(self) -> int:
        return self.structure.dimension + 2 * self.slots

    def slot(self, number: int) -> int:
        """The coordinate of an index's G. That of its true sum is `slots` further on."""
        return self.structure.dimension + number % self.slots

    @cached_property
    def transitions(self) -> Floats:
        """The linear part of the step out of each date, (last, d, d)."""
        n, steps = self.structure.dimension, np.tile(np.eye(self.dimension), (self.last, 1, 1))
        steps[:, :n, :n] = self.powers[1]
        for number, average in enumerate(self.averages):
            if len(average.fixings):
                slot = self.slot(number)
                steps[average.fixings[0], slot :: self.slots] = 0.0
                steps[average.fixings, slot, :n] = average.loadings
        return steps

    @cached_property
    def noise(self) -> Floats:
        """The covariance of one step's noise, (d, d)."""
        return np.pad(self.structure.covariance(1 / DAYS_A_YEAR), (0, 2 * self.slots))

    @cached_property
    def covariance(self) -> Floats:
        """Of the state on each date, (last + 1, d, d). The true sums count as 0."""
        covariance = np.zeros((self.last + 1, self.dimension, self.dimension))
        for day, step in enumerate(self.transitions):
            covariance[day + 1] = np.dot(np.dot(step, covariance[day]), step.T) + self.noise
        return covariance

    def expectations(self, dates: Ints, numbers: Ints) -> Floats:
        """The loadings of E[G] of each index in `numbers` on the matching date, (rows, d)."""
        loadings = np.zeros((len(dates), self.dimension))
        for number in np.unique(numbers[numbers >= 0]).tolist():
            average, rows = self.averages[number], np.flatnonzero(numbers == number)
            if len(average.fixings):
                loadings[rows, self.slot(number)] = dates[rows] > average.fixings[0]
                early = rows[dates[rows] <= average.fixings[-1]]
                waits = average.fixings - dates[early, None]
                loadings[early, : self.structure.dimension] = np.einsum(
                    "rj,ja,rjab->rb", waits >= 0, average.loadings, self.powers[np.abs(waits)]
                )
        return loadings

    @cached_property
    def frozen(self) -> Floats:
        """The loadings of G of the index in force, (last + 1, d)."""
        return self.expectations(np.arange(self.last + 1), self.in_force)

    @cached_property
    def next(self) -> Floats:
        """The loadings of E[G] of the index after that, (last + 1, d)."""
        numbers = np.where(self.in_force + 1 < len(self.windows), self.in_force + 1, -1)
        return self.expectations(np.arange(self.last + 1), numbers)

    @cached_property
    def coming(self) -> Floats:
        """The loadings of E[G], averaged over the days of all later indices, (last + 1, d)."""
        coming, left = np.zeros_like(self.frozen), np.zeros(self.last + 1)
        starting = np.bincount(self.in_force + 1)[self.in_force[1:] + 1] * (
            np.diff(self.in_force) > 0
        )
        for day in range(self.last, 0, -1):
            later = coming[day] + starting[day - 1] * self.frozen[day]
            coming[day - 1] = np.dot(later, self.transitions[day - 1])
            left[day - 1] = left[day] + starting[day - 1]
        return np.asarray(coming / np.maximum(left, 1)[:, None])


@lru_cache(maxsize=16)
def shared(law: IndexLaw) -> IndexLaw:
    return law
