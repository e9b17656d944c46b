"""Which shape feeds best, and is it the one that swims best?

Liu and co-authors (arXiv:2405.00656) found the shapes that swim best. Here bodies of equal volume
and equal area have steady slips of equal power, which is to say equal Pe. The best feeder is sought
from several starts, and is set beside the best swimmer, and beside the prolate spheroid with the
slip that feeds it best. The searches are kept, so a second run only draws.

    python demos/best_shapes.py [--quick] [--out DIR]
"""

from pathlib import Path

import numpy as np
import report

import fem_squirm as fs
from fem_squirm.viz.charts import COLOURS
from fem_squirm.viz.picture import Picture, new_figure

ASPECTS = {0.7: 3.886529, 0.9: 1.962176}  # of the prolate spheroid, for each reduced volume
PECLET = (1, 10, 100)
STARTS = {
    "spheroid": fs.Body(),
    "egg": fs.Body(
        shape="profile", profile=lambda t: (2 * np.cos(t), np.sin(t) * (1 - np.cos(t) / 2))
    ),
    "peanut": fs.Body(
        shape="profile", profile=lambda t: (2 * np.cos(t), np.sin(t) * (1 + np.cos(t) ** 2))
    ),
}


def main(out: Path, quick: bool = False) -> dict:
    volumes, peclet = ((0.9,), (10,)) if quick else (tuple(ASPECTS), PECLET)
    starts, tol = (["spheroid"], 1e-4) if quick else (list(STARTS), 1e-5)
    fluxes, by_start, drawn, gains, converged = [], [], {}, {}, True
    for nu in volumes:

        def search(name: str, objective: str, **keys: object) -> fs.Result:
            nonlocal converged
            best = fs.optimize(objective, tol=tol, out=out / "shapes" / name, **keys)
            converged &= best.settled and best.result.converged
            return best.result

        shapes = {"space": "shape", "reduced_volume": nu}
        spheroid = fs.Body(shape="spheroid", aspect=ASPECTS[nu])
        swimmer = search(f"swimmer-{nu}", "swimming", **shapes).case
        for pe in peclet:
            found = {
                start: search(f"{start}-{nu}-{pe}", "feeding", pe=pe, body=STARTS[start], **shapes)
                for start in starts
            }
            feeder = max(found.values(), key=lambda result: result.mean_flux)
            rivals = {
                "spheroid": search(
                    f"slip-{nu}-{pe}", "feeding", pe=pe, body=spheroid, space="steady"
                ),
                "best swimmer": fs.solve(swimmer, pe=pe),
            }
            converged &= rivals["best swimmer"].converged
            gains[nu, pe] = [feeder.mean_flux / each.mean_flux - 1 for each in rivals.values()]
            everyone = drawn[nu, pe] = rivals | {"best feeder": feeder}
            fluxes.append(
                (
                    nu,
                    pe,
                    *(each.mean_flux for each in everyone.values()),
                    *(f"{gain:.3%}" for gain in gains[nu, pe]),
                    *(f"{each.efficiency:.4f}" for each in (rivals["best swimmer"], feeder)),
                )
            )
            by_start.append((nu, pe, *(each.mean_flux for each in found.values())))
    draw(drawn, volumes, peclet).save(out / "best_shapes.png")
    columns = "Spheroid", "Swimmer", "Feeder", "Over spheroid", "Over swimmer"
    columns = "ν", "Pe", *columns, "η, swimmer", "η, feeder"
    return {
        "gain": gains,
        "converged": converged,
        "tables": [
            report.table("The flux, over that onto a sphere at rest", columns, fluxes),
            report.table("The best feeder's flux from each start", ("ν", "Pe", *starts), by_start),
        ],
        "figures": [("best_shapes.png", "The three bodies, and their slips at equal power.")],
    }


def draw(drawn: dict, volumes: tuple, peclet: tuple) -> Picture:
    figure = new_figure(3.4 * max(len(peclet), 2), 3.3 * len(volumes))
    panels = figure.subplots(2 * len(volumes), len(peclet), squeeze=False)
    s = (1 - np.cos(np.linspace(0, np.pi, 301))) / 2
    for (nu, pe), results in drawn.items():
        body, slip = panels[2 * volumes.index(nu) :, peclet.index(pe)][:2]
        for (name, result), colour, dashes in zip(
            results.items(), ("0.6", *COLOURS[:2]), ("-", "-", "--"), strict=True
        ):
            z, rho = result.outline(s)
            style = {"color": colour, "ls": dashes, "lw": 1.2}
            body.plot(np.r_[z, z[::-1]], np.r_[rho, -rho[::-1]], **style)
            slip.plot(s, result.slip(s) / np.sqrt(result.power), label=name, **style)
        body.set(aspect="equal", title=f"reduced volume {nu}, Pe = {pe}")
        body.title.set_fontsize("medium")
        slip.set(xlim=(0, 1), ylim=(0, None), xlabel="$s$, from the front")
        slip.set_ylabel("slip at unit power" if pe == peclet[0] else "")
    figure.legend(*slip.get_legend_handles_labels(), loc="outside lower center", ncols=3)
    return Picture(figure)


if __name__ == "__main__":
    report.run(main)
