"""Filter the dual-frequency ionospheric correction of satellite altimeters.

The names in `__all__` are public; every submodule is private. They load on first use, so that
importing the package, as the Snakefile does, stays quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from ionofilter.errors import InputError, InputWarning
from ionofilter.version import __version__

if TYPE_CHECKING:
    from ionofilter.api.arrays import filter_arrays
    from ionofilter.api.comparison import compare
    from ionofilter.api.datasets import filter_dataset, open_product
    from ionofilter.api.parameters import load_parameters, preset
    from ionofilter.api.results import load_results
    from ionofilter.api.simulation import simulate_products
    from ionofilter.filter.parameters import FilterParameters
    from ionofilter.filter.result import FilterResult, Flag

__all__ = [
    "FilterParameters",
    "FilterResult",
    "Flag",
    "InputError",
    "InputWarning",
    "__version__",
    "compare",
    "filter_arrays",
    "filter_dataset",
    "load_parameters",
    "load_results",
    "open_product",
    "preset",
    "simulate_products",
    "snakefile",
]

_HOMES = {
    "FilterParameters": "filter.parameters",
    "FilterResult": "filter.result",
    "Flag": "filter.result",
    "compare": "api.comparison",
    "filter_arrays": "api.arrays",
    "filter_dataset": "api.datasets",
    "load_parameters": "api.parameters",
    "load_results": "api.results",
    "open_product": "api.datasets",
    "preset": "api.parameters",
    "simulate_products": "api.simulation",
}


def snakefile() -> str:
    """The path of the study's workflow, for the `include:` or `module` of your own Snakefile.

    >>> ionofilter.snakefile().endswith("workflow/Snakefile")
    True
    """
    from ionofilter.support.storage.files import shipped

    return str(shipped("workflow/Snakefile"))


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'ionofilter' has no attribute '{name}'")
    return getattr(import_module(f"ionofilter.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
