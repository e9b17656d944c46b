"""What the physics says about a case before it is solved: a first mesh, harmonics and modes.

The exponents come from boundary-layer theory. The factors before them were fitted on the random
cases of `demos/estimate_survey.py`, so that the first round nearly always meets the tolerance. They
decide only the cost of a solve: a poor guess shows in the error estimate, and takes another round.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from fem_squirm import fourier
from fem_squirm.fields import Grid
from fem_squirm.fields.grid import Singularity
from fem_squirm.flow.flow import Flow
from fem_squirm.geometry.grading import graded_grid, needed
from fem_squirm.physics.surface_laws import SurfaceLaw


@dataclass(frozen=True, eq=False)
class Scales:
    """Orders of magnitude in one flow at one ε, for the accuracy `tol`."""

    flow: Flow
    epsilon: float
    tol: float
    law: SurfaceLaw = field(default_factory=SurfaceLaw)
    least_radius: float = 3.0

    @property
    def pe(self) -> float:
        """The Péclet number."""
        return self.epsilon * self.flow.motion.velocity_scale

    @property
    def gradient(self) -> float:
        """A generous guess of ∂c/∂n: Pe^(1/2) on a wall that slips, Pe^(1/3) on one that sticks."""
        slip, shear = self.epsilon * self.flow.slip_scale, self.epsilon * self.flow.shear_scale
        return 1 + max(0.8 * slip**0.5, 0.7 * shear ** (1 / 3))

    @cached_property
    def linear_effects(self) -> np.ndarray:
        """Bounds on the relative effect on J of each mode n and harmonic k, to first order.

        Mode n moves a layer of depth 1/n, where diffusion and time damp it by |n² + ikε|.
        """
        n, damping = self._damping
        return self._amplitudes * self.epsilon * self.gradient / (n * damping)

    @cached_property
    def mixing_effects(self) -> np.ndarray:
        """Likewise for each mode to second order: its own mixing of its layer, and Stokes drift."""
        n, damping = self._damping
        squares = (self._amplitudes * self.epsilon) ** 2 / fourier.weights(damping.shape[1] - 1)
        return (squares * self.gradient / (4 * n**2 * damping)).sum(axis=1)

    @property
    def mixing_per_power(self) -> float:
        """The effect on J of the mixing by modes beyond the last, over their share of the power."""
        n = min(self.flow.spectrum[0].max(), 256)
        return min(1.0, self.pe**2 * self.gradient / (4 * n**4))

    def modes(self, resolved: int) -> int:
        """The modes that matter, on a mesh that can tell `resolved` modes apart.

        The first-order effect of a mode is its overlap with ∇g × ∇c, which has no finer structure
        than the mesh. The second-order effect needs no such overlap, and always counts.
        """
        if self.flow.modal is not None:
            return len(self.flow.coefficients)
        linear = needed(self.linear_effects.sum(axis=1) + self.mixing_effects, self.tol / 8)
        return max(1, min(linear, resolved), self.mixing_modes)

    @property
    def mixing_modes(self) -> int:
        """The modes that matter to second order."""
        return needed(self.mixing_effects, self.tol / 8)

    @property
    def finest(self) -> float:
        """The greatest wavenumber that the mesh must follow. A strong one counts for more."""
        if self.flow.modal is None:
            return self.mixing_modes
        excess = self.mixing_effects / (self.tol / 32)
        return float((self.flow.spectrum[0] * excess**0.1)[excess > 1].max(initial=0))

    def left_out(self, modes: int) -> float:
        """The mixing by the parts of the slip that are not kept, or are too fine for the mesh."""
        if self.flow.modal is None:
            return float(self.mixing_effects[modes:].sum())
        return float(self.mixing_effects[self.flow.spectrum[0] > max(self.finest, 12)].sum())

    def reach(self, modes: int) -> int:
        """The highest harmonic of the first modes that could matter at all."""
        return max(0, needed(self.linear_effects[:modes].sum(axis=0), self.tol / 100) - 1)

    def harmonics(self, modes: int) -> int:
        """A first guess of the harmonics of c: those of the flow, and their products."""
        if self.reach(modes) == 0:
            return 0
        effects = self.linear_effects[:modes].sum(axis=0) / self.gradient
        direct = needed(effects, 30 * self.tol) - 1
        ratio = np.clip(0.2 * (effects[1:].sum() * self.gradient) ** 0.6, 1e-3, 0.5)
        return int(max(1, direct, np.ceil(np.log(4 * self.tol) / np.log(ratio))))

    def radius(self) -> float:
        """Where the far-field condition should be good enough."""
        motion, size = self.flow.motion, self.flow.map.coefficients[0]
        harmonics = np.arange(1, len(motion.speed_harmonics))
        excursion = 2 * np.sum(np.abs(motion.speed_harmonics[1:]) / harmonics) / size
        stirring = self._amplitudes[1:, 0].max(initial=0)
        # Without a stream the error falls as 1/R², beyond the reach of steady stirring.
        radius = (1 + excursion + self.epsilon * stirring) / np.sqrt(self.tol)
        radius *= 2 if self.flow.pull.any() else 0.3  # a Stokeslet reaches further
        # A steady one keeps pace with diffusion all the way out, and leaves an error of 1/R. But a
        # strong one brings fresh fluid in from all sides, as a stream does.
        pull = self.epsilon * abs(self.flow.pull[0].real)
        radius = max(radius, 0.3 * pull**2 * np.exp(-pull / 3) / self.tol)
        stream = self.epsilon * abs(motion.mean_speed) * size
        strain = self.epsilon * abs(self.flow.strain) * size**2
        if stream > 0:  # with one it falls as exp(−Pe R), beyond any closed streamlines
            eddies = np.sqrt(2.5 * stirring / abs(motion.mean_speed))
            stirred = max(3.5 + 6 * excursion, 5 * eddies)
            streamed = stirred - 1.4 * np.log(self.tol) / stream
            radius = min(radius, streamed) if 2 * strain * streamed < stream else radius
        if strain > 0:  # and in a strain as exp(−εER²/4), beyond the point where the stream stalls
            eddies = (
                (stirring + self.flow.slip_scale + pull / self.epsilon) / abs(self.flow.strain)
            ) ** 0.5
            radius = min(
                radius, 3 + 2 * eddies + stream / strain + 2 * np.sqrt(-np.log(self.tol) / strain)
            )
        return float(np.clip(radius, 3, 1e9))

    def grid(self, degree: int) -> Grid:
        """A grid on which this degree should meet `tol`, graded for the layer and the wakes.

        The lengths are rounded to powers of two, so that similar cases share meshes and matrices.
        """
        stokes_layer = np.sqrt(self.epsilon) / 2 if self.reach(self.modes(64)) else 0
        # Fluid that flows into a capture surface makes a layer of thickness 1/(εu).
        offset = self.law.offset / (1 + self.law.offset)
        inflow = self.epsilon * offset * (self.flow.slip_scale + offset * self.flow.shear_scale)
        own = self.flow.modal is not None  # its wavenumbers are along the body, and not in θ
        size = self.flow.map.length / np.pi if own else 1
        steepness = _rounded(max(self.gradient, stokes_layer, self.finest * size / 2, inflow))
        fineness = max(0.3 * self.tol ** (-1 / (2 * degree)), 1.05)
        radius = max(_rounded(1.4 * self.radius()), self.least_radius)
        strain = self.epsilon * abs(self.flow.strain)
        stream = self.epsilon * abs(self.flow.motion.mean_speed) + strain * min(radius, 30) / 4
        # A stream makes the wake and the decay ahead of the body vary faster than 1/r.
        outer = 0.4 + 0.4 * (stream * radius > 1.4)
        # The wake's angle narrows all the way out. Where the cells are too wide for it, some of it
        # leaks to the upstream side and is carried back to the body.
        # In strain it keeps the width 1/√(εE), out to three times `radius` in the finer solution.
        wake = 1 / _rounded(
            max(self.gradient, np.sqrt(stream * radius) / 2, 3 * min(radius, 100) * np.sqrt(strain))
        )
        decades = np.round(np.log10(1 + stream) * 2) / 2
        inner = np.clip(2 * (decades - 1), 0, 3)  # for the outer edge of a thin layer
        narrowing = 1 + decades * (0.16 if stokes_layer else 0.05)
        ripples = np.round(self.finest / (degree * fineness)) / 2.5

        def radial(s: np.ndarray) -> np.ndarray:
            layer = 0.9 / (1 / steepness + s) + inner * np.exp(-2 * s)
            return layer + outer * np.exp(-s / (2 * degree))

        def angular(theta: np.ndarray) -> np.ndarray:
            # Both poles: the wake of the adjoint points upstream.
            poles = 1 / (wake + theta) + 1 / (wake + np.pi - theta)
            poles += (strain > 0) / (wake + np.abs(theta - np.pi / 2))  # a strain has a wake there
            detail = 0 if self.flow.capture else self.flow.detail(theta) / (degree * fineness)
            slip = np.maximum(ripples * (self.flow.map.stretch(theta) if own else 1), detail)
            return np.maximum(narrowing * (0.6 + 0.45 * poles), slip)

        # The concentration is smoother than the flow that carries it.
        singular = [replace(x, strength=x.strength / 30) for x in self.flow.surface_singularities]
        body = self.flow.map
        edges = body.angle(self.law.edges)
        singular += [Singularity(float(x), self.law.edge_order, self.gradient) for x in edges]
        return graded_grid(body, singular, radius, self.tol, degree, fineness, radial, angular)

    @property
    def _amplitudes(self) -> np.ndarray:
        return self.flow.spectrum[1]

    @property
    def _damping(self) -> tuple[np.ndarray, np.ndarray]:
        wavenumbers, amplitudes = self.flow.spectrum
        n = wavenumbers[:, None]
        return n, np.hypot(n**2, np.arange(amplitudes.shape[1]) * self.epsilon)


def _rounded(length: float) -> float:
    return float(2 ** np.round(np.log2(length)))
