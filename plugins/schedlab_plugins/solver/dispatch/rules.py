"""The rules themselves. They also give the searches their first schedules."""

import numpy as np

from schedlab import Model
from schedlab.kernels.decoding import MACHINE, ORDER, SOONEST, empty_machines, place
from schedlab.kernels.engine import Engine
from schedlab.kernels.jit import entry, inlined
from schedlab.kernels.layout import records
from schedlab.kernels.shop import Shop
from schedlab.kernels.timing import at, on_clock, setup_time
from schedlab.model.setups import depends_on_sequence, mean_changeover
from schedlab_plugins.solver.dispatch.shop_rules import dispatch_shop

WAITING = records("ratio latest_start release", "job")


def applicable(model: Model) -> list[str]:
    """The rules that differ on this model, quickest first."""
    rules = ["edd", "mwkr", "slack", "wspt", "atc"] if model.routes else ["edd", "wspt", "atc"]
    return [*rules, "atcs"] if depends_on_sequence(model) else rules


def dispatch(engine: Engine, rule: str, look_ahead: float = 2.0, setup_look_ahead: float = 0.5) -> np.ndarray:
    """The rule's genome. Each job goes to the machine that ends it first, given its calendar and fixed jobs.

    Revenue stands in for the weight of an order that may be rejected.
    """
    model = engine.model
    if model.routes:
        return engine.decoded(dispatch_shop(engine, rule, look_ahead, setup_look_ahead))
    time, due = model.processing_time.min(axis=1), np.minimum(model.due_date, model.deadline)
    value = model.revenue if model.optional and model.revenue.any() else model.weight
    ratio = np.log(value + 1e-12) - np.log(time + 1e-12)
    keys = {"edd": due, "fifo": model.release_date, "spt": time, "mwkr": -time, "slack": due - time}
    order = np.lexsort((*((model.release_date, keys[rule]) if rule in keys else (-ratio,)), model.is_fixed))
    genome = engine.genome(order)
    if rule in ("atc", "atcs"):
        free = order[~model.is_fixed[order]]
        waiting = np.zeros(len(free), WAITING)
        waiting["job"], waiting["ratio"] = free, ratio[free]
        waiting["latest_start"] = np.minimum(due - time, 1e15)[free]
        waiting["release"] = model.earliest_begin[free]
        mean_time = time.mean() or 1.0
        per_setup = 1 / (setup_look_ahead * (mean_changeover(model) or 1.0)) if rule == "atcs" else 0.0
        _apparent_cost(engine.shop, waiting, genome, 1 / (look_ahead * mean_time), per_setup, 2 / mean_time)
    return engine.decoded(genome)


@entry
def _apparent_cost(
    shop: Shop, waiting: np.ndarray, genome: np.ndarray, per_slack: float, per_setup: float, per_wait: float
) -> None:
    """ATC and ATCS on the logarithm of the index; waiting for a release counts against a job too.

    `waiting` is sorted by ratio, which bounds the index, so a scan can stop early.
    """
    empty_machines(shop, True)
    for position in range(len(waiting)):
        machine, now = _first_free(shop)
        last, chosen, highest = shop.machines[machine].last_job, position, -np.inf
        for k in range(position, len(waiting)):
            each = waiting[at(k)]
            if each.ratio <= highest:
                break
            index = each.ratio - per_slack * max(each.latest_start - now, 0.0)
            if index > highest:
                index -= per_wait * max(each.release - now, 0.0)
                index -= per_setup * setup_time(shop, machine, last, each.job)
                if index > highest:
                    chosen, highest = k, index
        job = waiting[chosen].job
        for k in range(chosen, position, -1):
            waiting[at(k)] = waiting[at(k - 1)]
        genome[ORDER, position], genome[MACHINE, job] = job, place(shop, job, SOONEST)


@inlined
def _first_free(shop: Shop) -> tuple[int, float]:
    """The machine that can next begin work, and when."""
    first, soonest = 0, np.inf
    for k in range(len(shop.machines)):
        free = shop.machines[k].busy_until
        time = on_clock(shop, k, free, free)
        if time < soonest:
            first, soonest = k, time
    return first, soonest
