PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
UV := $(BIN)/uv --quiet

.PHONY: run test test-lowest test-pyam lint benchmark

run: .venv/.run
	$(BIN)/nems-ethanol run

test: .venv/.test
	$(BIN)/python -m pytest --quiet --numprocesses 2 --dist loadgroup

# The main commands, on the lowest versions that pyproject.toml declares.
test-lowest: $(BIN)/uv
	$(UV) venv --clear --python $(BIN)/python .venv/lowest
	$(UV) pip install --python .venv/lowest --resolution lowest-direct --only-binary :all: \
		--requirements pyproject.toml --extra ensemble --extra geotiff
	$(UV) pip install --python .venv/lowest --editable . pytest hypothesis
	.venv/lowest/bin/python -m pytest --quiet tests/environments/test_main_commands.py \
		tests/files/test_netcdf.py tests/plant/test_geotiff.py

# pyam reads an export, in an environment of its own.
test-pyam: .venv/.run $(BIN)/uv
	$(UV) venv --clear --python $(BIN)/python .venv/pyam
	$(UV) pip install --python .venv/pyam --group pyam
	XDG_CACHE_HOME=$(CURDIR)/.venv/pyam/cache NEMS_ETHANOL=$(BIN)/nems-ethanol \
		.venv/pyam/bin/python -m pytest --quiet --noconftest tests/environments/test_pyam.py

lint: .venv/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: .venv/.benchmark
	for script in benchmarks/[a-z]*.py; do $(BIN)/python $$script || missed=1; done; exit $${missed:-0}

$(BIN)/python:
	$(PYTHON) -m venv .venv

$(BIN)/uv: | $(BIN)/python
	$(PIP) "uv>=0.8"

.venv/.run: pyproject.toml | $(BIN)/python
	$(PIP) --editable .
	touch $@

# pip takes minutes over the developers' extras.
.venv/.%: pyproject.toml | $(BIN)/uv
	$(UV) pip install --python $(BIN)/python --editable ".[$*]"
	touch $@ .venv/.run
