import re
import tomllib

from tests.helpers import BIN, ROOT, run

LAYERS = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"][
    0
]["layers"]


def test_imports_point_down():
    assert "0 broken" in run([BIN / "lint-imports", "--no-cache"], cwd=ROOT)


def test_the_layers_hold_every_folder_and_the_manual_shows_them_in_order():
    paths = [layer.replace(".", "/").removeprefix("ionofilter/") for layer in LAYERS]
    package = ROOT / "ionofilter"
    folders = {str(path.parent.relative_to(package)) for path in package.rglob("__init__.py")}
    assert folders - {".", "study", "runner/jobs"} <= set(paths)
    manual = (ROOT / "docs/architecture.md").read_text()
    assert re.findall(r"^\| `([a-z/]+?)(?:/|\.py)` \|", manual, re.M) == paths


def test_a_rule_its_job_its_logs_and_the_manual_share_one_name():
    text = "".join(path.read_text() for path in ROOT.glob("workflow/rules/*.smk"))
    rules = dict(re.findall(r"^rule (\w+):\n((?:    .*\n)+)", text, re.M))
    jobs = {path.stem for path in ROOT.glob("ionofilter/runner/jobs/[a-z]*.py")}
    assert jobs == set(rules) - {"ingested", "merge_plain"}
    for name in jobs:
        assert (
            re.findall(r'(?:LOGS}/|study\.job\("|study\.resources\(")(\w+)', rules[name])
            == [name] * 3
        )
        assert f"| `{name}` |" in (ROOT / "docs/architecture.md").read_text()
