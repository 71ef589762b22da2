"""Each stage runs when, and only when, something that it reads has changed."""

import contextlib
import itertools
import re
import shutil
from pathlib import Path

import pytest
import yaml

import ionofilter
from ionofilter.cli.main import main
from ionofilter.runner.in_process import run_jobs
from ionofilter.simulate.products import simulate_pass
from ionofilter.study.config.loading import load_config
from ionofilter.study.config.models import Scoring, StudyConfig
from ionofilter.study.config.stages import NO_STAGE, Stage
from ionofilter.study.plan.making import make_plan
from ionofilter.study.plan.rules import METRIC_TABLES, RULES
from tests.helpers import BIN, SMALL_STUDY, run, snakemake

ENTRY = {"products": "data"}
BASE = {
    "missions": {"jason3": ENTRY},
    "grid": {"parameters": {"lanczos_cutoff": [35, 75]}},
    "scoring": {"cell_degrees": 30, "withheld_rounds": 1},
    "write_filtered": ["reference"],
}
CHANGES = {
    "grid": {"grid": {"parameters": {"lanczos_cutoff": [100, 150]}}},
    "reference": {"missions": {"jason3": ENTRY | {"reference": {"lanczos_cutoff": 90}}}},
    "mission": {"missions": {"jason3": ENTRY, "other": ENTRY | {"extends": "jason3"}}},
    "product": {},
    "scoring": {"scoring": BASE["scoring"] | {"max_abs_sla_m": 0.1}},
}
OUTPUTS = {
    "comparison": "tables/comparison.csv",
    "provenance": "provenance.json",
    "answer": "tables/answer.csv",
    "parameters": "recommended/reference/jason3.yaml",
    "diagnostic": "tables/withheld.csv",
    "map": "grids/jason3.nc",
    "figure": "figures/jason3/coast.png",
    "page": "report.html",
    "series": "filtered/jason3/reference/c020/jason3_c020_p001_ionofilter.nc",
}
WAYS = ("as usual", "by mtime", "without .snakemake")
QUICK = [
    ("grid", "comparison", "as usual"),
    ("mission", "answer", "by mtime"),
    ("reference", "parameters", "without .snakemake"),
    ("scoring", "map", "without .snakemake"),
    ("product", "series", "by mtime"),
]
PAIRS = itertools.product(CHANGES, OUTPUTS)
EVERY = [(*pair, WAYS[(k + k // len(OUTPUTS)) % 3]) for k, pair in enumerate(PAIRS)]


def products(folder, seed):
    for number in (1, 2):
        simulate_pass(folder / "data", "jason3", 20, number, seed)


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    products(folder := tmp_path_factory.mktemp("base"), 1)
    snakemake(folder, BASE)
    return folder


@pytest.mark.parametrize(
    ("change", "output", "way"),
    [
        *(pytest.param(*case, marks=pytest.mark.long) for case in QUICK),
        *(pytest.param(*case, marks=pytest.mark.slow) for case in EVERY if case not in QUICK),
    ],
)
def test_an_output_asked_for_by_its_path_is_a_fresh_runs(base, tmp_path, change, output, way):
    used, config = shutil.copytree(base, tmp_path / "used"), BASE | CHANGES[change]
    path = Path("results", OUTPUTS[output])
    if change == "product":
        products(used, 2)
    if way == "without .snakemake":
        shutil.rmtree(used / ".snakemake")
    snakemake(
        used, config, *(["--rerun-triggers", "mtime"] if way == "by mtime" else []), "--", path
    )

    fresh = shutil.copytree(used / "data", tmp_path / "fresh/data").parent
    with contextlib.chdir(fresh):
        drawn = set() if output in ("figure", "page") else {"figures", "page"}
        plan = make_plan(load_config(config), 1)
        plan.software = yaml.safe_load(min(used.glob("results/work/plans/*")).read_text())[
            "software"
        ]
        run_jobs(plan, RULES.keys() - drawn)
    assert (used / path).read_bytes() == (fresh / path).read_bytes()
    if (change, output, way) in QUICK:
        assert (used / path).read_bytes() != (base / path).read_bytes()
    if output != "series":  # and nothing old stays beside it
        for name in OUTPUTS.values():
            if (left := used / "results" / name).exists():
                assert left.read_bytes() == (fresh / "results" / name).read_bytes(), name


def planned_rules(said):
    return set(re.findall(r"^(?:local)?rule (\w+):", said, re.M)) - {"study"}


REPORT = {"provenance", "figures", "page"}
DIAGNOSTICS = REPORT | {"cross_checks", "details"}
ANSWER = DIAGNOSTICS | {"choose", "false_coasts", "tables"}


@pytest.mark.parametrize(
    ("change", "rules"),
    [
        ({"batch_size": 1}, set()),
        ({"figure_formats": "svg"}, REPORT),
        ({"skip_bad_files": True}, REPORT),
        ({"scoring": {"crossover_min_depth_m": 500}}, DIAGNOSTICS | {"crossovers"}),
        ({"scoring": {"negligible_gain_mm2": 1}}, ANSWER),
        ({"scoring": {"choose_by": "total_error"}}, ANSWER | {"compile", "metrics"}),
    ],
)
def test_a_key_reruns_no_earlier_stage_and_a_dry_run_leaves_no_trace(copied_study, change, rules):
    assert planned_rules(snakemake(copied_study, SMALL_STUDY | change, "-n")) == rules
    if rules == ANSWER:
        assert "Nothing to be done" in snakemake(copied_study, SMALL_STUDY)


def test_every_key_names_its_stage_once():
    fields = StudyConfig.model_fields | Scoring.model_fields
    del fields["scoring"]
    for name, field in fields.items():
        assert sum(own is NO_STAGE or own in list(Stage) for own in field.metadata) == 1, name


def test_the_metrics_come_alone_and_say_where_they_are(base, tmp_path, capsys):
    used = shutil.copytree(base, tmp_path / "used")
    changed = {"grid": {"parameters": {"lanczos_cutoff": [100], "adaptive_smoothing": 2}}}
    said = snakemake(used, BASE | changed, "--", "metrics")
    assert planned_rules(said) == {"compile", "sweep", "merge", "metrics"}
    assert "jason3 (simulated data)" in said and "ignores adaptive_smoothing" in said
    assert "Metrics: results/tables/one_at_a_time.csv" in said and "summary.txt" not in said
    tables = ionofilter.load_results(used / "results")
    assert set(tables) == set(METRIC_TABLES) and tables["by_cycle"].date[0] == "2016-08-23"
    left = {path.name for path in used.glob("results/[!.]*")} - {"work", "logs", "filtered"}
    assert left == {"provenance.json", "tables"}
    assert main(["diff", str(used / "results"), str(used / "results")]) == 0
    assert main(["init", str(tmp_path / "again"), "--from", str(used / "results")]) == 0


def test_a_file_that_was_skipped_stops_the_run_once_skipping_is_off(base, tmp_path):
    data = shutil.copytree(base / "data", tmp_path / "data")
    (path := min(data.iterdir())).write_bytes(path.read_bytes()[:50_000])
    snakemake(tmp_path, BASE | {"skip_bad_files": True}, "--", "ingested")
    assert "the file is truncated" in snakemake(tmp_path, BASE, "--", "ingested", succeeds=False)


@pytest.mark.slow
def test_series_of_a_config_that_got_no_further_go_with_the_next_run(base, tmp_path):
    used = shutil.copytree(base, tmp_path / "used")
    other = BASE | {"sets": {"wide": {"lanczos_cutoff": 99}}, "write_filtered": "wide"}
    snakemake(used, other, "--", "results/filtered/jason3/wide/c020")
    assert len(list(used.glob("results/filtered/jason3/wide/c020/*.nc"))) == 2
    (used / "study.yaml").write_text(yaml.safe_dump(BASE))
    run([BIN / "ionofilter", "run", "--configfile", "study.yaml"], cwd=used)
    assert [path.name for path in used.glob("results/filtered/jason3/*")] == ["reference"]
