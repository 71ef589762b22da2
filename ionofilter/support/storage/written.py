"""The one rule for a results folder: a study reads, removes or overwrites only what it wrote.

Before a file takes its place, its checksum is noted under the same path in `.ionofilter/written/`.
A file is the study's own while it has that checksum. Any other is the user's, whatever its name,
and so is one that the user has changed. Each note has a single writer, so jobs need no lock.
Beside the checksum it holds a key, which tells what the file was made for.

A log ends with its own checksum too, since users leave logs out of Git and so restore their notes
without them. An empty log is one that Snakemake made for a job that left none.
"""

import hashlib
import os
from collections.abc import Container, Iterable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from ionofilter.errors import InputError

#: The study's own folder among its results.
OWN_FOLDER = ".ionofilter"
_SUFFIX = ".sha256"
_UNFINISHED = "unfinished"  # in the place of a scratch file's checksum


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


@dataclass(frozen=True)
class Written:
    """The files that studies wrote into `results`. New ones are made for `key`."""

    results: Path
    notes: Path
    key: str = ""

    @classmethod
    def into(cls, results: str, key: str = "") -> "Written":
        return cls(Path(results), Path(results, OWN_FOLDER, "written"), key)

    def _mirror(self, path: Path) -> Path:
        return self.notes / os.path.relpath(path, self.results)

    def _note(self, path: Path) -> Path:
        return Path(f"{self._mirror(path)}{_SUFFIX}")

    def covers(self, path: Path) -> bool:
        """Whether a path lies among the results. A user's rule may send a job's log elsewhere."""
        return Path(os.path.relpath(path, self.results)).parts[:1] != (os.pardir,)

    def seal(self, log: Path, text: bytes) -> bytes:
        """The ending that shows a log with this text to be the study's, at this path."""
        place = os.fsencode(os.path.relpath(log, self.results))
        return f" [{hashlib.sha256(place + text).hexdigest()[:12]}]\n".encode()

    def _is_sealed(self, log: Path) -> bool:
        content = log.read_bytes()
        text = content.rpartition(b" [")[0]
        return content in (b"", text + self.seal(log, text))

    def __contains__(self, path: Path) -> bool:
        with suppress(OSError):
            if not path.is_file() or path.is_symlink():
                return False
            if path.suffix == ".log" and self._is_sealed(path):
                return True
            noted = self._note(path).read_text("latin-1").split()
            return _UNFINISHED in noted or checksum(path) in noted
        return False

    def made_for(self, path: Path) -> str:
        with suppress(OSError):
            return self._note(path).read_text("latin-1").rpartition(" ")[2].strip()
        return ""

    def is_made_for(self, path: Path, key: str) -> bool:
        return self.made_for(path) == key and path.exists()

    def under(self, folder: Path, but: Container[str] = ()) -> list[Path]:
        """The paths that were written below a folder, but for some of its own folders. They may
        have changed or gone since."""
        mirror, found = self._mirror(folder), set()
        for entry in (entry for entry in mirror.glob("*") if entry.name not in but):
            notes = entry.rglob(f"*{_SUFFIX}") if entry.is_dir() else [entry]
            found |= {note.relative_to(mirror).with_suffix("") for note in notes}
        return [folder / path for path in sorted(found)]

    def _refuse(self, others: set[Path], cause: str) -> None:
        if others and not self.notes.exists() and (self.results / "provenance.json").exists():
            raise InputError(
                f"{self.results}: these results have no `{OWN_FOLDER}/`, so the study cannot tell "
                "its files from yours. They are from before 0.5.0, or were copied without it. Move "
                "them elsewhere, or set another `results_dir`."
            )
        if others:
            first, *rest = map(str, sorted(others))
            shown = ", ".join(rest[:10]) + (f" and {len(rest) - 10} more" if rest[10:] else "")
            raise InputError(
                f"{first}: {cause}" + (f" The same holds for {shown}." if rest else "")
            )

    def _others(self, paths: Iterable[Path]) -> set[Path]:
        there = filter(os.path.lexists, set(paths))
        return {path for path in there if self.covers(path) and path not in self}

    def refuse_others(self, paths: Iterable[Path]) -> None:
        """Raise if anything but the study's own files stands where these are to be written."""
        paths = set(filter(self.covers, paths))
        folders = {folder for path in paths for folder in path.parents}
        in_the_way = {path for path in folders if os.path.lexists(path) and not path.is_dir()}
        self._refuse(
            self._others(paths) | in_the_way,
            "an output must go here, but the study did not write this file, or it has been "
            "changed since. Move it elsewhere, or set another `results_dir`.",
        )

    def refuse_changed(self, paths: Iterable[Path]) -> None:
        """Raise if any of these, which a job is to read, is not as the study wrote it."""
        self._refuse(
            self._others(paths),
            "a job must read this file, but it is not as the study wrote it. Move it elsewhere, "
            "and the next run will write it anew.",
        )

    def _add(self, path: Path, noted: str) -> None:
        note = self._note(path)
        note.parent.mkdir(parents=True, exist_ok=True)
        with note.open("a" if path.exists() else "w") as file:  # the old file stays ours till then
            print(noted, self.key, file=file)

    @contextmanager
    def scratch(self, path: Path) -> Iterator[None]:
        """Hold a scratch file's name, so that a later run can clear what a kill leaves."""
        try:
            self._add(path, _UNFINISHED)
            yield
        finally:
            with suppress(OSError):
                self._note(path).unlink()

    def claim(self, path: Path, scratch: Path) -> None:
        """Make `path` the study's, just before `scratch` is moved there."""
        noted = checksum(scratch)  # first, so that no time passes between the check and the move
        self.refuse_others([path])
        self._add(path, noted)

    def discard(self, output: Path) -> None:
        """Clear an output's path, as far as the study wrote what is there. A file's folder stays,
        since another job may be about to write there."""
        if output.is_dir():
            self.remove(self.under(output))
        elif output in self or not self.covers(output):
            output.unlink(missing_ok=True)

    def remove(self, paths: Iterable[Path], staying: Iterable[str | Path] = ()) -> None:
        """Remove those of the files that are the study's own, and the folders that this empties.
        The folders of the `staying` files stay, since another job may be about to write there."""
        folders: set[Path] = set()
        for path in paths:
            if path in self:
                path.unlink(missing_ok=True)
                folders.update(path.parents)
            self._note(path).unlink(missing_ok=True)
        folders -= {self.results, *self.results.parents}
        folders -= {folder for path in staying for folder in Path(path).parents}
        for folder in sorted(folders, reverse=True):
            for empty in (folder, self._mirror(folder)):
                with suppress(OSError):
                    empty.rmdir()


#: Where the study that this process works for notes its files.
current: ContextVar[Written | None] = ContextVar("written", default=None)


@contextmanager
def writing_into(results: str, key: str = "") -> Iterator[None]:
    """Within this block, every output is a study's, and comes under the rule."""
    token = current.set(Written.into(results, key))
    try:
        yield
    finally:
        current.reset(token)
