"""The code that runs is the code that was named, as it is now, with its parameters as typed."""

import contextlib
import hashlib
import importlib
import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import ionofilter
from ionofilter import InputError
from ionofilter.cli.main import main
from ionofilter.filter.user.schemes import find_schemes
from ionofilter.study.config.loading import load_config, read_config
from ionofilter.study.metrics.provenance import record
from ionofilter.study.plan.making import make_plan
from ionofilter.study.results.provenance import recorded_checksums
from ionofilter.support.storage.files import write_text
from ionofilter.support.yaml_text import parse_yaml
from tests.helpers import run

PASS = xr.Dataset(
    {"iono_raw": ("time", np.full(50, -0.05)), "usable": ("time", np.ones(50, bool))},
    {"time": np.arange(50.0)},
)
ON_THE_PATH = "import pathlib, sys\nsys.path.insert(0, str(pathlib.Path(__file__).parent / {!r}))\n"
USE = "def f(raw): return raw + utils.K / 1e3\n"
#: Where a helper may lie, seen from the function's folder, and how the function gets at it.
LAYOUTS = [
    ("utils.py", f"import utils\n{USE}"),
    ("utils.py", "def f(raw):\n    from utils import K\n    return raw + K / 1e3\n"),
    ("utils.py", f"import importlib\nutils = importlib.import_module('uti' + 'ls')\n{USE}"),
    ("utils/__init__.py", f"import utils\n{USE}"),
    ("lib/utils.py", f"from lib import utils\n{USE}"),
    ("lib/utils.py", f"{ON_THE_PATH.format('lib')}import utils\n{USE}"),
    ("../common/utils.py", f"{ON_THE_PATH.format('../common')}import utils\n{USE}"),
]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def added_mm(code):
    with code.running() as function:
        return round(function(np.zeros(1))[0] * 1e3)


def sha256(text):
    return hashlib.sha256(text.encode()).hexdigest()


def found(reference):
    return find_schemes({"mine": reference})[0].code


@settings(max_examples=40)
@given(st.lists(st.tuples(st.sampled_from(LAYOUTS), st.integers(1, 8)), min_size=2, max_size=3))
def test_each_function_gets_its_own_helper_as_it_is_now(tmp_path_factory, written):
    root, path, codes = tmp_path_factory.mktemp("code"), list(sys.path), []
    for k, ((helper, text), value) in enumerate(written):
        write_text(root / f"{k}/own/f.py", text)
        write_text(root / f"{k}/own" / helper, f"K = {value}")
        codes.append(found(f"{root}/{k}/own/f.py:f"))
    assert [added_mm(code) for code in codes * 2] == [value for _, value in written] * 2
    assert len({code.version for code in codes}) == len(set(written))

    (helper, text), value = written[0]
    assert codes[0].checksums == {"f.py": sha256(text), helper: sha256(f"K = {value}")}
    (root / "0/own" / helper).write_text("K = 9")
    edited = found(codes[0].reference)
    assert added_mm(edited) == 9 and edited.version != codes[0].version
    assert sys.path == path and "utils" not in sys.modules and not list(root.rglob("*.pyc"))


ADD = "def f(raw): return raw + k() / 1e3\n"
#: Ways to read the file `k.txt`, at the top of a file or in the function.
READERS = [
    "K = int(open('k.txt').read())\nk = lambda: K\n",
    "import numpy\nk = lambda: numpy.loadtxt(__file__.replace('f.py', 'k.txt'))\n",
    "import pandas\nk = lambda: pandas.read_csv('k.txt', header=None)[0][0]\n",
    # The guide's remedy for a file that another program or a C library reads.
    "import os\nopen('k.txt').close()\nk = lambda: int(os.popen('cat k.txt').read())\n",
]


@pytest.mark.parametrize("reader", READERS)
def test_a_data_file_counts_as_a_helper_does(reader):
    Path("f.py").write_text(reader + ADD)
    codes = []
    for value in ("5", "61", "5"):
        Path("k.txt").write_text(value)
        codes.append(found("f.py:f"))
        assert added_mm(codes[-1]) == int(value)
        assert codes[-1].checksums == {"f.py": sha256(reader + ADD), "k.txt": sha256(value)}
    assert codes[0].version == codes[2].version != codes[1].version


def test_a_data_file_that_changes_between_two_calls_is_refused():
    Path("f.py").write_text(READERS[1] + ADD)
    Path("k.txt").write_text("5")
    code = found("f.py:f")
    assert added_mm(code) == 5
    Path("k.txt").write_text("61")
    with pytest.raises(InputError, match="k.txt has changed since the run began"):
        added_mm(code)


def test_what_a_function_writes_and_what_libraries_read_for_themselves_is_no_data():
    """In a process of its own, where the libraries are not yet loaded."""
    Path("matplotlibrc").write_text("lines.linewidth: 3")
    Path("f.py").write_text(
        "import ionofilter, matplotlib.pyplot, mimetypes, numba, xarray\n"
        "def f(raw, time):\n"
        "    mimetypes.init(), xarray.backends.list_engines(), open('/proc/cpuinfo').read()\n"
        "    raw.tofile(open('scratch', 'wb')), open('scratch', 'rb').read()\n"
        "    data = {'iono_raw': ('time', raw), 'usable': ('time', raw < 1)}\n"
        "    ionofilter.filter_dataset(xarray.Dataset(data, {'time': time}), {})\n"
        "    open('reached', 'w')\n"
        "    return numba.njit(lambda x: x)(raw)\n"
    )
    find = "from ionofilter.filter.user.schemes import find_schemes as find\n"
    said = run([sys.executable, "-c", find + "print(*find({'f': 'f.py:f'})[0].code.checksums)"])
    assert said.splitlines()[-1] == "f.py" and Path("reached").exists()


def published(reference):
    """What a study of a function leaves in its results, without running it."""
    config = {
        "missions": {"jason3": {"simulate": True, "cycles": 20}},
        "schemes": {"mine": reference},
    }
    plan = make_plan(load_config(config | {"sets": {"mine": {"scheme": "mine"}}}), 1)
    plan.save()
    record(plan, {"jason3": "simulated"})
    return plan.schemes[0].code


@pytest.mark.parametrize("stored", ["as copies", "in the provenance"])
@pytest.mark.parametrize(("helper", "text"), LAYOUTS[-2:])
def test_the_results_hold_all_that_a_repeat_needs(helper, text, stored):
    write_text(Path("study/f.py"), text)
    write_text(Path("study", helper), "K = 3")
    with contextlib.chdir("study"):
        first = published("f.py:f")
    if stored == "in the provenance":  # as 0.5.0 wrote it
        provenance = json.loads((path := Path("study/results/provenance.json")).read_text())
        sources = {"f.py": text, helper: "K = 3"}
        provenance["schemes"]["mine"] = {"installed": False, "sources": sources}
        path.write_text(json.dumps(provenance))
        shutil.rmtree("study/results/sources")
        assert recorded_checksums(provenance["schemes"]["mine"]) == first.checksums
    Path("study", helper).unlink()
    assert main(["init", "again", "--from", "study/results"]) == 0
    with contextlib.chdir("again"):
        again = found(read_config([Path("config/config.yaml")]).schemes["mine"])
    assert added_mm(again) == 3 and again.version == first.version


def test_a_secret_is_only_in_its_plain_copy_and_a_repeat_names_what_was_withheld(capsys):
    write_text(Path("home/token"), "hunter3")
    write_text(Path("study/filters/site_settings.py"), "TOKEN = 'hunter2'")
    write_text(Path("study/k.txt"), "4")
    head = "import site_settings\nopen('../home/token').read()\n"
    write_text(Path("study/filters/f.py"), head + READERS[0] + ADD)
    with contextlib.chdir("study"):
        assert "../../home/token" in published("filters/f.py:f").checksums
    copy = Path("study/results/sources/mine/site_settings.py")
    files = filter(Path.is_file, Path("study/results").rglob("*"))
    assert [path for path in files if b"hunter" in path.read_bytes()] == [copy]
    for folder, withhold in (("a", lambda: copy.write_text("TOKEN = ''")), ("b", copy.unlink)):
        withhold()
        assert main(["init", folder, "--from", "study/results"]) == 0
        assert "holds changed: filters/site_settings.py.\n" in capsys.readouterr().out
        assert Path(folder, "k.txt").read_text() == "4"


def test_the_callers_own_module_of_that_name_is_neither_used_nor_lost(monkeypatch):
    write_text(Path("theirs/utils.py"), "K = 1")
    monkeypatch.syspath_prepend(Path("theirs").absolute())
    theirs = importlib.import_module("utils")
    Path("utils.py").write_text("K = 2")
    Path("f.py").write_text(LAYOUTS[0][1])
    assert added_mm(found("f.py:f")) == 2 and sys.modules.pop("utils") is theirs


def test_a_cached_kernel_follows_its_helper():
    kernel = "@numba.njit(cache=True)\ndef kernel(x): return x + utils.K / 1e3\n"
    Path("f.py").write_text(f"import numba, utils\n{kernel}def f(raw): return kernel(raw)\n")
    for value in (1, 2):
        Path("utils.py").write_text(f"K = {value}")
        assert added_mm(found("f.py:f")) == value


def test_a_set_keeps_the_id_that_it_had_in_a_release():
    Path("utils.py").write_text("K = 1")
    Path("f.py").write_text(LAYOUTS[1][1])
    assert [found(own).version for own in ("f.py:f", "f:f")] == ["f4f30a1990ea"] * 2


@pytest.mark.parametrize(
    ("file", "use"), [("utils.py", "import utils"), ("k", "open('k').close()")]
)
def test_a_file_that_only_some_calls_read_is_refused(file, use):
    Path(file).write_text("")
    Path("f.py").write_text(f"def f(raw, *, more=False):\n    if more: {use}\n    return raw")
    with pytest.raises(InputError, match=f"reads {file} only in some calls"):
        ionofilter.filter_dataset(PASS, {"mine_more": True}, schemes={"mine": "f.py:f"})


def test_a_function_that_would_not_be_used_is_refused():
    schemes = {"mine": lambda raw: raw}
    Path("set.yaml").write_text("scheme: operational")
    for call in (
        lambda: ionofilter.filter_dataset(PASS, {"scheme": "Adaptive"}, schemes=schemes),
        lambda: ionofilter.load_parameters("set.yaml", schemes=schemes),
        lambda: ionofilter.compare(ionofilter.simulate_products("p")[0], [], schemes=schemes),
    ):
        with pytest.raises(InputError, match="your function 'mine' would not be used"):
            call()


def test_loaded_parameters_run_the_function_that_is_given_last():
    Path("set.yaml").write_text("mine_k: 2")
    loaded = ionofilter.load_parameters("set.yaml", schemes={"mine": lambda raw, *, k=1: raw})
    schemes = {"mine": lambda raw, *, k=1: raw * k}
    assert ionofilter.filter_dataset(PASS, loaded, schemes=schemes).iono_filtered[0] == -0.1


def swept(default, values, mode="sample"):
    Path("f.py").write_text(f"def f(raw, *, k={default}): return raw")
    grid = {"mode": mode, "parameters": {"scheme": "mine", "mine_k": parse_yaml(values, "")}}
    config = {
        "missions": {"jason3": {"simulate": True, "cycles": 20}},
        "schemes": {"mine": "f.py:f"},
    }
    config["grid"] = grid | ({"samples": 32} if mode == "sample" else {})
    mission = make_plan(load_config(config), 1).missions["jason3"]
    return {mission.parameters(name).mine_k for _, name in mission.grid}


@pytest.mark.parametrize("default", [None, 1, 1.0])
def test_a_number_is_one_however_it_is_typed(default):
    assert swept(default, "[1e-3, 0.001, 0.0010, 1.0E-3]", "product") == {0.001}
    for span in ("{from: 0.0, to: 1.0}", "{from: 1e-3, to: 1}", "{from: 0, to: 1.00}"):
        assert len({value for value in swept(default, span) if 0 < value < 1}) > 10
    assert (swept(default, "{from: 0, to: 1}") == {0, 1}) == (not isinstance(default, float))
