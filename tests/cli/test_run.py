"""`ionofilter run` and `ionofilter clean`, and what a change of config leaves in the results."""

import fcntl
import os
import pty
import re
import shutil
import struct
import subprocess
import termios
from contextlib import suppress
from types import SimpleNamespace

import pytest
import yaml

from ionofilter.simulate.products import simulate_pass
from ionofilter.study.plan.rules import ANSWER_TABLES, METRIC_TABLES
from tests.helpers import BIN, run

A, B = ({"extends": "jason3", "simulate": True, "cycles": cycle} for cycle in (20, 21))
TWO = {
    "missions": {"a": A, "b": B},
    "simulation": {"passes_per_cycle": 2},
    "sets": {"wide": {"lanczos_cutoff": 100}},
    "write_filtered": ["reference", "wide"],
}
ONE = TWO | {"missions": {"a": A | {"reference": {"outlier_sigma": 4}}}, "figure_formats": "PDF"}


def configure(folder, config):
    (folder / "config").mkdir(exist_ok=True)
    (folder / "config/config.yaml").write_text(yaml.safe_dump(config))


def command(folder, *words, **options):
    return run([BIN / "ionofilter", *words], cwd=folder, **options)


def files(folder):
    return {str(path.relative_to(folder)) for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def first(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    configure(folder, TWO)
    return SimpleNamespace(folder=folder, output=command(folder, "run", "--cores", "2"))


@pytest.fixture
def study(first, tmp_path):
    return shutil.copytree(first.folder, tmp_path / "study")


def test_off_a_terminal_it_is_brief_and_ends_with_the_answer(first):
    for output in (first.output, command(first.folder, "run")):
        assert len(output.splitlines()) <= 30
        assert "b (simulated data): Keep the" in output
        assert output.endswith("Report: results/report.html\n")
    assert "Nothing to be done" in output
    assert "jobs done" in first.output


def test_on_a_terminal_it_draws_one_bar(tmp_path):
    configure(tmp_path, TWO)
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, 80, 0, 0))
    words = [BIN / "ionofilter", "run", "ingested"]
    with subprocess.Popen(words, cwd=tmp_path, stdout=theirs, stderr=theirs) as process:
        os.close(theirs)
        shown = b""
        with suppress(OSError):
            while part := os.read(ours, 4096):
                shown += part
    assert process.returncode == 0
    assert shown.count(b"\n") == 1
    assert b"0/5 jobs" in shown and b"100 % |" in shown


def test_flags_reach_snakemake(tmp_path):
    configure(tmp_path, TWO)
    assert "simulate" in command(tmp_path, "run", "-n")
    assert not (tmp_path / "results").exists()
    assert "Did you mean 'grid'" in command(tmp_path, "run", "--config", "gird=1", succeeds=False)
    assert "nowhere" in command(tmp_path, "run", "nowhere", succeeds=False)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (None, ": No such file"),
        (b"", ": it holds no settings"),
        (b"sets:\n\twide: {}\n", ", line 2: not valid YAML"),
        ("sets: {côte: {}}".encode("cp1252"), ": the text is not UTF-8"),
        ("sets: {}".encode("utf-16"), ": Snakemake cannot read UTF-16"),
    ],
)
def test_an_unreadable_config_is_named_with_its_cause(tmp_path, content, cause):
    if content is not None:
        (tmp_path / "my.yaml").write_bytes(content)
    (line,) = command(tmp_path, "run", "--configfile", "my.yaml", succeeds=False).splitlines()
    assert line.startswith(f"Error: my.yaml{cause}")


def test_a_failure_shows_its_cause_once(tmp_path):
    path = simulate_pass(tmp_path, "jason3", 3, 1, 1)
    os.truncate(path, 50_000)
    configure(tmp_path, {"missions": {"jason3": {"products": path.name}}})
    output = command(tmp_path, "run", succeeds=False)
    assert output.count(f"{path.name}: the file is truncated") == 1
    assert len(output.splitlines()) < 10


def test_new_tables_take_the_place_of_all_earlier_results(study):
    configure(study, ONE)
    assert "Report" not in command(study, "run", "tables")
    private = "work", "logs", "simulated", ".ionofilter"
    shown = {name for name in files(study / "results") if not name.startswith(private)}
    assert shown - {f"tables/{name}.csv" for name in METRIC_TABLES + ANSWER_TABLES} == {
        "provenance.json",
        "summary.txt",
        "recommended/a.yaml",
        "recommended/reference/a.yaml",
        "recommended/best/a.yaml",
        "recommended/candidate/a.yaml",
    }


def test_clean_says_first_and_frees_only_what_is_not_needed(study):
    assert "Nothing to remove" in command(study, "clean")
    configure(study, ONE)
    assert "another config" in command(study, "clean")
    command(study, "run", "tables")
    before = files(study)
    listing = command(study, "clean")
    assert "results/simulated/b/c021-" in listing and "results/work/b/c021-" in listing
    assert files(study) == before

    command(study, "clean", "--yes")
    listed = tuple(line.split()[-1] for line in listing.splitlines() if "B  results/" in line)
    gone = {name for name in before - files(study) if ".ionofilter" not in name}
    assert gone == {name for name in before if name.startswith(listed)}
    assert len(list(study.glob("results/work/*/c*/*/sums"))) == 1
    assert not (study / "results/work/b").exists()
    assert "Nothing to be done" in command(study, "run", "tables")


def test_clean_spares_simulated_products_in_use_and_a_running_study(study):
    configure(study, {"missions": {"jason3": {"products": "results/simulated/b"}}})
    listing = command(study, "clean", "-n")
    assert "simulated/a/" in listing and re.findall(r"simulated/b/.*/(.*)", listing) == [
        "products.json"
    ]
    (study / ".snakemake/locks").mkdir(exist_ok=True)
    (study / ".snakemake/locks/0.input.lock").write_text("another/workflow.txt")
    assert "a study is running" in command(study, "clean", "-y", succeeds=False)
