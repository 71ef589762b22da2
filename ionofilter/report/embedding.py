"""Putting the plotting library and the figures into the page, in as few bytes as will do."""

import base64
import gzip
import io
from contextlib import suppress
from pathlib import Path

from PIL import Image

from ionofilter.support.cache import cache_folder
from ionofilter.support.files import atomic, digest, package_file

_PLACEHOLDER_HEIGHT = 100  # pixels; a figure this low only says why nothing was drawn


def packed_plotly() -> str:
    """plotly.js, with its licence notice, as gzip in base64. The page unpacks it."""
    source, folder = package_file("plotly", "package_data/plotly.min.js"), cache_folder()
    status = source.stat()
    kept = folder and folder / f"plotly-{digest(str(source), status.st_size, status.st_mtime_ns)}"
    if kept:
        with suppress(OSError):
            return kept.read_text("ascii")
    text = base64.b64encode(gzip.compress(source.read_bytes(), 9, mtime=0)).decode()
    if kept:
        with suppress(OSError), atomic(kept) as scratch:
            scratch.write_text(text, "ascii")
    return text


def packed_figure(path: Path) -> dict[str, object] | None:
    """A figure as a PNG in base64, with its width and height; None for a placeholder. It is cut to
    256 colours, a third of the size. The file itself keeps them all."""
    with Image.open(path) as image:
        if image.height <= _PLACEHOLDER_HEIGHT:
            return None
        few = image.convert("RGB").quantize(256, Image.Quantize.FASTOCTREE)
    # White is averaged with its neighbours, which would give the whole figure a grey cast.
    few.putpalette([255 if level > 250 else level for level in few.getpalette() or []])
    few.save(content := io.BytesIO(), "PNG")
    text = base64.b64encode(content.getvalue()).decode()
    return {"base64": text, "width": few.width, "height": few.height}
