"""The network formulation, for calendars. A machine is one path through the states that it can reach.

A state is when the machine is free and what it ran last; an arc runs one more job as soon as it can.
The times on the arcs come from the model's own rule, so any feature is exact, but no machine waits on
purpose. Where times lie on no common grid few states coincide, and the network is smaller if a state
also knows the jobs before it, since no path then repeats one.
"""

import math
from collections import defaultdict, deque
from collections.abc import Hashable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from schedlab import Unsupported
from schedlab.model import with_tolerance
from schedlab.model.replay import Step
from schedlab.model.timing import earliest_times
from schedlab_plugins.solver.milp.formulation import Formulation, Placement
from schedlab_plugins.solver.milp.program import Expression, MipStart, total, value

MAX_ARCS = 150_000
FEW_ARCS = 3_000
START = "start"


class Arc(NamedTuple):
    tail: Hashable
    head: Hashable
    job: int
    setup: float
    end: float


class Network(Formulation):
    label = "network"

    def build(self) -> None:
        program = self.program
        program.highs_options |= {"presolve": "off"}
        self.leaving: dict[tuple[int, Hashable], list[tuple[Arc, Expression]]] = defaultdict(list)
        for machine in range(len(self.model.machines)):
            entering, on, ends = defaultdict(list), defaultdict(list), defaultdict(list)
            for number, arc in enumerate(self._smaller_network(machine)):
                chosen = program.binary(f"arc_{machine}_{number}")
                self.leaving[machine, arc.tail].append((arc, chosen))
                entering[arc.head].append(chosen)
                on[arc.job].append(chosen)
                ends[arc.job, arc.end].append(chosen)
                self.setups.append(arc.setup * chosen)
            for state in (START, *entering):
                if arcs := self.leaving.get((machine, state)):
                    flow = 1 if state == START else total(entering[state])
                    program.at_most(total(chosen for _, chosen in arcs), flow)
            for job, some in on.items():
                self.on[job][machine] = total(some)
            for (job, end), some in ends.items():
                self.placements[job].append(Placement(total(some), end * total(some), end))
        self.assign_jobs()
        self.latest = [
            max((placement.time or 0.0 for placement in placements), default=0.0)
            for placements in self.placements
        ]
        self.windows = replace(self.windows, latest=np.array(self.latest))

    def _smaller_network(self, machine: int) -> list[Arc]:
        most = MAX_ARCS // len(self.model.machines)
        # Jobs that take no time would make cycles of states.
        merged = self._arcs(machine, False, most) if self.model.processing_time.min() > 1e-6 else None
        if merged is not None and len(merged) <= FEW_ARCS:
            return merged
        with_sets = self._arcs(machine, True, most if merged is None else len(merged))
        if with_sets is None and merged is None:
            raise Unsupported(
                f"Under its calendars this model needs over {MAX_ARCS:,} arcs, milp's limit. Use solver=ils."
            )
        return (merged or []) if with_sets is None else with_sets

    def _arcs(self, machine: int, with_sets: bool, most: int) -> list[Arc] | None:
        """By a breadth-first search. None if there are more than `most`."""
        model, able = self.model, [j for j, k in self.windows.options if k == machine]
        kinds = model.family_numbers[0] if model.setup_time is None else range(len(model.jobs))
        starts = model.fixed_start
        fixed = {j: float(starts[j]) for j in able if starts is not None and model.is_fixed[j]}
        queue: deque[tuple[Hashable, int, float, int, int]] = deque([(START, -1, 0.0, 0, 0)])
        arcs: list[Arc] = []
        seen = set()
        while queue:
            state, previous, free, done, depth = queue.popleft()
            self.program.check_time()
            for job in able if depth < len(able) else ():
                if done >> job & 1:
                    continue
                start, end = earliest_times(model, machine, previous, free, job)
                skips_fixed = any(
                    with_tolerance(free) < at and with_tolerance(at) < end
                    for j, at in fixed.items()
                    if j != job
                )
                misses_start = start > with_tolerance(fixed.get(job, math.inf))
                if skips_fixed or misses_start or end > with_tolerance(self.latest[job]):
                    continue
                members = done | 1 << job if with_sets else 0
                head = (round(end, 8), kinds[job], members)
                arcs.append(Arc(state, head, job, model.setup_between(machine, previous, job), end))
                if head not in seen:
                    seen.add(head)
                    queue.append((head, job, end, members, depth + 1))
            if len(arcs) > most:
                return None
        return arcs

    def mip_start(self, plan: list[Step]) -> MipStart:
        states: dict[int, Hashable] = defaultdict(lambda: START)
        used = set()
        for step in plan:
            arcs = self.leaving.get((step.machine, states[step.machine]), ())
            arc = next((arc for arc, _ in arcs if arc.job == step.job), None)
            if arc is None:
                return []
            used.add((step.machine, arc))
            states[step.machine] = arc.head
        return [(chosen, (k, arc) in used) for (k, _), arcs in self.leaving.items() for arc, chosen in arcs]

    def sort_key(self, job: int) -> float:
        machine = next(k for k, on in self.on[job].items() if value(on) > 0.5)
        state: Hashable = START
        for position in range(len(self.on)):
            arc = next(arc for arc, chosen in self.leaving[machine, state] if value(chosen) > 0.5)
            if arc.job == job:
                return position
            state = arc.head
        return len(self.on)
