"""What matters to a planner, in their own words, and the settings that this stands for."""

from schedlab.app.work import launches, uploads
from schedlab.app.work.draft import Draft
from schedlab.app.work.lab import Lab
from schedlab.model.instance import Instance
from schedlab.model.progress import last_reported_time
from schedlab.solving.times import as_typed
from schedlab.tracking.history import everything
from schedlab.tracking.plans import Plan
from schedlab.tracking.stored import released

OBJECTIVES, OWN = "problem.objectives", "As set under Methods"
ON_TIME, EARLY = "The least lateness overall", "Everything finished early"
AIMS = {
    ON_TIME: ["weighted_tardiness"],
    "As few late orders as possible": ["weighted_tardy_jobs", "weighted_tardiness"],
    "No order very late": ["max_tardiness", "weighted_tardiness"],
    "The least time on changeovers": ["setup_time", "weighted_tardiness"],
    EARLY: ["makespan"],
}
"""Of two objectives, the second only breaks ties."""
IN_ORDER = "lexicographic"
SEARCH_SECONDS = {"A moment": None, "Ten seconds": 10.0, "A minute": 60.0}


def aims_for(instance: Instance) -> list[str]:
    """Those that the data can serve."""
    if "due_date" not in instance.given:
        return [EARLY]
    return [
        aim for aim, objectives in AIMS.items() if instance.mode.has_setups or "setup_time" not in objectives
    ]


def aim_of(draft: Draft, instance: Instance) -> str:
    objectives, goal = draft.value(OBJECTIVES), draft.choices.get("goal", [])
    if objectives is None:
        return OWN if goal or draft.chosen("problem") == ["oas"] else aims_for(instance)[0]
    fitting = (aim for aim, own in AIMS.items() if own == objectives and goal == [IN_ORDER] * (len(own) > 1))
    return next(fitting, OWN)


def with_aim(lab: Lab, draft: Draft, aim: str) -> Draft:
    if aim == OWN:
        return draft
    draft = lab.choose(draft, "goal", [IN_ORDER] * (len(AIMS[aim]) > 1))
    return draft.with_values(OBJECTIVES, [] if aim == ON_TIME else [AIMS[aim]])


def for_planning(lab: Lab, draft: Draft, instance: Instance) -> Draft:
    """One run, with the aim that the Data page shows."""
    return lab.first_run(with_aim(lab, draft, aim_of(draft, instance)))


def make_plan(lab: Lab, draft: Draft, instance: Instance) -> launches.Launch:
    taken, data = {run.name for run in everything(lab.store)}, uploads.stem(draft.label)
    name = next(name for k in range(1, len(taken) + 2) if (name := f"Plan {k} for {data}") not in taken)
    return launches.run(lab, for_planning(lab, draft, instance).with_values("name", [name]))


def plan_to_update(lab: Lab, draft: Draft, instance: Instance) -> Plan | None:
    """The released plan, or else the latest, if the draft has later data on some of its orders."""
    runs = [run for run in everything(lab.store) if run.tags.get("status") in ("optimal", "feasible")]
    if draft.path is None or not runs:
        return None
    plan = Plan.of(released(runs) or max(runs, key=lambda run: run.started))
    jobs = {*instance.mode.jobs, *(job for job, _ in instance.progress)}
    is_other_data = plan.config.path not in (None, draft.path)
    return plan if is_other_data and not jobs.isdisjoint(plan.result.jobs) else None


def last_report(instance: Instance) -> str | None:
    """As text for the field Now."""
    time = last_reported_time(instance.progress)
    return None if time is None else as_typed(instance.calendar, time)
