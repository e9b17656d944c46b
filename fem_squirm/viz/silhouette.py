"""The lines by which a picture shows a body: its outline, its mouth and its capture surface."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fem_squirm.fields import Field, GridField
from fem_squirm.fields.field import at_equal_arcs
from fem_squirm.physics.surface_laws import WHOLE, SurfaceLaw

BODY_COLOUR = "#d5d8dc"
ABSORBER_COLOUR = "#00a5a0"  # it is in neither of the default colour scales
CAPTURE_COLOUR = "#7fbfbc"
_POINTS = 2049


@dataclass(frozen=True, eq=False)
class Silhouette:
    """Curves as rows of (z, ρ), from front to rear.

    Attributes:
        outline: Of the body.
        mouths: The bands that absorb, unless all of the body does.
        capture: The surface at which prey is caught, if that lies outside the body.
    """

    outline: np.ndarray
    mouths: tuple[np.ndarray, ...] = ()
    capture: np.ndarray | None = None

    @staticmethod
    def of(field: Field, law: SurfaceLaw | None = None, t: float = 0.0) -> Silhouette:
        """From the inner boundary of a field at time t, which is the surface that absorbs."""
        wall = field.instant(t).outline(_POINTS)
        if law is not None and law.offset:
            return Silhouette(
                at_equal_arcs(wall - law.offset * normals(wall), _POINTS), capture=wall
            )
        bands = () if law is None or law.bands == WHOLE else law.bands
        ends = [places_of(field, np.array(band), t) for band in bands]
        return Silhouette(wall, tuple(on_outline(wall, np.linspace(a, b, 513)) for a, b in ends))


def places_of(field: Field, labels: np.ndarray, t: float) -> np.ndarray:
    """s at time t of the mesh's points on the body, which move only if the body changes shape."""
    if not isinstance(field, GridField) or not field.grid.map.moves:
        return labels
    return field.grid.map.at(t).place(field.grid.map.angle(labels))


def normals(outline: np.ndarray) -> np.ndarray:
    """Unit vectors into the fluid. Those at the poles lie along the axis."""
    whole = np.vstack([outline[1] * (1, -1), outline, outline[-2] * (1, -1)])
    tangent = whole[2:] - whole[:-2]
    return tangent[:, ::-1] * (1, -1) / np.linalg.norm(tangent, axis=1, keepdims=True)


def on_outline(outline: np.ndarray, s: np.ndarray) -> np.ndarray:
    """Rows of (z, ρ) at the places s, on an outline that is given at equal steps."""
    steps = np.linspace(0, 1, len(outline))
    return np.column_stack([np.interp(s, steps, column) for column in outline.T])
