"""All that we use of Snakemake beyond its documented interface, each use with its reason.

The public ways fall short. `onstart` comes after outputs are planned, and a module, `--no-hooks` or
the user's own drops it. A stamp file as an input keeps a stale result that is dated in the future,
and an `ancient()` one makes Snakemake skip stale tables. `update()` spares an output when its job
starts. But if the job then fails, as it must on a file of the user's, Snakemake deletes that file
or copies the old version over it.
"""

import io
import sys
from argparse import Action, Namespace
from collections.abc import Callable, Iterable
from contextlib import redirect_stderr, redirect_stdout, suppress
from functools import cache
from pathlib import Path
from types import SimpleNamespace
from typing import Any, NamedTuple, cast

import snakemake
from snakemake.cli import get_argument_parser, parse_args
from snakemake.common import SNAKEFILE_CHOICES, get_appdirs
from snakemake.io import _IOFile, is_flagged
from snakemake.jobs import GroupJob
from snakemake.logging import logger

from ionofilter.errors import InputError
from ionofilter.support.storage.files import shipped


def flag_actions() -> list[Action]:
    """Snakemake's flags, so that `ionofilter run` needs no copy of their names."""
    return list(get_argument_parser()._actions)


def without_profiles(words: list[str]) -> Namespace:
    return cast(Namespace, get_argument_parser().parse_known_args(words)[0])


def with_profiles(words: list[str]) -> Namespace | None:
    """A command line's flags, with those of its profiles, which only Snakemake knows how to find.
    Its `of_profiles` names the latter. None if Snakemake will refuse them."""
    with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()), suppress(SystemExit):
        parser, flags = parse_args(words)
        sources = parser.get_source_to_settings_dict().items()
        flags.of_profiles = {key for source, keys in sources if "file" in source for key in keys}
        return cast(Namespace, flags)
    return None


def default_snakefile() -> Path | None:
    """The one that `snakemake` takes here, if it is given none."""
    return next((path for path in SNAKEFILE_CHOICES if path.exists()), None)


def source_cache() -> Path:
    """The folder that Snakemake must be able to write, or it stops with a traceback."""
    return Path(get_appdirs().user_cache_dir, "snakemake/source-cache")


def expect_early(path: str) -> None:
    """Drop Snakemake's warning that an output is there before its own job has run."""
    logger.addFilter(
        lambda record: (
            "not present when the DAG" not in (text := str(record.msg)) or path not in text
        )
    )


@cache
def keep_the_schedulers_words() -> None:
    """Log why a cluster refused or stopped a group of jobs. Snakemake does so for a lone job."""
    log_error = GroupJob.log_error

    def with_message(group: Any, msg: str | None = None, *rest: Any, **options: Any) -> None:
        if msg:
            logger.error(msg, extra={"of_the_scheduler": True})
        log_error(group, msg, *rest, **options)

    GroupJob.log_error = with_message


def instead_of_deleting(is_ours: Callable[[object], bool], discard: Callable[[Path], None]) -> None:
    """Hand `discard` each output or log of a rule whose parameter `job` is ours, wherever Snakemake
    would delete it: as its job starts, once that has failed, and for `--delete-all-output`."""
    remove = _IOFile.remove

    async def discard_or_remove(file: Any, *arguments: Any, **options: Any) -> None:
        if file.rule and is_ours(file.rule.params.get("job")):
            discard(Path(file))
        else:
            await remove(file, *arguments, **options)

    _IOFile.remove = discard_or_remove


def _allow_outputs_inside_series(dag: Any) -> None:
    """Snakemake refuses an output inside another job's folder, which that job would delete. The
    jobs of `series.smk` that name a folder or a pass run nothing, so they are left out."""
    ours = shipped("workflow/rules/series.smk").resolve()

    def counts(job: Any) -> bool:
        return not (job.is_norun and Path(job.rule.snakefile).resolve() == ours)

    check = type(dag).check_directory_outputs
    dag.check_directory_outputs = lambda: check(SimpleNamespace(jobs=filter(counts, dag.jobs)))


class Job(NamedTuple):
    """One of Snakemake's."""

    rule: str
    command: object  # its rule's parameter `job`
    files: list[Path]
    folders: list[Path]
    logs: list[Path]
    inputs: list[str]

    @classmethod
    def of(cls, job: Any) -> "Job":
        files = [Path(path) for path in job.output if not path.is_directory]
        folders = [Path(path) for path in job.output if path.is_directory]
        logs = list(map(Path, job.log))
        return cls(job.rule.name, job.rule.params.get("job"), files, folders, logs, job.input)


class Workflow:
    """The Snakefile's `workflow`. Nothing else tells a Snakefile how it is being run."""

    def __init__(self, workflow: Any) -> None:
        self._workflow = workflow
        self._fired: set[str] = set()
        #: False in a cluster's job, which reads the Snakefile again.
        self.is_main: bool = workflow.is_main_process
        #: Snakemake has merged these, so only they tell which key came from where.
        self.config_files = [Path(file) for file in workflow.configfiles]
        self.typed_settings: list[str] = list(workflow.config_settings.config_args or ())
        self.snakefile = Path(workflow.main_snakefile)
        self.changed_directory = bool(workflow.overwrite_workdir)

    @property
    def slots(self) -> int:
        """How many jobs can run at once. On a cluster, `--cores` is only what one job may take."""
        given = self._workflow.resource_settings
        return max(given.cores or 0, given.nodes or 0)

    @property
    def deployments(self) -> set[str]:
        return {way.name.lower() for way in self._workflow.deployment_settings.deployment_method}

    @property
    def executes(self) -> bool:
        """Whether this is a run or a dry run, and not a command such as `--delete-all-output`."""
        return bool(self._workflow.executor_plugin)

    @property
    def is_dry(self) -> bool:
        return bool(self._workflow.dryrun)

    @property
    def is_local(self) -> bool:
        return bool(self._workflow.local_exec)

    @property
    def is_remote_job(self) -> bool:
        return bool(self._workflow.remote_exec)

    def new_variable(self, prefix: str) -> str:
        """A name for a variable that is to reach a cluster's jobs. Each module gets another."""
        return f"{prefix}{1 + sum(name.startswith(prefix) for name in self._workflow.envvars)}"

    def pass_on(self, variable: str) -> None:
        """As the directive `envvars` does, for a name that is only known at run time."""
        self._workflow.register_envvars(variable)

    def makes(self, path: str) -> bool:
        """Whether any rule has this output, the user's included."""
        return any(rule.is_producer(path) for rule in self._workflow.rules)

    def is_temporary(self, path: str) -> bool:
        """Whether a rule makes this file as `temp()`."""
        outputs = (output for rule in self._workflow.rules for output in rule.output)
        return any(is_flagged(output, "temp") and output.match(path) for output in outputs)

    def jobs_beside(self, is_ours: Callable[[object], bool]) -> list[Job] | None:
        """The run's jobs that are not ours and follow none of ours. None if the DAG has none of
        ours, be it to run or up to date."""
        dag = self._workflow.dag
        if not (ours := [job for job in dag.jobs if is_ours(job.rule.params.get("job"))]):
            return None
        others = {*dag.needrun_jobs(), *dag.finished_jobs} - set(dag.bfs(dag.depending, *ours))
        return list(map(Job.of, others))

    def outputs_to_make(self) -> set[str]:
        jobs = self._workflow.dag.needrun_jobs(exclude_finished=False)
        return {str(path) for job in jobs for path in job.output}

    def refuse_unsupported(self, results: str) -> None:
        """Jobs write where the plan says, so Snakemake must look for their outputs there."""
        storage = self._workflow.storage_settings
        if storage.default_storage_provider:
            raise InputError(
                f"--default-storage-provider {storage.default_storage_provider}: a study cannot "
                "use a storage provider. Leave it out, and put `results_dir` on a disk that all "
                "nodes share."
            )
        if not any(usage.name == "INPUT_OUTPUT" for usage in storage.shared_fs_usage):
            raise InputError(
                "--shared-fs-usage: a study needs a disk that all nodes share. Add `input-output`."
            )
        path = f"{results}/provenance.json"
        if self._workflow.modifier.path_modifier.replace_prefix(path, "output") != path:
            raise InputError(
                "module: a study cannot take a `prefix` or a `replace_prefix`. Leave it out, and "
                "place the outputs with `results_dir`."
            )

    def settle_default_target(self) -> None:
        """Take the user's own first rule, or else our `all`. Snakemake itself takes no rule of an
        included file, and a module's before any of the user's that follow it."""
        workflow, folder = self._workflow, shipped("workflow").resolve()
        files = {rule.name: Path(rule.snakefile).resolve() for rule in workflow.rules}
        alls = [name for name, file in files.items() if file == folder / "Snakefile"]
        if workflow.default_target in (None, *alls):
            users = (name for name, file in files.items() if folder not in file.parents)
            workflow.default_target = next(users, alls[0] if alls else None)

    def drop_default_rate_limit(self) -> None:
        """Turn off Snakemake's default limit of 100 jobs a second, far above what a study starts.

        Its limiter starts a timer thread at every wake-up, and each timer is one more wake-up, so a
        long run ends with hundreds. A limit that the user gave stays.
        """
        scheduler = getattr(self._workflow, "scheduler", None)
        limiter = getattr(scheduler, "job_rate_limiter", None)
        limit = getattr(limiter, "max_jobs", None), getattr(limiter, "timespan", None)
        given = any(word.startswith("--max-jobs") for word in sys.argv)
        if scheduler and limit == (100, 1) and not given:
            scheduler.job_rate_limiter = None

    def before_the_dag(self, prepare: Callable[[], Iterable[str]]) -> None:
        """Call `prepare` once all rules are known. It returns the outputs whose jobs must run if
        they are in the DAG at all; `--forcerun` would also make them targets."""
        workflow = self._workflow
        prepare_dag: Any = getattr(workflow, "_prepare_dag", None)

        def prepare_and_force(*arguments: Any, **options: Any) -> None:
            self._fired.add("_prepare_dag")
            forced = set(prepare())
            prepare_dag(*arguments, **options)
            workflow.dag.forcefiles.update(forced)
            _allow_outputs_inside_series(workflow.dag)

        workflow._prepare_dag = prepare_and_force

    def before_outputs_are_deleted(self, check: Callable[[list[Job]], None]) -> None:
        """Call `check` with the jobs whose outputs Snakemake is about to delete: those that a run
        or a dry run needs, again after a checkpoint, and all for `--delete-all-output`. Any other
        command's DAG has none."""
        workflow = self._workflow
        build: Any = getattr(workflow, "_build_dag", None)

        def build_and_check() -> None:
            self._fired.add("_build_dag")
            build()
            dag, checked = workflow.dag, set[Any]()
            postprocess, clean = dag.postprocess, dag.clean

            def check_needed() -> None:
                new = {job for job in dag.needrun_jobs() if not job.is_norun} - checked
                checked.update(new)
                check(list(map(Job.of, new)))

            async def postprocess_and_check(*arguments: Any, **options: Any) -> None:
                await postprocess(*arguments, **options)
                check_needed()

            async def check_and_clean(only_temp: bool = False, **options: Any) -> None:
                if not only_temp:
                    check(list(map(Job.of, dag.jobs)))
                await clean(only_temp, **options)

            dag.clean = check_and_clean
            if self.executes:
                dag.postprocess = postprocess_and_check
                dag.cleanup()  # drops the jobs after `--until`
                check_needed()
            else:
                check([])

        workflow._build_dag = build_and_check

    def require_hooks(self) -> None:
        """Raise if Snakemake plans a job without having called both hooks."""
        if self.is_main and (silent := {"_prepare_dag", "_build_dag"} - self._fired):
            raise InputError(
                f"Snakemake {snakemake.__version__} did not call `{min(silent)}`, without which a "
                "study could lose your files or keep stale results. Install the Snakemake that "
                "ionofilter's requirements.txt names."
            )
