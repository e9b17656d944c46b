"""What the demos on optimal strokes share: searches that are kept, so that each is run once."""

from pathlib import Path

import fem_squirm as fs
from fem_squirm.optimization import Optimum

QUICK = {"sharpness": 5, "iterations": 45, "tol": 1e-4}


def folder(
    out: Path, objective: str, max_angle: float, pe: float = 5, seed: int = 0, quick: bool = False
) -> Path:
    name = f"{objective}-angle{max_angle:g}-pe{pe:g}-seed{seed}"
    return out / "optima" / (f"quick-{name}" if quick else name)


def best(
    out: Path, objective: str, max_angle: float, pe: float = 5, seed: int = 0, quick: bool = False
) -> Optimum:
    """The best Lagrangian stroke. A search that was finished is read, and a broken one resumed."""
    place = folder(out, objective, max_angle, pe, seed, quick)
    settings = QUICK if quick else {}
    return fs.optimize(objective, pe=pe, max_angle=max_angle, seed=seed, out=place, **settings)


def sound(optimum: Optimum, quick: bool) -> bool:
    """Whether its solve met the tolerance, and its search settled unless that was cut short."""
    return optimum.result.converged and (optimum.settled or quick)
