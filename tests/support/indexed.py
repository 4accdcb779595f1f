"""Indexed contracts, and an independent value for those with no total limits.

Each index's fixings are drawn from their exact joint law at Sobol's points, and averaged. Given
them a day's spot is lognormal, so its option is Black's.
"""

import math
from datetime import date, timedelta
from itertools import combinations, groupby

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

PRICES = [30.1, 32.4, 34.0, 35.2, 34.9, 33.1, 29.0, 27.6, 27.1, 27.3, 27.8, 28.7]
_FORMS = {"month ahead": "1-0-1", "first of month": "1-0-1", "quarter ahead": "3-0-3"}


def month(number):
    """The first day of a month, counted from October 2027."""
    year, left = divmod(number + 9, 12)
    return date(2027 + year, left + 1, 1)


GAS = [[month(n), PRICES[n % 12]] for n in range(-3, 39)]
OIL = [[month(n), round(75.2 - 0.3 * n, 1)] for n in range(-15, 39)]
WINTER = {"Start": month(0), "End": date(2028, 3, 31), "Daily max": 1000, "Index": "month ahead"}
TOTALS = {"Total min": 80_000, "Total max": 120_000}
SHORT = WINTER | {"End": date(2027, 11, 30), "Total min": 25_000, "Total max": 40_000}
MODEL = {"Valuation date": date(2027, 7, 15), "Rate": 0.03, "Vol": 0.9, "Mean reversion": 6}
TWO_FACTORS = {"Vol": 0.36, "Mean reversion": 0.21, "Vol 2": 1.11, "Mean reversion 2": 5.4}
TWO_FACTORS |= {"Correlation": -0.11}
OIL_FORMULA = {"Index": "6-0-3", "Index curve": OIL, "Index weight": 0.4, "Strike": 2.5}
OIL_MODEL = {"Valuation date": date(2027, 3, 15), "Index vol": 0.3, "Index correlation": 0.4}


def days_between(first, stop):
    return [first + timedelta(n) for n in range((stop - first).days)]


def price_on(curve, day):
    return next(price for start, price in reversed(curve) if start <= day)


def period_of(terms, day):
    """The first day of the index that holds on `day`, the days it holds, and its fixing days."""
    averaged, lag, holds = map(int, _FORMS.get(terms["Index"], terms["Index"]).split("-"))
    first = 12 * (day.year - 2027) + (day.month - 1) // holds * holds - 9
    window = days_between(month(first - lag - averaged), month(first - lag))
    last = min(terms.get("Index days", 999), 3 if terms["Index"] == "first of month" else 999)
    fixings = [each for each in window if each.weekday() < 5][-last:]
    return month(first), days_between(month(first), month(first + holds)), fixings


class _Market:
    """Ornstein-Uhlenbeck factors: those of the gas, and last that of `Index curve`."""

    def __init__(self, terms):
        ends = [end for end in ("", " 2", " 3") if f"Vol{end}" in terms]
        gas = [(terms[f"Vol{end}"], terms[f"Mean reversion{end}"]) for end in ends]
        gas += [(terms["Long-term vol"], 0)] if "Long-term vol" in terms else []
        own = terms.get("Index vol", 0), terms.get("Index mean reversion", 0)
        self.vols, self.speeds = np.array([*gas, own], dtype=float).T
        self.correlation, self.today = np.eye(len(self.vols)), terms["Valuation date"]
        for i, j in combinations(range(len(ends)), 2):
            label = "Correlation" if j == 1 else f"Correlation {i + 1}{j + 1}"
            self.correlation[i, j] = self.correlation[j, i] = terms.get(label, 0)
        for i, end in enumerate(ends):
            shared = terms.get(f"Index correlation{end}", 0)
            self.correlation[i, -1] = self.correlation[-1, i] = shared
        self.is_own, self.shape = np.arange(len(self.vols)) == len(gas), terms.get("Vol shape")

    def years(self, days):
        return np.array([(day - self.today).days / 365 for day in days])

    def loadings(self, day, deliveries, *, own):
        """Of the log forwards on that day, (deliveries, factors)."""
        waits = self.years(deliveries) - self.years([day])
        shape = [self.shape[x.month - 1] if self.shape and not own else 1 for x in deliveries]
        return np.outer(shape, self.vols * (self.is_own == own)) * np.exp(
            -np.outer(waits, self.speeds)
        )

    def covariance(self, days, others):
        """Between the factors on `days` and on `others`, (days, factors, others, factors)."""
        s, t = self.years(days)[:, None, None, None], self.years(others)[:, None]
        a, b, first = self.speeds[:, None, None], self.speeds, np.minimum(s, t)
        speed = np.maximum(a + b, 1e-9)
        shared = self.correlation[:, None] * -np.expm1(-speed * first) / speed
        return shared * np.exp(-a * (s - first) - b * (t - first))


def strip(curve, terms, power=12):
    """The value of the daily options of `terms`, from 2 ** `power` points, and their scale.

    The scale is the same at the money. `Index fixings` are keyed by the first day of each index.
    """
    market, sign = _Market(terms), -1 if terms.get("Right") == "sell" else 1
    days = days_between(max(terms["Start"], market.today), terms["End"] + timedelta(1))
    value = scale = 0.0
    for (first, held, window), group in groupby(days, lambda day: period_of(terms, day)):
        some, fixings = list(group), [day for day in window if day >= market.today]
        known = dict(terms.get("Index fixings", ())).get(first, 0) * (len(window) - len(fixings))
        states, normals, inverse = _drawn(market, fixings, power)
        index = (known + _fixed(market, curve, terms, held, fixings, states)) / len(window)
        strikes = terms.get("Strike", 0) + terms.get("Index weight", 1) * index
        strikes = strikes.clip(terms.get("Strike floor"), terms.get("Strike cap", math.inf))
        for day in some:
            (loadings,) = market.loadings(day, [day], own=False)
            betas = inverse @ (market.covariance(fixings, [day])[:, :, 0] @ loadings).ravel()
            left = loadings @ market.covariance([day], [day])[0, :, 0] @ loadings - betas @ betas
            spots = price_on(curve, day) * _ratios(normals @ betas)
            weight = terms["Daily max"] * math.exp(-terms.get("Rate", 0) * market.years([day])[0])
            level = strikes + spots.mean() - strikes.mean()
            value += weight * _black(spots, strikes, left, sign)
            scale += weight * _black(spots, level, left, 1)
    return value, scale


def _drawn(market, days, power):
    """The factors on those days, the normals behind them, and what regresses on those."""
    size = len(days) * len(market.vols)
    variances, vectors = np.linalg.eigh(market.covariance(days, days).reshape(size, size))
    kept = np.flatnonzero(variances > 1e-12)[::-1]
    roots, vectors = np.sqrt(variances[kept]), vectors[:, kept]
    # LAPACK may return either sign, which would give each processor other draws.
    vectors = vectors * np.where(np.sqrt(np.arange(size) + 2) @ vectors < 0, -1, 1)
    normals = np.zeros((1, 0))
    if len(kept):
        points = ndtri(qmc.Sobol(len(kept), seed=1).random_base2(power - 1))
        normals = np.vstack([points, -points]) / np.sqrt(np.mean(points**2, axis=0))
    states = (normals * roots @ vectors.T).reshape(len(normals), len(days), len(market.vols))
    return states, normals, vectors.T / roots[:, None]


def _fixed(market, curve, terms, held, fixings, states):
    """The sum of those fixings, at each point."""
    own, total = "Index curve" in terms, np.zeros(len(states))
    for number, day in enumerate(fixings):
        quoted = [day] if own and terms["Index"] not in _FORMS else held
        loadings = market.loadings(day, quoted, own=own)
        forwards = np.array([price_on(terms.get("Index curve", curve), x) for x in quoted])
        total += _ratios(states[:, number] @ loadings.T) @ forwards / len(quoted)
    return total


def _ratios(logs):
    """Scaled by their own mean, which takes out most of the points' error."""
    ratios = np.exp(logs)
    return ratios / ratios.mean(axis=0)


def _black(spots, strikes, variance, sign):
    deviation, strikes_above = math.sqrt(max(variance, 1e-18)), np.maximum(strikes, 1e-300)
    upper = sign * (np.log(spots / strikes_above) / deviation + deviation / 2)
    return sign * np.mean(spots * ndtr(upper) - strikes * ndtr(upper - sign * deviation))
