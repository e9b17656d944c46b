"""Axisymmetric Stokes flow by finite elements, in stream function and vorticity.

Write ψ = ρ²f and the vorticity as ρw. Stokes' equations become Δf = w and Δw = 0, with
Δ = ∂_zz + ∂_ρρ + (3/ρ)∂_ρ: the forms of diffusion with the extra weight ρ². The hoop strain is in
that operator, the axis needs no condition, and any f gives an exactly incompressible flow. On the
body f = 0 and ∂f/∂n = −slip/ρ; far away f → −U/2.

The far boundary has ∂w/∂r + 3w/r = 0 and ∂F/∂r + 3F/r + rw = 0 for F = f + U/2. That is exact for
the Stokeslet and the source dipole, and leaves an error of order 1/R³ at the body.

Following Glowinski & Pironneau (SIAM Rev. 21, 1979), the unknowns are the values of w on the body.
One factorisation of Δ gives a small dense system for them, which serves every slip.
"""

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse import csr_array

from fem_squirm.elements import forms
from fem_squirm.elements.capacitance import capacitance
from fem_squirm.elements.structured import GridSpace
from fem_squirm.fields import Grid, GridField
from fem_squirm.fields.grid import lagrange_basis
from fem_squirm.flow.slip import eulerian_slips, lagrangian_slips
from fem_squirm.motion import Mobility

_COLUMNS = 64  # right-hand sides at a time, to bound the memory


class Stokes:
    """The flows around one body on one grid.

    Attributes:
        drag, capacitance: Relative to the unit sphere.
    """

    def __init__(self, grid: Grid, degree: int) -> None:
        space = self.space = GridSpace(grid, degree)
        self._body = space.body[np.argsort(space.conformal[space.body].imag)]
        laplace = space.matrix(forms.diffusion, 2) + 3 * space.matrix(forms.far_mass, 2, -1)
        # The second term is ∫ w² over the fluid beyond the far boundary.
        self._mass = space.matrix(forms.mass, 2) + space.matrix(forms.far_mass, 2, 1)
        self._coupling = laplace[:, self._body]
        self._factor = space.factorise(laplace)

        unit = np.eye(len(self._body))
        blocks = np.split(unit, range(_COLUMNS, len(unit), _COLUMNS), axis=1)
        enstrophy = np.hstack([self._response(block)[1] for block in blocks])
        self._enstrophy = cho_factor((enstrophy + enstrophy.T) / 2)
        # The flux of w out of the body, which is proportional to the force on it
        self._force = (laplace @ self._harmonic(np.ones((len(unit), 1))))[self._body, 0]
        self._towing = -cho_solve(self._enstrophy, self._force) / 2  # w on the body, for U = 1
        self.drag = float(-self._force @ self._towing / 6)
        self.capacitance = capacitance(space)

    def swimming(self, modes: int, lagrangian: bool) -> tuple[Mobility, np.ndarray]:
        """Speed and power of the slip modes on the force-free body, and w on it for each."""
        grid, degree = self.space.grid, self.space.degree
        theta, weights = _quadrature(grid.theta, degree, modes + len(grid.map.coefficients))
        slips = (lagrangian_slips if lagrangian else eulerian_slips)(grid.map, theta, modes)
        rho, tangent = grid.map(1j * theta).imag, grid.map(1j * theta, 1)
        nodes, values = lagrange_basis(grid.theta, degree, theta)
        basis = csr_array((values.ravel(), nodes.ravel(), np.arange(len(theta) + 1) * (degree + 1)))
        loads = basis.T @ (slips * (weights * rho**2 * np.abs(tangent))).T

        speed = self._towing @ loads / (-3 * self.drag)  # the reciprocal theorem
        vorticity = cho_solve(self._enstrophy, loads) + np.outer(self._towing, speed)
        # The dissipation is ∫ vorticity² dV + 2∮ curvature·slip² dS, here over 12π.
        turning = (grid.map(1j * theta, 2) / tangent).real
        power = loads.T @ vorticity / 6 + (slips * (weights * rho * turning)) @ slips.T / 3
        return Mobility(speed, (power + power.T) / 2, self.drag), vorticity

    @property
    def towed(self) -> np.ndarray:
        """w on the rigid body at unit speed, as one column."""
        return self._towing[:, None]

    def disturbance(self, vorticity: np.ndarray, speed: np.ndarray) -> GridField:
        """F = ψ/ρ² + U/2 for each column of w on the body, with its speed U."""
        ones = np.ones((len(self._body), 1))
        return self.space.field(self._response(vorticity)[0] + self._harmonic(ones) * speed / 2)

    def _harmonic(self, on_body: np.ndarray) -> np.ndarray:
        """The solutions of Δw = 0 with these columns as their values on the body."""
        values = -self._factor.solve(self._coupling @ on_body)
        values[self._body] = on_body
        return values

    def _response(self, on_body: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """F with ΔF = w and F = 0 on the body, and the load of the slip that it has there."""
        source = self._mass @ self._harmonic(on_body)
        values = -self._factor.solve(source)
        return values, source[self._body] + self._coupling.T @ values


def _quadrature(edges: np.ndarray, degree: int, waves: int) -> tuple[np.ndarray, np.ndarray]:
    """Gauss points and weights in each cell, enough for products that vary as cos(2·waves·θ)."""
    theta, weights = [], []
    x, w = leggauss(degree + 12)
    for start, width in zip(edges, np.diff(edges), strict=False):
        panels = int(np.ceil(width * (waves + 8) / 10))
        theta.append(start + width / panels * (np.arange(panels)[:, None] + (x + 1) / 2).ravel())
        weights.append(np.tile(w * width / (2 * panels), panels))
    return np.concatenate(theta), np.concatenate(weights)
