"""The kernel cache under what clusters do to it."""

import os
import re
import subprocess
import sys

import pytest

from ionofilter.support.storage.files import PACKAGE
from tests.helpers import run

PROBE = """
import numpy as np
from numba.core import event
from ionofilter.filter.baselines import _boxcar
with event.install_recorder("numba:compile") as compiling:
    value = _boxcar(np.array([0, 5]), np.arange(5.0), np.full(5, 0.25))[0]
print(value, "compiled" if compiling.buffer else "loaded")
"""
COMMAND = [sys.executable, "-c", PROBE]


@pytest.mark.long
def test_many_fill_an_empty_cache_and_a_truncated_one_heals(tmp_path):
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    racers = [
        subprocess.Popen(COMMAND, env=env, stdout=subprocess.PIPE, text=True) for _ in range(6)
    ]
    said = sorted(racer.communicate()[0] for racer in racers)
    assert said == ["0.25 compiled\n"] + 5 * ["0.25 loaded\n"]
    assert run(COMMAND, env=env) == "0.25 loaded\n"
    for suffix in ("nbc", "nbi"):
        (path,) = tmp_path.rglob(f"*.{suffix}")
        os.truncate(path, path.stat().st_size // 2)
        runs = [run(COMMAND, env=env).split() for _ in range(3)]
        assert runs == [["0.25", "compiled"], ["0.25", "compiled"], ["0.25", "loaded"]]


def test_kernels_run_with_nowhere_to_cache():
    script = "import ionofilter.support.cache as c; c.cache_folder = lambda: None" + PROBE
    assert run([sys.executable, "-c", script]) == "0.25 compiled\n"


def test_the_rule_compile_calls_every_kernel_that_a_job_does(tmp_path):
    script = """
from ionofilter.support import jit
compiled = jit._compiled
jit._compiled = lambda function, kinds: print(function.__name__) or compiled(function, kinds)
from ionofilter.study.metrics import compile
compile.output = lambda plan, rule: "marks/done.json"
compile.run(None)
"""
    sources = (path.read_text() for path in PACKAGE.rglob("*.py"))
    kernels = {name for text in sources for name in re.findall(r"@kernel\ndef (\w+)", text)}
    assert set(run([sys.executable, "-c", script], cwd=tmp_path).split()) == kernels - {"warm_up"}
