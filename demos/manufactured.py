"""The orders of convergence, by a manufactured solution around a swimming spheroid.

We choose an unsteady field c*, which is 1 on the body and fades far away, and add to the equation
the source that makes it the exact solution. The errors then fall with the size of the cells at the
order p + 1 in L² and p in H¹, for elements of degree p.

    python demos/manufactured.py [--quick] [--out DIR]      (under a minute)
"""

from pathlib import Path

from mpi4py import MPI  # noqa: F401 (DOLFINx needs it first)

import numpy as np
import report
import ufl
from dolfinx import fem

import fem_squirm as fs

ASPECT, EPSILON = 2.0, 2.0


def exact(z, rho, t):
    level = z**2 / ASPECT ** (4 / 3) + rho**2 * ASPECT ** (2 / 3) - 1  # zero on the body
    return ufl.exp(-level) * (1 + level * z * ufl.cos(t) / 2)


def source(c, v, chart):
    """Minus what the equation ε (∂c/∂t + u·∇c) − ∇²c makes of c*, in weak form."""
    chosen = exact(chart.z, chart.rho, chart.t)
    carried = ufl.diff(chosen, chart.t) + ufl.dot(chart.velocity, chart.grad(chosen))
    inside = EPSILON * carried * v + ufl.dot(chart.grad(chosen), chart.grad(v))
    return chart.body(ufl.dot(chart.grad(chosen), chart.normal) * v) - chart.volume(inside)


def errors(degree: int, cells: int, t: float = 1.0) -> np.ndarray:
    """In L² and in H¹, by plain UFL on the curved mesh."""
    body = fs.Body(shape="spheroid", aspect=ASPECT)
    fixed = fs.Resolution(cells=(cells, cells), degree=degree, radius=6)
    case = fs.Case("treadmill", epsilon=EPSILON, tol=1e-3, body=body, terms=[source])
    c = fs.solve(case, resolution=fixed).concentration(t, physical=True)
    z, rho = ufl.SpatialCoordinate(c.function_space.mesh)
    gap, dx = c - exact(z, rho, t), ufl.dx(degree=2 * degree + 4)
    squares = (gap**2, ufl.dot(ufl.grad(gap), ufl.grad(gap)))
    return np.sqrt([fem.assemble_scalar(fem.form(each * rho * dx)) for each in squares])


def main(out: Path, quick: bool = False) -> dict:
    rows = []
    for degree in (2,) if quick else (1, 2, 3):
        coarse, fine = errors(degree, 24), errors(degree, 48)
        rows.append([degree, *fine, *np.log2(coarse / fine)])
    columns = ["degree", "L² error", "H¹ error", "L² order", "H¹ order"]
    return {"rows": rows, "tables": [report.table("48 × 48 cells", columns, rows)], "figures": []}


if __name__ == "__main__":
    report.run(main)
