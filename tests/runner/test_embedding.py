"""The study as a part of the user's own workflow."""

import json
import re
import shlex
from functools import partial

import pytest

import ionofilter
from ionofilter.simulate.products import simulate_pass
from tests.helpers import BIN, run

CONFIG = {"missions": {"jason3": {"simulate": True, "cycles": 20}}}
CONFIG |= {"simulation": {"passes_per_cycle": 1}, "write_filtered": ["reference"]}
FORMS = {
    "include": "config.update({config})\ninclude: ionofilter.snakefile()\n",
    "module": "module iono:\n    snakefile: ionofilter.snakefile()\n    config: {config}\n"
    "use rule * from iono\n",
}
MINE = "rule mine:\n    output: touch('mine.txt')\n"
SERIES = "results/filtered/jason3/reference/c020"
either_form = pytest.mark.parametrize("form", FORMS)


def snakemake(folder, form, *words, before="", after="", config=CONFIG, **options):
    text = f"import ionofilter\n{before}{FORMS[form].format(config=config)}{after}"
    (folder / "Snakefile").write_text(text)
    return run([BIN / "snakemake", "--cores=2", *words], cwd=folder, **options)


def rules(said):
    return set(re.findall(r"^(?:local)?rule (\w+):", said, re.M))


@either_form
def test_the_default_target_is_the_users_first_rule_or_else_the_study(tmp_path, form):
    assert {"all", "sweep", "page"} <= rules(snakemake(tmp_path, form, "-n"))
    assert rules(snakemake(tmp_path, form, "-n", before=MINE)) == {"mine"}
    assert rules(snakemake(tmp_path, form, "-n", after=MINE)) == {"mine"}


@either_form
def test_wildcards_and_variables_of_the_same_names_do_not_meet(tmp_path, form):
    after = (
        "wildcard_constraints:\n    mission='mars'\nplan = cycle_file = None\n"
        "assert (study, RESULTS) == ('mine', 'too')\n"
        "rule mine:\n    input: 'results/figures/jason3/coast.png'\n"
        "    output: touch('{mission}-{cycle}-{key}-{version}.txt')\n"
    )
    before = "study, RESULTS = 'mine', 'too'\n"
    said = snakemake(tmp_path, form, "-n", "mars-spring-XYZ-1.0.txt", before=before, after=after)
    assert {"mine", "figures", "sweep"} <= rules(said)


def test_a_rule_takes_a_cycles_series_and_follows_their_changes(tmp_path):
    folder = tmp_path / "results/filtered/jason3/reference/c020"
    after = (
        f"rule mine:\n    input: '{folder.relative_to(tmp_path)}'\n    output: 'sum.txt'\n"
        "    shell: 'cksum {input}/*.nc > {output}'\n"
    )
    snakemake(tmp_path, "include", after=after)
    first = (tmp_path / "sum.txt").read_text()
    (folder / "notes.txt").write_text("mine")
    assert "Nothing to be done" in snakemake(tmp_path, "include", after=after)
    changed = CONFIG | {"simulation": {"passes_per_cycle": 1, "seed": 2}}
    snakemake(tmp_path, "include", after=after, config=changed)
    assert (tmp_path / "sum.txt").read_text() != first
    words = "--delete-all-output", "mine"
    said = snakemake(tmp_path, "include", *words, after=after, config=changed, succeeds=False)
    assert "notes.txt" in said and (folder / "notes.txt").read_text() == "mine"


def test_a_cycles_series_and_one_of_its_passes_can_be_asked_for_together(tmp_path):
    one_pass = f"{SERIES}/jason3_c020_p001_ionofilter.nc"
    snakemake(tmp_path, "module", SERIES, one_pass)
    assert list(tmp_path.glob(f"{SERIES}/*.nc")) == [tmp_path / one_pass]


def test_a_baseline_that_the_users_rule_makes(tmp_path):
    """It is the product's own GIM, so it has the scores of ours."""
    product = simulate_pass(tmp_path / "data", "jason3", 20, 1, 1)
    own = {"files": "mine/gim.nc", "variable": "data_01/ku/iono_cor_gim", "made_from_raw": False}
    config = {"missions": {"jason3": {"products": "data", "baselines": {"mine": own}}}}
    said = snakemake(tmp_path, "include", "-n", config=config, succeeds=False)
    assert "baselines.mine.files: no NetCDF file at mine/gim.nc" in said
    after = (
        f"rule mine:\n    input: '{product}'\n    output: 'mine/gim.nc'\n"
        "    shell: 'cp {input} {output}'\n"
    )
    assert "mine" in rules(snakemake(tmp_path, "include", "metrics", after=after, config=config))
    errors = ionofilter.load_results(tmp_path / "results")["comparison"].set_index("set")
    assert errors.total_error_mm["mine"] == pytest.approx(errors.total_error_mm["gim"])
    again = snakemake(tmp_path, "include", "metrics", after=after, config=config)
    assert "Nothing to be done" in again
    (tmp_path / "mine/gim.nc").unlink()
    said = snakemake(tmp_path, "include", "-n", "metrics", after=after, config=config)
    assert {"mine", "match", "sweep", "metrics"} <= rules(said)


def test_a_temporary_baseline_is_made_again_only_when_its_rule_changes(tmp_path):
    product = simulate_pass(tmp_path / "data", "jason3", 20, 1, 1)
    other = simulate_pass(tmp_path / "other", "jason3", 20, 1, 2)
    own = {"files": "gim.nc", "variable": "data_01/ku/iono_cor_gim", "made_from_raw": False}
    config = {"missions": {"jason3": {"products": "data", "baselines": {"mine": own}}}}
    for source in (product, other):
        after = (
            f"rule mine:\n    input: '{source}'\n    output: temp('gim.nc')\n"
            "    shell: 'cp {input} {output}'\n"
        )
        study = partial(snakemake, tmp_path, "include", "metrics", after=after, config=config)
        study()
        assert "Nothing to be done" in study() and not (tmp_path / "gim.nc").exists()
        errors = ionofilter.load_results(tmp_path / "results")["comparison"].set_index("set")
        is_the_products = errors.total_error_mm["mine"] == pytest.approx(
            errors.total_error_mm["gim"]
        )
        assert is_the_products == (source == product)


STAGE = """
rule stage:
    output: {}
    params: passes=os.environ["PASSES"]
    shell: "mkdir -p staged; rm -f staged/*; cp data/*P020_{{params.passes}}_* staged/"
"""
STAGED = {"missions": {"jason3": {"products": "staged"}}, "write_filtered": ["reference"]}


@pytest.mark.parametrize(
    ("form", "output", "asked"),
    [
        ("module", "directory('staged')", "'staged'"),
        ("include", "touch('staged/.done')", "'staged/.done'"),
    ],
)
def test_products_that_a_rule_makes_take_two_runs(tmp_path, monkeypatch, form, output, asked):
    for number in (1, 2):
        simulate_pass(tmp_path / "data", "jason3", 20, number, 1)
    after = (
        f"rule mine:\n    input: {asked}, '{SERIES}'\n    output: 'mine.txt'\n"
        "    shell: 'ls {input[1]} > {output}'\nimport os\n"
    ) + STAGE.format(output)
    for passes, count in (("001", 1), ("00?", 2)):
        monkeypatch.setenv("PASSES", passes)
        said = snakemake(tmp_path, form, after=after, config=STAGED, succeeds=False)
        assert "Error: stage: your workflow makes products" in said
        first, second = map(shlex.split, re.findall("^  snakemake (.*)", said, re.M))
        for words in (first, second):
            run([BIN / "snakemake", *words], cwd=tmp_path)
        assert len((tmp_path / "mine.txt").read_text().split()) == count


def test_missing_products_stop_only_the_study_and_name_the_rule_that_makes_them(tmp_path):
    after = MINE + "rule stage:\n    output: directory('staged')\n    shell: 'true'\n"
    assert rules(snakemake(tmp_path, "include", "-n", after=after, config=STAGED)) == {"mine"}
    said = snakemake(tmp_path, "include", "-n", SERIES, after=after, config=STAGED, succeeds=False)
    assert "\n  snakemake staged --cores=2\n" in said
    said = snakemake(tmp_path, "include", "-n", SERIES, after=MINE, config=STAGED, succeeds=False)
    assert "Error: missions.jason3: ./staged: no product file" in said


@pytest.mark.parametrize("made", ["window.txt", "region.json"])
def test_a_functions_data_or_a_region_is_not_made_in_the_studys_run(tmp_path, made):
    (tmp_path / "f.py").write_text("open('window.txt').close()\ndef f(raw): return raw")
    (tmp_path / "window.txt").write_text("5")
    ring = [[0, 0], [90, 0], [90, 60], [0, 0]]
    (tmp_path / "region.json").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    config = CONFIG | {"schemes": {"f": "f.py:f"}, "sets": {"f": {"scheme": "f"}}}
    config["select"] = {"region": "region.json"}
    after = f"rule mine:\n    output: touch('{made}')\n"
    words = "-n", "--forcerun", "mine", "--", "mine", "metrics"
    said = snakemake(tmp_path, "include", *words, after=after, config=config, succeeds=False)
    assert "Error: mine: your workflow makes" in said


def test_a_rule_that_writes_beside_the_products_is_no_obstacle(tmp_path):
    simulate_pass(tmp_path, "jason3", 20, 1, 1)
    after = MINE + f"rule later:\n    input: '{SERIES}'\n    output: touch('a.nc')\n"
    config = STAGED | {"missions": {"jason3": {"products": "."}}}
    said = snakemake(tmp_path, "include", "-n", "mine", "later", after=after, config=config)
    assert {"mine", "later", "ingest"} <= rules(said)


@pytest.mark.parametrize(
    ("words", "change", "cause"),
    [
        (["--shared-fs-usage", "persistence", "sources"], {}, "Error: --shared-fs-usage"),
        ([], {"results_dir": "s3://bucket/iono"}, "a storage provider is not supported"),
    ],
)
def test_what_cannot_work_is_refused_by_name(tmp_path, words, change, cause):
    said = snakemake(tmp_path, "include", "-n", *words, config=CONFIG | change, succeeds=False)
    assert cause in said


def test_a_modules_prefix_is_refused(tmp_path, monkeypatch):
    monkeypatch.setitem(FORMS, "module", FORMS["module"].replace("use ", "    prefix: 'a'\nuse "))
    assert "cannot take a `prefix`" in snakemake(tmp_path, "module", "-n", succeeds=False)
