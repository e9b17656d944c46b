"""A field at one time as a DOLFINx function."""

from typing import Any

from mpi4py import MPI

import basix.ufl
import numpy as np
import ufl
from dolfinx import fem, mesh

from fem_squirm import fourier
from fem_squirm.elements.structured import GridSpace, grid_space
from fem_squirm.elements.unstructured import MeshField
from fem_squirm.fields import Field, GridField


def as_function(field: Field, t: float, name: str, physical: bool = False) -> Any:
    """The `dolfinx.fem.Function` on the field's own mesh, or on its image in (z, ρ)."""
    if isinstance(field, MeshField):
        return field.space.function(fourier.evaluate(field.values, t), name)
    assert isinstance(field, GridField)
    field = field.instant(t)
    space = grid_space(field.grid, field.degree)
    values = fourier.evaluate(space.interpolate(field), t)
    return _on_curved_mesh(space, values, name) if physical else space.function(values, name)


def _on_curved_mesh(space: GridSpace, values: np.ndarray, name: str) -> fem.Function:
    """The same function, on cells in (z, ρ) that are curved to a degree higher than its own."""
    shape = grid_space(space.grid, space.degree + 2)
    element = basix.ufl.blocked_element(shape.functions.ufl_element(), shape=(2,))
    points = np.column_stack([shape.position.real, np.abs(shape.position.imag)])
    points[shape.axis, 1] = 0
    cells = shape.functions.dofmap.list.astype(np.int64)
    curved = mesh.create_mesh(MPI.COMM_SELF, cells, ufl.Mesh(element), points)
    function = fem.Function(fem.functionspace(curved, ("Lagrange", space.degree)), name=name)
    old = space.functions.dofmap.list[curved.topology.original_cell_index]
    function.x.array[function.function_space.dofmap.list] = values[old]
    return function
