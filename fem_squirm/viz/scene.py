"""One field of a result, made ready to be drawn at any time."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from typing import TYPE_CHECKING, Any

import numpy as np

from fem_squirm.result_data import ResultData
from fem_squirm.viz.framing import Frame, body_and_wake, boundary_layer
from fem_squirm.viz.panel import Panel, Scale, micrometres
from fem_squirm.viz.picture import PRINT_DPI
from fem_squirm.viz.sheet import Sheet
from fem_squirm.viz.silhouette import Silhouette
from fem_squirm.viz.streamlines import Streamlines, stream_levels
from fem_squirm.viz.view import AUTOMATIC, View

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_SURVEYED = 6  # the most shapes from which the frame and the scales of a moving body are chosen


@dataclass(frozen=True, eq=False)
class Pose:
    """The body, the field and ψ, for one shape of the body."""

    silhouette: Silhouette
    sheet: Sheet
    stream: Sheet | None


@dataclass(frozen=True, eq=False)
class Scene:
    """What the views of one field of a result have in common.

    Attributes:
        pose: That at a time. A body of fixed shape has the same one at all times.
        levels: The values of ψ on the streamlines.
        unit: The µm in a unit of length, if the axes are in µm.
    """

    frame: Frame
    pose: Callable[[float], Pose]
    scale: Scale
    levels: np.ndarray
    dpi: float
    unit: float | None

    @staticmethod
    def of(
        result: ResultData, name: str, aspect: float, times: np.ndarray, view: View = AUTOMATIC
    ) -> Scene:
        """The scene at these times, in a frame about `aspect` times as wide as it is high."""
        field, unit = result._field(name), micrometres(result)
        moves = result.case.stroke.deformation is not None
        # For each shape that is surveyed, the times at which the body has it
        surveyed = times[:: -(-len(times) // _SURVEYED), None] if moves else times[None]

        def frame_at(t: float) -> Frame:
            if view.extent is not None:
                return Frame(*np.divide(view.extent, unit or 1))
            if view.zoom is not None:
                return boundary_layer(field.instant(t), view.zoom, aspect)
            return body_and_wake(field.instant(t), aspect)

        frame = reduce(Frame.joined, map(frame_at, surveyed[:, 0]))

        @lru_cache(maxsize=_SURVEYED)
        def posed(t: float) -> Pose:
            body = Silhouette.of(field, result.case.body.surface_law, t)
            return Pose(body, Sheet.of(field.instant(t), frame), _stream(result, frame, t))

        def pose(t: float) -> Pose:
            return posed(t if moves else 0.0)

        poses = [pose(own[0]) for own in surveyed]
        scale = Scale.of(name, *(each.sheet for each in poses))
        low, high = view.clim or (scale.low, scale.high)
        scale = replace(scale, colours=view.cmap or scale.colours, low=low, high=high)
        streams = [(p.stream, own) for p, own in zip(poses, surveyed, strict=True) if p.stream]
        return Scene(frame, pose, scale, stream_levels(streams, frame), view.dpi or PRINT_DPI, unit)

    def panel(self, axes: Axes) -> Panel:
        """An empty panel of these axes."""
        return Panel.on(axes, self.frame, self.unit)

    def paths(self, t: float) -> list[np.ndarray]:
        """The streamlines at time t."""
        stream = self.pose(t).stream
        return [] if stream is None else Streamlines(stream, self.levels).paths(t)

    def draw(self, panel: Panel, t: float, dart: float = 0.012) -> list[Any]:
        """Put the body, the field and the streamlines at time t on a panel. Return the artists."""
        pose = self.pose(t)
        artists = panel.body(pose.silhouette) + panel.field(pose.sheet, t, self.scale, self.dpi)
        return artists + panel.streamlines(self.paths(t), dart)


def _stream(result: ResultData, frame: Frame, t: float) -> Sheet | None:
    """ψ. The stored one ends at a capture surface, whereas the fluid flows on through it."""
    if result.case.body.surface_law.offset:
        from fem_squirm.flow import kinematics

        case = result.inputs.restored(result.case)
        return Sheet.on_lattice(lambda z, rho: kinematics.stream(case, z + 1j * rho), frame)
    stream = result.fields.get("stream")
    return None if stream is None else Sheet.of(stream.instant(t), frame)
