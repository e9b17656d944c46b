"""The calls that users make. Each loads the heavy libraries only once its input has passed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from fem_squirm import parallel
from fem_squirm.case import Body, Case, Resolution, Term
from fem_squirm.errors import InputError, choice
from fem_squirm.fields import Field
from fem_squirm.motion import Motion
from fem_squirm.result import Result
from fem_squirm.strokes import Stroke

if TYPE_CHECKING:
    from fem_squirm.transport.gradient import Gradient

METHODS = ("fem", "spectral", "marching", "asymptotic")


def solve(
    problem: Case | Stroke | str,
    *,
    pe: float | None = None,
    epsilon: float | None = None,
    pe_swim: float | None = None,
    tol: float | None = None,
    body: Body | None = None,
    resolution: Resolution | None = None,
    terms: Sequence[Term] | None = None,
    method: str = "fem",
    adjoint: bool = False,
    comm: Any = None,
) -> Result:
    """The periodic state of a stroke, a named stroke or a `Case`, to the accuracy `tol`.

    The keywords of `Case` override those of a case. `adjoint` adds the field g to the result.
    The ranks of `comm`, by default all, share the solve, and each gets the whole result.
    A result that misses its tolerance has `converged` false and a `reason`.
    """
    case = as_case(
        problem,
        pe=pe,
        epsilon=epsilon,
        pe_swim=pe_swim,
        tol=tol,
        body=body,
        resolution=resolution,
        terms=terms,
    )
    choice("method", method, METHODS)
    if adjoint and method != "fem":
        raise InputError(f"the adjoint comes from the method 'fem', not {method!r}")
    if method == "spectral":
        from fem_squirm.reference import spectral

        with parallel.single_threaded():
            result = spectral.solve(case)
    elif method == "asymptotic":
        from fem_squirm.reference import asymptotic

        result = asymptotic.solve(case)
    elif method == "marching":
        from fem_squirm.transport.marching import march

        with parallel.single_threaded():
            result = march(case)
    else:
        ranks = parallel.ranks(comm)  # before the import, which starts PETSc
        from fem_squirm.transport import solve as finite_elements

        with parallel.single_threaded():
            result = finite_elements.solve(case, ranks, adjoint)
    return _with_notes(result)


def gradient(
    problem: Case | Stroke | str,
    *,
    pe: float | None = None,
    epsilon: float | None = None,
    pe_swim: float | None = None,
    tol: float | None = None,
    body: Body | None = None,
    resolution: Resolution | None = None,
    terms: Sequence[Term] | None = None,
    check: bool = False,
    comm: Any = None,
) -> Gradient:
    """⟨J⟩ with its derivatives, by the adjoint. `check` adds a Taylor test of each."""
    case = as_case(
        problem,
        pe=pe,
        epsilon=epsilon,
        pe_swim=pe_swim,
        tol=tol,
        body=body,
        resolution=resolution,
        terms=terms,
    )
    ranks = parallel.ranks(comm)
    from fem_squirm.transport.gradient import differentiate
    from fem_squirm.transport.taylor import taylor_orders

    with parallel.single_threaded():
        found, solution = differentiate(case, ranks)
        orders = taylor_orders(found.result, solution) if check else None
    return replace(found, result=_with_notes(found.result), taylor_orders=orders)


def swim(
    problem: Case | Stroke | str, *, body: Body | None = None, tol: float | None = None
) -> Motion:
    """The flow alone: speed, power, efficiency, drag and capacitance."""
    case = as_case(problem, pe=0, body=body, tol=tol)
    from fem_squirm.flow import flows

    with parallel.single_threaded():
        motion = flows(case.body, case.stroke, case.tol)[1].motion
    return replace(motion, converged=motion.error_estimate <= case.tol)


def mesh(case: Case, file: Path) -> Field:
    """Write the mesh on which `case` is solved as a gmsh file, and return a field on it."""
    from fem_squirm.fields import GridField

    field = solve(case).fields["concentration"]
    if parallel.is_root():
        from fem_squirm.geometry.grid_mesh import write_grid
        from fem_squirm.geometry.user_mesh import load_mesh

        if isinstance(field, GridField):
            write_grid(field.grid, file)
        else:
            assert case.body.file is not None
            load_mesh(case.body.file).write(file)
    return field


def as_case(problem: Case | Stroke | str, **keywords: Any) -> Case:
    """The case with those keywords that are not None, once its outline has been checked."""
    given = {key: value for key, value in keywords.items() if value is not None}
    case = problem.replace(**given) if isinstance(problem, Case) else Case(problem, **given)  # type: ignore[arg-type]
    if case.body.profile is not None:
        from fem_squirm.geometry.outline import clean_outline

        clean_outline(case.body.profile)
    return case


def _with_notes(result: Result) -> Result:
    case = result.case
    notes = [*case.stroke.notes, *result.notes]
    if case.body.towed and case.stroke.coefficients[1:].any():
        notes.append("A towed body is rigid: alpha_1 is its speed, and the other modes are unused.")
    return replace(result, notes=tuple(dict.fromkeys(notes)))
