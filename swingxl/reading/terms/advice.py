"""What to say of a label that is not a term. A term is offered only if it is near in meaning."""

from __future__ import annotations

import re
from difflib import get_close_matches
from functools import lru_cache

from swingcore import InputError
from swingxl.cells import CellError, as_grid, is_blank
from swingxl.reading.dates import MONTH
from swingxl.reading.periods import looks_like_period
from swingxl.reading.scalars import looks_like_number
from swingxl.reading.terms.catalogue import Term
from swingxl.reading.terms.labels import (
    BRACKETS,
    LONGEST,
    SPELLINGS,
    Label,
    find_label,
    key_of,
    numbered,
)
from swingxl.reading.text import quoted
from swingxl.reading.units import is_unit_word

_MOST_WORDS = 8
_PART_OF_YEAR = re.compile(rf"[qh][1-4]|{MONTH}|y(ea)?r? ?\d+", re.IGNORECASE)
_MISSPELT = 0.82
_OPPOSITES = (("min", "max"), ("inj", "with"), ("daily", "month", "year", "hour", "week", "total"))

# The trade's words that mean no one term. The first pattern that is in the label's key answers.
# fmt: off
_ADVICE = (
    (r"^qmin$", "could be a daily or a total limit; write Daily min or Total min"),
    (r"^qmax$", "could be a daily or a total limit; write Daily max or Total max"),
    (r"^(maq|mcq|mmq)$|^m(in|ax)(quantity|volume|qty)?$|^(contract)?(quantity|volume|qty)$",
     "could be one of several limits; write Daily min, Daily max, Total min or Total max"),
    (r"implied|atm|^iv$|black|(option|forward|term|market)vol",
     "is an option's vol, and Vol is that of the spot, which is higher; fit Vol to option vols "
     "with SWING_CALIBRATE"),
    (r"(historic|reali[sz]ed).*vol", "is not a term; estimate Vol from prices with SWING_ESTIMATE"),
    (r"^(spot|forward|market|curve)(price|curve)?$|meanlevel|long(term|run)(mean|price|level)",
     "is not a term, as prices come from the curve; give them in the curve argument"),
    (r"^priceunits?$", "is not a term; head the curve's prices with it, as in Price (EUR/MWh)"),
    (r"cushion|basegas", "is not a term; leave it out, and give only the working gas as Capacity"),
    (r"(demand|reservation|capacity|storage|fixed|bundle|sbu)(charge|fee|cost|price)|^fee$",
     "does not change how gas is taken; leave it out, and take it off the price"),
    (r"^(fuel|fuelgas|fuelretention|losse?s?|shrinkage)$",
     "could be on either side; write Injection fuel or Withdrawal fuel"),
    (r"^(variable|commodity|cycling)(cost|fee|charge)s?$",
     "could be on either side; write Injection cost or Withdrawal cost"),
    (r"^penalty$", "could be on either side; write Shortfall penalty or Excess penalty"),
    (r"^(side|position|direction|buysell|longshort)$",
     "is not a term, as a price is the holder's; if the holder sells gas, set Right to sell"),
    (r"^(swing|flex|flexibility|tolerance|swingfactor|loadfactor)$",
     "is not a term; give the limits, as in Daily min 80% of DCQ or Total min 80% of ACQ"),
    (r"(week|quarter|season|winter|summer).*m(in|ax)|m(in|ax).*(week|quarter|season|winter|summer)",
     "is not a term; limit a period's volume with Period limits, or its days with a schedule"),
    (r"^(expiry|expiration|maturity|termination)(date)?$",
     "is not a term; give the last delivery day as End"),
    (r"^payment(terms|date)?$",
     "is not a term; give the day of the following month as Payment day"),
    (r"^(fx|exchange)(rate)?$", "is not a term; give the curve and every price in one currency"),
    (r"calorific|heat(ing)?(value|content)|^[gn]?cv$",
     "is not a term; multiply gas volumes by it, and give them in a unit of energy"),
    (r"^(spread|margin|differential|discount|basis|indexpremium|premiumtoindex)$",
     "is not a term; give what is added to an index as Strike, negative for a discount"),
    (r"(makeup|carryforward).*(period|expiry|years|window|life)",
     "is not a term, as the banks last until End; leave it out only if no gas could lapse sooner"),
    (r"^(contract|gas)years?(start)?$",
     "is not a term, as years run from Start and its anniversaries; leave it out"),
    (r"escalat|inflation|^[cr]pi$",
     "is not a term; give Strike as a schedule, a row for each year"),
    (r"^(index|time)?lag$|^averag(e|ing)period$",
     "is not a term; give the months averaged, of lag and held in Index, as in 6,1,3"),
    (r"renomination", "is not a term; give the weekdays before the last nomination as Notice"),
    (r"^(inject|withdraw)\w*(season|period|window)$",
     "is not a term; give that side's rate as a schedule, with 0 outside the season"),
    (r"^storageyear$", "is not a term; give its first and last days as Start and End"),
    (r"sbu|bundle",
     "is not a term; give Capacity, Max injection and Max withdrawal for all bundles together"),
    (rf"^\d\d?(st|nd|rd|th)?({MONTH})$", "is not a term; if it is a date, add its year"),
    (r"outage|maintenance",
     "is not a term; list closed days as Holidays, or give the daily limit as a schedule"),
)
# fmt: on


def read_label(cell: object) -> Label:
    if not isinstance(cell, str):
        cells = [item for row in as_grid(cell) for item in row]
        if len(cells) > 1:
            raise InputError(
                f"A label is a range of {len(cells)} cells; give one label, then its value."
            )
        cell = cells[0] if cells else None
    label = find_label(cell)
    if label is None:
        raise InputError(_unknown(cell))
    return label


def nearest_label(text: str, cutoff: float = _MISSPELT) -> str | None:
    """The label that `text` is a misspelling of: never one with max for its min, say."""
    return _nearest(_bare_key(text), cutoff)


def _bare_key(text: str) -> str:
    return key_of(BRACKETS.sub("", text[:LONGEST]))


@lru_cache(maxsize=1024)  # the search is slow, and every formula on a sheet repeats it
def _nearest(key: str, cutoff: float) -> str | None:
    stem = key.rstrip("0123456789")
    spellings = [x for x in SPELLINGS if len(x) > 2 and not _are_opposed(stem, x)]
    matches = get_close_matches(stem, spellings, n=1, cutoff=cutoff)
    if not matches:
        return None
    found = numbered(matches[0] + key[len(stem) :])
    return found[0] if found else SPELLINGS[matches[0]].label


def sound_advice(sentence: str, term: Term, cells: object) -> str:
    """Told only to enter a number, one would type 25 for `about 25 MW`, and 0 for `n/a`."""
    if not (isinstance(cells, str) and sentence.endswith("enter a number.")):
        return sentence
    if any(map(is_unit_word, re.findall(r"[^\W\d]+", cells))) or "%" in cells:
        return f"{sentence[:-1]}, and keep its unit after it."
    if term.default in ("none", "firm"):
        return f"{sentence[:-1]}, or leave it blank for {term.default}."
    return sentence


def _are_opposed(first: str, second: str) -> bool:
    for words in _OPPOSITES:
        said = [{word for word in words if word in key} for key in (first, second)]
        if all(said) and said[0] != said[1]:
            return True
    return False


def _unknown(cell: object) -> str:
    if isinstance(cell, CellError):
        return f"A label is the error {cell}; correct that cell."
    if is_blank(cell):
        return "A value has no label; put its label before it."
    if looks_like_period(cell) and not looks_like_number(cell):
        return (
            f"A label is {quoted(cell)}, which is a date or a period; give the curve first, and "
            "a schedule with the label of its term."
        )
    if not isinstance(cell, str):
        return f"A label is {quoted(cell)}, which is not text; give each label, then its value."
    key = _bare_key(cell)
    for pattern, advice in _ADVICE:
        if re.search(pattern, key):
            return f"{quoted(cell)} {advice}."
    words = cell.split()[:_MOST_WORDS]
    for end in range(len(words) - 1, 0, -1):
        # The nearest label would drop the rest, as it would the Q1 of Daily max Q1.
        label, rest = find_label(" ".join(words[:end])), " ".join(words[end:])
        is_period = looks_like_period(rest) or _PART_OF_YEAR.fullmatch(rest)
        if label and label.term and label.term.kind.role and is_period:
            way = "give a schedule" if label.term.kind.tables else "use Period limits"
            return f"{quoted(cell)} is not a term; for a {label.name} by period, {way}."
    if nearest := nearest_label(cell):
        return f"{quoted(cell)} is not a term; correct it, as the nearest is {nearest}."
    return (
        f"{quoted(cell)} is not a term; find its label in the manual, or clear it if it is a note."
    )
