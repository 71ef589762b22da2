"""Where compiled kernels and the coarse land mask are kept between runs."""

import os
import tempfile
from functools import cache
from pathlib import Path

from ionofilter.support.storage.files import PACKAGE

#: The workflow points this at its work folder, for nodes where nothing else is writable.
FALLBACK_VARIABLE = "IONOFILTER_FALLBACK_CACHE"


@cache
def cache_folder() -> Path | None:
    """Return the first writable cache folder, or None. Without one, only the start is slower."""
    user = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    for place in (
        os.environ.get("NUMBA_CACHE_DIR"),
        PACKAGE / "__pycache__",
        user,
        os.environ.get(FALLBACK_VARIABLE),
    ):
        if not place:
            continue
        folder = Path(place, "ionofilter")
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return folder
    return None


def prepare_process() -> None:
    """Set up a process of our own, before NumPy, HDF5 or Matplotlib load.

    Parallel work is always in separate processes, so each keeps to one thread. No file is written
    by two of them, so HDF5's locks, which some cluster file systems refuse, are not needed.
    """
    for library in ("OMP", "OPENBLAS", "MKL", "NUMEXPR", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ["VECLIB_MAXIMUM_THREADS"] = "1"
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # the search for them is slow
    os.environ["HDF5_USE_FILE_LOCKING"] = "FALSE"
    if folder := cache_folder():
        os.environ.setdefault("MPLCONFIGDIR", str(folder / "matplotlib"))
