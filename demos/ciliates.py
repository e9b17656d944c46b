"""How much nutrient do five real ciliates take up, swimming and held, and what does the beat add?

Each is a spheroid with a metachronal wave of half the greatest amplitude, and a mean slip that is
fitted to its measured speed. The nutrient is a small molecule. The held cell beats as the swimmer
does. The effect of the beat is the change in uptake from that of the same slip, averaged in time.

The sizes, speeds and waves are from the BOSO-Micro data set of M. F. Velho Rodrigues, M. Lisicki
and E. Lauga (doi:10.1371/journal.pone.0252291, CC BY 4.0). The shape and the amplitude are ours.

    python demos/ciliates.py [--quick] [--out DIR]
"""

from pathlib import Path

import numpy as np
import report

import fem_squirm as fs

# Length and width in µm, speed in µm/s, beat in Hz, and wavelength in µm
CILIATES = {
    "Tetrahymena pyriformis": (72.7, 32.5, 476, 20, 16.2),
    "Opalina ranarum": (350, 206, 50, 3, 40),
    "Stentor polymorphus": (208, 83.6, 887, 33, 13),
    "Paramecium caudatum": (225.5, 52.5, 2489, 31.4, 12),
    "Spirostomum ambiguum": (1045, 95, 810, 30, 8.5),
}
NUTRIENT = {"diffusivity": "1e-9 m^2/s", "concentration": "100 nM"}
PLACES = np.linspace(0, 1, 1001)
TIMES = np.linspace(0, 2 * np.pi, 64, endpoint=False)
COLUMNS = (
    *("Species", "Cell", "Uptake, amol/s", "Clearance, nL/s", "Power, pW", "⟨J⟩"),
    *("Highest flux at s", "Effect of the beat"),
)


def case_of(species: str, drive: str, tol: float) -> fs.Case:
    length, width, speed, beat, wavelength = CILIATES[species]
    # Neighbouring points meet at an amplitude of the wavelength over 2π.
    wave = fs.strokes.metachronal(f"{wavelength} um", f"{wavelength / (4 * np.pi)} um")
    body = fs.Body(shape="spheroid", aspect=length / width, drive=drive)
    physical = fs.Physical(
        length=f"{length} um", speed=f"{speed} um/s", frequency=f"{beat} Hz", **NUTRIENT
    )
    return fs.Case(wave, body=body, physical=physical, tol=tol)


def main(out: Path, quick: bool = False) -> dict:
    rows, converged = [], True
    for species in list(CILIATES)[: 1 if quick else None]:
        for drive in ("free",) if quick else ("free", "held"):
            case = case_of(species, drive, 1e-2 if quick else 1e-4)
            result, steady = fs.solve(case), fs.solve(case.replace(stroke=case.stroke.mean()))
            converged &= result.converged and steady.converged
            flux = result.surface_flux(PLACES[:, None], TIMES).mean(axis=1)
            effect = result.mean_uptake / steady.mean_uptake - 1
            numbers = (result.uptake_rate * 1e18, result.clearance * 1e12, result.power_si * 1e12)
            rows.append(
                (
                    species,
                    "swimming" if drive == "free" else drive,
                    *(float(f"{x:.4g}") for x in (*numbers, result.mean_uptake)),
                    float(PLACES[flux.argmax()]),
                    f"{effect:+.3%} ± {result.error_estimate + steady.error_estimate:.3%}",
                )
            )
    title = "Five ciliates in 100 nM of a small molecule (s is 0 at the front and 1 at the rear)"
    tables = [report.table(title, COLUMNS, rows)]
    return {"rows": rows, "converged": converged, "tables": tables, "figures": []}


if __name__ == "__main__":
    report.run(main)
