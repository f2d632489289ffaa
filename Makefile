PYTHON ?= python3
BIN := .venv/$(if $(filter Windows_NT,$(OS)),Scripts,bin)

.PHONY: demo test lint bench docs texts fuzz mutants

.venv/ready: pyproject.toml requirements-dev.txt
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements-dev.txt --editable .
	touch $@

.venv/dev-ready: .venv/ready
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --requirement requirements-dev.txt
	touch $@

# The sample has faults on purpose, so findings must not fail the demo. A crash still does.
demo: .venv/ready
	$(BIN)/audit run samples/licences.xlsx --fail-on never

# Each core has a worker, so more threads would only compete. A test of its own varies their number.
test: .venv/dev-ready
	PYTHONDONTWRITEBYTECODE= POLARS_MAX_THREADS=1 $(BIN)/python -m pytest -n auto --dist worksteal

lint: .venv/dev-ready
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

# Rewrites the generated pages and the snapshots.
docs: .venv/dev-ready
	UPDATE_EXPECTED=1 $(BIN)/python -m pytest -q tests/docs tests/report/test_snapshots.py

# Brings the translations up to date with the source. NEW=fr starts a language.
texts: .venv/dev-ready
	$(BIN)/python -m tests.wording.texts $(NEW)

fuzz: .venv/dev-ready
	FUZZ_SECONDS=$(or $(SECONDS),60) $(BIN)/python -m pytest -q -k fuzz

bench: .venv/dev-ready
	$(BIN)/python tests/benchmarks/run.py

mutants: .venv/dev-ready
	$(BIN)/python -m tests.mutation.trial
