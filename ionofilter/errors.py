"""`InputError` and `InputWarning`, the only kinds that users meet, and shared messages."""

import os
import sys
from collections.abc import Iterable
from difflib import get_close_matches

from ionofilter.support.paths import expanded


class InputError(ValueError):
    """Bad input: a `ValueError` whose message names the file or key, the cause and the remedy.

    >>> try:
    ...     ionofilter.FilterParameters(lanczos_cutof=100)
    ... except ionofilter.InputError as error:
    ...     print(error)
    unknown key 'lanczos_cutof'. Did you mean 'lanczos_cutoff'?
    """


class InputWarning(UserWarning):
    """Input that can be used, but may give another result than you expect.

    To be sure that none goes unseen, turn them into errors:

    >>> import warnings
    >>> warnings.simplefilter("error", ionofilter.InputWarning)
    """


def wrong_type(name: str, given: object, wanted: str) -> InputError:
    return InputError(f"{name}: a {type(given).__name__} was given. Give {wanted}.")


def as_path(given: object, name: str) -> str:
    """A path as text, with `~` and environment variables expanded."""
    if not isinstance(given, str | bytes | os.PathLike) or "\0" in os.fsdecode(given):
        raise wrong_type(name, given, "a path")
    try:
        return expanded(os.fsdecode(given))
    except ValueError as error:
        raise InputError(f"{name}: {error}.") from None


def refuse_windows(what: str) -> None:
    if sys.platform == "win32":
        raise InputError(
            f"on Windows, {what} needs WSL, the Windows Subsystem for Linux. Run it there."
        )


def damaged_work_file(path: object) -> InputError:
    return InputError(f"{path}: this work file is damaged. Delete it and run again.")


def cannot_write(error: OSError) -> str:
    return (
        f"{error.filename or 'an output'}: {error.strerror or error}. "
        "Check the free space and your rights there, then run again."
    )


def suggest(word: object, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known word, or else all of them."""
    names = sorted(known)
    close = get_close_matches(str(word).lower(), names, n=1)
    close += [name for name in names if name in str(word).lower().split("_")]
    return f"Did you mean '{close[0]}'?" if close else f"Use one of: {', '.join(names)}."
