"""How far the tracing of an outline leaves ⟨J⟩ uncertain."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from fem_squirm import progress
from fem_squirm.case import Body, Case, Resolution
from fem_squirm.errors import InputError
from fem_squirm.outlines.outline import SHARP, Outline
from fem_squirm.outlines.shapes import shape_of
from fem_squirm.result_data import ResultData

_TOL = 3e-4  # of the solves, whose true errors are far smaller, and are mostly alike
_FACTOR = 3  # docs/bodies.md gives the survey that this rests on


@progress.task("outline error")
def outline_error(result: ResultData, solve: Callable[[Case], ResultData]) -> float | None:
    """A multiple of the largest relative change of ⟨J⟩ among outlines that fit the tracing as well.

    It is None for a body that was not traced.
    """
    body = result.case.body
    if body.profile is None or not (others := shape_of(body).alternatives):
        return None
    case = result.case.replace(tol=_TOL, resolution=Resolution())
    # Where the power has no limit, no solve can do better than the one at hand.
    own = result if result.error_estimate <= _TOL or not result.converged else solve(case)
    changes = []
    for outline in others:
        with suppress(InputError):
            other = solve(case.replace(body=_with_outline(body, outline)))
            changes.append(abs(other.mean_uptake / own.mean_uptake - 1))
    return _FACTOR * max(changes, default=np.inf)


def _with_outline(body: Body, outline: Outline) -> Body:
    """The body with another outline, given as exact points."""
    counts = np.maximum(np.ceil(1024 * np.diff(outline.joints)), 16).astype(int)
    parts = [arc(np.arange(n) / n, 0) for arc, n in zip(outline.arcs, counts, strict=True)]
    x = np.r_[*parts, outline.position(1)]
    corner = np.zeros(len(x))
    corner[np.r_[0, np.cumsum(counts)]] = np.abs(outline.turns) > SHARP
    rows = np.column_stack([x.real, x.imag, corner])
    return replace(body, profile=rows, smoothing=0, flip=False, aspect=None, rounding=None)
