"""`config/real.yaml` on the agencies' files."""

import re

import netCDF4
import numpy as np
import pytest

import ionofilter
from benchmarks.accuracy.adaptive import sentinel6_halves
from tests.helpers import ROOT, real_command, run
from tests.jobs import study_tables

ADAPTIVE = "adaptive"


@pytest.fixture(scope="module")
def tables(real_results):
    return ionofilter.load_results(real_results)


@pytest.fixture(scope="module")
def halves(data, tmp_path_factory):
    """A study of the passes that tuned the adaptive scheme, and of the others."""
    sets = {"denoised": {"sea_state_denoising": True}, ADAPTIVE: {"scheme": "adaptive"}}
    sets["both"] = sets["denoised"] | sets[ADAPTIVE]
    missions = {
        half: {"extends": "sentinel6a", "products": products}
        for half, products in sentinel6_halves(data).items()
    }
    config = {"missions": missions, "sets": sets, "scoring": {"judge_rounds": 10}}
    return study_tables(tmp_path_factory.mktemp("halves"), config, "details")


def scores(halves, half):
    return halves["comparison"].set_index(["mission", "set"]).loc[half]


def held_out(table):
    return table[(table.mission == "held_out") & (table.set == ADAPTIVE)]


def test_a_hundred_sets_and_the_baselines_for_each_mission(tables, real_results):
    kinds = tables["comparison"].groupby(["kind", "mission"]).size()
    assert set(kinds["grid"].index) == {"sentinel6a", "sentinel3a", "sentinel3a_plrm", "jason1"}
    assert kinds["grid"].min() >= 100
    assert set(kinds["baseline"]) == {5}
    assert set(tables["comparison"].data) == {"real"}
    assert "Nothing to be done" in run(real_command(real_results.parent))


def test_the_set_for_all_missions_is_one_that_each_could_adopt(tables):
    sets = tables["across_missions"][["mission", "set"]].merge(tables["comparison"])
    references = tables["comparison"].query("set == 'reference'")
    assert sets.scheme.tolist() == references.scheme.tolist()
    assert (sets.n_edited.values <= (references.n_edited + references.n_ocean / 1000).values).all()


@pytest.mark.parametrize("name", ["crossovers", "withheld", "false_coast", "band_coverage"])
def test_a_cross_check_counts_each_trial_once(tables, name):
    table = tables[name]
    keys = table.filter(["mission", "set", "hidden", "past_edge_km", "trial", "class"])
    assert set(table["sample"]) == {"all"} and not keys.duplicated().any()


def test_the_agreement_table(tables):
    rows = tables["agreement"].query("scheme == 'operational'").set_index("mission")
    assert set(rows.index) == {"sentinel6a", "sentinel3a", "sentinel3a_plrm"}
    assert (rows.median_mm <= 0.06).all()
    assert (rows.p99_mm <= 0.7).all()
    assert (rows.same_cover_percent >= 99.7).all()


def test_mixed_baselines_are_a_warning(tables):
    assert set(tables["warnings"].query("n_files > 0").mission) == {"sentinel3a", "sentinel3a_plrm"}


def test_the_edited_counts_of_the_agencys_variable_are_those_in_its_files(tables, data):
    lost, seconds = 0, set()
    for path in data.glob("sentinel6a/*.nc"):
        with netCDF4.Dataset(path) as file:
            own = {
                k: file["data_01"][k][:]
                for k in ("surface_classification_flag", "rad_sea_ice_flag")
            }
            ocean = np.all([flag.filled(1) == 0 for flag in own.values()], axis=0)
            lost += np.ma.getmaskarray(file["data_01/iono_cor_alt_filtered"][:])[ocean].sum()
            seconds |= set(file["data_01/time"][:][ocean].round(1).tolist())
    rows = tables["comparison"].query("mission == 'sentinel6a'").set_index("set")
    assert rows.n_edited["agency"] == lost
    assert rows.n_ocean["agency"] == len(seconds)  # passes 108 and 109 share one
    assert f"edited records, of {len(seconds):,} " in (ROOT / "README.md").read_text()


def test_adaptive_keeps_the_coast_without_costing_variance(halves):
    ours, theirs = (scores(halves, "held_out").loc[name] for name in (ADAPTIVE, "reference"))
    assert ours.n_edited <= theirs.n_edited / 5
    assert ours.gain_high_cm2 >= 0
    assert ours.recovered_gain_over_raw_cm2 > 0
    assert ours.recovered_gain_over_gim_high_cm2 >= 0


def test_adaptive_predicts_withheld_points_better(halves):
    assert (held_out(halves["withheld"]).gain_low_mm > 0).tolist() == [True, True]


def test_adaptive_errs_less_at_a_false_coast(halves):
    assert held_out(halves["false_coast"]).query("past_edge_km == 0").gain_low_mm.item() > 0


def test_adaptive_errs_a_quarter_less_at_a_false_coast(halves):
    (row,) = held_out(halves["false_coast"]).query("past_edge_km == 0").itertuples()
    assert row.rms_common_mm <= 0.75 * row.rms_reference_mm


def test_the_calval_limits_remove_the_published_schemes_significant_loss(tables):
    rows = tables["comparison"].query("mission == 'sentinel6a'").set_index("set")
    published = rows.loc["published"]
    assert published.gain_low_cm2 < 0 < published.gain_high_cm2 < 0.2
    removed = tables["sea_level_editing"].query("mission == 'sentinel6a' and test == 'all'")
    assert 3 < removed.removed_percent.item() < 5


def test_regression_pin_of_the_edited_counts(tables):
    """These counts are the code's own. They tell that something changed, and not what is right."""
    (row,) = (
        tables["comparison"].query("mission == 'sentinel6a' and set == 'reference'").itertuples()
    )
    assert (row.n_edited_raw_only, row.n_edited_both, row.n_edited_filtered_only) == (
        990,
        1455,
        103,
    )
    assert (row.n_missing_raw_only, row.n_missing_both, row.n_missing_filtered_only) == (
        287,
        1038,
        520,
    )


def test_the_manual_gives_each_way_of_counting_its_own_name_and_figures(tables):
    row = tables["comparison"].query("mission == 'sentinel6a' and set == 'reference'").iloc[0]
    page = (ROOT / "docs/outputs.md").read_text()
    for name, stem in (("after editing", "n_edited"), ("as delivered", "n_missing")):
        raw, both, filtered = row[[f"{stem}_{k}" for k in ("raw_only", "both", "filtered_only")]]
        counts = " | ".join(f"{n:,}" for n in (raw, both, filtered, raw + both, both + filtered))
        assert re.search(rf"\| counts {name}, `{stem}_\*` \|[^|]+\| {re.escape(counts)} ", page)
    assert "the note's three counts" not in page


@pytest.mark.parametrize("half", ["tuned_on", "held_out"])
def test_the_sea_state_term_helps_the_agencys_scheme_and_does_not_hurt_ours(halves, half):
    assert scores(halves, half).withheld_gain_low_mm2["denoised"] > 0
    gain = scores(halves, half).withheld_gain_mm2
    assert gain["both"] >= gain[ADAPTIVE]


def test_adaptive_is_physical_and_keeps_the_ocean(data):
    counts = {"operational": np.zeros(2), "adaptive": np.zeros(2)}
    for path in data.glob("sentinel6a/*.nc"):
        ds = ionofilter.open_product(path)
        for scheme, count in counts.items():
            parameters = ionofilter.preset("sentinel6a").replace(scheme=scheme)
            values = ionofilter.filter_dataset(ds, parameters).iono_filtered[ds.ocean]
            count += (values > 0.002).sum(), values[abs(values.latitude) <= 55].isnull().sum()
    assert counts["operational"].tolist() == [146, 353]  # a regression pin
    assert (counts["adaptive"] <= [15, 20]).all()


@pytest.mark.parametrize(
    "trial",
    [
        "withheld_run",
        pytest.param(
            "false_coast", marks=pytest.mark.xfail(strict=True, reason="see docs/validation.md")
        ),
    ],
)
def test_the_band_holds_92_to_98_percent_in_each_latitude_class(tables, trial):
    rows = tables["band_coverage"].query("mission == 'sentinel6a'")
    held = rows[(rows.set == ADAPTIVE) & (rows.trial == trial)].in_band_percent.dropna()
    assert len(held) == 7
    assert held.between(92, 98).all()


def test_the_band_is_nowhere_too_narrow(halves):
    held = held_out(halves["band_coverage"]).in_band_percent.dropna()
    assert len(held) == 14
    assert held.min() >= 92
