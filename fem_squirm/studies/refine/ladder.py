"""The levels of a study: one setting grows, and the others stay."""

import math
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from fem_squirm import limits
from fem_squirm.case import Case, Resolution
from fem_squirm.errors import InputError, choice, integer
from fem_squirm.fields import Grid, GridField
from fem_squirm.geometry.grading import regraded, resized
from fem_squirm.result import Result

SETTINGS = {
    "mesh": "cells",
    "degree": "degree",
    "domain": "radius",
    "harmonics": "harmonics",
    "modes": "modes",
}
"""What can be varied, and the field of `Resolution` that each stands for."""

FEWEST_LEVELS, _MOST_LEVELS = 3, 12
_MESH_DEGREE = 2  # the automatic degree would reach round-off before showing its order
_SMALLEST_RADIUS = 2.0


@dataclass(frozen=True)
class Ladder:
    """The resolutions of a study, from coarse to fine.

    Attributes:
        like: A result on the mesh whose grading the levels share.
        settings: The varied setting as one number: for a mesh, its radial cells.
        formal_order: The order that theory expects, where convergence follows a known power.
        complete: Whether the last level leaves nothing out.
    """

    resolutions: list[Resolution]
    like: Result
    settings: list[float]
    formal_order: float | None = None
    complete: bool = False


def check(case: Case, vary: str, count: int) -> None:
    """Refuse a study that the case alone shows to be impossible."""
    choice("setting to vary", vary, SETTINGS)
    integer("levels", count, FEWEST_LEVELS, _MOST_LEVELS)
    if case.body.file is not None and vary in ("mesh", "domain"):
        raise InputError(
            f"the {vary} cannot be varied on a mesh of your own: vary degree, harmonics or modes"
        )
    if vary == "harmonics" and not _repeats(case):
        raise InputError("the flow is steady, so it has no harmonics to vary")
    if vary == "degree":
        _require_at_most("degree", (case.resolution.degree or 1) + count - 1, limits.DEGREE)
    if vary == "modes" and (case.body.towed or case.body.shape == "sphere"):
        _require_modes(case, 1 if case.body.towed else case.stroke.modes)


def ladder(case: Case, automatic: Result, vary: str, count: int) -> Ladder:
    """Levels around the automatic solve. The case's own value of the setting is the first."""
    fixed = case.resolution
    given = {key: value for key, value in asdict(fixed).items() if value is not None}
    held = replace(automatic.resolution, **given)
    doubling = [2**level for level in range(count)]
    like, complete = automatic, False
    if vary == "mesh":
        held = replace(held, degree=fixed.degree or _MESH_DEGREE)
        if fixed.radius is not None:
            # Cut or continue the mesh once, or the first level would be graded unlike the rest.
            field = automatic.fields["concentration"]
            assert isinstance(field, GridField)
            grid = resized(field.grid, fixed.radius)
            like = replace(automatic, fields={"concentration": replace(field, grid=grid)})
        assert held.cells is not None
        radial, angular = held.cells
        _require_at_most("cells", max(held.cells) * doubling[-1], limits.SPATIAL_UNKNOWNS)
        resolutions = [replace(held, cells=(radial * n, angular * n)) for n in doubling]
        # The flux comes from the weak residual, so it converges at twice the degree.
        return Ladder(resolutions, like, [radial * n for n in doubling], 2 * (held.degree or 0))

    settings: Any
    if vary == "domain":
        assert held.radius is not None
        first = fixed.radius or max(_SMALLEST_RADIUS, round(held.radius / 2 ** (count + 1)))
        settings = [float(first * n) for n in doubling]
        field = automatic.fields["concentration"]
        assert isinstance(field, GridField) and held.cells is not None
        frequency = automatic.epsilon * _repeats(case)
        grid = _with_edges_at(regraded(field.grid, held.cells), settings, frequency)
        like = replace(automatic, fields={"concentration": replace(field, grid=grid)})
        held = replace(held, cells=grid.cells)
    elif vary == "degree":
        settings = [(fixed.degree or 1) + level for level in range(count)]
    elif vary == "harmonics":
        # Between the multiples of a stroke's lowest frequency, a harmonic changes nothing.
        step = _repeats(case) * _step((automatic.resolution.harmonics or 0) / _repeats(case), count)
        first = step if fixed.harmonics is None else fixed.harmonics
        settings = [first + step * level for level in range(count)]
        _require_at_most("harmonics", settings[-1], limits.HARMONICS)
    else:
        settings, complete = _modes(case, automatic, count)
    resolutions = [replace(held, **{SETTINGS[vary]: setting}) for setting in settings]
    return Ladder(resolutions, like, settings, None, complete)


def _with_edges_at(grid: Grid, radii: list[float], frequency: float) -> Grid:
    """One grid that each level cuts at an edge, so that the levels differ in nothing else.

    A far boundary that oscillating fluid crosses has a layer of its own, 1/√(ε k) thick. Left
    unresolved, that would pass for the error of the domain.
    """
    depths = np.array([2, 8, 32]) / np.sqrt(frequency) if frequency else np.zeros(0)
    layers = [radius - depths[depths < radius / 3] for radius in radii]
    added = np.log(np.concatenate([radii, *layers]))
    own = resized(grid, radii[-1]).s
    apart = np.abs(np.subtract.outer(own, added)).min(axis=1) > 1e-3
    return Grid(np.sort(np.r_[own[apart], added]), grid.theta, grid.map)


def _modes(case: Case, automatic: Result, count: int) -> tuple[list[int], bool]:
    """The modes at each level, up to those that the flow has; and whether they get there."""
    from fem_squirm.flow import flows

    available = len(flows(case.body, case.stroke, case.tol / 4)[1].coefficients)
    _require_modes(case, available)
    start = case.resolution.modes
    widest = (available - start) // (count - 1) if start else available // count
    step = max(1, min(_step(automatic.resolution.modes or 1, count), widest))
    modes = list(range(start or step, available + 1, step))[:count]
    return modes, modes[-1] == available


def _step(automatic: float, count: int) -> int:
    """A step that ends short of the automatic value, where little is left to converge."""
    return max(1, math.ceil(automatic / (1.5 * count)))


def _repeats(case: Case) -> int:
    """How often the flow repeats in a period; 0 if it is steady."""
    alpha = case.stroke.coefficients[: 1 if case.body.towed else None]
    return int(np.gcd.reduce(np.flatnonzero(alpha.any(axis=0))))


def _require_modes(case: Case, available: int) -> None:
    first = case.resolution.modes or 1
    if available - first + 1 < FEWEST_LEVELS:
        raise InputError(
            f"the flow has {available} mode{'s' * (available > 1)}, "
            f"too few for {FEWEST_LEVELS} levels from mode {first}: vary another setting"
        )


def _require_at_most(setting: str, finest: int, limit: int) -> None:
    if finest > limit:
        raise InputError(
            f"the finest level would have {setting} = {finest}, and the limit is {limit}: "
            "use fewer levels, or start lower"
        )
