"""One view of the meridional plane: a field in colour, its streamlines and the body."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fem_squirm import fourier
from fem_squirm.viz import render
from fem_squirm.viz.framing import Frame
from fem_squirm.viz.picture import PRINT_DPI
from fem_squirm.viz.sheet import Sheet
from fem_squirm.viz.streamlines import arrowheads

if TYPE_CHECKING:
    from matplotlib.axes import Axes

BODY_COLOUR = "#d5d8dc"
OUTLINE_POINTS = 1025


@dataclass(frozen=True)
class Scale:
    """A colour scale: its label, the name of a Matplotlib colour map, and its ends."""

    label: str
    colours: str
    low: float
    high: float

    @staticmethod
    def of(name: str, *sheets: Sheet) -> Scale:
        """The scale for a whole period of "concentration" or "adjoint": 0 to 1, if that suits."""
        values = np.concatenate([fourier.synthesise(sheet.harmonics, 16) for sheet in sheets])
        low, high = float(values.min()), float(values.max())
        high = 1.0 if 0.8 < high < 1.05 or high <= 0 else high
        low = 0.0 if low > -0.05 * high else low
        if name == "adjoint":
            return Scale("adjoint field $g$", "viridis", low, high)
        return Scale(r"$c = 1 - C/C_\infty$", "magma", low, high)

    @property
    def style(self) -> dict[str, Any]:
        """The arguments of `add_mesh` that colour a sheet by this scale."""
        return {"scalars": "values", "cmap": self.colours, "clim": (self.low, self.high)}

    def add_bar(self, beside: Axes) -> None:
        """Put the scale to the right of a panel, and make it as tall."""
        from matplotlib.cm import ScalarMappable
        from matplotlib.colors import Normalize

        gap = 0.03 * min(1, beside.get_data_ratio() * 1.3)
        place = beside.inset_axes((1 + gap, 0, 1.3 * gap, 1))
        colours = ScalarMappable(Normalize(self.low, self.high), self.colours)
        bar = beside.figure.colorbar(colours, cax=place, label=self.label)
        bar.formatter.set_powerlimits((-2, 3))  # type: ignore[attr-defined]
        bar.formatter.set_useMathText(True)  # type: ignore[attr-defined]
        place.yaxis.set_offset_position("left")


@dataclass(frozen=True, eq=False)
class Panel:
    """Matplotlib axes that show `frame`, with the front to the right.

    Each method returns the artists that it adds, so that a movie can take them away again.
    """

    axes: Axes
    frame: Frame

    @staticmethod
    def around(axes: Axes, frame: Frame, outline: np.ndarray) -> Panel:
        """A panel with the body in it."""
        whole = np.vstack([outline, outline[::-1] * (1, -1)])
        axes.fill(*whole.T, facecolor=BODY_COLOUR, edgecolor="0.15", lw=0.7, zorder=3)
        axes.set(xlim=frame.extent[:2], ylim=frame.extent[2:], xlabel="$z$", ylabel=r"$\rho$")
        axes.set_aspect("equal")
        axes.ticklabel_format(scilimits=(-4, 4), useOffset=False, useMathText=True)
        if frame.bottom:
            axes.yaxis.set_major_formatter(lambda rho, _: f"{abs(rho):g}")
        return Panel(axes, frame)

    def image(self, data: Any, dpi: float = PRINT_DPI, **style: Any) -> list[Any]:
        """Fill the panel with PyVista's view of a data set in ρ ≥ 0, and with its mirror image."""
        figure = self.axes.figure
        inches = self.axes.get_position(original=True).width * figure.bbox.width / figure.dpi
        half = render.flat(data, replace(self.frame, bottom=0), round(1.25 * dpi * inches), **style)
        whole = np.vstack([half, half[::-1]]) if self.frame.bottom else half
        return [self.axes.imshow(whole, extent=self.frame.extent)]

    def field(self, sheet: Sheet, t: float, scale: Scale, dpi: float = PRINT_DPI) -> list[Any]:
        """Colour the fluid."""
        return self.image(sheet.surface(t), dpi, **scale.style)

    def streamlines(self, paths: list[np.ndarray], dart: float = 0.012) -> list[Any]:
        """Draw lines and their mirror images, with darts of that share of the panel's width."""
        from matplotlib.collections import LineCollection, PolyCollection

        darts = arrowheads(paths, self.frame, dart * self.frame.width)
        lines = LineCollection(_both_sides(paths), colors="white", linewidths=0.6, alpha=0.6)
        heads = PolyCollection(_both_sides(darts), facecolors="0.9", edgecolors="none")
        return [self.axes.add_collection(one, autolim=False) for one in (lines, heads)]

    def markers(self, points: np.ndarray, opacity: np.ndarray, size: float) -> list[Any]:
        """Dots `size` points across at rows of (z, ρ), and at their mirror images."""
        z, rho = np.vstack(_both_sides([points])).T
        alpha: Any = np.tile(opacity, 2)
        return [self.axes.scatter(z, rho, size**2, "#0b3c5d", alpha=alpha, lw=0, zorder=4)]


def _both_sides(shapes: list[np.ndarray]) -> list[np.ndarray]:
    return shapes + [shape * (1, -1) for shape in shapes]
