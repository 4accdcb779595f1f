"""What to nominate next."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from swingcore.plan.outcome import outcome_of
from swingcore.plan.plan import make_plan
from swingcore.problem.problem import Problem
from swingcore.results.decision import Decision, Scan, open_days_of, sendable
from swingcore.results.theta import steps_today


def nominate(problem: Problem) -> Decision:
    """The decision for the first open day that is still to be nominated."""
    plan = make_plan(problem)
    deal, induction = plan.deal, plan.induction
    open_days = np.flatnonzero(deal.is_open)
    if not len(open_days):
        first, last = deal.days[[0, -1]].tolist()
        return Decision(first, float(deal.forwards[0]), 0.0, None, None, last_day=last, due=first)
    day = int(next(iter(open_days[open_days >= deal.nominated]), open_days[0]))
    step = int(deal.timetable.step_of[day])
    chapter = plan.chapters.at(step)
    later = induction.run(induction.final_values(), step + 1, plan.chapters.steps)
    # No earlier step has a choice, so there is one level to be at.
    (level, *_) = chapter.lattice.levels_on(step - chapter.first).tolist()
    decision = Scan(plan, step, induction.continuation(step, later)).decide(level)
    also_due = (open_days_of(deal, each) for each in range(step + 1, steps_today(plan)))
    others = [days for days in also_due if len(days)]
    if not others or day < deal.nominated:
        return decision
    volumes = outcome_of(plan).volumes.sum(axis=0).tolist()
    rows = [
        (deal.days[first].item(), deal.days[last].item(), sendable(plan, first, volumes[first]))
        for first, last in (days[[0, -1]].tolist() for days in others)
    ]
    return replace(decision, others=tuple(rows))
