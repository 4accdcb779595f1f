"""A model with the indices of a contract in its state. See `law` for the coordinates.

On paths a strike comes from the true arithmetic sums, and at nodes from G. So whatever the tree
leaves out makes a policy worse and a bound wider, and never makes a bound wrong.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.problem.market import DAYS_A_YEAR
from swingcore.process.gaussian import Prices, Process
from swingcore.process.indexed.clipping import VALUE, clipped
from swingcore.process.indexed.law import IndexLaw
from swingcore.process.indexed.strikes import IndexedStrikes
from swingcore.process.jumps import Jumps
from swingcore.process.structure import square_root
from swingcore.trees.indexed.recipe import IndexedTree
from swingcore.trees.tree import Tree

_BLUR = 0.5  # of a cell, over which the kink of a cap or floor is spread


class Spreads(NamedTuple):
    leverages: Floats  # (rows,) on log R
    loadings: Floats  # (rows, d)
    variances: Floats  # (rows,)


@dataclass(frozen=True, eq=False)
class IndexedProcess(Process):
    """`span` and `loadings` tell of the gas alone."""

    strikes: IndexedStrikes
    decided: Ints  # the date that decides each delivery day

    @property
    def law(self) -> IndexLaw:
        return self.strikes.law

    @property
    def covariance(self) -> Floats:
        return self.law.covariance[self.span.lead :]

    def transition(self, date: int) -> Floats:
        return np.asarray(self.law.transitions[max(self.span.lead + date - 1, 0)])

    def noise_into(self, date: int) -> Floats:
        return self.law.noise if date else self.covariance[0]

    def _padded(self, loadings: Floats) -> Floats:
        return np.pad(loadings, ((0, 0), (0, self.dimension - loadings.shape[1])))

    def forward_loadings(self, dates: Ints, deliveries: Ints) -> Floats:
        return self._padded(super().forward_loadings(dates, deliveries))

    def curve_loadings(self, date: int, waits: tuple[int, ...]) -> Floats:
        """The index in force and the next follow the forwards."""
        day = self.span.lead + date
        indices = [self.law.frozen[day], self.law.next[day]]
        forwards = self._padded(super().curve_loadings(date, waits))
        return np.vstack([forwards, np.sqrt(len(waits)) * np.array(indices)])

    def advance(
        self, date: int, states: Floats, generator: np.random.Generator
    ) -> tuple[Floats, Floats]:
        """The wait for the first date goes day by day, once any index has begun to fix."""
        if date:
            return self.step(self.span.lead + date - 1, states, generator)
        later = self.draw_start(len(states), generator)
        for day in range(self.first_step, self.span.lead):
            later = np.add(*self.step(day, later, generator))
        return states, later - states

    @property
    def first_step(self) -> int:
        """The days from the valuation date to the first fixing, or to the first date."""
        return min([self.span.lead, *self._fixings_on])

    def draw_start(self, paths: int, generator: np.random.Generator) -> Floats:
        """The states on that day."""
        root = square_root(self.law.structure.covariance(self.first_step / DAYS_A_YEAR))
        return self._padded(np.dot(generator.standard_normal((paths, len(root))), root.T))

    @cached_property
    def _root(self) -> Floats:
        """(d, n)."""
        return self._padded(square_root(self.law.structure.covariance(1 / DAYS_A_YEAR)).T).T

    @cached_property
    def _fixings_on(self) -> dict[int, list[tuple[int, int]]]:
        """By day from the valuation date: the indices that fix, and which of its fixings it is."""
        found: dict[int, list[tuple[int, int]]] = {}
        for number, window in enumerate(self.law.windows):
            for row, day in enumerate(window.fixings):
                found.setdefault(day, []).append((number, row))
        return found

    def step(
        self, day: int, states: Floats, generator: np.random.Generator, spikes: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """As `advance`, out of a day that counts from the valuation date. `spikes` is Y then."""
        law = self.law
        expected = np.dot(states, law.transitions[day].T)
        for number, row in self._fixings_on.get(day, ()):
            fixed = self._worth(day, number, slice(row, row + 1), states, spikes)
            expected[:, law.slot(number) + law.slots] += fixed
        noise = generator.standard_normal((len(states), law.structure.dimension))
        return expected, np.dot(noise, self._root.T)

    def _worth(
        self, day: int, number: int, fixings: slice, states: Floats, spikes: Floats | None
    ) -> Floats:
        """What those fixings are expected to add to an index, at `states` on `day`."""
        strikes, average = self.strikes, self.law.averages[number]
        weights = average.shares[fixings].sum(axis=0) * strikes.forwards[strikes.places[number]]
        quoted = average.quoted[weights > 0]
        ratios = self.law.forward_ratios(day, quoted, states)
        if spikes is not None and self.law.has_spikes:
            jumps = Jumps.of(self.model)
            powers = jumps.fade(quoted - day)
            ratios *= np.exp(spikes[:, None] * powers - jumps.log_moment(powers, day))
        return np.asarray(np.dot(ratios, strikes.unfixed[number] * weights[weights > 0]))

    def _index_at(self, day: int, number: int, states: Floats, spikes: Floats | None) -> Floats:
        """The expectation of an index at `states` on `day`."""
        law, index = self.law, np.full(len(states), self.strikes.known[number])
        past = int(np.searchsorted(law.averages[number].fixings, day))
        if past:
            index += states[:, law.slot(number) + law.slots]
        if past < len(law.averages[number].fixings):
            index += self._worth(day, number, slice(past, None), states, spikes)
        return index

    def _logs(self, dates: Ints, rows: Ints) -> tuple[Floats, Floats]:
        """The loadings of E[log R] for those days' strikes on `dates`, and its variance."""
        numbers = self.strikes.numbers[rows]
        loadings = self.law.expectations(self.span.lead + dates, numbers)
        loadings *= self.strikes.powers[numbers, None]
        return loadings, np.einsum("kij,ki,kj->k", self.covariance[dates], loadings, loadings)

    def _unknown(self, rows: Ints, known: Floats) -> Floats:
        """The variance of log R that is left, if `known` of it is not."""
        whole = self.strikes.variances[self.strikes.numbers[rows]]
        return np.asarray(np.where(whole - known > 1e-9 * whole, whole - known, 0.0))

    @cached_property
    def _expected(self) -> Floats:
        return self.strikes.expected()

    def prices_at(self, date: int, deliveries: Ints, states: Floats) -> Prices:
        return Prices(
            self.ratios_at(date, deliveries, states), self.strikes_at(date, deliveries, states)
        )

    def ratios_at(self, date: int, deliveries: Ints, states: Floats) -> Floats:
        return super().prices_at(date, deliveries, states).ratios

    def strikes_at(
        self, date: int, deliveries: Ints, states: Floats, spikes: Floats | None = None
    ) -> Floats:
        strikes, rows = self.strikes, self.strikes.rows_of(self.first, deliveries)
        numbers, day = strikes.numbers[rows], self.span.lead + date
        found = np.empty((len(rows), len(states)))
        for number in np.unique(numbers).tolist():
            index = self._index_at(day, number, states, spikes)
            found[numbers == number] = index - strikes.means[number]
        if not strikes.is_clipped:
            return strikes.index.weight * found
        swings = strikes.swings[numbers, None]
        ratios = 1 + np.divide(found, swings, out=np.zeros_like(found), where=swings != 0)
        unknown = self._unknown(rows, self._logs(np.full(len(rows), date), rows)[1])
        return clipped(strikes.formula(rows), ratios, unknown, VALUE) - self._expected[rows, None]

    def prices_at_nodes(self, tree: Tree, dates: Ints, deliveries: Ints) -> Prices:
        ratios = super().prices_at_nodes(tree, dates, deliveries).ratios
        return Prices(ratios, self.strikes_at_nodes(tree, dates, deliveries, VALUE))

    def strikes_at_nodes(self, tree: Tree, dates: Ints, deliveries: Ints, part: int) -> Floats:
        """That `part` of `clipped`, less its mean on the tree."""
        ratios = self.index_ratios(tree, dates, deliveries)
        return self.strikes_of(ratios, tree, dates, deliveries, part)

    def index_ratios(
        self, tree: Tree, dates: Ints, deliveries: Ints, added: Floats | float = 0.0
    ) -> Floats:
        """R of those days' indices, (rows, stride), with `added` on the loadings of its log."""
        assert isinstance(tree, IndexedTree)
        rows = self.strikes.rows_of(self.first, deliveries)
        ahead = self.strikes.numbers[rows] - self.law.in_force[self.span.lead + dates]
        return tree.index_ratios(dates, self._logs(dates, rows)[0] + added, ahead)

    def spreads(self, dates: Ints, deliveries: Ints) -> Spreads:
        """Of the log of each of those forwards over its strike."""
        strikes, rows = self.strikes, self.strikes.rows_of(self.first, deliveries)
        leverages = strikes.leverage * strikes.unfixed[strikes.numbers[rows]]
        loadings = self.forward_loadings(dates, deliveries)
        loadings -= leverages[:, None] * self._logs(dates, rows)[0]
        variances = np.einsum("kij,ki,kj->k", self.covariance[dates], loadings, loadings)
        return Spreads(leverages, loadings, np.maximum(variances, 0.0))

    def spread_variances(self, dates: Ints, deliveries: Ints) -> tuple[Floats, Floats]:
        """The variance of those spreads that a tree has a state for, and about the rest of it."""
        spreads = self.spreads(dates, deliveries)
        numbers = self.strikes.numbers[self.strikes.rows_of(self.first, deliveries)]
        # An index gains half its logs' scatter on G, and that half varies by about its own size.
        scatters = np.array([average.scatter for average in self.law.averages])[numbers]
        return spreads.variances, (spreads.leverages * scatters) ** 2 / 2

    def strikes_of(
        self, ratios: Floats, tree: Tree, dates: Ints, deliveries: Ints, part: int
    ) -> Floats:
        """`strikes_at_nodes`, from the `ratios` at the nodes of `tree`, which it overwrites."""
        rows, inner = self.strikes.rows_of(self.first, deliveries), tree.without_spikes
        formula = self.strikes.formula(rows)
        if not self.strikes.is_clipped:
            ratios -= 1.0
            ratios *= (formula.swings[:, None], 0.0, 1.0)[part]
            return ratios
        # A kink between two nodes would make the price ripple as the curve moves. So it is blurred
        # twice, and the two are extrapolated back to no blur.
        assert isinstance(inner, IndexedTree)
        seen, cell = inner.resolution(dates, self._logs(dates, rows)[0])
        unknown, blur = self._unknown(rows, seen), (_BLUR * cell) ** 2
        found = 2 * clipped(formula, ratios, unknown + blur, part)
        found -= clipped(formula, ratios, unknown + 2 * blur, part)
        found -= np.einsum("kn,kn->k", found, tree.marginals[dates])[:, None]
        return found

    def states_along(self, date: int, delivery: int, scan: Floats) -> Floats:
        """What has fixed of that day's index is held at its expectation, whatever the forward."""
        law, strikes, day = self.law, self.strikes, self.span.lead + date
        states = super().states_along(date, delivery, scan)
        (number,) = strikes.numbers[strikes.rows_of(self.first, np.array([delivery]))].tolist()
        average, slot = law.averages[number], law.slot(number)
        past = average.fixings < day
        if not past.any():
            return states
        forwards = strikes.unfixed[number] * strikes.forwards[strikes.places[number]]
        states[:, slot + law.slots] = average.shares[past].sum(axis=0) @ forwards
        (forward,) = self.forward_loadings(np.array([date]), np.array([delivery]))
        given, covariance = np.array([forward, np.eye(self.dimension)[slot]]), self.covariance[date]
        misses = strikes.powers[number] * covariance[slot, slot] / 2 - states[:, slot]
        shared = given @ covariance
        return np.asarray(states + np.outer(misses, np.linalg.pinv(shared @ given.T)[1] @ shared))
