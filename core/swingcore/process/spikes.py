"""Any process with spikes beside it. The spike term Y is independent, and the last coordinate.

On date k the forward for delivery on date d gains the factor exp(fade(d − k) × Y), scaled to a mean
of 1. `Vol shape` does not scale spikes.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.errors import InputError, show
from swingcore.process.gaussian import Prices, Process
from swingcore.process.jumps import Jumps
from swingcore.trees.spike_axis import SpikeLaw, finest_axis, law_on, read_at
from swingcore.trees.spikes import SpikedTree, on_every_node
from swingcore.trees.tree import Tree

_REACH = 4.5  # deviations of the inner process, past which its tree knows nothing


def with_spikes(inner: Process, kind: type[SpikedProcess] | None = None) -> Process:
    """`inner`, with the spikes of its model if there are any. An index has its own `kind`."""
    model = inner.model
    if not model.has_spikes:
        return inner
    kind = kind or SpikedProcess
    return kind(model, inner.span, inner.first, inner.season, inner, Jumps.of(model))


@dataclass(frozen=True, eq=False)
class SpikedProcess(Process):
    """`span`, `loadings`, `widest` and `curve_loadings` tell of the inner process alone."""

    inner: Process
    jumps: Jumps

    @property
    def without_spikes(self) -> Process:
        return self.inner

    def days_into(self, date: int) -> int:
        """The length of the step into `date`."""
        return 1 if date else self.span.lead

    def require_variance(self, most: float) -> None:
        """Refuse to simulate a spot that varies more than a lognormal of that deviation."""
        jumps, days = self.jumps, self.span.lead + self.span.days
        advice = "so a simulation cannot tell its own error; price it with Method matched"
        if jumps.size >= 0.5:
            raise InputError(
                f"Spike size is {show(jumps.size)}, and at 0.5 or more the spot has no variance, "
                f"{advice}."
            )
        if self.widest**2 + jumps.log_moment(2.0, days) - 2 * jumps.log_moment(1.0, days) > most**2:
            raise InputError(
                f"With {jumps.terms}, the spot's variance rests on spikes too rare to be drawn, "
                f"{advice}."
            )

    @cached_property
    def covariance(self) -> Floats:
        ages = self.span.lead + np.arange(self.span.days + 1)
        return _beside(self.inner.covariance, self.jumps.variance(ages))

    def transition(self, date: int) -> Floats:
        return _beside(self.inner.transition(date), self.jumps.fade(1))

    def noise_into(self, date: int) -> Floats:
        return _beside(self.inner.noise_into(date), self.jumps.variance(self.days_into(date)))

    def advance(
        self, date: int, states: Floats, generator: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """Y's part of the expectation is what is left of it, and its noise is the jumps."""
        expected, noise = self.inner.advance(date, states[:, :-1], generator)
        left = self.jumps.fade(1) * states[:, -1]
        jumps = self.jumps.draw(self.days_into(date), len(states), generator)
        return np.column_stack([expected, left]), np.column_stack([noise, jumps])

    def forward_loadings(self, dates: Ints, deliveries: Ints) -> Floats:
        inner = self.inner.forward_loadings(dates, deliveries)
        return np.column_stack([inner, self._powers(dates, deliveries)])

    def _powers(self, dates: Ints | int, deliveries: Ints) -> Floats:
        return self.jumps.fade(np.maximum(deliveries - dates, 0))

    @cached_property
    def widest(self) -> float:
        return self.inner.widest

    def curve_loadings(self, date: int, waits: tuple[int, ...]) -> Floats:
        return np.pad(self.inner.curve_loadings(date, waits), ((0, 0), (0, 1)))

    def prices_at_nodes(self, tree: Tree, dates: Ints, deliveries: Ints) -> Prices:
        assert isinstance(tree, SpikedTree)
        ratios = self.inner.prices_at_nodes(tree.inner, dates, deliveries).ratios
        return Prices(on_every_node(self._ratios(tree.law, dates, deliveries), ratios))

    def _ratios(self, law: SpikeLaw, dates: Ints, deliveries: Ints) -> Floats:
        ratios = np.exp(self._powers(dates, deliveries)[:, None] * law.levels[dates])
        return np.asarray(ratios / np.einsum("kn,kn->k", ratios, law.chances[dates])[:, None])

    def prices_at(self, date: int, deliveries: Ints, states: Floats) -> Prices:
        prices = self.inner.prices_at(date, deliveries, states[:, :-1])
        return Prices(prices.ratios * self.spikes_at(date, deliveries, states[:, -1]))

    def spikes_at(self, date: int, deliveries: Ints, levels: Floats) -> Floats:
        """What those `levels` of Y multiply the forwards by, (deliveries, levels)."""
        powers = self._powers(date, deliveries)[:, None]
        return np.exp(powers * levels - self.jumps.log_moment(powers, self.span.lead + date))

    @cached_property
    def _law(self) -> SpikeLaw:
        """On points so close that it needs no tree."""
        axis = finest_axis(self.jumps, self.span)
        return law_on(axis, self.jumps, self.span.lead, self.span.days)

    def opening_chances(self, points: Floats) -> Floats:
        """The weights that average, over the first date's Y, a value that is read on `points`."""
        nodes, weights = read_at(points, self._law.levels[0])
        weights = weights * self._law.chances[0, :, None]
        return np.asarray(np.bincount(nodes.ravel(), weights.ravel(), len(points)), np.float64)

    def spike_outcomes(self, dates: Ints, deliveries: Ints) -> tuple[Floats, Floats]:
        return self._ratios(self._law, dates, deliveries).T, self._law.chances[dates].T

    def states_along(self, date: int, delivery: int, scan: Floats) -> Floats:
        """A high forward is put down to a spike as far as Bayes' rule says."""
        rows = np.array([date]), np.array([delivery])
        (ratios,), (chances,) = (part.T for part in self.spike_outcomes(*rows))
        (power,), (blur,) = self._powers(*rows), self.inner.deviations(*rows)
        logs = self.deviations(*rows) * scan - np.log(ratios[0])
        levels = self._law.levels[date]
        if blur == 0:
            inner = np.zeros((len(scan), self.inner.dimension))
            return np.column_stack([inner, np.clip(logs / power, 0.0, None)])
        misses = (logs[:, None] - power * levels) / blur + blur / 2
        odds = np.log(np.maximum(chances, 1e-300)) - misses**2 / 2
        odds = np.exp(odds - odds.max(axis=1, keepdims=True))
        expected = odds @ levels / odds.sum(axis=1)
        rest = np.clip((logs - power * expected) / blur, -_REACH, _REACH)
        return np.column_stack([self.inner.states_along(date, delivery, rest), expected])


def _beside(matrices: Floats, corners: Floats) -> Floats:
    """`matrices` (…, d, d) with one more row and column, which are 0 but for their corner."""
    size = matrices.shape[-1] + 1
    wider = np.zeros((*matrices.shape[:-2], size, size))
    wider[..., :-1, :-1], wider[..., -1, -1] = matrices, corners
    return wider
