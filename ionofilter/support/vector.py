"""Vector (SIMD) operations on eight 64-bit floats at a time, for use inside kernels.

Whether the compiler vectorises the median and the convolution by itself depends on small changes in
the code around them. These operations force it to; LLVM splits them to fit the processor's
registers. Each lane rounds as scalar code would. No index is checked.
"""

import operator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

LANES = 8
_LLVM = ir.VectorType(ir.DoubleType(), LANES)


class _VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(name="Vector")


_VECTOR = _VectorType()


@register_model(_VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _LLVM)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    return builder.bitcast(cgutils.gep(builder, data, arguments[1]), _LLVM.as_pointer())


def _contiguous(array: Any) -> bool:
    return array.dtype == types.float64 and array.layout == "C"


@intrinsic
def _load(_: Any, array: Any, at: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=8)

    return (_VECTOR(array, types.intp), emit) if _contiguous(array) else None


@intrinsic
def _store(_: Any, array: Any, at: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=8)
        return context.get_dummy_value()

    return (types.none(array, types.intp, _VECTOR), emit) if _contiguous(array) else None


@intrinsic
def _splat(_: Any, number: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        vector = ir.Constant(_LLVM, None)
        for lane in range(LANES):
            vector = builder.insert_element(vector, arguments[0], ir.IntType(32)(lane))
        return vector

    return _VECTOR(types.float64), emit


@intrinsic
def _if_less(_: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.select(builder.fcmp_ordered("<", *arguments[:2]), *arguments[2:])

    return _VECTOR(_VECTOR, _VECTOR, _VECTOR, _VECTOR), emit


def _define(operation: Any, instruction: str) -> None:
    def result(a: Any, b: Any) -> Any:
        return _VECTOR if a == b == _VECTOR else None

    type_callable(operation)(lambda _: result)
    lower_builtin(operation, _VectorType, _VectorType)(
        lambda context, builder, signature, arguments: getattr(builder, instruction)(*arguments)
    )


_define(operator.add, "fadd")
_define(operator.mul, "fmul")

load: Any = _load  # load(array, at) is array[at : at + LANES]
store: Any = _store  # store(array, at, vector)
splat: Any = _splat  # splat(number) repeats it in every lane
if_less: Any = _if_less  # if_less(a, b, then, otherwise), lane by lane
