"""Solves the shop on standard input with PyJobShop, and prints its order of operations and their machines.

All times are whole numbers. `real_shops.py` writes the input.
"""

import json
import sys

from pyjobshop import Model, ScheduledTask, Solution

data = json.load(sys.stdin)
model = Model()
machines = [model.add_machine(breaks=[tuple(each) for each in own]) for own in data["breaks"]]
jobs = [model.add_job(weight, release, due_date=due) for weight, release, due in data["jobs"]]
tasks = [model.add_task(jobs[job], latest_end=data["horizon"], allow_breaks=True) for job in data["job_of"]]
able = [[] for _ in machines]
for task, times, before, family in zip(tasks, data["times"], data["predecessors"], data["family"]):
    for machine, time in times:
        model.add_mode(task, machines[machine], time)
        able[machine].append((task, family))
    for other in before:
        model.add_end_before_start(tasks[other], task)
for machine, own in zip(machines, able):
    for first, from_family in own:
        for second, to_family in own:
            if time := data["changeovers"][from_family][to_family]:
                model.add_setup_time(machine, first, second, time)
model.set_objective(weight_total_tardiness=1)

modes = {(mode.task, mode.resources[0]): (k, mode.duration) for k, mode in enumerate(model.modes)}
timed, last = {}, {}
for task, machine in data["start"]:
    ready = [data["jobs"][data["job_of"][task]][1], *(timed[each].end for each in data["predecessors"][task])]
    if (before := last.get(machine)) is not None:
        ready.append(timed[before].end + data["changeovers"][data["family"][before]][data["family"][task]])
    mode, time = modes[task, machine]
    timed[task], last[machine] = ScheduledTask(mode, [machine], max(ready), max(ready) + time), task
start = Solution(model.data(), [timed[k] for k in sorted(timed)]) if timed else None
placed = model.solve("ortools", data["seconds"], False, num_workers=2, initial_solution=start).best.tasks
order = sorted(range(len(placed)), key=lambda k: placed[k].start)
json.dump({"order": order, "machines": [task.resources[0] for task in placed]}, sys.stdout)
