PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint constraints

demo: $(VENV)/installed
	$(BIN)/schedlab run -m weighting=given,topsis solver=milp,ga,sa,ils seed=1,2 budget.seconds=2
	$(BIN)/schedlab compare
	$(BIN)/schedlab run -m data=orlib data.jobs=60 data.max_setup=50 'data.seed=range(10)' solver=ils,sa,ga,dispatch budget.seconds=0.2
	$(BIN)/schedlab compare
	@echo "To browse these runs in MLflow's UI: $(BIN)/schedlab ui"

test: $(VENV)/installed
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(VENV)/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev,ray,slurm]'
	touch $@

# Pins today's newest versions for every supported Python. Needs uv.
constraints:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --upgrade --no-header --no-annotate pyproject.toml -o constraints.txt
