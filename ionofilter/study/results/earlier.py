"""The study's own files in a results folder without notes, as releases before 0.5.0 left it.

Such a file must have one of our names and our mark inside, and lie beside a study's provenance or
plan. It then gets its note, and this module is not asked again.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from ionofilter.study.config.sets import BASELINES
from ionofilter.study.plan.paths import SERIES_MARK, series_folder
from ionofilter.study.plan.table_names import FIGURE_NAMES, TABLES
from ionofilter.support.storage.files import read_json
from ionofilter.support.storage.written import Written

_RETIRED_FIGURES = (
    *("pareto_withheld", "withheld_heatmaps", "gain_heatmaps", "edited_heatmaps", "pareto"),
    *("answer_by_cycle", "answer_percent", "response", "correction_by_local_time"),
)
_FIGURES = "|".join(FIGURE_NAMES + _RETIRED_FIGURES)
_TABLES = "|".join(TABLES) + "|halves|pareto_withheld|tied_sets|tied_ranges|best_by_class"
_FOLDERS = "reference|best|note_parameters|no_more_edited|same_scheme|plainest"
_KEY = "[0-9a-f]{12}"
_CYCLE = rf"[^/]+/c\d+-{_KEY}"
_WORK = rf"work/({_CYCLE}(/[\w/-]+)?|[^/]+/(merged?|shortlist|match/{_KEY})|_printed)"
_SEARCHED = ("tables", "recommended", "grids", "figures", "logs", "simulated", "work")

#: For each path, what the file holds. MISSION is the path's group of that name.
_MARKS = {
    r"provenance\.json": '"ionofilter": "',
    r"summary\.txt": r"\A[\w.-]+ \([\w ]+ data[,)]",
    r"report\.html": "<title>ionofilter study</title>",
    rf"tables/({_TABLES})\.csv": r"\Amission,data,",
    rf"recommended/(({_FOLDERS})/)?(?P<MISSION>[^/]+)\.yaml": (
        r"\A# (Recommended|Found) for MISSION,"
    ),
    r"grids/(?P<MISSION>[^/]+)\.nc": "variance: MISSION,",
    rf"figures/(?P<MISSION>[^/]+)/({_FIGURES})\.png": r"ionofilter's study of MISSION\.",
    r"logs/.+\.log": r"\w: [\d.]+ s of CPU, \d+ MB at peak",
    rf"simulated/{_CYCLE}/.+(\d|/standard_measurement)\.nc": "SIMULATED by ionofilter",
    rf"(simulated/{_CYCLE}|figures/[^/]+)/\.snakemake_timestamp": r"\A\Z",
    rf"simulated/{_CYCLE}/products\.json": r'\A\["',
    rf"work/{_CYCLE}/cycle\.nc": "ionofilter_format_version",
    rf"work/{_CYCLE}/ingest\.json": r'\A\{"files": ',
    rf"{_WORK}/({_KEY}(-\d+)?|describe|{'|'.join(BASELINES)})\.npz": r"ionofilter format \d+\Z",
    rf"{_WORK}/{_KEY}\.json": r'\A\[["{\]]',
    rf"work/plans/{_KEY}\.json": r'\A\{"config": ',
    rf"work/(_compiled|_?selection)/{_KEY}\.json": r'\A\{(\}|"[^"]+": \[)',
}


def _holds(path: Path, mark: str) -> bool:
    with suppress(OSError):
        is_plain = path.is_file() and not path.is_symlink()
        return is_plain and bool(re.search(mark.encode(), path.read_bytes()))
    return False


def _is_marked(path: Path, results: Path) -> bool:
    for place, mark in _MARKS.items():
        if found := re.fullmatch(place, path.relative_to(results).as_posix(), re.ASCII):
            mission = found.groupdict().get("MISSION", "")
            return _holds(path, mark.replace("MISSION", re.escape(ascii(mission)[1:-1])))
    return False


def _studies(results: Path) -> Iterator[dict[str, Any]]:
    """The provenance and the plans that a folder holds. Each has a study's config."""
    for path in (results / "provenance.json", *results.glob("work/plans/*.json")):
        if _is_marked(path, results):
            with suppress(ValueError, LookupError, TypeError):
                if (study := read_json(path))["config"]["missions"]:
                    yield study


def _unmarked_figures(results: Path, study: dict[str, Any]) -> Iterator[Path]:
    """Only PNG files have our mark, and those only since the last release called 0.1.0."""
    kinds = list(study["config"].get("figure_formats", []))
    kinds += ["png"] if study.get("versions", {}).get("ionofilter") == "0.1.0" else []
    for mission in study["config"]["missions"]:
        folder = results / "figures" / mission
        paths = (folder / f"{name}.{kind}" for name in _FIGURES.split("|") for kind in kinds)
        yield from (path for path in paths if _holds(path, "Matplotlib"))


def _series(results: Path) -> Iterator[Path]:
    """The series that lie in the folder of their own set, with their stamps."""
    from ionofilter.support.storage.netcdf import open_netcdf  # planning needs no NumPy

    for path in results.glob("filtered/*/*/c*/*_ionofilter.nc"):
        mission, folder, cycle, name = path.parts[-4:]
        if re.fullmatch(rf"{re.escape(mission)}_{re.escape(cycle)}_p-?\d+_ionofilter\.nc", name):
            with suppress(OSError, AttributeError), open_netcdf(path) as file:
                if series_folder(file.getncattr("set")) == folder and not path.is_symlink():
                    yield path


def with_earlier_files(written: Written) -> Written:
    results = written.results
    if written.notes.exists() or not (studies := list(_studies(results))):
        return written
    paths = [*results.iterdir(), *(p for name in _SEARCHED for p in (results / name).rglob("*"))]
    found = {path for path in paths if _is_marked(path, results)}
    found |= {path for study in studies for path in _unmarked_figures(results, study)}
    series = set(_series(results))
    for folder in {path.parent for path in series}:
        stamps = [p for p in folder.iterdir() if re.fullmatch(rf"\.made-{_KEY}\d*", p.name)]
        stamps.append(folder / SERIES_MARK)
        found |= {path for path in stamps if _holds(path, r"\A(\S+_ionofilter\.nc\s*)*\Z")}
    return replace(written, earlier=frozenset(found | series))
