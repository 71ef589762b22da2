"""Rule `simulate`: one cycle's simulated products."""

from pathlib import Path

from ionofilter.simulate.products import simulate_cycle, thinned_passes
from ionofilter.study.plan.paths import Plan


def run(plan: Plan, name: str, cycle: int) -> None:
    mission, settings = plan.missions[name], plan.config["simulation"]
    passes = thinned_passes(mission.satellite, settings["passes_per_cycle"])
    folder = Path(mission.cycles[cycle].simulated)
    simulate_cycle(folder, mission.satellite, cycle, passes, settings["seed"])
