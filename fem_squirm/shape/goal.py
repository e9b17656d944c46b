"""What a search for a shape maximises, on the grid of one shape and for the shapes near it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.polynomial import chebyshev

from fem_squirm.case import Body
from fem_squirm.fields import Grid
from fem_squirm.fields.grid import Singularity
from fem_squirm.geometry.conformal import fit_map
from fem_squirm.geometry.grading import graded_grid
from fem_squirm.shape.family import SLIP_TERMS, TERMS, TrialShape
from fem_squirm.shape.flow import BestSlip, Figure, MovedStokes
from fem_squirm.shape.flux import Flux
from fem_squirm.shape.morph import DEGREE, Morph


@dataclass(frozen=True, eq=False)
class ShapeScore:
    """How good a shape is.

    Attributes:
        value: The logarithm of the flux, of the efficiency, or of one over the drag.
        gradient: By the parameters.
        figures: The drag, the efficiency and the flux, or NaN where they were not needed.
        slip: Its Chebyshev series in s.
        stiffness: A guess of minus the second derivatives by the parameters of the slip.
    """

    value: float
    gradient: np.ndarray
    figures: tuple[float, float, float]
    slip: np.ndarray
    stiffness: np.ndarray


class Goal:
    """An objective as a smooth function of the parameters, near those of the shape `anchor`.

    After the parameters of the shape come any of the slip. They are what it has beyond the slip
    of the best swimmer of that shape, so that a change of shape leaves them nearly right.
    """

    def __init__(self, objective: str, body: Body, pe: float, anchor: np.ndarray) -> None:
        self._objective, self._drive = objective, body.propulsion
        grid = _grid(TrialShape(anchor[:TERMS]), body, pe * (objective == "feeding"))
        self.morph = Morph(grid)
        self._slips = chebyshev.chebvander(2 * self.morph.places - 1, SLIP_TERMS - 1)
        self._flux = Flux(self._drive.free, body.surface_law, pe)

    def __call__(self, x: np.ndarray) -> ShapeScore:
        """The score. The first call fixes the stabilisation, so it should be for the anchor."""
        positions, slopes = TrialShape(x[:TERMS]).positions(self.morph.places)
        stokes, extra = MovedStokes(self.morph, positions), x[TERMS:]
        best = BestSlip(stokes, self._slips)
        slip = best.amplitudes + (extra if len(extra) else 0)
        power, drive = slip @ best.power @ slip, self._drive
        efficiency = stokes.drag_value * (best.speed @ slip) ** 2 / (2 * power)
        by_extra, stiffness = extra, np.zeros((0, 0))
        if self._objective == "drag":
            found = stokes.drag
        elif not drive.slips:
            found = self._flux(stokes, stokes.towed(np.ones(1)), None)[0]
        else:
            flow = stokes.flow(self._slips @ slip[:, None], None if drive.free else np.zeros(1))
            if self._objective == "swimming":  # it is stationary in the slip
                found = stokes.efficiency(flow, stokes.power(flow))
            else:
                found, by_log_pe = self._flux(stokes, flow, stokes.power(flow))
                by_slip = np.asarray(found.by_slip)
                found = Figure(found.value, found.by_position + best.through(by_slip))
                by_extra = self._slips.T @ by_slip[:, 0]
                stiffness = by_log_pe / found.value * best.power / power
        flux = found.value if self._objective == "feeding" else np.nan
        sign = -1 if self._objective == "drag" else 1
        gradient = np.r_[(found.by_position.conj() @ slopes).real, by_extra] / found.value
        figures = stokes.drag_value, efficiency if drive.free else np.nan, flux
        return ShapeScore(sign * np.log(found.value), sign * gradient, figures, slip, stiffness)


def _grid(shape: TrialShape, body: Body, pe: float) -> Grid:
    """One grid for the flow and the nutrient, which is graded to both poles as if they were tips.

    The densities follow those of `flow.general` and `transport.scales`. They decide only how near
    the search comes to the optimum, whose figures are those of a separate solve.
    """
    conformal, law = fit_map(shape.outline)[0], body.surface_law
    gradient = 1 + (0.8 * pe**0.5 if body.propulsion.slips else 0.7 * pe ** (1 / 3))
    singular = [Singularity(theta, 2.2) for theta in (0, np.pi)]
    singular += [Singularity(float(x), law.edge_order, 0.1) for x in conformal.angle(law.edges)]
    # Nothing sweeps the nutrient past a held body, and little past a slow one.
    streamed = pe and (body.propulsion.free or not body.propulsion.slips)
    radius = 150 if not pe else float(np.clip(30 / pe, 100, 3000)) if streamed else 3000

    thinness = shape.thickness[0].min()  # the axis, where the vorticity is singular, is that near

    def radial(s: np.ndarray) -> np.ndarray:
        layers = np.maximum(0.55 / (thinness / 10 + s), 0.9 / (1 / gradient + s))
        return layers + 0.55 * np.exp(-s / 8)

    def angular(theta: np.ndarray) -> np.ndarray:
        wake = 1 / gradient
        poles = 0.6 + 0.45 / (wake + theta) + 0.45 / (wake + np.pi - theta)
        return np.maximum(poles, TERMS / DEGREE)

    return graded_grid(conformal, singular, radius, 1e-6 * thinness, DEGREE, 1, radial, angular)
