"""What a user asks to have optimised, checked before any work."""

from __future__ import annotations

import hashlib
import json
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fem_squirm import schema
from fem_squirm.case import Body, Case
from fem_squirm.errors import InputError, choice, integer, number
from fem_squirm.optimization import objectives
from fem_squirm.optimization.objectives import Objective
from fem_squirm.outlines.outline import Shape
from fem_squirm.outlines.shapes import shape_of
from fem_squirm.sources import source_bytes
from fem_squirm.strokes import Stroke

SPACES = ("lagrangian", "eulerian", "steady", "shape")
MAX_ANGLE = 35.0
"""The bound on Θmax of a Lagrangian stroke, in degrees, where none is given."""
SHARPNESS = 14.0
"""Likewise the bound on its sharpness, which is about the mean mode number of its power."""

_PROBES = ((1.3, 0.11, 0.17), (1.9, 0.63, 0.89), (1.1, 0.97, 2.3))  # ⟨J⟩, ⟨U⟩ and 𝒫


@dataclass(frozen=True, eq=False)
class SearchProblem:
    """The arguments of `optimize` that decide which stroke it finds."""

    objective: Objective
    pe: float
    max_angle: float | None
    sharpness: float | None
    space: str
    body: Body
    seed: int
    strain: float = 0.0

    @staticmethod
    def checked(
        objective: str | Objective,
        pe: float,
        max_angle: float | None,
        sharpness: float | None,
        space: str,
        body: Body,
        seed: int,
        strain: float,
    ) -> SearchProblem:
        """The problem, unless it makes no sense."""
        if objective == "drag":
            raise InputError("no stroke changes the drag: search with --space shape")
        if not callable(objective):
            objective = objectives.NAMED[choice("objective", objective, objectives.NAMED)]
        if choice("space", space, SPACES) == "lagrangian":
            max_angle = number("max_angle", MAX_ANGLE if max_angle is None else max_angle, 1, 90)
            sharpness = number("sharpness", SHARPNESS if sharpness is None else sharpness, 3, 30)
        elif (max_angle, sharpness) != (None, None):
            given = "sharpness" if max_angle is None else "max_angle"
            raise InputError(f"{given} bounds trajectories, and {space} strokes have none")
        if number("pe", pe, 0) == 0 and objective is objectives.feeding:
            raise InputError("at pe = 0 every stroke feeds alike: give a positive pe")
        if not body.propulsion.slips:
            raise InputError(f'a {body.drive} body has no stroke to optimise: use drive = "free"')
        if objective is objectives.swimming and not body.propulsion.free:
            raise InputError(f'a {body.drive} body does not swim: use the objective "feeding"')
        if len(_shape(body).outline.edges):
            raise InputError(
                "the body has sharp edges, round which the strokes of the search would all cost "
                "infinite power: round them, as `rounding` does, or solve the stroke optimal-slip"
            )
        objectives.value_of(objective, np.array(_PROBES[1]))
        seed = integer("seed", seed, 0, 2**63)
        return SearchProblem(objective, float(pe), max_angle, sharpness, space, body, seed, strain)

    @property
    def name(self) -> str:
        """Of the objective: "feeding", "swimming" or "custom"."""
        named = objectives.NAMED.items()
        return next((name for name, known in named if known is self.objective), "custom")

    @property
    def pushed(self) -> bool:
        """Whether a force or a strain acts besides the stroke."""
        return bool(self.body.force or self.strain)

    @property
    def reversed(self) -> bool:
        """Whether to search with all flows reversed, which keeps ⟨J⟩.

        The best feeder swims the way that it is pushed, and a search starts by swimming forward.
        """
        return self.name != "custom" and (self.body.force or 0) < 0

    def forward(self) -> SearchProblem:
        """The problem that the search solves."""
        return self._scaled(-1) if self.reversed else self

    def case(self, stroke: Stroke, power: float) -> Case:
        """The case of a stroke of this power. The force and strain given are for unit power."""
        scaled = self._scaled(np.sqrt(power))
        return Case(stroke, pe=self.pe, body=scaled.body, strain=scaled.strain)

    def _scaled(self, factor: float) -> SearchProblem:
        body = replace(self.body, force=self.body.force and factor * self.body.force)
        return replace(self, body=body, strain=factor * self.strain)

    def identity(self) -> dict[str, Any]:
        """What a saved search must agree in. A function is known by its values at a few points."""
        return {
            "objective": self.name,
            "objective's values": [self._probe(figures) for figures in _PROBES],
            "pe": self.pe,
            "space": self.space,
            "max_angle": self.max_angle,
            "sharpness": self.sharpness,
            "seed": self.seed,
            "strain": self.strain or None,
            **body_identity(self.body),
        }

    def _probe(self, figures: tuple[float, ...]) -> str | None:
        try:
            return f"{objectives.value_of(self.objective, np.array(figures)):.10g}"
        except InputError:
            return None


def body_identity(body: Body) -> dict[str, Any]:
    """The keys of a body as a checkpoint holds them, with a checksum for its points or its mesh."""
    outline = b"" if body.profile is None else body.profile.tobytes()
    mesh = b"" if body.file is None else source_bytes(body.file)
    keys = json.loads(json.dumps({key: getattr(body, key) for key in schema.plain_keys(body)}))
    return dict(keys) | {"outline's checksum": hashlib.sha256(outline + mesh).hexdigest()[:16]}


def _shape(body: Body) -> Shape:
    """The shape. gmsh is loaded only if it is in a mesh."""
    if body.file is None:
        return shape_of(body)
    from fem_squirm.geometry.user_mesh import load_mesh

    return load_mesh(body.file, body.groups, body.flip).shape
