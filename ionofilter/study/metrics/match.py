"""Rule `match`: a finished correction of the user's, at the records of each cycle."""

import hashlib
import json
from collections import Counter, defaultdict
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from tempfile import TemporaryFile
from typing import IO, Any

import numpy as np

from ionofilter.errors import InputError
from ionofilter.filter.plausibility import check_correction, require_values
from ionofilter.filter.tracks import Tracks
from ionofilter.products.files.finding import find_baselines
from ionofilter.products.files.names import product_name
from ionofilter.products.files.sources import Source, keeping_containers_open, members
from ionofilter.products.reading.external_correction import read_correction
from ionofilter.study.metrics.matching import Piece, better_shift, match
from ionofilter.study.plan.paths import border_sources, cycle_file, cycle_sources, output
from ionofilter.study.plan.plan import BaselinePlan, Plan
from ionofilter.study.plan.user_baselines import config_key, made_from
from ionofilter.study.work.cycles import load_cycle, read_records
from ionofilter.study.work.manifests import Manifests
from ionofilter.support.arrays import Floats
from ionofilter.support.storage.files import digest
from ionofilter.support.storage.npz import write_arrays
from ionofilter.support.storage.written import writing_into

# A `Cycle` would not do, since its times run on through a leap second.
_READ = ("time", "latitude", "longitude", "ocean", "any_ocean")


def _used_sources(plan: Plan, name: str, number: int, manifest: Any) -> list[Source]:
    """The products from which an ingested cycle has records."""
    if plan.missions[name].satellite:
        return cycle_sources(plan, name, number)
    used = {product_name(entry["file"]) for entry in manifest["files"] if entry["status"] == "used"}
    sources = []
    for source in dict.fromkeys(
        chain(cycle_sources(plan, name, number), *border_sources(plan, name, number))
    ):
        with suppress(InputError):  # it was skipped
            sources += members(source)
    return [source for source in sources if product_name(str(source)) in used]


class _ByCycle:
    """A baseline's samples, sorted by cycle into a scratch file. So each of its files is read once,
    however many cycles it holds."""

    def __init__(self, plan: Plan, name: str, baseline: BaselinePlan, scratch: IO[bytes]) -> None:
        mission = plan.missions[name]
        self._mission, self._baseline, self._scratch = mission.mission, baseline, scratch
        self._places: dict[int, list[tuple[int, str]]] = defaultdict(list)
        self.used: dict[str, bool] = {}  # by checksum, whether our adaptive scheme made the file
        manifests, spacing = Manifests(plan, name).by_cycle, mission.mission.spacing_s
        times = {n: np.ravel(list(m["spans"].values())) for n, m in manifests.items()}
        spans = {
            n: (t.min(initial=np.inf) - spacing, t.max(initial=-np.inf) + spacing)
            for n, t in times.items()
        }
        for file in baseline.files:
            self._sort(Source(file), spans)
        for number in () if baseline.files else mission.cycles:
            for source in _used_sources(plan, name, number, manifests[number]):
                self._sort(source, {number: spans[number]})

    def _sort(self, source: Source, spans: dict[int, tuple[float, float]]) -> None:
        content, baseline = source.read(), self._baseline
        checksum, ends = hashlib.sha256(content).hexdigest(), list(spans.values())
        asked = baseline.variable, baseline.time, baseline.scale
        for samples, adaptive in read_correction(content, source, self._mission, *asked):
            for number, (first, end) in zip(spans, np.searchsorted(samples[0], ends), strict=True):
                if first < end:
                    self.used[checksum] = adaptive
                    self._places[number].append((self._scratch.tell(), str(source)))
                    np.save(self._scratch, samples[:, first:end])

    def pieces(self, number: int) -> Iterator[Piece]:
        for place, name in self._places[number]:
            self._scratch.seek(place)
            yield np.load(self._scratch), name


def _require_utc(values: Floats, tracks: Tracks, spacing: float, where: str) -> None:
    if late := better_shift(values, tracks, spacing):
        raise InputError(
            f"{where}: it fits the raw values clearly better when its times are moved by about "
            f"{-late:+.0f} s. Give them in UTC, which is 37 s behind atomic time and 18 s behind "
            "GPS time, and at the centre of a filter's window."
        )


def _arrays(plan: Plan, name: str, key: str, series: _ByCycle) -> Iterator[tuple[str, Any]]:
    """Each cycle's values under its number, and then the `manifest` of them, as JSON."""
    mission = plan.missions[name]
    baseline, spacing = mission.baselines[key], mission.mission.spacing_s
    where = config_key(name, baseline.name)
    manifest, n_with_raw, n_given = Counter[str](), 0, 0
    for number in mission.cycles:
        records = read_records(cycle_file(plan, name, number), _READ)[2]
        said = f"{where}, cycle {number}"
        agreeing = said if baseline.files else ""  # products may overlap, as granules do
        values, found = match(series.pieces(number), records, spacing, agreeing)
        sea, ocean = records["any_ocean"], records["ocean"]
        tracks = load_cycle(plan, name, number).tracks.without(~sea)
        check_correction(values, tracks, sea, said)
        timed = values
        if not found.any():  # with the wrong times, it is also at the wrong places
            placeless = records | {"latitude": np.full(len(sea), np.nan)}
            timed = match(series.pieces(number), placeless, spacing).values
        _require_utc(timed, tracks, spacing, said)
        given, with_raw = np.isfinite(values), found & np.isfinite(tracks.raw)
        counted = {"n_ocean": ocean, "n_matched": found & ocean, "n_values": given & ocean}
        manifest.update({what: int(mask.sum()) for what, mask in counted.items()})
        n_with_raw, n_given = n_with_raw + with_raw.sum(), n_given + given[with_raw].sum()
        yield str(number), values
    if not manifest["n_matched"]:
        raise InputError(
            f"{where}: none of its records has the time and the place of one of the study's ocean "
            "records. Give the files of this satellite and these cycles, with times in UTC."
        )
    require_values(n_given, n_with_raw, where)
    used = series.used
    about = {"n_files": len(used), "checksum": digest(sorted(used)), "adaptive": any(used.values())}
    yield "manifest", np.array(json.dumps({**manifest, **about}))


def run(plan: Plan, name: str, key: str) -> None:
    baseline = plan.missions[name].baselines[key]
    where = f"{config_key(name, baseline.name)}.files"
    baseline.found = find_baselines(baseline.patterns, where)  # a rule may have made them by now
    with (
        TemporaryFile(dir=plan.work) as scratch,
        writing_into(plan.results, made_from(baseline, plan)),
    ):
        with keeping_containers_open():
            series = _ByCycle(plan, name, baseline, scratch)
        arrays = _arrays(plan, name, key, series)
        write_arrays(output(plan, "match", name, key), arrays)
