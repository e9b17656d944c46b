"""The advection form applied at many times at once, with no matrix."""

from collections.abc import Iterator
from functools import cache
from typing import Any

from mpi4py import MPI

import basix
import numpy as np
from scipy.sparse import csr_array

from fem_squirm import fourier
from fem_squirm.elements.forms import advection_degree
from fem_squirm.elements.space import Space

_BLOCK = 24_000  # quadrature values in a block of cells: small enough to stay in the cache


class Advection:
    """The action of `forms.advection` for a periodic ψ, from harmonics to harmonics.

    A matrix for each time or mode would cost many times the memory and the work. The form holds no
    geometry, so its action is the same three dense products in every cell. The product of ψ and c
    is formed at enough times to be free of aliasing, and the ranks share the times.

    Signals are arrays with a row of harmonics for each node.
    """

    def __init__(self, space: Space, stream: np.ndarray, count: int, comm: MPI.Comm) -> None:
        self._comm, self._count, self._size = comm, count, space.size
        self._times = fourier.times(count)[comm.rank :: comm.size]
        self._weighted, self._slopes = _tables(space.functions.ufl_element())
        step = max(1, _BLOCK // (len(self._weighted) * max(1, len(self._times))))
        cells, signs = space.functions.dofmap.list, _orientations(space)
        starts = range(0, len(cells), step)
        self._blocks = [np.ascontiguousarray(cells[i : i + step].T) for i in starts]
        self._signs = [np.repeat(signs[i : i + step], len(self._times)) for i in starts]
        rows = np.concatenate([block.ravel() for block in self._blocks])
        self._scatter = csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))))
        # u·∇c = velocity[0] ∂c/∂X + velocity[1] ∂c/∂Y on the reference cell
        self._velocity = [
            np.stack([slope[1], -slope[0]]) * sign
            for slope, sign in zip(self._gradients(stream), self._signs, strict=True)
        ]

    def apply(self, c: np.ndarray, harmonics: int) -> np.ndarray:
        """∫ v u·∇c for each basis function v."""
        loads = (
            self._weighted.T @ (u[0] * slope[0] + u[1] * slope[1])
            for u, slope in zip(self._velocity, self._gradients(c), strict=True)
        )
        return self._gather(loads, harmonics)

    def apply_transpose(self, g: np.ndarray, harmonics: int) -> np.ndarray:
        """∫ g u·∇v for each basis function v."""
        loads = (
            self._slopes.T @ (u * (self._weighted @ values)).reshape(len(self._slopes), -1)
            for u, values in zip(self._velocity, self._by_block(g), strict=True)
        )
        return self._gather(loads, harmonics)

    def stream_derivative(self, c: np.ndarray, g: np.ndarray, harmonics: int) -> np.ndarray:
        """The derivative of ∫ g u·∇c with respect to ψ at each node."""
        loads = (
            self._slopes.T
            @ (np.stack([-slope[1], slope[0]]) * (sign * (self._weighted @ values))).reshape(
                len(self._slopes), -1
            )
            for slope, values, sign in zip(
                self._gradients(c), self._by_block(g), self._signs, strict=True
            )
        )
        return self._gather(loads, harmonics)

    def _waves(self, harmonics: int) -> np.ndarray:
        """cos kt and −sin kt at this rank's times, in the order of a complex array's parts."""
        return np.exp(-1j * np.outer(self._times, np.arange(harmonics + 1))).view(float)

    def _by_block(self, signal: np.ndarray) -> Iterator[np.ndarray]:
        harmonics = signal.shape[1] - 1
        waves = self._waves(harmonics) * np.repeat(fourier.weights(harmonics), 2)
        values = np.ascontiguousarray(signal, dtype=complex).view(float) @ waves.T
        return (values.take(block, axis=0).reshape(len(block), -1) for block in self._blocks)

    def _gradients(self, signal: np.ndarray) -> Iterator[np.ndarray]:
        shape = (2, len(self._weighted), -1)
        return ((self._slopes @ values).reshape(shape) for values in self._by_block(signal))

    def _gather(self, loads: Iterator[np.ndarray], harmonics: int) -> np.ndarray:
        local = np.concatenate([load.reshape(-1, len(self._times)) for load in loads])
        signal = self._scatter @ local @ (self._waves(harmonics) / self._count)
        if self._comm.size > 1:
            self._comm.Allreduce(MPI.IN_PLACE, signal)
        return signal.view(complex)


@cache
def _tables(element: Any) -> tuple[np.ndarray, np.ndarray]:
    """At the quadrature points: the basis times the weights, and its two derivatives stacked."""
    points, weights = basix.make_quadrature(element.cell_type, advection_degree(element.degree))
    values, *slopes = element.tabulate(1, points)
    return weights[:, None] * values, np.vstack(slopes)


def _orientations(space: Space) -> np.ndarray:
    """+1 for each cell whose reference coordinates turn the same way as the mesh's; else −1."""
    geometry = space.mesh.geometry
    corners = geometry.x[geometry.dofmaps[0][:, :3], :2] @ np.array([1, 1j])
    return np.sign(((corners[:, 2] - corners[:, 0]) / (corners[:, 1] - corners[:, 0])).imag)
