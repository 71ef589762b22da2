"""Products as xarray Datasets, and the filter on them."""

import warnings
import zlib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from os import PathLike
from typing import Any, Literal

import numpy as np
import pandas as pd
import xarray as xr

from ionofilter.api.arrays import as_floats, check_parameters, filter_given
from ionofilter.api.missions import MissionLike, resolve_mission
from ionofilter.errors import InputError, InputWarning, as_path, wrong_type
from ionofilter.filter.agreement import difference_mm, disagreement
from ionofilter.filter.parameters import (
    FilterParameters,
    canonical_names,
    effective,
    inputs,
    user_scheme,
)
from ionofilter.filter.plausibility import runaways, without_runaways
from ionofilter.filter.result import NO_GIM, Flag, filled_with_gim
from ionofilter.filter.user.parameters import parameters_with
from ionofilter.filter.user.schemes import Schemes, find_schemes, selecting
from ionofilter.products.builtin import builtin_name, describe
from ionofilter.products.files.finding import find_product
from ionofilter.products.missions import Mission
from ionofilter.products.reading.checks import other_mission, other_spacing
from ionofilter.products.reading.decode import EPOCH, decode, decode_time, to_datetime
from ionofilter.products.reading.reader import CUT, read_product
from ionofilter.products.writing.output import ATTRIBUTES, parameter_attributes, result_series
from ionofilter.support.arrays import Floats
from ionofilter.support.validation import check

#: A Dataset's variables beside `iono_raw`: each one's role in the product, meaning and units.
_OPTIONAL: dict[str, tuple[str, ...]] = {
    "iono_agency": ("agency", ATTRIBUTES["iono_agency"]["long_name"]),
    "iono_gim": ("gim", "GIM ionospheric correction"),
    "iono_truth": ("truth", "true correction of a simulated product"),
    "swh": ("swh", "significant wave height"),
    "swh_c": ("swh_c", "significant wave height of the second band"),
    "sig0": ("sig0", "backscatter", "dB"),
    "off_nadir": ("off_nadir", "squared off-nadir angle, from the waveform", "degrees2"),
    "distance_to_coast": ("coast", "distance to the coast"),
    "rain_flag": ("rain", "rain flag: 0 is none, 1 is rain, and others are doubtful", "1"),
    "ssha": ("ssha", "the product's own sea level anomaly"),
}


#: The optional arguments of `filter_arrays`, and their names in a Dataset.
_READ = {
    "latitude": "latitude",
    "longitude": "longitude",
    "gim": "iono_gim",
    "noise": "range_noise",
    **{name: name for name in ("sig0", "off_nadir", "swh", "swh_c")},
}


def open_product(
    path: str | PathLike[str],
    mission: MissionLike | None = None,
    *,
    allow_missing_editing: bool = False,
) -> xr.Dataset:
    """Open one product as an `xarray.Dataset`, with the same variable names for every mission.

    `path` is a NetCDF file, plain or compressed, or the product's container or folder. The mission
    is detected, unless `mission` gives its name, a YAML file or a dict that describes it.
    Sentinel-3 is taken in its SAR mode; name `sentinel3a_plrm` for the other. Likewise, name
    `sentinel6a_nr` or `sentinel6a_mle3` for Sentinel-6's other retrackers.
    `allow_missing_editing` goes on without the tests whose variables a reduced product lacks.

    The Dataset runs along `time`, in the file's order, with `latitude` and `longitude` in degrees.

    | variable | meaning |
    |---|---|
    | `iono_raw` | the raw correction, in metres |
    | `usable` | whether that passes the editing, and is not damaged |
    | `ocean` | whether the record is over open, ice-free ocean |
    | `range_noise` | the standard error of the range, in metres |
    | `preset_code` | tells the missions apart if you join Datasets |
    | `product_size` | the product's number of records, which tells if you cut joined Datasets |
    | `iono_agency`, `iono_gim` | the product's filtered and mapped corrections, in metres |
    | `iono_truth` | the true correction of a simulated product, in metres |
    | `sla_uncorrected` | the sea level anomaly without an ionospheric correction, in metres |
    | `sla_usable` | whether that passes the sea level editing |
    | `ssha` | the product's own sea level anomaly, in metres |
    | `swh`, `swh_c` | the two bands' wave heights, in metres |
    | `sig0`, `off_nadir` | the backscatter, in dB, and the squared off-nadir angle, in deg² |
    | `distance_to_coast` | in metres |
    | `ice`, `rain_flag` | whether the sea is flagged as ice; the product's rain flag |
    | `masked` | marks the records that a subsetter has blanked |

    Those from `iono_agency` on are there only if the product has them.

    >>> path, _ = ionofilter.simulate_products("products", "sentinel6a", cycle=114)
    >>> product = ionofilter.open_product(path)
    >>> product.mission, product.cycle_number, product.iono_raw.units
    ('sentinel6a', 114, 'm')
    """
    if not isinstance(allow_missing_editing, bool | np.bool_ | int):
        raise wrong_type("allow_missing_editing", allow_missing_editing, "True or False")
    described = None if mission is None or mission == "" else resolve_mission(mission)
    product = read_product(find_product(as_path(path, "path")), described)
    product.require_filterable(allow_missing_editing)
    sea_level = product.sea_level
    for note in filter(None, [*product.notes, sea_level.values is not None and sea_level.note]):
        warnings.warn(f"{product.source}: {note}.", InputWarning, stacklevel=2)

    def along(values: Floats, meaning: str, units: str = "m") -> Any:
        return "time", values, {"long_name": meaning, "units": units}

    variables = {
        "iono_raw": ("time", product.get("raw"), dict(ATTRIBUTES["iono_raw"])),
        "usable": ("time", product.usable, {"long_name": "iono_raw passes the editing"}),
        "ocean": ("time", product.ocean, {"long_name": ATTRIBUTES["ocean"]["long_name"]}),
        "range_noise": along(product.noise, "standard error of the 1-Hz range"),
    }
    code = (
        zlib.crc32(repr((product.mission.spacing_s, product.mission.parameters)).encode()) % 10**6
    )
    meaning = "tells apart the missions and presets of Datasets that were joined"
    variables["preset_code"] = "time", np.full(len(product.masked), code), {"long_name": meaning}
    size, meaning = len(product.masked), "records in the product, which tells if it was cut since"
    variables["product_size"] = "time", np.full(size, size), {"long_name": meaning}
    for name, (role, *about) in _OPTIONAL.items():
        if product.has_own(role):
            variables[name] = along(product.fields[role], *about)
    if product.has_own("ice"):
        variables["ice"] = "time", product.ice, {"long_name": "sea that is flagged as ice"}
    if sea_level.values is not None:
        meaning = "sea level anomaly without an ionospheric correction"
        variables["sla_uncorrected"] = along(sea_level.values, meaning)
        meaning = "the record passes the sea level editing"
        variables["sla_usable"] = "time", product.sla_usable, {"long_name": meaning}
    if product.masked.any():
        variables["masked"] = "time", product.masked, {"long_name": "blanked by a subsetter"}
    place = {name: product.get(name) for name in ("latitude", "longitude")}
    coordinates = {"time": to_datetime(product.get("time")), **place}
    return xr.Dataset(
        variables,
        {name: ("time", values, dict(ATTRIBUTES[name])) for name, values in coordinates.items()},
        {
            "mission": builtin_name(product.mission.label) or product.mission.label,
            **product.about,
            "record_count": len(product.masked),
            "mission_description": product.mission.model_dump_json(exclude={"layouts"}),
        },
    )


def _mission_of(dataset: xr.Dataset) -> Mission | None:
    """Return the mission that a Dataset was opened with, or the built-in one that the user has
    since named in its `mission` attribute, or None."""
    named = builtin_name(dataset.attrs.get("mission"))
    with suppress(KeyError, TypeError, ValueError):
        described = Mission.model_validate_json(dataset.attrs["mission_description"])
        if named in (None, builtin_name(described.label)):
            return described
    return describe(named, {}, "dataset") if named else None


def _seconds(time: xr.DataArray) -> Any:
    """Return the times as they are or, if they are numbers with CF units, as seconds since 2000."""
    if time.dtype.kind in "fiu" and " " in str(time.attrs.get("units", "")).strip():
        return decode_time((time.values, time.attrs), "dataset: time")
    return time.values


def _metres(dataset: xr.Dataset, name: str) -> xr.DataArray:
    length = dataset[name]
    if length.attrs.get("units", "m") == "m":
        return length
    stored = length.values, {"units": length.units}
    return length.copy(data=decode(stored, f"dataset: {name}", length=True))


def _joined(dataset: xr.Dataset, mission: Mission) -> str:
    """Return a warning if the Dataset joins several missions or presets, or else "".

    `xr.concat` keeps the attributes of its first part, so only the records can tell.
    """
    if (
        "preset_code" in dataset.variables
        and pd.Series(dataset["preset_code"].values.ravel()).nunique() > 1
    ):
        return (
            f"it joins products of several missions or presets, and names only {mission.label}. "
            "Filter each before you join them"
        )
    time = _seconds(dataset["time"])
    if time.dtype.kind != "M" or time.ndim != 1:
        return ""
    fields = {"time": (time - EPOCH) / np.timedelta64(1, "s")}
    places = (name for name in ("latitude", "longitude") if name in dataset.variables)
    fields |= {name: dataset[name].values for name in places if dataset[name].shape == time.shape}
    return other_mission(fields, mission)


def _was_cut(dataset: xr.Dataset) -> bool:
    """Whether a Dataset of `open_product`, or several joined, has since lost or masked records."""
    if "product_size" in dataset.variables:
        counts = pd.Series(dataset["product_size"].values.ravel()).value_counts(dropna=False)
        if (counts.to_numpy() % counts.index.to_numpy() != 0).any():
            return True
    if "record_count" not in dataset.attrs:
        return False
    masked = "usable" in dataset.variables and dataset["usable"].isnull().any()
    return bool(masked or dataset["time"].size < dataset.attrs["record_count"])


def _doubts(dataset: xr.Dataset, parameters: FilterParameters) -> Iterator[str]:
    """Yield a warning for each way in which the Dataset has lost records or variables that the
    filter would read in the product."""
    if "usable" not in dataset.variables:
        yield (
            "it has no `usable`, so iono_raw is filtered without its editing. Keep that variable "
            "under its name; if iono_raw is edited already, assign `usable=True`"
        )
    if _was_cut(dataset):
        yield CUT
    if "record_count" not in dataset.attrs:
        return
    lost = [_READ[name] for name in inputs(parameters)]
    if lost := [name for name in lost if name not in dataset.variables]:
        yield f"it has no {', '.join(lost)}, which the filter reads where it can"


def _parameters(
    given: FilterParameters | Mapping[str, Any] | None,
    mission: Mission | None,
    schemes: Schemes | None,
) -> FilterParameters:
    user_schemes, base = find_schemes(schemes or {}), mission.preset if mission else {}
    if isinstance(given, FilterParameters):
        if not user_schemes:
            return given
        base = given.model_dump(include=set(FilterParameters.model_fields))
        given = effective(given) if user_scheme(given) else None
    changes = selecting(user_schemes, canonical_names(given or {}, "parameters"), "parameters")
    return check(parameters_with(user_schemes), base | changes, "parameters")


def filter_dataset(
    dataset: xr.Dataset,
    parameters: FilterParameters | Mapping[str, Any] | None = None,
    *,
    fill: Literal["gim"] | None = None,
    schemes: Schemes | None = None,
) -> xr.Dataset:
    """Filter a Dataset's raw correction, and return a copy with the result.

    The copy gains `iono_filtered`, in metres, and `iono_flag`. The adaptive scheme also gives
    `iono_uncertainty`, one standard deviation in metres. If the Dataset has `sla_uncorrected`, the
    copy gains the corrected sea level anomaly, `sla_corrected`. `parameters` default to the preset
    of the Dataset's mission, and a dict is laid over that. `fill="gim"` takes GIM's correction
    where the filter gives no value. `schemes={"gauss": function}` filters with your own function.

    The Dataset needs `time` and `iono_raw`, and the other variables of `open_product` are used
    where it has them. There is a warning if `usable` is gone, or if the Dataset was cut down. One
    that was thinned is refused. One that joins several missions is refused unless you give
    `parameters`, since no one preset fits it.

    >>> path, _ = ionofilter.simulate_products("products")
    >>> result = ionofilter.filter_dataset(ionofilter.open_product(path))
    >>> result = result.where(result.usable)
    >>> errors = abs(result[["iono_raw", "iono_filtered"]] - result.iono_truth).median()
    >>> bool(errors.iono_filtered < errors.iono_raw / 4)
    True
    """
    if not isinstance(dataset, xr.Dataset):
        raise wrong_type("dataset", dataset, "an xarray Dataset, as from `open_product`")
    if not isinstance(parameters, Mapping):
        check_parameters(parameters)
    if fill not in (None, "gim"):
        raise InputError(f"fill: {fill!r} is unknown. Give 'gim', or leave it out.")
    for name in ("time", "iono_raw"):
        if name not in dataset.variables:
            raise InputError(f"dataset: it has no `{name}`. Use open_product, or rename yours.")
    flight: dict[str, Any] = {}
    if mission := _mission_of(dataset):
        if joined := _joined(dataset, mission):
            if not isinstance(parameters, FilterParameters):
                raise InputError(f"dataset: {joined}.")
            warnings.warn(f"dataset: {joined}.", InputWarning, stacklevel=2)
        flight = {"spacing": mission.spacing_s, "ground_speed": mission.ground_speed}
    elif parameters is None and not schemes:
        raise InputError("dataset: it has no built-in `mission` attribute. Give `parameters`.")
    parameters = _parameters(parameters, mission, schemes)
    for doubt in _doubts(dataset, parameters):
        warnings.warn(f"dataset: {doubt}.", InputWarning, stacklevel=2)

    raw = _metres(dataset, "iono_raw")
    raw = raw.where(dataset["usable"] == 1) if "usable" in dataset.variables else raw
    others: Any = {
        key: dataset[name].values for key, name in _READ.items() if name in dataset.variables
    }
    time, masked = _seconds(dataset["time"]), dataset.get("masked", xr.DataArray(False)).values == 1
    given = np.ma.masked_array(time, masked & np.ones(time.shape, bool))
    seconds = as_floats(given, "time")
    usable = np.isfinite(as_floats(raw.values, "raw", len(seconds)))
    if mission and (thinned := other_spacing(seconds, usable, mission.spacing_s)):
        raise InputError(f"dataset: {thinned}.")
    ocean = (dataset["ocean"] == 1).broadcast_like(raw).values if "ocean" in dataset else None
    result, in_metres = filter_given(given, raw.values, parameters, others, ocean, **flight)
    if in_metres and (doubt := runaways(result)):
        warnings.warn(f"dataset: {doubt}.", InputWarning, stacklevel=2)
        result = without_runaways(result)
    result.flag[masked & ~pd.isna(time)] = Flag.NONE_EDITED
    compared = mission and parameters == mission.parameters and "iono_agency" in dataset.variables
    if compared and (doubt := disagreement(difference_mm(result, dataset["iono_agency"].values))):
        warnings.warn(f"dataset: {doubt}.", InputWarning, stacklevel=2)

    if fill:
        gim = others.get("gim", np.full(len(result.flag), np.nan))
        result = filled_with_gim(result, gim)
        if not np.isfinite(gim).any():
            warnings.warn(f"dataset: {NO_GIM}.", InputWarning, stacklevel=2)

    series = result_series(result, slice(None))
    if "sla_uncorrected" in dataset.variables:
        series["sla_corrected"] = _metres(dataset, "sla_uncorrected").values - result.filtered
    out = dataset.drop_vars(["iono_uncertainty", "sla_corrected"], errors="ignore")
    for name, values in series.items():
        out = out.assign({name: (raw.dims, values, dict(ATTRIBUTES[name]))})
    out["iono_filtered"].attrs |= parameter_attributes(parameters)
    return out
