"""Diffusion onto a perfect absorber in still fluid."""

from scipy.sparse import csr_array

from fem_squirm.elements import forms
from fem_squirm.elements.space import Space


def still_fluid(space: Space) -> csr_array:
    """Diffusion, with the far-field condition ∂c/∂r + c/r = 0."""
    return space.matrix(forms.diffusion, 0) + space.matrix(forms.far_mass, 0, -1)


def capacitance(space: Space) -> float:
    """The flux onto the body, over that onto the unit sphere."""
    matrix = still_fluid(space)
    c = space.on_body - space.factorise(matrix).solve(matrix @ space.on_body)
    return float(c @ (matrix @ c)) / 2
