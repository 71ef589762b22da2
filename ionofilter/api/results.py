"""Opening a study's results."""

from os import PathLike
from pathlib import Path

import pandas as pd

from ionofilter.errors import as_path
from ionofilter.study.results.csv_files import read_table
from ionofilter.study.results.provenance import read_provenance

#: What a newcomer needs.
MAIN_TABLES = ("one_at_a_time", "metrics", "answer", "recommendation", "warnings")


def load_results(folder: str | PathLike[str] = "results") -> dict[str, pd.DataFrame]:
    """Load a study's tables as pandas DataFrames, by name. The main ones come first.

    `folder` is the study's `results_dir`. Each column's name ends in its unit.

    >>> tables = ionofilter.load_results("results")
    >>> tables["answer"]["role"].tolist()[:3]
    ['raw', 'reference', 'recommended']
    """
    root = Path(as_path(folder, "folder"))
    read_provenance(root)
    paths = {path.stem: path for path in sorted((root / "tables").glob("[!.]*.csv"))}
    names = [name for name in dict.fromkeys([*MAIN_TABLES, *paths]) if name in paths]
    return {name: read_table(paths[name]) for name in names}
