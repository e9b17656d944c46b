"""`fem-squirm gradient`."""

import argparse
from functools import partial
from typing import Any

import numpy as np

from fem_squirm.cli import common, status

_MODES_SHOWN = 8


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_case_arguments(parser)
    parser.add_argument(
        "--by",
        default="stroke",
        help="stroke (default); or shape, for drag, efficiency and flux by normal displacement",
    )
    parser.add_argument(
        "--check", action="store_true", help="run a Taylor test; exit 1 if it fails"
    )
    common.add_output_arguments(parser, "the result and the gradient")


def run(args: argparse.Namespace) -> int:
    common.check_result_out(args)
    case = common.case_from(args)
    from fem_squirm import api

    gradient = api.gradient(case, by=args.by, check=args.check)
    save = partial(gradient.save, args.out, overwrite=args.overwrite)
    common.save_and_print(args, save, gradient.summary, partial(_print, gradient, args.by))
    if args.check and not gradient.passed:
        return status.DISAGREEMENT
    return common.status_of(gradient.result.converged)


def _print_by_stroke(gradient: Any) -> None:
    common.say("Gradient of the mean uptake at fixed Pe (--json and --out give all of it)")
    common.say(f"  {'':<18}{'mean':>12}{'rms':>12}")
    for mode, row in enumerate(np.asarray(gradient.gradient)[:_MODES_SHOWN], 1):
        common.print_rows([(f"alpha_{mode}", f"{row.mean():12.3e}{np.mean(row**2) ** 0.5:12.3e}")])


def _print_by_shape(gradient: Any) -> None:
    common.say(
        "Gain per volume pushed outward at s, at fixed volume and Pe (--out gives a picture)"
    )
    densities = gradient.densities
    common.print_rows([("s", "".join(f"{name:>12}" for name in densities))])
    for i in np.unique(np.abs(gradient.s - np.linspace(0, 1, 11)[:, None]).argmin(axis=1)):
        row = "".join(f"{density[i]:12.3e}" for density in densities.values())
        common.print_rows([(f"{gradient.s[i]:.3f}", row)])


def _print(gradient: Any, by: str) -> None:
    common.print_result(gradient.result)
    (_print_by_shape if by == "shape" else _print_by_stroke)(gradient)
    if gradient.taylor_orders is not None:
        verdict = "passed" if gradient.passed else "FAILED"
        common.say(f"Taylor test {verdict}: the remainder of an exact gradient has order 2")
        width = max(map(len, gradient.taylor_orders), default=0)
        for name, order in gradient.taylor_orders.items():
            common.say(f"  {name:<{width}}  {order:.2f}")
