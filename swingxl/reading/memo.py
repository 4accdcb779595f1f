"""Remembers what was read from cells, as a sheet's formulas mostly share their ranges."""

from __future__ import annotations

import pickle
from collections.abc import Callable
from datetime import date
from functools import lru_cache, wraps
from typing import ParamSpec, TypeVar

from swingxl.cells import from_serial

P = ParamSpec("P")
R = TypeVar("R")

_LARGEST = 600_000  # bytes of arguments: thirty years of daily prices, with dates as text


def remembered(count: int) -> Callable[[Callable[P, R]], Callable[P, R]]:
    """Keep so many results of a pure function of cells. Nobody may change a result.

    The key is the pickled arguments. That is quick, takes lists and dicts, and tells apart what
    `==` does not but a reader must: TRUE from 1, and a file's `1.302` from a typed one. The
    function gets a copy of them, so the caller may go on to change its own.
    """

    def decorate(read: Callable[P, R]) -> Callable[P, R]:
        @lru_cache(maxsize=count)
        def from_key(key: bytes, epoch: date) -> R:
            args, kwargs = pickle.loads(key)
            return read(*args, **kwargs)

        @wraps(read)
        def recall(*args: P.args, **kwargs: P.kwargs) -> R:
            try:
                key = pickle.dumps((args, kwargs))
            except Exception:  # a Python caller's object may refuse in any way
                return read(*args, **kwargs)
            return from_key(key, from_serial(0)) if len(key) <= _LARGEST else read(*args, **kwargs)

        return recall

    return decorate
