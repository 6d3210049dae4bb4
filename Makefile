PYTHON ?= python3
CORES ?= all
BIN := .venv/bin

.PHONY: install run test lint format bench pin

install: .venv/installed

.venv/installed: pyproject.toml envs/requirements.txt
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "fleetsweep needs Python 3.11 or later: make PYTHON=python3.11")'
	@# Debian's Python comes without ensurepip, and then needs one more package.
	@test -x $(BIN)/pip || $(PYTHON) -m venv .venv || { echo "On Debian or Ubuntu: apt install python3-venv"; exit 1; }
	$(BIN)/pip install --quiet --constraint envs/requirements.txt --editable '.[dev]'
	@touch $@

run: install
	$(BIN)/snakemake --cores $(CORES) --logger fleetsweep
	@cat results/answer.txt && echo && echo "The report is results/report.html"

test: install
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache --no-logo
	$(BIN)/snakefmt --check Snakefile workflow/rules
	$(BIN)/snakemake --lint

format: install
	$(BIN)/ruff check --fix-only --quiet .
	$(BIN)/ruff format .
	$(BIN)/snakefmt Snakefile workflow/rules
	$(BIN)/python docs/generate.py

# One at a time, so that none slows another. Choose some with, say, BENCH="solvers grid".
BENCH ?= solvers grid reducing growth reading exactness hedging
bench: install
	for name in $(BENCH); do $(BIN)/python -m benchmarks.$$name || exit 1; done

# After upgrading packages in .venv. Set the same versions in envs/fleetsweep.yaml; a test checks.
pin:
	$(BIN)/pip freeze --exclude-editable > envs/requirements.txt
