"""Tables as CSV that a spreadsheet opens as text and numbers, never as formulas."""

import re
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from ionofilter.support.storage.files import atomic

#: The columns that are read back as text, even where they look like a number or `NA`.
TEXT_COLUMNS = frozenset(
    [
        "mission",
        "data",
        "set",
        "set_id",
        "role",
        "sure",
        "interval",
        "date",
        "kind",
        "trial",
        "scheme",
        "spline_rule",
        "sample",
        "split",
        "class",
        "parameter",
        "value",
        "score",
        "parameter_x",
        "value_x",
        "parameter_y",
        "value_y",
        "recommended",
        "candidate",
        "reason",
        "worst_classes",
        "file",
        "status",
        "passes",
        "sha256",
        "baseline",
        "variable",
        "checksum",
        "selection",
        "wave_height",
        "sea_level",
        "warning",
        "hidden",
        "component",
        "quantity",
        "correction",
        "edited",
        "example",
        "series",
        "veto",
        "vetoed",
        "outcome",
        "same_scheme_recommended",
        "same_scheme_candidate",
        "lowest",
        "highest",
        "tied_values",
        "period",
        "test",
        "kept",
        "why",
        "note",
        "changes",
        "best",
        "plainest",
        "same_scheme_plainest",
        "judge",
        "same_scheme_judge",
        "check",
        "verdict",
        "lost_record_price",
        "recommended_at_half_price",
        "recommended_at_twice_price",
    ]
)

_ROWS_AT_ONCE = 10_000  # as text, a number takes ten times the memory
_NEEDS_GUARD = re.compile(r"^(?=\s*[=+\-@]|['\t\r])")


def _guarded(frame: pd.DataFrame) -> pd.DataFrame:
    def guard(column: pd.Series) -> pd.Series:
        texts = (text for text in column.unique() if isinstance(text, str))
        changes = {text: "'" + text for text in texts if _NEEDS_GUARD.match(text)}
        return column.map(lambda text: changes.get(text, text)) if changes else column

    return frame.assign(
        **{name: guard(frame[name]) for name in frame if frame[name].dtype.kind == "O"}
    )


def _floats_as_text(frame: pd.DataFrame) -> pd.DataFrame:
    """The frame with its floats as text. Pandas takes four times as long to format them."""
    floats = {name: frame[name].tolist() for name in frame if frame[name].dtype == "float64"}
    texts = {name: [f"{x:.9g}" if x == x else "" for x in floats[name]] for name in floats}
    return frame.assign(**{name: pd.array(column, object) for name, column in texts.items()})


def write_table(path: str | Path, frames: Iterable[pd.DataFrame]) -> None:
    """Write frames with the same columns one after the other, as they come."""
    with (
        atomic(Path(path)) as scratch,
        scratch.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream,
    ):
        options = {"index": False, "float_format": "%.9g", "lineterminator": "\n"}
        for frame in frames:
            for first in range(0, max(len(frame), 1), _ROWS_AT_ONCE):
                text = _floats_as_text(_guarded(frame.iloc[first : first + _ROWS_AT_ONCE]))
                text.to_csv(stream, header=stream.tell() == 0, **options)


def read_table(path: str | Path, mission: str | None = None) -> pd.DataFrame:
    """Read a table, or one mission's rows. Text loses the apostrophe that guards a formula."""
    names = list(pd.read_csv(path, nrows=0).columns)
    texts = [name for name in names if name in TEXT_COLUMNS]
    chunks = pd.read_csv(
        path,
        chunksize=50_000,
        low_memory=False,
        dtype=dict.fromkeys(texts, str),
        keep_default_na=False,
        na_values={name: [""] for name in names if name not in texts},
    )
    with chunks:
        parts = [c if mission is None else c[c["mission"] == mission] for c in chunks]
    frame = pd.concat(parts, ignore_index=True)
    texts = [name for name in names if pd.api.types.infer_dtype(frame[name]) == "string"]
    return frame.assign(**{name: frame[name].str.removeprefix("'") for name in texts})
