"""A Snakemake that no longer calls a patched method must not go unnoticed."""

import pytest

from tests.helpers import BIN, ROOT, run


@pytest.mark.parametrize(
    ("method", "words"),
    [
        ("_prepare_dag", []),
        ("_build_dag", []),
        ("_build_dag", ["--forceall"]),
        ("_build_dag", ["--delete-all-output"]),
    ],
)
def test_a_run_stops_with_one_line_if_a_hook_does_not_fire(copied_study, method, words):
    (copied_study / "Snakefile").write_text(f'include: "{ROOT}/Snakefile"\ndel workflow.{method}\n')
    (notes := copied_study / "results/summary.txt").write_text("mine")
    command = [BIN / "snakemake", "-c1", "--configfile", "study.yaml", *words]
    said = run(command, cwd=copied_study, succeeds=False)
    (error,) = (line for line in said.splitlines() if "Error" in line)
    assert f"did not call `{method}`" in error and "requirements.txt" in error
    assert notes.read_text() == "mine"
