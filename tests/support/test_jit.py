"""The kernel cache under what clusters do to it."""

import os
import subprocess
import sys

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


def test_many_fill_an_empty_cache_and_a_truncated_one_heals(tmp_path):
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    racers = [
        subprocess.Popen(COMMAND, env=env, stdout=subprocess.PIPE, text=True) for _ in range(6)
    ]
    assert {racer.communicate()[0].split()[0] for racer in racers} == {"0.25"}
    assert run(COMMAND, env=env) == "0.25 loaded\n"
    for suffix in ("nbc", "nbi"):
        (path,) = tmp_path.rglob(f"*.{suffix}")
        os.truncate(path, path.stat().st_size // 2)
        runs = [run(COMMAND, env=env).split() for _ in range(3)]
        assert runs == [["0.25", "compiled"], ["0.25", "compiled"], ["0.25", "loaded"]]


def test_kernels_run_with_nowhere_to_cache():
    script = "import ionofilter.support.cache as c; c.cache_folder = lambda: None" + PROBE
    assert run([sys.executable, "-c", script]) == "0.25 compiled\n"
