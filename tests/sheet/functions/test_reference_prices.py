"""Prices and risk at default settings against independent figures."""

import pytest

from support.reference import CASES, GAS_YEAR_DELTAS, GAS_YEAR_GREEKS, ONE_FACTOR
from support.tables import by_name
from swingxl import SWING_CHECK, SWING_DECOMPOSE, SWING_DELTAS, SWING_GREEKS, SWING_PRICE


@pytest.mark.parametrize("name", CASES)
def test_a_reference_price_is_within_tolerance_and_within_its_own_error_estimate(name):
    case = CASES[name]
    found = by_name(SWING_DECOMPOSE(*case.inputs))
    assert found["Price"] == SWING_PRICE(*case.inputs)
    assert found["Price"] == pytest.approx(case.price, abs=case.tolerance)
    # The figures are given to four decimals.
    assert abs(found["Price"] - case.price) - 5e-5 <= found["Error estimate"] <= case.tolerance
    parts = found["Swap"] + found["Multiplier"] * found["Normalized price"]
    assert parts == pytest.approx(found["Price"], rel=1e-12)
    assert SWING_CHECK(*case.inputs) == "OK"


@pytest.mark.parametrize(("strike", "printed"), [(5, 32760), (10, 21844), (15, 11381), (20, 3966)])
def test_the_papers_call_strips(strike, printed):
    contract = {"Days": 364, "Strike": strike, "Daily max": 6}
    found = by_name(SWING_DECOMPOSE(20, contract, ONE_FACTOR))
    assert round(found["Call strip"]) == printed
    assert found["Price"] == pytest.approx(found["Call strip"], abs=1e-4 * 3965.5)


def test_the_gas_year_is_decomposed_as_in_the_paper():
    found = by_name(SWING_DECOMPOSE(*CASES["gas year"].inputs))
    assert found["Multiplier"] == 1200 - 400
    assert found["Normalized min"] == (264_400 - 366 * 400) / 800
    assert found["Normalized max"] == (328_000 - 366 * 400) / 800
    assert found["Intrinsic"] == pytest.approx(CASES["gas year, no volatility"].price, rel=1e-8)
    assert found["Extrinsic"] == found["Price"] - found["Intrinsic"]


def test_the_gas_years_risk_is_within_half_a_per_cent():
    inputs = CASES["gas year"].inputs
    assert [row[2] for row in SWING_DELTAS(*inputs)[1:]] == pytest.approx(GAS_YEAR_DELTAS, rel=5e-3)
    greeks = by_name(SWING_GREEKS(*inputs))
    assert {name: greeks[name] for name in GAS_YEAR_GREEKS} == pytest.approx(
        GAS_YEAR_GREEKS, rel=5e-3
    )


def test_the_published_intrinsic_value_of_a_storage():
    """The example in the README of cmdty/storage."""
    curve = [["2019-09-15", "2019-09-22", 56.6], ["2019-09-23", "2019-09-30", 144.41]]
    storage = {
        "Start": "2019-09-01",
        "End": "2019-09-30",
        "Capacity": 1100.74,
        "Inventory": 50,
        "Max injection": 5.26,
        "Max withdrawal": 14.74,
        "Injection cost": 0.48,
        "Withdrawal cost": 0.74,
    }
    model = {"Valuation date": "2019-09-15", "Vol": 0, "Mean reversion": 0}
    assert SWING_PRICE(curve, storage, model) == pytest.approx(10_827.21, rel=1e-4)
