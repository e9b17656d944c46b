"""A sinking particle catches prey by diffusion, by interception, or by both.

A rigid sphere sinks at the speed U, and catches whatever comes within b of it. Pe = Ua/κ, and the
Sherwood number Sh is the flux over that onto the capture surface at rest. There are two laws:

- Diffusion, for b = 0: Sh = 1 + Pe/2 at low Pe, and 0.6246 Pe^(1/3) + 0.461 at high Pe.
- Interception, for κ = 0: all the fluid that crosses the capture surface is cleared. Stokes's
  stream function at its equator gives Sh = Pe b²(3 + 2b)/(8(1 + b)²).

It takes under a minute.

    python demos/interception.py [--quick] [--out DIR]
"""

from pathlib import Path

import numpy as np
import report

import fem_squirm as fs
from fem_squirm.viz.charts import COLOURS
from fem_squirm.viz.picture import Picture, new_figure

PECLET = np.geomspace(0.1, 1e6, 8)
CAPTURE = np.array([0, 0.003, 0.01, 0.03, 0.1, 0.3, 1])


def interception(pe: np.ndarray, b: np.ndarray) -> np.ndarray:
    return pe * b**2 * (3 + 2 * b) / (8 * (1 + b) ** 2)


def diffusion(pe: np.ndarray) -> np.ndarray:
    """The law for high Pe."""
    return 0.6246 * np.cbrt(pe) + 0.461


def main(out: Path, quick: bool = False) -> dict:
    peclet, capture, tol = (
        (PECLET[5:6], CAPTURE[[0, 5]], 1e-3) if quick else (PECLET, CAPTURE, 1e-4)
    )
    results = [
        [fs.solve("none", pe_swim=pe, body=fs.Body(force=1, capture=b), tol=tol) for b in capture]
        for pe in peclet
    ]
    sherwood = np.array([[result.mean_uptake for result in row] for row in results])
    # Does adding the two ways of feeding do? Diffusion is here the solve at b = 0.
    over_sum = sherwood / (sherwood[:, :1] + interception(peclet[:, None], capture))
    draw(peclet, capture, sherwood, over_sum).save(out / "interception.png")
    columns = ["Pe", *(f"b = {b:g}" for b in capture)]
    tables = {"Sh": sherwood, "Sh over the sum of diffusion and interception": over_sum.round(3)}
    caption = "Sh against Pe and capture radius, beside the laws, and over their sum."
    return {
        "sherwood": sherwood,
        "converged": all(result.converged for row in results for result in row),
        "tables": [
            report.table(title, columns, np.column_stack([peclet, values]))
            for title, values in tables.items()
        ],
        "figures": [("interception.png", caption)],
    }


def draw(
    peclet: np.ndarray, capture: np.ndarray, sherwood: np.ndarray, over_sum: np.ndarray
) -> Picture:
    figure = new_figure(10.5, 3.6)
    by_pe, by_capture, ratio = figure.subplots(1, 3)
    pe, b = np.geomspace(0.1, 1e6, 141), np.geomspace(0.003, 1, 50)
    for column, (radius, colour) in enumerate(zip(capture, COLOURS, strict=False)):
        style = {"color": colour, "ms": 4, "label": f"$b$ = {radius:g}"}
        by_pe.loglog(peclet, sherwood[:, column], "o", **style)
        by_pe.loglog(pe, interception(pe, radius), ":", color=colour)
        ratio.semilogx(peclet, over_sum[:, column], "o-", **style)
    by_pe.plot(pe[pe > 3], diffusion(pe[pe > 3]), "k--", lw=1, label="diffusion")
    by_pe.plot(pe[pe < 1], 1 + pe[pe < 1] / 2, "k--", lw=1)
    by_pe.plot([], "k:", label="interception")
    for row, colour in zip(range(len(peclet))[::-2], COLOURS, strict=False):
        label = f"Pe = $10^{{{np.log10(peclet[row]):.0f}}}$"
        by_capture.loglog(capture[1:], sherwood[row, 1:], "o", color=colour, ms=4, label=label)
        by_capture.loglog(b, interception(peclet[row], b), ":", color=colour)
        by_capture.axhline(diffusion(peclet[row]), color=colour, ls="--", lw=1)
    by_pe.set(xlabel="Pe", ylabel="Sh", ylim=(0.7, 1e6))
    by_capture.set(xlabel="capture radius $b$", ylabel="Sh", ylim=(0.7, 1e6))
    ratio.set(xlabel="Pe", ylabel="Sh over diffusion plus interception")
    for axes in (by_pe, by_capture):
        axes.legend(frameon=False, fontsize="small")
    return Picture(figure)


if __name__ == "__main__":
    report.run(main)
