"""The depleted fluid around the body in three dimensions, with a wedge cut out."""

from __future__ import annotations

from typing import Any

import numpy as np

from fem_squirm import host
from fem_squirm.result_data import ResultData
from fem_squirm.viz import labels, render
from fem_squirm.viz.panel import Scale
from fem_squirm.viz.picture import Solid, new_figure
from fem_squirm.viz.planes import WIDE
from fem_squirm.viz.scene import Scene
from fem_squirm.viz.sheet import in_space
from fem_squirm.viz.silhouette import ABSORBER_COLOUR, BODY_COLOUR, normals
from fem_squirm.viz.view import View

_WEDGE = 100  # degrees, from straight up towards the viewer
_SHELL_COLOUR = "#a9b8dc"


def cutaway(result: ResultData, t: float, view: View) -> Solid:
    """The region where c exceeds a level, with c and the streamlines on the faces of the cut."""
    scene = Scene.of(result, "concentration", WIDE, np.array([t]), view)
    level = _level(scene, t)
    with render.plotter(3600, 2700) as plotter:
        _build(plotter, scene, t, level)
        image = _trimmed(render.snap(plotter))
    figure = new_figure(7.2, min(6.2 * image.shape[0] / image.shape[1], 4.5) + 0.45)
    figure.set_layout_engine("compressed")
    axes = figure.add_subplot()
    axes.imshow(image)
    axes.set_axis_off()
    heading = f"{labels.case_and_time(result, t)},  the fluid with $c$ > {level:.2g}"
    axes.set_title(labels.wrapped(heading, 80), fontsize="medium")
    scene.scale.add_bar(axes)

    def explore() -> None:
        with render.plotter(1200, 800, on_screen=True) as window:
            _build(window, scene, t, level)
            window.add_scalar_bar("c\n", fmt="%.2g", mapper=window.actors["cut"].mapper)
            window.show(title="fem_squirm")

    return Solid(figure, explore)


def _level(scene: Scene, t: float) -> float:
    """The lowest round value of c whose surface stays clear of the frame's top."""
    sheet = scene.pose(t).sheet
    near_top = sheet.points[:, 1] > 0.9 * scene.frame.top
    highest = sheet.values(t)[near_top].max(initial=0)
    peak = min(Scale.of("concentration", sheet).high, 1.1 * sheet.values(t).max())
    step = 10 ** np.ceil(np.log10(peak)) / 100
    level = np.clip(highest, 0.1 * peak, 0.8 * peak)
    return float(step * np.ceil(level / step - 1e-9))


def _build(plotter: Any, scene: Scene, t: float, level: float) -> None:
    host.load_matplotlib()
    import pyvista

    frame = scene.frame
    face = scene.pose(t).sheet.surface(t).clip_scalar(scalars="values", value=level, invert=False)
    face = face.clip("x", origin=(frame.right, 0, 0)).clip("-x", origin=(frame.left, 0, 0))
    rim = face.extract_feature_edges(feature_edges=False, manifold_edges=False).strip(join=True)
    lit = {"smooth_shading": True, "split_sharp_edges": True, "ambient": 0.2, "specular": 0.1}
    plotter.add_mesh(_revolved(rim, 360 - _WEDGE).rotate_x(_WEDGE), color=_SHELL_COLOUR, **lit)
    body = scene.pose(t).silhouette
    skins = [(body.outline, BODY_COLOUR, 1.0), *((m, ABSORBER_COLOUR, 1.0) for m in body.mouths)]
    skins += [] if body.capture is None else [(body.capture, ABSORBER_COLOUR, 0.3)]
    for layer, (curve, colour, opacity) in enumerate(skins):
        # Each lies a hair outside the rim of the fluid and the body, which would show through it.
        lifted = curve + (1 + bool(layer)) * frame.width / 2000 * normals(curve)
        skin = _revolved(pyvista.lines_from_points(in_space(lifted[::4])), 360)
        plotter.add_mesh(skin, color=colour, opacity=opacity, **lit)
    # The faces are unlit, so that their colours are exactly those of the scale.
    style = scene.scale.style | {"lighting": False, "show_scalar_bar": False}
    plotter.add_mesh(face + face.rotate_x(_WEDGE), name="cut", **style)
    _add_wires(plotter, rim, frame.width / 1200, "#1c1c28")

    paths = scene.paths(t)
    if paths:
        lines = pyvista.merge([pyvista.lines_from_points(in_space(path)) for path in paths])
        lines = lines.sample(face).clip_scalar(scalars="values", value=level, invert=False)
        _add_wires(plotter, lines, frame.width / 2000, "#e8e0ea")

    middle = np.array([face.center[0], 0, 0])
    ahead = 1 if frame.centre[0] <= body.outline[:, 0].mean() else -1
    plotter.camera_position = [np.add(middle, (0.6 * ahead, 0.55, 1)), middle, (0, 1, 0)]
    plotter.camera.view_angle = 15
    plotter.reset_camera(render=False)


def _add_wires(plotter: Any, lines: Any, radius: float, colour: str) -> None:
    """Put lines on both faces of the cut, as tubes, which the faces cannot hide."""
    if lines.n_cells:
        for face in (lines, lines.rotate_x(_WEDGE)):
            plotter.add_mesh(face.tube(radius=radius, n_sides=6), color=colour, lighting=False)


def _revolved(lines: Any, degrees: float) -> Any:
    """The surface that lines sweep out as they turn about the axis."""
    return lines.extrude_rotate(
        resolution=round(degrees / 2), angle=degrees, rotation_axis=(1, 0, 0), capping=False
    )


def _trimmed(image: np.ndarray, border: int = 24) -> np.ndarray:
    """An image with only a narrow white margin."""
    ink = (image < 255).any(axis=-1)
    rows, columns = np.flatnonzero(ink.any(axis=1)), np.flatnonzero(ink.any(axis=0))
    inked = image[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    return np.pad(inked, ((border, border), (border, border), (0, 0)), constant_values=255)
