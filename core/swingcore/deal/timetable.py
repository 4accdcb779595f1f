"""When each delivery day is decided."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from swingcore.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Timetable:
    """The steps of a deal. Each is one decision, for a run of delivery days that may be empty.

    Dates count from the first decision. From one step to the next, one day passes or none, so a
    day on which nothing is decided has an idle step. The last date is the day after the end.
    """

    dates: Ints  # (steps + 1,)
    firsts: Ints  # (steps + 1,) where each step's delivery days start

    @property
    def steps(self) -> int:
        return len(self.dates) - 1

    @property
    def lead(self) -> int:
        """The date of the first delivery day."""
        return int(self.dates[-1] - self.firsts[-1])

    @cached_property
    def is_daily(self) -> bool:
        """Whether step k is for delivery day k alone."""
        return bool(np.array_equal(self.firsts, np.arange(self.steps + 1)))

    @cached_property
    def step_of(self) -> Ints:
        """The step of each delivery day, (days,)."""
        return np.repeat(np.arange(self.steps), np.diff(self.firsts))

    @cached_property
    def decided(self) -> Ints:
        """The date on which each delivery day is decided, and then the last date, (days + 1,)."""
        return np.append(self.dates[self.step_of], self.dates[-1])

    @cached_property
    def deliveries(self) -> Ints:
        """The date of each of those days itself. One that is past counts as the first."""
        return np.asarray(np.maximum(np.arange(self.firsts[-1] + 1) + self.lead, 0))

    def days_of(self, step: int) -> slice:
        return slice(int(self.firsts[step]), int(self.firsts[step + 1]))

    def boundary_before(self, day: int) -> int:
        """The boundary at which the days before `day` are all decided; after them all, the last."""
        if day == self.firsts[-1]:
            return self.steps
        return int(np.searchsorted(self.firsts, day))

    def by_step(self, daily: Floats, first: int = 0) -> Floats:
        """Sum `daily` (any, days, …) over the days of each step. Both start with step `first`."""
        if self.is_daily:
            return daily
        firsts = self.firsts[first:] - self.firsts[first]
        sums = np.zeros((len(daily), len(firsts) - 1, *daily.shape[2:]))
        busy = np.flatnonzero(np.diff(firsts))
        sums[:, busy] = np.add.reduceat(daily, firsts[busy], axis=1)
        return sums

    def by_day(self, stepwise: Floats) -> Floats:
        """Repeat `stepwise` (any, steps, …) for each day of its step."""
        return stepwise if self.is_daily else stepwise[:, self.step_of]

    def from_next_date(self) -> Timetable:
        """As it stands a day after its first date, with that date's steps still to be taken."""
        return Timetable(np.maximum(self.dates - 1, 0), self.firsts)


@lru_cache(maxsize=32)
def daily_timetable(days: int) -> Timetable:
    """Each day is decided on the day. Its arrays are shared: do not alter them."""
    every = np.arange(days + 1, dtype=np.int64)
    return Timetable(every, every)
