"""A gas storage, with its value, inventory, triggers and hedge."""

from __future__ import annotations

from datetime import date

from swingxl.templates import common, operations, risk, strategies
from swingxl.templates import styles as s
from swingxl.templates.charts import DAYS, MONTHS, VOLUMES, axis, draw
from swingxl.templates.draft import Draft
from swingxl.templates.page import SPARE, Input, Page
from swingxl.templates.terms import terms_sheet
from swingxl.templates.workings import Workings

_CONTRACT = (
    Input("Start", date(2028, 4, 1), s.DATE, "first day"),
    Input("End", date(2029, 3, 31), s.DATE, "last day"),
    Input("Capacity", 100_000, s.AMOUNT),
    Input("Inventory", 0, s.AMOUNT, "on the valuation morning"),
    Input("Final inventory", 0, s.AMOUNT, "after the last day"),
    Input("Max injection", None, s.AMOUNT, "a day, in place of the ratchets"),
    Input("Max withdrawal", None, s.AMOUNT, "a day, in place of the ratchets"),
    Input("Ratchet type", "step", s.PLAIN, "between the ratchets' rows", ("linear", "step")),
    Input("Injection cost", 0.25, s.PRICE, "per unit"),
    Input("Withdrawal cost", 0.15, s.PRICE, "per unit"),
    Input("Injection fuel", 0.01, s.FINE_PERCENT, "share burnt"),
    Input("Withdrawal fuel", 0, s.FINE_PERCENT, "share burnt"),
    Input("Delivery days", "all", choices=("all", "weekdays")),
    Input("Payment day", None, s.WHOLE, "of next month; blank is on delivery"),
    SPARE,
    SPARE,
)
_MODEL = (
    Input("Valuation date", date(2028, 3, 20), s.DATE),
    Input("Rate", 0.03, s.FINE_PERCENT, "continuously compounded"),
    Input("Vol", 0.85, s.PERCENT, "of the spot, per year"),
    Input("Mean reversion", 24, s.DECIMAL, "per year"),
    Input("Long-term vol", 0.3, s.PERCENT, "moves the whole curve"),
    Input("Seasonal vol", 0.2, s.PERCENT, "moves winter against summer"),
    SPARE,
    SPARE,
)
_RATCHETS = ((0, 2000, 2000), (30_000, 2000, 3000), (70_000, 1000, 3000), (100_000, 1000, 3000))
_FLOORS = ((date(2028, 4, 1), 0), (date(2028, 11, 1), 60_000), (date(2028, 12, 1), 0))
_TABLE_ROWS = 9
_call = common.Calls(('"Ratchets",ratchets', '"Min inventory",floors'))


def write(draft: Draft) -> None:
    front = Page(draft, "Storage", [2, 20, 13, 32, 2, 18, 14, 18, 2, 13, 14, 2, *[12] * 4])
    curve = Page(draft, "Curve", common.CURVE_WIDTHS)
    terms_sheet(draft, _call)
    hedge = Page(draft, "Hedge", risk.HEDGE_WIDTHS)
    volumes = Page(draft, "Volumes", [2, 20, 16, 18, 18, 16, 16, 16, 18, 18, 20])
    triggers = Page(draft, "Triggers", [2, 20, *[19] * 4, 2, 36, 20, *[12] * 4])
    outcomes = Page(draft, "Strategies", strategies.WIDTHS)
    validation = Page(draft, "Validation", risk.VALIDATION_WIDTHS)
    workings = Workings(draft)

    workings.figure("check", _call("CHECK"), s.SHRUNK)
    workings.figure("small_amounts", "=fullest<10000", s.RIGHT)
    workings.figure("fullest", "=IF(ISNUMBER(Capacity),Capacity,MAX(INDEX(daily,0,7)))")
    forward = common.forward_series(workings, _call)

    _front(front, workings, forward.x)
    common.curve_sheet(curve, forward)
    colours = s.SKY, s.AMBER, s.BLUE, s.ORANGE
    operations.triggers(
        triggers,
        workings,
        forward,
        _call,
        subtitle="Inject when the spot is below the first trigger of an inventory, and withdraw "
        "when it is above the second.",
        heading="Triggers at a quarter and at three quarters of the capacity",
        table=_call("TRIGGERS", "fullest*{0.25;0.75}"),
        lines=[("{}", colour) for colour in colours],
    )
    _volumes(volumes, workings)
    risk.hedge(hedge, workings, _call)
    strategies.strategies(outcomes, workings, _call, rebalance="week")
    risk.validation(validation, _call)


def _front(page: Page, workings: Workings, days: str) -> None:
    subtitle = (
        "Change the yellow cells, and paste your curve on the Curve sheet. The curve and the "
        "storage that come with this workbook are illustrative."
    )
    common.headline(page, "Gas storage", subtitle, _call("PRICE"))
    common.deal_inputs(page, "Storage", _CONTRACT, _MODEL)

    page.heading("F7:H7", "What the price is made of")
    common.intrinsic_and_extrinsic(page, workings, _call, "on today's curve")
    page.rows(
        "F11", [("Price per unit", "=price/fullest", "of capacity")], [s.PLAIN, s.PRICE, s.UNIT]
    )
    page.heading("F13:H13", "Next nomination")
    notes = (
        "negative withdraws",
        "the nearer of these",
        "",
        "",
        "at these spots",
        "at these spots",
    )
    operations.next_nomination(page, 14, notes)

    page.heading("F23:H23", "Ratchets")
    page.header("F24", ["Inventory", "Max injection", "Max withdrawal"])
    _table(page, "F25:H33", "ratchets", _RATCHETS, [s.AMOUNT] * 3)
    page.heading("J23:K23", "Min inventory")
    page.header("J24", ["From", "At least"])
    _table(page, "J25:K33", "floors", _FLOORS, [s.DATE, s.AMOUNT])
    page.paragraph(
        "M24:P33",
        "Ratchets set the daily rates by inventory. For rates that never change, clear them and "
        "fill in Max injection and Max withdrawal.\n\nEach minimum inventory holds from its date "
        "until the next. Clear the table for none.\n\nFor more rows, insert cells inside a table.",
    )

    floor = "IFERROR(LOOKUP(chart_days,INDEX(floors,0,1),INDEX(floors,0,2)),0)"
    band = "Min inventory to capacity"
    fan = operations.fan(workings, days, floor, "Capacity+0*day_rows", band)
    draw(page, "J7:P21", "Inventory", fan, DAYS, axis("Volume", VOLUMES))


def _table(
    page: Page, area: str, name: str, rows: tuple[tuple[object, ...], ...], styles: list[s.Style]
) -> None:
    blanks = [[None] * len(styles)] * (_TABLE_ROWS - len(rows))
    page.rows(area.partition(":")[0], [*rows, *blanks], [s.INPUT | style for style in styles])
    page.name(name, area)


def _volumes(page: Page, workings: Workings) -> None:
    subtitle = "Volumes are net injections, and the cumulative columns are the inventory."
    common.headline(page, "Injections and withdrawals", subtitle)
    months = operations.by_month(page, workings, _call, amounts=8)
    flows = [
        operations.month_columns(workings, months, *flow)
        for flow in (
            ("Injection", "=INDEX(profile,month_rows,9)", s.BLUE),
            ("Withdrawal", "=-INDEX(profile,month_rows,10)", s.ORANGE),
        )
    ]
    draw(page, "B7:F24", "Expected flows", flows, MONTHS, axis("Volume", VOLUMES))
    operations.draw_net_volumes(page, workings, months, "Net injection")
