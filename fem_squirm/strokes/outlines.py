"""Strokes given by the outline of the body at each time. Such a stroke is its own body."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem_squirm.errors import InputError, number
from fem_squirm.strokes.deformation import Deformation, check_outlines
from fem_squirm.strokes.sampling import finite_array, periodic_harmonics, sample_function
from fem_squirm.strokes.stroke import Stroke

_POINTS = 513
_FEWEST = 7
_NOT_SMOOTH = "the motion is not smooth in time: round off its kinks"


def from_outlines(
    outline: Callable[[np.ndarray, np.ndarray], Any], *, name: str = "outlines"
) -> Stroke:
    """The stroke of a body whose material points are at (z, ρ) = `outline(label, t)`.

    The label runs from 0 at the front pole to 1 at the rear, and the period is 2π. Any frame and
    any unit will do: the motion is scaled so that its mean volume is that of the unit sphere.
    """
    # Crowded at the poles, in case ρ grows there as the square root of the label.
    labels = np.sin(np.linspace(0, np.pi / 2, _POINTS)) ** 2

    def pair(label: np.ndarray, t: np.ndarray) -> tuple[ArrayLike, ...]:
        z, rho = outline(label, t)
        return z, rho

    def sample(times: np.ndarray) -> np.ndarray:
        label, t = np.meshgrid(labels, times, indexing="ij")
        try:
            values = np.broadcast_arrays(*pair(label, t), t)[:2]
        except (TypeError, ValueError):  # written for single numbers
            try:
                values = np.vectorize(pair, otypes=[float, float])(label, t)
            except (TypeError, ValueError) as error:
                raise InputError(
                    f"the outline must be a function from (label, t) to (z, rho): {error}"
                ) from None
        return finite_array("outline(label, t)", np.stack(values, axis=1))

    signal, missed = sample_function(sample)
    return deforming(_through(labels, signal), name, missed, centred=True)


def from_outline_samples(
    t: np.ndarray, label: np.ndarray, z: np.ndarray, rho: np.ndarray, period: float, name: str
) -> Stroke:
    """The stroke through the rows of a table, which come in any order."""
    (labels, row), (times, column) = (np.unique(x, return_inverse=True) for x in (label, t))
    if abs(labels[0]) > 1e-9 or abs(labels[-1] - 1) > 1e-9 or len(labels) < _FEWEST:
        raise InputError(
            f"there are {len(labels)} labels from {labels[0]:g} to {labels[-1]:g}: give "
            f"{_FEWEST} or more, from 0 at the front pole to 1 at the rear"
        )
    table = np.full((len(labels), 2, len(times)), np.nan)
    table[row, :, column] = np.column_stack([z, rho])
    if table.size != 2 * len(z) or np.isnan(table).any():
        raise InputError(
            f"every label needs exactly one row at every t: there are {len(labels)} labels and "
            f"{len(times)} times, but {len(z)} rows"
        )
    labels[[0, -1]] = 0, 1
    check_outlines(labels, times, table[:, 0] + 1j * table[:, 1])
    try:
        signal, notes = periodic_harmonics(times, table, number("period", period, above=0))
    except InputError as error:
        worst = np.linalg.norm(table[..., -1] - table[..., 0], axis=1).argmax()
        raise InputError(
            f"{error}. The outlines at t = {times[0]:.4g} and {times[-1]:.4g} differ most at "
            f"label {labels[worst]:.4g}"
        ) from None
    return replace(deforming(_through(labels, signal), name, centred=True), notes=notes)


def deforming(
    deformation: Deformation, name: str, missed: float = 0.0, centred: bool = False
) -> Stroke:
    """The stroke of a motion, once it is checked and scaled. Its series misses it by `missed`."""
    sizes = np.abs(deformation.harmonics).max(axis=(0, 1))
    top = np.flatnonzero(sizes > 1e-12 * sizes.max())[-1]
    if not top:
        raise InputError("the stroke is all zero: the surface does not move")
    deformation = replace(deformation, harmonics=deformation.harmonics[..., : top + 1])
    deformation.check()
    deformation = deformation.normalised(centred)
    between = "the outlines are in doubt between their points: give more of them, with more digits"
    # The power is of second order in the motion, and weighs its slope.
    doubts = {between: 4 * deformation.doubt, _NOT_SMOOTH: missed * int(top)}
    return Stroke(
        np.zeros((1, 1)),
        name,
        truncation=sum(doubts.values()),
        flaw=max(doubts, key=doubts.__getitem__),
        deformation=deformation,
    )


def _through(labels: np.ndarray, signal: np.ndarray) -> Deformation:
    """The motion through these points, by whichever angle makes it smoothest."""
    poles = np.abs(signal[[0, -1], 1]).sum(axis=1) / np.abs(signal[:, 1, 0]).max()
    if poles.max() > 1e-6:
        raise InputError(
            f"the pole with label {poles.argmax()} must stay on the axis, with rho = 0 at every "
            "time: let the label run from pole to pole, and taper the motion there"
        )
    signal = signal.copy()
    signal[[0, -1], 1] = 0
    lengths = np.r_[0, np.cumsum(np.linalg.norm(np.diff(signal, axis=0), axis=(1, 2)) + 1e-14)]
    angles = np.pi * labels, 2 * np.arcsin(np.sqrt(labels)), np.pi * lengths / lengths[-1]
    return min((Deformation(labels, u, signal) for u in angles), key=lambda each: each.doubt)
