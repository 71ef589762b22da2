"""What differs between the results of two studies."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ionofilter.errors import InputError
from ionofilter.products.files.names import product_name
from ionofilter.statistics.columns import Judge, deciding_error
from ionofilter.study.config.select import in_words
from ionofilter.study.results.csv_files import read_table
from ionofilter.study.results.provenance import (
    read_provenance,
    recorded_checksums,
    recorded_packages,
    recorded_release,
)
from ionofilter.study.work.manifests import SET_ASIDE
from ionofilter.support.storage.files import digest
from ionofilter.support.words import counted

#: Numbers this close are the same: another processor rounds a sum's last digits otherwise.
_TOLERANCE = 1e-6
_OF_THE_PLACE = ("data_dir", "results_dir", "batch_size")
_OF_THE_FILES = {"inputs", "skipped", "warnings"}  # tables that hold paths, and no score
_UNRECORDED = "(none)"


class Differences(NamedTuple):
    """Each part's lines, which are none if it is the same."""

    software: list[str]
    config: list[str]
    products: list[str]
    answer: list[str]
    scores: list[str]


def _leaves(tree: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    if isinstance(tree, Mapping) and tree:
        for key, value in tree.items():
            yield from _leaves(value, f"{path}.{key}" if path else str(key))
    else:
        yield path, tree


def _changed(a: Mapping[str, Any], b: Mapping[str, Any]) -> list[str]:
    """A line for each key whose value differs; first those that both have."""
    keys = sorted(a | b, key=lambda key: key not in a or key not in b)  # type: ignore[operator]
    pairs = ((key, a.get(key, _UNRECORDED), b.get(key, _UNRECORDED)) for key in keys)
    return [f"{key}: {first} → {second}" for key, first, second in pairs if first != second]


def _software(provenance: dict[str, Any]) -> dict[str, Any]:
    python = provenance["versions"].get("python")
    versions = {"ionofilter": recorded_release(provenance), "python": python}
    for name, scheme in provenance.get("schemes", {}).items():
        versions[f"the source of {name}"] = digest(recorded_checksums(scheme))
    return versions | recorded_packages(provenance)


def _selection(selection: dict[str, Any]) -> dict[str, str]:
    """In words, and by a digest that also tells polygons of one name apart."""
    return {"select": f"{in_words(selection)} ({digest(selection)})"} if selection else {}


def _settings(provenance: dict[str, Any]) -> dict[str, Any]:
    """The effective config by dotted key, without the places of the files."""
    left_out = *_OF_THE_PLACE, "missions", "select"
    config = {key: value for key, value in provenance["config"].items() if key not in left_out}
    missions = {
        name: {key: used[key] for key in ("cycles", "reference")}
        | used["description"]
        | _selection(used.get("select", {}))
        for name, used in provenance["missions"].items()
    }
    return dict(_leaves(config | {"missions": missions}))


def _table(folder: Path, name: str) -> pd.DataFrame:
    path = folder / f"tables/{name}.csv"
    try:
        table = read_table(path)
        if "sample" in table:  # results from before 0.6.0 repeat each row for two halves
            table = table[table["sample"] == "all"]
        return table.sort_values("mission", kind="stable", ignore_index=True)
    except (OSError, ValueError, KeyError):
        raise InputError(f"{path}: missing or damaged. Run that study again.") from None


def _products(a: Path, b: Path) -> list[str]:
    """The products whose content only one of the studies used for a mission."""
    used = (_table(folder, "inputs").query(f"status not in {SET_ASIDE}") for folder in (a, b))
    first, second = (
        {(row.mission, row.sha256): product_name(row.file) for row in table.itertuples()}
        for table in used
    )
    gone = {(key[0], first[key]): key[1][:8] for key in first.keys() - second.keys()}
    new = {(key[0], second[key]): key[1][:8] for key in second.keys() - first.keys()}
    lines = []
    for key in sorted(gone | new, key=lambda key: (key not in gone or key not in new, key)):
        how = f"only in {a if key in gone else b}"
        if key in gone and key in new:
            how = f"checksum {gone[key]} → {new[key]}"
        lines.append(f"{key[0]}: {key[1]}: {how}")
    return lines


def _judge(*studies: dict[str, Any]) -> Judge:
    """The error to tell: kept error if it decides in all the studies. Each has a total error."""
    asked = {study["config"].get("scoring", {}).get("choose_by") for study in studies}
    return "kept_error" if asked == {"kept_error"} else "total_error"


def _answer(folder: Path, shared: set[str], judge: Judge) -> dict[str, str]:
    """From the tables that both studies have. One that stopped at the metrics has no answer."""
    if "recommendation" not in shared:
        return {"the answer": "made"} if (folder / "tables/recommendation.csv").exists() else {}
    if "answer" not in shared:
        return dict(_table(folder, "recommendation")[["mission", "recommended"]].to_numpy())
    lines = {}
    for mission, rows in _table(folder, "answer").groupby("mission"):
        error = judge if judge == "total_error" else deciding_error(judge, rows["kept_error_mm"])
        for role, name, mm, edited in rows[["role", "set", f"{error}_mm", "n_edited"]].to_numpy():
            scores = f"{error.replace('_', ' ')} {mm:.2f} mm, {edited:,} edited"
            lines[f"{mission}, {role}"] = f"{name} ({scores})"
    return lines


def _unequal(a: "pd.Series[Any]", b: "pd.Series[Any]") -> Any:
    if a.dtype.kind in "fiu" and b.dtype.kind in "fiu":
        return ~np.isclose(a, b, _TOLERANCE, _TOLERANCE, equal_nan=True)
    return (a != b).to_numpy() & ~(a.isna() & b.isna()).to_numpy()


def _table_difference(name: str, a: pd.DataFrame, b: pd.DataFrame) -> str:
    """How a table differs in the columns that both have, or else no text."""
    if len(a) != len(b):
        return f"{name}.csv: {counted(len(a), 'row')} → {len(b):,}"
    if "set" in a and "set" in b:  # the order of tied sets is no score
        a, b = (t.sort_values(["mission", "set"], kind="stable", ignore_index=True) for t in (a, b))
    unequal = pd.DataFrame({column: _unequal(a[column], b[column]) for column in a if column in b})
    if not len(columns := unequal.columns[unequal.any()]):
        return ""
    rows = counted(unequal.any(axis=1).sum(), "row")
    return f"{name}.csv: {rows} of {len(a):,}, in {', '.join(columns[:3])}" + (
        f" and {len(columns) - 3} more" if len(columns) > 3 else ""
    )


def differences(a: Path, b: Path) -> Differences:
    first, second = read_provenance(a), read_provenance(b)
    held = ({path.stem for path in folder.glob("tables/[!.]*.csv")} for folder in (a, b))
    shared = set.intersection(*held) - _OF_THE_FILES
    if len(first["missions"]) == 1:  # only results from before 0.6.0 fill it then
        shared.discard("across_missions")
    names = ["comparison", *sorted(shared - {"comparison"})]
    scores = (_table_difference(name, _table(a, name), _table(b, name)) for name in names)
    return Differences(
        _changed(_software(first), _software(second)),
        _changed(_settings(first), _settings(second)),
        _products(a, b),
        _changed(*(_answer(folder, shared, _judge(first, second)) for folder in (a, b))),
        list(filter(None, scores)),
    )
