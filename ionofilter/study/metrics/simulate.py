"""Rule `simulate`: one cycle's simulated products."""

from ionofilter.simulate.products import simulate_cycle, thinned_passes
from ionofilter.study.plan.paths import simulated_list
from ionofilter.study.plan.plan import Plan
from ionofilter.support.storage.files import write_json


def run(plan: Plan, name: str, cycle: int) -> None:
    mission, settings = plan.missions[name], plan.config["simulation"]
    passes = thinned_passes(mission.satellite, settings["passes_per_cycle"])
    listing = simulated_list(plan, name, cycle)
    folder = listing.parent
    paths = simulate_cycle(folder, mission.satellite, cycle, passes, settings["seed"])
    names = sorted(str(path.relative_to(folder)) for path in paths)
    write_json(listing, names)
