"""The names of the columns that decide. Nothing here computes, so the report may import it."""

from typing import Any, Literal

import pandas as pd

KEPT, TOTAL, WITHHELD = "kept_gain_mm2", "total_gain_mm2", "withheld_gain_mm2"

Judge = Literal["kept_error", "total_error", "withheld"]

#: The column that holds each judge's gain.
GAINS = {"kept_error": KEPT, "total_error": TOTAL, "withheld": WITHHELD}

#: The yardstick's checks, and where each is made.
CHECKS = {"open_ocean": "in the open ocean", "gaps": "in gaps"}


def deciding_error(choose_by: Judge, kept_errors: Any) -> Judge:
    """Without a sea level, no record is kept, and total error has to decide."""
    return choose_by if pd.notna(kept_errors).any() else "total_error"


def with_ends(score: str) -> list[str]:
    """The columns of a score, and of the low and the high end of its interval."""
    stem = score if score.startswith("n_") else score.rpartition("_")[0]  # a count has no unit
    return [stem + end + score.removeprefix(stem) for end in ("", "_low", "_high")]
