"""Damping of the highest-degree part of c, in cells that are too coarse for the mean flow.

Plain Galerkin turns an unresolved wake into a sawtooth that runs against the flow and spoils the
uptake, however far downstream the wake is. This local projection term damps the sawtooth where it
arises. It is symmetric and positive, so ⟨J⟩ ≥ 1 and the reversal symmetry still hold; it acts on no
polynomial of lower degree; and it vanishes in every cell that diffusion damps well enough.
"""

import basix
import numpy as np
from scipy.sparse import coo_array, csr_array

from fem_squirm.elements.space import Space

_STRENGTH = 1.3  # about that of upwinding: both more and less reflect the sawtooth


def damping(space: Space, stream: np.ndarray) -> csr_array:
    """Σ τ (top part of c)(top part of v) over cells and directions, for ε⟨ψ⟩ = `stream`."""
    element, p = space.functions.ufl_element().basix_element, space.degree
    dofs = space.functions.dofmap.list
    # Coefficients in Legendre polynomials that have a mean square of 1 on the cell
    modal = element.coefficient_matrix * np.sqrt(1 / basix.cell.volume(element.cell_type))
    psi, place = stream[dofs] @ modal, space.position[dofs] @ modal
    if element.cell_type == basix.CellType.quadrilateral:
        i, j = np.divmod(np.arange((p + 1) ** 2), p + 1)
        stretch = np.abs(place[:, 1] / place[:, p + 1])
        directions = [(i == p, j > 0, stretch), (j == p, i > 0, 1 / stretch)]
    else:
        index = np.arange(len(modal))
        directions = [(index >= p * (p + 1) // 2, index > 0, np.ones(len(dofs)))]

    local = np.zeros((len(dofs), 0))
    patterns = []
    for top, across, stretch in directions:
        flux = np.sqrt(12) * np.linalg.norm(psi[:, across], axis=1)
        diffusion = 2 * p * (p + 1) * place[:, 0].imag * stretch
        local = np.column_stack([local, np.maximum(_STRENGTH * flux - diffusion, 0) * (2 * p + 1)])
        patterns.append((modal[:, top] @ modal[:, top].T).ravel())
    active = local.any(axis=1)
    rows, columns = np.repeat(dofs[active], len(modal), axis=1), np.tile(dofs[active], len(modal))
    values = local[active] @ np.array(patterns)
    return coo_array((values.ravel(), (rows.ravel(), columns.ravel())), (space.size,) * 2).tocsr()
