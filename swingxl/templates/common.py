"""What the pricer, the storage and the book have in common: a curve, a model and a headline."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from swingxl.templates import styles as s
from swingxl.templates.charts import DAYS, Series, axis, draw
from swingxl.templates.page import SPARE, Input, Page
from swingxl.templates.workings import DAY_POINTS, Workings

CURVE_WIDTHS = (13, 13, 13, 13, 3, *[12] * 8)
VALUATION_DATE = date(2027, 9, 15)

# Invented: a winter premium on a market that falls a little from year to year.
_PRICES = (
    *(31.20, 33.40, 35.10, 36.30, 35.90, 33.80, 30.10, 28.60, 28.10, 28.30, 28.80, 29.60),
    *(30.70, 32.80, 34.40, 35.50, 35.10, 33.10, 29.40, 27.90, 27.40, 27.60, 28.10, 28.90),
)


def month(index: int) -> date:
    """The first day of a month, counted from October 2027."""
    years, months = divmod(9 + index, 12)
    return date(2027 + years, months + 1, 1)


CURVE = tuple((month(index), price) for index, price in enumerate(_PRICES))


@dataclass(frozen=True)
class Calls:
    """Spells a workbook's calls on its one contract. `pairs` end each of them."""

    pairs: tuple[str, ...] = ()

    def __call__(self, function: str, *arguments: str) -> str:
        return f"=SWING_{function}({','.join(('curve,contract,model', *arguments, *self.pairs))})"


def model_inputs() -> list[Input]:
    return [
        Input("Valuation date", VALUATION_DATE, s.DATE),
        Input("Rate", 0.03, s.FINE_PERCENT, "continuously compounded"),
        Input("Vol", 0.7, s.PERCENT, "of the spot, per year"),
        Input("Mean reversion", 4, s.DECIMAL, "per year"),
        Input("Vol 2", None, s.PERCENT, "a second factor"),
        Input("Mean reversion 2", None, s.DECIMAL),
        Input("Correlation", None, s.DECIMAL, "between the two factors"),
        SPARE,
    ]


def headline(page: Page, title: str, subtitle: str, price: str = "") -> None:
    """Every sheet shows the price and the check, so that an error is never without its reason.

    One sheet gives the formula for `price`, and the others repeat its result.
    """
    page.title(title, subtitle)
    page.explain_missing_add_in("price")
    page.heading("B4:B4", "Price")
    page.heading(f"C4:{page.last_column}4", "  Check")
    page.sheet.set_row(4, 34)
    page.put("B5", price or "=price", s.AMOUNT | s.FIGURE, "price" if price else "")
    page.status(f"C5:{page.last_column}5", "=check")


def deal_inputs(
    page: Page, heading: str, contract: Sequence[Input], model: Sequence[Input]
) -> None:
    """The ranges `contract` and `model`, one above the other from B7."""
    page.heading("B7:D7", heading)
    page.inputs("B8", contract, "contract")
    row = 9 + len(contract)
    page.heading(f"B{row}:D{row}", "Model")
    page.inputs(f"B{row + 1}", model, "model")


def intrinsic_and_extrinsic(page: Page, workings: Workings, call: Calls, basis: str) -> None:
    """Three rows of the decomposition, from F8. `basis` is the note beside the intrinsic value."""
    workings.table("decomposition", call("DECOMPOSE"), [s.LEFT, s.DECIMAL, s.UNIT], header=False)
    notes = {"Intrinsic": basis, "Extrinsic": "from volatility", "Error estimate": "of the price"}
    for row, (label, note) in enumerate(notes.items(), 8):
        value = f"=VLOOKUP(F{row},decomposition,2,FALSE)"
        page.rows(f"F{row}", [(label, value, note)], [s.PLAIN, s.AMOUNT, s.UNIT])


def forward_series(workings: Workings, call: Calls) -> Series:
    """Also names `forwards` and `day_rows`, which samples any table with a row for each day."""
    workings.table("forwards", call("CURVE"), [s.DATE, s.PRICE])
    workings.table("daily", call("PROFILE", '"Bucket","day"'), [s.DATE] * 2 + [s.AMOUNT] * 10)
    workings.sample("day_rows", "daily", DAY_POINTS)
    days = workings.series("Date", "=INDEX(forwards,day_rows,1)", s.DATE, "chart_days")
    return Series("Forward", days, workings.series("Forward", "=INDEX(forwards,day_rows,2)"))


def curve_sheet(
    page: Page,
    forward: Series | None = None,
    curve: Sequence[tuple[date, float]] = CURVE,
    days: dict[str, object] = DAYS,
) -> None:
    page.paste_area("curve", [("Month", "Price"), *curve], [s.DATE, s.RIGHT, s.RIGHT, s.RIGHT])
    # Only these cells get a number format, because a pasted curve may have end dates here.
    page.rows("B2", [[price] for _, price in curve], [s.INPUT | s.PRICE])
    subtitle = "The prices that come with this workbook are illustrative, and not market data."
    page.title("Forward curve", subtitle, "F")
    page.paragraph(
        "F4:M6",
        "Clear columns A to D and paste your own curve there, of any length: period and price, or "
        "start, end and price. A period is a day, the first of a month, or a label such as Oct-27, "
        "Q1-28 or Win-28. Enter labels as text, since Excel turns a typed Oct-27 into 27 October.",
    )
    page.heading("F7:M7", "  Check")
    page.status("F8:M10", "=check")
    page.print_down_to(30)
    if forward:
        title = "The delivery days' prices, as they were read"
        draw(page, "F12:M28", title, [forward], days, axis("Price"))
