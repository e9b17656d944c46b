"""Nutrient uptake of swimming microorganisms by finite elements, with error estimates.

The names in `__all__` and in `strokes.__all__` are the public interface. Every other module is
internal, and may change. Names load on first use, so that importing the package costs nothing.
"""

import sys
from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING, Any

from fem_squirm.version import __version__ as __version__

if TYPE_CHECKING:
    from fem_squirm import strokes
    from fem_squirm.api import gradient, solve, swim
    from fem_squirm.case import Body, Case, Resolution
    from fem_squirm.errors import InputError
    from fem_squirm.io.case_file import load_case
    from fem_squirm.optimization import optimize
    from fem_squirm.physical import Physical
    from fem_squirm.result import Result, load
    from fem_squirm.studies.compare import compare
    from fem_squirm.studies.refine import refine
    from fem_squirm.studies.sweep import sweep

__all__ = [
    "Body",
    "Case",
    "InputError",
    "Physical",
    "Resolution",
    "Result",
    "compare",
    "gradient",
    "load",
    "load_case",
    "optimize",
    "refine",
    "solve",
    "strokes",
    "sweep",
    "swim",
]

_HOMES = {
    "api": ("gradient", "solve", "swim"),
    "case": ("Body", "Case", "Resolution"),
    "errors": ("InputError",),
    "io.case_file": ("load_case",),
    "optimization": ("optimize",),
    "physical": ("Physical",),
    "result": ("Result", "load"),
    "studies.compare": ("compare",),
    "studies.refine": ("refine",),
    "studies.sweep": ("sweep",),
}


class _MpiFirst:
    """Loads MPI when DOLFINx or PETSc is first imported, since their wheel cannot find it itself.

    It finds no module, so each is then imported as usual.
    """

    @staticmethod
    def find_spec(name: str, *_: Any) -> None:
        if name in ("dolfinx", "petsc4py.lib"):
            with suppress(ImportError):
                import_module("mpi4py.MPI")


sys.meta_path.insert(0, _MpiFirst())


def __getattr__(name: str) -> Any:
    if name == "strokes":
        return import_module("fem_squirm.strokes")
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"fem_squirm.{module}"), name)
    raise AttributeError(f"module 'fem_squirm' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
