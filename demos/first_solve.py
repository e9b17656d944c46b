"""A first solve: stroke B of Michelin & Lauga (arXiv:1210.1331) at Pe = 5, and its picture.

Stroke B is a wave that travels along the surface of a sphere. Uptake is measured against that of
the same sphere at rest, so a mean above 1 is what swimming gains.

    python demos/first_solve.py [--quick] [--out DIR]
"""

import argparse
from pathlib import Path

import fem_squirm as fs


def main(out: Path, quick: bool = False) -> dict:
    result = fs.solve("B", pe=5, tol=1e-3 if quick else 1e-5)
    print("Stroke B at Pe = 5")
    print(f"  mean uptake     {result.mean_uptake:.6f}")
    print(f"  error estimate  {result.error_estimate:.1e} (relative)")
    print(f"  uptake range    {result.uptake_range:.4f}")
    print(f"  mean speed      {result.mean_speed:.6f}")
    print(f"  efficiency      {result.efficiency:.3%}")
    if not result.converged:
        print(f"The tolerance was NOT met: {result.reason}")

    picture = out / "stroke_B.png"
    result.plot(file=picture)
    print(f"Wrote {picture}")
    return result.summary()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="solve to 1e-3 rather than 1e-5")
    parser.add_argument("--out", type=Path, default=Path("output"), metavar="DIR")
    args = parser.parse_args()
    try:
        main(args.out, args.quick)
    except fs.InputError as error:  # no OpenGL, or a folder that cannot be written
        parser.exit(2, f"error: {error}\n")
