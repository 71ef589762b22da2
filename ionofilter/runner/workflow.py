"""What the Snakefile asks of the package. Loading it imports nothing heavy."""

import atexit
import gc
import os
import shlex
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import IO, Any
from urllib.parse import quote, unquote_to_bytes

from snakemake.exceptions import WorkflowError

from ionofilter.errors import InputError, cannot_write
from ionofilter.runner.jobs._running import QUIET_VARIABLE
from ionofilter.runner.locks import claim_results, mark_alive, name_host
from ionofilter.runner.profiles import refuse_dropped_settings
from ionofilter.runner.quirks import (
    before_outputs_are_deleted,
    drop_default_rate_limit,
    keep_the_schedulers_words,
)
from ionofilter.study.config.layers import refuse_repeats
from ionofilter.study.config.loading import (
    DEFAULT_CONFIG,
    default_config,
    load_config,
    own_settings,
)
from ionofilter.study.plan.making import make_plan, package_digest, require_products
from ionofilter.study.plan.paths import Plan
from ionofilter.study.plan.resources import first_try, forecast
from ionofilter.study.plan.table_names import (
    COMPARISON_TABLES,
    DETAIL_TABLES,
    FIGURE_NAMES,
)
from ionofilter.study.results.earlier import with_earlier_files
from ionofilter.study.results.losses import refuse_losses
from ionofilter.support import fork_server
from ionofilter.support.software import software
from ionofilter.support.storage.files import PACKAGE, is_scratch, read_json, shipped
from ionofilter.support.storage.written import Written

_PLAN_VARIABLE = "IONOFILTER_PLAN_"
_UNKNOWN_CORES = 32  # a dry run or a cluster may give no number

#: The wildcards that a job takes as arguments, in their order.
_ARGUMENTS = ("mission", "cycle", "batch", "chunk", "series", "baseline")


def _saved_plan(variable: str) -> Plan:
    """The plan that the submitting run saved for its jobs."""
    if variable not in os.environ:
        raise InputError(
            f"this job cannot find its plan, since the executor did not pass on {variable}. "
            "Have it export the variables that Snakemake's `envvars` names."
        )
    path = os.fsdecode(unquote_to_bytes(os.environ[variable]))
    try:
        plan = Plan.load(path)
    except (OSError, ValueError, TypeError):
        raise InputError(
            f"{path}: this job's plan is gone or damaged. Check that all nodes share the folder, "
            "and start the study again."
        ) from None
    if plan.code["package"] != package_digest():
        raise InputError(
            f"{path}: ionofilter has changed since this job was planned. Start the study again."
        )
    return plan


class Study:
    """The plan, and the commands and resources of its jobs."""

    #: `ionofilter run` sets `quiet`, since it shows the jobs' errors and the answer itself.
    quiet = False
    started_in = Path()
    latest: "Study | None" = None

    def __init__(self, config: dict[str, Any], workflow: Any) -> None:
        self._workflow, self._folder, Study.latest = workflow, Path.cwd(), self
        self._claim: IO[str] | None = None
        self._jobs: list[object] = []  # what `job` has given to the rules
        self._checked: set[Any] = set()
        gc.freeze()  # or each garbage collection, up to the exit, walks all Snakemake's objects
        self._alive = mark_alive() if workflow.is_main_process else None
        # A cluster job reads the Snakefile again, perhaps after the config has changed. So it is
        # handed the plan's name, in a variable that Snakemake passes on. Each module has its own.
        earlier = sum(name.startswith(_PLAN_VARIABLE) for name in workflow.envvars)
        variable = f"{_PLAN_VARIABLE}{earlier + 1}"
        try:
            self.plan = (
                self._new_plan(config) if workflow.is_main_process else _saved_plan(variable)
            )
        except InputError as error:
            sys.exit(f"Error: {error}")
        os.environ[variable] = quote(os.fsencode(self.plan.path))  # a job's command may hold it
        workflow.register_envvars(variable)
        os.environ.setdefault("PATH", os.defpath)  # Snakemake fails without one
        if workflow.is_main_process:
            before_outputs_are_deleted(workflow, self._check)

    def _new_plan(self, given: dict[str, Any]) -> Plan:
        files, typed = self._workflow.configfiles, self._workflow.config_settings.config_args or ()
        refuse_dropped_settings(typed, files)
        if not self.quiet:  # `ionofilter run` has done so, before it added a profile's settings
            refuse_repeats(own_settings(typed))
        self._config_files = [Path(file) for file in files]
        config = load_config(given, files, typed, self._default_config)
        for name, entry in config.missions.items():
            if config.without_products and entry.cycles is None:
                print(f"missions.{name} names no cycles, so one is planned.", file=sys.stderr)
        return make_plan(config, self._cores())

    def _default_config(self) -> Path:
        """The config file to take if the one given names no data. With `--directory`, it may be
        that of the folder that the run started from."""
        path = default_config(Path(), self.started_in, Path(self._workflow.main_snakefile).parent)
        if self._workflow.overwrite_workdir or not Path(DEFAULT_CONFIG).exists():
            own = "the simulated default" if path == shipped(DEFAULT_CONFIG) else "the config"
            print(f"Taking {own} {path.absolute()}, to work in {self._folder}.", file=sys.stderr)
        return path

    def _cores(self) -> int:
        try:
            return int(self._workflow.cores)
        except WorkflowError:
            return _UNKNOWN_CORES

    def _check(self, jobs: list[Any]) -> None:
        """Begin those of Snakemake's jobs that are this study's, and were not begun before."""
        ours = {job for job in jobs if any(own is job.rule.params.get("job") for own in self._jobs)}
        if new := ours - self._checked:
            self._checked |= new
            outputs = {Path(path) for job in new for path in job.output}
            # Snakemake itself makes an empty log for a job that left none.
            logs = {Path(path) for job in new for path in job.log}
            try:
                self.begin(outputs | {log for log in logs if log.exists() and log.stat().st_size})
            except (InputError, OSError) as error:  # after a checkpoint, an exit's text is lost
                cause = cannot_write(error) if isinstance(error, OSError) else error
                print(f"Error: {cause}", file=sys.stderr)
                sys.exit(1)

    def begin(self, outputs: set[Path]) -> None:
        """Refuse a run that would lose a file in making the `outputs`. Else claim the results
        folder and save the plan, or in a dry run print its cost at exit."""
        plan, workflow = self.plan, self._workflow
        plan.exporting += [stamp for stamp in plan.export_stamps() if Path(stamp) in outputs]
        written = with_earlier_files(Written.into(plan.results))
        refuse_losses(plan, written, outputs, self._config_files)
        if workflow.executor_plugin is None:  # it only deletes outputs
            return
        if workflow.dryrun:
            atexit.register(self._print_forecast)
            return
        require_products(plan)
        if self._claim is None:
            self._claim = claim_results(plan.results)
            written.note_earlier()
            left_by_a_kill = filter(is_scratch, written.under(written.results))
            written.remove(left_by_a_kill)
        keep_the_schedulers_words()
        plan.software = software()
        plan.save()

    def _print_forecast(self) -> None:
        jobs = self._workflow.dag.needrun_jobs(exclude_finished=False)
        if outputs := {str(path) for job in jobs for path in job.output}:
            print(forecast(self.plan, outputs), file=sys.stderr)

    def _deployments(self) -> set[str]:
        return {m.name.lower() for m in self._workflow.deployment_settings.deployment_method}

    def start(self) -> None:
        """Start the fork server, without which a small job would spend most of its time on imports.
        Jobs on a cluster or in another environment start by themselves."""
        if not self._workflow.remote_exec:
            name_host(self._alive)
            drop_default_rate_limit(self._workflow)
        if self.quiet:
            os.environ[QUIET_VARIABLE] = "1"
        if self._workflow.local_exec and not (self._workflow.remote_exec or self._deployments()):
            fork_server.start([sys.executable, "-P", "-m", "ionofilter.runner.jobs._server"])

    def job(self, rule: str) -> Callable[[Any, Any], str]:
        """A function that gives a rule's shell command, to which the rule adds its log's path."""

        # Taking `output` marks this as a derived parameter, whose changes rerun nothing.
        def command(wildcards: Any, output: Any) -> str:
            start = [sys.executable, "-P", "-m", "ionofilter.runner.jobs"]
            if "conda" in self._deployments():
                start = ["python", "-I", str(PACKAGE / "runner/jobs/_elsewhere.py")]
            words = [getattr(wildcards, name) for name in _ARGUMENTS if hasattr(wildcards, name)]
            return shlex.join([*start, self.plan.path, rule, *words])

        self._jobs.append(command)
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
