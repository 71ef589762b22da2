import shutil

import netCDF4
import numpy as np
import pytest
import xarray as xr
from numpy.testing import assert_array_equal

from ionofilter import InputError
from ionofilter.products.builtin import builtin_missions, describe
from ionofilter.products.files.finding import find_files
from ionofilter.products.files.sources import Source
from ionofilter.simulate.products import simulate_pass
from ionofilter.study.metrics.gathering import gather
from ionofilter.study.plan.scan import BadFiles
from ionofilter.study.work.cycles import _KINDS, pack, read_records, write_cycle


def gathered(folder, mission, cycle, skip=False):
    bad = BadFiles(skip)
    described = builtin_missions()[mission] if isinstance(mission, str) else mission
    passes, entries = gather(
        [Source(path) for path in find_files([str(folder)])], described, cycle, bad
    )
    used = sorted(
        entry["file"].rsplit("/", 1)[-1] for entry in entries if entry["status"] == "used"
    )
    return passes, used, bad.skipped


def test_overlapping_granules_join_into_the_whole_pass(tmp_path):
    path = simulate_pass(tmp_path / "whole", "jason1", 5, 7, 1)
    (tmp_path / "parts").mkdir()
    with xr.open_dataset(path, decode_cf=False) as whole:
        for k, part in enumerate((slice(1190, 2400), slice(0, 1200), slice(2400, None))):
            whole.isel(time=part).to_netcdf(tmp_path / f"parts/JA1_OPN_2PeS005_007_{k}.nc")
    joined, clean = (gathered(tmp_path / name, "jason1", 5)[0] for name in ("parts", "whole"))
    assert list(joined) == [7]
    for name, values in clean[7].items():
        assert_array_equal(joined[7][name], values)


def test_a_file_that_runs_over_a_pole_gives_two_passes(tmp_path):
    paths = [simulate_pass(tmp_path / "apart", "jason1", 5, number, 1) for number in (7, 8)]
    parts = [xr.load_dataset(path, decode_cf=False) for path in paths]
    xr.concat(parts, "time").to_netcdf(tmp_path / "JA1_OPN_2PeS005_007_0.nc")
    passes = gathered(tmp_path / "*.nc", "jason1", 5)[0]
    assert list(passes) == [7, 8]
    assert len(passes[7]["time"]) == pytest.approx(parts[0].sizes["time"], abs=1)


def test_one_copy_of_a_pass_is_used_by_preference(tmp_path):
    path = simulate_pass(tmp_path, "sentinel6a", 5, 7, 1)
    lesser = [("F08", "F06"), ("STD", "RED"), ("_NT_", "_ST_"), ("_LR_", "_HR_")]
    names = [path.name.replace(*change) for change in lesser]
    names.append(path.name.replace("_NT_", "_NR_").replace("F08", "G01"))
    for name in names:
        shutil.copy(path, tmp_path / name)
    assert gathered(tmp_path, "sentinel6a", 5)[1] == [path.name]
    for name in names[1:]:  # a lesser copy that is broken does no harm
        (tmp_path / name).write_text("broken")
    assert gathered(tmp_path, "sentinel6a", 5)[1:] == ([path.name], {})

    path.write_text("broken")
    with pytest.raises(InputError, match="truncated.*skip_bad_files"):
        gathered(tmp_path, "sentinel6a", 5)
    _, used, skipped = gathered(tmp_path, "sentinel6a", 5, skip=True)
    assert used == names[:1]
    assert str(path) in skipped


def test_the_standard_file_of_a_sentinel3_folder_is_used(data):
    passes, used, _ = gathered(data / "sentinel3b", "sentinel3b", 113)
    assert (list(passes), used) == ([234], ["standard_measurement.nc"])


def test_a_name_that_contradicts_the_file_is_refused(tmp_path):
    with netCDF4.Dataset(simulate_pass(tmp_path, "jason3", 5, 7, 1), "a") as file:
        file.cycle_number = 9
    with pytest.raises(InputError, match="name says cycle 5, but its `cycle_number` is 9"):
        gathered(tmp_path, "jason3", 5)


def test_a_mission_described_from_nothing(tmp_path):
    path = simulate_pass(tmp_path, "topex", 5, 7, 1)
    with netCDF4.Dataset(path, "a") as file:
        file.mission_name = "HY-2B"
        file.renameVariable("iono_cor_alt_ku", "dual")
    whole = builtin_missions()["topex"].model_dump() | {
        "mission_names": "hy2b",
        "file_patterns": [],
    }
    whole["variables"] |= {"raw": "dual", "ssha_correction": "dual"}
    passes = gathered(tmp_path, describe(None, whole, "test"), 5)[0]
    assert passes[7]["usable"].sum() > 500


def test_a_value_too_large_to_pack_is_missing_not_wrapped(tmp_path):
    records = dict.fromkeys(_KINDS, np.ones(4)) | {"sla": np.array([0.1234, 3000, -3000, np.nan])}
    write_cycle(tmp_path / "cycle.nc", 1, {1: pack(records)})
    assert_array_equal(
        read_records(str(tmp_path / "cycle.nc"), ["sla"])[2]["sla"], [0.1234, *[np.nan] * 3]
    )
