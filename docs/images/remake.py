"""Remake the pictures in this folder.

python docs/images/remake.py
"""

from pathlib import Path

from PIL import Image

import fem_squirm as fs

HERE = Path(__file__).parent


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


def main() -> None:
    result = fs.solve("B", pe=30, tol=1e-6, adjoint=True)

    def draw(*kinds: str) -> list:
        return [result.plot(kind, show=False) for kind in kinds]

    write("hero.png", draw("concentration", "cutaway"), 400, full_colour=True)
    write("snapshots.png", draw("snapshots"), 400)
    write("adjoint_and_mesh.png", draw("adjoint", "mesh"), 520)
    write("charts.png", draw("uptake", "trajectories"), 380)


if __name__ == "__main__":
    main()
