"""Simulated nominations, and a check of them that reads the contract's terms directly."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from support import flat
from support.oracles import days_left, is_open, on, rate_at
from support.random_contracts import is_feasible, random_storage
from swingcore import (
    Factor,
    Model,
    Ratchet,
    Settings,
    Storage,
)
from swingcore.simulation.lsm import make_study
from swingcore.simulation.paths import Stream, blocks_of
from swingcore.simulation.validation import make_trial
from swingcore.simulation.walk import Walk


def tree_walk(problem):
    """The first block of paths under the tree's policy, and its volumes, (days, paths)."""
    trial = make_trial(problem)
    walk = trial.walks()[0]
    return walk, volumes_of(trial.policy.deal, [walk], trial.bounds().follow([walk]))


def bounds_and_price(problem):
    """The lower and the upper bound, each four standard errors out, and the tree's price."""
    trial = make_trial(problem)
    bounds = trial.bounds()
    lower, upper = trial.on_fresh_paths(bounds)[0], trial.in_hindsight(bounds)[0]
    ends = lower.value - 4 * lower.standard_error, upper.value + 4 * upper.standard_error
    return *ends, trial.priced.price()


def lsm_walk(problem, study=None):
    study = study or make_study(problem)
    (block,) = blocks_of(study.dynamics, Stream.PRICING, 200, 200)
    walk = Walk(study.deal, study.chapters, block)
    return walk, volumes_of(study.deal, [walk], study.follow(study.fit(), walk))


def volumes_of(deal, walks, boundaries):
    changes = np.array([np.hstack([walk.changes for walk in walks]) for _ in boundaries])[1:]
    return deal.volumes_for(changes[None])[0] + deal.base[:, None]


def breaches(problem, volumes):
    """The firm limits that some path breaks."""
    contract, days = problem.contract, days_left(problem)
    limits = _storage_limits if isinstance(contract, Storage) else _swing_limits
    slack = 1e-8 * max(np.abs(volumes).sum(axis=0).max(), 1e-9)
    return [
        name
        for name, low, found, high in limits(contract, days, volumes)
        if (low is not None and np.any(found < low - slack))
        or (high is not None and np.any(found > high + slack))
    ]


def _swing_limits(swing, days, volumes):
    def within(first, last):
        is_running = swing.start < days[0] and first < days[0]
        chosen = [first <= day <= last for day in days]
        return volumes[chosen].sum(axis=0) + (swing.taken_this_period or 0) * is_running

    for day, volume in zip(days, volumes, strict=True):
        low, high = (on(x, day) * is_open(swing, day) for x in (swing.daily_min, swing.daily_max))
        yield f"daily, {day}", low, volume, high
    for first in {day.replace(day=1) for day in days}:
        last = max(day for day in days if day.replace(day=1) == first)
        yield f"monthly, {first}", swing.monthly_min, within(first, last), swing.monthly_max
    for row in swing.period_limits:
        yield f"period, {row.start}", row.minimum, within(row.start, row.end), row.maximum
    low = swing.total_min if swing.shortfall_penalty is None else None
    high = swing.total_max if swing.excess_penalty is None else None
    yield "total", low, volumes.sum(axis=0) + (swing.taken or 0), high


def _storage_limits(storage, days, volumes):
    held = np.full(volumes.shape[1], float(storage.inventory))
    for day, volume in zip(days, volumes, strict=True):
        if not is_open(storage, day):
            yield f"closed, {day}", 0, volume, 0
        for side, flow in (("injection", volume), ("withdrawal", -volume)):
            name = "ratchet" if storage.ratchets else side
            yield f"{name}, {day}", None, flow, rate_at(storage, f"max_{side}", day, held)
        held = held + volume
        yield f"inventory, {day}", on(storage.min_inventory, day), held, on(storage.capacity, day)
    yield "final inventory", storage.final_inventory, held, storage.final_inventory


def random_ratchets(seed, days, *, whole):
    """A random storage with a random ratchet table. Some are infeasible."""
    problem, rng = random_storage(seed, days, whole=whole), np.random.default_rng(seed)
    rows = rng.uniform([0, 0.3, 0.3], [3 + days // 2, 3, 4], (4, 3))
    rows[0, 0] = 0
    table = {level: rates for level, *rates in (np.ceil(rows) if whole else rows).tolist()}
    ratchets = tuple(Ratchet(level, *rates) for level, rates in table.items())
    kind = "step" if seed // 2 % 2 else "linear"
    return replace(
        problem, contract=replace(problem.contract, ratchets=ratchets, ratchet_type=kind)
    )


def feasible_problems(make, count, days, **settings):
    """The first `count` that can be priced, with whole and uneven volumes in turn."""
    found = []
    for seed in range(20 * count):
        problem = make(seed, days, whole=len(found) % 2 == 0)
        if is_feasible(problem):
            found.append(replace(problem, settings=Settings(**settings)))
        if len(found) == count:
            return found
    raise AssertionError("too few feasible problems")


def flat_swing(factors, correlation=None, *, days=30, lead=0, shape=None, free=False, **settings):
    """A swing at the money, with total limits unless it is `free`."""
    totals = {} if free else {"total_min": 2.7 * days, "total_max": 4.6 * days}
    model = Model(tuple(Factor(*factor) for factor in factors), correlation, shape)
    today, chosen = date(2027, 1, 15) - timedelta(lead), Settings(**settings)
    return flat.flat_swing(days, lead, model, today=today, settings=chosen, daily_max=6, **totals)
