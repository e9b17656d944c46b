"""Snapshots at Pe = 5 and 30, after Michelin & Lauga (arXiv:1210.1331).

For strokes A, B and C: the concentration through one period, and J(t) beside U(t). The paper finds
that feeding trails swimming, which is measured here from the peak of |U| to that of J.

    python demos/snapshots.py [--quick] [--out DIR]
"""

from pathlib import Path

import numpy as np
import report

import fem_squirm as fs

CASES = [(name, pe) for pe in (5, 30) for name in "ABC"]
STEPS = 3600


def delay(result: fs.Result) -> float:
    """In periods, from the greatest speed to the greatest uptake (the first, of two)."""
    t = 2 * np.pi * np.arange(STEPS) / STEPS
    uptake = np.roll(result.uptake(t), -np.argmax(np.abs(result.speed(t))))
    peaks = (uptake > np.roll(uptake, 1)) & (uptake >= np.roll(uptake, -1))
    highest = uptake > uptake.max() - 1e-3 * np.ptp(uptake)
    return float(np.argmax(peaks & highest) / STEPS)


def main(out: Path, quick: bool = False) -> dict:
    results, figures = {}, []
    for name, pe in [("B", 5)] if quick else CASES:
        result = results[name, pe] = fs.solve(name, pe=pe, tol=1e-3 if quick else 1e-5)
        for kind, shown in (("snapshots", "the concentration"), ("uptake", "uptake and speed")):
            figures.append((f"{kind}_{name}_pe{pe}.png", f"Stroke {name} at Pe = {pe}: {shown}."))
            result.plot(kind, file=out / figures[-1][0])
    delays = {case: delay(result) for case, result in results.items()}
    rows = [
        (*case, result.mean_uptake, f"{result.uptake_range:.4f}", f"{delays[case]:.3f}")
        for case, result in results.items()
    ]
    columns = ("Stroke", "Pe", "⟨J⟩", "max J − min J", "Delay, in periods")
    return {
        "delays": delays,
        "converged": all(result.converged for result in results.values()),
        "tables": [report.table("Feeding trails swimming", columns, rows)],
        "figures": figures,
    }


if __name__ == "__main__":
    report.run(main)
