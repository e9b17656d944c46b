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
from pathlib import Path
from tempfile import TemporaryDirectory

import fem_squirm as fs
from fem_squirm.elements import structured
from fem_squirm.flow import general
from fem_squirm.io.stroke_files import read_stroke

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


def timed(work, repeats: int = 5):
    """The result of `work`, and its least time."""
    times = []
    for _ in range(repeats):
        structured._kept.cache_clear()
        general._kept.cache_clear()
        start = time.perf_counter()
        result = work()
        times.append(time.perf_counter() - start)
    return result, min(times)


def output(*command: object) -> str:
    SCRATCH.mkdir(parents=True, exist_ok=True)
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, cwd=SCRATCH)
    return done.stdout


def error(value: float, case: fs.Case) -> str:
    return f"{abs(value / fs.solve(case, tol=1e-9, method='spectral').mean_uptake - 1):.0e}"


def race(name: str, case: fs.Case, theirs: float, their_seconds: float) -> None:
    ours, seconds = timed(lambda: fs.solve(case))
    row(
        *(name, f"{seconds:.3f}", error(ours.mean_uptake, case)),
        *(f"{their_seconds:.3f}", error(theirs, case), f"{their_seconds / seconds:.2f}"),
    )


def rivals(pypesh: Path | None) -> None:
    """Finite elements beside pypesh, marching and the spectral solver."""
    if pypesh is None:
        pypesh = SCRATCH / "pypesh" / "bin" / "python"
        subprocess.run([sys.executable, "-m", "venv", pypesh.parents[1]], check=True)
        output(pypesh, "-m", "pip", "install", "pypesh==0.1.5")
    header("Case, and rival", "Ours, s", "Error", "Rival, s", "Error", "Rival / ours")
    for pe in (5, 100, 1000):
        name = f"Towed, Pe = {pe}, 1e-6: pypesh"
        if said := output(pypesh, HERE / "time_pypesh.py", pe).splitlines():
            case = fs.Case("treadmill", pe=pe, tol=1e-6, body=fs.Body(drive="towed"))
            race(name, case, *json.loads(said[-1]))
        else:
            row(name, "pypesh could not be installed or run")
    front = read_stroke(ROOT / "tests" / "data" / "front.csv")
    for name, stroke, pe, tol, method in (
        ("B, Pe = 5, 1e-4", "B", 5, 1e-4, "marching"),
        ("B, Pe = 30, 1e-6", "B", 30, 1e-6, "spectral"),
        ("C, Pe = 30, 1e-6", "C", 30, 1e-6, "spectral"),
        ("front.csv, Pe = 30, 1e-6", front, 30, 1e-6, "spectral"),
    ):
        case = fs.Case(stroke, pe=pe, tol=tol)
        repeats = 2 if method == "marching" else 5
        theirs, seconds = timed(lambda: fs.solve(case, method=method), repeats)  # noqa: B023
        race(f"{name}: {method}", case, theirs.mean_uptake, seconds)


def scaling() -> None:
    """Stroke B at Pe = 30 on meshes fixed by hand, each in a process of its own."""
    header("Unknowns", "Ranks", "Seconds", "Peak MB per rank", "Of which the solve")
    for cells, ranks in ((5, 1), (17, 1), (54, 1), (54, 2)):
        command = (MPIEXEC, "-n", ranks, sys.executable, HERE / "time_large.py", cells)
        unknowns, seconds, peak, idle = min(json.loads(output(*command)) for _ in range(3))
        row(f"{unknowns:,}", ranks, f"{seconds:.2f}", round(peak), round(peak - idle))


def others() -> None:
    """The gradient, spheroids, start-up and the first compilation."""
    header("Work", "Seconds", "Note")
    for name, pe in (("treadmill", 100), ("B", 30)):
        case = fs.Case(name, pe=pe, tol=1e-6)
        forward, both = (timed(lambda f=f: f(case))[1] for f in (fs.solve, fs.gradient))  # noqa: B023
        row(f"Gradient of {name}, Pe = {pe}, 1e-6", f"{both:.3f}", f"{both / forward:.2f} solves")
    for aspect in (0.2, 2, 10):
        case = fs.Case("treadmill", pe=10, body=fs.Body(shape="spheroid", aspect=aspect))
        row(f"Spheroid of aspect {aspect}, Pe = 10", f"{timed(lambda: fs.solve(case))[1]:.2f}", "")  # noqa: B023
    program = (sys.executable, "-m", "fem_squirm")
    solve = (*program, "solve", "--stroke", "B", "--pe")
    for name, command in (
        ("`--help`", (*program, "--help")),
        ("An input error", (*solve, "-1")),
        ("`solve --stroke B --pe 5`", (*solve, "5")),
    ):
        row(name, f"{timed(lambda: output(*command))[1]:.2f}", "the whole command")  # noqa: B023
    with TemporaryDirectory() as cache:
        seconds = timed(lambda: output("env", f"XDG_CACHE_HOME={cache}", *solve, "5"), 1)[1]
    row("The same on a first run", f"{seconds:.1f}", "with compilation")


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
