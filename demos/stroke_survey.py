"""A survey of 8,500 unsteady strokes, after Michelin & Lauga (arXiv:1210.1331).

Seeded Eulerian and Lagrangian strokes alternate, each at a Péclet number of its own. They test the
paper's claim that none feeds better than the treadmill at equal Pe: any that comes within its
tolerance of the treadmill is solved again, tightly. The survey uses all cores, and the same command
resumes it after a stop. The paper does not list its strokes, so these are not the same ones.

    python demos/stroke_survey.py [--quick] [--strokes N] [--out DIR]
"""

from pathlib import Path

import numpy as np
import report
from matplotlib.figure import Figure
from scipy.interpolate import CubicSpline

import fem_squirm as fs
from fem_squirm import parallel
from fem_squirm.errors import integer
from fem_squirm.strokes.random import RandomStroke
from fem_squirm.studies.sweep import grid
from fem_squirm.viz import Picture

STROKES = 8500
SEED = 0
PECLET = (0.1, 100)  # log-uniform
LEAST_PE = 1e-3  # of the treadmill's curve, since Pe_U reaches down to 0
TOL, TIGHT_TOL = 1e-3, 1e-6


def survey_jobs(count: int) -> list:
    """The workers draw the strokes, so that this process need not."""
    low, high = np.log(PECLET)
    peclet = np.exp(np.random.default_rng(SEED).uniform(low, high, count))
    jobs = []
    for index, pe in enumerate(peclet):
        stroke = RandomStroke(("eulerian", "lagrangian")[index % 2], SEED, index // 2)
        jobs += grid({"tol": TOL}, {"stroke": [stroke], "pe": [float(f"{pe:.6g}")]})
    return jobs


def treadmill_curve():
    """J of the treadmill as a function of Pe, from a spline through log(J − 1)."""
    peclet = np.geomspace(LEAST_PE, PECLET[1], 21)
    gain = [fs.solve("treadmill", pe=pe, tol=TOL / 100).mean_uptake - 1 for pe in peclet]
    spline = CubicSpline(np.log(peclet), np.log(gain))
    return lambda pe: 1 + np.exp(spline(np.log(pe)))


def rematch(case: fs.Case) -> tuple:
    """A stroke against the treadmill at its Pe, both solved tightly, and the verdict."""
    rival, treadmill = (fs.solve(s, pe=case.pe, tol=TIGHT_TOL) for s in (case.stroke, "treadmill"))
    lead = rival.mean_uptake / treadmill.mean_uptake - 1
    doubt = rival.error_estimate + treadmill.error_estimate
    verdict = "better" if lead > doubt else "worse" if lead < -doubt else "undecided"
    return case.stroke.name, case.pe, rival.mean_uptake, treadmill.mean_uptake, lead, verdict


def draw(x, uptake, efficiency, treadmill, label: str, file: Path) -> None:
    figure = Figure(figsize=(6.4, 4.4), layout="constrained")
    axes = figure.add_subplot(xscale="log", xlabel=label, ylabel=r"mean uptake $\langle J\rangle$")
    size = np.clip(2e4 / len(x), 3, 16)
    dots = axes.scatter(x, uptake, size, efficiency, vmin=0, vmax=0.5, lw=0)
    line = np.geomspace(max(x.min(), LEAST_PE), PECLET[1], 200)
    axes.plot(line, treadmill(line), "--", color="#d55e00", lw=1.2, label="treadmill")
    axes.set_xlim(line[0] / 1.2, line[-1] * 1.2)
    axes.legend(frameon=False)
    figure.colorbar(dots, label=r"efficiency $\eta$")
    Picture(figure).save(file)


def main(out: Path, quick: bool = False, strokes: int | None = None) -> dict:
    count = (6 if quick else STROKES) if strokes is None else strokes
    jobs = survey_jobs(integer("--strokes", count, 1, 1_000_000))
    rows = fs.sweep(jobs, out / f"stroke_survey_{len(jobs)}.csv", retry=True)
    solved = [row for row in rows if not row["failed"]]
    if not solved:
        raise fs.InputError(f"no stroke could be solved: {rows[0]['reason']}")
    keys = ("pe", "pe_swim", "mean_uptake", "efficiency", "error_estimate")
    pe, pe_swim, uptake, efficiency, error = (
        np.array([row[key] for row in solved], dtype=float) for key in keys
    )
    treadmill = treadmill_curve()
    share = uptake / treadmill(pe)
    clearly_worse = share < 1 - TOL - error  # false where there is no estimate
    close = [rematch(jobs[solved[i]["case"]].make()) for i in np.flatnonzero(~clearly_worse)]
    verdicts = [row[-1] for row in close]
    collapse = np.abs(uptake / treadmill(np.maximum(pe_swim, LEAST_PE)) - 1)

    figures = [
        ("survey_pe.png", f"⟨J⟩ against Pe for {len(solved):,} strokes."),
        ("survey_pe_swim.png", f"The same against Pe_U = Pe√(2η), from {LEAST_PE:g} up."),
    ]
    if parallel.is_root():
        for (name, _), x, label in zip(figures, (pe, pe_swim), ("Pe", "Pe$_U$"), strict=True):
            draw(x, uptake, efficiency, treadmill, label, out / name)
    missed = sum(not row["converged"] for row in rows)
    summary = [
        ("Strokes", len(rows), 8500),
        (f"Failed, or missed the tolerance {TOL:g}", missed, None),
        ("Close to the treadmill, and solved again", len(close), None),
        ("Better than the treadmill at equal Pe", verdicts.count("better"), 0),
        ("Too close to tell", verdicts.count("undecided"), None),
        ("Median gap to the treadmill at equal Pe_U", f"{np.median(collapse):.2%}", None),
    ]
    tables = [report.table("Does any stroke beat the treadmill?", ("", "Here", "Paper"), summary)]
    if close:
        close.sort(key=lambda row: -row[4])
        shown = close[: max(10, len(close) - verdicts.count("worse"))]
        columns = ("Stroke", "Pe", "⟨J⟩", "Treadmill", "Relative lead", "Verdict")
        tables.append(report.table(f"The closest, solved to {TIGHT_TOL:g}", columns, shown))
    return {
        "better": [row[0] for row in close if row[-1] == "better"],
        "largest_share": float(share.max()),
        "median_collapse_gap": float(np.median(collapse)),
        "converged": not missed,
        "tables": tables,
        "figures": figures,
    }


if __name__ == "__main__":
    parser = report.flags(main)
    parser.add_argument("--strokes", type=int, metavar="N", help=f"default {STROKES}")
    report.run(main, parser)
