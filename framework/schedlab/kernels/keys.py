"""Turns the values of the objectives (totals) into a key, and compares keys lexicographically."""

import ctypes
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from schedlab.kernels import layout
from schedlab.kernels.jit import inlined, inner
from schedlab.kernels.shop import Shop

CALLBACK_WORK = 2000


@intrinsic
def _call_from_kernel(typing_context: Any, address: Any, totals: Any) -> Any:
    """Calls `void (*)(double *totals)` by address. The address is data, so callers stay cacheable."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[1])(context, builder, arguments[1]).data
        function = ir.FunctionType(ir.VoidType(), [data.type])
        builder.call(builder.inttoptr(arguments[0], function.as_pointer()), [data])
        return context.get_dummy_value()

    return types.none(types.int64, totals), generate


def _call_from_python(address: int, totals: np.ndarray) -> None:
    ctypes.CFUNCTYPE(None, ctypes.c_void_p)(int(address))(totals.ctypes.data)


_call: Any = _call_from_python if layout.DEBUG else _call_from_kernel


@inlined
def clear(totals: np.ndarray) -> None:
    for k in range(layout.CUSTOM):
        totals[k] = 0.0


@inlined
def add(totals: np.ndarray, part: np.ndarray) -> None:
    """Joins one machine's totals to those of the others."""
    for k in range(layout.MAKESPAN):
        totals[k] += part[k]
    for k in range(layout.MAKESPAN, layout.CUSTOM):
        totals[k] = max(totals[k], part[k])


@inner
def compute_key(shop: Shop, totals: np.ndarray, key: np.ndarray) -> None:
    """Writes the key of a schedule's totals. Objectives in Python read the schedule from `shop.sequences`."""
    if shop.rules.callback:
        _call(shop.rules.callback, totals)
        shop.rules.work += CALLBACK_WORK + 200 * len(shop.jobs)
    key[layout.OVERRUN], key[layout.GUIDE], key[len(key) - 1] = (
        totals[layout.OVERRUN],
        0.0,
        totals[layout.TIE_BREAK],
    )
    level = -1
    for t in range(len(shop.terms)):
        term = shop.terms[t]
        value, piece = totals[term.total], 0
        while piece < term.points - 2 and value >= term.x[piece + 1]:
            piece += 1
        cost = term.y[piece] + term.slope[piece] * (value - term.x[piece])
        if term.level != level:
            level = term.level
            key[level] = max(cost, 0.0) if term.combine == layout.NORM else cost
        elif term.combine == layout.SUM:
            key[level] += cost
        elif term.combine == layout.MAX:
            key[level] = max(key[level], cost)
        else:
            key[level] = np.hypot(key[level], max(cost, 0.0))


@inlined
def rounding(value: float) -> float:
    """How much of a value might be rounding error."""
    return 1e-11 * (1.0 + abs(value))


@inner
def difference(key: np.ndarray, other: np.ndarray, guided: bool, ties: bool) -> float:
    """How much worse `key` is than `other`, at the first place where they differ.

    Earlier places weigh more. The guide and the tie-break count only if `guided` and `ties`.
    """
    if abs(key[layout.OVERRUN] - other[layout.OVERRUN]) > 1e-11 * other[layout.OVERRUN]:
        return 1e6 * (key[layout.OVERRUN] - other[layout.OVERRUN])
    if guided and abs(key[layout.GUIDE] - other[layout.GUIDE]) > rounding(other[layout.GUIDE]):
        return key[layout.GUIDE] - other[layout.GUIDE]
    weight = 1.0
    for k in range(layout.FIRST_LEVEL, len(key) if ties else len(key) - 1):
        if abs(key[k] - other[k]) > rounding(other[k]):
            return weight * (key[k] - other[k])
        weight *= 1e-4
    return 0.0


@inlined
def can_stop(shop: Shop, key: np.ndarray) -> bool:
    """Whether a key meets the budget's target or the score's floor, so that a search may stop."""
    if key[layout.OVERRUN] > 0 or shop.rules.near_baseline:
        return False
    at_floor = True
    for k in range(layout.FIRST_LEVEL, len(key) - 1):
        at_floor &= key[k] - rounding(key[k]) <= shop.floor[k]
    return at_floor or key[shop.rules.reported] <= shop.rules.target
