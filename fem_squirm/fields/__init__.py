"""Time-periodic scalar fields on the meridional half-plane, as plain arrays."""

from fem_squirm.fields.field import Field, Tessellation
from fem_squirm.fields.grid import Grid, GridField
from fem_squirm.fields.mapping import ConformalMap
from fem_squirm.fields.surface import SurfaceField

__all__ = ["ConformalMap", "Field", "Grid", "GridField", "SurfaceField", "Tessellation"]
