"""Works on a book with Dask distributed, which is an optional extra."""

from __future__ import annotations

import logging
import pickle
import time
import uuid
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib.metadata import version
from typing import Any, TypeVar

from swingcore import InputError, checkpoint
from swingxl.books.book import Batch, Book

R = TypeVar("R")

CONNECT_SECONDS = 15.0
WORKER_SECONDS = 300.0
"""How long a cluster may have no worker, as when it is starting or replacing them."""

_POLL_SECONDS = 1.0
_QUEUED_PER_THREAD = 3


@contextmanager
def connect(address: str, notify: Callable[[str], None]) -> Iterator[Cluster]:
    """The cluster whose scheduler is at `address`. `notify` is told of any long wait."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError(
            '--scheduler needs Dask; install it with pip install "swingxl[cluster]".'
        ) from None
    if not address.strip():
        raise InputError("--scheduler is blank; write its address as tcp://HOST:PORT.")
    # Dask logs tracebacks for failures that are reported here in a sentence.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        client: Any = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)  # type: ignore[no-untyped-call]
    except Exception as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({type(error).__name__}); check that it is "
            "running, and write its address as tcp://HOST:PORT."
        ) from None
    try:
        cluster = Cluster(client, address, notify)
        cluster.threads()
        if cluster.lost:
            raise InputError(cluster.lost)
        _check_versions(client, address)
        yield cluster
    finally:
        with suppress(Exception):
            client.close()


def _check_versions(client: Any, address: str) -> None:
    ours = version("swingxl")
    for worker, theirs in client.run(version, "swingxl", on_error="return").items():
        # A worker that cannot be reached is one that the scheduler is about to drop.
        if theirs != ours and not isinstance(theirs, OSError):
            has = f"swingxl {theirs}" if isinstance(theirs, str) else "no swingxl"
            raise InputError(
                f"The worker {worker} of {address} has {has}; install swingxl {ours} on every one."
            )


class Cluster:
    """A `Runner` on Dask. `lost` says why it can do no more, once that is so."""

    def __init__(self, client: Any, address: str, notify: Callable[[str], None]) -> None:
        self._client, self._address, self._notify = client, address, notify
        self.lost = ""

    def threads(self) -> int:
        """The workers' threads, after waiting for a worker if there is none."""
        deadline = None
        while not self.lost:
            checkpoint()
            try:
                if threads := sum(self._client.nthreads().values()):
                    return int(threads)
            except Exception:
                self.lost = f"The scheduler at {self._address} stopped answering; run this again."
                break
            if deadline is None:
                deadline = time.monotonic() + WORKER_SECONDS
                self._notify(f"Waiting up to {WORKER_SECONDS:g} s for a worker to join.")
            elif time.monotonic() > deadline:
                self.lost = f"The scheduler at {self._address} has no workers; start some."
            time.sleep(min(_POLL_SECONDS, WORKER_SECONDS))
        return 1

    def run(
        self,
        work: Callable[[Book, Batch], R],
        book: Book,
        batches: Sequence[Batch],
        deliver: Callable[[Batch, R | str], None],
    ) -> None:
        waiting = deque(batches)
        running: dict[Any, Batch] = {}
        shared = None
        # Only a few batches are queued at once, so each worker meets the trees in order.
        while waiting or running:
            room = _QUEUED_PER_THREAD * self.threads()
            if self.lost:
                break
            # The book is a task and not scattered data, so Dask can remake it on a new worker.
            shared = shared or self._submit(pickle.loads, pickle.dumps(book))
            while waiting and len(running) < room:
                future = self._submit(work, shared, waiting[0], priority=len(waiting))
                running[future] = waiting.popleft()
            for future in _finished(list(running)):
                if (result := _result(future)) is not None:
                    deliver(running.pop(future), result)
        for batch in [*running.values(), *waiting]:
            deliver(batch, self.lost)

    def _submit(self, *call: object, priority: int = 0) -> Any:
        key = f"swingxl-{uuid.uuid4().hex}"
        return self._client.submit(*call, key=key, priority=priority, fifo_timeout="1 day")


def _finished(futures: list[Any]) -> Iterator[Any]:
    """Dask's own `wait` would need this to be the default client."""
    deadline = time.monotonic() + _POLL_SECONDS
    while not any(future.done() for future in futures) and time.monotonic() < deadline:
        time.sleep(_POLL_SECONDS / 100)
    return (future for future in futures if future.done())


def _result(future: Any) -> Any:
    """None if its worker was lost before handing it over, when Dask would wait for another."""
    try:
        return future.result(CONNECT_SECONDS)
    except Exception as error:
        if isinstance(error, TimeoutError) and future.status != "error":
            return None
        return f"The cluster could not value this row ({type(error).__name__}); run it again."
