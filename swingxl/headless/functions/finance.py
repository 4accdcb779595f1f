"""Annuities, and the rates at which cash flows are worth nothing."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from swingcore.arrays import Floats
from swingxl.headless.functions.blocks import Block
from swingxl.headless.functions.declaring import function
from swingxl.headless.operators import divide, power
from swingxl.headless.values import (
    Incalculable,
    checked,
    failure,
    finite,
    needs_excel,
    to_day,
    to_strict_number,
)

Values = Callable[[Floats], Floats]
"""From a column of log(1 + rate), a row of the flows' values on one date for each rate."""

# 1 + rate from 1e-5 to 1e5, finest near 1. An even count leaves out 1, where an annuity is 0 / 0.
_LOG_RATES = np.sinh(np.linspace(-6, 6, 600)) * 11.5 / math.sinh(6)
_LOWEST_SURE_RATE = -0.999
_NEWTON_STEPS = 100


def _annuity(rate: float, periods: float, in_advance: float) -> float:
    """What a payment of 1 each period has grown to at the end."""
    if not rate:
        return periods
    if rate > -1 and abs(log_growth := periods * math.log1p(rate)) < 1:
        growth = math.expm1(log_growth)  # keeps the digits of a tiny rate
    else:
        growth = power(1 + rate, periods) - 1
    return growth / rate * (1 + rate * bool(in_advance))


@function("FV", "nnnnn")
def _fv(
    rate: float, periods: float, payment: float, now: float = 0, in_advance: float = 0
) -> float:
    return finite(-now * power(1 + rate, periods) - payment * _annuity(rate, periods, in_advance))


@function("PV", "nnnnn")
def _pv(
    rate: float, periods: float, payment: float, end: float = 0, in_advance: float = 0
) -> float:
    return divide(_fv(rate, periods, payment, 0, in_advance) - end, power(1 + rate, periods))


@function("PMT", "nnnnn")
def _pmt(rate: float, periods: float, now: float, end: float = 0, in_advance: float = 0) -> float:
    if rate <= -1 or not periods:
        raise failure("#NUM!", "A payment needs periods, and a rate above -100%; correct them.")
    return divide(_fv(rate, periods, 0, now) - end, _annuity(rate, periods, in_advance))


@function("IPMT", "nnnnnn")
def _ipmt(
    rate: float, period: float, periods: float, now: float, end: float = 0, in_advance: float = 0
) -> float:
    if not 1 <= period < periods + 1:
        raise failure("#NUM!", f"There is no period {period:g} among {periods:g}; correct it.")
    if in_advance and period == 1:
        return 0.0
    # Paying in advance is paying in arrears, with every payment discounted by a period.
    owed = _fv(rate, period - 1, _pmt(rate, periods, now, end), now)
    return finite(owed * rate / (1 + rate * bool(in_advance)))


@function("PPMT", "nnnnnn")
def _ppmt(
    rate: float, period: float, periods: float, now: float, end: float = 0, in_advance: float = 0
) -> float:
    loan = periods, now, end, in_advance
    return finite(_pmt(rate, *loan) - _ipmt(rate, period, *loan))


def _newton(worth: Callable[[float], float], rate: float) -> float:
    """Where Newton's method gets to from a guess, or NaN if it leaves the rates that there are."""
    for _ in range(_NEWTON_STEPS):
        if not rate > -1:
            return math.nan
        here, beside = (worth(math.log1p(rate + step)) for step in (1e-9, 1e-7))
        rate -= here * (1e-7 - 1e-9) / (beside - here) if beside != here else math.nan
    return rate


@np.errstate(all="ignore")
def _rate(name: str, values_at: Values, guess: float, *, may_give_up: bool = False) -> float:
    """Excel iterates from the guess. Its answer is known if only one rate fits, or if Newton's
    method goes to the nearest. `may_give_up` is for a function that can miss even an only rate.
    """
    from scipy.optimize import brentq

    def worth(log_rate: float) -> float:
        return float(values_at(np.array([[log_rate or 1e-300]])).sum())

    flows = values_at(_LOG_RATES[:, None])
    balance = flows.sum(axis=1) / np.abs(flows).sum(axis=1)
    crossings = np.flatnonzero((balance[:-1] * balance[1:] <= 0) & (balance[:-1] != 0))
    rates = [math.expm1(brentq(worth, *_LOG_RATES[i : i + 2], xtol=1e-16)) for i in crossings]
    if rates:
        nearest = min(rates, key=lambda rate: abs(rate - guess))
        certain = len(rates) == 1 and not may_give_up
        if nearest > _LOWEST_SURE_RATE and (certain or abs(_newton(worth, guess) - nearest) < 1e-6):
            return finite(nearest)
    # Flows that nearly balance may do so between two of the rates tried, or beyond the last.
    elif not len(known := np.abs(balance[np.isfinite(balance)])) or (
        known.min() > 0.01 and known[[0, -1]].min() > 0.99
    ):
        raise failure("#NUM!", f"No rate makes the flows of {name} worth nothing; check them.")
    raise Incalculable(f"Which rate {name} finds depends on Excel's iteration; give a close guess.")


def _discounted(amounts: Sequence[float], times: Sequence[float]) -> Values:
    """Flows of nothing are left out, as 0 × ∞ has no value."""
    flows, when = np.array(amounts), np.array(times)
    return lambda log_rates: flows[flows != 0] * np.exp(-log_rates * when[flows != 0])


def _check_guess(guess: float, code: str) -> None:
    if guess <= -1:
        raise failure(code, "The guess at a rate is -100% or less; correct it.")


@function("RATE", "nnnnnn", skips=True)
def _loan_rate(
    periods: float,
    payment: float,
    now: float,
    end: float = 0,
    in_advance: float = 0,
    guess: float = 0.1,
) -> float:
    _check_guess(guess, "#VALUE!")
    if periods <= 0:
        raise failure("#NUM!", "RATE needs some periods; correct them.")

    def final_values(log_rates: Floats) -> Floats:
        annuity = np.expm1(periods * log_rates) / np.expm1(log_rates)
        payments = payment * annuity * np.exp(log_rates * bool(in_advance))
        return np.hstack([now * np.exp(periods * log_rates), payments, end + 0 * log_rates])

    return _rate("RATE", final_values, guess, may_give_up=True)


@function("IRR", "an", skips=True)
def _irr(flows: Block, guess: float = 0.1) -> float:
    _check_guess(guess, "#VALUE!")
    amounts = flows.numbers
    return _rate("IRR", _discounted(amounts, range(len(amounts))), guess)


def _years(flows: Block, dates: Block) -> list[float]:
    days = [to_day(day) for day in dates.values]
    if len(days) != len(flows.values) or min(days) < days[0]:
        raise failure("#NUM!", "Each flow needs a date, and none before the first; correct them.")
    return [(day - days[0]) / 365 for day in days]


@function("XIRR", "aas", skips=True)
def _xirr(flows: Block, dates: Block, guess: float = 0.1) -> float:
    _check_guess(guess, "#NUM!")
    amounts, years = [to_strict_number(value) for value in flows.values], _years(flows, dates)
    if not amounts[0] and min(amounts) < 0 < max(amounts):
        raise needs_excel("XIRR of flows that start with nothing")  # Excel gives about 0
    return _rate("XIRR", _discounted(amounts, years), guess)


@function("XNPV", "saa")
def _xnpv(rate: float, flows: Block, dates: Block) -> float:
    values = [checked(value) for value in flows.values + dates.values]
    if rate <= 0 or not all(isinstance(value, float) for value in values):
        raise failure("#NUM!", "XNPV needs a rate above 0, and a number in every cell; check them.")
    pairs = zip(flows.numbers, _years(flows, dates), strict=True)
    return finite(sum(amount * power(1 + rate, -years) for amount, years in pairs))
