"""A model on a run of days: the prices at any state, and the paths of that state.

The state X steps from day to day as X′ = A X + noise. On date k the forward for delivery on date d,
over today's forward, is exp(loading(k, d) · X) scaled to a mean of 1.

A process with more to it, such as spikes or an index, adds coordinates to X and overrides what they
change. Its tree is chosen in `swingcore.trees.choice`.
"""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.problem.market import DAYS_A_YEAR
from swingcore.problem.model import Model, seasonal_wave
from swingcore.process.structure import Span, Structure, square_root, structure_of
from swingcore.trees.tree import Tree


class Prices(NamedTuple):
    """What is known of some delivery days when each is decided, at some nodes or on some paths."""

    ratios: Floats  # (days, points) the day's forward then, over its forward today
    strikes: Floats | None = None  # (days, points) an indexed strike, less its mean today

    def on(self, days: slice) -> Prices:
        return Prices(self.ratios[days], None if self.strikes is None else self.strikes[days])


@dataclass(frozen=True, eq=False)
class Process:
    """Dates count from `first`. The last is the day after the contract's end."""

    model: Model
    span: Span
    first: date
    season: date  # when the seasonal factor's volatility peaks

    @property
    def without_spikes(self) -> Process:
        return self

    @property
    def dimension(self) -> int:
        return int(self.covariance.shape[1])

    @property
    def covariance(self) -> Floats:
        """Of the state on each date, (dates, d, d)."""
        return self.span.covariance

    def transition(self, date: int) -> Floats:
        """A, for the step into `date`."""
        return self._daily[0]

    def noise_into(self, date: int) -> Floats:
        """The covariance of that step's noise. The first date's is the whole wait from today."""
        return self._daily[1] if date else self.covariance[0]

    @cached_property
    def _daily(self) -> tuple[Floats, Floats]:
        structure, day = self.span.structure, 1 / DAYS_A_YEAR
        return structure.transition(day), structure.covariance(day)

    @cached_property
    def _roots(self) -> tuple[Floats, Floats]:
        return square_root(self.noise_into(0)), square_root(self.noise_into(1))

    def advance(
        self, date: int, states: Floats, generator: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """The step of `states` (paths, d) into `date`: their expectation, and the noise drawn."""
        noise = np.dot(generator.standard_normal(states.shape), self._roots[date > 0].T)
        return np.dot(states, self.transition(date).T), noise

    @cached_property
    def shape(self) -> Floats:
        """The vol multiplier of each date. The day after the end has the last day's."""
        dates = np.minimum(np.arange(self.span.days + 1), self.span.days - 1)
        return self.model.shape_on(np.datetime64(self.first) + dates.astype("timedelta64[D]"))

    def unshaped(self, deliveries: Ints) -> Floats:
        """The loadings of the log spot on those dates before `shape`, (deliveries, d)."""
        loadings = np.tile(structure_of(self.model)[1], (len(deliveries), 1))
        if self.model.seasonal_vol:
            loadings[:, -1] *= seasonal_wave(deliveries + (self.first - self.season).days)
        return loadings

    @cached_property
    def loadings(self) -> Floats:
        """Of the log spot on each date, (dates, d)."""
        return self.shape[:, None] * self.unshaped(np.arange(self.span.days + 1))

    def forward_loadings(self, dates: Ints, deliveries: Ints) -> Floats:
        """Of the log forward for each of `deliveries` on the matching one of `dates`, (rows, d)."""
        loadings, waits = self.loadings[deliveries], deliveries - dates
        if (longest := int(waits.max(initial=0))) == 0:
            return loadings
        transitions = _transitions(self.span.structure, 1 << longest.bit_length())
        return np.asarray(np.einsum("ki,kij->kj", loadings, transitions[np.maximum(waits, 0)]))

    def deviations(self, dates: Ints, deliveries: Ints) -> Floats:
        """The standard deviation of each of those log forwards."""
        loadings = self.forward_loadings(dates, deliveries)
        variances = np.einsum("kij,ki,kj->k", self.covariance[dates], loadings, loadings)
        return np.asarray(np.sqrt(np.maximum(variances, 0.0)))

    @cached_property
    def widest(self) -> float:
        """The largest deviation of the log spot."""
        dates = np.arange(self.span.days + 1)
        return float(self.deviations(dates, dates).max())

    def prices_at_nodes(self, tree: Tree, dates: Ints, deliveries: Ints) -> Prices:
        """For each of `deliveries`, at the nodes of the matching one of `dates`."""
        return Prices(tree.ratios(dates, self.forward_loadings(dates, deliveries)))

    def prices_at(self, date: int, deliveries: Ints, states: Floats) -> Prices:
        """For each of `deliveries`, at `states` (points, d) of one date."""
        loadings = self.forward_loadings(np.full(len(deliveries), date), deliveries)
        variances = np.einsum("ij,ki,kj->k", self.covariance[date], loadings, loadings)
        logs = np.einsum("ki,ip->kp", loadings, np.ascontiguousarray(states.T))
        logs -= variances[:, None] / 2
        return Prices(np.exp(logs, out=logs))

    def spike_outcomes(self, dates: Ints, deliveries: Ints) -> tuple[Floats, Floats]:
        """What spikes may multiply those forwards by, and the chances, each (outcomes, rows)."""
        return np.ones((1, len(dates))), np.ones((1, len(dates)))

    def states_along(self, date: int, delivery: int, scan: Floats) -> Floats:
        """The state to expect where that forward is `scan` deviations above today's, (scan, d)."""
        (loadings,) = self.forward_loadings(np.array([date]), np.array([delivery]))
        shared = self.covariance[date] @ loadings
        deviation = np.sqrt(shared @ loadings)
        return np.asarray((scan + deviation / 2)[:, None] * shared / deviation)

    def curve_loadings(self, date: int, waits: tuple[int, ...]) -> Floats:
        """Of forwards that many days ahead, before `shape`: what a decision on `date` rests on."""
        transitions = _transitions(self.span.structure, max(waits) + 1)[list(waits)]
        loadings = self.unshaped(date + np.array(waits))
        return np.asarray(np.einsum("ki,kij->kj", loadings, transitions))


@lru_cache(maxsize=64)
def _transitions(structure: Structure, count: int) -> Floats:
    """Over 0 to `count` − 1 days, (count, d, d)."""
    return np.array([structure.transition(days / DAYS_A_YEAR) for days in range(count)])
