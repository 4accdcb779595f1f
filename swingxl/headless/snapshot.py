"""A calculated workbook without its formulas, for programs and people that lack the add-in."""

from __future__ import annotations

from swingxl.headless.package import Package


def values_only(content: bytes) -> bytes:
    """Every cell keeps its stored value and its format. Charts and other parts stay as they are."""
    package = Package(content)
    for part in package.related(package.main, "worksheet"):
        sheet = package.document(part)
        for cell in sheet.root.all("sheetData", "row", "c"):
            if formula := cell.find("f"):
                sheet.replace(formula, "")
                sheet.set_attributes(cell, {k: v for k, v in cell.attributes.items() if k != "cm"})
    package.drop_calculation_chain()
    return package.saved()
