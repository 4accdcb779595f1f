"""A contract's value with no volatility, as a mixed-integer programme written from its terms.

It covers what a linear programme cannot: banks, counted rights and nomination periods.
"""

from collections import Counter
from datetime import timedelta
from itertools import groupby

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from support.oracles import days_left, discount, forwards, is_open, on, sparse_rows
from swingcore import Storage


class Sum:
    """A linear expression. The key None holds its constant."""

    def __init__(self, terms):
        self.terms = terms

    def __add__(self, other):
        terms = Counter(self.terms)
        terms.update(other.terms if isinstance(other, Sum) else {None: other})
        return Sum(terms)

    def __mul__(self, factor):
        return Sum({key: value * factor for key, value in self.terms.items()})

    def __sub__(self, other):
        return self + other * -1

    def __rsub__(self, other):
        return self * -1 + other

    __radd__, __rmul__ = __add__, __mul__


def total(parts):
    terms = Counter()
    for part in parts:
        terms.update(part.terms)
    return Sum(terms)


class Programme:
    def __init__(self, largest):
        self.largest, self.columns, self.rows = largest, [], []

    def variable(self, low, high, whole=False):
        self.columns.append((low, high, whole))
        return Sum({len(self.columns) - 1: 1})

    def between(self, value, low=None, high=None):
        self.rows.append((value, -np.inf if low is None else low, np.inf if high is None else high))

    def positive(self, value):
        part, is_on = self.variable(0, self.largest), self.variable(0, 1, whole=True)
        self.between(part - value, 0)
        self.between(part - self.largest * is_on, None, 0)
        self.between(part - value + self.largest * is_on, None, self.largest)
        return part

    def least(self, first, *others):
        for other in others:
            first = first if other is None else first - self.positive(first - other)
        return first

    def maximum(self, gain):
        constant, sums = len(self.columns), [*(row[0] for row in self.rows), gain]
        rows = [{constant if k is None else k: x for k, x in s.terms.items()} for s in sums]
        matrix = sparse_rows(rows, constant + 1)
        low, high, whole = np.array([*self.columns, (1, 1, False)], float).T
        limits = np.array([row[1:] for row in self.rows], float).reshape(-1, 2).T
        found = milp(
            -matrix[[-1]].toarray()[0],
            constraints=LinearConstraint(matrix[:-1], *limits),
            integrality=whole,
            bounds=Bounds(low, high),
            options={"mip_rel_gap": 0},
        )
        return -found.fun if found.status == 0 else None


def period_of(contract, day):
    """The first day of the nomination period that holds `day`."""
    back = {"day": 0, "weekend": day.weekday() == 6, "week": day.weekday(), "month": day.day - 1}
    return max(day - timedelta(int(back[contract.nomination_period])), contract.start)


def due_date(contract, day):
    day, left = period_of(contract, day), contract.notice
    while left:
        day -= timedelta(1)
        left -= day.weekday() < 5
    return day


def year_of(contract, day):
    start = contract.start
    return day.year - start.year - ((day.month, day.day) < (start.month, start.day))


def integer_value(problem):
    """None if the terms cannot be met. Daily limits must be numbers."""
    contract, days = problem.contract, days_left(problem)
    spots = dict(zip(days, forwards(problem), strict=False))
    periods = [
        list(period)
        for _, period in groupby(
            (day for day in days if is_open(contract, day)), lambda day: period_of(contract, day)
        )
    ]
    return (_storage if isinstance(contract, Storage) else _swing)(problem, spots, periods)


def _nomination(programme, problem, period, low, high):
    contract = problem.contract
    if due_date(contract, period[0]) < problem.market.valuation_date:
        low = high = on(contract.nominated, period[0])
    return programme.variable(low, high)


def _storage(problem, spots, periods):
    storage, programme, gain = problem.contract, Programme(1e3), Sum({})
    level = Sum({None: storage.inventory})
    for period in periods:
        net = _nomination(
            programme, problem, period, -storage.max_withdrawal, storage.max_injection
        )
        put = programme.variable(0, np.inf)
        programme.between(put - net, 0)
        for day in period:
            cost = spots[day] * (1 + storage.injection_fuel) + storage.injection_cost
            revenue = spots[day] * (1 - storage.withdrawal_fuel) - storage.withdrawal_cost
            gain += discount(problem, day) * (revenue * (put - net) - cost * put)
            level += net
            programme.between(level, storage.min_inventory, storage.capacity)
    programme.between(level, storage.final_inventory, storage.final_inventory)
    return programme.maximum(gain)


def _swing(problem, spots, periods):
    swing = problem.contract
    programme, takes, used = Programme(swing.daily_max * (len(spots) + 400)), {}, []
    for period in periods:
        volume = _nomination(programme, problem, period, swing.daily_min, swing.daily_max)
        takes |= dict.fromkeys(period, volume)
        if swing.swing_rights is not None:
            nominal = swing.daily_min if swing.daily_nominal is None else swing.daily_nominal
            is_used = programme.variable(0, 1, whole=True)
            programme.between(volume - swing.daily_max * is_used, None, nominal)
            programme.between(volume + swing.daily_max * is_used, nominal)
            used.append(len(period) * is_used)
    if used:
        programme.between(total(used), None, swing.swing_rights - (swing.rights_used or 0))
    sign = 1 if swing.right == "buy" else -1
    gain = total(
        sign * discount(problem, day) * (spots[day] - on(swing.strike, day)) * volume
        for day, volume in takes.items()
    )
    if swing.monthly_min is not None or swing.monthly_max is not None:
        for number, (_, month) in enumerate(groupby(spots, lambda day: day.month)):
            taken = total(takes[day] for day in month if day in takes)
            taken += (swing.taken_this_period or 0) * (number == 0)
            programme.between(taken, swing.monthly_min, swing.monthly_max)
    if swing.yearly_min is not None or swing.yearly_max is not None:
        gain += _years(programme, problem, list(spots), takes)
    whole = total(takes.values()) + (swing.taken or 0)
    after = discount(problem, swing.end + timedelta(1), is_delivery=False)
    for limit, penalty, side in (
        (swing.total_min, swing.shortfall_penalty, 1),
        (swing.total_max, swing.excess_penalty, -1),
    ):
        if limit is not None:
            missed = programme.variable(0, 0 if penalty is None else np.inf)
            programme.between(side * (whole - limit) + missed, 0)
            gain -= after * (penalty or 0) * missed
    return programme.maximum(gain)


def _years(programme, problem, days, takes):
    swing, cash, plus = problem.contract, Sum({}), programme.positive
    make_up = Sum({None: swing.make_up_bank * swing.make_up})
    credit = Sum({None: swing.carry_forward_bank * swing.carry_forward})
    payment = swing.shortfall_payment or 0
    refund = payment if swing.make_up_refund is None else swing.make_up_refund
    for year, own in groupby(days, lambda day: year_of(swing, day)):
        own = list(own)
        first, stop = (swing.start.replace(year=swing.start.year + year + n) for n in (0, 1))
        share = ((own[-1] - first).days + 1) / (stop - first).days
        bill, most, threshold, base = (
            None if term is None else share * on(term, first)
            for term in (
                swing.yearly_min or 0,
                swing.yearly_max,
                swing.make_up_threshold,
                swing.carry_forward_base,
            )
        )
        take = total(takes[day] for day in own if day in takes)
        take += (swing.taken_this_year or 0) * (own[0] == days[0])
        programme.between(take, None, most)
        lacking = plus(bill - take)
        used = programme.least(lacking, credit, swing.carry_forward_limit)
        short = lacking - used
        programme.between(short, None, 0 if swing.shortfall_payment is None else None)
        spare = plus(take - (bill if threshold is None else threshold))
        recovered = programme.least(spare, make_up, swing.make_up_limit)
        earned = plus(
            programme.least(take - bill - recovered, None if base is None else take - base)
        )
        make_up = (make_up - recovered + short) * swing.make_up
        credit = (credit - used + earned) * swing.carry_forward
        unit = discount(problem, own[-1] + timedelta(1), is_delivery=False)
        cash += unit * on(swing.strike, own[-1]) * (refund * recovered - payment * short)
    return cash
