"""A light form of one-dimensional arrays, for inside compiled code.

numba hands an array to a function as seven values, so a call with twenty tables costs more than its work. `light`
turns each into a pointer and a length. The result can be indexed from 0 up, and asked for its `len`; nothing else.
"""

import operator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model


class LightTable(types.Type):
    def __init__(self, dtype: Any) -> None:
        self.dtype = dtype
        super().__init__(name=f"LightTable({dtype})")


@register_model(LightTable)
class _Model(models.StructModel):
    def __init__(self, manager: Any, table: LightTable) -> None:
        super().__init__(manager, table, [("data", types.CPointer(table.dtype)), ("size", types.intp)])


def _light_type(type: Any) -> Any:
    if isinstance(type, types.Array) and type.ndim == 1 and type.layout == "C":
        return LightTable(type.dtype)
    if isinstance(type, types.BaseNamedTuple):
        return types.BaseTuple.from_types([_light_type(member) for member in type], type.instance_class)
    return type


def _light_value(context: Any, builder: Any, type: Any, value: Any) -> Any:
    if isinstance(type, types.BaseNamedTuple):
        members = zip(type, cgutils.unpack_tuple(builder, value), strict=True)
        return context.make_tuple(builder, _light_type(type), [_light_value(context, builder, *one) for one in members])
    if _light_type(type) == type:
        return value
    array, table = context.make_array(type)(context, builder, value), context.make_helper(builder, _light_type(type))
    table.data, table.size = array.data, array.nitems
    return table._getvalue()


def _light(_typing: Any, type: Any) -> Any:
    return _light_type(type)(type), lambda context, builder, _, values: _light_value(context, builder, type, values[0])


#: Takes an array, or a named tuple with arrays in it at any depth.
light: Any = intrinsic(_light)


@infer_global(len)
class _Length(AbstractTemplate):
    def generic(self, args: Any, _keywords: Any) -> Any:
        return types.intp(*args) if isinstance(args[0], LightTable) else None


@infer_global(operator.getitem)
class _GetItem(AbstractTemplate):
    def generic(self, args: Any, _keywords: Any) -> Any:
        table, index = args
        return table.dtype(table, types.intp) if _is_indexing(table, index) else None


@infer_global(operator.setitem)
class _SetItem(AbstractTemplate):
    def generic(self, args: Any, _keywords: Any) -> Any:
        table, index, _value = args
        return types.none(table, types.intp, table.dtype) if _is_indexing(table, index) else None


def _is_indexing(table: Any, index: Any) -> bool:
    return isinstance(table, LightTable) and isinstance(index, types.Integer)


@lower_builtin(len, LightTable)
def _length(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return context.make_helper(builder, signature.args[0], values[0]).size


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.gep(context.make_helper(builder, signature.args[0], values[0]).data, [values[1]], inbounds=True)


@lower_builtin(operator.getitem, LightTable, types.Integer)
def _get_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return context.unpack_value(builder, signature.return_type, _address(context, builder, signature, values))


@lower_builtin(operator.setitem, LightTable, types.Integer, types.Any)
def _set_item(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    context.pack_value(builder, signature.args[2], values[2], _address(context, builder, signature, values))
    return context.get_dummy_value()
