"""A filtered series' variables, and writing them as a CF file of their own."""

from pathlib import Path
from typing import Any

import numpy as np

from ionofilter.filter.parameters import FilterParameters, effective, user_scheme
from ionofilter.filter.result import FilterResult, Flag
from ionofilter.products.reading.decode import TIME_UNITS
from ionofilter.support.arrays import Arrays, Bools, Floats
from ionofilter.support.paths import printable
from ionofilter.support.storage.netcdf import FILLS, new_netcdf
from ionofilter.version import FORMAT_VERSION, __version__

_CORRECTION = "altimeter_range_correction_due_to_ionosphere"

ATTRIBUTES: dict[str, dict[str, Any]] = {
    "time": {"standard_name": "time", "long_name": "time (UTC)"},
    "latitude": {"standard_name": "latitude", "long_name": "latitude", "units": "degrees_north"},
    "longitude": {"standard_name": "longitude", "long_name": "longitude", "units": "degrees_east"},
    "cycle_number": {"long_name": "cycle number"},
    "pass_number": {"long_name": "pass number"},
    "iono_raw": {
        "standard_name": _CORRECTION,
        "long_name": "dual-frequency ionospheric correction, before editing",
        "units": "m",
    },
    "iono_agency": {
        "standard_name": _CORRECTION,
        "long_name": "the product's own filtered correction",
        "units": "m",
    },
    "iono_filtered": {
        "standard_name": _CORRECTION,
        "long_name": "filtered ionospheric correction, fills included",
        "units": "m",
    },
    "iono_flag": {
        "long_name": "how iono_filtered got its value, or why it has none",
        "flag_values": np.array(list(Flag), np.int8),
        "flag_meanings": " ".join(flag.name.lower() for flag in Flag),
    },
    "iono_uncertainty": {
        "standard_name": f"{_CORRECTION} standard_error",
        "long_name": "standard uncertainty of iono_filtered",
        "units": "m",
    },
    "ocean": {
        "long_name": "open, ice-free ocean",
        "flag_values": np.array([0, 1], np.int8),
        "flag_meanings": "other ocean",
    },
    "sla_corrected": {
        "standard_name": "sea_surface_height_above_mean_sea_level",
        "long_name": "sea level anomaly, corrected with iono_filtered, before editing",
        "units": "m",
    },
    "sla_usable": {
        "long_name": "open, ice-free ocean that passes the sea level editing",
        "flag_values": np.array([0, 1], np.int8),
        "flag_meanings": "rejected usable",
    },
}
_COORDINATES = ("time", "latitude", "longitude")


def result_series(result: FilterResult, records: Any) -> Arrays:
    """The result's variables at the given records."""
    series: Arrays = {"iono_filtered": result.filtered[records], "iono_flag": result.flag[records]}
    if result.uncertainty is not None:
        series["iono_uncertainty"] = result.uncertainty[records]
    return series


def sea_level_series(uncorrected: Floats, usable: Bools, correction: Floats) -> Arrays:
    return {"sla_corrected": uncorrected - correction, "sla_usable": usable.astype(np.int8)}


def parameter_attributes(parameters: FilterParameters) -> dict[str, Any]:
    values = effective(parameters)
    if scheme := user_scheme(parameters):
        values |= {"function": scheme.code.reference, "source_digest": scheme.code.version}

    def storable(value: Any) -> Any:
        if value is None or isinstance(value, bool):
            return "on" if value else "off"
        return np.int32(value) if isinstance(value, int) and abs(value) < 2**31 else value

    return {
        "ionofilter_version": __version__,
        "ionofilter_format_version": np.int32(FORMAT_VERSION),
        **{f"filter_{name}": storable(value) for name, value in values.items()},
    }


def add_variable(group: Any, name: str, values: Any, dimensions: tuple[str, ...]) -> Any:
    """Write a variable, creating it if needed. It is not packed, so no value can overflow."""
    if name not in group.variables:
        kind = "i4" if name.endswith("_number") else values.dtype.str[1:]
        # With a fill value, xarray would open integers as floats.
        fill = False if kind[0] == "i" and np.isfinite(values).all() else FILLS[kind]
        group.createVariable(name, kind, dimensions, fill_value=fill, zlib=True)
    variable = group[name]
    variable.setncatts(ATTRIBUTES[name])
    variable[:] = np.where(np.isnan(values), getattr(variable, "_FillValue", 0), values)
    return variable


def write_series(
    path: Path, series: Arrays, parameters: FilterParameters, track: str, about: dict[str, Any]
) -> None:
    """Write a CF trajectory. Times may be missing or out of order, so they are not its axis."""
    track = printable(track)
    with new_netcdf(path) as file:
        file.setncatts(
            {
                "Conventions": "CF-1.8",
                "featureType": "trajectory",
                "title": f"Filtered ionospheric correction: {track}",
                "history": f"Written by ionofilter {__version__}",
                "references": "Nencioli (2021), CLS note SALP-NT-P-EA-23887-CLS",
                **{k: np.int32(v) if isinstance(v, int) else v for k, v in about.items()},
                **parameter_attributes(parameters),
            }
        )
        file.createDimension("record", None)  # unlimited, so that NCO can join the files
        name = np.frombuffer(track.encode(), "S1")
        file.createDimension("name_length", len(name))
        label = file.createVariable("trajectory", "S1", ("name_length",))
        label.setncatts({"cf_role": "trajectory_id", "long_name": "name of the track"})
        label[:] = name
        for key in (key for key in ATTRIBUTES if key in series):
            variable = add_variable(file, key, series[key], ("record",))
            if key not in _COORDINATES:
                variable.coordinates = " ".join(_COORDINATES)
        file["time"].setncatts({"units": TIME_UNITS, "calendar": "standard"})
