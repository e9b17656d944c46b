"""The depleted fluid around the body in three dimensions, with a wedge cut out."""

from __future__ import annotations

from typing import Any

import numpy as np

from fem_squirm.result import Result
from fem_squirm.viz import labels, render
from fem_squirm.viz.panel import BODY_COLOUR
from fem_squirm.viz.picture import Solid, new_figure
from fem_squirm.viz.planes import WIDE, Scene
from fem_squirm.viz.sheet import in_space

_WEDGE = 110  # degrees, from straight up towards the viewer
_STEPS = 120


def cutaway(result: Result, t: float) -> Solid:
    """The region where c exceeds a level, with c and the streamlines on the faces of the cut."""
    scene = Scene.of(result, "concentration", WIDE, np.array([t]))
    level = _level(scene, t)
    with render.plotter(2000, 1300) as plotter:
        _build(plotter, scene, t, level)
        image = _trimmed(render.snap(plotter))
    figure = new_figure(7.2, min(6.2 * image.shape[0] / image.shape[1], 4.5) + 0.45)
    figure.set_layout_engine("compressed")
    axes = figure.add_subplot()
    axes.imshow(image)
    axes.set_axis_off()
    heading = f"{labels.case_and_time(result, t)}:  the fluid with $c$ > {level:.2g}"
    axes.set_title(heading, fontsize="medium")
    scene.scale.add_bar(axes)

    def explore() -> None:
        with render.plotter(1200, 800, on_screen=True) as window:
            _build(window, scene, t, level)
            window.add_scalar_bar("c", mapper=window.actors["cut"].mapper)
            window.show(title="fem_squirm")

    return Solid(figure, explore)


def _level(scene: Scene, t: float) -> float:
    """The lowest round value of c whose surface stays clear of the frame's top."""
    near_top = scene.sheet.points[:, 1] > 0.9 * scene.frame.top
    highest = scene.sheet.values(t)[near_top].max(initial=0)
    step = 10 ** np.ceil(np.log10(scene.scale.high)) / 100
    level = np.clip(highest, 0.1 * scene.scale.high, 0.8 * scene.scale.high)
    return float(step * np.ceil(level / step - 1e-9))


def _build(plotter: Any, scene: Scene, t: float, level: float) -> None:
    import pyvista

    frame, style = scene.frame, scene.scale.style | {"show_scalar_bar": False}
    face = scene.sheet.half(t).clip_scalar(scalars="values", value=level, invert=False)
    face = face.clip("x", (frame.right, 0, 0)).clip("-x", (frame.left, 0, 0))
    rim = face.extract_feature_edges(feature_edges=False, manifold_edges=False)
    shell = _revolved(rim, 360 - _WEDGE).rotate_x(_WEDGE)
    solid = {"smooth_shading": True, "split_sharp_edges": True, "ambient": 0.35, "diffuse": 0.7}
    plotter.add_mesh(shell, specular=0.3, specular_power=20, **solid, **style)
    # The faces are unlit, so that their colours are exactly those of the scale.
    plotter.add_mesh(face + face.rotate_x(_WEDGE), name="cut", lighting=False, **style)
    body = _revolved(pyvista.lines_from_points(in_space(scene.outline[::4])), _WEDGE)
    plotter.add_mesh(body, color=BODY_COLOUR, specular=0.4, specular_power=30, **solid)

    paths = [] if scene.streamlines is None else scene.streamlines.paths(t)
    if paths:
        lines = pyvista.merge([pyvista.lines_from_points(in_space(path)) for path in paths])
        lines = lines.sample(face).threshold(0.5, scalars="vtkValidPointMask", all_scalars=True)
        if lines.n_cells:
            both = lines + lines.rotate_x(_WEDGE)
            tubes = both.extract_surface(algorithm=None).tube(radius=frame.width / 1600)
            plotter.add_mesh(tubes, color="#e8e0ea", lighting=False)

    centre = np.array(shell.center) * (1, 0, 0)
    ahead = 1 if frame.centre[0] <= scene.outline[:, 0].mean() else -1
    plotter.camera_position = [centre + (0.55 * ahead, 0.42, 1), centre, (0, 1, 0)]
    plotter.camera.view_angle = 15
    plotter.reset_camera(render=False)
    plotter.camera.zoom(1.05)


def _revolved(lines: Any, degrees: float) -> Any:
    """The surface that lines sweep out as they turn about the axis."""
    steps = round(_STEPS * degrees / 360)
    return lines.extrude_rotate(steps, angle=degrees, rotation_axis=(1, 0, 0), capping=False)


def _trimmed(image: np.ndarray, border: int = 12) -> np.ndarray:
    """An image with only a narrow white margin."""
    rows, columns = np.nonzero(image.min(axis=-1) < 255)
    inked = image[rows.min() : rows.max() + 1, columns.min() : columns.max() + 1]
    return np.pad(inked, ((border, border), (border, border), (0, 0)), constant_values=255)
