"""The gaps between two results, and how large their error estimates allow them to be."""

import math
from dataclasses import dataclass

import numpy as np

from fem_squirm import fourier
from fem_squirm.result import Result
from fem_squirm.studies.sampling import patches

_BETWEEN_SAMPLES = 1.1  # the methods take the largest error of J(t) at a few times per harmonic


@dataclass(frozen=True)
class Gap:
    """A difference between two results, and the most that their errors could make it."""

    size: float
    allowed: float

    @property
    def agree(self) -> bool | None:
        """None if one of the two has no estimate."""
        return bool(self.size <= self.allowed) if math.isfinite(self.allowed) else None


@dataclass(frozen=True)
class FieldGap(Gap):
    """The largest gap in c, with its place and time."""

    z: float
    rho: float
    t: float


@dataclass(frozen=True)
class Pair:
    """Two methods.

    Attributes:
        mean_uptake: The gap in ⟨J⟩, relative to it.
        uptake: The largest gap in J(t), relative to ⟨J⟩.
        field: The largest gap in c within `field_radius`, if both have a field.
    """

    first: str
    second: str
    mean_uptake: Gap
    uptake: Gap
    field: FieldGap | None

    @staticmethod
    def of(first: Result, second: Result) -> "Pair":
        both = (first, second)
        unit = min(abs(each.mean_uptake) for each in both)
        gap = _difference(first.uptake_harmonics, second.uptake_harmonics)
        largest = np.abs(fourier.synthesise(gap, 16 * (len(gap) - 1) + 1)).max()
        mean = abs(first.mean_uptake - second.mean_uptake)
        return Pair(
            first.method,
            second.method,
            Gap(mean / unit, sum(map(mean_error, both)) / unit),
            Gap(float(largest) / unit, sum(map(signal_error, both)) / unit),
            _field_gap(first, second),
        )

    @property
    def gaps(self) -> dict[str, Gap]:
        """By the name of what they are in."""
        gaps = {"<J>": self.mean_uptake, "J(t)": self.uptake, "c": self.field}
        return {name: gap for name, gap in gaps.items() if gap is not None}

    @property
    def agree(self) -> bool | None:
        """False if any gap is too large; else None if any cannot be judged."""
        verdicts = {gap.agree for gap in self.gaps.values()}
        return False if False in verdicts else None if None in verdicts else True


def mean_error(result: Result) -> float:
    """The absolute error that a result admits to in ⟨J⟩."""
    return _absolute(result, result.error_estimate)


def signal_error(result: Result) -> float:
    """The same for J(t), at any time."""
    return _absolute(result, _BETWEEN_SAMPLES * max(result.uptake_error, result.error_estimate))


def largest_difference(first: Result, second: Result, z: np.ndarray, rho: np.ndarray) -> float:
    """The gap in c at these points over the period. Those that either lacks are left out."""
    if first.case.stroke.deformation:
        t = fourier.times(8).reshape(-1, *[1] * z.ndim)
        one, other = (each.concentration_at(z=z, rho=rho, t=t) for each in (first, second))
        return float(np.nan_to_num(np.abs(one - other)).max())
    gap = _difference(*(each.fields["concentration"].at(z, rho) for each in (first, second)))
    return float(np.nan_to_num(fourier.bound(gap)).max())


def _difference(*signals: np.ndarray) -> np.ndarray:
    harmonics = max(signal.shape[-1] for signal in signals) - 1
    return np.subtract(*(fourier.resize(signal, harmonics) for signal in signals))


def _absolute(result: Result, relative: float) -> float:
    """An estimate may be relative to the true ⟨J⟩, which may be that much larger."""
    return relative * abs(result.mean_uptake) / (1 - min(relative, 0.5))


def _field_gap(first: Result, second: Result) -> FieldGap | None:
    """Sampled in every cell of the finite elements, since those follow the layers and the wake."""
    if not all("concentration" in each.fields for each in (first, second)):
        return None
    meshed = second if first.method == "spectral" else first
    size, place, time = 0.0, complex(math.nan), 0.0
    for patch in patches([meshed.fields["concentration"]], first.case.field_radius, extra=8):
        gap = _difference(*(patch.at(each.fields["concentration"]) for each in (first, second)))
        count = 4 * gap.shape[-1] - 3
        sizes = np.nan_to_num(np.abs(fourier.synthesise(gap, count)))
        if sizes.max() > size or math.isnan(place.real):
            *point, step = np.unravel_index(sizes.argmax(), sizes.shape)
            size, time = sizes.max(), fourier.times(count)[step]
            place = patch.instant(time).position[tuple(point)]
    allowed = first.field_error + second.field_error
    return FieldGap(float(size), allowed, float(place.real), float(place.imag), float(time))
