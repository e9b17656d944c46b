"""Approximate inverses of the equations. Single precision serves wherever inertia steadies them."""

import numpy as np

from fem_squirm import fourier
from fem_squirm.reference.spectral.banded import BlockLU, frozen_blocks
from fem_squirm.reference.spectral.distortion import Distortion
from fem_squirm.reference.spectral.equations import Equations
from fem_squirm.reference.spectral.problem import Problem, Size

_BYTES = 8e8
"""Memory for one stack of factors."""


class MeanFlow:
    """Inverts each harmonic by itself, in the mean flow. It is exact for a steady stroke.

    With `drift=False` the unsteady harmonics see still fluid, which is much cheaper.
    """

    def __init__(self, equations: Equations, drift: bool = True) -> None:
        problem, mean = equations.problem, equations.amplitudes[:, :1].real
        n = np.arange(1, equations.modes + 1)
        strength = problem.epsilon * _strengths(equations)[:, 0] / n
        modes, shape = _band(equations, strength, 8), _shape(equations, 8, unsteady=False)
        self.factors = [BlockLU(frozen_blocks(equations, mean, modes, shape, np.zeros(1), float))]
        rates = equations.rates[1:]
        if len(rates):
            strength /= 1 + np.sqrt(problem.epsilon) / n
            modes = _band(equations, 2 * strength, 8 * len(rates), stream=False) if drift else 0
            shape = _shape(equations, 8 * len(rates), unsteady=True)
            blocks = frozen_blocks(equations, drift * mean, modes, shape, rates, np.complex64)
            self.factors.append(BlockLU(blocks))

    def __call__(self, residual: np.ndarray) -> np.ndarray:
        """The change of c that would roughly remove this residual."""
        change = np.empty(residual.shape, dtype=complex)
        change[..., 0] = self.factors[0].solve(residual[..., 0].real, 0)
        for unsteady in self.factors[1:]:
            solved = unsteady.solve(residual[..., 1:].transpose(2, 0, 1))
            change[..., 1:] = solved.transpose(1, 2, 0)
        return change


class Sweep:
    """Follows the unsteady flow through one period, by second-order backward differences.

    `MeanFlow` then deals with what is left: the slow parts, which outlast a period. The steps only
    guide the iteration, and leave no error in its limit.
    """

    def __init__(self, equations: Equations) -> None:
        self._equations = equations
        self._steps = 3 * equations.size.harmonics + 2
        epsilon = equations.problem.epsilon
        self._rate = epsilon * self._steps / (2 * np.pi)
        size = np.sqrt(fourier.mean_product(_strengths(equations), _strengths(equations)))
        strength = epsilon * size / (np.arange(1, len(size) + 1) + np.sqrt(epsilon))
        modes = _band(equations, strength, 4 * self._steps)
        self._shape = _shape(equations, 4 * self._steps, unsteady=True)
        amplitudes = fourier.synthesise(equations.amplitudes, self._steps)
        rates = np.full(self._steps, 1.5 * self._rate)
        blocks = frozen_blocks(equations, amplitudes, modes, self._shape, rates, np.float32)
        self._frozen = BlockLU(blocks)
        self._slow = MeanFlow(equations, drift=False)
        self.factors = [self._frozen, *self._slow.factors]

    def __call__(self, residual: np.ndarray) -> np.ndarray:
        """The change of c that would roughly remove this residual."""
        sources = fourier.synthesise(residual, self._steps)
        c = np.zeros((self._steps, *residual.shape[:2]))
        for j in range(self._steps):  # from rest: the last two rows are still zero at the start
            past = self._rate * (2 * c[j - 1] - c[j - 2] / 2)
            history = self._equations.mass * past + (
                self._shape.inertia(past) if self._shape else 0
            )
            c[j] = self._frozen.solve(sources[..., j] + history, j)
        change = fourier.analyse(c.transpose(1, 2, 0))[..., : residual.shape[-1]]
        return change + self._slow(residual - self._equations(change))


def preconditioner(equations: Equations) -> MeanFlow | Sweep:
    """`Sweep` if the surface moves fluid to and fro by many unsteady diffusion lengths."""
    unsteady = _strengths(equations)[:, 1:]
    k = np.arange(1, unsteady.shape[1] + 1)
    n = np.arange(1, len(unsteady) + 1)[:, None]
    epsilon = equations.problem.epsilon
    coupling = np.sqrt(2 * np.sum(np.abs(epsilon * unsteady) ** 2 / (k * epsilon + n**2)))
    return Sweep(equations) if coupling > 4 else MeanFlow(equations)


def can_factorise(problem: Problem, size: Size) -> bool:
    """Whether memory allows each strong mode of a steady flow: the iteration needs them all."""
    mean = problem.flow.strengths[: size.angular, 0]
    strength = problem.epsilon * mean / np.arange(1, len(mean) + 1)
    strong = strength > max(0.1 * strength.max(), np.sqrt(problem.peclet))
    return not (problem.steady and strong[max(1, _room(size, 8)) :].any())


def _strengths(equations: Equations) -> np.ndarray:
    return equations.problem.flow.strengths[: equations.modes, : equations.size.harmonics + 1]


def _band(
    equations: Equations, strength: np.ndarray, bytes_per_entry: int, stream: bool = True
) -> int:
    """How many modes to factorise: up to the last whose strength passes 1, memory allowing.

    Strain rules far away however weak it is, and so does the stream, which `stream` thus keeps.
    """
    wanted = int(np.flatnonzero(strength > 1).max(initial=-1)) + 1
    least = 2 if equations.problem.flow.strain else int(stream)
    return max(least, min(wanted, _room(equations.size, bytes_per_entry)))


def _shape(equations: Equations, bytes_per_entry: int, unsteady: bool) -> Distortion | None:
    """As much of the body's shape as the factors need, memory allowing."""
    room = _room(equations.size, bytes_per_entry)
    return equations.distortion and equations.distortion.narrowed(room, unsteady)


def _room(size: Size, bytes_per_entry: int) -> int:
    """The most modes that a stack of factors has memory for."""
    diagonal = bytes_per_entry * (size.angular + 1) * (size.radial + 1) ** 2
    return max(0, int(_BYTES / diagonal - 1) // 2)
