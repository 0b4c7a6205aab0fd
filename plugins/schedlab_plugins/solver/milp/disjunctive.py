"""The disjunctive formulation of a shop (Manne 1960): a start for each operation, and big-M links between
pairs.

A binary says that one operation is anywhere before another on its machine or, under changeovers, right before
it.
"""

from itertools import permutations

import numpy as np

from schedlab.model.replay import Step
from schedlab.model.setups import depends_on_sequence, job_setups
from schedlab_plugins.solver.milp.formulation import Formulation
from schedlab_plugins.solver.milp.program import Expression, MipStart, total, value


class Disjunctive(Formulation):
    label = "disjunctive"

    def build(self) -> None:
        model, program, count = self.model, self.program, self.model.operation_count
        self.links: dict[tuple[int, int, int], Expression] = {}
        self._add_operations()
        # Times alone don't rule out a cycle of operations that take no time.
        has_instants = model.processing_time.min() < 1e-3
        self.ranks = [program.continuous(f"rank_{row}", 0, count) for row in range(count * has_instants)]
        is_flow_shop = bool(model.routes and model.routes.permutation)
        self.job_ranks = [
            program.continuous(f"job_rank_{j}", 0, count) for j in range(len(model.jobs) * is_flow_shop)
        ]
        for row, predecessors in enumerate(model.predecessors):
            for each in predecessors:
                runs = self.runs(model.job_of[row])
                program.at_most(runs, self.runs(model.job_of[each]))
                self._follows(each, row, 0.0 if model.lag is None else float(model.lag[each]), runs)
        for machine in range(len(model.machines)):
            able = [row for row, on in enumerate(self.on) if machine in on]
            (self._chain if depends_on_sequence(model) else self._order_pairs)(machine, able)
        self.add_job_ends(self.ends)
        self.bound_makespan_by_loads()

    def _add_operations(self) -> None:
        model, program = self.model, self.program
        for row, machine in self.windows.options:
            self.on[row][machine] = program.binary(f"on_{row}_{machine}")
        self.starts, self.ends = [program.continuous(f"start_{row}") for row in range(len(self.on))], {}
        for row, (start, machines, job) in enumerate(zip(self.starts, self.on, model.job_of)):
            runs = total(machines.values())
            program.equal(runs, 1 if model.is_required[job] else self.runs(job))
            program.at_most(runs, 1)
            times = total(self.times[row][k] * on for k, on in machines.items())
            end = self.ends[row] = (1 + self.rates[row]) * start + times
            program.at_most(
                total(float(self.windows.earliest[row, k]) * on for k, on in machines.items()), end
            )
            program.at_most(end, self.latest[job] * runs)
            if model.fixed_start is not None and model.is_fixed[row]:
                program.equal(start, float(model.fixed_start[row]))

    def _order_pairs(self, machine: int, able: list[int]) -> None:
        program, setups = self.program, job_setups(self.model).tolist()
        for i, j in permutations(able, 2):
            self.links[i, j, machine] = program.binary(f"before_{i}_{j}_{machine}")
            self._follows(i, j, setups[j], self.links[i, j, machine])
        for j in able:
            on = self.on[j][machine]
            self.setups.append(setups[j] * on)
            program.at_most((self.release(j, machine) + setups[j]) * on, self.starts[j])
            for i in (each for each in able if each < j):
                program.at_most(
                    self.on[i][machine] + on - 1, self.links[i, j, machine] + self.links[j, i, machine]
                )

    def _chain(self, machine: int, able: list[int]) -> None:
        program, arcs = self.program, [(i, j) for i in (-1, *able) for j in able if i != j]
        self.links |= {(i, j, machine): program.binary(f"next_{i + 1}_{j}_{machine}") for i, j in arcs}
        for i in (-1, *able):
            leaving = total(self.links[i, j, machine] for j in able if j != i)
            program.at_most(leaving, 1 if i < 0 else self.on[i][machine])
        for j in able:
            entering = {i: self.links[i, j, machine] for i in (-1, *able) if i != j}
            program.equal(total(entering.values()), self.on[j][machine])
            setups = {i: self.model.setup_between(machine, i, j) for i in entering}
            self.setups.append(total(setups[i] * chosen for i, chosen in entering.items()))
            program.at_most(self.release(j, machine) * self.on[j][machine] + self.setups[-1], self.starts[j])
            for i in entering.keys() - {-1}:
                self._follows(i, j, setups[i], entering[i])

    def _follows(self, earlier: int, later: int, gap: float, chosen: Expression) -> None:
        program, (first_job, second_job) = self.program, self.model.job_of[[earlier, later]]
        program.at_most(
            self.ends[earlier] + gap - (self.latest[first_job] + gap) * (1 - chosen), self.starts[later]
        )
        slack = (len(self.starts) + 1) * (1 - chosen)
        if self.ranks:
            program.at_most(self.ranks[earlier] + 1 - slack, self.ranks[later])
        if self.job_ranks and first_job != second_job:
            program.at_most(self.job_ranks[first_job] + 1 - slack, self.job_ranks[second_job])

    def mip_start(self, plan: list[Step]) -> MipStart:
        machine_of, position = (
            {step.row: step.machine for step in plan},
            {step.row: k for k, step in enumerate(plan)},
        )
        used = {(step.previous, step.row, step.machine) for step in plan}
        if not depends_on_sequence(self.model):
            used = {
                (i, j, k)
                for i, j, k in self.links
                if machine_of.get(i) == machine_of.get(j) == k and position[i] < position[j]
            }
        on = [(self.on[row][k], machine_of.get(row) == k) for row, k in self.windows.options]
        return [*on, *((chosen, link in used) for link, chosen in self.links.items())]

    def sort_key(self, row: int) -> float:
        if self.job_ranks:
            return value(self.job_ranks[self.model.job_of[row]])
        return value(self.ranks[row] if self.ranks else self.starts[row])


def count_variables(processing_time: np.ndarray) -> float:
    return float((np.isfinite(processing_time).sum(axis=0) ** 2).sum())
