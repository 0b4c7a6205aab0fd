"""The run store: MLflow, and a journal that keeps every result until MLflow has it."""
