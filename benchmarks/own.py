"""What a study itself spends on a set of the user's, beside a built-in set."""

import contextlib
import time
from pathlib import Path

from benchmarks.harness import Targets, best_times, simulated_study, snakemake
from ionofilter.filter.user.parameters import parameters_with
from ionofilter.filter.user.schemes import find_schemes
from ionofilter.scores.batch import Batch
from ionofilter.scores.corrections import Filtered
from ionofilter.study.config.loading import load_config
from ionofilter.study.plan.making import make_plan
from ionofilter.study.work.cycles import load_cycle
from ionofilter.support.arrays import Floats
from tests.study.user_filters import gaussian

_WIDTHS = (10, 15, 25, 35, 45, 55)


def run(folder: Path, targets: Targets) -> None:
    snakemake(folder, config := simulated_study(20), "--cores", "2", "--", "ingested")
    with contextlib.chdir(folder):
        plan = make_plan(load_config(config), 1)
        cycle, reference = load_cycle(plan, "jason3", 20), plan.missions["jason3"].reference
    inside: list[float] = []

    def timed(raw: Floats, km: Floats, gim: Floats, *, sigma: float = 20.0) -> Floats:
        began = time.perf_counter()
        values = gaussian(raw, sigma=sigma)
        inside.append(time.perf_counter() - began)
        return values

    model, batch = parameters_with(find_schemes({"g": timed})), Batch(cycle, reference, 2.0, 1)
    users = [Filtered(str(k), model(scheme="g", g_sigma=k)) for k in _WIDTHS]
    ours = [Filtered(str(k), reference.replace(lanczos_cutoff=2 * k + 1)) for k in _WIDTHS]
    around, built_in = [], []
    for _ in range(4):
        inside.clear()
        t = best_times(1, a=lambda: list(batch.score(users)), b=lambda: list(batch.score(ours)))
        around.append((t["a"] - sum(inside)) / len(users))
        built_in.append(t["b"] / len(ours))
    print(f"On a whole cycle: {min(around):.3f} s around a function, {min(built_in):.3f} built in.")
    targets.check(
        "Our work for a user's set, over a built-in's", min(around) / min(built_in), most=1
    )
