"""A mission's maps, as CF NetCDF and as histograms."""

import math
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from ionofilter.scores.classes import map_shape
from ionofilter.scores.cross_checks.changes import CHANGE_SUMS
from ionofilter.statistics.cells import cell_fields
from ionofilter.statistics.moments import MM, mean, ratio, variance
from ionofilter.study.plan.paths import grids_file
from ionofilter.study.plan.plan import Plan
from ionofilter.study.results.labels import Labels
from ionofilter.study.work.chosen_sets import answer_rows
from ionofilter.study.work.cycles import each_cycle
from ionofilter.support.arrays import Arrays, Floats
from ionofilter.support.named_sums import Sums, plus
from ionofilter.support.storage.netcdf import FILLS, new_netcdf
from ionofilter.version import FORMAT_VERSION, __version__

CORRECTIONS = ("raw", "filtered", "difference")
_ERRORS = ("kept", "kept_saved", "kept"), ("total", "saved", "ocean")  # and their `CHANGE_SUMS`


class Field(NamedTuple):
    values: Floats
    units: str
    meaning: str


def _explained(by_cell: Arrays, min_count: int) -> dict[str, Field]:
    """The maps of the sea level variance that the raw correction and the reference explain. The
    `paired` sums are over the records where both have a value."""
    filtered = cell_fields(by_cell["reference"], min_count)
    ours, raw = (cell_fields(by_cell["paired"], min_count, key) for key in ("set", "raw"))
    difference: dict[str, Floats] = {unit: ours[unit] - raw[unit] for unit in ours}
    fields = {"count": Field(by_cell["reference"]["n"], "1", "records scored")}
    by = "the raw correction", "the reference set", "the reference set beyond the raw correction"
    for key, words, dvar in zip(CORRECTIONS, by, (raw, filtered, difference), strict=True):
        meaning = f"sea level variance explained by {words}"
        fields[f"dvar_{key}"] = Field(dvar["cm2"], "cm2", meaning)
        fields[f"percent_{key}"] = Field(dvar["percent"], "percent", f"share of {meaning}")
    return fields


def _of_the_answer(plan: Plan, name: str) -> dict[str, Field]:
    """The maps of each role's set, on the records where the reference has a value too."""
    fields: dict[str, Field] = {}
    min_count = plan.scoring.min_cell_count
    for role, row in answer_rows(plan, name).items():
        sums = np.zeros(math.prod(map_shape(plan.missions[name].cell_degrees)), CHANGE_SUMS)
        for _, arrays in each_cycle(plan, "cross_checks", name, [key := f"{row.id}/by_cell"]):
            sums = plus(sums, arrays[key])
        ours, theirs = (cell_fields(sums["common"], min_count, key) for key in ("set", "reference"))
        whose = f"the {role} set ({row.name})"
        explained = f"sea level variance explained by {whose}"
        beyond = f"{explained}, beyond the reference's"
        gain = {unit: ours[unit] - theirs[unit] for unit in ours}
        own = {
            "dvar": Field(ours["cm2"], "cm2", explained),
            "percent": Field(ours["percent"], "percent", f"share of {explained}"),
            "gain": Field(gain["cm2"], "cm2", beyond),
            "percent_gain": Field(gain["percent"], "percent", f"share of {beyond}"),
        }
        for error, saved, records in _ERRORS:
            meaning = f"squared {error} error of the reference, less that of {whose}"
            own[f"{error}_gain"] = Field(ratio(sums[saved], sums[records]) * MM**2, "mm2", meaning)
        for key, by in (
            ("newly_edited", f"{whose}, but not by the reference"),
            ("no_longer_edited", f"the reference, not by {whose}"),
        ):
            own[key] = Field(sums[key], "1", f"ocean records edited by {by}")
        fields |= {f"{key}_{role}": field for key, field in own.items()}
    return fields


def _described(by_cell: Arrays, min_count: int) -> dict[str, Field]:
    def field(key: str, moment: Callable[[Sums, str], Floats]) -> Floats:
        return np.where(by_cell[key]["n"] >= min_count, moment(by_cell[key], "value"), np.nan)

    fields = {"swh_mean": Field(field("swh", mean), "m", "mean significant wave height")}
    for key, words in (
        ("raw", "the raw correction"),
        ("high_frequency", "the high frequencies of the raw correction"),
    ):
        fields[f"{key}_mean"] = Field(100 * field(key, mean), "cm", f"mean of {words}")
        fields[f"{key}_variance"] = Field(field(key, variance), "cm2", f"variance of {words}")
    return fields


def _histograms(fields: dict[str, Field], roles: tuple[str, ...]) -> pd.DataFrame:
    """The histograms of the cells' explained variance. Bins are symmetric about zero and span 98 %
    of the cells; the end bins also hold what lies beyond."""
    rows = []
    quantities = {"dvar": CORRECTIONS, "percent": CORRECTIONS, "gain": roles, "percent_gain": roles}
    for quantity, corrections in quantities.items():
        for correction in corrections:
            values = fields[f"{quantity}_{correction}"].values
            values = values[np.isfinite(values)]
            if len(values):
                limit = float(np.percentile(np.abs(values), 98)) or 1.0
                edges = limit * (np.arange(-20, 21) / 20)  # the middle one is exactly zero
                counts, _ = np.histogram(np.clip(values, -limit, limit), edges)
                centre = values.mean(), np.median(values)
                bins = zip(edges, edges[1:], counts, strict=False)
                rows += [(quantity, correction, *cells, *centre) for cells in bins]
    columns = ["quantity", "correction", "bin_low", "bin_high", "n_cells", "mean", "median"]
    return pd.DataFrame(rows, columns=columns)


def write_maps(plan: Plan, name: str, labels: Labels, by_cell: Arrays) -> pd.DataFrame:
    """Write the mission's file, and return the histograms of explained variance over its cells."""
    degrees = plan.missions[name].cell_degrees
    shape, data = map_shape(degrees), labels["data"]
    fields = _explained(by_cell, plan.scoring.min_cell_count) | _of_the_answer(plan, name)
    fields |= _described(by_cell, plan.scoring.min_cell_count)
    with new_netcdf(Path(grids_file(plan, name))) as file:
        file.setncatts(
            {
                "Conventions": "CF-1.8",
                "title": f"Ionospheric correction and explained variance: {name}, {data} data",
                **{key: str(labels[key]) for key in list(labels)[2:]},
                "history": f"Written by ionofilter {__version__}",
                "ionofilter_format_version": np.int32(FORMAT_VERSION),
            }
        )
        axes = ("latitude", "north", -90), ("longitude", "east", 0)
        for (axis, toward, origin), size in zip(axes, shape, strict=True):
            file.createDimension(axis, size)
            centres = file.createVariable(axis, "f8", (axis,))
            centres.setncatts(
                {"standard_name": axis, "long_name": axis, "units": f"degrees_{toward}"}
            )
            centres[:] = origin + (np.arange(size) + 0.5) * degrees
        for key, field in fields.items():
            variable = file.createVariable(
                key, "f8", ("latitude", "longitude"), fill_value=FILLS["f8"], zlib=True
            )
            variable.setncatts({"long_name": field.meaning, "units": field.units})
            variable[:] = np.ma.masked_invalid(field.values.reshape(shape))
    return _histograms(fields, tuple(answer_rows(plan, name)))
