"""When gas may flow, and when it is nominated and paid for: the terms of every contract."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date
from typing import Literal, get_args

import numpy as np

from swingcore.arrays import Days, Flags
from swingcore.errors import InputError, require_finite, require_non_negative
from swingcore.problem.schedule import Dated, day_range, values_of

MAX_YEARS = 30
MAX_DAYS = MAX_YEARS * 366
MAX_NOTICE = 260

NominationPeriod = Literal["day", "weekend", "week", "month"]
_FIRST_DAYS = {"day": "1111111", "weekend": "1111110", "week": "1000000"}


class Expired(InputError):
    """The valuation date is after the last delivery day, which in a book is no fault."""


def require_choice(label: str, value: str, choices: tuple[str, ...]) -> None:
    if value not in choices:
        raise InputError(f"{label} is '{value}'; use {' or '.join(choices)}.")


def require_volumes(terms: dict[str, Dated | None]) -> None:
    for label, term in terms.items():
        for value in [] if term is None else values_of(term):
            require_non_negative(label, value)


@dataclass(frozen=True, kw_only=True)
class Delivery:
    """When gas may flow, when it is nominated, and when it is paid for.

    The days of a `nomination_period` share one daily volume, which is due `notice` weekdays before
    the first of them. `nominated` is that of the days which were due before the valuation date.
    """

    start: date
    end: date
    payment_day: int | None = None
    delivery_days: Literal["all", "weekdays"] = "all"
    holidays: tuple[date, ...] = ()
    nomination_period: NominationPeriod = "day"
    notice: int = 0
    nominated: Dated | None = None

    def __post_init__(self) -> None:
        if self.end < self.start:
            raise InputError(f"End ({self.end}) is before Start ({self.start}); correct one.")
        if (self.end - self.start).days >= MAX_DAYS:
            raise InputError(
                f"Start ({self.start}) to End ({self.end}) is longer than the limit of "
                f"{MAX_YEARS} years; check the year of each."
            )
        if self.payment_day is not None and not 1 <= self.payment_day <= 31:
            raise InputError(f"Payment day is {self.payment_day}; use a day of the month, 1 to 31.")
        require_choice("Delivery days", self.delivery_days, ("all", "weekdays"))
        require_choice("Nomination period", self.nomination_period, get_args(NominationPeriod))
        if not 0 <= self.notice <= MAX_NOTICE or self.notice % 1:
            raise InputError(
                f"Notice is {self.notice}; enter a whole number of weekdays from 0 to {MAX_NOTICE}."
            )
        for volume in [] if self.nominated is None else values_of(self.nominated):
            require_finite("Nominated", volume)

    @property
    def is_daily(self) -> bool:
        """Whether each day is nominated alone, and on the day."""
        return self.nomination_period == "day" and not self.notice

    def period_starts(self, days: Days) -> Days:
        """The first day of the nomination period of each of `days`."""
        if self.nomination_period == "month":
            starts = days.astype("datetime64[M]").astype("datetime64[D]")
        else:
            starts = np.busday_offset(days, 0, "backward", _FIRST_DAYS[self.nomination_period])
        return np.asarray(np.maximum(starts, np.datetime64(self.start)))

    def due_dates(self, days: Days) -> Days:
        """The day on which each of `days` is nominated."""
        starts = self.period_starts(days)
        return np.busday_offset(starts, -int(self.notice), "forward") if self.notice else starts

    def nominated_days(self, days: Days, valuation_date: date) -> int:
        """How many of `days`, which rise, were due before the valuation date."""
        if self.is_daily:
            return 0
        return int(np.searchsorted(self.due_dates(days), np.datetime64(valuation_date)))

    def is_open(self, days: Days) -> Flags:
        """Whether gas may flow on each of `days`."""
        if self.delivery_days == "all" and not self.holidays:
            return np.ones(len(days), dtype=bool)
        week = "1111100" if self.delivery_days == "weekdays" else "1111111"
        holidays = np.array(self.holidays, dtype="datetime64[D]")
        return np.asarray(np.is_busday(days, weekmask=week, holidays=holidays))

    def days_left(self, valuation_date: date) -> Days:
        """The calendar days that are still to come, closed ones included."""
        if valuation_date > self.end:
            raise Expired(
                f"Valuation date ({valuation_date}) is after End ({self.end}), so no delivery "
                "day is left; correct one."
            )
        if (self.end - valuation_date).days >= MAX_DAYS:
            raise InputError(
                f"End ({self.end}) is more than the limit of {MAX_YEARS} years after Valuation "
                f"date ({valuation_date}); check the year of each."
            )
        return day_range(max(self.start, valuation_date), self.end)

    def open_days(self, valuation_date: date) -> Days:
        """The delivery days that are still to come, which in a deal's last days may be none."""
        days = self.days_left(valuation_date)
        open_days = days[self.is_open(days)]
        if not len(open_days) and not self.open_days_before(valuation_date):
            raise InputError(
                f"Delivery days and Holidays close every day from {days[0]} to End "
                f"({self.end}); leave at least one open."
            )
        return open_days

    def open_days_before(self, day: date) -> int:
        """How many delivery days are past. A contract with any is under way."""
        return int(self.is_open(day_range(self.start, day)[:-1]).sum()) if day > self.start else 0
