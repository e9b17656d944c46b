"""Remake the pictures in this folder.

python docs/images/remake.py [FOLDER]

The pictures of the gallery are shrunk from those that the demos have left in FOLDER, which is
output/paper by default.
"""

import sys
from pathlib import Path

import numpy as np
from PIL import Image

import fem_squirm as fs

HERE = Path(__file__).parent
GALLERY = {
    "first_solve": "stroke_B.png",
    "optimal_strokes": "optimal_strokes_by_angle.png",
    "snapshots": "snapshots_B_pe30.png",
    "stroke_survey": "survey_pe.png",
    "stroke_trajectories": "trajectories_A.png",
}  # The picture of any other demo has the demo's name.


def write(name: str, pictures: list, height: int, full_colour: bool = False) -> None:
    """Set pictures side by side at one height, by default in 256 colours, to save space."""
    parts = [
        Image.fromarray(picture.pixels(height / picture.figure.get_figheight()))
        for picture in pictures
    ]
    row = Image.new("RGB", (sum(part.width for part in parts), height), "white")
    for index, part in enumerate(parts):
        row.paste(part, (sum(earlier.width for earlier in parts[:index]), 0))
    (row if full_colour else row.quantize(256, kmeans=5)).save(HERE / name, optimize=True)


def shrink(source: Path, name: str) -> None:
    picture = Image.open(source).convert("RGB")
    picture.thumbnail((900, 640), Image.Resampling.LANCZOS)
    (HERE / name).parent.mkdir(exist_ok=True)
    picture.quantize(192, kmeans=3).save(HERE / name, optimize=True)


def organisms() -> tuple[fs.Result, fs.Result]:
    """The Paramecium of the tutorial, and a body that changes shape."""

    def amoeba(label, t):
        angle = np.pi * label
        r = 1 + 0.2 * np.cos(t) * np.cos(2 * angle) + 0.15 * np.sin(t) * np.cos(3 * angle)
        return r * np.cos(angle), r * np.sin(angle)

    pond = fs.Physical(length="225.5 um", speed="2.489 mm/s", diffusivity="1e-9 m^2/s")
    body = fs.Body(shape="spheroid", aspect=225.5 / 52.5)
    return (
        fs.solve("treadmill", body=body, physical=pond, tol=1e-4),
        fs.solve(fs.strokes.from_outlines(amoeba), pe=30, tol=1e-3),
    )


def main(demos: Path) -> None:
    for demo in (file.stem for file in (HERE.parents[1] / "demos").glob("*.py")):
        if (file := demos / GALLERY.get(demo, f"{demo}.png")).exists():
            shrink(file, f"gallery/{demo}.png")
    paramecium, amoeba = organisms()
    write("paramecium.png", [paramecium.plot(show=False)], 480)
    result = fs.solve("B", pe=30, tol=1e-6, adjoint=True)

    def draw(*kinds: str) -> list:
        return [result.plot(kind, show=False) for kind in kinds]

    write("field.png", draw("concentration", "cutaway"), 400, full_colour=True)
    scenes = [paramecium.plot(show=False), amoeba.plot(t=1, show=False), *draw("cutaway")]
    write("hero.png", scenes, 360, full_colour=True)
    write("snapshots.png", draw("snapshots"), 400)
    write("adjoint_and_mesh.png", draw("adjoint", "mesh"), 520)
    write("charts.png", draw("uptake", "trajectories"), 380)


if __name__ == "__main__":
    main(Path(sys.argv[1] if sys.argv[1:] else "output/paper"))
