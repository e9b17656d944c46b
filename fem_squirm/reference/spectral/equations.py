"""The Galerkin equations for the coefficients c[p, i, k] of √(2p+1) L_p(μ) φ_i(r) e^{ikt}."""

import numpy as np

from fem_squirm import fourier
from fem_squirm.reference.spectral import angular
from fem_squirm.reference.spectral.distortion import Distortion
from fem_squirm.reference.spectral.problem import Problem, Size
from fem_squirm.reference.spectral.radial import RadialBasis, Stretching, real_product


class Equations:
    """The weak form of ε (∂c/∂t + u·∇c) − ∇²c = 0.

    The far boundary has the condition of `FarField.outflow`. The sums over A_mnp, B_mnp and pairs
    of harmonics are taken as products at enough values of μ and t to be exact, which is much
    cheaper when the stroke has many modes.

    Attributes:
        amplitudes, modes: What this size keeps of the flow.
        distortion: What the shape adds; None for a sphere.
        free: The unknown radial nodes: all under partial absorption, and else all but the first.
        stiffness, plain, mass: Those of the basis on the free nodes, with the surface law.
        eigenvalues: p (p+1).
        rates: ikε.
        outflow: The far boundary's β, as a matrix over the Legendre degrees.
    """

    def __init__(self, problem: Problem, size: Size) -> None:
        self.problem, self.size = problem, size
        self.shape = (size.angular + 1, size.radial + 1, size.harmonics + 1)
        stretching = Stretching.for_layer(problem.layer, size.radial, size.radius)
        self.basis = basis = RadialBasis(size.radial, stretching)
        self.amplitudes, self.modes = problem.amplitudes(size), problem.modes(size)
        self.distortion = Distortion.of(problem, basis, size.angular)
        self.free = free = slice(1 if problem.damkohler is None else 0, None)
        diffusivity = problem.far.sponge(basis.r, problem.field_radius) if problem.sponge else 1.0
        self._stiffness = basis.stiffness(diffusivity)
        self.stiffness = self._stiffness[free, free].copy()
        self.stiffness[0, 0] += problem.damkohler or 0
        self.plain, self.mass = basis.plain[free], basis.mass[free]
        p, k = np.arange(size.angular + 1), np.arange(size.harmonics + 1)
        self.eigenvalues, self.rates = p * (p + 1.0), 1j * problem.epsilon * k
        self._diagonal = np.outer(self.eigenvalues, basis.plain)[..., None] + np.outer(
            basis.mass, self.rates
        )

        mu, weights = angular.gauss(size.angular + self.modes // 2 + 2)
        self._values, self._slopes = angular.orthonormal(size.angular, mu)
        self._tests = self._values.T * weights
        opened, opening = np.arccos(mu), problem.metric.opening
        theta = opening.theta(opened)
        area = opening.rate(opened) * np.sin(theta) / np.sin(opened)
        self.outflow = (self._tests * area * problem.far.outflow(size.radius, theta)) @ self._values

        t = fourier.times(2 * size.harmonics + self.amplitudes.shape[1])
        waves = np.exp(-1j * np.outer(t, k))
        self._to_times = (waves * fourier.weights(size.harmonics)).view(float).T.copy()
        self._to_harmonics = waves.view(float) / len(t)

        amplitudes = problem.epsilon * fourier.evaluate(self.amplitudes, t)
        f, g = angular.mode_shapes(self.modes, mu)
        psi, slope = problem.flow.parts.profiles(amplitudes, self.modes, basis.r)
        self._radial_flow = np.tensordot(f, psi * basis.weights[:, None], 1)
        self._polar_flow = np.tensordot(g, slope * basis.plain[:, None], 1)

    def form(self, c: np.ndarray) -> np.ndarray:
        """The form of c with every basis function, without the surface law."""
        form = self._advection(c)
        form += real_product(self._stiffness, c)
        form += self._diagonal * c
        form[:, -1] += real_product(self.outflow, c[:, -1])
        if self.distortion:
            form += self.distortion.form(c, self.rates)
        return form

    def residual(self, c: np.ndarray) -> np.ndarray:
        """What c leaves of the equations on the free nodes."""
        residual = -self.form(c)
        deficit = -c[:, 0]
        deficit[0, 0] += 1
        residual[:, 0] += self._absorption(deficit)
        return residual[:, self.free]

    def __call__(self, change: np.ndarray) -> np.ndarray:
        """By how much a change of c on the free nodes lowers the residual."""
        c = np.zeros(self.shape, dtype=complex)
        c[:, self.free] = change
        form = self.form(c)
        form[:, 0] += self._absorption(c[:, 0])
        return form[:, self.free]

    def _absorption(self, wall: np.ndarray) -> np.ndarray | float:
        """The form of Da times these values on the wall."""
        if self.problem.damkohler is None:
            return 0.0
        return self.problem.damkohler * (
            wall + (self.distortion.area(wall) if self.distortion else 0)
        )

    def _advection(self, c: np.ndarray) -> np.ndarray:
        degrees, nodes, _ = self.shape
        samples = (c.view(float).reshape(degrees * nodes, -1) @ self._to_times).reshape(degrees, -1)
        grid = self._radial_flow.shape
        product = self.basis.slopes @ (self._values @ samples).reshape(grid)
        product *= self._radial_flow
        polar = (self._slopes @ samples).reshape(grid)
        polar *= self._polar_flow
        product += polar
        tested = self._tests @ product.reshape(grid[0], -1)
        harmonics = tested.reshape(degrees * nodes, -1) @ self._to_harmonics
        return harmonics.view(complex).reshape(self.shape)
