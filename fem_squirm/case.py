"""What a user asks for: a stroke, a body, a Péclet number and an accuracy."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm import limits
from fem_squirm.errors import InputError, choice, integer, number
from fem_squirm.motion import Motion
from fem_squirm.strokes import Stroke, named
from fem_squirm.strokes.sampling import finite_array

PECLET_KEYS = ("pe", "epsilon", "pe_swim")
_SHAPE_NEEDS = {"sphere": None, "spheroid": "aspect", "profile": "profile", "mesh": "file"}

type Term = Callable[[Any, Any, Any], Any]
"""`term(c, v, chart)`: a UFL form, linear in c and in v, to add to ε Dc/Dt − ∇²c."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Body:
    """An axisymmetric body, scaled to the volume of the unit sphere, with its front towards +z.

    Attributes:
        shape: "sphere", "spheroid", "profile" or "mesh".
        aspect: Of a spheroid: its axial over its equatorial semi-axis.
        profile: Rows of (z, ρ) from pole to pole, or a function from [0, π] to (z, ρ).
        smoothing: Root-mean-square scatter of a traced profile, in its own units, to smooth away.
            None estimates it from the points, and 0 passes through them all.
        file: A gmsh `.msh` or `.geo` file, with the groups `body`, `axis`, `far` and `fluid`.
        drive: "free" for a force-free swimmer; "towed" for a rigid body pulled at speed α_1(t).
        damkohler: Da of −∂c/∂n = Da (1 − c); None for a perfect absorber.
    """

    shape: str = "sphere"
    aspect: float | None = None
    profile: Any = field(default=None, repr=False)
    smoothing: float | None = None
    file: Path | None = None
    drive: str = "free"
    damkohler: float | None = None

    def __post_init__(self) -> None:
        needed = _SHAPE_NEEDS[choice("shape", self.shape, _SHAPE_NEEDS)]
        choice("drive", self.drive, ("free", "towed"))
        for shape, key in _SHAPE_NEEDS.items():
            if key is None:
                continue
            if key == needed and getattr(self, key) is None:
                raise InputError(f'shape = "{shape}" needs `{key}`')
            if key != needed and getattr(self, key) is not None:
                raise InputError(f'`{key}` belongs to shape = "{shape}", not "{self.shape}"')
        if self.smoothing is not None:
            object.__setattr__(self, "smoothing", number("smoothing", self.smoothing, 0))
            if self.smoothing and self.shape != "profile":
                raise InputError(f'`smoothing` belongs to shape = "profile", not "{self.shape}"')
        if self.aspect is not None:
            object.__setattr__(self, "aspect", number("aspect", self.aspect, 0.2, 10))
        if self.damkohler is not None:
            object.__setattr__(self, "damkohler", number("damkohler", self.damkohler, above=0))
        if self.file is not None:
            object.__setattr__(self, "file", Path(self.file).resolve())
            if not self.file.is_file():
                raise InputError(f"there is no mesh file {self.file}")
        if self.profile is not None:
            object.__setattr__(self, "profile", _profile_points(self.profile))

    @property
    def towed(self) -> bool:
        """Whether the body is rigid and pulled, rather than swimming."""
        return self.drive == "towed"


def _profile_points(profile: Any) -> np.ndarray:
    if callable(profile):
        profile = [profile(angle) for angle in np.linspace(0, np.pi, 1025)]
    points = finite_array("the profile", profile)
    if points.ndim != 2 or points.shape[1] != 2:
        raise InputError("the profile must be rows of two numbers, z and rho")
    if len(points) > limits.OUTLINE_POINTS:
        raise InputError(
            f"the profile has {len(points)} points; the limit is {limits.OUTLINE_POINTS}"
        )
    points.flags.writeable = False
    return points


@dataclass(frozen=True, kw_only=True)
class Resolution:
    """Settings of the discretisation. In a case, each that is None follows from `tol`.

    Attributes:
        cells: Cells of the mesh, (radial, angular).
        degree: Polynomial degree of the elements.
        radius: Radius of the far boundary, in units of the body's size.
        harmonics: Highest harmonic in time.
        modes: Highest squirming mode that carries nutrient. The power always counts all.
    """

    cells: tuple[int, int] | None = None
    degree: int | None = None
    radius: float | None = None
    harmonics: int | None = None
    modes: int | None = None

    def __post_init__(self) -> None:
        if self.cells is not None:
            if not isinstance(self.cells, list | tuple) or len(self.cells) != 2:
                raise InputError(f"cells must be a pair, [radial, angular], not {self.cells!r}")
            cells = tuple(integer("cells", n, 2, limits.SPATIAL_UNKNOWNS) for n in self.cells)
            object.__setattr__(self, "cells", cells)
        if self.radius is not None:
            object.__setattr__(self, "radius", number("radius", self.radius, 1.1, 1e12))
        for key, low, high in (
            ("degree", 1, limits.DEGREE),
            ("harmonics", 0, limits.HARMONICS),
            ("modes", 1, limits.MODES),
        ):
            if getattr(self, key) is not None:
                object.__setattr__(self, key, integer(key, getattr(self, key), low, high))


@dataclass(frozen=True, eq=False)
class Case:
    """One feeding problem. Give exactly one of `pe`, `epsilon` and `pe_swim`.

    Attributes:
        stroke: How the surface moves.
        pe: ε√𝒫, or ε√⟨U²⟩ for a towed body.
        epsilon: ε = ωa²/κ.
        pe_swim: ε |⟨U⟩|.
        tol: Relative accuracy wanted of ⟨J⟩.
        body: Shape, drive and surface law.
        resolution: Settings fixed by hand.
        terms: UFL terms of one's own.
    """

    stroke: Stroke
    pe: float | None = field(default=None, kw_only=True)
    epsilon: float | None = field(default=None, kw_only=True)
    pe_swim: float | None = field(default=None, kw_only=True)
    tol: float = field(default=1e-5, kw_only=True)
    body: Body = field(default_factory=Body, kw_only=True)
    resolution: Resolution = field(default_factory=Resolution, kw_only=True)
    terms: tuple[Term, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if isinstance(self.stroke, str):
            object.__setattr__(self, "stroke", named(self.stroke))
        for key, kind in (("stroke", Stroke), ("body", Body), ("resolution", Resolution)):
            if not isinstance(getattr(self, key), kind):
                raise InputError(f"{key} must be a {kind.__name__}, not {getattr(self, key)!r}")
        given = [key for key in PECLET_KEYS if getattr(self, key) is not None]
        if len(given) != 1:
            raise InputError(
                f"give exactly one of pe, epsilon and pe_swim (given: {', '.join(given) or 'none'})"
            )
        object.__setattr__(self, given[0], number(given[0], getattr(self, given[0]), 0, 1e12))
        object.__setattr__(self, "tol", number("tol", self.tol, high=0.5, above=0))
        object.__setattr__(self, "terms", tuple(self.terms))
        if self.body.towed and not self.stroke.coefficients[0].any():
            raise InputError("the towing speed alpha_1 is all zero")
        if self.body.shape == "sphere" or self.body.towed:
            self.epsilon_for(Motion.of_sphere(self.stroke, self.body.towed))

    def replace(self, **changes: Any) -> Case:
        """A copy with other values. A new `pe`, `epsilon` or `pe_swim` displaces the old one."""
        for key in changes:
            choice("key", key, self.__dataclass_fields__)
        if any(changes.get(key) is not None for key in PECLET_KEYS):
            changes = dict.fromkeys(PECLET_KEYS) | changes
        return replace(self, **changes)

    def epsilon_for(self, motion: Motion) -> float:
        """ε, from whichever of the three numbers the case gives."""
        if self.pe is not None:
            return self.pe / motion.velocity_scale
        if self.pe_swim is not None:
            if not motion.swims:
                raise InputError(
                    "pe_swim cannot set the scale of a stroke with no net swimming: "
                    "give pe or epsilon"
                )
            return self.pe_swim / abs(motion.mean_speed)
        assert self.epsilon is not None
        return self.epsilon
