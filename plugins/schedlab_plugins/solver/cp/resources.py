"""Tools, operators and crews as cumulative constraints, in time on the clock."""

from collections import defaultdict

from schedlab.model import with_tolerance
from schedlab.model.resources import usable_counts
from schedlab_plugins.solver.cp.formulation import Formulation, Variable


def limit_resources(formulation: Formulation) -> None:
    model, holds = formulation.model, defaultdict(list)
    for row, options in enumerate(formulation.options):
        start, end = formulation.starts[row], formulation.ends[row]
        if model.resource and model.resource[row]:
            least = min(option.time for option in options.values())
            takes_time = [option.chosen for option in options.values() if option.time]
            hold = _hold(formulation, start, end, max(least, 1), takes_time, row)
            for name in model.resource[row]:
                holds[name].append(hold)
        is_past = model.fixed_start is not None and model.fixed_start[row] <= with_tolerance(model.now)
        for crew in dict.fromkeys(model.setup_resource[k] for k in options if model.setup_resource):
            if crew and not is_past:
                holds[crew].append(_setup_hold(formulation, row, crew))
    for name, intervals in holds.items():
        formulation.program.add_cumulative(intervals, [1] * len(intervals), usable_counts(model)[name])


def _hold(
    formulation: Formulation, begin: Variable, end: Variable, least: int, cases: list[Variable], row: int
) -> Variable:
    """An interval that is present in any of the `cases`, which exclude each other, unless it is over by
    `now`.
    """
    model, program = formulation.model, formulation.program
    is_held = program.new_bool_var("")
    if model.is_fixed[row] and model.now:
        is_over = program.new_bool_var("")
        program.add(end <= formulation.steps(model.now)).only_enforce_if(is_over)
        program.add(is_held >= sum(cases) - is_over)
    else:
        program.add(is_held == sum(cases))
    length = program.new_int_var(least, max(least, *formulation.latest), "")
    return program.new_optional_interval_var(begin, length, end, is_held, "")


def _setup_hold(formulation: Formulation, row: int, crew: str) -> Variable:
    """From the begin of an operation's setup to its start, if it runs on a machine that this crew serves."""
    model, program, cases = formulation.model, formulation.program, []
    begin = program.new_int_var(0, max(formulation.latest), "")
    for k, option in formulation.options[row].items():
        setups = [(case, time) for case, time in formulation.setups_of[row, k] if time]
        if model.setup_resource[k] != crew or not setups:
            continue
        cases.append(program.new_bool_var(""))
        program.add(cases[-1] == sum(case for case, _ in setups))
        worked = option.start - sum(time * case for case, time in setups)
        if not model.has_breaks:
            program.add(begin == worked).only_enforce_if(cases[-1])
            continue
        worked_variable, begins_in = program.new_int_var(0, max(formulation.latest), ""), []
        program.add(worked_variable == worked).only_enforce_if(cases[-1])
        for first, stop, offset in formulation.periods[model.calendars[k]]:
            if option.release < stop and first + offset <= formulation.latest[model.job_of[row]]:
                begins_in.append(program.new_bool_var(""))
                program.add_linear_constraint(worked_variable, first, stop - 1).only_enforce_if(begins_in[-1])
                program.add(begin == worked_variable + offset).only_enforce_if(begins_in[-1])
        program.add(sum(begins_in) == cases[-1])
    return _hold(formulation, begin, formulation.starts[row], 1, cases, row)
