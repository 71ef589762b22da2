name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the test of upgrades runs the last release's code
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: requirements*.txt
      - run: bash .ci/run

  # The newest Python, with the newest packages that pyproject.toml allows and not the locked ones.
  newest-python:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0 # the test of upgrades runs the last release's code
      - uses: actions/setup-python@v5
        with:
          python-version: "3.14"
      - run: pip install --editable '.[dev,download,slurm]'
      - run: pytest --numprocesses 2 --dist loadfile
      - run: pytest --numprocesses 2 --dist loadfile -m long

  # A small study on Apple Silicon, through the command and through plain Snakemake.
  macos:
    runs-on: macos-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
      - run: pip install .
      - run: ionofilter run --config simulation.passes_per_cycle=4 results_dir=by-the-command
      - run: "snakemake --cores 2 --config 'simulation={passes_per_cycle: 4}'"
