"""The layout of each function's result, and what it does with bad input."""

import math
from datetime import date

import pytest

from support.reference import CASES, GAS, GAS_MODEL, ONE_FACTOR, WINTER, paper
from swingcore.trees.cache import build_count, clear_trees
from swingxl import (
    SWING_CHECK,
    SWING_DECOMPOSE,
    SWING_DELTAS,
    SWING_FAIR_STRIKE,
    SWING_GREEKS,
    SWING_LADDER,
    SWING_NOMINATE,
    SWING_PRICE,
    SWING_PROFILE,
    SWING_SURFACE,
    SWING_TABLE,
    SWING_TREES,
    SWING_TRIGGERS,
    InputError,
)

MONTH = (20, paper(20, 80, 140, 30), ONE_FACTOR)
SEASON = (GAS, WINTER, GAS_MODEL)
CAVERN = CASES["cavern"].inputs


def names(rows):
    return [row[0] for row in rows]


def test_the_decomposition_has_its_rows_in_order():
    assert names(SWING_DECOMPOSE(*MONTH)) == [
        "Price",
        "Swap",
        "Normalized price",
        "Multiplier",
        "Normalized min",
        "Normalized max",
        "Intrinsic",
        "Extrinsic",
        "Call strip",
        "Error estimate",
    ]


def test_the_greeks_have_a_row_for_each_factor():
    rows = SWING_GREEKS(*MONTH, "Vol 2", 0.3, "Mean reversion 2", 0.1, "Grid", 100)
    assert names(rows) == [
        "Delta",
        "Gamma",
        "Vega",
        "Vega 2",
        "Mean reversion",
        "Mean reversion 2",
        "Correlation",
        "Rho",
        "Theta",
        "Strike",
        "Total min",
        "Total max",
    ]
    assert rows[-1][2] == "per 1, for a rise"


def test_rows_that_a_storage_lacks_say_so():
    for rows in (SWING_DECOMPOSE(*CAVERN), SWING_GREEKS(*CAVERN)):
        assert [note for _, value, note in rows if math.isnan(value)] == ["a storage has none"] * 3


def test_a_surface_has_a_row_for_each_min_and_marks_infeasible_pairs():
    surface = SWING_SURFACE(*MONTH, [[80], [150], [181], [None]], [[140, 200]])
    assert [[math.isnan(x) for x in row] for row in surface] == [[0, 0], [1, 0], [1, 1]]
    assert surface[0][0] == pytest.approx(SWING_PRICE(*MONTH), rel=1e-12)


def test_a_ladder_keeps_its_shape_and_survives_a_bad_point():
    low, high = (SWING_PRICE(*MONTH, "Vol", vol) for vol in (0.5, 0.9))
    assert SWING_LADDER(*MONTH, "vol", [0.5, 0.9]) == [low, high]
    assert SWING_LADDER(*MONTH, "vol", [[0.5], ["90%"]]) == [[low], [high]]
    first, blank, bad, last = SWING_LADDER(*MONTH, "Vol", [[0.5, None, 70, 0.9]])[0]
    assert (first, last) == (low, high) and math.isnan(blank) and math.isnan(bad)


def test_a_table_varies_two_terms_on_one_tree():
    clear_trees()
    before = build_count()
    table = SWING_TABLE(*MONTH, "Curve shift", [-1, 0, 2], "Curve scale", [[1, 1.1]])
    expected = [
        [SWING_PRICE(20 * scale + shift, *MONTH[1:]) for scale in (1, 1.1)] for shift in (-1, 0, 2)
    ]
    assert table == [pytest.approx(row) for row in expected]
    assert build_count() - before == 1
    header, row = SWING_TREES()
    assert dict(zip(header, row, strict=True))["Uses"] >= 11


@pytest.mark.parametrize(
    ("bucket", "rows", "first_end"),
    [
        ("day", 183, date(2027, 10, 1)),
        ("month", 6, date(2027, 10, 31)),
        ("quarter", 2, date(2027, 12, 31)),
        ("quote", 3, date(2027, 10, 31)),
    ],
)
def test_buckets_cover_the_contract_and_sum_to_the_whole(bucket, rows, first_end):
    inputs = ([["Oct-27", 30], ["Q4-27", 32], ["Q1-28", 34]], WINTER, GAS_MODEL, "Bucket", bucket)
    header, *deltas = SWING_DELTAS(*inputs)
    assert header == ["Start", "End", "Delta", "Hedge volume"]
    assert (len(deltas), deltas[0][1], deltas[-1][1]) == (rows, first_end, date(2028, 3, 31))
    assert sum(row[2] for row in deltas) == pytest.approx(SWING_GREEKS(*inputs)[0][1])
    assert sum(row[7] for row in SWING_PROFILE(*inputs)[1:]) == pytest.approx(SWING_PRICE(*inputs))


def test_the_hedge_of_a_swap_is_to_sell_its_volume_on_the_open_days():
    swap = {
        "Start": "2027-10-01",
        "End": "2027-11-30",
        "Strike": 30,
        "Daily min": 10,
        "Daily max": 10,
    }
    rows = SWING_DELTAS(GAS, swap, GAS_MODEL, "Delivery days", "weekdays", "Payment day", 20)[1:]
    assert [row[3] for row in rows] == pytest.approx([-210, -220])


def test_an_undated_contract_numbers_its_days():
    assert [row[:2] for row in SWING_DELTAS(20, paper(days=70, least=0), ONE_FACTOR)[1:]] == [
        [0, 29],
        [30, 59],
        [60, 69],
    ]
    assert SWING_NOMINATE(*MONTH)[0] == ["Date", 0]


def test_the_cumulative_volume_includes_what_was_taken():
    *_, last = SWING_PROFILE(*CASES["gas year, under way"].inputs)
    assert (last[4], last[6]) == pytest.approx((264_400, 328_000))


def test_a_storages_profile_and_nomination_have_both_directions():
    header, *rows = SWING_PROFILE(*CAVERN)
    assert header[8:] == ["Expected injection", "Expected withdrawal"]
    assert sum(row[8] for row in rows) == pytest.approx(sum(row[9] for row in rows))
    assert min(min(row[8:]) for row in rows) > 0
    found = dict(SWING_NOMINATE(*CAVERN))
    assert (found["Volume"], found["Withdrawal trigger"]) == (5000, "none")
    assert found["Trigger price"] == found["Injection trigger"] > 3.05
    assert SWING_TRIGGERS(*CAVERN, [300_000])[0] == [
        "Date",
        "Inject at 300,000",
        "Withdraw at 300,000",
    ]


def test_a_forced_day_says_so():
    assert SWING_NOMINATE(*MONTH, "Total min", 180, "Total max", 180)[1:] == [
        ["Volume", 6],
        ["Trigger price", "forced"],
        ["Take more", "forced"],
    ]
    header, *rows = SWING_TRIGGERS(*MONTH, [2, 140])
    assert (header, len(rows), rows[17][1:]) == (["Day", 2, 140], 30, ["forced", "forced"])
    assert math.isnan(rows[18][1])


def test_the_fair_strike_needs_no_strike():
    contract = {label: value for label, value in WINTER.items() if label != "Strike"}
    strike = SWING_FAIR_STRIKE(GAS, contract, GAS_MODEL, "Premium", 1000)
    assert SWING_PRICE(*SEASON, "Strike", strike) == pytest.approx(1000, abs=1e-3)


@pytest.mark.parametrize(
    ("pairs", "message"),
    [
        (("Total min", 130_000), "Total min (130,000) is above Total max (120,000)"),
        (("Daily max", 400), "Total min (80,000) cannot be reached in 183 days under Daily max"),
        (
            ("Daily min", 700),
            "Total max (120,000) is less than must be taken in 183 days under Daily min",
        ),
        (("Daily min", 1100), "Daily min (1100) is above Daily max (1000)"),
        (
            ("Monthly min", 29_500),
            "Monthly min (29,500) cannot be reached from 2028-02-01 to 2028-02-29, where Daily max",
        ),
        (
            ("Monthly max", 10_000),
            "Total min (80,000) cannot be reached from 2027-10-01 to 2028-03-31 under "
            "Daily max and Monthly max",
        ),
        (("Valuation date", "2027-11-10"), "Taken is missing"),
        (
            ("Valuation date", "2027-11-10", "Taken", 9000, "Monthly max", 25_000),
            "Taken this period is missing",
        ),
        (("Valuation date", "2028-04-01"), "no delivery day is left"),
        (("Grid", 20_000), "lower Grid"),
    ],
)
def test_the_check_gives_the_message_that_pricing_raises(pairs, message):
    assert message in SWING_CHECK(*SEASON, *pairs)
    with pytest.raises(InputError) as raised:
        SWING_PRICE(*SEASON, *pairs)
    assert str(raised.value) == SWING_CHECK(*SEASON, *pairs)


@pytest.mark.parametrize(
    ("function", "arguments", "message"),
    [
        (SWING_SURFACE, (*CAVERN, [0], [1]), "A storage has no Total min"),
        (SWING_SURFACE, (*MONTH, ["85%"], [140]), "mins has a percentage"),
        (SWING_SURFACE, (*MONTH, [[1, 2], [3, 4]], [140]), "mins has several rows and columns"),
        (SWING_SURFACE, (*MONTH, [0], [[None]]), "maxes is empty"),
        (SWING_SURFACE, (*MONTH, range(300), range(300)), "above the limit of 50,000"),
        (SWING_LADDER, (*MONTH, "Strik", [1]), "Strike"),
        (SWING_LADDER, (*MONTH, "Vol", [70, 80]), "Vol is 70"),
        (SWING_LADDER, (*MONTH, [1], "Vol"), "label must be the name of one term"),
        (SWING_TABLE, (*MONTH, "Vol", [1], "Volatility", [1]), "are both Vol"),
        (SWING_TABLE, (*MONTH, "Half life", [9], "Mean reversion", [1]), "place of Half life"),
        (SWING_TABLE, (*MONTH, "Total min", [9], "Total min share", [0.1]), "place of Total min;"),
        (SWING_TABLE, (*SEASON, "Days", [150], "End", ["2028-03-01"]), "place of Days"),
        (SWING_FAIR_STRIKE, CAVERN, "A storage has no strike"),
        (SWING_GREEKS, (*MONTH, "Method", "lsm"), "no tree to read this from"),
    ],
)
def test_a_request_with_no_meaning_says_why(function, arguments, message):
    with pytest.raises(InputError, match=message):
        function(*arguments)


@pytest.mark.parametrize("method", ["spot", "voronoi"])
def test_the_check_warns_of_methods_that_are_biased_with_several_factors(method):
    assert SWING_CHECK(*MONTH, "Method", method) == "OK"
    found = SWING_CHECK(*CASES["two factors, one month"].inputs, "Method", method)
    assert found.startswith(f"OK: Method {method} can be several per cent off")
