"""Rule `figures`: one mission's figures, each with its caption, from its tables and maps."""

import textwrap
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import NamedTuple

import pandas as pd
from matplotlib.figure import Figure

from ionofilter.statistics.columns import deciding_error
from ionofilter.study.plan.paths import figure_files, grids_file, table_file
from ionofilter.study.plan.plan import Plan
from ionofilter.study.plan.rules import FIGURE_NAMES
from ionofilter.study.plan.selection import extent
from ionofilter.study.report import answer, coast, maps, parameters, passes, signal
from ionofilter.study.report.by_class import by_class
from ionofilter.study.report.one_at_a_time import one_at_a_time
from ionofilter.study.report.style import View, drawing
from ionofilter.study.results.csv_files import read_table
from ionofilter.study.results.labels import labels_of, selected
from ionofilter.support.storage.netcdf import open_netcdf, read_floats


class Kind(NamedTuple):
    draw: Callable[[Figure, View], None]
    title: str
    caption: str
    part: str = ""  # of the page; a figure without one is only a file


FIGURES = {
    "one_at_a_time": Kind(
        one_at_a_time,
        "Each parameter alone",
        "All else stays at the reference's values, and each row has one scale. Explained variance "
        "can go on rising with the smoothing after the error has turned, since the raw correction "
        "shares the Ku range's noise. The upper axes give the wavelength at which the whole filter "
        "halves a simulated wave. The numbers are in one_at_a_time.csv.",
        "alone",
    ),
    "by_class": Kind(
        by_class,
        "Where the set gains",
        "Each column splits the same records in another way. A bar is a 95 % interval, so some "
        "miss zero by chance, and that of a count that seldom changes is too narrow. In a short "
        "study, local time and latitude go together. The numbers are in by_class.csv.",
        "alone",
    ),
    "passes": Kind(
        passes.passes,
        "The passes that gain and lose",
        "The best and the worst pass add the most and the least to the mission's gain, and the "
        "typical one has about the median gain. A gain is the reference's squared error less the "
        "set's. The lower panels hold the scored records, and the wildest raw values are off "
        "the scale.",
        "passes",
    ),
    "answer_error_and_edited": Kind(
        answer.error_and_edited,
        "Where the answer's sets lower the error, and gain or lose records",
        "Above, the reference's squared error less the set's; each map has its own scale, and a "
        "grey cell has no record. "
        "Below, the records that only the reference edits (gained) or only the set (lost), over "
        "all cycles, as in the note's figure 19. A larger mark holds more records.",
        "maps",
    ),
    "answer_variance": Kind(
        answer.variance,
        "Where the answer's sets explain more variance",
        "Each set's explained variance less the reference's, where both have a value (as in the "
        "note's figure 16). Each map has its own scale, and a grey cell has too few records. A "
        "cell that few passes cross is noisy, so read regions and not single cells.",
        "maps",
    ),
    "effects": Kind(
        parameters.effects,
        "Which parameters matter",
        "The share of each score's variance over the grid that a parameter explains alone (main), "
        "and with its interactions (total). A sampled grid has 95 % intervals.",
        "sets",
    ),
    "interactions": Kind(
        parameters.interactions,
        "The strongest interactions",
        "The pairs of parameters that explain the most of the error beyond what each does "
        "alone. Pale is better. For a sampled grid, each span is cut into four.",
        "sets",
    ),
    "coast": Kind(
        coast.coast,
        "The cost at the coast",
        "The edited records by distance to coast, and the error near a false coast "
        "cut into open ocean. A curve ends where its method stops giving values.",
        "diagnostics",
    ),
    "one_pass": Kind(
        passes.one_pass,
        "One pass through the filter",
        "The reference at each step (the note's figures 1 and 13). The wildest outliers are off "
        "the middle panel's scale.",
        "diagnostics",
    ),
    "explained_variance": Kind(
        maps.explained_variance,
        "Explained variance by cell",
        "Blue means that the correction lowers the variance of sea level. The end bins also hold "
        "the cells beyond them. A cell that one pass crosses holds only along-track variance, and "
        "cannot be compared with the note's figures 7, 8, 14 to 16 and 20 to 22.",
        "diagnostics",
    ),
    "explained_percent": Kind(
        maps.explained_percent,
        "Explained share of variance by cell",
        "The same, as a percentage of the variance without any correction.",
    ),
    "variance_by_cycle": Kind(
        answer.by_cycle,
        "Sea level variance by cycle",
        "Pooled over each cycle's records, at its mean date (the note's figures 17, 18 and 23). "
        "A set's variance is the reference's less its gain on the records that both have. The bars "
        "are 95 % intervals. An adaptive set's error is measured against itself, so too low. The "
        "answer's explained variance also holds that between the cycles, so it may exceed theirs.",
        "diagnostics",
    ),
    "edited_points": Kind(
        maps.edited_points,
        "Edited records",
        "Open-ocean, ice-free records that lack the raw correction, the reference set's, or both "
        "(the note's figure 19), in the first cycle. The counts as delivered, n_missing_* in "
        "by_cycle.csv, take a raw value that fails the editing as present, and so favour the raw "
        "correction.",
        "diagnostics",
    ),
    "correction_by_cycle": Kind(
        signal.by_cycle,
        "The correction by cycle",
        "The raw correction, and its parts on either side of a Lanczos cutoff of 40 records (the "
        "note's figures 3 and 9).",
    ),
    "correction_by_day_and_night": Kind(
        signal.by_day_and_night,
        "The correction by day and by night",
        "In the note's hours of local time (its figures 4 and 10). An orbit may miss them.",
    ),
    "correction_maps": Kind(
        maps.mean_and_variance,
        "The raw correction by cell",
        "Over all the study's cycles (the note's figures 5 and 6).",
    ),
    "noise_and_waves": Kind(
        maps.noise_and_waves,
        "Noise and wave height",
        "The high frequencies of the raw correction, outliers included, beside the significant "
        "wave height (the note's figure 11).",
    ),
    "spectra": Kind(
        signal.spectra,
        "Along-track spectra",
        "The raw correction without its outliers, and each scheme with the mission's preset, on "
        "nearly unbroken stretches of 1,024 records. Products are rounded to 0.1 mm, which sets a "
        "floor under the dashed curves, and through GIM under the adaptive scheme's.",
        "diagnostics",
    ),
    "transfer_function": Kind(
        signal.transfer,
        "Transfer functions",
        "Each scheme with the reference's parameters. The filters are not linear, so this holds "
        "for small signals; the adaptive scheme lets more of a larger one through.",
        "diagnostics",
    ),
}


def run(plan: Plan, name: str) -> None:
    @cache
    def table(key: str) -> pd.DataFrame:
        return read_table(table_file(plan, key), mission=name)

    with open_netcdf(grids_file(plan, name)) as file:
        maps = {key: read_floats(variable) for key, variable in file.variables.items()}
    mission = plan.missions[name]
    judge = deciding_error(plan.scoring.choose_by, table("comparison")["kept_error_mm"])
    view = View(table, maps, judge, mission.mission.step_km, extent(mission.selection))
    label = mission.mission.label
    for key in FIGURE_NAMES:
        kind = FIGURES[key]
        data = table(key if key == "transfer_function" else "comparison")["data"].iloc[0]
        title = f"{kind.title}: {label}, {'SIMULATED' if data == 'simulated' else data} data"
        title = "\n".join([title, *textwrap.wrap(selected(labels_of(table("answer"))), 110)])
        path, *others = map(Path, figure_files(plan, name, key))
        with drawing(path, title, f"ionofilter's study of {name}.", others) as figure:
            kind.draw(figure, view)
