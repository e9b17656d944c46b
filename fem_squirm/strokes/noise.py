"""The noise in a table of positions: its size, its removal, and what it leaves uncertain.

The power holds the squared velocity, so noise in the harmonic k of a position counts k² times, and
the finer a table is, the more power its rounding seems to spend. Independent errors are spread
evenly over the harmonics in t and the orthonormal polynomials in μ0, while a stroke's own
coefficients fall. Each harmonic is therefore cut at the degree where it sinks into that floor.
"""

from dataclasses import dataclass

import numpy as np

from fem_squirm.strokes.projection import power_and_speed
from fem_squirm.strokes.rounding import guess_rounding
from fem_squirm.strokes.trajectories import Trajectories

_NEGLIGIBLE = 1e-10
_DEGREES = 400  # a harmonic that needs more polynomials than this is left as it is
_THRESHOLD = 6  # what a coefficient must explain to be kept, in variances of the noise
_GATHERED = 0.15  # of the variance of rounding: more than one harmonic in time gets of it
_DRAWS = 12


@dataclass(frozen=True)
class Noise:
    """Independent errors of the root-mean-square `size` in μ, at each of so many `times`."""

    size: float
    times: int
    cause: str


def detect(positions: np.ndarray, signal: np.ndarray) -> Noise | None:
    """The noise in a table with a row for each label, whose harmonics are `signal`; or None."""
    times = positions.shape[1]
    highest = (times - 2) // 2  # whether or not the last time repeats the first
    tail = signal[1:-1, max(highest // 2, 1) + 1 : max(highest, 2) + 1] * np.sqrt(times)
    if not tail.size or (level := _rms(tail)) < _NEGLIGIBLE:
        return None
    half_units = guess_rounding(positions[1:-1].ravel())
    rounding = _rms(half_units) / np.sqrt(3)
    # A few numbers with a digit or two were chosen, and not rounded.
    chosen = half_units.max() > (0.006 if positions.size > 200 else 0.0006)
    if level > 2 * rounding * (not chosen) and _is_plateau(tail):
        return Noise(level, times, "scatter")
    if not chosen and rounding > _NEGLIGIBLE and level > 0.1 * rounding:
        return Noise(rounding, times, "rounding")
    return None


def remove(paths: Trajectories, noise: Noise) -> tuple[Trajectories, float]:
    """The paths without their noise, and the relative error that it leaves in their power.

    That error has two parts. The noise in the coefficients that are kept is drawn afresh, and
    counts with three standard deviations. The stroke that lies under the floor is judged by what
    a wider filter changes. Both include the change of ⟨U⟩/√𝒫.
    """
    labels = paths.labels
    shifts = paths.harmonics[1:-1, : max((noise.times + 1) // 2, 2)].copy()
    shifts[:, 0] -= labels[1:-1]
    basis = _polynomials(labels[1:-1])
    series = basis.T @ shifts
    floor = _floor(paths, series, noise)
    kept = _degrees(shifts, series, floor)
    if noise.cause == "rounding":
        # Where neighbours round alike, the errors gather in a few harmonics, far above the floor.
        kept[np.mean(np.abs(shifts) ** 2, axis=0) < _GATHERED * noise.size**2] = 0

    def filtered(degrees: np.ndarray, series: np.ndarray) -> Trajectories:
        inner = basis @ (series * (np.arange(len(series))[:, None] < degrees))
        inner[:, kept > len(series)] = shifts[:, kept > len(series)]
        harmonics = np.pad(inner, ((1, 1), (0, 0)))
        harmonics[:, 0] += labels
        return Trajectories(labels, harmonics[:, : np.flatnonzero(np.r_[1, degrees[1:]])[-1] + 1])

    clean = filtered(kept, series)
    if clean.harmonics.shape[1] == 1:
        return clean, np.inf
    modes = int(np.clip(4 * kept.max(), 24, 192))
    power, speed = power_and_speed(clean, modes)

    def change(other: Trajectories) -> float:
        other_power, other_speed = power_and_speed(other, modes)
        return abs(other_power / power - 1) + abs(other_speed - speed) / np.sqrt(power)

    rng = np.random.default_rng(0)  # the same table must always give the same stroke
    changes = []
    for _ in range(_DRAWS):
        real, imaginary = rng.standard_normal((2, *series.shape)) * np.sqrt(floor / 2)
        real[:, 0], imaginary[:, 0] = np.sqrt(2) * real[:, 0], 0
        changes.append(change(filtered(kept, series + real + 1j * imaginary)))
    # Each harmonic takes the degree of those a little below it, and a little more.
    reach = (kept[int(k / 1.3 - 0.2) : k + 1].max() for k in range(len(kept)))
    wider = np.array([degree and int(1.3 * degree) + 2 for degree in reach])
    return clean, 3 * _rms(np.array(changes)) + 2 * change(filtered(wider, series))


def _rms(values: np.ndarray) -> float:
    return float(np.sqrt(np.mean(np.abs(values) ** 2)))


def _is_plateau(tail: np.ndarray) -> bool:
    """Whether these harmonics have stopped falling, and neighbouring labels do not share them.

    The tail of a kink or a sharp front fails one test or the other, or is confined to a few labels.
    """
    if len(tail) < 5 or tail.size < 20:
        return False
    half = tail.shape[1] // 2
    flat = not half or _rms(tail[:, :half]) < 1.5 * _rms(tail[:, half:])
    # Second differences of independent values have 6 times their variance.
    independent = _rms(np.diff(tail, 2, axis=0)) > 1.8 * _rms(tail)
    return flat and independent and bool(np.median(np.abs(tail)) > 0.3 * _rms(tail))


def _polynomials(labels: np.ndarray) -> np.ndarray:
    """Polynomials that vanish at the poles, by rising degree, orthonormal over these labels."""
    basis = np.empty((min(len(labels), _DEGREES), len(labels)))
    vector = 1 - labels**2
    for n in range(len(basis)):
        for _ in range(2):  # one pass of Gram–Schmidt loses orthogonality at even spacing
            vector = vector - basis[:n] @ vector @ basis[:n]
        basis[n] = vector / np.linalg.norm(vector)
        vector = labels * basis[n]
    return basis.T


def _floor(paths: Trajectories, series: np.ndarray, noise: Noise) -> np.ndarray:
    """The variance of the noise in a coefficient of each harmonic.

    An error in a label is the same at all times, and so does not average out. It adds up to
    |∂ξ_k/∂μ0|² times its variance, of which the highest degrees show how much is there.
    """
    least = noise.size**2 / (noise.times - 1)
    slopes = np.diff(paths.harmonics[:, : series.shape[1]], axis=0) / np.diff(paths.labels)[:, None]
    most = least + noise.size**2 * np.median(np.abs(slopes) ** 2, axis=0)
    floor = np.clip(np.mean(np.abs(series[len(series) // 2 :]) ** 2, axis=0), least, most)
    # A stroke that is symmetric in t and in μ0 repeats each rounding error four times.
    return floor * (4 if noise.cause == "rounding" else 1)


def _degrees(shifts: np.ndarray, series: np.ndarray, floor: np.ndarray) -> np.ndarray:
    """How many coefficients each harmonic keeps; one more than there are, if they do not do."""
    gains = np.cumsum(np.abs(series) ** 2 / floor - _THRESHOLD, axis=0)
    kept = np.argmax(np.pad(gains, ((1, 0), (0, 0))), axis=0)
    if (spare := len(shifts) - len(series)) > 0:
        unexplained = np.sum(np.abs(shifts) ** 2, axis=0) - np.sum(np.abs(series) ** 2, axis=0)
        too_few = (unexplained > _THRESHOLD * spare * floor) & (kept > 0.9 * len(series))
        kept[too_few] = len(series) + 1
    # Among hundreds of harmonics some pass by chance. Those of a stroke come without long gaps,
    # or else stand well clear of the floor.
    last = 0
    for k in np.flatnonzero(kept).tolist():
        if k > last + 2 and gains[:, k].max() < 5 * _THRESHOLD:
            kept[k] = 0
        else:
            last = k
    return kept
