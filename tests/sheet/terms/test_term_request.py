from datetime import date

import pytest

from support.term_cases import CAVERN, CURVE, MODEL, PAPER, PAPER_MODEL, WINTER, rows_of
from swingcore import Factor, Model, Settings, Storage, Swing
from swingxl import InputError
from swingxl.functions.curve import SWING_CURVE
from swingxl.reading.request import read_inputs, read_request

DATES = {"start": date(2027, 10, 1), "end": date(2028, 3, 31)}
TWO_FACTORS = {"Vol 2": 1.11, "Mean reversion 2": 5.4, "Correlation": -0.11}


def request(changes, contract=WINTER):
    return read_request(33, contract | changes, MODEL)


def test_terms_reach_the_engine_as_they_were_written():
    changes = {"Right": "put", "Payment day": 20, "Method": "Voronoi", "Grid": 50.0, "Premium": 7}
    found = request(changes | TWO_FACTORS | {"Vol slope 2": 0.1, "Bucket": "Quarterly"})
    volumes = {"daily_max": 1000, "total_min": 80000, "total_max": 120000}
    assert found.problem.contract == Swing(
        **DATES, **volumes, strike=33, right="sell", payment_day=20
    )
    assert found.problem.model == Model(
        (Factor(0.9, 6), Factor(1.11, 5.4, slope=0.1)), ((1, -0.11), (-0.11, 1))
    )
    assert found.problem.settings == Settings(method="voronoi", grid=50)
    market = found.problem.market
    assert (market.valuation_date, market.rate) == (date(2027, 7, 15), 0.03)
    assert (found.dated, found.bucket, found.premium) == (True, "quarter", 7)


def test_capacity_makes_a_storage():
    assert request({"Injection fuel": "1%"}, CAVERN).problem.contract == Storage(
        **DATES, capacity=600000, max_injection=5000, max_withdrawal=10000, injection_fuel=0.01
    )


def test_an_undated_contract_starts_today_and_numbers_its_days():
    found = read_request(20, PAPER, PAPER_MODEL)
    contract = found.problem.contract
    assert not found.dated
    assert found.problem.market.valuation_date == contract.start
    assert found.day_label(contract.end) == 363


def test_an_override_may_supply_a_missing_term_and_leaves_the_rest_alone():
    inputs = read_inputs(CURVE, WINTER, MODEL, ("Strike", None))
    assert inputs.override("K", 31).request().problem.contract.strike == 31
    with pytest.raises(InputError, match="Strike is missing"):
        inputs.request()


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"End": None}, "End is missing"),
        ({"Strike": None, "Daily max": None}, "Strike and Daily max are missing"),
        ({"End": "2207-03-31"}, "limit of 30 years"),
        ({"Days": 100}, "is 183 days"),
        ({"Grid": 1e9}, "Grid is 1,000,000,000"),
        ({"Capacity": 5}, "one kind of contract"),
        ({"Inventory": 5}, "one kind of contract"),
        ({"Total min": 0.85}, "label it Total min share"),
        ({"Total min share": 0.85}, "both given"),
        ({"Total min": None, "Total min share": 85}, "such as 85%"),
        ({"Shortfall penalty": "10%"}, "Penalty basis"),
        ({"Vol 2": 0.3}, "Mean reversion 2 is missing"),
        ({"Vol 2": 70, "Mean reversion 2": 1}, "enter 70% or 0.7"),
        ({"Vol 3": 0.3, "Mean reversion 3": 1}, "without a gap"),
        ({"Correlation": 0.3}, "no factor 2"),
        ({"Strike": [["2027-10-01", "2027-12-31", 30]]}, "ends on 2027-12-31"),
        ({"Total min": None, "Total min (per month)": 8000}, "use Monthly min"),
        ({"Vol 2 (daily)": 0.04}, "per year"),
        ({"Mean reversion 2": "30 days"}, "use Half life"),
        ({"Curve shift": -40}, "price for 2027-10-01 is -7"),
    ],
)
def test_terms_that_do_not_fit_together_are_refused(changes, message):
    with pytest.raises(InputError, match=message):
        request(changes)


@pytest.mark.parametrize(
    "changes", [{"Monthly max": 9}, {"Delivery days": "weekdays"}, {"Strike": "Oct-27=5"}]
)
def test_an_undated_contract_has_no_calendar_terms(changes):
    with pytest.raises(InputError, match="needs calendar dates"):
        read_request(20, PAPER | changes, PAPER_MODEL)


@pytest.mark.parametrize(
    ("contract", "model"),
    [
        (PAPER | {"Strike": 5}, PAPER_MODEL | TWO_FACTORS),
        (PAPER | {"Shortfall penalty": 0.1, "Penalty basis": "spot"}, PAPER_MODEL),
        (WINTER | {"Monthly min": 8000, "Strike": "Oct-27=19; Jan-28=21"}, MODEL),
        (WINTER | {"Start": "2028-04-30", "End": "2028-09-30"}, MODEL),
        (WINTER | {"Strike": [["2027-10-01", 19], [date(2027, 11, 27), 21]]}, MODEL),
        (WINTER, MODEL | {"Vol": 10, "Mean reversion": 300}),
        (WINTER | {"ACQ (MWh/year)": 120000, "Daily min (MWh/day)": 0}, MODEL),
        (CAVERN | {"Injection cost": 0.02}, MODEL | {"Vol": 0}),
    ],
)
def test_ordinary_terms_raise_no_warning(contract, model):
    assert read_request(20, contract, model).status == "OK"


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"Strike": 3300}, "same unit"),
        ({"End": "2028-03-01"}, "that day is delivered"),
        ({"End": "2028-03-15 06:00"}, "the morning of 2028-03-15"),
        ({"Start": "2027-09-27", "End": "2027-11-28"}, "typed Sep-27 and Nov-28"),
        ({"End": None, "End (exclusive)": "2028-03-31"}, '"exclusive"'),
        ({"Total min": 85}, "far below Daily max"),
        ({"Total min": None, "Total min (GWh)": 800, "Daily min (MWh)": 1}, "converted to MWh"),
        ({"Total max": None, "ACQ": 120000, "End": "2030-09-30"}, "whole contract"),
        ({"Daily min (MW)": 10}, "Daily max has no unit"),
        ({"Daily min": [[40000, 46661], [45000, 46753]]}, "years outside"),
        ({"Daily min": [[40000, 50000]]}, "years outside"),
        ({"Strike": [["2027-09-30", 32], ["2027-10-31", 34]]}, "only month ends"),
        ({"Excess penalty": 0}, "removes Total max"),
        ({"Total max": None, "Excess penalty": 2}, "no effect"),
        ({"Holidays": ["2025-12-25"]}, "None of the Holidays"),
        ({"Vol 2": 9, "Mean reversion 2": 1}, "enter 0.09"),
        ({"Curve scale": 110}, "multiplies prices by 110"),
        ({"Transitions": "exact"}, "unless Method is voronoi"),
    ],
)
def test_terms_that_are_probably_not_meant_raise_a_warning(changes, warning):
    status = request(changes).status
    assert status.startswith("OK: ")
    assert warning in status


@pytest.mark.parametrize(("rights", "is_warned"), [(2, True), (14, False)])
def test_rights_that_seem_to_count_weeks_raise_a_warning(rights, is_warned):
    terms = {"Total min": None, "Swing rights": rights, "Nomination period": "week"}
    assert ("one week uses about 7" in request(terms).status) == is_warned


@pytest.mark.parametrize(
    ("start", "bank", "is_warned"),
    [("2026-07-15", None, True), ("2026-07-15", 0, False), ("2027-07-15", None, False)],
)
def test_a_bank_that_is_not_given_after_the_first_year_raises_a_warning(start, bank, is_warned):
    terms = {"Start": start, "End": "2029-07-14", "Yearly min": 9000, "Shortfall payment": 1}
    found = request(terms | {"Make-up": "yes", "Make-up bank": bank}, {"K": 33, "MDQ": 100})
    assert ("no Make-up bank" in found.status) == is_warned


@pytest.mark.parametrize("value", [100, None])
def test_a_number_in_the_notes_is_not_read_but_raises_a_warning(value):
    inputs = read_inputs(33, [*rows_of(WINTER), ["Daily min", value, 400]], MODEL)
    assert inputs.request().problem.contract.daily_min == (value or 0)
    assert "Daily min has 400 in the notes" in inputs.request().status
    assert inputs.override("Daily min", 5).request().status == "OK"


def test_the_curve_is_shown_for_each_open_day_still_to_come():
    pairs = "Valuation date", "2027-12-30", "Delivery days", "weekdays", "End", "2028-01-04"
    assert SWING_CURVE(CURVE, WINTER, MODEL, *pairs, "Curve scale", 2, "Curve shift", 1) == [
        ["Date", "Price"],
        [date(2027, 12, 30), 69],
        [date(2027, 12, 31), 69],
        [date(2028, 1, 3), 71.4],
        [date(2028, 1, 4), 71.4],
    ]


def test_the_curve_of_an_undated_contract_is_shown_by_day_number():
    shown = SWING_CURVE([20, 21], PAPER | {"Days": 2}, PAPER_MODEL)
    assert shown == [["Day", "Price"], [0, 20], [1, 21]]


@pytest.mark.parametrize("days", [("2027-10-10", "2027-10-20"), ("2027-10-21", "2027-10-31")])
def test_an_index_needs_the_whole_month_which_a_price_for_each_day_does_not_give(days):
    terms = {"Delivery period": [list(days)], "Strike": "TTF MA", "Daily max": 1}
    with pytest.raises(InputError, match=r"whole months.*no price for 2027-10-01"):
        read_request([30.0] * 11, terms, MODEL)


@pytest.mark.parametrize("gap", ["; ", "\n"])
def test_an_index_curve_may_stand_in_one_cell(gap):
    pairs = "Strike", "0.4 x Brent 101", "Index vol", 0.3, "Index curve", f"Q3-27=77{gap}Win-27=76"
    assert set(read_request(CURVE, WINTER, MODEL, pairs).index_reading.prices) == {77, 76}


def test_an_index_curve_that_is_only_its_header_is_not_given():
    pairs = "Index curve", [["Month", "Price"], [None, None]], "Strike", "TTF MA"
    assert not read_request(CURVE, WINTER, MODEL, pairs).problem.contract.index.own_curve
