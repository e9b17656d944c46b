"""`fem-squirm refine`."""

import argparse

from fem_squirm.cli import common
from fem_squirm.studies.refine import refine
from fem_squirm.studies.refine.ladder import SETTINGS
from fem_squirm.studies.refine.study import FILES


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
    common.check_out(args, FILES[0])
    study = refine(common.case_from(args), vary=args.vary, levels=args.levels)
    if args.json:
        common.print_json(study.summary())
    else:
        common.say(str(study))
    if args.out is not None:
        study.save(args.out, overwrite=args.overwrite)
        common.warn(f"Saved in {args.out}")
    return common.status_of(study.converged)
