"""Arrays and records that travel between kernels as one pointer.

Numba passes a named tuple of ten arrays as some eighty machine words. That makes calls slow, and
the compilation several times slower.
"""

from typing import Any

import numba
import numpy as np

from schedlab.extension.loading import loading
from schedlab.kernels.layout import DEBUG
from schedlab.kernels.private_numba import WORDS, BundleType

_types: dict[tuple[Any, ...], BundleType] = {}
"""Numba takes milliseconds to work out a bundle's type, which is longer than many searches need."""


class Bundle:
    """A base for frozen dataclasses of C-ordered arrays and records, whose fields kernels can read.

    Kernels can also read a bundle's class attributes: constants, and other kernels as static methods.
    They are resolved at compile time, so each subclass gets code of its own, and only when it is used.
    """

    def __post_init__(self) -> None:
        if DEBUG:
            return
        fields = dict(vars(self))
        table, layout = np.zeros((len(fields), WORDS), np.intp), []
        for row, value in zip(table, fields.values()):
            array = value if isinstance(value, np.ndarray) else value.base
            if not array.flags.c_contiguous:
                raise ValueError("A bundle's arrays must be in C order.")
            row[: 1 + array.ndim] = (array.ctypes.data, *array.shape)
            layout.append((value.dtype, value.ndim, array.flags.writeable))
        if (key := (type(self), *layout)) not in _types:
            with loading():
                kinds = tuple((name, numba.typeof(value)) for name, value in fields.items())
                _types[key] = BundleType(type(self), kinds)
        vars(self).update(_table=table, _address=table.ctypes.data, _numba_type_=_types[key])
