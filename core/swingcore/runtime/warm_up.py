"""Compiles the kernels, so that the first real price does not have to."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

import numpy as np

from swingcore.calibration.spike_filter import log_densities
from swingcore.problem.contracts import PeriodLimit, Swing
from swingcore.problem.indexation import Index
from swingcore.problem.market import Market
from swingcore.problem.model import Factor, Model
from swingcore.problem.problem import Problem
from swingcore.problem.settings import Settings
from swingcore.problem.storage import Ratchet, Storage
from swingcore.problem.trading import Trading
from swingcore.results.greeks import summarize
from swingcore.results.price import price
from swingcore.results.triggers import triggers
from swingcore.simulation.validation import validate
from swingcore.strategies.comparison import compare_strategies


def warm_up() -> None:
    """Price tiny contracts that between them reach every kernel. The code is kept on disk."""
    start, end = date(2001, 1, 2), date(2001, 1, 5)
    swing = Swing(start=start, end=end, strike=20.0, daily_max=1.0, total_max=2.5)
    one = Problem(swing, Market(date(2001, 1, 1), 20.0), Model((Factor(0.7, 4.0),)))
    two = replace(one, model=Model((Factor(0.7, 4.0), Factor(0.3, 0.2))))
    ratchets = (Ratchet(0.0, 1.0, 0.5), Ratchet(2.0, 0.5, 1.0))
    for contract in (
        swing,
        replace(swing, period_limits=(PeriodLimit(start, date(2001, 1, 4), 1.0, 2.0),)),
        replace(
            swing, total_max=None, period_limits=(PeriodLimit(date(2001, 1, 4), end, 0.5, 1.5),)
        ),
        Storage(start=start, end=end, capacity=2.0, max_injection=1.0, max_withdrawal=1.0),
        Storage(start=start, end=end, capacity=2.0, ratchets=ratchets),
    ):
        summarize(replace(one, contract=contract, settings=Settings(grid=8)))
        compare_strategies(replace(one, contract=contract, settings=Settings(paths=100)), Trading())
    triggers(one, [0.0])
    # Two overlapping windows on another commodity reach every kind of factor.
    oil = replace(swing, end=date(2001, 3, 2), index=Index((2, 0, 1), own_curve=True))
    market = Market(date(2000, 10, 1), 20.0, index_forwards=20.0)
    price(Problem(oil, market, replace(one.model, index_vol=0.3), Settings(grid=200)))
    log_densities(np.zeros(2), np.ones(1), np.full(5, 0.5))
    for problem in (one, two):
        summarize(replace(problem, settings=Settings(grid=100)))
        validate(replace(problem, settings=Settings(grid=100, paths=200)))
        for way in (None, "monte carlo"):
            settings = Settings(method="voronoi", grid=8, transitions=way, paths=200)
            price(replace(problem, settings=settings))
    price(replace(one, settings=Settings(method="voronoi", grid=8, transitions="quantized")))
