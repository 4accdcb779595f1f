"""The functions as a desk uses them: day after day, with untidy volumes and stand-in limits."""

from datetime import date, timedelta

import numpy as np
import pytest
from scipy.stats import norm

from support.tables import by_name
from swingxl import SWING_CHECK, SWING_GREEKS, SWING_NOMINATE, SWING_PRICE, InputError

MODEL = {"Vol": 0.7, "Mean reversion": 4}
START = date(2027, 1, 1)


def nominations(terms, days, running, curves):
    """Each day's volume, with the term `running` brought up to date as a sheet would."""
    terms = terms | {"Start": START, "End": START + timedelta(days - 1), "Grid": 8}
    total, volumes = terms.pop(running, 0.0), []
    for day, curve in enumerate(curves):
        today = ("Valuation date", START + timedelta(day), running, total)
        volumes.append(by_name(SWING_NOMINATE(curve, terms, MODEL, *today))["Volume"])
        total += volumes[-1]
    return volumes, total


@pytest.mark.parametrize("daily", [1000 / 3, 2000 / 3])
def test_nominations_that_are_not_round_meet_a_firm_total_within_the_daily_max(daily):
    terms = {"Strike": 30, "Daily max": daily, "Total min": 85.5 * daily}
    volumes, total = nominations(terms, 90, "Taken", [20] * 90)
    assert max(volumes) == daily
    assert total == pytest.approx(85.5 * daily, rel=1e-13)


def test_a_storage_can_be_emptied_to_a_rounding_error_below_zero():
    terms = {"Capacity": 1, "Max injection": 0.1, "Max withdrawal": 0.2, "Days": 9}
    left = 0.3 - 0.1 - 0.2
    assert left < 0
    assert SWING_PRICE(20, terms, MODEL, "Inventory", left) == SWING_PRICE(20, terms, MODEL)
    assert "cannot be negative" in SWING_CHECK(20, terms, MODEL, "Inventory", -0.001)


def test_a_storage_that_follows_its_nominations_ends_on_its_final_inventory():
    terms = {"Capacity": 5, "Max injection": 2 / 3, "Max withdrawal": 8 / 7, "Inventory": 0.3}
    volumes, left = nominations(terms, 30, "Inventory", np.linspace(20, 25, 30).tolist())
    assert -8 / 7 <= min(volumes) < 0 < max(volumes) <= 2 / 3
    assert left == pytest.approx(0, abs=1e-12)


def test_taken_this_period_may_be_kept_up_in_a_month_whose_limit_is_zero():
    terms = {"Start": START, "End": date(2027, 3, 31), "Valuation date": date(2027, 2, 10)}
    terms |= {"Strike": 20, "Daily max": 1, "Monthly min": [[START, 0], [date(2027, 3, 1), 9]]}
    assert SWING_PRICE(20, terms, MODEL, "Taken this period", 4) == SWING_PRICE(20, terms, MODEL)


@pytest.mark.parametrize("capacity", [1e10, 1e15])
def test_a_capacity_that_stands_for_no_limit_is_one_that_cannot_be_filled(capacity):
    terms = {"Days": 60, "Max injection": 10, "Max withdrawal": 20}
    unfilled = SWING_PRICE(20, terms, MODEL, "Capacity", 600)
    assert SWING_PRICE(20, terms, MODEL, "Capacity", capacity) == pytest.approx(unfilled)


@pytest.mark.parametrize(
    "terms",
    [
        {"Strike": 20, "Daily max": 1e12, "Total max": 100},
        {"Strike": 20, "Daily max": 1e12, "Monthly max": 100},
        {"Capacity": 2e10, "Inventory": 1e10, "Final inventory": 1e10}
        | {"Max injection": 10, "Max withdrawal": 20},
    ],
)
def test_a_volume_that_would_pass_for_rounding_is_refused(terms):
    with pytest.raises(InputError, match="too small beside"):
        SWING_PRICE(20, terms, MODEL, "Days", 60, "Valuation date", START)


@pytest.mark.parametrize("strike", [19.5, 19.95, 20, 20.05])
def test_gamma_has_no_spike_where_todays_nomination_flips(strike):
    deviations = 0.7 * np.sqrt(-np.expm1(-8 * np.arange(1, 10) / 365) / 8)
    upper = np.log(20 / strike) / deviations + deviations / 2
    black = np.sum(norm.pdf(upper) / (20 * deviations))
    greeks = SWING_GREEKS(20, {"Days": 10, "Strike": strike, "Daily max": 1}, MODEL)
    assert by_name(greeks)["Gamma"] == pytest.approx(black, rel=0.01)


def test_gamma_does_not_read_rounding_at_a_vanishing_vol():
    terms = {"Days": 60, "Strike": 19, "Daily max": 6, "Total min": 100, "Total max": 200}
    greeks = SWING_GREEKS(20, terms, MODEL, "Vol", 1e-12)
    assert by_name(greeks)["Gamma"] == pytest.approx(0, abs=1e-3)


def test_the_slope_in_a_total_is_local_where_daily_ranges_share_no_step():
    # The last 0.1 of the total falls on the second day, which loses 2; the third would lose 3.
    daily = [[START, 1], [START + timedelta(1), np.pi / 3]]
    terms = {"Days": 3, "Strike": 20, "Daily max": daily, "Total min": 1.9}
    greeks = SWING_GREEKS([[19], [18], [17]], terms, MODEL, "Vol", 0, "Valuation date", START)
    assert by_name(greeks)["Total min"] == pytest.approx(-2)
