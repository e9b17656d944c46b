"""A finished picture, and the places it can go: a file, a notebook or a window."""

from __future__ import annotations

import io
import os
import sys
import warnings
from collections.abc import Callable, Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from fem_squirm import host, progress
from fem_squirm.errors import InputError
from fem_squirm.io import files
from fem_squirm.io.text import one_line
from fem_squirm.viz import encoders

if TYPE_CHECKING:
    from matplotlib.figure import Figure

type File = str | Path | None

STILL_FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".tif", ".tiff")
MOVIE_FORMATS = (".gif", ".mp4")
PRINT_DPI = 200
SCREEN_DPI = 110
_PERIOD_SECONDS = 2.52


def new_figure(width: float, height: float) -> Figure:
    """A figure of that many inches, which belongs to no window and is unknown to pyplot."""
    host.load_matplotlib()
    from matplotlib.figure import Figure

    return Figure(figsize=(width, height), layout="constrained", facecolor="white")


def literal(name: str) -> str:
    """A user's name, kept from being read as mathematics."""
    return one_line(name).replace("$", r"\$")


def check_format(file: File, formats: Collection[str] = STILL_FORMATS) -> None:
    """Refuse a file name whose ending is none of `formats`."""
    if file is not None and Path(file).suffix.lower() not in formats:
        raise InputError(f"cannot write this picture as {file}: end it in {', '.join(formats)}")
    if file is not None and Path(file).suffix.lower() == ".mp4":
        encoders.ffmpeg()


def has_screen() -> bool:
    """Whether the environment names a display. macOS and Windows always have one."""
    named = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    return sys.platform in ("darwin", "win32") or bool(named)


def in_notebook() -> bool:
    """Whether a Jupyter kernel runs this code."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


def require_screen() -> None:
    """Refuse to show a picture where there is nothing to show it on."""
    if not has_screen() and not in_notebook():
        raise InputError(
            "there is no display to open a window on (DISPLAY is not set): "
            "write the picture to a file, or connect with `ssh -X`"
        )


@contextmanager
def _any_glyphs() -> Iterator[None]:
    """A name in a script that the font lacks is drawn as boxes, which speak for themselves."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


@dataclass(frozen=True, eq=False, repr=False)
class Picture:
    """A still picture. A notebook displays it; `figure` is Matplotlib's, to be edited freely."""

    figure: Figure
    dpi: float | None = field(default=None, kw_only=True)  # of its files, unless `save` is told

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: use .save(file) or .show()>"

    def _repr_png_(self) -> bytes:
        return self._encode("png", SCREEN_DPI)

    def pixels(self, dpi: float = SCREEN_DPI) -> np.ndarray:
        """Rows of RGB bytes, from the top."""
        from PIL import Image

        return np.asarray(Image.open(io.BytesIO(self._encode("tiff", dpi))).convert("RGB"))

    def save(self, file: str | Path, *, dpi: float | None = None) -> Path:
        """Write the picture, whole or not at all, in the format that the name ends in."""
        check_format(file)
        return _write(
            Path(file), self._encode(Path(file).suffix[1:].lower(), dpi or self.dpi or PRINT_DPI)
        )

    def show(self) -> None:
        """Open a window, and wait until it is closed."""
        require_screen()
        if in_notebook():
            sys.modules["IPython"].display.display(self)
            return
        with _any_glyphs():
            self._open_window()

    def saved(self, file: File) -> Picture:
        """This picture, after writing it to `file` if there is one."""
        if file is not None:
            self.save(file)
        return self

    def _open_window(self) -> None:
        with _window(self.figure) as pyplot:
            pyplot.show(block=True)

    def _encode(self, form: str, dpi: float) -> bytes:
        from matplotlib import rc_context

        buffer = io.BytesIO()
        # Journals refuse Matplotlib's usual Type 3 fonts. Type 42 is TrueType.
        with _any_glyphs(), rc_context({"pdf.fonttype": 42}):
            self.figure.savefig(buffer, format=form, dpi=dpi)
        return buffer.getvalue()


@dataclass(frozen=True, eq=False, repr=False)
class Solid(Picture):
    """A view of a 3-D scene, whose window holds the scene itself, to be turned with the mouse."""

    explore: Callable[[], None]

    def _open_window(self) -> None:
        self.explore()


@dataclass(frozen=True, eq=False, repr=False)
class Movie(Picture):
    """A loop of `frames` pictures; `seek(i)` makes the figure show one of them."""

    frames: int
    seek: Callable[[int], None]

    def _repr_html_(self) -> str:
        from base64 import b64encode

        loop = encoders.gif(self._film(SCREEN_DPI), self._rate)
        return f'<img src="data:image/gif;base64,{b64encode(loop).decode()}">'

    def save(self, file: str | Path, *, dpi: float | None = None) -> Path:
        """Write the loop as a GIF or an MP4 file, whole or not at all."""
        check_format(file, MOVIE_FORMATS)
        encode = encoders.gif if Path(file).suffix.lower() == ".gif" else encoders.mp4
        with progress.task("movie"):
            film = encode(self._film(dpi or self.dpi or SCREEN_DPI), self._rate)
        return _write(Path(file), film)

    @property
    def _rate(self) -> float:
        """Frames in a second. Browsers slow down a GIF that has more than 50."""
        return min(self.frames / _PERIOD_SECONDS, 50)

    def _film(self, dpi: float) -> Iterator[np.ndarray]:
        """The frames, drawn on one canvas, which typesets each label only once."""
        from matplotlib.backends.backend_agg import FigureCanvasAgg

        canvas = FigureCanvasAgg(self.figure)
        self.figure.set_dpi(dpi)
        for index in range(self.frames):
            progress.report(frame=f"{index + 1} of {self.frames}")
            self.seek(index)
            with _any_glyphs():
                canvas.draw()
            self.figure.set_layout_engine(None)  # or the axes would jitter with the title
            yield np.array(canvas.buffer_rgba())[..., :3]
        self.seek(0)

    def _open_window(self) -> None:
        from matplotlib.animation import FuncAnimation

        def advance(index: int) -> list[Any]:
            self.seek(index)
            return []

        with _window(self.figure) as pyplot:
            loop = FuncAnimation(
                self.figure, advance, self.frames, interval=round(1000 / self._rate)
            )
            pyplot.show(block=True)
            del loop  # it plays only while it has a name


@contextmanager
def _window(figure: Figure) -> Iterator[Any]:
    """Lend the figure to pyplot for the life of one window."""
    from matplotlib import pyplot

    pyplot.figure(FigureClass=lambda **_: figure)  # type: ignore[arg-type]
    try:
        if figure.canvas.required_interactive_framework is None:
            raise InputError(
                f"Matplotlib cannot open a window (its backend is {pyplot.get_backend()}): check "
                "DISPLAY and MPLBACKEND, and that Python has Tk (sudo apt-get install python3-tk)"
            )
        yield pyplot
    finally:
        pyplot.close(figure)


def _write(file: Path, content: bytes) -> Path:
    with files.atomic_file(file) as draft:
        draft.write_bytes(content)
    return file
