"""Three habits of Snakemake that no setting changes, mended through its internals."""

import sys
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
