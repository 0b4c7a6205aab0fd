"""The variables and constraints of a model for CP-SAT.

Each machine orders its operations in machine time, which leaves out its breaks. There, setups and pauses are
plain sums. Routes and due dates count the time on the clock. A choice of working period links the two.
"""

from collections import defaultdict
from collections.abc import Callable
from itertools import combinations, takewhile
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from schedlab.model import bounds
from schedlab.model.calendar import Calendar
from schedlab.model.score_properties import penalises_earliness
from schedlab.model.setups import depends_on_sequence, job_setups
from schedlab_plugins.solver.cp.messages import Found, Request

Variable = Any


class Option(NamedTuple):
    """An operation on a machine, in machine time. Its setup may begin at `release`."""

    chosen: Variable
    start: Variable
    time: int
    release: int

    @property
    def end(self) -> Variable:
        return self.start + self.time


class Formulation:
    def __init__(self, request: Request) -> None:
        self.model, self.scale, self.program = request.model, request.scale, cp_model.CpModel()
        model, program = self.model, self.program
        self.latest = [self.steps(each) for each in request.latest]
        self.runs = [
            program.new_constant(1) if each else program.new_bool_var("") for each in model.is_required
        ]
        self.starts, self.ends = (
            [program.new_int_var(0, self.latest[j], "") for j in model.job_of] for _ in range(2)
        )
        self.forbids_idle = penalises_earliness(model, request.score) and not model.idle
        self.periods = {each: self._periods(each) for each in {*model.calendars}} if model.has_breaks else {}
        self.heads = bounds.heads(model)
        self.options = [self._options(row) for row in range(model.operation_count)]
        self.setups_of: dict[tuple[int, int], list[tuple[Variable, int]]] = defaultdict(list)
        """For an operation on a machine, each case of its setup with the time that it takes then."""
        self.arcs: dict[tuple[int, int, int], Variable] = {}
        self.ready = [program.new_int_var(0, max(self.latest), "") for _ in self.starts if self.forbids_idle]
        # Times alone don't rule out a cycle of operations that take no time.
        has_instants = any(option.time == 0 for each in self.options for option in each.values())
        self.needs_arcs = (
            depends_on_sequence(model) or self.forbids_idle or (has_instants and model.has_setups)
        )
        self.ranks = [
            program.new_int_var(0, len(self.starts), "")
            for _ in self.starts
            if has_instants and self.needs_arcs
        ]
        is_flow_shop = bool(model.routes and model.routes.permutation)
        self.job_ranks = [program.new_int_var(0, len(model.jobs), "") for _ in model.jobs if is_flow_shop]
        self._job_pairs: dict[tuple[int, int], Variable] = {}
        for machine in range(len(model.machines)):
            self._sequence(machine)
        self._follow_routes()
        self.job_ends = [self._job_end(job) for job in range(len(model.jobs))]
        self._hint(request)

    @property
    def setups(self) -> list[tuple[Variable, int]]:
        return [case for cases in self.setups_of.values() for case in cases]

    def steps(self, time: float) -> int:
        return round(float(time) * self.scale)

    def solution(self, value: Callable[[Variable], int]) -> Found:
        rejected, rows = len(self.model.machines), range(len(self.starts))
        machines = [
            next((k for k, option in each.items() if value(option.chosen)), rejected) for each in self.options
        ]
        in_routes = self.model.routes.order if self.model.routes else rows
        if self.job_ranks:
            order = sorted(in_routes, key=lambda row: value(self.job_ranks[self.model.job_of[row]]))
        elif self.ranks:
            order = sorted(in_routes, key=lambda row: value(self.ranks[row]))
        else:
            order = sorted(in_routes, key=lambda row: (value(self.starts[row]), value(self.ends[row])))
        return Found(order, machines, [value(start) / self.scale for start in self.starts])

    def _periods(self, calendar: Calendar) -> list[tuple[int, int, int]]:
        """Each working period's begin and end in machine time, and what to add for the time on the clock."""
        periods, worked, horizon = [], 0, max(self.latest)
        for begin, end in takewhile(
            lambda period: self.steps(period[0]) <= horizon, calendar.periods_from(0.0)
        ):
            length = self.steps(min(end, (horizon + 1) / self.scale)) - self.steps(begin)
            periods.append((worked, worked + length, self.steps(begin) - worked))
            worked += length
        return periods

    def _options(self, row: int) -> dict[int, Option]:
        model, program, options = self.model, self.program, {}
        runs, start, end = self.runs[model.job_of[row]], self.starts[row], self.ends[row]
        able = np.flatnonzero(np.isfinite(model.processing_time[row])).tolist()
        for k in able:
            chosen, time = (
                runs if len(able) == 1 else program.new_bool_var(""),
                self.steps(model.processing_time[row, k]),
            )
            release = self.steps(model.earliest_begin[row])
            if model.has_breaks:
                periods = self.periods[model.calendars[k]]
                worked = sum(
                    min(max(release - offset - begin, 0), stop - begin) for begin, stop, offset in periods
                )
                options[k] = Option(chosen, program.new_int_var(0, max(self.latest), ""), time, worked)
                self._link_to_clock(row, options[k], periods)
            else:
                free = self.steps(model.calendars[k].first_start(0.0)) if model.calendars else 0
                options[k] = Option(chosen, start, time, max(release, free))
                program.add(end == start + time).only_enforce_if(chosen)
        program.add(sum(option.chosen for option in options.values()) == runs)
        program.add(end >= start + min(option.time for option in options.values())).only_enforce_if(runs)
        if model.fixed_start is not None and model.is_fixed[row]:
            program.add(start == self.steps(model.fixed_start[row]))
        return options

    def _link_to_clock(self, row: int, option: Option, periods: list[tuple[int, int, int]]) -> None:
        """An operation starts after a break, and ends before one. To avoid breaks, it stays in one period."""
        program, earliest, latest = (
            self.program,
            self.steps(self.heads[row]),
            self.latest[self.model.job_of[row]],
        )
        is_unbroken, starts_in, ends_in = self.model.breaks == "avoid" or option.time == 0, [], []
        for begin, stop, offset in periods:
            last_start = stop - (max(option.time, 1) if is_unbroken else 1)
            if stop + offset < earliest or begin + offset > latest or last_start < begin:
                continue
            starts_in.append(program.new_bool_var(""))
            program.add_linear_constraint(option.start, begin, last_start).only_enforce_if(starts_in[-1])
            program.add(self.starts[row] == option.start + offset).only_enforce_if(starts_in[-1])
            ends_in.append(starts_in[-1] if is_unbroken else program.new_bool_var(""))
            if not is_unbroken:
                program.add_linear_constraint(option.end, begin + 1, stop).only_enforce_if(ends_in[-1])
            program.add(self.ends[row] == option.end + offset).only_enforce_if(ends_in[-1])
        program.add(sum(starts_in) == option.chosen)
        program.add(sum(ends_in) == option.chosen)

    def _sequence(self, machine: int) -> None:
        program, own_setups = self.program, job_setups(self.model)
        options = {row: each[machine] for row, each in enumerate(self.options) if machine in each}
        intervals = []
        for row, option in options.items():
            setup = self.steps(own_setups[row])
            program.add(option.start >= option.release + setup).only_enforce_if(option.chosen)
            size = setup + option.time
            intervals.append(
                program.new_optional_fixed_size_interval_var(option.start - setup, size, option.chosen, "")
            )
            self.setups_of[row, machine] += [] if self.needs_arcs else [(option.chosen, setup)]
        program.add_no_overlap(intervals)
        if self.needs_arcs and options:
            self._chain(machine, options)
        for (i, first), (j, second) in combinations(
            options.items() if self.job_ranks and not self.needs_arcs else (), 2
        ):
            precedes = self._job_precedes(self.model.job_of[i], self.model.job_of[j])
            for a, b, row, order in ((first, second, j, precedes), (second, first, i, ~precedes)):
                program.add(a.end + self.steps(own_setups[row]) <= b.start).only_enforce_if(
                    order, a.chosen, b.chosen
                )

    def _chain(self, machine: int, options: dict[int, Option]) -> None:
        """A circuit through a machine's operations, with an arc for each that may directly follow another."""
        model, program = self.model, self.program
        node = {row: place for place, row in enumerate([-1, *options])}
        is_unused = program.new_bool_var("")
        circuit = [(0, 0, is_unused)]
        for j, option in options.items():
            program.add_implication(is_unused, ~option.chosen)
            circuit += [(node[j], node[j], ~option.chosen), (node[j], 0, program.new_bool_var(""))]
            for i in (each for each in node if each != j):
                follows = self.arcs[i, j, machine] = program.new_bool_var("")
                circuit.append((node[i], node[j], follows))
                setup = self.steps(model.setup_between(machine, i, j))
                self.setups_of[j, machine].append((follows, setup))
                begins = [option.release, *([options[i].end] if i >= 0 else [])]
                for begin in begins:
                    program.add(option.start >= begin + setup).only_enforce_if(follows)
                if self.forbids_idle:
                    program.add_max_equality(self.ready[j] - setup, begins).only_enforce_if(follows)
                if i >= 0 and self.ranks:
                    program.add(self.ranks[i] < self.ranks[j]).only_enforce_if(follows)
                if i >= 0 and self.job_ranks:
                    program.add_implication(follows, self._job_precedes(model.job_of[i], model.job_of[j]))
        program.add_circuit(circuit)

    def _job_precedes(self, first: int, second: int) -> Variable:
        """In the one order of a flow shop."""
        if first == second:
            return self.program.new_constant(1)
        if first > second:
            return ~self._job_precedes(second, first)
        if (first, second) not in self._job_pairs:
            precedes = self._job_pairs[first, second] = self.program.new_bool_var("")
            self.program.add(self.job_ranks[first] < self.job_ranks[second]).only_enforce_if(precedes)
            self.program.add(self.job_ranks[first] > self.job_ranks[second]).only_enforce_if(~precedes)
        return self._job_pairs[first, second]

    def _follow_routes(self) -> None:
        model, program = self.model, self.program
        for row, predecessors in enumerate(model.predecessors):
            job = model.job_of[row]
            arrivals = [
                self.ends[each] + (0 if model.lag is None else self.steps(model.lag[each]))
                for each in predecessors
            ]
            for each, arrival in zip(predecessors, arrivals):
                program.add(self.starts[row] >= arrival).only_enforce_if(self.runs[job])
                program.add_implication(self.runs[job], self.runs[model.job_of[each]])
                if self.ranks:
                    program.add(self.ranks[each] < self.ranks[row])
                if self.job_ranks:
                    program.add_bool_or(self._job_precedes(model.job_of[each], job))
            if self.forbids_idle and not model.is_fixed[row]:
                program.add_max_equality(self.starts[row], [self.ready[row], *arrivals]).only_enforce_if(
                    self.runs[job]
                )

    def _job_end(self, job: int) -> Variable:
        """It is 0 for a rejected job."""
        program, rows = self.program, self.model.routes.last_operations(job) if self.model.routes else [job]
        for row in rows:
            program.add(self.ends[row] == 0).only_enforce_if(~self.runs[job])
        end = program.new_int_var(0, self.latest[job], "")
        program.add_max_equality(end, [self.ends[row] for row in rows])
        return end

    def _hint(self, request: Request) -> None:
        if not request.hint:
            return
        used, hints = {(step.previous, step.row, step.machine) for step in request.hint}, {}
        machine_of = {step.row: step.machine for step in request.hint}
        for step in request.hint:
            hints[self.starts[step.row].index] = self.steps(step.operation.start)
            hints[self.ends[step.row].index] = self.steps(step.operation.end)
        for row, options in enumerate(self.options):
            hints |= {option.chosen.index: int(machine_of.get(row) == k) for k, option in options.items()}
        hints |= {follows.index: int(arc in used) for arc, follows in self.arcs.items()}
        for index, value in hints.items():
            self.program.add_hint(self.program.get_int_var_from_proto_index(index), value)
