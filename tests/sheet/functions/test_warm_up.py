"""After `swingxl install`, no formula may stop Excel to compile."""

import os
import subprocess
import sys

from swingcore import COMPILING

FORMULAS = """
import sys
from numba.core.dispatcher import Dispatcher
import swingcore
import swingxl as xl

def compiled():
    modules = [m for name, m in list(sys.modules.items()) if name.startswith("swingcore")]
    kernels = [k for m in modules for k in vars(m).values() if isinstance(k, Dispatcher)]
    return {(k.__name__, str(signature)) for k in kernels for signature in k.signatures}

swingcore.warm_up()
before = compiled()
dates = {"Start": "2027-10-25", "End": "2027-11-05"}
swing = dates | {"Strike": 20, "Daily max": 6, "Total min": 20, "Total max": 50}
storage = dates | {"Capacity": 9, "Max injection": 2, "Max withdrawal": 3}
model = {"Valuation date": "2027-10-25", "Vol": 1, "Mean reversion": 4, "Paths": 500}
two = ("Vol 2", 0.3, "Mean reversion 2", 0.1, "Grid", 100)
for contract in (swing, swing | {"Monthly max": 31}, storage):
    for pairs in ((), two):
        for function in (xl.SWING_GREEKS, xl.SWING_PROFILE, xl.SWING_NOMINATE, xl.SWING_VALIDATE):
            function(20, contract, model, *pairs)
        for method in ("voronoi", "spot", "lsm"):
            xl.SWING_PRICE(20, contract, model, *pairs, "Method", method)
    xl.SWING_STRATEGIES(20, contract, model, "Notice", 1, "Nominated", 2)
    xl.SWING_BACKTEST([["2027-10-25", 20], ["2027-10-27", 21]], 20, contract, model)
months = {"End": "2028-09-30", "Monthly min": 31.7, "Monthly max": 150.1, "Total max": 1300}
quarter = {"Period limits": [["2028-01-01", "2028-03-31", 200.3, 380]]}
for terms in (months, months | quarter):
    xl.SWING_PRICE(20, swing | terms, model, "Grid", 8)
indexed = swing | {"Index": "month ahead", "Strike": 0, "Strike cap": 22, "Start": "2027-11-01"}
for function in (xl.SWING_GREEKS, xl.SWING_NOMINATE, xl.SWING_VALIDATE):
    function(20, indexed, model, "Index fixings", [["2027-11-01", 20]], "Grid", 200)
xl.SWING_SURFACE(20, swing, model, [0, 7], [30, 60])
xl.SWING_TRIGGERS(20, storage, model, [0, 5])
print(len(before) > 10, sorted(compiled() - before))
"""


def test_warming_up_compiles_every_kernel_that_formulas_use():
    run = subprocess.run([sys.executable, "-c", FORMULAS], capture_output=True, text=True)
    assert run.stdout.strip() == "True []", run.stderr


def test_a_later_process_compiles_nothing_again():
    code = (
        "import swingcore, swingxl\n"
        "terms = {'Days': 9, 'Strike': 20, 'Daily max': 6, 'Vol': 1, 'Mean reversion': 4}\n"
        "with swingcore.listening(lambda task, share: print(task)):\n"
        "    swingxl.SWING_PRICE(20, terms, {'Vol 2': 0.3, 'Mean reversion 2': 0.1})\n"
    )
    command, uncached = [sys.executable, "-c", code], os.environ | {"SWINGXL_DISK_MB": "0"}
    runs = (
        subprocess.run(command, env=uncached, capture_output=True, text=True, check=True)
        for _ in range(2)  # the first compiles if no other test has
    )
    assert any(COMPILING not in run.stdout for run in runs)
