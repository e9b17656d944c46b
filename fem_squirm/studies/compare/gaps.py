"""The gaps between two results, and how large their error estimates allow them to be."""

import math
from dataclasses import dataclass

import numpy as np

from fem_squirm import fourier
from fem_squirm.result import Result

_SHELLS = 1 + np.geomspace(0.002, 1, 20)  # copies of the outline, from the wall to twice its size
_POINTS_ON_A_SHELL = 49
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
class Pair:
    """Two methods.

    Attributes:
        mean_uptake: The gap in ⟨J⟩, relative to it.
        uptake: The largest gap in J(t), relative to ⟨J⟩.
        field: The mean near the body of the gap in c (its r.m.s. in time), if both have a field.
    """

    first: str
    second: str
    mean_uptake: Gap
    uptake: Gap
    field: Gap | None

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


def field_difference(first: Result, second: Result, z: np.ndarray, rho: np.ndarray) -> np.ndarray:
    """The harmonics of the difference in c, at these points."""
    return _difference(*(each.fields["concentration"].at(z, rho) for each in (first, second)))


def _difference(*signals: np.ndarray) -> np.ndarray:
    harmonics = max(signal.shape[-1] for signal in signals) - 1
    return np.subtract(*(fourier.resize(signal, harmonics) for signal in signals))


def _absolute(result: Result, relative: float) -> float:
    """An estimate may be relative to the true ⟨J⟩, which may be that much larger."""
    return relative * abs(result.mean_uptake) / (1 - min(relative, 0.5))


def _field_gap(first: Result, second: Result) -> Gap | None:
    """No method estimates the error of its field. That of the uptake is quadratic in it, so the
    square root of the uptake's estimate serves: loose, but enough to expose a wrong field that
    has the right uptake, such as a mirrored one.
    """
    if not all("concentration" in each.fields for each in (first, second)):
        return None
    outline = first.fields["concentration"].outline(_POINTS_ON_A_SHELL)
    z, rho = np.multiply.outer(outline.T, _SHELLS)
    gap = field_difference(first, second, z, rho)
    # A mean by area keeps a thin wake, which the uptake does not feel, from ruling the gap.
    sizes = np.sqrt(fourier.mean_product(gap, gap))
    shared = np.isfinite(sizes)
    size = float(np.average(sizes[shared], weights=rho[shared]))
    return Gap(
        size, sum(math.sqrt(signal_error(each) / abs(each.mean_uptake)) for each in (first, second))
    )
