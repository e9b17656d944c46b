"""The picture of the derivatives by the shape."""

from collections.abc import Mapping

import numpy as np

from fem_squirm.viz import labels
from fem_squirm.viz.charts import COLOURS
from fem_squirm.viz.picture import Picture, new_figure


def shape_gradient(
    title: str, outline: np.ndarray, s: np.ndarray, densities: Mapping[str, np.ndarray]
) -> Picture:
    """For each figure, the body coloured by the derivative, above the derivative against s.

    Args:
        outline: z + iρ at equal steps of s.
    """
    figure = new_figure(3.4 * len(densities), 5.0)
    from matplotlib.collections import LineCollection

    figure.suptitle(labels.wrapped(title, 40 * len(densities)), fontsize="medium")
    panels = figure.subplots(2, len(densities), squeeze=False).T
    places = (np.arange(len(outline) - 1) + 0.5) / (len(outline) - 1)
    for (name, density), (body, chart) in zip(densities.items(), panels, strict=True):
        along = np.interp(places, s, density)
        reach = max(np.quantile(np.abs(along), 0.9), 1e-9)  # it is unbounded at a corner
        for side in (outline, outline.conj()):
            points = np.column_stack([side.real, side.imag])
            lines = LineCollection(list(np.stack([points[:-1], points[1:]], axis=1)), lw=4)
            lines.set(array=along, cmap="RdBu_r", clim=(-reach, reach), capstyle="round")
            body.fill(*points.T, color="0.9", lw=0)
            body.add_collection(lines)
        body.set(aspect="equal", xlabel="$z$, front to the right", title=name)
        figure.colorbar(lines, ax=body, shrink=0.7, extend="both")
        chart.axhline(0, color="0.35", ls="--", lw=0.8)
        chart.plot(s, density, color=COLOURS[0])
        chart.set(xlim=(0, 1), xlabel="$s$, from the front", ylabel="gain per volume pushed out")
        if np.abs(density).max() > 10 * reach:
            chart.set_yscale("symlog", linthresh=10 ** np.ceil(np.log10(reach)))
    return Picture(figure)
