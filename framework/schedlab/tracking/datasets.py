"""A run's data as an MLflow dataset, which fills the Dataset column of its UI."""

import json
from typing import Any

from schedlab.tracking.mlflow_limits import MAX_NAME, safe_text
from schedlab.tracking.record import Record


def dataset_inputs(record: Record) -> list[Any]:
    """Empty for a record without data of its own, such as a sweep's."""
    from mlflow.entities import Dataset, DatasetInput

    name = record.tags.get("dataset") or record.tags.get("instance")
    if not name or "instance_id" not in record.tags:
        return []
    path = record.about.get("input", {}).get("path")
    kind, source = (
        ("local", {"uri": path}) if path else ("code", {"tags": {"data": record.params.get("data")}})
    )
    dataset = Dataset(safe_text(name)[:MAX_NAME], record.tags["instance_id"], kind, json.dumps(source))
    return [DatasetInput(dataset, [])]
