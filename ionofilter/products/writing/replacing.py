"""Putting a correction into a copy's own variables: the filtered one, and all that hold it."""

from typing import Any

import numpy as np

from ionofilter.errors import InputError
from ionofilter.filter.parameters import FilterParameters, effective
from ionofilter.filter.result import Flag
from ionofilter.products.product import Product
from ionofilter.products.reading.decode import decode
from ionofilter.support.arrays import Arrays, Floats
from ionofilter.support.storage.netcdf import FILLS
from ionofilter.version import __version__


def require_replaceable(product: Product) -> None:
    """Raise unless the product has a filtered correction, and an `ssha` that is made with it."""
    names = product.names
    if "agency" not in names:
        cause = "it has no filtered correction of its own"
    elif "ssha" not in names:
        cause = "it has no ssha"
    elif names.get("ssha_correction") != names["agency"]:
        cause = f"its {names['ssha']} is not made with {names['agency']}"
    else:
        return
    raise InputError(
        f"{product.source}: --replace cannot be used, since {cause}. Leave --replace out: "
        "the copy then gains iono_filtered and sla_corrected."
    )


def _store(variable: Any, metres: Floats) -> Floats:
    """Write lengths in the variable's own type, packing and unit. Returns what a reader will find
    there, which is NaN where a value does not fit."""
    variable.set_auto_maskandscale(False)
    attributes, kind = variable.__dict__, np.dtype(variable.dtype)
    unit = decode((np.ones(1), {"units": attributes.get("units", "m")}), variable.name)
    step = attributes.get("scale_factor", 1)
    stored = (metres / unit - attributes.get("add_offset", 0)) / step
    fits = np.isfinite(stored)
    if kind.kind != "f":
        stored = np.rint(stored)
        fits &= (stored >= np.iinfo(kind).min) & (stored <= np.iinfo(kind).max)
    fill = attributes.get("missing_value", FILLS[kind.str[1:]])
    fill = np.ravel(attributes.get("_FillValue", fill))[0]
    variable[:] = stored = np.where(fits, stored, fill).astype(kind)
    return decode((stored, attributes), variable.name)


def _uncorrected(product: Product) -> Floats:
    """Sea level without a correction, where `ssha` should have a value once there is one: where it
    has one now, and on the open ocean where it lacks only the agency's correction."""
    own = product.get("ssha") + product.get("agency")
    sea_level = product.sea_level
    if (
        sea_level.values is None or sea_level.note or product.damage
    ):  # the terms do not give the product's ssha
        return own
    recovered = product.ocean & np.isnan(product.get("agency"))
    return np.where(np.isfinite(own) | recovered, sea_level.values, np.nan)


def replace_correction(
    file: Any, product: Product, series: Arrays, parameters: FilterParameters
) -> None:
    filtered, ssha = product.names["agency"], product.names["ssha"]
    correction = _store(file[filtered], series["iono_filtered"])
    sea_level = _uncorrected(product) - correction
    for name, wanted, written in (
        (filtered, series["iono_filtered"], correction),
        (ssha, sea_level, _store(file[ssha], sea_level)),
    ):
        if beyond := int((np.isfinite(wanted) & np.isnan(written)).sum()):
            product.notes.append(f"{name} cannot hold {beyond:,} of the values, and lacks them")

    values = " ".join(f"{name}={value}" for name, value in effective(parameters).items())
    if (series["iono_flag"] == Flag.GIM).any():
        values += ", and GIM where that gave no value"
    line = f"ionofilter {__version__} replaced {filtered} and {ssha}, using {values}."
    file.history = f"{getattr(file, 'history', '')}\n{line}".lstrip()
    for name in (filtered, ssha):
        file[name].replaced_by = f"ionofilter {__version__}: see the global attribute history"
