"""What the engine has to say of a problem that it can price."""

from __future__ import annotations

from swingcore.deal.deal import Deal
from swingcore.deal.making import deal_of
from swingcore.deal.rights import Rights
from swingcore.problem.problem import Problem
from swingcore.results.index_reduction import reduction_notes


def warnings_of(problem: Problem) -> tuple[str, ...]:
    """A sentence for each term that has no effect, or that is not priced just as it is written."""
    deal = deal_of(problem)
    return (*deal.warnings, *_idle_rights(problem, deal), *reduction_notes(problem, deal))


def _idle_rights(problem: Problem, deal: Deal) -> tuple[str, ...]:
    rights = deal.carry
    if not isinstance(rights, Rights) or not 0 < rights.left < rights.needed.min():
        return ()
    return (
        f"Swing rights count days, so with Nomination period {problem.contract.nomination_period} "
        f"each period that is left takes {rights.needed.min()} or more, and the {rights.left} that "
        f"remain{'s' * (rights.left == 1)} can never be used.",
    )
