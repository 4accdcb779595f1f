"""Spikes beside an index. Those that have not faded by the days it quotes are in a gas index too.

Paths have that exactly. A tree has no state for the spikes that an index has averaged, so there the
index moves by its regression on today's. The variance which that leaves is put on the rest of the
spread, as far as the day of the decision has revealed it.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.errors import InputError
from swingcore.process.gaussian import Prices
from swingcore.process.indexed.clipping import VALUE
from swingcore.process.indexed.process import IndexedProcess
from swingcore.process.spikes import SpikedProcess
from swingcore.trees.spikes import SpikedTree, on_every_node
from swingcore.trees.tree import Tree

_MOST_MISSED = 0.08  # of the options' value, before it is put back


@dataclass(frozen=True, eq=False)
class SpikedIndexProcess(SpikedProcess):
    inner: IndexedProcess

    def advance(
        self, date: int, states: Floats, generator: np.random.Generator
    ) -> tuple[Floats, Floats]:
        if date:
            return self._step(self.span.lead + date - 1, states, generator)
        begins, paths = self.inner.first_step, len(states)
        later = np.column_stack(
            [self.inner.draw_start(paths, generator), self.jumps.draw(begins, paths, generator)]
        )
        for day in range(begins, self.span.lead):
            later = np.add(*self._step(day, later, generator))
        return states, later - states

    def _step(
        self, day: int, states: Floats, generator: np.random.Generator
    ) -> tuple[Floats, Floats]:
        expected, noise = self.inner.step(day, states[:, :-1], generator, states[:, -1])
        left, jumps = self.jumps.fade(1) * states[:, -1], self.jumps.draw(1, len(states), generator)
        return np.column_stack([expected, left]), np.column_stack([noise, jumps])

    def prices_at(self, date: int, deliveries: Ints, states: Floats) -> Prices:
        ratios = self.inner.ratios_at(date, deliveries, states[:, :-1])
        strikes = self.inner.strikes_at(date, deliveries, states[:, :-1], states[:, -1])
        return Prices(ratios * self.spikes_at(date, deliveries, states[:, -1]), strikes)

    def prices_at_nodes(self, tree: Tree, dates: Ints, deliveries: Ints) -> Prices:
        assert isinstance(tree, SpikedTree)
        ratios = tree.inner.ratios(dates, self.inner.forward_loadings(dates, deliveries))
        ratios = on_every_node(self._ratios(tree.law, dates, deliveries), ratios)
        return Prices(ratios, self.strikes_at_nodes(tree, dates, deliveries, VALUE))

    def strikes_at_nodes(self, tree: Tree, dates: Ints, deliveries: Ints, part: int) -> Floats:
        assert isinstance(tree, SpikedTree)
        levels = tree.law.levels[dates]
        excess = levels - np.sum(levels * tree.law.chances[dates], axis=1, keepdims=True)
        slopes, left = self.regression(dates, deliveries)
        spreads = self.inner.spreads(dates, deliveries)
        # Solve (1 + k × leverage)² × variance = variance + leverage² × left.
        room = spreads.variances + np.sqrt(
            spreads.variances * (spreads.variances + spreads.leverages**2 * left)
        )
        widening = np.divide(spreads.leverages * left, room, out=0 * left, where=room > 0)
        ratios = self.inner.index_ratios(
            tree.inner, dates, deliveries, -widening[:, None] * spreads.loadings
        )
        ratios = on_every_node(np.maximum(1 + slopes[:, None] * excess, 0.0), ratios)
        return self.inner.strikes_of(ratios, tree, dates, deliveries, part)

    def spread_variances(self, dates: Ints, deliveries: Ints) -> tuple[Floats, Floats]:
        held, missed = self.inner.spread_variances(dates, deliveries)
        slopes, left = self.regression(dates, deliveries)
        leverages = self.inner.spreads(dates, deliveries).leverages
        net = self._powers(dates, deliveries) - leverages * slopes
        held = held + net**2 * self.jumps.variance(self.span.lead + dates)
        return held, missed + leverages**2 * left

    def require_fading(self) -> None:
        """Refuse a tree where the spikes that an index has averaged are much of the spread."""
        dates = self.inner.decided
        deliveries = np.maximum(np.arange(self.span.days - len(dates), self.span.days), dates)
        held, missed = self.spread_variances(dates, deliveries)
        if np.sqrt(held + missed).sum() > (1 + _MOST_MISSED) * np.sqrt(held).sum():
            raise InputError(
                f"With {self.jumps.terms}, spikes last into the days that Index quotes, and a tree "
                "has no state for those it has averaged; use Method lsm."
            )

    def regression(self, dates: Ints, deliveries: Ints) -> Floats:
        """Of each day's index, as a share, on Y: the slope and the variance left, (2, rows)."""
        law, jumps, days = self.inner.law, self.jumps, self.span.lead + dates
        numbers = self.inner.strikes.numbers[self.inner.strikes.rows_of(self.first, deliveries)]
        found = np.zeros((2, len(dates)))
        for number in np.unique(numbers).tolist() if law.has_spikes else ():
            rows, fixings = np.flatnonzero(numbers == number), law.averages[number].fixings
            powers, known = self._exposures[number]
            shared = self._covariance(days[rows], fixings) @ powers
            variances = jumps.variance(days[rows])
            found[0, rows] = np.divide(shared, variances, out=0 * shared, where=variances > 0)
            # Given today's Y, only the fixings before it are in doubt.
            past = np.searchsorted(fixings, days[rows])
            shared = self._covariance(days[rows], fixings) * (fixings < days[rows, None]) @ powers
            explained = np.divide(shared**2, variances, out=0 * shared, where=variances > 0)
            found[1, rows] = np.maximum(known[past] - explained, 0.0)
        return found

    def _covariance(self, days: Ints, others: Ints) -> Floats:
        """Of Y, (days, others)."""
        earlier, apart = np.minimum(days[:, None], others), np.abs(days[:, None] - others)
        return np.asarray(self.jumps.variance(earlier) * self.jumps.fade(apart))

    @cached_property
    def _exposures(self) -> list[tuple[Floats, Floats]]:
        """For each index, the share of it that a unit of Y adds on each fixing day; and the
        variance that its first so many fixings owe to spikes."""
        found = []
        for average in self.inner.law.averages:
            fades = self.jumps.fade(np.maximum(average.quoted - average.fixings[:, None], 0))
            # The slope of exp(fade × Y) over the sizes that jumps have, and not only near 0.
            powers = np.sum(average.shares * fades / (1 - fades * self.jumps.size), axis=1)
            terms = np.outer(powers, powers) * self._covariance(average.fixings, average.fixings)
            found.append((powers, np.append(0.0, np.diag(terms.cumsum(axis=0).cumsum(axis=1)))))
        return found
