"""Units as traders write them: `MWh/d`, `p/therm`, `'000 Dth`, `% of ACQ`, `full load hours`."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, fields, replace
from functools import lru_cache
from typing import Any

from swingxl.reading.text import tidy


@dataclass(frozen=True)
class Measure:
    """A unit of volume or of money. It converts only within its `family`, by `size`."""

    name: str = field(compare=False)
    family: str
    size: float

    def times(self, scale: float) -> Measure:
        if scale == 1:
            return self
        return Measure(f"{scale:,.0f} {self.name}", self.family, self.size * scale)


@dataclass(frozen=True)
class Unit:
    """The parts of a unit, each unset if nothing was said of it.

    `time` is a length of time, as in `120 days`, and `per` is the time in `MWh/d`. `share` is `%`,
    `bp` or `x`, and `of` names its base. `is_power` tells MW from MWh/h.
    """

    scale: float | None = None
    volume: Measure | None = None
    money: Measure | None = None
    per_volume: Measure | None = None
    per: str | None = None
    time: str | None = None
    share: str | None = None
    of: str | None = None
    is_power: bool = field(default=False, compare=False)
    text: str = field(default="", compare=False)

    def has_only(self, *parts: str) -> bool:
        return all(getattr(self, part) is None for part in _PARTS if part not in parts)

    def joined(self, other: Unit) -> Unit | None:
        """What both say together, or None if they disagree."""
        if self is NO_UNIT or other is NO_UNIT:
            return other if self is NO_UNIT else self
        said = {part: value for part in _PARTS if (value := getattr(other, part)) is not None}
        if any(getattr(self, part) not in (None, value) for part, value in said.items()):
            return None
        both = replace(self, **said, is_power=self.is_power or other.is_power)
        texts = [unit.text for unit in (self, other) if unit == both] or [
            self.text + " " + other.text
        ]
        return replace(both, text=texts[0])


NO_UNIT, PERCENT = Unit(), Unit(share="%", text="%")
_PARTS = tuple(part.name for part in fields(Unit) if part.compare)

ENERGY, ANY_CURRENCY = "energy", "any currency"
_MMBTU = 1055.05585262 / 3.6  # in kWh, from the International Table Btu
_CUBIC_FOOT = 0.3048**3


def _measures(family: str, sizes: dict[str, float]) -> dict[str, Measure]:
    """Each key is a unit's name, then its other spellings."""
    return {
        spelling.lower(): Measure(names.split()[0], family, size)
        for names, size in sizes.items()
        for spelling in names.split()
    }


# fmt: off
_VOLUMES = (
    _measures(ENERGY, {
        "kWh": 1, "MWh": 1e3, "GWh": 1e6, "TWh": 1e9,
        "therm th thm": _MMBTU / 10, "ktherm kth": _MMBTU * 100, "Mtherm mth": _MMBTU * 1e5,
        "MMBtu": _MMBTU, "Dth dt dekatherm decatherm": _MMBTU,
        "MDth BBtu": _MMBTU * 1e3, "MMDth TBtu": _MMBTU * 1e6,
        "MJ": 1 / 3.6, "GJ gigajoule": 1e3 / 3.6, "TJ": 1e6 / 3.6, "PJ": 1e9 / 3.6,
    })
    | _measures("gas volume", {
        "m³ m3 sm3 scm smc nm3 ncm": 1, "kcm e3m3": 1e3, "mcm mmcm mscm mm3 msm3": 1e6, "bcm": 1e9,
        "cf scf": _CUBIC_FOOT, "Mcf mscf": _CUBIC_FOOT * 1e3, "MMcf mmscf": _CUBIC_FOOT * 1e6,
        "Bcf": _CUBIC_FOOT * 1e9,
    })
    | _measures("oil", {"bbl barrel": 1})
    | _measures("weight", {"tonne": 1})
    | _measures("lots", {"lot": 1})
    | _measures("cargoes", {"cargo cargoes": 1})
)
_MONEY = (
    _measures("EUR", {"EUR € euro": 1, "eurocent": 0.01})
    | _measures("GBP", {"GBP £ pound sterling": 1, "p pence penny gbx": 0.01})
    | _measures("USD", {"USD $ dollar": 1, "USc uscent": 0.01})
    | _measures(ANY_CURRENCY, {"cent c ct ¢": 0.01})
    | _measures("JPY", {"JPY ¥": 1})
    | {code.lower(): Measure(code, code, 1)
       for code in ("AUD", "CAD", "CHF", "CZK", "DKK", "HUF", "NOK", "PLN", "RON", "SEK")}
)
_TIMES = {
    spelling: names.split()[0]
    for names in ("hour h hr stunde", "day d tag j jour", "weekday", "week w wk", "month mo mth",
                  "quarter qtr", "season", "year y yr a annum jahr an")
    for spelling in names.split()
}
_SCALES = {"thousand": 1e3, "k": 1e3, "million": 1e6, "m": 1e6, "mm": 1e6, "mn": 1e6, "mio": 1e6,
           "mln": 1e6, "billion": 1e9, "bn": 1e9}
_PHRASES = [(re.compile(pattern), meaning) for pattern, meaning in (
    (r"per ?cent(age)?s?\b|\bpct\b", " % "),
    (r"basis points?|\bbps\b", " bp "),
    (r"(?<=m)\^3", "3"),
    (r"(standard |normal )?cubic met(er|re)s?", "m3"),
    (r"cubic f(ee|oo)t", "cf"),
    (r"([kmgt])(?:ilo|ega|iga|era)watt(?:[- ]?(h)ours?|s)?", r"\1w\2"),
    (r"(?:million|mm) btus?\b", "mmbtu"),
    (r"(?:x ?)?(?<![\d.,])(?:1[,. ']?|')?000(?:'?s\b)?(?![\d.,])", " thousand "),
    (r"(?:€|\beuros?|\beur)[ -]?(?:cents?|ct|c)\b|\bc€", "eurocent"),
    (r"\bus ?(?:cents?\b|¢)", "uscent"),
    (r"\bus ?(?=\$|dollar)", ""),
    (r"\bc\$", "cad "),
    (r"\ba\$", "aud "),
    (r"\bppth?\b|\bpth\b", "p/th"),
    (r"full[- ]?load[- ](hour|day)s?", r"\1"),
    (r"\b(flh|vbh|vlh|(voll)?(last|benutzungs)stunden)\b", "hour"),
    (r"\b(business|working|trading) days?", "weekday"),
    (r"\b(gas|calendar|delivery|contract|storage) (?=day|month|year)", ""),
    (r"\bto (fill|empty)\b|\bin kind\b", ""),
    (r"\b(per|a) unit\b|\bact/365\b|\bat (the )?(daily )?max(imum)?\b", ""),
    (r"\bp\. ?a\b\.?|\bpa\b|\bannual(ly|i[sz]ed)?\b", "/year"),
    (r"\bdaily\b|\bpd\b", "/day"),
    (r"\b(hour|week|month|quarter|year)ly\b", r"/\1"),
    (r"\b(mm?cf|bcf|mcm|dth|[kmg]wh)p?d\b", r"\1/d"),
    (r"\b(per|pro|je|par|each)\b|\ban? (?=hour|day|week|month|year)|^1 ?/", "/"),
    (r"(?<=[a-z])\.(?!\w)|\*", " "),
)]
_FILLERS = frozenset({"in", "of", "the", "as", "gas", "unit", "units", "hhv", "gcv", "full",
                      "fixed", "flat", "firm", "baseload", "decimal"})
# fmt: on
_SHARE_OF = re.compile(r"(.*?)(%|\bx\b|×|\btimes\b|\b(?:share|fraction|multiple)\b) ?(.*)")
_TOKEN = re.compile(r"[/€$£¥¢]|[^\s/€$£¥¢-]+")
MWH = _VOLUMES["mwh"]


def _look_up(table: dict[str, Any], word: str) -> Any:
    return table.get(word) or (table.get(word[:-1]) if word[-1] == "s" and len(word) > 3 else None)


def is_unit_word(word: str) -> bool:
    """Whether a word in a sentence can only be a unit of volume, power or money."""
    unit = parse_unit(word) if len(word) > 2 or word.lower() in ("kw", "mw", "gw", "gj") else None
    return bool(unit and (unit.volume or unit.money or unit.scale)) and word not in ("lot", "lots")


@lru_cache(maxsize=2048)
def parse_unit(written: str) -> Unit | None:
    """None unless every word is understood. `NO_UNIT` if the words say nothing."""
    if len(written) > 80:
        return None
    written = tidy(written)
    text = written.replace("GBp", "pence").lower()
    for pattern, meaning in _PHRASES:
        text = pattern.sub(meaning, text)
    parts: dict[str, Any] = {}
    if shared := _SHARE_OF.fullmatch(" ".join(text.split())):
        base, slash, per = shared[3].partition("/")
        if base.strip() == "of" and per.startswith(("day", "year")):
            # In "of daily max", the word that was taken for "per day" is part of a name.
            base, slash, per = re.split(r"\bof\b", written.lower(), maxsplit=1)[1], "", ""
        base = re.sub(r"^(of |the |des |der |du |de la )*|^(of|full)$", "", base.strip())
        parts = {"share": "x" if shared[2] in ("x", "×", "times", "multiple") else "%"}
        parts |= {"of": base} if base and base != "full" else {}
        text = f"{shared[1]} {slash}{per}"
        if re.search(r"\d", base):
            return None
    top, *below = (_TOKEN.findall(side) for side in text.split("/"))
    if not _read_top(top, parts) or not all(_read_below(words, parts) for words in below):
        return None
    return Unit(**parts, text=written) if parts else NO_UNIT


def _put(parts: dict[str, Any], part: str, value: object) -> bool:
    return bool(parts.setdefault(part, value) == value)


def _read_top(words: list[str], parts: dict[str, Any]) -> bool:
    for word in words:
        if word in _FILLERS:
            continue
        if word in ("kw", "mw", "gw"):
            parts["is_power"] = True
            fits = _put(parts, "volume", _VOLUMES[word + "h"]) and _put(parts, "per", "hour")
        elif volume := _look_up(_VOLUMES, word):
            # To a US desk, the M before Dth or cubic feet is a thousand.
            is_doubtful = "m" in words and volume.name in ("Dth", "MMBtu", "cf", "Mcf")
            fits = not is_doubtful and _put(
                parts, "per_volume" if "money" in parts else "volume", volume
            )
        elif money := _look_up(_MONEY, word):
            fits = _put(parts, "money", money)
        elif scale := _look_up(_SCALES, word):
            fits = "scale" not in parts and _put(parts, "scale", scale)
        elif word not in ("a", "an") and (time := _look_up(_TIMES, word)):
            fits = _put(parts, "per" if "volume" in parts else "time", time)
        else:
            fits = word == "bp" and _put(parts, "share", "bp")
        if not fits:
            return False
    return True


def _read_below(words: list[str], parts: dict[str, Any]) -> bool:
    """What follows one `/`: a time, or a volume that may have a scale."""
    words = [word for word in words if word not in _FILLERS]
    if words and (time := _look_up(_TIMES, words[0])):
        return _put(parts, "per", time) and _read_top(words[1:], parts)
    scale = _SCALES.get(words[0], 1) if len(words) == 2 else 1
    volume = _look_up(_VOLUMES, words[-1]) if len(words) == 1 + (scale > 1) else None
    return volume is not None and _put(parts, "per_volume", volume.times(scale))
