"""The one builder of a swing on a flat curve at 20. Tests give it their own defaults."""

from dataclasses import replace
from datetime import date, timedelta

from swingcore import Factor, Market, Model, Problem, Settings, Swing

TODAY = date(2027, 1, 4)  # a Monday
MODEL = Model((Factor(0.9, 6.0),))


def flat_swing(
    days=30,
    lead=0,
    model=None,
    *,
    vol=0.9,
    reversion=6.0,
    rate=0.0,
    today=TODAY,
    settings=None,
    **terms,
):
    """It starts `lead` days after `today`. By default it is for 1 a day, at the money."""
    start = today + timedelta(lead)
    terms = {"strike": 20.0, "daily_max": 1.0} | terms
    swing = Swing(start=start, end=start + timedelta(days - 1), **terms)
    model = model or Model((Factor(vol, reversion),))
    return Problem(swing, Market(today, 20.0, rate), model, settings or Settings())


def with_terms(problem, **terms):
    return replace(problem, contract=replace(problem.contract, **terms))


def with_market(problem, **terms):
    return replace(problem, market=replace(problem.market, **terms))


def with_model(problem, **terms):
    return replace(problem, model=replace(problem.model, **terms))
