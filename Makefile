PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready
FIRST ?= 0
COUNT ?= 5000

.PHONY: demo test test-mixed test-lowest coverage lint pictures

demo: $(READY)
	$(BIN)/cpmopt schedule sample_projects/house.csv --start 2027-03-01
	$(BIN)/cpmopt curve sample_projects/house.toml

test: $(READY)
	$(BIN)/pytest -q --numprocesses auto

# COUNT generated projects from the seed FIRST, on all cores.
test-mixed: $(READY)
	PYTHONPATH=tests $(BIN)/python -m mixed $(FIRST) $(COUNT)
	PYTHONPATH=tests $(BIN)/python -m mixed $(FIRST) $(COUNT) --limited

# In an environment of its own, with every dependency at its lower bound.
test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) .ci/lower_bounds.py > .venv-lowest/bounds.txt
	.venv-lowest/bin/pip install --quiet --disable-pip-version-check \
		--constraint .venv-lowest/bounds.txt --editable ".[dev]"
	.venv-lowest/bin/pytest -q

coverage: $(READY)
	$(BIN)/coverage run --source cpmopt --branch -m pytest -q
	$(BIN)/coverage report --skip-covered
	$(BIN)/coverage html --quiet

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

pictures: $(READY)
	$(BIN)/cpmopt schedule sample_projects/house.toml -o docs/gantt.png > /dev/null
	$(BIN)/cpmopt curve sample_projects/house.toml -o docs/curve.png > /dev/null

$(READY): pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@
