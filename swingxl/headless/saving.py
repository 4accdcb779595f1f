"""Writes results into the sheets' XML. Only the cells that formulas fill, or did, are touched."""

from __future__ import annotations

from bisect import bisect
from collections import defaultdict
from collections.abc import Sequence
from functools import reduce
from xml.sax.saxutils import escape

from swingxl.headless.addresses import Area, cell_name, parse_area
from swingxl.headless.book import Book, numbered_cells, numbered_rows
from swingxl.headless.calculation import Result
from swingxl.headless.date_styles import DateStyles
from swingxl.headless.markup import Document, Element, encode_text, tag
from swingxl.headless.package import Package
from swingxl.headless.spill_mark import spill_mark
from swingxl.headless.values import CLASSIC_ERRORS, Day, Error, Scalar

_DATE_WIDTH = 11.7

_Content = tuple[Scalar, Result | None]
"""A cell's new value (None clears it), and its result if the formula stands in that cell."""


def save_results(package: Package, book: Book, results: Sequence[Result]) -> None:
    styles = DateStyles(package)
    mark = spill_mark(package) if any(result.spills for result in results) else ""
    lost_formulas = False
    for index, sheet in enumerate(book.sheets):
        own = [result for result in results if result.area.sheet == index]
        if sheet.document and own:
            writer = _SheetWriter(sheet.document, styles, mark)
            writer.write(own)
            lost_formulas |= writer.lost_formulas
    styles.save()
    if lost_formulas:
        package.drop_calculation_chain()


def _contents(results: Sequence[Result]) -> dict[int, dict[int, _Content]]:
    rows: dict[int, dict[int, _Content]] = defaultdict(dict)
    for result in results:
        for row, column in result.formula.saved.positions():
            rows[row][column] = None, None
    for result in results:
        area = result.area
        for row, column in area.positions():
            rows[row][column] = result.values[row - area.top][column - area.left], None
        rows[area.top][area.left] = result.values[0][0], result
    return rows


class _SheetWriter:
    def __init__(self, document: Document, styles: DateStyles, mark: str) -> None:
        self.lost_formulas = False
        self._document, self._styles, self._mark = document, styles, mark
        self._root = document.root
        self._data = self._root.all("sheetData")[0]
        self._prefix = self._data.prefix
        self._columns = self._root.all("cols", "col")
        self._date_columns: set[int] = set()

    def write(self, results: Sequence[Result]) -> None:
        contents, rows = _contents(results), dict(numbered_rows(self._root))
        existing = sorted(rows)
        for number in sorted(contents):
            if number in rows:
                self._edit_row(number, rows[number], contents[number])
                continue
            cells = [
                self._cell(number, c, None, None, new)
                for c, new in sorted(contents[number].items())
            ]
            if xml := "".join(cells):
                row = tag(f"{self._prefix}row", {"r": number}, xml)
                self._document.insert(self._data, row, _following(rows, existing, number))
        self._extend_dimension([result.area for result in results])
        self._widen_date_columns()

    def _edit_row(self, number: int, row: Element, contents: dict[int, _Content]) -> None:
        cells = dict(numbered_cells(row))
        existing = sorted(cells)
        for column, content in sorted(contents.items()):
            old = cells.get(column)
            xml = self._cell(number, column, row, old, content)
            if old:
                self._document.replace(old, xml)
            elif xml:
                after = _following(cells, existing, column) or row.find("extLst")
                self._document.insert(row, xml, after)
        if "spans" in row.attributes and not contents.keys() <= cells.keys():
            # The hint is optional, and would now be too narrow.
            kept = {key: value for key, value in row.attributes.items() if key != "spans"}
            self._document.set_attributes(row, kept)

    def _cell(
        self, number: int, column: int, row: Element | None, old: Element | None, new: _Content
    ) -> str:
        value, result = new
        if value is None and old is None:
            return ""
        style = int(old.get("s", "0")) if old else self._inherited_style(row, column)
        restyled = self._styles.style_for(style, is_date=isinstance(value, Day))
        if restyled != style and isinstance(value, Day):
            self._date_columns.add(column)
        kind, text = _encoded(value)
        attributes = {"r": cell_name(number, column), "s": str(restyled or ""), "t": kind}
        source, inner = old.find("f") if old else None, ""
        if source and result:
            attributes["cm"] = self._mark if result.spills else ""
            inner = self._formula(source, result)
        elif source and value is not None:
            inner = self._document.source(source)
        elif source:
            self.lost_formulas = True
        if value is not None:
            space = {"xml:space": "preserve"} if text != text.strip() else {}
            inner += tag(f"{self._prefix}v", space, text)
        return tag(f"{self._prefix}c", {k: v for k, v in attributes.items() if v}, inner)

    def _formula(self, source: Element, result: Result) -> str:
        attributes = dict(source.attributes)
        if result.spills:
            attributes |= {"t": "array", "ref": result.area.name}
        # On an error, the mark also says that it is no saved result.
        if not result.known or (result.kept_because and not isinstance(result.values[0][0], Error)):
            attributes["ca"] = "1"  # Excel calculates the cell when it opens the file
        if attributes == source.attributes:
            return self._document.source(source)
        return tag(source.tag, attributes, escape(source.text))

    def _column(self, column: int) -> Element | None:
        covering = (c for c in self._columns if int(c.get("min")) <= column <= int(c.get("max")))
        return next(covering, None)

    def _inherited_style(self, row: Element | None, column: int) -> int:
        """The style that an empty cell shows, which a new cell must state for itself."""
        if row and row.flag("customFormat"):
            return int(row.get("s", "0"))
        settings = self._column(column)
        return int(settings.get("style", "0")) if settings else 0

    def _extend_dimension(self, areas: list[Area]) -> None:
        for dimension in self._root.all("dimension"):
            stated = parse_area(dimension.get("ref"), areas[0].sheet)
            if stated and (extent := reduce(Area.hull, areas, stated)) != stated:
                self._document.set_attributes(dimension, {"ref": extent.name})

    def _widen_date_columns(self) -> None:
        """A date shows as #### in a column of the standard width."""
        if any(
            float(settings.get("defaultColWidth", "0")) >= _DATE_WIDTH
            for settings in self._root.all("sheetFormatPr")
        ):
            return
        widths = {
            c: tag(
                f"{self._prefix}col", {"min": c, "max": c, "width": _DATE_WIDTH, "customWidth": 1}
            )
            for c in sorted(self._date_columns)
            if not self._column(c)
        }
        if parent := self._root.find("cols"):
            starts = {int(column.get("min")): column for column in self._columns}
            for column, xml in widths.items():
                self._document.insert(parent, xml, _following(starts, sorted(starts), column))
        elif widths:
            xml = tag(f"{self._prefix}cols", {}, "".join(widths.values()))
            self._document.insert(self._root, xml, self._data)


def _following(elements: dict[int, Element], numbers: list[int], number: int) -> Element | None:
    index = bisect(numbers, number)
    return elements[numbers[index]] if index < len(numbers) else None


def _encoded(value: Scalar) -> tuple[str, str]:
    """A cell's type and the text of its value. Text is typed as such, so it is never a formula."""
    if isinstance(value, Error):
        # Excel too saves the newer errors, such as #SPILL!, as #VALUE!.
        return "e", value.code if value.code in CLASSIC_ERRORS else "#VALUE!"
    if isinstance(value, bool):
        return "b", str(int(value))
    if isinstance(value, str):
        return "str", encode_text(value)
    return "", "" if value is None else repr(value).removesuffix(".0")
