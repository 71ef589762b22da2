"""Ground tracks of a circular repeat orbit."""

from typing import NamedTuple

import numpy as np

from ionofilter.products.missions import Mission, since_2000
from ionofilter.simulate.satellites import Satellite
from ionofilter.support.arrays import Floats


class GroundTrack(NamedTuple):
    time: Floats  # seconds since 2000
    latitude: Floats
    longitude: Floats
    step_km: float


def ground_track(mission: Mission, satellite: Satellite, cycle: int, number: int) -> GroundTrack:
    """The times and positions of the records of pass `number`. Odd passes run north, and the Earth
    turns a whole number of times under the orbit each cycle."""
    cycle0, number0, time0, longitude0 = satellite.anchor
    passes = (cycle - cycle0) * mission.passes_per_cycle + number - number0
    equator = since_2000(time0) + passes * mission.pass_seconds
    half = mission.pass_seconds / 2
    ticks = np.ceil(np.array([equator - half, equator + half]) / mission.spacing_s)
    time = np.arange(*ticks) * mission.spacing_s

    phase = (time - equator) / mission.pass_seconds  # −½ to ½
    tilt = np.radians(mission.inclination_deg)
    north = np.sin(tilt) * np.sin(np.pi * phase) * (1 if number % 2 else -1)
    east = np.degrees(np.arctan2(np.cos(tilt) * np.sin(np.pi * phase), np.cos(np.pi * phase)))
    turn = 360 * round(mission.cycle_days) / mission.passes_per_cycle
    longitude = (longitude0 + east + 180 * passes - turn * (passes + phase)) % 360
    return GroundTrack(time, np.degrees(np.arcsin(north)), longitude, mission.step_km)
