PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
UV := $(BIN)/uv --quiet
# The tests of other environments take their figures from this one's program.
PROGRAM := NEMS_ETHANOL="$(abspath $(BIN))/nems-ethanol"
WHEEL_PYTHON ?= $(BIN)/python

.PHONY: run serve test test-wheel test-readme test-lowest test-pyam lint benchmark

run: $(VENV)/.run
	$(BIN)/nems-ethanol run

serve: $(VENV)/.serve
	$(BIN)/nems-ethanol serve

test: $(VENV)/.test
	$(BIN)/python -m pytest --quiet --numprocesses 2 --dist loadgroup

# The main commands or the README's, from a wheel with its EXTRAS and the newest libraries for WHEEL_PYTHON.
test-wheel: COMMANDS = main
test-readme: COMMANDS = readme
test-readme: EXTRAS = serve
test-wheel test-readme: $(VENV)/.run $(BIN)/uv
	$(UV) venv --clear --python $(WHEEL_PYTHON) $(VENV)/wheel
	$(UV) build --wheel --python $(VENV)/wheel --out-dir $(VENV)/wheel
	$(UV) pip install --python $(VENV)/wheel "$$(echo $(VENV)/wheel/*.whl)[$(EXTRAS)]" pytest
	$(PROGRAM) EXTRAS=$(EXTRAS) $(VENV)/wheel/bin/pytest --quiet --noconftest \
		tests/environments/test_$(COMMANDS)_commands.py

# The main commands, and the code that leans most on a library, on the lowest versions in pyproject.toml.
test-lowest: $(VENV)/.run $(BIN)/uv
	$(UV) venv --clear --python $(BIN)/python $(VENV)/lowest
	$(UV) pip install --python $(VENV)/lowest --resolution lowest-direct --only-binary :all: \
		--requirements pyproject.toml --extra ensemble --extra geotiff --extra serve
	$(UV) pip install --python $(VENV)/lowest --editable . pytest hypothesis
	$(PROGRAM) EXTRAS=ensemble,geotiff,serve $(VENV)/lowest/bin/pytest --quiet \
		tests/environments/test_lowest_versions.py tests/environments/test_main_commands.py \
		tests/files/test_netcdf.py tests/plant/test_geotiff.py tests/results/test_selections.py

# pyam reads an export, in an environment of its own.
test-pyam: $(VENV)/.run $(BIN)/uv
	$(UV) venv --clear --python $(BIN)/python $(VENV)/pyam
	$(UV) pip install --python $(VENV)/pyam --group pyam
	$(PROGRAM) XDG_CACHE_HOME="$(abspath $(VENV))/pyam/cache" \
		$(VENV)/pyam/bin/pytest --quiet --noconftest tests/environments/test_pyam.py

lint: $(VENV)/.lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(VENV)/.benchmark $(BIN)/uv
	$(UV) venv --clear --python $(BIN)/python $(VENV)/bare
	$(UV) pip install --python $(VENV)/bare --editable .
	$(VENV)/bare/bin/python benchmarks/whole_run.py || missed=1; \
	for script in benchmarks/[a-z]*.py; do $(BIN)/python $$script || missed=1; done; exit $${missed:-0}

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(BIN)/uv: | $(BIN)/python
	$(PIP) "uv>=0.8"

$(VENV)/.run: pyproject.toml | $(BIN)/python
	$(PIP) --editable .
	touch $@

# pip takes minutes over the developers' extras.
$(VENV)/.%: pyproject.toml | $(BIN)/uv
	$(UV) pip install --python $(BIN)/python --editable ".[$*]"
	touch $@ $(VENV)/.run
