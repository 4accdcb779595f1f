"""Eight `matched` rows at once, from those of an earlier day that had the same grids.

The two days differ only a little in their means and noise. Multiplying the earlier weights by a
quadratic then meets the new moments exactly, and needs no exponentials.
"""

from __future__ import annotations

from swingcore.arrays import Floats
from swingcore.runtime.compiling import inlined, kernel
from swingcore.runtime.vectors import WIDTH, fma, larger, load, splat, store, where_greater

_MOST_CHANGE = 0.5  # of any weight; past it the row would no longer be shaped as a normal law
WORK = 6 * WIDTH  # numbers that `carry_rows` needs


@kernel
def carry_rows(nodes: Floats, earlier: Floats, deviation: float, work: Floats, out: Floats) -> None:
    """Fill `out` from `earlier`, both flat [node, row].

    `work` starts with the eight means. They are replaced by 1 for each row that could be carried,
    and by 0 for each that has to be worked out afresh.
    """
    zero, one, scale = splat(0.0), splat(1.0), splat(1 / deviation)
    shift = fma(load(work, 0), splat(-1 / deviation), zero)
    total = first = second = third = fourth = zero
    for j in range(len(nodes)):
        weight, z = load(earlier, j * WIDTH), fma(splat(nodes[j]), scale, shift)
        square = fma(z, z, zero)
        total, first = fma(weight, one, total), fma(weight, z, first)
        weight = fma(weight, square, zero)
        second, third = fma(weight, one, second), fma(weight, z, third)
        fourth = fma(weight, square, fourth)
    store(work, WIDTH, total)
    store(work, 2 * WIDTH, first)
    store(work, 3 * WIDTH, second)
    store(work, 4 * WIDTH, third)
    store(work, 5 * WIDTH, fourth)
    for row in range(WIDTH):
        _solve(work, row)
    constant, linear = load(work, WIDTH), load(work, 2 * WIDTH)
    quadratic, worst = load(work, 3 * WIDTH), zero
    for j in range(len(nodes)):
        weight, z = load(earlier, j * WIDTH), fma(splat(nodes[j]), scale, shift)
        change = fma(fma(quadratic, z, linear), z, constant)
        store(out, j * WIDTH, fma(weight, change, weight))
        square = where_greater(weight, zero, fma(change, change, zero), zero)
        worst = larger(square, worst)
    store(work, 0, where_greater(worst, splat(_MOST_CHANGE**2), zero, load(work, 0)))


@inlined
def _solve(work: Floats, at: int) -> None:
    """Turn a row's five sums into whether it has a quadratic, and that one's three coefficients."""
    inverse = 1 / work[at + WIDTH]
    m1, m2 = work[at + 2 * WIDTH] * inverse, work[at + 3 * WIDTH] * inverse
    m3, m4 = work[at + 4 * WIDTH] * inverse, work[at + 5 * WIDTH] * inverse
    h11, h12, h22 = m2 - m1 * m1, m3 - m1 * m2, m4 - m2 * m2
    determinant = h11 * h22 - h12 * h12
    if determinant > 1e-4:  # a row on two nodes or none has 0, or no number
        linear = (h12 * (m2 - 1) - h22 * m1) / determinant * inverse
        square = (h12 * m1 - h11 * (m2 - 1)) / determinant * inverse
        work[at], work[at + WIDTH] = 1.0, inverse - 1 - linear * m1 - square * m2
        work[at + 2 * WIDTH], work[at + 3 * WIDTH] = linear, square
    else:
        work[at] = work[at + WIDTH] = work[at + 2 * WIDTH] = work[at + 3 * WIDTH] = 0.0
