"""One view of the meridional plane: a field in colour, its streamlines and the body."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fem_squirm import fourier
from fem_squirm.result_data import ResultData
from fem_squirm.viz import render
from fem_squirm.viz.framing import Frame
from fem_squirm.viz.picture import PRINT_DPI
from fem_squirm.viz.sheet import Sheet
from fem_squirm.viz.silhouette import ABSORBER_COLOUR, BODY_COLOUR, CAPTURE_COLOUR, Silhouette
from fem_squirm.viz.streamlines import arrowheads

if TYPE_CHECKING:
    from matplotlib.axes import Axes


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


def micrometres(result: ResultData) -> float | None:
    """The unit of length in µm, if the case has physical units."""
    return result.radius_si and 1e6 * result.radius_si


@dataclass(frozen=True, eq=False)
class Panel:
    """Matplotlib axes that show `frame`, with the front to the right.

    Each method returns the artists that it adds, so that a movie can take them away again.

    Attributes:
        unit: The µm in a unit of length, if the axes are in µm. Arguments stay dimensionless.
    """

    axes: Axes
    frame: Frame
    unit: float | None = None

    @staticmethod
    def on(axes: Axes, frame: Frame, unit: float | None = None) -> Panel:
        """An empty panel, with its limits and labels."""
        panel, named = Panel(axes, frame, unit), " (µm)" if unit else ""
        panel._set_limits()
        axes.set(xlabel=f"$z${named}", ylabel=rf"$\rho${named}", aspect="equal")
        axes.ticklabel_format(scilimits=(-4, 4), useOffset=False, useMathText=True)
        if frame.bottom < 0:
            axes.yaxis.set_major_formatter(lambda rho, _: f"{abs(rho):g}")
        if frame.width < 0.1:  # the labels of a close view have many digits
            axes.locator_params(nbins=4)
        return panel

    def body(self, body: Silhouette) -> list[Any]:
        """Draw the body, with the surface that absorbs if that is another."""
        axes, artists = self.axes, list[Any]()
        if body.capture is not None:
            shell = self.scaled(_closed(body.capture)).T
            artists += axes.fill(*shell, fc=CAPTURE_COLOUR, ec=ABSORBER_COLOUR, ls="--", zorder=1)
        outline = self.scaled(_closed(body.outline)).T
        artists += axes.fill(*outline, fc=BODY_COLOUR, ec="0.15", lw=0.7, zorder=3)
        for mouth in self._both_sides(list(body.mouths)):
            artists += axes.plot(*mouth.T, c=ABSORBER_COLOUR, lw=3, solid_capstyle="butt", zorder=4)
        return artists

    def scaled(self, lengths: Any) -> np.ndarray:
        """Dimensionless lengths in the units of the axes."""
        return np.multiply(lengths, self.unit or 1)

    def image(self, data: Any, dpi: float = PRINT_DPI, **style: Any) -> list[Any]:
        """Fill the panel with PyVista's view of a data set in ρ ≥ 0, and with its mirror image."""
        figure = self.axes.figure
        inches = self.axes.get_position(original=True).width * figure.bbox.width / figure.dpi
        seen = self.frame.folded
        half = render.flat(data, seen, round(1.25 * dpi * inches), **style)
        if self.frame.bottom < 0:
            mirrored = half[::-1] if seen.bottom else np.vstack([half, half[::-1]])
            half, seen = mirrored, replace(seen, bottom=-seen.top, top=-seen.bottom or seen.top)
        image = self.axes.imshow(half, extent=tuple(self.scaled(seen.extent)))
        self._set_limits()
        return [image]

    def field(self, sheet: Sheet, t: float, scale: Scale, dpi: float = PRINT_DPI) -> list[Any]:
        """Colour the fluid."""
        return self.image(sheet.surface(t), dpi, **scale.style)

    def streamlines(self, paths: list[np.ndarray], dart: float = 0.012) -> list[Any]:
        """Draw lines and their mirror images, with darts of that share of the panel's width."""
        from matplotlib.collections import LineCollection, PolyCollection

        darts = arrowheads(paths, self.frame, dart * self.frame.width)
        lines = LineCollection(self._both_sides(paths), colors="white", linewidths=0.6, alpha=0.6)
        heads = PolyCollection(self._both_sides(darts), facecolors="0.9", edgecolors="none")
        return [self.axes.add_collection(one, autolim=False) for one in (lines, heads)]

    def markers(self, points: np.ndarray, opacity: np.ndarray, size: float) -> list[Any]:
        """Dots `size` points across at rows of (z, ρ), and at their mirror images."""
        z, rho = np.vstack(self._both_sides([points])).T
        alpha: Any = np.tile(opacity, 2)
        return [self.axes.scatter(z, rho, size**2, "#0b3c5d", alpha=alpha, lw=0, zorder=4)]

    def ring(self, place: complex) -> None:
        """Mark z + iρ."""
        self.axes.plot(*self.scaled([place.real, place.imag]), "ko", mfc="none", ms=11, zorder=4)

    def _both_sides(self, shapes: list[np.ndarray]) -> list[np.ndarray]:
        return [self.scaled(shape) * (1, side) for side in (1, -1) for shape in shapes]

    def _set_limits(self) -> None:
        extent = self.scaled(self.frame.extent)
        self.axes.set(xlim=extent[:2], ylim=extent[2:])


def _closed(curve: np.ndarray) -> np.ndarray:
    return np.vstack([curve, curve[::-1] * (1, -1)])
