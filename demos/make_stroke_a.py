"""Remake stroke A: the best swimmer at the Θmax where its efficiency is 22%.

Michelin & Lauga (arXiv:1210.1331) do not list their stroke A, so ours stands in for it, matched by
the efficiency of their Table I alone. The secant method finds the angle, to a tenth of a degree.

    python demos/make_stroke_a.py [--quick] [--out DIR]
    cp output/paper/A.json fem_squirm/strokes/data/
"""

import json
from pathlib import Path

import optima
import report

import fem_squirm as fs
from fem_squirm.optimization.folder import read_state
from fem_squirm.optimization.lagrangian import LagrangianSpace
from fem_squirm.optimization.search import SearchState

EFFICIENCY = 0.22
FIRST_ANGLES = (24.0, 35.0)
MOST_SEARCHES = 6
PRINTED_UPTAKE = {5: "1.97", 30: "3.98"}


def main(out: Path, quick: bool = False) -> dict:
    found = {angle: optima.best(out, "swimming", angle, quick=quick) for angle in FIRST_ANGLES}

    def miss(angle: float) -> float:
        return found[angle].result.efficiency - EFFICIENCY

    while True:
        angle, other = sorted(found, key=lambda each: abs(miss(each)))[:2]
        close = abs(miss(angle)) < (5e-3 if quick else 5e-4)
        trial = round(angle - miss(angle) * (angle - other) / (miss(angle) - miss(other)), 1)
        if close or trial in found or len(found) == MOST_SEARCHES:
            break
        found[trial] = optima.best(out, "swimming", trial, quick=quick)

    best = found[angle]
    state = read_state(optima.folder(out, "swimming", angle, quick=quick), SearchState)
    parameters = state.x.reshape(LagrangianSpace.of(angle, best.sharpness).shape)
    data = {
        "about": "Stands in for stroke A of Michelin & Lauga. Made by demos/make_stroke_a.py.",
        "max_angle": angle,
        "parameters": parameters.round(8).tolist(),
    }
    (out / "A.json").write_text(json.dumps(data) + "\n", encoding="utf-8")

    fed = {pe: fs.solve(best.stroke, pe=pe, tol=best.result.case.tol) for pe in PRINTED_UPTAKE}
    rows = [
        ("Θmax", f"{best.max_angle:.2f}°", None),
        ("η", f"{best.result.efficiency:.2%}", "22%"),
        ("⟨U⟩", f"{best.result.mean_speed:.3f}", "0.33"),
        *((f"⟨J⟩ at Pe = {pe}", f"{fed[pe].mean_uptake:.4f}", PRINTED_UPTAKE[pe]) for pe in fed),
    ]
    return {
        "max_angle": angle,
        "efficiency": best.result.efficiency,
        "converged": close and optima.sound(best, quick) and all(r.converged for r in fed.values()),
        "tables": [report.table("Stroke A, remade", ("", "Ours", "Paper"), rows)],
        "figures": [],
    }


if __name__ == "__main__":
    report.run(main)
