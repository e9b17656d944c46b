"""Small bumps along a body, whose sums are the smooth displacements of its surface."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from fem_squirm.geometry.shapes import MappedOutline
from fem_squirm.outlines.outline import SHARP, Outline
from fem_squirm.shape.morph import Morph

_INTERVALS = 64  # between the knots of the bumps, from pole to pole


@dataclass(frozen=True, eq=False)
class Bumps:
    """Cubic B-splines in s, as displacements along the normal into the fluid.

    None moves an edge or a tip, which has no normal. Two more motions make the moved body the one
    that `solve` would make of it. Its points slide along it so as to keep their places, between one
    edge and the next, and it is scaled back to its volume.

    Attributes:
        shifts: Of the nodes of the wall, as z + iρ: a column for each bump.
        areas: ∮ bump dS, which is the volume that it displaces.
        places: The mean of s over that volume.
    """

    shifts: np.ndarray
    areas: np.ndarray
    places: np.ndarray

    @staticmethod
    def of(body: MappedOutline, morph: Morph) -> Bumps:
        """The bumps of a body, at the nodes of its grid."""
        shifts = np.hstack([_on_stretch(body.outline, each, morph.places) for each in knots(body)])
        shifts[[0, -1]] = shifts[[0, -1]].real
        position, tangent = (matrix @ morph.positions for matrix in morph.curve)
        normals = -2j * np.pi * morph.weights * position.imag * tangent  # n dS
        volumes = (normals.conj()[:, None] * (morph.curve[0] @ shifts)).real
        areas, volume = volumes.sum(axis=0), (normals.conj() @ position).real / 3
        shifts -= np.outer(morph.positions, areas / (3 * volume))
        return Bumps(shifts, areas, body.map.place(morph.angles) @ volumes / areas)

    def density(self, by_position: np.ndarray) -> np.ndarray:
        """The derivative of a number by each bump, over the volume that it displaces."""
        return (by_position.conj() @ self.shifts).real / self.areas


def knots(body: MappedOutline) -> list[np.ndarray]:
    """The places of the knots on each stretch between edges. They crowd where the body is sharp."""
    s = np.linspace(0, 1, 2049)
    spread = (s + body.map.angle(s) / np.pi) / 2
    found = []
    for ends in pairwise(np.r_[0, body.outline.edges, 1]):
        first, last = np.interp(ends, s, spread)
        count = 2 * max(2, round(_INTERVALS / 2 * (last - first)))
        inner = np.interp(np.linspace(first, last, count + 1)[1:-1], spread, s)
        found.append(np.r_[ends[0], inner, ends[1]])
    return found


def _on_stretch(outline: Outline, knots: np.ndarray, places: np.ndarray) -> np.ndarray:
    """The shifts at these places for the bumps of one stretch, before the scaling."""
    from scipy.interpolate import BSpline

    # At a blunt pole the last two splines make one, which is level there. At a corner one is lost.
    mixture = np.eye(len(knots) + 2)
    for end, beside in ((0, 1), (-1, -2)):
        mixture[end, beside] = knots[end] in (0, 1) and abs(outline.turns[end]) <= SHARP
    bumps = BSpline(np.pad(knots, 3, mode="edge"), mixture[:, 1:-1], 3)
    s = np.linspace(knots[0] + 1e-12, knots[-1] - 1e-12, 16385)
    tangents = outline.tangent(s)
    # A bump lengthens the meridian by its height times the angle through which that turns.
    turns = np.angle(tangents[1:] / tangents[:-1])
    growth = np.cumsum(np.pad(turns[:, None] * bumps((s[1:] + s[:-1]) / 2), ((1, 0), (0, 0))), 0)
    slides = np.outer(np.linspace(0, 1, len(s)), growth[-1]) - growth
    slides = np.transpose([np.interp(places, s, slide) for slide in slides.T])
    heights = bumps(np.clip(places, knots[0], knots[-1]))
    return outline.tangent(places)[:, None] * (slides - 1j * heights)
