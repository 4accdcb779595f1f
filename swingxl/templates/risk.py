"""The hedge, scenario and validation sheets."""

from __future__ import annotations

from swingxl.templates import styles as s
from swingxl.templates.charts import MONTHS, VOLUMES, Series, axis, draw
from swingxl.templates.common import Calls, headline
from swingxl.templates.page import Input, Page
from swingxl.templates.workings import MONTH_POINTS, Workings

HEDGE_WIDTHS = (2, 20, 13, 31, 2, 13, 13, 13, 14, 2, *[13] * 6)
SCENARIO_WIDTHS = (2, 20, *[13] * 5, 2, 13, 13, 13, 15, 13)
VALIDATION_WIDTHS = (2, 34, 16, 16, 2, 25, 66)

_VALIDATION_TERMS = (
    (
        "Lower bound",
        "What the tree's own decisions earn on fresh paths. No policy beats the best one, so the "
        "true value is at least this.",
    ),
    (
        "Upper bound",
        "What a holder who knew each path would earn, less a charge for that knowledge. The true "
        "value is at most this.",
    ),
    (
        "Longstaff-Schwartz",
        "A price by regression, which uses no tree. It tends to be a little low.",
    ),
    ("Cash flow P5 to P95", "How the discounted cash is spread if nothing is hedged."),
    ("Volume lattice allowance", "0 unless volumes are approximated. The upper bound includes it."),
)


def if_wanted(formula: str, shape: str) -> str:
    """A table of prices that is all #N/A, in the same shape, when its switch is off."""
    return f'=IF(Calculate_tables="no",NA()*{shape},{formula.removeprefix("=")})'


def hedge(page: Page, workings: Workings, call: Calls) -> None:
    headline(page, "Hedge", "The forward volumes that offset the contract. Sell a negative one.")
    page.heading("B7:D7", "Greeks")
    page.spill("B8", call("GREEKS"), [s.PLAIN, s.DECIMAL, s.UNIT], name="greeks")
    page.fade_gaps("C8:C40")
    page.heading("F7:I7", "By month")
    columns = [s.DATE, s.DATE, s.AMOUNT, s.AMOUNT]
    page.spill("F8", call("DELTAS"), columns, header=True, name="deltas")
    workings.sample("hedge_rows", "deltas", MONTH_POINTS)
    months = workings.series("Month", "=INDEX(deltas,hedge_rows,1)", s.DATE)
    sizes = workings.series("Hedge volume", "=INDEX(deltas,hedge_rows,4)", s.AMOUNT)
    series = [Series("Hedge", months, sizes, s.BLUE, "columns")]
    draw(page, "K7:P24", "Hedge by month", series, MONTHS, axis("Forward volume", VOLUMES))


def scenarios(page: Page, workings: Workings, call: Calls) -> None:
    headline(page, "Scenarios", "The price when terms move. The axes follow the inputs.")
    workings.figure("average_forward", "=AVERAGE(INDEX(forwards,0,2))/price_scale")
    # About 3% of the price, to one significant figure.
    workings.figure("price_step", "=ROUND(average_forward/30,-INT(LOG10(average_forward/30)))")

    page.heading("B7:G7", "Strike down, Vol across")
    page.put("B8", None, s.HEADER)
    page.spill("C8", "=Vol*SEQUENCE(1,5,2)/4", [s.HEADER | s.PERCENT] * 5, rows=1, name="vols")
    strikes = "=IF(ISNUMBER(Strike),Strike,ROUND(average_forward,1))+price_step*SEQUENCE(9,1,-4)"
    page.spill("B9", strikes, [s.HEADER | s.PRICE], rows=9, name="strikes")
    table = if_wanted(call("TABLE", '"Strike",strikes,"Vol",vols'), "strikes*vols")
    page.spill("C9", table, [s.AMOUNT | s.SHRINK] * 5, rows=9, name="vol_table")
    page.heat_map("C9:G17")
    axis_cells = page.address("B9:B17")
    series = [
        Series(name, axis_cells, page.address(f"{column}9:{column}17"), colour)
        for name, column, colour in (
            ("Half the vol", "C", s.SKY),
            ("Vol", "E", s.NAVY),
            ("1.5 × the vol", "G", s.ORANGE),
        )
    ]
    draw(page, "B19:G35", "Price by strike", series, axis("Strike"), axis("Price", VOLUMES))

    page.heading("I7:M7", "The whole curve moves")
    page.header("I8", ["Curve shift", "Price", "Change", "Delta × shift", "Hedged gain"])
    page.spill("I9", "=price_step*SEQUENCE(9,1,-4)", [s.HEADER | s.DECIMAL], rows=9, name="shifts")
    for cell, formula, name in (
        ("J9", if_wanted(call("LADDER", '"Curve shift",shifts'), "shifts"), "ladder"),
        ("K9", "=ladder-INDEX(ladder,5)", "changes"),
        ("L9", "=IF(ISERROR(price),price,INDEX(greeks,1,2)*price_scale*shifts)", "delta_gains"),
        ("M9", "=changes-delta_gains", ""),
    ):
        page.spill(cell, formula, [s.AMOUNT], rows=9, name=name)
    gain = [Series("Hedged gain", page.address("I9:I17"), page.address("M9:M17"), s.GREEN)]
    title = "Gain with the delta hedged"
    draw(page, "I19:M35", title, gain, axis("Curve shift"), axis("Gain", VOLUMES))


def validation(page: Page, call: Calls) -> None:
    headline(page, "Validation", "Checks on the tree's price, by simulating the continuous model.")
    page.heading("B7:D7", "Simulation")
    switch = Input("Run validation", "no", s.PLAIN, "takes seconds", ("yes", "no"))
    paths = Input("Paths", 5000, s.GROUPED)
    page.inputs("B8", [switch, paths, Input("Seed", None, s.WHOLE, "blank is fixed")])
    run = call("VALIDATE", '"Paths",Paths,"Seed",Seed').removeprefix("=")
    table = f'=IF(Run_validation="yes",{run},{{"Name","Value","Standard error"}})'
    page.heading("B12:D12", "Results")
    page.spill("B13", table, [s.LEFT, s.DECIMAL, s.DECIMAL], header=True, name="validation")

    slack = 'IFNA(VLOOKUP("Error estimate",decomposition,2,FALSE),0)'
    tree = "INDEX(validation,2,2)"
    lower = f"INDEX(validation,3,2)-3*INDEX(validation,3,3)-{slack}"
    upper = f"INDEX(validation,4,2)+3*INDEX(validation,4,3)+{slack}"
    verdict = (
        '=IF(Run_validation<>"yes","Set Run validation to yes for the results. Set it back '
        'afterwards, or every change of an input will wait for them.",'
        f'IF(AND({tree}>={lower},{tree}<={upper}),"The price lies between the bounds",'
        '"The price lies OUTSIDE the bounds")'
        '&", allowing for three standard errors and the error estimate.")'
    )
    page.heading("F7:G7", "Verdict")
    page.paragraph("F8:G10", verdict, s.WRAP)
    page.name("verdict", "F8")
    page.heading("F12:G12", "How to read them")
    page.glossary("F13", _VALIDATION_TERMS)
