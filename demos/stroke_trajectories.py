"""Trajectories of the surface in strokes A, B and C of Michelin & Lauga (arXiv:1210.1331).

B is a travelling wave and C a standing one. The paper does not list its stroke A, so ours stands in
for it: an optimal swimmer of the same efficiency.

    python demos/stroke_trajectories.py [--quick] [--out DIR]
"""

from pathlib import Path

import report

import fem_squirm as fs
from fem_squirm.viz import charts

PRINTED_SPEED = {"A": "0.33", "B": "0.03", "C": "0"}


def main(out: Path, quick: bool = False) -> dict:
    strokes = [fs.strokes.named(name) for name in ("B" if quick else "ABC")]
    figures = []
    for stroke in strokes:
        figures.append((f"trajectories_{stroke.name}.png", f"Stroke {stroke.name}."))
        charts.trajectories(stroke).save(out / figures[-1][0])
    rows = [(s.name, f"{s.max_angle:.1f}°", s.mean_speed, PRINTED_SPEED[s.name]) for s in strokes]
    columns = ("Stroke", "Θmax", "⟨U⟩", "⟨U⟩, paper")
    return {
        "mean_speed": {stroke.name: stroke.mean_speed for stroke in strokes},
        "tables": [report.table("The strokes. A is our stand-in for the paper's", columns, rows)],
        "figures": figures,
    }


if __name__ == "__main__":
    report.run(main)
