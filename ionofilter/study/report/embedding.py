"""Putting the plotting library and the figures into the page, in as few bytes as will do."""

import base64
import gzip
import io
from pathlib import Path

from PIL import Image

from ionofilter.support.storage.files import package_file

_PLACEHOLDER_HEIGHT = 100  # pixels; a figure this low only says why nothing was drawn


def packed_plotly() -> str:
    """plotly.js, with its licence notice, as gzip in base64. The page unpacks it."""
    source = package_file("plotly", "package_data/plotly.min.js").read_bytes()
    return base64.b64encode(gzip.compress(source, mtime=0)).decode()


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
