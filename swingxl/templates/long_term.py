"""A five-year gas sales agreement, with its yearly table and what each clause adds."""

from __future__ import annotations

from datetime import date

from swingxl.templates import common
from swingxl.templates import styles as s
from swingxl.templates.charts import VOLUMES, Series, axis, dates, draw
from swingxl.templates.draft import Draft
from swingxl.templates.page import SPARE, Input, Page
from swingxl.templates.workings import DAY_POINTS, Workings

_YES_OR_NO = ("yes", "no")
_CONTRACT = (
    Input("Start", date(2027, 10, 1), s.DATE, "years run from its anniversaries"),
    Input("End", date(2032, 9, 30), s.DATE, "last day"),
    Input("Strike", 30, s.PRICE),
    Input("Daily min", 2000, s.AMOUNT),
    Input("Daily max", 4000, s.AMOUNT),
    Input("Yearly min", 1_160_000, s.AMOUNT, "the minimum bill"),
    Input("Yearly max", 1_280_000, s.AMOUNT, "firm"),
    Input("Shortfall payment", 1, s.PERCENT, "of the strike; blank is firm"),
    Input("Make-up", "yes", choices=_YES_OR_NO, note="recover gas that was paid for"),
    Input("Make-up limit", 60_000, s.AMOUNT, "a year; blank is none"),
    Input("Carry-forward", "yes", choices=_YES_OR_NO, note="extra gas lowers a later bill"),
    Input("Carry-forward limit", 40_000, s.AMOUNT, "a year; blank is none"),
    Input("Nomination period", "day", choices=("day", "weekend", "week", "month")),
    Input("Notice", 1, s.WHOLE, "weekdays"),
    Input("Make-up bank", None, s.AMOUNT, "under way: at this year's start"),
    Input("Carry-forward bank", None, s.AMOUNT, "under way: at this year's start"),
    Input("Taken this year", None, s.AMOUNT, "under way"),
    Input("Nominated", None, s.AMOUNT, "under way: a day, for days now due"),
    SPARE,
    SPARE,
)
# The first year's shape, on a market that falls and then recovers.
_CURVE = tuple(
    (common.month(12 * year + month), round(price + move, 2))
    for year, move in enumerate((0.0, -0.7, -1.4, -1.0, -0.2))
    for month, (_, price) in enumerate(common.CURVE[:12])
)
_ON_THE_DAY = '"Nomination period","day","Notice",0'
# Each clause in turn, with the pairs that switch off those after it.
_CLAUSES = (
    ("Take-or-pay alone", f'"Make-up","no","Carry-forward","no",{_ON_THE_DAY}'),
    ("Make-up", f'"Carry-forward","no",{_ON_THE_DAY}'),
    ("Carry-forward", _ON_THE_DAY),
)
_YEAR_POINTS = 30
_call = common.Calls()


def write(draft: Draft) -> None:
    front = Page(draft, "Agreement", [2, 22, 13, 32, 2, 22, 14, 14, 2, *[12] * 4])
    curve = Page(draft, "Curve", common.CURVE_WIDTHS)
    years = Page(draft, "Years", [2, 17, 13, *[17] * 8, 15, 19])
    workings = Workings(draft)

    workings.figure("check", _call("CHECK"), s.SHRUNK)
    workings.figure("small_amounts", "=N(Daily_max)<100", s.RIGHT)
    workings.table("forwards", _call("CURVE"), [s.DATE, s.PRICE])
    workings.sample("day_rows", "forwards", DAY_POINTS)
    days = workings.series("Date", "=INDEX(forwards,day_rows,1)", s.DATE)
    forward = Series("Forward", days, workings.series("Forward", "=INDEX(forwards,day_rows,2)"))

    _front(front)
    common.curve_sheet(curve, forward, _CURVE, dates("days", 6))
    _years(years, workings)


def _front(page: Page) -> None:
    subtitle = (
        "Change the yellow cells, and paste your curve on the Curve sheet. The curve and the "
        "agreement that come with this workbook are illustrative."
    )
    common.headline(page, "Long-term agreement", subtitle, _call("PRICE"))
    common.deal_inputs(page, "Agreement", _CONTRACT, common.model_inputs())

    page.heading("F7:H7", "What each clause adds")
    page.header("F8", [None, "Price so far", "Adds"])
    steps = [(name, _call("PRICE", pairs)) for name, pairs in _CLAUSES]
    rows = [
        (name, price, f"=G{row}-G{row - 1}" if row > 9 else None)
        for row, (name, price) in enumerate([*steps, ("Nomination rules", "=price")], 9)
    ]
    page.rows("F9", rows, [s.PLAIN, s.AMOUNT, s.AMOUNT])
    page.name("clauses", "F9:H12")
    page.paragraph(
        "J7:M12",
        "Each row adds one clause to those above it. The banks share the same good years, so the "
        "second would add more if it came first. Notice and longer periods can only cost.",
    )
    adds = Series("Adds", page.address("F10:F12"), page.address("H10:H12"), s.BLUE, "columns")
    draw(page, "F14:M37", "What each clause adds", [adds], axis(), axis("Value", VOLUMES))


def _years(page: Page, workings: Workings) -> None:
    subtitle = "Expected values. Cash is discounted, and sums to the price. Banks lapse at End."
    common.headline(page, "Year by year", subtitle)
    page.heading(f"B26:{page.last_column}26", "By contract year")
    columns = [s.DATE, s.DATE, *[s.AMOUNT] * 10]
    page.spill("B27", _call("PROFILE", '"Bucket","year"'), columns, header=True, name="years")
    workings.sample("year_rows", "years", _YEAR_POINTS)
    ends = workings.series("Year to", "=INDEX(years,year_rows,2)", s.DATE)

    def column(name: str, number: int, colour: str) -> Series:
        values = workings.series(name, f"=INDEX(years,year_rows,{number})", s.AMOUNT)
        return Series(name, ends, values, colour, "columns")

    flows = [column("Shortfall", 9, s.ORANGE), column("Recovery", 10, s.BLUE)]
    banks = [column("Make-up", 11, s.AMBER), column("Carry-forward", 12, s.SKY)]
    by_year, volumes = dates("years"), axis("Volume", VOLUMES)
    draw(page, "B7:G24", "Gas paid for and not taken, and made up", flows, by_year, volumes)
    draw(page, "H7:M24", "The banks at each year's end", banks, by_year, volumes, indent=10)
