"""What every method returns."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import asdict, dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem_squirm import fourier
from fem_squirm.case import Case, Resolution
from fem_squirm.errors import InputError
from fem_squirm.fields import Field, SurfaceField
from fem_squirm.identity import Inputs
from fem_squirm.motion import Motion
from fem_squirm.physical import InSI, motion_in_si, uptake_in_si
from fem_squirm.strokes import Stroke

_SUMMARY_KEYS = """
    mean_uptake mean_flux enhancement uptake_range error_estimate uptake_error field_error
    outline_error converged reason mean_speed power efficiency drag capacitance force pe epsilon
    pe_swim unknowns seconds method
""".split()  # noqa: SIM905


@dataclass(frozen=True, eq=False, kw_only=True)
class ResultData(InSI):
    """The periodic state of one case.

    Attributes:
        case: The problem that was solved.
        method: "fem", "spectral", "marching" or "asymptotic".
        motion: Speed, power, drag and capacitance.
        uptake_harmonics: J(t) = J[0] + 2 Re Σ_k J[k] e^{ikt}.
        error_estimate: Of ⟨J⟩, relative, from all sources.
        uptake_error: Estimate of the largest error in J(t), relative to ⟨J⟩.
        field_error: A bound on the error of c within the case's `field_radius`, at any time. It is
            infinite if none is known.
        outline_error: How far tracing leaves ⟨J⟩ uncertain, relative; None for an exact shape.
        reason: Why the tolerance was not met; None if it was.
        unknowns: Real unknowns, in space and time together.
        seconds: From meshing to the answer.
        resolution: The settings that gave the answer, as far as the method has them.
        notes: What else the user should know.
        fields: Any of "concentration", "stream" (ψ in the body's frame) and "adjoint".
        flux: −∂c/∂n along the surface that absorbs.
        transient: From marching: rows of (t, J) since the start; the notes say from which state.
        still_uptake: J in still fluid, if the surface law makes it other than 1 and it is known.
        inputs: What the case only refers to, as it was at the time of the solve.
    """

    case: Case
    method: str
    motion: Motion
    uptake_harmonics: np.ndarray
    error_estimate: float
    uptake_error: float
    reason: str | None
    unknowns: int
    seconds: float
    field_error: float = math.inf
    flux: SurfaceField | None = None
    outline_error: float | None = None
    resolution: Resolution = field(default_factory=Resolution)
    notes: tuple[str, ...] = ()
    fields: dict[str, Field] = field(default_factory=dict)
    transient: np.ndarray | None = None
    still_uptake: float | None = None
    inputs: Inputs = field(default_factory=Inputs)

    def __repr__(self) -> str:
        return (
            f"Result(mean_uptake={self.mean_uptake:.10g}, error_estimate={self.error_estimate:.1e},"
            f" converged={self.converged}, pe={self.pe:g}, method={self.method!r})"
        )

    @property
    def converged(self) -> bool:
        """Whether the tolerance was met."""
        return self.reason is None

    @property
    def tol(self) -> float:
        """The tolerance that was asked for."""
        return self.case.tol

    @property
    def stroke(self) -> Stroke:
        """That of the case."""
        return self.case.stroke

    @property
    def mean_uptake(self) -> float:
        """⟨J⟩: the flux over that onto the same body, perfectly absorbing, in still fluid."""
        return float(self.uptake_harmonics[0].real)

    @property
    def mean_flux(self) -> float:
        """The flux over that onto the sphere of equal volume at rest, by which shapes compare."""
        return self.mean_uptake * self.capacitance

    @property
    def enhancement(self) -> float | None:
        """The flux over that onto the same body, with the same surface law, in still fluid."""
        still = 1.0 if self.case.body.surface_law.ideal else self.still_uptake
        return None if still is None else self.mean_uptake / still

    @property
    def force(self) -> float | None:
        """The mean force that holds a held body, towards the front, over 6πμa²ω; else None."""
        return self.motion.force

    @property
    def uptake_range(self) -> float:
        """max J − min J over the period."""
        return float(fourier.peak_to_peak(self.uptake_harmonics))

    @property
    def mean_speed(self) -> float:
        """⟨U⟩."""
        return self.motion.mean_speed

    @property
    def power(self) -> float | None:
        """𝒫; None for a towed body."""
        return self.motion.power

    @property
    def efficiency(self) -> float | None:
        """η; None for a towed body."""
        return self.motion.efficiency

    @property
    def drag(self) -> float:
        """Towing force, over that on the sphere of equal volume."""
        return self.motion.drag

    @property
    def capacitance(self) -> float:
        """Flux in still fluid, over that onto the sphere of equal volume."""
        return self.motion.capacitance

    @property
    def epsilon(self) -> float:
        """ε = ωa²/κ."""
        return self.case.epsilon_for(self.motion)

    @property
    def pe(self) -> float:
        """ε√𝒫, or ε√⟨U²⟩ for a towed body."""
        return self.case.pe or self.epsilon * self.motion.velocity_scale

    @property
    def pe_swim(self) -> float:
        """ε |⟨U⟩|."""
        return self.case.pe_swim or self.epsilon * abs(self.mean_speed)

    @property
    def si(self) -> dict[str, Any]:
        physical, scales = self.case.physical, self.case.scales
        if physical is None or scales is None:
            return {}
        uptake = uptake_in_si(self.mean_flux, physical, scales.radius)
        return uptake | motion_in_si(self.motion, physical, scales.radius, self.epsilon)

    def uptake(self, t: ArrayLike) -> np.ndarray:
        """J(t)."""
        return fourier.evaluate(self.uptake_harmonics, t)

    def speed(self, t: ArrayLike) -> np.ndarray:
        """U(t)."""
        return self.motion.speed(t)

    def concentration_at(
        self,
        r: ArrayLike | None = None,
        mu: ArrayLike | None = None,
        t: ArrayLike = 0.0,
        *,
        z: ArrayLike | None = None,
        rho: ArrayLike | None = None,
    ) -> np.ndarray:
        """c at radius r and μ = cos θ, or at z and ρ, and at time t. NaN outside the domain."""
        position, t = points(r, mu, z, rho, t)
        if not position.size:
            return np.zeros(position.shape)
        c = self._field("concentration")
        return self._values(lambda x, when: c.instant(when).at(x.real, x.imag), position, t)

    def surface_flux(self, s: ArrayLike, t: ArrayLike = 0.0) -> np.ndarray:
        """−∂c/∂n at the fraction s of the meridian's length from the front, and at time t.

        It is 1 on a sphere at rest, and its integral over the surface is 4π·`capacitance`·J(t).
        With `capture`, the surface is the capture surface.
        """
        if self.flux is None:
            raise InputError(f'this {self.method} result has no surface flux: solve it by "fem"')
        s, t = places(s, t)
        flux = self.flux
        return self._values(lambda x, when: flux.instant(when)(x), s, t) if s.size else s

    def summary(self) -> dict[str, Any]:
        """What `--json` prints. An estimate that could not be made is None."""
        values = {key: getattr(self, key) for key in _SUMMARY_KEYS} | self.si
        finite = {
            key: None if isinstance(value, float) and not math.isfinite(value) else value
            for key, value in values.items()
        }
        return finite | {
            "tol": self.case.tol,
            "stroke": self.case.stroke.name,
            "resolution": asdict(self.resolution),
            "notes": list(self.notes),
        }

    def _values(self, signals: Callable, x: np.ndarray, t: np.ndarray) -> np.ndarray:
        """Of `signals(points, time)`: harmonics, for the shape that the body has at that time."""
        if self.case.stroke.deformation is None:
            return fourier.evaluate_each(signals(x, 0.0), t)
        return fourier.by_time(lambda x, when: fourier.evaluate(signals(x, when), when), x, t)

    def _field(self, name: str) -> Field:
        if name not in self.fields:
            hint = (
                "solve with --adjoint (adjoint=True)" if name == "adjoint" else "use another method"
            )
            raise InputError(f"this {self.method} result has no {name} field: {hint}")
        return self.fields[name]


def points(r: Any, mu: Any, z: Any, rho: Any, t: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """z + iρ and t, broadcast together, from whichever pair of coordinates is given."""
    given = tuple(x is not None for x in (r, mu, z, rho))
    if given not in ((True, True, False, False), (False, False, True, True)):
        raise InputError("give a point by r and mu, or by z= and rho=")
    pair = (r, mu) if given[0] else (z, rho)
    x, y, t = np.broadcast_arrays(*(np.asarray(each, dtype=float) for each in (*pair, t)))
    if not given[0]:
        return x + 1j * np.abs(y), t
    if (np.abs(y) > 1 + 1e-12).any():
        raise InputError("mu is the cosine of the angle from the front, and so lies in [−1, 1]")
    return x * (y + 1j * np.sqrt(np.maximum(1 - y**2, 0))), t


def places(s: ArrayLike, t: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    """s and t, broadcast together."""
    s, t = np.broadcast_arrays(np.asarray(s, dtype=float), np.asarray(t, dtype=float))
    if not (np.abs(s - 0.5) <= 0.5 + 1e-12).all():
        raise InputError("s is the fraction of the meridian's length, and so lies in [0, 1]")
    return np.clip(s, 0, 1), t
