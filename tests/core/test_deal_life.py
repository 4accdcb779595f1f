"""A deal revalued on every day of its life: closed last days, breaches and its own nominations."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest

from support.flat import MODEL, TODAY, flat_swing, with_market, with_terms
from support.integer_programme import due_date
from support.nominations import breaches, random_ratchets
from support.oracles import days_left, discount, forwards, is_open, on
from support.random_agreements import random_nominations
from support.random_contracts import CERTAIN, is_feasible, random_storage, random_swing
from swingcore import (
    Fixing,
    Index,
    InputError,
    Market,
    Problem,
    Schedule,
    Settings,
    Storage,
    check,
    expected_strikes,
    nominate,
    price,
    warnings_of,
)


def on_day(problem, today, volumes, shock=1.0):
    """The problem as a desk would state it `today`, after nominating `volumes` by day."""
    contract = problem.contract
    past = {day: volume for day, volume in volumes.items() if day < today}
    ahead = sorted((day, volume) for day, volume in volumes.items() if day >= today)
    terms = {"nominated": Schedule(tuple(ahead)) if ahead else None}
    if isinstance(contract, Storage):
        terms["inventory"] = contract.inventory + sum(past.values())
    else:
        starts = [row.start for row in contract.period_limits if row.start <= today <= row.end]
        since = today.replace(day=1) if contract.monthly_max is not None else max(starts or [today])
        terms["taken"] = sum(past.values())
        terms["taken_this_period"] = sum(x for day, x in past.items() if day >= since)
        if contract.swing_rights is not None:
            terms["rights_used"] = sum(x != contract.daily_nominal for x in past.values())
    curve = zip(days_left(problem), forwards(problem), strict=False)
    prices = shock * np.array([x for day, x in curve if day >= today and is_open(contract, day)])
    market = replace(problem.market, valuation_date=today, forwards=prices)
    return replace(problem, contract=replace(contract, **terms), market=market)


def lived(problem, shocks, slip=lambda volume: volume):
    """Each day's problem, and the volumes of the whole life. Most of the wait is skipped."""
    contract, volumes, seen = problem.contract, {}, []
    for n in range((contract.end - problem.market.valuation_date).days + 1):
        today = problem.market.valuation_date + timedelta(n)
        if n and today < due_date(contract, contract.start) - timedelta(1):
            continue
        seen.append(on_day(problem, today, volumes, next(shocks)))
        found = nominate(seen[-1])
        for first, last, volume in [(found.day, found.last_day, found.volume), *found.others]:
            for day in (first + timedelta(k) for k in range((last - first).days + 1)):
                if is_open(contract, day) and due_date(contract, day) == today:
                    volumes[day] = slip(volume)
    return seen, np.array([volumes.get(day, 0.0) for day in days_left(problem)])


def new_deals(kind, model, count, days=14):
    """Feasible deals on which nothing has yet been due."""
    found = []
    for seed in range(100 * count):
        if kind.endswith("ahead"):
            problem = random_nominations(seed, model, kind=kind.split()[0], days=days)
        elif kind == "ratchets":
            problem = replace(random_ratchets(seed, days, whole=seed % 2), model=model)
        else:
            draw = random_swing if kind == "swing" else random_storage
            problem = draw(seed, days, model, whole=seed % 2)
        contract, today = problem.contract, problem.market.valuation_date
        # Taken this period serves one period at a time.
        nested = getattr(contract, "period_limits", ()) and contract.monthly_max is not None
        on_spot = getattr(contract, "penalty_basis", "") == "spot"
        needs_end = on_spot and not is_open(contract, contract.end)
        is_new = today <= due_date(contract, contract.start)
        if is_new and not nested and not needs_end and is_feasible(problem):
            found.append(replace(problem, settings=Settings(grid=8)))
        if len(found) == count:
            return found
    raise AssertionError("too few deals")


def random_shocks():
    rng = np.random.default_rng(1)
    return iter(lambda: float(np.exp(rng.normal(0, 0.1))), None)


KINDS = ["swing", "storage", "ratchets", "swing ahead", "rights ahead", "storage ahead"]


@pytest.mark.parametrize("kind", KINDS)
def test_following_the_nominations_through_any_prices_breaks_no_limit(kind):
    for problem in new_deals(kind, MODEL, 3):
        seen, volumes = lived(problem, random_shocks())
        assert all(map(is_feasible, seen))
        assert breaches(problem, volumes[:, None]) == []


@pytest.mark.parametrize("kind", ["swing", "swing ahead", "rights ahead"])
def test_with_no_volatility_cash_so_far_and_the_price_always_add_up_to_the_first_price(kind):
    for problem in new_deals(kind, CERTAIN, 4):
        swing, (seen, volumes) = problem.contract, lived(problem, iter(lambda: 1.0, None))
        cash = {
            day: volume * (spot - on(swing.strike, day)) * discount(problem, day)
            for day, spot, volume in zip(
                days_left(problem), forwards(problem), volumes, strict=False
            )
        }
        first = price(problem)
        for later in seen:
            today = later.market.valuation_date
            so_far = sum(x for day, x in cash.items() if day < today)
            left = price(later) * discount(problem, today, is_delivery=False)
            so_far *= 1 if swing.right == "buy" else -1
            assert so_far + left == pytest.approx(first, abs=1e-6)


@pytest.mark.parametrize("kind", ["swing", "storage", "ratchets"])
def test_a_desk_that_never_nominates_can_still_revalue_every_day(kind):
    breached = 0
    for problem in new_deals(kind, MODEL, 5):
        seen, _ = lived(problem, random_shocks(), slip=lambda volume: 0.0)
        assert np.isfinite([price(later) for later in seen]).all()
        breached += not all(map(is_feasible, seen))
    assert breached > 1


def under_way(past, **terms):
    """Ten days, out of the money by 1, with so many of them past."""
    return flat_swing(10, -past, CERTAIN, strike=21.0, **terms)


@pytest.mark.parametrize(
    ("terms", "value", "words"),
    [
        ({"total_min": 8, "taken": 1}, -4, "Total min (8) will be missed by 3"),
        (
            {"total_max": 5, "taken": 5.5, "right": "sell"},
            0,
            "Total max (5) will be exceeded by 0.5",
        ),
        (
            {"monthly_min": 5, "taken": 3, "taken_this_period": 0},
            -4,
            "Monthly min (5) will be missed by 1",
        ),
        ({"yearly_min_share": 0.9, "taken": 2}, -4, "Yearly min (9) will be missed by 3"),
        ({"total_min": 4, "taken": 1, "swing_rights": 5, "rights_used": 3}, -2, "missed by 1"),
    ],
)
def test_a_firm_limit_that_taken_has_put_out_of_reach_is_met_as_nearly_as_can_be(
    terms, value, words
):
    problem = under_way(6, today=date(2027, 1, 20), **terms)
    if "monthly_min" in terms:
        problem = flat_swing(40, -36, CERTAIN, strike=21.0, today=date(2027, 2, 25), **terms)
    assert price(problem) == pytest.approx(value)
    assert words in warnings_of(problem)[0]


@pytest.mark.parametrize(
    ("terms", "words"),
    [
        ({"total_min": 11, "taken": 6}, r"Total min \(11\) cannot be reached in 10 days"),
        ({"total_max": 5, "taken": 5000}, r"Total max \(5\) is less than must be taken"),
        ({"total_min": 8}, "Taken is missing"),
    ],
)
def test_terms_that_were_never_feasible_and_slips_of_the_unit_stay_errors(terms, words):
    with pytest.raises(InputError, match=words):
        check(under_way(6, **terms))


def store(past=5, **terms):
    start = TODAY - timedelta(past)
    terms = {"capacity": 10.0, "max_injection": 1.0, "max_withdrawal": 2.0} | terms
    storage = Storage(start=start, end=TODAY + timedelta(3), **terms)
    return Problem(storage, Market(TODAY, np.array([20.0, 21.0, 22.0, 23.0])), CERTAIN)


@pytest.mark.parametrize(
    ("terms", "value", "words"),
    [
        (
            {"inventory": 13, "final_inventory": 10},
            2 * 20 + 21,
            "Inventory (13) is 3 above Capacity",
        ),
        ({"inventory": -1}, -20 - 21 - 22 + 2 * 23, "Inventory (-1) is 1 below Min inventory"),
        ({"inventory": 9}, 2 * 86, "Final inventory (0) will be exceeded by 1 on 2027-01-07"),
        (
            {"fill_targets": ((date(2027, 1, 5), 3.0),)},
            -20 - 21 + 2 * 23,
            "Fill targets (3) will be missed by 1",
        ),
    ],
)
def test_an_inventory_outside_its_bounds_returns_to_them_at_the_full_rate(terms, value, words):
    assert price(store(**terms)) == pytest.approx(value)
    assert words in warnings_of(store(**terms))[0]


@pytest.mark.parametrize(
    ("past", "terms", "words"),
    [
        (0, {"inventory": 11}, r"Inventory \(11\) is above Capacity"),
        (5, {"inventory": 9000}, r"Inventory \(9000\) is above Capacity"),
        (1, {"final_inventory": 10}, r"Final inventory \(10\) cannot be met"),
    ],
)
def test_a_storage_that_the_past_cannot_explain_stays_an_error(past, terms, words):
    with pytest.raises(InputError, match=words):
        check(store(past, **terms))


def test_closed_last_days_still_owe_the_penalty_at_the_forward_of_the_end():
    terms = {"delivery_days": "weekdays", "total_min": 5.0, "taken": 3.0, "shortfall_penalty": 0.5}
    saturday = flat_swing(7, -5, today=date(2027, 1, 9), **terms)
    assert price(saturday) == pytest.approx(-1)
    assert price(with_terms(saturday, penalty_basis="spot")) == pytest.approx(-20)
    assert nominate(saturday).volume == 0


def test_closed_last_days_have_no_strike_left_to_expect():
    terms = {"delivery_days": "weekdays", "strike": 0.0, "index": Index("month ahead")}
    saturday = flat_swing(7, -5, today=date(2027, 1, 9), **terms)
    fixings = (Fixing(date(2027, 1, 1), date(2027, 1, 31), 20.0),)
    assert expected_strikes(with_market(saturday, index_fixings=fixings)) == []
