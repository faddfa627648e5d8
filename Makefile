PYTHON ?= python3
BIN := .venv/bin
PIP_INSTALL := $(BIN)/python -m pip install --quiet --no-compile --editable
# The tests start hundreds of Pythons, and each would compile the source again.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: install demo test test-browser test-install lint docs bench

install: .venv/installed

.venv/installed: pyproject.toml | $(BIN)/python
	$(PIP_INSTALL) ".[dev,mpi,py2neo]"
	touch $@ .venv/product-installed

.venv/product-installed: pyproject.toml | $(BIN)/python
	$(PIP_INSTALL) .
	touch $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

demo: .venv/product-installed
	$(BIN)/chromabet demo

test: install
	$(BIN)/python -m pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder --ignore tests/browser

# Needs Chromium on the PATH, or its program in CHROMIUM.
test-browser: install
	$(BIN)/python -m pytest tests/browser

# The oldest and the newest Python to try, as in: make test-install PYTHONS="python3.11 python3.13"
test-install:
	scripts/check_installs.sh $(or $(PYTHONS),$(PYTHON))

# Rewrites the tables in docs/performance.md. ONLY picks scripts, as in: make bench ONLY=store.py
bench: install
	$(PIP_INSTALL) ".[bench]"
	$(BIN)/python benchmarks/update_docs.py $(ONLY)

# Builds the manual in site/. A broken link fails it.
docs: install
	$(BIN)/mkdocs build

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
