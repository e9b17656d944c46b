"""How much more does the best feeder take up than the best swimmer?

Michelin & Lauga (arXiv:1210.1331) find that the two are essentially the same stroke, at any Pe.
Here both are found under the same bounds and from the same start, and are solved at equal power.
Swimmers from other seeds show how much a search's start matters, to set the gain against.

    python demos/feeder_vs_swimmer.py [--quick] [--out DIR]
"""

from pathlib import Path

import optima
import report

import fem_squirm as fs

MAX_ANGLE = 35
PECLET = (0.5, 5, 25)
SEEDS = (0, 1, 2)


def main(out: Path, quick: bool = False) -> dict:
    seeds = SEEDS[:1] if quick else SEEDS
    swimmers = [optima.best(out, "swimming", MAX_ANGLE, seed=s, quick=quick) for s in seeds]
    converged = all(optima.sound(swimmer, quick) for swimmer in swimmers)
    gains, rows = {}, []
    for pe in PECLET[-1:] if quick else PECLET:
        best = optima.best(out, "feeding", MAX_ANGLE, pe, quick=quick)
        feeder = best.result
        solved = [fs.solve(each.stroke, pe=pe, tol=feeder.case.tol) for each in swimmers]
        converged &= optima.sound(best, quick) and all(each.converged for each in solved)
        swimmer, uptakes = solved[0], [each.mean_uptake for each in solved]
        gains[pe] = feeder.mean_uptake / swimmer.mean_uptake - 1
        rows.append(
            (
                pe,
                feeder.mean_uptake,
                swimmer.mean_uptake,
                f"{gains[pe]:.4%} ± {feeder.error_estimate + swimmer.error_estimate:.4%}",
                None if quick else f"{max(uptakes) / min(uptakes) - 1:.4%}",
                f"{feeder.efficiency:.2%}",
                f"{swimmer.efficiency:.2%}",
            )
        )
    columns = (
        "Pe",
        "⟨J⟩, feeder",
        "⟨J⟩, swimmer",
        "Gain",
        "Seeds differ by",
        "η, feeder",
        "η, swimmer",
    )
    title = f"The best feeder against the best swimmer, at Θmax = {MAX_ANGLE}° and equal power"
    return {
        "gain": gains,
        "converged": converged,
        "tables": [report.table(title, columns, rows)],
        "figures": [],
    }


if __name__ == "__main__":
    report.run(main)
