"""Pictures of fields in the meridional plane: at one time, at several, and as a movie."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fem_squirm import fourier
from fem_squirm.result_data import ResultData
from fem_squirm.viz import labels, markers
from fem_squirm.viz.framing import Frame
from fem_squirm.viz.panel import Panel
from fem_squirm.viz.picture import Movie, Picture, new_figure
from fem_squirm.viz.scene import Scene
from fem_squirm.viz.silhouette import on_outline
from fem_squirm.viz.view import View

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

WIDE = 1.9
_NARROW = 1.35
_SNAPSHOTS = 4
_MOVIE_FRAMES = 36


def instant(name: str, result: ResultData, t: float, view: View) -> Picture:
    """c or g at time t, with the streamlines of that instant. g is carried against them."""
    scene = Scene.of(result, name, WIDE, np.array([t]), view)
    figure, (axes,) = _row(scene.frame, 1, 5.8)
    scene.draw(scene.panel(axes), t)
    scene.scale.add_bar(axes)
    _heading(axes, result, t)
    return Picture(figure)


def snapshots(result: ResultData, t: float, view: View) -> Picture:
    """c at equal steps through the period, from t on, with material points where they are known."""
    times = t + fourier.times(_SNAPSHOTS)
    scene = Scene.of(result, "concentration", _NARROW, times, view)
    figure, row = _row(scene.frame, _SNAPSHOTS, 2.2, above=0.3)
    figure.suptitle(labels.title(result), fontsize="medium")
    for axes, time in zip(row, times, strict=True):
        scene.draw(scene.panel(axes), time, dart=0.025)
        axes.set_title(f"{labels.time(time)},  $J$ = {result.uptake(time):#.4g}", fontsize="medium")
        axes.label_outer()
    if result.case.stroke.trajectories is not None or result.case.stroke.deformation:
        places, opacity = markers.follow(result, times)
        for axes, time, s, alpha in zip(row, times, places.T, opacity.T, strict=True):
            points = on_outline(scene.pose(time).silhouette.outline, s)
            Panel(axes, scene.frame, scene.unit).markers(points, alpha, 1.8)
    scene.scale.add_bar(row[-1])
    return Picture(figure)


def movie(result: ResultData, t: float, view: View) -> Movie:
    """One period of c from t on, with the material points of the surface."""
    times = t + fourier.times(view.frames or _MOVIE_FRAMES)
    scene = Scene.of(result, "concentration", WIDE, times, view)
    places, opacity = markers.follow(result, times)
    figure, (axes,) = _row(scene.frame, 1, 5.8)
    panel = scene.panel(axes)
    scene.scale.add_bar(axes)
    _heading(axes, result, None)
    shown: list[Any] = []

    def seek(index: int) -> None:
        for artist in shown:
            artist.remove()
        time = times[index]
        points = on_outline(scene.pose(time).silhouette.outline, places[:, index])
        shown[:] = replace(scene, dpi=figure.dpi).draw(panel, time)
        shown.extend(panel.markers(points, opacity[:, index], 4))
        clock = f"t = {time:.2f},  J = {result.uptake(time):#.4g}"
        axes.set_title(clock, loc="right", fontsize="medium")

    seek(0)
    return Movie(figure, len(times), seek)


def _row(frame: Frame, count: int, inches: float, above: float = 0.0) -> tuple[Figure, list[Axes]]:
    """A figure with a row of panels, each at most that wide, and room for what surrounds them."""
    height = min(inches * frame.height / frame.width, 4.5)
    figure = new_figure(count * inches + 1.4, height + 0.8 + above)
    figure.set_layout_engine("compressed")
    return figure, list(figure.subplots(1, count, squeeze=False)[0])


def _heading(axes: Axes, result: ResultData, t: float | None) -> None:
    left = labels.title(result) if t is None else labels.case_and_time(result, t)
    left = labels.wrapped(left, 72)
    if len(left.rpartition("\n")[2]) > 48 or axes.get_data_ratio() > 0.75:
        left += "\n"  # lifts it clear of the title on the right
    axes.set_title(left, loc="left", fontsize="medium")
    axes.set_title(labels.mean_uptake(result), loc="right", fontsize="medium")
