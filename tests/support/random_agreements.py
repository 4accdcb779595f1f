"""Seeded contracts with contract years, nomination rules or counted rights."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np

from support.integer_programme import due_date, year_of
from support.oracles import is_open
from support.random_contracts import CERTAIN
from swingcore import Market, Problem, Schedule, Storage, Swing


class _Draws:
    def __init__(self, seed):
        self.rng = np.random.default_rng(seed)

    def maybe(self, chance, value, otherwise=None):
        return value if self.rng.random() < chance else otherwise

    def whole(self, low, high):
        return int(self.rng.integers(int(low), int(high) + 1))

    def choice(self, *options):
        return options[self.whole(0, len(options) - 1)]

    def problem(self, contract, today, model):
        days = contract.open_days(today).astype(np.int64)
        waves = (np.sin(days / n + self.rng.uniform(0, 6)) for n in (3, 58, 130))
        forwards = 20 + sum(size * wave for size, wave in zip((0.7, 1.5, 3), waves, strict=True))
        return Problem(contract, Market(today, forwards, self.rng.uniform(0, 0.1)), model)


def random_years(seed, model=CERTAIN, *, open_days=8):
    """Two or three years, each with so many open days, which keeps the volumes few."""
    draw = _Draws(seed)
    start, years = date(2027, draw.whole(1, 12), 1), draw.whole(2, 3)
    end = start.replace(year=start.year + years) - timedelta(1)
    days = [start + timedelta(n) for n in range((end - start).days + 1)]
    kept = {days[365 * y + n] for y in range(years) for n in draw.rng.permutation(364)[:open_days]}
    low, high = draw.choice((0, 1), (0, 2), (1, 3))
    bill = draw.whole(open_days * (low + 0.3 * (high - low)), open_days * high * 0.8)
    strikes = Schedule(((start, 20.0), (days[draw.whole(200, 600)], draw.rng.uniform(18, 22))))
    terms = {
        "yearly_max": draw.maybe(0.5, draw.whole(bill, open_days * high)),
        "shortfall_payment": draw.choice(None, 1.0, 1.0, 0.1, 0.6),
        "total_min": draw.maybe(0.25, years * bill - draw.whole(0, 3)),
        "total_max": draw.maybe(0.25, years * bill + draw.whole(0, 5)),
        "shortfall_penalty": draw.maybe(0.3, 1.0),
        "excess_penalty": draw.maybe(0.3, 0.5),
        "monthly_max": draw.maybe(0.15, 3 * high),
        "right": draw.choice("buy", "buy", "sell"),
    }
    if draw.maybe(0.7, True):
        terms |= {
            "make_up": True,
            "make_up_threshold": draw.maybe(0.3, bill + draw.whole(-1, 2)),
            "make_up_refund": draw.maybe(0.3 if terms["shortfall_payment"] else 1, 0.5),
            "make_up_limit": draw.maybe(0.5, draw.whole(1, 4)),
            "make_up_bank": draw.maybe(0.4, draw.whole(1, 5), 0),
        }
    if draw.maybe(0.6, True):
        terms |= {
            "carry_forward": True,
            "carry_forward_base": draw.maybe(0.4, bill + draw.whole(0, 2)),
            "carry_forward_limit": draw.maybe(0.5, draw.whole(1, 4)),
            "carry_forward_bank": draw.maybe(0.4, draw.whole(1, 5), 0),
        }
        if terms["shortfall_payment"] is None:
            terms["excess_penalty"] = 0.5
    swing = Swing(
        start=start,
        end=end,
        holidays=tuple(day for day in days if day not in kept),
        strike=draw.maybe(0.5, strikes, 20.0),
        daily_min=low,
        daily_max=high,
        yearly_min=bill,
        **terms,
    )
    today = draw.maybe(0.3, days[draw.whole(1, 500)].replace(day=1), start - timedelta(9))
    if past := [day for day in kept if day < today]:
        this_year = sum(year_of(swing, day) == year_of(swing, today) for day in past)
        rate = draw.whole(max(low, 1), high)
        taken = rate * this_year + bill * year_of(swing, today)
        swing = replace(swing, taken=taken, taken_this_year=rate * this_year)
    return draw.problem(swing, today, model)


def random_nominations(seed, model=CERTAIN, *, kind="swing", days=45):
    """A `kind` of swing, rights or storage, with any period and notice, perhaps under way."""
    draw = _Draws(seed)
    start = date(2027, 1, 1) + timedelta(draw.whole(0, 364))
    delivery = {
        "start": start,
        "end": start + timedelta(days - 1),
        "nomination_period": draw.choice("day", "weekend", "week", "month"),
        "notice": draw.choice(0, 1, 1, 3),
        "delivery_days": draw.choice("all", "all", "weekdays"),
        "holidays": draw.maybe(0.3, (start + timedelta(draw.whole(1, days - 2)),), ()),
    }
    today = start + timedelta(draw.choice(-20, -20, -1, 0, draw.whole(1, days // 4)))
    if kind == "storage":
        contract = Storage(
            **delivery,
            capacity=draw.rng.uniform(0.2, 0.5) * days,
            max_injection=1.0,
            max_withdrawal=draw.choice(1.0, 2.0, 1.37),
            injection_cost=draw.choice(0, 0.1),
            withdrawal_fuel=draw.choice(0, 0.01),
            inventory=draw.whole(0, 3),
            final_inventory=draw.whole(0, 3),
        )
    else:
        contract = Swing(**delivery, strike=20.0, daily_min=1.0, daily_max=4.0)
    every = [day for n in range(days) if is_open(contract, day := start + timedelta(n))]
    past, count = sum(day < today for day in every), len(every)
    if any(due_date(contract, day) < today <= day for day in every):
        contract = replace(contract, nominated=0.0 if kind == "storage" else 2.0)
    if kind == "rights":
        contract = replace(
            contract,
            daily_nominal=2.0,
            swing_rights=draw.whole(2, 0.6 * days),
            rights_used=min(past, 1),
            taken=2.0 * past,
            total_min=draw.maybe(0.3, 2 * count - draw.whole(0, 4)),
            total_max=draw.maybe(0.3, 2 * count + draw.whole(0, 9)),
            excess_penalty=draw.maybe(0.3, 0.5),
        )
    elif kind == "swing":
        low, high = np.sort(draw.rng.uniform(1.8, 3.2, 2)) * count
        contract = replace(
            contract,
            taken=2.0 * past,
            total_min=draw.maybe(0.8, draw.choice(low, int(low))),
            total_max=draw.maybe(0.8, draw.choice(high, int(high) + 1)),
            shortfall_penalty=draw.maybe(0.3, 1.0),
            right=draw.choice("buy", "sell"),
        )
    return draw.problem(contract, today, model)
