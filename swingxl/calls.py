"""Answers a formula for a host (Excel or the headless runner): never raises, and remembers."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass

from swingcore import InputError, SharedPasses
from swingcore.cache import Recent
from swingxl.cells import CellError, Table, date_system
from swingxl.declarations import Function
from swingxl.functions import FUNCTIONS
from swingxl.log import report_unexpected, reported_count

MEMO_CELLS = 500_000
_CELLS_PER_ENTRY = 10  # what an entry's key and bookkeeping cost, counted in cells


@dataclass(frozen=True)
class Outcome:
    """What a cell shows. `message` says why when `value` is an error. Do not alter a table."""

    value: float | str | Table | CellError
    message: str = ""

    @property
    def size(self) -> int:
        cells = sum(map(len, self.value)) if isinstance(self.value, list) else 1
        return cells + _CELLS_PER_ENTRY


_memo: Recent[bytes, Outcome] = Recent(MEMO_CELLS, lambda outcome: outcome.size)
_passes = SharedPasses()


def forget_results() -> None:
    _memo.clear()
    _passes.clear()


def call(name: str, arguments: Sequence[object], *, date1904: bool = False) -> Outcome:
    """Evaluate one formula. Each argument is a cell value or a list of rows; None if omitted."""
    function = FUNCTIONS[name]
    key = hashlib.blake2b(ascii((name, date1904, list(arguments))).encode()).digest()
    if (known := _memo.find(key)) is not None:
        return known
    faults = reported_count()
    try:
        with date_system(date1904), _passes.in_use():
            outcome = Outcome(_run(function, arguments))
    except InputError as error:
        outcome = _failure(name, str(error))
    except Exception as error:
        outcome = _failure(name, report_unexpected(error, name))
    # A fault, even in one row of a book, is not remembered: a shortage of memory may pass.
    if function.memoize and reported_count() == faults:
        _memo.keep(key, outcome)
    return outcome


def _failure(name: str, message: str) -> Outcome:
    return Outcome(message) if name == "SWING_CHECK" else Outcome(CellError("#VALUE!"), message)


def _run(function: Function, arguments: Sequence[object]) -> float | str | Table:
    if len(arguments) > len(function.arguments) and not function.takes_pairs:
        raise InputError(f"{function.name} has too many arguments; write {function.signature}.")
    for argument in function.arguments[len(arguments) :]:
        if not argument.optional:
            raise InputError(f"{argument.name} is missing; write {function.signature}.")
    result: float | str | Table = function.run(*arguments)
    return result
