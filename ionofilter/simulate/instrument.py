"""What the altimeter measures: two noisy ranges, and from them the raw correction."""

import numpy as np

from ionofilter.products.missions import Mission
from ionofilter.simulate.echo import roughness
from ionofilter.simulate.fields import bell, red_noise
from ionofilter.simulate.ocean import Surface
from ionofilter.simulate.orbit import GroundTrack
from ionofilter.simulate.satellites import Satellite
from ionofilter.support.arrays import Floats

_DECIMALS = 4  # decimals of a stored height


def geophysics(track: GroundTrack, surface: Surface, rng: np.random.Generator) -> dict[str, Floats]:
    """Plausible values for the other terms of the sea level, in metres, by role. The simulated
    ranges hold them exactly, so they cancel."""
    sizes = {"dac": 0.1, "barometer": 0.09, "high_frequency": 0.03, "solid_tide": 0.1}
    sizes |= {"ocean_tide": 0.3, "got_tide": 0.3, "non_eq_tide": 0.003, "pole_tide": 0.005}
    sizes |= {"internal_tide": 0.005, "mss": 25.0, "dry": 0.02}
    terms = {role: size * red_noise(track, rng, 8000, 6) for role, size in sizes.items()}
    terms["dry"] -= 2.3
    terms["wet"] = -0.05 - 0.25 * bell(track.latitude, 0, 25)
    terms["ssb_ku"], terms["ssb_c"] = -0.035 * surface.swh, -0.03 * surface.swh
    return {role: np.round(values, _DECIMALS) for role, values in terms.items()}


def measure(
    mission: Mission,
    satellite: Satellite,
    ku_noise: float,
    surface: Surface,
    delay: Floats,
    c_error: Floats,
    rng: np.random.Generator,
) -> dict[str, Floats]:
    """Simulate one mode's two ranges, raw correction, range rms and range count along a pass.

    `ku` and `c` are each band's range less that of a vacuum, sea state bias removed: the
    ionospheric delay, which goes with the inverse square of the frequency, and the band's error.
    """
    n, full = len(delay), satellite.ranges_per_record
    sigma = ku_noise * roughness(surface)
    ku = np.round(delay + sigma * rng.normal(size=n), _DECIMALS)
    c = np.round(
        delay * (mission.frequency_ku_ghz / mission.frequency_c_ghz) ** 2 + c_error, _DECIMALS
    )

    # The scatter within a record understates the 1-Hz error by a quarter, as on Sentinel-6.
    rms = 0.75 * sigma * np.sqrt(full * rng.chisquare(full - 2, n) / (full - 2))
    spoilt = rng.random(n) < (
        0.002
        + 0.6 * surface.rain
        + np.minimum(1, 1.3 * np.exp(-surface.coast_km / 7))
        + 12 * surface.ice**2
        + surface.land
    )
    how = rng.integers(3, size=n)
    count = np.where(spoilt & (how == 0), rng.integers(0, 11, n), full - rng.binomial(3, 0.2, n))
    rms = np.where(spoilt & (how == 1), rng.uniform(0.2, 0.8, n), rms)
    c[spoilt & (how == 2) | surface.land] = np.nan
    return {
        "ku": ku,
        "c": c,
        "raw": np.round(mission.frequency_factor * (ku - c), _DECIMALS),
        "range_rms": np.round(rms, _DECIMALS),
        "range_count": count.astype(float),
    }
