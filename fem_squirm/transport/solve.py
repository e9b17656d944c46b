"""From a case to a `ResultData`, with the settings chosen by the tolerance, by hand, or by both."""

from __future__ import annotations

import time
from dataclasses import replace

from mpi4py import MPI

import numpy as np

from fem_squirm import limits, progress
from fem_squirm.case import Case, Resolution
from fem_squirm.elements.domains import Domain, given_domain
from fem_squirm.flow.flow import Flow
from fem_squirm.result_data import ResultData
from fem_squirm.transport.adaptive import Estimated, shortfall, solve_to_tolerance
from fem_squirm.transport.discrete import (
    Discrete,
    Level,
    Solution,
    require_within_limits,
    signal_gap,
    solve_level,
)
from fem_squirm.transport.estimate import Uncertainty, field_gap

_NODES_BY_HAND = 400_000  # the most that a fixed degree is refined to
_BY_HAND = {
    True: "the settings fixed by hand limit it",
    False: "the mesh limits it, by its edges or its far boundary: leave out `as_given`",
}


def solve(case: Case, comm: MPI.Comm, adjoint: bool = False) -> ResultData:
    """The periodic state, with its error estimate."""
    start = time.perf_counter()
    return as_result(estimated_solution(case, comm, thorough=False), start, adjoint)


def estimated_solution(case: Case, comm: MPI.Comm, thorough: bool = True) -> Estimated:
    """The solution at the settings that the case fixes, with the others chosen to meet `tol`.

    A setting that is fixed by hand hides its own error from any comparison that shares it. So the
    estimate is then the distance to an automatic solution, plus the error of that.
    """
    fixed, given = case.resolution, given_domain(case.body)
    if fixed == Resolution() and given is None:
        return solve_to_tolerance(case, comm, thorough)
    _check_fixed(case, given)
    yardstick = solve_to_tolerance(tighter(case), comm)
    exact = yardstick.solution
    level = exact.discrete.level
    if given is not None:
        level = replace(level, domain=given, degree=given.first_degree)
    level = level.overridden(fixed)
    last = np.inf
    while True:
        progress.report(unknowns=level.unknowns)
        discrete = Discrete(case, exact.discrete.flow, level, comm)
        solution = solve_level(discrete, exact.rtol, exact)
        error = yardstick.error + Uncertainty(
            abs(solution.mean_uptake - exact.mean_uptake) / exact.scale,
            signal_gap(solution.uptake, exact.uptake) / exact.scale,
            *np.maximum(field_gap(solution, exact), field_gap(exact, solution)),
        )
        excess = error.over(case.tol, case.field_tol)
        if excess <= 1:
            return Estimated(solution, error)
        finer = _finer(level, fixed, given is None, excess) if excess < 0.7 * last else None
        if finer is None:
            blamed = yardstick.error.over(case.tol, case.field_tol) > excess / 2
            cause = yardstick.reason if blamed else None
            why = f"in the automatic solve, {cause}" if cause else _BY_HAND[given is None]
            return Estimated(solution, error, f"{shortfall(error, case)}: {why}")
        level, last = finer, excess


def tighter(case: Case) -> Case:
    """The case with a third of its tolerances, for a solution by which another is judged."""
    return case.replace(tol=case.tol / 3, field_tol=case.field_tol and case.field_tol / 3)


def solve_fixed(case: Case, flow: Flow, level: Level, comm: MPI.Comm, rtol: float) -> ResultData:
    """One solve with no estimate. `converged` says only whether GMRES came near `rtol`."""
    start = time.perf_counter()
    solution = solve_level(Discrete(case, flow, level, comm), rtol)
    residual = solution.state.residual
    stalled = not residual <= max(100 * rtol, 1e-10)
    reason = f"the linear solver stopped at a residual of {residual:.1e}" if stalled else None
    return as_result(Estimated(solution, Uncertainty(np.inf, np.inf, np.inf), reason), start)


def as_result(estimated: Estimated, start: float, adjoint: bool = False) -> ResultData:
    """The `ResultData` of a solution whose work began at the time `start`."""
    solution = estimated.solution
    discrete, fields = solution.discrete, solution.fields(adjoint)
    return ResultData(
        case=discrete.case,
        method="fem",
        motion=discrete.flow.motion,
        uptake_harmonics=solution.uptake,
        error_estimate=estimated.error.mean,
        uptake_error=estimated.error.signal,
        field_error=estimated.error.field,
        flux=solution.flux,
        reason=estimated.reason or _unsolved(solution, adjoint),
        unknowns=discrete.space.size * (2 * solution.harmonics + 1),
        seconds=time.perf_counter() - start,
        resolution=discrete.level.resolution,
        notes=discrete.flow.notes + _power_note(estimated),
        fields=fields,
    )


def _power_note(estimated: Estimated) -> tuple[str, ...]:
    """Where ε is given, ⟨J⟩ can be known better than the power is."""
    discrete = estimated.solution.discrete
    error = discrete.flow.motion.error_estimate
    if estimated.reason or error <= 2 * discrete.case.tol or discrete.case.pe is not None:
        return ()
    return (f"`power`, `efficiency` and `pe` are good to {error:.1e}. ⟨J⟩ does not rest on them.",)


def _unsolved(solution: Solution, adjoint: bool) -> str | None:
    if adjoint and not solution.adjoint.residual <= max(solution.discrete.case.tol, 1e-11):
        return f"the adjoint solve stopped at a residual of {solution.adjoint.residual:.1e}"
    return None


def _check_fixed(case: Case, given: Domain | None) -> None:
    """Refuse settings that cannot be met, before any solve."""
    fixed = case.resolution
    if given is not None:
        given.overridden(fixed)
    if fixed.cells:
        degree, unsteady = fixed.degree or 4, case.stroke.harmonics > 0
        nodes = (fixed.cells[0] * degree + 1) * (fixed.cells[1] * degree + 1)
        require_within_limits(nodes, (fixed.harmonics or 0) * unsteady)


def _finer(level: Level, fixed: Resolution, automatic_mesh: bool, excess: float) -> Level | None:
    """More cells for a fixed degree, or a higher degree for fixed cells, while that is possible."""
    free_cells = automatic_mesh and fixed.cells is None
    if free_cells and fixed.degree is not None:
        factor = np.clip((2 * excess) ** (1 / (2 * level.degree)), 1.3, 4)
        finer = replace(level, domain=level.domain.scaled(factor))
    elif not free_cells and fixed.degree is None and level.degree < limits.DEGREE:
        finer = replace(level, degree=min(level.degree + 2, limits.DEGREE))
    else:
        return None
    return finer if finer.nodes <= _NODES_BY_HAND and finer.unknowns <= limits.UNKNOWNS else None
