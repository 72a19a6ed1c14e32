PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# A process for each core, up to four. The tests of a file share fixtures, so they stay together.
PYTEST_ARGS ?= --numprocesses logical --maxprocesses 4 --dist loadfile

.PHONY: demo test lint docs site bench bytecode

demo: $(VENV)/.base  ## Render a product shot and Diskworld
	$(BIN)/scenegraph render scenes/diskworld.yaml --time 1 -o out/diskworld.png
	$(BIN)/scenegraph render scenes/product.yaml -o out/product.png
	@echo "The pictures are $(CURDIR)/out/product.png and diskworld.png"

test: $(VENV)/.dev bytecode  ## Run the tests; SCENEGRAPH_BACKEND picks the back end
	$(BIN)/python -m pytest $(PYTEST_ARGS)

lint: $(VENV)/.dev  ## Check style, types and the direction of imports
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.dev  ## Remake the manual's pictures, or with PAGES=... those of some pages, and the scene reference
	$(BIN)/python tools/planet_textures.py
	$(BIN)/python tools/pictures.py $(PAGES)
	$(BIN)/python tools/reference.py

site: $(VENV)/.dev  ## Build the manual as a site with search, in build/site
	$(BIN)/zensical build --clean --strict

bench: $(VENV)/.base bytecode .venv-peers/.installed  ## Measure scenegraph beside other renderers
	$(BIN)/python -m benchmarks $(BENCH_ARGS)

# As pip does for a wheel. Where PYTHONDONTWRITEBYTECODE is set, every process would compile the package again.
bytecode: | $(BIN)/python
	$(BIN)/python -m compileall -q scenegraph

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Python 3.11 or later is needed: make PYTHON=python3.12")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	@touch $@

$(VENV)/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[all,trace,dev]"
	@touch $@ $(VENV)/.base

.venv-peers/.installed: benchmarks/peers.txt
	$(PYTHON) -m venv .venv-peers
	.venv-peers/bin/python -m pip install --quiet -r benchmarks/peers.txt
	@touch $@
