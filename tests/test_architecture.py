import re
import sys
import tomllib
from collections import Counter
from importlib.metadata import packages_distributions

import yaml
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from ionofilter.study.plan.rules import RULES
from tests.helpers import BIN, ROOT, run

LAYERS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"][
    0
]["layers"]
TOP = {".", "study"}


def test_imports_point_down():
    assert "0 broken" in run([BIN / "lint-imports", "--no-cache"], cwd=ROOT)


def test_the_layers_hold_every_folder_and_the_manual_shows_them_in_order():
    paths = [layer.replace(".", "/").removeprefix("ionofilter/") for layer in LAYERS]
    package = ROOT / "ionofilter"
    folders = {str(path.parent.relative_to(package)) for path in package.rglob("__init__.py")}
    assert all(any(f"{own}/".startswith(f"{path}/") for path in paths) for own in folders - TOP)
    manual = (ROOT / "docs/architecture.md").read_text()
    assert re.findall(r"^\| `([a-z/]+)/` \|", manual, re.M) == paths


def test_each_row_of_the_table_is_a_rule_in_the_file_and_the_folder_of_its_stage():
    written = {
        name: (path.stem, text)
        for path in ROOT.glob("workflow/rules/*.smk")
        for name, text in re.findall(r"^rule (\w+):\n((?:    .*\n)+)", path.read_text(), re.M)
    }
    assert set(RULES) == set(written) - {"ingested", "cycle_series", "pass_series"}
    for name, rule in RULES.items():
        stage, text = written[name]
        assert re.findall(r'_iono\.(?:log|job|resources)\("(\w+)"', text) == [name] * 3
        assert re.search(r'output:\n.*?_iono\.(?:outputs|results)\("(\w+)"', text, re.S)[1] == name
        if name != "export":
            assert rule.module == f"{stage}.{name.removesuffix('_plain')}"


def test_the_slurm_profile_groups_only_rules_that_have_many_jobs():
    profile = yaml.safe_load((ROOT / "workflow/profiles/slurm/config.yaml").read_text())
    groups = dict(text.split("=") for text in profile["groups"])
    assert list(groups.values()) == [text.split("=")[0] for text in profile["group-components"]]
    assert groups.keys() <= {name for name, rule in RULES.items() if rule.argument_names}


def test_no_folder_has_more_than_16_modules():
    tops = (ROOT / name for name in ("ionofilter", "benchmarks"))
    counts = Counter(path.parent for top in tops for path in top.rglob("*.py"))
    assert {folder: count for folder, count in counts.items() if count > 16} == {}


def test_every_package_that_we_import_is_declared():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    needs = project["dependencies"] + project["optional-dependencies"]["download"]
    declared = {canonicalize_name(Requirement(own).name) for own in needs}
    text = "".join(path.read_text() for path in ROOT.glob("ionofilter/**/*.py"))
    statement = r"^ *(?:import (?=[\w.]+(?: as \w+)?$)|from (?=\S+ import))(\w+)"
    imported = set(re.findall(statement, text, re.M))
    owners = packages_distributions()
    others = imported & owners.keys() - sys.stdlib_module_names - {"ionofilter"}
    assert [own for own in others if declared.isdisjoint(map(canonicalize_name, owners[own]))] == []
