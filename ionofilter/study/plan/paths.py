"""The files of a study, from the table of its rules."""

from collections.abc import Set
from pathlib import Path
from typing import Any, NamedTuple

from ionofilter.products.files.sources import Source
from ionofilter.study.plan import keys, rules
from ionofilter.study.plan.plan import MissionPlan, Plan
from ionofilter.study.plan.rules import RULES, Rule
from ionofilter.support.storage.files import read_json

#: An empty file among a cycle's series, whose note tells their key. Snakemake dates a folder by it.
SERIES_MARK = ".snakemake_timestamp"
_PRIVATE = ("work/", "simulated/")
_ONLY_FOR_PEOPLE = (".txt", ".yaml", ".pdf", ".svg")  # no job reads these results


def _path(plan: Plan, template: str, **wildcards: str) -> str:
    return plan.in_results(template.format(**wildcards))


def _of_a_cycle(mission: MissionPlan, cycle: int) -> dict[str, str]:
    digests = {"key": mission.cycles[cycle].key, "scoring": mission.scoring_key}
    return {"mission": mission.name, "cycle": f"{cycle:03d}", **digests}


def _wildcards(plan: Plan, rule: Rule, arguments: rules.Arguments) -> dict[str, str]:
    wildcards = dict(zip(rule.argument_names, arguments, strict=True))
    if "cycle" in wildcards:
        wildcards |= _of_a_cycle(plan.missions[wildcards["mission"]], wildcards["cycle"])
    if rule.version:
        wildcards["version"] = rule.version(plan, *arguments)
    return wildcards


def _filled(plan: Plan, rule: Rule, templates: list[str], wildcards: dict[str, str]) -> list[str]:
    missions = [wildcards["mission"]] if "mission" in wildcards else plan.missions
    given = wildcards | {"stage_key": plan.keys[rule.stage]}
    each = [given | {"mission": m, "format": f} for m in missions for f in plan.figure_formats]
    return list(dict.fromkeys(_path(plan, path, **values) for path in templates for values in each))


def outputs(plan: Plan, rule: str, *arguments: Any) -> list[str]:
    """Those of one job."""
    row = RULES[rule]
    return _filled(plan, row, row.outputs, _wildcards(plan, row, arguments))


def output(plan: Plan, rule: str, *arguments: Any) -> str:
    """A job's only output, or its first."""
    return outputs(plan, rule, *arguments)[0]


def all_outputs(plan: Plan, rule: str) -> list[str]:
    return [path for job in RULES[rule].each(plan) for path in outputs(plan, rule, *job)]


def output_patterns(plan: Plan, rule: str) -> list[str]:
    row = RULES[rule]
    return _filled(plan, row, row.outputs, {name: f"{{{name}}}" for name in row.wildcards})


def log_pattern(plan: Plan, rule: str) -> str:
    job = "-".join(f"{{{name}}}" for name in RULES[rule].wildcards).replace("-{cycle}", "/c{cycle}")
    return plan.in_results(f"logs/{rule}/{job}".removesuffix("/") + ".log")


def _results(plan: Plan, rule: str, **wildcards: str) -> list[str]:
    templates = [path for path in RULES[rule].outputs if not path.startswith(_PRIVATE)]
    return _filled(plan, RULES[rule], templates, wildcards)


def results_by_rule(plan: Plan) -> dict[str, list[str]]:
    """All that a user reads, but for the series. These names stay when the config changes."""
    return {name: paths for name in RULES if (paths := _results(plan, name))}


def results_read(plan: Plan, rule: str, mission: str | None = None) -> list[str]:
    """The results that a rule's jobs take in. One mission's job takes in no other's."""
    own = {"mission": mission} if mission else {}
    results = (path for name in RULES[rule].reads for path in _results(plan, name, **own))
    return [path for path in results if not path.endswith(_ONLY_FOR_PEOPLE)]


def cycle_folder(plan: Plan, name: str, cycle: int, key: str) -> Path:
    return Path(_path(plan, rules.CYCLE, mission=name, cycle=f"{cycle:03d}", key=key))


def cycle_file(plan: Plan, name: str, cycle: int) -> str:
    return output(plan, "ingest", name, cycle)


def manifest_file(plan: Plan, name: str, cycle: int) -> Path:
    """It tells what became of each of a cycle's products."""
    return Path(outputs(plan, "ingest", name, cycle)[1])


def simulated_list(plan: Plan, name: str, cycle: int) -> Path:
    """It names a cycle's simulated products. Any other file in their folder is not studied."""
    return Path(output(plan, "simulate", name, cycle))


def _sources(stored: list[Any]) -> list[Source]:
    return [Source(path, member, tuple(places)) for path, member, places in stored]


def border_sources(plan: Plan, name: str, number: int) -> list[list[Source]]:
    """The products that a cycle shares with the one before, and with the one after."""
    return list(map(_sources, plan.missions[name].cycles[number].borders))


def cycle_sources(plan: Plan, name: str, number: int) -> list[Source]:
    """A planned cycle's own products."""
    cycle = plan.missions[name].cycles[number]
    if cycle.simulated:
        listing = simulated_list(plan, name, number)
        return [Source(str(listing.parent / file)) for file in read_json(listing)]
    return _sources(cycle.files)


def batch_folder(plan: Plan, name: str, cycle: int) -> Path:
    return Path(_path(plan, rules.SUMS, **_of_a_cycle(plan.missions[name], cycle)))


def batches_with(plan: Plan, name: str, cycle: int, ids: Set[str]) -> dict[str, list[str]]:
    """The cycle's batch files that hold any of `ids`, each with the ids of all its sets."""
    return {
        output(plan, "sweep", name, cycle, batch): held
        for batch, held in plan.missions[name].cycles[cycle].batches.items()
        if not ids.isdisjoint(held)
    }


def printed_file(plan: Plan, rule: str) -> str:
    return _path(plan, rules.PRINTED, stage_key=plan.keys[RULES[rule].stage])


def summary_file(plan: Plan) -> str:
    return _path(plan, rules.SUMMARY)


def table_file(plan: Plan, table: str) -> str:
    return _path(plan, rules.TABLE_FILES[table])


def grids_file(plan: Plan, name: str) -> str:
    return _path(plan, rules.GRIDS, mission=name)


def parameter_file(plan: Plan, name: str, role: str) -> str:
    return _path(plan, rules.PARAMETER_FILES[role], mission=name)


def figure_files(plan: Plan, name: str, figure: str) -> list[str]:
    """In each format, PNG first."""
    return _filled(plan, RULES["figures"], [rules.FIGURE_FILES[figure]], {"mission": name})


class Series(NamedTuple):
    """One set's filtered series over one cycle."""

    mission: str
    cycle: int
    key: str  # of all that they are made from
    folder: Path
    listing: str  # the work file that lists them

    @property
    def mark(self) -> Path:
        return self.folder / SERIES_MARK

    def file(self, number: int) -> Path:
        numbers = {"cycle": f"{self.cycle:03d}", "number": f"{number:03d}"}
        return self.folder / Path(rules.SERIES_FILE).name.format(mission=self.mission, **numbers)


def series_of(plan: Plan, name: str, cycle: int, series: str) -> Series:
    folder = _path(plan, rules.SERIES_FOLDER, mission=name, series=series, cycle=f"{cycle:03d}")
    job = name, cycle, series
    listing = output(plan, "export", *job)
    return Series(name, cycle, keys.of_export(plan, *job), Path(folder), listing)


def all_series(plan: Plan) -> list[Series]:
    return [series_of(plan, *job) for job in RULES["export"].each(plan)]
