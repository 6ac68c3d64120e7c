PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check -c constraints.txt
# Without bytecode, each worker would compile every test anew, and each child process the package.
PYTEST := PYTHONDONTWRITEBYTECODE= OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest

.PHONY: demo test quick bench lint wheel-check constraints

demo: $(VENV)/installed
	$(BIN)/tugcast demo

test: $(VENV)/installed-test
	$(PYTEST) -n 3 --dist loadfile --no-loadscope-reorder  # one more than the cores, since servers wait

# All but the tests marked slow, which pyproject.toml defines.
quick: $(VENV)/installed-test
	$(PYTEST) -n 2 -m "not slow"

# About 40 minutes. The figures are in docs/performance.md and docs/validation.md.
bench: $(VENV)/installed-test
	set -e; for name in whole_run service_load swing_rate sampling fleet_plan retiming big_files hindcast \
		outside_checks measured_wind long_readings rehearsed_orders; do \
		$(BIN)/python benchmarks/$$name.py; echo; \
	done
	$(BIN)/python benchmarks/service_load.py --members 51 --edits 50
	$(BIN)/python benchmarks/estuary_gale.py ../shared/ports/estuary/port.toml
	$(BIN)/python benchmarks/swedish_rules.py ../shared/evidence/sweden.csv
	$(BIN)/python benchmarks/real_tugs.py ../shared/calculators/real_tugs.csv

lint: $(VENV)/installed-lint
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports

# What a user gets: the package alone, built from the source archive and used away from the checkout.
wheel-check: $(VENV)/installed-lint
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; \
	$(BIN)/python -m build --outdir "$$away" > /dev/null; \
	$(PYTHON) -m venv "$$away/venv"; \
	"$$away/venv/bin/pip" install --quiet -c constraints.txt "$$away"/*.whl; \
	cd "$$away"; venv/bin/tugcast demo --no-serve; venv/bin/tugcast init port

# Run with the oldest supported Python, so that the pins install on every later one.
constraints:
	set -e; away=$$(mktemp -d); trap 'rm -rf "$$away"' EXIT; \
	$(PYTHON) -m venv "$$away"; \
	"$$away/bin/pip" install --quiet -e '.[test,lint]'; \
	{ echo '# Written by `make constraints`.'; "$$away/bin/pip" freeze --exclude-editable; } > constraints.txt

$(VENV)/installed: pyproject.toml constraints.txt
	$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("Tugcast needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(INSTALL) -e .
	touch $@

$(VENV)/installed-%: $(VENV)/installed
	$(INSTALL) -e '.[$*]'
	touch $@

.PRECIOUS: $(VENV)/installed-%
