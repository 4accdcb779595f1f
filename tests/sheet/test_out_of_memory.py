"""A shortage of memory ends in a sentence with advice, wherever and however it comes."""

import errno
import json
import subprocess
import sys
from importlib import import_module
from unittest import mock

import openpyxl
import pytest
from click.testing import CliRunner

from support.pywin32 import xlwings_server
from swingxl.calls import call, forget_results
from swingxl.cli import main

ADVICE = "ran out of memory; close other programs"
TERMS = [["Days", 30], ["Strike", 20], ["Daily max", 6], ["Vol", 0.7], ["Mean reversion", 4]]

# The long validation needs several hundred MB, and may have 50.
UNDER_A_CAP = """
import json, resource, sys
from swingxl.calls import call
blocks = [20.0, json.loads(sys.argv[1]), None]
call("SWING_VALIDATE", [*blocks, "Paths", 200])
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 50 * 2**20, resource.RLIM_INFINITY))
print(call("SWING_VALIDATE", [*blocks, "Paths", 1000000]).message)
print(call("SWING_PRICE", blocks).value)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="caps the memory as Linux does")
def test_under_a_real_cap_a_formula_gets_advice_and_the_next_one_its_price():
    command = [sys.executable, "-c", UNDER_A_CAP, json.dumps(TERMS)]
    ended = subprocess.run(command, capture_output=True, text=True, timeout=900, check=True)
    refusal, price = ended.stdout.splitlines()
    assert refusal.startswith(f"SWING_VALIDATE {ADVICE}")
    assert float(price) == pytest.approx(call("SWING_PRICE", [20.0, TERMS, None]).value)


def wrapped_shortage():
    error = ValueError("A library's own word for it")
    error.__cause__ = MemoryError()
    return error


@pytest.mark.parametrize(
    "error",
    [
        MemoryError(),
        OSError(errno.ENOMEM, "Cannot allocate memory"),
        RuntimeError("can't start new thread"),
        wrapped_shortage(),
    ],
    ids=lambda error: type(error).__name__,
)
def test_a_command_knows_a_shortage_in_any_form(monkeypatch, error):
    monkeypatch.setattr("swingcore.cache.stored", mock.Mock(side_effect=error))
    result = CliRunner().invoke(main, ["trees"])
    assert result.exit_code == 2
    assert result.stderr.startswith(f"swingxl trees {ADVICE}")


def test_a_workbook_that_does_not_fit_is_not_called_damaged(tmp_path):
    openpyxl.Workbook().save(book := tmp_path / "curve.xlsx")
    with mock.patch("openpyxl.reader.excel.ExcelReader.read", side_effect=MemoryError):
        result = CliRunner().invoke(main, ["price", "--curve", str(book), "--terms", str(book)])
    assert ADVICE in result.stderr


def test_a_row_of_a_book_that_ran_out_is_valued_again():
    forget_results()
    arguments = [20.0, [["Name", "Total max"], ["A", 90]], TERMS]
    with mock.patch("swingcore.summarize", side_effect=MemoryError):
        assert ADVICE in str(call("SWING_BOOK", arguments).value)
    assert "OK" in call("SWING_BOOK", arguments).value[1]


def test_the_server_answers_when_it_has_no_room_for_a_job():
    xlwings_server()
    server = import_module("swingxl.addin.server")
    with mock.patch("threading.Thread.start", side_effect=RuntimeError("can't start new thread")):
        [(problem, _)] = server.start("identify", ())
    assert ADVICE in problem
