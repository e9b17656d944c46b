"""Today's code beside an earlier commit and other rivals, in one run on a quiet machine.

    python benchmarks/run.py [--only PART_OR_ROW ...] [--list] [--repeats N] [--patience SECONDS]
                             [--baseline COMMIT] [--pypesh PYTHON]

Each solve is timed in a process of its own, which is warm but has not seen the case. The time
includes the outline, the mesh and the error estimate. Rivals get the same `tol` and take turns,
since the speed of a machine drifts, and each time is the least of several.
"""

import argparse
import compileall
import json
import math
import os
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property, partial
from pathlib import Path
from tempfile import TemporaryDirectory

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent
SCRATCH = ROOT / "output" / "bench"  # pypesh writes its meshes into the working folder
MPIEXEC = shutil.which("mpiexec", path=Path(sys.executable).parent) or "mpiexec"
BASELINE = "0a34b04"
ENOUGH = 30  # seconds of timing, after which a row is not repeated
PARTS = ("rivals", "scaling", "others")


@dataclass(frozen=True)
class Race:
    """A case, as `time_solve.py` takes it or as a command line.

    Attributes:
        goals: For each rival, how many times as fast today's code should be, if there is a goal.
        within: The seconds in which it should converge, if that is the goal.
    """

    title: str
    work: dict | str
    goals: dict[str, float | None] = field(default_factory=dict)
    within: float | None = None


def races() -> dict[str, Race]:
    found = {}
    for name, tol in (("B", 1e-6), ("C", 1e-6), ("front.csv", 1e-6), ("A", 1e-5)):
        work, goals = {"stroke": name, "pe": 30, "tol": tol}, {"baseline": 3, "spectral": 1}
        found[f"sphere-{Path(name).stem}"] = Race(f"{name}, Pe = 30, {tol:g}", work, goals)
    slow = {"wave": {"amplitude": 1 / 3, "wavenumber": 0.1}}
    for key, name, stroke, pe in (("wave", "A wave of k = 0.1", slow, 150), ("B", "B", "B", 300)):
        work = {"stroke": stroke, "pe": pe, "tol": 1e-6}
        found[f"strong-{key}"] = Race(f"{name}, Pe = {pe}, 1e-06", work, {"baseline": 3})
    # Cases 47 and 98 of the survey of spheres
    work = {"stroke": {"stirring": [1210, 47]}, "pe": 189, "tol": 1e-8}
    title = "Stirring with no swimming, Pe = 189, 1e-08"
    found["hard-stirring"] = Race(title, work, {"baseline": None}, within=60)
    work = {"stroke": {"harmonics": [["-1", "-0.693648-0.738897j"]]}, "pe": 108, "tol": 7.74e-7}
    work["body"] = {"drive": "towed", "damkohler": 0.128}
    found["hard-towing"] = Race("Unsteady towing, Pe = 108, 8e-07", work, {"baseline": None}, 60)
    work = {"stroke": "B", "pe": 5, "body": {"shape": "spheroid", "aspect": 3}}
    found["spheroid"] = Race("B on a spheroid of aspect 3, Pe = 5, 1e-05", work, {"baseline": 3})
    for name, file in (("dumbbell", "dumbbell"), ("trumpet", "trumpet"), ("spindle", "spindle-3")):
        for stroke in ("optimal-slip", "B"):
            work = {"stroke": stroke, "pe": 5, "body": {"profile": f"{file}.csv"}}
            title = f"{stroke} on the {name}, Pe = 5, 1e-05"
            found[f"profile-{name}-{stroke}"] = Race(title, work, {"baseline": 5})
    for pe in (5, 100, 1000):
        work = {"stroke": "treadmill", "pe": pe, "tol": 1e-6, "body": {"drive": "towed"}}
        goals = {"pypesh": 20, "baseline": None}
        found[f"towed-{pe}"] = Race(f"Towed sphere, Pe = {pe}, 1e-06", work, goals)
    command = "solve --stroke B --pe 5"
    found["command"] = Race(f"The whole command `{command}`", command, {"baseline": 1.5})
    work = {"stroke": "B", "pe": 5, "tol": 1e-4}
    found["marching"] = Race("B, Pe = 5, 0.0001", work, {"marching": None})
    for name, entry in json.loads((ROOT / "tests/data/deforming.json").read_text()).items():
        title = f"Deforming: {name}, Pe = {entry['case']['pe']}, 1e-05"
        found[f"deforming-{name}"] = Race(title, entry["case"] | {"tol": 1e-5}, within=20)
    return found


@dataclass(frozen=True)
class Bench:
    """How to run and time things. Each outcome is a dictionary with "seconds"."""

    baseline: str
    pypesh: Path | None
    repeats: int
    patience: float

    def run(self, *command: object, tree: Path = ROOT) -> dict:
        """The outcome that a command prints as its last line, or else its own time."""
        SCRATCH.mkdir(parents=True, exist_ok=True)
        threads = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
        settings = {"cwd": SCRATCH, "env": os.environ | threads | {"PYTHONPATH": str(tree)}}
        compileall.compile_dir(tree / "fem_squirm", quiet=1)  # as pip does, and for rivals alike
        start = time.perf_counter()
        try:
            done = subprocess.run(
                list(map(str, command)), capture_output=True, timeout=self.patience, **settings
            )
        except subprocess.TimeoutExpired:
            return {"seconds": math.inf, "failure": f"stopped after {self.patience:g} s"}
        seconds = time.perf_counter() - start
        if done.returncode:
            last = (done.stderr.decode().strip().splitlines() or ["no message"])[-1]
            return {"seconds": math.inf, "failure": f"failed: {last[:100]}"}
        last = (done.stdout.splitlines() or [b""])[-1]
        return json.loads(last) if last.startswith(b"{") else {"seconds": seconds}

    def solve(self, work: dict | str, tree: Path = ROOT, ranks: int = 1) -> dict:
        if isinstance(work, str):
            return self.run(sys.executable, "-m", "fem_squirm", *work.split(), tree=tree)
        launcher = (MPIEXEC, "-n", ranks) if ranks > 1 else ()
        script = HERE / "time_solve.py"
        return self.run(*launcher, sys.executable, script, json.dumps(work), tree=tree)

    def rival(self, name: str, work: dict | str) -> Callable[[], dict]:
        if name == "baseline":
            return partial(self.solve, work, self._earlier_tree)
        if name == "pypesh":
            return partial(self.run, self._pypesh_python, HERE / "time_pypesh.py", work["pe"])
        return partial(self.solve, work | {"method": name})

    def in_turn(self, *runs: Callable[[], dict]) -> list[dict]:
        """The quickest outcome of each run. One that is slow or fails is not repeated."""
        outcomes: list[list[dict]] = [[] for _ in runs]
        for _ in range(self.repeats):
            for run, own in zip(runs, outcomes, strict=True):
                if sum(each["seconds"] for each in own) < ENOUGH:
                    own.append(run())
        return [min(own, key=lambda each: each["seconds"]) for own in outcomes]

    @cached_property
    def _earlier_tree(self) -> Path:
        git = ("git", "-C", ROOT)
        found = subprocess.run(
            [*git, "rev-parse", f"{self.baseline}^{{commit}}"], capture_output=True
        )
        if found.returncode:
            sys.exit(f"The history has no commit {self.baseline}: run `git fetch --unshallow`.")
        tree = SCRATCH / found.stdout.decode()[:12]
        if not tree.exists():
            SCRATCH.mkdir(parents=True, exist_ok=True)
            with TemporaryDirectory(dir=SCRATCH) as draft:
                archive = Path(draft, "tree.zip")
                subprocess.run(
                    [*git, "archive", "-o", archive, tree.name, "fem_squirm"], check=True
                )
                shutil.unpack_archive(archive, Path(draft, "tree"))
                Path(draft, "tree").rename(tree)
        return tree

    @cached_property
    def _pypesh_python(self) -> Path:
        if self.pypesh:
            return self.pypesh.absolute()
        python = SCRATCH / "pypesh" / "bin" / "python"
        self.run(sys.executable, "-m", "venv", python.parents[1])
        self.run(python, "-m", "pip", "install", "pypesh==0.1.5")
        return python


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    print()
    row(*cells)
    row(*["---"] * len(cells))


def shown(outcome: dict) -> str:
    missed = "" if outcome.get("converged", True) else ", not converged"
    return outcome.get("failure") or f"{outcome['seconds']:.3g}{missed}"


def compared(race: Race, name: str, ours: dict, theirs: dict) -> tuple[str, str, str, str]:
    """The gap in ⟨J⟩, the ratio of the times, the goal, and whether it is met."""
    both = "value" in ours and "value" in theirs
    gap = f"{abs(theirs['value'] / ours['value'] - 1):.0e}" if both else ""
    ratio = theirs["seconds"] / ours["seconds"]
    known = 0 < ratio < math.inf
    sound = "failure" not in ours and ours.get("converged", True)
    if race.within:
        goal, met = f"converged in {race.within:g} s", sound and ours["seconds"] <= race.within
    elif factor := race.goals[name]:
        goal, met = f"{factor:g}", sound and (ratio >= factor if known else None)
    else:
        goal, met = "", None
    return gap, f"{ratio:.3g}" * known, goal, {True: "yes", False: "no", None: ""}[met]


def rivals(bench: Bench, chosen: list[Race]) -> None:
    header(
        "Case and `tol`",
        "Ours, s",
        "Rival",
        "Its s",
        "Gap in ⟨J⟩",
        "Its time over ours",
        "Goal",
        "Met",
    )
    for race in chosen:
        others = [bench.rival(name, race.work) for name in race.goals]
        ours, *theirs = bench.in_turn(partial(bench.solve, race.work), *others)
        for name, own in list(zip(race.goals, theirs, strict=True)) or [("", {"seconds": 0})]:
            label = bench.baseline if name == "baseline" else name
            row(
                race.title,
                shown(ours),
                label,
                name and shown(own),
                *compared(race, name, ours, own),
            )


def scaling(bench: Bench) -> None:
    """Meshes fixed by hand. Ten times the unknowns should cost 15 times the time, 12 the memory."""
    header(
        "Stroke", "Unknowns", "Ranks", "Seconds", "MB per rank", "Time, growth", "Memory, growth"
    )
    deforming = {"wave": {"amplitude": 1 / 3, "wavenumber": 1, "radial": 0.1}}
    for name, stroke, pe, sizes in (
        ("B", "B", 30, ((17, 1), (54, 1), (54, 2))),
        ("B with radial = 0.1", deforming, 5, ((12, 1), (38, 1))),
    ):
        runs = []
        for cells, ranks in sizes:
            fixed = {"cells": [cells, cells], "degree": 4, "harmonics": 10}
            work = {"stroke": stroke, "pe": pe, "tol": 1e-3, "resolution": fixed}
            runs.append(partial(bench.solve, work, ranks=ranks))
        outcomes = bench.in_turn(*runs)
        for (_, ranks), own in zip(sizes, outcomes, strict=True):
            if "failure" in own or "failure" in outcomes[0]:
                row(name, "", ranks, shown(own), "", "", "")
                continue
            growth = (f"{own[k] / max(outcomes[0][k], 1e-9):.3g}" for k in ("seconds", "megabytes"))
            seconds = f"{own['seconds']:.3g}"
            row(name, f"{own['unknowns']:,}", ranks, seconds, round(own["megabytes"]), *growth)


def others(bench: Bench) -> None:
    """The gradient, start-up, the first compilation and a sweep."""
    header("Work", "Seconds", "Note")
    for name, pe in (("treadmill", 100), ("B", 30)):
        work = {"stroke": name, "pe": pe, "tol": 1e-6}
        alone, both = bench.in_turn(*(partial(bench.solve, work | {"gradient": g}) for g in (0, 1)))
        note = f"{both['seconds'] / alone['seconds']:.2f} times the solve alone"
        row(f"Value and gradient: {name}, Pe = {pe}, 1e-06", shown(both), note)
    row("`--help`", shown(*bench.in_turn(partial(bench.solve, "--help"))), "The whole command")
    with TemporaryDirectory() as cache:
        program = ("env", f"XDG_CACHE_HOME={cache}", sys.executable, "-m", "fem_squirm")
        first = bench.run(*program, "solve", "--stroke", "B", "--pe", 5)
    row("`solve --stroke B --pe 5` on a first run", shown(first), "With compilation")
    script = (
        "import fem_squirm as fs; from fem_squirm.strokes.random import eulerian; "
        "fs.sweep([fs.Case(eulerian(0, i), pe=10, tol=1e-3) for i in range(400)], workers={})"
    )
    one, two = bench.in_turn(
        *(partial(bench.run, sys.executable, "-c", script.format(n)) for n in (1, 2))
    )
    note = f"On 2 cores: {one['seconds'] / two['seconds']:.2f} times as fast as on one"
    row("Sweep of 400 random strokes, Pe = 10, 1e-03", shown(two), note)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    add = parser.add_argument
    add(
        "--only", nargs="+", default=PARTS, metavar="NAME", help="parts, rows, or rows' first words"
    )
    add("--list", action="store_true", help="name the parts and the rows")
    add("--repeats", type=int, default=5, metavar="N")
    add("--patience", type=float, default=600, metavar="SECONDS", help="the most for one process")
    add("--baseline", default=BASELINE, metavar="COMMIT")
    add("--pypesh", type=Path, help="a Python that has pypesh (default: make one)")
    args, rows = parser.parse_args(), races()
    if args.list:
        print(f"Parts: {', '.join(PARTS)}. The rows of rivals:")
        print("\n".join(f"  {key:32}{race.title}" for key, race in rows.items()))
        return

    def named_by(word: str) -> list[str]:
        return [key for key in rows if word == "rivals" or f"{key}-".startswith(f"{word}-")]

    if unknown := [word for word in args.only if word not in PARTS and not named_by(word)]:
        parser.error(f"there is no part or row {unknown[0]!r}: see --list")
    if args.repeats < 1:
        parser.error("--repeats must be at least 1")
    bench = Bench(args.baseline, args.pypesh, args.repeats, args.patience)
    print(f"{os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}")
    if chosen := dict.fromkeys(key for word in args.only for key in named_by(word)):
        rivals(bench, [rows[key] for key in chosen])
    if "scaling" in args.only:
        scaling(bench)
    if "others" in args.only:
        others(bench)


if __name__ == "__main__":
    main()
