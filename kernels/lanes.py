"""Short vectors that stay in the processor's registers.

LLVM vectorises a loop over a few dozen values poorly: the set-up and the remainder cost more than
the work. A `Lanes` value has a fixed length and NumPy's arithmetic, and LLVM maps it to whatever
vectors the machine has. These functions exist only inside kernels, and check no bounds.

A value that is carried round a loop needs a power of two of lanes; LLVM takes any other apart.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

_INT = ir.IntType(32)
Lanes = Any
"""A vector, as a kernel's annotations name it."""
Operation = Callable[[Any, Any, Any], Any]


class _Vector(types.Type):  # type: ignore[misc]
    def __init__(self, element: Any, count: int) -> None:
        self.element, self.count = element, count
        super().__init__(f"Lanes({element} x {count})")


@register_model(_Vector)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, lanes: _Vector) -> None:
        element = manager.lookup(lanes.element).get_value_type()
        super().__init__(manager, lanes, ir.VectorType(element, lanes.count))


def _define(typed: Callable[..., Any]) -> Callable[..., Any]:
    """`typed` takes numba's types, and returns a signature and the code for it, or None."""
    function: Callable[..., Any] = intrinsic(prefer_literal=True)(typed)
    return function


def _address(context: Any, builder: Any, signature: Any, arguments: Any, lanes: _Vector) -> Any:
    array = context.make_array(signature.args[0])(context, builder, arguments[0])
    start = context.cast(builder, arguments[1], signature.args[1], types.intp)
    vector = context.get_value_type(lanes)
    return builder.bitcast(builder.gep(array.data, [start]), vector.as_pointer())


def _picked(builder: Any, vector: Any, places: list[int]) -> Any:
    return builder.shuffle_vector(vector, vector, ir.VectorType(_INT, len(places))(places))


def _spread(context: Any, builder: Any, value: Any, kind: Any, lanes: _Vector) -> Any:
    """A number goes into every lane."""
    if isinstance(kind, _Vector):
        return value
    number = context.cast(builder, value, kind, lanes.element)
    first = builder.insert_element(context.get_value_type(lanes)(None), number, _INT(0))
    return _picked(builder, first, [0] * lanes.count)


def _llvm(builder: Any, name: str, result: Any, *arguments: Any, flags: Any = ()) -> Any:
    vector = arguments[-1].type
    name = f"llvm.{name}.v{vector.count}{vector.element.intrinsic_name}"
    kind = ir.FunctionType(result, [argument.type for argument in arguments])
    function = cgutils.get_or_insert_function(builder.module, kind, name)
    return builder.call(function, arguments, fastmath=flags)


@_define
def load(_: Any, array: Any, start: Any, count: Any) -> Any:
    """`count` values of a contiguous array, by their flat index. `count` is a constant."""
    if not isinstance(count, types.IntegerLiteral) or array.layout != "C":
        return None
    lanes = _Vector(array.dtype, count.literal_value)

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments, lanes), align=4)

    return lanes(array, start, count), code


@_define
def store(_: Any, array: Any, start: Any, lanes: Any) -> Any:
    if lanes.element != array.dtype or array.layout != "C":
        return None

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        builder.store(arguments[2], _address(context, builder, signature, arguments, lanes), 4)

    return types.none(array, start, lanes), code


@_define
def every(_: Any, lanes: Any, step: Any) -> Any:
    """As `lanes[::step]`."""
    if not isinstance(step, types.IntegerLiteral):
        return None
    places = list(range(0, lanes.count, step.literal_value))
    picked = _Vector(lanes.element, len(places))
    return picked(lanes, step), lambda _, builder, __, given: _picked(builder, given[0], places)


@_define
def widened(_: Any, lanes: Any) -> Any:
    """In 64 bits."""
    wide = _Vector(types.float64, lanes.count)

    def code(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        return builder.fpext(arguments[0], context.get_value_type(wide))

    return wide(lanes), code


def _reduction(name: str) -> Callable[..., float]:
    def typed(_: Any, lanes: Any) -> Any:
        def code(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
            element = arguments[0].type.element
            given = (element(-0.0), *arguments) if name == "fadd" else arguments
            flags = "reassoc", "nnan", "nsz"
            value = _llvm(builder, f"vector.reduce.{name}", element, *given, flags=flags)
            return context.cast(builder, value, lanes.element, types.float64)

        return types.float64(lanes), code

    return _define(typed)


total, highest, lowest = _reduction("fadd"), _reduction("fmax"), _reduction("fmin")


def _lanes_of(a: Any, b: Any) -> _Vector | None:
    """The type of an operation on two like vectors, or on a vector and a number."""
    for one, other in ((a, b), (b, a)):
        if isinstance(one, _Vector) and (other == one or isinstance(other, types.Number)):
            return one
    return None


def _lane_by_lane(function: Any, operation: Operation) -> None:
    type_callable(function)(lambda _: lambda a, b: _lanes_of(a, b))

    def code(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        pairs = zip(arguments, signature.args, strict=True)
        a, b = (_spread(context, builder, *pair, signature.return_type) for pair in pairs)
        return operation(builder, a, b)

    for kinds in ((_Vector, _Vector), (_Vector, types.Number), (types.Number, _Vector)):
        lower_builtin(function, *kinds)(code)


def _add(builder: Any, a: Any, b: Any) -> Any:
    return builder.fadd(a, b, flags=["contract"])


def _below(builder: Any, a: Any, b: Any) -> Any:
    """1 where it holds and 0 where not, so that a comparison can be summed or multiplied."""
    return builder.uitofp(builder.fcmp_ordered("<", a, b), a.type)


_OPERATIONS: dict[Any, Operation] = {
    operator.add: _add,
    operator.iadd: _add,
    operator.sub: lambda builder, a, b: builder.fsub(a, b, flags=["contract"]),
    operator.mul: lambda builder, a, b: builder.fmul(a, b, flags=["contract"]),
    operator.truediv: lambda builder, a, b: builder.fdiv(a, b),
    operator.lt: _below,
    max: lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b),
    min: lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b),
}
for _function, _operation in _OPERATIONS.items():
    _lane_by_lane(_function, _operation)


def _each(name: str) -> Callable[..., Any]:
    def code(_: Any, builder: Any, __: Any, arguments: Any) -> Any:
        return _llvm(builder, name, arguments[0].type, arguments[0])

    return _define(lambda _, lanes: (lanes(lanes), code))


magnitude, root = _each("fabs"), _each("sqrt")
