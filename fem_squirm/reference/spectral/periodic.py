"""The periodic state on one discretisation."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse.linalg import LinearOperator, gcrotmk

from fem_squirm.reference.spectral.equations import Equations
from fem_squirm.reference.spectral.norm import DualNorm
from fem_squirm.reference.spectral.pointwise import largest_value, surface_flux
from fem_squirm.reference.spectral.preconditioner import preconditioner
from fem_squirm.reference.spectral.problem import Problem, Size
from fem_squirm.reference.spectral.radial import RadialBasis, real_product

_ITERATIONS = 600

_SHORT_STEP = 5.0
"""A margin for the factor by which a step of the preconditioner may fall short of the error."""


@dataclass(frozen=True, eq=False)
class State:
    """A discrete solution.

    Attributes:
        problem: What it solves.
        size: Its discretisation.
        basis: Its radial functions.
        c: The coefficients [p, i, k].
        flux: The coefficients [p, k] of −∂c/∂n times the weight of the wall's area.
        krylov_error: The relative error in ⟨J⟩ that the remaining residual allows.
        krylov_field: The errors that it leaves in c and in the surface flux, roughly.
        iterations: Of the Krylov method.
        work: What it cost, counted in floating-point operations or their equivalent.
    """

    problem: Problem
    size: Size
    basis: RadialBasis
    c: np.ndarray
    flux: np.ndarray
    krylov_error: float
    krylov_field: np.ndarray
    iterations: int
    work: float

    @property
    def uptake(self) -> np.ndarray:
        """The harmonics of the whole flux over 4π, which on a sphere is J."""
        return self.flux[0]

    @cached_property
    def peak_flux(self) -> float:
        """The greatest −∂c/∂n."""
        return float(np.abs(surface_flux(self.problem.metric, self.flux)).max())

    def profiles(self, log_radius: np.ndarray) -> np.ndarray:
        """The coefficients [p, ·, k] of c at these radii."""
        matrix = self.basis.interpolation(log_radius) * np.exp(-log_radius)[:, None]
        return real_product(matrix, self.c)


def periodic_state(
    problem: Problem, size: Size, tol: float, start: State | None = None, work: float = 1e12
) -> State:
    """Iterate from `start` until the Krylov error is below `tol`, or about `work` is spent."""
    equations = Equations(problem, size)
    norm, inverse = DualNorm(equations), preconditioner(equations)
    c = _first_guess(equations, start)
    unknown = c[:, equations.free]
    right = norm.weigh(equations.residual(c))
    iterations = 0

    def apply(change: np.ndarray) -> np.ndarray:
        return norm.weigh(equations(change.view(complex).reshape(unknown.shape)))

    def precondition(weighed: np.ndarray) -> np.ndarray:
        nonlocal iterations
        iterations += 1
        return np.ascontiguousarray(inverse(norm.restore(weighed))).view(float).ravel()

    # An iteration waits on memory, so each number that it reads counts as many operations.
    step = 10 * sum(lu.entries for lu in inverse.factors) + 4000 * size.unknowns
    cycle = int(np.clip(3e7 / len(right), 25, 100))
    expected = c[0, 0, 0].real if start is None else start.uptake[0].real
    square = (len(right), len(right))
    change, _ = gcrotmk(
        LinearOperator(square, apply, dtype=float),
        right,
        M=LinearOperator(square, precondition, dtype=float),
        rtol=1e-14,
        atol=tol / _sensitivity(problem, expected),
        m=cycle,
        k=5,
        maxiter=max(1, int(min(_ITERATIONS, work / step)) // cycle),
    )
    unknown += change.view(complex).reshape(unknown.shape)
    flux = _surface_flux(equations, c)
    residual = equations.residual(c)
    left = float(np.linalg.norm(norm.weigh(residual)))
    spent = iterations * step + sum(lu.flops for lu in inverse.factors)
    error = left * _sensitivity(problem, flux[0, 0].real)
    field = _field_errors(equations, inverse(residual))
    return State(problem, size, equations.basis, c, flux, error, field, iterations, spent)


def _field_errors(equations: Equations, step: np.ndarray) -> np.ndarray:
    """The errors in c and in the surface flux, from the step that the preconditioner would take."""
    change = np.zeros(equations.shape, dtype=complex)
    change[:, equations.free] = step
    flux = surface_flux(equations.problem.metric, equations.form(change)[:, 0])
    sizes = largest_value(change / equations.basis.r[:, None]), np.abs(flux).max()
    return _SHORT_STEP * np.array(sizes)


def _sensitivity(problem: Problem, uptake: float) -> float:
    """The relative error in ⟨J⟩ per unit of residual, with a margin of 2."""
    size = max(abs(float(uptake)), 1e-300)
    return 2 * max(1, size**0.5) / size / problem.metric.least**0.5


def _first_guess(equations: Equations, start: State | None) -> np.ndarray:
    """An earlier state on the new grid, or else the solution in still fluid."""
    c = np.zeros(equations.shape, dtype=complex)
    damkohler = equations.problem.damkohler
    if start is None:
        c[0, :, 0] = 1 if damkohler is None else damkohler / (1 + damkohler)
        return c
    old = start.c[: len(c), :, : c.shape[2]]
    move = start.basis.interpolation(np.log(equations.basis.r))
    c[: len(old), :, : old.shape[2]] = real_product(move, old)
    return c


def _surface_flux(equations: Equations, c: np.ndarray) -> np.ndarray:
    """The flux from the weak form, which converges twice as fast as the gradient of c.

    Any test function that is 1 on the body would do for an exact solve. For J, the one that solves
    the problem in still fluid is used, since it does not magnify the residual of the iteration.
    """
    form, basis = equations.form(c), equations.basis
    still = basis.stiffness() + equations.rates[:, None, None] * np.diag(basis.mass)
    extension = np.linalg.solve(still[:, 1:, 1:], -still[:, 1:, :1])[..., 0]
    flux = form[:, 0].copy()
    flux[0] += np.sum(extension.T * form[0, 1:], axis=0)
    flux[:, 0] = flux[:, 0].real
    return flux
