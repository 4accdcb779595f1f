from datetime import date

import numpy as np
import pytest
from scipy.spatial import KDTree

import swingxl


def test_the_storage_is_priced_with_its_ratchets_and_floors(new):
    book = new("storage")
    tables = "Ratchets", book["ratchets"][:4], "Min inventory", book["floors"][:3]
    given = book["curve"], book.pairs("contract"), book.pairs("model"), *tables
    assert book["price"] == pytest.approx(swingxl.SWING_PRICE(*given), rel=1e-12)
    assert sum(book.column("Storage!G8:G9")) == pytest.approx(book["price"])
    days, floors = book.column("chart_days"), book.column("band_floor")
    assert floors == [60_000 if day.month == 11 else 0 for day in days]


def test_a_storage_with_its_tables_cleared_uses_the_plain_rates(new):
    cleared = {f"Storage!{column}{row}": None for column in "FGHJK" for row in range(25, 34)}
    book = new("storage").changed(
        cleared,
        Start=date(2028, 9, 1),
        End=date(2028, 10, 31),
        Max_injection=1000,
        Max_withdrawal=1000,
        Injection_fuel=0,
        Rate=0,
        Vol=0,
        Long_term_vol=None,
        Seasonal_vol=None,
    )
    assert not book.problems
    assert book["price"] == pytest.approx(30 * 1000 * (30.70 - 29.60 - 0.25 - 0.15))


def test_the_book_and_its_scenarios_add_up_the_contracts(new):
    book = new("book")
    header, *rows = book["contracts"]

    def prices(*pairs):
        terms = [{k: v for k, v in zip(header[1:], row[1:], strict=True) if v} for row in rows]
        return [swingxl.SWING_PRICE(book["curve"], x, book.pairs("model"), *pairs) for x in terms]

    assert book.column("results", 1)[1:] == pytest.approx(prices())
    assert book["price"] == pytest.approx(sum(prices()))
    assert book["Scenarios!F9"] == pytest.approx(sum(prices("Curve shift", 2)))
    assert book["Scenarios!F12"] == pytest.approx(sum(prices("Vol", 0.7 * 1.25)))


def test_a_bad_new_row_is_named_and_spoils_the_totals_but_no_other_row(new):
    row = {"A": "Late", "B": date(2029, 9, 1), "C": date(2029, 10, 31), "E": 30, "G": 100}
    book = new("book").changed({f"Contracts!{column}12": value for column, value in row.items()})
    assert book["check"].startswith("1 of 11 contracts cannot be valued. Late: The curve has no")
    assert book["price"] == book["Scenarios!F9"] == "#N/A"
    assert book["results"][:-1] == new("book")["results"]


def test_an_expired_contract_is_no_fault_of_the_book(new):
    cells = {
        f"Contracts!{column}{row}": None for column in "ABCDEFGHIJKLMN" for row in range(3, 12)
    }
    cells |= {"Contracts!B2": date(2026, 10, 1), "Contracts!C2": date(2027, 3, 31)}
    book = new("book").changed(cells)
    assert (book["check"], book["price"], book["results"][1][6]) == ("OK", 0, "expired")


def test_each_calibration_recovers_the_model_that_made_its_data(new):
    book = new("calibration")
    truths = {
        "fitted": {"Vol": 0.38, "Mean reversion": 0.25, "Vol 2": 0.95, "Mean reversion 2": 8},
        "spiked": {"Vol": 0.8, "Mean reversion": 7}
        | {"Spike rate": 8, "Spike size": 0.3, "Spike reversion": 120},
    }
    for name, truth in truths.items():
        block = book.pairs(name)
        for label, value in truth.items():
            assert abs(block[label] - value) < 3 * block[f"{label} standard error"], label
    apart = book.pairs("spiked")
    assert book.pairs("estimated")["Vol"] > apart["Vol"] + 3 * apart["Vol standard error"]
    for name, column in zip(("fitted", "estimated", "exact", "spiked"), "GHIJ", strict=True):
        price = swingxl.SWING_PRICE(book["curve"], book.pairs("contract"), book[name])
        assert book[f"Compare!{column}18"] == pytest.approx(price)


@pytest.mark.parametrize("held", [{"Factors": 1}, {"Correlation": -0.3, "Mean_reversion_2": 12}])
def test_the_charted_vols_are_those_of_the_fit(new, held):
    book = new("calibration").changed(**held, End=date(2027, 10, 10), Total_min=None)
    assert not book.problems
    misses = np.subtract(book.column("model_vols"), book.column("quoted"))
    by_month = dict(zip(book.column("months"), misses, strict=True))
    assert len(by_month) == 24
    error = np.sqrt(np.mean(np.square(list(by_month.values()))))
    assert error == pytest.approx(book.pairs("fitted")["Fit error"], rel=1e-6)
    assert book.column("exact_vols") == pytest.approx(book.column("quoted"), abs=1e-6)


def test_the_backtest_uses_only_the_history_before_its_valuation_date(new):
    book = new("calibration")
    today, forward = book["Backtest!C16"], book["Backtest!C17"]
    past = [row for row in book["history"][1:] if row[0] and row[0] <= today]
    model = swingxl.SWING_ESTIMATE(past, "Valuation date", today, "Rate", 0.03)
    table = swingxl.SWING_BACKTEST(book["history"], forward, book.pairs("past_contract"), model)
    totals = np.sum([row[5:8] for row in table[1:]], axis=0)
    assert book["Backtest!K26:M26"][0] == pytest.approx(totals)


def test_the_paper_is_reproduced_where_it_can_be(new):
    book = new("paper")
    for sheet, rows, tolerance in (
        ("One factor", (10, 11, 12, 13, 22, 23, 24), 1e-3),
        ("Two factors", (7,), 2e-5),
        ("Two factors", (9, 10, 11), 1e-2),
    ):
        for row in rows:
            printed, found = book[f"{sheet}!C{row}:F{row}"], book[f"{sheet}!H{row}:K{row}"]
            assert found[0] == pytest.approx(printed[0], rel=tolerance), (sheet, row)
    assert book["One factor!M7:P7"] == book["One factor!M19:P19"] == [["inside"] * 4]
    # By brute force: 1302 to 1896, then 1300 to 1900.
    assert book.column("One factor!K25:K26") == pytest.approx([2676.79, 2683.32], abs=0.4)


def test_the_papers_orders_and_grid_come_out(new):
    book = new("paper")
    orders = book.column("Convergence!H15:H22")
    assert orders == pytest.approx([2] * 4 + [1] * 4, abs=0.3)
    points = np.array(book["quantizer"][1:])
    draws = np.random.default_rng(0).standard_normal((300_000, 2))
    distances, cells = KDTree(points[:, :2]).query(draws)
    # The published grid of 200 points has a distortion of 0.01974.
    assert np.mean(distances**2) == pytest.approx(0.01974, rel=0.02)
    shares, weights = np.bincount(cells, minlength=200) / len(draws), points[:, 2]
    assert np.all(np.abs(shares - weights) < 5 * np.sqrt(weights / len(draws)))
