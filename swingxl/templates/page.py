"""Lays out sheets: titles, marked inputs, and formulas with room for what they spill.

Formulas keep to the functions of Excel 2021, the first version in which tables spill.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, field

from xlsxwriter.utility import xl_cell_to_rowcol, xl_col_to_name, xl_range_abs

from swingxl.templates import styles as s
from swingxl.templates.draft import Draft
from swingxl.templates.styles import Style

_LAST_ROW = 1_048_575
_A4 = 9
_NO_ADD_IN = (
    "This program has no swingxl add-in, so formulas show #NAME?. To see the results, run "
    "swingxl install for Excel on Windows, or open the copy that swingxl calc --values writes."
)


@dataclass(frozen=True)
class Input:
    """A labelled cell for the user to change. Its name is the label, with underscores."""

    label: str
    value: object = None
    style: Style = field(default_factory=dict)
    note: str = ""
    choices: tuple[str, ...] = ()


SPARE = Input("", note="any other term: type its label and value")


class Page:
    """A sheet that prints on one page. `widths` are those of columns A, B, …"""

    def __init__(self, draft: Draft, name: str, widths: Sequence[float]) -> None:
        self.draft, self.widths = draft, widths
        self.sheet = draft.book.add_worksheet(name)
        self.sheet.hide_gridlines(2)
        self.sheet.set_landscape()
        self.sheet.set_paper(_A4)
        self.sheet.set_margins(0.4, 0.4, 0.4, 0.6)
        self.sheet.set_footer("&L&8&F&R&8&A")
        self.sheet.fit_to_pages(1, 1)
        for column, width in enumerate(widths):
            self.sheet.set_column(column, column, width)

    def title(self, title: str, subtitle: str, column: str = "B") -> None:
        self.sheet.set_row(0, 30)
        self.put(f"{column}1", title, s.TITLE)
        self.put(f"{column}2", subtitle, s.NOTE)

    def explain_missing_add_in(self, name: str) -> None:
        """A line under the title, which shows only where the cell of that name is #NAME?."""
        self.put("B3", f'=IF(IFERROR(ERROR.TYPE({name}),0)=5,"{_NO_ADD_IN}","")', s.ALERT)

    @property
    def last_column(self) -> str:
        return str(xl_col_to_name(len(self.widths) - 1))

    def print_down_to(self, row: int) -> None:
        """For a sheet with a table so long that one page of it all could not be read."""
        self.sheet.print_area(0, 0, row - 1, len(self.widths) - 1)

    def put(self, cell: str, value: object, style: Style = s.PLAIN, name: str = "") -> None:
        """A value, or a formula with one result."""
        self._write(*corners(cell)[:2], value, style)
        self._add_decimals_if_small(corners(cell), style)
        if name:
            self.name(name, cell)

    def rows(self, cell: str, rows: Sequence[Sequence[object]], styles: Sequence[Style]) -> None:
        top, left = xl_cell_to_rowcol(cell)
        for row, values in enumerate(rows, top):
            for column, (value, style) in enumerate(zip(values, styles, strict=True), left):
                self._write(row, column, value, style)
        for column, style in enumerate(styles, left):
            self._add_decimals_if_small((top, column, top + len(rows) - 1, column), style)

    def header(self, cell: str, labels: Sequence[object]) -> None:
        self.rows(cell, [labels], [s.HEADER] * len(labels))

    def heading(self, area: str, text: str) -> None:
        top, left, _, right = corners(area)
        for column in range(left, right + 1):
            self._write(top, column, text if column == left else None, s.HEADING)

    def paragraph(self, area: str, text: str, style: Style = s.NOTE | s.WRAP) -> None:
        """Merged cells, which cannot hold an array formula."""
        self.sheet.merge_range(*corners(area), text, self.draft.format(style))

    def glossary(self, cell: str, entries: Sequence[tuple[str, str]]) -> None:
        """Subjects and their texts in two columns, each with the rows it needs and one to spare."""
        row, left = xl_cell_to_rowcol(cell)
        for subject, text in entries:
            last = row + len(textwrap.wrap(text, int(1.1 * self.widths[left + 1])))
            self.paragraph(xl_range_abs(row, left, last, left), subject, s.BOLD | s.WRAP)
            self.paragraph(xl_range_abs(row, left + 1, last, left + 1), text, s.WRAP)
            row = last + 1

    def inputs(
        self, cell: str, inputs: Sequence[Input], name: str = "", name_cells: bool = True
    ) -> None:
        """Labels, values and notes in three columns. `name` covers the first two."""
        top, left = xl_cell_to_rowcol(cell)
        for row, entry in enumerate(inputs, top):
            self._write(
                row, left, entry.label or None, s.PLAIN if entry.label else s.INPUT | s.LEFT
            )
            self._write(row, left + 1, entry.value, s.INPUT | entry.style)
            self._write(row, left + 2, entry.note or None, s.UNIT)
            place = row, left + 1, row, left + 1
            self._add_decimals_if_small(place, entry.style)
            if entry.label and name_cells:
                self.name(re.sub("[ -]", "_", entry.label), xl_range_abs(*place))
            if entry.choices:
                self.choices(xl_range_abs(*place), entry.choices)
        if name:
            self.name(name, xl_range_abs(top, left, top + len(inputs) - 1, left + 1))

    def choices(self, area: str, choices: Sequence[str]) -> None:
        self.sheet.data_validation(*corners(area), {"validate": "list", "source": [*choices]})

    def paste_area(
        self, name: str, rows: Sequence[Sequence[object]], styles: Sequence[Style]
    ) -> None:
        """A header and rows in whole columns from A, for a table of any length to replace."""
        for column, style in enumerate(styles):
            self._style_column(column, s.INPUT | style)
        padded = [[*row, *[None] * (len(styles) - len(row))] for row in rows]
        self.rows("A1", padded[:1], [s.INPUT | style | s.BOLD for style in styles])
        self.rows("A2", padded[1:], [s.INPUT | style for style in styles])
        last = xl_col_to_name(len(styles) - 1)
        self.draft.book.define_name(name, f"='{self.sheet.name}'!$A:${last}")

    def spill(
        self,
        cell: str,
        formula: str,
        styles: Sequence[Style],
        *,
        rows: int | None = None,
        header: bool = False,
        name: str = "",
    ) -> None:
        """A formula with a table for its result, and a style for each column of it.

        Without `rows` the table may grow without end, so its styles are those of whole columns.
        `name` follows the table as it grows.
        """
        top, left = xl_cell_to_rowcol(cell)
        bottom = _LAST_ROW if rows is None else top + rows - 1
        for column, style in enumerate(styles, left):
            if rows is None:
                self._style_column(column, style)
            for row in range(top, top + (rows or 1)):
                shown = s.HEADER | style if header and row == top else style
                self._write(row, column, formula if (row, column) == (top, left) else None, shown)
            self._add_decimals_if_small((top, column, bottom, column), style)
        if name:
            self.draft.book.define_name(name, f"=_xlfn.ANCHORARRAY({self.address(cell)})")

    def name(self, name: str, area: str) -> None:
        self.draft.book.define_name(name, f"={self.address(area)}")

    def address(self, area: str) -> str:
        return f"'{self.sheet.name}'!{xl_range_abs(*corners(area))}"

    def highlight(self, area: str, condition: str, style: Style) -> None:
        """`condition` is written for the first cell of the area."""
        rule = {"type": "formula", "criteria": condition, "format": self.draft.format(style)}
        self.sheet.conditional_format(*corners(area), rule)

    def fade_gaps(self, area: str) -> None:
        first = area.partition(":")[0]
        # A gap is text where the functions were imported with xlwings' own add-in.
        self.highlight(area, f'=IF(ISNA({first}),TRUE,{first}="#N/A")', s.FAINT)

    def heat_map(self, area: str) -> None:
        # The default, a percentile, fails on #N/A.
        middle = {"mid_type": "percent", "mid_value": 50}
        colours = {"min_color": "#F6C9A0", "mid_color": "#FAFAF5", "max_color": "#8FBCE3"}
        self.sheet.conditional_format(area, {"type": "3_color_scale", **middle, **colours})
        self.fade_gaps(area)

    def status(self, area: str, formula: str) -> None:
        """Shows a text from SWING_CHECK in green, amber or red."""
        self.paragraph(area, formula, {"text_wrap": True, "valign": "vcenter", "indent": 1})
        self.colour_status(area)

    def colour_status(self, area: str) -> None:
        first = "$" + area.partition(":")[0]
        self.highlight(area, f'={first}="OK"', s.GOOD)
        self.highlight(area, f'=LEFT({first},3)="OK:"', s.DOUBTFUL)
        self.highlight(area, f'=IFERROR(AND({first}<>"",LEFT({first},2)<>"OK"),TRUE)', s.BAD)

    def _style_column(self, column: int, style: Style) -> None:
        self.sheet.set_column(column, column, self.widths[column], self.draft.format(style))

    def _write(self, row: int, column: int, value: object, style: Style) -> None:
        shown = self.draft.format(style)
        if isinstance(value, str) and value.startswith("="):
            # Excel would put an @ before the functions of any other kind of formula.
            self.sheet.write_dynamic_array_formula(row, column, row, column, value, shown)
        else:
            self.sheet.write(row, column, value, shown)

    def _add_decimals_if_small(self, area: tuple[int, int, int, int], style: Style) -> None:
        if style.get("num_format") == s.AMOUNT["num_format"]:
            decimals = {"num_format": s.DECIMAL["num_format"]}
            self.highlight(xl_range_abs(*area), "=small_amounts", decimals)


def corners(area: str) -> tuple[int, int, int, int]:
    """Top, left, bottom and right of `B2:C9` or `B2`, counted from 0."""
    first, _, last = area.partition(":")
    return (*xl_cell_to_rowcol(first), *xl_cell_to_rowcol(last or first))
