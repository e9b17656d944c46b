"""`fem-squirm compare`."""

import argparse
from pathlib import Path

from fem_squirm.case import SCALE_KEYS
from fem_squirm.cli import common, status
from fem_squirm.studies.compare.reading import Source
from fem_squirm.studies.compare.run import compare_source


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
        "--columns",
        metavar="NAME,...",
        help="which columns of the table to use, as in Pe,Sh or pe=P,mean_uptake=3",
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
    keys = common.mapping_from(args)
    has_peclet = bool(keys.keys() & SCALE_KEYS)
    if args.against is not None and not has_peclet:  # the table may bring its own
        keys["pe"] = 0
    source = Source(args.against, args.columns, keys, has_peclet)
    outcome = compare_source(source, args.methods, args.accuracy)
    common.report_study(outcome, args)
    return status.DISAGREEMENT if outcome.agree is False else common.status_of(outcome.converged)
