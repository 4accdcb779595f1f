"""Finds the term that a label means, however it is spelt."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from swingcore import correlation_label, factor_label
from swingxl.reading.terms.catalogue import (
    BY_LABEL,
    DESCRIPTIONS,
    REPORT_LABELS,
    REPORT_SUFFIX,
    TERMS,
    VOLUME_OR_SHARE,
    Group,
    Term,
)
from swingxl.reading.text import fold, tidy
from swingxl.reading.units import NO_UNIT, parse_unit

LONGEST = 200
BRACKETS = re.compile(r"[(\[{](.*?)[)\]}]")
_PERCENT = re.compile(r"%|\b(pct|per ?cent(age)?)\b", re.IGNORECASE)
_QUALIFIER = re.compile(
    r"(?<!of )\b(m(?:in|ax)(?:imum)?|final|end|closing|terminal|half.life)\b", re.I
)
_NUMBERED = re.compile(r"(?:factor([1-9][0-9]?))?(\D+?)(?:factor)?([1-9][0-9]{0,3})?")


def key_of(text: str) -> str:
    """What is left of a spelling for matching."""
    return fold(_PERCENT.sub("", text)).replace("minimum", "min").replace("maximum", "max")


_WRITTEN = [(term, x) for term in TERMS for x in [term.label, *term.synonyms.split(",")] if x]
_EITHER = {key_of(spelling) for spelling in VOLUME_OR_SHARE}
SPELLINGS = {key_of(BRACKETS.sub("", spelling)): term for term, spelling in _WRITTEN}
SPELLINGS |= dict.fromkeys(sorted(_EITHER), BY_LABEL["Total min"])
_IMPLIED = {key_of(BRACKETS.sub("", x)): BRACKETS.findall(x) for _, x in _WRITTEN if "(" in x}
_PASSED_OVER = {key_of(spelling) for spelling in (*REPORT_LABELS, *DESCRIPTIONS.split(","))}


@dataclass(frozen=True)
class Label:
    """A label as understood, and its `text` as written. `term` is None for a row that sets none.

    `factors` are the factors, from 0, that a numbered term is about. `around` holds the label's
    other words, such as a unit. One that is `either` may be a volume or a share.
    """

    name: str
    term: Term | None
    text: str
    factors: tuple[int, ...] = ()
    around: tuple[str, ...] = ()
    either: bool = False

    def __reduce__(self) -> tuple[object, tuple[str]]:
        # A cluster's worker has the catalogue, and finds the term in it again.
        return find_label, (self.text,)

    @property
    def sets(self) -> tuple[str, ...]:
        """The labels under which its value is kept."""
        if self.term is None or not self.term.sets:
            return (self.name,)
        return tuple(factor_label(x, max(self.factors, default=0)) for x in self.term.sets)


def find_label(cell: object) -> Label | None:
    """The label in a cell, or None if it holds anything else."""
    return _find(str(cell)) if isinstance(cell, str) and len(cell) <= LONGEST else None


def term_of(name: str) -> Term:
    """The term of a canonical label, such as `Vol 2`."""
    return BY_LABEL.get(name) or BY_LABEL[name.rpartition(" ")[0]]


def count_labels(cells: Sequence[object]) -> int:
    return sum(label is not None and label.term is not None for label in map(find_label, cells))


@lru_cache(maxsize=4096)
def _find(written: str) -> Label | None:
    shown = tidy(written)
    text = shown.replace("_", " ")
    inside, outside = BRACKETS.findall(text), BRACKETS.sub(" ", text)
    bare = key_of(outside)
    if bare in _PASSED_OVER or bare.endswith(key_of(REPORT_SUFFIX)):
        return Label(text, None, shown)
    # What is in brackets may be part of the name, as in DCQ (min) or Vol (2), and not a unit.
    opened = BRACKETS.sub(" ", BRACKETS.sub(r" \1 ", text, count=1))
    readings = [(key_of(opened), [*inside[1:], *_percent_in(opened)])]
    around = [*inside, *_percent_in(outside)]
    for word in map(key_of, _QUALIFIER.findall(" ".join(inside))):
        readings += [(word + bare, around), (bare + word, around)]
    readings.append((bare, around))
    # A unit may also follow without brackets, as in Daily max MWh/d.
    for gap in reversed(list(re.finditer(r"[ ,:]+", outside.strip(" :")))):
        name, rest = gap.string[: gap.start()], gap.string[gap.end() :]
        is_unit = parse_unit(rest) not in (None, NO_UNIT) and rest.lower() != "season"
        if is_unit and numbered(key_of(name)):
            readings.append((key_of(name), [*inside, rest, *_percent_in(name)]))
    for key, words in readings:
        if found := numbered(key):
            name, term, factors = found
            return Label(
                name, term, shown, factors, (*_IMPLIED.get(key, ()), *words), key in _EITHER
            )
    return None


def _percent_in(text: str) -> list[str]:
    return ["%"] if _PERCENT.search(text) else []


def numbered(key: str) -> tuple[str, Term, tuple[int, ...]] | None:
    """The canonical label, the term and the factors of a key such as `volatility2`."""
    match = _NUMBERED.fullmatch(key)
    if not match or match[2] not in SPELLINGS or (match[1] and match[3]):
        return None
    term, digits = SPELLINGS[match[2]], match[1] or match[3] or ""
    if (term.group is Group.FACTOR or term.numbered) and len(digits) <= 2:
        index = int(digits or 1) - 1
        return factor_label(term.label, index), term, (index,)
    if term.label == "Correlation" and len(digits) != 1:
        digits = digits or "12"
        halves = digits[: len(digits) // 2], digits[len(digits) // 2 :]
        first, second = sorted(int(half) - 1 for half in halves)
        if first == second or halves[1].startswith("0"):
            return None
        return correlation_label(first, second), term, (first, second)
    return None if digits else (term.label, term, ())
