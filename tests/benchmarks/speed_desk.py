"""Benchmarks of desk-size work, and against the two peers. Each takes the `Run`."""

import os
from functools import partial
from pathlib import Path
from unittest import mock

from desk_work import EVERY_LIMIT, HARD, WORK, uneven_agreement
from timing import Line, in_new_process, moved, ms, once, peak_megabytes, side_by_side, typical

import swingxl as xl
from support.reference import CASES

ROOT = Path(__file__).resolve().parents[2]
PAPER = CASES["paper"].inputs


def against_q(run, work, seconds, divisor):
    ratio = run.q / seconds
    return Line(work, f"{ms(seconds)} = Q / {ratio:,.0f}", f"Q / {divisor:,}", ratio >= divisor)


def paper(run):
    from trinomial import trinomial_price

    p, reprice, built = side_by_side(
        lambda x: trinomial_price(reversion=4 + x),
        lambda x: xl.SWING_PRICE(*PAPER, "Strike", 20 + x),
        lambda x: xl.SWING_PRICE(*PAPER, "Mean reversion", 4 + x),
        seconds=3,
    )
    yield Line("P: the trinomial tree, built and priced", f"{ms(p)}, for {trinomial_price():.2f}")
    for work, seconds, divisor, of_q in (
        ("Reprice the paper's contract", reprice, 5, 2000),
        ("The same with a new mean reversion", built, 1.5, 200),
    ):
        measured = f"{ms(seconds)} = P / {p / seconds:.2f} = Q / {run.q / seconds:,.0f}"
        met = p / seconds >= divisor and run.q / seconds >= of_q
        yield Line(work, measured, f"P / {divisor} and Q / {of_q:,}", met)


def _on_a_new_curve(function, inputs, change):
    curve, *terms = inputs
    return getattr(xl, function)(moved(curve, change), *terms)


def _desk(work, run):
    seconds = typical(partial(_on_a_new_curve, work.function, work.inputs))
    measured = f"{ms(seconds)} = {seconds / run.q:.2g} Q"
    yield Line(work.title, measured, f"{work.target} Q", seconds <= work.target * run.q)


def two_cores(run):
    def on(threads, change):
        with mock.patch.dict(os.environ, SWINGXL_THREADS=threads):
            return _on_a_new_curve("SWING_PRICE", HARD, change)

    one, two = side_by_side(partial(on, "1"), partial(on, "2"), seconds=4)
    # Each in a process of its own, which has nothing to remember.
    code = f"import swingxl; print(swingxl.SWING_PRICE(*{HARD!r}).hex())"
    prices = {in_new_process("-c", code, env=os.environ | {"SWINGXL_THREADS": n}) for n in "12"}
    digits = "the same" if len(prices) == 1 else "OTHER"
    measured = f"{ms(two)} = {one / two:.2f} × as fast as on one, with {digits} digits"
    met = one / two >= 1.6 and len(prices) == 1
    yield Line("Monthly limits and two factors, on two cores", measured, "1.6 ×", met)


def every_limit(run):
    xl.SWING_PRICE(*PAPER)
    seconds = once(lambda: xl.SWING_PRICE(*EVERY_LIMIT))
    work = "Five years with yearly, monthly and total limits"
    yield Line(work, f"{ms(seconds)} = {seconds / run.q:.2g} Q", "2 GB", peak_megabytes() < 2000)


def twenty_years(run):
    xl.SWING_PRICE(*uneven_agreement(2))
    ten, twenty = (once(partial(xl.SWING_PRICE, *uneven_agreement(n))) for n in (10, 20))
    measured = f"{ms(twenty)} = {twenty / run.q:.2g} Q = {twenty / ten:.1f} × ten years"
    work = "Twenty years with both banks, on volumes that share no step"
    yield Line(work, measured, "2 GB", peak_megabytes() < 2000)


def strategies(run):
    curve, contract, model = WORK["monthly"].inputs
    contract = {label: x for label, x in contract.items() if not label.startswith("Monthly")}
    xl.SWING_STRATEGIES(curve, contract, model, "Paths", 128, "Rebalance", "month")
    rows = []
    seconds = once(lambda: rows.extend(xl.SWING_STRATEGIES(curve, contract, model)[1:]))
    flexible = {"Daily min": 0, "Daily max": contract["Daily max"] - contract["Daily min"]}
    at_the_money = contract | flexible | {"Strike": curve, "Total min": None, "Total max": None}
    error = max(row[2] for row in rows) / xl.SWING_PRICE(curve, at_the_money, model)
    measured = (
        f"{ms(seconds)} = {seconds / run.q:.2g} Q, with standard errors to {error:.2%} of scale"
    )
    met = seconds <= run.q and error < 0.003
    yield Line("The strategies on a gas year", measured, "Q and 0.3%", met)


def workbook(run):
    def seconds(checkout, *flags):
        script, book = Path(__file__).with_name("workbook_time.py"), "workbooks/pricer.xlsx"
        return float(in_new_process(script, checkout, checkout / book, *flags))

    work = "The pricer workbook after a change of strike, with monthly limits and two factors"
    now = seconds(ROOT)
    if run.release is None:
        yield Line(work, f"{ms(now)} = {now / run.q:.2g} Q", "needs `--release`")
        return
    then = seconds(run.release, "--light")
    measured = f"{ms(now)} = {then / now:.1f} × as fast as the {ms(then)} of 1.0.0"
    yield Line(work, measured, "5 ×", then >= 5 * now)


BENCHMARKS = {
    "paper": paper,
    **{name: partial(_desk, work) for name, work in WORK.items()},
    **{job.__name__: job for job in (two_cores, every_limit, twenty_years, strategies, workbook)},
}
