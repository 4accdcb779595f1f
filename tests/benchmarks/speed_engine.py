"""Benchmarks of the engine's parts, mostly on the paper's contract. Each takes the `Run`."""

import os
from unittest import mock

import numpy as np
from speed_desk import PAPER, against_q
from timing import Line, in_new_process, moved, ms, once, peak_megabytes, side_by_side, typical

import swingxl as xl
from support.reference import CASES, GAS, GAS_MODEL, GAS_YEAR, ONE_FACTOR, paper

TWO = CASES["two factors, one year"].inputs


def in_reprices(work, function, inputs, most, plain=PAPER):
    seconds, reprice = side_by_side(
        lambda x: function(moved(inputs[0], x), *inputs[1:]),
        lambda x: xl.SWING_PRICE(moved(plain[0], x), *plain[1:]),
    )
    ratio = seconds / reprice
    return Line(work, f"{ms(seconds)} = {ratio:.1f} reprices", f"{most} reprices", ratio <= most)


def two_factors(run):
    reprice = typical(lambda x: xl.SWING_PRICE(*TWO, "Strike", 20 + x))
    yield against_q(run, "The paper's contract, two factors: reprice", reprice, 150)
    built = typical(lambda x: xl.SWING_PRICE(*TWO, "Mean reversion 2", 5.4 + x))
    yield against_q(run, "The same with a new mean reversion", built, 10)


def surface(run):
    for name, mins, maxes in (
        ("steps of 30", 1000 + 30 * np.arange(21), 1600 + 30 * np.arange(21)),
        ("steps of 50 and 35", 600 + 50 * np.arange(21), 1600 + 35 * np.arange(21)),
    ):
        whole = typical(lambda x, a=mins, b=maxes: xl.SWING_SURFACE(20 + x, *PAPER[1:], a, b), 0.5)
        cells = [(20, paper(20, low, high), ONE_FACTOR) for low in mins for high in maxes]
        share = whole / once(lambda cells=cells: [xl.SWING_PRICE(*cell) for cell in cells])
        measured = f"{ms(whole)} = {share:.2f} of its cells one by one"
        yield Line(f"A 21 × 21 surface, {name}", measured, "0.25", share <= 0.25)


def kernel(run):
    from swingcore.plan.plan import make_plan
    from swingxl.reading.request import read_request

    induction = make_plan(read_request(*PAPER).problem).induction
    (links,), states = induction.tree.links, induction.chapters.sizes[1:]
    edges = 8 * links.entries[links.blocks]
    weights = [np.count_nonzero(step) for step in np.split(links.weights, edges[1:-1])]
    seconds = typical(lambda _: induction.means())
    rate = float(states @ np.array(weights)[links.served_by]) / seconds / 1e9
    # These variables would hold the BLAS to an older processor's instructions.
    plain = {k: v for k, v in os.environ.items() if not k.startswith("OPENBLAS_")}
    blas = float(
        in_new_process(
            "-c",
            "import numpy, threadpoolctl, timeit\n"
            "a = numpy.random.default_rng(0).random((1000, 1000))\n"
            "with threadpoolctl.threadpool_limits(1):\n"
            "    print(1 / min(timeit.repeat(lambda: a @ a, number=1, repeat=20)))",
            env=plain,
        )
    )
    measured = f"{rate:.1f} G FMA/s = {rate / blas:.0%} of {blas:.1f}, not counting weights of 0"
    yield Line("The backward kernel against one core's BLAS", measured, "30%", rate >= 0.3 * blas)


def start(run):
    codes = (
        "import numba, scipy.special, xlwings",
        f"import swingxl.udfs; swingxl.SWING_PRICE(*{PAPER!r})",
    )
    # An installed wheel has its bytecode, whatever this shell says.
    writing = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    turns = [
        [once(lambda code=code: in_new_process("-c", code, env=writing)) for code in codes]
        for _ in range(6)
    ]
    bare, first = np.median(turns[1:], axis=0)
    measured = f"{ms(first)} = {first / bare:.2f} × the bare imports"
    yield Line("First price in a new process", measured, "2 ×", first <= 2 * bare)


def book(run):
    rng = np.random.default_rng(1)
    rows = [["Days", "Strike", "Daily max", "Total min", "Total max"]]
    rows += [
        [364, rng.uniform(18, 22), 6, *(6 * rng.integers([150, 260], [250, 340]))]
        for _ in range(1000)
    ]
    seconds = []
    for threads in "12":
        with mock.patch.dict(os.environ, SWINGXL_THREADS=threads):
            xl.SWING_BOOK(20, rows[:9], ONE_FACTOR)
            seconds.append(once(lambda: xl.SWING_BOOK(20 + len(seconds) / 100, rows, ONE_FACTOR)))
    gain = seconds[0] / seconds[1]
    measured = f"{ms(seconds[1])} = {gain:.2f} × as fast as on one"
    yield Line("A book of 1,000 contracts on two cores", measured, "1.7 ×", gain >= 1.7)


def ten_years(run):
    long = (20, paper(20, 13020, 18960, 3640), ONE_FACTOR)
    xl.SWING_PRICE(*long)
    peak = peak_megabytes()
    yield in_reprices("A ten-year contract", xl.SWING_PRICE, long, 100)
    yield Line("Its first price's peak memory", f"{peak:.0f} MB", "500 MB", peak < 500)


def memory(run):
    """With a small budget for trees, so that it fills early in the run."""
    code = (
        "import psutil, swingxl\n"
        "for k in range(1000):\n"
        f"    swingxl.SWING_PRICE(*{PAPER!r}, 'Mean reversion', 4 + k / 1000)\n"
        "    if k in (0, 499, 999): print(psutil.Process().memory_info().rss / 2**20)"
    )
    printed = in_new_process("-c", code, env=os.environ | {"SWINGXL_CACHE_MB": "64"})
    first, half, last = map(float, printed.split())
    measured = f"+{half - first:.0f} MB after 500, +{last - first:.0f} MB after 1,000"
    work = "1,000 reprices with changing models, and 64 MB for trees"
    yield Line(work, measured, "flat", last < 1.02 * half)


def contracts(run):
    by_day, gas = (*PAPER, "Bucket", "day"), (GAS, GAS_YEAR, GAS_MODEL)
    yield in_reprices("All 364 deltas of the paper's contract", xl.SWING_DELTAS, by_day, 4)
    whole = (*PAPER, "Valuation date", "2027-01-01", "Monthly min", 60, "Monthly max", 168)
    yield in_reprices("It with monthly limits of 60 and 168", xl.SWING_PRICE, whole, 30)
    uneven = (*gas, "Monthly min", 16_000, "Monthly max", 32_000)
    work = "A gas year with monthly limits that are not whole days, against one without"
    yield in_reprices(work, xl.SWING_PRICE, uneven, 30, gas)
    yield in_reprices("A one-year storage", xl.SWING_PRICE, CASES["cavern"].inputs, 10)


def simulation(run):
    """The paper's comparison: a tree is built once, but each regression starts afresh."""
    from swingcore.trees.cache import clear_trees

    strikes = np.linspace(15.5, 20, 10).tolist()
    for count in (1, 10):
        seconds = {}
        for method in ("matched", "voronoi", "lsm"):
            xl.SWING_PRICE(20, paper(20, 6, 12, 3), ONE_FACTOR, "Method", method)
            clear_trees()
            jobs = [
                (*PAPER, "Strike", strike + count / 100, "Method", method)
                for strike in strikes[-count:]
            ]
            seconds[method] = once(lambda jobs=jobs: [xl.SWING_PRICE(*job) for job in jobs])
        measured = ", ".join(
            f"`{method}` {ms(time)} (1 / {seconds['lsm'] / time:,.0f})"
            for method, time in seconds.items()
            if method != "lsm"
        )
        work = f"{count} contract{'s' * (count > 1)}, trees built, against `lsm`"
        yield Line(work, f"`lsm` {ms(seconds['lsm'])}, {measured}")


BENCHMARKS = {
    job.__name__: job
    for job in (two_factors, surface, kernel, start, book, ten_years, memory, contracts, simulation)
}
