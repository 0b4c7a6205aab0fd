PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test lint constraints

demo: $(VENV)/installed
	$(BIN)/schedlab run experiment=demo
	$(BIN)/schedlab compare
	@printf '\nTo browse these runs in MLflow: %s ui\n' "$(BIN)/schedlab"
	@printf '\nAnd if the given weights are the true costs, and durations turn out as their spreads allow:\n\n'
	@$(BIN)/schedlab compare --brief --yardstick simulation weighting=given

test: $(VENV)/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(VENV)/installed: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -c constraints.txt -e .
	touch $@

$(VENV)/installed-dev: pyproject.toml constraints.txt
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev,ray,slurm]'
	touch $(VENV)/installed $@

# Pins today's newest versions for every supported Python. Needs uv.
constraints:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --upgrade --no-header --no-annotate pyproject.toml -o constraints.txt
