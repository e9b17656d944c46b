"""One field of a result, made ready to be drawn at any time."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fem_squirm.result_data import ResultData
from fem_squirm.viz.framing import Frame, body_and_wake, boundary_layer
from fem_squirm.viz.panel import Panel, Scale, micrometres
from fem_squirm.viz.picture import PRINT_DPI
from fem_squirm.viz.sheet import Sheet
from fem_squirm.viz.silhouette import Silhouette
from fem_squirm.viz.streamlines import Streamlines
from fem_squirm.viz.view import AUTOMATIC, View

if TYPE_CHECKING:
    from matplotlib.axes import Axes


@dataclass(frozen=True, eq=False)
class Scene:
    """What the views of one field of a result have in common."""

    frame: Frame
    silhouette: Silhouette
    sheet: Sheet
    scale: Scale
    streamlines: Streamlines | None
    dpi: float
    unit: float | None

    @staticmethod
    def of(
        result: ResultData, name: str, aspect: float, times: np.ndarray, view: View = AUTOMATIC
    ) -> Scene:
        """The scene at these times, in a frame about `aspect` times as wide as it is high."""
        field, unit = result._field(name), micrometres(result)
        if view.extent is not None:
            frame = Frame(*np.divide(view.extent, unit or 1))
        elif view.zoom is not None:
            frame = boundary_layer(field, view.zoom, aspect)
        else:
            frame = body_and_wake(field, aspect)
        sheet = Sheet.of(field, frame)
        scale = Scale.of(name, sheet)
        low, high = view.clim or (scale.low, scale.high)
        scale = replace(scale, colours=view.cmap or scale.colours, low=low, high=high)
        stream = _stream(result, frame)
        lines = None if stream is None else Streamlines.of(stream, frame, times)
        silhouette = Silhouette.of(field, result.case.body.surface_law)
        return Scene(frame, silhouette, sheet, scale, lines, view.dpi or PRINT_DPI, unit)

    def panel(self, axes: Axes) -> Panel:
        """A panel of these axes, with the body in it."""
        return Panel.around(axes, self.frame, self.silhouette, self.unit)

    def draw(self, panel: Panel, t: float, dart: float = 0.012) -> list[Any]:
        """Put the field and the streamlines at time t on a panel, and return the artists."""
        artists = panel.field(self.sheet, t, self.scale, self.dpi)
        if self.streamlines is not None:
            artists += panel.streamlines(self.streamlines.paths(t), dart)
        return artists


def _stream(result: ResultData, frame: Frame) -> Sheet | None:
    """ψ. The stored one ends at a capture surface, whereas the fluid flows on through it."""
    if result.case.body.surface_law.offset:
        from fem_squirm.flow import kinematics

        return Sheet.on_lattice(lambda z, rho: kinematics.stream(result.case, z + 1j * rho), frame)
    return Sheet.of(result.fields["stream"], frame) if "stream" in result.fields else None
