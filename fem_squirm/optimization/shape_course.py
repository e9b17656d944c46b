"""The search for the best shape, with its steady slip, as a `Course`."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, ClassVar

import numpy as np
from numpy.polynomial.chebyshev import chebval

from fem_squirm import schema, strokes
from fem_squirm.case import Body, Case
from fem_squirm.errors import InputError, choice, integer, number
from fem_squirm.io import files
from fem_squirm.io.profile_files import write_profile
from fem_squirm.optimization.optimum import Optimum
from fem_squirm.optimization.problem import body_identity
from fem_squirm.result import Result
from fem_squirm.shape import search, start
from fem_squirm.shape.family import SLIP_TERMS, TERMS, TrialShape
from fem_squirm.shape.limits import ShapeLimits
from fem_squirm.shape.search import COLUMNS, ShapeState
from fem_squirm.strokes.along_body import from_slip_samples

OBJECTIVES = {"drag": "drag", "swimming": "efficiency", "feeding": "mean_flux"}
"""Each with the figure by which it is judged."""
_BORNE_OUT = 2e-3  # the gap is under 1e-4 for most shapes, and 7e-4 for the most slender
_KEPT = ("drive", "damkohler", "absorbs")  # the keys of a body that outlast its shape
_OF_THE_START = "shape aspect rounding profile smoothing flip file as_given groups"


@dataclass(frozen=True, eq=False)
class ShapeCourse:
    """See `Course`. The shape of `body` is the start, and its other keys stay."""

    name: str
    pe: float
    limits: ShapeLimits
    body: Body
    seed: int
    columns: ClassVar[tuple[str, ...]] = COLUMNS
    tables: ClassVar[tuple[str, ...]] = ("profile.csv", "slip.csv")
    state_type: ClassVar[type[ShapeState]] = ShapeState

    @staticmethod
    def checked(
        objective: Any, case: Case, reduced_volume: float | None, tip_angle: float | None, seed: int
    ) -> ShapeCourse:
        """The search from the body and at the Pe of a case, unless it makes no sense."""
        if callable(objective):
            raise InputError(f"the objective of a shape is one of {', '.join(OBJECTIVES)}")
        name, body = choice("objective", objective, OBJECTIVES), case.body
        if reduced_volume is not None:
            reduced_volume = number("reduced_volume", reduced_volume, 0.4, 0.999)
        elif name != "drag":
            raise InputError(
                f"for {name} a longer body always wins, so there is no best shape: bound its area "
                "with --reduced-volume (reduced_volume), such as 0.9"
            )
        if name == "swimming" and not body.propulsion.free:
            raise InputError(f'a {body.drive} body does not swim: use "feeding" or "drag"')
        given = {key: value for key, value in schema.given(body).items() if np.any(value)}
        unknown = given.keys() - {*_KEPT, *_OF_THE_START.split()}
        for key in sorted(unknown) + ["strain"] * bool(case.strain):
            raise InputError(f"the search for a shape cannot take `{key}`: leave it out")
        if tip_angle is None:
            tip_angle = start.default_tip_angle(reduced_volume)
        # Wrinkles take up area at next to no cost in drag, and so would undo the bound on it.
        convex = name == "drag" and reduced_volume is not None
        limits = ShapeLimits(reduced_volume, number("tip_angle", tip_angle, 1, 60), convex)
        return ShapeCourse(name, case.pe or 0.0, limits, body, integer("seed", seed, 0, 2**63))

    def identity(self) -> dict[str, Any]:
        return {
            "space": "shape",
            "objective": self.name,
            "pe": self.pe,
            "reduced_volume": self.limits.reduced_volume,
            "tip_angle": self.limits.tip_angle,
            "seed": self.seed,
            **body_identity(self.body),
        }

    def start(self) -> ShapeState:
        x = start.first_shape(self.body, self.limits, self.seed)
        own_slip = self.name == "feeding" and self.body.propulsion.slips
        return ShapeState.start(np.r_[x, np.zeros(SLIP_TERMS * own_slip)])

    def finished(self, state: ShapeState, iterations: int) -> bool:
        return bool(state.settled or state.stuck or len(state.history) >= iterations)

    def rounds(
        self, state: ShapeState, iterations: int, report: Callable[[np.ndarray], None]
    ) -> Iterator[ShapeState]:
        from fem_squirm.shape.goal import Goal

        goal_near = partial(Goal, self.name, self.body, self.pe)
        for reached in search.steps(state, self.limits, goal_near):
            report(reached.history[-1])
            yield reached
            if self.finished(reached, iterations):
                return

    def case(self, state: ShapeState, tol: float) -> Case:
        """It is made of the very rows that `save_tables` writes."""
        kept = {key: getattr(self.body, key) for key in _KEPT}
        body = Body(shape="profile", profile=TrialShape(state.x[:TERMS]).profile(), **kept)
        stroke = strokes.steady([1.0], name="towing")
        if body.propulsion.slips:
            s = (1 - np.cos(np.linspace(0, np.pi, 401))) / 2
            slip = chebval(2 * s - 1, state.slip)
            stroke = from_slip_samples(s, slip, None, 1.0, f"best-{self.name}")
        return Case(stroke, pe=self.pe, tol=tol, body=body)

    def save_tables(self, folder: Path, case: Case) -> None:
        """`profile.csv`, and unless the body is towed, `slip.csv`."""
        write_profile(folder / "profile.csv", case.body.profile)
        if (slip := case.stroke.slip) is not None:
            rows = np.column_stack([slip.places, slip.harmonics[:, 0].real])
            files.write_csv(folder / "slip.csv", ("s", "slip"), rows.tolist())

    def optimum(self, state: ShapeState, result: Result) -> Optimum:
        """A search whose own figures the solve does not bear out has not found an optimum."""
        history = dict(zip(COLUMNS, state.history.T, strict=True))
        key = OBJECTIVES[self.name]
        gap = abs(history[key][-1] / getattr(result, key) - 1)
        return Optimum(
            result=result,
            objective=self.name,
            space="shape",
            sharpness=None,
            seed=self.seed,
            settled=bool(state.settled and gap < _BORNE_OUT + 3 * result.case.tol),
            history=history,
            tip_angle=self.limits.tip_angle,
            tip_limited=self.limits.bind(state.x),
        )
