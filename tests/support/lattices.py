"""A quarter with awkward monthly limits, and prices on the plainest exact lattice."""

from datetime import date

import numpy as np

from swingcore import Factor, Market, Model, Problem, Swing
from swingcore.plan.chapter_layout import chapters_on
from swingcore.plan.plan import make_plan
from swingcore.volume.band import band_of
from swingcore.volume.spacing import Spacing

QUARTER = Problem(
    Swing(
        **{"start": date(2027, 10, 1), "end": date(2027, 12, 31), "strike": 32.0},
        **{"daily_max": 1000.0, "monthly_min": 12_345.0, "monthly_max": 24_680.0},
        **{"total_min": 50_050.0, "total_max": 65_000.0},
    ),
    Market(date(2027, 9, 15), np.repeat([30.1, 32.4, 34.0], [31, 30, 31]), 0.03),
    Model((Factor(0.9, 6.0),)),
)


def price_on_even_steps(problem, step):
    """With a level, and a lane, at every multiple of `step`, which must divide every limit."""
    plan = make_plan(problem)
    spacing = Spacing(step, (0.0,), exact=True)
    chapters = chapters_on(plan.deal, band_of(plan.deal.limits), spacing, None)
    return plan.on_states(plan.deal, chapters).price()
