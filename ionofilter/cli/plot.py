"""`ionofilter plot`: one pass through the filter's steps."""

import sys
from argparse import Namespace
from pathlib import Path

import numpy as np
import pandas as pd

from ionofilter.cli.options import Filtering, stem
from ionofilter.errors import InputError
from ionofilter.filter.steps import step_series
from ionofilter.products.files.finding import find_product
from ionofilter.products.series import Series
from ionofilter.study.report.passes import draw_steps
from ionofilter.study.report.style import drawing


def run(arguments: Namespace) -> int:
    """Draw a product's pass through the filter's steps, or its longest pass if it has several."""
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
    steps = step_series(series.tracks.only(longest, longest + 1), parameters)
    steps |= {name: product.get(name)[records] for name in ("latitude", "longitude")}
    where = (
        f", cycle {product.cycle}, pass {product.pass_number + longest}"
        if product.pass_number
        else ""
    )
    with drawing(
        target, f"{product.about['mission_name']}{where}: {parameters.scheme} scheme"
    ) as figure:
        draw_steps(figure, pd.DataFrame(steps))
    print(f"Wrote {target}.")
    return 0
