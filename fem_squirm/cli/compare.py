"""`fem-squirm compare`."""

import argparse
from pathlib import Path

from fem_squirm.case import SCALE_KEYS
from fem_squirm.cli import common, status
from fem_squirm.studies.compare.run import compare_case


def add_arguments(parser: argparse.ArgumentParser) -> None:
    common.add_case_arguments(parser)
    parser.add_argument(
        "--methods",
        "--method",
        metavar="NAME,...",
        help="of fem, spectral, marching and asymptotic (default: those that suit the case)",
    )
    parser.add_argument(
        "--against",
        type=Path,
        metavar="FILE",
        help="your own table of pe, mean_uptake; of t, uptake; or of r, mu, t, c",
    )
    parser.add_argument(
        "--accuracy",
        type=float,
        metavar="X",
        help="relative accuracy of your table, if it is worse than the digits given",
    )
    common.add_output_arguments(parser, "JSON, CSV, a LaTeX table and the figures")


def run(args: argparse.Namespace) -> int:
    common.check_out(args, "compare.json")
    # A table of mean uptakes brings its own Péclet numbers.
    has_peclet = bool(common.mapping_from(args).keys() & SCALE_KEYS)
    case = common.case_from(args, default_pe=None if args.against is None else 0)
    methods = None if args.methods is None else args.methods.replace(",", " ").split()
    outcome = compare_case(case, has_peclet, methods, args.against, args.accuracy)
    common.report_study(outcome, args)
    return status.DISAGREEMENT if outcome.agree is False else common.status_of(outcome.converged)
