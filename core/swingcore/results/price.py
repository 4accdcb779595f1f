"""The price of a problem."""

from __future__ import annotations

from collections.abc import Hashable

from swingcore.deal.making import deal_of
from swingcore.plan.plan import make_plan
from swingcore.plan.process_choice import process_of
from swingcore.plan.sharing import shared
from swingcore.problem.problem import Problem
from swingcore.simulation.lsm import check_lsm, lsm_price
from swingcore.trees.choice import choose_recipe


def price(problem: Problem) -> float:
    """The holder's value today."""
    if problem.settings.method == "lsm":
        return lsm_price(problem).value
    return shared("price", problem, lambda: make_plan(problem).price())


def check(problem: Problem) -> None:
    """Raise the `InputError` that pricing would, without building a tree."""
    if problem.settings.method == "lsm":
        check_lsm(problem)
    else:
        make_plan(problem)


def tree_key(problem: Problem) -> Hashable:
    """Equal for problems that are priced on the same tree. Those that `lsm` prices have none."""
    if problem.settings.method == "lsm":
        return None
    deal = deal_of(problem)
    return choose_recipe(process_of(problem, deal), problem.settings, None, deal.fixed_share)
