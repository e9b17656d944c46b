"""An organism and its medium in physical units, and the scales that make a case dimensionless."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Any

from fem_squirm import schema
from fem_squirm.display import Card, Row
from fem_squirm.errors import InputError
from fem_squirm.motion import Motion
from fem_squirm.schema import key
from fem_squirm.units import Quantity, handy, quantity

WATER = 1e-3  # its viscosity at 20 °C, in Pa s
GRAVITY = 9.80665  # m/s²


def _measure(meaning: str, *kinds: str, zero: bool = False) -> Any:
    def check(name: str, value: Any) -> Quantity:
        found = quantity(name, value, kinds)
        if found.si < 0 or not (zero or found.si):
            bound = "not be negative" if zero else "be greater than 0"
            raise InputError(f'{name} must {bound}, but is "{found}"')
        return found

    return key(meaning, check)


@schema.documented
@dataclass(frozen=True, kw_only=True)
class Physical:
    """The organism and its medium, as values with units such as "225 um". It replaces `pe`.

    Give `length` or `radius`, `diffusivity`, and `speed` or `frequency`.
    """

    length: Any = _measure("the body's length from pole to pole", "length")
    radius: Any = _measure("the radius of the sphere of equal volume", "length")
    diffusivity: Any = _measure("of the nutrient", "diffusivity")
    speed: Any = _measure(
        "the mean speed of swimming or towing; of a held body, that at which it would swim",
        "speed",
        zero=True,
    )
    frequency: Any = _measure("of the beat, in cycles", "frequency")
    concentration: Any = _measure(
        "of the nutrient far away, by moles, mass or number",
        *("molar concentration", "mass concentration", "number concentration"),
        zero=True,
    )
    viscosity: Any = _measure("of the medium; by default water's, 1 mPa s", "viscosity")

    def __post_init__(self) -> None:
        schema.validate(self)
        if (self.length is None) == (self.radius is None):
            raise InputError(
                "[physical] needs exactly one of `length`, from pole to pole, and `radius`, of the "
                "sphere of equal volume"
            )
        if self.diffusivity is None:
            raise InputError('[physical] needs the nutrient\'s `diffusivity`, such as "1e-9 m^2/s"')

    @property
    def mu(self) -> float:
        """The viscosity, in Pa s."""
        return WATER if self.viscosity is None else self.viscosity.si


@dataclass(frozen=True)
class Scales:
    """How a case with physical units was made dimensionless.

    Attributes:
        radius: a, the radius of the sphere of equal volume, in m. It is the unit of length.
        omega: ω = 2π × frequency, in 1/s. It is None if it follows from `pe_swim` in the solve.
        mean_slip: The mean slip that was fitted to the speed, over aω.
        error: The relative error of the flow from which ω or the mean slip was found.
        notes: What the user should know about how the units were used.
        rest: For a body that changes shape, a belongs to its mean volume. This is the radius of
            equal volume of the body at rest, over a.
    """

    radius: float
    omega: float | None = None
    mean_slip: float | None = None
    error: float = 0.0
    notes: tuple[str, ...] = ()
    rest: float = 1.0

    def dimensionless(self, value: Quantity, physical: Physical) -> float:
        """A length over a, a rate over ω, a speed over aω, or a force over 6πμa²ω."""
        a = self.radius
        if value.kind == "length":
            return value.si / a
        if not self.omega:
            raise InputError(
                f'"{value}" needs a unit of time, which `speed` cannot give here: give `frequency`'
            )
        stokes = 6 * math.pi * physical.mu * a**2 * self.omega
        unit = {
            "rate of strain": self.omega,
            "speed": a * self.omega,
            "force": stokes,
            "excess density": stokes / (GRAVITY * 4 / 3 * math.pi * a**3),
        }
        return value.si / unit[value.kind]


def _in_si(name: str, meaning: str) -> Any:
    return property(lambda self: self.si.get(name), doc=meaning)


class InSI:
    """The values in SI units, as attributes. Each is None for a case with no physical units."""

    clearance = _in_si("clearance", "The uptake over the concentration far away, in m³/s.")
    uptake_rate = _in_si("uptake_rate", "In mol/s, or in kg/s or 1/s if the concentration says so.")
    uptake_rate_unit = _in_si("uptake_rate_unit", 'Which of "mol/s", "kg/s" and "1/s" that is.')
    radius_si = _in_si("radius_si", "a, the radius of the sphere of equal volume, in m.")
    speed_si = _in_si("speed_si", "The mean speed, in m/s.")
    power_si = _in_si("power_si", "The mean rate of working of the stroke on the fluid, in W.")
    force_si = _in_si("force_si", "The mean force that holds a held body, in N.")

    @property
    def si(self) -> dict[str, Any]:
        """The values in SI units, by name. There are none for a case with no physical units."""
        return {}

    def in_words(self) -> dict[str, str]:
        """Those values in handy units, such as "12.3 pL/s", by their names for people."""
        rows = (
            ("uptake rate", self.uptake_rate, self.uptake_rate_unit),
            ("clearance", self.clearance, "m^3/s"),
            ("speed", self.speed_si, "m/s"),
            ("power", self.power_si, "W"),
            ("holding force", self.force_si, "N"),
            ("radius", self.radius_si, "m"),
        )
        return {name: handy(value, unit) for name, value, unit in rows if value is not None}


@dataclass(frozen=True, eq=False)
class Swimming(Motion, InSI):
    """What `swim` returns: a `Motion`, which also has values in SI units if its case does."""

    _si: dict[str, Any] = field(default_factory=dict, repr=False)

    @property
    def si(self) -> dict[str, Any]:
        return dict(self._si)

    def summary(self) -> dict[str, Any]:
        return super().summary() | self.si

    def _repr_html_(self) -> str:
        keys = ("mean_speed", "power", "efficiency", "drag", "capacitance", "force")
        rows: list[Row] = [(key.replace("_", " "), getattr(self, key)) for key in keys]
        rows.append(("relative error", f"{self.error_estimate:.1e}"))
        tables: dict[str, list[Row]] = {"The motion": rows}
        tables["In physical units"] = list(self.in_words().items())
        warning = self.reason and f"The tolerance was NOT met: {self.reason}"
        return Card(tables, self.notes, warning).html()


def motion_in_si(motion: Motion, physical: Physical, a: float, epsilon: float) -> dict[str, Any]:
    """The radius of equal volume, the speed, the power and the holding force."""
    omega = epsilon * physical.diffusivity.si / a**2
    stokes = 6 * math.pi * physical.mu * a**2 * omega
    return {
        "radius_si": a,
        "speed_si": motion.mean_speed * a * omega,
        "power_si": None if motion.power is None else motion.power * 2 * stokes * a * omega,
        "force_si": None if motion.force is None else motion.force * stokes,
    }


def uptake_in_si(mean_flux: float, physical: Physical, a: float) -> dict[str, Any]:
    """The clearance, 4πκa × `mean_flux` in m³/s, and that times the concentration far away."""
    clearance, far = 4 * math.pi * physical.diffusivity.si * a * mean_flux, physical.concentration
    units = {"molar": "mol/s", "mass": "kg/s", "number": "1/s"}
    return {
        "clearance": clearance,
        "uptake_rate": None if far is None else clearance * far.si,
        "uptake_rate_unit": None if far is None else units[far.kind.split()[0]],
    }
