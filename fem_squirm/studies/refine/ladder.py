"""The levels of a study: one setting grows, and the others stay."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fem_squirm import limits
from fem_squirm.case import Case
from fem_squirm.errors import InputError, choice, integer
from fem_squirm.result import Result

if TYPE_CHECKING:
    from fem_squirm.transport.discrete import Level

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
_STEADY = "the flow is steady, so it has no harmonics to vary"


@dataclass(frozen=True)
class Ladder:
    """The discretisations of a study, from coarse to fine.

    Attributes:
        settings: The varied setting as one number: for a mesh, its radial cells.
        formal_order: The order that theory expects, where convergence follows a known power.
        complete: Whether the last level leaves nothing out.
    """

    levels: list[Level]
    settings: list[float]
    formal_order: float | None = None
    complete: bool = False


def check(case: Case, vary: str, count: int) -> None:
    """Refuse a study that the case alone shows to be impossible."""
    choice("setting to vary", vary, SETTINGS)
    integer("levels", count, FEWEST_LEVELS, _MOST_LEVELS)
    if vary == "harmonics" and not _repeats(case) and not case.terms:
        raise InputError(_STEADY)
    if vary == "modes" and case.stroke.deformation:
        raise InputError("a body that changes shape has no `modes` to vary: vary `harmonics`")
    if vary == "degree":
        _require_at_most("degree", (case.resolution.degree or 1) + count - 1, limits.DEGREE)


def ladder(case: Case, automatic: Result, modes: int, vary: str, count: int) -> Ladder:
    """Levels around the automatic solve, whose flow has so many modes.

    The case's own value of the setting is the first.
    """
    from fem_squirm.elements.domains import domain_of, given_domain
    from fem_squirm.transport.discrete import Level

    fixed, found = case.resolution, automatic.resolution
    domain = given_domain(case.body) or domain_of(automatic.fields["concentration"], case.body)
    kept = modes if case.stroke.deformation else found.modes  # a moving mesh needs the whole flow
    held = Level(domain, found.degree or 1, found.harmonics or 0, kept or 1)
    if vary == "mesh":  # a radius that is held by hand must not leave fewer cells
        fixed = replace(fixed, cells=fixed.cells or held.resolution.cells)
    held = held.overridden(replace(fixed, radius=None) if vary == "domain" else fixed)
    repeats = 1 if case.terms and found.harmonics else _repeats(case)  # a term may vary in time
    doubling = [2**level for level in range(count)]
    if vary == "mesh":
        held = replace(held, degree=fixed.degree or _MESH_DEGREE)
        (first, second) = held.resolution.cells or (1, 1)
        _require_at_most("cells", max(first, second) * doubling[-1], limits.SPATIAL_UNKNOWNS)
        levels = [replace(held, domain=held.domain.scaled(n)) for n in doubling]
        # The flux comes from the weak residual, so it converges at twice the degree.
        return Ladder(levels, [first * n for n in doubling], 2 * held.degree)
    if vary == "domain":
        least = fixed.radius or max(_SMALLEST_RADIUS, round((found.radius or 0) / 2 ** (count + 1)))
        radii = [float(least * n) for n in doubling]
        domains = held.domain.cut_at(radii, automatic.epsilon * repeats)
        return Ladder([replace(held, domain=domain) for domain in domains], radii)

    settings: Any
    complete = False
    if vary == "degree":
        settings = [(fixed.degree or 1) + level for level in range(count)]
    elif vary == "harmonics":
        if not repeats:
            raise InputError(_STEADY)
        # Between the multiples of a stroke's lowest frequency, a harmonic changes nothing.
        step = repeats * _step((found.harmonics or 0) / repeats, count)
        first = step if fixed.harmonics is None else fixed.harmonics
        settings = [first + step * level for level in range(count)]
        _require_at_most("harmonics", settings[-1], limits.HARMONICS)
    else:
        settings, complete = _modes(case, automatic, modes, count)
    return Ladder([replace(held, **{vary: each}) for each in settings], settings, None, complete)


def _modes(case: Case, automatic: Result, available: int, count: int) -> tuple[list[int], bool]:
    """The modes at each level, up to those that the flow has; and whether they get there."""
    start = case.resolution.modes
    if available - (start or 1) + 1 < FEWEST_LEVELS:
        raise InputError(
            f"the flow has {available} mode{'s' * (available > 1)}, "
            f"too few for {FEWEST_LEVELS} levels from mode {start or 1}: vary another setting"
        )
    widest = (available - start) // (count - 1) if start else available // count
    step = max(1, min(_step(automatic.resolution.modes or 1, count), widest))
    modes = list(range(start or step, available + 1, step))[:count]
    return modes, modes[-1] == available


def _step(automatic: float, count: int) -> int:
    """A step that ends short of the automatic value, where little is left to converge."""
    return max(1, math.ceil(automatic / (1.5 * count)))


def _repeats(case: Case) -> int:
    """How often the flow repeats in a period; 0 if it is steady."""
    signals = case.body.propulsion.amplitudes(case.stroke)
    if motion := case.stroke.deformation:
        sizes = np.abs(motion.harmonics).reshape(-1, motion.top + 1)
        signals = sizes > 1e-9 * sizes.max()
    return int(np.gcd.reduce(np.flatnonzero(signals.any(axis=0))))


def _require_at_most(setting: str, finest: int, limit: int) -> None:
    if finest > limit:
        raise InputError(
            f"the finest level would have {setting} = {finest}, and the limit is {limit}: "
            "use fewer levels, or start lower"
        )
