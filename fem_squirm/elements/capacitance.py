"""Diffusion onto a perfect absorber in still fluid."""

from scipy.sparse import csr_array

from fem_squirm.elements import forms
from fem_squirm.elements.factor import factorise
from fem_squirm.elements.space import Space


def still_fluid(space: Space) -> csr_array:
    """Diffusion, with the far-field condition ∂c/∂r + c/r = 0."""
    return space.matrix(forms.diffusion, 0) + space.matrix(forms.far_mass, 0, -1)


def capacitance(space: Space) -> float:
    """The flux onto the body, over that onto the unit sphere."""
    matrix, body, free = still_fluid(space), space.body, space.off_body
    load = matrix[free][:, body].sum(axis=1)
    relief = load @ factorise(matrix[free][:, free]).solve(load)
    return float(matrix[body][:, body].sum() - relief) / 2
