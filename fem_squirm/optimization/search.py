"""BFGS on an augmented Lagrangian, in short rounds between which the whole state can be saved."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem_squirm.errors import InputError
from fem_squirm.optimization.objectives import NAMED, Judge, Score
from fem_squirm.optimization.space import Candidate, StrokeFamily

ROUND = 40
"""Iterations between updates of the multipliers."""

NEGLIGIBLE = 5e-5
"""The gain of a round that is not worth another."""

SLACK = 3e-4
"""By how much a settled stroke may pass a bound. Its swing is then drawn in."""

_FIRST_STEP = 0.3
_STIFFENING, _TRUSTED, _STIFFEST = 1.5, 500.0, 5e4
_RUNAWAY = 1e10  # a power that only an unbounded objective reaches, from a start near 1
_BLOATED = 1e4  # where size is free, each step adds to it, and the gradient fades as it grows

COLUMNS = (
    "iteration",
    "stage",
    "mean_uptake",
    "mean_speed",
    "power",
    "efficiency",
    "penalty",
    "excess",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class SearchState:
    """All that a search needs in order to go on.

    Attributes:
        x: The parameters of the stroke.
        inverse_hessian: What BFGS has learnt.
        multipliers: Of the bounds.
        anchor: The parameters with which this stage began.
        history: A row of `COLUMNS` for each iteration.
        stage: 1 while finding the neighbourhood of the optimum, and then 2.
        stiffness: Of the bounds. It grows for as long as they are passed.
        sensitivity: The greatest `Score.sensitivity` that this objective has had.
        gain: Of the last round, as the fraction of the power that would have bought as much.
            If its line search failed, this is no less than what the gradient still promised.
        excess: The most by which the stroke passes a bound, as a fraction of it.
        idle: How many rounds in a row have ended early with nothing to show.
    """

    x: np.ndarray
    inverse_hessian: np.ndarray
    multipliers: np.ndarray
    anchor: np.ndarray
    history: np.ndarray
    stage: int = 1
    stiffness: float = 100.0
    sensitivity: float = 0.0
    gain: float = np.inf
    excess: float = 0.0
    idle: int = 0

    @staticmethod
    def start(space: StrokeFamily, seed: int) -> SearchState:
        """The state before the first iteration."""
        x = space.start(np.random.default_rng(seed))
        return SearchState(
            x=x,
            inverse_hessian=_FIRST_STEP * np.eye(len(x)),
            multipliers=np.zeros_like(space.candidate(x).excess),
            anchor=x,
            history=np.empty((0, len(COLUMNS))),
        )


class Merit:
    """What one round minimises: −objective/sensitivity + charges + terms that hold the bounds."""

    def __init__(self, state: SearchState, space: StrokeFamily, judge: Judge) -> None:
        self._space, self._judge, self._multipliers = space, judge, state.multipliers
        self._stiffness = state.stiffness
        self._last: tuple[np.ndarray, Candidate, Score] | None = None
        self._origin = self.look(state.x)[1]
        # The floor serves an objective that is flat at its peak, such as −(⟨U⟩ − 1)².
        self.sensitivity = max(self._origin.sensitivity, state.sensitivity / 100)
        if not self.sensitivity > 0:
            raise InputError("the objective does not change with the stroke")

    def __call__(self, x: np.ndarray) -> tuple[float, np.ndarray]:
        """The value and the gradient."""
        candidate, score = self.look(x)
        sensitivity, forces = self.sensitivity, self.forces(x)
        count = max(len(forces), 1)
        bounds = np.sum(forces**2 - self._multipliers**2) / (2 * self._stiffness * count)
        value = (self._origin.value - score.value) / sensitivity + candidate.penalty + bounds
        return value, candidate.pullback(-score.gradient / sensitivity, forces / count)

    def forces(self, x: np.ndarray) -> np.ndarray:
        """How hard each bound pushes back, which is the next estimate of its multiplier."""
        return np.maximum(self._multipliers + self._stiffness * self.look(x)[0].excess, 0)

    def lagrangian(self, x: np.ndarray, multipliers: np.ndarray) -> float:
        """The merit without its stiffness. Merely jostling the bounds does not change it."""
        candidate, score = self.look(x)
        work = multipliers @ candidate.excess / max(len(multipliers), 1)
        return float(-score.value / self.sensitivity + candidate.penalty + work)

    def look(self, x: np.ndarray) -> tuple[Candidate, Score]:
        """The stroke and its score, remembered for the last parameters."""
        if self._last is None or not np.array_equal(self._last[0], x):
            candidate = self._space.candidate(x)
            self._last = x.copy(), candidate, self._judge(candidate.alpha)
        return self._last[1:]


def advance(
    state: SearchState,
    space: StrokeFamily,
    judge: Judge,
    iterations: int,
    report: Callable[[np.ndarray], None],
) -> SearchState:
    """The state after one round of at most so many iterations, whose rows go to `report`."""
    from scipy.optimize import minimize

    merit = Merit(state, space, judge)
    history = list(state.history)
    any_size = judge.objective in NAMED.values() and not len(state.multipliers)

    def record(x: np.ndarray) -> None:
        candidate, score = merit.look(x)
        _, speed, power = score.figures
        if power > _RUNAWAY and not any_size:
            raise InputError("the objective has no maximum: it grows with the size of the stroke")
        efficiency = judge.mobility.drag * speed**2 / (2 * power)
        excess = candidate.excess.max() if len(candidate.excess) else np.nan
        row = len(history) + 1, state.stage, *score.figures, efficiency, candidate.penalty, excess
        history.append(np.array(row))
        report(history[-1])
        if any_size and power > _BLOATED:
            raise StopIteration

    before = merit(state.x)[0]
    options: dict[str, Any] = {"maxiter": iterations, "gtol": 1e-7}
    options["hess_inv0"] = state.inverse_hessian
    found = minimize(merit, state.x, jac=True, method="BFGS", callback=record, options=options)
    inverse_hessian = _positive_definite(found.hess_inv)
    # A round leaves ripples in the swing, which stiff bounds would turn into wild multipliers.
    trust = min(1.0, _TRUSTED / state.stiffness)
    multipliers = state.multipliers + trust * (merit.forces(found.x) - state.multipliers)
    excess = float(merit.look(found.x)[0].excess.max(initial=0))
    gain = abs(merit.lagrangian(found.x, multipliers) - merit.lagrangian(state.x, multipliers))
    idle = found.nit < iterations and before - found.fun < NEGLIGIBLE
    if idle and (promised := found.jac @ inverse_hessian @ found.jac / 2) > NEGLIGIBLE:
        # The line search failed short of the optimum: what BFGS has learnt may be to blame.
        inverse_hessian, gain = _FIRST_STEP * np.eye(len(state.x)), float(promised)
    if any_size and (power := merit.look(found.x)[1].figures[2]) > _BLOATED:
        found.x /= np.sqrt(power)
        inverse_hessian, gain, idle = _FIRST_STEP * np.eye(len(state.x)), np.inf, False
    return replace(
        state,
        x=found.x,
        inverse_hessian=inverse_hessian,
        multipliers=multipliers,
        history=np.reshape(history, (-1, len(COLUMNS))),
        stiffness=min(state.stiffness * (_STIFFENING if excess > SLACK else 1), _STIFFEST),
        sensitivity=max(state.sensitivity, merit.sensitivity),
        gain=gain,
        excess=excess,
        idle=state.idle + 1 if idle else 0,
    )


def _positive_definite(matrix: np.ndarray) -> np.ndarray:
    """The matrix, mended of the round-off for which SciPy would refuse it."""
    values, vectors = np.linalg.eigh(matrix)
    mended = vectors * np.maximum(values, 1e-12 * values[-1]) @ vectors.T
    return (mended + mended.T) / 2
