"""The paper's contracts and models as engine objects."""

from datetime import date, timedelta

from support.factors import pair
from swingcore import Factor, Market, Model, Problem, Settings, Swing

TODAY = date(2001, 1, 1)
ONE_FACTOR = Model((Factor(0.7, 4.0),))


def two_factors(first=(0.36, 0.21), second=(1.11, 5.4), correlation=-0.11):
    return pair(first, second, correlation)


def year(strike=20.0, totals=(1302, 1896), model=ONE_FACTOR, *, days=364, lead=0, **settings):
    """Up to 6 a day on a flat curve of 20, on the paper's tree unless `method` says otherwise."""
    start = TODAY + timedelta(lead)
    least, most = totals or (None, None)
    swing = Swing(
        start=start,
        end=start + timedelta(days - 1),
        strike=strike,
        daily_max=6.0,
        total_min=least,
        total_max=most,
    )
    return Problem(swing, Market(TODAY, 20.0), model, Settings(**{"method": "voronoi"} | settings))


def month(strike=20.0, totals=(80, 140), model=ONE_FACTOR, **settings):
    return year(strike, totals, model, days=30, **settings)
