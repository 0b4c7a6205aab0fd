"""The base class of the MILP formulations: the variables from which the objectives are built."""

from collections.abc import Mapping
from typing import NamedTuple

from schedlab import Model
from schedlab.model import bounds
from schedlab.model.replay import Step
from schedlab_plugins.solver.exact.windows import Windows
from schedlab_plugins.solver.milp.program import Expression, MipStart, Program, total, value


class Placement(NamedTuple):
    """One way in which a job may run. `end` is 0 unless it is `chosen`; `time` is the end, if known."""

    chosen: Expression
    end: Expression
    time: float | None = None


class Formulation:
    """A formulation's variables. Subclasses fill the attributes in `build`."""

    label = ""

    def __init__(self, program: Program, model: Model, windows: Windows) -> None:
        self.program, self.model, self.windows = program, model, windows
        self.times, self.latest = model.processing_time.tolist(), windows.latest.tolist()
        self.rates, self.releases = model.deterioration_rate.tolist(), model.earliest_begin.tolist()
        self.available = bounds.available_from(model).tolist()
        self.placements: list[list[Placement]] = [[] for _ in model.jobs]
        self.on: list[dict[int, Expression]] = [{} for _ in self.times]
        """For each operation, whether it runs on each machine."""
        self.setups: list[Expression] = []
        self.machine_ends: list[Expression] = []
        """Lower bounds on the makespan, beyond the jobs' own ends."""

    def build(self) -> None:
        raise NotImplementedError

    def mip_start(self, plan: list[Step]) -> MipStart:
        """The values of the binary variables for a known schedule, as a warm start."""
        return []

    def sort_key(self, job: int) -> float:
        """After solving, a number that orders the jobs of a machine."""
        raise NotImplementedError

    def end(self, job: int) -> Expression:
        return total(placement.end for placement in self.placements[job])

    def runs(self, job: int) -> Expression:
        return total(self.on[self.model.routes.first[job] if self.model.routes else job].values())

    def add_job_ends(self, ends: Mapping[int, Expression]) -> None:
        """Each job ends with the last of its operations. `ends` has those that may be scheduled, by row."""
        program, routes = self.program, self.model.routes
        for job in range(len(self.model.jobs)):
            last = [ends[row] for row in (routes.last_operations(job) if routes else [job]) if row in ends]
            end = program.continuous(f"end_{job}") if len(last) > 1 else total(last)
            if len(last) > 1:
                is_last = [program.binary(f"last_{job}_{k}") for k in range(len(last))]
                program.equal(total(is_last), 1)
                for each, chosen in zip(last, is_last):
                    program.at_most(each, end)
                    program.at_most(end, each + self.latest[job] * (1 - chosen))
            self.placements[job] = [Placement(self.runs(job), end)] if last else []

    def release(self, job: int, machine: int) -> float:
        """When a job's setup may begin on a machine."""
        return float(max(self.releases[job], self.available[machine]))

    def assign_jobs(self) -> None:
        """Every job runs on one machine, or on none if it is optional."""
        for machines, fixed in zip(self.on, self.model.is_fixed):
            relation = self.program.at_most if self.model.optional and not fixed else self.program.equal
            relation(total(machines.values()), 1)

    def bound_makespan_by_loads(self) -> None:
        for k in range(len(self.model.machines)):
            load = total(self.times[j][k] * on[k] for j, on in enumerate(self.on) if k in on)
            self.machine_ends.append(load)

    def solution(self) -> tuple[list[int], list[int]]:
        """The job order and each job's machine, as the `Evaluator` takes them."""
        rejected = len(self.model.machines)
        machines = [next((k for k, on in each.items() if value(on) > 0.5), rejected) for each in self.on]
        order = sorted(range(len(machines)), key=lambda j: 0 if machines[j] == rejected else self.sort_key(j))
        return order, machines
