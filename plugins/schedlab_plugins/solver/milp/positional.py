"""The positional formulation (Deliktas, Torkul, Ustun and Kiris 2015), made linear."""

from collections import Counter

from schedlab.model.replay import Step
from schedlab_plugins.solver.milp.formulation import Formulation, Placement
from schedlab_plugins.solver.milp.program import Expression, MipStart, total, value


class Positional(Formulation):
    """A binary puts a job in a slot of a machine. Slots count back from the last, and fill from there.

    Each pair of a job and a slot has a start time of its own, which is 0 unless it is chosen. That
    replaces the paper's products, and the slots then follow each other without any big-M.
    """

    label = "positional"

    def build(self) -> None:
        self.slots: dict[tuple[int, int, int], Expression] = {}
        for k in range(len(self.model.machines)):
            self._machine(k, [j for j, machine in self.windows.options if machine == k])
        self.assign_jobs()

    def _machine(self, k: int, able: list[int]) -> None:
        program = self.program
        free: Expression = 0
        earlier: dict[int, Expression] = {}
        for slot in reversed(range(len(able))):
            here = {j: program.binary(f"slot_{j}_{k}_{slot}") for j in able}
            program.at_most(total(here.values()), 1)
            program.at_most(total(earlier.values()), total(here.values()))
            setups = self._setups(k, here, earlier, f"{k}_{slot}")
            begins, ends = [], []
            for j, chosen in here.items():
                start = program.continuous(f"start_{j}_{k}_{slot}")
                begins.append(start - setups[j])
                ends.append((1 + self.rates[j]) * start + self.times[j][k] * chosen)
                program.at_most(self.release(j, k) * chosen, begins[-1])
                if self.model.is_fixed[j]:
                    program.at_most(self.latest[j] * chosen, ends[-1])
                program.at_most(ends[-1], self.latest[j] * chosen)
                self.slots[j, k, slot] = chosen
                self.placements[j].append(Placement(chosen, ends[-1]))
            begin = total(begins)
            program.at_most(free, begin)
            if self.windows.forbid_idle:
                last_release = max(*self.releases, self.available[k])
                may_wait = max(self.latest) * total(here[j] for j in able if self.model.is_fixed[j])
                at_release = program.binary(f"at_release_{k}_{slot}") if last_release else 0
                release = total(self.release(j, k) * chosen for j, chosen in here.items())
                program.at_most(begin, free + last_release * at_release + may_wait)
                program.at_most(begin, release + max(self.latest) * (1 - at_release) + may_wait)
            free, earlier = total(ends), here
        self.machine_ends.append(free)
        for j in able:
            self.on[j][k] = total(self.slots[j, k, slot] for slot in range(len(able)))

    def _setups(
        self, machine: int, here: dict[int, Expression], earlier: dict[int, Expression], name: str
    ) -> dict[int, Expression]:
        """Each job's setup time in this slot. The links need not be binary, since the slots are."""
        if not self.model.has_setups:
            return dict.fromkeys(here, 0)
        links = {
            (i, j): self.program.continuous(f"link_{i + 1}_{j}_{name}")
            for i in (-1, *earlier)
            for j in here
            if i != j
        }
        for i, chosen in earlier.items():
            self.program.equal(total(links[i, j] for j in here if j != i), chosen)
        setups = {}
        for j, chosen in here.items():
            sources = [i for i in (-1, *earlier) if i != j]
            self.program.equal(total(links[i, j] for i in sources), chosen)
            setups[j] = total(self.model.setup_between(machine, i, j) * links[i, j] for i in sources)
        self.setups += setups.values()
        return setups

    def mip_start(self, plan: list[Step]) -> MipStart:
        used, behind = set(), Counter[int]()
        for step in reversed(plan):
            used.add((step.job, step.machine, behind[step.machine]))
            behind[step.machine] += 1
        return [(chosen, place in used) for place, chosen in self.slots.items()]

    def sort_key(self, job: int) -> float:
        return -next(slot for (j, _, slot), chosen in self.slots.items() if j == job and value(chosen) > 0.5)
