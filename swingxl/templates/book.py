"""A book of contracts on one curve and one model."""

from __future__ import annotations

from datetime import timedelta

from swingxl.books.book import EXPIRED
from swingxl.templates import common
from swingxl.templates import styles as s
from swingxl.templates.charts import VOLUMES, Series, axis, draw
from swingxl.templates.draft import Draft
from swingxl.templates.page import Page
from swingxl.templates.workings import Workings

_COLUMNS = {
    "Name": s.LEFT,
    "Start": s.DATE,
    "End": s.DATE,
    "Right": s.RIGHT,
    "Strike": s.PRICE,
    **dict.fromkeys(("Daily min", "Daily max", "Total min", "Total max"), s.AMOUNT),
    "Shortfall penalty": s.PRICE,
    "Delivery days": s.RIGHT,
    **dict.fromkeys(("Capacity", "Max injection", "Max withdrawal"), s.AMOUNT),
}
# After the name: the first month counted from October 2027, the months, and the other columns.
_CONTRACTS: tuple[tuple[str, int, int, *tuple[object, ...]], ...] = (
    ("Gas year 27", 0, 12, "buy", 31, 200, 1200, 240_000, 330_000),
    ("Winter 27", 0, 6, "buy", 34, 0, 2000, 160_000, 280_000),
    ("Winter 27 peak", 0, 6, "buy", 38, 0, 5000, None, 150_000),
    ("Q1 28 take or pay", 3, 3, "buy", 35, 0, 3000, 210_000, None, 4),
    ("Summer 28 put", 6, 6, "sell", 28, 0, 1500, None, 150_000),
    ("Cal 28 weekdays", 3, 12, "buy", 31.5, 100, 900, 130_000, 190_000, None, "weekdays"),
    ("Winter 28", 12, 6, "buy", 33.5, 0, 1000, 90_000, 150_000),
    ("Summer 29", 18, 6, "buy", 28, 0, 1000, 60_000, 120_000),
    ("December 27", 2, 1, "buy", 35, 500, 4000, 60_000, 90_000),
    ("Storage 28", 6, 12, None, None, None, None, None, None, None, None, 100_000, 1000, 2000),
)
_SCENARIOS = (
    ("Curve up 2", 2, 1, 1),
    ("Curve down 2", -2, 1, 1),
    ("Curve down 10%", 0, 0.9, 1),
    ("Vol up a quarter", 0, 1, 1.25),
)
_SPARE_COLUMNS = 2
_CHARTED = 10


def write(draft: Draft) -> None:
    front = Page(draft, "Book", [2, 20, 13, 32, 2, 22, *[13] * 5, 40])
    scenarios = Page(draft, "Scenarios", [2, 20, *[14] * 5, 2, *[12] * 6])
    contracts = Page(draft, "Contracts", [22, 13, 13, 8, *[11] * 5, 17, 14, 11, 14, 16, 13, 13])
    curve = Page(draft, "Curve", common.CURVE_WIDTHS)
    workings = Workings(draft)
    _front(front, workings)
    _scenarios(scenarios)
    _contracts(contracts)
    common.curve_sheet(curve)


def _contracts(page: Page) -> None:
    rows = [
        (name, common.month(first), common.month(first + months) - timedelta(days=1), *terms)
        for name, first, months, *terms in _CONTRACTS
    ]
    styles = [*_COLUMNS.values(), *[s.RIGHT] * _SPARE_COLUMNS]
    page.paste_area("contracts", [tuple(_COLUMNS), *rows], styles)
    page.sheet.freeze_panes(1, 1)
    for column, choices in (("D", ["buy", "sell"]), ("K", ["all", "weekdays"])):
        page.choices(f"{column}2:{column}1048576", choices)


def _scenarios(page: Page) -> None:
    subtitle = "Each row values the whole book again. Copy a row down for another scenario."
    common.headline(page, "Scenarios", subtitle)
    page.heading("B7:G7", "The book's price")
    page.header("B8", ["Scenario", "Curve shift", "Curve scale", "Vol scale", "Price", "Change"])
    page.put("B8", "Scenario", s.HEADER | s.LEFT)
    looks = [s.INPUT | style for style in (s.LEFT, s.DECIMAL, s.PERCENT, s.PERCENT)]
    for row, scenario in enumerate(_SCENARIOS, 9):
        moves = f'"Curve shift",C{row},"Curve scale",D{row},"Vol",Vol*IF(E{row}="",1,E{row})'
        total = f"=SUM(INDEX(SWING_BOOK(curve,contracts,model,{moves}),0,2))"
        page.rows(f"B{row}", [[*scenario, total, f"=F{row}-price"]], [*looks, s.AMOUNT, s.AMOUNT])
    names, changes = (page.address(f"{c}9:{c}{8 + len(_SCENARIOS)}") for c in "BG")
    series = [Series("Change", names, changes, s.BLUE, "columns")]
    draw(page, "I7:N22", "Change of the book's price", series, axis(), axis(numbers=VOLUMES))


def _front(page: Page, workings: Workings) -> None:
    subtitle = (
        "Add a row for each contract on the Contracts sheet, and a column for any other term. "
        "The curve and the contracts that come with this workbook are illustrative."
    )
    common.headline(page, "Book", subtitle, "=SUM(INDEX(results,0,2))")
    page.heading("B7:D7", "Model")
    page.inputs("B8", common.model_inputs(), "model")

    # A contract that cannot be valued makes each total #N/A, so that none is short without a sign.
    page.heading("F7:L7", "Contracts")
    totals = [f"=SUM(INDEX(results,0,{column}))" for column in range(2, 7)]
    page.rows("F8", [["Total", *totals]], [s.BOLD, *[s.AMOUNT | s.BOLD] * 5])
    columns = [s.LEFT, *[s.AMOUNT] * 5, s.LEFT | {"indent": 1}]
    page.spill("F9", "=SWING_BOOK(curve,contracts,model)", columns, header=True, name="results")
    page.highlight("L10:L1048576", f'=$L10="{EXPIRED}"', s.DOUBTFUL)
    page.colour_status("L10:L1048576")

    statuses = "INDEX(results,0,7)"
    fails = f'(LEFT({statuses},2)<>"OK")*({statuses}<>"{EXPIRED}")*({statuses}<>"Status")'
    workings.figure("failed", f"=SUM({fails})", s.WHOLE)
    workings.figure("warned", f'=SUM(--(LEFT({statuses},3)="OK:"))', s.WHOLE)
    workings.figure("first_failed", f"=IF(failed>0,MATCH(1,{fails},0),0)", s.WHOLE)
    check = (
        '=IFERROR(IF(failed>0,failed&" of "&(ROWS(results)-1)&" contracts cannot be valued. "'
        '&INDEX(results,first_failed,1)&": "&INDEX(results,first_failed,7),'
        'IF(warned>0,"OK: see the warnings under Status.","OK")),'
        '"The curve, the model or the header of the contracts cannot be read. For the reason, '
        'select F9 on the Book sheet and press Explain cell, or run swingxl calc.")'
    )
    workings.figure("check", check, s.SHRUNK)
    workings.figure("small_amounts", "=SUM(INDEX(results,0,4))<1000", s.RIGHT)

    workings.rows("chart_rows", "results", f"=SEQUENCE({_CHARTED},1,2)", _CHARTED)
    names = workings.series("Name", '=IFERROR(INDEX(results,chart_rows,1),"")', s.LEFT)
    series = [
        Series(name, names, workings.series(name, formula, s.AMOUNT), colour, "bars")
        for name, formula, colour in (
            ("Intrinsic", "=IFERROR(INDEX(results,chart_rows,3),NA())", s.NAVY),
            ("Extrinsic", "=IFERROR(INDEX(results,chart_rows,4),NA())", s.SKY),
        )
    ]
    title = f"The first {_CHARTED} contracts"
    draw(page, "B17:D35", title, series, axis(reverse=True), axis(numbers=VOLUMES))
