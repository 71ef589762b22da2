"""Making the plan, with every check that can be made before a job starts."""

import itertools
import math
import os
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from ionofilter.download.holdings import command_for
from ionofilter.errors import InputError
from ionofilter.filter.user.parameters import parameters_with
from ionofilter.filter.user.schemes import BUILT_IN, UserScheme, find_schemes, require_used
from ionofilter.products.builtin import Entry
from ionofilter.products.files.finding import NoProducts
from ionofilter.products.files.names import name_facts
from ionofilter.products.files.sources import Source
from ionofilter.products.missions import Mission
from ionofilter.simulate.satellites import SATELLITES
from ionofilter.study.config.models import MissionChoice, StudyConfig
from ionofilter.study.config.sets import BASELINES, REFERENCE, Row, Sets, make_rows
from ionofilter.study.config.stages import Stage
from ionofilter.study.plan import keys
from ionofilter.study.plan.paths import batch_folder, cycle_folder
from ionofilter.study.plan.plan import BadFiles, CyclePlan, MissionPlan, Plan
from ionofilter.study.plan.rules import RULES
from ionofilter.study.plan.scan import Stamps, scan
from ionofilter.study.plan.selection import cell_degrees, may_hold, plan_selection
from ionofilter.study.plan.user_baselines import plan_baselines, require_baselines
from ionofilter.support.source import code_digest, package_files, source_files
from ionofilter.support.storage.files import digest, read_json
from ionofilter.support.storage.written import Written
from ionofilter.support.validation import check
from ionofilter.version import FORMAT_VERSION

#: Modules that decide no number in a work file. What they hand to a job is in that file's name.
PLUMBING = tuple(
    f"ionofilter.{name}"
    for name in (
        *("version", "errors", "study.config", "study.plan", "support.cache", "support.paths"),
        *("support.source", "support.stopwatch", "support.words"),
        "support.yaml_text",
    )
)
_SMALLEST_PASS = 200_000  # bytes
_SMALLEST_BATCH, _LARGEST_BATCH, _JOBS_FOR_A_CORE = 250, 1250, 8
_MOST_CORES = 64  # more jobs than this only add start-up time


def _simulation(
    name: str, base: str | None, config: StudyConfig, plan: Plan, mission: Mission
) -> tuple[str, int]:
    """The key of a mission's simulated products, and the passes in each cycle."""
    if base not in SATELLITES:
        raise InputError(
            f"missions.{name}: this mission cannot be simulated. "
            f"Set `extends` to one of: {', '.join(SATELLITES)}."
        )
    key = digest(base, config.simulation.model_dump(), plan.code["simulate"])
    return key, config.simulation.passes_per_cycle or mission.passes_per_cycle


def _passes_in(stamps: Stamps, mission: Mission) -> int:
    """Estimate the passes in a cycle's files. A file whose name tells nothing may hold a whole
    cycle, so it counts by its size."""
    if len(stamps) >= mission.passes_per_cycle:
        return len(stamps)
    unnamed = (
        size for s, (size, _) in stamps.items() if not s.places and not name_facts(s, mission)
    )
    return len(stamps) + sum(size // _SMALLEST_PASS for size in unnamed)


def _wherever(source: Source, mission: Mission) -> tuple[Any, ...]:
    """What names a product, without the place of its archive."""
    facts = sorted(name_facts(source, mission).items())  # some are in the name of its own folder
    return os.path.basename(source.path), source.member, source.places, facts


def _skipped_any(folder: Path) -> bool:
    with suppress(OSError, ValueError):
        return bool(read_json(folder / "ingest.json")["skipped"])
    return False


def _plan_mission(
    name: str, entry: MissionChoice, config: StudyConfig, plan: Plan, schemes: list[UserScheme]
) -> MissionPlan:
    where, model = f"missions.{name}", parameters_with(schemes)
    given = Entry.read(name, plan.config["missions"][name], where)
    mission, base = given.mission(), given.base

    selection = plan_selection(config, name, mission)
    user_baselines = plan_baselines(config, name, plan)
    named = {baseline.name: key for key, baseline in user_baselines.items()}

    def rows_for(mission: Mission) -> Sets:
        values = mission.preset | entry.reference
        return make_rows(config, check(model, values, f"{where}.reference"), named)

    sets = rows_for(mission)  # a mistake in the sets is told before any files are sought

    reading = mission.model_dump(exclude={"preset", "baseline_presets"})
    ingest_key = digest(reading, selection, plan.code["ingest"])
    bad, cycles = BadFiles(config.skip_bad_files), {}

    def add(cycle: int, inputs: object, simulated: str, files: list[Source], n: int) -> None:
        key = digest(ingest_key, inputs)
        if not config.skip_bad_files and _skipped_any(cycle_folder(plan, name, cycle, key)):
            key = digest(ingest_key, inputs, "all")  # so read them again, and stop there
        records = min(n, mission.passes_per_cycle) * mission.pass_seconds / mission.spacing_s
        cycles[cycle] = CyclePlan(key, simulated, files, int(records), {})

    if entry.simulate:
        simulated, passes = _simulation(name, base, config, plan, mission)
        for cycle in entry.cycles or []:
            add(cycle, simulated, simulated, [], passes)
    elif config.without_products:
        for cycle in entry.cycles or [1]:
            add(cycle, "without products", "", [], mission.passes_per_cycle)
    else:
        patterns = config.patterns(name)
        try:
            found, baselines, borders = scan(patterns, mission, entry.cycles, bad)
        except InputError as error:
            remedy = (
                command_for(base, entry.cycles, patterns) if isinstance(error, NoProducts) else ""
            )
            raise InputError(f"{where}: {error}{remedy}") from None
        absent = [cycle for cycle in entry.cycles or [] if cycle not in found]
        if absent or not found:
            what = f"cycle {', '.join(map(str, absent))}" if absent else "any cycle"
            raise InputError(
                f"{where}.cycles: no usable {mission.label} file for {what} in "
                f"{', '.join(patterns)}. Add the files, or change `cycles` or `products`."
                + command_for(base, absent, patterns)
            )
        shared = {cycle: (borders.get(cycle - 1, {}), borders.get(cycle, {})) for cycle in found}
        read = {cycle: found[cycle] | before | after for cycle, (before, after) in shared.items()}
        found = {cycle: found[cycle] for cycle in found if may_hold(selection, read[cycle])}
        if not found:
            raise InputError(
                f"{where}.select: no cycle holds the selected days, by its files' names. Change "
                "`dates`, `months` or `cycles`."
            )
        mission, described = mission.at_baseline(*baselines), mission
        if mission.preset != described.preset:
            sets = rows_for(mission)
        for cycle, stamps in found.items():
            inputs = sorted(_wherever(s, mission) + stamp for s, stamp in read[cycle].items())
            add(cycle, inputs, "", sorted(stamps), _passes_in(stamps, mission))
            cycles[cycle].borders = [sorted(files) for files in shared[cycle]]

    degrees = config.scoring.cell_degrees or cell_degrees(selection)
    scoring = keys.scoring_of(plan, Stage.SWEEP), mission.preset, degrees
    scoring_key = digest(sets.rows[0].id, scoring, plan.code["sweep"])
    satellite = base if base and entry.simulate else ""
    description = mission.model_dump()
    return MissionPlan(
        *(name, description, satellite, scoring_key, *sets, cycles, bad.skipped),
        schemes=schemes,
        baselines=user_baselines,
        selection=selection,
        cell_degrees=degrees,
    )


def _adopt_stored(plan: Plan, mission: MissionPlan, cycle: int) -> list[Row]:
    """Keep the batches on disk that hold wanted sets. Returns the rows that none holds."""
    missing = dict(mission.by_id)
    stored = Written.into(plan.results).under(batch_folder(plan, mission.name, cycle))
    for index in (path for path in stored if path.suffix == ".json"):
        with suppress(OSError, ValueError):
            ids = [set_id for set_id in read_json(index) if set_id in missing]
            if ids and index.with_suffix(".npz").exists():
                mission.cycles[cycle].batches[index.stem] = ids
                for set_id in ids:
                    del missing[set_id]
    return list(missing.values())


def _kept_apart(rows: list[Row]) -> list[list[Row]]:
    """The rows in groups that share no job, so that what the user brings fails or changes alone."""
    groups = defaultdict(list)
    for row in rows:
        source = row.values["scheme"] if row.values else row.id
        ours = source in (BUILT_IN if row.values else BASELINES)
        groups["" if ours else source].append(row)
    return list(groups.values())


def _deal(rows: list[Row], count: int) -> list[list[str]]:
    """Deal rows to jobs, keeping those that share a first part together unless that idles a job."""
    ordered = sorted(rows, key=lambda row: (row.first_part_id, row.id))
    sharing = itertools.groupby(ordered, lambda row: row.first_part_id)
    groups = [[row.id for row in group] for _, group in sharing]
    if len(groups) < count:
        groups = [[row.id] for row in ordered]
    count = min(count, len(groups))
    edges = [k * len(groups) // count for k in range(count + 1)]
    return [sorted(itertools.chain(*groups[a:b])) for a, b in itertools.pairwise(edges)]


def package_digest() -> str:
    return digest(FORMAT_VERSION, code_digest(package_files()))


def _code() -> dict[str, str]:
    """A digest of the code behind each rule, and one of the whole `package`. A study's tables and
    report depend on the latter, and the work before them only on its own rule's."""
    files = {name: source_files(rule.module_name, but=PLUMBING) for name, rule in RULES.items()}
    code = {key: digest(FORMAT_VERSION, code_digest(paths)) for key, paths in files.items()}
    return code | {"package": package_digest()}


def _refuse_alike(names: Iterable[str], where: str) -> None:
    spelt: dict[str, str] = {}
    for name in names:
        if (first := spelt.setdefault(name.casefold(), name)) != name:
            raise InputError(
                f"{where}: '{first}' and '{name}' differ only in case, so macOS would take their "
                "folders for one. Rename one."
            )


def plan_missions(config: StudyConfig, schemes: list[UserScheme]) -> Plan:
    """The first part of a plan: each mission's cycles and sets, but no jobs."""
    _refuse_alike(config.missions, "missions")
    _refuse_alike([REFERENCE, *config.sets], "sets")
    plan = Plan(config.model_dump(exclude={"missions"}), _code(), {})
    plan.config["missions"] = {
        name: entry.model_dump(exclude_unset=True) for name, entry in config.missions.items()
    }
    for name, entry in config.missions.items():
        plan.missions[name] = _plan_mission(name, entry, config, plan, schemes)
    return plan


def make_plan(
    config: StudyConfig, cores: int, schemes: list[UserScheme] | None = None, patient: bool = False
) -> Plan:
    """`schemes` take the place of the config's, which can hold no function itself. If `patient`, a
    baseline's files may be missing, since a rule that is not yet known may make them."""
    schemes = schemes or find_schemes(config.schemes)
    plan = plan_missions(config, schemes)
    sets = (row.values for mission in plan.missions.values() for row in mission.rows if row.values)
    require_used((scheme.name for scheme in schemes), (s["scheme"] for s in sets), "schemes")
    if not patient:
        require_baselines(plan, lambda path: False)

    pending = [
        (mission.cycles[cycle], rows)
        for mission in plan.missions.values()
        for cycle in mission.cycles
        for rows in _kept_apart(_adopt_stored(plan, mission, cycle))
    ]
    work = sum(cycle_plan.records * len(rows) for cycle_plan, rows in pending)
    cores = min(cores, _MOST_CORES)
    for_each_job = sum(len(rows) for _, rows in pending) / (_JOBS_FOR_A_CORE * cores)
    size = config.batch_size or min(max(for_each_job, _SMALLEST_BATCH), _LARGEST_BATCH)
    for cycle_plan, rows in pending:
        share = cores * cycle_plan.records * len(rows) / max(work, 1)
        count = max(math.ceil(len(rows) / size), math.ceil(share - 1e-9))
        cycle_plan.batches |= {digest(ids): ids for ids in _deal(rows, count)}
        cycle_plan.batches = dict(sorted(cycle_plan.batches.items()))
    plan.keys = keys.stage_keys(plan)
    plan.chunks = {name: keys.chunks(plan, mission) for name, mission in plan.missions.items()}
    plan.path = f"{plan.work}/plans/{keys.of_the_plan(plan)}.json"
    return plan


def require_products(plan: Plan) -> None:
    if plan.config["without_products"]:
        raise InputError(
            "without_products: this key is only for a dry run. Add --dry-run, or leave it out."
        )
