"""What a replanning changed."""

from schedlab.errors import counted, listing
from schedlab.report.dates import when
from schedlab.report.sheet import Sheet, shown
from schedlab.solving.result import Result

_NEWS = {
    (False, True): "now late",
    (True, False): "now on time",
    (True, True): "still late",
    (False, False): "on time",
}


def replan_line(result: Result) -> str | None:
    if not (about := result.details.get("replan")) or result.schedule is None:
        return None
    late = [each["job"] for each in about["promises"] if each["late"] and not each["was_late"]]
    kept, promises = counted(len(about["kept"]), "order"), counted(len(about["promises"]), "promised date")
    counts = f"{kept} fixed, {len(about['moved'])} moved, {promises} changed"
    sentences = [f"Replanned at {shown(when(result, about['now']))}: {counts}."]
    lists = {"Newly late": late, "Added": about["added"], "No longer in the data": about["dropped"]}
    lists |= {"Now rejected": about["rejected"], "Now accepted": about["accepted"]}
    return " ".join([*sentences, *(f"{title}: {listing(jobs)}." for title, jobs in lists.items() if jobs)])


def replan_sheets(result: Result) -> list[Sheet]:
    if not (about := result.details.get("replan")):
        return []
    moved = [
        [each["job"], each["old_machine"], each["machine"], *when(result, [each["old_start"], each["start"]])]
        for each in about["moved"]
    ]
    promises = [
        [
            each["job"],
            *when(result, [each["old_end"], each["end"], each["due_date"]]),
            _NEWS[each["was_late"], each["late"]],
        ]
        for each in sorted(
            about["promises"], key=lambda each: (each["was_late"] or not each["late"], not each["late"])
        )
    ]
    sheets = [
        Sheet("Orders that moved", ["job", "old_machine", "machine", "old_start", "start"], moved),
        Sheet("Promised dates that changed", ["job", "old_end", "end", "due_date", "status"], promises),
    ]
    return [sheet for sheet in sheets if sheet.rows]
