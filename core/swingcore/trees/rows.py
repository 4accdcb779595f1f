"""One `matched` row: weights on a grid that have a given mean and variance exactly.

The nodes within a window of the mean are weighted by cell width × exp(λ₁z + λ₂z²), with z the
distance from the mean in deviations. λ minimises the convex log Σ width × exp(λ₁z + λ₂(z² − 1)),
whose gradient is the error in the two moments.
"""

from __future__ import annotations

import math

import numpy as np

from swingcore.arrays import Floats
from swingcore.runtime.compiling import inlined, kernel
from swingcore.trees.grids import USUAL_REACH

WINDOW = 5.0  # deviations either side of the mean, at most
_TINY = 1e-14  # smaller weights are dropped, before their products turn denormal


@inlined
def _half_window(deviation: float, reach: float) -> float:
    """How far a row reaches either side of its mean, with both in deviations of the state.

    Cutting its tails off costs little where one step is a small part of the state's variance,
    unless the grid reaches far: the spot is then wide, and has its mean in those tails.
    """
    return min(3.6 + 2.5 * deviation + max(reach - USUAL_REACH, 0.0), WINDOW) * deviation


@inlined
def row_window(grid: Floats, mean: float, deviation: float, near: int) -> tuple[int, int, int]:
    """A row's first node, the first at or above its mean, and the one after its last.

    It has at least two a side where they exist. The search starts at node `near`.
    """
    above, half = near, _half_window(deviation, grid[-1])
    while above > 0 and grid[above - 1] >= mean:
        above -= 1
    while above < len(grid) and grid[above] < mean:
        above += 1
    first, stop = max(above - 2, 0), min(above + 2, len(grid))
    while first > 0 and grid[first - 1] >= mean - half:
        first -= 1
    while stop < len(grid) and grid[stop] < mean + half:
        stop += 1
    return first, above, stop


@kernel
def cell_widths(grid: Floats) -> Floats:
    """The slope of place in rank: the weights of the trapezoid rule on a smoothly bent grid."""
    widths = np.ones(len(grid))
    if len(grid) > 1:
        for node in range(1, len(grid) - 1):
            widths[node] = (grid[node + 1] - grid[node - 1]) / 2
        widths[0], widths[-1] = grid[1] - grid[0], grid[-1] - grid[-2]
    for node in range(2, len(grid) - 2):
        widths[node] += (widths[node] - (grid[node + 2] - grid[node - 2]) / 4) / 3
    return widths


@kernel
def matched_row(nodes: Floats, widths: Floats, mean: float, deviation: float, out: Floats) -> bool:
    """Fill out[:len(nodes)] for the nodes of a window. Returns whether the variance was met.

    Where no positive weights have that variance, the row keeps the mean and comes as near as it
    can: on the two nodes around the mean, or on the window's two ends.
    """
    size = len(nodes)
    right = 1
    while right < size - 1 and nodes[right] < mean:
        right += 1
    variance = deviation * deviation
    if (mean - nodes[right - 1]) * (nodes[right] - mean) >= variance * (1 - 1e-9):
        _two_nodes(nodes, right - 1, right, mean, out)
    elif (mean - nodes[0]) * (nodes[-1] - mean) <= variance * (1 + 1e-9):
        _two_nodes(nodes, 0, size - 1, mean, out)
    elif _tilt(nodes, widths, mean, deviation, out):
        return True
    else:
        return _three_nodes(nodes, right, mean, variance, out)
    return False


@inlined
def _two_nodes(nodes: Floats, left: int, right: int, mean: float, out: Floats) -> None:
    out[: len(nodes)] = 0.0
    share = min(max((mean - nodes[left]) / (nodes[right] - nodes[left]), 0.0), 1.0)
    out[left], out[right] = 1 - share, share


@inlined
def _three_nodes(nodes: Floats, right: int, mean: float, variance: float, out: Floats) -> bool:
    """Both moments on the nodes around the mean and one neighbour, if no weight is negative."""
    for first in (right - 2, right - 1):
        if first >= 0 and first + 3 <= len(nodes):
            out[: len(nodes)] = 0.0
            for i in range(3):
                a, b = nodes[first + (i + 1) % 3], nodes[first + (i + 2) % 3]
                x = nodes[first + i]
                out[first + i] = (variance + (mean - a) * (mean - b)) / ((x - a) * (x - b))
            if out[first : first + 3].min() >= 0:
                return True
    _two_nodes(nodes, right - 1, right, mean, out)
    return False


@inlined
def _tilt(nodes: Floats, widths: Floats, mean: float, deviation: float, out: Floats) -> bool:
    """Newton's method for λ, halving any step that fails to lower the objective."""
    size, scale = len(nodes), 1 / deviation
    # On a grid coarser than the noise, a Gaussian start would put all the weight on one node.
    gap = (nodes[-1] - nodes[0]) / (size - 1) * scale
    linear, square = 0.0, -0.5 if gap < 2 else -math.log(2 * gap * gap) / (gap * gap)
    step_linear = step_square = 0.0
    best = np.inf
    for _ in range(80):
        total = m1 = m2 = m3 = m4 = 0.0
        for j in range(size):
            z = (nodes[j] - mean) * scale
            weight = widths[j] * math.exp(linear * z + square * (z * z - 1))
            out[j] = weight
            total += weight
            m1 += weight * z
            m2 += weight * z * z
            m3 += weight * z * z * z
            m4 += weight * z * z * z * z
        if not 0 < total <= best * (1 + 1e-12):
            step_linear, step_square = step_linear / 2, step_square / 2
            linear, square = linear - step_linear, square - step_square
            continue
        best = total
        inverse = 1 / total
        m1, m2, m3, m4 = m1 * inverse, m2 * inverse, m3 * inverse, m4 * inverse
        h11, h12, h22 = m2 - m1 * m1, m3 - m1 * m2, m4 - m2 * m2
        determinant = h11 * h22 - h12 * h12
        if not determinant > 1e-14 * h11 * h22:
            return False
        step_linear = (h12 * (m2 - 1) - h22 * m1) / determinant
        step_square = (h12 * m1 - h11 * (m2 - 1)) / determinant
        reach = max(mean - nodes[0], nodes[-1] - mean) * scale
        change = abs(step_linear) * reach + abs(step_square) * (reach * reach + m2)
        if change < 0.2:
            # The step applied to first order meets both moments exactly and stays positive.
            for j in range(size):
                z = (nodes[j] - mean) * scale
                weight = (
                    out[j] * inverse * (1 + step_linear * (z - m1) + step_square * (z * z - m2))
                )
                out[j] = weight if weight > _TINY else 0.0
            return True
        damping = min(1.0, 20 / change)
        step_linear, step_square = step_linear * damping, step_square * damping
        linear, square = linear + step_linear, square + step_square
    return False
