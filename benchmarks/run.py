"""Time against achieved error, side by side in one run. Nothing else should be running.

    python benchmarks/run.py [--only PART ...] [--pypesh PYTHON]

Each time is the least of several runs, with forms compiled but no mesh or matrix kept, and includes
the error estimate. Errors are against the spectral solver at a far tighter tolerance.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import time
from functools import partial
from operator import itemgetter
from pathlib import Path
from tempfile import TemporaryDirectory

import fem_squirm as fs
from fem_squirm.elements import structured
from fem_squirm.flow import general
from fem_squirm.io.stroke_files import read_stroke
from fem_squirm.strokes import random

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
SCRATCH = ROOT / "output" / "bench"  # pypesh writes its meshes into the working folder
MPIEXEC = shutil.which("mpiexec", path=Path(sys.executable).parent) or "mpiexec"


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def timed(work, *arguments, **keywords) -> tuple:
    """The seconds that `work` takes, and its result."""
    structured._kept.cache_clear()
    general._stokes.cache_clear()
    start = time.perf_counter()
    result = work(*arguments, **keywords)
    return time.perf_counter() - start, result


def in_turn(*runs, repeats: int = 9) -> list[tuple]:
    """The quickest outcome of each run. They take turns, as the speed of a machine drifts."""
    outcomes = [[run() for run in runs] for _ in range(repeats)]
    return [min(column, key=itemgetter(0)) for column in zip(*outcomes, strict=True)]


def output(*command: object) -> str:
    SCRATCH.mkdir(parents=True, exist_ok=True)
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, cwd=SCRATCH)
    return done.stdout


def uptake(case: fs.Case, method: str = "fem") -> tuple[float, float]:
    seconds, result = timed(fs.solve, case, method=method)
    return seconds, result.mean_uptake


def reported(*command: object) -> list:
    return json.loads(output(*command).splitlines()[-1])


def race(name: str, case: fs.Case, rival, repeats: int) -> None:
    exact = fs.solve(case, tol=1e-9, method="spectral").mean_uptake

    def ours() -> tuple:
        return in_turn(partial(uptake, case), repeats=3)[0]

    both = in_turn(ours, rival, repeats=repeats)
    cells = [(f"{seconds:.3f}", f"{abs(value / exact - 1):.0e}") for seconds, value in both]
    row(name, *cells[0], *cells[1], f"{both[1][0] / both[0][0]:.2f}")


def rivals(pypesh: Path | None) -> None:
    """Finite elements beside pypesh, marching and the spectral solver."""
    if pypesh is None:
        pypesh = SCRATCH / "pypesh" / "bin" / "python"
        output(sys.executable, "-m", "venv", pypesh.parents[1])
        output(pypesh, "-m", "pip", "install", "pypesh==0.1.5")
    header("Case, and rival", "Ours, s", "Error", "Rival, s", "Error", "Rival / ours")
    if output(pypesh, HERE / "time_pypesh.py", 100):
        for pe in (5, 100, 1000):
            case = fs.Case("treadmill", pe=pe, tol=1e-6, body=fs.Body(drive="towed"))
            rival = partial(reported, pypesh, HERE / "time_pypesh.py", pe)
            race(f"Towed, Pe = {pe}, 1e-6: pypesh", case, rival, 3)
    else:
        row("pypesh could not be installed or run")
    case = fs.Case("B", pe=5, tol=1e-4)
    race("B, Pe = 5, 1e-4: marching", case, partial(uptake, case, "marching"), 2)
    front = read_stroke(ROOT / "tests" / "data" / "front.csv")
    for name, stroke in (("B", "B"), ("C", "C"), ("front.csv", front)):
        case = fs.Case(stroke, pe=30, tol=1e-6)
        race(f"{name}, Pe = 30, 1e-6: spectral", case, partial(uptake, case, "spectral"), 7)


def scaling() -> None:
    """Stroke B at Pe = 30 on meshes fixed by hand, each in a process of its own."""
    header("Unknowns", "Ranks", "Seconds", "Peak MB per rank", "Of which the solve")
    runs = [
        partial(reported, MPIEXEC, "-n", ranks, sys.executable, HERE / "time_large.py", cells)
        for cells, ranks in ((5, 1), (17, 1), (54, 1), (54, 2))
    ]
    for seconds, unknowns, ranks, peak, idle in in_turn(*runs, repeats=5):
        row(f"{unknowns:,}", ranks, f"{seconds:.2f}", round(peak), round(peak - idle))


def others() -> None:
    """The gradient, spheroids, start-up, the first compilation and a sweep."""
    header("Work", "Seconds", "Note")
    for name, pe in (("treadmill", 100), ("B", 30)):
        case = fs.Case(name, pe=pe, tol=1e-6)
        (forward, _), (both, _) = in_turn(partial(uptake, case), partial(timed, fs.gradient, case))
        row(f"Gradient of {name}, Pe = {pe}, 1e-6", f"{both:.3f}", f"{both / forward:.2f} solves")
    for aspect in (0.2, 2, 10):
        case = fs.Case("treadmill", pe=10, body=fs.Body(shape="spheroid", aspect=aspect))
        seconds = in_turn(partial(uptake, case), repeats=3)[0][0]
        row(f"Steady spheroid of aspect {aspect}, Pe = 10", f"{seconds:.2f}", "")
    program = (sys.executable, "-m", "fem_squirm")
    solve = (*program, "solve", "--stroke", "B", "--pe")
    for name, command in (
        ("`--help`", (*program, "--help")),
        ("An input error", (*solve, "-1")),
        ("`solve --stroke B --pe 5`", (*solve, "5")),
    ):
        seconds = in_turn(partial(timed, output, *command), repeats=5)[0][0]
        row(name, f"{seconds:.2f}", "the whole command")
    with TemporaryDirectory() as cache:
        seconds = timed(output, "env", f"XDG_CACHE_HOME={cache}", *solve, "5")[0]
    row("The same on a first run", f"{seconds:.1f}", "with compilation")
    cases = [fs.Case(random.eulerian(0, i), pe=10, tol=1e-3) for i in range(400)]
    runs = [partial(timed, fs.sweep, cases, workers=n, progress=False) for n in (1, 2)]
    (one, _), (two, _) = in_turn(*runs, repeats=2)
    row("Sweep of 400 strokes on 2 cores", f"{two:.1f}", f"{one / two:.2f} times as fast as on 1")


def main() -> None:
    parts = ("rivals", "scaling", "others")
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", nargs="+", choices=parts, default=parts)
    parser.add_argument("--pypesh", type=Path, help="a Python that has pypesh (default: make one)")
    args = parser.parse_args()
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")
    if "rivals" in args.only:
        rivals(args.pypesh and args.pypesh.absolute())
    if "scaling" in args.only:
        scaling()
    if "others" in args.only:
        others()


if __name__ == "__main__":
    main()
