RUN ?= goa-pcod-1999
# For stockbook build, such as --draft.
FLAGS :=
PYTHON ?= python3
# For test-versions: the newest JAX needs Python 3.12 or later.
NEWEST_PYTHON ?= $(PYTHON)
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
# Some tests open files without naming an encoding, which on Windows would be cp1252.
export PYTHONUTF8 := 1

.PHONY: chapter chapters test lint test-chapters test-thorough test-wheel test-versions bench lab setup

chapter: setup  ## Build one chapter into reports/$(RUN)
	$(BIN)/stockbook build $(RUN) $(FLAGS)

chapters: setup  ## Build every chapter
	$(BIN)/stockbook build --all $(FLAGS)

test: lint  ## Lint, type-check and test
	$(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile -m "not built and not slow"

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

test-chapters: chapters  ## Check the full builds, with their slow diagnostics
	$(BIN)/pytest -n auto --maxprocesses 4 -m "(built or slow) and not thorough"

test-thorough: setup  ## The longest tests, which CI leaves out
	$(BIN)/pytest -n auto --maxprocesses 4 -m thorough

test-wheel: setup  ## Install a wheel outside the checkout, and build a chapter there
	$(BIN)/python .ci/check_wheel.py

test-versions:  ## Test the oldest and the newest versions that pyproject.toml allows, each in a new environment
	$(PYTHON) .ci/check_versions.py oldest
	$(PYTHON) .ci/check_versions.py newest --python $(NEWEST_PYTHON)

bench: setup  ## Measure speed; the comparison needs R and TMB
	$(BIN)/python benchmarks/projection.py
	$(BIN)/python benchmarks/rebuilding.py
	$(BIN)/python benchmarks/compare_tmb.py
	$(BIN)/python benchmarks/workflow.py
	$(BIN)/python benchmarks/preview.py

lab: setup notebooks/tutorial.ipynb  ## Open the tutorial in JupyterLab
	$(BIN)/jupyter lab --notebook-dir . notebooks/tutorial.ipynb

# Made only where it is missing, so that edits to it are kept.
notebooks/tutorial.ipynb: | setup
	$(BIN)/jupytext --to ipynb --set-kernel python3 notebooks/tutorial.py

setup: $(VENV)/.installed

$(VENV)/.installed: pyproject.toml constraints.txt
	$(PYTHON) -c "import sys; sys.exit(sys.version_info < (3, 11) and 'Stockbook needs Python 3.11 or later: set PYTHON=')"
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --constraint constraints.txt --editable ".[dev,cluster]"
	touch $@
