"""A swing under its daily limits alone: an option on each day, by Black's formula if it may."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from swingcore.arrays import Floats
from swingcore.deal.deal import Deal
from swingcore.deal.penalty import Penalty
from swingcore.errors import InputError
from swingcore.plan.plan import make_plan
from swingcore.plan.process_choice import process_of
from swingcore.problem.problem import Problem
from swingcore.problem.settings import Settings
from swingcore.process.indexed.process import IndexedProcess


def daily_deviations(problem: Problem, deal: Deal) -> Floats:
    """The standard deviation of each day's log price when it is decided.

    That of its spread over an index stands in where it is larger.
    """
    process, timetable = process_of(problem, deal), deal.timetable
    rows = timetable.decided[:-1], timetable.deliveries[:-1]
    deviations = process.deviations(*rows)
    if isinstance(inner := process.without_spikes, IndexedProcess):
        return np.maximum(deviations, np.sqrt(inner.spreads(*rows).variances))
    return deviations


def expected_positive(weight: Floats, fixed: Floats, deviation: Floats) -> Floats:
    """E[max(weight × R + fixed, 0)] for a lognormal R of mean 1: Black's formula, either way."""
    from scipy.special import ndtr

    is_option = (weight * fixed < 0) & (deviation > 0)
    deviation = np.where(is_option, deviation, 1.0)
    moneyness = np.log(np.divide(-weight, fixed, out=np.ones(weight.shape), where=is_option))
    upper, sign = moneyness / deviation + deviation / 2, np.sign(weight)
    black = weight * ndtr(sign * upper) + fixed * ndtr(sign * (upper - deviation))
    return np.where(is_option, black, np.maximum(weight + fixed, 0.0))


def call_strip(problem: Problem, deal: Deal) -> float:
    """A swing's value under its daily limits alone: the swap, and an option on each day."""
    assert deal.volumes is not None
    process, timetable = process_of(problem, deal), deal.timetable
    is_indexed = isinstance(process.without_spikes, IndexedProcess)
    if is_indexed or problem.contract.nomination_period != "day":
        return _on_tree(problem, deal)
    rows = timetable.decided[:-1], timetable.deliveries[:-1]
    spikes, chances = process.spike_outcomes(*rows)
    weight, deviations = deal.exposure[0] * deal.forwards, process.without_spikes.deviations(*rows)
    options = (chances * expected_positive(weight * spikes, deal.fixed[0], deviations)).sum(axis=0)
    return deal.swap + float(deal.volumes.up @ options)


def _on_tree(problem: Problem, deal: Deal) -> float:
    """Where the options have no closed form. NaN for a model that no `matched` tree can price."""
    free = np.full(deal.limits.days, np.inf)
    limits = replace(deal.limits, floor=-free, ceiling=free, marks=(), windows=())
    deal = replace(deal, limits=limits, penalty=Penalty(), carry=None)
    try:
        return make_plan(replace(problem, settings=Settings()), deal).price()
    except InputError:
        return math.nan
