"""Table I of Michelin & Lauga (arXiv:1210.1331): how strokes A, B and C swim and feed.

Each uptake is found twice, by finite elements and by the independent spectral method, because two
entries differ from the printed ones: B and C at Pe = 30. C cannot feed below 1 in the periodic
state, where 4π⟨J⟩ = ⟨∫|∇c|²⟩, which pure diffusion makes least. Stroke A is our stand-in for the
paper's, and is matched by its efficiency alone.

    python demos/table_one.py [--quick] [--out DIR]
"""

from pathlib import Path

import report

import fem_squirm as fs

PRINTED_SWIMMING = {"A": ("0.33", "22%"), "B": ("0.030", "1.3%"), "C": ("0", "0%")}
PRINTED_UPTAKE = {
    ("A", 5): "1.97",
    ("A", 30): "3.98",
    ("B", 5): "1.33",
    ("B", 30): "2.19",
    ("C", 2): "greatest",
    ("C", 5): "1.00",
    ("C", 11): "falls below 1",
    ("C", 30): "0.99",
}


def main(out: Path, quick: bool = False) -> dict:
    tol = 1e-4 if quick else 1e-5
    uptake, swimming, feeding, converged = {}, {}, [], True
    for name, pe in [("B", 30), ("C", 30)] if quick else PRINTED_UPTAKE:
        fem, spectral = (fs.solve(name, pe=pe, tol=tol, method=m) for m in ("fem", "spectral"))
        converged &= fem.converged and spectral.converged
        uptake[name, pe] = fem.mean_uptake
        speed, efficiency = PRINTED_SWIMMING[name]
        swimming[name] = (name, f"{fem.mean_speed:.4f}", speed, f"{fem.efficiency:.2%}", efficiency)
        ours = (fem.mean_uptake, f"{fem.error_estimate:.0e}", spectral.mean_uptake)
        feeding.append((name, pe, *ours, PRINTED_UPTAKE[name, pe]))
    return {
        "mean_uptake": uptake,
        "converged": converged,
        "tables": [
            report.table(
                "Table I: swimming. A is our stand-in for the paper's",
                ("Stroke", "⟨U⟩", "⟨U⟩, paper", "η", "η, paper"),
                swimming.values(),
            ),
            report.table(
                "Table I: feeding, with the two turning points that the text gives for C",
                ("Stroke", "Pe", "⟨J⟩", "Relative error", "⟨J⟩, spectral", "⟨J⟩, paper"),
                feeding,
            ),
        ],
        "figures": [],
    }


if __name__ == "__main__":
    report.run(main)
