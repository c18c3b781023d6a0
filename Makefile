PYTHON ?= python3
VENV := .venv
BIN := $(CURDIR)/$(VENV)/bin
export PATH := $(BIN):$(PATH)

EXTENSION := editors/vscode
NPM := npm --prefix $(EXTENSION)
NODE_MODULES := $(EXTENSION)/node_modules/.package-lock.json
WORKBENCH := build/workbench

.PHONY: compiled demo test lint bench vsix test-vscode screenshots

demo: compiled
	@$(BIN)/python scripts/demo.py

test: lint compiled
	$(NPM) test
	$(BIN)/pytest -q -n auto --dist worksteal

lint: $(VENV)/installed $(NODE_MODULES)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports
	$(NPM) run lint

bench: compiled
	$(BIN)/python -m benchmarks

vsix: $(VENV)/installed $(NODE_MODULES)
	rm -rf $(EXTENSION)/dist
	mkdir -p dist
	$(BIN)/hatchling build --target wheel --directory $(EXTENSION)/dist
	$(NPM) run build
	$(NPM) run package

test-vscode: compiled vsix $(WORKBENCH)/installed
	$(NPM) run test:e2e

screenshots: vsix $(WORKBENCH)/installed
	$(NPM) run screenshots

# As an installation does. Where Python is told not to write bytecode, every process would compile it anew.
compiled: $(VENV)/installed
	@$(BIN)/python -m compileall -q imp_lsp

$(VENV)/installed: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --disable-pip-version-check --editable '.[dev]'
	touch $@

$(NODE_MODULES): $(EXTENSION)/package-lock.json
	$(NPM) ci --no-audit --no-fund

$(WORKBENCH)/installed: $(EXTENSION)/e2e/install-workbench.sh
	$< $(WORKBENCH)
	touch $@
