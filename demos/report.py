"""What the paper's demos share: their command line, and the form of their tables."""

import argparse
import sys
from collections.abc import Callable, Sequence
from pathlib import Path

import fem_squirm as fs


def table(title: str, columns: Sequence[str], rows: Sequence[Sequence]) -> dict:
    return {"title": title, "columns": list(columns), "rows": [list(row) for row in rows]}


def cell(value: object) -> str:
    if value is None:
        return "–"
    return f"{value:.6g}" if isinstance(value, float) else str(value)


def print_table(table: dict) -> None:
    lines = [[cell(value) for value in row] for row in (table["columns"], *table["rows"])]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    print(f"\n{table['title']}")
    for line in lines:
        print("  " + "  ".join(map(str.rjust, line, widths)))


def flags(main: Callable) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        description=sys.modules[main.__module__].__doc__.split("\n")[0]
    )
    parser.add_argument("--quick", action="store_true", help="fewer cases, at a looser tolerance")
    parser.add_argument("--out", type=Path, default=Path("output/paper"), metavar="DIR")
    return parser


def run(main: Callable, parser: argparse.ArgumentParser | None = None) -> None:
    """Call `main` with the flags of the command line, print what it returns, and exit."""
    parser = parser or flags(main)
    args = parser.parse_args()
    try:
        numbers = main(**vars(args))
    except fs.InputError as error:
        parser.exit(2, f"error: {error}\n")
    for each in numbers["tables"]:
        print_table(each)
    for name, _ in numbers["figures"]:
        print(f"Wrote {args.out / name}")
    if numbers.get("failed"):
        parser.exit(70, f"These demos FAILED: {', '.join(numbers['failed'])}\n")
    if not numbers.get("converged", True):
        parser.exit(3, "Some solves did NOT meet their tolerance.\n")
