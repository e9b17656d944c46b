"""Strokes given by their slip along the body."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fem_squirm.errors import InputError, number
from fem_squirm.strokes.projection import quadrature
from fem_squirm.strokes.sampling import finite_array, periodic_harmonics, sample_function
from fem_squirm.strokes.slip import Slip
from fem_squirm.strokes.stroke import Stroke, power_weights, slip_modes

_PLACES = np.linspace(0, 1, 4097)
_MODES = 512  # of the series that stands for the stroke on a sphere


def from_slip(slip: Callable[[np.ndarray, np.ndarray], ArrayLike], *, name: str = "slip") -> Stroke:
    """The stroke whose slip is `slip(s, t)` on any body: positive towards the rear, of period 2π.

    s is the fraction of the meridian's length from the front pole. The slip may have kinks.
    """

    def sample(times: np.ndarray) -> np.ndarray:
        s, t = np.meshgrid(_PLACES, times, indexing="ij")
        try:
            values = np.broadcast_to(slip(s, t), s.shape)
        except (TypeError, ValueError):  # written for single numbers
            try:
                values = np.vectorize(slip, otypes=[float])(s, t)
            except TypeError as error:
                raise InputError(f"the slip must be a function of (s, t): {error}") from None
        return finite_array("slip(s, t)", values)

    signal, missed = sample_function(sample)
    flaw = "the slip is not smooth in time: smooth its kinks or jumps in t" if missed else ""
    return stroke_of(Slip(_PLACES, signal), name, missed=missed, flaw=flaw)


def from_slip_samples(
    s: np.ndarray, slip: np.ndarray, t: np.ndarray | None, period: float, name: str
) -> Stroke:
    """The stroke through the rows of a table, which come in any order."""
    places, row = np.unique(s, return_inverse=True)
    times, column = np.unique(np.zeros_like(s) if t is None else t, return_inverse=True)
    if abs(places[0]) > 1e-9 or abs(places[-1] - 1) > 1e-9:
        raise InputError(
            f"s runs from {places[0]:g} to {places[-1]:g}, but is the fraction of the length from "
            "the front, from 0 to 1: add the rest, with a slip of 0 where the surface is bare"
        )
    table = np.full((len(places), len(times)), np.nan)
    table[row, column] = slip
    if table.size != len(slip) or np.isnan(table).any():
        raise InputError(
            f"every s needs exactly one row{' at every t' * (t is not None)}: there are "
            f"{len(places)} places and {len(times)} times, but {len(slip)} rows"
        )
    signal, notes = periodic_harmonics(times, table, number("period", period, above=0))
    return stroke_of(Slip(np.r_[0, places[1:-1], 1], signal), name, notes=notes)


def stroke_of(
    slip: Slip, name: str, *, missed: float = 0.0, flaw: str = "", notes: tuple[str, ...] = ()
) -> Stroke:
    """The stroke, with the amplitudes α_n that its slip has on a sphere."""
    sizes = np.abs(slip.harmonics).max(axis=0)
    if not sizes.any():
        raise InputError("the stroke is all zero: the surface does not move")
    kept = np.flatnonzero(sizes > 1e-13 * sizes.max())[-1] + 1
    slip = replace(slip, harmonics=slip.harmonics[:, :kept])
    mu, weights = quadrature(8 * _MODES)
    modes = slip_modes(_MODES, np.arccos(mu))
    alpha = (modes * weights) @ slip(np.arccos(mu) / np.pi) / (modes**2 @ weights)[:, None]
    shares = power_weights(_MODES) * (np.abs(alpha) ** 2).sum(axis=1)
    alpha[np.abs(alpha) < 1e-11 * np.sqrt(shares.sum())] = 0
    tail = float(shares[_MODES // 2 :].sum() / shares.sum())
    if slip.doubt > missed:
        flaw = "the slip is in doubt between its samples: give more of them, with more digits"
    coefficients = alpha[: np.flatnonzero(alpha.any(axis=1))[-1] + 1]
    doubt = tail + slip.doubt + missed
    return Stroke(
        coefficients, name, truncation=doubt, notes=notes, slip=slip, tail=tail, flaw=flaw
    )
