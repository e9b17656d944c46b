"""The Stokes flows around a body of fixed shape, for any slip: see `mixed` for the equations.

On the body f = 0 and ∂f/∂n = −slip/ρ. Far away f → −U/2 + Ez/2.
"""

import numpy as np
from scipy.sparse.linalg import splu

from fem_squirm.elements.capacitance import capacitance
from fem_squirm.elements.structured import GridSpace
from fem_squirm.fields import Grid, GridField, SurfaceField
from fem_squirm.flow.mixed import MixedSystem
from fem_squirm.flow.slip import WallPoints
from fem_squirm.geometry.shapes import MappedOutline
from fem_squirm.motion import Mobility
from fem_squirm.physics.surface_laws import WHOLE


class Stokes:
    """The flows around one body on one grid, for slips of up to so many modes.

    Attributes:
        wall: The points at which slips are given.
        rho: ρ at those points.
        drag, capacitance: Relative to the unit sphere.
    """

    def __init__(self, body: MappedOutline, grid: Grid, degree: int, modes: int) -> None:
        space = self.space = GridSpace(grid, degree)
        system = self._system = MixedSystem(space)
        self._body, self.capacitance = system.body, capacitance(space)
        self._towing = system.solve(0, 1 / 2)
        self.drag = float(system.force(self._towing)[0])

        wall = self.wall = WallPoints.of(body, grid.theta, degree, modes)
        self.rho = body.outline.position(wall.place).imag
        self._trace = system.trace(grid.theta, wall.theta)

        # In unit strain F = −z/2 on the body, and its normal derivative is like a slip.
        slope = wall.lengths * self.rho**3 * body.outline.tangent(wall.place).imag / 2
        held = system.solve(
            self._trace.T @ slope[:, None], -space.position[self._body, None].real / 2
        )
        self._drift = -float(system.force(held)[0]) / self.drag
        self._straining = held + self._towing * self._drift

    def swimming(self, slips: np.ndarray) -> tuple[Mobility, np.ndarray]:
        """Speed and power of each row of slips on the force-free body, and a column of its flow."""
        wall, rho, system = self.wall, self.rho, self._system
        loads = self._trace.T @ (slips * (wall.lengths * rho**2)).T
        # The reciprocal theorem
        speed = system.vorticity(self._towing)[:, 0] @ loads / (-3 * self.drag)
        flows = system.solve(loads, speed / 2)
        # The dissipation is ∫ vorticity² dV + 2∮ curvature·slip² dS, here over 12π.
        turning = wall.body.outline.curvature(wall.place) * wall.lengths
        power = loads.T @ system.vorticity(flows) / 6 + (slips * (rho * turning)) @ slips.T / 3
        return Mobility(speed, (power + power.T) / 2, self.drag, self._drift), flows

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

    def disturbance(self, flows: np.ndarray) -> GridField:
        """F for each column of flows."""
        return self.space.field(self._system.disturbance(flows))

    def towing_disturbance(self) -> GridField:
        """F of the rigid body at unit speed."""
        return self.disturbance(self._towing)

    def straining_disturbance(self) -> GridField:
        """F of the rigid, force-free body in unit strain."""
        return self.disturbance(self._straining)
