"""A map that follows a deformation, however large, without folding.

At each time the outside of the body has a conformal map X_t, in which the material point of the
mesh's θ lies at some angle Θ_t(θ). The mesh's map is X_t(s + iΘ), where Θ − θ fades away from the
body as a harmonic function does. The slope of Θ is then harmonic too, and stays positive. The size
of X_t fades likewise into its mean, so the mesh is at rest far away.

Only the body itself has to be exact. Elsewhere any smooth map that does not fold will do.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from scipy.linalg import circulant

from fem_squirm import fourier
from fem_squirm.case import Case
from fem_squirm.errors import InputError
from fem_squirm.fields.moving import MovingMap, positions
from fem_squirm.geometry.grading import needed
from fem_squirm.strokes.deformation import Deformation

# Points round the outline and its mirror image: to try in turn, and the fewest that a map has
_POINTS = (16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024, 2048)
_FEWEST = 96


@dataclass(frozen=True, eq=False)
class MovingBody:
    """A deformation with its map.

    Attributes:
        miss: The mean distance between the two surfaces, over the size of the motion.
        angle: The deformation's own angle u, as a function of the mesh's θ.
    """

    deformation: Deformation
    map: MovingMap
    miss: float
    angle: Callable[[np.ndarray], np.ndarray]

    def slip(self, s: np.ndarray, t: float) -> np.ndarray:
        """The speed of the surface along itself, in the user's frame, at places s of that time."""
        now = self.map.at(t)
        u = self.angle(now.angle(s))
        velocity = positions(np.moveaxis(fourier.derivative(self.deformation.signals(u)), 1, 0), t)
        return (velocity * now.meridian.tangent(s).conj()).real + self.deformation.steady_slip(u)


def moving_body(case: Case) -> MovingBody:
    """The map of a posed case, with as many terms as its tolerances need."""
    assert case.stroke.deformation is not None
    tol = min(case.tol, case.field_tol or 1)
    return _moving_body(case.stroke.deformation, max(10 ** np.floor(np.log10(tol / 20)), 1e-10))


@lru_cache(maxsize=4)
def _moving_body(deformation: Deformation, accuracy: float) -> MovingBody:
    speeds = np.abs(fourier.derivative(deformation.harmonics)).sum(axis=1).mean(axis=0)
    top = max(needed(speeds / deformation.size, accuracy / 10) - 1, min(deformation.top, 6))
    cut = float(speeds[top + 1 :].sum()) / deformation.size
    deformation = replace(deformation, harmonics=deformation.harmonics[..., : top + 1])
    angle, last = _mean_conformal_angle(deformation), np.inf
    for count in _POINTS:
        miss = _miss(deformation, angle, count)
        # More terms would only follow the rounding in a table.
        if miss < max(accuracy, 16 * deformation.doubt) or (
            count > _FEWEST and miss > 0.7 * last and miss < 1e-6
        ):
            break
        last = miss
    for harmonics in max(deformation.top, 6) * np.array([1, 2, 4]):
        found = _map(deformation, angle, count, harmonics)
        if not _folds(found):
            return MovingBody(deformation, found, miss + cut, angle)
    raise InputError(
        "the body has a neck too narrow, or a motion too violent, for a mesh to follow it: "
        "lessen the motion, or smooth the outlines"
    )


def _closed(deformation: Deformation, u: np.ndarray, t: np.ndarray) -> np.ndarray:
    """The outline and its mirror image, a row for each time, from u on the first half."""
    half = deformation(u, t).T
    return np.hstack([half, half[:, -2:0:-1].conj()])


def _mean_conformal_angle(deformation: Deformation) -> Callable[[np.ndarray], np.ndarray]:
    """u as a function of θ, where θ is the mean over time of a point's conformal angle."""
    count = 512 if len(deformation.angles) < 700 else 1024
    outlines = _closed(deformation, np.linspace(0, np.pi, count // 2 + 1), fourier.times(7))
    charge = np.mean([_charge(outline) for outline in outlines], axis=0)
    n = np.arange(1, count // 2)
    # Any smooth angle will do, so the terms that the points hardly resolve are faded out.
    series = _lead(charge) * np.exp(-25 * (2 * n / count) ** 6)
    u = np.linspace(0, np.pi, 4 * count)
    theta = u + np.sin(np.outer(u, n)) @ series
    if np.diff(theta).min() <= 0:
        return lambda theta: theta

    def angle(wanted: np.ndarray) -> np.ndarray:
        guess = np.interp(wanted, theta, u)
        for _ in range(3):
            waves = np.exp(1j * np.outer(guess, n))
            guess -= (guess + waves.imag @ series - wanted) / (1 + waves.real @ (n * series))
        return np.clip(guess, 0, np.pi)

    return angle


def _miss(deformation: Deformation, angle: Callable, count: int) -> float:
    """How far the series through so many points is from the outlines between them."""
    samples = 2 * max(count, _FEWEST)
    fine = _closed(deformation, angle(np.linspace(0, np.pi, samples // 2 + 1)), fourier.times(7))
    gaps = np.abs(np.fft.ifft(np.fft.fft(fine) * ~_kept(samples, count)))
    # Sampling at `count` points folds what is left out onto what is kept, which doubles the miss.
    return 2 * float(np.average(gaps, weights=np.abs(fine.imag))) / deformation.size


def _kept(count: int, points: int) -> np.ndarray:
    """Which Fourier terms of `count` samples of an outline so many points can hold."""
    return np.abs(np.fft.fftfreq(count, 1 / count) - 1) < points // 2 - 1


def _map(deformation: Deformation, angle: Callable, points: int, harmonics: int) -> MovingMap:
    """The map of the outlines' series through so many points."""
    count = max(points, _FEWEST)
    theta = np.linspace(0, np.pi, count // 2 + 1)
    outlines = _closed(deformation, angle(theta), fourier.times(2 * harmonics + 1))
    outlines = np.fft.ifft(np.fft.fft(outlines) * _kept(count, points))
    charges = np.array([_charge(outline) for outline in outlines])
    whole, n = fourier.times(count), np.arange(1, count // 2)
    leads = _lead(charges)
    circles = np.exp(-1j * (whole + leads @ np.sin(np.outer(n, whole))))
    sizes, origins = (np.mean(outlines * charges * f, axis=1).real for f in (circles, 1))

    degree = int(3 * np.sqrt(count))
    x = (1 + np.cos(np.linspace(0, np.pi, degree + 1))) / 2  # e^{−s}, from the body outwards
    fading = x**2 * (2 - x)
    tables = []
    for outline, charge, lead, circle, size, origin in zip(
        outlines, charges, leads, circles, sizes, origins, strict=True
    ):
        turn = (fading[:, None] ** n * lead) @ np.sin(np.outer(n, theta))
        change = np.exp(((1 - fading) * np.log(sizes.mean() / size))[:, None] + 1j * turn)
        inside = (x[:, None] * np.exp(-1j * theta) / change)[1:]
        # Cauchy's integral, in the barycentric form that holds up to the boundary
        pair = np.column_stack([(outline - origin) * circle, np.ones(count)])
        pair *= (circle * charge)[:, None]
        sums = np.array([1 / (circle - ring[:, None]) @ pair for ring in inside])  # little memory
        values = change[1:] * sums[..., 0] / sums[..., 1]
        values = np.vstack([(outline[: len(theta)] - origin) * np.exp(-1j * theta), values])
        tables.append(np.fft.hfft(values, count, norm="forward"))
    terms = np.linalg.solve(chebvander(2 * x - 1, degree), np.fft.fftshift(tables, axes=2)[..., 1:])
    motion = fourier.analyse(np.moveaxis(terms, 0, -1))
    used = np.flatnonzero(np.abs(motion).max(axis=(0, 2)) > 1e-13) - (count // 2 - 1)
    spare = count // 2 - 1 - max(np.abs(used).max(), 1)
    return MovingMap.from_arrays(
        {
            "motion": np.ascontiguousarray(motion[:, spare : count - 1 - spare]),
            "shift": fourier.analyse(origins),
            "labels": deformation.label(angle(np.linspace(0, np.pi, 1025))),
        }
    )


def _charge(outline: np.ndarray) -> np.ndarray:
    """dΘ/dθ at equal steps round a closed curve, by Symm's equation and Kress's quadrature."""
    count = len(outline)
    orders = np.fft.fftfreq(count, 1 / count)
    chords = np.abs(outline[:, None] - outline)
    np.fill_diagonal(chords, np.abs(np.fft.ifft(np.fft.fft(outline) * orders)))
    on_circle = np.r_[1, 2 * np.sin(fourier.times(count)[1:] / 2)]
    singular = np.fft.ifft(np.r_[0, -0.5 / np.abs(orders[1:])]).real * count
    system = np.ones((count + 1, count + 1))
    system[:-1, :-1], system[-1, -1] = np.log(chords) + circulant(singular - np.log(on_circle)), 0
    return np.linalg.solve(system, count * np.eye(1, count + 1, count)[0])[:-1]


def _lead(charge: np.ndarray) -> np.ndarray:
    """b_n of Θ − θ = Σ b_n sin nθ."""
    n = np.arange(1, charge.shape[-1] // 2)
    return 2 * np.fft.rfft(charge, norm="forward")[..., n].real / n


def _folds(found: MovingMap) -> bool:
    """Whether any small cell of the map turns over, or crosses the axis, at any time."""
    s = np.r_[0, np.geomspace(2e-3, 5, 40)]
    theta = np.linspace(0, np.pi, max(129, found.table.shape[1]))
    scale = np.exp(np.add.outer(s, 1j * theta))
    for t in fourier.times(3 * found.harmonics.shape[-1] + 2):
        x = scale * found.at(t).modulation(s, theta)
        areas = ((x[1:, :-1] - x[:-1, 1:]).conj() * (x[1:, 1:] - x[:-1, :-1])).imag
        if areas.min() <= 0 or x[:, 1:-1].imag.min() <= 0:
            return True
    return False
