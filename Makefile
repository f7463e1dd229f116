# Each target sets up .venv first, with no more than it needs.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test fermions lint docs wheel interface

demo: $(VENV)/installed
	$(BIN)/qiskit-tt run examples/lih.fcidump --device heron --max-gates 20 --shots 4000000

test: $(VENV)/installed-test
	OMP_NUM_THREADS=1 $(BIN)/python -m pytest -q -n 2 --dist loadfile

fermions: $(VENV)/installed-test
	.ci/fermions $(BIN)/python

lint: $(VENV)/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/installed-dev
	OMP_NUM_THREADS=1 $(BIN)/python -m mkdocs build --strict

wheel: $(VENV)/installed-test
	.ci/wheel $(BIN)/python

# Before a release: adds today's names, arguments and flags to those that must keep working.
interface: $(VENV)/installed-test
	$(BIN)/python -m tests.interface.surface

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e .
	@touch $@

$(VENV)/installed-%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install -q -e ".[$*]"
	@touch $@
