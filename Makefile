PYTHON ?= python3
export PATH := $(CURDIR)/.venv/bin:$(PATH)
BIN := .venv/bin
READY := .venv/.installed
# Three workers fill two cores even while one waits for a server. More threads would only fight.
PYTEST := OPENBLAS_NUM_THREADS=1 OMP_NUM_THREADS=1 $(BIN)/pytest -n 3 --dist loadfile --no-loadscope-reorder
# uv installs several times faster than pip, but does not read pip's choice of index.
UV = index="$${PIP_INDEX_URL:-$$($(BIN)/python -m pip config get global.index-url 2>/dev/null)}"; \
	$(BIN)/uv pip $(1) --quiet --python $(BIN)/python $${index:+--default-index "$$index"}
# Without this, each module is compiled when it is first imported.
COMPILE ?= --compile-bytecode
NPM ?= $(shell command -v npm)
PIN = $(call UV,compile) --universal --python-version 3.11 --no-header --no-annotate

.PHONY: help install run check test lint lint-pages studies benchmarks manual pins

help: ## Show this list
	@awk -F ':.*## ' '/^[a-z]+:.*## / {printf "make %-11s %s\n", $$1, $$2}' Makefile

install: $(READY) ## Build .venv from the pinned versions
	@test -e .git || $(BIN)/dvc config --local core.no_scm true

run: install ## Run the whole pipeline, then publish to MLflow
	$(BIN)/dastkhat run

check: lint ## Run the linters and the quick tests
	$(PYTEST) -m "not slow"

test: lint ## Run the linters and all tests
	$(PYTEST)

lint: install $(READY)-dev lint-pages ## Run ruff and mypy, and ESLint and tsc on the pages
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --num-workers 2

lint-pages: $(if $(NPM),node_modules/.package-lock.json)
	$(if $(NPM),$(NPM) run --silent lint,@echo "The pages' JavaScript was not checked: that needs Node.js 20.19 or newer.")

node_modules/.package-lock.json: package-lock.json
	$(NPM) ci --silent

studies: install ## Run the studies, and put their table of claims in the report
	$(BIN)/dvc repro studies/dvc.yaml
	$(BIN)/dastkhat run

benchmarks: install $(READY)-bench ## Run every benchmark; needs the real data and `make run`
	$(BIN)/python -m benchmarks

manual: install ## Rewrite the parts of the manual that come from the code and the reports
	$(BIN)/python -m manual

# Each file starts from its own pins, so only what pyproject.toml now demands will move.
pins: ## Renew the requirements files after a change to pyproject.toml
	$(PIN) pyproject.toml --extra dask -o requirements.txt
	$(PIN) --group predict -c requirements.txt -o requirements-predict.txt
	for extra in dev bench; do \
		$(PIN) pyproject.toml --extra $$extra -c requirements.txt -o requirements-$$extra.txt && \
		own=$$(grep -vxFf requirements.txt requirements-$$extra.txt) && \
		echo "$$own" > requirements-$$extra.txt || exit 1; \
	done

$(READY): requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "dastkhat needs Python 3.11 or newer: set PYTHON=...")'
	test -x $(BIN)/pip || $(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --constraint requirements-dev.txt uv
	$(call UV,install) $(COMPILE) --requirements requirements.txt --editable .
	touch $@

$(READY)-%: requirements-%.txt $(READY)
	$(call UV,install) $(COMPILE) --requirements $< --constraints requirements.txt
	touch $@
