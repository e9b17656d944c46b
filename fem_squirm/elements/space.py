"""A DOLFINx space of Lagrange elements, and the assembly of forms on it."""

from __future__ import annotations

from collections.abc import Mapping
from copy import copy
from functools import cached_property
from typing import Any, Self

from mpi4py import MPI

import numpy as np
from dolfinx import fem, mesh
from dolfinx.io import gmsh as gmshio
from scipy.sparse import csr_array
from scipy.sparse.linalg import splu

from fem_squirm.elements import forms
from fem_squirm.elements.chart import FACET_TAGS
from fem_squirm.elements.compiler import Kernel, build_kernel, cached_kernel
from fem_squirm.elements.condensation import Condensation, Factor
from fem_squirm.fields import ConformalMap, Field, GridField, SurfaceField
from fem_squirm.geometry.gmsh_model import MeshArrays
from fem_squirm.physics.surface_laws import WHOLE, Bands
from fem_squirm.user_terms import Term

_SHARED_PATTERN = 30_000  # unknowns; above this, memory matters more than time


class Space:
    """Continuous polynomials of one degree on a mesh. Every rank holds the whole of it.

    Attributes:
        functions: The `dolfinx.fem.FunctionSpace`.
        nodes: The mesh coordinates of the unknowns, as complex numbers.
        map: The conformal map of the surface that the mesh is built on.
        conformal: w = s + iθ at the nodes, in that map.
        modulation: The position over e^(mesh coordinates) at the nodes: see `Chart`. It is None
            where the mesh coordinates are (z, ρ) themselves.
    """

    map: ConformalMap
    conformal: np.ndarray
    modulation: np.ndarray | None = None

    def __init__(self, arrays: MeshArrays, degree: int) -> None:
        self.arrays, self.degree = arrays, degree
        domain = gmshio.ufl_mesh(arrays.cell_type, 2, np.float64)
        cell = mesh.to_type(domain.ufl_cell().cellname)
        cells = arrays.cells[:, gmshio.cell_perm_array(cell, arrays.cells.shape[1])]
        self.mesh = mesh.create_mesh(MPI.COMM_SELF, cells, domain, arrays.points)
        self.mesh.topology.create_connectivity(1, 2)
        self.functions = fem.functionspace(self.mesh, ("Lagrange", degree))
        self.nodes = self.functions.tabulate_dof_coordinates()[:, :2] @ np.array([1, 1j])
        self._matrices: dict[tuple[Any, ...], csr_array] = {}
        self._pattern: list[Any] = []  # a matrix to assemble into, which copies share
        self._condensations: dict[bytes, Condensation] = {}

    def with_modulation(self, modulation: np.ndarray) -> Self:
        """The same mesh and unknowns under another map, which need not be conformal."""
        self._whole_boundaries  # noqa: B018 (found once, for all the copies)
        moved = copy(self)
        moved.modulation, moved._matrices = modulation, {}
        vars(moved).pop("position", None)
        return moved

    def at(self, t: float) -> Space:
        """The space at the time t, which is itself unless the body changes shape."""
        return self

    def rate(self, t: float) -> np.ndarray:
        """How fast its modulation changes."""
        return np.zeros(self.size)

    @cached_property
    def on_body(self) -> np.ndarray:
        """1 at the nodes of the body, and 0 at the others."""
        return np.isin(np.arange(self.size), self.body) * 1.0

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return len(self.nodes)

    @cached_property
    def position(self) -> np.ndarray:
        """z + iρ at the nodes."""
        return self.nodes if self.modulation is None else np.exp(self.nodes) * self.modulation

    @cached_property
    def body(self) -> np.ndarray:
        """The unknowns on the body."""
        return fem.locate_dofs_topological(self.functions, 1, self._facets["body"])

    @cached_property
    def axis(self) -> np.ndarray:
        """The unknowns on the axis."""
        return fem.locate_dofs_topological(self.functions, 1, self._facets["axis"])

    def wall_facets(self, bands: Bands) -> np.ndarray:
        """The edges of cells whose middles lie on these bands of the absorbing surface."""
        facets = self._facets["body"]
        if bands == WHOLE:
            return facets
        angles = self.conformal[self.facet_nodes(facets)].imag.mean(axis=1)
        return facets[np.searchsorted(self.map.angle(np.ravel(bands)), angles) % 2 == 1]

    def facet_nodes(self, facets: np.ndarray) -> np.ndarray:
        """A row of unknowns for each of these edges of the boundary."""
        self.mesh.topology.create_connectivity(2, 1)
        kind, dofmap = fem.IntegralType.exterior_facet, self.functions.dofmap
        pairs = fem.compute_integration_domains(kind, self.mesh.topology, facets).reshape(-1, 2)
        sides = range(self.mesh.ufl_cell().num_facets)
        local = np.array([dofmap.dof_layout.entity_closure_dofs(1, side) for side in sides])
        return dofmap.list[pairs[:, :1], local[pairs[:, 1]]]

    def wall_nodes(self, bands: Bands) -> np.ndarray:
        """The unknowns on these bands."""
        return self.body if bands == WHOLE else np.unique(self.facet_nodes(self.wall_facets(bands)))

    def wall_mass(self, bands: Bands) -> csr_array:
        """The matrix of ∮ c v dS over them."""
        key = (forms.body_mass, bands)
        if key not in self._matrices:
            kernel = cached_kernel(forms.body_mass, *self.elements)
            self._matrices[key] = self.assemble(kernel, wall=self.wall_facets(bands))
        return self._matrices[key]

    def wall_density(self, loads: np.ndarray, bands: Bands) -> np.ndarray:
        """The q on these bands, at all nodes, whose ∮ q v dS are the `loads` of the body's."""
        nodes, whole = self.wall_nodes(bands), np.zeros((self.size, loads.shape[1]), loads.dtype)
        whole[self.body] = loads
        mass = self.wall_mass(bands)[nodes][:, nodes].astype(loads.dtype)
        density = np.zeros_like(whole)
        density[nodes] = splu(mass.tocsc()).solve(whole[nodes])
        return density

    def surface_field(self, values: np.ndarray, bands: Bands) -> SurfaceField:
        """The trace on these bands of the function with a row of `values` at each node."""
        nodes = self.facet_nodes(self.wall_facets(bands))
        return SurfaceField.through(self.conformal[nodes].imag, values[nodes], self.map)

    def condensation(self, fixed: np.ndarray) -> Condensation:
        """How to eliminate the unknowns, when the values at these nodes are prescribed."""
        key = fixed.tobytes()
        if key not in self._condensations:
            dofmap = self.functions.dofmap
            interior = dofmap.dof_layout.entity_dofs(2, 0)
            self._condensations[key] = Condensation(dofmap.list, interior, fixed)
        return self._condensations[key]

    def factorise(self, matrix: csr_array) -> Factor:
        """The inverse of a matrix, for solutions that are zero on the body."""
        split = self.condensation(self.body)
        return Factor(split, split.entries(matrix))

    def field(self, values: np.ndarray) -> Field:
        """The field with a row of `values` at each node."""
        raise NotImplementedError

    def interpolate(self, field: Field) -> np.ndarray:
        """The rows of another field about the same body at the nodes; 0 where it has none."""
        return np.nan_to_num(field.at(self.position.real, np.abs(self.position.imag)))

    def sample(self, field: GridField) -> np.ndarray:
        """The rows of a field on a grid of the body's map, at the nodes."""
        return field.on_points(self.conformal)

    def function(self, values: np.ndarray, name: str = "f") -> fem.Function:
        """The `Function` with these values at the nodes."""
        function = fem.Function(self.functions, name=name)
        function.x.array[:] = values
        return function

    def compile(self, form: Term) -> None:
        """Make sure that a form is compiled for this kind of element."""
        cached_kernel(form, *self.elements)

    def matrix(self, form: Term, *arguments: float) -> csr_array:
        """The matrix of one of the package's forms, assembled once. Do not change it."""
        key = (form, *arguments)
        if key not in self._matrices:
            self._matrices[key] = self.assembled(form, *arguments)
        return self._matrices[key]

    def assembled(self, form: Term, *arguments: float) -> csr_array:
        """The same, where it is not worth keeping."""
        return self.assemble(cached_kernel(form, *self.elements, *arguments))

    def matrix_in_flow(self, form: Term, stream: np.ndarray) -> csr_array:
        """The matrix of one of the package's forms that depends on the stream function."""
        kernel = cached_kernel(form, *self.elements)
        return self.assemble(kernel, {kernel.chart.stream: stream})

    def user_matrix(self, term: Term) -> csr_array:
        """The matrix of a form that is built anew."""
        return self.assemble(build_kernel(term, *self.elements))

    @property
    def elements(self) -> tuple[Any, Any]:
        """The basix elements of the mesh and of the functions, for which forms are compiled."""
        return self.mesh.ufl_domain().ufl_coordinate_element(), self.functions.ufl_element()

    def assemble(
        self,
        kernel: Kernel,
        given: Mapping[Any, np.ndarray] | None = None,
        t: float = 0.0,
        wall: np.ndarray | None = None,
    ) -> Any:
        """The sparse matrix or the vector of a kernel at the time t.

        Args:
            given: The values at the nodes of each coefficient other than the chart's modulation.
            wall: The facets that count as the body, if not all of it.
        """
        chart, mapped = kernel.chart, self.modulation is not None
        modulation = np.zeros(self.size) if self.modulation is None else self.modulation
        values = {chart.modulation[0]: modulation.real, chart.modulation[1]: modulation.imag}
        values, used = values | dict(given or {}), kernel.form.coefficients()
        numbers = {chart.numbers: chart.packed(mapped), chart.time: np.float64(t)}
        rank = len(kernel.form.arguments())
        form = fem.create_form(
            kernel.compiled,
            [self.functions] * rank,
            self.mesh,
            {
                fem.IntegralType.exterior_facet: self._whole_boundaries
                if wall is None
                else self._boundaries(wall)
            },
            {symbol: self.function(x) for symbol, x in values.items() if symbol in used},
            {symbol: fem.Constant(self.mesh, x) for symbol, x in numbers.items()},
        )
        if rank == 1:
            return fem.assemble_vector(form).array.copy()
        if not kernel.form.integrals_by_type("cell") or self.size > _SHARED_PATTERN:
            return csr_array(fem.assemble_matrix(form).to_scipy(), copy=True)
        if not self._pattern:
            self._pattern.append(fem.create_matrix(form))
        self._pattern[0].set_value(0)
        return csr_array(fem.assemble_matrix(self._pattern[0], form).to_scipy(), copy=True)

    @cached_property
    def _facets(self) -> dict[str, np.ndarray]:
        exterior = mesh.exterior_facet_indices(self.mesh.topology)
        ends = mesh.entities_to_geometry(self.mesh, 1, exterior)[:, :2]
        ends = self.mesh.geometry.input_global_indices[ends]

        def codes(pairs: np.ndarray) -> np.ndarray:
            return np.sort(pairs[:, :2], axis=1) @ np.array([len(self.arrays.points), 1])

        return {
            name: exterior[np.isin(codes(ends), codes(getattr(self.arrays, name)))]
            for name in ("body", "axis", "far")
        }

    @cached_property
    def _whole_boundaries(self) -> list[tuple[int, np.ndarray]]:
        return self._boundaries(None)

    def _boundaries(self, wall: np.ndarray | None) -> list[tuple[int, np.ndarray]]:
        """The facets under each tag, with `wall` in place of the whole body if it is given."""
        kind, topology = fem.IntegralType.exterior_facet, self.mesh.topology
        topology.create_connectivity(2, 1)
        facets = self._facets if wall is None else self._facets | {"body": wall}
        return [
            (tag, fem.compute_integration_domains(kind, topology, facets[name]))
            for name, tag in FACET_TAGS.items()
        ]
