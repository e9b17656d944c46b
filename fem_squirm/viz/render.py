"""PyVista's window: opened quietly, and refused with a message where VTK would crash."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm import host
from fem_squirm.errors import InputError
from fem_squirm.viz.framing import Frame

_OSMESA = ("libOSMesa.so.8", "libOSMesa.so.6", "libOSMesa.so", "osmesa.dll")


@contextmanager
def _quiet() -> Iterator[None]:
    """Discard what C libraries write to stderr: VTK and Mesa report each display they try."""
    with Path(os.devnull).open("w") as sink, host.stderr_into(sink.fileno()):
        yield


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


@contextmanager
def plotter(width: int, height: int, *, on_screen: bool = False) -> Iterator[Any]:
    """A `pyvista.Plotter` of that many pixels, on white, whatever the user's theme."""
    host.load_matplotlib()
    import pyvista

    theme = pyvista.themes.DocumentTheme()
    theme.anti_aliasing = None
    theme.allow_empty_mesh = True
    with _quiet():
        scene = pyvista.Plotter(
            off_screen=not on_screen, notebook=False, window_size=[width, height], theme=theme
        )
    try:
        # VTK tries X, then EGL, and then settles on OSMesa whether or not that is installed.
        backend = scene.render_window.GetClassName()
        if backend == "vtkOSOpenGLRenderWindow" and not any(map(_loads, _OSMESA)):
            raise InputError(
                "drawing a field needs OpenGL, and none was found. On Debian or Ubuntu, run: "
                "sudo apt-get install libegl1 libegl-mesa0 libgl1-mesa-dri"
            )
        if on_screen and backend in ("vtkOSOpenGLRenderWindow", "vtkEGLRenderWindow"):
            raise InputError("cannot open a window on this display: check DISPLAY")
        yield scene
    finally:
        with _quiet():
            scene.close()


def snap(scene: Any) -> np.ndarray:
    """What a plotter sees, as rows of RGB bytes from the top."""
    with _quiet():
        return np.array(scene.screenshot())


def flat(data: Any, frame: Frame, width: int, **style: Any) -> np.ndarray:
    """An unlit view of a data set in the plane, about `width` pixels wide, that fills `frame`."""
    height = max(2, round(width * frame.height / frame.width))
    width = round(height * frame.width / frame.height)  # rounding last keeps the pixels square
    with plotter(width, height) as scene:
        scene.add_mesh(data, lighting=False, show_scalar_bar=False, **style)
        scene.enable_parallel_projection()
        z, rho = frame.centre
        scene.camera_position = [(z, rho, frame.width), (z, rho, 0), (0, 1, 0)]
        scene.camera.parallel_scale = frame.height / 2
        return snap(scene)
