"""From a case to a `Result`, with the settings chosen by the tolerance, by hand, or by both."""

from __future__ import annotations

import time
from dataclasses import replace

from mpi4py import MPI

import numpy as np

from fem_squirm import limits
from fem_squirm.case import Case, Resolution
from fem_squirm.errors import InputError
from fem_squirm.fields import Grid, GridField
from fem_squirm.flow import flows
from fem_squirm.geometry.grading import regraded, resized
from fem_squirm.geometry.user_mesh import UserMesh, load_mesh
from fem_squirm.parallel import single_threaded
from fem_squirm.result import Result
from fem_squirm.transport.adaptive import Estimated, shortfall, solve_to_tolerance
from fem_squirm.transport.discrete import (
    Discrete,
    Level,
    Solution,
    require_within_limits,
    signal_gap,
    solve_level,
)
from fem_squirm.transport.estimate import Error
from fem_squirm.transport.scales import Scales

_NODES_BY_HAND = 400_000  # the most that a fixed degree is refined to


def solve(case: Case, comm: MPI.Comm, adjoint: bool = False) -> Result:
    """The periodic state, with its error estimate."""
    start = time.perf_counter()
    return as_result(estimated_solution(case, comm), start, adjoint)


def estimated_solution(case: Case, comm: MPI.Comm) -> Estimated:
    """The solution at the settings that the case fixes, with the others chosen to meet `tol`.

    A setting that is fixed by hand hides its own error from any comparison that shares it. So the
    estimate is then the distance to an automatic solution, plus the error of that.
    """
    fixed = case.resolution
    if fixed == Resolution():
        return solve_to_tolerance(case, comm)
    _check_fixed(case, fixed)
    yardstick = solve_to_tolerance(case.replace(tol=case.tol / 3), comm)
    exact = yardstick.solution
    level = _overridden(exact.discrete.level, fixed)
    last = np.inf
    while True:
        discrete = Discrete(case, exact.discrete.flow, level, comm)
        solution = solve_level(discrete, exact.rtol, exact)
        error = yardstick.error + Error(
            abs(solution.mean_uptake / exact.mean_uptake - 1),
            signal_gap(solution.uptake, exact.uptake) / exact.mean_uptake,
        )
        excess = error.over(case.tol)
        if excess <= 1:
            return Estimated(solution, error)
        finer = _finer_by_hand(level, fixed, excess) if excess < 0.7 * last else None
        if finer is None:
            blamed = yardstick.error.over(case.tol) > excess / 2 and yardstick.reason
            why = (
                f"in the automatic solve, {blamed}"
                if blamed
                else "the settings fixed by hand limit it"
            )
            return Estimated(solution, error, f"{shortfall(error, case.tol)}: {why}")
        level, last = finer, excess


def solve_fixed(
    case: Case,
    resolution: Resolution,
    like: Result | None = None,
    comm: MPI.Comm | None = None,
    rtol: float = 1e-12,
) -> Result:
    """One solve at a full resolution, with no estimate. The cells are graded as in `like`.

    With the cells of `like` and another radius, rings are added or dropped and the rest stay.
    `converged` says only whether the linear solver came near `rtol`.
    """
    _check_fixed(case, resolution)
    start = time.perf_counter()
    with single_threaded():
        flow = flows(case.body, case.stroke, case.tol / 4)[1]
        field = like.fields["concentration"] if like else None
        domain: Grid | UserMesh
        if case.body.file is not None:
            domain = load_mesh(case.body.file)
        elif isinstance(field, GridField):
            domain = field.grid
        else:
            domain = Scales(flow, case.epsilon_for(flow.motion), case.tol).grid(4)
        level = _overridden(
            Level(domain, 4, 0, len(flow.coefficients)), resolution, keep_cells=like is not None
        )
        discrete = Discrete(case, flow, level, MPI.COMM_WORLD if comm is None else comm)
        solution = solve_level(discrete, rtol)
    residual = solution.state.residual
    stalled = not residual <= max(100 * rtol, 1e-10)
    reason = f"the linear solver stopped at a residual of {residual:.1e}" if stalled else None
    return as_result(Estimated(solution, Error(np.inf, np.inf), reason), start)


def as_result(estimated: Estimated, start: float, adjoint: bool = False) -> Result:
    """The `Result` of a solution whose work began at the time `start`."""
    solution = estimated.solution
    discrete, fields = solution.discrete, solution.fields(adjoint)
    domain = discrete.level.domain
    return Result(
        case=discrete.case,
        method="fem",
        motion=discrete.flow.motion,
        uptake_harmonics=solution.uptake,
        error_estimate=estimated.error.mean,
        uptake_error=estimated.error.signal,
        reason=estimated.reason or _unsolved(solution, adjoint),
        unknowns=discrete.space.size * (2 * solution.harmonics + 1),
        seconds=time.perf_counter() - start,
        resolution=discrete.level.resolution,
        notes=discrete.flow.notes + (domain.notes if isinstance(domain, UserMesh) else ()),
        fields=fields,
    )


def _unsolved(solution: Solution, adjoint: bool) -> str | None:
    if adjoint and not solution.adjoint.residual <= max(solution.discrete.case.tol, 1e-11):
        return f"the adjoint solve stopped at a residual of {solution.adjoint.residual:.1e}"
    return None


def _check_fixed(case: Case, fixed: Resolution) -> None:
    if case.body.file is not None and (fixed.cells or fixed.radius):
        raise InputError("`cells` and `radius` cannot be set on a mesh of your own")
    if fixed.cells:
        degree, unsteady = fixed.degree or 4, case.stroke.harmonics > 0
        nodes = (fixed.cells[0] * degree + 1) * (fixed.cells[1] * degree + 1)
        require_within_limits(nodes, (fixed.harmonics or 0) * unsteady)


def _overridden(level: Level, fixed: Resolution, keep_cells: bool = False) -> Level:
    domain = level.domain
    if isinstance(domain, Grid):
        keep_cells = keep_cells and fixed.cells == domain.cells
        if fixed.radius is not None and not np.isclose(fixed.radius, domain.radius, rtol=1e-12):
            domain = resized(domain, fixed.radius)
        if fixed.cells is not None and not keep_cells:
            domain = regraded(domain, fixed.cells)
        elif min(domain.cells) < 2:
            domain = regraded(domain, (2, domain.cells[1]))
    harmonics = level.harmonics if fixed.harmonics is None else fixed.harmonics
    return Level(domain, fixed.degree or level.degree, harmonics, fixed.modes or level.modes)


def _finer_by_hand(level: Level, fixed: Resolution, excess: float) -> Level | None:
    """More cells for a fixed degree, or a higher degree for fixed cells, while that is possible."""
    if isinstance(level.domain, Grid) and fixed.cells is None and fixed.degree is not None:
        factor = np.clip((2 * excess) ** (1 / (2 * level.degree)), 1.3, 4)
        radial, angular = (int(np.ceil(factor * n)) for n in level.domain.cells)
        finer = replace(level, domain=regraded(level.domain, (radial, angular)))
    elif fixed.degree is None and fixed.cells is not None and level.degree < limits.DEGREE:
        finer = replace(level, degree=min(level.degree + 2, limits.DEGREE))
    else:
        return None
    return finer if finer.nodes <= _NODES_BY_HAND and finer.unknowns <= limits.UNKNOWNS else None
