"""Running one job. It imports only what it needs, and only after the thread limits are set."""

import os
import resource
import sys
import time
import traceback
from contextlib import suppress
from importlib import import_module
from pathlib import Path

from ionofilter.errors import InputError, cannot_write
from ionofilter.study.plan.paths import Plan
from ionofilter.study.plan.rules import JOBS, stage_of
from ionofilter.support.cache import FALLBACK_VARIABLE, prepare_process
from ionofilter.support.storage import written
from ionofilter.support.storage.files import write_text

#: When it is set, a job writes only to its log.
QUIET_VARIABLE = "IONOFILTER_QUIET_JOBS"


def prepare(plan_path: str) -> None:
    os.environ.setdefault(FALLBACK_VARIABLE, str(Path(plan_path).absolute().parents[1] / "cache"))
    prepare_process()


def run_rule(plan: Plan, rule: str, *arguments: object) -> str | list[str] | None:
    """Call a rule's `run`. It returns nothing, a line for the log, or warnings."""
    run = import_module(JOBS[rule]).run
    kinds = list(run.__annotations__.values())[1:]  # of the arguments after the plan
    with written.writing_into(plan.results, plan.keys[stage_of(rule)]):
        return run(plan, *(kind(own) for kind, own in zip(kinds, arguments, strict=False)))


def run_job(plan_path: str, rule: str, *rest: str) -> int:
    """Run one rule's job, write its log, and return its exit status. `rest` is the job's arguments
    and then the log's path."""
    *words, log_path = rest
    prepare(plan_path)
    status, logged, shown, began = 1, [], [], time.time()
    try:
        said = run_rule(Plan.load(plan_path), rule, *words)
        if isinstance(said, list):
            logged = [f"Warning: {text}" for text in said]
            shown = logged if len(said) <= 3 else [*logged[:3], f"…and more, in {log_path}"]
        elif said:
            logged = [said]
        status = 0
    except InputError as error:
        logged = shown = [f"Error: {error}"]
    except OSError as error:
        logged = shown = [f"Error: {cannot_write(error)}"]
    except Exception:
        logged = shown = [traceback.format_exc()]

    usage = resource.getrusage(resource.RUSAGE_SELF)
    peak = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
    logged = [
        *logged,
        f"{rule}: {usage.ru_utime + usage.ru_stime:.2f} s of CPU, {peak:.0f} MB at peak, "
        f"from {began:.2f} to {time.time():.2f} s after 1970",
    ]
    # A full disk must not hide the message that says so.
    with suppress(OSError, InputError), written.writing_into(str(Path(plan_path).parents[2])):
        write_text(Path(log_path), "\n".join(logged) + "\n")
    for line in [] if QUIET_VARIABLE in os.environ else shown:
        print(line, file=sys.stderr, flush=True)
    return status
