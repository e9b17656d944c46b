"""The methods of solution, and what each of them supports.

A method refuses every key of a case that it does not list. So a new key is never ignored by a
method that has not been taught it.
"""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from typing import Any

from fem_squirm import parallel, schema
from fem_squirm.case import Case
from fem_squirm.errors import InputError
from fem_squirm.result_data import ResultData


@dataclass(frozen=True)
class Method:
    """One way to solve a case.

    Attributes:
        run: `run(case, comm, adjoint)` gives the result. It imports what it needs.
        supports: The keys that it takes, named as by `schema.given`, and "adjoint" if it has one.
        choices: For a key that is a word, the words that it takes, if those are not all.
        shared: Whether ranks share its solve. If not, each that calls it repeats the whole.
    """

    name: str
    run: Callable[[Case, Any, bool], ResultData]
    supports: Collection[str]
    choices: Mapping[str, Collection[str]] = field(default_factory=dict)
    shared: bool = False

    def check(self, case: Case, adjoint: bool = False) -> None:
        """Refuse, by name, whatever the method does not support."""
        wanted = {"adjoint": adjoint, "deformation": case.stroke.deformation}
        for key, value in (schema.given(case) | {k: v for k, v in wanted.items() if v}).items():
            name = key.rpartition(".")[2]
            if key in self.choices and value not in self.choices[key]:
                kinds = " and ".join(
                    ", ".join(f"{word}s" for word in self.choices[key]).rsplit(", ", 1)
                )
                fault = f'is for {kinds}, not {name} = "{value}"'
                fault = fault if name == "shape" else f'cannot take {name} = "{value}"'
            elif key not in self.supports:
                fault = _INABILITIES.get(key, f"cannot take `{name}`")
            else:
                continue
            raise InputError(f'the {self.name} method {fault}: use method "fem"')


def _finite_elements(case: Case, comm: Any, adjoint: bool) -> ResultData:
    ranks = parallel.ranks(comm)  # before the import, which starts PETSc
    from fem_squirm.transport.solve import solve

    with parallel.single_threaded():
        return solve(case, ranks, adjoint)


def _spectral(case: Case, *_: Any) -> ResultData:
    from fem_squirm.reference.spectral import solve

    with parallel.single_threaded():
        return solve(case)


def _marching(case: Case, *_: Any) -> ResultData:
    from fem_squirm.transport.marching import march

    with parallel.single_threaded():
        return march(case)


def _asymptotic(case: Case, *_: Any) -> ResultData:
    from fem_squirm.reference.asymptotic import solve

    return solve(case)


def _keys(section: str, names: str) -> set[str]:
    return {f"{section}.{name}" for name in names.split()}


_INABILITIES = {
    "terms": "cannot add UFL terms",
    "adjoint": "has no adjoint",
    "deformation": "cannot take a body that changes shape",
}
_BASIC = {
    *("stroke", "pe", "epsilon", "pe_swim", "tol"),
    *_keys("body", "drive smoothing damkohler"),
    *_keys("resolution", "cells degree radius harmonics modes"),
}
_ELEMENTS = (
    _BASIC
    | {"deformation", "terms", "strain", "field_radius"}
    | _keys("body", "shape aspect rounding flip profile file as_given groups")
    | _keys("body", "force absorbs capture")
)
_SPHERES = {"body.shape": ("sphere",), "body.drive": ("free", "towed")}
# The spectral method itself refuses an outline that turns out to have an edge or a tip.
_SMOOTH = (
    _BASIC
    | {"strain", "field_tol", "field_radius"}
    | _keys("body", "shape aspect rounding flip profile force")
)
_OUTLINES = {
    "body.shape": ("sphere", "spheroid", "profile"),
    "body.drive": ("free", "held", "towed"),
}

METHODS = {
    method.name: method
    for method in (
        Method("fem", _finite_elements, _ELEMENTS | {"adjoint", "field_tol"}, shared=True),
        Method("spectral", _spectral, _SMOOTH, _OUTLINES),
        Method("marching", _marching, _ELEMENTS),
        Method("asymptotic", _asymptotic, _BASIC, _SPHERES),
    )
}
