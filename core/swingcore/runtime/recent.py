"""The one way in which trees, lattices, passes and answers are kept in memory."""

from __future__ import annotations

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Generic, TypeVar

K = TypeVar("K", bound=Hashable)
T = TypeVar("T")


class Recent(Generic[K, T]):
    """The values last asked for, up to `budget` as `size_of` counts them. Threads may share it.

    A value is never None, and callers must not alter one.
    """

    def __init__(self, budget: float, size_of: Callable[[T], float]) -> None:
        self.budget, self._size_of, self._held = budget, size_of, 0.0
        self._entries: OrderedDict[K, tuple[T, float]] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, key: K, make: Callable[[], T]) -> T:
        if (value := self.find(key)) is None:
            self.keep(key, value := make())
        return value

    def find(self, key: K) -> T | None:
        with self._lock:
            if (found := self._entries.get(key)) is None:
                return None
            self._entries.move_to_end(key)
            return found[0]

    def keep(self, key: K, value: T) -> None:
        size = self._size_of(value)
        with self._lock:
            if size <= self.budget and key not in self._entries:
                self._entries[key] = value, size
                self._held += size
            while self._held > self.budget:
                self._held -= self._entries.popitem(last=False)[1][1]

    def items(self) -> list[tuple[K, T]]:
        """The most recently used first."""
        with self._lock:
            return [(key, value) for key, (value, _) in reversed(self._entries.items())]

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()
            self._held = 0.0
