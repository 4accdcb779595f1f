"""How long builds say how far they have got. Nothing is shown unless a caller listens."""

from __future__ import annotations

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import ContextVar

from swingcore.runtime.contexts import holding

Listener = Callable[[str, float], None]
"""Takes a task's name and the share of it that is done, first 0 and last 1, on any thread."""

COMPILING = "Compiling the engine"
"""A task that is announced for each kernel that is not on disk yet, and has no known end."""

_listener: ContextVar[Listener | None] = ContextVar("listener", default=None)


def listening(listener: Listener) -> AbstractContextManager[None]:
    return holding(_listener, listener)


def start_task(name: str, total: int) -> Callable[[int], None]:
    """Announce `total` units of work. The result is called with the units of each part done."""
    listener, lock, done = _listener.get(), threading.Lock(), 0

    def advance(units: int) -> None:
        nonlocal done
        if listener is not None:
            with lock:
                done += units
                listener(name, done / total if total else 1.0)

    advance(0)
    return advance
