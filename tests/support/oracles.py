"""Slow, plain solvers that read a contract's terms directly and share no code with the engine."""

import calendar
import math
from dataclasses import dataclass
from datetime import timedelta

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import csr_matrix

from swingcore import Schedule, Storage
from swingcore.plan.plan import make_plan
from swingcore.trees.links import expect


def on(term, day, before=0.0):
    if not isinstance(term, Schedule):
        return term
    return next((value for start, value in reversed(term.rows) if start <= day), before)


def is_open(contract, day):
    return day not in contract.holidays and (contract.delivery_days == "all" or day.weekday() < 5)


def days_left(problem):
    first = max(problem.contract.start, problem.market.valuation_date)
    return [first + timedelta(k) for k in range((problem.contract.end - first).days + 1)]


def discount(problem, day, *, is_delivery=True):
    if is_delivery and problem.contract.payment_day:
        month = day.replace(day=28) + timedelta(4)
        last = calendar.monthrange(month.year, month.month)[1]
        day = month.replace(day=min(problem.contract.payment_day, last))
    return math.exp(-problem.market.rate * (day - problem.market.valuation_date).days / 365)


def forwards(problem):
    """The forward of each day left, and of the day after."""
    days = days_left(problem)
    open_days = [day for day in days if is_open(problem.contract, day)]
    known = dict(
        zip(open_days, np.broadcast_to(problem.market.forwards, len(open_days)), strict=True)
    )
    return [known.get(day, known[open_days[-1]]) for day in [*days, None]]


@dataclass
class Chain:
    """Spot over forward at each node of each date, and the chances of moving between them."""

    opening: np.ndarray
    ratios: list
    steps: list


def certain_chain(problem):
    days = len(days_left(problem))
    return Chain(np.ones(1), [np.ones(1)] * (days + 1), [np.ones((1, 1))] * days)


def engine_chain(problem):
    """The engine's tree as dense matrices, so that a test can solve on it by other means."""
    plan = make_plan(problem)
    tree, steps = plan.tree, []
    for day in range(len(tree.sizes) - 1):
        identity = np.eye(tree.stride + 8, tree.stride).ravel()
        out = np.zeros_like(identity)
        expect(next(tree.links_within(day, day + 1)), day, identity, tree.stride, tree.stride, out)
        steps.append(out.reshape(-1, tree.stride)[: tree.sizes[day + 1], : tree.sizes[day]].T)
    ratios = [row[:size] for row, size in zip(plan.prices.ratios, tree.sizes, strict=True)]
    return Chain(tree.marginals[0, : tree.sizes[0]], ratios, steps)


def sparse_rows(rows, columns):
    """The matrix of `rows`, each a dictionary of values by column."""
    values = [value for row in rows for value in row.values()]
    places = [column for row in rows for column in row]
    starts = np.cumsum([0, *map(len, rows)])
    return csr_matrix((values, places, starts), (len(rows), columns), float)


class _Programme:
    def __init__(self):
        self.gains, self.bounds, self.rows = [], [], []

    def variable(self, gain, low, high):
        self.gains.append(gain)
        self.bounds.append((low, high))
        return len(self.gains) - 1

    def between(self, terms, low, high):
        for sign, bound in ((-1, low), (1, high)):
            if bound is not None:
                self.rows.append(({i: sign * c for i, c in terms.items()}, sign * bound))

    def maximum(self):
        matrix = sparse_rows([*(terms for terms, _ in self.rows), {}], len(self.gains))
        limits = [bound for _, bound in self.rows] + [0]
        tight = {"dual_feasibility_tolerance": 1e-10, "primal_feasibility_tolerance": 1e-9}
        found = linprog(-np.array(self.gains), matrix, limits, bounds=self.bounds, options=tight)
        return -found.fun if found.status == 0 else None


def programme_value(problem, chain=None):
    """The best value of any path-dependent policy with continuous volumes; None if infeasible."""
    chain = chain or certain_chain(problem)
    contract, days, curve = problem.contract, days_left(problem), forwards(problem)
    programme = _Programme()
    paths = [(chance, node, []) for node, chance in enumerate(chain.opening)]
    for k, day in enumerate(days):
        extended = []
        for chance, node, history in paths:
            money, spot = chance * discount(problem, day), curve[k] * chain.ratios[k][node]
            decide = _store if isinstance(contract, Storage) else _take
            so_far = [*history, (day, decide(programme, contract, day, money, spot))]
            _limit(programme, contract, so_far)
            if day == contract.end:
                later = curve[-1] * chain.steps[k][node] @ chain.ratios[k + 1]
                unit = chance * discount(problem, day + timedelta(1), is_delivery=False)
                settle = _left_over if isinstance(contract, Storage) else _total
                settle(programme, contract, so_far, unit, later)
            extended += [(chance * p, j, so_far) for j, p in enumerate(chain.steps[k][node]) if p]
        paths = extended
    return programme.maximum()


def _take(programme, swing, day, money, spot):
    gain = money * (spot - on(swing.strike, day)) * (1 if swing.right == "buy" else -1)
    limits = (on(limit, day) * is_open(swing, day) for limit in (swing.daily_min, swing.daily_max))
    return {programme.variable(gain, *limits): 1}


def _store(programme, storage, day, money, spot):
    cost = spot * (1 + storage.injection_fuel) + storage.injection_cost
    revenue = spot * (1 - storage.withdrawal_fuel) - storage.withdrawal_cost
    flows = is_open(storage, day)
    return {
        programme.variable(-money * cost, 0, on(storage.max_injection, day) * flows): 1,
        programme.variable(money * revenue, 0, on(storage.max_withdrawal, day) * flows): -1,
    }


def _volume(history, since=None):
    return {
        i: c for day, terms in history if since is None or day >= since for i, c in terms.items()
    }


def _limit(programme, contract, history):
    """The limits that end on the last day of `history`."""
    day = history[-1][0]

    def period(start, low, high):
        is_running = contract.start < history[0][0] and start < history[0][0]
        before = (contract.taken_this_period or 0) * is_running
        programme.between(
            _volume(history, start), *(x if x is None else x - before for x in (low, high))
        )

    if isinstance(contract, Storage):
        low, high = _inventory_bounds(contract, day)
        programme.between(_volume(history), low - contract.inventory, high - contract.inventory)
        return
    if day == contract.end or (day + timedelta(1)).day == 1:
        period(day.replace(day=1), contract.monthly_min, contract.monthly_max)
    for row in contract.period_limits:
        if row.end == day:
            period(row.start, row.minimum, row.maximum)


def _inventory_bounds(storage, day):
    targets = [target for when, target in storage.fill_targets if when == day]
    return max([on(storage.min_inventory, day), *targets]), on(storage.capacity, day)


def _left_over(programme, storage, history, unit, spot):
    terms, needed = _volume(history), storage.final_inventory - storage.inventory
    if storage.final_value is not None:
        worth = spot if storage.final_value == "spot" else storage.final_value
        terms[programme.variable(unit * worth, 0, None)] = -1
    programme.between(terms, needed, needed)


def _total(programme, swing, history, unit, spot):
    unit *= spot if swing.penalty_basis == "spot" else 1
    taken = swing.taken or 0
    for total, penalty, sign in (
        (swing.total_min, swing.shortfall_penalty, 1),
        (swing.total_max, swing.excess_penalty, -1),
    ):
        if total is not None:
            terms = _volume(history)
            if penalty is not None:
                terms[programme.variable(-unit * penalty, 0, None)] = sign
            programme.between(terms, *(total - taken, None)[::sign])


def ratchet_value(problem, chain, step, rounding=np.floor):
    """A storage's value, trying every move, with its rates rounded to whole `step`s."""
    storage, days, curve = problem.contract, days_left(problem), forwards(problem)
    lowest = round(min(0, *(on(storage.min_inventory, day) for day in days)) / step)
    levels = step * np.arange(lowest, round(storage.capacity / step) + 1)
    # Values are (nodes, levels).
    left = np.ones((len(chain.ratios[-1]), 1)) * (levels - storage.final_inventory)
    worth = storage.final_value or 0
    if worth == "spot":
        worth = curve[-1] * chain.ratios[-1][:, None]
    worth = worth * discount(problem, storage.end + timedelta(1), is_delivery=False)
    is_final = (np.abs(left) if storage.final_value is None else -left) < 1e-9 * step
    values = np.where(is_final, left * worth, -1e18)
    for k, day in reversed(list(enumerate(days))):
        values[:, levels < _inventory_bounds(storage, day)[0] - 1e-9 * step] = -1e18
        later, spots = chain.steps[k] @ values, curve[k] * chain.ratios[k][:, None]
        values = later.copy()
        for side, sign, price in (
            ("max_injection", 1, spots * (1 + storage.injection_fuel) + storage.injection_cost),
            ("max_withdrawal", -1, spots * (1 - storage.withdrawal_fuel) - storage.withdrawal_cost),
        ):
            most = rounding(np.round(rate_at(storage, side, day, levels) / step, 9))
            cost = sign * step * discount(problem, day) * price
            for size in range(1, min(int(most.max()) + 1, len(levels))):
                source, target = (slice(-size), slice(size, None))[::sign]
                now, moved = values[:, source], later[:, target] - size * cost
                np.maximum(now, moved, out=now, where=size <= most[source])
    value = chain.opening @ values[:, round(storage.inventory / step) - lowest]
    return value if value > -1e15 else None


def rate_at(storage, side, day, levels):
    """The day's "max_injection" or "max_withdrawal" at each of those inventories."""
    cap = on(getattr(storage, side), day)
    rates = np.full(len(levels), np.inf if cap is None else cap)
    rows = [r for r in storage.ratchets if getattr(r, side) is not None and (r.start or day) <= day]
    if rows:
        latest = max(row.start or day for row in rows)
        rows = [row for row in rows if (row.start or day) == latest]
        marks, table = np.array(sorted((row.inventory, getattr(row, side)) for row in rows)).T
        if rows[0].holds == "up to":
            found = table[np.minimum(np.searchsorted(marks, levels - 1e-9), len(marks) - 1)]
        elif rows[0].holds == "from" or storage.ratchet_type == "step":
            found = table[np.maximum(np.searchsorted(marks, levels + 1e-9) - 1, 0)]
        else:
            found = np.interp(levels, marks, table)
        rates = np.minimum(rates, found)
    return rates * is_open(storage, day)
