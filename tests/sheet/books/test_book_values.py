import math

import numpy as np
import pytest

from support.tables import by_name
from support.term_cases import CAVERN, CURVE, MODEL, WINTER, sheet
from swingcore.trees.cache import build_count, clear_trees
from swingxl import SWING_BOOK, SWING_CHECK, SWING_DECOMPOSE, SWING_PRICE, InputError
from swingxl.books.book import Book
from swingxl.books.rows import Row
from swingxl.books.valuing import batches_by_tree
from swingxl.reading.request import read_inputs


def test_each_row_agrees_with_the_contract_on_its_own():
    contracts = [WINTER, WINTER | {"Right": "sell", "Vol": 0.5}, CAVERN]
    header, *rows = SWING_BOOK(CURVE, contracts, MODEL)
    assert header == ["Name", "Price", "Intrinsic", "Extrinsic", "Delta", "Vega", "Status"]
    for number, (contract, row) in enumerate(zip(contracts, rows, strict=True), start=1):
        terms = MODEL | contract
        alone = by_name(SWING_DECOMPOSE(CURVE, terms, None))

        def slope(label, at, step, terms=terms):
            up, down = (SWING_PRICE(CURVE, terms, None, label, at + h) for h in (step, -step))
            return (up - down) / (2 * step)

        assert (row[0], row[6]) == (number, "OK")
        assert row[1:4] == pytest.approx([alone[name] for name in header[1:4]], rel=1e-9)
        assert row[4] == pytest.approx(slope("Curve shift", 0, 0.01), rel=5e-3)
        assert row[5] == pytest.approx(slope("Vol", terms["Vol"], 0.005) / 100, rel=5e-3)


def test_one_bad_row_does_not_stop_the_rest():
    changes = [{"Strike": "tbc"}, {}, {"Total min": 5e5, "Total max": 6e5}, {"Strike": 3300}]
    _, unread, good, infeasible, odd = SWING_BOOK(CURVE, [WINTER | c for c in changes], MODEL)
    assert all(map(math.isnan, unread[1:6] + infeasible[1:6]))
    assert "Strike" in unread[6]
    assert "Total min" in infeasible[6]
    assert good[1] == pytest.approx(SWING_PRICE(CURVE, WINTER, MODEL))
    assert odd[6].startswith("OK: Strike is 3300")


def test_a_row_overrides_the_model_and_a_pair_overrides_both():
    rows = [["Strike", "Total min", "Vol"], [None, "none", 0.2], [35, "50%", None]]
    _, first, second = SWING_BOOK(CURVE, rows, WINTER | MODEL, "Vol", 0.6)
    model = MODEL | {"Vol": 0.6}
    assert first[1] == pytest.approx(SWING_PRICE(CURVE, WINTER, model, "Total min", None))
    changed = WINTER | {"Strike": 35, "Total min": 60000}
    assert second[1] == pytest.approx(SWING_PRICE(CURVE, changed, model))


def test_each_tree_is_built_once():
    contracts = [WINTER | {"Strike": 30 + n / 9, "Mean reversion": 7.1 + n % 3} for n in range(30)]

    def builds(rows):
        clear_trees()
        before = build_count()
        SWING_BOOK(CURVE, rows, MODEL)
        return build_count() - before

    assert builds(contracts) == 3 * builds(contracts[:1]) > 0


def test_batches_keep_each_tree_together():
    trees = np.random.default_rng(1).integers(0, 40, 300).astype(np.int32)
    trees[:60] = 7
    batches = batches_by_tree(trees, 20)
    order = np.concatenate(batches)
    assert sorted(order) == list(range(300))
    assert max(map(len, batches)) <= 20
    assert np.all(np.diff(trees[order]) >= 0)
    for tree in set(trees.tolist()) - {7}:
        assert sum(tree in trees[batch] for batch in batches) == 1


def test_a_run_beyond_the_limit_is_refused():
    with pytest.raises(InputError, match="limit of 5,000,000"):
        Book(read_inputs(20, None, None), (Row("a"),) * 10_000, (Row("b"),) * 501)


def test_an_expired_deal_is_worth_nothing_and_needs_no_curve_or_taken():
    past = {"Start": "2026-10-01", "End": "2027-07-14"}
    backwards = {"Start": "2027-10-01", "End": "2027-03-31"}
    deals = [WINTER | past, CAVERN | past, WINTER | backwards]
    _, swing, storage, mistyped = SWING_BOOK(CURVE, deals, MODEL)
    assert swing[1:] == storage[1:] == [0, 0, 0, 0, 0, "expired"]
    assert math.isnan(mistyped[1]) and "is before Start" in mistyped[6]
    with pytest.raises(InputError, match="is after End"):
        SWING_PRICE(CURVE, WINTER | past, MODEL)


def test_a_row_has_the_engines_warnings_as_its_status():
    behind = WINTER | {"Valuation date": "2028-03-22", "Taken": 65_000, "Vol": 0}
    _, row = SWING_BOOK(CURVE, [behind], MODEL)
    assert row[6].startswith("OK: ") and "5000" in row[6].replace(",", "")
    assert row[6] == SWING_CHECK(CURVE, behind, {"Rate": 0.03, "Mean reversion": 6})


def test_a_book_takes_indexed_long_term_and_nominated_deals():
    book = sheet("""
Name | Period | Price | MDQ | Oil curve | Yearly min | ToP payment | Nominations | Fixings
 | | EUR/MWh | MWh/d | | MWh | % |
Fixed | Q1-28 | 29 | 10 | | | | weekly
Hub | Q1-28 | TTF MA - 0.5 | 10 | none | | | | Jan-28=30
Oil | Q1-28 | 0.3 x Brent 303 + 4 | 10 | | | |
Long | Cal-28 | 40 | 10 | | 1000 | 10 |
""")
    model = MODEL | {"Vol": 0, "Rate": 0, "Index curve": "80 $/bbl", "Index vol": 0}
    model |= {"Valuation date": "2027-12-10", "Index fixings": "Q1-28=80"}
    rows = SWING_BOOK(30, book, model)[1:]
    assert [row[6].partition(":")[0] for row in rows] == ["OK"] * 4
    assert not any("no effect" in row[6] for row in rows)
    assert [row[1] for row in rows] == pytest.approx([910, 455, 1820, -4000], rel=1e-6)


def test_each_request_is_made_once(monkeypatch):
    made, request = [], Book.request
    monkeypatch.setattr(Book, "request", lambda book, n: made.append(n) or request(book, n))
    SWING_BOOK(CURVE, [WINTER, WINTER | {"Strike": 30}], MODEL)
    assert sorted(made) == [0, 1]


def test_deltas_are_per_1_on_the_curve_whatever_the_unit_of_a_row():
    curve = [["Month", "EUR/MWh"], ["Oct-27", 30]]
    swap = {"Delivery period": "Oct-27", "Strike": 29, "Daily min": "1 GWh", "Daily max": "1 GWh"}
    deals = [swap | {"Unit": unit} for unit in ("MWh", "GWh", "therm")]
    rows = SWING_BOOK(curve, deals, MODEL, "Rate", 0)[1:]
    assert [row[4] for row in rows] == pytest.approx([31_000] * 3)
