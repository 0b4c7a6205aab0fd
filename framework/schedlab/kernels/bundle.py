"""Arrays and records that travel between kernels as one pointer.

Numba passes a named tuple of ten arrays as some eighty machine words. That makes calls slow, and
the compilation several times slower.
"""

from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox
from numba.np.arrayobj import populate_array

WORDS = 4
"""Per field: the address of its data, then up to three extents."""
_types: dict[tuple[Any, ...], "_BundleType"] = {}
"""Numba takes milliseconds to work out a bundle's type, which is longer than many searches need."""


class Bundle:
    """A base for frozen dataclasses of C-ordered arrays and records, whose fields kernels can read."""

    def __post_init__(self) -> None:
        fields = dict(vars(self))
        table, layout = np.zeros((len(fields), WORDS), np.intp), []
        for row, value in zip(table, fields.values()):
            array = value if isinstance(value, np.ndarray) else value.base
            if not array.flags.c_contiguous:
                raise ValueError("A bundle's arrays must be in C order.")
            row[: 1 + array.ndim] = (array.ctypes.data, *array.shape)
            layout.append((value.dtype, value.ndim, array.flags.writeable))
        if (key := (type(self), *layout)) not in _types:
            kinds = tuple((name, numba.typeof(value)) for name, value in fields.items())
            _types[key] = _BundleType(type(self).__name__, kinds)
        vars(self).update(_table=table, _address=table.ctypes.data, _numba_type_=_types[key])


class _BundleType(types.Type):
    def __init__(self, name: str, kinds: tuple[tuple[str, Any], ...]) -> None:
        self.kinds = kinds
        super().__init__(name)

    @property
    def key(self) -> Any:
        return self.name, self.kinds


@register_model(_BundleType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: _BundleType) -> None:
        super().__init__(manager, kind, ir.IntType(64).as_pointer())


@unbox(_BundleType)
def _unbox(kind: _BundleType, bundle: Any, unboxer: Any) -> Any:
    address = unboxer.pyapi.object_getattr_string(bundle, "_address")
    pointer = unboxer.pyapi.long_as_voidptr(address)
    unboxer.pyapi.decref(address)
    return NativeValue(unboxer.builder.bitcast(pointer, ir.IntType(64).as_pointer()))


@infer_getattr
class _Fields(AttributeTemplate):
    key = _BundleType

    def generic_resolve(self, kind: _BundleType, name: str) -> Any:
        return dict(kind.kinds).get(name)


@lower_getattr_generic(_BundleType)
def _read_field(context: Any, builder: Any, kind: _BundleType, table: Any, name: str) -> Any:
    fields = dict(kind.kinds)
    field, first = fields[name], WORDS * list(fields).index(name)

    def word(offset: int) -> Any:
        loaded = builder.load(builder.gep(table, [ir.IntType(64)(first + offset)]))
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
        return loaded

    if not isinstance(field, types.Array):
        return builder.inttoptr(word(0), context.get_value_type(field))
    array = context.make_array(field)(context, builder)
    itemsize = ir.IntType(64)(context.get_abi_sizeof(context.get_data_type(field.dtype)))
    shape, strides = [word(1 + axis) for axis in range(field.ndim)], [itemsize]
    for extent in reversed(shape[1:]):
        strides.insert(0, builder.mul(strides[0], extent))
    populate_array(array, builder.inttoptr(word(0), array.data.type), shape, strides, itemsize, None)
    return array._getvalue()
