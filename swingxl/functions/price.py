"""The price, what it is made of, and whether the inputs are sound."""

from __future__ import annotations

import math

import swingcore
from swingcore import InputError, Problem, Storage
from swingxl.cells import Table
from swingxl.declarations import worksheet_function
from swingxl.reading.request import read_inputs, read_request
from swingxl.reading.terms.conversion import shares_of_the_strike


@worksheet_function()
def SWING_PRICE(curve: object, contract: object, model: object, *pairs: object) -> float:
    """The holder's value of a swing contract or a storage on the valuation date."""
    return swingcore.price(read_request(curve, contract, model, pairs).problem)


@worksheet_function()
def SWING_DECOMPOSE(curve: object, contract: object, model: object, *pairs: object) -> Table:
    """The price split into swap and normalized contract, and into intrinsic and extrinsic value.

    Rows of name, value and unit: `Price`, `Swap`, `Normalized price`, `Multiplier`,
    `Normalized min`, `Normalized max`, `Intrinsic`, `Extrinsic`, `Call strip` and
    `Error estimate`. Price = Swap + Multiplier × Normalized price.

    The swap is the daily minima, and the multiplier the largest daily range. The normalized
    contract takes 0 to 1 a day, so its min and max are in days at the full range. Intrinsic is the
    value of the best schedule on today's curve, and extrinsic the rest. The call strip is the value
    without total or period limits, swap included. `Error estimate` is the likely size of the
    numerical error, not of the model's.

    A row with no meaning, as for a storage, is `#N/A` with the reason in place of its unit. With an
    `Index`, the swap and the intrinsic value are at the expected strikes.
    """
    return decomposition_table(read_request(curve, contract, model, pairs).problem)


def decomposition_table(problem: Problem) -> Table:
    found = swingcore.decompose(problem)
    storage = "a storage has none" if isinstance(problem.contract, Storage) else ""
    unknown = "no matched tree to compare with; see SWING_VALIDATE"
    return [
        ["Price", found.price, "money"],
        ["Swap", found.swap, "money"],
        ["Normalized price", found.normalized_price, "money per unit of range"],
        ["Multiplier", found.multiplier, "volume a day"],
        ["Normalized min", found.normalized_min, storage or "days"],
        ["Normalized max", found.normalized_max, storage or "days"],
        ["Intrinsic", found.intrinsic, "money"],
        ["Extrinsic", found.extrinsic, "money"],
        ["Call strip", found.call_strip, storage or "money"],
        [
            "Error estimate",
            found.error_estimate,
            unknown if math.isnan(found.error_estimate) else "money",
        ],
    ]


@worksheet_function()
def SWING_CHECK(curve: object, contract: object, model: object, *pairs: object) -> str:
    """OK, or OK and any warnings, or everything that is wrong with the inputs, and where.

    It is never an error value, and it builds no tree.
    """
    try:
        request = read_request(curve, contract, model, pairs)
        request.check()
    except InputError as error:
        return str(error)
    return request.status


@worksheet_function()
def SWING_FAIR_STRIKE(curve: object, contract: object, model: object, *pairs: object) -> float:
    """The strike at which the contract is worth Premium, which is 0 unless it is given.

    It is one strike for every day or, with an `Index`, the adder. The contract's own `Strike` is
    not used, and may be left out. With a penalty that is a share of the strike, use
    `SWING_IMPLIED`.
    """
    inputs = read_inputs(curve, contract, model, pairs)
    if "Capacity" not in inputs.terms:
        inputs = inputs.override("Strike", 0.0)
    request = inputs.request()
    if moving := shares_of_the_strike(request.written):
        raise InputError(
            f"{moving[0]} is a share of the strike, and would move with it; solve for "
            '"Strike" with SWING_IMPLIED, or enter the penalty as money per unit.'
        )
    return swingcore.fair_strike(request.problem, request.premium)
