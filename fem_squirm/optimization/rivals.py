"""A guard against the wrong one of two optima, for strokes that are searched by their modes.

A stroke can feed by driving one current past the body, as mode 1 does, or two, as mode 2 does. Each
kind may be a local optimum, and which is the better depends on Pe and on how the cell lives.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fem_squirm.optimization import search
from fem_squirm.optimization.eulerian import EulerianSpace
from fem_squirm.optimization.objectives import Judge
from fem_squirm.optimization.search import SearchState

_ALIKE = 0.7  # the cosine between two strokes beyond which they are of one kind
_CLOSE = 0.93  # the share of the best value that a plain mode needs, to be worth improving
_CLEARLY = 1.0005  # a lesser gain may be the error of the search's mesh
_TRIAL = 15  # iterations


def best_of_rivals(
    state: SearchState,
    space: EulerianSpace,
    judge_near: Callable[[np.ndarray], Judge],
    signed: bool,
) -> SearchState:
    """The state, moved to the optimum near steady mode 1 or 2 if that is the better.

    Args:
        judge_near: Makes a judge whose mesh suits the stroke with these parameters. On the mesh of
            another stroke, ⟨J⟩ can be off by some per cent at high Pe.
        signed: Whether a force or a strain makes a stroke feed otherwise than its reverse.
    """

    def value(by: Judge, x: np.ndarray) -> float:
        return by(space.candidate(x).alpha).value

    own = state.x / np.linalg.norm(state.x)
    best = value(judge_near(own), own)
    for mode, sign in [(1, 1), (2, 1), *([(1, -1), (2, -1)] if signed else [])]:
        x = sign * space.steady_mode(mode)
        if (own @ x if signed else abs(own @ x)) > _ALIKE:
            continue
        judge = judge_near(x)
        if value(judge, x) < _CLOSE * best:
            continue
        fresh = replace(SearchState.start(space, 0), x=x)
        trial = search.advance(fresh, space, judge, _TRIAL, lambda _: None)
        if (found := value(judge, trial.x)) > _CLEARLY * best:
            best, state = found, replace(state, x=trial.x, inverse_hessian=trial.inverse_hessian)
    return state
