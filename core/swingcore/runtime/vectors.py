"""Eight doubles as one value, for use inside kernels.

numba vectorises simple loops, but will not hold a tile of sums in registers, which the backward
pass needs to run near the speed of a matrix product. LLVM maps these operations to whatever
vector width the processor has. Indices are into flat arrays and are not checked.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from swingcore.arrays import Floats
from swingcore.runtime.compiling import inlined

WIDTH = 8

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_SHORTS = ir.VectorType(ir.IntType(16), WIDTH)
_INDEX = ir.IntType(32)
_WORDS = ir.VectorType(_INDEX, WIDTH)


def padded(count: int) -> int:
    """`count` rounded up to whole vectors."""
    return -(-count // WIDTH) * WIDTH


def aligned_zeros(count: int) -> Floats:
    """Zeros that start on a cache line, so that no vector straddles two."""
    raw = np.zeros(count + WIDTH)
    skip = -raw.ctypes.data % (8 * WIDTH) // 8
    return raw[skip : skip + count]


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__(name="swingcore.vector")


def _model(manager: Any, kind: Any) -> Any:
    return models.PrimitiveModel(manager, kind, _DOUBLES)


register_model(_Vector)(_model)
_vector = _Vector()


def _operation(typer: Callable[..., Any]) -> Callable[..., Any]:
    operation: Callable[..., Any] = intrinsic(typer)
    return operation


def _address(context: Any, builder: Any, signature: Any, args: Any, kind: Any) -> Any:
    array = context.make_array(signature.args[0])(context, builder, args[0])
    return builder.bitcast(builder.gep(array.data, [args[1]]), kind.as_pointer())


def _spread(builder: Any, scalar: Any) -> Any:
    single = builder.insert_element(ir.Constant(_DOUBLES, None), scalar, _INDEX(0))
    return builder.shuffle_vector(single, single, ir.Constant(ir.VectorType(_INDEX, WIDTH), None))


@_operation
def load(_: Any, array: Any, index: Any) -> Any:
    """array[index : index + 8], from doubles or from uint16."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if array.dtype == types.uint16:
            shorts = builder.load(_address(context, builder, signature, args, _SHORTS), align=2)
            return builder.sitofp(builder.zext(shorts, _WORDS), _DOUBLES)
        return builder.load(_address(context, builder, signature, args, _DOUBLES), align=8)

    return _vector(array, types.int64), emit


@_operation
def store(_: Any, array: Any, index: Any, value: Any) -> Any:
    """array[index : index + 8] = value, into doubles or into uint16."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        if array.dtype == types.uint16:
            # Straight to 16 bits, LLVM would convert the eight one at a time.
            shorts = builder.trunc(builder.fptosi(args[2], _WORDS), _SHORTS)
            builder.store(shorts, _address(context, builder, signature, args, _SHORTS), align=2)
        else:
            builder.store(args[2], _address(context, builder, signature, args, _DOUBLES), align=8)

    return types.void(array, types.int64, _vector), emit


@_operation
def splat(_: Any, value: Any) -> Any:
    """One number in every place."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _spread(builder, args[0])

    return _vector(types.float64), emit


@_operation
def splat_at(_: Any, array: Any, index: Any) -> Any:
    """array[index] in every place, without numba's test for a negative index."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        address = _address(context, builder, signature, args, ir.DoubleType())
        return _spread(builder, builder.load(address))

    return _vector(array, types.int64), emit


@_operation
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a × b + c."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(_DOUBLES, [_DOUBLES] * 3)
        name = f"llvm.fmuladd.v{WIDTH}f64"
        return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), args)

    return _vector(_vector, _vector, _vector), emit


@_operation
def lane_sum(_: Any, value: Any) -> Any:
    """The sum of the eight."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        total, half = args[0], WIDTH // 2
        while half:
            order = ir.Constant(_WORDS, [(lane + half) % WIDTH for lane in range(WIDTH)])
            total = builder.fadd(total, builder.shuffle_vector(total, total, order))
            half //= 2
        return builder.extract_element(total, _INDEX(0))

    return types.float64(_vector), emit


@_operation
def lagged(_: Any, before: Any, value: Any) -> Any:
    """The last of `before`, and then the first seven of `value`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.shuffle_vector(
            *args, ir.Constant(_WORDS, [*range(WIDTH - 1, 2 * WIDTH - 1)])
        )

    return _vector(_vector, _vector), emit


@inlined
def between(below: Any, above: Any, share: float) -> Any:
    """`share` of the way from `below` to `above`."""
    return fma(splat(share), fma(splat(-1.0), below, above), below)


def _selection(comparison: str) -> Callable[..., Any]:
    def select(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return builder.select(builder.fcmp_ordered(comparison, *args[:2]), *args[2:])

        return _vector(_vector, _vector, _vector, _vector), emit

    return _operation(select)


where_greater = _selection(">")
where_equal = _selection("==")


@inlined
def larger(a: Any, b: Any) -> Any:
    return where_greater(a, b, a, b)
