"""Paths as users write them."""

import os
import re

_VARIABLE = re.compile(r"\$(?:\{(\w+)\}|([A-Za-z_]\w*))")


def expanded(path: str, root: str = "") -> str:
    """Return a path with `~` and environment variables replaced, as a shell would.

    An unset variable or unknown user raises a ValueError, unless a file under `root` has that name.
    """

    def must_exist(end: int, cause: str) -> None:
        literal = path[:end] + path[end:].partition("/")[0]
        if not os.path.lexists(os.path.join(root, os.path.expanduser(literal))):
            raise ValueError(f"'{path}': {cause}, or write the path out")

    def value(match: re.Match[str]) -> str:
        name = match[1] or match[2]
        if not os.environ.get(name):
            must_exist(match.end(), f"the variable {name} is not set. Export it")
        return os.environ.get(name) or match[0]

    text = os.path.expanduser(_VARIABLE.sub(value, path))
    if text.startswith("~"):
        must_exist(0, "no user has that name. Correct it")
    return text


def printable(path: str) -> str:
    """A path as valid text. Bytes of a name that is not UTF-8 are written as escapes."""
    return path.encode("utf-8", "backslashreplace").decode()
