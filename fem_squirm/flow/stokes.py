"""Axisymmetric Stokes flow by finite elements, in stream function and vorticity.

Write ψ = ρ²f and the vorticity as ρw. Stokes' equations become Δf = w and Δw = 0, with
Δ = ∂_zz + ∂_ρρ + (3/ρ)∂_ρ: the forms of diffusion with the extra weight ρ². The hoop strain is in
that operator, the axis needs no condition, and any f gives an exactly incompressible flow. On the
body f = 0 and ∂f/∂n = −slip/ρ; far away f → −U/2 + Ez/2.

The far boundary has ∂w/∂r + 3w/r = 0 and ∂F/∂r + 3F/r + rw = 0 for the disturbance F, which is f
less its far value. That is exact for the Stokeslet and the source dipole, and leaves an error of
order 1/R³ at the body.

Following Glowinski & Pironneau (SIAM Rev. 21, 1979), the unknowns are the values of w on the body.
One factorisation of Δ gives a small dense system for them, which serves every slip.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

from fem_squirm.elements import forms
from fem_squirm.elements.capacitance import capacitance
from fem_squirm.elements.structured import GridSpace
from fem_squirm.fields import Grid, GridField, SurfaceField
from fem_squirm.fields.grid import lagrange_basis
from fem_squirm.flow.slip import WallPoints
from fem_squirm.geometry.shapes import MappedOutline
from fem_squirm.motion import Mobility
from fem_squirm.physics.surface_laws import WHOLE

_COLUMNS = 64  # right-hand sides at a time, to bound the memory


class Stokes:
    """The flows around one body on one grid, for slips of up to so many modes.

    Attributes:
        wall: The points at which slips are given.
        rho: ρ at those points.
        drag, capacitance: Relative to the unit sphere.
    """

    def __init__(self, body: MappedOutline, grid: Grid, degree: int, modes: int) -> None:
        space = self.space = GridSpace(grid, degree)
        self._body = space.body[np.argsort(space.conformal[space.body].imag)]
        laplace = space.matrix(forms.diffusion, 2) + 3 * space.matrix(forms.far_mass, 2, -1)
        # The second term is ∫ w² over the fluid beyond the far boundary.
        self._mass = space.matrix(forms.mass, 2) + space.matrix(forms.far_mass, 2, 1)
        self._coupling = laplace[:, self._body]
        self._factor = space.factorise(laplace)

        unit = np.eye(len(self._body))
        blocks = np.split(unit, range(_COLUMNS, len(unit), _COLUMNS), axis=1)
        harmonic = np.hstack([self._harmonic(block) for block in blocks])
        self._enstrophy = cho_factor(harmonic.T @ (self._mass @ harmonic))
        # The flux of w out of the body, which is proportional to the force on it
        self._force = self._coupling.T @ harmonic.sum(axis=1)
        self._towing = -cho_solve(self._enstrophy, self._force) / 2  # w on the body, for U = 1
        self.drag = float(-self._force @ self._towing / 6)
        self.capacitance = capacitance(space)

        wall = self.wall = WallPoints.of(body, grid.theta, degree, modes)
        self.rho = body.outline.position(wall.place).imag
        nodes, values = lagrange_basis(grid.theta, degree, wall.theta)
        rows = np.arange(len(wall.theta) + 1) * (degree + 1)
        self._trace = csr_array((values.ravel(), nodes.ravel(), rows))

        # In unit strain F = −z/2 on the body, and its normal derivative is like a slip.
        self._strained = -space.position[self._body].real / 2
        loads = self._trace.T @ (
            wall.lengths * self.rho**3 * body.outline.tangent(wall.place).imag / 2
        )
        loads -= self._coupling.T @ (harmonic @ self._strained)
        self._drift = float(self._towing @ loads / (-3 * self.drag))
        self._straining = cho_solve(self._enstrophy, loads) + self._towing * self._drift

    def swimming(self, slips: np.ndarray) -> tuple[Mobility, np.ndarray]:
        """Speed and power of each row of slips on the force-free body, and w on it for each."""
        wall, rho = self.wall, self.rho
        loads = self._trace.T @ (slips * (wall.lengths * rho**2)).T
        speed = self._towing @ loads / (-3 * self.drag)  # the reciprocal theorem
        vorticity = cho_solve(self._enstrophy, loads) + np.outer(self._towing, speed)
        # The dissipation is ∫ vorticity² dV + 2∮ curvature·slip² dS, here over 12π.
        turning = wall.body.outline.curvature(wall.place) * wall.lengths
        power = loads.T @ vorticity / 6 + (slips * (rho * turning)) @ slips.T / 3
        return Mobility(speed, (power + power.T) / 2, self.drag, self._drift), vorticity

    def optimal_slip(self) -> np.ndarray:
        """The slip of least power at unit speed, among all that the elements on the body can be.

        It is held to zero on the axis, and at sharp edges, where any other would cost without end.
        """
        body = self.wall.body
        theta = self.space.conformal[self._body].imag
        zeros = np.r_[0, np.pi, body.map.angle(body.outline.edges)]
        slips = self._trace.T.toarray()[np.abs(np.subtract.outer(theta, zeros)).min(axis=1) > 1e-11]
        mobility = self.swimming(slips)[0]
        scale = np.diag(mobility.power) ** -0.5  # the cells differ in size by many decades
        best = scale * np.linalg.solve(
            scale[:, None] * mobility.power * scale, scale * mobility.speed
        )
        return best @ slips / (best @ mobility.speed)

    def along_wall(self, values: np.ndarray) -> SurfaceField:
        """The function of the elements that is nearest to a row of values at each `wall` point."""
        space, weighted = self.space, self._trace.T * self.wall.lengths
        nodal = np.zeros((space.size, values.shape[1]))
        nodal[self._body] = splu((weighted @ self._trace).tocsc()).solve(weighted @ values.real)
        return space.surface_field(nodal, WHOLE)

    def swimming_disturbance(self, vorticity: np.ndarray, speed: np.ndarray) -> GridField:
        """F for each column of w on the body, with its speed U."""
        return self._disturbance(vorticity, np.outer(np.ones(len(self._body)), speed / 2))

    def towing_disturbance(self) -> GridField:
        """F of the rigid body at unit speed."""
        return self.swimming_disturbance(self._towing[:, None], np.ones(1))

    def straining_disturbance(self) -> GridField:
        """F of the rigid, force-free body in unit strain."""
        return self._disturbance(
            self._straining[:, None], self._strained[:, None] + self._drift / 2
        )

    def _disturbance(self, vorticity: np.ndarray, on_body: np.ndarray) -> GridField:
        """The solutions of ΔF = w, from columns of the values of w and of F on the body."""
        source = self._mass @ self._harmonic(vorticity) + self._coupling @ on_body
        values = -self._factor.solve(source)
        values[self._body] = on_body
        return self.space.field(values)

    def _harmonic(self, on_body: np.ndarray) -> np.ndarray:
        """The solutions of Δw = 0 with these columns as their values on the body."""
        values = -self._factor.solve(self._coupling @ on_body)
        values[self._body] = on_body
        return values
