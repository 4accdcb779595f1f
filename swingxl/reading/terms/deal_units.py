"""Settles the one unit of a deal's volumes, and the one unit of its prices."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from swingcore import show
from swingxl.reading.quantities import Quantity, Role, bare_numbers_in, quantities_in
from swingxl.reading.terms.blocks import Terms
from swingxl.reading.terms.catalogue import STAND_IN_FOR
from swingxl.reading.terms.faults import Findings
from swingxl.reading.terms.labels import term_of
from swingxl.reading.text import in_words
from swingxl.reading.units import ANY_CURRENCY, ENERGY, MWH, NO_UNIT, Measure, parse_unit

PRICES = (Role.PRICE, Role.PENALTY)
_PRICED_PER = ("MWh", "therm", "MMBtu", "Dth", "GJ", "Mcf", "m³", "bbl", "tonne")
_HEAD_THE_CURVE = "head the curve's prices with their unit, as in Price (EUR/MWh)"

Labelled = list[tuple[str, Quantity]]


@dataclass(frozen=True)
class DealUnits:
    """Volumes are in `volume`, and the curve in `money` `per` a volume. None is not known.

    The engine's prices are the curve's times `price_scale`, which makes them per `volume`.
    """

    volume: Measure | None = None
    money: Measure | None = None
    per: Measure | None = None
    price_scale: float = 1.0

    def changes_volume(self, quantity: Quantity) -> bool:
        """Whether a volume's number is another in the deal's unit."""
        unit = quantity.unit
        if quantity.role in (*PRICES, Role.MONEY) or unit.share or unit.time:
            return False
        size = unit.volume.size / self.volume.size if unit.volume and self.volume else 1
        return unit.per == "hour" or abs(size * (unit.scale or 1) - 1) > 1e-9

    def changes_price(self, quantity: Quantity) -> bool:
        money, per = quantity.unit.money, quantity.unit.per_volume
        is_other_money = money and self.money and money.size != self.money.size
        return bool(is_other_money or per not in (None, self.per))


def is_foreign(label: str, terms: Terms) -> bool:
    """Whether a term is a price of another commodity, which keeps its own unit."""
    return label == "Index fixings" and "Index curve" in terms


def unsure_overrides(terms: Terms, units: DealUnits) -> Iterator[str]:
    """A number with no unit that replaces one in another unit than the deal's."""
    for label, old in terms.replaced:
        new = terms.get(label, terms.get(STAND_IN_FOR.get(label, "")))
        was = next(quantities_in(old.value))
        is_other = was.unit.time or units.changes_volume(was) or units.changes_price(was)
        if type(new) is float and new and is_other:
            yield (
                f"{label} was in {was.unit.text}, and is replaced by {show(new)} with no unit; "
                f'put the unit in its label, as in "{label} ({was.unit.text})".'
            )


def settle_units(terms: Terms, curve_unit: str | None, found: Findings) -> DealUnits:
    every = [*terms.written.items(), *terms.replaced]
    every = [(label, term) for label, term in every if not is_foreign(label, terms)]
    quantities = [(label, x) for label, term in every for x in quantities_in(term.value)]
    prices = [(label, x) for label, x in quantities if x.unit.money or x.unit.per_volume]
    volumes = [(label, x) for label, x in quantities if x.unit.volume]
    curve = parse_unit(curve_unit) if curve_unit else NO_UNIT
    if curve is None or not curve.has_only("money", "per_volume"):
        if prices or volumes:
            found.remarks.append(
                f'The curve is in "{curve_unit}", which is not a unit that is known.'
            )
        curve = NO_UNIT
    _require_one_currency(terms, prices, curve.money, found)
    money, per = _price_unit(terms, prices, curve.money, curve.per_volume, found)
    volume = terms.get("Unit") or _volume_unit(terms, volumes, per, found)
    scale = 1.0
    if "Unit" in terms and per and volume and per != volume:
        if per.family != volume.family:
            found.add(
                f"Unit is {volume.name}, but prices are per {per.name}, which it does not convert "
                "to; give them in one kind of unit.",
                terms.place_of("Unit"),
            )
        scale = volume.size / per.size
        found.remarks.append(
            f"Unit is {volume.name} and prices are per {per.name}, so prices in results are per "
            f"{volume.name}."
        )
    units = DealUnits(volume, money, per, scale)
    found.remarks += unsure_overrides(terms, units)
    return units


def _require_one_currency(
    terms: Terms, prices: Labelled, curve: Measure | None, found: Findings
) -> None:
    named = [("the curve", curve), ("Currency", terms.get("Currency"))]
    named += [(label, x.unit.money) for label, x in prices]
    known = [(label, money) for label, money in named if money]
    first, usual = next(((x, m) for x, m in known if m.family != ANY_CURRENCY), ("", None))
    for label, money in known:
        is_cent = money.family == ANY_CURRENCY and usual and usual.family != "GBP"
        if usual and money.family != usual.family and not is_cent:
            found.add(
                f"{label[0].upper()}{label[1:]} is in {money.name} and {first} is in {usual.name}; "
                "give every price in one currency.",
                terms.place_of(label),
            )


def _price_unit(
    terms: Terms, prices: Labelled, money: Measure | None, per: Measure | None, found: Findings
) -> tuple[Measure | None, Measure | None]:
    """What the curve's header does not say, the strike does, or else the other prices together."""
    prices = [(label, x) for label, x in prices if x.role in PRICES]
    strike = [(label, x) for label, x in prices if label == "Strike"]

    def common(part: str) -> tuple[str, Measure | None]:
        for group in (strike, prices):
            said = {m.size: (label, m) for label, x in group if (m := getattr(x.unit, part))}
            if len(said) > 1:
                labels = in_words(list(dict.fromkeys(label for label, _ in said.values())))
                found.add(f"There are different units in {labels}; {_HEAD_THE_CURVE}.")
            if said:
                return next(iter(said.values()))
        return "", None

    if money is None:
        label, money = common("money")
        # A fee is often in cents where the gas is not, but Britain has both in pence.
        if money and money.size < 1 and label != "Strike" and money.family != "GBP":
            found.add(
                f"{label} is in cents, and the curve may not be; {_HEAD_THE_CURVE}.",
                terms.place_of(label),
            )
    return money, per or common("per_volume")[1]


def bare_volumes(terms: Terms) -> Iterator[str]:
    """The volumes, other than 0, that were given with no unit at all."""
    for label, value in terms.items():
        if term_of(label).kind.role not in (None, Role.MONEY, *PRICES) and bare_numbers_in(value):
            yield label


def _volume_unit(
    terms: Terms, volumes: Labelled, per: Measure | None, found: Findings
) -> Measure | None:
    measures = {x.unit.volume: f"{label} ({x.unit.text})" for label, x in volumes if x.unit.volume}
    if not measures:
        return per
    scaled = {x.unit.volume.times(x.unit.scale or 1) for _, x in volumes if x.unit.volume}
    only, *others = scaled
    is_labelled = not any(x.is_typed or x.unit.is_power for _, x in volumes)
    overridden = {STAND_IN_FOR.get(label, label) for label, _ in terms.replaced}
    is_all = {STAND_IN_FOR.get(x, x) for x in bare_volumes(terms)} <= overridden
    if not others and only.family == ENERGY and is_labelled and is_all:
        # Such a block has always been priced in its own unit.
        if per and per != only:
            found.remarks.append(
                f"Every volume is labelled {only.name}, and is kept so, but prices are per "
                f"{per.name}; to convert them, set Unit to {per.name}."
            )
            return only
    elif per:
        return per
    elif len(measures) == 1:
        only = next(iter(measures))
    else:
        names = in_words(list(measures.values()))
        if all(measure.name.endswith("Wh") for measure in measures):
            found.remarks.append(
                f"{names} are converted to MWh, and prices are taken to be per MWh; set Unit to "
                "confirm it."
            )
        else:
            found.add(f"{names} are in different units; set Unit to the one that prices are per.")
            return None
        return MWH
    if not per and only.name not in _PRICED_PER:
        found.remarks.append(
            f"Volumes are in {only.name}, so prices are taken to be per {only.name}; if they are "
            "not, set Unit to what they are per."
        )
    return only
