"""`fem-squirm sweep`."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np

from fem_squirm.case import PECLET_KEYS
from fem_squirm.cli import common
from fem_squirm.errors import InputError, integer, number
from fem_squirm.io import case_file, files
from fem_squirm.strokes.random import KINDS, RandomStroke
from fem_squirm.studies.sweep import grid, sweep

_MOST_VALUES = 1_000_000
_REASONS_SHOWN = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.epilog = (
        "VALUES are numbers and ranges, separated by commas: 0.1,1,10 or log:0.1:100:7 or "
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
        help="any numeric key of the case, such as body.damkohler=1,2; may be repeated",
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
    for setting in (*args.set, *flags):
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not equals:
            raise InputError(f"--set needs KEY=VALUES, such as body.damkohler=1,2, not {setting!r}")
        if key in axes:
            raise InputError(f"{key} is given twice")
        axes[key] = [value for item in text.split(",") for value in _numbers(key, item.strip())]
    return axes


def _strokes(args: argparse.Namespace) -> list[Any]:
    strokes: list[Any] = [word.strip() for words in args.stroke for word in words.split(",")]
    for kind in KINDS:
        count = integer(f"--random-{kind}", getattr(args, f"random_{kind}"), 0, _MOST_VALUES)
        strokes += [RandomStroke(kind, args.seed, index) for index in range(count)]
    return strokes


def _numbers(key: str, item: str) -> list[Any]:
    """One number, or those of a range. Whole numbers stay whole, as `degree` needs."""
    match item.split(":"):
        case [text]:
            return [_number(key, text)]
        case ["log" | "lin" as spacing, first, last, count]:
            ends = _number(key, first), _number(key, last)
            if spacing == "log" and min(ends) <= 0:
                raise InputError(f"the ends of the range {item} must be positive")
            space = np.geomspace if spacing == "log" else np.linspace
            points = integer(f"the count in {item}", _number(key, count), 2, _MOST_VALUES)
            # Twelve digits give 10 rather than 10.000000000000002, and the same on every machine.
            return [_number(key, f"{value:.12g}") for value in space(*ends, points)]
    raise InputError(f"{key}: write a range as log:FIRST:LAST:COUNT or lin:..., not {item!r}")


def _number(key: str, text: str) -> float:
    try:
        value = float(text)
    except ValueError:
        raise InputError(f"{key} must be numbers separated by commas, but has {text!r}") from None
    return int(value) if number(key, value).is_integer() else value
