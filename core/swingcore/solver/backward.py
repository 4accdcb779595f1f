"""Backward induction over volume states and nodes:

    V(k, state, node) = max over moves of  change × gain(k, node) + C(k, target, node),
    C(k, state, node) = E[V(k + 1, state, ·) | node],

with what is settled added where a chapter ends. Gains are in today's money, so nothing is
discounted here. Every contract, model and tree goes through this one pass.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.runtime.threads import parallel_map
from swingcore.runtime.vectors import aligned_zeros
from swingcore.solver.blocks import Run, runs_of
from swingcore.solver.deciding import decide_block
from swingcore.solver.settling import settle
from swingcore.solver.steps import NO_CHOICES, Choices, Steps
from swingcore.trees.links import SPARE_STATES, Links, expect
from swingcore.trees.tree import Tree
from swingcore.volume.chapters import Chapter, Chapters

KEPT_CELLS = 40_000_000  # states × nodes of the values kept for later, at each depth of `stretches`
ORDERED_CELLS = 16_000_000  # of one stretch of `values_in_order`


@dataclass(frozen=True, eq=False)
class Induction:
    """All that the solver knows of a deal. Values are arrays of (states, stride)."""

    tree: Tree
    dates: Ints  # (steps + 1,) the tree's date at each boundary; each step adds 0 or 1
    chapters: Chapters
    gains: Floats  # (sides, steps, stride) per unit of a rise, and of a fall if that differs
    prices: Floats  # (chapters, 3, stride) of the amounts that each chapter settles
    tie: float  # a later move must be better by this much to be recorded as the choice

    def table(self, states: int) -> Floats:
        return aligned_zeros(states * self.tree.stride).reshape(states, self.tree.stride)

    def final_values(self) -> Floats:
        return self._settled(len(self.chapters.parts) - 1, self.table(0))

    def _settled(self, number: int, later: Floats) -> Floats:
        settlement = self.chapters.settlement(number)
        values = self.table(len(settlement.amounts))
        settle(settlement, self.prices[number], later, values)
        return values

    def steps_of(self, chapter: Chapter) -> Steps:
        return Steps(chapter.first, self.dates, self.tree.sizes, self.gains, self.tie)

    def runs(
        self, chapter: Chapter, first: int, stop: int, *, backward: bool = False
    ) -> Iterator[tuple[Links, Run]]:
        """Runs that cover steps `first` to `stop` − 1 of one chapter, each with its links."""
        dates, stride = self.dates[first:stop], self.tree.stride
        for links in self.tree.links_within(int(dates[0]), int(dates[-1]) + 1, backward=backward):
            low, high = np.searchsorted(dates, (links.first, links.stop)) + first - chapter.first
            row = links.weights_a_step / stride
            runs = runs_of(chapter, int(low), int(high), stride, row)
            for run in reversed(runs) if backward else runs:
                yield links, run

    def pieces(self, first: int, stop: int) -> list[tuple[Chapter, int, int]]:
        """Steps `first` to `stop` − 1, cut where a chapter ends."""
        number_of = self.chapters.number_of
        parts = self.chapters.parts[number_of(first) : number_of(stop - 1) + 1]
        return [(part, max(first, part.first), min(stop, part.stop)) for part in parts]

    def run(self, values: Floats, first: int, stop: int, choices: Choices = NO_CHOICES) -> Floats:
        """The values on boundary `first`, from those on boundary `stop`.

        Within one chapter, `choices` receives the best move of each step, state and node.
        """
        while stop > first:
            number = self.chapters.number_of(stop - 1)
            chapter = self.chapters.parts[number]
            start = max(first, chapter.first)
            values = self._run_within(chapter, values, start, stop, choices)
            if number and start == chapter.first:
                values = self._settled(number - 1, values)
            stop = start
        return values

    def _run_within(
        self, chapter: Chapter, values: Floats, first: int, stop: int, choices: Choices
    ) -> Floats:
        starts, steps = chapter.starts, self.steps_of(chapter)
        sizes = np.diff(starts[first - chapter.first : stop - chapter.first + 1])
        spaces: list[Floats] = []
        for links, run in self.runs(chapter, first, stop, backward=True):
            to_come = sizes[: chapter.first + run.first - first + 1]
            space = spaces.pop(0) if len(spaces) == 2 else self.table(int(to_come.max()))
            out = space[: run.cones[-1, 0, 1]]
            part = choices[(starts[run.first] - starts[first - chapter.first]) * out.shape[1] :]
            where = (links, chapter.lattice, chapter.count, steps, run.first)
            parallel_map(partial(decide_block, *where, values, out, part), run.cones)
            values = out
            spaces.append(space)
        return values

    def continuation(self, step: int, later: Floats) -> Floats:
        """C(step), from the values on the boundary after it."""
        date, stride = int(self.dates[step]), self.tree.stride
        if self.dates[step + 1] == date:
            return later
        source, out = self.table(len(later) + SPARE_STATES), self.table(len(later) + SPARE_STATES)
        source[: len(later)] = later
        links = next(self.tree.links_within(date, date + 1))
        expect(links, date, source.ravel(), len(later), stride, out.ravel())
        return out[: len(later)]

    def means(self, boundary: int = 0) -> Floats:
        """The value of each state of `boundary`, averaged over its nodes."""
        values = self.run(self.final_values(), boundary, self.chapters.steps)
        return self.averaged(values, boundary)

    def averaged(self, values: Floats, boundary: int) -> Floats:
        date = self.dates[boundary]
        size = self.tree.sizes[date]
        return np.asarray((values[:, :size] * self.tree.marginals[date, :size]).sum(axis=1))

    def stretches(self, cells: int) -> Iterator[tuple[int, int, Floats]]:
        """Runs of steps in order, as (first, stop, the values on boundary `stop`).

        A stretch has about `cells` states × nodes. Only values between stretches are kept, so a
        caller can go forward through any deal in bounded memory, at the cost of one more pass or a
        few.
        """
        sizes = self.chapters.sizes
        shares = (np.cumsum(sizes) - sizes)[:-1] // max(cells // self.tree.stride, 1)
        cuts = {*np.unique(shares, return_index=True)[1].tolist(), self.chapters.steps}
        return self._stretches(sorted(cuts), self.final_values())

    def _stretches(self, cuts: list[int], values: Floats) -> Iterator[tuple[int, int, Floats]]:
        if len(cuts) == 2:
            yield cuts[0], cuts[1], values
            return
        cells = int(self.chapters.sizes[cuts[1:-1]].sum()) * self.tree.stride
        apart = min(-(-cells // KEPT_CELLS), len(cuts) // 2)
        pieces = [cuts[low : low + apart + 1] for low in range(0, len(cuts) - 1, apart)]
        kept = [values]
        for piece in reversed(pieces[1:]):
            kept.append(self.run(kept[-1], piece[0], piece[-1]).copy())
        for piece in pieces:
            yield from self._stretches(piece, kept.pop())

    def values_in_order(self, cells: int = ORDERED_CELLS) -> Iterator[Floats]:
        """The values on each boundary, from the first to the last."""
        for first, stop, values in self.stretches(cells):
            found = [values]
            for later, boundary in pairwise(range(stop, first if first else -1, -1)):
                found.append(self.run(found[-1], boundary, later))
            while found:
                yield found.pop()

    def continuations(self) -> Iterator[tuple[int, Floats]]:
        """Each step in order, with C(step)."""
        boundaries = self.values_in_order()
        next(boundaries)
        for step, later in enumerate(boundaries):
            yield step, self.continuation(step, later)
