"""Each index of a contract as it stands today, and the strike that it is expected to give."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date

from swingcore.deal.making import deal_of
from swingcore.errors import InputError
from swingcore.problem.problem import Problem


@dataclass(frozen=True)
class ExpectedStrike:
    """`strike` and `forward` are means over the open days left, from `start` to `end`."""

    start: date
    end: date
    first_fixing: date
    last_fixing: date
    fixed: float  # the share of its fixings that came before the valuation date
    index: float  # with those fixings, and the forwards for the rest
    strike: float  # with what a cap or a floor is expected to take off or add
    forward: float


def expected_strikes(problem: Problem) -> list[ExpectedStrike]:
    """One for each index that holds on an open day left. A deal's last days may have none."""
    deal = deal_of(problem)
    if (strikes := deal.strikes) is None:
        raise InputError(
            "Index is missing, so no strike has to be expected; add it, such as month ahead."
        )
    rows = []
    for number, period in enumerate(strikes.periods):
        own = deal.is_open & (strikes.numbers == number)
        if not own.any():
            continue
        dates = (*deal.days[own][[0, -1]].tolist(), *period.window[[0, -1]].tolist())
        figures = (
            1 - strikes.unfixed[number],
            strikes.means[number],
            deal.costs[0, own].mean(),
            deal.forwards[own].mean(),
        )
        rows.append(ExpectedStrike(*dates, *map(float, figures)))
    return rows
