"""The calls that users make. Each loads the heavy libraries only once its input has passed."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import fields, replace
from functools import wraps
from inspect import Parameter, signature
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, overload

from fem_squirm import limits, parallel
from fem_squirm.case import Body, Case
from fem_squirm.errors import InputError, choice
from fem_squirm.fields import Field
from fem_squirm.identity import Inputs
from fem_squirm.io import files
from fem_squirm.io.case_file import stroke_from_mapping
from fem_squirm.io.owners import Owners
from fem_squirm.methods import METHODS, Method
from fem_squirm.outlines.shapes import shape_of
from fem_squirm.physical import Physical, Swimming, motion_in_si
from fem_squirm.progress import shown, task
from fem_squirm.result import Result
from fem_squirm.result_data import ResultData
from fem_squirm.scaling import scaled
from fem_squirm.strokes import Stroke, named
from fem_squirm.tracing_error import outline_error

if TYPE_CHECKING:
    from fem_squirm.gradient_result import Gradient, ShapeGradient

type Problem = Case | Stroke | str | Path
"""A case, a stroke, or the name or the file of a stroke."""


def with_case_keywords[**P, T](function: Callable[P, T]) -> Callable[P, T]:
    """Spell out a function's `**keys` as the keywords of `Case`, for `help` and for checking."""
    own = signature(function)
    *named, _ = own.parameters.values()
    keywords = [
        Parameter(each.name, Parameter.KEYWORD_ONLY, default=None, annotation=each.type)
        for each in fields(Case)[1:]
    ]
    whole = own.replace(parameters=[*named, *keywords])

    @wraps(function)
    def checked(*arguments: P.args, **keys: P.kwargs) -> T:
        whole.bind(*arguments, **keys)
        return function(*arguments, **keys)

    vars(checked)["__signature__"] = whole
    return checked


@with_case_keywords
def solve(
    problem: Problem,
    *,
    method: str = "fem",
    adjoint: bool = False,
    comm: Any = None,
    progress: bool = True,
    **keys: Any,
) -> Result:
    """The periodic state of a stroke, a named stroke or a `Case`, to the accuracy `tol`.

    The keywords of `Case` override those of a case. `adjoint` adds the field g to the result.
    The ranks of `comm`, by default all, share the solve, and each gets the whole result.
    A result that misses its tolerance has `converged` false and a `reason`.
    On a terminal and in a notebook, a solve that takes long shows its `progress` on stderr.
    """
    chosen = METHODS[choice("method", method, METHODS)]
    with parallel.together(comm, chosen.shared), shown(progress), task(method):
        case = as_case(problem, **keys)
        chosen.check(case.dimensionless, adjoint)
        return _finished(chosen.run(_to_solve(case), comm, adjoint), case, chosen, comm)


@overload
def gradient(problem: Problem, *, by: Literal["stroke"] = ..., **keys: Any) -> Gradient: ...
@overload
def gradient(problem: Problem, *, by: Literal["shape"], **keys: Any) -> ShapeGradient: ...


@with_case_keywords
def gradient(
    problem: Problem,
    *,
    by: str = "stroke",
    check: bool = False,
    comm: Any = None,
    progress: bool = True,
    **keys: Any,
) -> Gradient | ShapeGradient:
    """A solve with its derivatives, by the adjoint. `check` adds a Taylor test of each.

    They are of ⟨J⟩ `by` the "stroke", or of drag, efficiency and flux by the "shape".
    """
    with parallel.together(comm), shown(progress), task("gradient"):
        case, by = as_case(problem, **keys), choice("by", by, ("stroke", "shape"))
        METHODS["fem"].check(case.dimensionless, adjoint=True)
        if case.stroke.deformation:
            raise InputError(
                f"a body that changes shape has no gradient by its {by}: "
                "`solve` with --adjoint gives the adjoint field"
            )
        ranks = parallel.ranks(comm)
        from fem_squirm.gradient_result import Gradient, ShapeGradient
        from fem_squirm.shape import derivatives
        from fem_squirm.transport.gradient import differentiate
        from fem_squirm.transport.taylor import taylor_orders

        with parallel.single_threaded():
            if by == "shape":
                shaped = derivatives.differentiate(_to_solve(case), ranks, check)
                result = _finished(shaped.result, case, METHODS["fem"], comm)
                return ShapeGradient(**vars(replace(shaped, result=result)))
            found, solution = differentiate(_to_solve(case), ranks)
            orders = taylor_orders(found.result, solution) if check else None
        result = _finished(found.result, case, METHODS["fem"], comm)
        return Gradient(**vars(replace(found, result=result, taylor_orders=orders)))


def swim(
    problem: Problem,
    *,
    body: Body | None = None,
    tol: float | None = None,
    strain: float | None = None,
    physical: Physical | None = None,
    progress: bool = True,
) -> Swimming:
    """The flow alone: speed, power, efficiency, drag and capacitance."""
    with shown(progress), task():
        with_units = physical is not None or getattr(problem, "physical", None) is not None
        scale = {"physical": physical} if with_units else {"pe": 0}
        case = as_case(problem, body=body, tol=tol, strain=strain, **scale)
        from fem_squirm.flow.select import flows

        with parallel.single_threaded():
            flow = flows(case.dimensionless, _to_solve(case).tol)[1]
    motion, si = flow.motion, {}
    error = motion.error_estimate
    if case.physical is not None and case.scales is not None:
        si = motion_in_si(motion, case.physical, case.scales.radius, case.epsilon_for(motion))
        error += case.scales.error
    found: dict[str, Any] = {"error_estimate": error, "converged": error <= case.tol, "_si": si}
    return Swimming(**vars(replace(motion, notes=_notes(case, flow.notes))) | found)


def mesh(case: Case, file: Path) -> Field:
    """Write the mesh on which `case` is solved as a gmsh file, and return a field on it."""
    field = solve(case).fields["concentration"]
    from fem_squirm.elements.domains import domain_of

    def write() -> None:
        with files.atomic_file(file) as draft:
            domain_of(field, case.body).write(draft)
            if not draft.read_bytes().rstrip().endswith(b"$EndElements"):  # gmsh does not check
                raise OSError("the file was cut short, as on a full disk")

    files.on_root(write)
    return field


def as_case(problem: Problem, **keys: Any) -> Case:
    """The case with those keywords that are not None, with its scales, and its outline checked."""
    given = {key: value for key, value in keys.items() if value is not None}
    if isinstance(problem, str | Path):
        if Path(problem).suffix == ".toml":
            raise InputError(f"{problem} is a case file: pass load_case({str(problem)!r})")
        problem = stroke_from_mapping({"stroke": problem})
    case = problem.replace(**given) if isinstance(problem, Case) else Case(problem, **given)
    case = scaled(case)
    if case.body.profile is not None:
        shape_of(case.body)
    if case.stroke.pattern is None:
        return case
    from fem_squirm.geometry.shapes import posed

    return posed(case)


def _to_solve(case: Case) -> Case:
    """The dimensionless case, whose tolerance leaves room for the error of the scales."""
    error = case.scales.error if case.scales else 0
    plain = case.dimensionless
    return plain.replace(tol=case.tol - error) if 0 < error < case.tol / 2 else plain


def _in_units(data: ResultData, case: Case) -> ResultData:
    """The result of the case as it was asked. ⟨J⟩ grows no faster than the speeds do."""
    error = case.scales.error if case.scales else 0
    estimate, reason = data.error_estimate + error, data.reason
    if error and reason is None and not estimate <= case.tol:
        reason = (
            f"the estimated error {estimate:.1e} is over tol = {case.tol:g}: the flow that `speed` "
            f"was matched to is known only to {error:.1e}, so loosen tol"
        )
    errors = {"error_estimate": estimate, "uptake_error": data.uptake_error + error}
    return replace(data, case=case, reason=reason, **errors)  # type: ignore[arg-type]


def _finished(data: ResultData, case: Case, method: Method, comm: Any) -> Result:
    """The result with its notes, and with the uptake in still fluid that `enhancement` needs."""
    if not case.body.surface_law.ideal:
        still = _in_still_fluid(case, METHODS["fem"] if method.name == "marching" else method, comm)
        missed = still.reason and f"in still fluid, as `enhancement` needs, {still.reason}"
        data = replace(data, still_uptake=still.mean_uptake, reason=data.reason or missed)
    data = replace(data, outline_error=outline_error(data, lambda c: method.run(c, comm, False)))
    data = _in_units(data, case) if case.scales else data
    notes = _notes(case, (*data.notes, *_unchecked(data)))
    data = replace(data, notes=notes, inputs=Inputs.of(case))
    return Result.of(data, Owners.of(comm, method.shared))


def _unchecked(data: ResultData) -> tuple[str, ...]:
    """A note if the case is outside the checked range. A force or a strain counts towards Pe."""
    case = data.case
    pe = max(data.pe, data.pe_swim, data.epsilon * abs(case.strain))
    bodies = "spheres" if case.body.shape == "sphere" else "other bodies"
    kind = f"unsteady strokes on {bodies}" if case.stroke.harmonics else "steady strokes"
    kind = "bodies that change shape" if case.stroke.deformation else kind
    return limits.unchecked(kind, pe, data.epsilon, case.body.aspect or 1, case.tol)


@task("in still fluid")
def _in_still_fluid(case: Case, method: Method, comm: Any) -> ResultData:
    """The same body and surface law at rest, with no terms of the user's."""
    body = replace(case.body, drive="free", force=None, as_given=False)
    stroke = case.stroke if case.stroke.deformation else named("none")
    return method.run(Case(stroke, epsilon=0, tol=case.tol, body=body), comm, False)


def _notes(case: Case, found: tuple[str, ...]) -> tuple[str, ...]:
    notes = (*case.stroke.notes, *found, *case.body.propulsion.notes(case.stroke))
    notes += case.scales.notes if case.scales else ()
    return tuple(dict.fromkeys(notes))
