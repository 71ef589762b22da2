"""Which config a run takes, and what stops it before any job."""

import os
import re

import pytest

from ionofilter.support.storage.files import write_text
from tests.helpers import BIN, ROOT, run

RUN = [BIN / "ionofilter", "run"]
NOTE = ["--configfile", ROOT / "config/cls-note-jason3.yaml", "--config", "without_products=true"]


@pytest.fixture
def study(tmp_path):
    (tmp_path / "config").mkdir()
    (tmp_path / "config/config.yaml").write_text("missions: {jason3: {simulate: true, cycles: 20}}")
    return tmp_path


def test_without_products_a_dry_run_plans_and_a_real_one_is_refused(tmp_path):
    said = run([*RUN, "-n", *NOTE, "grid.samples=10"], cwd=tmp_path)
    assert ["ingest", "42"] in [line.split() for line in said.splitlines()]
    assert "of CPU time" in said
    for command in (RUN, [BIN / "ionofilter", "clean"]):
        refused = run([*command, *NOTE, "grid.samples=10"], cwd=tmp_path, succeeds=False)
        assert "only for a dry run" in refused
    assert not (tmp_path / "results").exists()


OURS = "import ionofilter\ninclude: ionofilter.snakefile()\n"
MINE = "rule mine:\n    output: touch('mine.txt')\n"


@pytest.mark.parametrize(
    ("files", "rule"),
    [
        ({"workflow/Snakefile": MINE + OURS}, "mine"),
        ({"snakefile": f"{MINE}include: 'rules/a.smk'", "rules/a.smk": OURS}, "mine"),
        ({"workflow/Snakefile": f"{MINE}include: 'Snakefile'"}, "sweep"),
    ],
)
def test_a_run_takes_the_snakefile_that_snakemake_would_if_it_is_a_studys(study, files, rule):
    for name, text in files.items():
        write_text(study / name, text)
    said = run([*RUN, "-n"], cwd=study)
    assert set(re.findall(r"^(mine|sweep) +\d", said, re.M)) == {rule}


def test_a_profiles_config_holds_beside_the_commands(study):
    (study / "site").mkdir()
    (study / "site/config.yaml").write_text(
        "cores: 1\nconfig: {results_dir: big}\nconfigfile: a.yaml"
    )
    (study / "a.yaml").write_text("missions: {jason3: {cycles: 33}}")
    (study / "b.yaml").write_text("missions: {jason3: {reference: {DISTANCE: 9}}}")
    flags = ["--profile", "site", "--configfile", "b.yaml", "--config", "skip_bad_files=true"]
    assert "big/work/jason3/c033-" in run([*RUN, "--summary", *flags], cwd=study)
    plain = [BIN / "snakemake", "-s", ROOT / "Snakefile", "-n", *flags]
    assert "the profile's results_dir=big, a.yaml:" in run(plain, cwd=study, succeeds=False)


def test_a_run_says_when_it_is_not_in_a_studys_folder(study):
    assert f"inside the study in {study}" in run([*RUN, "-n"], cwd=study / "config", succeeds=False)
    (study / "config/config.yaml").unlink()
    assert "Taking the simulated default" in run([*RUN, "--list-rules"], cwd=study)


def test_a_home_that_cannot_be_written_is_no_obstacle(study):
    (study / "home").write_text("Nothing can be made under a file, even by root.")
    env = {k: v for k, v in os.environ.items() if not k.startswith("XDG_")}
    said = run([*RUN, "-n"], cwd=study, env=env | {"HOME": str(study / "home")})
    assert "set XDG_CACHE_HOME" in said and "of CPU time" in said
