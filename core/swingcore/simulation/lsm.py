"""The Longstaff-Schwartz price: a policy fitted by regression, and valued on fresh paths.

It uses no tree. The policy is feasible and cannot foresee the fresh paths, so up to its standard
error the price is a lower bound.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from swingcore.arrays import Floats
from swingcore.deal.deal import Deal
from swingcore.deal.making import deal_of
from swingcore.errors import InputError
from swingcore.plan.carried import coarsen_carried
from swingcore.plan.chapter_layout import chapters_on, ends_level
from swingcore.plan.intrinsic import intrinsic_levels
from swingcore.problem.problem import Problem
from swingcore.runtime.threads import parallel_map
from swingcore.simulation.basis import Basis, step_bases
from swingcore.simulation.budget import (
    BLOCK,
    USUAL_STEPS,
    fresh_paths,
    moves_per_state,
    require_steps,
)
from swingcore.simulation.estimate import Estimate, mean_of
from swingcore.simulation.paths import Block, Dynamics, Stream, blocks_of, dynamics_of
from swingcore.simulation.pathwise import shared_blocks
from swingcore.simulation.position import Reading
from swingcore.simulation.regression import Fit, fit_steps
from swingcore.simulation.walk import Walk
from swingcore.volume.band import band_of
from swingcore.volume.chapters import Chapters
from swingcore.volume.spacing import Spacing
from swingcore.volume.spacing_choice import choose_spacing

_PATHS_PER_FUNCTION = 128  # the fewest training paths for each function of the basis
# Training is counted in multiplications: a few seconds a year, and a minute or two at most.
_USUAL_WORK = 6e10
_MAX_WORK = 3e12
_MAX_MEMORY = 2**30  # bytes of coefficients and of training paths' cash


@dataclass(frozen=True, eq=False)
class Study:
    """Everything that is settled before the regression."""

    deal: Deal
    chapters: Chapters
    dynamics: Dynamics
    bases: list[Basis]
    training_paths: int
    fresh_paths: int

    @property
    def together(self) -> int:
        """The batches in a block. With few regressors, a block's time would go on Python."""
        return 2 if max(basis.size for basis in self.bases) < 12 else 1

    def fit(self) -> list[Fit]:
        blocks = shared_blocks(self.dynamics, Stream.TRAINING, self.training_paths, self.together)
        return fit_steps(self.deal, self.chapters, self.bases, blocks)

    def follow(self, fits: list[Fit], walk: Walk) -> Iterator[int]:
        """Take `walk` through the contract, yielding each boundary as it is reached."""
        columns = np.zeros((0, 0), np.int64)
        for step, basis, fit in zip(walk.steps, self.bases, fits, strict=True):
            expectations, surprises = basis.regressors(step)
            if columns.shape != expectations.shape:
                columns = np.tile(np.arange(basis.size, dtype=np.int64), (len(expectations), 1))
            surprise = Reading(fit.hedge, columns, surprises)
            if step.number < 0:
                walk.wait(surprise)
            else:
                walk.advance(step, Reading(fit.continuation, columns, expectations), surprise)
            yield step.number + 1

    def price(self) -> Estimate:
        blocks = blocks_of(self.dynamics, Stream.PRICING, self.fresh_paths, BLOCK, self.together)
        return mean_of(np.concatenate(parallel_map(partial(self._value, self.fit()), blocks)))

    def _value(self, fits: list[Fit], block: Block) -> Floats:
        walk = Walk(self.deal, self.chapters, block)
        for _ in self.follow(fits, walk):
            pass
        return walk.hedged


def lsm_price(problem: Problem) -> Estimate:
    return make_study(problem).price()


def check_lsm(problem: Problem) -> None:
    """Raise the `InputError` that `lsm_price` would, without simulating."""
    make_study(problem)


def make_study(problem: Problem) -> Study:
    deal = deal_of(problem)
    dynamics, days = dynamics_of(problem, deal), deal.timetable.steps
    bases = step_bases(dynamics)
    size, fresh = max(basis.size for basis in bases), fresh_paths(problem, days)
    fewest = _PATHS_PER_FUNCTION * size
    usual = _USUAL_WORK * max(1.0, days / 366)
    chapters, moves = _affordable_lattice(deal, size, fewest, usual)
    require_steps(fresh, days, size * (moves + 3))
    # More Paths than the default buy more training, as far as the limits allow.
    work = min(usual * max(1.0, fresh * days / USUAL_STEPS), _MAX_WORK)
    affordable = min(
        work / _training_work(chapters, size, moves),
        _MAX_MEMORY / 2 / (_training_bytes(chapters, size) + dynamics.path_bytes),
    )
    training = max(fewest, int(min(fresh / 4, affordable)))
    if problem.model.is_certain:
        training, fresh = 1, 2
    return Study(deal, chapters, dynamics, bases, training, fresh)


def _training_work(chapters: Chapters, size: int, moves: float) -> float:
    """For one path."""
    return chapters.states * (4 * size + 8 * moves)


def _training_bytes(chapters: Chapters, size: int) -> float:
    """For one path: its cash from each state, and its regressors."""
    return 8.0 * (chapters.widest + 4 * size)


def _affordable_lattice(deal: Deal, size: int, paths: int, usual: float) -> tuple[Chapters, float]:
    """The trees' lattice, or a coarser one that `paths` can train on; and its moves per state.

    A coarse lattice costs little: it blurs the fitted values, but not the nominations' limits.
    """

    def excess_of(chapters: Chapters) -> float:
        work, memory = _cost(chapters, size, paths)
        return max(work / usual, 2 * memory / _MAX_MEMORY)

    if deal.carry is None:
        chapters = _coarse_lattice(deal, size, excess_of)
    else:
        chapters = coarsen_carried(deal, lambda chapters: excess_of(chapters) <= 1)
    work, memory = _cost(chapters, size, paths)
    if work > _MAX_WORK or memory > _MAX_MEMORY:
        raise InputError(
            f"Longstaff-Schwartz on these {chapters.states:,} volume states is above its limit "
            f"of {_MAX_WORK:.0e} multiplications and {_MAX_MEMORY / 2**30:g} GB; shorten the "
            "contract, or drop Monthly limits or Period limits."
        )
    return chapters, moves_per_state(chapters)


def _cost(chapters: Chapters, size: int, paths: int) -> tuple[float, float]:
    """The work and the memory of training."""
    work = paths * _training_work(chapters, size, moves_per_state(chapters))
    return work, 16.0 * size * chapters.states + paths * _training_bytes(chapters, size)


def _coarse_lattice(deal: Deal, size: int, excess_of: Callable[[Chapters], float]) -> Chapters:
    limits, band = deal.limits, band_of(deal.limits)
    spacing = choose_spacing(limits, band, closed=True, cut=True, level=ends_level(deal))
    # A lattice that is plainly too large is not even laid out.
    fewest = float(np.sum(band.high - band.low)) / spacing.step * len(spacing.anchors)
    if (excess := 32 * size * fewest / _MAX_MEMORY) > 1:
        spacing = spacing.finer(1 / math.ceil(excess / len(spacing.anchors)))
    guide = None
    while True:
        if guide is None and not spacing.exact:
            guide = intrinsic_levels(deal)
        chapters = chapters_on(deal, band, spacing, guide)
        excess = excess_of(chapters)
        if excess <= 1 or spacing.step > (band.high - band.low).max() / 40:
            return chapters
        spacing = _coarser(spacing, excess, bool(limits.windows))


def _coarser(spacing: Spacing, excess: float, has_periods: bool) -> Spacing:
    """Fewer lanes come first: they blur the values once a period, and a wider step every day."""
    if has_periods and spacing.entry_share < 0.15:
        return replace(
            spacing.finer(1), entry_share=spacing.entry_share * min(math.ceil(excess), 6)
        )
    return spacing.finer(1 / max(2, round(excess**0.4)))
