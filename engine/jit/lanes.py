"""Short vectors for kernels that follow many sources at once, one source in each lane.

A *table* is a C-ordered array with one row of lanes per node, made by `new_table`. In a kernel,
`load(table, node)` gives a `Lanes` value, which lives in vector registers. `+ - * /`, `lesser` and
`greater` work lane by lane, and a scalar operand stands for all lanes. A *mask* is an integer in
which bit k stands for lane k.

    shorter = lanes_below(here + length, load(distances, head))
    store(distances, head, where(shorter, here + length, load(distances, head)))

Lanes hold floats or unsigned integers. Integer sums and differences saturate instead of wrapping.
Nothing is reordered or fused, so every processor gives the same bits. All of it is plain LLVM
vector code, which becomes AVX2, AVX-512 or NEON. Nothing checks an index.
"""

import operator
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import DTypeLike, NDArray

from chromabet.engine.jit.compiling import inlined

LANES = 16
"""The width of a row, unless `new_table` and `load` are given another power of two, from 8 to 64."""

CACHE_LINE = 64

_BIT, _INT32 = ir.IntType(1), ir.IntType(32)
_Build = Callable[[ir.IRBuilder, ir.Value, ir.Value], ir.Value]


class Lanes(types.Type):
    """Numba's type for `width` numbers of one `dtype`."""

    def __init__(self, dtype: types.Number, width: int = LANES) -> None:
        self.dtype, self.width = dtype, width
        super().__init__(f"Lanes({dtype}, {width})")

    @property
    def mask(self) -> types.Integer:
        return types.Integer.from_bitwidth(self.width, signed=False)


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        element = manager.lookup(lanes.dtype).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.width))


# Memory


def wide_lanes(dtype: DTypeLike) -> int:
    """LANES, or as many more as it takes to fill a cache line."""
    return max(LANES, CACHE_LINE // np.dtype(dtype).itemsize)


def new_table(rows: int, dtype: DTypeLike, width: int = LANES) -> NDArray[Any]:
    """A table of zeros that starts on a cache line. Call it from Python."""
    size = rows * width * np.dtype(dtype).itemsize
    raw = np.zeros(size + CACHE_LINE, np.uint8)
    start = -raw.ctypes.data % CACHE_LINE
    return raw[start : start + size].view(dtype).reshape(rows, width)


@intrinsic(prefer_literal=True)
def load(_: Any, table: Any, row: Any, width: Any = None) -> Any:
    """`load(table, row)` is `table[row]`. A table of another width than LANES needs it as a constant."""
    lanes = Lanes(table.dtype, getattr(width, "literal_value", LANES))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, values, lanes), align=1)

    return lanes(table, row, width or types.none), generate


@intrinsic
def load_wide(_: Any, table: Any, row: Any) -> Any:
    """`load` for a table of the width that `wide_lanes` gives."""
    lanes = Lanes(table.dtype, wide_lanes(table.dtype.name))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.load(_row_pointer(context, builder, signature, values, lanes), align=1)

    return lanes(table, row), generate


@intrinsic
def store(_: Any, table: Any, row: Any, value: Any) -> Any:
    """`store(table, row, value)` is `table[row] = value`. A scalar fills a row of LANES."""
    lanes = Lanes(table.dtype, getattr(value, "width", LANES))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        vector = _spread(context, builder, values[2], value, lanes)
        builder.store(vector, _row_pointer(context, builder, signature, values, lanes), align=1)

    return types.void(table, row, value), generate


@intrinsic
def prefetch(_: Any, array: Any, index: Any) -> Any:
    """`prefetch(array, index)` starts to fetch `array.flat[index]`. An index past the end is harmless."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> None:
        start = context.make_array(array)(context, builder, values[0]).data
        item = builder.gep(start, [context.cast(builder, values[1], index, types.int64)])
        read, keep_near, data = _INT32(0), _INT32(3), _INT32(1)
        address = builder.bitcast(item, cgutils.voidptr_t)
        _call(builder, "llvm.prefetch.p0", ir.VoidType(), address, read, keep_near, data)

    return types.void(array, index), generate


@inlined
def prefetch_row(table: NDArray[Any], row: int) -> None:
    """Start to fetch a row of 8-byte lanes, which takes two cache lines."""
    prefetch(table, np.int64(row) * LANES)
    prefetch(table, np.int64(row) * LANES + LANES // 2)


def _row_pointer(context: Any, builder: Any, signature: Any, values: Any, lanes: Lanes) -> ir.Value:
    table, row = signature.args[:2]
    start = context.make_array(table)(context, builder, values[0]).data
    rows = builder.bitcast(start, context.get_value_type(lanes).as_pointer())
    return builder.gep(rows, [context.cast(builder, values[1], row, types.int64)])


# Pieces of LLVM code


def _call(builder: ir.IRBuilder, name: str, result: ir.Type, *arguments: ir.Value) -> ir.Value:
    signature = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, signature, name), arguments)


def _shuffle(builder: ir.IRBuilder, vector: ir.Value, lanes: Iterable[int]) -> ir.Value:
    order = list(lanes)
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INT32, len(order))(order))


def _spread(context: Any, builder: ir.IRBuilder, value: ir.Value, kind: Any, lanes: Lanes) -> ir.Value:
    """`value` as a vector of type `lanes`."""
    if kind == lanes:
        return value
    if isinstance(kind, Lanes):
        raise TypeError(f"{kind} does not fit {lanes}: convert it first")
    scalar = context.cast(builder, value, kind, lanes.dtype)
    first = builder.insert_element(context.get_value_type(lanes)(None), scalar, _INT32(0))
    return _shuffle(builder, first, [0] * lanes.width)


def _holds_integers(vector: ir.Value) -> bool:
    return isinstance(vector.type.element, ir.IntType)


def _saturating(builder: ir.IRBuilder, name: str, x: ir.Value, y: ir.Value) -> ir.Value:
    return _call(builder, f"llvm.{name}.sat.v{x.type.count}{x.type.element}", x.type, x, y)


def _add(builder: ir.IRBuilder, x: ir.Value, y: ir.Value) -> ir.Value:
    return _saturating(builder, "uadd", x, y) if _holds_integers(x) else builder.fadd(x, y)


def _subtract(builder: ir.IRBuilder, x: ir.Value, y: ir.Value) -> ir.Value:
    return _saturating(builder, "usub", x, y) if _holds_integers(x) else builder.fsub(x, y)


def _compare(builder: ir.IRBuilder, relation: str, x: ir.Value, y: ir.Value) -> ir.Value:
    return (builder.icmp_unsigned if _holds_integers(x) else builder.fcmp_ordered)(relation, x, y)


def _lesser(builder: ir.IRBuilder, x: ir.Value, y: ir.Value) -> ir.Value:
    return builder.select(_compare(builder, "<", x, y), x, y)


def _greater(builder: ir.IRBuilder, x: ir.Value, y: ir.Value) -> ir.Value:
    return builder.select(_compare(builder, ">", x, y), x, y)


def _mask_of(relation: str) -> _Build:
    return lambda builder, x, y: builder.bitcast(_compare(builder, relation, x, y), ir.IntType(x.type.count))


def _any_below(builder: ir.IRBuilder, x: ir.Value, y: ir.Value) -> ir.Value:
    # Testing a whole register for zero is quicker than gathering a mask, which AVX2 and NEON do slowly.
    if _holds_integers(x):
        bits = builder.bitcast(_subtract(builder, y, x), ir.IntType(x.type.count * x.type.element.width))
    else:
        bits = _mask_of("<")(builder, x, y)
    return builder.icmp_unsigned("!=", bits, bits.type(0))


# Lane by lane


def _lanewise(function: Any, build: _Build, result: Callable[[Lanes], Any] = lambda lanes: lanes) -> Any:
    """Teach numba `function(x, y)` for two Lanes, or for Lanes and a scalar."""

    def lanes_among(*kinds: Any) -> Any:
        return next((kind for kind in kinds if isinstance(kind, Lanes)), None)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lanes = lanes_among(*signature.args)
        x, y = (_spread(context, builder, *pair, lanes) for pair in zip(values, signature.args, strict=True))
        return build(builder, x, y)

    type_callable(function)(lambda _: lambda x, y: (lanes := lanes_among(x, y)) and result(lanes))
    for operands in (Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes):
        lower_builtin(function, *operands)(generate)


def lesser(x: Any, y: Any) -> Any:
    """The smaller number in each lane."""


def greater(x: Any, y: Any) -> Any:
    """The larger number in each lane."""


def lanes_below(x: Any, y: Any) -> Any:
    """The mask of the lanes in which x < y."""


def lanes_equal(x: Any, y: Any) -> Any:
    """The mask of the lanes in which x == y."""


def any_below(x: Any, y: Any) -> Any:
    """Whether x < y in some lane."""


_lanewise(operator.add, _add)
_lanewise(operator.sub, _subtract)
_lanewise(operator.mul, ir.IRBuilder.fmul)
_lanewise(operator.truediv, ir.IRBuilder.fdiv)
_lanewise(lesser, _lesser)
_lanewise(greater, _greater)
_lanewise(lanes_below, _mask_of("<"), lambda lanes: lanes.mask)
_lanewise(lanes_equal, _mask_of("=="), lambda lanes: lanes.mask)
_lanewise(any_below, _any_below, lambda lanes: types.boolean)


@intrinsic
def where(_: Any, mask: Any, x: Any, y: Any) -> Any:
    """`where(mask, x, y)` takes x in the lanes of the mask, and y in the others.

    In a loop over arcs, change some lanes of a row of floats by adding `where(mask, x, 0)` to it. Storing
    `where(mask, x, row)` compiles to a masked store, which is slow on AMD's processors without AVX-512.
    """
    lanes = x if isinstance(x, Lanes) else y

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = context.cast(builder, values[0], mask, lanes.mask)
        return builder.select(
            builder.bitcast(bits, ir.VectorType(_BIT, lanes.width)),
            _spread(context, builder, values[1], x, lanes),
            _spread(context, builder, values[2], y, lanes),
        )

    return lanes(mask, x, y), generate


@intrinsic
def convert(_: Any, x: Any, dtype: Any) -> Any:
    """`convert(x, np.uint16)` changes the type of each lane. Floats round toward zero, and must fit."""
    old, new = x.dtype, dtype.dtype
    lanes = Lanes(new, x.width)

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        vector, result = values[0], context.get_value_type(lanes)
        widens = new.bitwidth > old.bitwidth
        if old == new:
            return vector
        if isinstance(old, types.Integer):
            resize = builder.zext if widens else builder.trunc
            return (resize if isinstance(new, types.Integer) else builder.uitofp)(vector, result)
        if isinstance(new, types.Float):
            return (builder.fpext if widens else builder.fptrunc)(vector, result)
        if new.bitwidth < 32:  # AVX2 converts floats only to signed 32-bit integers
            return builder.trunc(builder.fptosi(vector, ir.VectorType(_INT32, x.width)), result)
        return builder.fptoui(vector, result)

    return lanes(x, dtype), generate


# Across the lanes


def _folded(build: _Build) -> Any:
    @intrinsic
    def fold(_: Any, x: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            vector = values[0]
            while half := vector.type.count // 2:
                low, high = range(half), range(half, 2 * half)
                vector = build(builder, _shuffle(builder, vector, low), _shuffle(builder, vector, high))
            return builder.extract_element(vector, _INT32(0))

        return x.dtype(x), generate

    return fold


least = _folded(_lesser)
"""`least(x)` is the smallest lane."""
greatest = _folded(_greater)
"""`greatest(x)` is the largest lane."""
total = _folded(_add)
"""`total(x)` is the sum of the lanes."""


@intrinsic
def lowest_bit(_: Any, mask: Any) -> Any:
    """`lowest_bit(mask)` is the first lane of a mask that is not zero."""

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.cttz(values[0], _BIT(1))

    return mask(mask), generate


@intrinsic
def count_bits(_: Any, mask: Any) -> Any:
    """`count_bits(mask)` is the number of lanes in a mask."""
    return mask(mask), lambda context, builder, signature, values: builder.ctpop(values[0])
