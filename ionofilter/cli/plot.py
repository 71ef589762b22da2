"""`ionofilter plot`: one pass, through the filter's steps or beside the reference."""

import sys
from argparse import Namespace
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from ionofilter.cli.options import Filtering, stem
from ionofilter.errors import InputError
from ionofilter.filter.parameters import FilterParameters
from ionofilter.filter.run import run_filter
from ionofilter.filter.steps import step_series
from ionofilter.filter.tracks import Tracks
from ionofilter.products.files.finding import find_product
from ionofilter.products.series import Series, cycles_and_passes
from ionofilter.study.config.sets import set_name
from ionofilter.study.report.passes import draw_passes, draw_steps
from ionofilter.study.report.style import drawing
from ionofilter.support.words import counted


def _beside_the_preset(
    figure: Figure,
    places: pd.DataFrame,
    tracks: Tracks,
    preset: FilterParameters,
    parameters: FilterParameters,
) -> None:
    theirs, ours = (run_filter(tracks, settings).filtered for settings in (preset, parameters))
    records = places.assign(raw_m=tracks.raw, filtered_m=theirs, set_m=ours)
    edited = records.loc[records["ocean"], ["set_m", "filtered_m"]].isna().sum()
    title = f"The set edits {counted(edited['set_m'], 'record')} against {edited['filtered_m']:,}."
    label = f"Set: {set_name(parameters, type(parameters)(**preset.model_dump()))}"
    draw_passes(figure, {f"The reference is the mission's preset. {title}": records}, label)


def run(arguments: Namespace) -> int:
    """Draw a product's pass, or its longest pass if it has several. A parameter file's set is drawn
    beside the preset, as in the report, and any other through the filter's steps."""
    filtering, source = Filtering.of(arguments), find_product(arguments.file)
    target = arguments.output or Path(stem(source) + ".png")
    if target.suffix.lower() not in (".png", ".pdf", ".svg"):
        raise InputError(f"{target}: not a known kind of image. End it in .png, .pdf or .svg.")
    product, parameters = filtering.read(source)
    for note in product.notes:
        print(f"Warning: {source}: {note}.", file=sys.stderr)

    series = Series.of(product)
    longest = int(np.diff(series.tracks.start).argmax())
    records = series.kept[slice(*series.tracks.start[longest : longest + 2])]
    tracks, title = series.tracks.only(longest, longest + 1), product.about["mission_name"]
    for name, numbers in cycles_and_passes(product).items():
        if len(records) and np.isfinite(number := numbers[records[0]]):
            title += f", {name.removesuffix('_number')} {number:.0f}"
    table = pd.DataFrame({name: product.get(name)[records] for name in ("latitude", "longitude")})
    with drawing(target, f"{title}: {parameters.scheme} scheme") as figure:
        if filtering.files:
            table = table.assign(ocean=product.ocean[records])
            _beside_the_preset(figure, table, tracks, product.mission.parameters, parameters)
        else:
            draw_steps(figure, table.assign(**step_series(tracks, parameters)))
    print(f"Wrote {target}.")
    return 0
