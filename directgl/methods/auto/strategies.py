"""The classes of the `cmaes` library, without the cost of importing all of it.

Its `__init__` imports `scipy.stats` for solvers that are not used here, which takes longer than all the
rest of a small solve. The files of the two plain strategies need only NumPy, so each is run by itself.
Nothing enters `sys.modules`, so a later `import cmaes` is not affected.
"""

import functools
import importlib.util
from importlib.machinery import PathFinder
from typing import Any

FILES = {"CMA": "cmaes._cma", "SepCMA": "cmaes._sepcma"}


@functools.cache
def strategy_class(name: str) -> Any:
    try:
        return getattr(_run_alone(FILES[name]), name)
    except Exception:  # the layout is private, and another version may change it in any way
        return getattr(importlib.import_module("cmaes"), name)


def _run_alone(name: str) -> Any:
    package = importlib.util.find_spec("cmaes")
    spec = package and PathFinder.find_spec(name, package.submodule_search_locations or [])
    if not (spec and spec.loader):
        raise ModuleNotFoundError(name)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
