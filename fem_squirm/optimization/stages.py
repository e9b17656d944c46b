"""The course of a search: first to the neighbourhood of the optimum, and then to the optimum.

In stage 1 a Lagrangian stroke learns to swim, which needs no transport solve. An Eulerian stroke
pursues the objective itself, since swimming would lead it to the treadmill whatever was best.
It is then held against the optima of other kinds.
Each stage discretises the transport problem for the stroke with which it begins.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from fem_squirm import fourier
from fem_squirm.case import Resolution
from fem_squirm.optimization import objectives, search
from fem_squirm.optimization.eulerian import EulerianSpace
from fem_squirm.optimization.lagrangian import LagrangianSpace
from fem_squirm.optimization.objectives import Judge
from fem_squirm.optimization.problem import SearchProblem
from fem_squirm.optimization.rivals import best_of_rivals
from fem_squirm.optimization.search import SearchState
from fem_squirm.optimization.space import StrokeFamily

_TRANSPORT_TOL = 1e-3
_TRANSPORT_RTOL = 1e-8  # the line search must tell gains far smaller than the mesh's error
_PATIENCE = 5  # idle rounds after which a stage is given up


def space_of(problem: SearchProblem) -> StrokeFamily:
    """The family of strokes to search."""
    if problem.max_angle is not None and problem.sharpness is not None:
        return LagrangianSpace.of(problem.max_angle, problem.sharpness)
    if problem.space == "steady":
        return EulerianSpace(modes=24, harmonics=0)
    return EulerianSpace(modes=12, harmonics=4)


def settled(state: SearchState) -> bool:
    """Whether the search has nothing left to gain."""
    return state.stage == 2 and _stage_settled(state)


def finished(state: SearchState, iterations: int) -> bool:
    """Whether the search has settled, is stuck, or has had so many iterations in all."""
    return len(state.history) >= iterations or (state.stage == 2 and _stage_over(state))


def rounds(
    problem: SearchProblem,
    space: StrokeFamily,
    state: SearchState,
    iterations: int,
    report: Callable[[np.ndarray], None],
) -> Iterator[SearchState]:
    """The state after each round. Stage 1 has at most two thirds of the iterations."""
    judge = None
    while not finished(state, iterations):
        left = (iterations if state.stage == 2 else 2 * iterations // 3) - len(state.history)
        if state.stage == 1 and (left <= 0 or _stage_over(state)):
            if left > 0 and isinstance(space, EulerianSpace) and problem.name == "feeding":
                near = partial(_judge, problem, space, 2)
                state = best_of_rivals(state, space, near, signed=problem.pushed)
            sensitivity = 0.0 if problem.space == "lagrangian" else state.sensitivity
            state = replace(
                state, stage=2, anchor=state.x, sensitivity=sensitivity, gain=np.inf, idle=0
            )
            judge = None
            continue
        judge = judge or _judge(problem, space, state.stage, state.anchor)
        state = search.advance(state, space, judge, min(search.ROUND, left), report)
        yield state


def _stage_settled(state: SearchState) -> bool:
    return state.gain < search.NEGLIGIBLE and state.excess < search.SLACK


def _stage_over(state: SearchState) -> bool:
    return _stage_settled(state) or state.idle >= _PATIENCE


def _judge(problem: SearchProblem, space: StrokeFamily, stage: int, anchor: np.ndarray) -> Judge:
    """The judge of a stage, on a mesh that is made for the stroke `anchor`."""
    from fem_squirm.flow.select import mobility

    lagrangian = problem.space == "lagrangian"
    free = mobility(problem.body, space.modes, lagrangian)
    if problem.name == "swimming" or (lagrangian and stage == 1):
        return Judge(objectives.swimming, replace(free, drift=0), problem.pe)

    from fem_squirm.transport.feeding import Feeding

    # Whatever an Eulerian stroke may hold must carry nutrient, though it holds none of it now.
    resolution = Resolution()
    if isinstance(space, EulerianSpace):
        resolution = Resolution(modes=space.modes, harmonics=2 * space.harmonics)
    stroke = space.stroke(anchor, "search")
    forward = problem.forward()
    own = forward.body.propulsion.mobility(replace(free, drift=forward.strain * free.drift))
    alpha = space.candidate(anchor).alpha
    power = float(fourier.mean_product(alpha, own.power @ alpha).sum())
    # The flow of a random start is costly to resolve off the sphere, and is soon left behind.
    tol = _TRANSPORT_TOL * (10 if stage == 1 and problem.body.shape != "sphere" else 1)
    case = forward.case(stroke, power).replace(tol=tol, resolution=resolution)
    return Judge(problem.objective, own, problem.pe, Feeding(case, rtol=_TRANSPORT_RTOL), power)
