"""Sorts the words beside a value into its unit, harmless notes, and words to warn of.

A note is harmless unless it holds a unit, a quantity, a direction or the name of another term.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import lru_cache

from swingcore import InputError
from swingxl.cells import is_blank
from swingxl.reading.dates import MONTH
from swingxl.reading.quantities import Context, Role
from swingxl.reading.terms.catalogue import SWING_GROUPS, Group, Term
from swingxl.reading.terms.faults import Remark, placed
from swingxl.reading.terms.labels import SPELLINGS, key_of, term_of
from swingxl.reading.terms.strike_formula import speaks_of_an_index
from swingxl.reading.text import as_text, in_words, quoted, tidy
from swingxl.reading.units import NO_UNIT, Unit, is_unit_word, parse_unit

_LONGEST = 400
_PIECES = re.compile(r"[;()\[\]{}]|,(?!\d)| - ")
_WORD = re.compile(r"[^\W_]+|[%€$£]")
_REFERENCE = re.compile(
    r"(\b(clauses?|cl|sections?|sec|articles?|art|annex|appendix|schedule|exhibit|para(graph)?|"
    r"page|table|note|item|ref|no|version|rev|v|row|line|sheet|tab)|§|#)\.? ?"
    r"\(?([a-z]\.?)?\d[\w.()/-]*"
    r"|\b(signed|dated|agreed|updated|confirmed|checked|email|as of|as at)\b( on| of)? ?"
    rf"(\d|{MONTH})(\d|{MONTH}|[ ./-])*|\bact/365\b|\b365 days\b|\bcontinuous(ly)? compound\w*",
    re.IGNORECASE,
)
_DIRECTIONS = re.compile(
    r"\b(min|max|inject|withdraw|final|clos|open|short|excess|excl|except|not incl|at least|at most"
    r"|up to|negative|minus|plus|winter|summer|weekday|weekend|peak|compound|simple|implied|lhv"
    r"|ncv|half|net cal|hour|da(?:ys?\b|ily)|week|month|quarter|year|annu|season"
    r"|buy\b|sell\b|floor|cap\b)"
)
# Words that take a volume or a price from some days, or change its size or its force.
_RESERVATIONS = re.compile(
    rf"\b(?!may\b)(?:{MONTH}|(?:mon|fri|sun)(?:day)?s?|sat(?:urday)?s?|(?:tues|wednes|thurs)days?"
    r"|business|working days?|holidays?|waived|not (?:firm|binding|applied)|interruptible|cushion"
    r"|twice|double|triple)\b"
)
_SAME = {"days": "day", "daily": "day", "annu": "year", "at least": "min", "floor": "min"}
_SAME |= {"at most": "max", "up to": "max", "cap": "max"}
_CLAUSES = (Group.YEARS, Group.RIGHTS, Group.INDEX)
_SIDES = {"min", "max"}
_EVERYDAY = re.compile(
    r"start|begin|end|days|term|period|tenor|units?|price|rate|right|taken|today|method|grid|"
    r"space|r|k|paths|factors|currency|nodes|injection|withdrawal|index|notice|fit|nominations?|nominal|"
    r"nominated|floor|cap|slope|fixings"
)
_SHORT_WORDS = re.compile(
    r"see|per|and|notes?|ok|tbc|tbd|new|old|base|case|input|date|text|yes|no|n/a|draft|quote|est|"
    r"mid|bid|ask|offer|deal|desk|check|ours|ttf|nbp|hh|peg|psv|ztp|spot|none|list|value|whole|"
    r"count|table|guess|given|same|high|low|model|total|ratio|blank|money|share|cost|fee"
)


@lru_cache(maxsize=256)
def _own_directions(term: Term) -> frozenset[str]:
    """The words of direction and time that a term's names and meaning already hold."""
    names = re.sub(r"[^,]*\(.*?\)", "", f"{term.label}, {term.synonyms}")
    meaning = "day" if term.kind.description.startswith("date") else term.help
    return frozenset(_directions(names) | (_directions(meaning) - _SIDES))


def _directions(text: str) -> set[str]:
    return {_SAME.get(word, word) for word in _DIRECTIONS.findall(text.lower())}


def _terms_named(text: str) -> set[Term]:
    """In a sentence, an everyday word such as `end` is not taken for a term's name."""
    words = [key_of(word) for word in _WORD.findall(text)]
    found, at = set(), 0
    while at < len(words):
        keys = ("".join(words[at : at + n]) for n in range(min(4, len(words) - at), 0, -1))
        key = next((key for key in keys if key in SPELLINGS), "")
        if key and (not _EVERYDAY.fullmatch(key) or len(words) == 1):
            found.add(SPELLINGS[key])
        at += next(n for n in range(1, 5) if len("".join(words[at : at + n])) >= len(key))
    return found


def _has_unit(text: str) -> bool:
    return "%" in text or any(word in "€$£" or is_unit_word(word) for word in _WORD.findall(text))


def _is_harmless(piece: str, term: Term, is_title: bool) -> bool:
    directions = _directions(piece)
    if re.search(r"\d", piece) or _has_unit(piece) or not directions <= _own_directions(term):
        return False
    if term.kind.role and _RESERVATIONS.search(piece):
        return False
    if term.label in ("Strike", "Index") and speaks_of_an_index(piece):
        return False
    if not (parse_unit(piece) or NO_UNIT).has_only("per", "time"):
        return False
    if is_title or piece in _DIRECTIONS.findall(piece):
        return True
    if named := _terms_named(piece):
        return all(other is term or other.label in term.help for other in named)
    # What is short and not a word may be a unit that is misspelt or unknown.
    piece = re.sub(r"^(in|per) ", "", piece)
    is_short = re.fullmatch(r"[^\W\d]{1,5}|\S+/\S+", piece) and not _SHORT_WORDS.fullmatch(piece)
    return not (is_short and term.kind.units and not directions)


def _leading_unit(piece: str) -> tuple[Unit, str]:
    """The unit that a note starts with, as `MW at the hub` does, and the rest of it."""
    if (unit := parse_unit(piece)) is not None:
        return unit, ""
    words = piece.split()
    start = int(words[0].lower().rstrip(".") in ("min", "max", "minimum", "maximum"))
    for end in range(min(len(words), 8), start, -1):
        unit = parse_unit(" ".join(words[start:end]))
        if unit and (unit.volume or unit.money or unit.per_volume):
            return unit, " ".join(words[:start] + words[end:])
    return NO_UNIT, piece


@lru_cache(maxsize=2048)
def _sorted_words(name: str, text: str, is_title: bool) -> tuple[Unit, bool]:
    """The unit in a text beside that term, and whether all the rest is harmless."""
    term, context, harmless = term_of(name), Context(name), len(text) <= _LONGEST
    text = _REFERENCE.sub(";", tidy(text[:_LONGEST]))
    for piece in filter(None, (piece.strip(" :*") for piece in _PIECES.split(text))):
        unit, rest = _leading_unit(piece) if term.kind.units else (NO_UNIT, piece)
        if term.kind.role is Role.PRICE and unit.has_only("per", "time", "volume"):
            # As "monthly" is, which is not what the price is per.
            unit, harmless = NO_UNIT, harmless and unit is NO_UNIT
        elif term.kind.role is Role.PART and unit.per not in (None, "hour", "day"):
            unit, harmless = replace(unit, per=None), False
        context = context.under(unit)
        rest = rest.lower().strip(" .-")
        harmless = harmless and (not rest or _is_harmless(rest, term, is_title))
    return context.unit, harmless


def explain(name: str, remarks: list[str], words: object, is_title: bool = False) -> Unit:
    """The unit in a cell beside that term. Adds to `remarks` if it holds more than a note."""
    if is_blank(words):
        return NO_UNIT
    unit, harmless = NO_UNIT, False
    if isinstance(words, str):
        unit, harmless = _sorted_words(name, str(words), is_title)
    where = "in its header" if is_title else "in the notes beside it"
    remark = f"{name} has {quoted(words)} {where}, which is not read."
    if not harmless and remark not in remarks:
        remarks.append(remark)
    return unit


def heading_remark(cells: Sequence[object], place: str) -> Remark | None:
    """A warning if a heading, or a row that sets no term, holds a unit or what may be a term."""
    cell = " ".join(map(as_text, cells))
    text = _REFERENCE.sub("", tidy(cell[:_LONGEST]).lower())
    named = [x for x in _terms_named(text) if x.group in (*SWING_GROUPS, Group.STORAGE)]
    named += [term_of("Index")] * speaks_of_an_index(text)
    has_number = re.search(r"(?<![\w/-])(?!20\d\d\b)\d", text)
    has_unit = any(is_unit_word(word) for word in _WORD.findall(text))
    if has_unit or (named and has_number) or re.search(r"'000|\d ?% of\b(?! the variance)", text):
        advice = "put each unit or quantity beside the label of its term"
        return Remark(placed(f"{quoted(cell)} is not read; {advice}.", place))
    # A heading may name the terms under it, but "Make-up applies" sets nothing.
    if clauses := sorted({x.label for x in named if x.group in _CLAUSES}):
        sentence = f"{quoted(cell)} is not read; if it applies, give {in_words(clauses)} a value."
        return Remark(placed(sentence, place), unless=tuple(clauses))
    return None


def refuse_other_choice(name: str, value: object, note: object) -> None:
    """`Right | buy | sell` says two things."""
    try:
        other = term_of(name).kind.read(note, Context(name))
    except InputError:
        return
    if other != value:
        raise InputError(f"{name} is {value}, with {quoted(note)} beside it; keep one.")
