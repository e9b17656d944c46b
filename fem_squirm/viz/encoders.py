"""From frames, as rows of RGB bytes, to the bytes of a movie's file."""

import io
import shutil
import subprocess
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np

from fem_squirm.errors import InputError


def gif(film: Iterator[np.ndarray], rate: float) -> bytes:
    """A loop at so many frames a second."""
    from PIL import Image

    # One palette, which the colour bar fills, keeps the colours from flickering.
    start = Image.fromarray(next(film))
    palette = start.quantize(255)

    def reduced(image: Image.Image) -> Image.Image:
        return image.quantize(palette=palette, dither=Image.Dither.NONE)

    rest = (reduced(Image.fromarray(pixels)) for pixels in film)
    buffer = io.BytesIO()
    duration = 10 * round(100 / rate)
    reduced(start).save(buffer, "gif", save_all=True, append_images=rest, duration=duration, loop=0)
    return buffer.getvalue()


def mp4(film: Iterator[np.ndarray], rate: float) -> bytes:
    """A video in the form that browsers and slides play, which needs sides of even length."""
    from PIL import Image

    with TemporaryDirectory() as folder:
        for index, pixels in enumerate(film):
            even = np.pad(pixels, [(0, n % 2) for n in pixels.shape[:2]] + [(0, 0)], mode="edge")
            Image.fromarray(even).save(Path(folder, f"{index}.png"), compress_level=1)
        options = f"-v error -nostdin -framerate {rate:.4f} -i %d.png -pix_fmt yuv420p -crf 18"
        done = subprocess.run(
            [ffmpeg(), *options.split(), "movie.mp4"], cwd=folder, capture_output=True, text=True
        )
        if done.returncode:
            raise InputError(
                f"ffmpeg failed, so write a .gif instead: {done.stderr.strip()[-300:]}"
            )
        return Path(folder, "movie.mp4").read_bytes()


def ffmpeg() -> str:
    """The program that encodes MP4: the system's, or that of the package imageio-ffmpeg."""
    if program := shutil.which("ffmpeg"):
        return str(Path(program).absolute())
    with suppress(ImportError, RuntimeError):
        return str(import_module("imageio_ffmpeg").get_ffmpeg_exe())
    raise InputError(
        "an .mp4 file needs the encoder ffmpeg, and none was found: install it, or run "
        "`pip install imageio-ffmpeg`, or write a .gif"
    )
