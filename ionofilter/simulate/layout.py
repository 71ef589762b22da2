"""Writing simulated records with the names, groups and packing of the real products."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ionofilter.products.reading.decode import TIME_UNITS
from ionofilter.simulate.satellites import Satellite
from ionofilter.support.arrays import Floats
from ionofilter.support.storage.netcdf import new_netcdf


class _Packing(NamedTuple):
    kind: str = "i2"
    scale: float | None = 1e-4
    units: str | None = "m"


_FLAG = _Packing("i1", None, None)
_HEIGHTS = ("altitude", "range_ku", "range_c")
_PACKING = {
    "latitude": _Packing("i4", 1e-6, "degrees_north"),
    "longitude": _Packing("i4", 1e-6, "degrees_east"),
    "surface": _FLAG,
    "ice": _FLAG,
    "range_count": _Packing("i1", None, "count"),
    **dict.fromkeys(("swh", "swh_c"), _Packing(scale=1e-3)),
    **dict.fromkeys(("sig0", "sig0_rms"), _Packing(scale=1e-2, units="dB")),
    "off_nadir": _Packing(units="degrees^2"),
    "coast": _Packing("i4", None),
    "ssha": _Packing(scale=1e-3),
    "truth": _Packing("i4", 1e-6),
    **dict.fromkeys((*_HEIGHTS, "mss", "ocean_tide", "got_tide"), _Packing("i4")),
}


def _define(
    file: Any, name: str, role: str, values: Floats, axis: str, satellite: Satellite
) -> tuple[Any, Any]:
    """Create a variable in the file, and return it with its packed values, not yet written."""
    packing = _PACKING.get(role, _Packing())
    if role == "ssha" and satellite.fine_ssha:
        packing = _Packing("i4")
    offset = satellite.altitude if role in _HEIGHTS else 0.0
    fill = np.iinfo(packing.kind).max
    variable = file.createVariable(name, packing.kind, (axis,), fill_value=fill)
    attributes = {"units": packing.units, "scale_factor": packing.scale, "add_offset": offset}
    variable.setncatts({key: value for key, value in attributes.items() if value})
    variable.set_auto_maskandscale(False)
    packed = np.rint((values - offset) / (packing.scale or 1))
    return variable, np.where(np.abs(packed) < fill, packed, fill).astype(packing.kind)


def write_product(
    path: Path,
    satellite: Satellite,
    variables: dict[str, tuple[str, Floats]],
    attributes: dict[str, Any],
) -> None:
    """Write one product. `variables` maps each name to its role and values, with the time first."""
    (time_name, (_, time)), *others = variables.items()
    group, _, axis = time_name.rpartition("/")
    with new_netcdf(path, kind=satellite.file_format) as file:
        file.setncatts(attributes)
        home = file.createGroup(group) if group else file
        home.createDimension(axis, len(time))
        clock = home.createVariable(axis, "f8", (axis,))
        clock.setncatts({"units": TIME_UNITS + ".0", "calendar": "gregorian"})
        # Define all variables before writing any: netCDF rewrites the header at each such switch.
        defined = [_define(file, name, *content, axis, satellite) for name, content in others]
        for variable, values in [(clock, time), *defined]:
            variable[:] = values
