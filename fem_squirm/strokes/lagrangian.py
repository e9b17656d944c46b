"""Strokes given by the trajectories μ = ξ(μ0, t) of material points."""

from collections.abc import Callable
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from fem_squirm import fourier, limits
from fem_squirm.errors import InputError, number
from fem_squirm.strokes import noise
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
    # A position that is off by `missed` at the highest harmonic K has a velocity off by K times it.
    flaw = "the trajectories are not smooth in time: round off their kinks"
    return _stroke(Trajectories(_LABELS, signal[:, :used]), name, missed * int(used), flaw)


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
    Rounding or scatter in the positions is filtered away, with a note, and counts in `truncation`.
    """
    times, labels, positions = _as_grid(
        finite_array("t", t), finite_array("mu0", mu0), finite_array("mu", mu)
    )
    if np.abs(labels).max() > 1 + _ROUNDING:
        raise InputError(f"mu0 = cos θ must lie in [−1, 1], but reaches {np.abs(labels).max():g}")
    _require_whole_body(labels)
    if labels[0] > -1 + _ROUNDING:
        labels, positions = (
            np.r_[-1, labels],
            np.pad(positions, ((1, 0), (0, 0)), constant_values=-1),
        )
    if labels[-1] < 1 - _ROUNDING:
        labels, positions = np.r_[labels, 1], np.pad(positions, ((0, 1), (0, 0)), constant_values=1)
    phases = times * (PERIOD / number("period", period, above=0))
    # The noise must be known first, since it too can cross neighbours or leave a path unclosed.
    found = noise.detect(positions, periodic_harmonics(phases, positions, slack=np.inf)[0])
    slack = 8 * found.size if found else 0.0
    _check(labels, times, positions, slack if found and found.cause == "scatter" else 0.0)
    signal, notes = periodic_harmonics(phases, positions, slack=slack)
    paths, doubt = Trajectories(labels, signal), 0.0
    if found:
        paths, doubt = noise.remove(paths, found)
        if not doubt < 1:
            raise InputError(
                f"the motion is lost in the {found.cause} of the positions, "
                f"which is about {found.size:.1e} in mu"
            )
        notes += (
            f"The positions have {found.cause} of about {found.size:.1e} in mu, which was filtered "
            f"away. It leaves the power uncertain by {doubt:.1e} (relative), and the error "
            "estimate includes that.",
        )
    between = paths.spline((labels[1:] + labels[:-1]) / 2, 1)
    if fourier.synthesise(between, 4 * signal.shape[1]).min() < -1e-2:
        notes += ("Trajectories cross between the tabulated samples: use a finer table.",)
    flaw = "the positions in the stroke's table are noisy: give them with more digits"
    return _stroke(paths, name, doubt, flaw, notes)


def wave(a: float, k: float, name: str) -> Stroke:
    """The stroke ξ = μ0 + a (1 − μ0²) cos(k μ0 − t), whose trajectories must not cross."""
    harmonics = partial(_wave_harmonics, a, k)
    paths = Trajectories(_LABELS, harmonics(_LABELS))
    if abs(k) <= 2:  # the spline is then this to round-off, and takes a second to import
        vars(paths)["spline"] = harmonics
    return _stroke(paths, name)


def _wave_harmonics(a: float, k: float, mu0: ArrayLike, derivative: int = 0) -> np.ndarray:
    x = np.asarray(mu0, dtype=float)
    mean, size = (1 + 0 * x, -2 * x - 1j * k * (1 - x**2)) if derivative else (x, 1 - x**2)
    return np.stack([mean, a / 2 * size * np.exp(-1j * k * x)], axis=-1)


def _stroke(
    paths: Trajectories, name: str, doubt: float = 0.0, flaw: str = "", notes: tuple[str, ...] = ()
) -> Stroke:
    if not np.any(np.abs(paths.harmonics[:, 1:]) > 1e-14):
        raise InputError("the stroke is all zero: the surface does not move")
    coefficients, tail = project(paths)
    return Stroke(coefficients, name, paths, tail + doubt, notes, tail=tail, flaw=flaw)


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


def _require_whole_body(labels: np.ndarray) -> None:
    """Refuse labels that stop more than about a step short of a pole, both in μ0 and in θ0."""
    ends = np.r_[-1, np.clip(labels, -1, 1), 1]
    steps = np.abs(np.diff([ends, np.arccos(ends)]))
    usual = steps[:, 1:-1].max(axis=1) if len(labels) > 1 else steps.min(axis=1)
    if (steps[:, [0, -1]] > 1.25 * usual[:, None]).all(axis=0).any():
        raise InputError(
            f"the trajectories cover only mu0 from {labels[0]:.4g} to {labels[-1]:.4g}, and the "
            "body runs from −1 to 1: add the rest, with mu = mu0 where the surface stays put"
        )


def _check(
    labels: np.ndarray, times: np.ndarray, positions: np.ndarray, slack: float = 0.0
) -> None:
    """Refuse trajectories that move a pole or overtake each other, by more than `slack`."""
    for pole, path in ((-1, positions[0]), (1, positions[-1])):
        worst = np.argmax(np.abs(path - pole))
        if abs(path[worst] - pole) > _ROUNDING + slack:
            raise InputError(
                f"the pole mu0 = {pole} must stay put, but is at mu = {path[worst]:.6g} "
                f"when t = {times[worst]:.4g}: taper the motion to the poles, for example by "
                "multiplying the displacement mu − mu0 by 1 − mu0²"
            )
    gaps = np.diff(positions, axis=0)
    if gaps.min() < -1e-14 - slack:
        i, j = np.unravel_index(np.argmin(gaps), gaps.shape)
        # Scaling the displacement about the mean position scales the departure of each gap.
        means = gaps.mean(axis=1, keepdims=True)
        most = np.min((means / np.maximum(means - gaps, 1e-300))[gaps < 0])
        remedy = f": scale the amplitude by {np.floor(most * 1000) / 1000:g} or less"
        raise InputError(
            f"trajectories cross: the points mu0 = {labels[i]:.6g} and {labels[i + 1]:.6g} "
            f"have changed places at t = {times[j]:.4g}{remedy * bool(most >= 1e-3)}"
        )
