"""Optimal quadratic quantizers of N(0, I) in any dimension, by Lloyd's iteration.

Each point moves to the mean of its cell, taken over a Sobol sample. The points of an optimal grid
are spread as N(0, (1 + 2/d) I), so the sample is drawn from that law and reweighted: the outer
cells then get as many draws as the inner ones.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from swingcore.arrays import Floats, Ints
from swingcore.errors import InputError
from swingcore.problem.settings import DEFAULT_SEED, MAX_GRID
from swingcore.runtime.cancelling import checkpoint
from swingcore.runtime.progress import start_task
from swingcore.trees import disk
from swingcore.trees.quantizer import Quantizer, normal_quantizer
from swingcore.trees.voronoi.cells import Cells, cells_of, find_cells

MAX_DIMENSION = 10

# Draws for each point, steps, and how far past its cell's mean a step goes. Overshooting shakes the
# grid out of poor local optima and speeds its slow drift; the last steps settle it.
_STAGES = ((32, 100, 2.1), (128, 40, 1.9), (512, 8, 1.5), (1024, 3, 1.0))
_PIECE = 2**15  # samples searched between checkpoints


def largest_quantizer(dimension: int) -> int:
    """The most points that are computed in this dimension, which takes up to a minute."""
    return {1: MAX_GRID, 2: 5000, 3: 2000, 4: 1000}.get(dimension, 500)


def optimal_quantizer(size: int, dimension: int = 1) -> Quantizer:
    """`size` points for N(0, I), the same on every call. The arrays are shared: do not alter them.

    Points that are near each other come near each other in the order.
    """
    if not 1 <= dimension <= MAX_DIMENSION:
        raise InputError(f"Dimension is {dimension:,}; enter a number from 1 to {MAX_DIMENSION}.")
    most = largest_quantizer(dimension)
    if not 1 <= size <= most:
        raise InputError(
            f"Size is {size:,}; in dimension {dimension} enter a number from 1 to {most:,}."
        )
    if dimension == 1:
        return normal_quantizer(size)
    if size == 1:
        return Quantizer(np.zeros((1, dimension)), np.ones(1), float(dimension))
    return _kept(QuantizerRecipe(size, dimension))


@lru_cache(maxsize=64)
def _kept(recipe: QuantizerRecipe) -> Quantizer:
    return disk.load(recipe) or disk.build(recipe)


def forget_quantizers() -> None:
    _kept.cache_clear()


@dataclass(frozen=True)
class QuantizerRecipe:
    size: int
    dimension: int

    def build(self) -> Quantizer:
        from scipy.spatial import KDTree

        # A small grid can afford more draws than its share.
        counts = [2 ** math.ceil(math.log2(max(self.size, 128) * each)) for each, _, _ in _STAGES]
        work = sum(count * stage[1] for count, stage in zip(counts, _STAGES, strict=True))
        advance = start_task(f"Grid of {self.size:,} points in dimension {self.dimension}", work)
        samples, weights = _wide_sample(counts[-1], self.dimension)
        # A small grid is narrower than the limiting law, and the iteration is slow to mend that.
        points = samples[: self.size] * (1 - 0.6 * self.size ** (-1 / self.dimension))
        found = np.zeros(len(samples), np.int64)
        for count, (_, steps, stride) in zip(counts, _STAGES, strict=True):
            for _ in range(steps):
                _search(cells_of(points), samples[:count], found[:count])
                points += stride * _to_means(
                    points, samples[:count], weights[:count], found[:count]
                )
                advance(count)
        masses = np.bincount(found, weights, self.size) / weights.sum()
        distortion = np.average(((samples - points[found]) ** 2).sum(axis=1), weights=weights)
        order = KDTree(points, leafsize=4).indices
        return Quantizer(points[order], masses[order], float(distortion))


def sobol_normals(least: int, dimension: int, random: np.random.Generator) -> Floats:
    """Evenly spread draws of N(0, I): `least` of them, rounded up to a power of two."""
    from scipy.special import ndtri
    from scipy.stats.qmc import Sobol

    uniform = Sobol(dimension, seed=random).random_base2(math.ceil(math.log2(least)))
    # Sobol points are multiples of 2⁻³⁰, which may be 0.
    return np.asarray(ndtri(uniform + 2.0**-31))


def _wide_sample(count: int, dimension: int) -> tuple[Floats, Floats]:
    """Draws (count, dimension), and the weights that make them a sample of N(0, I)."""
    variance, random = 1 + 2 / dimension, np.random.default_rng(DEFAULT_SEED)
    samples = math.sqrt(variance) * sobol_normals(count, dimension, random)
    return samples, np.exp((1 / variance - 1) / 2 * (samples**2).sum(axis=1))


def _search(cells: Cells, samples: Floats, found: Ints) -> None:
    for first in range(0, len(samples), _PIECE):
        checkpoint()
        find_cells(cells, samples[first : first + _PIECE], found[first : first + _PIECE])


def _to_means(points: Floats, samples: Floats, weights: Floats, found: Ints) -> Floats:
    """From each point to the mean of its cell. A point whose cell is empty heads for the centre."""
    masses = np.bincount(found, weights, len(points))[:, None]
    sums = np.stack([np.bincount(found, weights * axis, len(points)) for axis in samples.T], axis=1)
    return np.asarray(np.divide(sums, masses, out=0.9 * points, where=masses > 0) - points)
