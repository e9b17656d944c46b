"""Refinement until the error estimate meets the tolerance.

Errors come in fours: that of ⟨J⟩ and the largest of J(t), both relative to ⟨J⟩; the largest of c
within the field's radius; and the largest of the surface flux, relative to its peak.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from fem_squirm import fourier, progress
from fem_squirm.reference.spectral.ladder import Ladder
from fem_squirm.reference.spectral.periodic import State, periodic_state
from fem_squirm.reference.spectral.pointwise import largest_value, surface_flux
from fem_squirm.reference.spectral.problem import Size
from fem_squirm.reference.spectral.unseen import unseen_harmonics, unseen_modes

WORK = 1.5e12
"""The operations after which refinement gives up."""

_LEAD = 1e-4
"""An axis rests while its change is below this share of the largest."""

_UNSEEN = {"angular": unseen_modes, "harmonics": unseen_harmonics}


@dataclass(frozen=True, eq=False)
class Estimate:
    """The outcome of refinement.

    Attributes:
        state: The answer.
        errors: Its four errors.
        base: The state whose errors those are, which may be coarser and is cheaper to solve again.
        obstacle: What stopped the refinement early, if anything did.
    """

    state: State
    errors: np.ndarray
    base: State
    obstacle: str | None = None


def gap(first: State, second: State) -> np.ndarray:
    """The four differences between two states, with that of c within the field's radius."""
    flux = _difference(first.flux, second.flux)
    largest = np.abs(fourier.synthesise(flux[0], 16 * flux.shape[1] - 15)).max()
    uptake = min(abs(first.uptake[0]), abs(second.uptake[0]))
    local = np.abs(surface_flux(first.problem.metric, flux)).max() / first.peak_flux

    # The error of a polynomial peaks between the nodes.
    nodes = np.log(max(first, second, key=lambda state: state.size.radial).basis.r)
    s = np.r_[nodes, (nodes[1:] + nodes[:-1]) / 2]
    end = np.log(first.problem.field_radius)
    s = np.r_[s[s < end], end]
    field = largest_value(_difference(first.profiles(s), second.profiles(s)))
    return np.array([abs(flux[0, 0]) / uptake, largest / uptake, field, local])


def _difference(first: np.ndarray, second: np.ndarray) -> np.ndarray:
    """Of two arrays of coefficients, each of which is zero beyond its end."""
    difference = np.zeros(np.maximum(first.shape, second.shape), dtype=complex)
    difference[tuple(map(slice, first.shape))] = first
    difference[tuple(map(slice, second.shape))] -= second
    return difference


def krylov_errors(state: State) -> np.ndarray:
    """The four errors that the iteration left."""
    return np.r_[state.krylov_error * np.array([1, 10]), state.krylov_field / [1, state.peak_flux]]


def krylov_tol(ladder: Ladder) -> float:
    """What to ask of the iteration. Its error in c can be a hundred times that in ⟨J⟩."""
    return max(min(ladder.tol, (ladder.field_tol or 1) / 100) / 30, 1e-13)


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
        self.ladder, self.krylov_tol = ladder, krylov_tol(ladder)
        self.rounds = 1
        progress.report(round=1, unknowns=ladder.first().unknowns, estimate="to come")
        first = periodic_state(ladder.problem, ladder.first(), self.krylov_tol, work=work / 4)
        self.states = {first.size: first}
        self.work = work - first.work
        self.best = Estimate(first, np.full(4, np.inf), first)

    def run(self) -> None:
        ladder, base = self.ladder, self.best.state
        # The first radius is cautious, so it is probed by itself only if the final check fails.
        grid_axes = pending = [axis for axis in ladder.axes if axis != "radius"]
        changes = dict.fromkeys(grid_axes, np.full(4, np.inf))
        while True:
            try:
                for axis in pending:
                    changes[axis] = self._probe(base, axis)
            finally:  # an axis that could not be probed keeps the change from a coarser state
                total = sum(changes.values(), np.zeros(4))
                errors = 10 * (total + self._unseen(base, "radius"))
                errors += np.outer([ladder.tol, ladder.field_tol or 0], [1, 10]).ravel()
                self._offer(base, errors)
            steps = self._plan(base.size, changes)
            if any(steps.values()):
                pending = [axis for axis in grid_axes if steps[axis]]
            else:
                answer = self._confirm(base, total)
                if ladder.excess(self.best.errors) <= 1:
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
        errors = margin * (total + gap(base, answer)) + unseen + krylov_errors(base)
        self.best = Estimate(answer, errors + krylov_errors(answer), base)
        return answer

    def _offer(self, state: State, errors: np.ndarray) -> None:
        """Keep an unconfirmed state in case refinement has to stop, unless it is a step back."""
        if state.size.unknowns >= self.best.state.size.unknowns:
            moved = gap(state, self.best.state)
            self.best = Estimate(state, errors + moved + krylov_errors(state), state)

    def _unseen(self, state: State, axis: str) -> np.ndarray:
        if axis == "radius":
            wall, field = (
                self.ladder.problem.far.error(np.array(state.size.radius), within)
                for within in (1, self.ladder.problem.field_radius)
            )
            return np.array([wall, wall, field, wall])
        return _UNSEEN[axis](self.ladder.problem, state) if axis in _UNSEEN else np.zeros(4)

    def _plan(self, size: Size, changes: dict[str, np.ndarray]) -> dict[str, int]:
        """The rungs to climb on each axis, with room left to probe one further if that can be had.

        An axis that is far ahead of the worst waits, so as not to take memory that the worst needs.
        """
        errors = {axis: self.ladder.excess(change) for axis, change in changes.items()}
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
        error, share = self.ladder.excess(change) * self.ladder.finest, self.ladder.finest / 6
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
        self.rounds += 1
        known = float(self.best.errors[0]) if np.isfinite(self.best.errors[0]) else "to come"
        progress.report(round=self.rounds, unknowns=size.unknowns, estimate=known)
        state = periodic_state(self.ladder.problem, size, self.krylov_tol, start, self.work)
        self.work -= state.work
        if not state.krylov_error <= max(self.ladder.tol, self.best.errors[0] / 100):
            raise _ExhaustedError("the Krylov iteration did not converge within its bound on work")
        self.states[size] = state
        return state
