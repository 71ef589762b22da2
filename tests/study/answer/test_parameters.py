"""The tables about the parameters, on scores whose answer is known, and in a sampled study."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest

import ionofilter
from ionofilter.cli.clean import unneeded
from ionofilter.filter.parameters import changes_from
from ionofilter.statistics.bootstrap import Bootstrap
from ionofilter.statistics.paired import PairedComparison
from ionofilter.study.answer.parameters.edges import edge_warnings
from ionofilter.study.answer.parameters.grid import SCORES, ScoredGrid
from ionofilter.study.answer.parameters.sensitivity import sensitivity_table
from ionofilter.study.config.loading import load_config
from ionofilter.study.plan.making import make_plan
from ionofilter.support.storage.written import Written
from tests.helpers import snakemake

MISSIONS = {"jason3": {"simulate": True, "cycles": 20}}


def scored(function, **grid):
    """A grid whose every score is a function of the parameters."""
    plan = make_plan(load_config({"missions": MISSIONS, "grid": grid}), 1)
    sets = pd.DataFrame(
        [{"set": r.name, **r.values} for r in plan.missions["jason3"].rows if r.values]
    )
    value = function(sets)
    scores = dict.fromkeys([*SCORES, "n_edited_good_sla", "n_ocean"], np.nan)
    scores |= {"explained_cm2": value, "total_gain_mm2": value}
    return ScoredGrid(
        plan, "jason3", sets.assign(**scores, self_assessed=False, veto=""), "total_error"
    )


def ishigami(sets):
    names = "lanczos_cutoff", "outlier_sigma", "spline_distance_km"
    x, y, z = (np.pi * (2 * np.log10(sets[name] / 2) - 1) for name in names)
    return np.sin(x) + 7 * np.sin(y) ** 2 + 0.1 * z**4 * np.sin(x)


DECADES = {
    k: {"from": 2, "to": 20} for k in ("lanczos_cutoff", "outlier_sigma", "spline_distance_km")
}


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_indices_of_ishigamis_function_lie_in_their_intervals(seed):
    """The closed form is that of Ishigami and Homma (1990)."""
    table = sensitivity_table(scored(ishigami, mode="sample", seed=seed, parameters=DECADES))
    for kind, true in (("main", [0.3139, 0.4424, 0]), ("total", [0.5576, 0.4424, 0.2437])):
        low, high = table[f"{kind}_effect_low"], table[f"{kind}_effect_high"]
        assert ((low <= true) & (true <= high)).all()
        assert (high - low).max() < 0.45


def test_too_few_samples_say_how_many_it_takes():
    few = sensitivity_table(scored(ishigami, mode="sample", samples=100, parameters=DECADES))
    assert few.total_effect.isna().all()
    needed = int(re.search(r"`samples: (\d+)`", few.note[0])[1])
    for samples in (needed - 1, needed):
        table = sensitivity_table(
            scored(ishigami, mode="sample", samples=samples, parameters=DECADES)
        )
        assert table.total_effect.notna().all() == (samples == needed)


def test_lowered_counts_are_told():
    spans = {"median_half_width": {"from": 2, "to": 20}, "median_min_count": [3, 30]}
    grid = scored(lambda sets: sets.median_min_count, mode="sample", samples=128, parameters=spans)
    lowered = sum(p["median_min_count"] > 2 * p["median_half_width"] + 1 for p in grid.points)
    assert sensitivity_table(grid).note[0].startswith(f"{lowered} of 128 draws")


@pytest.mark.parametrize("mode", ["product", "sample", "one_at_a_time"])
def test_each_scheme_has_its_own_indices(mode):
    def score(sets):
        return np.where(sets.scheme == "published", 1e6 + sets.spline_points, sets.lanczos_cutoff)

    lists = {
        "scheme": ["published", "operational"],
        "lanczos_cutoff": [20, 90],
        "spline_points": [2, 9],
    }
    table = sensitivity_table(scored(score, mode=mode, parameters=lists))
    main = table.set_index(["scheme", "parameter"]).main_effect
    assert main["operational"].tolist() == pytest.approx([1, 0], abs=0.05)
    if mode != "one_at_a_time":  # which moves nothing within another scheme
        assert main["published"].tolist() == pytest.approx([0, 1], abs=0.05)


def advice(gain, noise=0.1, **grid):
    """What the warning says to try, if each set has its gain, and some noise, on 40 tracks."""
    found = scored(gain, **grid)
    gains, counts = dict(zip(found.sets.set, gain(found.sets), strict=True)), np.full(40, 1.0)

    def contests(judge, names):
        apart = np.random.default_rng(0).normal(0, noise, (40, len(names)))
        by_track = [gains[name] for name in names] + apart - apart.mean(axis=0)
        return PairedComparison(by_track, counts, Bootstrap(counts > 0, 100, 0))

    return "".join(text.partition("Try ")[2] for text in edge_warnings(found, contests, 0.25))


@pytest.mark.parametrize(
    ("mode", "swept"),
    [
        ("product", [30, 50, 75, 100]),
        ("one_at_a_time", [30, 50, 75, 100]),
        ("sample", {"from": 30, "to": 100}),
    ],
)
@pytest.mark.parametrize(
    ("best", "span"), [(500, "from 70 to 300"), (5, "from 10 to 45"), (55, "")]
)
def test_a_best_value_on_the_edge_is_told_with_the_span_to_try(mode, swept, best, span):
    def gain(sets):
        return -5 * np.log(sets.lanczos_cutoff / best) ** 2

    parameters = {"lanczos_cutoff": swept, "spline_points": [2, 9]}
    assert advice(gain, mode=mode, parameters=parameters) == (span and f"`lanczos_cutoff` {span}")


def test_an_edge_that_is_not_measurably_better_is_not_told():
    lists = {"lanczos_cutoff": [50, 100]}
    assert advice(lambda sets: sets.lanczos_cutoff / 50, parameters=lists)
    assert not advice(lambda sets: sets.lanczos_cutoff / 500, noise=0.001, parameters=lists)
    assert not advice(lambda sets: sets.lanczos_cutoff / 50, noise=10, parameters=lists)


@pytest.mark.parametrize("seed", range(1, 9))
@pytest.mark.parametrize("samples", [60, 640])
def test_no_sampling_seed_advises_on_a_parameter_without_effect(seed, samples):
    def gain(sets):
        return 3 * np.log(sets.lanczos_cutoff) - 9 * np.log(sets.median_half_width / 30) ** 2

    expected = {"`lanczos_cutoff` from 200 to 500", "" if samples < 100 else None}
    assert advice(gain, mode="sample", samples=samples, seed=seed) in expected


@pytest.mark.parametrize(("longest", "span"), [(300, "from 200 to 500"), (500, ""), (1000, "")])
def test_the_advice_keeps_to_physical_sense(longest, span):
    lists = {"spline_distance_km": [100, longest]}
    assert advice(lambda sets: sets.spline_distance_km, parameters=lists).endswith(span)
    assert bool(advice(lambda sets: sets.spline_distance_km, parameters=lists)) == bool(span)


def test_a_parameters_own_limit_is_no_edge():
    lists = {"spline_distance_km": [0, 100], "median_min_count": [1, 5]}
    assert not advice(
        lambda sets: -sets.spline_distance_km - sets.median_min_count, parameters=lists
    )


SAMPLED = {
    "missions": {
        "jason1": {"simulate": True, "cycles": 255},
        "active": {"extends": "jason1", "simulate": True, "cycles": 2},
    },
    "simulation": {"passes_per_cycle": 24},
    "grid": {"mode": "sample", "samples": 60},
    "scoring": {"withheld_rounds": 1},
}


@pytest.fixture(scope="module")
def sampled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("sampled")
    snakemake(folder, SAMPLED, "--", "tables")
    return folder


def test_a_sampled_studys_candidate_is_a_plain_set_that_was_itself_scored(sampled):
    tables = ionofilter.load_results(sampled / "results")
    row = tables["answer"].set_index(["mission", "role"]).loc["jason1", "candidate"]
    plain = ionofilter.load_parameters(sampled / "results/recommended/candidate/jason1.yaml")
    changes = changes_from(ionofilter.preset("jason1"), plain)
    assert 0 < len(changes) <= 7
    assert all(float(f"{value:.2g}") == value for value in changes.values())
    again = ionofilter.compare(sampled / "results/simulated/jason1", {"plain": plain})
    again = again.set_index("set")
    assert row.kept_error_mm == again.kept_error_mm["plain"]
    assert again.n_edited["plain"] <= again.n_edited["reference"] + row.n_ocean / 1000
    assert "too few samples" in " ".join(tables["warnings"].warning)
    assert len(tables["metrics"].columns) <= 22
    assert tables["one_at_a_time"].groupby(["mission", "parameter"]).size().between(5, 8).all()


def test_one_set_for_all_missions_has_the_least_mean_loss(sampled):
    tables = ionofilter.load_results(sampled / "results")
    sets = tables["comparison"].query("kind != 'baseline' and veto == ''")
    sets = sets.merge(sets.query("set == 'reference'"), on="mission", suffixes=("", "_then"))
    for count in ("n_edited", "n_edited_good_sla"):
        sets = sets.query(f"{count} <= {count}_then + n_ocean / 1000")
    errors = sets.pivot(index="set_id", columns="mission", values="kept_error_mm")
    losses = (100 * (errors / errors.min() - 1)).dropna()
    common = tables["across_missions"].set_index("mission")
    assert set(common.set_id) == {
        losses.drop(sets.set_id[sets.kind == "plain"], errors="ignore").mean(axis=1).idxmin()
    }
    assert common.loss_percent.to_dict() == pytest.approx(
        losses.loc[common.set_id.iloc[0]].to_dict(), abs=1e-4
    )
    assert (common.loss_mm2 >= 0).all()


@pytest.mark.long
def test_more_samples_sweep_only_the_new_sets(sampled, tmp_path, monkeypatch):
    shutil.copytree(sampled, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    assert unneeded(make_plan(load_config(SAMPLED), 2), Written.into("results")) == {}
    shutil.rmtree("results/logs")
    snakemake(tmp_path, SAMPLED | {"grid": {"mode": "sample", "samples": 70}}, "--", "tables")
    logs = " ".join(path.read_text() for path in tmp_path.glob("results/logs/sweep/*/*"))
    before, after = (
        ionofilter.load_results(f / "results")["comparison"] for f in (sampled, tmp_path)
    )
    new = (
        (after.kind == "grid").sum() - (before.kind == "grid").sum() + (after.kind == "plain").sum()
    )
    assert sum(map(int, re.findall(r"scored (\d+) sets", logs))) == new
