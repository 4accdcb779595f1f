"""The ribbon's callbacks, run in the VBA interpreter against the real engine."""

import re
import tempfile
from datetime import datetime

import openpyxl
import pytest
from pyopenvba.interpreter._values import VBAErrorValue

import swingxl
from swingcore.trees.cache import build_count, cached_trees
from swingxl.functions import FUNCTIONS

PRICE = "SWING_PRICE(A1, C1:D6, F1:G4)"
BAD_VOL = 'SWING_PRICE(A1, C1:D6, F1:G4, "Vol", 70)'


@pytest.fixture
def bad_vol_message(terms):
    with pytest.raises(swingxl.InputError) as raised:
        swingxl.SWING_PRICE(20.0, *terms, "Vol", 70.0)
    return str(raised.value)


def sheet_names(excel):
    return [sheet.name for sheet in excel.sheets()]


def test_rebuild_trees_empties_the_cache_and_refills_it_with_what_is_in_use(excel, terms):
    price = excel.enter("I1", f"={PRICE}")
    swingxl.SWING_PRICE(20, *terms, "Mean reversion", 9)
    assert len(cached_trees()) > 1
    before = build_count()
    said = excel.press("Rebuild trees")
    assert re.fullmatch(r"Built 1 tree and recalculated in \d+\.\d s\.", said)
    assert (build_count() - before, len(cached_trees())) == (1, 1)
    assert excel.get("I1") == price
    assert len(excel.dll.launches) == 1


def test_the_list_of_trees_shows_the_rebuilt_ones_wherever_it_stands(excel):
    excel.enter("A10", "=ROWS(SWING_TREES())")
    excel.enter("A20", f"={PRICE}")
    excel.press("Rebuild trees")
    assert excel.get("A10") == 2


def test_the_buttons_work_or_say_why_not_with_no_workbook_open(excel):
    excel.workbook.vba_get("Close")
    assert excel.press("Rebuild trees").startswith("Built 0 trees")
    assert "has restarted" in excel.press("Restart engine")
    assert excel.press("Explain cell") == "Select a cell on a worksheet first."
    assert excel.press("Paste as values") == "Open the worksheet to copy first."


@pytest.mark.parametrize("button", ["Rebuild trees", "New pricer", "Restart engine"])
def test_a_button_that_needs_the_engine_says_when_it_cannot_start(excel, button):
    excel.dll.start_failure = "Could not create Python process."
    assert "The engine could not start" in excel.press(button)


def test_explain_gives_the_sentence_that_python_raises(excel, bad_vol_message):
    assert excel.enter("I1", f"={BAD_VOL}") == VBAErrorValue(2015)
    assert excel.explain("I1") == f"Sheet1!I1. SWING_PRICE: {bad_vol_message}"


def test_explain_works_for_a_memoised_nested_call_after_a_vba_reset(excel, bad_vol_message):
    excel.enter("I1", f"={BAD_VOL}")
    excel.enter("I2", f'=1 + SWING_PRICE(A1, C1:D6, F1:G4, "Strike", ROUND({BAD_VOL}, 2))')
    excel.reset_vba()
    assert excel.explain("I2").startswith(f"Sheet1!I2. SWING_PRICE: {bad_vol_message}")


def test_explain_follows_an_error_through_names_to_another_sheet(excel, bad_vol_message):
    excel.enter("I1", f"={BAD_VOL}")
    excel.workbook.names_.vba_get("Add", ["deal", "=Sheet1!$I$1"])
    excel.workbook.add_sheet("Desk's totals")
    excel.enter("A2", "=deal * 2", "Desk's totals")
    excel.enter("I2", "=LEN(\"I3\") + SUM('Desk''s totals'!A:A)")
    excel.enter("I3", "=1/0")
    expected = f"Sheet1!I2 depends on an error in Sheet1!I1. SWING_PRICE: {bad_vol_message}"
    assert excel.explain("I2") == expected


def test_explain_names_the_input_cell_that_holds_an_error(excel):
    excel.enter("D3", "=1/0")
    excel.enter("I1", f"={PRICE}")
    said = excel.explain("I1")
    assert "#DIV/0!" in said
    assert said.endswith("Sheet1!D3. The error does not come from a SWING_ function.")


def test_explain_never_repeats_a_fault_that_has_been_mended(excel):
    excel.put("G2", [[70.0]])
    excel.enter("I1", f"={PRICE}")
    assert "70%" in excel.explain("I1")
    excel.put("G2", [[0.7]])
    assert excel.explain("I1") == "Sheet1!I1 is not an error."


def test_explain_shows_an_error_that_iferror_hides(excel, bad_vol_message):
    excel.enter("I1", f"=IFERROR({BAD_VOL}, 0)")
    assert excel.explain("I1").endswith(f"hides one. SWING_PRICE: {bad_vol_message}")


def test_explain_covers_gaps_in_a_spill_and_a_blocked_spill(excel):
    excel.enter("I1", "=SWING_SURFACE(A1, C1:D6, F1:G4, {0;90}, {60,120})")
    assert "infeasible" in excel.explain("I2")
    assert excel.explain("J2") == "Sheet1!J2 is not an error."
    excel.put("J2", [["in the way"]])
    assert "no room to spill" in excel.explain("I1")


def test_explain_covers_calls_that_never_reach_python(excel):
    excel.enter("I1", "=SWING_PRICE(A1)")
    assert FUNCTIONS["SWING_PRICE"].signature in excel.explain("I1")
    excel.enter("I2", "=SWING_PRIZE(A1)")
    assert "check its spelling" in excel.explain("I2")


def test_new_pricer_opens_an_unsaved_template_whose_formulas_are_live(excel, monkeypatch, tmp_path):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    first = excel.workbook
    # The model would otherwise calculate the workbook after each formula that is entered.
    excel.application.vba_set("Calculation", -4135)
    assert excel.press("New pricer") == ""
    excel.application.vba_set("Calculation", -4105)
    pricer = excel.workbook
    assert pricer is not first
    assert pricer.path == ""
    # The file's own values were calculated without Excel; the cells' went through the VBA.
    for sheet in openpyxl.load_workbook(tmp_path / "Swing pricer.xlsx", data_only=True):
        numbers = [c for row in sheet.iter_rows() for c in row if type(c.value) in (int, float)]
        shown = {c.coordinate: excel.get(c.coordinate, sheet.title) for c in numbers}
        assert shown == pytest.approx({c.coordinate: c.value for c in numbers}, rel=1e-9)
    assert {"SWING_PRICE", "SWING_SURFACE"} <= set(excel.dll.formulas)


def test_paste_as_values_freezes_results_and_formats_on_a_dated_sheet(excel):
    excel.freeze_clock(datetime(2027, 1, 4, 9, 5))
    excel.enter("I1", "=SWING_SURFACE(A1, C1:D6, F1:G4, {0;90}, {60,120})")
    excel.cells("D1").vba_set("NumberFormat", "yyyy-mm-dd")
    shown = excel.get("A1:J6")
    assert excel.press("Paste as values") == ""
    assert sheet_names(excel) == ["Sheet1", "Sheet1 2027-01-04 0905"]
    excel.put("A1", [[25.0]], "Sheet1")
    assert excel.get("A1:J6") == shown != excel.get("A1:J6", "Sheet1")
    assert excel.cells("A1:J6").vba_get("HasFormula") is False
    assert excel.cells("D1").vba_get("Text") == "2027-10-01"


def test_paste_as_values_keeps_text_as_text(excel):
    texts = ["=1+1", "Oct-27", "007", "TRUE", "#N/A", "+A1", "'quoted", "70%"]
    excel.put("A9", [[f"'{text}" for text in texts]])
    excel.press("Paste as values")
    assert excel.workbook.active_sheet.name != "Sheet1"
    assert excel.get("A9:H9") == [texts]


def test_paste_as_values_overwrites_nothing_even_within_one_minute(excel):
    excel.freeze_clock(datetime(2027, 1, 4, 9, 5))
    source = excel.workbook.active_sheet
    source.vba_set("Name", "A very long name for one sheet")
    for price in (21.0, 22.0):
        source.vba_get("Activate")
        excel.put("A1", [[price]])
        excel.press("Paste as values")
    assert excel.get("A1", "A very long nam 2027-01-04 0905") == 21
    assert excel.get("A1", "A very long 2027-01-04 0905 (2)") == 22


def test_paste_as_values_keeps_filtered_rows_with_their_formats(excel):
    excel.cells("D4").vba_set("NumberFormat", "0.000")
    excel.cells("C1:D6").vba_get("AutoFilter", [1, "Daily max"])
    excel.press("Paste as values")
    assert excel.get("C3:D4") == [["Strike", 20], ["Daily max", 6]]
    assert excel.cells("D4").vba_get("Text") == "6.000"


def test_paste_as_values_warns_of_results_that_wait_for_manual_calculation(excel):
    excel.application.vba_set("Calculation", -4135)
    assert excel.press("Paste as values") == ""
    excel.calculation_pending = True
    assert "may not match its inputs" in excel.press("Paste as values")


def test_paste_as_values_says_when_the_workbook_is_protected(excel):
    excel.workbook.vba_get("Protect", [], {"Structure": True})
    assert "unprotect it" in excel.press("Paste as values")
    assert sheet_names(excel) == ["Sheet1"]


def test_restart_engine_starts_a_new_process_and_mends_the_cells_that_failed(excel):
    excel.dll.start_failure = "Could not create Python process."
    assert excel.enter("I1", f"={PRICE}") == VBAErrorValue(2015)
    excel.dll.start_failure = ""
    assert "has restarted" in excel.press("Restart engine")
    assert excel.get("I1") > 0
    excel.press("Restart engine")
    assert len(excel.dll.launches) == 3


def test_help_lists_every_function_in_a_new_workbook_without_the_engine(excel):
    assert excel.press("Help") == ""
    assert len(excel.workbooks()) == 2
    topics = [row[0] for row in excel.sheet("Swing help").rows()]
    assert all(function.signature in topics for function in FUNCTIONS.values())
    assert excel.dll.launches == []
