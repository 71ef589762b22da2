"""Simulated Sentinel-6 beside real passes: `python -m benchmarks.accuracy.realism FOLDER`."""

import sys
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ionofilter.errors import InputError
from ionofilter.filter.result import Flag
from ionofilter.filter.run import run_filter
from ionofilter.filter.sea_state import without_sea_state_noise
from ionofilter.products.builtin import builtin_missions
from ionofilter.products.files.finding import find_products
from ionofilter.products.files.sources import Source
from ionofilter.products.product import Product
from ionofilter.products.reading.reader import read_product
from ionofilter.products.series import Series
from ionofilter.scores.description import stretches, summed_power, wavelengths_km
from ionofilter.simulate.products import simulate_pass

MISSION = "sentinel6a"
_SEEDS = (1, 2, 3)
_BANDS_KM = (3100, 1400, 700, 350, 175, 90, 45, 25, 14)
_SHARE, _FACTOR = (0.7, 1.3), (0.5, 2.0)
_POLAR, _BRIGHT_DB, _GIM_SCALE = 55, 18, 0.85


class Line(NamedTuple):
    quantity: str
    real: float
    simulated: float
    limits: tuple[float, float] | None  # on simulated / real

    @property
    def within(self) -> bool:
        return not self.limits or self.limits[0] <= self.simulated / self.real <= self.limits[1]


def _measure(products: list[Product]) -> dict[str, tuple[float, tuple[float, float] | None]]:
    """Each quantity of the comparison, with the limits on its ratio of simulated to real. Outliers
    and residuals are those of the mission's preset, for both kinds of data."""
    mission = builtin_missions()[MISSION]
    step_km = mission.step_km
    parts, powers, count = [], [], 0
    for product in products:
        product.require_filterable()
        series = Series.of(product)
        tracks, result = series.tracks, run_filter(series.tracks, mission.parameters)
        kept = np.where(result.flag == Flag.FILTERED, tracks.raw, np.nan)
        ranges = stretches(tracks, np.isfinite(kept))
        powers.append(summed_power(tracks, kept, ranges))
        count += len(ranges)
        outlier = np.isin(result.flag, [Flag.FILLED_OUTLIER, Flag.NONE_OUTLIER])
        columns: tuple[Any, ...] = (
            tracks.raw,
            result.filtered,
            tracks.gim,
            outlier,
            tracks.sig0,
            tracks.latitude,
        )
        columns += (without_sea_state_noise(tracks).raw,)
        parts.append(np.stack(columns)[:, product.ocean[series.kept]])
    raw, filtered, gim, outlier, sig0, latitude, denoised = np.hstack(parts)
    usable, polar = np.isfinite(raw), np.abs(latitude) > _POLAR
    bright = usable & (sig0 > _BRIGHT_DB)
    with_noise, without = (np.nanmedian(np.abs(values - filtered)) for values in (raw, denoised))
    bias = [np.nanmedian((raw - _GIM_SCALE * gim)[usable & polar & (bright == b)]) for b in (1, 0)]
    figures: dict[str, tuple[float, tuple[float, float] | None]] = {
        "Noise: robust deviation about the filtered value (mm)": (
            1482.6 * with_noise,
            _SHARE,
        ),
        "Outliers (% of usable records)": (100 * outlier.sum() / np.isfinite(raw).sum(), _SHARE),
        "Edited raw values (% of ocean records)": (100 * np.isnan(raw).mean(), _SHARE),
        "Without a filtered value (% of ocean records)": (100 * np.isnan(filtered).mean(), _SHARE),
        "Filtered values above +2 mm (% of ocean records)": (
            100 * (filtered > 0.002).mean(),
            _FACTOR,
        ),
        "Echoes over 18 dB, beyond 55° (% of usable records)": (
            100 * (bright & polar).sum() / usable.sum(),
            _FACTOR,
        ),
        "Their bias against GIM, over that of others there (mm)": (
            1e3 * (bias[0] - bias[1]),
            _FACTOR,
        ),
        "Echoes over 18 dB, within 55° (% of usable records)": (
            100 * (bright & ~polar).sum() / usable.sum(),
            _FACTOR,
        ),
        "Noise variance that follows the wave heights (%)": (
            100 - 100 * (without / with_noise) ** 2,
            _SHARE,
        ),
        "Mean correction (cm)": (100 * np.nanmean(filtered), None),
        "Deviation of filtered − GIM (mm)": (1e3 * np.nanstd(filtered - gim), None),
    }
    power, wavelength = np.sum(powers, axis=0) / count * step_km * 1e4, wavelengths_km(step_km)
    for long, short in pairwise(_BANDS_KM):
        band = power[(wavelength <= long) & (wavelength > short)].mean()
        figures[f"Spectrum, {short:,} to {long:,} km (cm² per cycle/km)"] = band, _FACTOR
    return figures


def compare(folder: str) -> list[Line]:
    """Compare the real products in `folder` with the same passes simulated under three seeds."""
    mission = builtin_missions()[MISSION]
    real = [read_product(source, mission) for source in find_products(folder)]
    with tempfile.TemporaryDirectory() as scratch:
        paths = (
            simulate_pass(
                Path(scratch), MISSION, product.cycle or 0, product.pass_number or 1, seed
            )
            for seed in _SEEDS
            for product in real
        )
        simulated = _measure([read_product(Source(str(path))) for path in paths])
    return [
        Line(name, value, simulated[name][0], limits)
        for name, (value, limits) in _measure(real).items()
    ]


def markdown(lines: list[Line]) -> str:
    rows = ["| quantity | real | simulated | ratio | allowed |", "|---|--:|--:|--:|---|"]
    for line in lines:
        allowed = "{:g} to {:g}".format(*line.limits) if line.limits else "not bounded"
        figures = f"{line.real:,.2f} | {line.simulated:,.2f} | {line.simulated / line.real:.2f}"
        rows.append(
            f"| {line.quantity} | {figures} | {allowed}{'' if line.within else ': MISSED'} |"
        )
    return "\n".join(rows)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    try:
        table = compare(sys.argv[1])
    except InputError as error:
        sys.exit(f"Error: {error}")
    print(markdown(table))
    sys.exit(not all(line.within for line in table))
