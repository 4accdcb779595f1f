"""Builds the engine's objects from terms that may have faults, and finds all of those faults."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from swingcore import InputError
from swingxl.reading.terms.assembly import Missing
from swingxl.reading.terms.blocks import Terms
from swingxl.reading.terms.catalogue import BY_LABEL, STAND_INS
from swingxl.reading.terms.faults import Findings
from swingxl.reading.terms.labels import find_label, term_of

T = TypeVar("T")

_LONGEST_LABEL = 4
_NEEDED = ("Max injection", "Max withdrawal", "Strike", "Index vol", "Spike reversion")
_INSTEAD = {label: (other,) for label, other in STAND_INS.items()} | {
    "Max injection": ("Ratchets", "Injection ratchets"),
    "Max withdrawal": ("Ratchets", "Withdrawal ratchets"),
    "Start": ("End", "Days"),
    "Strike": ("Index",),
    "Index": ("Strike",),
}
"""Nothing is said of a term if one that could stand for it has a fault."""


def subject_of(sentence: str) -> str:
    """The term that a message starts with, if it starts with one."""
    words = sentence.removeprefix("The ").split(maxsplit=_LONGEST_LABEL)
    names = (" ".join(words[:count]) for count in range(_LONGEST_LABEL, 0, -1))
    return next((x for x in names if (label := find_label(x)) and label.name == x), "")


def report(error: InputError | str, terms: Terms, found: Findings) -> None:
    """Add sentences that each start with their term, at that term's place."""
    for sentence in error.problems if isinstance(error, InputError) else (error,):
        label = subject_of(sentence)
        label = BY_LABEL[label].sets[0] if label in BY_LABEL and BY_LABEL[label].sets else label
        found.add(sentence, terms.place_of(label), (label,))


def attempt(
    build: Callable[[dict[str, Any]], T], values: dict[str, Any], terms: Terms, found: Findings
) -> T | None:
    """What `build` makes of the values, or None if they have a fault.

    The engine stops at its first objection. So that it goes on to the next, the term is then set
    aside, or replaced by a 1 if it is required, and the build is tried again.
    """
    given = values
    while True:
        try:
            built = build(values)
        except InputError as error:
            labels = error.labels if isinstance(error, Missing) else (subject_of(str(error)),)
            unknown = found.unknown
            if news := [x for x in labels if not {x, *_INSTEAD.get(x, ())} & unknown - {""}]:
                report(Missing(*news) if isinstance(error, Missing) else error, terms, found)
            if (others := _set_aside(values, labels)) == values:
                return None
            values = others
        else:
            return built if values is given else None


def _set_aside(values: dict[str, Any], labels: tuple[str, ...]) -> dict[str, Any]:
    values = dict(values)
    for label in filter(None, labels):
        term = term_of(label)
        if term.kind.plain and (term.required or label in _NEEDED):
            values[label] = 1.0
        elif not term.default.startswith("required,"):
            values.pop(label, None)
    return values
