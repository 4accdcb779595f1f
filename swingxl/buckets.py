"""Groups a contract's days into the rows of a table."""

from __future__ import annotations

from datetime import date
from typing import NamedTuple

import numpy as np

from swingcore import anniversaries
from swingcore.arrays import DAY, Days, Flags, Ints
from swingxl.reading.request import Request

_MONTHS = {"month": 1, "quarter": 3}
_UNDATED_MONTH = 30


class Bucket(NamedTuple):
    start: date | int
    end: date | int
    days: slice  # into the contract's remaining calendar days


def buckets(request: Request, days: Days, is_open: Flags) -> list[Bucket]:
    """The buckets that have an open day. Together their slices cover every day."""
    keys = _keys(request, days)
    kept = np.unique(keys[is_open])
    firsts, stops = np.searchsorted(keys, kept), np.searchsorted(keys, kept, side="right")
    edges = [0, *firsts[1:].tolist(), len(days)]
    ends = days[np.array([firsts, stops - 1])]
    if request.bucket == "quote" and request.quotes:
        quotes = np.array([(quote.start, quote.end) for quote in request.quotes], dtype=days.dtype)
        ends = quotes[kept - 1].T
    labels = (
        ends if request.dated else (ends - np.datetime64(request.problem.contract.start)) // DAY
    )
    return list(map(Bucket, *labels.tolist(), map(slice, edges, edges[1:])))


def _keys(request: Request, days: Days) -> Ints:
    """A rising number for each day, which the days of a bucket share."""
    if request.bucket == "quote":
        starts = np.array([quote.start for quote in request.quotes], dtype="datetime64[D]")
        return np.asarray(np.searchsorted(starts, days, side="right"), dtype=np.int64)
    if request.bucket == "day":
        return np.arange(len(days))
    if request.bucket == "year":
        contract = request.problem.contract
        return np.searchsorted(anniversaries(contract.start, contract.end), days, side="right")
    months = days.astype("datetime64[M]").astype(np.int64)
    if not request.dated:
        months = np.arange(len(days)) // _UNDATED_MONTH
    return months // _MONTHS[request.bucket]
