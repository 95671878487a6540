# Each target installs what it needs into .venv, at the versions in constraints.txt.
PYTHON ?= $(firstword $(foreach name,python3 python3.13 python3.12 python3.11 python,\
	$(shell $(name) -c 'import sys; sys.version_info >= (3, 11) and print("$(name)")' 2>/dev/null)))
BIN := .venv/bin
INSTALL := $(BIN)/uv pip install --quiet --python $(BIN)/python --compile-bytecode -c constraints.txt
BENCHMARKS ?= $(filter-out __init__ harness processes release soak,$(basename $(notdir $(wildcard benchmarks/*.py))))

.PHONY: demo install test test-chronos lint bench soak docs site pins

demo: install
	@$(BIN)/caudal demo

install: .venv/installed

test: .venv/installed-dev
	OMP_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal

# PyTorch stays out of .venv, so that the other tests run as on a default install.
test-chronos: build/chronos/installed
	PYTHONPATH=build/chronos $(BIN)/pytest tests/extras/real_chronos.py

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

bench: .venv/installed-bench
	@status=0; for name in $(BENCHMARKS); do \
		$(BIN)/python -m benchmarks.$$name || status=1; done; exit $$status

soak: .venv/installed-dev
	$(BIN)/python -m benchmarks.soak

docs: install
	$(BIN)/python -m warehouse.dictionary > docs/dictionary.md

site: .venv/installed-site
	$(BIN)/mkdocs build --strict

pins: $(BIN)/uv
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		--extra dask --group dev --group bench --group site pyproject.toml -o constraints.txt

$(BIN)/uv:
	@test -n "$(PYTHON)" || { echo "Caudal needs Python 3.11 or later" >&2; exit 1; }
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt uv

.venv/installed: pyproject.toml constraints.txt | $(BIN)/uv
	$(INSTALL) -e .
	@touch $@

.venv/installed-dev: .venv/installed
	$(INSTALL) -e '.[dask]' --group dev
	@touch $@

build/chronos/installed: .venv/installed-dev
	$(BIN)/python -m pip install --quiet --upgrade --target build/chronos -c constraints.txt \
		torch==2.13.0 chronos-forecasting==3.0.0
	PYTHONPATH=build/chronos $(BIN)/python -c \
		'from caudal.models.chronos.weights import load_pipeline; load_pipeline("amazon/chronos-2")'
	@touch $@

.venv/installed-site: .venv/installed
	$(INSTALL) --group site
	@touch $@

.venv/installed-bench: .venv/installed-dev
	$(INSTALL) --group bench
	@touch $@
