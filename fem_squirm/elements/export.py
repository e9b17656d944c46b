"""A field at one time as a DOLFINx function."""

from typing import Any

from fem_squirm import fourier
from fem_squirm.elements.structured import grid_space
from fem_squirm.elements.unstructured import MeshField
from fem_squirm.fields import Field, GridField


def as_function(field: Field, t: float, name: str) -> Any:
    """The `dolfinx.fem.Function` on the field's own mesh."""
    if isinstance(field, MeshField):
        return field.space.function(fourier.evaluate(field.values, t), name)
    assert isinstance(field, GridField)
    space = grid_space(field.grid, field.degree)
    return space.function(fourier.evaluate(space.interpolate(field), t), name)
