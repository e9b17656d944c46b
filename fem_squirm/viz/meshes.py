"""The picture of a mesh."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from fem_squirm import host
from fem_squirm.fields import Field, Tessellation
from fem_squirm.physics.surface_laws import SurfaceLaw
from fem_squirm.result_data import ResultData
from fem_squirm.viz.framing import Frame
from fem_squirm.viz.panel import Panel, micrometres
from fem_squirm.viz.picture import PRINT_DPI, Picture, new_figure
from fem_squirm.viz.sheet import fine_subdivisions, in_space
from fem_squirm.viz.silhouette import Silhouette


def plot_mesh(
    field: Field,
    points: ArrayLike = (),
    law: SurfaceLaw | None = None,
    unit: float | None = None,
    t: float = 0.0,
) -> Picture:
    """The curved cells of a field's mesh: in the whole domain, around the body and at its wall.

    Only the half-plane ρ ≥ 0 is meshed, so only that is drawn. The last view has dots at `points`,
    the positions z + iρ from which the body was fitted. `law` marks a mouth or a capture surface.
    With the µm in a `unit` of length, the axes are in µm. A mesh that moves is drawn at time t.
    """
    silhouette, field = Silhouette.of(field, law, t), field.instant(t)
    fine = field.tessellate(fine_subdivisions(field))
    body = Frame.around(field.outline(257))
    domain = Frame.around(fine.points)
    size = max(body.width / 2, body.top)
    views = {
        f"{len(field.tessellate(1).cells):,} cells": _above_axis(
            domain.centre[0], 1.04 * max(domain.width / 2, domain.top)
        ),
        "around the body": _above_axis(
            body.centre[0], min(4 * size, 0.4 * domain.width + size / 4)
        ),
        "at the wall": _above_axis(body.centre[0], 1.3 * size),
    }
    figure = new_figure(7.2, 6.3)
    grid = figure.add_gridspec(2, 2, height_ratios=(1, 2.2))
    places = (grid[0, 0], grid[0, 1], grid[1, :])
    for place, (title, frame) in zip(places, views.items(), strict=True):
        axes = figure.add_subplot(place)
        panel = Panel.on(axes, frame, unit)
        panel.body(silhouette)
        panel.image(_edges(fine, frame), 1.6 * PRINT_DPI, color="#0b3c5d", line_width=2.5)
        axes.set_title(title, fontsize="medium")
        axes.locator_params(nbins=5)
    x = panel.scaled(np.asarray(points, dtype=complex))
    axes.scatter(x.real, x.imag, np.clip(1500 / max(len(x), 1), 1.5, 14), "#d1361b", lw=0, zorder=4)
    return Picture(figure)


def of_result(result: ResultData, t: float, *_: Any) -> Picture:
    """The mesh on which a result was found."""
    return plot_mesh(
        result._field("concentration"), (), result.case.body.surface_law, micrometres(result), t
    )


def _above_axis(centre: float, reach: float) -> Frame:
    return Frame(centre - reach, centre + reach, 0, reach)


def _edges(fine: Tessellation, frame: Frame) -> Any:
    host.load_matplotlib()
    import pyvista

    # Distant points must go too: with them, OpenGL's single precision would shake the near ones.
    ends = fine.points[fine.edges]
    return pyvista.line_segments_from_points(in_space(ends[frame.meets(ends)].reshape(-1, 2)))
