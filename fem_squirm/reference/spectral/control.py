"""Refinement until the error estimate meets the tolerance.

Errors come in pairs, relative to ⟨J⟩: that of ⟨J⟩, and the largest of J(t).
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from fem_squirm import fourier
from fem_squirm.reference.spectral.domain import boundary_error
from fem_squirm.reference.spectral.ladder import Ladder
from fem_squirm.reference.spectral.periodic import State, periodic_state
from fem_squirm.reference.spectral.problem import Size
from fem_squirm.reference.spectral.unseen import unseen_harmonics, unseen_modes

ALLOWANCE = np.array([1.0, 10.0])
"""The errors that are accepted, in units of the tolerance."""

WORK = 1.5e12
"""The operations after which refinement gives up."""

_LEAD = 1e-4
"""An axis rests while its change is below this share of the largest."""

_UNSEEN = {"angular": unseen_modes, "harmonics": unseen_harmonics}


@dataclass(frozen=True, eq=False)
class Estimate:
    """A state, its pair of errors, and what stopped its refinement early, if anything did."""

    state: State
    errors: np.ndarray
    obstacle: str | None = None


def gap(first: State, second: State) -> np.ndarray:
    """The pair of differences between the uptakes of two states."""
    top = max(first.size.harmonics, second.size.harmonics)
    change = fourier.resize(first.uptake, top) - fourier.resize(second.uptake, top)
    largest = np.abs(fourier.synthesise(change, 16 * top + 1)).max()
    return np.array([abs(change[0]), largest]) / min(abs(first.uptake[0]), abs(second.uptake[0]))


def refine(ladder: Ladder, work: float = WORK) -> Estimate:
    """Climb each axis until one more rung changes little; then answer from two rungs up on all.

    The estimate is the sum of the changes along the axes, plus the change to the answer. It is
    thus the error of a coarser state than the one returned, and is measured twice over, so that a
    change that vanishes by chance cannot pass for convergence.
    """
    search = _Search(ladder, work)
    try:
        search.run()
    except _ExhaustedError as stop:
        return replace(search.best, obstacle=str(stop))
    return search.best


class _ExhaustedError(Exception):
    """No finer state can be had. The message says why."""


class _Search:
    """The states found so far, the work left, and the best answer."""

    def __init__(self, ladder: Ladder, work: float) -> None:
        self.ladder, self.krylov_tol = ladder, ladder.tol / 30
        first = periodic_state(ladder.problem, ladder.first(), self.krylov_tol, work=work / 4)
        self.states = {first.size: first}
        self.work = work - first.work
        self.best = Estimate(first, np.full(2, np.inf))

    def run(self) -> None:
        ladder, base = self.ladder, self.best.state
        # The first radius is cautious, so it is probed by itself only if the final check fails.
        grid_axes = pending = [axis for axis in ladder.axes if axis != "radius"]
        changes = dict.fromkeys(grid_axes, np.full(2, np.inf))
        while True:
            try:
                for axis in pending:
                    changes[axis] = self._probe(base, axis)
            finally:  # an axis that could not be probed keeps the change from a coarser state
                total = sum(changes.values(), np.zeros(2))
                errors = 10 * (total + self._unseen(base, "radius")) + ladder.tol * ALLOWANCE
                self._offer(base, errors)
            steps = self._plan(base.size, changes)
            if any(steps.values()):
                pending = [axis for axis in grid_axes if steps[axis]]
            else:
                answer = self._confirm(base, total)
                if (self.best.errors <= ladder.tol * ALLOWANCE).all():
                    return
                pending, steps = grid_axes, dict.fromkeys(grid_axes, 1)
                if "radius" in ladder.axes:
                    narrow = self._solve(replace(answer.size, radius=base.size.radius), answer)
                    steps["radius"] = self._steps(gap(answer, narrow))
            base = self._solve(self._climb(base.size, steps), base)
            self.states = {base.size: base}

    def _probe(self, base: State, axis: str) -> np.ndarray:
        finer = self._solve(self.ladder.finer(base.size, axis), base)
        return gap(base, finer) + self._unseen(finer, axis)

    def _confirm(self, base: State, total: np.ndarray) -> State:
        steps = {axis: 1 if axis == "radius" else 2 for axis in self.ladder.axes}
        size, margin = self._climb(base.size, steps), 1
        if not self.ladder.fits(size):
            size, margin = self._climb(base.size, dict.fromkeys(steps, 1)), 2
        answer = self._solve(size, base)
        unseen = sum(self._unseen(answer, axis) for axis in steps)
        errors = margin * (total + gap(base, answer)) + unseen + base.krylov_error * ALLOWANCE
        self.best = Estimate(answer, errors + answer.krylov_error * ALLOWANCE)
        return answer

    def _offer(self, state: State, errors: np.ndarray) -> None:
        """Keep an unconfirmed state in case refinement has to stop, unless it is a step back."""
        if state.size.unknowns >= self.best.state.size.unknowns:
            moved = gap(state, self.best.state)
            self.best = Estimate(state, errors + moved + state.krylov_error * ALLOWANCE)

    def _unseen(self, state: State, axis: str) -> np.ndarray:
        if axis == "radius":
            return np.full(2, boundary_error(self.ladder.problem, np.array(state.size.radius)))
        return _UNSEEN[axis](self.ladder.problem, state) if axis in _UNSEEN else np.zeros(2)

    def _plan(self, size: Size, changes: dict[str, np.ndarray]) -> dict[str, int]:
        """The rungs to climb on each axis, with room left to probe one further if that can be had.

        An axis that is far ahead of the worst waits, so as not to take memory that the worst needs.
        """
        errors = {axis: np.max(change / ALLOWANCE) for axis, change in changes.items()}
        steps = {
            axis: self._steps(changes[axis]) if error >= _LEAD * max(errors.values()) else 0
            for axis, error in errors.items()
        }
        for most in (3, 2, 1):
            steps = {axis: min(count, most) for axis, count in steps.items()}
            base = self._climb(size, steps)
            if all(self.ladder.fits(self.ladder.finer(base, axis)) for axis in steps):
                break
        return steps

    def _steps(self, change: np.ndarray) -> int:
        """The rungs that should bring this change within its share, if it falls geometrically."""
        error, share = float(np.max(change / ALLOWANCE)), self.ladder.tol / 6
        if error <= share:
            return 0
        growth = math.log(share) / math.log(min(error, 0.5))
        return min(3, math.ceil(math.log(growth, 1.2) + 0.2))

    def _climb(self, size: Size, steps: dict[str, int]) -> Size:
        for axis, count in steps.items():
            size = self.ladder.finer(size, axis, count)
        return size

    def _solve(self, size: Size, start: State) -> State:
        if size in self.states:
            return self.states[size]
        if not self.ladder.fits(size):
            raise _ExhaustedError("a finer grid would pass the spectral solver's bound on size")
        if self.work <= 0:
            raise _ExhaustedError("the spectral solver reached its bound on work")
        state = periodic_state(self.ladder.problem, size, self.krylov_tol, start, self.work)
        self.work -= state.work
        if not state.krylov_error <= max(self.ladder.tol, self.best.errors[0] / 100):
            raise _ExhaustedError("the Krylov iteration did not converge within its bound on work")
        self.states[size] = state
        return state
