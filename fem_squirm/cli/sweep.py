"""`fem-squirm sweep`."""

import argparse
from pathlib import Path
from typing import Any

from fem_squirm.case import PECLET_KEYS
from fem_squirm.cli import common
from fem_squirm.errors import InputError, integer
from fem_squirm.io import case_file, files, settings
from fem_squirm.strokes.random import KINDS, RandomStroke
from fem_squirm.studies.sweep import grid, sweep

_REASONS_SHOWN = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "VALUES are values and ranges, separated by commas: 0.1,1,10 or log:0.1:100:7 or "
        "lin:0:1:5 (first, last, count). Every combination is solved. "
        "The same command resumes a sweep that was stopped."
    )
    parser.add_argument("case", nargs="?", type=Path, metavar="CASE.toml", help="flags override it")
    parser.add_argument(
        "--out", type=Path, required=True, metavar="FILE.csv", help="a row per case"
    )
    parser.add_argument("--stroke", action="extend", nargs=1, metavar="NAME|FILE,...", default=[])
    for kind in KINDS:
        parser.add_argument(
            f"--random-{kind}", type=int, default=0, metavar="N", help="add N random strokes"
        )
    parser.add_argument("--seed", type=int, default=0, help="of the random strokes (default 0)")
    scale = parser.add_mutually_exclusive_group()
    for key in PECLET_KEYS:
        scale.add_argument(f"--{key.replace('_', '-')}", metavar="VALUES")
    parser.add_argument("--tol", metavar="VALUES")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUES",
        help="any key of the case, such as body.damkohler=1,2 or length=50um,1mm; may be repeated",
    )
    parser.add_argument("--method", default="fem", help="as for solve")
    parser.add_argument("--workers", type=int, metavar="N", help="default: one for each core")
    parser.add_argument("--retry", action="store_true", help="solve failed cases again")
    parser.add_argument("--overwrite", action="store_true", help="discard an earlier sweep's rows")
    common.add_json_argument(parser)


def run(args: argparse.Namespace) -> int:
    files.on_root(lambda: files.check_file(args.out, overwrite=True))
    rows = sweep(
        grid(case_file.read_mapping(args.case), _axes(args)),
        args.out,
        method=args.method,
        workers=args.workers,
        overwrite=args.overwrite,
        retry=args.retry,
    )
    missed = [row for row in rows if not row["converged"]]
    failed = sum(row["failed"] for row in missed)
    counts = {"converged": len(rows) - len(missed), "not_converged": len(missed) - failed}
    counts["failed"] = failed
    if args.json:
        common.print_json({"file": str(args.out), "cases": len(rows), **counts})
    else:
        tally = ", ".join(f"{n} {key.replace('_', ' ')}" for key, n in counts.items() if n)
        common.say(f"{args.out} has {len(rows)} {'row' if len(rows) == 1 else 'rows'}: {tally}")
        common.print_rows((f"case {row['case']}", row["reason"]) for row in missed[:_REASONS_SHOWN])
    return common.status_of(not missed)


def _axes(args: argparse.Namespace) -> dict[str, list[Any]]:
    """The values of each key. Pe varies fastest, so that neighbours share their stroke and body."""
    axes = {"stroke": strokes} if (strokes := _strokes(args)) else {}
    flags = [
        f"{key}={vars(args)[key]}" for key in ("tol", *PECLET_KEYS) if vars(args)[key] is not None
    ]
    for key, text in settings.assignments([*args.set, *flags]).items():
        if key in axes:
            raise InputError(f"{key} is given twice")
        axes[key] = settings.values_of(key, text)
    return axes


def _strokes(args: argparse.Namespace) -> list[Any]:
    strokes: list[Any] = [word.strip() for words in args.stroke for word in words.split(",")]
    for kind in KINDS:
        count = integer(f"--random-{kind}", vars(args)[f"random_{kind}"], 0, settings.MOST_VALUES)
        strokes += [RandomStroke(kind, args.seed, index) for index in range(count)]
    return strokes
