"""The unit of a curve's prices is found wherever it is written."""

import pytest

from support.curves import MONTHS, PRICES, QUARTER, reading, rows, turned
from swingxl import InputError

PLAIN = rows(MONTHS, PRICES)


@pytest.mark.parametrize(
    ("header", "unit"),
    [
        ("Price", None),
        ("TTF M/M", None),
        ("Day-ahead Price [EUR/MWh]", "EUR/MWh"),
        ("price_eur_mwh", "eur/mwh"),
        ("NBP (p/therm)", "p/therm"),
        ("Settle GBp / th", "GBp/th"),
        ("Price (Dollars per Million Btu)", "Dollars/Million Btu"),
        ("US$/MMBtu", "US$/MMBtu"),
        ("Preis ct/kWh", "ct/kWh"),
        ("€/m³", "€/m3"),
        ("Price in EUR", "EUR"),
        ("Price (p)", "p"),
        ("Price per therm", "/therm"),
        ("USD/bbl", "USD/bbl"),
    ],
)
def test_a_header_names_the_unit(header, unit):
    read = reading([["Month", header], *PLAIN])
    assert (read.unit, read.warnings) == (unit, ())


PLACES = {
    "title": [["NBP in p/th", None], ["Month", "Price"], *PLAIN],
    "corner": [["p/th", "Price"], *PLAIN],
    "row of units": [["Month", "Price"], [None, "p/th"], *PLAIN],
    "third column": rows(MONTHS, PRICES, ["p/th"] * 3),
    "two columns": [["Month", "Price", "Currency", "Unit"], *([*r, "(p)", "th"] for r in PLAIN)],
    "in the cells": rows(MONTHS, [f"{price}p/th" for price in PRICES]),
    "beside volumes": [
        ["Month", "p/th", "Volume (MWh)", "Volume unit"],
        *([*row, 5, "MWh"] for row in PLAIN),
    ],
    "over bare prices": [["p/th"], *rows(QUARTER)],
    "beside one price": [[40, "p/th"]],
    "in one price": [["40 p/th"]],
}


@pytest.mark.parametrize("name", PLACES)
def test_a_unit_means_the_same_wherever_it_stands(name):
    for table in (PLACES[name], turned(PLACES[name])):
        read = reading(table)
        assert (read.unit, read.warnings) == ("p/th", ())


def test_prices_that_change_their_unit_are_refused():
    for table in (
        rows(MONTHS, PRICES, ["EUR/MWh", "€/MWh", "p/th"]),
        rows(MONTHS, ["EUR 43", "44 €", "95p"]),
    ):
        with pytest.raises(InputError, match="both EUR and p;"):
            reading(table)


def test_two_names_for_one_unit_are_no_change():
    assert reading(rows(MONTHS, PRICES, ["$/MMBtu", "USD/Dth", "US$/MMBtu"])).unit == "$/MMBtu"


def test_a_second_unit_in_a_title_is_a_warning():
    read = reading([["In USD/MMBtu", None], ["Month", "EUR/MWh"], *PLAIN])
    assert read.warnings == ("The curve was read in EUR/MWh, but also mentions USD and MMBtu.",)
