"""Writing a filtered series into a copy of its product: beside its variables, or into them."""

import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from ionofilter.errors import InputError
from ionofilter.filter.parameters import FilterParameters, effective
from ionofilter.filter.result import Flag
from ionofilter.products.editing import meets
from ionofilter.products.missions import Anomaly, Limits, Replacing
from ionofilter.products.product import Product
from ionofilter.products.reading.decode import decode, decode_time
from ionofilter.products.reading.header import spellings
from ionofilter.products.reading.reader import REPLACED
from ionofilter.products.writing.output import add_variable, parameter_attributes
from ionofilter.support.arrays import Arrays, Bools, Floats
from ionofilter.support.storage.netcdf import FILLS, new_netcdf
from ionofilter.version import __version__

_ROUNDING_M = 0.0012  # of an anomaly and of its terms together
_PROPORTIONAL_M = 0.0003  # the rounding of the electron content and of the correction together


def _refusal(product: Product, cause: str) -> InputError:
    return InputError(
        f"{product.source}: --replace cannot be used, since {cause}. Leave --replace out: "
        "the copy then gains iono_filtered and sla_corrected."
    )


def _replacing(product: Product) -> Replacing:
    """Raise unless the product has a filtered correction, and we know all that is made with it."""
    names = product.names
    if "agency" not in names:
        raise _refusal(product, "it has no filtered correction of its own")
    if "ssha" not in names:
        raise _refusal(product, "it has no ssha")
    if names.get("ssha_correction") != names["agency"]:
        raise _refusal(product, f"its {names['ssha']} is not made with {names['agency']}")
    if product.mission.replacing is None:
        raise _refusal(product, "no `replacing` tells what holds the correction in this layout")
    return product.mission.replacing


def _variables(group: Any) -> Iterator[tuple[str, Any]]:
    yield from ((f"{group.path}/{name}".lstrip("/"), v) for name, v in group.variables.items())
    for inner in group.groups.values():
        yield from _variables(inner)


class _Copy:
    """A product's open copy. Lengths are in metres, and missing values NaN."""

    def __init__(self, file: Any, product: Product) -> None:
        file.set_auto_maskandscale(False)
        self.product, self.variables = product, dict(_variables(file))
        self.replaced: list[str] = []

    def find(self, name: str | None) -> str | None:
        """A variable's name in this file, whose groups may have been flattened, if it has it."""
        names = (name, *spellings(name)) if name else ()
        return next((name for name in names if name in self.variables), None)

    def read(self, name: str) -> Floats:
        return decode((self.variables[name][:], self.variables[name].__dict__), name)

    def write(self, name: str, values: Floats) -> Floats:
        """Store values in the variable's own type, packing and unit. Returns what a reader will
        find there, which is NaN where a value does not fit."""
        variable = self.variables[name]
        attributes, kind = variable.__dict__, np.dtype(variable.dtype)
        unit = decode((np.ones(1), {"units": attributes.get("units", "m")}), name)
        offset, step = attributes.get("add_offset", 0), attributes.get("scale_factor", 1)
        stored = (values / unit - offset) / step
        fits = np.isfinite(stored)
        if kind.kind != "f":
            stored = np.rint(stored)
            fits &= (stored >= np.iinfo(kind).min) & (stored <= np.iinfo(kind).max)
        fill = attributes.get("_FillValue", attributes.get("missing_value", FILLS[kind.str[1:]]))
        variable[:] = np.where(fits, stored, np.ravel(fill)[0]).astype(kind)
        variable.setncattr(REPLACED, f"ionofilter {__version__}: see the global attribute history")
        self.replaced.append(name)
        written = self.read(name)
        if beyond := int((np.isfinite(values) & np.isnan(written)).sum()):
            self.product.notes.append(
                f"{name} cannot hold {beyond:,} of the values, and lacks them"
            )
        return written

    def times(self, name: str) -> Floats | None:
        """Those of a variable at a higher rate; None for one at 1 Hz."""
        variable = self.variables[name]
        if variable.dimensions == self.variables[self.product.names["agency"]].dimensions:
            return None
        if not (axis := self.find(variable.dimensions[0])):
            raise _refusal(self.product, f"nothing gives the times of its {name}")
        return decode_time((self.variables[axis][:], self.variables[axis].__dict__), axis)

    def held(self, values: Floats, times: Floats | None) -> Floats:
        """The value of the 1-Hz record that each of these times lies in."""
        if times is None:
            return values
        kept = self.product.distinct()
        record_times = self.product.get("time")[kept]
        nearest = np.searchsorted((record_times[1:] + record_times[:-1]) / 2, times)
        inside = np.abs(times - record_times[nearest]) < 0.6 * self.product.mission.spacing_s
        return np.where(inside, values[kept][nearest], np.nan)


def _updated(
    stored: Floats, old: Floats, new: Floats, rests: Iterable[Floats], allowed: Bools | bool
) -> Floats:
    """A variable that is some rest plus the `old` values, with the `new` ones in their place.

    The rest is the one of the `rests` that fits the most records, and the variable's own where it
    does not fit. A missing value stays so, unless only the correction was lacking, the record is
    `allowed` one, and that rest fits nearly everywhere.
    """

    def fitting(rest: Floats) -> Bools:
        return np.asarray(np.abs(rest + old - stored) <= _ROUNDING_M)

    rest = max(rests, key=lambda candidate: fitting(candidate).sum(), default=stored * np.nan)
    trusted = fitting(rest).sum() >= 0.99 * np.isfinite(rest + old + stored).sum()
    recovered = np.isnan(old) & allowed & trusted
    rest = np.where(fitting(rest) | recovered, rest, stored - old)
    return np.where(new == old, stored, rest + new)


def _allows_ssha(copy: _Copy, replacing: Replacing) -> Bools:
    """The records that pass the agency's tests; or, if the file cannot tell, the open ocean."""
    tests = {copy.find(name): limits for name, limits in replacing.ssha_tests.items() if limits}
    known = {name: limits for name, limits in tests.items() if name}
    fields = {"time": copy.product.get("time"), **{name: copy.read(name) for name in known}}
    return meets(fields, {**known}) & (copy.product.ocean if None in tests else True)


def _follow_with_electron_content(copy: _Copy, name: str, old: Floats, new: Floats) -> None:
    """Each baseline has its own factor for the electrons above the orbit, so the file must tell."""
    stored = copy.read(name)

    def factor(correction: Floats) -> float | None:
        both = np.isfinite(stored + correction) & (correction < 0)
        if not both.any():
            return None
        ratio = float(stored[both].sum() / correction[both].sum())
        misfit = np.median(np.abs(stored - ratio * correction)[both])
        return ratio if misfit <= _PROPORTIONAL_M * abs(ratio) else None

    if ratio := factor(old):
        copy.write(name, np.where(new == old, stored, ratio * new))
    elif np.isfinite(stored).any() and not factor(copy.product.get("raw")):
        raise _refusal(copy.product, f"its {name} follows neither of its corrections")


def _follow_with_anomaly(
    copy: _Copy,
    name: str,
    anomaly: Anomaly,
    terms: Arrays,
    corrections: tuple[Floats, Floats, Floats],
    allowed: Bools,
) -> None:
    """`terms` are the 1-Hz ones, and `corrections` the old one, the new, and the new over all
    surfaces, between which a higher rate's is interpolated."""
    times, (old, new, everywhere) = copy.times(name), corrections
    old, new = copy.held(old, times), copy.held(new, times)
    if times is not None and (correction_name := copy.find(anomaly.correction)):
        kept = copy.product.distinct()
        between = np.interp(times, copy.product.get("time")[kept], everywhere[kept])
        old = copy.read(correction_name)
        new = copy.write(correction_name, np.where(np.isnan(between) | np.isnan(new), new, between))

    def term(word: str) -> Floats:
        if word in terms:
            return copy.held(terms[word], times)
        return copy.read(found) if (found := copy.find(word)) else old * np.nan

    rests = (term(altitude) - sum(map(term, others)) for altitude, *others in anomaly.recipes)
    allowed = copy.held(allowed * 1.0, times) == 1
    copy.write(name, _updated(copy.read(name), -old, -new, rests, allowed))


def _refuse_others(copy: _Copy) -> None:
    """Raise if a further variable with values has a replaced one's name, or its comment names a
    replaced correction. Terms' comments may speak of `ssha`, so that word tells nothing."""
    names = {name.rpartition("/")[2] for name in copy.replaced}
    corrections = {name for name in names if "ssha" not in name}
    for name, variable in copy.variables.items():
        words = re.findall(r"\w+", str(getattr(variable, "comment", "")))
        holds = variable.name in names or corrections.intersection(words)
        if holds and name not in copy.replaced and np.isfinite(copy.read(name)).any():
            raise _refusal(copy.product, f"its {name} holds the correction in an unknown way")


def _replace(copy: _Copy, replacing: Replacing, filtered: Floats) -> None:
    product, sea_level = copy.product, copy.product.sea_level
    valid = meets(product.fields, {"surface": Limits(one_of=replacing.surfaces or None)})
    old = copy.read(product.names["agency"])
    new = copy.write(product.names["agency"], np.where(valid, filtered, np.nan))

    roles = [role for role in sea_level.terms if role != "range_ku" and not role.endswith("mss")]
    corrections = sum(map(product.get, roles), np.zeros(len(old))) if roles else old * np.nan
    allowed, ssha = _allows_ssha(copy, replacing), product.names["ssha"]
    rests = [] if sea_level.values is None else [sea_level.values]
    copy.write(ssha, _updated(copy.read(ssha), -old, -new, rests, allowed))

    if name := copy.find(replacing.corrections_sum):
        copy.write(name, _updated(copy.read(name), old, new, [corrections], True))
    if name := copy.find(replacing.electron_content):
        _follow_with_electron_content(copy, name, old, new)
    terms = product.fields | {"corrections": corrections}
    for listed, anomaly in replacing.anomalies.items():
        if anomaly and (name := copy.find(listed)):
            _follow_with_anomaly(copy, name, anomaly, terms, (old, new, filtered), allowed)
    _refuse_others(copy)


def replace_correction(
    file: Any, product: Product, series: Arrays, parameters: FilterParameters
) -> None:
    copy = _Copy(file, product)
    _replace(copy, _replacing(product), series["iono_filtered"])
    values = " ".join(f"{name}={value}" for name, value in effective(parameters).items())
    if (series["iono_flag"] == Flag.GIM).any():
        values += ", and GIM where that gave no value"
    line = f"ionofilter {__version__} replaced {', '.join(copy.replaced)}, using {values}."
    file.history = f"{getattr(file, 'history', '')}\n{line}".lstrip()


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
