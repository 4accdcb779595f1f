from dataclasses import replace

import pytest

from support.paper import ONE_FACTOR, month, two_factors, year
from support.reference import CASES
from swingcore import Factor, InputError, Model, price, study_convergence
from swingcore.results.convergence import extrapolate


def test_the_papers_tree_converges_with_order_two_and_extrapolates_to_the_true_price():
    truth = CASES["paper"].price
    *_, last = rows = study_convergence(year(), [50, 100, 150, 200])
    assert last.order == pytest.approx(2, abs=0.1)
    assert abs(last.richardson - truth) < abs(last.price - truth) / 30
    assert [row.error for row in rows] == pytest.approx([r.price - truth for r in rows], rel=0.03)


def test_two_factors_converge_with_an_order_near_one():
    truth = CASES["two factors, one month"].price
    *_, last = study_convergence(month(model=two_factors()), [100, 200, 500])
    assert last.order == pytest.approx(1, abs=0.25)
    assert abs(last.richardson - truth) < abs(last.price - truth) / 3


def test_a_matched_price_is_not_extrapolated_and_its_error_is_not_understated():
    rows = study_convergence(year(method="matched"), [30, 50, 100])
    assert [row.richardson for row in rows] == [None, rows[1].price, rows[2].price]
    assert abs(rows[-1].price - CASES["paper"].price) < rows[-1].error < 0.5


@pytest.mark.parametrize("order", [0.7, 1.0, 2.0])
def test_an_exact_power_law_on_uneven_grids_gives_its_order_and_limit(order):
    rows = extrapolate({grid: 5 - 300 / grid**order for grid in (10, 17, 60, 75)}, order)
    assert [row.order for row in rows] == pytest.approx([None, None, order, order])
    assert [row.richardson for row in rows] == pytest.approx([None, 5, 5, 5])
    assert rows[0].error == pytest.approx(300 / 10**order)


@pytest.mark.parametrize(
    ("prices", "order"),
    [((10, 12, 11), None), ((10, 11, 13), None), ((10, 10, 10), None), ((10, 12, 13.6), 0.3219)],
)
def test_prices_that_contradict_the_theory_are_not_extrapolated(prices, order):
    last = extrapolate(dict(zip((10, 20, 40), prices, strict=True)), 2.0)[-1]
    assert last.order == pytest.approx(order, abs=1e-4)
    assert last.richardson == last.price
    assert last.error == abs(prices[2] - prices[0])


def test_a_bad_grid_and_the_order_of_the_grids_leave_the_other_rows_alone():
    small, middle, large = study_convergence(month(), [10, 20, 40])
    rows = study_convergence(month(), [40, 1, 10, 20_000, 20, 10])
    assert rows[::2] == [large, small, middle]
    assert rows[5] == small
    assert "Grid is 1" in str(rows[1])
    assert "lower Grid" in str(rows[3])


def test_one_grid_gives_a_price_and_no_claims():
    (row,) = study_convergence(month(), [20])
    assert (row.richardson, row.error, row.order) == (None, None, None)


def test_with_no_volatility_every_grid_is_exact():
    rows = study_convergence(month(19, model=Model((Factor(0.0, 4.0),))), [10, 20, 40])
    assert [(row.price, row.error, row.order) for row in rows] == [
        (pytest.approx(140), 0, None)
    ] * 3


@pytest.mark.parametrize(
    ("problem", "grids", "message"),
    [
        (month(), [], "empty"),
        (month(), [0, 1], "Grid is"),
        (month(totals=(500, 600)), [10, 20], "Total min"),
        (month(method="lsm"), [10, 20], "Method lsm"),
    ],
)
def test_when_nothing_can_be_priced_the_reason_is_raised(problem, grids, message):
    with pytest.raises(InputError, match=message):
        study_convergence(problem, grids)


def test_the_papers_tree_is_extrapolated_beside_spikes_too():
    spiky = replace(ONE_FACTOR, spike_rate=4, spike_size=0.3, spike_reversion=100)
    truth = price(month(model=spiky, method="matched"))
    *_, last = study_convergence(month(model=spiky), [10, 20, 40])
    assert abs(last.richardson - truth) < abs(last.price - truth) / 5
    assert last.error == pytest.approx(last.price - truth, rel=0.2)
