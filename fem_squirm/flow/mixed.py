"""The equations of axisymmetric Stokes flow in stream function and vorticity, solved together.

Write ψ = ρ²f and the vorticity as ρw. Stokes' equations become Δf = w and Δw = 0, with
Δ = ∂_zz + ∂_ρρ + (3/ρ)∂_ρ: the forms of diffusion with the extra weight ρ². The hoop strain is in
that operator, the axis needs no condition, and any f gives an exactly incompressible flow. On the
body both f and ∂f/∂n are given, and w is not (Ciarlet & Raviart, 1974).

The unknown is the disturbance F, which is f less its far value. The far boundary has
∂w/∂r + 3w/r = 0 and ∂F/∂r + 3F/r + rw = 0. That is exact for the Stokeslet and the source dipole,
and leaves an error of order 1/R³ at the body.
"""

import numpy as np
from scipy.sparse import csr_array, kron

from fem_squirm.elements import forms
from fem_squirm.elements.factor import super_lu
from fem_squirm.elements.space import Space
from fem_squirm.fields.grid import lagrange_basis

_MOST_PASSES = 3
_DENSE = 700  # the most nodes of the body that are eliminated together


class MixedSystem:
    """K F + M w = loads, and K w = 0 off the body, with K for −Δ and M the mass matrix.

    Inside each cell w is the harmonic extension of its values on the edges. That leaves a sparse
    system for F and w on the edges of the cells, whose cost is in proportion to their number.

    Attributes:
        body: The nodes of the body, from front to rear. Loads and values on it are in this order.
    """

    def __init__(self, space: Space) -> None:
        self.space = space
        self.body = space.body[np.argsort(space.conformal[space.body].imag)]
        split = self._split = space.condensation(np.zeros(0, dtype=int))
        laplace = space.assembled(forms.diffusion, 2) + 3 * space.assembled(forms.far_mass, 2, -1)
        # The second term is ∫ w² over the fluid beyond the far boundary.
        self._mass = space.assembled(forms.mass, 2) + space.assembled(forms.far_mass, 2, 1)

        interior, outward, inward, edges = split.blocks(split.entries(laplace))
        self._inverse = np.linalg.inv(interior)
        extension = self._extension = self._inverse @ outward
        self._laplace = split.schur_complement(edges, inward @ extension)
        interior, outward, inward, edges = split.blocks(split.entries(self._mass))
        fill = inward @ extension + extension.mT @ (outward - interior @ extension)
        self._enstrophy = split.schur_complement(edges, fill)

        # Each node has F and then w. On the body only w is unknown, and K w = 0 does not hold.
        self._wall = np.argsort(split.skeleton)[np.searchsorted(np.sort(split.skeleton), self.body)]
        self._system = csr_array(
            kron(self._laplace, np.eye(2), "csr") + kron(self._enstrophy, [[0, 1], [0, 0]], "csr")
        )
        self._rows, self._columns = self._order()
        matrix = self._system[self._rows][:, self._columns].tocsc()
        self._lu, self._passes = super_lu(matrix), 1
        if len(self.body) > _DENSE:
            self._passes = self._passes_for_drag()  # of iterative refinement

    def _order(self) -> tuple[np.ndarray, np.ndarray]:
        """The equations and the unknowns, in an order in which no pivot vanishes.

        With the body last, the pivots are those of K, and then of the dense matrix of Glowinski and
        Pironneau (SIAM Rev. 21, 1979). A body with too many nodes for that stays in its place, and
        w comes before F. That system is quasi-definite, but loses digits on very thin cells.
        """
        every, wall = np.arange(self._system.shape[0]), 2 * np.sort(self._wall)
        if len(self.body) <= _DENSE:
            off = np.delete(every, np.r_[wall, wall + 1])
            return np.r_[off, wall], np.r_[off, wall + 1]
        rows = np.delete(every, wall + 1)
        return rows, rows ^ 1

    def trace(self, edges: np.ndarray, theta: np.ndarray) -> csr_array:
        """The matrix from values on the body to those at θ, for cells with these edges."""
        nodes, values = lagrange_basis(edges, self.space.degree, theta)
        rows = np.arange(len(theta) + 1) * (self.space.degree + 1)
        return csr_array((values.ravel(), nodes.ravel(), rows), (len(theta), len(self.body)))

    def solve(self, loads: np.ndarray | float, on_body: np.ndarray | float) -> np.ndarray:
        """The flows with columns of −∮ (∂F/∂n) v ρ³ dl, n into the fluid, and of F on the body.

        They are given on the edges of the cells, as the other methods take them, and can be added.
        """
        shape = np.broadcast_shapes(np.shape(loads), np.shape(on_body), (len(self.body), 1))
        flows, given = np.zeros((2, self._system.shape[0], shape[1]))
        flows[2 * self._wall], given[2 * self._wall] = on_body, loads
        return self._completed(flows, given)

    def adjoint(self, sources: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """w and F at all the nodes, with K w = sources off the body, no loads, and F = 0 on it."""
        inner, interior = np.zeros_like(sources), self._split.interior
        inner[interior] = self._inverse @ sources[interior]
        flows, given = np.zeros((2, self._system.shape[0], sources.shape[1]))
        given[::2], given[1::2] = -self._restricted(self._mass @ inner), self._restricted(sources)
        return self.fields(self._completed(flows, given), inner)

    def vorticity(self, flows: np.ndarray) -> np.ndarray:
        """w on the body."""
        return flows[2 * self._wall + 1]

    def force(self, flows: np.ndarray) -> np.ndarray:
        """The force with which the body pushes the fluid towards the front, over 6πμ."""
        return -(self._laplace @ flows[1::2])[self._wall].sum(axis=0) / 6

    def enstrophy(self, flows: np.ndarray) -> np.ndarray:
        """∫ w² ρ³ dz dρ."""
        return np.vecdot(flows[1::2].T, (self._enstrophy @ flows[1::2]).T)

    def disturbance(self, flows: np.ndarray) -> np.ndarray:
        """F at all the nodes."""
        return self.fields(flows)[1]

    def fields(
        self, flows: np.ndarray, inner: np.ndarray | float = 0.0
    ) -> tuple[np.ndarray, np.ndarray]:
        """w and F at all the nodes. `inner` is a part of w that vanishes on the edges of cells."""
        w = self._extended(flows[1::2]) + inner
        values, interior = self._extended(flows[::2]), self._split.interior
        values[interior] -= self._inverse @ (self._mass @ w)[interior]
        return w, values

    def _passes_for_drag(self) -> int:
        """How many passes it takes until another changes the drag by round-off alone."""
        flows = self.solve(0, 1)
        for passes in range(1, _MOST_PASSES):
            before = self.force(flows)
            if abs(self.force(self._completed(flows, np.zeros_like(flows))) / before - 1) < 1e-10:
                return passes
        return _MOST_PASSES

    def _completed(self, flows: np.ndarray, given: np.ndarray) -> np.ndarray:
        for _ in range(self._passes):
            flows[self._columns] += self._lu.solve((given - self._system @ flows)[self._rows])
        return flows

    def _restricted(self, loads: np.ndarray) -> np.ndarray:
        """The transpose of `_extended`."""
        split, inside = self._split, self._extension.mT @ loads[self._split.interior]
        return loads[split.skeleton] - split.gather @ inside.reshape(-1, loads.shape[1])

    def _extended(self, on_edges: np.ndarray) -> np.ndarray:
        split, values = self._split, np.zeros((self.space.size, on_edges.shape[1]))
        values[split.skeleton] = on_edges
        values[split.interior] = -self._extension @ values[split.boundary]
        return values
