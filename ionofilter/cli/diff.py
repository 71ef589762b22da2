"""`ionofilter diff`: what differs between the results of two studies."""

import textwrap
from argparse import Namespace

from ionofilter.study.results.differences import differences

_MOST_LINES, _WIDEST = 6, 240  # of each part, and of each line


def run(arguments: Namespace) -> int:
    """Print the differences. Return 0 only if the products and the scores are the same."""
    found = differences(arguments.first, arguments.second)
    for part, lines in found._asdict().items():
        print(f"{part.capitalize()}: {'different' if lines else 'the same'}")
        for line in lines[:_MOST_LINES]:
            print(f"  {textwrap.shorten(line, _WIDEST, placeholder=' …')}")
        if len(lines) > _MOST_LINES:
            print(f"  …and {len(lines) - _MOST_LINES:,} more")
    return 1 if found.products or found.scores else 0
