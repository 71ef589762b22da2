PYTHON ?= python3
CORES ?= all
DATA ?= ../shared/data
BIN := .venv/bin

.PHONY: study docs open-questions test lint bench test-cluster test-long test-slow test-slurm test-wheel test-lowest test-dry-runs realism schema lock

study: .venv/.installed
	@$(BIN)/ionofilter run --cores $(CORES)

docs: .venv/.installed-dev
	IONOFILTER_DESCRIBE_KEYS=1 $(BIN)/sphinx-build --quiet --fail-on-warning --fresh-env --conf-dir docs/site . build/site
	$(BIN)/pytest --quiet -m manual tests/test_manual.py
	@echo "Open build/site/docs/index.html."

open-questions: .venv/.installed
	$(BIN)/ionofilter run --cores $(CORES) --configfile config/open-questions.yaml \
		--config data_dir=$(DATA) results_dir=build/open-questions -- tables
	$(BIN)/python -m docs.site.open_questions build/open-questions

test: .venv/.installed-dev
	@$(BIN)/python -m compileall -q ionofilter
	$(BIN)/pytest --numprocesses 2 --dist loadfile

lint: .venv/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/snakefmt --check Snakefile workflow
	$(BIN)/snakemake --lint
	$(BIN)/snakemake --dry-run --quiet rules

# `make bench-NAME` runs one benchmark. benchmarks/__main__.py lists the names.
bench: bench-speed
bench-%: .venv/.installed-dev
	$(BIN)/python -m benchmarks $*

test-dry-runs: .venv/.installed-dev
	scripts/dry-runs

test-cluster: .venv/.installed-dev
	$(BIN)/pytest -m cluster --numprocesses 2

test-long: .venv/.installed-dev
	@$(BIN)/python -m compileall -q ionofilter
	$(BIN)/pytest -m long --numprocesses 2 --dist loadfile

test-slow: .venv/.installed-dev
	$(BIN)/pytest -m slow

test-slurm: .venv/.installed-dev
	scripts/with-local-slurm $(BIN)/pytest -m slurm

test-wheel: .venv/.installed-dev
	scripts/check-install wheel $(DATA)

test-lowest: .venv/.installed-dev
	scripts/check-install lowest $(DATA)

realism: .venv/.installed
	$(BIN)/python -m benchmarks.accuracy.realism $(DATA)/sentinel6a

schema: .venv/.installed
	IONOFILTER_DESCRIBE_KEYS=1 $(BIN)/python -m ionofilter.study.config.schema > workflow/schemas/config.schema.json

LOCK := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 \
	--no-header --no-annotate --extra slurm
lock: .venv/.installed-dev
	$(LOCK) --extra dev --extra download --output-file requirements-dev.txt
	$(LOCK) --constraint requirements-dev.txt --output-file requirements.txt
	$(BIN)/python scripts/pin-job-environment

.venv/.installed: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or newer is needed: make PYTHON=python3.11")'
	@echo "Installing the packages into .venv, once."
	@$(PYTHON) -m venv .venv
	@$(BIN)/pip install --quiet --requirement requirements.txt --editable .
	@touch $@

.venv/.installed-dev: requirements-dev.txt .venv/.installed
	$(BIN)/pip install --quiet --requirement requirements-dev.txt
	touch $@
