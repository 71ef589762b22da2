"""The one check of whatever gives a correction."""

from contextlib import suppress
from functools import cache
from itertools import pairwise
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ionofilter
from ionofilter import InputError
from ionofilter.cli.main import main
from ionofilter.filter.baselines import RADS_LANCZOS, checked_raw, rads_boxcar
from ionofilter.filter.plausibility import check_correction, require_values
from ionofilter.filter.run import run_filter
from ionofilter.products.files.finding import find_products
from ionofilter.products.reading.reader import read_product
from ionofilter.products.series import Series
from ionofilter.simulate.satellites import SATELLITES
from tests.helpers import simulated_cycle
from tests.jobs import study_tables
from tests.study.user_filters import gaussian


def sound_corrections(tracks, preset):
    for scheme in ("published", "operational", "adaptive"):
        yield run_filter(tracks, preset.replace(scheme=scheme)).filtered
    yield from (run_filter(tracks, RADS_LANCZOS).filtered, rads_boxcar(tracks))
    yield from (tracks.raw, checked_raw(tracks.raw), tracks.gim)
    for settings in ({}, {"sigma": 40}, {"sigma": 40, "clip": 0.04}):
        with np.errstate(all="ignore"):
            passes = [gaussian(tracks.raw[a:b], **settings) for a, b in pairwise(tracks.start)]
        yield np.concatenate(passes)


@cache
def simulated(name):
    tracks = simulated_cycle(name, 30, [9, 70], 5).tracks
    return tracks, list(sound_corrections(tracks, ionofilter.preset(name)))


MISTAKES = st.one_of(
    st.just((np.negative, "wrong sign")),
    st.sampled_from([1e-3, 1e-2, 100, 1000, -455]).map(lambda by: (lambda x: x * by, "Its unit")),
    st.sampled_from([-9999, 99, 32767, -9.999, 1e18]).map(
        lambda fill: (
            lambda x: np.where(np.arange(len(x)) % 500 < 20, fill, x),
            f"holds {fill:g}".replace("+", r"\+"),
        )
    ),
)


@given(st.sampled_from(sorted(SATELLITES)), st.integers(0, 10), MISTAKES, st.floats(0.5, 2))
def test_a_mistake_is_refused_by_name_and_a_poor_filter_is_not(name, which, mistake, gain):
    tracks, corrections = simulated(name)
    values, (spoil, cause) = corrections[which], mistake
    noise = np.random.default_rng(which).normal(0, 0.02, len(values))
    everywhere = np.ones(len(values), bool)
    for poor in (values, gain * values + noise, values - 0.02, 0 * values, values[::-1]):
        check_correction(poor, tracks, everywhere, "it")
    with pytest.raises(InputError, match=cause):
        check_correction(spoil(values), tracks, everywhere, "it")


def test_nothing_sound_is_refused_on_a_real_product(data):
    products = []
    for source in find_products(str(data)):
        with suppress(InputError):
            (product := read_product(source)).require_filterable(True)
            products.append(product)
    assert len(products) >= 29
    for product in products:
        series = Series.of(product)
        tracks, ocean = series.tracks, product.ocean[series.kept]
        check_correction(product.get("agency")[series.kept], tracks, ocean, str(product.source))
        for values in sound_corrections(tracks, product.mission.parameters):
            check_correction(values, tracks, ocean, str(product.source))
            if np.isfinite(tracks.gim).any():
                require_values(np.isfinite(values).sum(), np.isfinite(tracks.raw).sum(), "it")


def test_a_function_that_fails_on_a_few_passes_is_kept(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    paths = ionofilter.simulate_products("products", "jason3", passes=3)
    end = (ionofilter.open_product(paths[0]).time.values[-1] - np.datetime64("2000")).item() / 1e9
    body = f"return raw * (gain if time[9] > {end} else float('nan'))"
    Path("f.py").write_text(f"def f(raw, time, *, gain=1.0): {body}")
    assert main(["apply", "products", "-o", "out", "--scheme", "f=f.py:f"]) == 0
    assert capsys.readouterr().err.count("f.py:f(raw, gain=1.0) gave no value") == 1
    assert len(list(Path("out").iterdir())) == 3

    config = {"missions": {"jason3": {"products": "products"}}, "schemes": {"f": "f.py:f"}}
    config["sets"] = {"few": {"scheme": "f"}}
    edited = study_tables(tmp_path, config, "metrics")["comparison"].set_index("set").n_edited
    assert edited["few"] >= ionofilter.open_product(paths[0]).ocean.sum()

    config["sets"]["km"] = {"scheme": "f", "f_gain": 1e-3}
    with pytest.raises(InputError, match=r"f.py:f\(raw, gain=0.001\): .* Its unit"):
        study_tables(tmp_path, config, "metrics")
