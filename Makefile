# Each target sets up the environment that it needs, in .venv. Needs Python 3.11 or later.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint docs examples bench study stubs record-release

demo: .venv/.has-
	$(BIN)/moran demo $(ARGS)

test: .venv/.has-test
	OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses auto --dist loadfile --no-loadscope-reorder $(ARGS)

lint: .venv/.has-test .venv/.has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy benchmarks deploy/image
	$(BIN)/mypy --explicit-package-bases docs/tools docs/conf.py
	$(BIN)/buf lint protos

docs: .venv/.has-docs
	$(BIN)/python -m docs.tools.site build/site

examples: .venv/.has-docs
	$(BIN)/python -m docs.tools.refresh $(ARGS)

bench: .venv/.has-bench
	$(BIN)/python -m benchmarks $(ARGS)

study: .venv/.has-
	$(BIN)/moran study $(ARGS)

stubs:
	PYTHON=$(PYTHON) scripts/stubs

record-release: .venv/.has-test
	scripts/record-release $(COMMIT)

$(BIN)/pip:
	$(PYTHON) -m venv .venv

# One stamp for the product, and one for each extra. Kernels are compiled here, once.
.venv/.has-: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --editable .
	$(BIN)/python -c 'from moran_engine.planning import compile_kernels; compile_kernels()'
	touch $@

.venv/.has-%: .venv/.has-
	$(BIN)/pip install --quiet --editable '.[$*]'
	touch $@
