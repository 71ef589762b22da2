"""A Snakemake logger plugin: one progress bar, and the cause of each failure."""

import re
import sys
from contextlib import suppress
from logging import ERROR, WARNING, Handler, LogRecord
from pathlib import Path
from typing import Any

from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.common import LogEvent
from tqdm import tqdm

_MOST_CAUSES, _MOST_LINES, _MOST_WARNINGS = 3, 7, 3
_USAGE = re.compile(r"\w+: [\d.]+ s of CPU")


#: What Snakemake adds to a scheduler's words, for which there is no room.
_ASIDES = re.compile(r"\s*(sbatch call:|For further error details|Detailed failure reason).*", re.S)
#: Failures that differ only in these are told once.
_PARTICULARS = re.compile(r"job '\d+'|\(raw\b.*?\) on .*?, pass \d+")
_REMEDIES = {
    "TIMEOUT": "It ran out of time. Give it more with --set-resources {}:runtime=MINUTES.",
    "OUT_OF_MEMORY": "It ran out of memory. Give it more with --set-resources {}:mem_mb=MEGABYTES.",
}


def _logged_error(job: dict[str, Any]) -> list[str]:
    """The last lines of a job's logs, if they tell of a failure."""
    lines = []
    for path in job.get("log") or []:
        with suppress(OSError):
            lines += Path(path).read_text("utf-8", "replace").splitlines()
    lines = [line for line in lines if line.strip() and not _USAGE.match(line)]
    if lines and lines[0].startswith("Error"):  # ours, perhaps with a traceback of the user's code
        return lines[:1] + lines[1:][-2 * _MOST_LINES :]
    failed = any(line.startswith(("Error", "Traceback")) for line in lines)
    return lines[-_MOST_LINES:] if failed else []


def _told_cause(job: dict[str, Any], words: str) -> list[str]:
    """The cause of a failure that left no error in the log, from the scheduler's words."""
    if not (words := _ASIDES.sub("", words).strip()):
        if number := (job.get("aux") or {}).get("external_jobid"):
            return [f"It left no error in its log. See the scheduler's output for job '{number}'."]
        return ["It left no error in its log. If no line above gives the cause, it was killed."]
    rule = job["rule_name"]
    remedies = [text.format(rule) for status, text in _REMEDIES.items() if status in words]
    return words.splitlines()[:_MOST_LINES] + remedies


class LogHandler(LogHandlerBase):
    """Shows progress, failures and the first warnings. Snakemake's log file gets every message."""

    writes_to_stream = has_filter = has_formatter = True
    writes_to_file = needs_rulegraph = False
    latest: "LogHandler | None" = None

    def __post_init__(self) -> None:
        Handler.__init__(self)  # the base class of older releases of Snakemake leaves this out
        LogHandler.latest = self
        self._bar: Any = None
        self._started, self._quarters, self._warnings = False, 0, 0
        self._causes: set[tuple[str, ...]] = set()
        self._errors: list[str] = []
        self._last = self._jobs = ""
        self._of_the_scheduler = ""

    def emit(self, record: LogRecord) -> None:
        event, about = getattr(record, "event", None), record.__dict__
        if event == LogEvent.RUN_INFO:
            self._jobs = record.getMessage()
            self._progress(0, about.get("stats", {}).get("total", 0))
        elif event == LogEvent.PROGRESS:
            self._progress(about["done"], about["total"])
        elif event == LogEvent.JOB_INFO and self._bar is not None:
            self._bar.set_postfix_str(about["rule_name"])
        elif "of_the_scheduler" in about:
            self._of_the_scheduler = record.getMessage()
        elif event == LogEvent.GROUP_ERROR:
            self._failed(about["job_error_info"], self._of_the_scheduler, about["aux_logs"])
            self._of_the_scheduler = ""
        elif event == LogEvent.JOB_ERROR:
            if not about.get("indent"):  # a group's jobs were told together
                self._failed([about], str(about.get("rule_msg") or ""), [])
        elif record.levelno >= ERROR:
            self._errors.append(record.getMessage())
        elif record.levelno >= WARNING:
            self._warnings += self._started
            if self._warnings <= _MOST_WARNINGS:
                tqdm.write(record.getMessage(), sys.stderr)
        elif event is None and not record.getMessage().startswith(("Complete log", "Elapsed")):
            self._last = record.getMessage()

    def _progress(self, done: int, total: int) -> None:
        if self.common_settings.dryrun or not total:
            return
        self._started = True
        if sys.stderr.isatty():
            if self._bar is None:
                look = "{percentage:3.0f} % |{bar}| {n}/{total} jobs, {elapsed}{postfix:14}"
                self._bar = tqdm(total=total, bar_format=look, dynamic_ncols=True, miniters=1)
            self._bar.total = total
            self._bar.update(done - self._bar.n)
        elif 4 * done // total > self._quarters:
            self._quarters = 4 * done // total
            print(f"{done} of {total} jobs done", file=sys.stderr, flush=True)

    def _failed(self, jobs: list[dict[str, Any]], words: str, cluster_logs: list[str]) -> None:
        """Tell why a job or a group failed: from the first log that says, or else in `words`."""
        job = next(filter(_logged_error, jobs), jobs[0])
        cause = _logged_error(job)
        logs = job.get("log") if cause else [*cluster_logs, *(job.get("log") or [])[1:]]
        cause = cause or _logged_error({"log": logs}) or _told_cause(job, words)
        kind = tuple(_PARTICULARS.sub("", line) for line in cause)
        if kind not in self._causes and len(self._causes) < _MOST_CAUSES:
            self._causes.add(kind)
            log = f" ({logs[0]})" if logs else ""
            tqdm.write("\n".join([f"Rule {job['rule_name']} failed{log}:", *cause]), sys.stderr)

    def finish(self, succeeded: bool) -> None:
        """Close the bar, and print what had to wait for the outcome: the errors that no job's log
        explained, or Snakemake's summary if no job ran."""
        if self._bar is not None:
            self._bar.set_postfix_str("")
            self._bar.close()
        if not succeeded:
            lines = list(dict.fromkeys(self._errors))[:_MOST_CAUSES]
            if self._causes:
                lines = ["Mend that and run again: finished jobs are kept."]
        else:
            lines = [] if self._started else [self._jobs or self._last]
        for line in filter(None, lines):
            print(line.rstrip(), file=sys.stderr)
