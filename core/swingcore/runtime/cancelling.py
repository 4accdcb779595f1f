"""How a caller stops work that is under way.

A kernel cannot be interrupted, so long work is cut into short calls with a `checkpoint` between.
"""

from __future__ import annotations

import threading
from contextlib import AbstractContextManager
from contextvars import ContextVar

from swingcore.runtime.contexts import holding

_stop: ContextVar[threading.Event | None] = ContextVar("stop", default=None)


class Cancelled(BaseException):
    """The work was stopped. Like `KeyboardInterrupt`, it passes through `except Exception`."""


def cancel_when(stop: threading.Event) -> AbstractContextManager[None]:
    """Work begun inside, on any of its threads, raises `Cancelled` soon after `stop` is set."""
    return holding(_stop, stop)


def checkpoint() -> None:
    stop = _stop.get()
    if stop is not None and stop.is_set():
        raise Cancelled
