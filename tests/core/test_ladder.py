"""The ladder's kernels against the recursion written out on dense matrices."""

import numpy as np
import pytest

from support.reference import monthly
from swingcore.plan.plan import make_plan
from swingcore.solver.forward import follow
from swingcore.solver.ladder_runs import climb
from swingcore.trees.links import block_range
from swingxl.reading.request import read_request

CURVE = monthly(2027, 1, [21, 19.5, 20.5, 20])
SWING = {"Start": "2027-01-22", "End": "2027-04-10", "Strike": 20, "Daily max": 2}
MODEL = {"Valuation date": "2027-01-10", "Vol": 0.9, "Mean reversion": 6}


def weights_of(tree, date):
    (links,), matrix = tree.links_within(date, date + 1), np.zeros((tree.stride, tree.stride))
    for top, block in enumerate(range(*block_range(links, date))):
        for entry in range(*links.entries[block : block + 2]):
            matrix[8 * top : 8 * top + 8, links.columns[entry]] = links.weights[8 * entry :][:8]
    return matrix


def recursion(plan, least, most):
    """The price and each day's expected volume, over every count of days taken."""
    tree, gains = plan.tree, 2 * plan.induction.gains[0]
    counts = np.arange(len(gains) + 2)[:, None]
    values, takes = np.where((least <= counts) & (counts <= most), 0.0, -1e99), []
    values = np.tile(values, tree.stride)
    for day in reversed(range(len(gains))):
        stay = values @ weights_of(tree, day).T
        rise = np.roll(stay, -1, axis=0) + gains[day]
        takes.insert(0, (rise > stay) & plan.deal.is_open[day])
        values = np.where(takes[0], rise, stay)
    mass, volumes = (counts == 0) * tree.marginals[0], []
    for day, take in enumerate(takes):
        volumes.append(2 * (mass * take).sum())
        mass = (mass * ~take + np.roll(mass * take, 1, axis=0)) @ weights_of(tree, day)
    return values[0] @ tree.marginals[0], volumes


@pytest.mark.parametrize(
    ("least", "most", "terms"),
    [
        (15, 50, {"Grid": 43}),
        (0, 23, {"Grid": 16}),
        (24, 24, {"Grid": 25, "Valuation date": "2027-01-22"}),
        (20, 47, {"Grid": 30, "Delivery days": "weekdays"}),
        (30, 79, {"Grid": 21, "Mean reversion": 80}),
    ],
)
def test_a_ladder_gives_the_price_and_the_volumes_of_the_recursion(least, most, terms):
    totals = {"Total min": 2 * least, "Total max": 2 * most}
    pairs = [cell for pair in terms.items() for cell in pair]
    plan = make_plan(read_request(CURVE, SWING | totals, MODEL, pairs).problem)
    induction, (chapter,) = plan.induction, plan.chapters.parts
    price, volumes = recursion(plan, least, most)
    ((links, run),), out = induction.runs(chapter, 0, chapter.stop), induction.table(1)
    steps, later = induction.steps_of(chapter), induction.final_values()
    assert climb(links, chapter.lattice, steps, 0, run.cones[0], later, out)
    flows = follow(induction)
    assert induction.averaged(out, 0)[0] == flows.value == pytest.approx(price, rel=1e-12)
    np.testing.assert_allclose(flows.changes[0].sum(axis=1), volumes, atol=1e-9)
