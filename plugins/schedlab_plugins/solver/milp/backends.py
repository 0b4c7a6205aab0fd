"""The solvers that PuLP can call, and how each is kept from stopping within a gap."""

import inspect
import warnings
from typing import Any

import pulp

from schedlab import InputError
from schedlab.errors import listing

RELATIVE_GAP, ABSOLUTE_GAP = 1e-9, 1e-8
_WITHOUT_GAP = ("GLPK_CMD", "PYGLPK", "CHOCO_CMD")
"""These have no setting for a gap in PuLP, and allow none by default."""


def backend_named(name: str) -> str:
    if name.lower() == "highs":
        return "HiGHS"
    with warnings.catch_warnings(action="ignore"):
        installed = pulp.listSolvers(onlyAvailable=True)
    for each in installed:
        if each.lower() == name.lower():
            return str(each)
    raise InputError(f"solver.backend: PuLP finds no solver '{name}'. It finds: {listing(installed)}.")


def solver_without_gap(backend: str, seconds: int | None) -> Any:
    gaps = {
        name: gap
        for name, gap in (("gapRel", RELATIVE_GAP), ("gapAbs", ABSOLUTE_GAP))
        if _takes(backend, name)
    }
    return pulp.getSolver(backend, msg=False, timeLimit=seconds, **gaps)


def closes_its_gap(backend: str) -> bool:
    """Whether "optimal" from this solver is a proof. Most stop within 0.01% unless they are told not to."""
    return _takes(backend, "gapRel") or backend in _WITHOUT_GAP


def _takes(backend: str, setting: str) -> bool:
    return setting in inspect.signature(type(pulp.getSolver(backend))).parameters
