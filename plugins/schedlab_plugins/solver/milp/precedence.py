"""Precedence formulations (Zeydan, Güngör and Urazel 2024): big-M links between pairs of jobs."""

from functools import cached_property
from itertools import combinations, permutations

from schedlab.model.replay import Step
from schedlab_plugins.solver.milp.formulation import Formulation, Placement
from schedlab_plugins.solver.milp.program import Expression, MipStart, total, value

TRANSITIVE_JOBS = 25


class _Precedence(Formulation):
    """A start time for each job, and a binary for each machine that it may get."""

    label = "precedence"

    def add_start_times(self) -> None:
        program, model = self.program, self.model
        self.plain = len(model.machines) == 1 and not model.optional
        for j, k in self.windows.options:
            self.on[j][k] = 1 if self.plain else program.binary(f"on_{j}_{k}")
        self.assign_jobs()
        self.starts = [program.continuous(f"start_{j}") for j in range(len(model.jobs))]
        for j, (start, machines) in enumerate(zip(self.starts, self.on)):
            runs = total(machines.values()) if model.optional else 1
            end = (1 + self.rates[j]) * start + total(self.times[j][k] * on for k, on in machines.items())
            self.placements[j] = [Placement(runs, end)]
            program.at_most(total(float(self.windows.earliest[j, k]) * on for k, on in machines.items()), end)
            program.at_most(end, self.latest[j] * runs)
        self.bound_makespan_by_loads()

    def follows(self, earlier: int, later: int, begin: Expression, chosen: Expression) -> None:
        big_m = max(0.0, self.latest[earlier] - (0.0 if self.model.optional else self.releases[later]))
        self.program.at_most(self.end(earlier) - big_m * (1 - chosen), begin)

    def mip_start(self, plan: list[Step]) -> MipStart:
        used = {(step.job, step.machine) for step in plan}
        return [] if self.plain else [(self.on[j][k], (j, k) in used) for j, k in self.windows.options]


class GeneralPrecedence(_Precedence):
    """A binary says that one job is anywhere before another."""

    def build(self) -> None:
        self.add_start_times()
        program, jobs = self.program, range(len(self.starts))
        self.before: dict[tuple[int, int], Expression] = {}
        for i, j in combinations(jobs, 2):
            self.before[i, j] = first = program.binary(f"before_{i}_{j}")
            self.before[j, i] = second = 1 - first if self.plain else program.binary(f"before_{j}_{i}")
            self.follows(i, j, self.starts[j], first)
            self.follows(j, i, self.starts[i], second)
            if not self.plain:
                program.at_most(first + second, 1)
                for k in self.on[i].keys() & self.on[j].keys():
                    program.at_most(self.on[i][k] + self.on[j][k] - 1, first + second)
        if self.plain:
            # With these cuts the relaxation knows that a job starts after the work before it.
            for j in jobs:
                work = total(self.times[i][0] * self.before[i, j] for i in jobs if i != j)
                program.at_most(min(self.releases) + work, self.starts[j])
            for a, b, c in permutations(jobs if len(jobs) <= TRANSITIVE_JOBS else (), 3):
                if a < b and a < c:
                    program.at_most(self.before[a, b] + self.before[b, c] + self.before[c, a], 2)

    def mip_start(self, plan: list[Step]) -> MipStart:
        ordered = {(a.job, b.job) for a, b in combinations(plan, 2) if a.machine == b.machine}
        own = [
            (before, (i, j) in ordered) for (i, j), before in self.before.items() if i < j or not self.plain
        ]
        return [*super().mip_start(plan), *own]

    def sort_key(self, job: int) -> float:
        return value(self.starts[job] + self.end(job))


class ImmediatePrecedence(_Precedence):
    """A binary says that one job directly follows another, as setups and a ban on idle time need."""

    def build(self) -> None:
        self.add_start_times()
        program, n = self.program, len(self.starts)
        self.arcs: dict[tuple[int, int, int], Expression] = {}
        for k in range(len(self.model.machines)):
            able = [j for j in range(n) if k in self.on[j]]
            self.arcs |= {
                (i, j, k): program.binary(f"next_{i + 1}_{j}_{k}")
                for i in (-1, *able)
                for j in able
                if i != j
            }
            for i in (-1, *able):
                program.at_most(
                    total(self.arcs[i, j, k] for j in able if j != i), 1 if i < 0 else self.on[i][k]
                )
            for j in able:
                program.equal(total(self.arcs[i, j, k] for i in (-1, *able) if i != j), self.on[j][k])
        # Times alone don't rule out a cycle of jobs that take no time.
        ranks = [
            program.continuous(f"rank_{j}", 0, n) for j in range(n) if self.model.processing_time.min() < 1e-3
        ]
        for j in range(n):
            after = {
                i: total(self.arcs[i, j, k] for k in self.on[j] if (i, j, k) in self.arcs)
                for i in range(-1, n)
                if i != j
            }
            arcs = [(i, j, k) for i in after for k in self.on[j] if (i, j, k) in self.arcs]
            self.setups.append(
                total(self.model.setup_between(k, i, j) * self.arcs[i, j, k] for i, j, k in arcs)
            )
            begin = self.starts[j] - self.setups[j]
            release = total(self.release(j, k) * on for k, on in self.on[j].items())
            program.at_most(release, begin)
            forbid_idle = self.windows.forbid_idle and not self.model.is_fixed[j]
            if forbid_idle:
                at_release = program.binary(f"at_release_{j}")
                program.at_most(after[-1], at_release)
                program.at_most(begin, release + self.latest[j] * (1 - at_release))
            for i in after.keys() - {-1}:
                self.follows(i, j, begin, after[i])
                if forbid_idle:
                    program.at_most(begin, self.end(i) + self.latest[j] * (1 - after[i] + at_release))
                if ranks:
                    program.at_most(ranks[i] + 1 - (n + 1) * (1 - after[i]), ranks[j])
        if len(self.model.machines) == 1:
            self.machine_ends[0] += total(self.setups)

    def mip_start(self, plan: list[Step]) -> MipStart:
        used = {(step.previous, step.job, step.machine) for step in plan}
        return [*super().mip_start(plan), *((chosen, arc in used) for arc, chosen in self.arcs.items())]

    @cached_property
    def _previous(self) -> dict[int, int]:
        return {j: i for (i, j, _), chosen in self.arcs.items() if value(chosen) > 0.5}

    def sort_key(self, job: int) -> float:
        depth = 0
        while job >= 0 and depth <= len(self._previous):
            job, depth = self._previous.get(job, -1), depth + 1
        return depth
