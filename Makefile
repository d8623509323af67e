# Each target sets up the environment that it needs, in .venv. Needs Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin
INSTALL ?= $(BIN)/pip install --quiet

.PHONY: demo test lint docs examples bench study stubs record-release kernels

demo: .venv/.has- kernels
	$(BIN)/moran demo $(ARGS)

test: .venv/.has-test kernels
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy benchmarks deploy/image
	$(BIN)/mypy --explicit-package-bases docs/tools docs/conf.py
	$(BIN)/buf lint protos

docs: .venv/.has-docs kernels
	$(BIN)/python -m docs.tools.site build/site

examples: .venv/.has-docs kernels
	$(BIN)/python -m docs.tools.refresh $(ARGS)

bench: .venv/.has-bench kernels
	$(BIN)/python -m benchmarks $(ARGS)

study: .venv/.has- kernels
	$(BIN)/moran study $(ARGS)

stubs:
	PYTHON=$(PYTHON) scripts/stubs

record-release: .venv/.has-test
	scripts/record-release $(COMMIT)

# Compiled here if the cache is stale, or each of several processes would compile them for itself.
kernels: .venv/.has-
	$(BIN)/python -c 'from moran_engine.planning import compile_kernels; compile_kernels()'

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# One stamp for the product, and one for each extra. An extra brings the product with it.
.venv/.has-: pyproject.toml | $(BIN)/pip
	$(INSTALL) --editable .
	touch $@

.venv/.has-%: pyproject.toml | $(BIN)/pip
	$(INSTALL) --editable '.[$*]'
	touch $@ .venv/.has-

# mypy reads the types of the packages that the tests and the manual use.
.venv/.has-lint: pyproject.toml | $(BIN)/pip
	$(INSTALL) --editable '.[test,lint]'
	touch $@ .venv/.has- .venv/.has-test .venv/.has-docs
