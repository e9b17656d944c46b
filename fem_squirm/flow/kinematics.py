"""Where the surface is, how it slips and how the fluid moves, at any place and time."""

from functools import lru_cache, partial

import numpy as np

from fem_squirm import fourier
from fem_squirm.case import Case
from fem_squirm.flow.flow import Flow, Points
from fem_squirm.flow.select import flows
from fem_squirm.flow.slip import modal_slip
from fem_squirm.geometry.moving import moving_body
from fem_squirm.geometry.shapes import mapped_body, posed, shape_of
from fem_squirm.outlines.offset import offset
from fem_squirm.outlines.outline import SHARP

_STEP = 1e-6  # of the differences of ψ, whose error is then about 1e-9
_OFF_AXIS = 2e-4  # the least angle from the axis, where ψ and ρ both vanish


def outline(case: Case, s: np.ndarray, t: np.ndarray, absorbing: bool = False) -> np.ndarray:
    """z + iρ on the body, or on the surface that absorbs."""
    if case.stroke.deformation:
        moving = moving_body(posed(case)).map
        return fourier.by_time(lambda x, when: moving.at(when).meridian.position(x), s, t)
    own, distance = shape_of(case.body).outline, case.body.surface_law.offset
    return (offset(own, distance) if absorbing and distance else own).position(s)


def slip(case: Case, s: np.ndarray, t: np.ndarray) -> np.ndarray:
    """The speed of the surface along itself, towards the rear, in the frame of the body."""
    if case.stroke.deformation:
        return fourier.by_time(moving_body(posed(case)).slip, s, t)
    places, where = np.unique(s, return_inverse=True)
    return fourier.evaluate_each(slip_harmonics(case, places)[where], t)


def slip_harmonics(case: Case, places: np.ndarray) -> np.ndarray:
    """The same, as a row of harmonics for each place."""
    stroke = posed(case).stroke
    if not case.body.propulsion.slips:
        return np.zeros((len(places), 1))
    if stroke.slip is not None:
        return stroke.slip(places)
    if stroke.optimal and case.body.shape != "sphere":
        return _flow(case, case.tol / 4).found_slip(places)
    return modal_slip(mapped_body(case.body), stroke, places)


def corners(case: Case) -> np.ndarray:
    """s at the edges and tips of the body."""
    own = shape_of(case.body).outline
    return own.joints[np.abs(own.turns) > SHARP]


def stream(case: Case, position: np.ndarray) -> np.ndarray:
    """The harmonics of ψ at each z + iρ, along a new last axis. It is NaN inside the body."""
    flow, points = _flow(case, case.tol / 4), position.ravel()
    w = flow.basic.map.invert(points)
    outside = w.real > -1e-6
    psi = flow.stream(Points(np.where(outside, w, 0), np.where(outside, points, 1)))
    return np.where(outside[:, None], psi, np.nan).reshape(*position.shape, -1)


def velocity(case: Case, position: np.ndarray, t: np.ndarray) -> np.ndarray:
    """u_z + i u_ρ in the frame of the body, at z + iρ. It is NaN inside the body."""
    # The error of the velocity at a point is about the square root of that of the power.
    flow = _flow(case, case.tol / 100 if case.stroke.deformation else min(case.tol / 4, 1e-8))
    if flow.basic.map.moves:
        return fourier.by_time(partial(_velocity, flow), position, t)
    return _velocity(flow, position, t)


def _velocity(flow: Flow, position: np.ndarray, t: np.ndarray | float) -> np.ndarray:
    """By differences of ψ. The times must be equal if the body changes shape."""
    body = flow.basic.map.at(float(np.min(t)))
    (points, where), t = (
        np.unique(position, return_inverse=True),
        np.broadcast_to(t, position.shape),
    )
    w = body.invert(points)
    inside = ~(w.real > -1e-6)
    w = np.where(inside, 0, w.real).clip(0) + 1j * np.clip(w.imag, _OFF_AXIS, np.pi - _OFF_AXIS)
    stencil = np.add.outer(_STEP * np.array([0, 1, 2, 1j, -1j]), w).ravel()
    sites = Points(stencil, body(stencil))

    def slopes(values: np.ndarray) -> list[np.ndarray]:
        """By s and by θ."""
        f = values.reshape(5, len(w), *values.shape[1:])
        return [each[where] / (2 * _STEP) for each in (4 * f[1] - 3 * f[0] - f[2], f[3] - f[4])]

    psi = flow.in_users_frame(flow.stream(sites), sites)
    radial, angular = (fourier.evaluate_each(each, t) for each in slopes(psi))
    (outward, along), rho = slopes(sites.position), body(w).imag[where]
    u = (angular * outward - radial * along) / ((outward.conj() * along).imag * rho)
    u = u.real + 1j * u.imag * np.minimum(position.imag / rho, 1)
    return np.where(inside[where], complex(np.nan, np.nan), u)


@lru_cache(maxsize=2)
def _flow(case: Case, tol: float) -> Flow:
    return flows(case, tol)[1]
