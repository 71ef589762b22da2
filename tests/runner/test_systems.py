"""Other systems than this one, as far as they can be imitated."""

import functools
import shutil
import sys
import threading
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer

import pytest
import yaml

from tests.helpers import BIN, ROOT, run

TINY = {
    "missions": {"jason3": {"simulate": True, "cycles": 20}},
    "simulation": {"passes_per_cycle": 2},
}
#: Python as on a Mac without Rosetta, where the solver is there but cannot start.
NO_SOLVER = """
import sys, pulp
def fail(*arguments, **options): sys.exit(print("Bad CPU type in executable") or 1)
pulp.LpProblem.solve = fail
"""
MAINS = {
    "ionofilter": "from ionofilter.cli.main import main; sys.exit(main())",
    "snakemake": "from snakemake.cli import main; main()",
}


@pytest.fixture
def study(tmp_path):
    run([BIN / "ionofilter", "init", tmp_path])
    (tmp_path / "config/config.yaml").write_text(yaml.safe_dump(TINY))
    return tmp_path


@pytest.mark.parametrize("program", MAINS)
def test_no_solver_is_started(study, program):
    words = ["--cores=2"]
    if program == "ionofilter":  # as in a folder of an earlier release
        shutil.rmtree(study / "profiles")
        words.insert(0, "run")
    command = [sys.executable, "-c", NO_SOLVER + MAINS[program], *words]
    said = run([*command, "--scheduler=ilp", "--", "metrics"], cwd=study, succeeds=False)
    assert "Bad CPU type" in said
    run([*command, "--", "metrics"], cwd=study)


def test_a_profile_chooses_the_scheduler(study):
    (study / "mine").mkdir()
    (study / "mine/config.yaml").write_text("scheduler: ilp")
    words = "run", "--cores=2", "--profile=mine", "--", "metrics"
    command = [sys.executable, "-c", NO_SOLVER + MAINS["ionofilter"], *words]
    assert "Bad CPU type" in run(command, cwd=study, succeeds=False)


@pytest.mark.parametrize(
    ("program", "words"),
    [("ionofilter", ["run"]), ("ionofilter", ["download", "jason3"]), ("snakemake", ["-c1"])],
)
def test_windows_is_told_of_wsl(study, program, words):
    windows = "import sys, snakemake.cli, ionofilter.errors as e, types; "
    windows += "e.sys = types.SimpleNamespace(platform='win32'); "
    said = run([sys.executable, "-c", windows + MAINS[program], *words], cwd=study, succeeds=False)
    (line,) = (line for line in said.splitlines() if "rror" in line)
    assert "needs WSL" in line


@pytest.mark.long
def test_a_study_as_snakedeploy_leaves_it(tmp_path):
    """It copies `config` and `profiles`, and takes the rules from the repository's address."""
    for folder in ("config", "profiles"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "config/config.yaml").write_text(yaml.safe_dump(TINY))
    handler = functools.partial(SimpleHTTPRequestHandler, directory=ROOT / "workflow")
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        (tmp_path / "workflow").mkdir()
        (tmp_path / "workflow/Snakefile").write_text(
            'configfile: "config/config.yaml"\n'
            f'module ionofilter:\n    snakefile: "http://127.0.0.1:{server.server_port}/Snakefile"\n'
            "    config: config\nuse rule * from ionofilter\n"
        )
        slurm = "--profile", "profiles/slurm", "--slurm-status-command", "squeue"
        assert "sweep" in run([BIN / "snakemake", "--dry-run", *slurm], cwd=tmp_path)
        run([BIN / "snakemake", "--cores", "all"], cwd=tmp_path)
        server.shutdown()
    assert "The answer for" in (tmp_path / "results/report.html").read_text()
