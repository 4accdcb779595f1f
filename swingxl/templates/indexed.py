"""An indexed contract under way, with its expected strikes, its fixings and its hedge."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

from swingxl.templates import common, risk
from swingxl.templates import styles as s
from swingxl.templates.charts import DAYS, MONTHS, VOLUMES, Series, axis, draw
from swingxl.templates.draft import Draft
from swingxl.templates.page import SPARE, Input, Page
from swingxl.templates.terms import terms_sheet
from swingxl.templates.workings import MONTH_POINTS, Workings

_CONTRACT = (
    Input("Start", date(2027, 10, 1), s.DATE, "first day"),
    Input("End", date(2028, 3, 31), s.DATE, "last day"),
    Input("Index", "month ahead", {"num_format": "@"}, "first of month, quarter ahead, 6-0-3"),
    Input("Index weight", 1, s.PRICE),
    Input("Strike", 0.25, s.PRICE, "the adder"),
    Input("Strike floor", None, s.PRICE, "on the whole strike"),
    Input("Strike cap", None, s.PRICE),
    Input("Daily min", 400, s.AMOUNT),
    Input("Daily max", 1200, s.AMOUNT),
    Input("Total min", 140_000, s.AMOUNT),
    Input("Total max", 180_000, s.AMOUNT),
    Input("Taken", 12_000, s.AMOUNT, "before the valuation date"),
    SPARE,
    SPARE,
)
_OWN_FACTOR = (
    Input("Index vol", None, s.PERCENT, "only with an index curve"),
    Input("Index mean reversion", None, s.DECIMAL),
    Input("Index correlation", None, s.DECIMAL, "with the first gas factor"),
)
_TODAY = date(2027, 10, 18)
_FIXINGS = ((common.month(0), 30.85), (common.month(1), 32.90))
_TABLE_ROWS = 12
_call = common.Calls(('"Index fixings",fixings', '"Index curve",index_curve'))


def write(draft: Draft) -> None:
    front = Page(draft, "Indexed", [2, 21, 14, 33, 2, *[13] * 8])
    curve = Page(draft, "Curve", common.CURVE_WIDTHS)
    index = Page(draft, "Index curve", [*common.CURVE_WIDTHS[:5], *[14] * 7])
    terms_sheet(draft, _call)
    hedge = Page(draft, "Hedge", risk.HEDGE_WIDTHS)
    validation = Page(draft, "Validation", risk.VALIDATION_WIDTHS)
    workings = Workings(draft)

    workings.figure("check", _call("CHECK"), s.SHRUNK)
    workings.figure("small_amounts", "=IFERROR(Daily_max<100,FALSE)", s.RIGHT)
    forward = common.forward_series(workings, _call)

    _front(front, workings, forward)
    common.curve_sheet(curve, forward)
    _index_curve(index)
    risk.hedge(hedge, workings, _call)
    _volume_left(hedge, workings)
    risk.validation(validation, _call)


def _front(page: Page, workings: Workings, forward: Series) -> None:
    subtitle = (
        "Change the yellow cells, and paste your curve on the Curve sheet. The curve, the fixings "
        "and the contract that come with this workbook are illustrative."
    )
    common.headline(page, "Indexed contract", subtitle, _call("PRICE"))
    today, *gas, spare = common.model_inputs()
    model = [replace(today, value=_TODAY), *gas, *_OWN_FACTOR, spare]
    common.deal_inputs(page, "Contract", _CONTRACT, model)

    page.heading("B36:D36", "Index fixings")
    page.header("B37", ["Delivery period", "Index"])
    blanks = [[None, None]] * (_TABLE_ROWS - len(_FIXINGS))
    page.rows("B38", [*_FIXINGS, *blanks], [s.INPUT | s.DATE, s.INPUT | s.PRICE])
    last = 37 + _TABLE_ROWS
    page.name("fixings", f"B38:C{last}")
    page.paragraph(
        f"D38:D{last}",
        "A row for each index that has begun to fix. For one that is still fixing, give the mean "
        "of the days before the valuation date.\n\nFor more rows, insert cells inside the table.",
        s.UNIT | s.WRAP,
    )

    page.heading("F7:I7", "What the price is made of")
    common.intrinsic_and_extrinsic(page, workings, _call, "at the expected strikes")
    fair = ("Fair adder", _call("FAIR_STRIKE"), "at which the price is 0")
    page.rows("F11", [fair], [s.PLAIN, s.PRICE, s.UNIT])
    page.heading("J7:M7", "Next nomination")
    page.spill("J8", _call("NOMINATE"), [s.PLAIN, s.PRICE], rows=7, name="nomination")
    page.put("K8", None, s.DATE)
    page.put("K9", None, s.AMOUNT)

    page.heading("F36:M36", "Each index")
    columns = [*[s.DATE] * 4, s.PERCENT, *[s.PRICE] * 3]
    page.spill("F37", _call("STRIKES"), columns, rows=121, header=True, name="strikes")
    page.print_down_to(50)
    on_day = "=LOOKUP(chart_days,INDEX(strikes,0,1),INDEX(strikes,0,7))"
    strike = Series("Expected strike", forward.x, workings.series("Strike", on_day), s.ORANGE)
    title = "The expected strikes against the curve"
    draw(page, "F16:M34", title, [forward, strike], DAYS, axis("Price"))


def _index_curve(page: Page) -> None:
    page.paste_area("index_curve", [[]], [s.DATE, s.RIGHT, s.RIGHT, s.RIGHT])
    page.title("Index curve", "For a formula on another commodity, such as oil.", "F")
    page.paragraph(
        "F4:L7",
        "Leave columns A to D empty for an index on the gas curve. Otherwise paste the other "
        "commodity's forwards there, in any form that the Curve sheet takes, from the valuation "
        "date on. Then give Index vol, and set Index weight to the formula's slope.",
    )
    page.heading("F9:I9", "Its hedge by month")
    deltas = _call("DELTAS", '"Delta to","index"').removeprefix("=")
    table = f'=IF(COUNTA(index_curve),{deltas},{{"Start","End","Delta","Hedge volume"}})'
    page.spill("F10", table, [s.DATE, s.DATE, s.AMOUNT, s.AMOUNT], header=True, name="index_deltas")
    page.print_down_to(36)


def _volume_left(page: Page, workings: Workings) -> None:
    """Beside the hedge, this shows how much of each month's gas carries no price risk yet."""
    workings.table("profile", _call("PROFILE"), [s.DATE] * 2 + [s.AMOUNT] * 6)
    workings.sample("month_rows", "profile", MONTH_POINTS)
    months = workings.series("Month", "=INDEX(profile,month_rows,1)", s.DATE, "profile_months")
    delta = "=LOOKUP(profile_months,INDEX(deltas,0,1),INDEX(deltas,0,3))"
    series = [
        Series(name, months, workings.series(name, formula, s.AMOUNT), colour, "columns")
        for name, formula, colour in (
            ("Expected volume", "=INDEX(profile,month_rows,3)", s.SILVER),
            ("Delta", delta, s.BLUE),
        )
    ]
    title = "A month's delta grows to its volume as its index fixes"
    draw(page, "K26:P43", title, series, MONTHS, axis("Volume", VOLUMES))
