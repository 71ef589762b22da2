"""Opening a study's results."""

from os import PathLike
from pathlib import Path

import pandas as pd

from ionofilter.errors import as_path
from ionofilter.study.results.csv_files import read_table
from ionofilter.study.results.provenance import read_provenance


def load_results(folder: str | PathLike[str] = "results") -> dict[str, pd.DataFrame]:
    """Load every table of a study, by name: `load_results("results")["comparison"]`."""
    root = Path(as_path(folder, "folder"))
    read_provenance(root)
    return {path.stem: read_table(path) for path in sorted((root / "tables").glob("[!.]*.csv"))}
