"""Two properties of the real products: no mix of copies counts twice, and no part is refused."""

import contextlib

import numpy as np
import pytest
import xarray as xr

from ionofilter import InputError
from ionofilter.products.files.finding import find_products
from ionofilter.products.files.netcdf_file import NetcdfFile
from ionofilter.products.files.sources import Source
from ionofilter.products.reading.reader import read_product
from ionofilter.products.series import Series
from ionofilter.runner.job import run_rule
from ionofilter.study.config.loading import load_config
from ionofilter.study.plan.making import make_plan
from ionofilter.study.plan.paths import cycle_file
from ionofilter.study.work.cycles import read_records
from ionofilter.study.work.manifests import Manifests
from tests.helpers import one

#: Four real passes, relabelled so that a cycle ends between them.
LABELS = {111: (113, 253), 112: (113, 254), 113: (114, 1), 114: (114, 2)}
ROLES = "time", "latitude", "longitude", "raw", "surface", "ice", "range_rms", "range_count"


@pytest.fixture(scope="module")
def records(data):
    """The passes end to end, under the names of a file without groups."""
    parts = []
    for place, number in enumerate(LABELS):
        product = read_product(Source(str(one(data, f"sentinel6a/*_114_{number}_*"))))
        names = {role: product.names[role].rpartition("/")[2] for role in ROLES}
        columns = {name: ("time", product.fields[role]) for role, name in names.items()}
        columns["place"] = "time", np.full(len(product.masked), place)
        columns["ocean"], columns["usable"] = ("time", product.ocean), ("time", product.usable)
        parts.append(xr.Dataset(columns))
    return xr.concat(parts, "time")


def save(part, latency, shift, folder, rng):
    """Write records as a product of some latency, under an agency's name or another."""
    cycle, number = list(LABELS.values())[int(part.place[0])]
    time = part.time.values + shift
    ends = (np.datetime64("2000") + np.array([time.min(), time.max()]).astype("m8[s]")).tolist()
    span = "_".join(f"{end:%Y%m%dT%H%M%S}" for end in ends)
    name = f"S6A_P4_2__LR_RED__{latency}_{cycle}_{number:03d}_{span}_F08"
    header = {"mission_name": "Sentinel-6A", "product_name": name}
    header |= {"cycle_number": cycle, "pass_number": number}
    part = part.assign_coords(time=("time", time, {"units": "seconds since 2000-01-01"}))
    (own := folder / str(rng.integers(1e9))).mkdir(parents=True)
    part.assign_attrs(header).to_netcdf(own / f"{name if rng.random() < 0.5 else 'renamed'}.nc")


def write_archive(records, folder, rng):
    """One latency holds every record, as granules, and the others some whole passes."""
    shifts = dict(zip(("NT", "ST", "NR"), rng.uniform(0, 0.3, 3) * rng.integers(2), strict=True))
    first = 0
    while first < records.time.size:
        end = first + rng.integers(300, 7000)
        part = records.isel(time=slice(max(0, first - rng.integers(2) * rng.integers(900)), end))
        save(part, "NR", shifts["NR"], folder, rng)
        first = end
    for _ in range(rng.integers(5)):
        latency, first = rng.choice(["NT", "ST"]), rng.integers(4)
        part = records.isel(time=records.place.isin(range(first, first + rng.integers(1, 4))))
        if rng.random() < 0.4:  # one of its passes again, on another grid
            again = part.isel(time=part.place == first)
            again = again.assign_coords(time=again.time + rng.uniform(0.06, 0.5))
            part = xr.concat([part, again], "time")
        if rng.random() < 0.2:
            part = part.assign(iono_cor_alt=part.iono_cor_alt * np.nan)
        save(part, latency, shifts[latency], folder, rng)


@pytest.mark.parametrize("seed", range(12))
def test_any_mix_of_copies_gives_the_counts_of_the_passes(records, tmp_path, seed):
    write_archive(records, tmp_path / "data", np.random.default_rng(seed))
    found = {}
    with contextlib.chdir(tmp_path):
        (
            plan := make_plan(load_config({"missions": {"sentinel6a": {"products": "data"}}}), 1)
        ).save()
        for cycle in plan.missions["sentinel6a"].cycles:
            run_rule(plan, "ingest", "sentinel6a", cycle)
            numbers, start, held = read_records(
                cycle_file(plan, "sentinel6a", cycle), ["ocean", "usable"]
            )
            for number, a, b in zip(numbers, start, start[1:], strict=False):
                later, number = divmod(number - 1, 254)
                key = cycle + later, number + 1
                assert key not in found
                assert not later or cycle + later not in plan.missions["sentinel6a"].cycles
                found[key] = b - a, held["ocean"][a:b].sum(), held["usable"][a:b].sum()
        Manifests(plan, "sentinel6a").require_each_time_once()
    alone = (part for _, part in records.groupby("place"))
    counts = [(part.time.size, part.ocean.sum().item(), part.usable.sum().item()) for part in alone]
    assert found == dict(zip(LABELS.values(), counts, strict=True))


def refusal(source, rows, monkeypatch, mission=None):
    """Why a product is refused once it is cut to some rows, or else no text."""
    whole = NetcdfFile.stored

    def stored(file, name):
        values, attributes = whole(file, name)
        return (values[rows] if values.ndim else values), attributes

    with monkeypatch.context() as patch:
        patch.setattr(NetcdfFile, "stored", stored)
        try:
            (product := read_product(source, mission)).require_filterable(True)
            series, preset = Series.of(product), product.mission.parameters
            series.check(series.filter(preset), preset, product.ocean)
        except InputError as error:
            return str(error)
    return ""


@pytest.fixture(scope="module")
def products(data):
    """Every real product that has a raw correction."""
    sources = find_products(str(data))
    if (excerpts := data.parent / "excerpts").exists():
        sources += find_products(str(excerpts))[::12]
    return [product for product in map(read_product, sources) if "raw" in product.fields]


def test_no_window_of_a_real_product_is_refused(products, monkeypatch):
    rng = np.random.default_rng(0)
    assert len(products) >= 30
    for product in products:
        size = len(product.masked)
        for length in np.geomspace(2, size, 20 if size > 100 else 3).astype(int):
            first = rng.integers(size - length + 1)
            assert refusal(product.source, slice(first, first + length), monkeypatch) == ""


@pytest.mark.parametrize("kept", [[1, 0], [1, 0, 0, 0, 0], [1, 1, 1, 0]])
def test_a_thinned_product_still_is(products, monkeypatch, kept):
    for product in (product for product in products if product.usable.sum() > 400):
        rows = np.resize(np.array(kept, bool), len(product.masked))
        assert "made for every 1-Hz record" in refusal(product.source, rows, monkeypatch)
