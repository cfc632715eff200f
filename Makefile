PYTHON ?= python3
CORES ?= all
BIN := .venv/bin

.PHONY: all resume test benchmark setup

# Runs the whole workflow: on the published data, or on simulated data where those cannot be had.
all: setup
	@$(BIN)/rtflow reproduce --workdir . --or-simulate --brief --cores $(CORES) --keep-going --rerun-incomplete $(ARGS)

# Finishes a run that was killed.
resume: setup
	@$(MAKE) --no-print-directory ARGS="--resume $(ARGS)"

benchmark: setup
	$(BIN)/python benchmarks/run.py $(ARGS)

test: setup
	$(BIN)/pytest --numprocesses 2 --dist loadgroup $(ARGS)

setup: .venv/installed

.venv/installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "rtflow needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --requirement requirements.txt
	$(BIN)/pip install --quiet --no-deps --editable .
	$(BIN)/python -m compileall -q src
	@touch $@
