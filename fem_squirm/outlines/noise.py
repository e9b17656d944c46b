"""How exact a profile's points are: the grid that they were rounded to, and their scatter."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fem_squirm.outlines.points import turns

ROUND_OFF = 3e-12
"""The least noise, as a part of the largest coordinate. It allows for 12 printed digits."""


def noise_of(x: np.ndarray, pixel: float) -> float:
    """The root-mean-square error of points that were rounded to this step, or are scattered."""
    rounded = pixel > 1e-4 * np.abs(x - x[0]).max()
    step = max(pixel, _last_digit(np.r_[x.real, x.imag]))
    return max(ROUND_OFF * np.abs(x).max(), step / np.sqrt(12), scatter(x, rounded))


def _last_digit(values: np.ndarray) -> float:
    """The step of the largest values, if all are of single precision or of 5 to 9 digits."""
    values = np.abs(values[values != 0])
    if len(np.unique(values)) < 20:
        return 0.0
    if values.max() < 1e38 and (values.astype(np.float32) == values).all():
        return float(np.spacing(np.float32(values.max())))
    for digits in range(5, 10):
        steps = 10.0 ** (np.floor(np.log10(values)) + 1 - digits)
        if np.abs(values / steps - np.round(values / steps)).max() < 1e-4:
            return float(steps.max())
    return 0.0


def grid_step(x: np.ndarray) -> float:
    """The pixel, or last decimal, to which both coordinates were rounded; 0 if there is none."""
    extent = max(np.ptp(x.real), np.ptp(x.imag))
    gaps = np.concatenate([np.diff(np.unique(part)) for part in (x.real, x.imag)])
    gaps = np.sort(gaps[gaps > 1e-9 * extent])
    if len(gaps) < 6:
        return 0.0
    # Pixels that were scaled to a unit of length, and then printed, lie only near their grid.
    for parts in (1, 2, 3):
        step = gaps[0] / parts
        for limit in (1.5, 4, 16, np.inf):
            near = gaps[gaps <= limit * gaps[0]]
            step = near.sum() / np.round(near / step).sum()
        slack = 0.1 if len(gaps) > 15 else 1e-3
        offsets = np.r_[x.real - x.real.min(), x.imag - x.imag.min()] / step
        if np.abs(offsets - np.round(offsets)).max() < slack:
            # A coarse grid is that of a drawing, whose points are meant exactly.
            return float(step) if step < extent / 15 else 0.0
    values = np.r_[x.real, x.imag]
    for step in 10.0 ** (np.floor(np.log10(extent)) - np.arange(1, 11)):
        if np.abs(values / step - np.round(values / step)).max() < 1e-3:
            return float(step)
    return 0.0


def scatter(x: np.ndarray, rounded: bool) -> float:
    """The noise in traced points: how far they typically lie from a curve through their neighbours.

    What a polynomial misses of a smooth curve falls as its degree rises, and what it misses of
    noise does not. A low quantile keeps corners and tips, which are shape, from counting.
    Points that are `rounded` to pixels are known to be traced, and need less proof.
    """
    found = noise = _scatter(x, rounded)
    # Errors that neighbours share show only among points that are further apart.
    while noise and len(x) >= 80 and np.median(np.abs(np.diff(x))) < 20 * found:
        x = x[::2]
        noise = _scatter(x, rounded)
        found = max(found, noise)
    return found


def _scatter(x: np.ndarray, rounded: bool) -> float:
    if len(x) < 20 or (len(x) < 40 and np.median(np.abs(turns(x))) > 0.25):
        return 0.0
    low, high = _misfit(x, 7, 4), _misfit(x, 11, 8)
    middle = _misfit(x, 9, 6)
    if rounded:
        return min(middle, (low + middle + high) / 3)
    level = 0.5 * middle < high < 2.5 * middle and (middle > 0.65 * low or len(x) > 100)
    return middle if level else 0.0


def _misfit(x: np.ndarray, points: int, terms: int) -> float:
    """The noise that would explain what polynomials miss of each run of so many points."""
    windows = sliding_window_view(x, points)
    chord = windows[:, -1:] - windows[:, :1]
    local = (windows - windows.mean(axis=1, keepdims=True)) / np.where(chord == 0, 1, chord)
    basis = np.linalg.qr(local.real[..., None] ** np.arange(terms))[0]
    fitted = (basis @ (basis.mT @ local.imag[..., None]))[..., 0]
    misfit = np.linalg.norm(local.imag - fitted, axis=1) * np.abs(chord[:, 0])
    return float(np.quantile(misfit, 0.3) / 1.19)  # that quantile of χ with 3 degrees of freedom
