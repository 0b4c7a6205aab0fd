"""The Python side of the compiled evaluation. A genome is an order of the jobs, or under routes of
the operations, and a machine for each.
"""

import ctypes
from typing import Any

import numpy as np

from schedlab.errors import InputError
from schedlab.kernels import layout
from schedlab.kernels.decoding import MACHINE, ORDER, SOONEST
from schedlab.kernels.evaluation import ParallelShop, evaluate_all
from schedlab.kernels.route_evaluation import JobShop
from schedlab.kernels.routes import route_fields
from schedlab.kernels.shop import pack, total_names
from schedlab.model import Model
from schedlab.model.schedule import Operation, Schedule
from schedlab.model.score import Score

_NO_ROWS, _NO_GENOMES = np.zeros((0, 2)), np.zeros((0, 2, 0), np.int32)


class Engine:
    """Owns one thread's `Shop`. Kernels don't check indices: every genome must be valid."""

    def __init__(self, model: Model, score: Score) -> None:
        self.model = model
        self.names = total_names(model)
        self.shop: Any = (
            pack(model, score, JobShop, **route_fields(model))
            if model.routes
            else pack(model, score, ParallelShop)
        )
        self.spare = np.zeros(len(self.names))
        self._failure: BaseException | None = None
        self._custom = [each for each in model.custom_objectives if each.name in model.objectives]
        if self._custom:
            self._callback = ctypes.CFUNCTYPE(None, ctypes.POINTER(ctypes.c_double))(self._add_custom)
            self.shop.rules["callback"] = ctypes.cast(self._callback, ctypes.c_void_p).value

    def evaluate(self, genomes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """A row of totals and a key for each genome, in one compiled call."""
        totals = np.zeros((len(genomes), len(self.names)))
        keys = np.zeros((len(genomes), len(self.shop.floor)))
        evaluate_all(self.shop, np.ascontiguousarray(genomes, np.int32), totals, keys, self.spare, _NO_ROWS)
        self.raise_failure()
        return totals, keys

    def genome(self, order: Any, machines: Any = SOONEST) -> np.ndarray:
        genome = np.empty((2, self.model.operation_count), np.int32)
        genome[ORDER], genome[MACHINE] = order, machines
        return genome

    def key(self, genome: np.ndarray) -> tuple[float, ...]:
        return public_key(self.evaluate(genome[None])[1][0])

    def decoded(self, genome: np.ndarray) -> np.ndarray:
        """The genome with the machine that each job really gets, rejections included."""
        self.evaluate(genome[None])
        decoded = genome.astype(np.int32)
        for machine, (sequence, length) in enumerate(zip(self.shop.sequences, self.shop.lengths)):
            decoded[MACHINE, sequence[:length]] = machine
        return decoded

    def schedule(self, genome: np.ndarray) -> Schedule | None:
        """The timed schedule with its objectives, or None if it misses a deadline."""
        totals = self.evaluate(genome[None])[0][0]
        if totals[layout.OVERRUN] > 0:
            return None
        return self.timed({name: float(totals[self.names.index(name)]) for name in self.model.objectives})

    def raise_failure(self) -> None:
        """Raises what an objective in Python raised, which could not pass through the kernels."""
        if self._failure is not None:
            raise self._failure

    def times(self) -> np.ndarray:
        """Each job's start and end in the genome that was evaluated last."""
        times = np.zeros((self.model.operation_count, 2))
        evaluate_all(self.shop, _NO_GENOMES, _NO_ROWS, _NO_ROWS, np.zeros_like(self.spare), times)
        if self.model.fixed_start is not None:  # to the last digit
            np.copyto(times[:, 0], self.model.fixed_start, where=self.model.is_fixed)
        return times

    def timed(self, objectives: dict[str, float], times: np.ndarray | None = None) -> Schedule:
        """The schedule of the genome that was evaluated last, with its own times or with these."""
        keys, shop = self.model.keys, self.shop
        starts, ends = (self.times() if times is None else times).T.tolist()
        sequences = [sequence[:length].tolist() for sequence, length in zip(shop.sequences, shop.lengths)]
        operations = (
            Operation(keys[j][0], machine, starts[j], ends[j], keys[j][1])
            for machine, sequence in zip(self.model.machines, sequences)
            for j in sequence
        )
        rejected = dict.fromkeys(keys[j][0] for j in sorted(sequences[-1]))
        return Schedule(tuple(operations), tuple(rejected), objectives)

    def _add_custom(self, totals: Any) -> None:
        if self._failure is None:
            try:
                schedule = self.timed({})
                for each in self._custom:
                    value = float(each.function(self.model, schedule))
                    if not np.isfinite(value):
                        raise InputError(f"The objective {each.name} gave {value}, not a finite number.")
                    totals[self.names.index(each.name)] = value
            except BaseException as error:
                self._failure = error


def public_key(key: np.ndarray) -> tuple[float, ...]:
    """A kernel's key without the surrogate objective and the tie-break."""
    return (float(key[layout.OVERRUN]), *key[layout.FIRST_LEVEL : -1].tolist())
