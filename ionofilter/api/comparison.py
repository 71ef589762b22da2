"""A study's main table without a study folder."""

import re
import tempfile
import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from typing import Any

import pandas as pd

from ionofilter.api.missions import MissionLike, resolve_mission
from ionofilter.errors import InputError, InputWarning, as_path, wrong_type
from ionofilter.filter.parameters import FilterParameters, canonical_names
from ionofilter.filter.user.schemes import Schemes, find_schemes
from ionofilter.products.builtin import builtin_missions, builtin_name
from ionofilter.products.files.finding import find_products
from ionofilter.products.missions import Mission
from ionofilter.products.reading.reader import read_product
from ionofilter.runner.in_process import rules_until, run_jobs
from ionofilter.study.answer.parameters.grid import ScoredGrid
from ionofilter.study.answer.recommendation import Choice
from ionofilter.study.answer.warnings import mission_warnings
from ionofilter.study.answer.yardstick_check import check_table
from ionofilter.study.config.models import StudyConfig
from ionofilter.study.config.sets import REFERENCE, derived_row
from ionofilter.study.config.stages import Stage
from ionofilter.study.metrics.comparison import Comparison
from ionofilter.study.plan.making import make_plan, plan_missions
from ionofilter.study.plan.paths import table_file
from ionofilter.study.plan.plan import Plan
from ionofilter.study.results.csv_files import read_table
from ionofilter.support.validation import check

PathLikes = str | PathLike[str] | Iterable[str | PathLike[str]]
SetLike = FilterParameters | Mapping[str, Any]


def _changes(given: object, where: str) -> dict[str, Any]:
    if isinstance(given, FilterParameters):
        return given.model_dump()
    if not isinstance(given, Mapping):
        raise wrong_type(where, given, "FilterParameters, or a dict of those that change")
    return dict(canonical_names(given, where))


def _named(sets: object, reference: FilterParameters) -> dict[str, dict[str, Any]]:
    """Return each set's changes by its name. Sets in a list are named by what they change in the
    reference, as a grid's are, and repeats are dropped with a warning."""
    if isinstance(sets, Mapping):
        return {str(name): _changes(given, f"sets[{name!r}]") for name, given in sets.items()}
    if not isinstance(sets, Iterable) or isinstance(sets, str | FilterParameters):
        raise wrong_type("sets", sets, "a list of sets, or a dict of them by name")
    named: dict[str, dict[str, Any]] = {}
    for k, given in enumerate(sets):
        changes = _changes(given, f"sets[{k}]")
        check(type(reference), reference.model_dump() | changes, f"sets[{k}]")
        if (name := derived_row(reference, **changes).name) in (REFERENCE, *named):
            warnings.warn(
                f"sets[{k}]: its scheme reads the same values as in '{name}', so it gets no row of "
                "its own. Give the sets as a dict by name to keep both.",
                InputWarning,
                stacklevel=3,
            )
        else:
            named[name] = changes
    return named


def _entry(mission: Mission) -> tuple[str, dict[str, Any]]:
    """The mission's name, and its entry in a config."""
    name = builtin_name(mission.label)
    if name and builtin_missions()[name] == mission:
        return name, {}
    entry = mission.model_dump() | ({"extends": name} if name else {})
    return name or re.sub(r"[^a-z0-9]+", "_", mission.label.lower()).strip("_") or "mission", entry


def _comparison(plan: Plan, name: str) -> pd.DataFrame:
    """Run a study of one mission to its metrics, and give the warnings that its answer would."""
    run_jobs(plan, {*rules_until(Stage.METRICS), "describe"})
    comparison = Comparison(plan, name)
    checks = check_table(plan, name, comparison.tracks)
    grid = ScoredGrid(plan, name, comparison.overall, comparison.judge)
    for doubt in mission_warnings(plan, Choice(plan, comparison), checks, grid):
        warnings.warn(f"{doubt.warning}.", InputWarning, stacklevel=3)
    return read_table(table_file(plan, "comparison"))


def compare(
    products: PathLikes,
    sets: Mapping[str, SetLike] | Iterable[SetLike],
    *,
    mission: MissionLike | None = None,
    reference: SetLike | None = None,
    scoring: Mapping[str, Any] | None = None,
    schemes: Schemes | None = None,
    baselines: Mapping[str, Mapping[str, Any]] | None = None,
    select: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Score sets on one mission's products, and return the rows of a study's `comparison.csv`.

    `products` are files, folders or globs. A set is `FilterParameters`, or a dict of what it
    changes in the reference, which is the mission's preset with `reference` laid over it.
    `scoring`, `select` and `baselines` take a config's keys; our own baselines are always there.
    `schemes` holds your own filters by name, each a function or `my_filters.py:function`.

    Sets in a dict keep their names. Those in a list are named by their changes, and one that equals
    another gets a warning and no row. It runs a study's own jobs, on one core, and gives that
    study's warnings. Each column's name ends in its unit.

    >>> _ = ionofilter.simulate_products("products")
    >>> table = ionofilter.compare("products", {"smooth": {"lanczos_cutoff": 100}})
    >>> errors = table.set_index("set")["kept_error_mm"]
    >>> bool(errors["smooth"] < errors["raw"])
    True
    """
    if hasattr(products, "data_vars") or isinstance(products, pd.DataFrame):
        wanted = "the products' files, folders or globs. To filter a Dataset, use `filter_dataset`"
        raise wrong_type("products", products, wanted)
    one = isinstance(products, str | bytes | PathLike) or not isinstance(products, Iterable)
    given: Any = [products] if one else products
    paths = [as_path(path, "products") for path in given]
    if not paths:
        raise InputError("products: the list is empty. Give a file, a folder or a glob.")
    if mission is None:
        detected = read_product(find_products(paths[0])[0]).mission
        mission = builtin_name(detected.label) or detected.label
    name, entry = _entry(resolve_mission(mission))
    entry |= {"products": paths, "reference": _changes(reference or {}, "reference")}
    entry |= {"baselines": baselines, "select": select}
    with tempfile.TemporaryDirectory(prefix="ionofilter-") as folder:
        config: dict[str, Any] = {
            "missions": {name: entry},
            "results_dir": folder,
            "scoring": scoring or {},
        }
        user_schemes = find_schemes(schemes or {})
        base = plan_missions(check(StudyConfig, config, ""), user_schemes).missions[name].reference
        config["sets"] = _named(sets, base)
        return _comparison(make_plan(check(StudyConfig, config, ""), 1, user_schemes), name)
