PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin

.PHONY: demo test end-to-end lint constraints

demo: $(VENV)/installed
	@printf '%s\n' \
	  'One machine has 25 orders to make, and any of them may take far longer than planned.' \
	  'Which way of planning keeps the cost of late orders lowest?' \
	  '  weighting  Heed what each order costs when late (given), or treat all alike (equal)?' \
	  '  ranking    Plan with likely (modal), average (signed_distance) or cautious (necessity) durations?' \
	  '  solver     Search for a good sequence (ils), or follow a priority rule (dispatch)?' \
	  'All 12 combinations plan the same 16 sets of orders, and a simulation tries out each plan.' ''
	@$(BIN)/schedlab run experiment=demo
	@printf '\nThe verdict, from `schedlab compare --yardstick weighting=given`\n'
	@printf '(the yardstick is the model and goal by which all plans are measured):\n\n'
	@$(BIN)/schedlab compare --yardstick weighting=given --brief --report runs/demo.html
	@printf '\nFor the picture and the tables, open that report in a browser.\n'
	@printf 'To see the schedules, or to plan your own orders, start the app: %s app\n' "$(BIN)/schedlab"

test: $(VENV)/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -m 'not end_to_end'

end-to-end: $(VENV)/installed-dev
	$(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal -m end_to_end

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
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[dev,cp,ray,slurm]'
	touch $(VENV)/installed $@

# Pins today's newest versions for every supported Python. Needs uv.
constraints:
	uv pip compile --quiet --universal --python-version 3.11 --all-extras --upgrade --no-header --no-annotate pyproject.toml -o constraints.txt
