"""Plainer sets that may do as well as a sampled one: fewer changes, in round numbers."""

from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from ionofilter.filter.parameters import FilterParameters, changes_from, within_windows
from ionofilter.support.rounding import rounded

_KEPT = 2  # sets for each number of changes


def plain_sets(
    best: FilterParameters, reference: FilterParameters, cost: Callable[[FilterParameters], Any]
) -> Iterator[FilterParameters]:
    """Yield `best` with rounded values, then sets with ever fewer of its changes from the
    reference. At each number of changes those with the least `cost` go on. The scheme stays."""
    changes = {name: rounded(value) for name, value in changes_from(reference, best).items()}
    changes = {name: value for name, value in changes.items() if value != getattr(reference, name)}
    base = reference.model_dump() | {"scheme": changes.pop("scheme", reference.scheme)}

    def with_only(names: tuple[str, ...]) -> FilterParameters:
        return type(reference)(**within_windows(base | {name: changes[name] for name in names}))

    tried, kept = cache(lambda names: cost(with_only(names))), [tuple(changes)]
    while kept:
        yield from map(with_only, kept)
        fewer = {names[:k] + names[k + 1 :] for names in kept for k in range(len(names))}
        kept = sorted(sorted(fewer), key=tried)[:_KEPT]
