"""Lets the formulas of one sheet share passes, since they ask about the same problem.

Nothing is remembered unless a caller offers a store, so a plain call always does its own work.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable
from contextlib import AbstractContextManager
from contextvars import ContextVar
from dataclasses import fields, is_dataclass
from typing import Any, TypeVar, cast

import numpy as np

from swingcore.problem.problem import Problem
from swingcore.runtime.contexts import holding
from swingcore.runtime.recent import Recent

R = TypeVar("R")

_ENTRY_BYTES = 20_000  # about what a key holds


class SharedPasses(Recent[Hashable, Any]):
    """The most recently used results, up to `budget` bytes."""

    def __init__(self, budget: int = 128 * 2**20) -> None:
        super().__init__(budget, lambda result: _ENTRY_BYTES + _bytes_of(result))

    def in_use(self) -> AbstractContextManager[None]:
        return holding(_store, self)


_store: ContextVar[SharedPasses | None] = ContextVar("store", default=None)


def shared(name: Hashable, problem: Problem, compute: Callable[[], R]) -> R:
    """`compute()`, which must depend only on `name` and the problem."""
    if (store := _store.get()) is None:
        return compute()
    market = (getattr(problem.market, field.name) for field in fields(problem.market))
    quoted = tuple(
        (x.shape, x.dtype, x.tobytes()) if isinstance(x, np.ndarray) else x for x in market
    )
    key = (name, problem.contract, problem.model, problem.settings, quoted)
    return cast(R, store.get(key, compute))


def _bytes_of(result: object) -> int:
    if is_dataclass(result):
        return sum(_bytes_of(getattr(result, field.name)) for field in fields(result))
    if isinstance(result, list | tuple):
        return sum(map(_bytes_of, result))
    return result.nbytes if isinstance(result, np.ndarray) else 8
