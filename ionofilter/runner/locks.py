"""Locks that the system drops when a run ends, however it ends.

One tells a live run from a killed one, whose Snakemake locks stay behind. The other keeps a second
study out of the results folder, which Snakemake's locks do only within one working directory.
"""

import fcntl
import socket
from contextlib import suppress
from pathlib import Path
from typing import IO

from ionofilter.errors import InputError
from ionofilter.support.storage.written import OWN_FOLDER

_ALIVE, _LOCKS = ".snakemake/ionofilter-host", ".snakemake/locks"
_OF_A_STUDY = (b"/cycle.nc", b"/provenance.json", b"/tables/comparison.csv")


def mark_alive() -> IO[str] | None:
    """Take the shared lock that marks this run as alive while the returned file stays open."""
    with suppress(OSError):
        Path(_ALIVE).parent.mkdir(exist_ok=True)
        file = open(_ALIVE, "a+")  # noqa: SIM115
        fcntl.flock(file, fcntl.LOCK_SH)
        return file
    return None


def name_host(file: IO[str] | None) -> None:
    """Write this host's name into the file of `mark_alive`, once the run has Snakemake's locks."""
    if file is not None:
        with suppress(OSError):
            file.truncate(0)
            print(socket.gethostname(), file=file, flush=True)


def remove_stale_locks(folder: Path) -> None:
    """Remove a study's Snakemake locks if no run is alive. Some shared disks keep locks for each
    host apart, so a run that started on another is taken to be alive."""
    with suppress(OSError), open(folder / _ALIVE, "r+") as file:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
        if file.read().strip() not in ("", socket.gethostname()):
            return
        for lock in list((folder / _LOCKS).glob("*.lock")):
            pair = list(lock.parent.glob(lock.name.partition(".")[0] + ".*.lock"))
            if any(mark in part.read_bytes() for part in pair for mark in _OF_A_STUDY):
                for part in pair:
                    part.unlink()


def claim_results(results: str) -> IO[str]:
    """Keep other runs out of a results folder while the returned file stays open."""
    path = Path(results, OWN_FOLDER, "lock")
    path.parent.mkdir(parents=True, exist_ok=True)
    file = path.open("a+", errors="backslashreplace")
    try:
        fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        file.close()
        raise InputError(
            f"{results}: a study is running into this folder, from {path.read_text().strip()}. "
            "Wait for it, or give this one another `results_dir`."
        ) from None
    except OSError:  # this file system has no locks
        return file
    file.truncate(0)
    print(f"{Path.cwd()} on {socket.gethostname()}", file=file, flush=True)
    return file
