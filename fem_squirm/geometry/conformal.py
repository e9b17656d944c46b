"""The conformal map onto the outside of an outline and its mirror image, by Symm's equation.

The angle θ of the map grows along the curve as the charge σ does on a conducting cylinder of that
section: ∫ log|x − y| σ(y) dy is the same at every x of the curve. The charge is a polynomial on
each of some panels. These shrink geometrically towards each joint, and are halved wherever else
the curve or the charge needs it.
"""

import numpy as np
from numpy.polynomial import legendre

from fem_squirm.errors import InputError
from fem_squirm.fields import ConformalMap
from fem_squirm.fields.panel_map import NODES, ORDER, TO_LEGENDRE, WEIGHTS, PanelMap
from fem_squirm.outlines.outline import SHARP, Outline

_MOST_PANELS = 200  # a dense solve of 3,200 unknowns, which takes about a second
_ACCURACY = 1e-9  # of positions, as a part of the meridian's length
_SERIES = 384  # a map that needs no more terms than this is kept as a series alone


def fit_map(outline: Outline) -> tuple[ConformalMap, float]:
    """The map, and the mean distance by which its body misses the outline."""
    panels = _resolving_the_curve(outline, _graded_to_joints(outline))
    for _ in range(8):
        places = _gauss_points(panels)
        positions = outline.position(places)
        charge = _charge(positions, np.diff(panels))
        # At a corner the charge is singular, but there the panel holds next to none of it.
        rough = _tail(charge) / np.abs(charge).max(axis=1) * np.diff(panels) > 3 * _ACCURACY
        rough &= np.abs(charge).max(axis=1) * np.diff(panels) > 1e-7
        if not rough.any() or len(charge) + rough.sum() > _MOST_PANELS:
            break
        panels, solved = _halved(panels, rough), panels
    else:
        panels = solved
    if (charge @ WEIGHTS * np.diff(panels)).min() < -1e-9 or np.mean(charge <= 0) > 0.1:
        raise InputError(
            "the outline has a cavity too deep or a groove too narrow to map: "
            "round it off with `rounding`, or set `smoothing`"
        )
    tangents = outline.length * outline.tangent(places)
    fitted: ConformalMap = PanelMap(
        panels=panels, charge=np.abs(charge), positions=positions, tangents=tangents
    ).with_series()
    if len(outline.arcs) == 1 and np.abs(outline.turns).max() < SHARP:
        fitted = _as_series(fitted)
    between = (places[:, 2::3] + places[:, 1:-1:3]).ravel() / 2
    exact = outline.position(between)
    misses = np.abs(fitted(1j * fitted.angle(between)) - exact)
    return fitted, float(np.average(misses, weights=exact.imag * np.repeat(np.diff(panels), 5)))


def _as_series(fitted: ConformalMap) -> ConformalMap:
    """The series alone, if it converges on the body itself."""
    terms = np.fft.irfft(fitted.modulation(np.zeros(1), np.linspace(0, np.pi, 1025))[0])[:1024]
    kept = np.count_nonzero(np.cumsum(np.abs(terms[::-1])) > 3 * _ACCURACY * terms[0])
    return ConformalMap(terms[: max(kept, 2)]) if kept <= _SERIES else fitted


def _graded_to_joints(outline: Outline) -> np.ndarray:
    """Panels that shrink towards each joint, until they are too small to matter."""
    ends, joints = (
        [outline.joints, np.linspace(0, 1, 5)[1:-1] * (len(outline.arcs) == 1)],
        outline.joints,
    )
    # Round a corner of exterior angle βπ, the charge on a length h is h^(1/β).
    least = np.where(np.abs(outline.turns) > SHARP, 1e-7 ** (1 + outline.turns / np.pi), 3e-5)
    least[[0, -1]] = np.where(np.abs(outline.turns[[0, -1]]) > SHARP, least[[0, -1]], 1)
    for start, end, first, last in zip(joints, joints[1:], least, least[1:], strict=False):
        steps = (end - start) / 2 * np.cumprod([1, 1 / 3, 1 / 3, 1 / 4, 1 / 4, *[1 / 6] * 9])
        ends += [start + steps[steps > max(first, _ACCURACY / 3)]]
        ends += [end - steps[1:][steps[1:] > max(last, _ACCURACY / 3)]]
    panels = np.unique(np.concatenate(ends))
    return panels[np.r_[True, np.diff(panels) > 1e-12]]


def _resolving_the_curve(outline: Outline, panels: np.ndarray) -> np.ndarray:
    """The panels, halved until each is nearly straight and nearly a polynomial."""
    for _ in range(30):
        positions = outline.position(_gauss_points(panels))
        steps = np.diff(positions, axis=1)
        turning = np.abs(np.angle(steps[:, 1:] / steps[:, :-1])).sum(axis=1)
        rough = (turning > 0.6) | (_tail(positions) > _ACCURACY * outline.length / 3)
        if not rough.any() or len(rough) + rough.sum() > _MOST_PANELS:
            break
        panels = _halved(panels, rough)
    return panels


def _gauss_points(panels: np.ndarray) -> np.ndarray:
    return panels[:-1, None] + np.diff(panels)[:, None] * (NODES + 1) / 2


def _halved(panels: np.ndarray, chosen: np.ndarray) -> np.ndarray:
    return np.union1d(panels, (panels[1:] + panels[:-1])[chosen] / 2)


def _tail(values: np.ndarray) -> np.ndarray:
    """The size of the last terms of the Legendre series on each panel."""
    return np.abs(values @ TO_LEGENDRE[:, -2:]).sum(axis=1)


def _charge(positions: np.ndarray, widths: np.ndarray) -> np.ndarray:
    """σ at the Gauss points, with a total of π on the half of the curve that is given."""
    targets = positions.ravel()
    system = np.ones((len(targets) + 1,) * 2)
    # The unknown potential comes first. As the last column, it can grow 1e8-fold in elimination.
    system[1:, 1:] = _log_kernel(targets, positions) + _log_kernel(targets.conj(), positions)
    system[0, 0] = 0
    shares = np.linalg.solve(system, np.pi * np.eye(1, len(system))[0])[1:]
    return shares.reshape(positions.shape) / (widths[:, None] * WEIGHTS / 2)


def _log_kernel(targets: np.ndarray, positions: np.ndarray) -> np.ndarray:
    """The potential at each target of a unit charge at each Gauss point, spread over its panel.

    For a target x near the panel y(u), write x = y(u0) with complex u0. Then log|x − y| is
    log|u0 − u|, whose moments are known, plus a smooth remainder (af Klinteberg & Barnett,
    BIT Numer. Math. 61, 2021).
    """
    with np.errstate(divide="ignore"):
        kernel = np.log(np.abs(targets[:, None, None] - positions))
    series = positions @ TO_LEGENDRE
    series[:, 2:][np.abs(series[:, 2:]) < 2e-14 * np.abs(targets).max()] = 0  # round-off
    guess = (targets[:, None] - series[:, 0]) / series[:, 1]
    target, panel = np.nonzero(np.abs(guess - 1) + np.abs(guess + 1) < 2.8)
    root, own, slopes = guess[target, panel], series[panel].T, legendre.legder(series, axis=1)
    for _ in range(7):
        slope = legendre.legval(root, slopes[panel].T, tensor=False)
        step = (legendre.legval(root, own, tensor=False) - targets[target]) / slope
        root -= step / np.maximum(1, 4 * np.abs(step))
    itself = np.isinf(kernel[target, panel])
    root = np.where(itself.any(axis=1), itself @ NODES, root)
    with np.errstate(divide="ignore", invalid="ignore"):
        remainder = kernel[target, panel] - np.log(np.abs(root[:, None] - NODES))
    remainder[itself] = np.log(np.abs(slope[itself.any(axis=1)]))
    kernel[target, panel] = remainder + _log_moments(root) @ TO_LEGENDRE.T / WEIGHTS
    return kernel.reshape(len(targets), -1)


def _log_moments(root: np.ndarray) -> np.ndarray:
    """∫ P_k(u) log|root − u| du over [−1, 1], from Legendre's functions of the second kind."""
    above, below = np.log(root + 1), np.log(root - 1)
    q = [np.log((root + 1) / (root - 1)) / 2]
    q.append(root * q[0] - 1)
    for k in range(1, ORDER):
        q.append(((2 * k + 1) * root * q[k] - k * q[k - 1]) / (k + 1))
    first = (root + 1) * above - (root - 1) * below - 2
    return np.array(
        [first, *(2 * (q[k + 1] - q[k - 1]) / (2 * k + 1) for k in range(1, ORDER))]
    ).real.T
