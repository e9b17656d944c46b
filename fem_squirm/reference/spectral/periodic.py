"""The periodic state on one discretisation."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse.linalg import LinearOperator, gcrotmk

from fem_squirm.reference.spectral.equations import Equations, real_product
from fem_squirm.reference.spectral.norm import DualNorm
from fem_squirm.reference.spectral.preconditioner import preconditioner
from fem_squirm.reference.spectral.problem import Problem, Size
from fem_squirm.reference.spectral.radial import RadialBasis

_ITERATIONS = 600


@dataclass(frozen=True, eq=False)
class State:
    """A discrete solution.

    Attributes:
        size: Its discretisation.
        basis: Its radial functions.
        c: The coefficients [p, i, k].
        flux: The coefficients [p, k] of −∂c/∂r on the body. Row 0 holds the harmonics of J.
        krylov_error: The relative error in ⟨J⟩ that the remaining residual allows.
        iterations: Of the Krylov method.
        work: What it cost, counted in floating-point operations or their equivalent.
    """

    size: Size
    basis: RadialBasis
    c: np.ndarray
    flux: np.ndarray
    krylov_error: float
    iterations: int
    work: float

    @property
    def uptake(self) -> np.ndarray:
        """The harmonics of J."""
        return self.flux[0]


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
        atol=tol / _sensitivity(expected),
        m=cycle,
        k=5,
        maxiter=max(1, int(min(_ITERATIONS, work / step)) // cycle),
    )
    unknown += change.view(complex).reshape(unknown.shape)
    flux = _surface_flux(equations, c)
    left = float(np.linalg.norm(norm.weigh(equations.residual(c))))
    spent = iterations * step + sum(lu.flops for lu in inverse.factors)
    error = left * _sensitivity(flux[0, 0].real)
    return State(size, equations.basis, c, flux, error, iterations, spent)


def _sensitivity(uptake: float) -> float:
    """The relative error in ⟨J⟩ per unit of residual, with a margin of 2."""
    size = max(abs(float(uptake)), 1e-300)
    return 2 * max(1, size**0.5) / size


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
    still = basis.stiffness + equations.rates[:, None, None] * np.diag(basis.mass)
    extension = np.linalg.solve(still[:, 1:, 1:], -still[:, 1:, :1])[..., 0]
    flux = form[:, 0].copy()
    flux[0] += np.sum(extension.T * form[0, 1:], axis=0)
    flux[:, 0] = flux[:, 0].real
    return flux
