"""Error control: solve on two levels, and improve whatever holds the error up."""

from __future__ import annotations

from dataclasses import astuple, dataclass, replace

from mpi4py import MPI

import numpy as np

from fem_squirm import limits, progress
from fem_squirm.case import Case
from fem_squirm.elements.domains import GridDomain
from fem_squirm.flow.flow import Flow
from fem_squirm.flow.select import flows
from fem_squirm.geometry.grading import needed
from fem_squirm.transport import estimate
from fem_squirm.transport.discrete import Discrete, Level, Solution, solve_level
from fem_squirm.transport.estimate import Uncertainty
from fem_squirm.transport.indicators import refined_grid
from fem_squirm.transport.krylov import MOST_ITERATIONS
from fem_squirm.transport.scales import Scales

_ROUNDS = 8
_SETTLED = 0.15  # of the tolerance: what the linear solver may leave
_FINEST_TOL = 1e-11  # aiming lower would only refine round-off
_NODES, _UNKNOWNS = 300_000, 1_500_000  # the most that is spent without being asked
_BEYOND_FIELD = 1.6  # the far boundary keeps its own layer out of `field_radius` by this factor


@dataclass(frozen=True, eq=False)
class Estimated:
    """A solution with its error, and why that misses the tolerance if it does."""

    solution: Solution
    error: Uncertainty
    reason: str | None = None


@dataclass(frozen=True, eq=False)
class _Plan:
    """Two levels. The finer has a higher degree, a larger domain, more modes and a better flow."""

    domain: GridDomain
    degrees: tuple[int, int]
    harmonics: int
    modes: int
    flow_tol: float
    flows: tuple[Flow, Flow]
    most_unknowns: int

    @property
    def coarse(self) -> Level:
        return Level(self.domain.inner(), self.degrees[0], self.harmonics, self.modes)

    @property
    def fine(self) -> Level:
        # Modes cost nothing, and the gradient wants even those whose amplitude is zero.
        modes = min(len(self.flows[1].coefficients), max(3 * self.modes // 2 + 2, 16))
        harmonics = min(self.harmonics + (self.harmonics > 0), limits.HARMONICS)
        return Level(self.domain, self.degrees[1], harmonics, modes)

    @property
    def affordable(self) -> bool:
        return self.fine.nodes <= _NODES and self.fine.unknowns <= self.most_unknowns


@progress.task()
def solve_to_tolerance(case: Case, comm: MPI.Comm, thorough: bool = True) -> Estimated:
    """The solution to `case.tol`, or the best that was found. `case.resolution` is ignored.

    Unless it is `thorough`, GMRES stops once J has settled, long before c has. That is enough for a
    result, but not for derivatives.
    """
    thorough = thorough or case.field_tol is not None
    plan, scales = _first_plan(case, max(min(case.tol, case.field_tol or 1), _FINEST_TOL))
    aims = _aims(case, scales)
    best: Estimated | None = None
    fine, stalled = None, 0
    for count in range(_ROUNDS):
        known = best.error.mean if best else "to come"
        progress.report(round=count + 1, unknowns=plan.fine.unknowns, estimate=known)
        plan, coarse = _solve_coarse(case, plan, scales, comm, fine, thorough)
        progress.report(unknowns=plan.fine.unknowns)
        discrete = Discrete(case, plan.flows[1], plan.fine, comm)
        fine, left = _solve_from(discrete, coarse, scales, None if thorough else _SETTLED)
        budget = estimate.budget(coarse, fine, left, scales)
        error = sum(budget.values(), Uncertainty(0, 0))
        progress.report(estimate=error.mean)
        if error.over(case.tol, case.field_tol) <= 1:
            return Estimated(fine, error)

        stalled = stalled + 1 if best and error.over(*aims) > 0.7 * best.error.over(*aims) else 0
        worst = max(budget, key=lambda source: budget[source].over(*aims))
        if best is None or error.over(*aims) < best.error.over(*aims):
            best = Estimated(fine, error, worst)
        if fine.state.iterations >= MOST_ITERATIONS and left.over(*aims) > 1:
            return _gave_up(
                best, case, "the linear solver did not converge: lower the Péclet number"
            )
        space, time = budget[estimate.SPACE], budget[estimate.TIME]
        room = max(1 - error.over(*aims) + (space + time).over(*aims), 0)
        if (
            stalled == 2
            or not np.isfinite(error.mean)
            or (room < 0.1 and (space + time).over(*aims) < error.over(*aims) / 2)
        ):
            return _gave_up(best, case, "refining does not reduce it: loosen tol")
        better = _improved(case, plan, scales, coarse, fine, space.over(*aims), time.over(*aims))
        if better is not None and stalled:
            better = _finer_everywhere(better)
        if better is None:
            return _gave_up(best, case, "the solver's limit on unknowns was reached: loosen tol")
        plan = better
    assert best is not None
    return _gave_up(best, case, f"{_ROUNDS} rounds of refinement were not enough: loosen tol")


def shortfall(error: Uncertainty, case: Case) -> str:
    """What misses the tolerance, in words."""
    tol, times = f"tol = {case.tol:g}", f"{estimate.SIGNAL_ALLOWANCE} times"
    if case.field_tol is not None and error.over(case.tol) <= 1:
        tol = f"field_tol = {case.field_tol:g}"
        if error.field > case.field_tol:
            return f"the estimated error of c, {error.field:.1e}, is over {tol}"
        return (
            f"the estimated error of the surface flux, {error.surface:.1e}, is over {times} {tol}"
        )
    if error.mean <= case.tol:
        return f"the estimated error of J(t), {error.signal:.1e}, is over {times} {tol}"
    return f"the estimated error {error.mean:.1e} is over {tol}"


def _aims(case: Case, scales: Scales) -> tuple[float, float | None]:
    """The tolerances of J and of c that refinement aims at, which may be looser than the case's."""
    return max(case.tol, scales.tol), case.field_tol and max(case.field_tol, scales.tol)


def _gave_up(best: Estimated, case: Case, why: str) -> Estimated:
    error = best.error
    if error.over(1) > 0.1:  # two solutions this far apart say nothing of the true one
        error = Uncertainty(*(max(each, 1.0) for each in astuple(error)))
    motion = best.solution.discrete.flow.motion
    if error.over(case.tol) <= 1:
        why = why.replace("loosen tol", "loosen field_tol")
    cause = f"most of it comes from {best.reason}, and {why}"
    cause = motion.cause if best.reason == estimate.FLOW else cause
    known = np.isfinite(motion.error_estimate)
    return Estimated(best.solution, error, f"{shortfall(error, case)}: {cause}" if known else cause)


def _first_plan(case: Case, tol: float) -> tuple[_Plan, Scales]:
    # The error of the flow at a point is far above that of its power, which the tolerance is for.
    flow_tol = tol / (4 if case.field_tol is None else 400)
    pair = flows(case, flow_tol, flow_tol * (4 if case.pe is None else 2))
    # There is no use in a mesh that is far better than the flow that it carries.
    tol = max(tol, min(sum(pair[1].errors.values()) - pair[1].tail - pair[1].power_only, 1) / 1000)
    epsilon, law = case.epsilon_for(pair[1].motion), case.body.surface_law
    scales = Scales(pair[1], epsilon, tol, law, _BEYOND_FIELD * case.field_radius)
    # c at a point converges at half the order of J.
    aim = min(tol, (case.field_tol or 1) ** 2)
    degree = 2 if aim > 3e-3 else 4 if aim > 3e-8 else 6
    grid = scales.grid(degree)
    modes = scales.modes(grid.cells[1] * degree // 2)
    harmonics = min(scales.harmonics(modes), 64)
    # One degree more gains too little at a singularity, at a point, and in the thin wake of a
    # steady stream. It is enough for the rest, which are also the dear cases.
    smooth = degree > 2 and harmonics and not (grid.singularities or case.field_tol)
    degrees = degree, degree + (1 if smooth else 2)
    most = _UNKNOWNS if case.field_tol is None else limits.UNKNOWNS
    plan = _Plan(GridDomain(grid).enlarged(), degrees, harmonics, modes, flow_tol, pair, most)
    while not plan.affordable:
        plan = replace(plan, domain=plan.domain.scaled(0.75))
    return plan, scales


def _solve_coarse(
    case: Case, plan: _Plan, scales: Scales, comm: MPI.Comm, near: Solution | None, thorough: bool
) -> tuple[_Plan, Solution]:
    """The coarser solution, with as many harmonics as it turns out to need."""
    # A dear solve starts from one of lower degree, which also tells the harmonics.
    staged = plan.coarse.degree > 4 and plan.harmonics and near is None and not thorough
    discrete = Discrete(
        case, plan.flows[0], replace(plan.coarse, degree=4) if staged else plan.coarse, comm
    )
    solution = solve_level(
        discrete,
        scales.tol / (40 if thorough else 0.5 if staged else 5),
        near,
        scales.reach(plan.modes),
    )
    transport, (tol, field_tol) = solution.solver.transport, _aims(case, scales)
    while transport.reach and solution.state.residual < 100 * solution.rtol:
        error, shares = estimate.tail(solution)
        excess = 3 * error.over(tol, field_tol)
        driven = transport.added.harmonics - plan.harmonics
        if excess <= 1 and driven <= 0:
            break
        # The tail sees the flow's own harmonics, but only the first step of their products.
        products = np.ceil(plan.harmonics * np.log(max(excess, 1)) / np.log(1 / scales.tol))
        extra = int(max(needed(shares, 2 * scales.tol), min(products, plan.harmonics) + 1, driven))
        more = _more_harmonics(plan, extra)
        if more.harmonics == plan.harmonics:
            break
        plan = more
        state = solution.solver.solve(plan.harmonics, solution.rtol, solution.state.values)
        solution = replace(
            solution, state=replace(state, pace=max(state.pace, solution.state.pace))
        )
    if staged:
        discrete = Discrete(case, plan.flows[0], plan.coarse, comm)
        solution = _solve_from(discrete, solution, scales, 4 * _SETTLED)[0]
    return plan, solution


def _solve_from(
    discrete: Discrete, coarse: Solution, scales: Scales, settled: float | None
) -> tuple[Solution, Uncertainty]:
    """A finer solution and the error that GMRES leaves in it, aiming at `settled` times tol.

    What the coarser solution lacks is mostly rough, and the flux hardly feels that. So a few
    iterations settle J, in rounds that each took a decade off the coarser solve's residual.
    """
    harmonics, rtol = discrete.level.harmonics, scales.tol / 40
    solver = discrete.solver(max(harmonics, scales.reach(discrete.level.modes)))
    lengths = (max(2, round(coarse.state.pace * 1.5**n)) for n in (0, *range(12)))
    earlier = None
    guess = coarse.guess_on(discrete)
    for state in solver.rounds(harmonics, rtol, guess, lengths=lengths if settled else [None]):
        solution = Solution(discrete, solver, replace(state, pace=coarse.state.pace), rtol)
        left, earlier = estimate.iteration(earlier, solution), solution
        if left.over(scales.tol) < (settled or 0) or state.iterations >= MOST_ITERATIONS:
            break
    return solution, left


def _more_harmonics(plan: _Plan, extra: int) -> _Plan:
    most = min(limits.HARMONICS - 1, (plan.most_unknowns // plan.fine.nodes - 3) // 2)
    return replace(plan, harmonics=max(plan.harmonics, min(plan.harmonics + extra, most)))


def _improved(
    case: Case,
    plan: _Plan,
    scales: Scales,
    coarse: Solution,
    fine: Solution,
    space: float,
    time: float,
) -> _Plan | None:
    """The next plan, given by how much the errors in space and time exceed the tolerance."""
    better = plan
    if time > 0.3:
        better = _more_harmonics(better, plan.harmonics // 4 + 1)
    if space > 0.4 or time <= 0.3:
        # The coarser degree with all else fine tells the mesh's error from the others.
        level = replace(plan.fine, degree=plan.degrees[0])
        middle = solve_level(
            Discrete(case, plan.flows[1], level, fine.discrete.comm), coarse.rtol, coarse
        )
        aims, gap = _aims(case, scales), estimate.gap(middle, fine)
        mesh, others = gap.over(*aims), estimate.gap(coarse, middle).over(*aims)
        if mesh > 0.3 or mesh > others:
            uptake, field = gap.over(aims[0]), gap.over(np.inf, aims[1])
            gains = max(4 * uptake, 3 * (uptake >= field)), max(2.5 * field, 3 * (field > uptake))
            better = _finer_mesh(better, fine, np.maximum(gains, 1))
        if others > 0.3 and others > mesh / 10:
            better = _larger(case, better, others)
    return better if better is not plan and better.affordable else None


def _finer_mesh(plan: _Plan, fine: Solution, gains: np.ndarray) -> _Plan:
    """With the errors of J and of c smaller by these factors, or by less if that costs too much."""
    while True:
        better = replace(plan, domain=GridDomain(refined_grid(fine, plan.degrees[0], *gains)))
        if better.affordable or gains.max() < 10:
            return better
        gains = np.sqrt(gains)


def _finer_everywhere(plan: _Plan) -> _Plan:
    """For when the indicators have pointed to the wrong cells."""
    finer = replace(plan, domain=plan.domain.scaled(1.2).enlarged())
    return finer if finer.affordable else plan


def _larger(case: Case, plan: _Plan, excess: float) -> _Plan:
    """More domain, more modes and a better flow, which all cost little beside a finer mesh."""
    domain = plan.domain.enlarged()
    flow_tol = plan.flow_tol / min(4 * excess + 2, 100)
    pair = flows(case, flow_tol)
    return replace(plan, domain=domain, modes=plan.fine.modes, flow_tol=flow_tol, flows=pair)
