"""Every use of Numba's private parts. pyproject.toml bounds its version, and a test tries each use."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import reduce
from importlib import import_module
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox
from numba.np.arrayobj import populate_array

OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
"""No reference counting, which costs more than the arithmetic of a move and much of the compile time."""
PART_OPTIONS = OPTIONS | {"no_cpython_wrapper": True}
WORDS = 4
"""Per field of a bundle: the address of its data, then up to three extents."""


def compile_lightly(kernel: Any) -> Any:
    """Compiles a kernel once, not for each constant argument and width of integer, and only lightly.

    The entry that calls it is optimised in full, with all its parts.
    """
    usual = kernel.get_call_template

    def plain(kind: Any) -> Any:
        if isinstance(kind, types.BaseAnonymousTuple):
            return types.Tuple([plain(part) for part in kind])
        return numba.int64 if isinstance(kind, types.Integer) else types.unliteral(kind)

    def template(arguments: Any, keywords: Any) -> Any:
        level, vectorise = numba.config.OPT, numba.config.LOOP_VECTORIZE
        numba.config.OPT, numba.config.LOOP_VECTORIZE = type(level)(min(level, 1)), False
        try:
            return usual(tuple(map(plain, arguments)), keywords)
        finally:
            numba.config.OPT, numba.config.LOOP_VECTORIZE = level, vectorise

    kernel.get_call_template = template
    return kernel


def around_compiling(kernel: Any, context: Callable[[], AbstractContextManager[None]]) -> Any:
    """Enters a context whenever the kernel is compiled, or loaded from its cache."""
    usual = kernel.compile

    def within_context(signature: Any) -> Any:
        with context():
            return usual(signature)

    kernel.compile = within_context
    return kernel


class BundleType(types.Type):
    """It knows its class by name only, so that Numba can keep it in the cache's index."""

    def __init__(self, cls: type, kinds: tuple[tuple[str, Any], ...]) -> None:
        self.module, self.kinds = cls.__module__, kinds
        super().__init__(cls.__qualname__)

    @property
    def key(self) -> Any:
        return self.module, self.name, self.kinds

    def class_attribute(self, name: str) -> Any:
        return reduce(getattr, (self.name, name), import_module(self.module))


@register_model(BundleType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: BundleType) -> None:
        super().__init__(manager, kind, ir.IntType(64).as_pointer())


@unbox(BundleType)
def _unbox(kind: BundleType, bundle: Any, unboxer: Any) -> Any:
    address = unboxer.pyapi.object_getattr_string(bundle, "_address")
    pointer = unboxer.pyapi.long_as_voidptr(address)
    unboxer.pyapi.decref(address)
    return NativeValue(unboxer.builder.bitcast(pointer, ir.IntType(64).as_pointer()))


@infer_getattr
class _Fields(AttributeTemplate):
    key = BundleType

    def generic_resolve(self, kind: BundleType, name: str) -> Any:
        return dict(kind.kinds).get(name) or numba.typeof(kind.class_attribute(name))


@lower_getattr_generic(BundleType)
def _read_field(context: Any, builder: Any, kind: BundleType, table: Any, name: str) -> Any:
    fields = dict(kind.kinds)
    if name not in fields:  # a constant, or a kernel, whose type alone says what to call
        value = kind.class_attribute(name)
        return (
            context.get_dummy_value() if callable(value) else context.get_constant(numba.typeof(value), value)
        )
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
