"""Finds the unit that prices are quoted in, as text such as `EUR/MWh`, `EUR` or `/MWh`."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import lru_cache

from swingcore import InputError
from swingxl.reading.text import tidy
from swingxl.reading.units import parse_unit

_EDGE, _END = r"(?<![^\W\d_])", r"(?![^\W_])"
_MONEY = (
    r"(?:(?:US|CA?|AU?) ?)?\$|(?:US |euro ?|€ ?)?(?:cents?|ct|¢)|[€£¥]|(?:US )?dollars?|euros?|"
    r"pence|pounds?|EUR|USD|USc|GBP|GBX|CAD|AUD|CHF|DKK|NOK|SEK|PLN|CZK|HUF|RON|BGN|JPY|CNY"
)
_ENERGY = (
    r"[kMGT]Wh|(?:MM|Million )Btu|(?:de[ck]a)?therms?|thm|th|Dth|[GM]J|[MB]cf|[mb]cm|"
    r"(?:(?:1,?000|thousand) ?)?[SN]?(?:m3|cubic (?:feet|met\w+))"
)
_PER = r"(?: ?/ ?|[ _](?:per|pro|par|je)[ _])"
# Best first. A lone `p` or `c` is money only before an energy; after `/`, any word is a unit.
_FORMS = [
    re.compile(form, re.IGNORECASE)
    for form in (
        rf"{_EDGE}(?P<money>{_MONEY}|[pc])(?:{_PER}|[ _-])(?P<energy>{_ENERGY}){_END}",
        rf"{_EDGE}(?P<money>{_MONEY}) ?/ ?(?!{_MONEY})(?P<energy>[^\W\d_]+)",
        rf"(?:^|{_EDGE}per |/ ?|[(\[])(?P<energy>{_ENERGY}){_END}",
        rf"(?<!/){_EDGE}(?P<money>{_MONEY}|(?<=[\d(\[])p|(?<=\d )p)(?![^\W\d_]|/)",
    )
]


@lru_cache(maxsize=1024)
def _parts(text: str) -> tuple[str, str]:
    """The money and the energy that a text names, each as typed, or empty."""
    text, parts = tidy(text[:200]), {"money": "", "energy": ""}
    for form in _FORMS:
        if found := form.search(text):
            parts = {name: parts[name] or found.groupdict().get(name, "") for name in parts}
    return parts["money"], parts["energy"]


def names_money(cell: object) -> bool:
    return isinstance(cell, str) and bool(_parts(cell)[0])


def is_unit(cell: object) -> bool:
    """Whether a cell holds a unit and nothing else."""
    if not isinstance(cell, str) or not any(parts := _parts(cell)):
        return False
    rest = tidy(cell).replace(parts[1], "").replace(parts[0], "")
    return not re.sub(r"\b(?:in|per)\b|[\W_]", "", rest)


def price_unit(
    name: str, columns: Iterable[Iterable[object]], notes: Iterable[object]
) -> tuple[str | None, list[str]]:
    """The unit, and a warning if another is named too. The first to name each part decides it.

    Each of `columns` has a cell for each price, so one that changes its unit is an error.
    """
    named: list[tuple[str, str]] = []
    for column in columns:
        parts = [_parts(text) for text in dict.fromkeys(c for c in column if isinstance(c, str))]
        if len(words := max(_sides(parts), key=len)) > 1:
            raise InputError(
                f"The {name} has prices in both {words[0]} and {words[1]}; keep the rows of one "
                "unit, or convert the others."
            )
        named += parts
    monies, energies = _sides(named + [_parts(note) for note in notes if isinstance(note, str)])
    unit = "/".join([*(monies[:1] or [""]), *energies[:1]]) or None
    others = " and ".join(monies[1:2] + energies[1:2])
    return unit, [f"The {name} was read in {unit}, but also mentions {others}."] * bool(others)


def _sides(parts: list[tuple[str, str]]) -> list[list[str]]:
    """The distinct monies, and the distinct energies."""
    sides: list[dict[object, str]] = [{}, {}]
    for part in parts:
        for spellings, word in zip(sides, part, strict=True):
            if word:
                spellings.setdefault(parse_unit(word) or word.lower(), word)
    return [list(spellings.values()) for spellings in sides]
