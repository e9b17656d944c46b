"""Stokes flow about a body on a moved grid, and the shape derivatives of what it gives.

The equations are those of `flow.mixed`. A flow is a pair z = (w, F) with F = U/2 on the body. With
a the symmetric form `shape_derivative.stokes`, it obeys a(z, z') = ∫ w' slip ρ² dl for every other
such pair z'. So any adjoint is itself a flow, and costs one more solve with the same factors.

Arrays have a row for each node, and a column for each harmonic in time.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fem_squirm import fourier
from fem_squirm.elements import shape_derivative
from fem_squirm.flow.mixed import MixedSystem
from fem_squirm.shape.morph import Morph, MovedWall


@dataclass(frozen=True, eq=False)
class Figure:
    """A number with its gradients.

    Attributes:
        by_position: ∂/∂z + i ∂/∂ρ at each node of the wall, with the slip there held.
        by_slip: For each node, the signal G with δvalue = Σ ⟨G δslip⟩.
    """

    value: float
    by_position: np.ndarray
    by_slip: np.ndarray | float = 0.0


@dataclass(frozen=True, eq=False)
class StokesFlow:
    """The slip at the nodes of the wall, w and F at all nodes, and the harmonics of U."""

    slip: np.ndarray
    w: np.ndarray
    f: np.ndarray
    speed: np.ndarray


class MovedStokes:
    """The flows about the body whose wall has its nodes at these positions."""

    def __init__(self, morph: Morph, positions: np.ndarray) -> None:
        self.morph, self.wall, self.space = (
            morph,
            MovedWall(morph, positions),
            morph.moved(positions),
        )
        system = self._system = MixedSystem(self.space)
        towing = system.solve(0, 1 / 2)
        self._towing, self.drag_value = system.fields(towing), float(system.force(towing)[0])

    def flow(self, slip: np.ndarray, speed: np.ndarray | None = None) -> StokesFlow:
        """The flow of a slip on the body that has these harmonics of speed, or else is free."""
        loads = self.wall.loads @ slip
        speed = self._free_speed(loads) if speed is None else speed
        w, f = _by_parts(lambda x: self._system.fields(self._system.solve(x, 0)), loads)
        return StokesFlow(slip, w + self._towing[0] * speed, f + self._towing[1] * speed, speed)

    def towed(self, speed: np.ndarray) -> StokesFlow:
        """The flow of the rigid body, for the harmonics of its speed."""
        w, f = (field * speed for field in self._towing)
        return StokesFlow(np.zeros((len(self.morph.wall), len(speed))), w, f, speed)

    def pushed(self, flow: StokesFlow, force: float) -> StokesFlow:
        """The flow of a free body on which a steady force acts too."""
        more = self.towed(force / self.drag_value * np.eye(1, len(flow.speed))[0])
        return StokesFlow(flow.slip, flow.w + more.w, flow.f + more.f, flow.speed + more.speed)

    @cached_property
    def drag(self) -> Figure:
        """The drag. It is −a(z, z)/3 for the towed flow z, and that is stationary in z."""
        towed = self.towed(np.ones(1))
        return Figure(self.drag_value, self._residual_gradient(towed, towed.w, towed.f) / 3)

    def power(self, flow: StokesFlow, other: StokesFlow | None = None) -> Figure:
        """The power of a free or held body; or half its derivative towards another such flow."""
        other, wall, nodes = other or flow, self.wall, self.morph.wall
        half = wall.loads @ other.w[nodes] / 6 + wall.turning @ other.slip / 3
        by_position = self._residual_gradient(flow, other.w, other.f)
        by_position += wall.loads_gradient(*_in_parts(flow.w[nodes], other.slip))
        by_position += 2 * wall.turning_gradient(*_in_parts(flow.slip, other.slip))
        return Figure(float(fourier.mean_product(flow.slip, half).sum()), by_position / 6, 2 * half)

    def mean_speed(self, flow: StokesFlow) -> Figure:
        """⟨U⟩ of a free body."""
        adjoint = self.towed(np.eye(1, len(flow.speed))[0] / (-3 * self.drag_value))
        return Figure(float(flow.speed[0].real), *self._gradients(flow, adjoint.w, adjoint.f))

    def efficiency(self, flow: StokesFlow, power: Figure) -> Figure:
        """drag·⟨U⟩²/(2𝒫) of a free body."""
        drag, speed = self.drag, self.mean_speed(flow)
        cost = drag.value * speed.value / power.value
        value = cost * speed.value / 2
        slopes = [value / drag.value, cost, -value / power.value]
        return combined(value, (drag, speed, power), slopes)

    def adjoint(
        self, flow: StokesFlow, by_f: np.ndarray, by_speed: np.ndarray | None
    ) -> tuple[np.ndarray, np.ndarray]:
        """The gradients by position and by slip of a number, from those by F and by U.

        `by_speed` is None if the speed is prescribed.
        """
        w, f = _by_parts(self._system.adjoint, by_f)
        if by_speed is not None:
            more = self.towed((by_speed + self._towing[1][:, 0] @ by_f) / (-3 * self.drag_value))
            w, f = w + more.w, f + more.f
        return self._gradients(flow, w, f)

    def mobility(self, slips: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The speed of the free body for each column of steady slips, and their matrix of power."""
        loads = self.wall.loads @ slips
        speed = self._free_speed(loads)
        vorticity = self._system.vorticity(self._system.solve(loads, speed / 2))
        return speed, loads.T @ vorticity / 6 + slips.T @ (self.wall.turning @ slips) / 3

    def _free_speed(self, loads: np.ndarray) -> np.ndarray:
        """By the reciprocal theorem."""
        return self._towing[0][self.morph.wall, 0] @ loads / (-3 * self.drag_value)

    def _gradients(
        self, flow: StokesFlow, w: np.ndarray, f: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """By position and by slip, of the number whose adjoint flow is (w, f)."""
        return self._residual_gradient(flow, w, f), self.wall.loads @ w[self.morph.wall]

    def _residual_gradient(self, flow: StokesFlow, w: np.ndarray, f: np.ndarray) -> np.ndarray:
        """Of the mean over time of ∫ w slip ρ² dl − a(flow, (w, f))."""
        inside = sum(
            shape_derivative.by_position(self.space, shape_derivative.stokes, *fields)
            for fields in real_parts((flow.w, flow.f), (w, f))
        )
        along = self.wall.loads_gradient(*_in_parts(w[self.morph.wall], flow.slip))
        return along - self.morph.onto_wall(inside + np.zeros(self.space.size))


class BestSlip:
    """The steady slip of least power at unit speed, among the sums of some columns of slips.

    Attributes:
        amplitudes: Of the columns.
        speed, power: Their speeds and their matrix of power on the free body.
    """

    def __init__(self, stokes: MovedStokes, columns: np.ndarray) -> None:
        self._stokes, self._columns = stokes, columns
        self.speed, self.power = stokes.mobility(columns)
        best = self._inverse(self.speed)
        self._least = 1 / (best @ self.speed)
        self.amplitudes = best * self._least

    def through(self, by_slip: np.ndarray) -> np.ndarray:
        """What a number gains in its gradient by position, because this slip follows the shape."""
        stokes, seed = self._stokes, self._columns.T @ by_slip[:, 0].real
        along = seed @ self.amplitudes
        change = self._inverse(seed - along * self.speed)
        best, changed, pushed = (
            stokes.flow(self._columns @ amplitudes[:, None])
            for amplitudes in (
                self.amplitudes,
                change,
                self._least * change - along * self.amplitudes,
            )
        )
        return stokes.mean_speed(pushed).by_position - stokes.power(best, changed).by_position

    def _inverse(self, loads: np.ndarray) -> np.ndarray:
        scale = np.diag(self.power) ** -0.5  # the cells differ in size by many decades
        return scale * np.linalg.solve(scale[:, None] * self.power * scale, scale * loads)


def combined(value: float, figures: tuple[Figure, ...], slopes: list[float]) -> Figure:
    """A function of some figures, from its value and its derivative by each."""
    pairs = list(zip(figures, slopes, strict=True))
    by_position = np.sum([slope * figure.by_position for figure, slope in pairs], axis=0)
    return Figure(value, by_position, sum(slope * figure.by_slip for figure, slope in pairs))


def real_parts(
    first: tuple[np.ndarray, ...], second: tuple[np.ndarray, ...]
) -> Iterator[list[np.ndarray]]:
    """Real fields, over which a form that is linear in each group sums to its mean over time."""
    for k, weight in enumerate(fourier.weights(first[0].shape[1] - 1)):
        for part in (np.real, np.imag):
            one, other = ([part(field[:, k]) for field in group] for group in (first, second))
            if np.any(one) and np.any(other):
                yield [*one, *(weight * field for field in other)]


def _by_parts(
    solve: Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]], loads: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """A real linear solve, for loads that may be complex."""
    w, f = solve(np.ascontiguousarray(loads).view(float))
    return np.ascontiguousarray(w).view(loads.dtype), np.ascontiguousarray(f).view(loads.dtype)


def _in_parts(first: np.ndarray, second: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Real columns, whose products sum to the mean over time of the product of two signals."""
    second = second * fourier.weights(second.shape[1] - 1)
    return np.hstack([first.real, first.imag]), np.hstack([second.real, second.imag])
