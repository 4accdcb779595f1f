"""Default prices of one quarter's contracts against a brute-force solver.

The solver shares nothing with the engine: an even grid with a hundred points to a deviation,
Gaussian weights, and every whole volume. A scale is the value of at-the-money calls on the
flexible volume.
"""

from datetime import date

import pytest

from support.tables import by_name
from swingxl import SWING_DECOMPOSE, SWING_GREEKS, SWING_PRICE

START, END = date(2027, 10, 1), date(2027, 12, 31)
CURVE = [[START, 30], [date(2027, 11, 1), 33], [date(2027, 12, 1), 35]]
QUARTER = {"Start": START, "End": END, "Valuation date": START, "Rate": 0.04}


def shape(*autumn):
    return [[multiplier] for multiplier in (*[1] * 9, *autumn)]


CASES = {
    "slow reversion and a vol shape": (
        {"Strike": 36, "Daily max": 1, "Total min": 20},
        {"Vol": 0.5, "Mean reversion": 0.3, "Vol shape": shape(0.7, 1.3, 0.7)},
        (59.05167, 178.5),
    ),
    "no reversion": (
        {"Strike": 33, "Daily max": 1, "Total min": 8, "Valuation date": date(2027, 8, 2)},
        {"Vol": 0.4, "Mean reversion": 0},
        (234.78493, 254.0),
    ),
    "a few rights in a spiky market": (
        {"Strike": 33, "Daily max": 2, "Total max": 7},
        {"Vol": 10, "Mean reversion": 300},
        (238.95757, 956.2),
    ),
    "a spot penalty after a closed last day, and a month with no vol": (
        {"Strike": 33, "Daily max": 1, "Total min": 30, "Total max": 50, "Right": "sell"}
        | {"Delivery days": "weekdays", "Holidays": [[END]]}
        | {"Shortfall penalty": 0.05, "Penalty basis": "spot"},
        {"Vol": 0.9, "Mean reversion": 6, "Vol shape": shape(0.7, 0, 1.3)},
        (145.01244, 123.9),
    ),
    "monthly limits, part-way through a month": (
        {"Strike": 33, "Daily max": 2, "Total min": 85, "Total max": 101}
        | {"Monthly min": 20, "Monthly max": 45, "Valuation date": date(2027, 11, 10)}
        | {"Taken": 41, "Taken this period": 11},
        {"Vol": 0.9, "Mean reversion": 6},
        (156.38018, 253.3),
    ),
    "a storage with fuel and a dated floor": (
        {"Capacity": 61, "Max injection": 3, "Max withdrawal": 5, "Inventory": 7}
        | {"Injection fuel": 0.015, "Withdrawal cost": 0.3}
        | {"Min inventory": [[START, 0], [date(2027, 11, 15), 40], [date(2027, 12, 1), 0]]},
        {"Vol": 3, "Mean reversion": 90},
        (1471.3935, 1305.5),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_the_price_is_within_its_error_estimate_and_that_within_the_tolerance(name):
    terms, model, (price, scale) = CASES[name]
    found = by_name(SWING_DECOMPOSE(CURVE, QUARTER | terms, model))
    assert abs(found["Price"] - price) <= found["Error estimate"] <= 1e-4 * scale


@pytest.mark.parametrize("strike", [60, 200])
def test_the_error_estimate_covers_the_tail_of_a_wide_spot(strike):
    terms = {"Start": date(2028, 10, 1), "Days": 45, "Strike": strike, "Daily max": 1}
    model = {"Valuation date": START, "Vol": 4.46, "Mean reversion": 10}
    found = by_name(SWING_DECOMPOSE(20, terms, model))
    assert abs(found["Price"] - found["Call strip"]) <= found["Error estimate"]


def test_vega_is_local_where_two_factors_nearly_cancel():
    terms = {"Days": 16, "Strike": 20, "Daily max": 1}
    model = {"Vol": 0.6, "Mean reversion": 0, "Vol 2": 0.5, "Mean reversion 2": 9}
    model |= {"Correlation": -1}
    low, high = (SWING_PRICE(20.2, terms, model, "Vol", vol) for vol in (0.597, 0.603))
    vega = next(row[1] for row in SWING_GREEKS(20.2, terms, model) if row[0] == "Vega")
    assert vega == pytest.approx((high - low) / 0.6, rel=0.002)
