"""Strokes: how the surface of the swimmer moves over one period."""

from fem_squirm.strokes.along_body import from_slip
from fem_squirm.strokes.catalogue import named
from fem_squirm.strokes.eulerian import (
    from_fourier,
    from_function,
    from_samples,
    optimal_slip,
    steady,
)
from fem_squirm.strokes.lagrangian import from_trajectories, from_trajectory_samples
from fem_squirm.strokes.outlines import from_outlines
from fem_squirm.strokes.stroke import Stroke
from fem_squirm.strokes.waves import metachronal, wave

__all__ = [
    "Stroke",
    "from_fourier",
    "from_function",
    "from_outlines",
    "from_samples",
    "from_slip",
    "from_trajectories",
    "from_trajectory_samples",
    "metachronal",
    "named",
    "optimal_slip",
    "steady",
    "wave",
]
