"""Simulating passes and cycles."""

import zlib
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from ionofilter.filter.run import run_filter
from ionofilter.filter.tracks import make_tracks
from ionofilter.products.builtin import builtin_missions
from ionofilter.products.editing import meets
from ionofilter.products.missions import Mission
from ionofilter.products.reading.decode import to_datetime
from ionofilter.products.reading.header import TRUTH
from ionofilter.simulate.echo import echo
from ionofilter.simulate.instrument import geophysics, measure
from ionofilter.simulate.ionosphere import ionosphere
from ionofilter.simulate.layout import write_product
from ionofilter.simulate.ocean import surface
from ionofilter.simulate.orbit import ground_track
from ionofilter.simulate.satellites import SATELLITES
from ionofilter.support.arrays import Floats
from ionofilter.version import FORMAT_VERSION

_LAND, _ICE_FLAGGED = 3, 0.5  # the land code of the flat layouts; the concentration that is flagged


def _operational(fields: dict[str, Floats], mission: Mission) -> Floats:
    """The simulated agency's variable: the edited raw values filtered by the mission's preset."""
    raw = np.where(meets(fields, mission.editing), fields["raw"], np.nan)
    time, latitude, longitude = fields["time"], fields["latitude"], fields["longitude"]
    tracks = make_tracks(time, raw, mission.spacing_s, latitude=latitude, longitude=longitude)
    return np.round(run_filter(tracks, mission.parameters).filtered, 4)


def simulate_records(name: str, cycle: int, number: int, seed: int) -> dict[str, dict[str, Floats]]:
    """Simulate one pass's arrays, by mode and role. They do not depend on the other passes made."""
    satellite = SATELLITES[name]
    primary = builtin_missions()[satellite.modes[0][0]]
    rng = np.random.default_rng([seed, zlib.crc32(primary.label.encode()), cycle, number])
    track = ground_track(primary, satellite, cycle, number)
    truth, gim = ionosphere(track, rng)
    sea = surface(track, seed, rng)
    seen, c_error = echo(sea, satellite, rng)
    classified = "classification" in primary.variables["surface"][0]
    shared = geophysics(track, sea, rng) | {
        "time": track.time,
        "latitude": track.latitude,
        "longitude": track.longitude,
        "gim": gim,
        "truth": truth,
        "surface": sea.land * (1.0 if classified else _LAND),
        "ice": ((sea.ice > _ICE_FLAGGED) & ~sea.land).astype(float),
        **seen,
        "coast": np.minimum(sea.coast_km, 3000) * 1e3,
        "altitude": np.round(satellite.altitude + 4e4 + 1e4 * np.abs(track.latitude) / 90, 4),
    }
    kept = ~sea.land | (sea.coast_km < 25) if satellite.omits_land else np.ones(len(truth), bool)

    modes = {}
    for mode, ku_noise in satellite.modes:
        mission = builtin_missions()[mode]
        fields = shared | measure(mission, satellite, ku_noise, sea, -truth, c_error, rng)
        terms = [role for role in mission.recipes[0] if role not in ("range_ku", "ssb_ku")]
        vacuum = fields["altitude"] - sum(fields[role] for role in terms) - sea.anomaly.round(4)
        fields["range_ku"] = vacuum - fields["ssb_ku"] + fields["ku"]
        fields["range_c"] = vacuum - fields["ssb_c"] + fields["c"]
        fields["uncorrected"] = np.where(sea.land, np.nan, sea.anomaly.round(4) - fields["ku"])
        fields = {role: values[kept] for role, values in fields.items()}
        if satellite.has_filtered:
            fields["agency"] = _operational(fields, mission)
        fields["ssha"] = fields["uncorrected"] - fields.get("agency", fields["raw"])
        modes[mode] = fields
    return modes


def simulate_pass(folder: Path, name: str, cycle: int, number: int, seed: int) -> Path:
    """Write one pass in its mission's layout, with all the satellite's modes."""
    satellite = SATELLITES[name]
    variables: dict[str, tuple[str, Floats]] = {}
    for mode, fields in simulate_records(name, cycle, number, seed).items():
        mission = builtin_missions()[mode]
        unused = {role for recipe in mission.recipes for role in recipe} - {*mission.recipes[0]}
        for role, names in mission.variables.items():
            if role in fields and role not in unused:
                variables.setdefault(names[0], (role, fields[role]))
    group = mission.variables["time"][0].rpartition("/")[0]
    variables[f"{group}/{TRUTH}".lstrip("/")] = "truth", fields["truth"]

    first, last = to_datetime(fields["time"][[0, -1]]).astype("datetime64[s]").tolist()
    path = folder / satellite.file_name.format(
        cycle=cycle,
        number=number,
        first=first,
        last=last,
        seconds=(last - first).seconds,
        orbit=number // 2,
    )
    attributes = {
        "Conventions": "CF-1.7",
        "title": "SIMULATED by ionofilter: not an agency product",
        "mission_name": mission.mission_names[0],
        "cycle_number": np.int32(cycle),
        "pass_number": np.int32(number),
        "simulation_seed": str(seed),
        "ionofilter_format_version": np.int32(FORMAT_VERSION),
    }
    write_product(path, satellite, variables, attributes)
    return path


def thinned_passes(name: str, wanted: int | None) -> list[int]:
    """Pass numbers of whole orbits, spread evenly in longitude; all of them for None.

    Every n-th pass would not do: the Earth's turn brings those onto a few bundles of tracks.
    """
    mission = builtin_missions()[name]
    orbits, days = mission.passes_per_cycle // 2, round(mission.cycle_days)
    wanted = min(wanted or 2 * orbits, 2 * orbits)
    by_longitude = sorted(range(orbits), key=lambda orbit: orbit * days % orbits)
    pairs = (wanted + 1) // 2
    return sorted(2 * by_longitude[k // 2 * orbits // pairs] + 1 + k % 2 for k in range(wanted))


def simulate_cycle(
    folder: Path, name: str, cycle: int, passes: Iterable[int], seed: int
) -> list[Path]:
    return [simulate_pass(folder, name, cycle, number, seed) for number in passes]
