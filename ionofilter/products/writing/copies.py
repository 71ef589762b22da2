"""Writing a filtered series into a copy of its product: beside its variables, or into them."""

from pathlib import Path

import numpy as np

from ionofilter.filter.parameters import FilterParameters
from ionofilter.products.product import Product
from ionofilter.products.writing.output import add_variable, parameter_attributes
from ionofilter.products.writing.replacing import replace_correction
from ionofilter.support.arrays import Arrays
from ionofilter.support.storage.netcdf import new_netcdf


def write_copy(
    path: Path, product: Product, series: Arrays, parameters: FilterParameters, replace: bool
) -> None:
    """Copy a product, adding the series beside its raw correction. With `replace`, the result also
    goes into its own filtered correction and `ssha`."""
    with new_netcdf(path, copy_of=product.source.read()) as file:
        raw = file[product.names["raw"]]
        group = raw.group()
        if "iono_uncertainty" in group.variables:  # left by an earlier run on this copy
            group["iono_uncertainty"][:] = np.ma.masked
        for name, values in series.items():
            add_variable(group, name, values, raw.dimensions)
        filtered = group["iono_filtered"]
        for stale in [name for name in filtered.ncattrs() if name.startswith("filter_")]:
            filtered.delncattr(stale)
        filtered.setncatts(parameter_attributes(parameters))
        if replace:
            replace_correction(file, product, series, parameters)
