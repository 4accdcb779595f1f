"""Prices indexed contracts, and prints Markdown tables of how right they are.

`strips` have no total limits, and are set beside an independent value. `bounds` have them, and are
set beside `SWING_VALIDATE`. Figures are shares of the value of the daily options.
"""

import argparse
import sys
from datetime import date
from pathlib import Path

import swingxl

sys.path.insert(0, str(Path(__file__).parents[1]))
from support import indexed
from support.indexed import GAS, MODEL, TOTALS, TWO_FACTORS, WINTER, month

OIL = indexed.OIL_FORMULA | indexed.OIL_MODEL
QUARTER = {"Index": "quarter ahead", "Valuation date": date(2027, 3, 15)}
FIRST = {"Index": "first of month"}
COLLAR = {"Strike floor": 28, "Strike cap": 38}
SPIKES = {"Spike rate": 8, "Spike size": 0.3, "Spike reversion": 90}
UNDER_WAY = {"Valuation date": date(2027, 11, 17), "Right": "sell"}
UNDER_WAY |= {"Index fixings": [[month(1), 30], [month(2), 35]]}

STRIPS = {
    "Month ahead": {},
    "Month ahead + 8, `Vol` 150%, `Mean reversion` 1": {
        "Strike": 8,
        "Vol": 1.5,
        "Mean reversion": 1,
    },
    "Month ahead, under way, a right to sell": UNDER_WAY,
    "First of month with a collar, `Mean reversion` 1": FIRST
    | COLLAR
    | {"Vol": 0.6, "Mean reversion": 1},
    "Quarter ahead − 6, no reversion": QUARTER | {"Strike": -6, "Vol": 0.6, "Mean reversion": 0},
    "3-0-1 on the gas": {"Index": "3-0-1", "Valuation date": date(2027, 6, 15)},
    "Month ahead, two factors": TWO_FACTORS,
    "Oil 6-0-3": OIL,
    "Oil 6-0-3, gas `Vol` 10%": OIL | {"Vol": 0.1},
    "Oil 6-0-3, two gas factors": OIL | TWO_FACTORS,
}
BOUNDS = {
    "Month ahead": {},
    "First of month": FIRST,
    "Quarter ahead with a collar": QUARTER | COLLAR,
    "Month ahead, nominated by month": {"Nomination period": "month", "Notice": 1},
    "Month ahead, two factors": TWO_FACTORS,
    "Month ahead, spikes": SPIKES,
    "Oil 6-0-3": OIL,
    "Oil 6-0-1, gas `Vol` 30%": OIL | {"Index": "6-0-1", "Vol": 0.3},
    "Oil 6-0-3, two gas factors": OIL | TWO_FACTORS,
}


def decomposed(terms):
    return {row[0]: row[1] for row in swingxl.SWING_DECOMPOSE(GAS, terms, None)}


def strips():
    print("| No total limits | Error | `Error estimate` |\n|---|---|---|")
    for name, changes in STRIPS.items():
        terms = WINTER | MODEL | changes
        (true, scale), found = indexed.strip(GAS, terms, 15), decomposed(terms)
        error, estimate = (found["Price"] - true) / scale, found["Error estimate"] / scale
        print(f"| {name} | {error:+.3%} | {estimate:.3%} |", flush=True)


def bounds():
    print("| With total limits | Lower bound − price | Upper bound − price | `Error estimate` |")
    print("|---|---|---|---|")
    for name, changes in BOUNDS.items():
        terms = WINTER | TOTALS | MODEL | changes
        found, table = decomposed(terms), swingxl.SWING_VALIDATE(GAS, terms, None, "Paths", 2500)
        price, scale = found["Price"], found["Call strip"]
        cells = [f"{(x - price) / scale:+.2%} ± {error / scale:.2%}" for _, x, error in table[2:4]]
        print(
            f"| {name} | {' | '.join(cells)} | {found['Error estimate'] / scale:.2%} |", flush=True
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("table", choices=("strips", "bounds"))
    {"strips": strips, "bounds": bounds}[parser.parse_args().table]()
