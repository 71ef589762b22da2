"""What the Snakefile asks of the package. Loading it imports nothing heavy."""

import atexit
import gc
import os
import re
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator, Set
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import IO, Any
from urllib.parse import quote, unquote_to_bytes

from ionofilter.errors import InputError, cannot_write
from ionofilter.runner import fork_server
from ionofilter.runner.flags import refuse_dropped_settings
from ionofilter.runner.inputs import Inputs
from ionofilter.runner.internals import (
    Job,
    Workflow,
    expect_early,
    instead_of_deleting,
    keep_the_schedulers_words,
)
from ionofilter.runner.job import QUIET_VARIABLE
from ionofilter.runner.locks import claim_results, mark_alive, name_host
from ionofilter.runner.made_products import Planning
from ionofilter.study.config.layers import refuse_repeats
from ionofilter.study.config.loading import (
    DEFAULT_CONFIG,
    default_config,
    load_config,
    study_settings,
)
from ionofilter.study.plan import paths
from ionofilter.study.plan.making import package_digest, require_products
from ionofilter.study.plan.plan import Plan
from ionofilter.study.plan.resources import Resources, first_try, forecast
from ionofilter.study.plan.rules import RULES, SERIES_FILE, SERIES_FOLDER, Arguments
from ionofilter.study.plan.user_baselines import require_baselines, to_match_again
from ionofilter.study.results.outdated import to_make_again
from ionofilter.study.results.refusals import refuse_changed_inputs, refuse_losses
from ionofilter.study.results.sources import SOURCES, copies
from ionofilter.support.software import software
from ionofilter.support.storage.files import PACKAGE, is_scratch, read_json, shipped
from ionofilter.support.storage.written import Written

_PLAN_VARIABLE = "IONOFILTER_PLAN_"
_UNKNOWN_SLOTS = 32  # a command that runs nothing needs no cores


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


@contextmanager
def _ending_on_errors() -> Iterator[None]:
    """End the run with one line. It is printed here, since after a checkpoint an exit's is lost."""
    try:
        yield
    except (InputError, OSError) as error:
        cause = cannot_write(error) if isinstance(error, OSError) else error
        print(f"Error: {cause}", file=sys.stderr)
        sys.exit(1)


def _any_of(names: Iterable[str]) -> str:
    return "|".join(map(re.escape, sorted(names))) or "(?!)"


def _arguments(rule: str, wildcards: Any) -> Arguments:
    return RULES[rule].arguments(getattr(wildcards, name) for name in RULES[rule].argument_names)


@dataclass
class Command:
    """What `ionofilter run` tells the studies of the Snakefile that it runs, and learns of them.
    They leave it to the command to show the jobs' errors and the answer."""

    started_in: Path
    studies: list["Study"] = field(default_factory=list)


#: None under plain `snakemake`, which offers no way to hand an object to a Snakefile.
running_command: ContextVar[Command | None] = ContextVar("command", default=None)


class Study:
    """The plan, and the commands and resources of its jobs."""

    environment = "../envs/ionofilter.yaml"

    def __init__(self, config: dict[str, Any], of_snakemake: Any) -> None:
        self._workflow = workflow = Workflow(of_snakemake)
        self._folder, self._command = Path.cwd(), running_command.get()
        if self._command:
            self._command.studies.append(self)
        self._claim: IO[str] | None = None
        self._jobs: list[object] = []  # what `job` has given to the rules
        self._is_asked_for = False
        gc.freeze()  # or each garbage collection, up to the exit, walks all Snakemake's objects
        self._alive = mark_alive() if workflow.is_main else None
        # A cluster job reads the Snakefile again, perhaps after the config has changed. So it is
        # handed the plan's name, in a variable that Snakemake passes on.
        variable = workflow.new_variable(_PLAN_VARIABLE)
        try:
            self.plan = self._new_plan(config) if workflow.is_main else _saved_plan(variable)
        except InputError as error:
            sys.exit(f"Error: {error}")
        os.environ[variable] = quote(os.fsencode(self.plan.path))  # a job's command may hold it
        workflow.pass_on(variable)
        os.environ.setdefault("PATH", os.defpath)  # Snakemake fails without one
        self.inputs = Inputs(self.plan, workflow.makes, self._require_hooks)
        self._results_by_rule = paths.results_by_rule(self.plan)
        self.series_folder = self.plan.in_results(SERIES_FOLDER)
        self.series_file = self.plan.in_results(SERIES_FILE)
        instead_of_deleting(self._is_ours, Written.into(self.plan.results).discard)
        if workflow.is_main:
            workflow.before_the_dag(self._prepare)
            workflow.before_outputs_are_deleted(self._check)

    def _new_plan(self, given: dict[str, Any]) -> Plan:
        files, typed = self._workflow.config_files, self._workflow.typed_settings
        refuse_dropped_settings(typed, files)
        if not self._command:  # `ionofilter run` has done so, before it added a profile's settings
            refuse_repeats(study_settings(typed))
        config = load_config(given, files, typed, self._default_config)
        for name, entry in config.missions.items():
            if config.without_products and entry.cycles is None:
                print(f"missions.{name} names no cycles, so one is planned.", file=sys.stderr)
        self._workflow.refuse_unsupported(config.results_dir)
        self._planning = Planning.of(config, self._workflow.slots or _UNKNOWN_SLOTS)
        return self._planning.plan

    def _default_config(self) -> Path:
        """The config file to take if the one given names no data. With `--directory`, it may be
        that of the folder that the run started from."""
        started_in = self._command.started_in if self._command else Path()
        path = default_config(Path(), started_in, self._workflow.snakefile.parent)
        if self._workflow.changed_directory or not Path(DEFAULT_CONFIG).exists():
            which = "the simulated default" if path == shipped(DEFAULT_CONFIG) else "the config"
            print(f"Taking {which} {path.absolute()}, to work in {self._folder}.", file=sys.stderr)
        return path

    def _require_hooks(self) -> None:
        """Called by the second hook, and by what Snakemake asks in any case: a job's inputs when it
        plans it, and its resources before it starts it."""
        with _ending_on_errors():
            self._workflow.require_hooks()

    def _prepare(self) -> Iterator[str]:
        self._workflow.settle_default_target()
        with _ending_on_errors():
            require_baselines(self.plan, self._workflow.makes)
        yield from to_match_again(self.plan, self._workflow.is_temporary)
        yield from to_make_again(self.plan, Written.into(self.plan.results))

    def _is_ours(self, command: object) -> bool:
        return any(command is given for given in self._jobs)

    def _check(self, jobs: list[Job]) -> None:
        """Begin those of Snakemake's jobs that are this study's."""
        self._require_hooks()
        with _ending_on_errors():
            self._require_finished_products()
        if ours := [job for job in jobs if self._is_ours(job.command)]:
            outputs = {path for job in ours for path in (*job.files, *job.logs)}
            outputs |= {path for job in ours for folder in job.folders for path in folder.glob("*")}
            with _ending_on_errors():
                self.begin(outputs, {path for job in ours for path in job.inputs})

    def _require_finished_products(self) -> None:
        """Raise if the study is asked for while its products are missing, or about to change."""
        workflow = self._workflow
        if (others := workflow.jobs_beside(self._is_ours)) is None:
            return
        self._is_asked_for = True
        if workflow.executes:
            program = "ionofilter run" if self._command else "snakemake"
            self._planning.require_one_run(others, workflow.makes, program)
        if self._planning.error:
            raise self._planning.error

    def begin(self, outputs: set[Path], inputs: Set[str] = frozenset()) -> None:
        """Refuse a run that would lose a file in making the `outputs`, or read a changed one among
        the `inputs`. Else claim the results folder and save the plan, or in a dry run print its
        cost at exit."""
        plan, workflow = self.plan, self._workflow
        plan.exporting += [
            str(s.folder) for s in paths.all_series(plan) if Path(s.listing) in outputs
        ]
        written = Written.into(plan.results)
        refuse_losses(plan, written, outputs, workflow.config_files)
        if not workflow.executes:  # it only deletes outputs
            return
        refuse_changed_inputs(plan, written, inputs, outputs)
        if workflow.is_dry:
            atexit.register(self._print_forecast)
            return
        require_products(plan)
        if self._claim is None:
            self._claim = claim_results(plan.results)
            left_by_a_kill = filter(is_scratch, written.under(written.results))
            written.remove(left_by_a_kill)
        keep_the_schedulers_words()
        # The first job that writes tables writes the provenance too.
        expect_early(paths.output(plan, "provenance"))
        plan.software = software()
        plan.save()

    def _print_forecast(self) -> None:
        if outputs := self._workflow.outputs_to_make():
            print(forecast(self.plan, outputs), file=sys.stderr)

    def start(self) -> None:
        """Start the fork server, without which a small job would spend most of its time on imports.
        Jobs on a cluster or in another environment start by themselves."""
        workflow = self._workflow
        if not workflow.is_remote_job:
            name_host(self._alive)
            workflow.drop_default_rate_limit()
        if self._command:
            os.environ[QUIET_VARIABLE] = "1"
        if workflow.is_local and not (workflow.is_remote_job or workflow.deployments):
            fork_server.start([sys.executable, "-P", "-m", "ionofilter.runner.server"])

    def job(self, rule: str) -> Callable[[Any, Any], str]:
        """A function that gives a rule's shell command, to which the rule adds its log's path."""

        # Taking `output` marks this as a derived parameter, whose changes rerun nothing.
        def command(wildcards: Any, output: Any) -> str:
            start = [sys.executable, "-P", "-m", "ionofilter.runner"]
            if "conda" in self._workflow.deployments:
                start = ["python", "-I", str(PACKAGE / "runner/elsewhere.py")]
            words = map(str, _arguments(rule, wildcards))
            return shlex.join([*start, self.plan.path, rule, *words])

        self._jobs.append(command)
        return command

    def resources(self, rule: str) -> dict[str, Callable[[Any, int], int]]:
        """A rule's memory and time, as functions for Snakemake. Attempt n asks n times as much."""

        def needs(wildcards: Any) -> Resources:
            self._require_hooks()
            return first_try(self.plan, rule, *_arguments(rule, wildcards))

        return {
            "mem_mb": lambda wildcards, attempt: attempt * needs(wildcards).megabytes,
            "runtime": lambda wildcards, attempt: attempt * needs(wildcards).minutes,
        }

    def outputs(self, rule: str) -> list[str]:
        return paths.output_patterns(self.plan, rule)

    def log(self, rule: str) -> str:
        return paths.log_pattern(self.plan, rule)

    def results(self, rule: str) -> list[str]:
        """The outputs of a rule that a user reads."""
        return self._results_by_rule[rule]

    def printed_file(self, rule: str) -> str:
        return paths.printed_file(self.plan, rule)

    def everything(self) -> list[str]:
        results = chain(*self._results_by_rule.values())
        return [*results, self.printed_file("tables"), *paths.all_outputs(self.plan, "export")]

    @property
    def constraints(self) -> dict[str, str]:
        """Each rule takes these itself. Global ones would hold for the user's rules too."""
        digests = dict.fromkeys(("key", "scoring", "version", "batch", "baseline"), "[0-9a-f]+")
        return digests | {
            "mission": _any_of(self.plan.missions),
            "cycle": r"\d+",
            "series": _any_of(self.plan.exports),
            "chunk": f"(?!{self.plan.plain_batch})[0-9a-f]+",
        }

    @property
    def series_constraints(self) -> dict[str, str]:
        cycles = _any_of({f"{series.cycle:03d}" for series in paths.all_series(self.plan)})
        cycles = r"\d+" if self.plan.config["without_products"] else cycles
        return self.constraints | {"cycle": cycles, "number": r"-?\d+"}

    def answer(self) -> list[str]:
        """The lines to print after a run: the answer or else the metrics' warnings, and where the
        results are. There are none in a dry run, or if the results are not this config's."""
        workflow, results = self._workflow, self._folder / self.plan.results
        if not self._is_asked_for or workflow.is_dry or not workflow.executes:
            return []
        written = Written.into(str(results))

        def is_made(rule: str) -> bool:
            path = self._folder / self.results(rule)[0]
            return written.is_made_for(path, self.plan.keys[RULES[rule].stage])

        if not is_made("metrics"):
            return []
        printed = self._folder / self.printed_file("tables" if is_made("tables") else "metrics")
        lines = read_json(printed) if printed.exists() else []
        shown = results.relative_to(Path.cwd()) if results.is_relative_to(Path.cwd()) else results
        lines.append(f"Metrics: {shown}/tables/one_at_a_time.csv, metrics.csv and by_cycle.csv")
        if is_made("tables"):
            lines.append(f"Answer: {shown}/summary.txt. Parameter files: {shown}/recommended/")
        if is_made("page"):
            lines[-1] += f". Report: {shown}/report.html"
        if copies(self.plan):
            lines.append(
                f"Your function's files are copied to {shown}/{SOURCES}/, which a repeat needs. "
                "Read them before you share them."
            )
        return lines

    def print_summary(self) -> None:
        if not self._command and (lines := self.answer()):
            print("", *lines, sep="\n")  # apart from Snakemake's log
