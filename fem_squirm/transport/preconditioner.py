"""Direct solves for the part of the periodic problem that acts on each harmonic alone."""

from functools import cached_property

from mpi4py import MPI

import numpy as np

from fem_squirm.elements.condensation import Factor
from fem_squirm.transport.operator import Transport

_EDGES = np.array([0, 1, 2, 3, 5, 8, 12, 18, 27, 40, 60, 90, 135, 200, 300])
_CENTRES = np.sqrt(_EDGES[:-1] * (_EDGES[1:] - 1))


class Preconditioner:
    """The inverse of D_k = steady + ik̄ε·mass, where k̄ is the centre of the band that holds k.

    k̄ is within a quarter of k, which costs GMRES next to nothing, and a few factorisations then
    serve any number of harmonics. The ranks take the bands in turn.
    """

    def __init__(self, transport: Transport, comm: MPI.Comm) -> None:
        self._transport, self._comm = transport, comm
        self._entries = transport.condensation.entries(transport.absorbing)
        self._factors: dict[int, Factor] = {}

    def own(self, harmonics: int) -> np.ndarray:
        """Those of the harmonics 0…K that are this rank's."""
        return np.flatnonzero(self._is_own(_band(np.arange(harmonics + 1))))

    @staticmethod
    def centre(k: np.ndarray) -> np.ndarray:
        """k̄."""
        return _CENTRES[_band(k)]

    def solve(self, rhs: np.ndarray, k: np.ndarray, adjoint: bool = False) -> np.ndarray:
        """D_k⁻¹ on each column, for k in increasing order. Those of other ranks come out zero."""
        solution, bands = np.zeros_like(rhs), _band(k)
        for band in np.unique(bands[self._is_own(bands)]):
            columns = slice(*np.searchsorted(bands, [band, band + 1]))
            load = rhs[:, columns] if band else rhs[:, columns].real
            solution[:, columns] = self._factor(band).solve(load, adjoint)
        return solution

    @cached_property
    def steady(self) -> Factor:
        """D_0⁻¹ for a problem with no other harmonic, factorised by all the ranks together."""
        if self._comm.size == 1:
            return self._factor(0)
        return Factor(self._transport.condensation, self._entries, self._comm)

    def _is_own(self, bands: np.ndarray) -> np.ndarray:
        return bands % self._comm.size == self._comm.rank

    def _factor(self, band: int) -> Factor:
        if band not in self._factors:
            entries = self._entries + 1j * _CENTRES[band] * self._storage if band else self._entries
            self._factors[band] = Factor(self._transport.condensation, entries)
        return self._factors[band]

    @cached_property
    def _storage(self) -> np.ndarray:
        return self._transport.epsilon * self._transport.condensation.entries(self._transport.mass)


def _band(k: np.ndarray) -> np.ndarray:
    return np.searchsorted(_EDGES, k, side="right") - 1
