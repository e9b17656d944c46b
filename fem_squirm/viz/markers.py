"""Material points of the surface, followed through one period.

A place on the surface is given by s, the share of the outline's length from the front.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fem_squirm import fourier
from fem_squirm.case import Case
from fem_squirm.result_data import ResultData
from fem_squirm.viz.silhouette import places_of

_COUNT = 23
_SAMPLES = 257
_GOLDEN = (np.sqrt(5) - 1) / 2


def follow(result: ResultData, times: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """s and the opacity of each marker, as [marker, time]."""
    start = np.linspace(0, 1, _COUNT + 2)[1:-1]
    paths = result.case.stroke.trajectories
    if not result.case.body.propulsion.slips or result.case.stroke.deformation:
        places = np.transpose([places_of(result._field("concentration"), start, t) for t in times])
        return places, np.ones_like(places)
    if paths is None:
        return _advected(_rate(result.inputs.restored(result.case)), start, times)
    places = np.arccos(paths(np.cos(np.pi * start), times)) / np.pi
    return places, np.ones_like(places)


def _rate(case: Case) -> np.ndarray:
    """Harmonics of ds/dt at equal steps of s."""
    from fem_squirm.flow import kinematics

    s = np.linspace(0, 1, _SAMPLES)
    length = np.abs(np.diff(kinematics.outline(case, s, np.zeros_like(s)))).sum()
    slip = np.nan_to_num(kinematics.slip_harmonics(case, s[1:-1]), posinf=0, neginf=0)
    return np.pad(slip / length, ((1, 1), (0, 0)))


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
