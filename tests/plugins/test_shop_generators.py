"""The generators of data with routes."""

import numpy as np

from schedlab import build, plugin


def test_a_job_of_a_generated_shop_visits_each_machine_once():
    model = build(plugin("data", "shop", jobs=6, machines=4, due_factor=1.5), problem="job_shop")
    times = model.processing_time.reshape(6, 4, 4)
    assert (np.isfinite(times).sum(axis=1) == 1).all()
    assert (model.due_date == np.floor(1.5 * times.min(axis=2).sum(axis=1))).all()


def test_a_staged_plant_is_a_flow_shop_with_a_work_centre_for_each_stage():
    model = build(plugin("data", "plant", jobs=9, machines=2, stages=3), problem="flow_shop")
    rows, machines = np.isfinite(model.processing_time).nonzero()
    assert (model.operation_count, len(model.calendars)) == (27, 6)
    assert (rows % 3 == machines // 2).all()
