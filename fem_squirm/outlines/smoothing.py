"""The fairest outline that lies within the noise of traced points.

Each arc is a penalised spline (Eilers & Marx, Statist. Sci. 11, 1996): it minimises the squared
distances of the points plus weighted squares of high differences of its coefficients. The weights
start large, and are lowered only where a run of points lies further to one side than noise would
put it (the local squeezing of Davies & Kovac, Ann. Statist. 29, 2001). So a sharp end is followed
closely while a flat side stays flat.
"""

from itertools import pairwise

import numpy as np

from fem_squirm.outlines.arcs import across, section
from fem_squirm.outlines.outline import Outline
from fem_squirm.outlines.splines import Basis, Splines

_SPANS = 72  # along the whole meridian, for pixels; finer noise gets up to twice as many
_ROUNDS, _POLISH = 70, 4
_ORDER = 4  # of the differences that are penalised
# The stiffest curve within the noise is biased: it eases every change of curvature. Of the factors
# 1, 30 and 500, the second gave the best ⟨J⟩ on 50 tracings, and the third the next best.
RELAXATION = 60
_SLIDING = 0.03  # the weight of a point's offset along the curve, beside its distance from it
_ANCHOR = 1e-3  # the weight of its offset from where it began, which keeps the curve from looping
_DEVIATIONS = 3.2  # the mean of a run of true noise is rarely larger, in its standard deviations
# Pixel errors do not average out along a side that runs near a row: half a pixel is 1.7 σ.
_LASTING = 0.9


def fair_outline(
    x: np.ndarray, corners: np.ndarray, noise: float, relaxation: float = RELAXATION
) -> tuple[Outline, float]:
    """The outline, and the root-mean-square distance of the points from it.

    Args:
        x: Positions from the front pole to the rear.
        corners: Which of them are at edges or tips.
        noise: Their root-mean-square scatter.
        relaxation: The factor by which all weights are lowered at the end.
    """
    x, corners = _filled(x, corners)
    origin, scale = x.real.mean(), np.abs(x - x.real.mean()).max()
    x, noise = (x - origin) / scale, noise / scale
    t = _first_parameters(x, noise)
    ends = t[np.r_[0, 1 + np.flatnonzero(corners[1:-1]), -1]]
    spans = _SPANS * np.clip((1e-3 / noise) ** 0.25, 1, 2)
    basis = Basis(ends, spans, (corners[0], corners[-1]))
    differences, places = basis.differences(_ORDER)
    x, t, counts = _binned(x, t, int(4 * spans))
    # At first only waves as long as the meridian pass. Any stiffer, and round-off would show.
    weights = np.full(len(places), min(len(x) / spans * (spans / (2 * np.pi)) ** (2 * _ORDER), 2e9))

    anchors = basis.at(t)
    anchored = _ANCHOR * (anchors.conj().T @ anchors).real
    pull = _ANCHOR * (x @ anchors.conj()).real
    heading = np.ones(len(x), dtype=complex)
    last = _ROUNDS
    for sweep in range(_ROUNDS + _POLISH):
        values = basis.at(t) * heading.conj()[:, None]
        local, sliding = x * heading.conj(), max(_SLIDING, 0.5**sweep)
        matrix = anchored + values.imag.T @ values.imag + sliding * values.real.T @ values.real
        matrix += (differences.conj().T @ (weights[:, None] * differences)).real
        load = pull + values.imag.T @ local.imag + sliding * values.real.T @ local.real
        curve = basis.curve(np.linalg.solve(matrix, load))
        t, heading, distances = _projected(curve, x, t)
        strained = _strained(distances, counts, noise)
        if sweep > 5 and not strained.any():
            last = min(last, sweep)
        if sweep >= last + _POLISH:
            break
        if sweep == last:
            weights /= relaxation
        elif 1 < sweep < last and strained.any():
            gap = np.abs(places[:, None] - t[strained]).min(axis=1)
            # The stiffer the curve, the further off a weight still holds it.
            reach = np.maximum(weights, 1) ** (0.5 / _ORDER) * 2 / spans
            weights *= 0.4 ** np.exp(-((gap / reach) ** 2))

    arcs = [section(arc, *span) for arc, span in zip(curve.arcs, pairwise(ends), strict=True)]
    outline = Outline(tuple(arcs)).transformed(scale, scale, origin)
    return outline, scale * float(np.sqrt(np.mean(counts * distances**2)))


def _filled(x: np.ndarray, corners: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """With more points on any arc that has too few to decide a cubic: on their line or parabola."""
    parts, ends = [], np.r_[0, 1 + np.flatnonzero(corners[1:-1]), len(x) - 1]
    for own in (x[first : last + 1] for first, last in pairwise(ends)):
        if len(own) < 4:
            t = np.r_[0, np.cumsum(np.abs(np.diff(own)))]
            own = np.polyval(np.polyfit(t / t[-1], own, len(own) - 1), np.linspace(0, 1, 5))
        parts.append(own[:-1])
    starts = np.r_[0, np.cumsum([len(part) for part in parts])]
    return np.r_[*parts, x[-1]], np.isin(np.arange(starts[-1] + 1), starts[corners[ends]])


def _first_parameters(x: np.ndarray, noise: float) -> np.ndarray:
    """The fraction of the length at each point, by chords too long for the noise to lengthen."""
    steps = np.abs(np.diff(x))
    stride = int(np.clip(20 * noise / np.median(steps), 1, max(len(x) // 20, 1)))
    marks = np.unique(np.r_[np.arange(0, len(x), stride), len(x) - 1])
    lengths = np.r_[0, np.cumsum(np.abs(np.diff(x[marks])))]
    rough = np.r_[0, np.cumsum(steps)]
    return np.interp(rough, rough[marks], lengths / lengths[-1])


def _binned(x: np.ndarray, t: np.ndarray, bins: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The means of points that are far closer together than the knots, and their numbers."""
    _, first, counts = np.unique(np.round(t * bins), return_index=True, return_counts=True)
    return np.add.reduceat(x, first) / counts, np.add.reduceat(t, first) / counts, counts


def _projected(
    curve: Splines, x: np.ndarray, t: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each point, the t that is nearest to it, the unit tangent there, and its distance."""
    trials = np.clip(t[:, None] + np.linspace(-0.02, 0.02, 17), 0, 1)
    gaps = np.abs(curve(trials.ravel()).reshape(trials.shape) - x[:, None])
    t = trials[np.arange(len(t)), gaps.argmin(axis=1)]
    for _ in range(2):
        t = np.clip(t + np.clip(((x - curve(t)) / curve(t, 1)).real, -0.002, 0.002), 0, 1)
    slope = curve(t, 1)
    return t, slope / np.abs(slope), across(x - curve(t), slope)


def _strained(distances: np.ndarray, counts: np.ndarray, noise: float) -> np.ndarray:
    """Which points are in a run that lies further to one side of the curve than noise would."""
    strained = np.zeros(len(distances), dtype=bool)
    for width in (w for w in (1, 2, 3, 5, 8, 13, 21, 34) if w <= len(distances)):
        window = np.ones(width)
        number = np.convolve(counts, window, "valid")
        mean = np.convolve(counts * distances, window, "valid") / number
        allowed = noise * np.maximum(_DEVIATIONS / np.sqrt(number), _LASTING)
        strained |= np.convolve(np.abs(mean) > allowed, window) > 0
    return strained
