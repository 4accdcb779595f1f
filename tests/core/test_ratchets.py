"""Ratchets, whose value is not concave, and jumps where the rates step."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from support.flat import with_terms
from support.nominations import breaches, random_ratchets
from support.oracles import certain_chain, is_open, ratchet_value
from support.random_contracts import CERTAIN, is_feasible
from swingcore import (
    Factor,
    Market,
    Model,
    Problem,
    Ratchet,
    Settings,
    Storage,
    day_range,
    decompose,
    nominate,
)
from swingcore.deal.making import make_deal
from swingcore.plan.chapter_layout import chapters_on
from swingcore.plan.intrinsic import intrinsic_levels, intrinsic_value
from swingcore.plan.plan import make_plan
from swingcore.results.error_estimate import lattice_error
from swingcore.volume.band import band_of
from swingcore.volume.spacing_choice import exact_spacing


def seasonal_store(model):
    start, end = date(2022, 4, 1), date(2023, 3, 31)
    months = [4.207, 4.233, 4.275, 4.325, 4.332, 4.31, 4.333, 4.41, 4.569, 4.665, 4.519, 4.14]
    lengths = np.unique(day_range(start, end).astype("datetime64[M]"), return_counts=True)[1]
    storage = Storage(
        **{"start": start, "end": end, "capacity": 1e6, "ratchet_type": "step"},
        **{"injection_fuel": 0.0175, "injection_cost": 0.02, "withdrawal_cost": 0.02},
        ratchets=(Ratchet(0, 8000, 3400), Ratchet(2e5, 8000, 6500), Ratchet(6e5, 6000, 13500)),
    )
    return Problem(storage, Market(date(2022, 1, 28), np.repeat(months, lengths)), model)


def feasible_ratchets(seeds, longest):
    for seed in seeds:
        problem = replace(random_ratchets(seed, 5 + seed % longest, whole=seed % 2), model=CERTAIN)
        if is_feasible(problem):
            yield problem, make_deal(problem.contract, problem.market)


def test_step_ratchets_earn_what_trying_every_move_on_a_grid_of_20_units_does():
    found = decompose(seasonal_store(CERTAIN))
    assert 111_483.7 <= found.price <= 111_483.7 + 1


def test_the_intrinsic_schedule_keeps_to_the_rates_as_written():
    for problem, deal in feasible_ratchets(range(200), 60):
        assert breaches(problem, np.diff(intrinsic_levels(deal))[:, None]) == []


def test_no_plan_on_a_grid_beats_the_intrinsic_schedule_and_a_fine_one_comes_close():
    for problem, deal in feasible_ratchets(range(1, 48, 2), 12):
        terms = {"capacity": 12.0, "inventory": 3.0, "final_inventory": 2.0, "min_inventory": 0.0}
        problem = with_terms(problem, **terms)
        deal = make_deal(problem.contract, problem.market)
        coarse, fine = (ratchet_value(problem, certain_chain(problem), h) for h in (1 / 4, 1 / 32))
        assert fine - 1e-5 <= intrinsic_value(deal) <= fine + (fine - coarse) / 2 + 0.02


def near_a_step(inventory, **terms):
    """Gas is cheap for two days, and at an inventory of 3 injection slows from 4 a day to 1."""
    start = date(2027, 1, 1)
    terms = {"ratchets": (Ratchet(0, 4, 9), Ratchet(3, 1, 9)), "inventory": inventory} | terms
    storage = Storage(
        start=start, end=date(2027, 1, 3), capacity=100.0, ratchet_type="step", **terms
    )
    return Problem(storage, Market(start, np.array([10.0, 10.0, 20.0])), CERTAIN)


def test_a_nomination_that_stops_at_a_step_is_rounded_to_the_safe_side():
    for inventory, volume in ((0.0, 2.999), (0.12345, 2.876)):
        found = nominate(near_a_step(inventory))
        assert (found.volume, found.stop.inventory, found.stop.side) == (volume, 3.0, -1)
    found = nominate(near_a_step(2.999))
    assert (found.volume, found.stop) == (4.0, None)


def test_following_rounded_nominations_earns_the_price():
    for problem, _ in feasible_ratchets(range(1, 40, 2), 4):
        if problem.contract.ratchet_type != "step":
            continue
        rolled, volumes = problem, []
        for day in problem.contract.days_left(problem.market.valuation_date).tolist():
            left = len(problem.contract.open_days(day))
            if not left or not is_open(problem.contract, day):
                volumes.append(0.0)
                continue
            market = replace(
                rolled.market, valuation_date=day, forwards=problem.market.forwards[-left:]
            )
            held = problem.contract.inventory + sum(volumes)
            rolled = replace(
                rolled, market=market, contract=replace(rolled.contract, inventory=held)
            )
            volumes.append(nominate(rolled).volume)
        assert breaches(problem, np.array(volumes)[:, None]) == []
        deal = make_deal(problem.contract, problem.market)
        earned = deal.value_at_forwards(np.array(volumes))
        assert earned == pytest.approx(intrinsic_value(deal), abs=0.02)


@pytest.mark.parametrize("vol", [0.0, 0.02, 0.5])
def test_the_error_estimate_of_step_ratchets_covers_the_exact_price(vol):
    rows = (Ratchet(0, 24_000, 10_500), Ratchet(2e5, 24_000, 19_500), Ratchet(6e5, 18_500, 40_500))
    problem = seasonal_store(Model((Factor(vol, 4.0),)))
    problem = replace(
        problem,
        contract=replace(problem.contract, start=date(2022, 12, 1), ratchets=rows),
        market=replace(problem.market, forwards=np.repeat([4.2, 4.3, 4.7, 4.5], [31, 31, 28, 31])),
        settings=Settings(grid=8),
    )
    plan = make_plan(problem)
    limits, value = plan.deal.limits, plan.price()
    spacing = exact_spacing(limits, closed=False, linear=False)
    exact = plan.on_states(plan.deal, chapters_on(plan.deal, band_of(limits), spacing, None))
    assert not plan.exact
    assert abs(value - exact.price()) < lattice_error(plan, value) < 1e-3 * value
