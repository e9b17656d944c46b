"""`fem-squirm refine`."""

import argparse

from fem_squirm.cli import common
from fem_squirm.studies.refine import refine
from fem_squirm.studies.refine.ladder import SETTINGS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "The flag of the setting that is varied gives the first level. "
        "The flags of the other settings hold them fixed."
    )
    common.add_case_arguments(parser)
    parser.add_argument(
        "--vary", metavar="|".join(SETTINGS), help="default: mesh, or degree on a mesh of your own"
    )
    parser.add_argument("--levels", type=int, default=4, metavar="N", help="3 to 12 (default 4)")
    common.add_output_arguments(parser, "JSON, CSV, a LaTeX table and the figure")


def run(args: argparse.Namespace) -> int:
    common.check_out(args, "refine.json")
    study = refine(common.case_from(args), vary=args.vary, levels=args.levels)
    common.report_study(study, args)
    return common.status_of(study.converged)
