PYTHON ?= python3
BIN := .venv/bin
READY := .venv/.ready

.PHONY: demo test lint pictures

demo: $(READY)
	$(BIN)/cpmopt schedule sample_projects/house.csv --start 2027-03-01
	$(BIN)/cpmopt curve sample_projects/house.toml

test: $(READY)
	$(BIN)/pytest -q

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
