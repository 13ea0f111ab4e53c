PYTHON ?= python3
export PATH := $(CURDIR)/.venv/bin:$(PATH)
BIN := .venv/bin
READY := .venv/.installed

.PHONY: help install run test lint studies benchmarks

help: ## Show this list
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "make %-11s %s\n", $$1, $$2}' Makefile

install: $(READY) ## Build .venv from the pinned versions
	@test -e .git || $(BIN)/dvc config --local core.no_scm true

run: install ## Run the whole pipeline, then publish to MLflow
	$(BIN)/dastkhat run

test: lint ## Run ruff, mypy and all tests
	$(BIN)/pytest -n 2 --dist loadfile --no-loadscope-reorder

lint: install ## Run ruff and mypy
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

studies: install ## Run the studies, and put their table of claims in the report
	$(BIN)/dvc repro studies/dvc.yaml
	$(BIN)/dastkhat run

benchmarks: install ## Run every benchmark; needs the real data and `make run`
	$(BIN)/python -m benchmarks

# uv installs several times faster than pip, but does not read pip's choice of index.
$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "dastkhat needs Python 3.11 or newer: set PYTHON=...")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements.txt uv
	index="$${PIP_INDEX_URL:-$$($(BIN)/python -m pip config get global.index-url 2>/dev/null)}"; \
	$(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode \
		$${index:+--default-index "$$index"} --requirements requirements.txt --editable .
	touch $@
