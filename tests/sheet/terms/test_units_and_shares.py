"""Units and shares, wherever they stand, against figures worked by hand."""

from datetime import date

import pytest

from support.term_cases import rows_of
from swingcore import values_of
from swingxl import (
    SWING_BOOK,
    SWING_CHECK,
    SWING_FAIR_STRIKE,
    SWING_GREEKS,
    SWING_IMPLIED,
    SWING_LADDER,
    SWING_PRICE,
    SWING_TERMS,
    InputError,
)
from swingxl.reading.request import read_request

CALM = {"Valuation date": "2026-12-21", "Vol": 0, "Mean reversion": 4}
QUARTER = {"Delivery period": "Q1-27", "Strike": 33}
WEEK = {"Start": "2027-01-01", "End": "2027-01-07", "Capacity": 1000}
CHEAP_THEN_DEAR = [["2027-01-01", "2027-01-05", 10], ["2027-01-06", "2027-01-07", 20]]
IN_EUROS = [["Period", "Price (EUR/MWh)"], ["Q1-27", 34]]
BAND = {"Strike": 35, "DCQ": 100, "Max DCQ": "120%"}
THERM = 0.029307107017222  # MWh


@pytest.mark.parametrize(
    ("terms", "price"),
    [
        ({"Daily max": "25 MW", "Total max": "30 GWh"}, 30_000),
        ({"Daily max (kW)": 25_000}, 90 * 600),
        ({"Daily max": 600, "Total max (full load hours)": 1000}, 25_000),
        ({"Daily max": "1,000 therms/day"}, 90_000 * THERM),
        ({"Daily max": "360 GJ", "Strike": "3.2 ct/kWh"}, 90 * 100 * 2),
        ({"DCQ": 1000, "Max DCQ": "120%", "Min DCQ": "80%"}, 90 * 1200),
        ({"ACQ": 90_000, "Max DCQ (%)": 1.2, "Max ACQ": "110% of ACQ"}, 99_000),
        ({"Strike": 35, "Daily max": 1000, "ACQ": 10_000, "ToP": "80% of ACQ"}, -8000),
        ({"Strike": 35, "DCQ": 100, "Daily max": 120, "ToP": "80% of ACQ"}, -0.8 * 9000),
        (BAND | {"ToP": "85%"}, -0.85 * 9000),
        (BAND | {"ToP": "85%", "Max ACQ": "105% of ACQ"}, -0.85 * 9000),
        (BAND | {"Total min share": 0.85, "Max ACQ": "105%"}, -0.85 * 9000),
        (BAND | {"Strike": 33, "Max ACQ": "105%"}, 1.05 * 9000),
        (BAND | {"ToP": "85%", "Total max": 10_000}, -8500),
        (BAND | {"Yearly min": "85%", "Yearly max": "105%"}, -0.85 * 9000),
        ({"Strike": 35, "DCQ": 100, "ToP": "80%", "Max ACQ": "90%"}, -0.8 * 0.9 * 9000),
        ({"Strike": "33³", "Daily max": 1}, 90),
        ({"Strike": 35, "MDQ": 1, "ToP": 1, "Shortfall penalty": "1% of spot"}, -90 * 0.34),
        ({"Daily max": 2, "Unit": "GWh"}, 90 * 2000),
    ],
)
def test_a_swing_is_worth_its_volume_in_the_curves_unit_times_its_margin(terms, price):
    assert SWING_PRICE(IN_EUROS, QUARTER | terms, CALM) == pytest.approx(price)


TWO_YEARS = {"Delivery period": "Jan27-Dec28", "Strike": 33}
FALLING = {"Daily max": 100, "Yearly quantity": [["Year 1", 20_000], ["Year 2", 10_000]]}


@pytest.mark.parametrize(
    ("terms", "limits"),
    [
        (FALLING, [2000, 1000]),
        (FALLING | {"TCQ": 25_000}, [2000, 1000]),
        ({"DCQ": 100, "Max DCQ": "120%", "Yearly max": "110% of ACQ"}, [3650, 3660]),
        ({"DCQ": 100, "Yearly min": "80% of ACQ", "Total max": 70_000}, [3650, 3660]),
        ({"DCQ": 100}, [7310, 7310]),
    ],
)
def test_beside_yearly_terms_the_acq_of_a_month_or_period_is_its_years(terms, limits):
    def contract(*pairs):
        return read_request(34, TWO_YEARS | terms, CALM, pairs).problem.contract

    periods = contract("Period limits", [[x, None, "10% of ACQ"] for x in ("Q2-27", "Q2-28")])
    assert [row.maximum for row in periods.period_limits] == limits
    assert set(values_of(contract("Monthly max", "10% of ACQ").monthly_max)) == set(limits)


def test_a_share_of_tcq_is_of_the_whole_contract_even_for_a_year():
    for terms in ({"DCQ": 100}, FALLING | {"TCQ": 73_100}):
        request = read_request(34, TWO_YEARS | terms, CALM, ("Yearly max", "10% of TCQ"))
        assert request.problem.contract.yearly_max == 7310


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        (FALLING | {"Period limits": [["Win-27", None, "50% of ACQ"]]}, "its base changes"),
        ({"MDQ": 1, "Strike": "TTF MA", "Excess penalty": "5% of strike"}, "changes with the date"),
        ({"MDQ": 1, "Total max": "10⁶ therms"}, "not a number"),
        ({"MDQ": 1, "Total max": "10³ m³"}, "not a number"),
    ],
)
def test_what_has_no_one_value_is_refused(terms, message):
    with pytest.raises(InputError, match=message):
        read_request(34, TWO_YEARS | terms, CALM)


@pytest.mark.parametrize(
    ("block", "pair"),
    [
        ({"DCQ": 100, "Daily nominal": "50%", "Swing rights": 5}, {"Daily max": 150}),
        ({"MDQ": 100, "ACQ": 5000, "Monthly max": "40% of ACQ"}, {"Total max": 5500}),
    ],
)
def test_a_pair_that_sets_a_limit_leaves_the_base_of_other_shares(block, pair):
    apart = read_request(34, QUARTER | block, CALM, *pair.items())
    together = read_request(34, QUARTER | block | pair, CALM)
    assert apart.problem.contract == together.problem.contract


RATES = {"Max injection": 20, "Max withdrawal": 50}
STEP = {"Ratchet type": "step"}


@pytest.mark.parametrize(
    ("terms", "volume"),
    [
        ({"Injection rate (days)": 5, "Withdrawal rate (days)": 2}, 1000),
        ({"Injection": 200, "Withdrawal": 500, "Inventory": "50%", "End inventory": "50%"}, 500),
        ({"Ratchets": [["Inventory", "Discharge", "Charge"], [0, 50, 20], [1000, 50, 20]]}, 100),
        ({"Ratchets": [[0, -50, 20], [1000, -50, 20]]}, 100),
        ({"Ratchets": [["Inventory up to", "In", "Out"], [50, 20, 100], [1000, 5, 100]]}, 75),
        ({"Ratchets": [["From", "To", "In", "Out"], [0, 500, 20, 40], [500, None, 20, 50]]}, 80),
        ({"Ratchets": [["Stock (MWh)", "In (MWh/h)", "Out (MWh/h)"], [0, 2, 5]]}, 240),
        (RATES | STEP | {"Ratchets": [["Level", "Withdrawal factor"], [0, 0.8], [500, 1]]}, 80),
        (RATES | STEP | {"Ratchets (%)": [[0, 100, 80], [50, 100, 100]]}, 80),
        (RATES | {"Injection ratchets": [["up to 3%", "100%"], ["up to 100%", "25%"]]}, 60),
    ],
)
def test_a_storage_is_worth_what_it_can_move_times_the_spread(terms, volume):
    assert SWING_PRICE(CHEAP_THEN_DEAR, WEEK | terms, CALM) == pytest.approx(10 * volume)


def test_a_fill_target_and_a_final_value_reach_the_engine():
    terms = WEEK | {"Max injection": 200, "Max withdrawal": 500}
    falling = [[first, last, 30 - price] for first, last, price in CHEAP_THEN_DEAR]
    target = "Fill targets", [["2027-01-05", "90%"]]
    assert SWING_PRICE(falling, terms, CALM, *target) == pytest.approx(-900 * 10)
    assert SWING_PRICE(10, terms, CALM, "Final value", 12) == pytest.approx(1000 * 2)


def test_a_block_that_is_labelled_in_one_unit_keeps_it_and_is_warned():
    terms = QUARTER | {"Daily max (GWh)": 2, "Total max (GWh)": 100}
    assert SWING_PRICE(IN_EUROS, terms, CALM) == pytest.approx(100)
    assert SWING_LADDER(IN_EUROS, terms, CALM, "Total max", [50]) == pytest.approx([50])
    assert "set Unit to MWh" in SWING_CHECK(IN_EUROS, terms, CALM)
    assert SWING_PRICE(IN_EUROS, terms, CALM, "Unit", "MWh") == pytest.approx(100_000)


def test_a_strike_that_is_overridden_still_says_what_prices_are_per():
    terms = QUARTER | {"Strike": "33 EUR/MWh", "Daily min": "1 GWh", "Daily max": "1 GWh"}
    assert SWING_FAIR_STRIKE(34, terms, CALM, "Premium", 90_000) == pytest.approx(33)


def test_a_penalty_that_is_a_share_of_the_strike_is_not_held_still_in_silence():
    """Only 90 of the 100 can be taken, so the price is 90 × (34 − K) − 10 × 10% × K."""
    terms = QUARTER | {"Daily min": 1, "Daily max": 1, "Total min": 100}
    terms["Shortfall penalty"] = "10% of contract price"
    with pytest.raises(InputError, match=r"Shortfall penalty is a share.*SWING_IMPLIED"):
        SWING_FAIR_STRIKE(34, terms, CALM)
    assert SWING_IMPLIED(34, terms, CALM, "Strike") == pytest.approx(90 * 34 / 91)
    rows = {name: rest for name, *rest in SWING_GREEKS(34, terms, CALM)}
    assert rows["Strike"] == [pytest.approx(-90), "per 1, with the penalties held"]


def test_a_ladder_over_a_converted_term_must_say_its_unit():
    terms = QUARTER | {"Daily max": "25 MW"}
    with pytest.raises(InputError, match=r'as in "Daily max \(MW\)"'):
        SWING_LADDER(34, terms, CALM, "Daily max", [10, 20])
    assert SWING_LADDER(34, terms, CALM, "Daily max (MW)", [10]) == pytest.approx([90 * 240])


def test_a_book_takes_a_row_of_units_under_its_header():
    book = [
        ["Name", "Strike", "Daily max", "Total max"],
        [None, "EUR/MWh", "MW", "GWh"],
        ["A", 33, 25, 30],
        ["B", 33, 25, "50%"],
    ]
    rows = SWING_BOOK(34, book, CALM | {"Delivery period": "Q1-27"})[1:]
    assert [row[1] for row in rows] == pytest.approx([30_000, 27_000])
    assert [row[-1] for row in rows] == ["OK", "OK"]


def test_the_terms_are_shown_with_their_units_and_their_origins():
    block = [*rows_of(QUARTER), ["DCQ", 25, "MW"], ["Daily min", "Jan-27=10%; Feb-27=0"]]
    header, *rows = SWING_TERMS(IN_EUROS, block, CALM, "Total max", "30 GWh")
    shown = {label: rest for label, *rest in rows}
    assert header == ["Term", "Value", "Unit", "Read from"]
    assert shown["End"] == [date(2027, 3, 31), "date", "contract row 1: Delivery period | Q1-27"]
    assert shown["Strike"] == [33, "EUR/MWh", "contract row 2: Strike | 33"]
    assert shown["Daily max"] == [600, "MWh a day", "contract row 3: DCQ | 25 | MW"]
    assert shown["  from 2027-01-01"] == [60, "MWh a day", ""]
    assert shown["Total max"] == [30_000, "MWh", "pair 1: Total max | 30 GWh"]
    assert shown["Right"] == ["buy", "", "default"]
    assert "Capacity" not in shown


def test_plain_numbers_are_shown_in_the_curves_unit():
    shown = {x[0]: x[1:3] for x in SWING_TERMS(IN_EUROS, QUARTER | {"Daily max": 5}, CALM)}
    assert (shown["Strike"], shown["Daily max"]) == ([33, "EUR/MWh"], [5, "MWh a day"])


def test_an_index_on_its_own_curve_is_shown_in_its_own_unit():
    terms = QUARTER | {"Strike": "0.4 x Brent 303", "Daily max": 1, "Index vol": 0.3}
    terms |= {"Index curve": [["Period", "Brent ($/bbl)"], ["Dec-26", 80]]}
    terms |= {"Index fixings": [["Q1-27", 79]]}
    shown = {label: rest[:2] for label, *rest in SWING_TERMS(IN_EUROS, terms, CALM)}
    assert shown["Index"] == ["3-0-3", ""]
    assert shown["Strike"] == [0, "EUR/MWh"]
    assert shown["  2026-12-21 to 2026-12-31"] == [80, "$/bbl"]
    assert shown["  2027-01-01 to 2027-03-31"] == [79, "$/bbl"]


@pytest.mark.parametrize(
    ("terms", "margin"),
    [
        ({"Strike": "TTF MA - 0.1 ct/kWh", "Index fixings": "Jan-27=3.4 ct/kWh"}, 1),
        ({"Strike": "0.4 x Brent 101 + 1", "Index curve": 75, "Index fixings": "Jan-27=75"}, 3),
    ],
)
def test_an_indexed_deal_is_worth_the_same_in_any_unit_of_volume(terms, margin):
    terms = QUARTER | terms | {"Daily max": "2 GWh", "Index vol": 0}
    for unit in ("MWh", "GWh"):
        price = SWING_PRICE(IN_EUROS, terms, CALM, "Unit", unit)
        assert price == pytest.approx(90 * 2000 * margin)
