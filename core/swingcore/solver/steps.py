"""What the kernels of both passes are told of a chapter, and of one of its steps."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from swingcore.arrays import Floats, Ints
from swingcore.runtime.compiling import inlined
from swingcore.trees.links import SPARE_STATES, scratch

Choices = NDArray[np.uint16]  # the number of the best move, flat [step, state, node]
NO_CHOICES: Choices = np.zeros(0, np.uint16)


class Steps(NamedTuple):
    """The fields are as in `Induction`."""

    first: int  # the chapter's first step
    dates: Ints
    sizes: Ints  # the tree's nodes on each date
    gains: Floats
    tie: float


class Day(NamedTuple):
    """One step. `sides` holds its gains on the way back, and its changes on the way forward."""

    sides: Floats  # flat, from the first node of a rise
    falls: int  # how much further on those of a fall are
    nodes: int
    stride: int
    tie: float


@inlined
def workspace(cone: Ints, stride: int) -> Floats:
    """Zeros for the widest boundary of a cone, flat."""
    space = scratch(((cone[:, 1] - cone[:, 0]).max() + SPARE_STATES) * stride)
    space[:] = 0.0
    return space


@inlined
def listed_range(low: int, high: int, states: int) -> tuple[int, int]:
    """The states of one copy whose moves serve states `low` to `high` − 1 of all the copies."""
    copy = low // states
    return (
        (low - copy * states, high - copy * states) if high <= (copy + 1) * states else (0, states)
    )
