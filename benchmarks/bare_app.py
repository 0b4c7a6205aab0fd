"""The peer for sweep overhead: a plain Hydra app that logs a stored run's data with MLflow's fluent API."""

import json
import os
from pathlib import Path

import hydra
import mlflow
from omegaconf import DictConfig


@hydra.main(version_base="1.3", config_path=None)
def main(config: DictConfig) -> None:
    sample = json.loads(Path(os.environ["SAMPLE_RUN"]).read_text())
    mlflow.set_tracking_uri("sqlite:///bare.db")
    with mlflow.start_run(tags=sample["tags"]):
        mlflow.log_params(sample["params"] | {"seed": config.seed})
        mlflow.log_metrics(sample["metrics"])
        mlflow.log_artifacts(sample["artifacts"])


if __name__ == "__main__":
    main()
