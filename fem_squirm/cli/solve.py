"""`fem-squirm solve`."""

import argparse
from functools import partial

from fem_squirm import api
from fem_squirm.cli import common
from fem_squirm.errors import choice


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_case_arguments(parser)
    parser.add_argument("--method", default="fem", help="fem, spectral, marching or asymptotic")
    parser.add_argument("--adjoint", action="store_true", help="also solve for the adjoint field")
    common.add_output_arguments(parser)


def run(args: argparse.Namespace) -> int:
    common.check_result_out(args)
    method = choice("method", args.method, api.METHODS)
    result = api.solve(common.case_from(args), method=method, adjoint=args.adjoint)
    save = partial(result.save, args.out, overwrite=args.overwrite)
    common.save_and_print(args, save, result.summary, partial(common.print_result, result))
    return common.status_of(result.converged)
