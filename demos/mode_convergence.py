"""Convergence in the number of squirming modes, after Michelin & Lauga (arXiv:1210.1331).

Stroke A at Pe = 5 is solved with its first few modes alone. ε stays that of the whole stroke, since
the modes that are dropped still cost power. Our stroke A is a stand-in for the paper's, so the
errors need not be the same.

    python demos/mode_convergence.py [--quick] [--out DIR]
"""

from pathlib import Path

import numpy as np
import report

import fem_squirm as fs
from fem_squirm.viz import charts

PE = 5
PRINTED_ERROR = {1: "0.5%", 2: "0.03%", 4: "0.01%", 8: "0.002%"}


def main(out: Path, quick: bool = False) -> dict:
    tol = 1e-4 if quick else 1e-6
    whole = fs.solve("A", pe=PE, tol=tol)
    results = {"all modes": whole}
    errors, rows = {}, []
    for modes in (1, 2) if quick else PRINTED_ERROR:
        stroke = fs.strokes.from_fourier(whole.case.stroke.coefficients[:modes])
        cut = results[f"{modes} mode{'s' * (modes > 1)}"] = fs.solve(
            stroke, epsilon=whole.epsilon, tol=tol
        )
        errors[modes] = abs(cut.mean_uptake / whole.mean_uptake - 1)
        rows.append((modes, cut.mean_uptake, f"{errors[modes]:.4%}", PRINTED_ERROR[modes]))
    rows.append((f"all {whole.case.stroke.modes}", whole.mean_uptake, None, None))

    t = np.linspace(0, 2 * np.pi, 361)
    curves = {name: (t, result.uptake(t)) for name, result in results.items()}
    charts.comparison(curves, xlabel="$t$", ylabel="uptake $J$").save(out / "mode_convergence.png")
    title = f"Stroke A at Pe = {PE} with its first modes, each solved to {tol:g}"
    return {
        "errors": errors,
        "converged": all(result.converged for result in results.values()),
        "tables": [report.table(title, ("Modes", "⟨J⟩", "Error", "Error, paper"), rows)],
        "figures": [("mode_convergence.png", "J(t) as modes are added, and what each cut misses.")],
    }


if __name__ == "__main__":
    report.run(main)
