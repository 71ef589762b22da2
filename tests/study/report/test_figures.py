"""Every figure shows its table or grid, as pandas or xarray opens it.

A figure needs a function of its name here, which compares each of its axes.
"""

import re
from contextlib import chdir
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from matplotlib.dates import date2num

import ionofilter
from ionofilter.study.plan.plan import Plan
from ionofilter.study.plan.rules import FIGURE_NAMES
from ionofilter.study.report import figures, style
from tests.helpers import ROOT, one
from tests.jobs import study_tables
from tests.study.report.artists import (
    ANY,
    assert_axes_fit,
    assert_colours_fit,
    assert_shows,
    is_map,
    marks,
    ticks,
)

#: Sampled, by total error, across the prime meridian, and with a gap among the cycles.
REGION = {
    "missions": {"jason3": {"simulate": True, "cycles": [20, 21, 23]}},
    "simulation": {"passes_per_cycle": 16},
    "select": {"region": {"west": -50, "east": 30, "south": -55, "north": 0}},
    "grid": {
        "mode": "sample",
        "samples": 128,
        "parameters": {"lanczos_cutoff": {"from": 30, "to": 150}, "median_min_count": [5, 20]},
    },
    "scoring": {"choose_by": "total_error", "withheld_rounds": 1, "judge_rounds": 1},
}
OVER_CYCLES = {"variance_by_cycle", "correction_by_cycle", "correction_by_day_and_night"}
#: Their captions say that the wildest raw values are off the scale.
SHOWN = {"passes": 0.95, "one_pass": 0.95}
ROLES = {"recommended": "Recommended", "candidate": "Unproven candidate", "best": "Best of all"}


@pytest.fixture(scope="module", params=["small", "region", "sentinel6a", "sentinel3a", "jason1"])
def study(request, tmp_path_factory):
    """A mission's tables, its grids, and the figures that the job draws. None is saved."""
    mission, drawn = "jason3", {}
    if request.param == "small":
        results = request.getfixturevalue("small_study") / "results"
    elif request.param == "region":
        study_tables(folder := tmp_path_factory.mktemp("region"), REGION, "details")
        results = folder / "results"
    else:
        mission, results = request.param, request.getfixturevalue("real_results")
    plan = Plan.load(one(results, "work/plans/*"))

    def keep(figure, path, _):
        drawn[path.stem] = figure

    with chdir(results.parent), patch.object(style, "_save", keep):
        figures.run(plan, mission)
    tables = {
        name: table[table.mission == mission]
        for name, table in ionofilter.load_results(results).items()
    }
    changed = tables["answer"].query("set not in ('raw', 'reference')").drop_duplicates("set")
    return SimpleNamespace(
        **tables,
        figures=drawn,
        grids=xr.load_dataset(results / f"grids/{mission}.nc"),
        error=plan.scoring.choose_by.removesuffix("_error"),
        changed=changed.role.tolist(),
        one_cycle=len(plan.missions[mission].cycles) == 1,
    )


def shows_field(axes, study, name, words):
    field = study.grids[name]
    assert_colours_fit(axes.images[0], field.values)
    assert_shows(axes, words, ("", *np.meshgrid(field.longitude, field.latitude), field))
    (west, east), (south, north) = axes.get_xlim(), axes.get_ylim()
    x, y, _ = marks(axes)[0][1].T
    assert ((west <= x) & (x <= east) & (south <= y) & (y <= north)).all()


def shows_cells(field, histogram, study, name, words):
    shows_field(field, study, name, words)
    values = study.grids[name].to_series().dropna()
    ((_, bins),) = marks(histogram)
    counts, _ = np.histogram(values, [-np.inf, *bins[1:, 0], np.inf])
    assert_shows(histogram, "Cells", ("", ANY, counts))
    assert bins[len(bins) // 2, 0] == 0  # so that no bin holds both gains and losses
    told = [float(n.replace("−", "-")) for n in re.findall(r"[+−][\d.]+", histogram.get_title())]
    assert told == pytest.approx([values.mean(), values.median()], abs=5.1e-4)


def one_at_a_time(axes, study):
    reference, error = study.comparison.set_index("set").loc["reference"], study.error
    level, square = reference.explained_cm2, reference[f"{error}_error_mm"] ** 2
    table = study.one_at_a_time
    parameters = table.groupby(table.parameter.str.removesuffix("_and_half_width"), sort=False)
    for column, (name, both) in zip(np.reshape(axes, (3, -1)).T, parameters, strict=True):
        variance, _, errors = column
        curves = [rows for _, rows in both.groupby("parameter", sort=False)]
        places, rows = errors.lines[0].get_xdata(), curves[0]
        shown = ticks(errors.xaxis)
        assert shown.items() <= dict(zip(places, rows.value, strict=True)).items()
        at = places[rows.set == "reference"]
        lines, bars = ([], [], []), ([], [], [])
        for k, rows in enumerate(curves):
            x, kernel = places + 0.025 * k, ("Half-width 50", "Lanczos-2")[k] * (len(curves) > 1)
            lines[0].append((kernel, x, rows.explained_cm2))
            bars[0].append(("", x, level + rows.gain_low_cm2, x, level + rows.gain_high_cm2))
            for count, label in (
                ("n_edited", ""),
                ("n_edited_good_sla", "good sea level" * (not k)),
            ):
                lines[1].append((label, x, rows[count]))
                bars[1].append(("", x, rows[f"{count}_low"], x, rows[f"{count}_high"]))
            own, mm = rows.self_assessed.to_numpy(bool), rows[f"{error}_error_mm"]
            lines[2].extend([("", x, mm), *[("against itself", x[own], mm[own])] * int(own.any())])
            ends = ((square - rows[f"{error}_gain_{end}_mm2"]).clip(0) for end in ("high", "low"))
            bars[2].append(("", x, next(ends) ** 0.5, x, next(ends) ** 0.5))
            if name == "lanczos_cutoff":
                km = dict(zip(places, rows.half_amplitude_km.round(-1), strict=True))
                assert ticks(variance.child_axes[k].xaxis) == {x: f"{km[x]:.0f}" for x in shown}
        usual = level, reference.n_edited, square**0.5
        for own, words, drawn, y, ends in zip(
            column, ("", "", name), lines, usual, bars, strict=True
        ):
            assert_shows(own, words, *drawn, ("Reference", at, [y] * len(at)), *ends)
    names = [own.get_ylabel().split()[0] for own in np.reshape(axes, (3, -1))[:, 0]]
    assert names == ["Explained", "Edited", error.capitalize()]
    legend = [text.get_text() for text in axes[0].figure.legends[0].texts]
    assert any("interval" in text for text in legend) == rows.gain_low_cm2.notna().any()


def by_class(axes, study):
    name, table = study.recommendation.candidate.item(), study.by_class.set_index("set")
    assert name.replace(" ", "") in "".join(axes[0].figure.get_supxlabel().split())
    rows = table.loc[name].assign(usual=table.n_edited["reference"].to_numpy())
    splits = rows.groupby("split", sort=False)
    for column, (split, own) in zip(np.reshape(axes, (4, -1)).T, splits, strict=True):
        x, first = np.arange(len(own)), split == "latitude"
        numbers = [re.findall(r"[\d.]+", text) for text in ticks(column[-1].xaxis).values()]
        assert numbers == [re.findall(r"[\d.]+", text) for text in own["class"]]
        assert column[-1].get_xlabel().lower().startswith(split.replace("_", " "))
        scores = {"Variance": "gain{}_cm2", "edited": "n_edited{}"}
        scores |= {study.error: study.error + "_gain{}_mm2", "Shift": "sea_level_shift{}_mm"}
        for panel, (words, score) in zip(column, scores.items(), strict=True):
            y, low, high = (
                own[score.format(end)] - own.usual * (words == "edited")
                for end in ("", "_low", "_high")
            )
            assert_shows(panel, words * first, ("", x, y), ("", x, low, x, high))
        assert np.ptp(column[1].get_ylim()) >= 1  # record, also where no count changes


def passes(axes, study):
    examples = study.example_pass.groupby("example", sort=False)
    for (values, place, difference), (example, rows) in zip(
        np.reshape(axes, (-1, 3)), examples, strict=True
    ):
        rows = rows if rows.latitude.iloc[0] < rows.latitude.iloc[-1] else rows[::-1]
        track = marks(place)[0][1]
        stretch = rows[rows.latitude.isin(track[:, 1])]
        assert stretch.ocean.sum() == rows.ocean.sum()
        assert_shows(place, "", ("", stretch.longitude, stretch.latitude))
        assert_shows(
            values,
            f"{example.capitalize()}: cycle {rows.cycle.iloc[0]}, pass {rows['pass'].iloc[0]}",
            ("Raw", ANY, 100 * stretch.raw_m),
            ("Reference", ANY, 100 * stretch.filtered_m),
            (rows.set.iloc[0][:20], ANY, 100 * stretch.set_m),
        )
        ours, theirs = (stretch[name][stretch.ocean] for name in ("set_m", "filtered_m"))
        assert_shows(
            difference,
            "(mm)",
            ("Set less reference", ANY, 1000 * (ours - theirs)),
            ("only by the reference", ANY, [0.93] * sum(theirs.isna() & ours.notna())),
            ("only by the set", ANY, [0.07] * sum(ours.isna() & theirs.notna())),
        )
        km, latitude = marks(values)[0][1][:, 0], stretch.latitude[stretch.raw_m.notna()]
        for at, label in ticks(difference.xaxis).items():
            if np.abs(km - at).min() < 10:
                assert np.interp(at, km, latitude) == pytest.approx(
                    float(label.replace("−", "-")), abs=0.1
                )


def answer_error_and_edited(axes, study):
    for (errors, edited), role in zip(np.reshape(axes, (-1, 2)), study.changed, strict=True):
        shows_field(errors, study, f"{study.error}_gain_{role}", ROLES[role])
        gained, lost = (
            study.grids[f"{kind}_edited_{role}"].to_dataframe("n").query("n > 0").reset_index()
            for kind in ("no_longer", "newly")
        )
        words = f"(blue ●): {gained.n.sum():,.0f}; lost (red ▼): {lost.n.sum():,.0f}"
        assert_shows(edited, words, *(("", own.longitude, own.latitude) for own in (gained, lost)))
        counts = study.answer.set_index("role").n_edited
        assert gained.n.sum() - lost.n.sum() == counts["reference"] - counts[role]


def answer_variance(axes, study):
    for row, role in zip(np.reshape(axes, (-1, 2)), study.changed, strict=True):
        shows_cells(*row, study, f"gain_{role}", ROLES[role])


def effects(axes, study):
    scores = {"Explained": "explained_cm2", "Edited": "n_edited", "Gain": "withheld_gain_mm2"}
    for own in axes:
        word, scheme = re.fullmatch(r"(\w+) .*\n(\w+) scheme", own.get_title()).groups()
        score = scores.get(word, f"{word.lower()}_error_mm")
        rows = study.sensitivity.set_index("parameter")
        rows = rows[(rows.score == score) & (rows.scheme == scheme)]
        names = list(ticks(own.yaxis).values())
        assert set(rows.index[rows.total_effect > 0]) <= set(names)
        rows, y = rows.loc[names], np.arange(len(names))
        assert_shows(
            own,
            "Share of variance",
            ("", rows.total_effect_low, ANY, rows.total_effect_high),
            ("", rows.main_effect_low, ANY, rows.main_effect_high),
            ("Total", rows.total_effect, y + 0.19),
            ("Main", rows.main_effect, y - 0.19),
        )


def interactions(axes, study):
    table = study.response_pairs[study.response_pairs.score == f"{study.error}_error_mm"]
    shares = table.groupby(["parameter_x", "parameter_y"]).interaction.first()
    panels, drawn = [own for own in axes if own.images], []
    for own, share in zip(panels, shares.sort_values(ascending=False), strict=False):
        x, y = (label.split()[0] for label in (own.get_xlabel(), own.get_ylabel()))
        cells = table[(table.parameter_x == x) & (table.parameter_y == y)]
        across, up = ({v: k for k, v in ticks(axis).items()} for axis in (own.xaxis, own.yaxis))
        cells = cells.assign(x=cells.value_x.map(across), y=cells.value_y.map(up))
        cells = cells.sort_values(["y", "x"])
        assert_shows(own, f"{100 * share:.1f} %", ("", cells.x, cells.y, cells["median"]))
        drawn += cells["median"].tolist()
    for own in panels:
        assert own.images[0].get_clim() == (min(drawn), max(drawn))


def coast(axes, study):
    edited, false, *truth = axes
    names = ["".join(line.get_label().split()) for line in edited.lines]
    sets = study.comparison.set.set_axis(study.comparison.set.str.replace(" ", ""))[names]
    assert {"reference", "raw", study.recommendation.candidate.item()} <= set(sets)
    classes = study.by_class.query("split == 'coast_distance'").set_index("set")
    starts = [re.match(r"\d+", text)[0] for text in ticks(edited.xaxis).values()]
    assert starts == [text.split()[0] for text in classes.loc[["raw"], "class"]]

    def curves(table, x, y, names=sets):
        rows = (table.loc[[name]] for name in names)
        return [(own.index[0][:20], x(own), y(own)) for own in rows]

    def place(rows):
        return np.arange(len(rows))

    percent = curves(classes, place, lambda rows: 100 * rows.n_edited / rows.n_ocean)
    assert_shows(edited, "Edited records (%)", *percent)
    trials = study.false_coast.set_index("set")
    assert_shows(false, "False", *curves(trials, lambda r: r.past_edge_km, lambda r: r.rms_mm))
    assert bool(truth) == (study.answer.data.iloc[0] == "simulated")
    for own in truth:
        assert_shows(own, "truth", *curves(classes, place, lambda r: r.truth_rms_mm, sets[:-1]))


def one_pass(axes, study):
    place, edited, median, final = axes
    rows = study.example_pass[study.example_pass.example == study.example_pass.example.iloc[-1]]
    rows = rows if rows.latitude.iloc[0] < rows.latitude.iloc[-1] else rows[::-1]
    assert f"pass {rows['pass'].iloc[0]}" in place.figure.get_suptitle()
    flags = ionofilter.Flag
    outlier = rows.flag.isin([flags.FILLED_OUTLIER, flags.NONE_OUTLIER, flags.BRIDGED])

    def cm(label, column, where=slice(None)):
        return label, rows.latitude[where], 100 * rows[column][where]

    assert_shows(place, "", ("", rows.longitude, rows.latitude))
    assert_shows(edited, "Step 1", cm("", "raw_m"))
    steps = cm("Raw", "raw_m"), cm("Median", "first_median_m"), cm("Outliers", "raw_m", outlier)
    assert_shows(median, "Steps 2", *steps)
    filled = cm("Filled", "filtered_m", rows.flag != flags.FILTERED)
    kept = cm("kept", "raw_m", rows.flag == flags.FILTERED)
    assert_shows(final, "result", kept, cm("Filtered", "filtered_m"), filled)
    x, y = final.lines[1].get_xydata().T
    assert np.nanmax(np.abs(np.diff(x + 0 * y))) < 0.2  # no line crosses land that the file omits


def _explained(axes, study, quantity):
    titles = {"raw": "Raw", "filtered": "Reference set", "difference": "Reference set − raw"}
    for row, (key, words) in zip(np.reshape(axes, (-1, 2)), titles.items(), strict=True):
        shows_cells(*row, study, f"{quantity}_{key}", words)


def explained_variance(axes, study):
    _explained(axes, study, "dvar")


def explained_percent(axes, study):
    _explained(axes, study, "percent")


def variance_by_cycle(axes, study):
    level, explained, gain, error, count = axes
    labels = ROLES | {"raw": "Raw", "reference": "The agency's"}
    answer = study.answer.drop_duplicates("set")
    sets = {
        labels[role]: study.by_cycle[study.by_cycle.set == name].reset_index()
        for role, name in zip(answer.role, answer.set, strict=True)
    }
    x = date2num(pd.to_datetime(sets["Raw"].date))
    without = sets["The agency's"].var_without_cm2
    left = [(label, x, without - rows.explained_cm2) for label, rows in sets.items()]
    assert_shows(level, "Sea level variance", ("No correction", x, without), *left)

    def curves(column):
        return [(label, x, rows[column]) for label, rows in sets.items()]

    assert_shows(explained, "Explained", *curves("explained_cm2"))
    assert_shows(count, "Edited", *curves("n_edited"))
    del sets["Raw"]
    bars = [("", x, rows.gain_low_cm2, x, rows.gain_high_cm2) for rows in sets.values()]
    assert_shows(gain, "gain", *curves("gain_cm2"), *bars)
    assert_shows(error, study.error.capitalize(), *curves(f"{study.error}_error_mm"))


def edited_points(axes, study):
    points, expected = study.edited_points, []
    counts = study.by_cycle.set_index(["set", "cycle"]).loc["reference", points.cycle.iloc[0]]
    for kind in ("raw_only", "both", "filtered_only"):
        rows = points[points.edited == kind]
        label = f"{kind.replace('_', ' ').capitalize()} ({counts[f'n_edited_{kind}']:,})"
        expected.append((label, rows.longitude, rows.latitude))
    assert_shows(*axes, "n_edited_", *expected)


def correction_by_cycle(axes, study):
    parts = study.correction_by_cycle.groupby("component", sort=False)
    for own, (column, words) in zip(axes, [("mean_cm", "Mean"), ("std_cm", "Stand")], strict=True):
        curves = [(name[:3].capitalize(), rows.cycle, rows[column]) for name, rows in parts]
        assert_shows(own, words, *curves)


def correction_by_day_and_night(axes, study):
    whole = study.correction_by_cycle.assign(period="all")
    table = pd.concat([study.correction_by_day_and_night, whole]).query("n >= 30")
    panels = [(part, column) for part in ("raw", "high") for column in ("mean_cm", "std_cm")]
    for own, (part, column) in zip(axes, panels, strict=True):
        rows = table[table.component.str.startswith(part)]
        periods = {name: rows[rows.period == name.lower()] for name in ("Day", "Night", "All")}
        curves = [(name, some.cycle, some[column]) for name, some in periods.items() if len(some)]
        assert_shows(own, part.capitalize(), *curves)


def correction_maps(axes, study):
    for own, name in zip(axes, ("mean", "variance"), strict=True):
        shows_field(own, study, f"raw_{name}", name.capitalize())


def noise_and_waves(axes, study):
    waves, mean, variance, curve = axes
    shows_field(waves, study, "swh_mean", "wave height")
    shows_field(mean, study, "high_frequency_mean", "mean")
    shows_field(variance, study, "high_frequency_variance", "variance")
    rows = study.noise_by_wave_height.query("n >= 30")
    assert_shows(curve, "deviation (cm)", ("", rows.swh_m, rows.std_cm))


def spectra(axes, study):
    series = study.spectra.groupby("series")
    assert_shows(*axes, "Power", *((k, r.wavelength_km, r.power_cm2_km) for k, r in series))


def transfer_function(axes, study):
    schemes = study.transfer_function.groupby("scheme")
    assert_shows(*axes, "Amplitude", *((k, r.wavelength_km, r.response) for k, r in schemes))


def nothing_to_draw(study, name):
    pairs = study.response_pairs[study.response_pairs.score == f"{study.error}_error_mm"]
    if name in OVER_CYCLES and study.one_cycle:
        return "needs two cycles"
    if name == "correction_by_day_and_night" and (study.correction_by_day_and_night.n < 30).all():
        return "neither the note's day nor its night"
    if name == "by_class" and study.recommendation.candidate.item() == "reference":
        return "no candidate"
    if name == "interactions" and pairs.interaction.max() < 0.001:
        return "No interaction"
    return ""


@pytest.mark.parametrize("name", FIGURE_NAMES)
def test_a_figure_shows_its_data(study, name):
    figure = study.figures[name]
    simulated = name == "transfer_function" or study.answer.data.iloc[0] == "simulated"
    assert ("SIMULATED" in figure.get_suptitle()) == simulated
    if why := nothing_to_draw(study, name):
        assert not figure.axes and why in figure.texts[-1].get_text()
        return
    panels = [axes for axes in figure.axes if axes.get_label() != "<colorbar>"]
    assert panels
    globals()[name](panels, study)
    for axes in panels:
        assert axes.compared
        if not is_map(axes):
            assert_axes_fit(axes, SHOWN.get(name, 1))


def test_an_empty_cell_has_no_colour_of_its_scale(study):
    for axes in study.figures["noise_and_waves"].axes[:3]:
        scale = axes.images[0].cmap(np.linspace(0, 1, 256))
        assert np.linalg.norm(scale - axes.get_facecolor(), axis=1).min() > 0.1


def test_the_manual_lists_every_figure():
    part = (ROOT / "docs/outputs.md").read_text().split("## Figures")[1].split("\n## ")[0]
    assert tuple(re.findall(r"^\| `(\w+)` \|", part, re.M)) == FIGURE_NAMES
