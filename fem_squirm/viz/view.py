"""What a user may choose about a picture."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from fem_squirm import host, schema
from fem_squirm.errors import InputError, choice, integer, number
from fem_squirm.schema import key


def _ranges(name: str, values: Any, meaning: tuple[str, ...]) -> tuple[float, ...]:
    """Pairs of a lower and a higher number."""
    if np.shape(np.array(values, dtype=object)) != (len(meaning),):
        raise InputError(f"{name} must be {len(meaning)} numbers: {', '.join(meaning)}")
    ends = tuple(number(name, value, -1e12, 1e12) for value in values)
    for index in range(0, len(ends), 2):
        if not ends[index] < ends[index + 1]:
            raise InputError(f"in {name}, {meaning[index]} must be less than {meaning[index + 1]}")
    return ends


def _colour_map(_: str, name: Any) -> str:
    host.load_matplotlib()
    from matplotlib import colormaps

    return choice("colour map", name, list(colormaps))


@schema.documented
@dataclass(frozen=True, kw_only=True)
class View:
    """The settings of a picture. Each that is None is chosen to suit the result."""

    extent: tuple[float, ...] | None = key(
        "the least and greatest z, and then ρ, to show, in the units of the axes",
        partial(_ranges, meaning=("z_min", "z_max", "rho_min", "rho_max")),
    )
    zoom: float | None = key(
        "the place s, from 0 at the front to 1 at the rear, at which to show the boundary layer",
        partial(number, low=0, high=1),
    )
    cmap: str | None = key("the name of a Matplotlib colour map", _colour_map)
    clim: tuple[float, ...] | None = key(
        "the ends of the colour scale", partial(_ranges, meaning=("low", "high"))
    )
    dpi: float | None = key("pixels to the inch", partial(number, low=20, high=1200))
    frames: int | None = key("of a movie", partial(integer, low=2, high=1000))

    def __post_init__(self) -> None:
        schema.validate(self)
        if self.extent is not None and self.zoom is not None:
            raise InputError("`extent` and `zoom` both say what to show: give one of them")


AUTOMATIC = View()
