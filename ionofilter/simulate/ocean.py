"""The surface under a pass: land, ice, waves, rain and sea level."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import KDTree

from ionofilter.geography.land import CELLS_PER_DEGREE, is_land, land_mask
from ionofilter.geography.sphere import arc_km, unit_vectors
from ionofilter.simulate.fields import bell, red_noise, season, waves
from ionofilter.simulate.orbit import GroundTrack
from ionofilter.support.arrays import Bools, Floats

_MARGIN_DEGREES = 4.0  # of latitude, from open water to closed ice
_FAR_KM, _FAR_STRIDE = 320, 16


@cache
def _shore() -> Any:
    land = land_mask()
    edge = (land != np.roll(land, 1, 1))[1:] | (land[1:] != land[:-1])
    row, column = np.divmod(np.flatnonzero(edge), land.shape[1])
    return KDTree(
        unit_vectors(90 - (row + 1) / CELLS_PER_DEGREE, column / CELLS_PER_DEGREE - 180),
        balanced_tree=False,
    )


def coast_distance_km(latitude: Floats, longitude: Floats) -> Floats:
    """The distance to the nearest coast, good to a mask cell (5 km) or 5 %, whichever is more."""
    chord, _ = _shore().query(unit_vectors(latitude, longitude), eps=0.05)
    return arc_km(chord)


class Surface(NamedTuple):
    land: Bools
    coast_km: Floats
    ice: Floats  # concentration, 0 to 1
    calm: Floats  # slicks that shine like ice, 0 to 1
    swh: Floats
    rain: Floats  # intensity, 0 to about 1
    anomaly: Floats  # sea level, metres


def sea_ice(track: GroundTrack, seed: int) -> Floats:
    """The ice concentration, from 0 to 1, behind a ragged edge. The ice reaches furthest in March
    in the north and in September in the south."""
    north, south = 73 - 6 * season(track.time, 70), 62.5 - 4.5 * season(track.time, 262)
    edge = np.where(track.latitude > 0, north, south) + 2 * waves(track, [seed, 1], (200, 6000), 90)
    return np.asarray(np.clip((np.abs(track.latitude) - edge) / _MARGIN_DEGREES, 0, 1))


def _rain(track: GroundTrack, rng: np.random.Generator) -> Floats:
    """Rain intensity, in cells tens of kilometres wide, mostly in the tropics and storm tracks."""
    per_km = 2.4e-4 * (1 + 5 * bell(track.latitude, 4, 12) + bell(np.abs(track.latitude), 48, 10))
    km = np.arange(len(track.time)) * track.step_km
    rain = np.zeros(len(km))
    for centre in km[rng.random(len(km)) < per_km * track.step_km]:
        rain += rng.uniform(0.3, 1) * bell(km, centre, rng.lognormal(np.log(14), 0.6))
    return rain


def _coast_km(track: GroundTrack) -> Floats:
    """Each record's distance to the coast, interpolated far out, where the search is slow."""
    every = np.arange(len(track.time))
    some = np.append(every[:-1:_FAR_STRIDE], every[-1])
    km = np.interp(every, some, coast_distance_km(track.latitude[some], track.longitude[some]))
    near = km < _FAR_KM
    km[near] = coast_distance_km(track.latitude[near], track.longitude[near])
    return km


def surface(track: GroundTrack, seed: int, rng: np.random.Generator) -> Surface:
    latitude = np.abs(track.latitude)
    swh = (1.8 + 1.4 * bell(latitude, 52, 13)) * np.exp(
        0.33 * waves(track, [seed, 2], (1500, 9000), 8)
    )
    eddies = (0.04 + 0.06 * bell(latitude, 42, 10)) * np.exp(
        0.4 * waves(track, [seed, 3], (4000, 15000), 1e6, 16)
    )
    anomaly = eddies * waves(track, [seed, 4], (120, 900), 120, 96)
    anomaly += 0.05 * waves(track, [seed, 5], (2000, 15000), 400, 24)
    return Surface(
        is_land(track.latitude, track.longitude),
        _coast_km(track),
        sea_ice(track, seed),
        np.clip(red_noise(track, rng, 400, 3) - 1.1 * swh + 0.45, 0, 1),
        swh,
        _rain(track, rng),
        anomaly,
    )
