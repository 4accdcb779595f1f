"""Reads the cells of each entry into its term's value, or into a fault that has its place."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from typing import Any, NamedTuple

from swingcore import InputError, show
from swingxl.reading.dates import date_orders, depends_on_date_order
from swingxl.reading.quantities import Context, Quantity, number_part
from swingxl.reading.scalars import decimal_marks, depends_on_decimal_mark
from swingxl.reading.terms.advice import sound_advice
from swingxl.reading.terms.catalogue import STAND_IN_FOR, Term
from swingxl.reading.terms.days import two_ends
from swingxl.reading.terms.faults import placed
from swingxl.reading.terms.layout import Entry
from swingxl.reading.terms.notes import explain, refuse_other_choice
from swingxl.reading.text import FileText, fold
from swingxl.reading.units import PERCENT
from swingxl.reading.value_types import Several

_UNSET = {
    "none": ("none", "unlimited", "nolimit", "notapplicable"),
    "firm": ("firm",),
    "on delivery": ("ondelivery",),
    "all": ("all",),
}
"""Defaults that may be typed as the manual has them, with their folded spellings."""


class Written(NamedTuple):
    """A term's value, which may be a `Quantity`, or None if it is blank or has a `fault`."""

    value: Any
    entry: Entry
    remarks: tuple[str, ...] = ()
    fault: str = ""


def parse_entries(entries: Iterable[Entry], beside: Sequence[object] = ()) -> dict[str, Written]:
    """`beside` are other cells that show how numbers and dates are written."""
    entries = list(entries)
    written: dict[str, Written] = {}
    styled = with_shared_style([entry.cells for entry in entries], beside)
    for entry, cells in zip(entries, styled, strict=True):
        if entry.label.term is None:
            continue
        for label, term in _parse(entry, entry.label.term, cells):
            written[label] = _agreed(label, written[label], term) if label in written else term
    return written


def _parse(entry: Entry, term: Term, cells: object) -> Iterable[tuple[str, Written]]:
    label = entry.label
    is_bare = not (label.around or entry.notes or label.either)
    if is_bare and term.kind.plain and type(cells) in (float, int) and abs(cells) < 1e30:  # type: ignore[arg-type]
        return ((label.name, Written(float(cells), entry)),)  # type: ignore[arg-type]
    remarks: list[str] = []
    try:
        value = _read(entry, term, cells, remarks)
    except InputError as error:
        purpose = f"for {STAND_IN_FOR[label.name]}" if label.name in STAND_IN_FOR else ""
        place = ", ".join(filter(None, (entry.place, purpose)))
        sentence = sound_advice(str(error), term, cells)
        fault = Written(None, entry, fault=placed(sentence, place))
        return [(name, fault) for name in label.sets]
    values = value if isinstance(value, Several) else dict.fromkeys(label.sets, value)
    return [(name, Written(value, entry, tuple(remarks))) for name, value in values.items()]


def _read(entry: Entry, term: Term, cells: object, remarks: list[str]) -> Any:
    label = entry.label
    context = Context(label.name, explain=partial(explain, label.name, remarks))
    is_unset = isinstance(cells, str) and fold(cells) in _UNSET.get(term.default, ())
    if cells is None or is_unset:
        for note in entry.notes:
            if not isinstance(note, str) or any(map(str.isdigit, note)):
                context.explain(note)
        return None
    for words in (*label.around, *entry.notes):
        context = context.under(context.explain(words))
    if isinstance(cells, list) and not term.kind.tables:
        raise InputError(f"{label.name} is a range of several cells; give it one value.")
    value = term.kind.read(cells, context)
    if isinstance(value, str):
        for note in entry.notes:
            refuse_other_choice(label.name, value, note)
    if label.either and isinstance(value, float) and value <= 100:
        if value > 1:
            raise InputError(
                f"Take or pay is {show(value)}, which could be a volume or a percentage; "
                f"label it {label.name}, or write {show(value)}%."
            )
        assert term.kind.role is not None
        return Quantity(value, PERCENT, term.kind.role)
    return value


def _agreed(label: str, first: Written, second: Written) -> Written:
    """One term that is written twice."""
    if first.fault or second.fault:
        return first._replace(value=None, fault=f"{first.fault} {second.fault}".strip())
    values = first.value, second.value
    if None in values or _are_equal(*values):
        kept = second if first.value is None or isinstance(second.value, Quantity) else first
        return kept._replace(remarks=first.remarks + second.remarks)
    names = first.entry.label.name, second.entry.label.name
    if names[0] != names[1]:
        sentence = f"{names[0]} and {names[1]} are both given, and both set {label}; keep one."
    else:
        shown = [show(v) if isinstance(v, float) else str(v) for v in values]
        detail = f" (as {shown[0]} and {shown[1]})" if max(map(len, shown)) < 20 else ""
        sentence = f"{label} is given twice{detail}; keep one."
    places = " and ".join(dict.fromkeys(filter(None, (first.entry.place, second.entry.place))))
    return first._replace(value=None, fault=placed(sentence, places))


def _are_equal(first: object, second: object) -> bool:
    """A number with no unit agrees with the same number in a plain one."""
    for number, other in ((first, second), (second, first)):
        if isinstance(number, float) and isinstance(other, Quantity):
            is_plain = other.unit.has_only("volume", "money", "per_volume", "per")
            return is_plain and other.unit.per != "hour" and other.number == number
    return first == second


def with_shared_style(values: list[object], beside: Sequence[object] = ()) -> list[object]:
    """Values in which a doubtful text follows the date order or decimal mark of the others.

    01/10/2027 is ambiguous alone, but not beside an End of 31/03/2028.
    """
    doubtful = [i for i, value in enumerate(values) if type(value) is str and _is_doubtful(value)]
    if not doubtful:
        return values
    parts = [
        part for value in (*values, *beside) if isinstance(value, str) for part in _parts(value)
    ]
    orders, marks = date_orders(parts), decimal_marks(parts)
    styled = list(values)
    for index in doubtful:
        styled[index] = text = FileText(values[index])
        text.day_first = min(orders) if len(orders) == 1 else None
        is_bare = not marks and "," not in text and depends_on_decimal_mark(text)
        text.decimal = min(marks) if len(marks) == 1 else "." if is_bare else None
    return styled


def _parts(text: str) -> Sequence[str]:
    return two_ends(text) or [str(number_part(text))]


@lru_cache(maxsize=4096)
def _is_doubtful(text: str) -> bool:
    return any(depends_on_date_order(x) or depends_on_decimal_mark(x) for x in _parts(text))
