"""Sixteen integers that a kernel handles as one value.

They are LLVM's own vectors, which it turns into whatever the processor has. Arithmetic wraps round,
a comparison gives sixteen truth values, and a plain integer on the right stands for sixteen copies.
The functions here exist only inside kernels, and check no bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 16
Lanes = Any
"""The annotation for such a value."""
_Typed = tuple[Any, Callable[..., Any]]
"""What Numba wants of a built-in function: its signature, and what writes its instructions."""
_built_in: Callable[[Callable[..., _Typed]], Callable[..., Any]] = intrinsic
"""Makes one of those. Its callers leave out the first argument."""


def padded(count: int) -> int:
    """The least multiple of the number of lanes that holds this many."""
    return -(-count // LANES) * LANES


class _Lanes(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(f"Lanes({dtype})")

    @property
    def vector(self) -> Any:
        return ir.VectorType(ir.IntType(getattr(self.dtype, "bitwidth", 1)), LANES)


@register_model(_Lanes)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _Lanes) -> None:
        super().__init__(manager, kind, kind.vector)


_TRUTHS = _Lanes(types.boolean)


def _as(context: Any, builder: Any, value: Any, kind: Any, wanted: _Lanes) -> Any:
    """Lanes of the wanted kind, from other lanes or from one integer."""
    if not isinstance(kind, _Lanes):
        one, first = context.cast(builder, value, kind, wanted.dtype), ir.IntType(32)
        empty = wanted.vector(ir.Undefined)
        filled = builder.insert_element(empty, one, first(0))
        return builder.shuffle_vector(filled, empty, ir.VectorType(first, LANES)(None))
    if kind.vector.element.width > wanted.vector.element.width:
        return builder.trunc(value, wanted.vector)
    widen = builder.sext if getattr(kind.dtype, "signed", False) else builder.zext
    return widen(value, wanted.vector)


def _call(builder: Any, name: str, result: Any, *values: Any) -> Any:
    kind = ir.FunctionType(result, [value.type for value in values])
    full = f"llvm.{name}.v{LANES}i{values[0].type.element.width}"
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, full), values)


def _define(function: Any, instruction: str) -> None:
    """Gives lanes an operator. The instruction is a method of LLVM's builder, or a comparison."""
    is_comparison = not instruction[0].isalpha()

    def typer(left: Any, right: Any) -> Any:
        if isinstance(left, _Lanes) and isinstance(right, _Lanes | types.Integer):
            return _TRUTHS if is_comparison else left
        return None

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        kind = signature.args[0]
        right = _as(context, builder, values[1], signature.args[1], kind)
        if not is_comparison:
            return getattr(builder, instruction)(values[0], right)
        compare = builder.icmp_signed if kind.dtype.signed else builder.icmp_unsigned
        return compare(instruction, values[0], right)

    type_callable(function)(lambda _: typer)
    for other in (_Lanes, types.Integer):
        lower_builtin(function, _Lanes, other)(write)


for _name in ("and_", "or_", "xor", "add", "sub", "mul"):
    _define(getattr(operator, _name), _name)
_RENAMED = {"lshift": "shl", "rshift": "lshr", "eq": "==", "ne": "!=", "lt": "<", "gt": ">"}
for _name, _instruction in _RENAMED.items():
    _define(getattr(operator, _name), _instruction)


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    index = context.cast(builder, values[1], signature.args[1], types.intp)
    vector = _Lanes(signature.args[0].dtype).vector
    return builder.bitcast(builder.gep(data, [index]), vector.as_pointer())


@_built_in
def load(_: Any, array: Any, start: Any) -> _Typed:
    """Sixteen entries of a contiguous array, from this one on."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_address(context, builder, signature, values), align=1)

    return _Lanes(array.dtype)(array, start), write


@_built_in
def store(_: Any, array: Any, start: Any, lanes: Any) -> _Typed:
    """Writes them."""

    def write(context: Any, builder: Any, signature: Any, values: Any) -> None:
        value = _as(context, builder, values[2], lanes, _Lanes(array.dtype))
        builder.store(value, _address(context, builder, signature, values), align=1)

    return types.void(array, start, lanes), write


@_built_in
def lanes_of(_: Any, value: Any, dtype: Any) -> _Typed:
    """Lanes of a NumPy integer type, from other lanes or from one integer."""
    wanted = _Lanes(dtype.dtype)

    def write(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return _as(context, builder, values[0], value, wanted)

    return wanted(value, dtype), write


@_built_in
def where(_: Any, truths: Any, chosen: Any, other: Any) -> _Typed:
    """``chosen`` in the true lanes, and ``other`` in the rest. One may be a plain integer."""
    wanted = chosen if isinstance(chosen, _Lanes) else other

    def write(context: Any, builder: Any, _: Any, values: Any) -> Any:
        first = _as(context, builder, values[1], chosen, wanted)
        return builder.select(values[0], first, _as(context, builder, values[2], other, wanted))

    return wanted(truths, chosen, other), write


@_built_in
def bits_of(_: Any, truths: Any) -> _Typed:
    """The true lanes, as the bits of a word."""

    def write(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(LANES)), ir.IntType(64))

    return types.uint64(truths), write


@_built_in
def truths_of(_: Any, word: Any) -> _Typed:
    """The lowest bits of a 64-bit word, as true lanes."""

    def write(_: Any, builder: Any, __: Any, values: Any) -> Any:
        return builder.bitcast(builder.trunc(values[0], ir.IntType(LANES)), _TRUTHS.vector)

    return _TRUTHS(word), write


@_built_in
def capped_sum(_: Any, first: Any, second: Any) -> _Typed:
    """The sum of signed lanes, which stops at the ends of their range."""
    return first(first, second), lambda _, b, __, v: _call(b, "sadd.sat", first.vector, *v)


@_built_in
def popcounts(_: Any, lanes: Any) -> _Typed:
    """The number of ones in each lane."""
    return lanes(lanes), lambda _, b, __, v: _call(b, "ctpop", lanes.vector, *v)


@_built_in
def xor_of(_: Any, lanes: Any) -> _Typed:
    """The exclusive or of all the lanes."""
    element = lanes.vector.element
    return lanes.dtype(lanes), lambda _, b, __, v: _call(b, "vector.reduce.xor", element, *v)


@_built_in
def sum_of(_: Any, lanes: Any) -> _Typed:
    """The sum of all the lanes."""
    element = lanes.vector.element
    return lanes.dtype(lanes), lambda _, b, __, v: _call(b, "vector.reduce.add", element, *v)
