"""The course of a search: first to the neighbourhood of the optimum, and then to the optimum.

In stage 1 a Lagrangian stroke learns to swim, which needs no transport solve. An Eulerian stroke
pursues the objective itself, since swimming would lead it to the treadmill whatever was best.
Each stage discretises the transport problem for the stroke with which it begins.
"""

from collections.abc import Iterator
from dataclasses import replace

from fem_squirm.case import Case, Resolution
from fem_squirm.optimization import objectives, search
from fem_squirm.optimization.eulerian import EulerianSpace
from fem_squirm.optimization.lagrangian import LagrangianSpace
from fem_squirm.optimization.objectives import Judge
from fem_squirm.optimization.problem import Problem
from fem_squirm.optimization.search import State
from fem_squirm.optimization.space import Space

_EULERIAN_HARMONICS = 4
_TRANSPORT_TOL = 1e-3
_SETTLED = {1: 2e-4, 2: 2e-5}  # the gain of a round at which each stage ends
_SLACK = 3e-4  # by which the swing may pass its bound then; the final stroke is drawn in


def space_of(problem: Problem) -> Space:
    """The family of strokes to search."""
    if problem.max_angle is not None:
        return LagrangianSpace.of(problem.max_angle)
    return EulerianSpace(0 if problem.space == "steady" else _EULERIAN_HARMONICS)


def settled(state: State) -> bool:
    """Whether the search has nothing left to gain."""
    return state.stage == 2 and _stage_settled(state)


def rounds(problem: Problem, space: Space, state: State, iterations: int) -> Iterator[State]:
    """The state after each round, until the search settles or has had so many iterations in all.

    Stage 1 has at most two thirds of them.
    """
    judge = None
    while not settled(state) and len(state.history) < iterations:
        left = (iterations if state.stage == 2 else 2 * iterations // 3) - len(state.history)
        if state.stage == 1 and (left <= 0 or _stage_settled(state)):
            state, judge = replace(state, stage=2, anchor=state.x, gain=float("inf")), None
            continue
        judge = judge or _judge(problem, space, state)
        state = search.advance(state, space, judge, min(search.ROUND, left))
        yield state


def _stage_settled(state: State) -> bool:
    return state.gain < _SETTLED[state.stage] and (state.excess < _SLACK or state.gain == 0)


def _judge(problem: Problem, space: Space, state: State) -> Judge:
    from fem_squirm.flow import mobility

    lagrangian = problem.space == "lagrangian"
    response = mobility(problem.body, space.modes, lagrangian)
    if problem.name == "swimming" or (lagrangian and state.stage == 1):
        return Judge(objectives.swimming, response, problem.pe)

    from fem_squirm.transport.feeding import Feeding

    # Whatever an Eulerian stroke may hold must carry nutrient, though it holds none of it now.
    resolution = Resolution()
    if isinstance(space, EulerianSpace):
        resolution = Resolution(modes=space.modes, harmonics=2 * space.harmonics)
    stroke = space.stroke(state.anchor, "search")
    case = Case(stroke, pe=problem.pe, tol=_TRANSPORT_TOL, body=problem.body, resolution=resolution)
    return Judge(problem.objective, response, problem.pe, Feeding(case))
