PYTHON ?= python3
BIN := .venv/bin
# Or every server and script that a test starts would compile the project again.
unexport PYTHONDONTWRITEBYTECODE
# The release's promises and the library's logic, without the browser or the long simulations.
QUICK := tests/release tests/extension tests/test_reference.py tests/tables/test_programs.py \
	$(addprefix tests/core/test_,$(addsuffix .py,reference_fits classical_limits habits design)) \
	tests/results/test_saving.py tests/pitfalls/test_noticing.py

.PHONY: run test quick lint bench accuracy reproduce pictures

run: .venv/.installed
	$(BIN)/poi-explorer $(ARGS)

test: .venv/.installed-dev browser
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal $(ARGS)

quick: .venv/.installed-dev
	OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -q -n auto --dist worksteal $(QUICK) $(ARGS)

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	npm install --no-package-lock --no-audit --no-fund --silent
	npm run --silent lint

bench: .venv-bench/.installed browser
	OPENBLAS_NUM_THREADS=1 .venv-bench/bin/python -m benchmarks $(ARGS)

accuracy: .venv/.installed
	$(BIN)/pip install --quiet -e ".[accuracy]"
	$(BIN)/python -m benchmarks.accuracy $(ARGS) $(STUDIES)

reproduce: .venv/.installed
	$(BIN)/python -m benchmarks.reproduce $(ARGS)

pictures: .venv/.installed-dev browser
	$(BIN)/python -m docs.pictures

.PHONY: browser
browser: .venv/.installed-dev
	@{ command -v chromium || command -v chromium-browser || command -v google-chrome; } >/dev/null \
		|| $(BIN)/playwright install chromium

.venv/.installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -r requirements.txt
	touch $@

.venv/.installed-dev: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet -e ".[dev]"
	touch $@ .venv/.installed

# adelie wants NumPy 1, which the newest PyArrow refuses, so the speed benchmarks get an
# environment of their own.
.venv-bench/.installed: pyproject.toml
	$(PYTHON) -m venv .venv-bench
	.venv-bench/bin/pip install --quiet -e ".[bench]"
	touch $@
