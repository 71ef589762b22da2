"""One parameter's values in a grid, as people write them."""

import re
from decimal import Decimal, InvalidOperation
from typing import Any

from ionofilter.support.validation import listed
from ionofilter.support.yaml_text import THOUSANDS, as_typed

STEPS = "{from: 20, to: 100, step: 20}"
_MOST_STEPS = 10_000
_CODE = re.compile(r"(range|linspace|logspace|seq)\s*\(|^[\d.]+\s*(:|\.\.)\s*[\d.:]+$")


def _split_commas(text: str) -> list[Any]:
    """Read `30, 40` as a list. `2,5` may be that or a decimal, and `1,000` a thousand."""
    plain_list = re.fullmatch(r"[\d.]+(,[\d.]+){2,}", text) and not THOUSANDS.search(text)
    if re.search(r"\d,\d", text) and not plain_list:
        raise ValueError(
            f"'{text}' is ambiguous. Write a number without a comma, as in 1000 or 2.5, and a list "
            "with spaces, as in [2, 5]"
        )
    return [as_typed(part.strip()) for part in text.split(",") if part.strip()]


def _steps(span: dict[str, Any]) -> list[int | float]:
    """The values from one end to the other. Decimals keep 0.1 + 0.2 at 0.3."""
    try:
        low, high, step = (Decimal(str(span[key])) for key in ("from", "to", "step"))
        rises = len(span) == 3 and low <= high and step > 0 and (high + step - low).is_finite()
    except (KeyError, InvalidOperation):
        rises = False
    if not rises:
        raise ValueError(f"write steps as {STEPS}: they rise, and their numbers have no commas")
    count = (high - low) / step
    if count > _MOST_STEPS:
        raise ValueError(f"these are over {_MOST_STEPS:,} steps. Take a larger `step`")
    if count != int(count):
        raise ValueError(
            f"steps of {step} from {low} do not end at {high}. Set `to` to "
            f"{low + int(count) * step}, or change `step`"
        )
    values = (low + k * step for k in range(int(count) + 1))
    return [int(value) if value == int(value) else float(value) for value in values]


def read_values(given: Any) -> list[Any]:
    values = []
    for item in listed(given):
        if isinstance(item, dict) and "step" in item:
            values += _steps(item)
        elif isinstance(item, str) and _CODE.search(item):
            raise ValueError(f"a config runs no code. Write {STEPS}, which has both its ends")
        else:
            values += _split_commas(item) if isinstance(item, str) and "," in item else [item]
    return values
