"""Rule `simulate`: one cycle's simulated products."""

from pathlib import Path

from ionofilter.simulate.products import simulate_cycle, thinned_passes
from ionofilter.study.plan.paths import Plan
from ionofilter.support.storage.files import write_json


def run(plan: Plan, name: str, cycle: int) -> None:
    mission, settings = plan.missions[name], plan.config["simulation"]
    passes = thinned_passes(mission.satellite, settings["passes_per_cycle"])
    folder = Path(mission.cycles[cycle].simulated)
    paths = simulate_cycle(folder, mission.satellite, cycle, passes, settings["seed"])
    names = sorted(str(path.relative_to(folder)) for path in paths)
    write_json(Path(mission.cycles[cycle].simulated_list), names)
