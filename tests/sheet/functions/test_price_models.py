"""Spikes and the seasonal and long-term factors, through the worksheet functions."""

import math
from datetime import date, timedelta

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import swingxl as xl
from support.reference import CAVERN, GAS, GAS_MODEL, HUB, HUB_MODEL, WINTER, monthly
from support.spikes import (
    SHARP,
    TEN_RIGHTS,
    TEN_RIGHTS_PRICE,
    factor_chain,
    jump_calls,
    spike_chain,
    spikes,
    storage_value,
)
from support.tables import by_name

SPIKES = spikes(8, 0.3, 90)
MODEL = {"Valuation date": "2027-09-21", "Vol": 0.9, "Mean reversion": 6}
DAYS = {"Start": "2027-10-01", "End": "2027-10-20"}
STRIP = DAYS | {"Strike": 21, "Daily max": 1}
SWING = STRIP | {"Total min": 4, "Total max": 8}
STORAGE = DAYS | {"Capacity": 4, "Max injection": 1, "Max withdrawal": 2}
MODELS = {
    "spikes": SPIKES,
    "spikes alone": SPIKES | {"Vol": 0},
    "spikes that never fade": spikes(3, 0.2, 0),
    "spikes with no variance": spikes(2, 0.9, 100),
    "spikes and two factors": SPIKES | {"Vol 2": 0.3, "Mean reversion 2": 0.2, "Correlation": 0.3},
    "seasonal and long-term": {"Seasonal vol": 0.4, "Long-term vol": 0.3},
    "dated shape": SPIKES | {"Vol shape": [["2027-10-01", 0.8], ["2027-10-11", 1.4]]},
}


def fourier_strip(terms, first=10, days=20, strike=21.0, notice=0):
    """Calls on a flat curve at 20, from the log forward's characteristic function."""
    vol, speed = terms["Vol"], terms["Mean reversion"]
    rate, size, fading = (terms.get(label, 0) for label in SPIKES)
    years, wait = (first + np.arange(days) - notice) / 365, notice / 365
    variance = vol**2 * math.exp(-2 * speed * wait) * -np.expm1(-2 * speed * years) / (2 * speed)
    since = (date.fromisoformat(terms["Valuation date"]) - date(2027, 2, 1)).days
    season = np.cos(2 * np.pi * (since + first + np.arange(days)) / 365.25)
    slow = terms.get("Long-term vol", 0) ** 2 + (terms.get("Seasonal vol", 0) * season / 2) ** 2
    variance += slow * years

    def jumps(u):
        scaled = u * size * math.exp(-fading * wait)
        return rate and rate / fading * np.log(
            (1 - scaled * np.exp(-fading * years)) / (1 - scaled)
        )

    def integrand(v):
        u = 0.5 + 1j * v
        logs = u * (u - 1) * variance / 2 + jumps(u) - u * jumps(1)
        return np.exp(logs + 1j * v * math.log(20 / strike)).real.sum() / (v * v + 0.25)

    return 20 * days - math.sqrt(20 * strike) / math.pi * quad(integrand, 0, 150, limit=200)[0]


@pytest.mark.parametrize(
    ("inputs", "price", "doubt", "scale"),
    [
        ((20, TEN_RIGHTS, SHARP), TEN_RIGHTS_PRICE, 0.001, 133.2),
        ((20, TEN_RIGHTS | {"Strike": 40, "Total max": 3}, SHARP), 2.5074, 0.0014, 133.2),
        ((GAS, WINTER, GAS_MODEL | SPIKES), 507_087.7697, 0.1444, 625_450),
    ],
    ids=["ten rights", "far strike", "winter"],
)
def test_a_brute_force_price_with_spikes_is_within_the_error_estimate(inputs, price, doubt, scale):
    found = by_name(xl.SWING_DECOMPOSE(*inputs))
    error = abs(found["Price"] - price) - 3 * doubt
    assert error <= found["Error estimate"] <= min(1e-3 * scale, 0.02 * price)
    assert error <= 0.01 * price


@pytest.mark.parametrize(
    ("changes", "price"),
    [
        ({}, 884_425.4323),
        ({"Long-term vol": 0.3, "Injection cost": 0, "Withdrawal cost": 0}, 917_016.6529),
    ],
)
def test_a_storage_with_a_seasonal_factor_matches_brute_force(changes, price):
    model = HUB_MODEL | {"Vol": 0.85, "Mean reversion": 60, "Seasonal vol": 0.3}
    found = xl.SWING_PRICE(HUB, CAVERN, model, *sum(changes.items(), ()))
    assert found == pytest.approx(price, abs=2e-3 * 198_760.5)


@pytest.mark.parametrize(("seasonal", "price"), [(0.19, 78_370), (0, 77_330)])
def test_the_published_three_factor_storage(seasonal, price):
    """The example in the README of cmdty/storage, against an independent grid's prices."""
    forwards = [16.61, 15.68, 15.42, 15.31, 15.27, 15.13, 15.96, 17.22, 17.32, 17.66, 17.59, 16.81]
    storage = {
        "Start": "2021-04-01",
        "End": "2022-03-31",
        "Capacity": 7000,
        "Inventory": 1500,
        "Ratchets": [[0, 250, 150], [2000, 175, 200], [5000, 155, 260], [7000, 132, 275]],
        "Injection cost": 0.01,
        "Withdrawal cost": 0.025,
        "Payment day": 20,
    }
    days = ["2021-04-25", "2021-06-01", "2021-08-01", "2021-12-01", "2022-04-01", "2022-12-01"]
    rates = [0.005, 0.006, 0.0072, 0.0087, 0.0101, 0.0115]
    model = {
        "Valuation date": "2021-04-25",
        "Rate": list(map(list, zip(days, rates, strict=True))),
        "Vol": 0.85,
        "Mean reversion": 91,
        "Long-term vol": 0.3,
        "Seasonal vol": seasonal,
    }
    found = xl.SWING_PRICE(monthly(2021, 4, forwards), storage, model)
    assert found == pytest.approx(price, rel=5e-3)


def test_rare_slow_spikes_beside_a_low_vol_do_not_blur_as_they_fade():
    model = MODEL | {"Vol": 0.27, "Mean reversion": 0.8} | spikes(1.3, 0.37, 30)
    found = xl.SWING_PRICE(20, STRIP | {"End": "2027-11-29"}, model)
    assert found == pytest.approx(fourier_strip(model, days=60), rel=1e-4)


@pytest.mark.parametrize("vol", [0, 0.9])
@pytest.mark.parametrize("terms", [(8, 0.3, 90), (3, 0.6, 250)])
def test_a_storage_with_spikes_matches_brute_force(vol, terms):
    expected = storage_value(factor_chain(vol, 6, 10, 20), spike_chain(*terms, 10, 20), 20, 4, 1, 2)
    found = by_name(xl.SWING_DECOMPOSE(20, STORAGE, MODEL | spikes(*terms), "Vol", vol))
    assert found["Price"] == pytest.approx(expected, rel=1.5e-3)
    assert 0 < found["Error estimate"] < 3e-3 * expected


@pytest.mark.parametrize(
    "terms",
    [
        SPIKES,
        spikes(2, 0.9, 100),
        spikes(100, 0.05, 20),
        spikes(10, 0.4, 3000),
        SPIKES | {"Long-term vol": 0.3},
        SPIKES | {"Seasonal vol": 0.8},
    ],
)
def test_free_options_have_their_fourier_value(terms):
    found, expected = (
        by_name(xl.SWING_DECOMPOSE(20, STRIP, MODEL | terms)),
        fourier_strip(MODEL | terms),
    )
    assert found["Call strip"] == pytest.approx(expected, rel=2e-5)
    assert abs(found["Price"] - expected) <= found["Error estimate"] <= 2e-3 * expected


def test_a_day_of_notice_sees_a_spike_as_it_will_have_faded():
    tuesday_to_friday = {"Start": "2027-10-05", "End": "2027-10-08", "Notice": 1}
    found = by_name(xl.SWING_DECOMPOSE(20, STRIP | tuesday_to_friday, MODEL | SPIKES))
    expected = fourier_strip(MODEL | SPIKES, 14, 4, notice=1)
    assert (found["Price"], found["Call strip"]) == pytest.approx((expected,) * 2, rel=3e-4)


def test_longer_nomination_periods_catch_less_of_the_spikes():
    def gain(period):
        inputs = (20, STRIP | {"Strike": 30, "Nomination period": period}, MODEL)
        return xl.SWING_PRICE(*inputs, *sum(SPIKES.items(), ())) - xl.SWING_PRICE(*inputs)

    assert gain("day") > gain("weekend") > gain("week") > gain("month") > 0


@pytest.mark.parametrize("contract", [SWING, STORAGE])
@pytest.mark.parametrize(
    "nothing", [spikes(0, 0.3, 90), spikes(8, 1e-300, 90), {"Seasonal vol": 0, "Long-term vol": 0}]
)
def test_a_term_of_zero_changes_nothing(contract, nothing):
    for function in (xl.SWING_PRICE, xl.SWING_DELTAS, xl.SWING_NOMINATE):
        assert repr(function(20, contract, MODEL | nothing)) == repr(function(20, contract, MODEL))


@pytest.mark.parametrize("name", MODELS)
def test_a_forced_swap_is_worth_the_same_under_every_model(name):
    """The total forces every day, so the volume passes through the tree."""
    found = xl.SWING_PRICE(20, STRIP | {"Total min": 20}, MODEL | MODELS[name], "Rate", 0.05)
    assert found == pytest.approx(-np.exp(-0.05 * np.arange(10, 30) / 365).sum(), rel=1e-8)


@pytest.mark.parametrize("days", [20, 70])
@pytest.mark.parametrize("terms", [SPIKES, {"Seasonal vol": 0.8}, {"Long-term vol": 0.3}])
def test_the_greeks_of_each_term_are_those_of_the_fourier_value(terms, days):
    model, end = MODEL | terms, date(2027, 10, 1) + timedelta(days - 1)
    rows = xl.SWING_GREEKS(20, STRIP | {"End": end}, model)
    names = {label: label.replace(" vol", " vega") for label in terms}
    assert [row[0] for row in rows[-len(terms) - 1 :]] == ["Total max", *names.values()]
    found = {name: value / float(unit.split()[1]) for name, value, unit in rows[2:4] + rows[9:]}
    for label, name in (names | {"Vol": "Vega", "Mean reversion": "Mean reversion"}).items():
        bump = 1e-3 * model[label]
        up, down = (
            fourier_strip(model | {label: model[label] + x}, days=days) for x in (bump, -bump)
        )
        assert found[name] == pytest.approx((up - down) / (2 * bump), rel=0.01), name
    tomorrow = fourier_strip(model | {"Valuation date": "2027-09-22"}, 9, days)
    assert by_name(rows)["Theta"] == pytest.approx(
        tomorrow - fourier_strip(model, days=days), rel=0.01
    )


@pytest.mark.parametrize(
    ("contract", "terms"),
    [
        (SWING, SPIKES),
        (SWING | {"Nomination period": "weekend", "Notice": 1}, SPIKES),
        (STORAGE, spikes(30, 0.1, 10) | {"Valuation date": "2027-10-01"}),
        (STORAGE, MODELS["spikes alone"]),
        (STORAGE, MODELS["spikes and two factors"]),
        (STORAGE, MODELS["seasonal and long-term"]),
    ],
)
def test_simulation_bounds_the_price_closely(contract, terms):
    rows = xl.SWING_VALIDATE(20, contract, MODEL | terms, "Paths", 2000)
    found = {row[0].split()[0]: row[1:3] for row in rows}
    tree, (low, below), (high, above) = found["Tree"][0], found["Lower"], found["Upper"]
    assert low - 4 * below - 5e-4 * tree <= tree <= high + 4 * above + 5e-4 * tree
    assert high - low + below + above < 0.02 * tree
    regressed, error = found["Longstaff-Schwartz"]
    assert 0.97 * tree - 4 * error < regressed < tree + 4 * error


def test_a_trigger_with_spikes_is_where_the_last_right_is_worth_keeping():
    """With one right and two days, it is used if today's gain beats tomorrow's option."""
    contract = {"Days": 2, "Strike": 19, "Daily max": 1, "Total max": 1}
    model = {"Vol": 0.9, "Mean reversion": 6} | SPIKES
    kept = fourier_strip(MODEL | model | {"Vol": 1.8}, 1, 1, 19.0)
    found = by_name(xl.SWING_NOMINATE(20, contract, model, "Vol", 1.8))
    assert found["Trigger price"] == pytest.approx(19 + kept, abs=1e-3)


def test_a_later_trigger_allows_for_the_spike_that_the_spot_reveals():
    """With spikes alone the spot gives Y, and so the value of tomorrow's option."""
    kept = math.exp(-90 / 365)
    today, tomorrow = (20 / ((1 - 0.3 * kept**days) / 0.7) ** (8 / 90) for days in (10, 11))

    def advantage(spot):
        faded = tomorrow * (spot / today) ** kept
        return spot - 21 - faded * jump_calls(8, 0.3, 90, 1, 21 / faded)

    contract = STRIP | {"End": "2027-10-02", "Total max": 1}
    found = by_name(xl.SWING_NOMINATE(20, contract, MODEL | MODELS["spikes alone"]))
    assert found["Trigger price"] == pytest.approx(brentq(advantage, 21, 60), rel=1e-3)


@pytest.mark.parametrize(
    ("function", "terms", "words"),
    [
        (xl.SWING_PRICE, spikes(8, 1, 90), "at 1 or more the spot has no mean"),
        (xl.SWING_PRICE, spikes(5000, 0.1, 90), "belong in Vol"),
        (xl.SWING_PRICE, spikes(200, 0.9, 1), "too rare to price"),
        (xl.SWING_PRICE, spikes(8, 0.99, 60), "too rare to price"),
        (xl.SWING_VALIDATE, spikes(8, 0.5, 90), "at 0.5 or more the spot has no variance"),
        (xl.SWING_PRICE, spikes(8, 0.5, 90) | {"Method": "lsm"}, "no variance"),
        (xl.SWING_VALIDATE, spikes(60, 0.48, 5), "too rare to be drawn"),
    ],
)
def test_spikes_that_cannot_be_valued_are_refused_by_name(function, terms, words):
    with pytest.raises(xl.InputError, match=words):
        function(20, SWING, MODEL | terms)


@pytest.mark.parametrize("contract", [SWING, STORAGE])
def test_deltas_and_cash_with_spikes_add_up(contract):
    model = MODEL | SPIKES
    up, still, down = (xl.SWING_PRICE(20 + x, contract, model) for x in (1e-6, 0, -1e-6))
    assert xl.SWING_DELTAS(20, contract, model)[1][2] == pytest.approx((up - down) / 2e-6, rel=1e-4)
    header, *rows = xl.SWING_PROFILE(20, contract, model)
    assert sum(row[header.index("Expected cash flow")] for row in rows) == pytest.approx(
        still, rel=1e-9
    )
