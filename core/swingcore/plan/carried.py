"""Deals that carry something from chapter to chapter: their states, and their intrinsic problem."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from swingcore.deal.banks import Banks
from swingcore.deal.deal import Deal
from swingcore.plan.induction import induction_of
from swingcore.plan.rights_layout import lay_out_rights
from swingcore.plan.year_layout import lay_out_years
from swingcore.process.gaussian import Prices
from swingcore.solver.backward import Induction
from swingcore.trees.tree import certain_tree
from swingcore.volume.chapters import Chapters


def lay_out_carried(deal: Deal, *, refine: float, costly: bool, certain: bool) -> Chapters:
    assert deal.carry is not None
    if isinstance(deal.carry, Banks):
        return lay_out_years(deal, deal.carry, refine=refine, costly=costly, certain=certain)
    return lay_out_rights(deal, deal.carry)


def coarsen_carried(deal: Deal, fits: Callable[[Chapters], bool]) -> Chapters:
    """The finest of a few layouts that `fits`, or else the coarsest."""
    for refine in (1.0, 0.6, 0.35):
        chapters = lay_out_carried(deal, refine=refine, costly=True, certain=False)
        if fits(chapters):
            break
    return chapters


def certain_induction(deal: Deal) -> Induction:
    """The deal when every spot is its forward. It is not concave, so it has no direct solution."""
    tree = certain_tree(int(deal.timetable.dates[-1]))
    chapters = lay_out_carried(deal, refine=1, costly=False, certain=True)
    return induction_of(deal, tree, Prices(np.ones((len(deal.days) + 1, tree.stride))), chapters)
