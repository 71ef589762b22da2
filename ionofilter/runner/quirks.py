"""Three habits of Snakemake that no setting changes, mended through its internals."""

import sys
from collections.abc import Callable
from functools import cache
from typing import Any

from snakemake.jobs import GroupJob
from snakemake.logging import logger


def drop_default_rate_limit(workflow: Any) -> None:
    """Turn off Snakemake's default limit of 100 jobs a second, far above what a study starts.

    Its limiter starts a timer thread at every wake-up, and each timer is one more wake-up, so a
    long run ends with hundreds. A limit that the user gave stays.
    """
    scheduler = getattr(workflow, "scheduler", None)
    limiter = getattr(scheduler, "job_rate_limiter", None)
    limit = getattr(limiter, "max_jobs", None), getattr(limiter, "timespan", None)
    if scheduler and limit == (100, 1) and not any(w.startswith("--max-jobs") for w in sys.argv):
        scheduler.job_rate_limiter = None


@cache
def keep_the_schedulers_words() -> None:
    """Log why a cluster refused or stopped a group of jobs. Snakemake does so for a lone job."""
    log_error = GroupJob.log_error

    def with_message(group: Any, msg: str | None = None, *rest: Any, **options: Any) -> None:
        if msg:
            logger.error(msg, extra={"of_the_scheduler": True})
        log_error(group, msg, *rest, **options)

    GroupJob.log_error = with_message


def before_outputs_are_deleted(workflow: Any, check: Callable[[list[Any]], None]) -> None:
    """Call `check` with the jobs whose outputs Snakemake is about to delete: those that a run or a
    dry run needs, again after a checkpoint, and all for `--delete-all-output`.

    `onstart` would not do, since a module, `--no-hooks` or the user's own `onstart` drops it.
    """
    build = workflow._build_dag

    def build_and_check() -> None:
        build()
        dag = workflow.dag
        postprocess, clean = dag.postprocess, dag.clean

        async def postprocess_and_check(*arguments: Any, **options: Any) -> None:
            await postprocess(*arguments, **options)
            check(list(dag.needrun_jobs()))

        async def check_and_clean(only_temp: bool = False, **options: Any) -> None:
            check([] if only_temp else list(dag.jobs))
            await clean(only_temp, **options)

        dag.clean = check_and_clean
        if workflow.executor_plugin:
            dag.postprocess = postprocess_and_check
            check(list(dag.needrun_jobs()))

    workflow._build_dag = build_and_check
