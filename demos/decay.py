"""Extending the framework from outside: a nutrient that decays as it diffuses.

The equation becomes ε Dc/Dt = ∇²c − k²c, with one UFL term written here. At rest the uptake is
exactly 1 + k, and the demo shows how decay erodes the gain from swimming.

    python demos/decay.py [--quick] [--out DIR]
"""

from pathlib import Path

import report

import fem_squirm as fs

PE = 5
RATES = (0.0, 0.5, 1.0, 2.0, 4.0, 8.0)


def decay(k: float):
    def term(c, v, chart):
        return chart.volume(chart.constant(k**2) * c * v)  # a constant, so one compilation serves

    return term


def main(out: Path, quick: bool = False) -> dict:
    rows = []
    for k in RATES[1:3] if quick else RATES:
        rest, treadmill, wave = (
            fs.solve(stroke, pe=pe, terms=[decay(k)]).mean_uptake
            for stroke, pe in (("treadmill", 0), ("treadmill", PE), ("B", PE))
        )
        rows.append([k, rest, treadmill / rest, wave / rest])
    columns = ["k", "J at rest", "gain of the treadmill", "gain of stroke B"]
    table = report.table(f"First-order decay at Pe = {PE}", columns, rows)
    return {"rows": rows, "tables": [table], "figures": []}


if __name__ == "__main__":
    report.run(main)
