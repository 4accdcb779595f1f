"""The decision of each later day, at each volume that may have been taken by then."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date
from typing import NoReturn

import numpy as np

from swingcore.arrays import Floats
from swingcore.deal.banks import Banks
from swingcore.deal.deal import Deal
from swingcore.deal.making import deal_of
from swingcore.deal.rights import Rights
from swingcore.errors import InputError, require_finite, require_non_negative
from swingcore.plan.plan import Plan, make_plan
from swingcore.problem.problem import Problem
from swingcore.results.decision import Decision, Scan, open_days_of
from swingcore.volume.band import band_of
from swingcore.volume.limits import running

Places = Callable[[int], list[tuple[float, int] | None] | None]
"""For a step, each volume's level and copy, or None for one that cannot be; None to stop."""


def triggers(problem: Problem, volumes: Sequence[float]) -> dict[date, list[Decision | None]]:
    """The decision for each nomination period, by its first open day, at each of `volumes`.

    They are volumes already taken, or inventories. With contract years they are taken in that year,
    and with counted rights they are the rights used. A decision is None where the limits can no
    longer be met. The table ends where it would depend on banks or totals that are not yet known.
    """
    deal = deal_of(problem)
    for volume in volumes:
        (require_non_negative if deal.volumes else require_finite)("Each of volumes", volume)
    wanted = np.array(volumes, dtype=np.float64)
    if isinstance(deal.carry, Rights):
        plan, places = _by_rights(problem, deal, deal.carry, wanted)
    elif deal.banks is not None:
        plan, places = _by_year(problem, deal, deal.banks, wanted)
    else:
        plan, places = _by_level(problem, deal, wanted)
    table: dict[date, list[Decision | None]] = {}
    for step, later in plan.continuations():
        if len(days := open_days_of(deal, step)) and days[0] >= deal.nominated:
            if (found := places(step)) is None:
                break
            scan = Scan(plan, step, later)
            table[deal.days[days[0]].item()] = [
                scan.decide(*place) if place and _is_feasible(plan, step, place[0]) else None
                for place in found
            ]
    return table


def _is_feasible(plan: Plan, step: int, level: float) -> bool:
    chapter = plan.chapters.at(step)
    lattice, day, near = chapter.lattice, step - chapter.first, chapter.lattice.tolerance
    levels = lattice.levels_on(day)
    state = int(np.searchsorted(levels, level + near, side="right")) - 1
    if state < 0:
        return False
    # The opening levels stand for all those between them from which the next date can be reached.
    if day == 0 and len(levels) > 1:
        return _opens_at(plan.deal, level)
    return bool(level <= levels[state] + near or lattice.joined[lattice.starts[day] + state])


def _opens_at(deal: Deal, level: float) -> bool:
    band, near = band_of(deal.limits), deal.limits.tolerance
    pieces = slice(band.starts[1])
    return bool(np.any((band.low[pieces] - near <= level) & (level <= band.high[pieces] + near)))


def _refuse_periods() -> NoReturn:
    raise InputError(
        "With Monthly limits or Period limits a trigger also depends on the volume taken in "
        "that period; use SWING_NOMINATE with Taken and Taken this period."
    )


def _by_level(problem: Problem, deal: Deal, volumes: Floats) -> tuple[Plan, Places]:
    if deal.limits.windows:
        _refuse_periods()
    levels = volumes - deal.taken - running(deal.base)[deal.timetable.firsts[:-1], None]
    widened, levels = _opened_to(deal, levels)
    return make_plan(problem, widened), lambda step: [(x, 0) for x in levels[step].tolist()]


def _opened_to(deal: Deal, levels: Floats) -> tuple[Deal, Floats]:
    """A deal whose band is wide enough, and levels in it that call for the same decisions."""
    limits = deal.limits
    if deal.volumes is None:
        ends = [min(limits.floor.min(), limits.opening[0], 0.0)]
        ends += [max(limits.ceiling.max(), limits.opening[0])]
    else:
        # Only a level that can still reach a total limit is swayed by how far away that is. The
        # others are moved close, which keeps the lattice small.
        marks, margin = limits.marks or (0.0,), float(limits.up.max()) or 1.0
        margin = max(margin, 100 * limits.tolerance)
        reach = float(limits.up.sum()) + margin
        gap = max(marks[-1] - marks[0] - reach, 0.0)
        levels = np.clip(levels, marks[0] - reach, marks[-1] + margin)
        levels -= np.clip(levels - marks[0], 0.0, gap)
        deal = deal.with_final_levels(deal.penalty.low, deal.penalty.high - gap)
        ends = [marks[0] - reach, marks[-1] - gap + margin]
    return replace(deal, limits=replace(deal.limits, opening=np.array(ends))), levels


def _by_year(problem: Problem, deal: Deal, banks: Banks, volumes: Floats) -> tuple[Plan, Places]:
    plan = make_plan(problem, replace(deal, carry=banks))
    if plan.chapters.parts[0].has_lanes:
        _refuse_periods()

    def places(step: int) -> list[tuple[float, int] | None] | None:
        year, day = plan.chapters.number_of(step), deal.timetable.firsts[step]
        chapter = plan.chapters.parts[year]
        if len(chapter.copies.points) > 1 or chapter.has_lanes:
            return None
        fixed = banks.fixed[year] - deal.base[day : banks.stops[year]].sum()
        return [(level, 0) for level in (volumes - fixed).tolist()]

    return plan, places


def _by_rights(problem: Problem, deal: Deal, rights: Rights, used: Floats) -> tuple[Plan, Places]:
    swing = rights.volumes.swing
    if deal.limits.marks:
        raise InputError(
            "With Swing rights and a total limit a trigger depends on both the rights used and the "
            "volume taken; use SWING_NOMINATE with Rights used and Taken."
        )
    if np.any(used % 1):
        raise InputError("With Swing rights, volumes are the rights used; enter whole numbers.")
    further = np.column_stack([used - ((swing.swing_rights or 0) - rights.left), 0 * used])
    is_allowed = further[:, 0] <= rights.left
    opening = np.vstack([rights.opening, further[is_allowed]])
    plan = make_plan(problem, replace(deal, carry=replace(rights, opening=opening)))

    def places(step: int) -> list[tuple[float, int] | None]:
        chapter = plan.chapters.at(step)
        level = float(chapter.lattice.levels_on(step - chapter.first)[0])
        copies = chapter.copies.locate(further)[0][:, 0].tolist()
        return [(level, copy) if ok else None for copy, ok in zip(copies, is_allowed, strict=True)]

    return plan, places
