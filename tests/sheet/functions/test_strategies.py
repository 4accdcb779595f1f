"""The two strategy functions as a sheet sees them."""

import math
from datetime import date, timedelta

import pytest

from support.reference import GAS, GAS_MODEL, WINTER
from support.tables import by_name
from swingxl import SWING_BACKTEST, SWING_DECOMPOSE, SWING_STRATEGIES, InputError

COLUMNS = ["Start", "End", "Spot", "Volume", "Cumulative"]
COLUMNS += ["Cash flow", "Intrinsic cash flow", "Hindsight cash flow"]
FRIDAY = date(2027, 1, 29)
WEEK = {"Start": FRIDAY, "End": FRIDAY + timedelta(4), "Strike": 20, "Daily max": 10}
MODEL = {"Valuation date": FRIDAY - timedelta(9), "Vol": 0.7, "Mean reversion": 4}
STORE = {"Start": FRIDAY, "End": WEEK["End"], "Capacity": 9, "Max injection": 9}
STORE |= {"Max withdrawal": 9}


def history(*prices, first=FRIDAY):
    return [[first + timedelta(k), x] for k, x in enumerate(prices) if x is not None]


def column(table, name):
    return [row[table[0].index(name)] for row in table[1:]]


def test_rolling_intrinsic_on_a_winter_is_that_of_an_independent_simulation():
    value, doubt, scale = 451_197.2, 434.2, 625_450
    table = SWING_STRATEGIES(GAS, WINTER, GAS_MODEL, "Paths", 1024)
    assert table[0] == ["Name", "Mean", "Standard error", "Deviation", "P5", "P50", "P95"]
    intrinsic, rolling, *optimal = table[1:]
    assert [row[0] for row in table[1:]] == [
        "Intrinsic",
        "Rolling intrinsic",
        "Optimal, unhedged",
        "Optimal, hedged once",
        "Optimal, delta hedged",
    ]
    parts = by_name(SWING_DECOMPOSE(GAS, WINTER, GAS_MODEL))
    assert intrinsic[1:] == pytest.approx([parts["Intrinsic"], 0, 0, *[parts["Intrinsic"]] * 3])
    assert abs(rolling[1] - value) < 3 * math.hypot(doubt, rolling[2]) + 1e-3 * scale
    assert all(abs(row[1] - parts["Price"]) < 3 * row[2] < 0.009 * scale for row in optimal)


def test_rebalance_and_bid_ask_are_read_with_their_units():
    curve, contract = [["Month", "Price (EUR/MWh)"], ["Jan-27", 21], ["Feb-27", 21]], WEEK
    daily, weekly = (
        SWING_STRATEGIES(curve, contract, MODEL, "Paths", 100, "Bid-ask", "40 ct/MWh", *pairs)
        for pairs in ((), ("Rebalance", "weekly"))
    )
    assert daily[1][1] == pytest.approx(50 * (1 - 0.2))
    assert daily[-1][1] < weekly[-1][1] < weekly[-3][1]
    with pytest.raises(InputError, match=r"Bid-ask is -0\.1"):
        SWING_STRATEGIES(curve, contract, MODEL, "Bid-ask", -0.1)


def test_a_backtest_by_month_of_a_swing_that_is_a_strip_of_calls():
    spots = history(23, 19, 22, 18, 25)
    table = SWING_BACKTEST(spots, 21, WEEK, MODEL)
    assert table[0] == COLUMNS
    assert [row[:2] for row in table[1:]] == [
        [FRIDAY, date(2027, 1, 31)],
        [date(2027, 2, 1), date(2027, 2, 2)],
    ]
    assert table[1][2:] == pytest.approx([64 / 3, 20, 20, 50, 40, 50])
    assert table[2][2:] == pytest.approx([21.5, 10, 30, 50, 30, 50])
    shown = SWING_BACKTEST(spots, 21, WEEK, MODEL, "Bucket", "day", "Show triggers", "yes")
    assert column(shown, "Trigger") == pytest.approx([20] * 5, abs=0.01)


def test_gaps_take_the_price_before_them_and_the_table_stops_with_the_history():
    table = SWING_BACKTEST(history(23, None, None, 18), 21, WEEK, MODEL, "Bucket", "day")
    assert column(table, "Spot") == [23, 23, 23, 18]
    *notes, last = column(table, "Note")
    assert notes == ["", *["No price; it took that of 2027-01-29."] * 2]
    assert last.startswith("The history stops on 2027-02-01, before End (2027-02-02)")
    table = SWING_BACKTEST(history(None, 23, None, 18), 21, WEEK, MODEL, "Bucket", "quarter")
    assert table[1][1:3] == [date(2027, 2, 1), (21 + 23 + 23 + 18) / 4]
    assert table[1][-1].startswith(
        "1 day before the history starts took the forward. 1 day with no price took the last one "
        "before, at most 1 day old."
    )


def test_a_storage_left_full_is_settled_on_the_next_days_spot():
    store = STORE | {"Final value": "spot", "Inventory": 9, "Withdrawal cost": 5}
    known, unknown = (SWING_BACKTEST(history(*[20] * 5, x), 20, store, MODEL) for x in (26, None))
    assert column(known, "Cumulative") == [9, 9]
    assert column(known, "Cash flow") == pytest.approx([0, 9 * 26])
    assert column(unknown, "Cash flow") == pytest.approx([0, 9 * 20])
    assert "spot of 2027-02-03 took the last price" in unknown[-1][-1]


def test_a_backtest_by_quote_settles_a_closed_end_in_the_last_open_days_row():
    contract = WEEK | {"End": "2027-01-31", "Delivery days": "weekdays", "Total min": 4}
    contract |= {"Shortfall penalty": 0.1, "Penalty basis": "spot"}
    table = SWING_BACKTEST(
        history(10, 11, 12, 13), history(21, 22, 23), contract, MODEL, "Bucket", "quote"
    )
    assert column(table, "End") == [FRIDAY]
    assert column(table, "Cash flow") == pytest.approx([-4 * 0.1 * 13])


def test_a_nomination_due_before_start_rests_on_the_spots_before_it():
    notice, first = WEEK | {"Notice": 1}, FRIDAY - timedelta(2)
    table = SWING_BACKTEST(history(21, 18, 30, first=first), 21, notice, MODEL, "Bucket", "day")
    assert column(table, "Volume") == [0]
    table = SWING_BACKTEST(history(30), 21, notice, MODEL, "Bucket", "day")
    assert column(table, "Volume") == [10]
    assert "made on the curve alone" in table[1][-1]


def test_spots_that_the_model_cannot_reach_are_still_acted_on():
    table = SWING_BACKTEST(history(20, 0.01, 900, 20, 20), 20, STORE, MODEL, "Bucket", "day")
    assert column(table, "Cumulative")[1:3] == [9, 0]


@pytest.mark.parametrize(
    ("spots", "curve", "contract", "message"),
    [
        (history(20, 21, first=date(2026, 1, 1)), 20, WEEK, "no price for a delivery day from"),
        (history(20, 21), 20, WEEK | {"Start": "2027-01-20"}, "no price until 2027-01-29"),
        (history(20, 21), 20, WEEK | {"Index": "month ahead"}, "Index cannot be backtested"),
        (
            [["Date", "Price (p/therm)"], *history(20, 21)],
            [["Month", "Price (EUR/MWh)"], ["Jan-27", 21], ["Feb-27", 21]],
            WEEK,
            "history is in p/therm, but the curve is in EUR/MWh",
        ),
    ],
)
def test_what_cannot_be_backtested_is_refused_by_name(spots, curve, contract, message):
    with pytest.raises(InputError, match=message):
        SWING_BACKTEST(spots, curve, contract, MODEL)


def test_a_deal_with_only_closed_days_left_has_no_strategies():
    weekend = WEEK | {"End": "2027-01-31", "Delivery days": "weekdays"}
    with pytest.raises(InputError, match="No delivery day is open"):
        SWING_STRATEGIES(20, weekend, MODEL, "Valuation date", "2027-01-30")


def test_an_undated_contract_cannot_be_backtested():
    contract, model = {"Days": 5, "Strike": 20, "Daily max": 1}, {"Vol": 1, "Mean reversion": 1}
    with pytest.raises(InputError, match="needs calendar dates"):
        SWING_BACKTEST(history(20, 21), 20, contract, model)
