"""Table II of Michelin & Lauga (arXiv:1210.1331), and their three figures on optimal strokes.

Each stroke is the best feeder that `optimize` finds under a bound on the angle through which a
point of the surface moves. The paper gives no formula for its Θmax, which may be half of that
angle, as `max_angle` is, or the whole of it. Table II is set beside our strokes under both
readings. The searches are kept in DIR/optima, so a second run only draws.

    python demos/optimal_strokes.py [--quick] [--out DIR]
"""

from pathlib import Path

import numpy as np
import optima
import report

import fem_squirm as fs
from fem_squirm.viz.charts import COLOURS
from fem_squirm.viz.picture import Picture, new_figure

PE = 5
PRINTED = {  # Θmax: ⟨J⟩, ⟨U⟩, η in %, ε and Pe_U
    12: (1.47, 0.048, 3.1, 26.2, 1.25),
    24: (1.74, 0.141, 10, 15.9, 2.24),
    35: (1.85, 0.221, 15, 12.3, 2.73),
    50: (1.93, 0.295, 19, 10.5, 3.09),
}
READINGS = {"half the range": 1, "the whole range": 1 / 2}  # our max_angle over the paper's Θmax
WIDER_ANGLES = (70, 90)
OTHER_ANGLE, OTHER_PECLET = 35, (0.5, 5, 25)


def main(out: Path, quick: bool = False) -> dict:
    printed = [OTHER_ANGLE] if quick else PRINTED
    angles = {angle * share for angle in printed for share in READINGS.values()}
    angles = sorted(angles.union(() if quick else WIDER_ANGLES))
    by_angle = {angle: optima.best(out, "feeding", angle, PE, quick=quick) for angle in angles}
    by_pe = [
        optima.best(out, "feeding", OTHER_ANGLE, pe, quick=quick)
        for pe in ([PE] if quick else OTHER_PECLET)
    ]
    results = {angle: best.result for angle, best in by_angle.items()}
    treadmill = fs.solve("treadmill", pe=PE)

    figures = {
        "optimal_strokes_by_angle.png": (
            strokes([results[angle] for angle in angles if angle in PRINTED]),
            f"The best feeders at Pe = {PE}: paths of material points, J (solid) and U (dashed).",
        ),
        "optimal_uptake.png": (
            uptakes(results, treadmill),
            f"The greatest uptake at Pe = {PE}, against Θmax and against the efficiency.",
        ),
        "optimal_strokes_by_pe.png": (
            strokes([best.result for best in by_pe]),
            f"The best feeders at Θmax = {OTHER_ANGLE}°, as Pe grows.",
        ),
    }
    for name, (picture, _) in figures.items():
        picture.save(out / name)

    rows = []
    for angle in printed:
        rows.append((f"{angle}°", "the paper", None, *PRINTED[angle]))
        rows += [
            ("", f"ours, as {reading}", *row(angle * share, results[angle * share]))
            for reading, share in READINGS.items()
        ]
    rows += [("", "ours", *row(angle, results[angle])) for angle in WIDER_ANGLES if not quick]
    columns = "Θmax", "Stroke", "max_angle", "⟨J⟩", "⟨U⟩", "η in %", "ε", "Pe_U"
    return {
        "mean_uptake": {angle: r.mean_uptake for angle, r in results.items()},
        "converged": all(optima.sound(best, quick) for best in (*by_angle.values(), *by_pe)),
        "tables": [report.table(f"Table II: the best feeders at Pe = {PE}", columns, rows)],
        "figures": [(name, caption) for name, (_, caption) in figures.items()],
    }


def row(angle: float, result: fs.Result) -> tuple[str, ...]:
    others = result.mean_speed, 100 * result.efficiency, result.epsilon, result.pe_swim
    return f"{angle:g}°", f"{result.mean_uptake:.3f}", *(f"{value:.3g}" for value in others)


def strokes(results: list[fs.Result]) -> Picture:
    """A row for each stroke: its trajectories, and its uptake with its speed."""
    t, labels = np.linspace(0, 2 * np.pi, 721), np.cos(np.linspace(0, np.pi, 37)[1:-1])
    figure = new_figure(8.4, 2.3 * len(results) + 0.4)
    rows = figure.subplots(len(results), 2, sharex=True, squeeze=False)
    for (left, right), result in zip(rows, results, strict=True):
        stroke = result.case.stroke
        left.plot(t, np.degrees(np.arccos(stroke.trajectories(labels, t))).T, COLOURS[0], lw=0.6)
        left.set(ylim=(180, 0), ylabel=r"$\theta$")
        left.set_yticks([0, 90, 180], ["front 0°", "90°", "rear 180°"])
        title = rf"$\Theta_\mathrm{{max}}$ = {stroke.max_angle:.0f}°,  Pe = {result.pe:g}"
        left.set_title(title, fontsize="medium")
        right.plot(t, result.uptake(t), COLOURS[0])
        right.set_ylabel("uptake $J$", color=COLOURS[0])
        right.ticklabel_format(axis="y", useOffset=False)
        right.set_title(rf"$\langle J\rangle$ = {result.mean_uptake:.4f}", fontsize="medium")
        twin = right.twinx()
        twin.plot(t, result.speed(t), COLOURS[1], ls="--")
        twin.set_ylabel("speed $U$", color=COLOURS[1])
    for axes in rows[-1]:
        axes.set(xlabel="$t$", xlim=(0, 2 * np.pi))
        axes.set_xticks([0, np.pi, 2 * np.pi], ["0", "π", "2π"])
    return Picture(figure)


def uptakes(results: dict[float, fs.Result], treadmill: fs.Result) -> Picture:
    """⟨J⟩ against Θmax and against η. As in the paper, the treadmill stands at 90°."""
    ours = [(angle, 100 * r.efficiency, r.mean_uptake) for angle, r in results.items()]
    paper = [(angle, row[2], row[0]) for angle, row in PRINTED.items()]
    steady = [(90, 100 * treadmill.efficiency, treadmill.mean_uptake)]
    figure = new_figure(7.6, 3.3)
    panels = figure.subplots(1, 2, sharey=True)
    for name, points, style, colour in (
        ("this optimiser", ours, "o-", COLOURS[0]),
        ("Table II, Θmax as half the range", paper, "s--", COLOURS[1]),
        ("Table II, Θmax as the whole range", [(x / 2, *y) for x, *y in paper], "x:", COLOURS[2]),
        ("treadmill", steady, "*", "black"),
    ):
        *abscissae, uptake = np.transpose(points)
        for axes, x in zip(panels, abscissae, strict=True):
            axes.plot(x, uptake, style, color=colour, label=name, ms=10 if style == "*" else 5)
    panels[0].set(xlabel="half the range (degrees)", ylabel=r"$\langle J\rangle$")
    panels[1].set(xlabel=r"efficiency $\eta$ (%)")
    panels[1].legend(frameon=False, fontsize="small", loc="lower right")
    return Picture(figure)


if __name__ == "__main__":
    report.run(main)
