"""What a study does with a product that it cannot use."""

from ionofilter.errors import InputError
from ionofilter.products.files.sources import Source

SKIP_HINT = "To go on without such files, set `skip_bad_files: true`."


class BadFiles:
    """Stops at the first bad file, or, if told to skip them, keeps the list."""

    def __init__(self, skip: bool) -> None:
        self.skip = skip
        self.skipped: dict[str, str] = {}

    def add(self, source: Source, error: InputError) -> None:
        if not self.skip:
            raise InputError(f"{error} {SKIP_HINT}") from None
        self.skipped[str(source)] = str(error).removeprefix(f"{source}: ")
