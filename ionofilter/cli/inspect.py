"""`ionofilter inspect`: what files are, and whether they can be used."""

from argparse import Namespace

import numpy as np

from ionofilter.cli.options import gather_products, named_mission
from ionofilter.errors import InputError
from ionofilter.products.editing import meets
from ionofilter.products.files.sources import keeping_containers_open
from ionofilter.products.product import Product
from ionofilter.products.reading.decode import to_datetime
from ionofilter.products.reading.reader import read_product
from ionofilter.products.series import against_agency

_OPTIONAL = {"raw": "raw", "agency": "agency-filtered", "gim": "GIM"}


def _ocean(product: Product) -> str:
    tests = [role for role, limits in product.mission.ocean.items() if limits]
    lacking = " or ".join(role for role in tests if role not in product.fields)
    if "surface" in tests and "surface" not in product.fields:
        return f"; it has no {lacking} flag, so which are ocean is unknown"
    if lacking:
        return f", of which {product.ocean.sum()} are ocean, but it has no {lacking} flag"
    return f", of which {product.ocean.sum()} are open, ice-free ocean"


def _facts(product: Product) -> dict[str, str]:
    about, time = product.about, product.get("time")
    place = {"cycle": product.cycle, "pass": product.pass_number}
    told = ", ".join(f"{key} {value}" for key, value in place.items() if value is not None)
    baseline = product.baseline and f", baseline {product.baseline}"
    facts = {
        "mission": about["mission_name"],
        "pass": (told or "neither its name nor its header tells") + baseline,
        "records": f"{len(time)}{_ocean(product)}",
        "corrections": ", ".join(v for k, v in _OPTIONAL.items() if k in product.fields) or "none",
    }
    if np.isfinite(time).any():
        span = to_datetime(np.array([np.nanmin(time), np.nanmax(time)])).astype("datetime64[s]")
        facts["time"] = f"{span[0]} to {span[1]} UTC"
    failing = {"no raw value": np.isnan(product.get("raw")).sum()}
    for role, limits in product.mission.editing.items():
        failing[role] = (~meets(product.fields, {role: limits})).sum()
    failing["damaged"] = product.damage.raw.sum() if product.damage else 0
    reasons = ", ".join(f"{reason} {count}" for reason, count in failing.items() if count)
    facts["editing"] = f"{product.usable.sum()} pass" + (f"; failing: {reasons}" if reasons else "")

    sea_level = product.sea_level
    checked = f", within {sea_level.misfit * 1e3:.1f} mm of ssha" if sea_level.misfit >= 0 else ""
    facts["sea level"] = sea_level.note or f"rebuilt from its terms{checked}"
    notes = "; ".join(filter(None, [*product.notes, against_agency(product)]))
    return facts | ({"notes": notes} if notes else {})


@keeping_containers_open()
def run(arguments: Namespace) -> int:
    """Print what each file is and holds. Return 1 if any cannot be filtered as it is."""
    mission = named_mission(arguments)
    sources, errors = gather_products(arguments.files)
    for error in errors:
        print(f"Error: {error}\n")
    for source in sources:
        facts: dict[str, str] = {}
        try:
            product = read_product(source, mission)
            facts = _facts(product)
            product.require_filterable()
            facts["usable"] = (
                "yes" if product.usable.any() else "yes, but no record passes the editing"
            )
        except InputError as error:
            errors.append(str(error))
            facts["usable"] = "no: " + str(error).removeprefix(f"{source}: ")
        print(source, *(f"  {key + ':':13}{value}" for key, value in facts.items()), "", sep="\n")
    return 1 if errors else 0
