"""Ever more sources, until the motion of the body settles."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from fem_squirm import fourier
from fem_squirm.motion import Motion
from fem_squirm.outlines.outline import Outline
from fem_squirm.reference.spectral.body.conformal import ConformalAngle
from fem_squirm.reference.spectral.body.slips import Slips
from fem_squirm.reference.spectral.body.stokes import (
    Flows,
    capacitance,
    optimal_flows,
    slipping_flows,
)
from fem_squirm.reference.spectral.body.wall import Features, Wall

MOST_PANELS = 1400
"""Beyond these, one fit takes over ten seconds."""

_GROWTH = 1.35


@dataclass(frozen=True, eq=False)
class Level:
    """The outcome of one number of sources.

    Attributes:
        misfit: The root-mean-square error of the velocity on the wall, relative to that velocity.
    """

    angle: ConformalAngle
    flows: Flows
    motion: Motion
    misfit: float


def settle(
    outline: Outline,
    slips: Slips,
    move: Callable[[Flows, float], Motion],
    tol: float,
    misfit: float,
) -> tuple[Level, Level, float]:
    """The last two levels, and the estimated relative error of the last one's motion.

    Args:
        outline: A smooth one.
        slips: How its surface moves.
        move: Gives the motion from the flows and the capacitance.
        tol: The error to aim at.
        misfit: The misfit to aim at.
    """
    features = Features(outline)
    panels = min(10 + 4 * features.count + 2 * slips.modes(tol), MOST_PANELS / _GROWTH**2)
    levels: list[Level] = []
    while True:
        levels.append(_level(features.wall(int(panels)), slips, move))
        panels *= _GROWTH
        if len(levels) < 3:
            continue
        first, rough, fine = levels[-3:]
        # The earlier gap guards against a last one that is small by chance. What is left of a slip
        # that is too fine for every level has a power that no gap would show.
        error = 2 * _gap(rough.motion, fine.motion) + _gap(first.motion, rough.motion) / 10
        error += fine.misfit**2 * max(panels, len(slips.shares)) + 1e-12
        # Once the panels are far finer than need be, noise in the outline is all that is left.
        stalled = panels > 40 * features.count + 8 * slips.modes(tol / 10)
        stalled &= fine.misfit > 0.7 * first.misfit
        met = error <= tol and (rough.misfit <= misfit or fine.misfit > 0.7 * rough.misfit)
        if met or stalled or panels > MOST_PANELS + 1:
            return rough, fine, error


def _level(wall: Wall, slips: Slips, move: Callable[[Flows, float], Motion]) -> Level:
    angle = ConformalAngle(wall)
    if slips.shapes is None:
        flows = optimal_flows(wall)
    else:
        fitted, checked = (slips.shapes(points.s, angle) for points in (wall.fitted, wall.checked))
        flows = slipping_flows(wall, fitted, checked)
    left = flows.misfit[:, 2:]
    gram = (left.conj().T @ left).real
    squares = [
        fourier.mean_product(slips.amplitudes, matrix @ slips.amplitudes).sum()
        for matrix in (gram, flows.power)
    ]
    rigid = np.linalg.norm(flows.misfit[:, :2], axis=0).max()
    misfit = max(rigid, np.sqrt(abs(squares[0] / squares[1])) if squares[1] else 0)
    return Level(angle, flows, move(flows, capacitance(wall)), float(misfit))


def _gap(rough: Motion, fine: Motion) -> float:
    """The largest relative change in U(t), the force, the capacitance, and η or its factors."""
    scale = fine.velocity_scale or max(abs(fine.mean_speed), 1)
    speed = np.abs(rough.speed_harmonics - fine.speed_harmonics)

    def size(mean: float) -> float:
        """A mean that all but vanishes is measured against the scale of the stroke."""
        return abs(mean) if abs(mean) > 1e-3 * scale else scale

    power = abs(rough.velocity_scale**2 - fine.velocity_scale**2) / scale**2
    return max(
        float(speed @ fourier.weights(len(speed) - 1)) / scale,
        abs(rough.capacitance / fine.capacitance - 1),
        abs((rough.force or 0) - (fine.force or 0)) / size(fine.force or 0),
        float(2 * speed[0] / size(fine.mean_speed)) + power + abs(rough.drag / fine.drag - 1),
    )
