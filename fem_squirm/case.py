"""What a user asks for: a stroke, a body, a Péclet number and an accuracy."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from dataclasses import dataclass, field, fields, replace
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import numpy as np

from fem_squirm import limits, schema
from fem_squirm.display import Card, outline_html
from fem_squirm.errors import InputError, boolean, choice, integer, number
from fem_squirm.motion import Mobility, Motion
from fem_squirm.physical import Physical, Scales
from fem_squirm.physics.drives import DRIVES, Drive
from fem_squirm.physics.surface_laws import WHOLE, PartialAbsorber, SurfaceLaw, bands
from fem_squirm.profiles import profile_rows
from fem_squirm.schema import key
from fem_squirm.sources import mesh_file, mesh_groups
from fem_squirm.strokes import Stroke, named
from fem_squirm.user_terms import Term, checked_terms

PECLET_KEYS = ("pe", "epsilon", "pe_swim")
SCALE_KEYS = (*PECLET_KEYS, "physical")  # a case has exactly one of these

_SIGNED = partial(number, low=-1e12, high=1e12)

# For each shape, the key that it needs and then any others that it may have
_SHAPES = {
    "sphere": (),
    "spheroid": ("aspect",),
    "capsule": ("aspect",),
    "cylinder": ("aspect", "rounding"),
    "cone": ("aspect", "rounding"),
    "double-cone": ("aspect", "rounding"),
    "profile": ("profile", "smoothing", "flip", "aspect", "rounding"),
    "mesh": ("file", "as_given", "groups", "flip"),
}


def _cells(name: str, cells: Any) -> tuple[int, ...]:
    if np.asarray(cells, dtype=object).shape != (2,):
        raise InputError(f"cells must be a pair, [radial, angular], not {cells!r}")
    return tuple(integer(name, n, 2, limits.SPATIAL_UNKNOWNS) for n in cells)


@schema.documented
@dataclass(frozen=True, eq=False, kw_only=True)
class Body:
    """An axisymmetric body, scaled to the volume of the unit sphere, with its front towards +z."""

    shape: str = key(f"one of {', '.join(_SHAPES)}", partial(choice, known=_SHAPES), "sphere")
    aspect: float | None = key(
        "the length over the greatest diameter", partial(number, low=0.02, high=50)
    )
    rounding: float | None = key(
        "the radius to which edges and tips are rounded, over the radius of equal volume",
        partial(number, low=0),
        units=("length",),
    )
    profile: Any = key(
        "rows of (z, ρ) from pole to pole, a function from [0, π] to (z, ρ), rows of (X, Y) round "
        "a contour, or a mask as an array or an image file",
        lambda _, profile: profile_rows(profile),
        plain=False,
    )
    smoothing: float | None = key(
        "the scatter of a traced profile, in its own units; estimated by default, and 0 for none",
        partial(number, low=0),
    )
    flip: bool = key("swap the front and the rear of a profile or a mesh", boolean, False)
    file: Path | None = key("a gmsh .msh or .geo file", mesh_file, plain=False)
    as_given: bool = key("solve on the cells of the mesh exactly as they are", boolean, False)
    groups: Mapping[str, Any] | None = key(
        "for any of body, axis, far and fluid, the names or numbers of its groups in the mesh",
        mesh_groups,
    )
    drive: str = key(
        "free for a swimmer, held if it stays put, towed for a rigid body at the speed α_1(t)",
        partial(choice, known=DRIVES),
        "free",
    )
    force: float | None = key(
        "a steady force on a free body, towards the front, over 6πμa²ω",
        _SIGNED,
        units=("force", "excess density"),
    )
    damkohler: float | None = key(
        "Da of −∂c/∂n = Da (1 − c); by default the body absorbs perfectly", partial(number, above=0)
    )
    absorbs: Any = key(
        "the band [s0, s1] that absorbs, or a list of bands, by fractions of the meridian's length",
        bands,
    )
    capture: float | None = key(
        "the distance from the body at which prey is caught",
        partial(number, low=0, high=100),
        units=("length",),
    )

    def __post_init__(self) -> None:
        schema.validate(self)
        own, given = _SHAPES[self.shape], schema.given(self)
        if own and own[0] not in given:
            raise InputError(f'shape = "{self.shape}" needs `{own[0]}`')
        for name, value in given.items():
            owners = [f'"{shape}"' for shape, names in _SHAPES.items() if name in names]
            asks = isinstance(value, str) or np.any(value)  # a zero asks for nothing
            if owners and name not in own and asks:
                raise InputError(
                    f'`{name}` belongs to shape = {" or ".join(owners)}, not "{self.shape}"'
                )
        if self.shape == "capsule" and (self.aspect or 1) < 1:
            raise InputError(
                "a capsule is no shorter than it is wide: give an aspect of 1 or more, "
                'or use shape = "cylinder" with `rounding`'
            )
        self.propulsion  # noqa: B018 (it refuses a force that cannot act)
        for name in ("damkohler", "absorbs", "as_given") if self.capture else ():
            if name in given and given[name] != WHOLE:
                raise InputError(
                    f"`capture` and `{name}` cannot go together, since the capture surface is no "
                    "wall, and all that flows into it is caught: leave one of them out"
                )

    @property
    def towed(self) -> bool:
        """Whether the body is rigid and pulled, rather than swimming."""
        return self.drive == "towed"

    @property
    def propulsion(self) -> Drive:
        """The drive, as the value that the solvers use."""
        return DRIVES[self.drive](self.force or 0.0)

    @property
    def surface_law(self) -> SurfaceLaw:
        """How the surface absorbs, as the value that the solvers use."""
        if self.damkohler is not None:
            return PartialAbsorber(bands=self.absorbs or WHOLE, damkohler=self.damkohler)
        return SurfaceLaw(bands=self.absorbs or WHOLE, offset=self.capture or 0.0)

    @property
    def label(self) -> str:
        """What reports call the body: `towed sphere`."""
        return self.propulsion.label + self.shape

    def _repr_html_(self) -> str:
        """The keys and the outline. That of a mesh is not drawn, since its script would be run."""
        from fem_squirm.outlines.shapes import shape_of

        keys = {"shape": self.shape} | schema.given(self) | {"profile": None}
        tables = {
            "Body": [(k, v if isinstance(v, float | None) else str(v)) for k, v in keys.items()]
        }
        if self.file is not None:
            return Card(tables).html()
        try:
            shape = shape_of(self)
        except InputError as error:
            return Card(tables, warning=str(error)).html()
        places = np.union1d(np.linspace(0, 1, 200), shape.outline.joints)
        return outline_html(shape.outline.position(places)) + Card(tables, shape.notes).html()


@schema.documented
@dataclass(frozen=True, kw_only=True)
class Resolution:
    """Settings of the discretisation. In a case, each that is None follows from `tol`."""

    cells: tuple[int, int] | None = key("cells of the mesh, radial and angular", _cells)
    degree: int | None = key(
        "polynomial degree of the elements", partial(integer, low=1, high=limits.DEGREE)
    )
    radius: float | None = key(
        "radius of the far boundary, in units of the body's size",
        partial(number, low=1.1, high=1e12),
        units=("length",),
    )
    harmonics: int | None = key(
        "highest harmonic in time", partial(integer, low=0, high=limits.HARMONICS)
    )
    modes: int | None = key(
        "highest mode that carries nutrient; the power always counts all",
        partial(integer, low=1, high=limits.MODES),
    )

    def __post_init__(self) -> None:
        schema.validate(self)


_RIGID_ONLY = {
    "strain": "its centre moves within it",
    "terms": "the chart would have to move",
    "body.capture": "the capture surface would have to move",
    "body.as_given": "the mesh must move with it",
    "resolution.modes": "its flow has no modes",
}
_PECLET = partial(number, low=0, high=1e12)


@schema.documented
@dataclass(frozen=True, eq=False)
class Case:
    """A stroke on a body. Give exactly one of `pe`, `epsilon`, `pe_swim` and `physical`.

    Attributes:
        scales: Of the case of a result that has physical units: how it was made dimensionless.
            That case has numbers for all its quantities, and `epsilon` or `pe_swim` besides.
    """

    stroke: Stroke
    pe: float | None = key("Péclet number: ε√power, or ε√⟨U²⟩ for a towed body", _PECLET)
    epsilon: float | None = key("ε = ωa²/κ", _PECLET)
    pe_swim: float | None = key("ε times the mean speed", _PECLET)
    tol: float = key("relative accuracy of ⟨J⟩", partial(number, high=0.5, above=0), 1e-5)
    strain: float = key(
        "E of the flow E (z e_z − ρ e_ρ/2) far away", _SIGNED, 0.0, units=("rate of strain",)
    )
    field_tol: float | None = key(
        "the accuracy of c within `field_radius`, if that is to be controlled too",
        partial(number, high=0.5, above=0),
    )
    field_radius: float = key(
        "how far out `field_error` holds, measured as `radius` is",
        partial(number, high=1e6, above=1),
        5.0,
        units=("length",),
    )
    body: Body = field(default_factory=Body, kw_only=True)
    resolution: Resolution = field(default_factory=Resolution, kw_only=True)
    physical: Physical | None = schema.optional_section(
        "the organism and its medium in physical units", Physical
    )
    terms: tuple[Term, ...] = key("UFL terms of one's own", checked_terms, (), plain=False)
    scales: ClassVar[Scales | None] = None

    def __post_init__(self) -> None:
        if isinstance(self.stroke, str):
            object.__setattr__(self, "stroke", named(self.stroke))
        for name, kind in ({"stroke": Stroke} | schema.sections(self)).items():
            if not isinstance(getattr(self, name), kind | None if name == "physical" else kind):
                raise InputError(f"{name} must be a {kind.__name__}, not {getattr(self, name)!r}")
        given = [name for name in SCALE_KEYS if getattr(self, name) is not None]
        if len(given) != 1:
            raise InputError(
                "give exactly one of pe, epsilon and pe_swim, or [physical] in their place "
                f"(given: {', '.join(given) or 'none'})"
            )
        schema.validate(self)
        if self.physical is not None:
            return  # the rest is checked once the case has been made dimensionless
        for name, value in (schema.quantities(self) | self.stroke.quantities).items():
            raise InputError(
                f'{name.rpartition(".")[2]} = "{value}" has units, so the case needs [physical] in '
                f"place of {given[0]}: give that, or a plain number"
            )
        drive = self.body.propulsion
        drive.check(self.stroke)
        if self.stroke.deformation:
            return self._check_deforming()
        if self.pe and self.stroke.still:
            raise InputError(
                'the stroke "none" has no power to build pe on: give epsilon, or pe_swim if the '
                "body moves"
            )
        if self.body.shape == "sphere" or not drive.free:  # the speed is known without a solve
            self.epsilon_for(self.motion_of_sphere())

    def _check_deforming(self) -> None:
        given = schema.given(self)
        if self.stroke.pattern is None and "body.shape" in given:
            raise InputError(
                'a stroke of kind = "outlines" is its own body: leave out `shape` and its keys'
            )
        for name in given.keys() & _RIGID_ONLY:
            raise InputError(
                f"`{name.rpartition('.')[2]}` cannot go with a body that changes shape, since "
                f"{_RIGID_ONLY[name]}: leave it out, or use a stroke that keeps the shape"
            )

    def replace(self, **changes: Any) -> Case:
        """A copy with other values. A new Péclet number, or `physical`, displaces the old one."""
        for name in changes:
            choice("key", name, [each.name for each in fields(self)])
        if any(changes.get(name) is not None for name in SCALE_KEYS):
            changes = dict.fromkeys(SCALE_KEYS) | changes
        if self.scales is None or ("physical" in changes and changes["physical"] is None):
            return replace(self, **changes)
        asked = self.asked.replace(**changes)
        if changes.keys() <= {"tol", "resolution"} and not schema.quantities(asked.resolution):
            return self.dimensionless.replace(**changes).standing_for(asked, self.scales)
        return asked

    def standing_for(self, asked: Case, scales: Scales) -> Case:
        """This dimensionless case, as what the `scales` make of one with physical units."""
        case = copy(self)
        vars(case).update(physical=asked.physical, scales=scales, _asked=asked)
        return case

    @property
    def asked(self) -> Case:
        """The case as it was given, with any units."""
        return vars(self).get("_asked", self)

    @property
    def dimensionless(self) -> Case:
        """The case that a scaled one comes to, with no trace of its units."""
        return self if self.scales is None else replace(self, physical=None)

    @property
    def body_label(self) -> str:
        """What reports call the body under this stroke. A table of outlines is its own body."""
        if self.stroke.deformation is None:
            return self.body.label
        shape = self.body.shape if self.stroke.pattern else "body"
        return f"{self.body.propulsion.label}{shape} that changes shape"

    def motion_of_sphere(self) -> Motion:
        """How a sphere moves in this case, by the closed forms."""
        drive = self.body.propulsion
        alpha = drive.amplitudes(self.stroke)
        motion = drive.motion(Mobility.of_sphere(len(alpha)), alpha)
        return replace(motion, error_estimate=self.stroke.truncation)

    def epsilon_for(self, motion: Motion) -> float:
        """ε, from whichever of the three numbers the case gives."""
        if self.pe is not None:
            return self.pe and self.pe / motion.velocity_scale
        if self.pe_swim is not None:
            if not motion.swims or abs(motion.mean_speed) < 1e-6 * abs(self.strain):
                raise InputError(
                    "pe_swim cannot set the scale of a stroke with no net swimming: "
                    "give pe or epsilon, or in [physical] `frequency` for `speed`"
                )
            return self.pe_swim / abs(motion.mean_speed)
        assert self.epsilon is not None
        return self.epsilon
