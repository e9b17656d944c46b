"""On bodies that are not spheres, is the best feeder still the best swimmer?

Michelin & Lauga (arXiv:1210.1331) leave this open. Here spheroids of equal volume have steady slips
of equal power, which is to say equal Pe. There are two questions. On one body, how much more does
the best slip for feeding take up than the most efficient one? And which body takes up most? J is
relative to each body at rest, so bodies are compared by their flux, capacitance × J.

    python demos/spheroid_feeders.py [--quick] [--out DIR]
"""

from pathlib import Path

import report

import fem_squirm as fs
from fem_squirm.viz.charts import COLOURS
from fem_squirm.viz.picture import Picture, new_figure

ASPECTS = (0.25, 0.5, 1, 2, 4, 8)
PECLET = (0.5, 5, 50)


def main(out: Path, quick: bool = False) -> dict:
    aspects, peclet, tol = ((2,), (5,), 1e-4) if quick else (ASPECTS, PECLET, 1e-5)
    gains, fluxes, efficiencies, rows, converged = {}, {}, {}, [], True
    for aspect in aspects:
        body = fs.Body() if aspect == 1 else fs.Body(shape="spheroid", aspect=aspect)
        for pe in peclet:
            place = out / "optima" / f"steady-aspect{aspect:g}-pe{pe:g}"
            best = fs.optimize(space="steady", body=body, pe=pe, tol=tol, out=place)
            feeder = best.result
            swimmer = fs.solve(fs.strokes.optimal_slip(), body=body, pe=pe, tol=tol)
            converged &= best.settled and feeder.converged and swimmer.converged
            gain = gains[aspect, pe] = feeder.mean_uptake / swimmer.mean_uptake - 1
            fluxes[aspect, pe] = feeder.capacitance * feeder.mean_uptake
            efficiencies[aspect] = swimmer.efficiency
            error = feeder.error_estimate + swimmer.error_estimate
            rows.append(
                (
                    aspect,
                    pe,
                    feeder.mean_uptake,
                    swimmer.mean_uptake,
                    f"{gain:.4%} ± {error:.4%}",
                    f"{feeder.efficiency:.4f}",
                    f"{swimmer.efficiency:.4f}",
                    f"{fluxes[aspect, pe]:.4f}",
                )
            )
    draw(aspects, peclet, gains, fluxes, efficiencies).save(out / "spheroid_feeders.png")
    columns = "Aspect", "Pe", "J, feeder", "J, swimmer", "Gain", "η, feeder", "η, swimmer", "Flux"
    title = "Steady slips on spheroids of equal volume: the best feeder against the best swimmer"
    caption = "The best feeder's gain over the best swimmer, its flux, and the greatest efficiency."
    return {
        "gain": gains,
        "flux": fluxes,
        "efficiency": efficiencies,
        "converged": converged,
        "tables": [report.table(title, columns, rows)],
        "figures": [("spheroid_feeders.png", caption)],
    }


def draw(aspects: tuple, peclet: tuple, gains: dict, fluxes: dict, efficiencies: dict) -> Picture:
    figure = new_figure(9.6, 3.2)
    gain, flux, efficiency = panels = figure.subplots(1, 3)
    for pe, colour, marker in zip(peclet, COLOURS, "os^", strict=False):
        style = {"color": colour, "marker": marker, "ms": 5, "label": f"Pe = {pe:g}"}
        gain.plot(aspects, [100 * gains[aspect, pe] for aspect in aspects], **style)
        flux.plot(aspects, [fluxes[aspect, pe] for aspect in aspects], **style)
    efficiency.plot(aspects, [efficiencies[aspect] for aspect in aspects], "ko-", ms=5)
    gain.set_ylabel("gain over the best swimmer (%)")
    flux.set_ylabel("flux, over a sphere's at rest")
    efficiency.set_ylabel(r"greatest efficiency $\eta$")
    gain.legend(frameon=False)
    for axes in panels:
        axes.set(xscale="log", xlabel="aspect ratio")
        axes.set_xticks(aspects, [f"{aspect:g}" for aspect in aspects])
        axes.set_xticks([], minor=True)
    return Picture(figure)


if __name__ == "__main__":
    report.run(main)
