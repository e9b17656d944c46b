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
        "--check", action="store_true", help="run a Taylor test; exit 1 if it fails"
    )
    common.add_output_arguments(parser, "the result, its adjoint field and gradient.csv")


def run(args: argparse.Namespace) -> int:
    common.check_result_out(args)
    case = common.case_from(args)
    from fem_squirm import api

    gradient = api.gradient(case, check=args.check)
    save = partial(gradient.save, args.out, overwrite=args.overwrite)
    common.save_and_print(args, save, gradient.summary, partial(_print, gradient))
    if args.check and not gradient.passed:
        return status.DISAGREEMENT
    return common.status_of(gradient.result.converged)


def _print(gradient: Any) -> None:
    common.print_result(gradient.result)
    common.say("Gradient of the mean uptake at fixed Pe (--json and --out give all of it)")
    common.say(f"  {'':<18}{'mean':>12}{'rms':>12}")
    for mode, row in enumerate(np.asarray(gradient.gradient)[:_MODES_SHOWN], 1):
        common.print_rows([(f"alpha_{mode}", f"{row.mean():12.3e}{np.mean(row**2) ** 0.5:12.3e}")])
    if gradient.taylor_orders is not None:
        verdict = "passed" if gradient.passed else "FAILED"
        common.say(f"Taylor test {verdict}: the remainder of an exact gradient has order 2")
        width = max(map(len, gradient.taylor_orders), default=0)
        for name, order in gradient.taylor_orders.items():
            common.say(f"  {name:<{width}}  {order:.2f}")
