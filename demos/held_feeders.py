"""How should a cell that is held by a stalk beat its cilia?

All strokes are steady, on a sphere, and are compared at equal power, which is to say equal Pe.

1. The best slip of a held cell, beside that of a swimmer. Mode 1 pumps one current past the cell,
   and mode 2 drives two. Which kind feeds better changes with Pe, and the demo finds where.
2. The best place for a band of cilia, on a cell whose mouth is the front tenth of its surface.
   The band covers another tenth, and its slip is half a sine wave across it.

It takes about three minutes.

    python demos/held_feeders.py [--quick] [--out DIR]
"""

from itertools import pairwise
from pathlib import Path

import numpy as np
import report
from scipy.optimize import brentq

import fem_squirm as fs
from fem_squirm.viz.charts import COLOURS
from fem_squirm.viz.picture import Picture, new_figure

PECLET = (0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000)
BAND_PECLET = (1, 10, 100)
MOUTH = BAND = 0.1  # as shares of the area
STARTS = (0.1, 0.125, 0.15, 0.2, 0.3, 0.45, 0.6, 0.75, 0.9)  # the area ahead of the band
HELD = fs.Body(drive="held")
MODES = {1: fs.strokes.steady([1]), 2: fs.strokes.steady([0, 1])}


class Solver:
    """Solves to one tolerance, and remembers whether every answer met it."""

    def __init__(self, tol: float) -> None:
        self.tol, self.converged = tol, True

    def solve(self, stroke: fs.strokes.Stroke, pe: float, body: fs.Body = HELD) -> fs.Result:
        result = fs.solve(stroke, pe=pe, body=body, tol=self.tol)
        self.converged &= result.converged
        return result

    def best(self, pe: float, body: fs.Body = HELD) -> fs.Result:
        found = fs.optimize(space="steady", body=body, pe=pe, tol=self.tol, progress=False)
        self.converged &= found.settled and found.result.converged
        return found.result

    def crossing(self, strokes: list, low: float, high: float) -> float:
        """The Pe at which two strokes feed a held cell equally well."""

        def lead(pe: float) -> float:
            first, second = (self.solve(stroke, pe).mean_uptake for stroke in strokes)
            return first - second

        return brentq(lead, low, high, rtol=1e-3)


def main_mode(result: fs.Result) -> int:
    return int(np.abs(result.case.stroke.coefficients[:, 0]).argmax()) + 1


def change_of_kind(solver: Solver, held: list[fs.Result]) -> float | None:
    """Where the best stroke changes its main mode. Both kinds are optimised again close to it."""
    for pair in pairwise(held):
        if main_mode(pair[0]) != main_mode(pair[1]):
            ends = pair[0].pe, pair[1].pe
            about = solver.crossing([each.case.stroke for each in pair], *ends)
            nearer = [solver.best(factor * about).case.stroke for factor in (0.85, 1.15)]
            return solver.crossing(nearer, *ends)
    return None


def band(start: float) -> fs.strokes.Stroke:
    def slip(s: np.ndarray, t: np.ndarray) -> np.ndarray:
        across = (np.sin(np.pi * s / 2) ** 2 - start) / BAND
        return np.sin(np.pi * across) * (across > 0) * (across < 1)

    return fs.strokes.from_slip(slip, name="band")


def main(out: Path, quick: bool = False) -> dict:
    peclet, band_peclet, starts = PECLET, BAND_PECLET, STARTS
    if quick:
        peclet, band_peclet, starts = (3,), (10,), (0.1, 0.45)
    solver = Solver(1e-3 if quick else 1e-5)
    held = [solver.best(pe) for pe in peclet]
    curves = {
        "best free": [solver.best(pe, fs.Body()).mean_uptake for pe in peclet],
        "best held": [result.mean_uptake for result in held],
    }
    for n, stroke in MODES.items():
        curves[f"held, mode {n}"] = [solver.solve(stroke, pe).mean_uptake for pe in peclet]
    change = change_of_kind(solver, held)
    plain = change and solver.crossing(list(MODES.values()), peclet[0], peclet[-1])

    cell = fs.Body(drive="held", absorbs=[0, 2 / np.pi * np.arcsin(np.sqrt(MOUTH))])
    bands = [band(start) for start in starts]
    gains = {pe: [solver.solve(each, pe, cell).enhancement for each in bands] for pe in band_peclet}
    places = {pe: starts[np.argmax(gain)] for pe, gain in gains.items()}

    draw(peclet, curves, change, held, starts, gains).save(out / "held_feeders.png")
    tables = [
        report.table(
            "The uptake J of steady slips at equal power",
            ["Pe", *curves, "main mode of the best held"],
            zip(peclet, *curves.values(), map(main_mode, held), strict=True),
        ),
        report.table(
            "Where mode 2 overtakes mode 1 on a held cell",
            ["Strokes", "Pe"],
            [("the best of each kind", change and round(change)), ("pure", plain and round(plain))],
        ),
        report.table(
            "The enhancement by a band of cilia",
            ["Area ahead of the band", *(f"Pe = {pe:g}" for pe in gains)],
            [*zip(starts, *gains.values(), strict=True), ("best", *places.values())],
        ),
    ]
    caption = "The gain of the best slips, their shapes, and the effect of a band's place."
    return {
        "uptake": curves,
        "change": change,
        "enhancement": gains,
        "converged": solver.converged,
        "tables": tables,
        "figures": [("held_feeders.png", caption)],
    }


def draw(
    peclet: tuple, curves: dict, change: float | None, held: list, starts: tuple, gains: dict
) -> Picture:
    figure = new_figure(10.5, 3.4)
    uptake, shapes, bands = figure.subplots(1, 3)
    swimmer = np.array(curves["best free"]) - 1
    for (name, values), colour, style in zip(
        curves.items(), COLOURS, ("-", "o-", "--", ":"), strict=False
    ):
        uptake.semilogx(peclet, (np.array(values) - 1) / swimmer, style, color=colour, label=name)
    if change:
        uptake.axvline(change, 0.4, color="0.6", lw=0.8)
    uptake.set(xlabel="Pe", ylabel="$J - 1$, over the best free cell's")
    s = np.linspace(0, 1, 201)
    for result, colour in zip(held[::2], COLOURS, strict=False):
        slip = result.slip(s) / np.sqrt(result.power)
        shapes.plot(s, slip * np.sign(slip[50]), color=colour, label=f"Pe = {result.pe:g}")
    shapes.set(xlabel="place $s$, from the front", ylabel="best held slip, at unit power")
    for (pe, gain), colour in zip(gains.items(), COLOURS, strict=False):
        bands.semilogy(starts, np.array(gain) - 1, "o-", color=colour, ms=4, label=f"Pe = {pe:g}")
    bands.axvspan(0, MOUTH, color="0.9")
    bands.set(xlabel="share of the area ahead of the band", ylabel="enhancement − 1", xlim=(0, 1))
    for axes in figure.axes:
        axes.legend(frameon=False, fontsize="small")
    return Picture(figure)


if __name__ == "__main__":
    report.run(main)
