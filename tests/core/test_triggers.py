"""Following the triggers is the tree's own policy."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from support.flat import flat_swing
from support.nominations import random_ratchets
from support.random_agreements import random_nominations, random_years
from support.random_contracts import is_feasible, random_storage, random_swing
from swingcore import Factor, Model, Schedule, Settings, nominate
from swingcore.deal.rights import Rights
from swingcore.plan.plan import make_plan
from swingcore.results.decision import Scan

DRAWS = {
    "swing": lambda seed: random_swing(seed, 8, periods=False),
    "storage": lambda seed: random_storage(seed, 8),
    "ratchets": lambda seed: random_ratchets(seed, 4, whole=True),
    "ahead": lambda seed: random_nominations(seed, days=12),
    "rights": lambda seed: random_nominations(seed, kind="rights", days=8),
    "storage ahead": lambda seed: random_nominations(seed, kind="storage", days=7),
    "years": lambda seed: random_years(seed, open_days=3),
}


def jagged(problem, seed):
    """A volatility that jumps from day to day, which reverses many a trigger."""
    days = problem.contract.days_left(problem.market.valuation_date).tolist()
    shape = np.random.default_rng(seed).uniform(0.6, 1.5, len(days)).tolist()
    model = Model(
        (Factor(0.9, 6.0),),
        vol_shape=Schedule(((date(2000, 1, 1), 1.0), *zip(days, shape, strict=True))),
    )
    return replace(problem, model=model, settings=Settings(grid=48))


def choices(plan):
    """For each step and up to 40 states: the decision, the nodes' spots, and each move's worth."""
    deal, timetable = plan.deal, plan.deal.timetable
    for step, later in plan.induction.continuations():
        days, chapter = timetable.days_of(step), plan.chapters.at(step)
        levels, when = chapter.lattice.levels_on(step - chapter.first), timetable.dates[step]
        one_lane = np.diff(chapter.lattice.lane_starts)[step - chapter.first] == 1
        if not (deal.limits.up + deal.limits.down)[step] or not one_lane:
            continue
        nodes = np.flatnonzero(plan.tree.marginals[when] > 1e-3)
        shares = np.ones(1) if deal.shares is None else deal.shares[days]
        spots = (shares * deal.forwards[days]) @ plan.prices.ratios[days][:, nodes]
        moves, scan = chapter.moves(step), Scan(plan, step, later)
        gains = plan.induction.gains[-(moves.volume < 0).astype(int), step]
        worth = (moves.values_after(later) + moves.volume[:, None] * gains)[:, nodes]
        states = chapter.count * len(levels)
        for state in range(0, states, 1 + states // 40):
            own, (copy, at) = slice(*moves.starts[state : state + 2]), divmod(state, len(levels))
            yield step, scan.decide(levels[at], copy), spots, moves.volume[own], worth[own]


@pytest.mark.parametrize("kind", DRAWS)
def test_the_triggers_give_the_trees_choice_at_every_node(kind):
    judged = 0
    for seed in range(4):
        if not is_feasible(problem := jagged(DRAWS[kind](seed), seed)):
            continue
        plan = make_plan(problem)
        for step, found, spots, volumes, worth in choices(plan):
            rest = volumes[np.argmin(np.abs(volumes))]
            if isinstance(rights := plan.deal.carry, Rights):
                allowed = worth[:, 0] > -rights.forbidden / 2
                if not allowed.any():
                    continue
                volumes, worth = volumes[allowed], worth[allowed]
                nominal = rights.nominal[plan.chapters.number_of(step)]
                rest = volumes[np.argmin(np.abs(volumes - nominal))]
            for rule, sign in ((found.rise_rule, 1), (found.fall_rule, -1)):
                acts = np.array([rule is not None and rule.acts_at(spot) for spot in spots])
                obeys = (sign * (volumes - rest) > 1e-9)[:, None] == acts
                # At a crossing itself the two are worth the same, to within the grid.
                loss = worth.max(axis=0) - np.where(obeys, worth, -np.inf).max(axis=0)
                assert loss.max() <= 2e-3 * np.ptp(volumes) * spots.std() + 1e-9, (seed, step)
                judged += len(spots) * (rule is not None)
    assert judged > 500


def test_before_a_more_volatile_month_the_holder_takes_below_the_trigger():
    shape = (1.4, 1.3, 1.1, 0.9, 0.8, 0.7, 0.7, 0.8, 0.9, 1, 1.3, 1.4)
    model = Model((Factor(0.9, 6.0),), vol_shape=shape)
    problem = flat_swing(11, 30, model, today=date(2027, 10, 1), total_min=5.0, total_max=5.0)
    rule = nominate(problem).rise_rule
    assert rule.acts_below
    assert rule.crossings == pytest.approx((30.65 * 20 / 30,), rel=5e-3)  # by brute force
