"""Every function works within the budget of memory, or is refused before it starts."""

import subprocess
import sys
import threading
from dataclasses import replace
from datetime import date
from pathlib import Path

import pytest

from support.flat import with_terms
from support.lattices import QUARTER
from support.paper import two_factors
from swingcore import InputError, Settings, check, daily_deltas, daily_profile, greeks, triggers
from swingcore.runtime.memory import MAX_MEMORY, claiming
from swingcore.trees.cache import build_count

# A small budget keeps this quick. Kernels are loaded before the cap, on a small grid.
CAPPED = """
import resource
from dataclasses import replace
from support.lattices import QUARTER
from support.paper import two_factors
from swingcore import InputError, Settings, daily_deltas, daily_profile
from swingcore.plan import budget
from swingcore.plan.plan import make_plan
from swingcore.solver import backward, forward
from swingxl.log import report_unexpected

def on(grid):
    contract = replace(QUARTER.contract, monthly_min=12_000.0, monthly_max=24_000.0)
    return replace(QUARTER, contract=contract, model=two_factors(), settings=Settings(grid=grid))

daily_profile(on(100))
budget.MAX_MEMORY, forward.RECORDED_CELLS, backward.KEPT_CELLS = 2**27, 8_000_000, 1_600_000
grids = range(500, 9000, 250)
largest = max(grid for grid in grids if make_plan(on(grid)).budget.forward() <= 2**27)
used = int(open("/proc/self/statm", encoding="ascii").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**27, resource.getrlimit(resource.RLIMIT_AS)[1]))
print(daily_deltas(on(largest)).deltas.sum() > 0)
try:
    daily_deltas(on(largest + 250))
except InputError as error:
    print(error)
budget.MAX_MEMORY = 2**40
try:
    daily_deltas(on(20_000))
except MemoryError as error:
    print(report_unexpected(error, "SWING_DELTAS"))
"""


@pytest.mark.skipif(sys.platform != "linux", reason="needs a cap on the address space")
def test_under_a_cap_the_largest_request_works_and_a_larger_one_gets_advice(monkeypatch, tmp_path):
    monkeypatch.setenv("SWINGXL_THREADS", "1")
    monkeypatch.setenv("SWINGXL_LOG", str(tmp_path / "log"))
    options = {"capture_output": True, "encoding": "utf-8", "cwd": Path(__file__).parents[1]}
    done = subprocess.run([sys.executable, "-c", CAPPED], **options, check=False)
    assert done.returncode == 0, done.stderr
    worked, refused, exhausted = done.stdout.splitlines()
    assert worked == "True"
    assert refused.endswith("lower Grid or shorten the contract.")
    assert "ran out of memory; close other programs, or ask for less" in exhausted


@pytest.mark.parametrize(
    "function", [daily_deltas, daily_profile, greeks, lambda x: triggers(x, [0.0])]
)
def test_what_can_be_priced_but_not_followed_is_refused_before_a_tree_is_built(function):
    terms = {"monthly_min": None, "monthly_max": None, "total_min": 400_500.0, "total_max": 7e5}
    problem = with_terms(QUARTER, end=date(2030, 9, 30), **terms)
    market, built = replace(problem.market, forwards=32.0), build_count()
    problem = replace(problem, market=market, model=two_factors(), settings=Settings(grid=20_000))
    check(problem)
    with pytest.raises(InputError, match=r"Following the nominations on .* GB; lower Grid"):
        function(problem)
    assert build_count() == built


def test_passes_that_do_not_fit_side_by_side_take_turns():
    order = []

    def claim(name, share):
        with claiming(share * MAX_MEMORY):
            order.append(name)

    large, small = (
        threading.Thread(target=claim, args=x) for x in (("large", 0.6), ("small", 0.3))
    )
    with claiming(0.6 * MAX_MEMORY):
        large.start()
        small.start()
        small.join()
        large.join(0.05)
        order.append("first")
    large.join()
    assert order == ["small", "first", "large"]
