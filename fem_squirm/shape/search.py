"""A trust-region search with symmetric rank-one updates, in which every shape is an allowed one.

The objective is exact for one grid that moves with the body. When the shape has gone far from that
of the grid, it is mapped and meshed anew, and a new stage begins.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from fem_squirm.shape.family import SLIP_TERMS, TERMS, TrialShape
from fem_squirm.shape.limits import ShapeLimits

if TYPE_CHECKING:
    from fem_squirm.shape.goal import Goal, ShapeScore

COLUMNS = ("iteration", "stage", "drag", "efficiency", "mean_flux", "reduced_volume")

_NEGLIGIBLE, _SLIGHT = 2e-9, 1e-6  # relative gains that are not worth a step, and a new grid
_LONGEST, _SHORTEST = 0.15, 1e-4  # steps in the parameters
_FAR, _NEAR = 0.25, 0.03  # turns of the wall, in radians, from the grid's own: at most, at the end


@dataclass(frozen=True, eq=False, kw_only=True)
class ShapeState:
    """All that a search needs in order to go on.

    Attributes:
        x: The parameters of the best shape so far, and then any of its slip.
        anchor: Those for which the grid was made.
        hessian: What the search has learnt of the second derivatives of the objective.
        slip: The Chebyshev series of the slip of the best shape.
        history: A row of `COLUMNS` for each iteration.
        stage: The number of the grid.
        radius: The longest step for which the model of the objective is trusted.
        settled: Whether the search has nothing left to gain.
        stuck: Whether it expects gains that no step will give.
    """

    x: np.ndarray
    anchor: np.ndarray
    hessian: np.ndarray
    slip: np.ndarray
    history: np.ndarray
    stage: int = 1
    radius: float = _LONGEST / 2
    settled: bool = False
    stuck: bool = False

    @staticmethod
    def start(x: np.ndarray) -> ShapeState:
        """The state before the first iteration."""
        hessian, history = np.zeros((len(x), len(x))), np.empty((0, len(COLUMNS)))
        return ShapeState(x=x, anchor=x, hessian=hessian, slip=np.ones(SLIP_TERMS), history=history)


def steps(
    state: ShapeState, limits: ShapeLimits, goal_near: Callable[[np.ndarray], Goal]
) -> Iterator[ShapeState]:
    """The state after each iteration, until the search has settled or is stuck."""
    while True:
        goal = goal_near(state.anchor)
        score = first = goal(state.anchor)
        if not np.array_equal(state.x, state.anchor):
            score = goal(state.x)
        if not len(state.history):
            hessian = np.pad(-score.stiffness, (TERMS, 0))
            state = replace(state, hessian=hessian)
        while True:
            state, score = _advanced(state, score, limits, goal)
            ended = state.settled or state.stuck
            turned = np.abs(_direction(state.x) - _direction(state.anchor)).max()
            if turned > _FAR or (ended and turned > _NEAR and score.value - first.value > _SLIGHT):
                break
            yield state
            if ended:
                return
        radius = max(state.radius, 100 * _SHORTEST)
        state = replace(
            state, anchor=state.x, stage=state.stage + 1, radius=radius, settled=False, stuck=False
        )
        yield state


def _advanced(
    state: ShapeState, score: ShapeScore, limits: ShapeLimits, goal: Goal
) -> tuple[ShapeState, ShapeScore]:
    """One trial step, which is taken if it gains, and is learnt from in any case."""
    x, hessian, radius = state.x, state.hessian, state.radius
    step = limits.best_step(x, score.gradient, hessian, radius)
    length, promised = np.linalg.norm(step), (score.gradient + hessian @ step / 2) @ step
    sound = bool(length < 1.01 * radius and limits.allow(x + step) and promised > -_NEGLIGIBLE)
    settled = sound and promised < _NEGLIGIBLE
    if not sound:
        radius /= 2
    elif not settled:
        trial = goal(x + step)
        miss = trial.gradient - score.gradient - hessian @ step
        if abs(miss @ step) > 1e-2 * np.linalg.norm(miss) * length:
            hessian = hessian + np.outer(miss, miss) / (miss @ step)
        ratio = (trial.value - score.value) / promised
        if not ratio > 0.1:
            radius = min(radius, 2 * length) / 2
        elif ratio > 0.6 and length > 0.8 * radius:
            radius = min(2 * radius, _LONGEST)
        if ratio > 0:
            x, score = x + step, trial
    reduced_volume = np.exp(TrialShape(x[:TERMS]).log_reduced_volume[0][0])
    row = len(state.history) + 1, state.stage, *score.figures, reduced_volume
    return replace(
        state,
        x=x,
        hessian=hessian,
        slip=score.slip,
        history=np.vstack([state.history, row]),
        radius=float(radius),
        settled=bool(settled),
        stuck=bool(radius < _SHORTEST),
    ), score


def _direction(x: np.ndarray) -> np.ndarray:
    return TrialShape(x[:TERMS]).direction
