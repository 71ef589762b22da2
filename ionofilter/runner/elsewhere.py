"""Runs a job in an environment that lacks ionofilter, such as one that conda made.

Only the package is loaded from here. With its parent folder on the path, all the packages that are
installed beside it would shadow the environment's own.
"""

import runpy
import sys
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path

if __name__ == "__main__":
    spec = spec_from_file_location("ionofilter", Path(__file__).parents[1] / "__init__.py")
    assert spec is not None and spec.loader is not None
    sys.modules["ionofilter"] = package = module_from_spec(spec)
    spec.loader.exec_module(package)
    runpy.run_module("ionofilter.runner", run_name="__main__")
