"""A finished study's jobs, and their replay on another number of cores."""

import heapq
import re
from pathlib import Path
from typing import NamedTuple

from matplotlib import colormaps
from matplotlib.figure import Figure
from matplotlib.patches import Patch

_ANNOUNCED = re.compile(r"rule (\w+):\n((?:    .*\n)+)")
_USAGE = re.compile(r"([\d.]+) s of CPU, (\d+) MB at peak, from ([\d.]+) to ([\d.]+) s")


class Job(NamedTuple):
    rule: str
    inputs: frozenset[str]
    outputs: frozenset[str]
    start: float  # seconds since the run began
    seconds: float
    cpu_seconds: float
    peak_mb: int


class Slot(NamedTuple):
    job: Job
    core: int
    start: float


def recorded_jobs(folder: Path, output: str, began: float) -> list[Job]:
    """From what Snakemake printed and from the jobs' logs, in the order of their starts."""
    jobs = []
    for rule, block in _ANNOUNCED.findall(output):
        listed = {key: text.split(", ") for key, text in re.findall(r"    (\w+): (.*)", block)}
        if "log" in listed and (usage := _USAGE.search((folder / listed["log"][0]).read_text())):
            cpu, peak, start, end = map(float, usage.groups())
            files = frozenset(listed.get("input", [])), frozenset(listed["output"])
            jobs.append(Job(rule, *files, start - began, end - start, cpu, int(peak)))
    return sorted(jobs, key=lambda job: job.start)


def replay(jobs: list[Job], cores: int, launch_seconds: float) -> list[Slot]:
    """Whenever a core is free, it takes the ready job that started first in the real run.

    Planning takes as long as it did, and each job `launch_seconds` to start.
    """
    made = frozenset().union(*(job.outputs for job in jobs))
    waiting, slots, done = list(jobs), [], set[str]()
    now, free, running = jobs[0].start, list(range(cores)), list[tuple[float, int, Job]]()
    while waiting or running:
        for job in [job for job in waiting if job.inputs & made <= done][: len(free)]:
            waiting.remove(job)
            slots.append(Slot(job, heapq.heappop(free), now + launch_seconds))
            heapq.heappush(running, (slots[-1].start + job.seconds, slots[-1].core, job))
        now, core, job = heapq.heappop(running)
        heapq.heappush(free, core)
        done |= job.outputs
    return slots


def length(slots: list[Slot], rule: str | None = None) -> float:
    """When the last job ends, or the last of one rule."""
    return max(s.start + s.job.seconds for s in slots if rule in (None, s.job.rule))


def draw_timeline(slots: list[Slot], title: str, path: Path) -> None:
    figure = Figure((10, 4.2), layout="constrained")
    axes, rules = figure.subplots(), list(dict.fromkeys(slot.job.rule for slot in slots))
    colours = dict(zip(rules, colormaps["tab20"](range(20)), strict=False))
    for job, core, start in slots:
        look = {"color": colours[job.rule], "edgecolor": "white", "linewidth": 0.3}
        axes.barh(core + 1, job.seconds, 0.9, start, **look)
    axes.set(title=title, xlabel="Time (s)", ylabel="Core (number)", xlim=(0, None))
    figure.legend([Patch(color=colours[rule]) for rule in rules], rules, loc="outside right upper")
    figure.savefig(path, dpi=100)
