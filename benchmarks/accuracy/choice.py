"""How near the study's choice comes to the truly best set, and whether the seed moves it."""

import copy
import itertools
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import pandas as pd

import ionofilter
from benchmarks.harness import ROOT, Targets, snakemake
from ionofilter.simulate import products
from ionofilter.simulate.echo import Echo, echo, roughness
from ionofilter.simulate.ocean import Surface
from ionofilter.simulate.satellites import Satellite
from ionofilter.support.yaml_text import read_yaml

GRID: dict[str, Any] = {
    "lanczos_cutoff": [25, 50, 100, 200],
    "median_half_width": [10, 20, 40, 80],
    "median_min_count": [3, 10, 20],
    "lanczos_min_count": [5, 20],
    "spline_distance_km": [0, 100, 300, 1000],
}
CYCLES = {"jason1": 2, "jason3": 20, "sentinel3a": 8}
SEEDS = range(1, 6)
_CHANGES_BEFORE = (
    2.71  # the recommended sets' mean number of changes at b4373d0, on the same products
)
_TWINS = {
    "lanczos_cutoff": [50, 100, 200],
    "median_half_width": [20, 40],
    "sea_state_denoising": [False, True],
}


def _half_hidden_ice(surface: Surface, satellite: Satellite, rng: np.random.Generator) -> Echo:
    """The ice biases the range as ever, but each pass's echoes show only a random share of it."""
    clear = echo(surface._replace(ice=0 * surface.ice), satellite, copy.deepcopy(rng)).fields
    (fields, c_error), share = echo(surface, satellite, rng), rng.uniform()
    for role in ("sig0", "sig0_rms", "off_nadir"):
        fields[role] = clear[role] + share * (fields[role] - clear[role])
    return Echo(fields, c_error)


def _heavy_tails(surface: Surface, satellite: Satellite, rng: np.random.Generator) -> Echo:
    """The C-band gets as much noise again, from Student's t with three degrees of freedom."""
    fields, c_error = echo(surface, satellite, rng)
    extra = satellite.c_noise * roughness(surface) * rng.standard_t(3, len(c_error)) / 3**0.5
    return Echo(fields, c_error + extra)


_WORLDS = {"default": echo, "half-hidden ice": _half_hidden_ice, "heavy tails": _heavy_tails}


def simulated_missions(
    folder: Path, seed: int, world: Callable[..., Echo] = echo
) -> dict[str, Any]:
    """Writes 80 passes of each mission, and returns the `missions` of a config."""
    with mock.patch.object(products, "echo", world):
        for name, cycle in CYCLES.items():
            passes = products.thinned_passes(name, 80)
            products.simulate_cycle(folder / name, name, cycle, passes, seed)
    return {name: {"products": str(folder / name)} for name in CYCLES}


def study(folder: Path, missions: dict[str, Any], **config: Any) -> dict[str, pd.DataFrame]:
    """One withheld round is enough, since kept error makes the choice."""
    config = {"missions": missions, "scoring": {"withheld_rounds": 1}} | config
    snakemake(folder, config, "--cores", "2", "--", "tables")
    return dict(ionofilter.load_results(folder / "results"))


def allowed(sets: pd.DataFrame) -> pd.DataFrame:
    """Those of a mission's sets that edit within the default slack, vetoed or not."""
    sets = sets.query("kind != 'baseline'").set_index("set")
    counts = sets[["n_edited", "n_edited_good_sla"]]
    return sets[(counts - counts.loc["reference"]).max(axis=1) <= sets["n_ocean"] / 1000]


def _measure(tables: dict[str, pd.DataFrame]) -> Iterator[dict[str, Any]]:
    comparison, checks = tables["comparison"], tables["yardstick"]
    for choice in tables["recommendation"].to_dict("records"):
        own = comparison[comparison["mission"] == choice["mission"]].query("kind != 'baseline'")
        estimate, true = own["kept_error_mm"], own["truth_kept_error_mm"]
        of_allowed = allowed(own)["truth_kept_error_mm"]
        excess = 100 * (of_allowed / of_allowed.min() - 1)
        verdicts = checks.loc[checks["mission"] == choice["mission"], "verdict"]
        yield {
            "mission": choice["mission"],
            "excess": excess[choice["candidate"]],
            "of_recommended": excess[choice["recommended"]],
            "of_reference": excess["reference"],
            "changes": choice["recommended"].count("="),
            "cost": 100 * (of_allowed.min() / true.min() - 1),
            "correlation": estimate.corr(true, method="spearman"),
            "ratio": (estimate / true).median(),
            "failed_checks": (verdicts == "failed").sum(),
        }


def _denoising_gain(comparison: pd.DataFrame, squared_error: pd.Series) -> pd.Series:
    """For each mission, the mean over sets of what denoising saves on the same set without it."""
    sets = comparison.assign(error=squared_error).query("kind != 'baseline'")
    sets = sets[sets["scheme"] != "adaptive"]
    twins = sets["set"].str.replace(r" ?sea_state_denoising=on|reference", "", regex=True)
    errors = sets.pivot_table("error", ["mission", twins], "sea_state_denoising")
    return (errors[False] - errors[True]).groupby("mission").mean()


def _check_the_choice(studies: pd.DataFrame, targets: Targets) -> None:
    """Each study has its sets' true errors, in percent over that of the best allowed set."""
    print(studies.round(2).to_string(index=False))
    for (world, mission), own in studies.query("of_reference > 10").groupby(["world", "mission"]):
        what = f"{world}, {mission}: within 5 %, in % of {len(own)} seeds"
        targets.check(what, 100 * (own["of_recommended"] <= 5).mean(), least=80)
    worse = (studies["of_recommended"] > studies["of_reference"]).mean()
    targets.check(f"Truly worse than the reference, in % of {len(studies)}", 100 * worse, most=5)
    targets.check("Mean number of changes", studies["changes"].mean(), most=_CHANGES_BEFORE)


def _simulated(folder: Path, targets: Targets) -> None:
    rows, denoising = [], []
    for (world, made), seed in itertools.product(_WORLDS.items(), SEEDS):
        home = folder / f"{world} {seed}"
        missions = simulated_missions(home / "in", seed, made)
        rows += [
            r | {"world": world} for r in _measure(study(home, missions, grid={"parameters": GRID}))
        ]
        if world == "default":
            table = study(home, missions, grid={"parameters": _TWINS})["comparison"]
            columns = "kept_error_mm", "truth_kept_error_mm"
            denoising.append(
                pd.DataFrame({c: _denoising_gain(table, table[c] ** 2) for c in columns})
            )
    _check_the_choice(pd.DataFrame(rows), targets)
    worst = (
        pd.DataFrame(rows)
        .groupby(["world", "mission"])
        .agg(
            excess=("excess", "max"),
            recommended=("changes", np.count_nonzero),
            of_recommended=("of_recommended", "max"),
            of_reference=("of_reference", "min"),
            cost=("cost", "max"),
            correlation=("correlation", "min"),
            least_ratio=("ratio", "min"),
            most_ratio=("ratio", "max"),
            failed_checks=("failed_checks", "sum"),
        )
    )
    for mission, row in worst.loc["default"].iterrows():
        what = f"{mission}, worst seed:"
        targets.check(f"{what} rank correlation, %", 100 * row["correlation"], least=97)
        targets.check(f"{what} lowest estimate over truth", row["least_ratio"], least=0.85)
        targets.check(f"{what} highest estimate over truth", row["most_ratio"], most=1.2)
    print("The worst seed in each world:", worst.round(3).to_string(), sep="\n")
    gains = pd.concat(denoising).groupby("mission").agg(["min", "mean", "max"])
    print("What denoising saves, mm², over the seeds:", gains.round(2).to_string(), sep="\n")


def _real(folder: Path, data: Path, targets: Targets) -> None:
    """A good set is one that predicts withheld points no worse than the reference, on average."""
    config, answers, gains = read_yaml(ROOT / "config/real.yaml"), set(), []
    missions = {"sentinel6a": {"products": str(data / "sentinel6a")}}
    for seed in range(1, 11):
        tables = study(
            folder, missions, grid=config["grid"], sets=config["sets"], scoring={"seed": seed}
        )
        answers.add(tables["recommendation"]["candidate"].item())
        gains.append(tables["comparison"].set_index("set")["withheld_gain_mm2"])
    good = pd.concat(gains, axis=1).loc[lambda table: table.mean(axis=1) >= 0]
    moves = good.max(axis=1) - good.min(axis=1)
    print(f"Real Sentinel-6A: {answers}. {len(good)} good sets, median move {moves.median():.2f}.")
    targets.check("Real, ten seeds: different candidates", len(answers), most=1)
    targets.check("Real, ten seeds: a good set's widest move, mm²", moves.max(), most=0.6)
    denoised = tables["comparison"].set_index("set").loc["denoised"]
    for column in ("kept_gain_mm2", "withheld_gain_mm2", "total_gain_mm2"):
        print(f"Real: denoising saves {denoised[column]:.2f} in {column}.")


def _drawn(folder: Path, data: Path) -> None:
    """How steady the candidate is, in 20 random draws of 15 of the real passes."""
    paths, rng = sorted(map(str, data.glob("sentinel6a/*.nc"))), np.random.default_rng(1)
    missions = {
        f"draw{k}": {"extends": "sentinel6a", "products": rng.permutation(paths)[:15].tolist()}
        for k in range(20)
    }
    tables = study(folder, missions, grid=read_yaml(ROOT / "config/real.yaml")["grid"])
    found = tables["recommendation"][["recommended", "candidate"]].value_counts()
    print(f"Real, 20 draws of 15 of {len(paths)} passes:", found.to_string(), sep="\n")


def run(folder: Path, data: Path, targets: Targets) -> None:
    if data.is_dir():
        _real(folder / "real", data, targets)
        _drawn(folder / "drawn", data)
    _simulated(folder, targets)
