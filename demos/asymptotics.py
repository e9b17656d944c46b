"""Solutions beside the low-Pe expansion of Michelin & Lauga (arXiv:1210.1331).

The gain ⟨J⟩ − 1 grows as Pe for a swimmer, and as Pe^(3/2) for stroke C, which goes nowhere. The
fluctuations grow as Pe^(3/2). Their expansion is taken with +i(m − p)^(3/2) in its last bracket,
where the paper prints a minus: see docs/methods.md.

    python demos/asymptotics.py [--quick] [--out DIR]
"""

from pathlib import Path

import numpy as np
import report
from matplotlib.figure import Figure

import fem_squirm as fs
from fem_squirm import fourier
from fem_squirm.reference import laws
from fem_squirm.viz import Picture, charts

PECLET = np.geomspace(1e-3, 100, 11)
T = np.linspace(0, 2 * np.pi, 361)


def solve(name: str, pe: float) -> fs.Result:
    # The stroke is taken to be its own series, so that the cut of that series is no part of the
    # error. The tolerance follows the fluctuations, which are tiny at low Pe.
    stroke = fs.strokes.from_fourier(fs.strokes.named(name).coefficients, name=name)
    return fs.solve(stroke, pe=pe, tol=np.clip(1e-5 * pe**1.5, 1e-8, 1e-5))


def gain(result: fs.Result) -> float:
    return laws.low_pe_mean(result.motion.speed_harmonics, result.epsilon) - 1


def ripple(result: fs.Result) -> np.ndarray:
    harmonics = laws.low_pe_fluctuations(result.motion.speed_harmonics, result.epsilon)
    return fourier.evaluate(harmonics, T)


def draw(column, results: list[fs.Result]) -> None:
    top, middle, bottom = column
    pe = [result.pe for result in results]
    for axes, solved, predicted in (
        (top, [r.mean_uptake - 1 for r in results], [gain(r) for r in results]),
        (middle, [r.uptake_range for r in results], [np.ptp(ripple(r)) for r in results]),
    ):
        axes.loglog(pe, predicted, "--", color="0.4", label="low-Pe expansion")
        axes.loglog(pe, solved, "o", color=charts.COLOURS[0], ms=4, label="finite elements")
        axes.set(xlabel="Pe", ylim=(min(solved) / 3, 10 * max(solved)))
    top.set_title(f"stroke {results[0].case.stroke.name}")

    def profile(values: np.ndarray, *style: str, **keywords) -> None:
        bottom.plot(T, (values - values[:-1].mean()) / np.ptp(values), *style, **keywords)

    profile(ripple(results[0]), color="0.8", lw=5, label="$J$, low-Pe expansion")
    for result, colour in zip(results[::4], charts.COLOURS, strict=False):
        profile(result.uptake(T), color=colour, label=f"$J$, Pe = {result.pe:.3g}")
    profile(results[0].speed(T), "k--", lw=0.9, label="$U$")
    bottom.set(xlabel="$t$", xlim=T[[0, -1]])


def main(out: Path, quick: bool = False) -> dict:
    peclet = PECLET[:2] if quick else PECLET
    series = {name: [solve(name, pe) for pe in peclet] for name in ("C" if quick else "ABC")}

    figure = Figure(figsize=(10, 9), layout="constrained")
    grid = figure.subplots(3, len(series), squeeze=False)
    for column, results in zip(grid.T, series.values(), strict=True):
        draw(column, results)
    labels = (r"$\langle J\rangle - 1$", "max $J$ − min $J$", "fluctuation over its range")
    for axes, label in zip(grid[:, 0], labels, strict=True):
        axes.set_ylabel(label)
    grid[0, 0].legend(frameon=False)
    figure.legend(handles=grid[2, 0].lines, loc="outside lower center", ncols=5, frameon=False)
    Picture(figure).save(out / "asymptotics.png")

    ratios, rows = {}, []
    for name, (lowest, *_) in series.items():
        ratios[name] = (lowest.mean_uptake - 1) / gain(lowest)
        pairs = (lowest.mean_uptake - 1, gain(lowest), lowest.uptake_range, np.ptp(ripple(lowest)))
        rows.append((name, *(f"{value:.2e}" for value in pairs)))
    columns = ("Stroke", "⟨J⟩ − 1", "Expansion", "max J − min J", "Expansion")
    return {
        "gain_over_expansion": ratios,
        "converged": all(result.converged for each in series.values() for result in each),
        "tables": [report.table(f"The expansion at Pe = {peclet[0]:g}", columns, rows)],
        "figures": [("asymptotics.png", "The mean gain, the range of J, and the shape of J(t).")],
    }


if __name__ == "__main__":
    report.run(main)
