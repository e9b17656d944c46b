"""The pictures that can be made of a result, by name."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from fem_squirm import parallel, schema
from fem_squirm.errors import InputError, choice, number
from fem_squirm.io import files
from fem_squirm.result_data import ResultData
from fem_squirm.viz import along_body, charts, cutaway, meshes, picture, planes
from fem_squirm.viz.picture import File, Picture
from fem_squirm.viz.view import View

_COLOURS = ("cmap", "clim")
_PLANE = ("extent", "zoom", *_COLOURS)
# How each kind is drawn, and the settings of `View` that it takes besides `dpi`
_DRAW: dict[str, tuple[Callable[[ResultData, float, View], Picture], tuple[str, ...]]] = {
    "concentration": (partial(planes.instant, "concentration"), _PLANE),
    "adjoint": (partial(planes.instant, "adjoint"), _PLANE),
    "mesh": (meshes.of_result, ()),
    "cutaway": (cutaway.cutaway, _COLOURS),
    "snapshots": (planes.snapshots, _PLANE),
    "movie": (planes.movie, (*_PLANE, "frames")),
    "surface": (along_body.surface, ()),
    "uptake": (lambda result, *_: charts.uptake(result), ()),
    "trajectories": (along_body.material_paths, ()),
}
KINDS = tuple(_DRAW)


def formats(kind: str) -> tuple[str, ...]:
    """The endings of the files that a kind of picture can be written to, the usual one first."""
    return picture.MOVIE_FORMATS if kind == "movie" else picture.STILL_FORMATS


def plot(
    result: ResultData,
    kind: str = "concentration",
    *,
    file: File = None,
    t: float = 0.0,
    show: bool | None = None,
    **settings: Any,
) -> Picture:
    """Draw one of `KINDS` at the time t, which for a strip or a movie is its start.

    Args:
        file: Where to write the picture. Its ending sets the format.
        show: Whether to open a window. By default one opens if there is a screen and the picture
            would otherwise go nowhere: neither into a file nor into a notebook.
        settings: The keys of `View`: extent, zoom, cmap, clim, dpi and frames.
    """
    draw, takes = _DRAW[choice("kind of picture", kind, KINDS)]
    known = schema.plain_keys(View)
    view = View(**{choice("setting of a picture", key, known): x for key, x in settings.items()})
    for name in schema.given(view).keys() - {*takes, "dpi"}:
        kinds = ", ".join(other for other, (_, own) in _DRAW.items() if name in own)
        raise InputError(f"the picture {kind!r} has no `{name}`, which is for {kinds}")
    t = number("t", t)
    picture.check_format(file, formats(kind))
    if file is not None:
        files.check_file(file, overwrite=True)
    if show:
        picture.require_screen()
    drawn = replace(draw(result, t, view), dpi=view.dpi).saved(file)
    if show:
        drawn.show()
    elif show is None and file is None and not picture.in_notebook() and parallel.is_root():
        with suppress(InputError):  # no window was asked for, so having none is no fault
            drawn.show()
    return drawn
