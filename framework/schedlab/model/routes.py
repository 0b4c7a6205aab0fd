"""`Routes`: which operations each job has, and which must end before which may start."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from itertools import accumulate, pairwise

import numpy as np

from schedlab.errors import InputError

Numbers = tuple[int, ...]


class Cycle(InputError):
    """Each of the `members` waits for the one before it. They are operations of `job`, or else jobs."""

    def __init__(self, members: Sequence[int], job: int | None) -> None:
        what = "Jobs" if job is None else f"In job number {job + 1}, operations"
        super().__init__(f"{what} number {', '.join(str(each + 1) for each in members)} wait for each other.")
        self.members, self.job = tuple(members), job

    def loop(self, names: Sequence[str]) -> str:
        return " → ".join(names[each] for each in (*self.members, self.members[0]))


@dataclass(frozen=True)
class Routes:
    """The precedences of a model. Operations are numbered from 0, job after job, as the model's rows are."""

    names: tuple[tuple[str, ...], ...]
    """Each job's operations. A job that only waits for other jobs has one operation, named ""."""
    after: tuple[tuple[Numbers, ...], ...]
    """For each job and each of its operations, the places in `names[job]` of the operation's predecessors."""
    job_after: tuple[Numbers, ...]
    """For each job, the jobs that must be complete before it starts."""
    permutation: bool = False
    """Whether all machines take the jobs in one order, as in a permutation flow shop."""

    def __post_init__(self) -> None:
        if not all(self.names) or [*map(len, self.names)] != [*map(len, self.after)]:
            raise InputError("Every job needs at least one operation, and each operation its predecessors.")
        self.order  # noqa: B018 (it refuses a cycle)

    @classmethod
    def chains(cls, names: Sequence[Sequence[str]], job_after: Sequence[Numbers] = ()) -> "Routes":
        """Each job's operations follow each other in the order given."""
        after = tuple(chain(len(each)) for each in names)
        return cls(tuple(map(tuple, names)), after, tuple(job_after) or ((),) * len(names))

    @classmethod
    def single_steps(cls, jobs: int) -> "Routes":
        """Each job is one operation without a name, and waits for no other."""
        return cls.chains([[""]] * jobs)

    @property
    def are_trivial(self) -> bool:
        """Whether they say nothing that a model without routes doesn't."""
        return all(names == ("",) for names in self.names) and not any(self.job_after)

    @cached_property
    def first(self) -> Numbers:
        """Job j has the operations from `first[j]` up to `first[j + 1]`."""
        return (0, *accumulate(map(len, self.names)))

    @cached_property
    def job_of(self) -> np.ndarray:
        return np.repeat(np.arange(len(self.names)), np.diff(self.first))

    @property
    def has_steps(self) -> bool:
        """Whether any job has more than one operation."""
        return self.first[-1] > len(self.names)

    @cached_property
    def predecessors(self) -> tuple[Numbers, ...]:
        """Of each operation. A job's first operations follow the last ones of the jobs that it waits for."""
        found = []
        for first, after, jobs in zip(self.first, self.after, self.job_after):
            awaited = tuple(operation for job in jobs for operation in self.last_operations(job))
            found += [tuple(first + place for place in places) or awaited for places in after]
        return tuple(found)

    @cached_property
    def successors(self) -> tuple[Numbers, ...]:
        found: list[list[int]] = [[] for _ in self.predecessors]
        for operation, predecessors in enumerate(self.predecessors):
            for each in predecessors:
                found[each].append(operation)
        return tuple(map(tuple, found))

    def last_operations(self, job: int) -> list[int]:
        """Those that no other operation of the job follows."""
        followed = {place for places in self.after[job] for place in places}
        return [self.first[job] + place for place in range(len(self.after[job])) if place not in followed]

    @cached_property
    def job_order(self) -> Numbers:
        """The jobs, each after those that it waits for."""
        return _topological(self.job_after, None)

    @cached_property
    def order(self) -> Numbers:
        """The operations, job by job, and each after its predecessors."""
        places = [_topological(after, job) for job, after in enumerate(self.after)]
        return tuple(self.first[job] + place for job in self.job_order for place in places[job])

    @cached_property
    def place_in_order(self) -> Numbers:
        """Each operation's place in `order`."""
        return tuple(np.argsort(self.order).tolist())

    @property
    def are_chains(self) -> bool:
        """Whether no route branches."""
        return all(after == chain(len(after)) for after in self.after)

    def without(self, operations: Collection[int]) -> "Routes":
        """What waited for one of these now waits for what that waited for.

        Once a job is cut short, the machines need no longer take the jobs in one order.
        """
        names, after, jobs = [], [], []
        for job, (first, own) in enumerate(zip(self.first, self.names)):
            if places := [place for place in range(len(own)) if first + place not in operations]:
                names.append(tuple(own[place] for place in places))
                after.append(_among(self.after[job], places))
                jobs.append(job)
        are_whole = all(len(own) == len(self.names[job]) for job, own in zip(jobs, names))
        return Routes(
            tuple(names), tuple(after), _among(self.job_after, jobs), self.permutation and are_whole
        )

    def unblocked(self, operations: Iterable[int]) -> "Routes":
        """These wait for nothing any more. What follows them still waits for all that they waited for."""
        after, job_after = [list(each) for each in self.after], list(self.job_after)
        blocked = sorted((x for x in operations if self.predecessors[x]), key=self.place_in_order.__getitem__)
        for operation in blocked:
            job = int(self.job_of[operation])
            place = operation - self.first[job]
            awaited, after[job][place], job_after[job] = after[job][place], (), ()
            after[job] = [unique([*each, *awaited]) if place in each else each for each in after[job]]
        return Routes(self.names, tuple(map(tuple, after)), tuple(job_after)) if blocked else self


def chain(count: int) -> tuple[Numbers, ...]:
    """The predecessors of operations that follow each other."""
    return ((), *((place,) for place, _ in pairwise(range(count))))


def _among(after: Sequence[Numbers], kept: Sequence[int]) -> tuple[Numbers, ...]:
    """The nearest predecessors that are `kept`, of each that is, and numbered by their places there."""
    places = {old: new for new, old in enumerate(kept)}
    nearest: dict[int, Numbers] = {}
    for k in _topological(after, None):
        nearest[k] = unique(each for j in after[k] for each in ((places[j],) if j in places else nearest[j]))
    return tuple(nearest[k] for k in kept)


def unique(numbers: Iterable[int]) -> Numbers:
    return tuple(dict.fromkeys(numbers))


def _topological(after: Sequence[Numbers], job: int | None) -> Numbers:
    if all(0 <= earlier < later for later, each in enumerate(after) for earlier in each):
        return tuple(range(len(after)))
    if not all(0 <= earlier < len(after) for each in after for earlier in each):
        raise InputError("A route names a predecessor that doesn't exist.")
    try:
        return tuple(TopologicalSorter(dict(enumerate(after))).static_order())
    except CycleError as error:
        raise Cycle(error.args[1][:-1], job) from None
