"""A book: every contract under every scenario, and the work on one batch of those valuations."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

import swingcore
from swingcore import Expired, InputError
from swingcore.arrays import Floats
from swingxl.books.rows import Row
from swingxl.log import report_unexpected
from swingxl.reading.request import Inputs, Request
from swingxl.reading.terms.blocks import Terms
from swingxl.reading.terms.catalogue import Group
from swingxl.reading.terms.labels import term_of

MAX_VALUATIONS = 5_000_000
FIGURES = ("Price", "Intrinsic", "Extrinsic", "Delta", "Vega")
EXPIRED = "expired"
_REQUESTS_KEPT = 10_000

Batch = NDArray[np.int32]
"""Valuations by number: scenario × the number of contracts + contract."""


@dataclass(frozen=True)
class Book:
    """A contract's terms override those of `base`, and a scenario's override both."""

    base: Inputs
    contracts: tuple[Row, ...]
    scenarios: tuple[Row, ...]
    # Requests that were made to find their trees, and wait to be valued.
    planned: dict[int, Request] = field(default_factory=dict, init=False, compare=False, repr=False)

    def __reduce__(self) -> tuple[type[Book], tuple[object, ...]]:
        return Book, (self.base, self.contracts, self.scenarios)

    def __post_init__(self) -> None:
        if self.size > MAX_VALUATIONS:
            raise InputError(
                f"{len(self.contracts):,} contracts by {len(self.scenarios):,} scenarios is above "
                f"the limit of {MAX_VALUATIONS:,} valuations; split the book."
            )

    @property
    def size(self) -> int:
        return len(self.contracts) * len(self.scenarios)

    def rows_of(self, valuation: int) -> tuple[Row, Row]:
        """A valuation's scenario and contract."""
        scenario, contract = divmod(valuation, len(self.contracts))
        return self.scenarios[scenario], self.contracts[contract]

    def request(self, valuation: int) -> Request:
        scenario, contract = self.rows_of(valuation)
        if contract.fault or scenario.fault:
            raise InputError(contract.fault or f"In scenario {scenario.name}: {scenario.fault}")
        terms = self.base.terms.updated(contract.changes)
        if scenario.changes.written:
            terms = terms.updated(scenario.changes)
        return Inputs(self.base.curve, self._without_idle(terms)).request()

    def _without_idle(self, terms: Terms) -> Terms:
        """What the model block says of an index is for the contracts that have that index."""
        shared, written = self.base.terms.written, terms.written
        idle = {
            label
            for label, term in written.items()
            if term is shared.get(label) and term_of(label).group is Group.INDEX_MARKET
        }
        if "Index" in terms and "Index curve" in terms:
            idle &= {"Index fixings"}
        if "Index" in terms and terms.get("Index curve") == self.base.terms.get("Index curve"):
            idle.discard("Index fixings")
        kept = {label: term for label, term in written.items() if label not in idle}
        return replace(terms, written=kept) if idle else terms


def trees_of(book: Book, batch: Batch) -> list[Hashable]:
    """The key of each valuation's tree, or None where it has none."""
    keys: dict[Hashable, Hashable] = {}
    # Equal keys become one object, which is then sent once from a worker.
    return [keys.setdefault(key := _tree_of(book, v), key) for v in batch.tolist()]


def _tree_of(book: Book, valuation: int) -> Hashable:
    try:
        request = book.request(valuation)
        if len(book.planned) < _REQUESTS_KEPT:
            book.planned[valuation] = request
        return swingcore.tree_key(request.problem)
    except Exception:
        # Valuing it meets the same fault, and reports it.
        return None


def value_batch(book: Book, batch: Batch) -> tuple[Floats, list[str]]:
    """The `FIGURES` of each valuation, shape (batch, 5) and NaN where it failed, and its status."""
    figures = np.full((len(batch), len(FIGURES)), np.nan)
    statuses = []
    for row, valuation in enumerate(batch.tolist()):
        try:
            request = book.planned.pop(valuation, None) or book.request(valuation)
            found = swingcore.summarize(request.problem)
            statuses.append(request.status)
            # Per 1 on the curve that the rows share, so that deltas add up whatever each Unit is.
            delta = found.delta * request.units.price_scale
            figures[row] = found.price, found.intrinsic, found.extrinsic, delta, found.vega
        except Expired:
            statuses.append(EXPIRED)
            figures[row] = 0.0
        except InputError as error:
            statuses.append(str(error))
        except Exception as error:
            statuses.append(report_unexpected(error, "Valuing this contract"))
    return figures, statuses
