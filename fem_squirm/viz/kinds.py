"""The pictures that can be made of a result, by name."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial

from fem_squirm import parallel
from fem_squirm.errors import InputError, choice, number
from fem_squirm.io import files
from fem_squirm.result_data import ResultData
from fem_squirm.viz import charts, cutaway, meshes, picture, planes
from fem_squirm.viz.picture import File, Picture

_DRAW: dict[str, Callable[[ResultData, float], Picture]] = {
    "concentration": partial(planes.instant, "concentration"),
    "adjoint": partial(planes.instant, "adjoint"),
    "mesh": lambda result, _: meshes.plot_mesh(result._field("concentration")),
    "cutaway": cutaway.cutaway,
    "snapshots": planes.snapshots,
    "movie": planes.movie,
    "uptake": lambda result, _: charts.uptake(result),
    "trajectories": lambda result, _: charts.trajectories(result.case.stroke),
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
) -> Picture:
    """Draw one of `KINDS` at the time t, which for a strip or a movie is its start.

    Args:
        file: Where to write the picture. Its ending sets the format.
        show: Whether to open a window. By default one opens if there is a screen and the picture
            would otherwise go nowhere: neither into a file nor into a notebook.
    """
    draw = _DRAW[choice("kind of picture", kind, KINDS)]
    t = number("t", t)
    picture.check_format(file, formats(kind))
    if file is not None:
        files.check_file(file, overwrite=True)
    if show:
        picture.require_screen()
    drawn = draw(result, t).saved(file)
    if show:
        drawn.show()
    elif show is None and file is None and not picture.in_notebook() and parallel.is_root():
        with suppress(InputError):  # no window was asked for, so having none is no fault
            drawn.show()
    return drawn
