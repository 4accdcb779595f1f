"""What the engine has to say of a problem that it can price."""

from __future__ import annotations

from swingcore.deal.making import deal_of
from swingcore.problem.problem import Problem
from swingcore.results.index_reduction import reduction_notes


def warnings_of(problem: Problem) -> tuple[str, ...]:
    """A sentence for each term that has no effect, or that is not priced just as it is written."""
    deal = deal_of(problem)
    return (*deal.warnings, *reduction_notes(problem, deal))
