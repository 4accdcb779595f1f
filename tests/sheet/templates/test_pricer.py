import math
from datetime import date, datetime, timedelta

import numpy as np
import pytest

import swingxl


def inputs(book):
    return book["curve"], book.pairs("contract"), book.pairs("model")


def as_shown(table):
    """A table from Python, as openpyxl reads it from a sheet."""

    def shown(value):
        if isinstance(value, date):
            return datetime(value.year, value.month, value.day)
        if isinstance(value, float):
            return "#N/A" if math.isnan(value) else pytest.approx(value, rel=1e-9)
        return value

    return [[shown(value) for value in row] for row in table]


def test_the_sheets_show_what_python_gives(new):
    book = new("pricer")
    given = inputs(book)
    assert book["price"] == pytest.approx(swingxl.SWING_PRICE(*given), rel=1e-12)
    assert book["fair_strike"] == pytest.approx(swingxl.SWING_FAIR_STRIKE(*given), rel=1e-12)
    mins, strikes, vols = book.column("mins"), book.column("strikes"), book["vols"][0]
    expected = {
        "decomposition": swingxl.SWING_DECOMPOSE(*given),
        "nomination": swingxl.SWING_NOMINATE(*given),
        "surface": swingxl.SWING_SURFACE(*given, mins, book["maxes"][0]),
        "greeks": swingxl.SWING_GREEKS(*given),
        "deltas": swingxl.SWING_DELTAS(*given),
        "profile": swingxl.SWING_PROFILE(*given),
        "triggers": swingxl.SWING_TRIGGERS(*given, book["triggers"][0][1:]),
        "vol_table": swingxl.SWING_TABLE(*given, "Strike", strikes, "Vol", vols),
    }
    for name, table in expected.items():
        assert book[name] == as_shown(table), name


def test_the_scenarios_are_centred_on_the_contract(new):
    book = new("pricer")
    assert book["vol_table"][4][2] == book["ladder"][4][0] == pytest.approx(book["price"])
    gamma, step = book.pairs("greeks")["Gamma"], book["price_step"]
    down, _, up = book.column("Scenarios!M12:M14")
    assert down + up == pytest.approx(gamma * step**2, rel=0.02)


def test_the_scenarios_hold_when_volumes_are_in_another_unit_than_the_curve(new):
    curve = [("Month", "EUR/MWh"), (date(2027, 10, 1), 30)]
    book = new("pricer").changed(
        {"Pricer!B25": "Unit", "Pricer!C25": "kWh"},
        curve,
        End=date(2027, 10, 31),
        Total_min=None,
        Total_max=None,
    )
    assert not book.problems
    assert book["price_step"] == 1  # a thirtieth of 30 EUR/MWh
    down, _, up = book.column("Scenarios!K12:K14")
    assert book["Scenarios!L14"] == pytest.approx((up - down) / 2, rel=0.01)


def test_the_band_is_the_feasible_one_and_holds_the_fan(new):
    book = new("pricer")
    taken = np.arange(1, 367)
    floor = np.maximum(200 * taken, 240_000 - 1200 * (366 - taken))
    ceiling = np.minimum(1200 * taken, 330_000 - 200 * (366 - taken))
    assert book.column("band_floor") == floor.tolist()
    assert book.column("band_ceiling") == ceiling.tolist()
    fan = np.array([row[4:7] for row in book["daily"][1:]])
    assert (floor - 1e-6 <= fan.T).all() and (ceiling + 1e-6 >= fan.T).all()


def test_a_longer_contract_on_a_pasted_daily_curve_grows_every_table(new):
    days = [date(2027, 10, 1) + timedelta(days=k) for k in range(1200)]
    curve = [("Day", "Price"), *((day, 30 + day.month / 4) for day in days)]
    book = new("pricer").changed(
        curve=curve, End=date(2029, 3, 31), Total_min=None, Total_max=None, Calculate_tables="no"
    )
    assert not book.problems and book["check"] == "OK"
    assert book["price"] == pytest.approx(book.pairs("decomposition")["Call strip"], rel=1e-4)
    assert [len(book[name]) - 1 for name in ("deltas", "profile", "triggers")] == [18, 18, 548]
    assert book.column("mins")[::8] == [548 * 200, 548 * 1200]
    assert book.column("chart_days")[-1] == datetime(2029, 3, 31)
    assert {value for row in book["surface"] for value in row} == {"#N/A"}
    last_month = book.values["Hedge"]["F26:I26"][0]
    assert [cell.number_format for cell in last_month] == ["dd mmm yyyy"] * 2 + ["#,##0"] * 2


def test_under_way_the_axes_and_band_start_from_what_was_taken(new):
    book = new("pricer").changed(
        End=date(2027, 11, 30),
        Total_min=30_000,
        Total_max=50_000,
        Valuation_date=date(2027, 11, 1),
        Taken=20_000,
        Shortfall_penalty=2,
        Run_validation="yes",
        Paths=200,
        Run_strategies="yes",
        Rebalance="week",
        cells={"Strategies!C11": 128},
    )
    assert not book.problems
    assert book.column("mins")[::8] == [20_000 + 30 * 200, 20_000 + 30 * 1200]
    assert (book.column("band_floor")[-1], book.column("band_ceiling")[-1]) == (26_000, 50_000)
    assert book["triggers"][0][1] == 20_000
    assert book.values["Triggers"]["B39"].value is None  # the longer table is gone
    names = [name.split()[0] for name in book.column("validation")[1:4]]
    assert names == ["Tree", "Lower", "Upper"]  # the rows that the verdict reads
    assert book["verdict"].startswith("The price lies between the bounds")
    terms = "Rebalance", "week", "Bid-ask", 0.05, "Paths", 128
    assert book["strategies"] == as_shown(swingxl.SWING_STRATEGIES(*inputs(book), *terms))
    assert book.column("highs") == book.column("strategies", 6)[1:]


def test_monthly_limits_say_why_there_are_no_triggers(new):
    book = new("pricer").changed(
        End=date(2027, 10, 10),
        Total_min=None,
        Total_max=None,
        Monthly_max=7000,
        Calculate_tables="no",
    )
    assert not book.problems
    assert book["price"] == pytest.approx(swingxl.SWING_PRICE(*inputs(book)))
    assert book["Triggers!B6"].startswith("With monthly limits")


def test_the_terms_sheet_shows_what_was_understood(new):
    shown = {label: rest for label, *rest in new("pricer")["terms"]}
    assert shown["Daily max"] == [1200, "volume a day", "contract row 6: Daily max | 1200"]
    assert shown["Start"][1:] == ["date", "contract row 1: Start | 2027-10-01"]


@pytest.mark.parametrize(
    ("terms", "columns"),
    [
        ({"Nomination period": "weekend", "Yearly max": 300_000}, 6),
        ({"Swing rights": 4, "Daily nominal": 700}, 5),
    ],
)
def test_terms_in_the_spare_rows_find_room_for_their_tables(new, terms, columns):
    spare = zip((25, 26), terms.items(), strict=True)
    cells = {f"Pricer!{x}{row}": y for row, term in spare for x, y in zip("BC", term, strict=True)}
    book = new("pricer").changed(
        cells, End=date(2027, 10, 12), Total_min=None, Total_max=None, Calculate_tables="no"
    )
    assert not book.problems
    assert book.column("nomination") == [row[0] for row in swingxl.SWING_NOMINATE(*inputs(book))]
    assert book["Pricer!F21:G24"] == book["nomination"][:4]
    assert len(book["triggers"][0]) == columns
    days = book.column("triggers")
    for day, row in zip(book.column("chart_days"), book.column("trigger_rows"), strict=True):
        assert days[row - 1] == max(first for first in days[1:] if first <= day)


def test_an_infeasible_limit_is_explained_on_every_sheet_and_leaves_no_old_price(new):
    book = new("pricer").changed(Total_min=500_000, Total_max=None)
    assert "73,200 to 439,200" in book["check"]
    causes = {x.message for x in book.problems if not x.message.startswith("It depends on")}
    assert causes == {book["check"]}
    for sheet in (
        "Pricer",
        "Terms",
        "Hedge",
        "Volumes",
        "Triggers",
        "Scenarios",
        "Strategies",
        "Validation",
    ):
        assert book[f"{sheet}!B5:C5"] == [["#VALUE!", book["check"]]]
