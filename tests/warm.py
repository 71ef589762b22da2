"""Runs a command's script in a fork of a process that has imported the large libraries.

Importing them takes longer than most of the tests' commands do. Nothing of ionofilter is imported
beforehand, and a study's jobs start as they do for users.
"""

import atexit
import gc
import multiprocessing
import os
import runpy
import sys
import tempfile

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    ["snakemake.cli", "smart_open", "pydantic.main", "numba", "scipy.linalg"]
)


def _script(words, folder, environment, log):
    gc.freeze()  # a collection would copy every page of the libraries
    os.chdir(folder)
    os.environ.clear()
    os.environ.update(environment)
    for stream in (1, 2):
        os.dup2(os.open(log, os.O_WRONLY | os.O_APPEND), stream)
    sys.argv = words
    try:
        runpy.run_path(words[0], run_name="__main__")
    finally:
        atexit._run_exitfuncs()  # which `multiprocessing` would leave out


def run_warm(command, cwd="."):
    """The exit status, and all that the command printed."""
    with tempfile.NamedTemporaryFile("r") as log:
        arguments = list(map(str, command)), os.path.abspath(cwd), dict(os.environ), log.name
        (process := _FORKS.Process(target=_script, args=arguments)).start()
        process.join()
        return process.exitcode, log.read()
