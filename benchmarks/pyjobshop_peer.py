"""Solves the weighted tardiness model on standard input with PyJobShop, and prints its order and machines."""

import json
import sys

from pyjobshop import Model

data = json.load(sys.stdin)
model = Model()
machines = [model.add_machine() for _ in data["processing_time"][0]]
tasks = []
for times, due, weight in zip(data["processing_time"], data["due_date"], data["weight"]):
    tasks.append(model.add_task(model.add_job(weight=weight, due_date=due)))
    for machine, time in zip(machines, times):
        model.add_mode(tasks[-1], machine, time)
for machine in machines if data["setup_time"] else ():
    start = model.add_task(latest_end=0)  # a task of no length carries the initial setups
    model.add_mode(start, machine, 0)
    for before, row in zip([start, *tasks], data["setup_time"]):
        for after, time in zip(tasks, row):
            if before is not after:
                model.add_setup_time(machine, before, after, time)
model.set_objective(weight_total_tardiness=1)
placed = model.solve(time_limit=data["seconds"], display=False, num_workers=2).best.tasks[: len(tasks)]
order = sorted(range(len(placed)), key=lambda j: placed[j].start)
json.dump({"order": order, "machines": [task.resources[0] for task in placed]}, sys.stdout)
