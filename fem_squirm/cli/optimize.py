"""`fem-squirm optimize`."""

import argparse
from pathlib import Path
from typing import Any

from fem_squirm.cli import common
from fem_squirm.errors import InputError
from fem_squirm.io import case_file
from fem_squirm.optimization import Optimum, driver, problem


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("case", nargs="?", type=Path, metavar="CASE.toml", help="gives [body], pe and tol")
    add("--objective", default="feeding", help="feeding (default), swimming, or for a shape, drag")
    add("--pe", type=float, metavar="X", help=f"Péclet number, ε√power (default {driver.PE:g})")
    add(
        "--max-angle",
        type=float,
        metavar="DEGREES",
        help=f"bound on how far a material point swings either way (default {problem.MAX_ANGLE:g})",
    )
    add(
        "--sharpness",
        type=float,
        metavar="N",
        help=f"bound on the mean mode number of the power (default {problem.SHARPNESS:g})",
    )
    add("--space", default="lagrangian", help="lagrangian (default), eulerian, steady or shape")
    add("--reduced-volume", type=float, metavar="NU", help="of the shape: 6√π V/A^1.5, under 1")
    add(
        "--tip-angle",
        type=float,
        metavar="DEGREES",
        help="least half-angle of the shape's tips (default 15, and less for a slender body)",
    )
    add("--seed", type=int, default=0, metavar="N", help="of the random start (default 0)")
    add("--tol", type=float, metavar="X", help=f"of the reported figures (default {driver.TOL:g})")
    add(
        "--iterations",
        type=int,
        default=driver.ITERATIONS,
        metavar="N",
        help="the most that the search may take (default %(default)s)",
    )
    add("--strain", type=float, metavar="X", help="of the ambient flow, for unit power")
    add("--out", type=Path, metavar="DIR", help="save in this folder, or resume from it")
    common.add_set_argument(parser)
    common.add_json_argument(parser)


def run(args: argparse.Namespace) -> int:
    keys = common.mapping_from(args)
    for key in keys.keys() & {"epsilon", "pe_swim"}:
        raise InputError(f"strokes are compared at equal power, which {key} does not fix: give pe")
    if "physical" in keys:
        raise InputError(
            "strokes are compared at equal power, which [physical] does not fix: `solve` gives the "
            "organism's pe, so put that in its place"
        )
    for key in keys.keys() & {"field_tol", "field_radius", "terms"}:
        raise InputError(f"optimize cannot take `{key}`: remove it, and solve the optimum with it")
    if keys.get("stroke") and case_file.stroke_from_mapping(keys).deformation:
        raise InputError(
            "optimize searches among strokes that keep the body's shape, and the case's stroke "
            "changes it: remove [stroke], or compare such strokes with `sweep`"
        )
    if keys.get("resolution"):
        raise InputError("optimize chooses its own resolution: remove [resolution], and give tol")
    try:
        optimum = driver.optimize(
            args.objective,
            pe=keys.get("pe", driver.PE),
            max_angle=args.max_angle,
            sharpness=args.sharpness,
            space=args.space,
            body=case_file.section_from_mapping("body", keys),
            strain=keys.get("strain", 0.0),
            seed=args.seed,
            tol=keys.get("tol", driver.TOL),
            iterations=args.iterations,
            out=args.out,
            reduced_volume=args.reduced_volume,
            tip_angle=args.tip_angle,
        )
    except KeyboardInterrupt:
        if args.out is not None:
            common.warn(f"The same command resumes from {args.out}")
        raise
    if args.json:
        common.print_json(optimum.summary())
    else:
        _print(optimum)
    if not optimum.settled:
        spent = len(optimum.history["iteration"]) >= args.iterations
        why = "raise --iterations to go on" if spent else "it is stuck, so try another --seed"
        common.warn(f"The search has not settled: {why}.")
    found = "shape" if args.space == "shape" else "stroke"
    common.warn(
        f"Saved in {args.out}" if args.out else f"The {found} was not saved: give --out DIR."
    )
    return common.status_of(optimum.result.converged)


def _print(optimum: Optimum) -> None:
    summary: dict[str, Any] = optimum.summary()
    common.print_result(optimum.result)
    among = "shapes" if optimum.space == "shape" else f"{optimum.space} strokes"
    common.say(f"Search among {among}, from seed {optimum.seed}")
    common.print_rows([("iterations", summary["iterations"]), ("max angle", optimum.max_angle)])
    if optimum.tip_angle is not None:
        bound = "reached: a lower --tip-angle does better" if optimum.tip_limited else "not reached"
        tips = f"{optimum.tip_angle:g}°, {bound}"
        common.print_rows([("reduced volume", optimum.reduced_volume), ("least tip angle", tips)])
    if "mode_shares" in summary:
        common.print_rows(
            [
                ("in other modes", f"{sum(summary['mode_shares'][1:]):.2g} of Σ γ_n ⟨α_n²⟩"),
                ("unsteady", f"{sum(summary['harmonic_shares'][1:]):.2g} of it"),
            ]
        )
