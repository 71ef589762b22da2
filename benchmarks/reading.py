"""Reading real products, against the netCDF4 library on the same variables."""

import subprocess
import sys
from pathlib import Path

import netCDF4
import numpy as np

from benchmarks.harness import ROOT, Targets, best_times, release_code
from ionofilter.products.files.finding import find_products
from ionofilter.products.product import Product
from ionofilter.products.reading.reader import read_product
from ionofilter.support.arrays import Floats

_TIMED = """
import sys, time, timeit
from ionofilter.api.comparison import find_products, read_product  # there in both
sources = find_products(sys.argv[1])[:4]
timer = timeit.Timer(lambda: list(map(read_product, sources)), timer=time.process_time)
print(min(timer.repeat(15, 1)))
"""


def _with_netcdf4(product: Product) -> dict[str, Floats]:
    with netCDF4.Dataset(product.source.path) as file:
        read = {
            name: np.ma.filled(file[name][:].astype(float), np.nan)
            for name in set(product.names.values())
        }
    return {role: read[name] for role, name in product.names.items()}


def _compare(folder: Path, targets: Targets) -> None:
    products = [read_product(source) for source in find_products(str(folder))]
    for product in products:
        for role, values in _with_netcdf4(product).items():
            switched = role == "wet" and "wet_flag" in product.fields
            if not switched and not np.allclose(
                values, product.fields[role], 0, 1e-7, equal_nan=True
            ):
                sys.exit(f"{product.source}: the two readers differ on {role}.")
    t = best_times(
        9,
        ours=lambda: [read_product(product.source) for product in products],
        peer=lambda: [_with_netcdf4(product) for product in products],
    )
    what = f"Reading {folder.name} ({t['ours'] / len(products) * 1e3:.0f} ms a file)"
    targets.check(f"{what}, times as fast as netCDF4", t["peer"] / t["ours"], least=2.4)


def against_the_release(folder: Path, data: Path, targets: Targets) -> None:
    """Each one's best time in a process of its own, taking turns with the last release that had no
    test for damaged values."""
    codes = {"then": release_code(folder / "code", "2c67d59"), "now": ROOT}
    for name in ("sentinel6a", "sentinel3a", "hy2b", "jason1"):
        times: dict[str, float] = {}
        for key, code in 3 * list(codes.items()):
            command = [sys.executable, "-c", _TIMED, str(data / name)]
            seconds = float(subprocess.check_output(command, cwd=code))
            times[key] = min(times.get(key, seconds), seconds)
        what = f"Reading real {name} products, over the release's time"
        targets.check(what, times["now"] / times["then"], most=1.2)


def run(data: Path, targets: Targets) -> None:
    if not data.is_dir():
        print(f"Reading is not measured: there are no real products in {data}.")
        return
    for folder in ("sentinel6a", "sentinel3a"):
        _compare(data / folder, targets)
