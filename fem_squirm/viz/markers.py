"""Material points of the surface, followed through one period.

A place on the surface is given by s, the share of the outline's length from the front.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fem_squirm import fourier
from fem_squirm.fields import Field
from fem_squirm.result_data import ResultData

_COUNT = 23
_SAMPLES = 257
_OFFSET = 3e-3
_GOLDEN = (np.sqrt(5) - 1) / 2


def follow(result: ResultData, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """s and the opacity of each marker, as [marker, time]."""
    start = np.linspace(0, 1, _COUNT + 2)[1:-1]
    paths = result.case.stroke.trajectories
    rigid = not result.case.body.propulsion.slips
    if rigid or (paths is None and "stream" not in result.fields):
        places = np.repeat(start[:, None], len(times), axis=1)
        return places, np.full(places.shape, float(rigid))
    if paths is None:
        return _advected(slip(result.fields["stream"]), start, times)
    places = np.arccos(paths(np.cos(np.pi * start), times)) / np.pi
    return places, np.ones_like(places)


def slip(stream: Field) -> np.ndarray:
    """Harmonics of ds/dt at equal steps of s, from u_s = −(1/ρ) ∂ψ/∂n just off the wall."""
    outline = stream.outline(_SAMPLES)
    tangent = np.gradient(outline, axis=0)[1:-1]
    normal = tangent[:, ::-1] * (1, -1) / np.linalg.norm(tangent, axis=1, keepdims=True)
    near, middle, far = (stream.at(*(outline[1:-1] + n * _OFFSET * normal).T) for n in (1, 2, 3))
    slope = (-2.5 * near + 4 * middle - 1.5 * far) / _OFFSET  # of their parabola, at the wall
    length = np.linalg.norm(np.diff(outline, axis=0), axis=1).sum()
    return np.pad(np.nan_to_num(-slope / outline[1:-1, 1:] / length), ((1, 1), (0, 0)))


def _advected(
    rate: np.ndarray, start: np.ndarray, times: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Markers carried by an Eulerian slip.

    These need not come back after a period: a treadmill sweeps them all to the rear. So each is
    at its starting place at a moment of its own, is followed for half a period either way, and
    fades out where its path fails to close.
    """
    moments = 2 * np.pi * (_GOLDEN * np.arange(len(start)) % 1)
    before, after = (_integrate(rate, start, moments, end) for end in (-np.pi, np.pi))
    if np.abs(after(np.pi) - before(-np.pi)).max() < 0.01:
        whole = _integrate(rate, start, np.zeros_like(start), 2 * np.pi)(times % (2 * np.pi))
        return whole, np.ones_like(whole)
    ages = (times - moments[:, None] + np.pi) % (2 * np.pi) - np.pi
    places = [
        np.where(age < 0, before(np.minimum(age, 0))[i], after(np.maximum(age, 0))[i])
        for i, age in enumerate(ages)
    ]
    return np.clip(places, 0, 1), np.minimum(1, 2 * (np.pi - np.abs(ages)))


def _integrate(
    rate: np.ndarray, start: np.ndarray, moments: np.ndarray, end: float
) -> Callable[[float | np.ndarray], np.ndarray]:
    """s of every marker as a function of its age, from 0 to `end`."""
    from scipy.integrate import solve_ivp
    from scipy.interpolate import make_interp_spline

    profile = make_interp_spline(np.linspace(0, 1, len(rate)), rate)
    k = np.arange(rate.shape[1])

    def velocity(age: float, s: np.ndarray) -> np.ndarray:
        waves = np.exp(1j * np.outer(moments + age, k))
        return (profile(np.clip(s, 0, 1)) * waves).real @ fourier.weights(k[-1])

    return solve_ivp(velocity, (0, end), start, dense_output=True, rtol=1e-6, atol=1e-9).sol
