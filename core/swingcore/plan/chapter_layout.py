"""Lays out the volume states of a deal."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from swingcore.arrays import Floats
from swingcore.deal.deal import Deal
from swingcore.plan.carried import lay_out_carried
from swingcore.plan.intrinsic import intrinsic_levels
from swingcore.process.gaussian import Process
from swingcore.runtime.recent import Recent
from swingcore.volume.band import Band, band_of
from swingcore.volume.building import Part, build_lattices
from swingcore.volume.chapters import Chapter, Chapters
from swingcore.volume.limits import rise_range
from swingcore.volume.spacing import Spacing
from swingcore.volume.spacing_choice import choose_spacing, quietness

_SEASON = 90  # days
_LITTLE_FADING = 0.06  # of the log spot's deviation, what a forward a season on does not share
_KEY_BYTES = 20_000  # about what the limits in a key hold

# Most prices that follow one another have the same limits.
_spacings: Recent[Hashable, tuple[Band, Spacing]] = Recent(
    2**22, lambda found: _KEY_BYTES + 8 * found[0].low.nbytes
)
_lattices: Recent[Hashable, list[Part]] = Recent(
    2**26, lambda parts: _KEY_BYTES + sum(part.lattice.nbytes for part in parts)
)


def lay_out(deal: Deal, process: Process, *, closed: bool, refine: float, costly: bool) -> Chapters:
    """The options are as in `choose_spacing`."""
    limits, certain = deal.limits, process.widest == 0
    if deal.carry is not None:
        return lay_out_carried(deal, refine=refine, costly=costly, certain=certain)
    quiet, cornered = _calm(deal, process)
    options = {"closed": closed, "costly": costly, "level": ends_level(deal), "cornered": cornered}

    def choose() -> tuple[Band, Spacing]:
        band = band_of(limits)
        return band, choose_spacing(limits, band, refine=refine, quiet=quiet, cut=True, **options)

    band, spacing = _spacings.get((limits.key, refine, quiet, *options.values()), choose)
    # With the intrinsic schedule on the lattice, no price falls below the intrinsic value.
    guided = not spacing.exact and len(limits.opening) == 1
    chapters = chapters_on(deal, band, spacing, intrinsic_levels(deal) if guided else None)
    is_solved = certain and guided and limits.ratchets is None
    return replace(chapters, exact=True) if is_solved else chapters


def _calm(deal: Deal, process: Process) -> tuple[int, bool]:
    """The spot's `quietness`, and whether the curve moves so nearly as one that it is `cornered`.

    The order of the periods' prices then seldom changes, so that all but one are at a limit.
    """
    if not deal.limits.windows and deal.limits.ratchets is None:
        return 0, False
    dates, deliveries = deal.timetable.decided, deal.timetable.deliveries
    spots, lag = process.deviations(dates, deliveries), min(_SEASON, len(dates) // 2)
    fading = float(np.mean(spots[:-lag] - process.deviations(dates[:-lag], deliveries[lag:])))
    return quietness(float(spots.mean())), fading < _LITTLE_FADING


def ends_level(deal: Deal) -> bool:
    """Whether it has periods, and no total that they allow is past a limit."""
    limits = deal.limits
    if not limits.windows:
        return False
    least, most = rise_range(0, limits.days, limits.windows, limits.up)
    ends = limits.opening[0] + least, limits.opening[-1] + most
    return not deal.penalty.bears_on(*ends, limits.tolerance)


def chapters_on(deal: Deal, band: Band, spacing: Spacing, guide: Floats | None) -> Chapters:
    """The states of a deal that carries nothing. `guide` is as in `build_lattice`."""
    key = (deal.limits.key, spacing, None if guide is None else guide.tobytes())
    found = _lattices.get(key, lambda: build_lattices(deal.limits, band, spacing, guide))
    parts = (Chapter(first, lattice, deal.penalty, entry=entry) for first, lattice, entry in found)
    return Chapters(tuple(parts), spacing.exact)


def with_clauses_of(deal: Deal, chapters: Chapters) -> Chapters:
    """The same states, settled as `deal` says."""
    parts = (replace(part, clause=deal.clause(i)) for i, part in enumerate(chapters.parts))
    return replace(chapters, parts=tuple(parts))
