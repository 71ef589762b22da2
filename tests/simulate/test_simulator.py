import netCDF4
import numpy as np
import pytest

from benchmarks.accuracy import realism
from ionofilter.geography.land import is_land
from ionofilter.geography.sphere import local_hour
from ionofilter.products.builtin import builtin_missions
from ionofilter.products.files.names import name_facts
from ionofilter.products.files.sources import Source
from ionofilter.products.reading.reader import read_product
from ionofilter.products.reading.sea_level import rebuild
from ionofilter.simulate.ionosphere import climate, magnetic_latitude
from ionofilter.simulate.ocean import coast_distance_km, sea_ice
from ionofilter.simulate.orbit import GroundTrack
from ionofilter.simulate.products import simulate_pass, simulate_records, thinned_passes
from ionofilter.simulate.satellites import SATELLITES
from tests.helpers import ROOT, simulated_cycle

YEAR = 365.25 * 86400


@pytest.mark.parametrize("name", SATELLITES)
def test_every_layout_goes_through_the_reader(tmp_path, name):
    mission = builtin_missions()[name]
    source = Source(str(simulate_pass(tmp_path, name, 17, 4, seed=1)))
    product = read_product(source, mission)
    product.require_filterable()
    assert (name_facts(source, mission)["cycle"], product.cycle, product.pass_number) == (
        "017",
        17,
        4,
    )
    assert "simulated" in product.about["mission_name"]
    assert rebuild(product.fields, mission).misfit <= 0.00051
    f = product.fields
    equation_1 = mission.frequency_factor * (
        f["range_ku"] + f["ssb_ku"] - f["range_c"] - f["ssb_c"]
    )
    assert np.nanmax(np.abs(equation_1 - f["raw"])) <= 5.1e-5
    assert abs(np.median((f["raw"] - f["truth"])[product.usable])) < 0.002


@pytest.mark.parametrize(
    ("fixture", "name"),
    [("sentinel6", "sentinel6a"), ("sentinel3", "sentinel3a"), ("jason1", "jason1")],
)
def test_layout_and_track_follow_a_real_product(request, tmp_path, fixture, name):
    real = read_product(Source(str(request.getfixturevalue(fixture))))
    made = read_product(Source(str(simulate_pass(tmp_path, name, real.cycle, real.pass_number, 1))))
    with netCDF4.Dataset(real.source.path) as theirs, netCDF4.Dataset(made.source.path) as ours:
        assert ours.data_model == theirs.data_model
        for (
            role
        ) in "time latitude raw gim surface range_rms range_count ssha altitude range_ku".split():
            a, b = ours[made.names[role]], theirs[real.names[role]]
            assert (a.name, a.dtype, a.dimensions) == (b.name, b.dtype, b.dimensions)
            for key, default in (("scale_factor", 1), ("add_offset", 0), ("_FillValue", None)):
                if key != "_FillValue" or hasattr(b, key):
                    assert getattr(a, key, default) == getattr(b, key, default), (role, key)
    nearest = np.abs(made.get("time") - real.get("time")[400]).argmin()
    for role in ("latitude", "longitude"):
        assert made.get(role)[nearest] == pytest.approx(real.get(role)[400], abs=0.5)


def test_the_seed_decides_the_bytes(tmp_path):
    paths = [
        simulate_pass(tmp_path / str(k), "jason3", 20, 1, seed) for k, seed in enumerate((1, 1, 2))
    ]
    first, again, other = (path.read_bytes() for path in paths)
    assert first == again != other


def test_thinned_passes_are_spread_in_longitude():
    passes = thinned_passes("jason3", 20)
    tracks = [simulate_records("jason3", 20, n, 1)["jason3"] for n in passes if n % 2]
    nodes = np.sort([t["longitude"][np.abs(t["latitude"]).argmin()] for t in tracks])
    assert np.diff(nodes) == pytest.approx(36, abs=3)
    assert thinned_passes("jason3", None) == list(range(1, 255))


def test_the_solar_cycle_has_the_notes_range():
    high, low = (simulated_cycle("jason1", c, thinned_passes("jason1", 24)) for c in (2, 255))
    assert high.truth[high.ocean].mean() < -0.10
    assert low.truth[low.ocean].mean() > -0.02


def test_the_day_peaks_at_14_and_the_crests_lie_at_15_degrees():
    time, zero = 2 * YEAR + np.arange(0, 86400, 600.0), np.zeros(144)
    delay, hour = climate(time, zero, zero + 40), local_hour(time, zero + 40)
    assert (hour[delay.argmax()], hour[delay.argmin()]) == pytest.approx((14, 2), abs=0.2)
    latitude = np.linspace(-60, 60, 144)
    delay = climate(zero + time[delay.argmax()], latitude, zero + 40)
    magnetic = magnetic_latitude(latitude, zero + 40)
    for side in (1, -1):
        assert magnetic[(delay * (side * magnetic > 0)).argmax()] == pytest.approx(15 * side, abs=3)


def test_ice_follows_the_seasons():
    def cover(latitude, day):
        track = GroundTrack(
            np.full(360, day * 86400.0), np.full(360, latitude), np.arange(360.0), 6
        )
        return sea_ice(track, 1).mean()

    assert cover(-64, 262) > 0.5 > cover(-64, 80)
    assert cover(74, 70) > 0.5 > cover(74, 255)


def test_land_is_where_it_should_be():
    latitude, longitude = np.array([23.0, -25.0, -48.9, 0.0]), np.array([10.0, 134.0, 236.6, -25.0])
    assert is_land(latitude, longitude).tolist() == [True, True, False, False]
    assert coast_distance_km(latitude, longitude)[2] == pytest.approx(2688, rel=0.07)  # Point Nemo


def test_noise_grows_with_waves_near_coasts_and_in_plrm_and_is_shared_with_sea_level():
    sar, plrm = (
        simulated_cycle(n, 8, thinned_passes(n, 24)) for n in ("sentinel3a", "sentinel3a_plrm")
    )

    def noise(cycle, where):
        return np.nanmedian(np.abs(cycle.tracks.raw - cycle.truth)[cycle.ocean & where])

    assert noise(sar, sar.swh > 4) > 1.2 * noise(sar, sar.swh < 2)
    assert noise(sar, sar.coast_km < 10) > 1.2 * noise(sar, sar.coast_km > 100)
    assert noise(plrm, True) > 1.03 * noise(sar, True)
    error, sla = np.diff(plrm.tracks.raw - plrm.truth), np.diff(plrm.sla)
    calm = (np.abs(error) < 0.08) & np.isfinite(sla)
    assert np.corrcoef(error[calm], sla[calm])[0, 1] < -0.2  # so subtracting it adds to the noise


def test_realism_is_within_its_bounds_and_is_what_the_docs_show(data):
    lines = realism.compare(str(data / "sentinel6a"))
    assert [line.quantity for line in lines if not line.within] == []
    assert realism.markdown(lines) in (ROOT / "docs/validation.md").read_text()
