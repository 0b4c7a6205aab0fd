"""Sizes beyond which schedlab refuses at once, rather than run out of memory or time."""

from schedlab.errors import InputError

JOBS = 20_000
OPERATIONS = 100_000
JOBS_WITH_SETUPS = 3_000
JOB_ROWS = OPERATIONS + JOBS
"""Reading a table of jobs or operations stops here. The surplus is room for titles, subtotals and notes."""
FAMILIES = 3_000
CHANGEOVERS = 30_000_000
"""The entries of all machines' changeover matrices together."""
HOLIDAY_YEARS = 3
"""Public holidays are known for this long from `data.start`."""
MACHINES = 1_000
JOB_MACHINE_PAIRS = 4_000_000
OPERATION_MACHINE_PAIRS = 10_000_000
WORKING_PERIODS = 200_000
"""Of one calendar, before its last downtime ends."""
MATRIX_ITEMS = 50
HIERARCHY_DEPTH = 20
FILE_BYTES = 100 * 2**20
TABLE_CELLS = 10_000_000
MAGNITUDE = 1e15
"""Larger numbers no longer hold whole time units exactly."""
GROWTH_DIGITS = 100
"""Deterioration may multiply a machine's times by up to ten to this power."""


def require_size(jobs: int, machines: int, setups: bool, where: str, operations: int = 0) -> None:
    """Refuses a model that is too large, before anything of that size is built.

    `operations` is their number if the model has routes.
    """
    for count, limit, what in (
        (jobs, JOBS, "jobs"),
        ((operations or jobs) if setups else 0, JOBS_WITH_SETUPS, "jobs with setups"),
        (operations, OPERATIONS, "operations"),
        (machines, MACHINES, "machines"),
        (jobs * machines, JOB_MACHINE_PAIRS, "job and machine pairs"),
        (operations * machines, OPERATION_MACHINE_PAIRS, "operation and machine pairs"),
    ):
        if count > limit:
            raise InputError(f"{where}: {count:,} {what} are over the limit of {limit:,}.")
