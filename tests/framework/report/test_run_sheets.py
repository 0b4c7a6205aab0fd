"""The tables of one result."""

from datetime import datetime

import schedlab
from schedlab.report.run.sheets import result_sheets, schedule_sheet


def test_fuzzy_ends_with_dates_get_a_table_of_their_own_but_exports_keep_everything(tmp_path):
    (tmp_path / "jobs.csv").write_text('job,p,d\nA,"(1, 2.01, 3.02)",9\n')
    data = schedlab.read(tmp_path / "jobs.csv", start="2026-03-02", time_unit="hours")
    result = schedlab.solve(data, budget=schedlab.Budget(iterations=5))
    _, schedule, ends = result_sheets(result)
    assert "completion" not in schedule.header
    assert [f"{end:%X}" for end in ends.rows[0][1:4]] == ["01:00:00", "02:01:00", "03:01:00"]
    exported = schedule_sheet(result)
    assert "completion" in exported.header
    assert exported.rows[0][exported.header.index("end")] == datetime(2026, 3, 2, 2, 0, 36)
