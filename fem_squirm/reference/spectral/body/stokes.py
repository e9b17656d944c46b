"""Stokes flows around a smooth body, in its own frame, as those of rings of force inside it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fem_squirm.reference.spectral.body.rings import Rings
from fem_squirm.reference.spectral.body.wall import Points, Wall, fit
from fem_squirm.reference.spectral.radial import real_product

_SPHERE_FORCE = 0.75
"""The point force whose far field is that of the unit sphere, towed at unit speed."""


@dataclass(frozen=True, eq=False)
class Flows:
    """Steady flows, a column for each: the towed body, the free body in unit strain, and then the
    free swimmer with each slip.

    Attributes:
        sources: The rings.
        forces: Their strengths, axial and then radial.
        speeds: U. Far away the fluid moves at −U e_z, plus the strain z e_z − ρ e_ρ/2 if any.
        drag: Of the towed body, over that of the unit sphere.
        power: The matrix P of 𝒫 = αᵀ P α, over the slips.
        misfit: What each flow leaves of its boundary condition, at the checked points of the wall,
            times the square root of their share of its area.
    """

    sources: np.ndarray
    forces: np.ndarray
    speeds: np.ndarray
    drag: float
    power: np.ndarray
    misfit: np.ndarray

    def disturbance(self, position: np.ndarray) -> np.ndarray:
        """ψ without the ambient flow, with a row for each point."""
        return Rings(position, self.sources).stream() @ self.forces


def capacitance(wall: Wall) -> float:
    """The charge that holds the wall at unit potential, which is 1 for the unit sphere."""
    potentials = Rings(wall.fitted.position, wall.sources).potential()
    return float(fit(potentials, np.ones((len(potentials), 1))).sum())


def slipping_flows(wall: Wall, fitted: np.ndarray, checked: np.ndarray) -> Flows:
    """The flows with the slips that are given, a column for each, at the two sets of points."""
    return _set_free(wall, _held(wall, fitted), checked)


def optimal_flows(wall: Wall) -> Flows:
    """The flows with one slip: that which swims at unit speed for the least power.

    By the reciprocal theorem the speed is the slip times the shear stress of towing, and the power
    is the slip times its own shear stress. At the optimum the two stresses are thus in proportion.
    So the flow is that of a towed body plus that of a bubble of the same shape, which has no shear.
    """
    points = wall.fitted
    rings = Rings(points.position, wall.sources)
    along, stream = rings.velocity() / points.tangent[:, None], -1 / points.tangent
    shear = rings.vorticity() - 2 * points.curvature[:, None] * along.real
    panels = points.lengths[:, None]  # which make a stress comparable to a velocity
    wanted = np.r_[2 * points.lengths * points.curvature * stream.real, -stream.imag]
    bubble = fit(np.vstack([panels * shear, along.imag]), wanted[:, None])

    rigid = _held(wall, np.zeros((len(points.s), 0)))
    held = (bubble - rigid[:, :1]) / (1 - _force(bubble) / _force(rigid)[0])
    return _set_free(wall, np.hstack([rigid, held]), _on_wall(wall, held)[0].real)


def _held(wall: Wall, slips: np.ndarray) -> np.ndarray:
    """The forces for a body that is held in a stream, in strain, and with each slip."""
    points = wall.fitted
    along = Rings(points.position, wall.sources).velocity() / points.tangent[:, None]
    wanted = _wanted(points, slips)
    return fit(np.vstack([along.real, along.imag]), np.vstack([wanted.real, wanted.imag]))


def _wanted(points: Points, slips: np.ndarray) -> np.ndarray:
    """The velocity that the rings must add on the wall: along it, plus i times into the body."""
    strain = points.position.real - 0.5j * points.position.imag
    return np.column_stack([1 / points.tangent, -strain / points.tangent, slips])


def _set_free(wall: Wall, held: np.ndarray, slips: np.ndarray) -> Flows:
    """Add to each flow but the first as much of the towed one as cancels its force."""
    points, force = wall.checked, _force(held)
    speeds = -force / force[0]
    freeing = np.eye(len(speeds))
    freeing[0, 1:] = speeds[1:]
    forces = held @ freeing
    along, vorticity = _on_wall(wall, forces)
    misfit = along - _wanted(points, slips) @ freeing
    shear = vorticity[:, 2:] - 2 * points.curvature[:, None] * slips
    power = -(slips.T * points.areas) @ shear / (12 * np.pi)
    return Flows(
        wall.sources,
        forces,
        np.r_[1, speeds[1:]],
        float(force[0]),
        (power + power.T) / 2,
        misfit * np.sqrt(points.areas / points.areas.sum())[:, None],
    )


def _force(forces: np.ndarray) -> np.ndarray:
    """The axial force on the fluid, over 6π."""
    return forces[: len(forces) // 2].sum(axis=0) / _SPHERE_FORCE


def _on_wall(wall: Wall, forces: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The rings' velocity, as `_wanted` gives it, and their vorticity, at the checked points."""
    velocity, vorticity = [], []
    for piece in np.array_split(wall.checked.position, 1 + len(wall.sources) // 32):  # for memory
        rings = Rings(piece, wall.sources)
        velocity.append(real_product(forces.T, rings.velocity().T).T)
        vorticity.append(rings.vorticity() @ forces)
    return np.vstack(velocity) / wall.checked.tangent[:, None], np.vstack(vorticity)
