"""The presets against the agencies' own filtered variable."""

import numpy as np
import pytest

import ionofilter


def compare(paths, mission, **changes):
    parameters = ionofilter.preset(mission).replace(**changes)
    passes = [
        ionofilter.filter_dataset(ionofilter.open_product(p, mission), parameters) for p in paths
    ]
    ours, theirs, flag = (
        np.concatenate([one[name].values for one in passes])
        for name in ("iono_filtered", "iono_agency", "iono_flag")
    )
    return np.abs(ours - theirs) * 1e3, flag, np.mean(np.isnan(ours) == np.isnan(theirs))


@pytest.mark.parametrize(
    ("mission", "cover"), [("sentinel6a", 0.997), ("sentinel3a", 0.99), ("sentinel3a_plrm", 0.99)]
)
def test_the_operational_preset_reproduces_the_product(data, mission, cover):
    paths = sorted((data / mission.removesuffix("_plrm")).iterdir())
    millimetres, flag, same = compare(paths, mission)
    assert np.nanmedian(millimetres[flag == 0]) <= 0.06
    assert np.nanpercentile(millimetres[flag == 0], 99) <= 0.7
    assert np.nanmedian(millimetres[flag > 0]) <= 0.07
    assert same >= cover


def test_the_published_scheme_does_not(sentinel6):
    millimetres, flag, _ = compare([sentinel6], "sentinel6a", scheme="published")
    assert np.nanmedian(millimetres[flag == 0]) > 0.4
