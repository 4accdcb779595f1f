"""Hedges, nominations and the other functions, on indexed contracts."""

from datetime import date, timedelta

import pytest

import swingxl as xl
from support.indexed import GAS, MODEL, OIL, OIL_FORMULA, OIL_MODEL, SHORT, month, strip
from support.tables import by_name

PLAIN = SHORT | MODEL
UNDER_WAY = PLAIN | {"Valuation date": date(2027, 10, 18), "Taken": 8000}
UNDER_WAY |= {"Index fixings": [[month(0), 29.0], [month(1), 33.0]]}
ON_OIL = PLAIN | OIL_FORMULA | OIL_MODEL | {"Index": "2-0-1"}
COLLAR = {"Strike floor": 29, "Strike cap": 34, "Daily min": 200}
SPIKES = {"Spike rate": 8, "Spike size": 0.3, "Spike reversion": 40, "Grid": 400}
BANKS = {"Yearly min": 240_000, "Shortfall payment": 0.5, "Total min": None, "Total max": None}
# A shortfall is paid for at October's index, which is not yet fixed, and recovered at November's.
YEAR_END = {"Start": date(2026, 11, 1), "Valuation date": date(2027, 9, 10), "Daily max": 400}
YEAR_END |= {"Yearly min": 100_000, "Taken this year": 82_000, "Shortfall payment": 0.2}
YEAR_END |= {"Make-up": "yes", "Index fixings": [[month(-1), 29.0], [month(0), 30.0]]}


def moved(curve, start, by):
    return [[day, price + by * (start in (None, day))] for day, price in curve]


@pytest.mark.parametrize(
    "terms",
    [
        UNDER_WAY,
        PLAIN | COLLAR | {"Right": "sell", "Notice": 1, "Nomination period": "week"},
        PLAIN | {"Start": date(2027, 10, 11), "Delivery days": "weekdays", "Total min": 20_000},
        PLAIN | SPIKES | {"Index": "first of month"},
        PLAIN | BANKS,
        ON_OIL,
    ],
)
def test_deltas_agree_with_bumps(terms):
    table = xl.SWING_DELTAS(GAS, terms, None)[1:]
    for start, _, delta, _ in table:
        curves = (moved(GAS, start.replace(day=1), by) for by in (0.02, -0.02))
        up, down = (xl.SWING_PRICE(curve, terms, None) for curve in curves)
        assert delta == pytest.approx((up - down) / 0.04, abs=3e-3 * max(abs(x[2]) for x in table))
    assert len(table) == 2


def test_deltas_to_the_index_curve_are_on_the_months_that_it_fixes_in():
    table = xl.SWING_DELTAS(GAS, ON_OIL, None, "Delta to", "index")[1:]
    assert [row[0].month for row in table] == [8, 9, 10]
    for start, _, delta, hedge in table:
        curves = (moved(OIL, start.replace(day=1), by) for by in (0.05, -0.05))
        up, down = (xl.SWING_PRICE(GAS, ON_OIL, None, "Index curve", curve) for curve in curves)
        assert delta == pytest.approx((up - down) / 0.1, rel=2e-3) and hedge > -delta > 0
    curve = xl.SWING_CURVE(GAS, ON_OIL, None, "Delta to", "index")
    assert curve[1] == [date(2027, 8, 2), 75.8] and curve[-1] == [date(2027, 10, 29), 75.2]
    with pytest.raises(xl.InputError, match="no Index curve"):
        xl.SWING_DELTAS(GAS, PLAIN, None, "Delta to", "index")


@pytest.mark.parametrize("shape", ["flat", "smooth"])
def test_a_quote_that_only_the_index_averages_has_its_delta(shape):
    terms = PLAIN | {"Index": "quarter ahead", "Valuation date": date(2027, 6, 1)}
    terms |= {"Curve shape": shape}
    deltas = {x[0]: x[2] for x in xl.SWING_DELTAS(GAS, terms, None, "Bucket", "quote")}
    up, down = (xl.SWING_PRICE(moved(GAS, month(2), by), terms, None) for by in (0.02, -0.02))
    assert deltas[month(2)] == pytest.approx((up - down) / 0.04, rel=3e-3)


def test_a_months_hedge_builds_up_as_its_index_fixes():
    firm = UNDER_WAY | {"Start": month(1), "Daily min": 1000, "Rate": 0}
    firm |= {"Taken": None, "Total min": None, "Total max": None}
    for day, fixed in ((1, 0), (18, 11), (30, 21)):
        hedge = xl.SWING_DELTAS(GAS, firm, None, "Valuation date", date(2027, 10, day))[1][3]
        assert hedge == pytest.approx(-30_000 * fixed / 21, abs=1e-6)


def test_greeks_agree_with_bumps_under_a_collar():
    terms = PLAIN | COLLAR
    greeks = by_name(xl.SWING_GREEKS(GAS, terms, None))
    for name, label, value, bump, unit in (
        ("Delta", "Curve shift", 0, 0.1, 1),
        ("Vega", "Vol", 0.9, 0.01, 0.01),
        ("Strike", "Strike", 0, 0.05, 1),
    ):
        up, down = (xl.SWING_PRICE(GAS, terms, None, label, value + x) for x in (bump, -bump))
        assert greeks[name] == pytest.approx(unit * (up - down) / (2 * bump), rel=1e-2)
    up, still, down = (xl.SWING_PRICE(GAS, terms, None, "Curve shift", x) for x in (1, 0, -1))
    assert greeks["Gamma"] == pytest.approx(up - 2 * still + down, rel=2e-2)


def test_theta_takes_todays_fixing_from_the_curve():
    terms = UNDER_WAY | {"Start": date(2027, 10, 25), "Taken": None, "Total min": 15_000}
    fixings = [[month(0), 29.0], [month(1), (11 * 33.0 + 32.4) / 12]]
    later = {"Valuation date": terms["Valuation date"] + timedelta(1), "Index fixings": fixings}
    change = xl.SWING_PRICE(GAS, terms | later, None) - xl.SWING_PRICE(GAS, terms, None)
    assert by_name(xl.SWING_GREEKS(GAS, terms, None))["Theta"] == pytest.approx(change, rel=2e-2)


@pytest.mark.parametrize("terms", [PLAIN, PLAIN | {"Strike cap": 36}, ON_OIL | {"Right": "sell"}])
def test_the_fair_strike_is_the_adder(terms):
    adder = xl.SWING_FAIR_STRIKE(GAS, terms, None, "Premium", 20_000)
    assert xl.SWING_PRICE(GAS, terms, None, "Strike", adder) == pytest.approx(20_000, rel=1e-6)


def test_no_adder_lifts_the_strike_past_its_cap():
    with pytest.raises(xl.InputError, match="Even at Strike cap on every day"):
        xl.SWING_FAIR_STRIKE(GAS, PLAIN | {"Strike cap": 31}, None)


def test_with_no_limits_the_trigger_is_the_strike_as_it_stands():
    free = UNDER_WAY | {"Total min": None, "Total max": None, "Taken": None, "Strike": 0.25}
    nomination = by_name(xl.SWING_NOMINATE(GAS, free, None))
    assert nomination["Volume"] == 1000 and nomination["Trigger price"] == pytest.approx(29.25)
    triggers = by_name(xl.SWING_TRIGGERS(GAS, free, None, [0]))
    assert triggers[date(2027, 10, 29)] == pytest.approx(29.25)
    for day in (1, 30):
        expected = 0.25 + (11 * 33.0 + 10 * 32.4) / 21
        assert triggers[date(2027, 11, day)] == pytest.approx(expected, rel=1e-6)


def test_the_swap_and_the_intrinsic_value_are_at_the_expected_strikes():
    terms = PLAIN | {"Strike cap": 32, "Daily min": 200}
    header, *strikes = xl.SWING_STRIKES(GAS, terms, None)
    november = dict(zip(header, strikes[1], strict=True))
    assert (november["First fixing"], november["Last fixing"]) == (month(0), date(2027, 10, 29))
    assert november["Index"] == pytest.approx(32.4) and 29 < november["Strike"] < 31
    fixed = terms | {"Index": None, "Strike cap": None, "Strike": [[x[0], x[6]] for x in strikes]}
    found, typed = (by_name(xl.SWING_DECOMPOSE(GAS, x, None)) for x in (terms, fixed))
    assert [found["Swap"], found["Intrinsic"]] == pytest.approx([typed["Swap"], typed["Intrinsic"]])
    options, scale = strip(GAS, terms | {"Daily max": 800})
    assert found["Call strip"] - found["Swap"] == pytest.approx(options, abs=1e-3 * scale)


def test_the_estimate_covers_a_month_that_is_nominated_as_its_index_fixes():
    """The spread is then all in the last three days' moves, on a few of Hermite's nodes."""
    terms = PLAIN | {"Index": "first of month", "Nomination period": "month", "Notice": 1}
    found = by_name(xl.SWING_DECOMPOSE(GAS, terms, None))
    _, lower, error = xl.SWING_VALIDATE(GAS, terms, None, "Paths", 2500)[2]
    assert abs(found["Price"] - lower) < 0.01 * lower + 2 * error
    assert abs(found["Price"] - lower) < found["Error estimate"] < 0.03 * lower


def test_the_surface_and_a_book_give_the_same_prices():
    price = xl.SWING_PRICE(GAS, PLAIN, None)
    assert xl.SWING_SURFACE(GAS, PLAIN, None, [25_000], [40_000])[0][0] == pytest.approx(price)
    header, row, *_ = xl.SWING_BOOK(GAS, [["Name", *SHORT], ["One", *SHORT.values()]], MODEL)
    found, deltas = dict(zip(header, row, strict=True)), xl.SWING_DELTAS(GAS, PLAIN, None)[1:]
    assert [found["Price"], found["Delta"]] == pytest.approx([price, sum(x[2] for x in deltas)])


@pytest.mark.parametrize(
    "terms",
    [UNDER_WAY | COLLAR, ON_OIL | {"Index": "3-0-1"}, UNDER_WAY | SPIKES, PLAIN | BANKS | YEAR_END],
)
def test_the_price_lies_between_close_bounds_from_the_true_averages(terms):
    terms = terms | {"Paths": 500}
    table = xl.SWING_VALIDATE(GAS, terms, None)
    (_, price, _), (_, lower, low_error), (_, upper, high_error) = table[1:4]
    allowed = by_name(xl.SWING_DECOMPOSE(GAS, terms, None))["Error estimate"]
    assert lower - 3 * low_error - allowed < price < upper + 3 * high_error + allowed
    assert upper - lower < 0.01 * price + 3 * high_error and max(allowed, low_error) < 0.01 * price
