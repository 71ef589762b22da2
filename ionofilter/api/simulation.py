"""Simulated products, to try ionofilter without a download."""

from os import PathLike
from pathlib import Path

from ionofilter.errors import InputError, as_path, suggest, wrong_type
from ionofilter.products.builtin import builtin_name
from ionofilter.simulate.products import simulate_pass, thinned_passes
from ionofilter.simulate.satellites import SATELLITES


def simulate_products(
    folder: str | PathLike[str],
    mission: str = "jason3",
    *,
    cycle: int = 20,
    passes: int = 2,
    seed: int = 1,
) -> list[Path]:
    """Write simulated products in a mission's own layout, and return their paths.

    `folder` must be new or empty, because the files get the names that real products have. `passes`
    is their number, spread evenly over the globe, and `cycle` sets the date and so the solar
    activity. The same `seed` gives the same products. Opened, they also hold the true correction,
    `iono_truth`, in metres.

    >>> paths = ionofilter.simulate_products("products", "jason3", passes=2)
    >>> ionofilter.open_product(paths[0]).mission_name
    'Jason-3 (simulated)'
    """
    home, name = Path(as_path(folder, "folder")), builtin_name(mission)
    if name not in SATELLITES:
        raise InputError(
            f"mission: '{mission}' cannot be simulated. {suggest(mission, SATELLITES)}"
        )
    for key, number, least in (("cycle", cycle, 0), ("passes", passes, 1), ("seed", seed, 0)):
        if not isinstance(number, int):
            raise wrong_type(key, number, "a whole number")
        if number < least:
            raise InputError(f"{key}: it is {number}. Give at least {least}.")
    if home.exists() and (not home.is_dir() or any(home.iterdir())):
        raise InputError(
            f"{home}: it is not an empty folder, and is left as it is. Choose another."
        )
    return [simulate_pass(home, name, cycle, k, seed) for k in thinned_passes(name, passes)]
