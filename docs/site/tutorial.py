"""Runs a page's blocks in order, in an empty folder: `python docs/site/tutorial.py`."""

import contextlib
import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from typing import Any

_GUIDES = ("own-filter", "select", "workflow")
#: The pages that the manual shows with their output.
PAGES = ("docs/tutorial", *(f"docs/guides/{name}" for name in _GUIDES))
_ROOT = Path(__file__).resolve().parents[2]
_BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```\n", re.M | re.S)


def run(name: str, pictures: Path | None = None) -> str:
    """The page, with what each block printed under it. The pictures that it saves are kept."""
    names: dict[str, Any] = {}
    path = {"PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}"}

    def with_output(block: re.Match[str]) -> str:
        if block[1] == "sh":
            command = ["bash", "-e", "-c", block[2]]
            printed = subprocess.check_output(command, env=os.environ | path, text=True)
        else:
            with contextlib.redirect_stdout(io.StringIO()) as stream:
                exec(block[2], names)
            printed = stream.getvalue()
        if not printed.strip():
            return block[0]
        return block[0] + f"\n```text\n{printed.strip(chr(10))}\n```\n"

    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        page = _BLOCK.sub(with_output, (_ROOT / f"{name}.md").read_text("utf-8"))
        for picture in Path().glob("*.png") if pictures else ():
            shutil.copyfile(picture, f"{pictures}/tutorial_{picture}")
    return page


if __name__ == "__main__":
    print(run(PAGES[0]))
