"""Numbers and lists in messages."""

from collections.abc import Iterable


def counted(number: float, noun: str) -> str:
    if round(number) != 1:
        noun += "es" if noun.endswith("s") else "s"
    return f"{number:,.0f} {noun}"


def in_a_row(given: Iterable[str]) -> str:
    """As in `a, b and c`."""
    parts = list(given)
    return " and ".join(filter(None, [", ".join(parts[:-1]), *parts[-1:]]))


def number(value: float | None, spec: str) -> str:
    """A number in a format such as `+.2f`, with a true minus sign; a dash if it is missing."""
    return "–" if value is None or value != value else format(value, spec).replace("-", "−")


def size_text(size: float) -> str:
    """Write a number of bytes as kB, MB or GB, in powers of a thousand."""
    power = 1 + (size >= 1e6) + (size >= 1e9)
    return f"{size / 1000**power:,.1f} {' kMG'[power]}B"
