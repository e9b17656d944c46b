"""Coordinates in which the length of a residual bounds the error that it leaves in the uptake."""

import numpy as np

from fem_squirm.reference.spectral.equations import Equations
from fem_squirm.reference.spectral.radial import real_product


class DualNorm:
    """The norm on residuals that is dual to (Σ_k ∫ |∇c_k|² + ε |c_k|², for k ≠ 0)^½.

    The error in ⟨J⟩ is the residual applied to the adjoint field, whose own norm is about √⟨J⟩.
    """

    def __init__(self, equations: Equations) -> None:
        diagonal = np.outer(equations.eigenvalues, equations.plain)[None]
        if equations.size.harmonics:
            inertia = equations.problem.epsilon * equations.mass
            diagonal = np.concatenate([diagonal, diagonal + inertia])
        energy = equations.stiffness + diagonal[..., None] * np.eye(len(equations.mass))
        self._roots = np.linalg.cholesky(energy)
        self._inverses = np.linalg.inv(self._roots)

    def weigh(self, residual: np.ndarray) -> np.ndarray:
        """The residual as a flat real vector, whose Euclidean length is its norm."""
        return _by_harmonic(self._inverses, residual).view(float).ravel()

    def restore(self, weighed: np.ndarray) -> np.ndarray:
        """The inverse of `weigh`."""
        return _by_harmonic(self._roots, weighed.view(complex).reshape(*self._roots.shape[1:3], -1))


def _by_harmonic(matrices: np.ndarray, c: np.ndarray) -> np.ndarray:
    """The first stack of matrices on harmonic 0, and the last on the others."""
    product = real_product(matrices[-1], c) if c.shape[-1] > 1 else np.empty_like(c, order="C")
    product[..., :1] = matrices[0] @ c[..., :1].real
    return product
