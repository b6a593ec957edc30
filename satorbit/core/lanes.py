"""Vector instructions for kernels, without leaving it to the compiler whether it finds them.

Indexing an array's last axis with `lanes_at(start)` reads or writes LANES neighbouring numbers at once, and
arithmetic on them is LLVM's vector arithmetic. So a kernel keeps the look of the scalar formula:

    for start in range(0, n, LANES):
        i = lanes_at(start)
        distance[i] = sqrt(position[0, i] * position[0, i] + ...)

Lanes past the end of the axis read as zero and are not written. The last axis must be contiguous float64.
The functions here take plain numbers too.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.typeconv import Conversion
from numba.extending import intrinsic, lower_builtin, lower_cast, models, overload, register_model, type_callable

from satorbit.core.compiled import inline

LANES = 16  # two AVX-512 registers or four of AVX2: enough independent work to hide a multiplication's latency

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_SUFFIX = f"v{LANES}f64"
_FLAGS = ("contract", "nsz")


class _Lanes(types.Type):  # type: ignore[misc]
    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Float | types.Integer) else None

    def unify(self, context: Any, other: Any) -> Any:
        return self if isinstance(other, types.Float | types.Integer) else None


class _Index(types.Type):  # type: ignore[misc]
    pass


_LANES, _INDEX = _Lanes("lanes"), _Index("lanes_index")
register_model(_Lanes)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
register_model(_Index)(lambda manager, kind: models.PrimitiveModel(manager, kind, cgutils.intp_t))


def _spread(builder: Any, value: Any) -> Any:
    vector, first = ir.VectorType(value.type, LANES), cgutils.int32_t(0)
    placed = builder.insert_element(vector(None), value, first)
    return builder.shuffle_vector(placed, placed, ir.VectorType(first.type, LANES)(None))


@lower_cast(types.Float, _Lanes)  # type: ignore[untyped-decorator]
@lower_cast(types.Integer, _Lanes)  # type: ignore[untyped-decorator]
def _from_number(context: Any, builder: Any, source: Any, target: Any, value: Any) -> Any:
    return _spread(builder, context.cast(builder, value, source, types.float64))


def _call(builder: Any, name: str, result: Any, arguments: list[Any]) -> Any:
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), arguments)


def _arithmetic(function: Callable[..., Any], instruction: str) -> None:
    @type_callable(function)  # type: ignore[untyped-decorator]
    def _(context: Any) -> Any:
        return lambda left, right: _LANES if _LANES in (left, right) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        both = (context.cast(builder, value, kind, _LANES) for value, kind in zip(values, signature.args, strict=True))
        return getattr(builder, instruction)(*both, flags=_FLAGS)

    for kinds in (_Lanes, _Lanes), (_Lanes, types.Number), (types.Number, _Lanes):
        lower_builtin(function, *kinds)(lower)


for _name, _instruction in ("add", "fadd"), ("sub", "fsub"), ("mul", "fmul"), ("truediv", "fdiv"):
    _arithmetic(getattr(operator, _name), _instruction)
    _arithmetic(getattr(operator, f"i{_name}"), _instruction)
overload(operator.neg)(lambda x: (lambda x: -1.0 * x) if x == _LANES else None)


def _common(*kinds: Any) -> Any:
    return _LANES if _LANES in kinds else types.float64


def _function(name: str) -> Callable[[Any], Any]:
    def typer(context: Any, x: Any) -> Any:
        def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return _call(builder, f"llvm.{name}.{_SUFFIX if x == _LANES else 'f64'}", values[0].type, list(values))

        return _common(x)(_common(x)), lower

    return intrinsic(typer)


def _if_positive(context: Any, test: Any, then: Any, otherwise: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(builder.fcmp_ordered(">", values[0], values[0].type(None)), *values[1:])

    kind = _common(test, then, otherwise)
    return kind(kind, kind, kind), lower


def _any_positive(context: Any, x: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(">", values[0], _VECTOR(None)), ir.IntType(LANES))
        return builder.icmp_unsigned("!=", bits, bits.type(0))

    return types.boolean(_LANES), lower


def _swap_pairs(context: Any, x: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        order = ir.VectorType(cgutils.int32_t, LANES)([lane ^ 1 for lane in range(LANES)])
        return builder.shuffle_vector(values[0], values[0], order)

    return _LANES(_LANES), lower


swap_pairs: Callable[[float], float] = intrinsic(_swap_pairs)  # of complex numbers, the real and imaginary parts
sqrt, floor, magnitude = _function("sqrt"), _function("floor"), _function("fabs")
if_positive: Callable[[Any, Any, Any], Any] = intrinsic(_if_positive)
any_positive: Callable[[Any], bool] = intrinsic(_any_positive)
lanes_at: Callable[[int], int] = intrinsic(lambda context, start: (_INDEX(types.intp), lambda c, b, s, v: v[0]))


@inline
def clip(x: float, low: float, high: float) -> float:
    return if_positive(x - high, high, if_positive(low - x, low, x))


def _is_access(array: Any, index: Any) -> bool:
    last = index[-1] if isinstance(index, types.BaseTuple) and len(index) else index
    return last == _INDEX and isinstance(array, types.Array) and array.layout == "C" and array.dtype == types.float64


def _address_and_mask(context: Any, builder: Any, kinds: Any, values: Any) -> tuple[Any, Any]:
    array = context.make_array(kinds[0])(context, builder, values[0])
    indices = [values[1]]
    if isinstance(kinds[1], types.BaseTuple):
        *leading, last = cgutils.unpack_tuple(builder, values[1])
        indices = [*(context.cast(builder, v, k, types.intp) for v, k in zip(leading, kinds[1], strict=False)), last]
    address = builder.bitcast(
        cgutils.get_item_pointer(context, builder, kinds[0], array, indices), _VECTOR.as_pointer()
    )
    left = builder.sub(cgutils.unpack_tuple(builder, array.shape)[-1], indices[-1])
    counting = ir.VectorType(cgutils.int32_t, LANES)(list(range(LANES)))
    return address, builder.icmp_signed("<", counting, _spread(builder, builder.trunc(left, cgutils.int32_t)))


def _load_typer(context: Any, array: Any, index: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, mask = _address_and_mask(context, builder, signature.args, values)
        arguments = [address, cgutils.int32_t(8), mask, _VECTOR(None)]
        return _call(builder, f"llvm.masked.load.{_SUFFIX}.p0", _VECTOR, arguments)

    return _LANES(array, index), lower


def _store_typer(context: Any, array: Any, index: Any, value: Any) -> Any:
    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, mask = _address_and_mask(context, builder, signature.args, values)
        arguments = [values[2], address, cgutils.int32_t(8), mask]
        _call(builder, f"llvm.masked.store.{_SUFFIX}.p0", ir.VoidType(), arguments)
        return context.get_dummy_value()

    return types.none(array, index, _LANES), lower


_load, _store = intrinsic(_load_typer), intrinsic(_store_typer)
overload(operator.getitem, jit_options={"forceinline": True})(
    lambda array, index: (lambda array, index: _load(array, index)) if _is_access(array, index) else None
)
overload(operator.setitem, jit_options={"forceinline": True})(
    lambda array, index, x: (lambda array, index, x: _store(array, index, x)) if _is_access(array, index) else None
)
