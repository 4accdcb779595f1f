from functools import cache

import pytest
from pyopenvba.interpreter import _runtime

from support.excel import Excel
from support.pywin32 import xlwings_server
from swingxl.addin.builder import build_addin
from swingxl.addin.interpreter import Interpreter
from swingxl.calls import forget_results
from swingxl.functions import FUNCTIONS


@pytest.fixture(scope="session", autouse=True)
def xlwings_as_on_windows():
    return xlwings_server()


@pytest.fixture(scope="session", autouse=True)
def modules_parsed_once():
    """Parsing the add-in takes longer than most of these tests."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(_runtime, "parse_module", cache(_runtime.parse_module))
        yield


@pytest.fixture(scope="session")
def interpreter():
    venv = r"C:\Users\René & Zoë's desk\100% (€)\venv"
    return Interpreter(rf"{venv}\Scripts\pythonw.exe", venv)


@pytest.fixture(scope="session")
def addin_file(tmp_path_factory, interpreter):
    path = tmp_path_factory.mktemp("addin") / "swingxl.xlam"
    path.write_bytes(build_addin(interpreter))
    return path


@pytest.fixture
def terms():
    """A month's swing, small enough to price at once. Its dates are 1900-system serial numbers."""
    contract = [
        ["Start", 46661.0],
        ["End", 46691.0],
        ["Strike", 20.0],
        ["Daily max", 6.0],
        ["Total min", 60.0],
        ["Total max", 120.0],
    ]
    model = [["Valuation date", 46660.0], ["Vol", 0.7], ["Mean reversion", 4.0], ["Grid", 20.0]]
    return contract, model


@pytest.fixture
def excel(addin_file, monkeypatch, terms):
    """The add-in, and a sheet with a flat curve in A1, a contract in C1:D6, a model in F1:G4."""
    forget_results()
    excel = Excel(addin_file, monkeypatch)
    excel.put("A1", [[20.0]])
    excel.put("C1", terms[0])
    excel.put("F1", terms[1])
    return excel


@pytest.fixture
def excel_with_later_functions(tmp_path, monkeypatch, interpreter):
    """Makes an Excel whose add-in is built now. Functions that a test declares are then dropped."""
    before = dict(FUNCTIONS)

    def start():
        path = tmp_path / "swingxl.xlam"
        path.write_bytes(build_addin(interpreter))
        return Excel(path, monkeypatch)

    yield start
    FUNCTIONS.clear()
    FUNCTIONS.update(before)
    forget_results()
