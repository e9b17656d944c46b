"""Strokes given by the trajectories μ = ξ(μ0, t) of material points."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fem_squirm import fourier, limits
from fem_squirm.errors import InputError, number
from fem_squirm.strokes.projection import project
from fem_squirm.strokes.sampling import PERIOD, finite_array, periodic_harmonics, sample_function
from fem_squirm.strokes.stroke import Stroke
from fem_squirm.strokes.trajectories import Trajectories

_ROUNDING = 1e-9
_LABELS = -np.cos(np.linspace(0, np.pi, 1025))


def from_trajectories(
    xi: Callable[[np.ndarray, np.ndarray], ArrayLike], *, name: str = "trajectories"
) -> Stroke:
    """The stroke in which the point labelled μ0 is at μ = `xi(mu0, t)`, of period 2π."""

    def sample(times: np.ndarray) -> np.ndarray:
        mu0, t = np.meshgrid(_LABELS, times, indexing="ij")
        try:
            values = np.broadcast_to(xi(mu0, t), mu0.shape)
        except (TypeError, ValueError):  # written for single numbers
            values = np.vectorize(xi)(mu0, t)
        positions = finite_array("xi(mu0, t)", values)
        if times.max() < PERIOD:  # later times test periodicity, whose failure has its own message
            _check(_LABELS, times, positions)
        return positions

    signal, missed = sample_function(sample)
    used = np.flatnonzero(np.abs(signal).max(axis=0) > 1e-15)[-1] + 1
    return _stroke(Trajectories(_LABELS, signal[:, :used]), name, missed=missed)


def from_trajectory_samples(
    t: ArrayLike,
    mu0: ArrayLike,
    mu: ArrayLike,
    *,
    period: float = PERIOD,
    name: str = "trajectories",
) -> Stroke:
    """The stroke through tabulated positions.

    Give three columns of equal length, in any order of rows, or else `mu[i, j]` for the time
    `t[i]` and the label `mu0[j]`. The poles may be left out. `period` is in the units of `t`.
    """
    times, labels, positions = _as_grid(
        finite_array("t", t), finite_array("mu0", mu0), finite_array("mu", mu)
    )
    if np.abs(labels).max() > 1 + _ROUNDING:
        raise InputError(f"mu0 = cos θ must lie in [−1, 1], but reaches {np.abs(labels).max():g}")
    if labels[0] > -1 + _ROUNDING:
        labels, positions = (
            np.r_[-1, labels],
            np.pad(positions, ((1, 0), (0, 0)), constant_values=-1),
        )
    if labels[-1] < 1 - _ROUNDING:
        labels, positions = np.r_[labels, 1], np.pad(positions, ((0, 1), (0, 0)), constant_values=1)
    _check(labels, times, positions)
    times = times * (PERIOD / number("period", period, above=0))
    signal, notes = periodic_harmonics(times, positions)
    paths = Trajectories(labels, signal)
    between = paths.spline((labels[1:] + labels[:-1]) / 2, 1)
    if fourier.synthesise(between, 4 * signal.shape[1]).min() < -1e-2:
        notes += ("Trajectories cross between the tabulated samples: use a finer table.",)
    return _stroke(paths, name, notes=notes)


def wave(amplitude: float = 1 / 3, wavenumber: float = 1, *, name: str = "wave") -> Stroke:
    """The progressive wave ξ = μ0 + A (1 − μ0²) cos(k μ0 − t), for which ⟨U⟩ = 4A²k/15."""
    a, k = number("amplitude", amplitude), number("wavenumber", wavenumber, -100, 100)
    # ∂ξ/∂μ0 has the least value 1 − |A| √(4μ0² + k²(1 − μ0²)²) over time.
    most = 1 / max(2, abs(k))
    if abs(a) > most:
        raise InputError(
            f"trajectories cross: with wavenumber {k:g} the amplitude must not exceed {most:g}"
        )
    ripple = a / 2 * (1 - _LABELS**2) * np.exp(-1j * k * _LABELS)
    return _stroke(Trajectories(_LABELS, np.column_stack([_LABELS, ripple])), name)


def _stroke(
    paths: Trajectories, name: str, missed: float = 0.0, notes: tuple[str, ...] = ()
) -> Stroke:
    if not np.any(np.abs(paths.harmonics[:, 1:]) > 1e-14):
        raise InputError("the stroke is all zero: the surface does not move")
    coefficients, truncation = project(paths)
    # A position that is off by `missed` at the highest harmonic K has a velocity off by K times it.
    return Stroke(coefficients, name, paths, truncation + missed * paths.harmonics.shape[1], notes)


def _as_grid(
    t: np.ndarray, mu0: np.ndarray, mu: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sorted times and labels, and the positions with a row for each label."""
    if t.ndim == mu0.ndim == 1 and mu.shape == (len(t), len(mu0)):
        t, mu0 = np.meshgrid(t, mu0, indexing="ij")
    if not t.shape == mu0.shape == mu.shape:
        raise InputError("t, mu0 and mu must be equally long, or mu must be times by labels")
    times, column = np.unique(t, return_inverse=True)
    labels, row = np.unique(mu0, return_inverse=True)
    if len(times) < 3 or len(times) > 2 * limits.STROKE_HARMONICS + 1:
        raise InputError(
            f"trajectories need from 3 to {2 * limits.STROKE_HARMONICS + 1} times, not {len(times)}"
        )
    cells = row.ravel() * len(times) + column.ravel()
    if mu.size != len(times) * len(labels) or len(np.unique(cells)) != mu.size:
        raise InputError(
            f"every mu0 needs exactly one row at every t: there are {len(labels)} labels and "
            f"{len(times)} times, but {mu.size} rows, {len(np.unique(cells))} of them distinct"
        )
    return times, labels, mu.ravel()[np.argsort(cells)].reshape(len(labels), len(times))


def _check(labels: np.ndarray, times: np.ndarray, positions: np.ndarray) -> None:
    """Refuse trajectories that move a pole or overtake each other."""
    for pole, path in ((-1, positions[0]), (1, positions[-1])):
        worst = np.argmax(np.abs(path - pole))
        if abs(path[worst] - pole) > _ROUNDING:
            raise InputError(
                f"the pole mu0 = {pole} must stay put, but is at mu = {path[worst]:.6g} "
                f"when t = {times[worst]:.4g}"
            )
    gaps = np.diff(positions, axis=0)
    if gaps.min() < -1e-14:
        i, j = np.unravel_index(np.argmin(gaps), gaps.shape)
        raise InputError(
            f"trajectories cross: the points mu0 = {labels[i]:.6g} and {labels[i + 1]:.6g} "
            f"have changed places at t = {times[j]:.4g}"
        )
