"""What the Snakefile asks of the package. Loading it imports nothing heavy."""

import atexit
import gc
import os
import re
import shlex
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any
from urllib.parse import quote, unquote_to_bytes

from ionofilter.errors import InputError, cannot_write
from ionofilter.runner import fork_server
from ionofilter.runner.dag_hooks import before_outputs_are_deleted, before_the_dag
from ionofilter.runner.embedding import refuse_unsupported, settle_default_target
from ionofilter.runner.inputs import Inputs
from ionofilter.runner.job import QUIET_VARIABLE
from ionofilter.runner.locks import (
    claim_results,
    mark_alive,
    name_host,
)
from ionofilter.runner.profiles import refuse_dropped_settings
from ionofilter.runner.quirks import (
    drop_default_rate_limit,
    expect_early,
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
from ionofilter.study.plan.paths import (
    all_outputs,
    all_series,
    log_pattern,
    output,
    output_patterns,
    printed_file,
    results_by_rule,
)
from ionofilter.study.plan.plan import Plan
from ionofilter.study.plan.resources import Resources, first_try, forecast
from ionofilter.study.plan.rules import RULES, SERIES_FILE, SERIES_FOLDER, Arguments
from ionofilter.study.plan.user_baselines import require_baselines
from ionofilter.study.results.losses import refuse_losses
from ionofilter.study.results.outdated import to_make_again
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


class Study:
    """The plan, and the commands and resources of its jobs."""

    #: `ionofilter run` sets `quiet`, since it shows the jobs' errors and the answer itself.
    quiet = False
    started_in = Path()
    latest: "Study | None" = None
    environment = "../envs/ionofilter.yaml"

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
        self.inputs = Inputs(self.plan, self._is_made)
        if workflow.is_main_process:
            before_the_dag(workflow, self._prepare)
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
        refuse_unsupported(self._workflow, config.results_dir)
        return make_plan(config, self._slots(), patient=True)

    def _default_config(self) -> Path:
        """The config file to take if the one given names no data. With `--directory`, it may be
        that of the folder that the run started from."""
        path = default_config(Path(), self.started_in, Path(self._workflow.main_snakefile).parent)
        if self._workflow.overwrite_workdir or not Path(DEFAULT_CONFIG).exists():
            own = "the simulated default" if path == shipped(DEFAULT_CONFIG) else "the config"
            print(f"Taking {own} {path.absolute()}, to work in {self._folder}.", file=sys.stderr)
        return path

    def _slots(self) -> int:
        """How many jobs can run at once. On a cluster, `--cores` is only what one job may take."""
        given = self._workflow.resource_settings
        return max(given.cores or 0, given.nodes or 0) or _UNKNOWN_SLOTS

    def _is_made(self, path: str) -> bool:
        return any(rule.is_producer(path) for rule in self._workflow.rules)

    def _prepare(self) -> Iterator[str]:
        settle_default_target(self._workflow)
        with _ending_on_errors():
            require_baselines(self.plan, self._is_made)
        return to_make_again(self.plan, Written.into(self.plan.results))

    def _check(self, jobs: list[Any]) -> None:
        """Begin those of Snakemake's jobs that are this study's, and were not begun before."""
        ours = {job for job in jobs if any(own is job.rule.params.get("job") for own in self._jobs)}
        if new := ours - self._checked:
            self._checked |= new
            outputs = {Path(path) for job in new for path in job.output if not path.is_directory}
            folders = (Path(path) for job in new for path in job.output if path.is_directory)
            outputs |= {path for folder in folders for path in folder.glob("*")}
            # Snakemake itself makes an empty log for a job that left none.
            logs = {Path(path) for job in new for path in job.log}
            with _ending_on_errors():
                self.begin(outputs | {log for log in logs if log.exists() and log.stat().st_size})

    def begin(self, outputs: set[Path]) -> None:
        """Refuse a run that would lose a file in making the `outputs`. Else claim the results
        folder and save the plan, or in a dry run print its cost at exit."""
        plan, workflow = self.plan, self._workflow
        plan.exporting += [
            str(own.folder) for own in all_series(plan) if Path(own.listing) in outputs
        ]
        written = Written.into(plan.results)
        refuse_losses(plan, written, outputs, self._config_files)
        if workflow.executor_plugin is None:  # it only deletes outputs
            return
        if workflow.dryrun:
            atexit.register(self._print_forecast)
            return
        require_products(plan)
        if self._claim is None:
            self._claim = claim_results(plan.results)
            left_by_a_kill = filter(is_scratch, written.under(written.results))
            written.remove(left_by_a_kill)
        keep_the_schedulers_words()
        expect_early(output(plan, "provenance"))  # the first job that writes tables writes it too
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
            fork_server.start([sys.executable, "-P", "-m", "ionofilter.runner.server"])

    def job(self, rule: str) -> Callable[[Any, Any], str]:
        """A function that gives a rule's shell command, to which the rule adds its log's path."""

        # Taking `output` marks this as a derived parameter, whose changes rerun nothing.
        def command(wildcards: Any, output: Any) -> str:
            start = [sys.executable, "-P", "-m", "ionofilter.runner"]
            if "conda" in self._deployments():
                start = ["python", "-I", str(PACKAGE / "runner/elsewhere.py")]
            words = map(str, _arguments(rule, wildcards))
            return shlex.join([*start, self.plan.path, rule, *words])

        self._jobs.append(command)
        return command

    def resources(self, rule: str) -> dict[str, Callable[[Any, int], int]]:
        """A rule's memory and time, as functions for Snakemake. Attempt n asks n times as much."""

        def needs(wildcards: Any) -> Resources:
            return first_try(self.plan, rule, *_arguments(rule, wildcards))

        return {
            "mem_mb": lambda wildcards, attempt: attempt * needs(wildcards).megabytes,
            "runtime": lambda wildcards, attempt: attempt * needs(wildcards).minutes,
        }

    def outputs(self, rule: str) -> list[str]:
        return output_patterns(self.plan, rule)

    def log(self, rule: str) -> str:
        return log_pattern(self.plan, rule)

    def results(self, *rules: str) -> list[str]:
        """The outputs of some rules that a user reads."""
        return [path for rule in rules for path in results_by_rule(self.plan)[rule]]

    def printed_file(self, rule: str) -> str:
        return printed_file(self.plan, rule)

    def everything(self) -> list[str]:
        results = self.results(*results_by_rule(self.plan))
        return [*results, self.printed_file("tables"), *all_outputs(self.plan, "export")]

    @property
    def series_folder(self) -> str:
        return f"{self.plan.results}/{SERIES_FOLDER}"

    @property
    def series_file(self) -> str:
        return f"{self.plan.results}/{SERIES_FILE}"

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
        cycles = _any_of({f"{series.cycle:03d}" for series in all_series(self.plan)})
        return self.constraints | {"cycle": cycles, "number": r"-?\d+"}

    def answer(self) -> list[str]:
        """The lines to print after a run: the answer or else the metrics' warnings, and where the
        results are. There are none in a dry run, or if the results are not this config's."""
        workflow, results = self._workflow, self._folder / self.plan.results
        if workflow.remote_exec or workflow.dryrun or not workflow.executor_plugin:
            return []
        written = Written.into(str(results))

        def is_made(rule: str) -> bool:
            path = self._folder / self.results(rule)[0]
            return path.exists() and written.made_for(path) == self.plan.keys[RULES[rule].stage]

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
        return ["", *lines, ""]

    def print_summary(self) -> None:
        if not self.quiet:
            print(*self.answer(), sep="\n", end="")
