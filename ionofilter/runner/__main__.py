"""Runs one job: `python -m ionofilter.runner PLAN RULE [ARGUMENT…] LOG`."""

import gc
import os
import sys

from ionofilter.runner.fork_server import delegate

if __name__ == "__main__":
    status = delegate(sys.argv[1:])
    if status is None:
        # A job lasts seconds. Collecting garbage through its imports, and taking the interpreter
        # apart at its end, would add a quarter of a second. All its files are closed by then.
        gc.set_threshold(200_000)
        from ionofilter.runner.job import run_job

        status = run_job(*sys.argv[1:])
    os._exit(status)
