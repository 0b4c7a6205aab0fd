"""The rules themselves. They also give the searches their first schedules."""

import numpy as np

from schedlab import Model
from schedlab.kernels.engine import Engine
from schedlab.kernels.genome import MACHINE, ORDER
from schedlab.kernels.jit import entry
from schedlab.kernels.shop import Shop, records
from schedlab.kernels.timing import earliest_end, setup_time

WAITING = records("ratio latest_start release", "job")
MACHINE_STATE = records("free", "last")


def applicable(model: Model) -> list[str]:
    """The rules that differ on this model, quickest first."""
    rules = ["edd", "wspt", "atc"]
    return rules if model.setup_time is None else [*rules, "atcs"]


def dispatch(engine: Engine, rule: str, look_ahead: float = 2.0, setup_look_ahead: float = 0.5) -> np.ndarray:
    """The rule's genome. Each job goes to the machine that ends it first; revenue stands in for weight."""
    model = engine.model
    time = model.processing_time.min(axis=1)
    due = np.minimum(model.due_date, model.deadline)
    if rule == "edd":
        return engine.decoded(engine.genome(np.lexsort((model.release_date, due))))
    value = model.revenue if model.optional and model.revenue.any() else model.weight
    ratio = np.log(value + 1e-12) - np.log(time + 1e-12)
    order = np.argsort(-ratio, kind="stable")
    if rule == "wspt":
        return engine.decoded(engine.genome(order))
    waiting = np.zeros(len(order), WAITING)
    waiting["job"], waiting["ratio"] = order, ratio[order]
    waiting["latest_start"] = np.minimum(due - time, 1e15)[order]
    waiting["release"] = model.release_date[order]
    machines = np.zeros(len(model.machines), MACHINE_STATE)
    machines["last"] = -1
    mean_time = time.mean() or 1.0
    per_setup = 0.0
    if rule == "atcs" and model.setup_time is not None:
        per_setup = 1 / (setup_look_ahead * (model.setup_time.mean() or 1.0))
    genome = engine.genome(order)
    _apparent_cost(
        engine.shop, waiting, machines, genome, 1 / (look_ahead * mean_time), per_setup, 2 / mean_time
    )
    return engine.decoded(genome)


@entry
def _apparent_cost(
    shop: Shop,
    waiting: np.ndarray,
    machines: np.ndarray,
    genome: np.ndarray,
    per_slack: float,
    per_setup: float,
    per_wait: float,
) -> None:
    """ATC and ATCS on the logarithm of the index; waiting for a release counts against a job too.

    `waiting` is sorted by ratio, which bounds the index, so a scan can stop early.
    """
    for position in range(len(waiting)):
        first_free = machines[0]
        for k in range(1, len(machines)):
            if machines[k].free < first_free.free:
                first_free = machines[k]
        now, last, chosen, highest = first_free.free, first_free.last, position, -np.inf
        for k in range(position, len(waiting)):
            each = waiting[np.uint64(k)]
            if each.ratio <= highest:
                break
            index = each.ratio - per_slack * max(each.latest_start - now, 0.0)
            if index > highest:
                setup = setup_time(shop, last, each.job)
                index -= per_wait * max(each.release - now, 0.0) + per_setup * setup
                if index > highest:
                    chosen, highest = k, index
        job = waiting[chosen].job
        for k in range(chosen, position, -1):
            waiting[np.uint64(k)] = waiting[np.uint64(k - 1)]
        target, soonest = 0, np.inf
        for k in range(len(machines)):
            end = earliest_end(shop, k, machines[k].last, machines[k].free, job)
            if end < soonest and shop.options[job, k].time < np.inf:
                target, soonest = k, end
        genome[ORDER, position], genome[MACHINE, job] = job, target
        if not shop.rules.optional or soonest <= shop.jobs[job].deadline:
            machines[target].free, machines[target].last = soonest, job
