"""Travelling waves, along the surface of any smooth body and along its normal."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Any, ClassVar

import numpy as np

from fem_squirm import schema
from fem_squirm.errors import InputError, boolean, choice, number
from fem_squirm.schema import key
from fem_squirm.strokes import lagrangian
from fem_squirm.strokes.along_body import stroke_of
from fem_squirm.strokes.deformation import Deformation
from fem_squirm.strokes.outlines import deforming
from fem_squirm.strokes.sampling import sample_function
from fem_squirm.strokes.slip import Slip
from fem_squirm.strokes.stroke import UNIT_SPHERE, Meridian, Stroke

_TAPER = 3.0  # a wave grows from each pole as tanh(3 l/a)
_STEEPEST = 3.05  # a bound on the slope of that taper, on any body
_MOST_WAVES = 400
_PLACES = (1 - np.cos(np.linspace(0, np.pi, 513))) / 2
_LENGTH = ("length",)
_DIRECTIONS = {"forward": 1, "antiplectic": 1, "rearward": -1, "backward": -1, "symplectic": -1}


def wave(
    amplitude: float = 1 / 3,
    wavenumber: float = 1,
    radial: float = 0.0,
    phase: float = 0.0,
    *,
    name: str = "wave",
) -> Stroke:
    """The progressive wave ξ = μ0 + A (1 − μ0²) cos(k μ0 − t), for which ⟨U⟩ = 4A²k/15.

    With `radial` the point also moves along the normal, by radial·(1 − μ0²) cos(k μ0 − t + phase).
    """
    a, k = number("amplitude", amplitude), number("wavenumber", wavenumber, -100, 100)
    # ∂ξ/∂μ0 has the least value 1 − |A| √(4μ0² + k²(1 − μ0²)²) over time.
    most = 1 / max(2, abs(k))
    if abs(a) > most:
        raise InputError(
            f"trajectories cross: with wavenumber {k:g} the amplitude must not exceed {most:g}"
        )
    pattern = Wave(a, k, number("radial", radial), number("phase", phase))
    return replace(pattern.on(UNIT_SPHERE), name=name) if radial else lagrangian.wave(a, k, name)


@dataclass(frozen=True)
class Wave:
    """The `Pattern` of `wave`."""

    amplitude: float
    wavenumber: float
    radial: float
    phase: float
    kind: ClassVar[str] = "wave"

    def on(self, outline: Meridian) -> Stroke:
        return _made(self, outline)

    def make(self, outline: Meridian) -> Stroke:
        def motion(s: np.ndarray, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
            mu0, sine = np.cos(np.pi * s), np.sin(np.pi * s)
            shift = self.amplitude * np.cos(self.wavenumber * mu0 - t)
            # sin θ, factored so that it is accurate at the poles
            across = sine * np.sqrt((1 + (1 - mu0) * shift) * (1 - (1 + mu0) * shift))
            height = self.radial * sine**2 * np.cos(self.wavenumber * mu0 - t + self.phase)
            return np.arctan2(across, mu0 + sine**2 * shift) / np.pi, height

        return _displaced(outline, motion, abs(self.wavenumber) / 2)


def metachronal(
    wavelength: float | str,
    amplitude: float | str,
    direction: str | int = "forward",
    mean_slip: float | str = 0.0,
    radial: float | str = 0.0,
    phase: float = 0.0,
    averaged: bool = False,
    *,
    name: str = "metachronal",
) -> Stroke:
    """A wave along the outline of any body. `Metachronal` explains the arguments.

    In a case with physical units, the lengths and the mean slip may have units, as in "12 um".
    """
    keys: dict[str, Any] = {"wavelength": wavelength, "amplitude": amplitude, "radial": radial}
    keys |= {"direction": direction, "mean_slip": mean_slip, "phase": phase, "averaged": averaged}
    pattern = Metachronal(**keys)
    return replace(pattern.on(UNIT_SPHERE), name=name)


def _direction(name: str, value: Any) -> str:
    if not isinstance(value, str | bool) and np.isscalar(value) and value in (1, -1):
        return "forward" if value == 1 else "rearward"
    return "forward" if _DIRECTIONS[choice(name, value, _DIRECTIONS)] > 0 else "rearward"


@schema.documented
@dataclass(frozen=True, kw_only=True)
class Metachronal:
    """The point at the distance l from the front moves by A T(l) cos(2πl/λ ± t) along the outline.

    The taper T is 1 over most of the body, and falls to 0 within about a third of the unit of
    length from each pole. That unit is the radius of equal volume.
    """

    wavelength: float = key("λ, along the outline", partial(number, above=0), 1.0, units=_LENGTH)
    amplitude: float = key("A, how far a point moves along the outline", number, 0.0, units=_LENGTH)
    direction: str = key("where the wave travels: forward or rearward", _direction, "forward")
    mean_slip: float = key(
        "a steady slip towards the rear, tapered likewise", number, 0.0, units=("speed",)
    )
    radial: float = key(
        "how far a point moves along the normal, with the taper T²", number, 0.0, units=_LENGTH
    )
    phase: float = key(
        "added to the angle of the motion along the normal, as in a wave", number, 0.0
    )
    averaged: bool = key("keep only the mean over time of the slip", boolean, False)
    kind: ClassVar[str] = "metachronal"

    def __post_init__(self) -> None:
        schema.validate(self)
        if self.averaged and self.radial:
            raise InputError(
                "a surface that moves along its normal has no mean slip: drop `radial`"
            )

    @property
    def greatest_amplitude(self) -> float:
        """The amplitude at which neighbouring points meet."""
        return 1 / max(2 * np.pi / self.wavelength, _STEEPEST)

    def on(self, outline: Meridian) -> Stroke:
        if schema.quantities(self):  # it is made once its case has given it a scale
            return Stroke(np.ones((1, 1 if self.averaged else 2)), pattern=self)
        return _made(self, outline)

    def make(self, outline: Meridian) -> Stroke:
        length, most = outline.length, self.greatest_amplitude
        if abs(self.amplitude) >= most:
            raise InputError(
                f"trajectories cross: with wavelength {self.wavelength:g} the greatest amplitude "
                f"is {rounded_down(most):g}, and half of that is far quicker to solve"
            )
        if length > _MOST_WAVES * self.wavelength:
            raise InputError(
                f"the body is {length / self.wavelength:.0f} wavelengths long, and the limit is "
                f"{_MOST_WAVES}: lengths are in units of the radius of equal volume"
            )
        # The wave's angle is turning·s − t, as in `wave`.
        turning = -_DIRECTIONS[self.direction] * 2 * np.pi * length / self.wavelength
        taper = partial(_taper, length)

        if self.radial:

            def motion(s: np.ndarray, t: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
                along = self.amplitude / length * taper(s) * np.cos(turning * s - t)
                return s + along, self.radial * taper(s) ** 2 * np.cos(turning * s - t + self.phase)

            waves = length / self.wavelength
            return _displaced(outline, motion, waves, lambda s: self.mean_slip * taper(s))

        signal, missed = _beat(self.amplitude, turning, length)
        signal = signal[:, : 1 if self.averaged else None].copy()
        signal[:, 0] += self.mean_slip * taper(_PLACES)
        slip = Slip(_PLACES, signal, -turning)
        flaw = "the wave is too near its greatest amplitude: lessen `amplitude`"
        return stroke_of(slip, self.kind, missed=missed, flaw=flaw if missed else "")


def _taper(length: float, s: np.ndarray) -> np.ndarray:
    rate = _TAPER * length / np.pi
    return np.tanh(rate * np.sin(np.pi * s)) / np.tanh(rate)


@lru_cache(maxsize=8)
def _beat(amplitude: float, turning: float, length: float) -> tuple[np.ndarray, float]:
    """The harmonics of a wave's slip, and what they miss. They serve for every mean slip."""

    def slip(t: np.ndarray) -> np.ndarray:
        """The velocity of the point that is at s, with the time counted from a crest's passing."""
        reach = abs(amplitude) / length
        low, high = np.full((2, len(_PLACES), len(t)), [[[-reach]], [[reach]]])
        for _ in range(48):  # bisection for how far the point has come
            moved = (low + high) / 2
            size = amplitude * _taper(length, _PLACES[:, None] - moved)
            short = moved < size / length * np.cos(turning * moved + t)
            low, high = np.where(short, moved, low), np.where(short, high, moved)
        return -size * np.sin(turning * moved + t)

    return sample_function(slip)


def rounded_down(x: float) -> float:
    """To four digits, and below x."""
    unit = 10 ** (np.floor(np.log10(x)) - 3)
    return float(f"{np.floor(x / unit - 1e-9) * unit:.4g}")


@lru_cache(maxsize=16)
def _made(pattern: Wave | Metachronal, outline: Meridian) -> Stroke:
    return replace(pattern.make(outline), pattern=pattern)


def _displaced(
    outline: Meridian, motion: Callable, waves: float, slip: Callable | None = None
) -> Stroke:
    """The stroke whose point s goes to the place and height that `motion(s, t)` gives."""
    if len(outline.turns) > 2 or np.abs(outline.turns).max() > 1e-3:
        raise InputError(
            "`radial` moves the surface along its normal, which must then turn smoothly, with no "
            "edge, no tip and no jump in curvature such as a capsule has: "
            "use a smooth body, such as a spheroid or a smooth profile"
        )
    crowded = (1 - np.cos(np.linspace(0, np.pi, 513 + 32 * int(waves)))) / 2
    labels = (crowded + np.linspace(0, 1, len(crowded)) / 8) / (9 / 8)

    def sample(times: np.ndarray) -> np.ndarray:
        place, height = motion(labels[:, None], times)
        position = outline.position(place) - 1j * outline.tangent(place) * height
        position[[0, -1]] = position[[0, -1]].real
        return np.stack([position.real, position.imag], axis=1)

    signal, missed = sample_function(sample)
    steady = slip(labels) if slip and slip(labels).any() else None
    return deforming(Deformation(labels, np.pi * labels, signal, steady), "wave", missed)
