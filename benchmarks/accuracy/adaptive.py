"""The adaptive scheme and the sea-state term against their targets, on real passes."""

from pathlib import Path
from typing import Any

import pandas as pd

import ionofilter
from benchmarks.harness import Targets, snakemake
from ionofilter.filter.run import run_filter
from ionofilter.study.config.loading import load_config
from ionofilter.study.plan.making import make_plan
from ionofilter.study.plan.paths import cycle_file
from ionofilter.study.work.cycles import load_cycle, read_records

SETS: dict[str, dict[str, Any]] = {
    "adaptive": {"scheme": "adaptive"},
    "adaptive, sea state": {"scheme": "adaptive", "sea_state_denoising": True},
    "sea state": {"sea_state_denoising": True},
}
_POSITIVE_M, _LATITUDE, _LARGEST_SLA_M = 0.002, 55, 1.0


def _records(config: dict[str, Any], name: str) -> pd.DataFrame:
    """A mission's ocean records, with sea level before the Cal/Val editing."""
    plan, parts = make_plan(load_config(config), 1), []
    mission = plan.missions[name]
    for number in mission.cycles:
        cycle = load_cycle(plan, name, number)
        columns = {
            "latitude": cycle.latitude,
            "gim": cycle.tracks.gim,
            "edited": cycle.sla,
            "unedited": read_records(cycle_file(plan, name, number), ("sla",))[2]["sla"],
            "reference": run_filter(cycle.tracks, mission.reference).filtered,
            "adaptive": run_filter(cycle.tracks, mission.parameters("adaptive")).filtered,
        }
        parts.append(pd.DataFrame(columns)[cycle.ocean])
    return pd.concat(parts)


def _counts(records: pd.DataFrame) -> dict[str, float]:
    recovered = records[records["reference"].isna()].dropna(subset=["adaptive", "gim"])
    figures: dict[str, float] = {}
    for name in ("adaptive", "reference"):
        figures[f"{name}: above +2 mm"] = (records[name] > _POSITIVE_M).sum()
        lost = records[name].isna() & (records["latitude"].abs() <= _LATITUDE)
        figures[f"{name}: without a value"] = lost.sum()
    for name in ("edited", "unedited"):
        kept = recovered[recovered[name].abs() <= _LARGEST_SLA_M]
        ours, theirs = ((kept[name] - kept[c]).var(ddof=0) for c in ("adaptive", "gim"))
        figures[f"recovered, {name}: records"] = len(kept)
        figures[f"recovered, {name}: cm² over GIM"] = 1e4 * (ours - theirs)
    return figures


def sentinel6_halves(data: Path) -> dict[str, list[str]]:
    """The passes on which the scheme's constants were set, and the others. They take turns two by
    two, a northward pass with a southward one."""
    paths = sorted(map(str, data.glob("sentinel6a/*.nc")))
    return {
        half: [path for n, path in enumerate(paths) if n // 2 % 2 == k]
        for k, half in enumerate(("tuned_on", "held_out"))
    }


def _scores(tables: dict[str, pd.DataFrame], name: str) -> dict[str, float]:
    def rows(table: str) -> pd.DataFrame:
        return tables[table][tables[table]["mission"] == name].set_index("set")

    scores = rows("comparison")
    gain = scores["withheld_gain_mm2"]
    edge = rows("false_coast").query("past_edge_km == 0").loc["adaptive"]
    band = rows("band_coverage").loc[["adaptive"]].query("n_answered > 0 and `class` != 'all'")
    figures = {
        "sea state, operational: gain, mm²": gain["sea state"],
        "  the low end of its interval": scores["withheld_gain_low_mm2"]["sea state"],
        "sea state, adaptive: gain, mm²": gain["adaptive, sea state"] - gain["adaptive"],
        "adaptive: gain, mm²": gain["adaptive"],
        "false coasts": edge["n_common"],
        "  error under the reference's, %": 100 * edge["gain_mm"] / edge["rms_reference_mm"],
        "  the low end of its interval, %": 100 * edge["gain_low_mm"] / edge["rms_reference_mm"],
    }
    for trial, zone, percent in band[["trial", "class", "in_band_percent"]].to_numpy():
        figures[f"band, {trial}, {zone}, %"] = percent
    return figures


def measure(folder: Path, data: Path) -> pd.DataFrame:
    """One column for each mission, and for each half of the Sentinel-6 passes."""
    missions: dict[str, Any] = {"sentinel6a": {"products": str(data / "sentinel6a")}}
    for half, products in sentinel6_halves(data).items():
        missions[half] = {"extends": "sentinel6a", "products": products}
    missions |= {name: {"products": str(data / name)} for name in ("sentinel3a", "hy2b")}
    config = {
        "results_dir": str(folder / "results"),
        "missions": missions,
        "grid": {"parameters": {}},
        "sets": SETS,
        "write_filtered": ["adaptive"],  # which takes it to the cross-checks
        "scoring": {"judge_rounds": 10},
    }
    table = folder / "results/tables/band_coverage.csv"
    snakemake(folder, config, "--cores", "2", "--", str(table))
    tables = ionofilter.load_results(folder / "results")
    return pd.DataFrame({k: _counts(_records(config, k)) | _scores(tables, k) for k in missions})


def run(folder: Path, data: Path, targets: Targets) -> None:
    table = measure(folder, data)
    print(table.round(2).to_string())
    figures = table["sentinel6a"]
    targets.check("Ocean records above +2 mm", figures["adaptive: above +2 mm"], most=15)
    for name in ("edited", "unedited"):
        excess = figures[f"recovered, {name}: cm² over GIM"]
        targets.check(f"Variance over GIM's at recovered records, {name}, cm²", excess, most=4)
    targets.check("Without a value within 55°", figures["adaptive: without a value"], most=20)
    lower = figures["  error under the reference's, %"]
    targets.check("Error at false coasts under the reference's, percent", lower, least=25)
    held = figures.filter(like="band, ")
    targets.check("The band in its worst class, percent", held.min(), least=92)
    targets.check("The band in its safest class, percent", held.max(), most=98)
