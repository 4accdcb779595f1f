"""Text as people type and paste it, and as messages quote it back."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Sequence
from datetime import date, datetime
from typing import TypeVar

from swingcore import InputError
from swingxl.cells import is_blank

T = TypeVar("T")

_LONGEST_QUOTE = 40
_LOOKALIKES = str.maketrans(
    dict.fromkeys("\u200b\u200c\u200d\u200e\u200f\u202a\u202c\u2060\ufeff\xad")
    | dict.fromkeys("‐‑‒–—−", "-")
    | dict.fromkeys("‘’´", "'")
    # Footnote marks would otherwise be folded into digits.
    | dict.fromkeys("⁰¹²³⁴⁵⁶⁷⁸⁹", "*")
)


class FileText(str):
    """Text such as `1.302` or `01/10/2027`, with what the rest of its file says about it.

    `decimal` is the file's decimal mark and `day_first` its date order; None where it is unclear.
    """

    decimal: str | None = None
    day_first: bool | None = None


def restyled(part: str, cell: object) -> str:
    """A part of a cell's text, with whatever is known of how that cell writes numbers and dates."""
    if not isinstance(cell, FileText):
        return part
    text = FileText(part)
    text.decimal, text.day_first = cell.decimal, cell.day_first
    return text


def tidy(text: str) -> str:
    """Without padding or invisible marks, and with plain spaces, dashes and digits."""
    if not text.isascii():
        text = text.replace("m³", "m3").replace("M³", "M3")  # a power here, and no footnote mark
        text = unicodedata.normalize("NFKC", text.translate(_LOOKALIKES))
    return " ".join(text.split())


def fold(text: str) -> str:
    """Text without its case, spaces and punctuation, for matching."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def has_percent_sign(cell: object) -> bool:
    return isinstance(cell, str) and ("%" in cell or "％" in cell)


def in_words(items: list[str], joint: str = "and") -> str:
    """A list as a sentence has it: `a, b and c`."""
    return f"{', '.join(items[:-1])} {joint} {items[-1]}" if len(items) > 1 else items[0]


def quoted(cell: object) -> str:
    """A cell as a message shows it."""
    if is_blank(cell):
        return "blank"
    if isinstance(cell, bool):
        return str(cell).upper()
    if isinstance(cell, date):
        return f"the date {cell.date() if isinstance(cell, datetime) else cell}"
    if isinstance(cell, int) and abs(cell) > 10**30:
        return "a huge number"
    text = f"{cell:.10g}" if isinstance(cell, float) else " ".join(str(cell).split())
    if len(text) > _LONGEST_QUOTE:
        text = text[:_LONGEST_QUOTE] + "…"
    return f'"{text}"' if isinstance(cell, str) else text


def as_text(cell: object) -> str:
    """Any cell as tidy text, to compare or to join."""
    return tidy(cell) if isinstance(cell, str) else quoted(cell)


class Unreadable(str):
    """Why a cell cannot be read, as the end of a sentence that starts with the cell's name.

    Columns return these instead of raising, because a bad cell matters only once it is needed.
    """


def readable(results: Sequence[T | Unreadable], what: str) -> list[T]:
    """A column's values, when every one of its cells is needed."""
    values = []
    for row, result in enumerate(results, start=1):
        if isinstance(result, Unreadable):
            where = f"{what}, row {row}," if len(results) > 1 else what
            raise InputError(f"{where} {result}")
        values.append(result)
    return values
