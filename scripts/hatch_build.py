"""Records in a wheel the commit that it is built from, if that is a Git checkout."""

import subprocess
import tempfile
from contextlib import suppress
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class RecordCommit(BuildHookInterface):
    def _git(self, *words: str) -> str:
        return subprocess.check_output(["git", "-C", self.root, *words], text=True).strip()

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if not Path(self.root, ".git").exists():
            return
        with suppress(OSError, subprocess.SubprocessError):
            changed = self._git("status", "--porcelain", "--", "ionofilter", "workflow")
            self._folder = tempfile.TemporaryDirectory()
            path = Path(self._folder.name, "commit")
            path.write_text(self._git("rev-parse", "HEAD") + ("+changes" if changed else ""))
            build_data["extra_metadata"][str(path)] = "commit"
