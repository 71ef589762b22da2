"""Running one job. It imports only what it needs, and only after the thread limits are set."""

import os
import resource
import sys
import time
import traceback
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from importlib import import_module
from pathlib import Path

from ionofilter.errors import InputError, cannot_write
from ionofilter.study.config.sets import Row
from ionofilter.study.plan.paths import output, outputs, results_read
from ionofilter.study.plan.plan import Plan
from ionofilter.study.plan.rules import RULES, Arguments, Rule
from ionofilter.support.cache import FALLBACK_VARIABLE, prepare_process
from ionofilter.support.storage import written
from ionofilter.support.storage.files import read_json, write_bytes

#: When it is set, a job writes only to its log, if it can.
QUIET_VARIABLE = "IONOFILTER_QUIET_JOBS"


def prepare(plan_path: str) -> None:
    os.environ.setdefault(FALLBACK_VARIABLE, str(Path(plan_path).absolute().parents[1] / "cache"))
    prepare_process()


def _takes_plain_sets(plan: Plan, rule: Rule, arguments: Arguments) -> bool:
    """Their own sweeps do, and every job after the shortlist whose outputs depend on the sets."""
    order = list(RULES)
    later = order.index(rule.name) > order.index("shortlist")
    return plan.sampled and (plan.plain_batch in arguments or (later and not rule.version))


def _with_plain_sets(plan: Plan, names: Iterable[str]) -> Plan:
    """A copy that also holds the sets of some missions' shortlists."""
    missions, chunks = dict(plan.missions), dict(plan.chunks)
    for name in names:
        rows = [Row(**row) for row in read_json(output(plan, "shortlist", name))]
        mission, plain = missions[name], {plan.plain_batch: [row.id for row in rows]}
        cycles = {n: replace(c, batches=c.batches | plain) for n, c in mission.cycles.items()}
        missions[name] = replace(mission, rows=mission.rows + rows, cycles=cycles)
        chunks[name] = chunks[name] | plain
    return replace(plan, missions=missions, chunks=chunks)


@contextmanager
def _reading(plan: Plan, name: str, arguments: Arguments) -> Iterator[None]:
    """Keep nothing of a job whose results to read were changed, before it began or while it ran."""
    own = written.Written.into(plan.results)
    read = list(map(Path, results_read(plan, name, *arguments[:1])))
    own.refuse_changed(read)
    try:
        yield
    finally:
        try:
            own.refuse_changed(read)
        except InputError:
            own.remove(map(Path, outputs(plan, name, *arguments)))
            raise


def run_rule(plan: Plan, name: str, *words: object) -> str | list[str] | None:
    """Call a rule's `run`. It returns nothing, a line for the log, or warnings."""
    rule = RULES[name]
    arguments = rule.arguments(words)
    if _takes_plain_sets(plan, rule, arguments):
        plan = _with_plain_sets(plan, arguments[:1] or plan.missions)
    with written.writing_into(plan.results, plan.keys[rule.stage]), _reading(plan, name, arguments):
        return import_module(rule.module_name).run(plan, *arguments)


def _write_log(path: Path, lines: list[str], results: str) -> bool:
    """Whether it could be written. A full disk must not hide the message that says so."""
    text = "\n".join(lines).encode(errors="backslashreplace")
    with suppress(OSError, InputError), written.writing_into(results):
        write_bytes(path, text + written.Written.into(results).seal(path, text))
        return True
    return False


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
    has_log = _write_log(Path(log_path), logged, str(Path(plan_path).parents[2]))
    for line in [] if has_log and QUIET_VARIABLE in os.environ else shown:
        print(line, file=sys.stderr, flush=True)
    return status
