"""Does motion along the normal help a swimmer to feed?

Michelin and Lauga (arXiv:1210.1331) found that the best tangential feeder is also the best swimmer,
and asked whether that holds when the surface moves along its normal too. We search the travelling
waves for the best swimmer and, at equal power, for the best feeder at three Péclet numbers. Each
search is made twice: with `radial` = 0, and with `radial` and `phase` free.

Larger waves always do better, so the search has bounds. The wave may squeeze the surface to a third
of its length, as stroke B does, and may move it by a fifth of the radius along the normal. It takes
about six minutes.

    python demos/normal_motion.py [--quick] [--out DIR]
"""

from functools import cache
from pathlib import Path

import numpy as np
import report
from scipy.optimize import minimize

import fem_squirm as fs
from fem_squirm.viz.charts import COLOURS
from fem_squirm.viz.picture import Picture, new_figure

PECLET = (0.5, 5, 50)
SQUEEZE, RADIAL, WAVENUMBERS = 2 / 3, 0.2, (0.5, 4)
SEARCH_TOL = 2e-3  # the true errors are far below this, and the final figures are solved anew


def stroke(x: tuple[float, ...]) -> fs.strokes.Stroke:
    """Of (squeeze, wavenumber, radial, phase). The squeeze is the amplitude over its greatest."""
    squeeze, k, radial, phase = x
    return fs.strokes.wave(squeeze / max(2, k), k, radial, phase)


@cache
def merit(x: tuple[float, ...], pe: float | None, tol: float = SEARCH_TOL) -> float:
    """⟨J⟩, or with no Pe the efficiency."""
    found = fs.solve(stroke(x), pe=pe, tol=tol) if pe else fs.swim(stroke(x), tol=tol)
    assert found.converged, found.reason
    return found.mean_uptake if pe else found.efficiency


def best(starts: list[tuple[float, ...]], pe: float | None, free: int, trials: int) -> tuple:
    """The best wave, from the best of the starts, with only the first `free` numbers varied."""
    start = max(starts, key=lambda x: merit(x, pe))
    bounds = [(0.05, SQUEEZE), WAVENUMBERS, (0, RADIAL), (start[3] - 2, start[3] + 2)]

    def whole(x: np.ndarray) -> tuple[float, ...]:
        return (*x.round(4).tolist(), *start[free:])

    options = {"maxfev": trials, "scale": True, "initial_tr_radius": 0.3, "final_tr_radius": 0.01}
    found = minimize(
        lambda x: -np.log(merit(whole(x), pe) - bool(pe)),
        start[:free],
        method="COBYQA",
        bounds=bounds[:free],
        options=options,
    )
    return max(start, whole(found.x), key=lambda x: merit(x, pe))


def main(out: Path, quick: bool = False) -> dict:
    peclet, trials, tol = (PECLET[:1], 1, SEARCH_TOL) if quick else (PECLET, 24, 1e-4)
    phases = np.pi / 4 * (np.array([2, 6]) if quick else np.arange(8))
    goals = {"swimmer": None} | {f"feeder at Pe = {pe:g}": pe for pe in peclet}
    flat = [(SQUEEZE, k, 0, 0) for k in (1, 2, 3)]
    tangential = {name: best(flat, pe, 2, trials) for name, pe in goals.items()}
    ring = [(SQUEEZE, tangential["swimmer"][1], RADIAL, phase) for phase in phases]
    general: dict[str, tuple] = {}
    for name, pe in goals.items():
        others = [] if quick or pe else [(0.05, k, RADIAL, 0) for k in (2, 4)]
        general[name] = best([*ring, *others, *general.values()], pe, 4, trials)

    rows = [
        [
            f"{kind} {name}",
            x[0] / max(2, x[1]),
            *x[1:],
            *(merit(x, pe, tol) for pe in goals.values()),
        ]
        for kind, winners in (("tangential", tangential), ("general", general))
        for name, x in winners.items()
    ]
    columns = ["best", "amplitude", "wavenumber", "radial", "phase", "efficiency"]
    columns += [f"⟨J⟩ at {pe:g}" for pe in peclet]
    draw(ring, goals).save(out / "normal_motion.png")
    caption = "The gain from normal motion against its phase, at equal power."
    return {
        "rows": rows,
        "tables": [report.table("The best waves", columns, rows)],
        "figures": [("normal_motion.png", caption)],
    }


def draw(ring: list[tuple[float, ...]], goals: dict[str, float | None]) -> Picture:
    figure = new_figure(6, 4)
    axes, flat = figure.subplots(), (*ring[0][:2], 0, 0)
    for pe, colour in zip(goals.values(), COLOURS, strict=False):
        gains = [(merit(x, pe) - bool(pe)) / (merit(flat, pe) - bool(pe)) for x in ring]
        label = f"⟨J⟩ − 1 at Pe = {pe:g}" if pe else "efficiency"
        axes.plot([x[3] for x in ring], gains, "o-", color=colour, label=label)
    axes.axhline(1, color="k", lw=1)
    axes.set(xlabel="phase of the normal motion", ylabel="over that of the tangential wave")
    axes.legend(frameon=False, fontsize="small")
    return Picture(figure)


if __name__ == "__main__":
    report.run(main)
