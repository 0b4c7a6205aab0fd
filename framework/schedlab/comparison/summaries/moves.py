"""Which jobs move between the schedules for one data set."""

from bisect import bisect_left
from dataclasses import dataclass

from schedlab.comparison.design import Trial
from schedlab.model.schedule import Schedule


@dataclass(frozen=True)
class Moves:
    """How a combination's schedule differs from the leader's.

    `moved` are the fewest jobs to pick up and put elsewhere on the same or another machine. `rejected`
    and `accepted` are so only here.
    """

    combination: str
    moved: list[str]
    rejected: list[str]
    accepted: list[str]


def moves_from_leader(ranked: list[Trial], scores: dict[Trial, float]) -> list[Moves]:
    """Each combination is represented by its best run. `scores` are those of one instance."""
    best = {
        trial.combination: trial
        for trial in sorted(scores, key=lambda trial: -scores[trial])
        if trial.scheduled
    }
    names = [example.combination for example in ranked]
    schedules = {
        name: schedule for name in names if name in best and (schedule := best[name].result.schedule)
    }
    if names[0] not in schedules:
        return []
    leader = schedules.pop(names[0])
    return [
        Moves(
            name,
            moved_jobs(leader, schedule),
            [job for job in schedule.rejected if job not in leader.rejected],
            [job for job in leader.rejected if job not in schedule.rejected],
        )
        for name, schedule in schedules.items()
    ]


def moved_jobs(first: Schedule, second: Schedule) -> list[str]:
    """Of the jobs or operations in both, those outside a longest common order on each machine."""
    before, staying = first.sequences(), set()
    for machine, jobs in second.sequences().items():
        places = {job: place for place, job in enumerate(before.get(machine, ()))}
        rising = _longest_rising([places[job] for job in jobs if job in places])
        staying |= {before[machine][place] for place in rising}
    shared = {operation.label for operation in first.operations} - staying
    return [operation.label for operation in second.operations if operation.label in shared]


def _longest_rising(numbers: list[int]) -> list[int]:
    """By patience sorting: `ends[k]` is the least end of a rising run of k + 1 numbers."""
    ends: list[int] = []
    previous: dict[int, int | None] = {}
    for number in numbers:
        length = bisect_left(ends, number)
        previous[number] = ends[length - 1] if length else None
        ends[length : length + 1] = [number]
    run, last = [], ends[-1] if ends else None
    while last is not None:
        run.append(last)
        last = previous[last]
    return run
