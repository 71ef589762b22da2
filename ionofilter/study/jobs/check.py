"""Rule `check`: one cycle's sums for checking the yardstick, whichever sets are swept."""

from pathlib import Path

from ionofilter.scores.probes import probe_sums
from ionofilter.study.plan.paths import Plan
from ionofilter.study.work.cycles import load_cycle
from ionofilter.support.files import remove_others
from ionofilter.support.npz import write_arrays


def run(plan: Plan, name: str, number: int) -> None:
    cycle, path = load_cycle(plan, name, number), Path(plan.check_file(name, number))
    write_arrays(path, probe_sums(cycle, plan.scoring.seed, plan.scoring.withheld_rounds).items())
    remove_others([path], path.parent)
