"""Which process a problem has."""

from __future__ import annotations

from functools import lru_cache

from swingcore.deal.deal import Deal
from swingcore.problem.model import seasonal_peak
from swingcore.problem.problem import Problem
from swingcore.process.gaussian import Process
from swingcore.process.indexed.process import IndexedProcess
from swingcore.process.indexed.spiked import SpikedIndexProcess
from swingcore.process.spikes import with_spikes
from swingcore.process.structure import Span, structure_of

# A process keeps what it has worked out, which the next price on the same model needs again.
_plain_process = lru_cache(maxsize=32)(Process)


def process_of(problem: Problem, deal: Deal) -> Process:
    """The problem's model, from the deal's first decision to the day after its end."""
    model, first = problem.model, deal.first_date
    lead = (first - problem.market.valuation_date).days
    span = Span(structure_of(model)[0], lead, int(deal.timetable.dates[-1]))
    gas = (model, span, first, seasonal_peak(problem.contract.start.year))
    strikes = deal.under(model).strikes
    if strikes is None or not strikes.is_random:
        return with_spikes(_plain_process(*gas))
    return with_spikes(
        IndexedProcess(*gas, strikes, deal.timetable.decided[:-1]), SpikedIndexProcess
    )
