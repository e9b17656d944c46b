"""Which part of the meridional plane a picture shows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fem_squirm.fields import Field
from fem_squirm.viz.silhouette import normals, on_outline

_HALO = 0.15  # the share of its surface value at which a field has visibly faded


@dataclass(frozen=True)
class Frame:
    """The rectangle left ≤ z ≤ right, bottom ≤ ρ ≤ top. Negative ρ is the mirror image."""

    left: float
    right: float
    bottom: float
    top: float

    @staticmethod
    def around(points: np.ndarray, margin: float = 0.0) -> Frame:
        """The least frame that holds rows of (z, ρ) and their mirror images, plus a margin."""
        top = float(points[:, 1].max()) + margin
        return Frame(points[:, 0].min() - margin, points[:, 0].max() + margin, -top, top)

    @property
    def width(self) -> float:
        return self.right - self.left

    @property
    def height(self) -> float:
        return self.top - self.bottom

    @property
    def centre(self) -> tuple[float, float]:
        return (self.left + self.right) / 2, (self.bottom + self.top) / 2

    @property
    def extent(self) -> tuple[float, float, float, float]:
        return self.left, self.right, self.bottom, self.top

    @property
    def folded(self) -> Frame:
        """The part of the half-plane ρ ≥ 0 that this frame shows, directly or mirrored."""
        low = max(self.bottom, -self.top, 0)
        return Frame(self.left, self.right, low, max(self.top, -self.bottom))

    def within(self, other: Frame) -> Frame:
        """The part of this frame that lies in another."""
        return Frame(
            max(self.left, other.left),
            min(self.right, other.right),
            max(self.bottom, other.bottom),
            min(self.top, other.top),
        )

    def joined(self, other: Frame) -> Frame:
        """The least frame that holds both."""
        return Frame(
            min(self.left, other.left),
            max(self.right, other.right),
            min(self.bottom, other.bottom),
            max(self.top, other.top),
        )

    def meets(self, corners: np.ndarray) -> np.ndarray:
        """Which cells, given as [cell, corner, (z, ρ)], may reach into the frame."""
        low, high = corners.min(axis=1), corners.max(axis=1)
        left, right, bottom, top = self.folded.extent
        return np.all((low <= (right, top)) & (high >= (left, bottom)), axis=1)


def body_and_wake(field: Field, aspect: float) -> Frame:
    """A frame about `aspect` times as wide as high, which holds the body, its halo and its wake.

    The field's own mean says where the wake is, so that backward swimmers, strokes that go nowhere
    and the adjoint need no special care.
    """
    outline = field.outline(257)
    body = Frame.around(outline)
    size = max(body.width, body.height) / 2
    distance = size * np.geomspace(0.01, 1.5, 48)

    def mean(z: np.ndarray | float, rho: np.ndarray | float) -> np.ndarray:
        return np.abs(field.at(*np.broadcast_arrays(z, rho))[:, 0].real)

    beside = mean(outline[np.argmax(outline[:, 1]), 0], body.top + distance)
    halo = distance[beside > _HALO * beside[0]].max(initial=0)
    margin = np.clip(1.6 * halo, 0.7 * size, 1.8 * size) * np.sqrt(min(1, body.height / body.width))
    width = max(aspect * (body.height + 2 * margin), body.width + 2.5 * margin)

    off_axis = 1e-6 * size  # a point on the axis may fall just outside every cell
    ahead, behind = mean(body.right + distance, off_axis), mean(body.left - distance, off_axis)
    both = np.isfinite(ahead + behind)
    lean = np.sum((behind - ahead)[both] * distance[both])
    lean /= np.sum((behind + ahead)[both] * distance[both]) or 1
    spare = (width - body.width) / 2 - 0.8 * margin
    z = body.centre[0] - np.clip(2 * lean, -1, 1) * min(spare, width / 4)
    wanted = Frame(z - width / 2, z + width / 2, -width / aspect / 2, width / aspect / 2)
    return _in_domain(field, wanted, Frame.around(outline, 0.4 * size).within(wanted))


def boundary_layer(field: Field, s: float, aspect: float) -> Frame:
    """A frame at the place s on the body, a few times as high as the layer there is thick."""
    outline = field.outline(1025)
    wall, normal = (on_outline(curve, np.array([s]))[0] for curve in (outline, normals(outline)))
    distance = np.geomspace(1e-6, 1, 121)
    z, rho = (wall + np.outer(distance, normal)).T
    mean = np.abs(field.at(z, np.maximum(rho, 1e-9))[:, 0].real)
    thickness = distance[mean > _HALO * np.nanmax(mean, initial=0)].max(initial=1e-4)
    z, rho = wall + 0.8 * thickness * normal
    half = 1.6 * thickness
    return Frame(z - aspect * half, z + aspect * half, rho - half, rho + half)


def _in_domain(field: Field, wanted: Frame, least: Frame) -> Frame:
    """`wanted`, shrunk towards `least` until the far boundary is out of sight, if it can be."""
    bounds = Frame.around(field.tessellate(2).points)
    inner = Frame(*(np.array(bounds.extent) + 1e-3 * bounds.top * np.array([1, -1, 1, -1])))
    for extent in np.linspace(wanted.within(inner).extent, least.within(inner).extent, 17):
        frame = Frame(*extent)
        if np.isfinite(field.at(extent[:2], extent[[3, 3]])).all():
            return frame
    return wanted.within(bounds)
