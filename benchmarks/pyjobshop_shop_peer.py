"""Solves the shop on standard input with PyJobShop, and prints its order of operations and their machines.

All times are whole numbers. `real_shops.py` writes the input.
"""

import json
import sys

from pyjobshop import Model

data = json.load(sys.stdin)
model = Model()
machines = [model.add_machine(breaks=[tuple(each) for each in own]) for own in data["breaks"]]
jobs = [model.add_job(weight, release, due_date=due) for weight, release, due in data["jobs"]]
tasks = [model.add_task(jobs[job], allow_breaks=True) for job in data["job_of"]]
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
placed = model.solve(time_limit=data["seconds"], display=False, num_workers=2).best.tasks
order = sorted(range(len(placed)), key=lambda k: placed[k].start)
json.dump({"order": order, "machines": [task.resources[0] for task in placed]}, sys.stdout)
