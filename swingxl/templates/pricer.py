"""The pricer: one swing contract, with its value, hedge, volumes, triggers and scenarios."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

from swingxl.templates import common, operations, risk, strategies
from swingxl.templates import styles as s
from swingxl.templates.charts import DAYS, VOLUMES, Series, axis, draw
from swingxl.templates.draft import Draft
from swingxl.templates.page import SPARE, Input, Page
from swingxl.templates.terms import terms_sheet
from swingxl.templates.workings import Workings

_CONTRACT = (
    Input("Start", date(2027, 10, 1), s.DATE, "first delivery day"),
    Input("End", date(2028, 9, 30), s.DATE, "last delivery day"),
    Input("Strike", 31, s.PRICE, "in the curve's unit"),
    Input("Right", "buy", choices=("buy", "sell")),
    Input("Daily min", 200, s.AMOUNT),
    Input("Daily max", 1200, s.AMOUNT),
    Input("Total min", 240_000, s.AMOUNT, "blank for no limit"),
    Input("Total max", 330_000, s.AMOUNT, "blank for no limit"),
    Input("Shortfall penalty", None, s.PRICE, "per unit; blank makes Total min firm"),
    Input("Excess penalty", None, s.PRICE, "per unit; blank makes Total max firm"),
    Input("Penalty basis", "fixed", s.PLAIN, "money, or a multiple of spot", ("fixed", "spot")),
    Input("Monthly min", None, s.AMOUNT, "blank for no limit"),
    Input("Monthly max", None, s.AMOUNT, "blank for no limit"),
    Input("Delivery days", "all", choices=("all", "weekdays")),
    Input("Payment day", None, s.WHOLE, "of next month; blank is on delivery"),
    Input("Taken", None, s.AMOUNT, "so far, once delivery has started"),
    Input("Taken this period", None, s.AMOUNT, "this month, if it has a limit"),
    SPARE,
    SPARE,
)
_AXIS = 9
_call = common.Calls()


def write(draft: Draft) -> None:
    front = Page(draft, "Pricer", [2, 20, 13, 32, 2, 17, *[12] * _AXIS])
    curve = Page(draft, "Curve", common.CURVE_WIDTHS)
    terms_sheet(draft, _call)
    hedge = Page(draft, "Hedge", risk.HEDGE_WIDTHS)
    volumes = Page(draft, "Volumes", [2, 20, 14, *[19] * 6])
    triggers = Page(draft, "Triggers", [2, 20, *[13] * 5, 2, 36, 20, *[12] * 4])
    scenarios = Page(draft, "Scenarios", risk.SCENARIO_WIDTHS)
    outcomes = Page(draft, "Strategies", strategies.WIDTHS)
    validation = Page(draft, "Validation", risk.VALIDATION_WIDTHS)
    workings = Workings(draft)

    workings.figure("check", _call("CHECK"), s.SHRUNK)
    workings.figure("small_amounts", "=most_a_day<100", s.RIGHT)
    workings.figure("open_days", "=ROWS(forwards)-1", s.WHOLE)
    # A daily limit may be typed as a schedule, and then the largest range stands in for it.
    most = "=IF(ISNUMBER(Daily_max),Daily_max,N(Daily_min)+INDEX(decomposition,4,2))"
    workings.figure("most_a_day", most)
    workings.figure("least_total", "=N(Taken)+open_days*N(Daily_min)")
    workings.figure("most_total", "=N(Taken)+open_days*most_a_day")
    firm = "=IF(AND(ISNUMBER(Total_{0}),NOT(ISNUMBER({1}_penalty))),{2}(Total_{0},{3}),{3})"
    workings.figure("firm_min", firm.format("min", "Shortfall", "MAX", "least_total"))
    workings.figure("firm_max", firm.format("max", "Excess", "MIN", "most_total"))
    forward = common.forward_series(workings, _call)
    # Prices are typed in the curve's unit, and results are per Unit. This is 1 unless they differ.
    up, flat = (_call("CURVE", f'"Curve shift",{shift}').removeprefix("=") for shift in (1, 0))
    workings.figure("price_scale", f"=ROUND(INDEX({up},2,2)-INDEX({flat},2,2),9)", s.DECIMAL)

    _front(front, workings, forward)
    common.curve_sheet(curve, forward)
    _triggers(triggers, workings, forward)
    _volumes(volumes, workings, forward.x)
    risk.hedge(hedge, workings, _call)
    risk.scenarios(scenarios, workings, _call)
    strategies.strategies(outcomes, workings, _call, rebalance="day")
    risk.validation(validation, _call)


def _front(page: Page, workings: Workings, forward: Series) -> None:
    subtitle = (
        "Change the yellow cells, and paste your curve on the Curve sheet. The curve and the "
        "contract that come with this workbook are illustrative."
    )
    common.headline(page, "Swing pricer", subtitle, _call("PRICE"))
    common.deal_inputs(page, "Contract", _CONTRACT, common.model_inputs())

    page.heading("F7:I7", "What the price is made of")
    pairs = [s.PLAIN, s.DECIMAL | s.SHRINK, s.UNIT]
    page.spill("F8", _call("DECOMPOSE"), pairs, rows=10, name="decomposition")
    page.put("F18", "Fair strike")
    page.put("G18", _call("FAIR_STRIKE"), s.PRICE, "fair_strike")
    page.put("H18", "makes the price 0", s.UNIT)
    page.heading("F20:I20", "Next nomination")
    operations.next_nomination(page, 21, ["if the spot is the forward", "the nearest", ""])

    strike = workings.series("Strike", "=IF(ISNUMBER(Strike),Strike*price_scale,NA())+0*day_rows")
    taken = workings.series("Expected volume", "=INDEX(daily,day_rows,3)", s.AMOUNT)
    series = [
        Series("Expected volume", forward.x, taken, s.PALE, "band"),
        replace(forward, on_right=True),
        Series("Strike", forward.x, strike, s.ORANGE, "dashes", on_right=True),
    ]
    title = "Expected daily volume, curve and strike"
    draw(page, "J7:O24", title, series, DAYS, axis("Volume", VOLUMES), axis("Price"), indent=18)
    _surface(page)


def _surface(page: Page) -> None:
    page.heading(
        "F26:O26", "Price for other limits: Total min down, Total max across. #N/A is infeasible"
    )
    page.put("F27", None, s.HEADER)
    totals = f"=least_total+(most_total-least_total)*SEQUENCE({_AXIS},1,0)/{_AXIS - 1}"
    page.spill("F28", totals, [s.HEADER | s.AMOUNT], rows=_AXIS, name="mins")
    page.spill("G27", "=TRANSPOSE(mins)", [s.HEADER | s.AMOUNT] * _AXIS, rows=1, name="maxes")
    surface = risk.if_wanted(_call("SURFACE", "mins,maxes"), "mins*maxes")
    page.spill("G28", surface, [s.AMOUNT | s.SHRINK] * _AXIS, rows=_AXIS, name="surface")
    page.heat_map("G28:O36")
    note = "no skips this table and the Scenarios sheet, which take seconds on a hard contract"
    page.inputs("F37", [Input("Calculate tables", "yes", s.PLAIN, note, ("yes", "no"))])


def _triggers(page: Page, workings: Workings, forward: Series) -> None:
    for name, label in (("rights", "Swing rights"), ("yearly_most", "Yearly max")):
        workings.figure(name, f'=N(IFNA(VLOOKUP("{label}",contract,2,FALSE),0))', s.AMOUNT)
    only_next = ', so only the next one is given."'
    obstacle = (
        '=IF(Monthly_min&Monthly_max<>"","With monthly limits a trigger also depends on the volume '
        f'taken that month{only_next},IF(AND(rights>0,Total_min&Total_max<>""),"With rights and a '
        f"total limit a trigger depends on both{only_next},"
        'IF(Daily_min=Daily_max,"Daily min equals Daily max, so every day is forced.","")))'
    )
    workings.figure("why_no_triggers", obstacle, s.SHRUNK)
    page.put("B6", "=why_no_triggers", s.BOLD)
    # Each count of rights has two columns.
    taken = "IF(yearly_most>0,yearly_most,firm_max-N(Taken))*SEQUENCE(5,1,0)/5"
    volumes = f"IF(rights>0,INT(rights*{{0;0.5}}),N(Taken)*(yearly_most=0)+{taken})"
    table = _call("TRIGGERS", volumes).removeprefix("=")
    name = 'IF(rights>0,{0},TEXT({0},"#,##0")&" taken")'
    operations.triggers(
        page,
        workings,
        forward,
        _call,
        subtitle="A buyer takes more than the least allowed when the spot is above the trigger, "
        "and a seller when it is below.",
        heading="Trigger for each volume taken, or each count of rights used",
        table=f'=IF(why_no_triggers="",{table},"none")',
        lines=[(name, colour) for colour in (s.SKY, s.BLUE, s.GREEN, s.ORANGE, s.PURPLE)],
        shown="(rights>0)+({}<=band_ceiling)",  # once so much can have been taken
    )


def _volumes(page: Page, workings: Workings, days: str) -> None:
    subtitle = "What the best policy is expected to take, and how far the running total may stray."
    common.headline(page, "Volumes", subtitle)
    # The band is bounded by what can have been taken so far, and by what can still be taken.
    so_far, to_come = "(day_rows-1)", "(open_days+1-day_rows)"
    least, needed = f"Taken+{so_far}*Daily_min", f"firm_min-{to_come}*Daily_max"
    most, allowed = f"Taken+{so_far}*Daily_max", f"firm_max-{to_come}*Daily_min"
    floor = f"IF({least}>{needed},{least},{needed})"
    ceiling = f"IF({most}<{allowed},{most},{allowed})"
    fan = operations.fan(workings, days, floor, ceiling, "Within the daily and firm total limits")
    draw(page, "B7:F24", "Cumulative volume", fan, DAYS, axis("Volume", VOLUMES))

    months = operations.by_month(page, workings, _call, amounts=6)
    page.sheet.set_column("J:M", 19, page.draft.format(s.AMOUNT))  # for contract years
    operations.draw_net_volumes(page, workings, months, "Volume by month")
