"""What the Snakefile asks of the package. Loading it imports nothing heavy."""

import atexit
import gc
import os
import shlex
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import snakemake
from snakemake.exceptions import WorkflowError

from ionofilter.errors import InputError, cannot_write
from ionofilter.runner.jobs._running import QUIET_VARIABLE
from ionofilter.runner.locks import mark_alive, name_host
from ionofilter.study.config.loading import default_config, load_config, stands_alone
from ionofilter.study.plan.making import make_plan
from ionofilter.study.plan.paths import Plan
from ionofilter.study.plan.resources import first_try, forecast
from ionofilter.study.plan.table_names import (
    COMPARISON_TABLES,
    DETAIL_TABLES,
    FIGURE_NAMES,
)
from ionofilter.support import fork_server
from ionofilter.support.files import PACKAGE, digest, read_json, remove_others

_DEFAULT_VARIABLE = "IONOFILTER_DEFAULT_CONFIG"
_UNKNOWN_CORES = 32  # a dry run or a cluster may give no number

#: The wildcards that a job takes as arguments, in their order.
_ARGUMENTS = ("mission", "cycle", "batch", "chunk", "series")


class Study:
    """The plan, and the commands and resources of its jobs."""

    #: `ionofilter run` sets `quiet`, since it shows the jobs' errors and the answer itself.
    quiet = False
    started_in = Path()
    latest: "Study | None" = None

    def __init__(self, config: dict[str, Any], workflow: Any) -> None:
        self._workflow, self._saved, Study.latest = workflow, False, self
        self._folder = Path.cwd()
        gc.freeze()  # or each garbage collection, up to the exit, walks all Snakemake's objects
        self._alive = None if workflow.remote_exec else mark_alive()
        try:
            typed = workflow.config_settings.config_args or ()
            checked = load_config(config, workflow.configfiles, typed, self._default_config(config))
            # A cluster job reads the Snakefile again. It must not scan the archive again, nor
            # batch the sets anew, so it inherits the name of the plan.
            self._variable = f"IONOFILTER_PLAN_{digest(checked.results_dir)}"
            if workflow.remote_exec and self._variable in os.environ:
                self.plan, self._saved = Plan.load(os.environ[self._variable]), True
            else:
                self.plan = make_plan(checked, self._cores())
                self.plan.snakemake = snakemake.__version__
                self._forget_incomplete_series()
        except InputError as error:
            sys.exit(f"Error: {error}")

    def _default_config(self, given: dict[str, Any]) -> Path:
        """The config file to take if the one given names no data. With `--directory`, it may be
        that of the folder that the run started from."""
        if self._workflow.remote_exec and _DEFAULT_VARIABLE in os.environ:
            return Path(os.environ[_DEFAULT_VARIABLE])
        beside = Path(self._workflow.main_snakefile).parent
        path = default_config(Path(), self.started_in, beside)
        os.environ[_DEFAULT_VARIABLE] = str(path.absolute())
        if self._workflow.overwrite_workdir and not stands_alone(given):
            print(
                f"Taking the config {path.absolute()}, to work in {self._folder}.", file=sys.stderr
            )
        return path

    def _forget_incomplete_series(self) -> None:
        """Remove each export stamp that lists a missing file. Snakemake sees only the stamp, and
        would not otherwise write that cycle's series again."""
        for stamp in map(Path, self.plan.export_stamps()):
            with suppress(OSError):
                if not set(stamp.read_text().split()) <= set(os.listdir(stamp.parent)):
                    stamp.unlink()

    def _cores(self) -> int:
        try:
            return int(self._workflow.cores)
        except WorkflowError:
            return _UNKNOWN_CORES

    def _save_once(self) -> None:
        """Save the plan, or in a dry run print its cost at exit. This waits for a job's command,
        since the kind of run is not yet known while the Snakefile loads."""
        if self._saved or self._workflow.executor_plugin is None:
            return
        if self._workflow.dryrun:
            self._saved = True
            atexit.register(print, forecast(self.plan), file=sys.stderr)
            return
        try:
            self.plan.save()
        except OSError as error:
            sys.exit(f"Error: {cannot_write(error)}")
        os.environ[self._variable], self._saved = self.plan.path, True

    def _deployments(self) -> set[str]:
        return {m.name.lower() for m in self._workflow.deployment_settings.deployment_method}

    def _drop_default_rate_limit(self) -> None:
        """Turn off Snakemake's default limit of 100 jobs a second, far above what a study starts.

        Its limiter starts a timer thread at every wake-up, and each timer is one more wake-up, so a
        long run ends with hundreds. No flag turns it off. A limit that the user gave stays.
        """
        scheduler = getattr(self._workflow, "scheduler", None)
        limiter = getattr(scheduler, "job_rate_limiter", None)
        limit = getattr(limiter, "max_jobs", None), getattr(limiter, "timespan", None)
        if (
            scheduler
            and limit == (100, 1)
            and not any(w.startswith("--max-jobs") for w in sys.argv)
        ):
            scheduler.job_rate_limiter = None

    def start(self) -> None:
        """Clear scratch files as a run starts, and start the fork server, without which a small job
        would spend most of its time on imports. Jobs on a cluster or in another environment start
        by themselves."""
        if not self._workflow.remote_exec:
            name_host(self._alive)
            self._drop_default_rate_limit()
            for folder in ("", "tables/", "grids/", "figures/*/", "recommended/**/"):
                remove_others([], Path(self.plan.results), f"{folder}.{'[0-9a-f]' * 12}.part")
        if self.quiet:
            os.environ[QUIET_VARIABLE] = "1"
        if self._workflow.local_exec and not (self._workflow.remote_exec or self._deployments()):
            fork_server.start([sys.executable, "-P", "-m", "ionofilter.runner.jobs._server"])

    def job(self, rule: str) -> Callable[[Any, Any], str]:
        """A function that gives a rule's shell command, to which the rule adds its log's path."""

        # Taking `output` marks this as a derived parameter, whose changes rerun nothing.
        def command(wildcards: Any, output: Any) -> str:
            self._save_once()
            start = [sys.executable, "-P", "-m", "ionofilter.runner.jobs"]
            if "conda" in self._deployments():
                start = ["python", "-I", str(PACKAGE / "runner/jobs/_elsewhere.py")]
            words = [getattr(wildcards, name) for name in _ARGUMENTS if hasattr(wildcards, name)]
            return shlex.join([*start, self.plan.path, rule, *words])

        return command

    def resources(self, rule: str) -> dict[str, Callable[[Any, int], int]]:
        """A rule's memory and time, as functions for Snakemake. Attempt n asks n times as much."""
        needs = partial(first_try, self.plan, rule)
        return {
            "mem_mb": lambda wildcards, attempt: attempt * needs(wildcards).megabytes,
            "runtime": lambda wildcards, attempt: attempt * needs(wildcards).minutes,
        }

    def each_cycle(self, path: Callable[[str, int], str]) -> list[str]:
        return [path(name, c) for name, m in self.plan.missions.items() for c in m.cycles]

    def results(self) -> list[str]:
        """The paths of all that a user reads, and of the file that marks it as this config's."""
        plan = self.plan
        paths = [
            f"{plan.results}/{name}" for name in ("report.html", "summary.txt", "provenance.json")
        ]
        paths += [plan.printed_file, *map(plan.table, COMPARISON_TABLES + DETAIL_TABLES)]
        paths += [*map(plan.maps_file, plan.missions), *plan.parameter_files()]
        paths += [path for name in plan.missions for path in self.figures(name)]
        return paths + plan.export_stamps()

    def figures(self, mission: str) -> list[str]:
        return [path for name in FIGURE_NAMES for path in self.plan.figure_files(mission, name)]

    def answer(self) -> list[str]:
        """The lines to print after a run: the answer, and where the results are. There are none in
        a dry run, or if the results are not this config's."""
        workflow, printed = self._workflow, self._folder / self.plan.printed_file
        if workflow.remote_exec or workflow.dryrun or not workflow.executor_plugin:
            return []
        if not printed.exists():
            return []
        results = self._folder / self.plan.results
        shown = results.relative_to(Path.cwd()) if results.is_relative_to(Path.cwd()) else results
        lines = read_json(printed)
        lines.append(
            f"Table: {shown}/tables/answer.csv. Parameter files: {shown}/recommended/ROLE/"
        )
        if (results / "report.html").exists():
            lines.append(f"Report: {shown / 'report.html'}")
        return ["", *lines, ""]

    def print_summary(self) -> None:
        if not self.quiet:
            print(*self.answer(), sep="\n", end="")
