"""The fork server of a local run: it loads each rule's code, and Numba, once, for all its jobs."""

import gc
import sys
from importlib import import_module

from ionofilter.runner.fork_server import serve
from ionofilter.runner.job import prepare, run_job
from ionofilter.study.plan.rules import RULES


def _load(plan_path: str, rule: str, *_: str) -> None:
    prepare(plan_path)
    import_module(RULES[rule].module_name)
    if jit := sys.modules.get("ionofilter.support.jit"):
        jit.warm_up()
    gc.freeze()  # a collection in a fork would otherwise copy every page


if __name__ == "__main__":
    gc.set_threshold(200_000)
    serve(_load, run_job)
