"""The validation page: Michelin & Lauga (arXiv:1210.1331) and the known laws, beside our methods.

Every number on the page is computed here. So is each finding that its text states: if one no
longer holds, no page is written.

    python demos/validation.py [--quick] [--out DIR]
    python demos/validation.py --out docs
"""

import argparse
from functools import cache
from pathlib import Path

import numpy as np
import validation_tables
from validation_tables import cells, require, table, with_error

import fem_squirm as fs
from fem_squirm import limits
from fem_squirm.reference import laws

TABLE_ONE = {  # ⟨U⟩, η, and ⟨J⟩ at each Pe, as printed
    "A": ("0.33", "22%", {5: "1.97", 30: "3.98"}),
    "B": ("0.030", "1.3%", {5: "1.33", 30: "2.19"}),
    "C": ("0", "0%", {5: "1.00", 30: "0.99"}),
}
BEST_SLIP = {1.962176: (1.111299, 0.955513), 3.886529: (2.517108, 1.002602)}  # aspect: η, drag
SPEED = np.array([1, 0.5 + 0.2j, -0.3 + 0.3j, 0.1 - 0.25j])  # the harmonics of a U(t)
TOWED, SPHEROID = fs.Body(drive="towed"), fs.Body(shape="spheroid", aspect=2)
A_TOL = 1e-6  # the series of stroke A is cut at about this accuracy

PAGE = """# Validation

`make validate` computes every figure of ours on this page, and rewrites it. "The paper" is Michelin
and Lauga, *Unsteady feeding and optimal strokes of model ciliates* (arXiv:1210.1331). A ± is the
method's own error estimate. Unless a section says otherwise, solves are to `tol` = {tol:g}, and
those of stroke A to {a_tol:g}.

## Values from independent codes

These values were computed by solvers that share no code with this project: spectral ones, boundary
integrals and other finite elements. At `tol` = 1e-5 every case converges, and its gap is within our
estimate plus the stated uncertainty of the value.

{sets}

## Can the estimate be trusted?

`demos/estimate_survey.py` draws random cases, and judges each result by a far better solution of
the exact body. That comes from the spectral method where it applies, and else from the finite
elements at a much smaller `tol`. A *miss* is a result that is marked `converged` and is off by more
than `tol` in ⟨J⟩, or by more than 10 `tol` in J(t). A traced body may also be off by its
`outline_error`.

{surveys}

The *spheres* swim, stir or are towed. The *bodies* are named shapes, profiles, pixel contours,
masks and meshes. The *lives* are held, forced or strained cells, with mouths or capture surfaces.
The *deforming* bodies change their shape. A case is judged loosely if the judge's own estimate is
above `tol`/5. The errors that are set against their estimates are those of ⟨J⟩, of speed, power,
drag and capacitance, and of the field c. The last two columns are for ⟨J⟩.

## The checked range

A case outside this range is still solved, and its result has a note that says so.

{greatest_pe}

The range also has aspects from {flattest:g} to {longest:g}, `tol` down to {tightest:g}, and ε up to
{epsilon:g} if the stroke is unsteady. Its ends rest on the cases below, at `tol` = 1e-4, and so are
checked far less densely than the range of the surveys. Near Pe = 1e6, a flow with closed
streamlines may not converge, and its result then says so.

{corners}

## Table I of the paper

{swimming}

{feeding}

The spectral solver shares no discretisation with the finite elements. Marching shares their mesh,
and ran as [`compare`](studies.md) runs it by default: to a loose tolerance, and only where it
settles soon. "Matches" is to the digits printed.

The paper does not list its stroke A. Ours is the best swimmer that `optimize` finds at the
efficiency of Table I (the paper's text says 20%), so its rows show a likeness and test nothing.
In particular, η does not fix ⟨U⟩.

## Known laws

Each is set beside the finite elements. The gap is absolute, and the last column shows it falling
as the next term of the law should. The two digits of the constant 0.41 put a floor under its gap.

{limits}

These hold exactly, or in the limit:

{exact}

The best steady slip on a prolate spheroid, beside the boundary-integral values of R. Liu and
co-authors (arXiv:2405.00656):

{spheroids}

### The unsteady low-Pe law

For a sphere whose speed has the harmonics U₀…U₃ = {speed}, the gap between
the finite elements and the paper's expansion falls as ε², in the mean and in each harmonic J_p.
The expansion is taken with the sign given [below](#a-sign-in-the-low-pe-fluctuations).

{orders}

## Where we differ from the paper

### Stroke C does not feed below 1

The paper finds that ⟨J⟩ of stroke C peaks near Pe = 2, is 1.00 at Pe = 5, falls below 1 near
Pe = 11, and is 0.99 at Pe = 30. By both methods we find that it keeps rising:

{stroke_c}

A periodic state cannot go below 1. Multiply the equation by c, integrate over the fluid and average
over a period: the flow drops out, and 4π⟨J⟩ = ⟨∫|∇c|²⟩. Among fields that are 1 on the body and 0
far away, pure diffusion makes that integral least, with J = 1.

### Stroke B at Pe = 30

The paper prints 2.19, and both methods give {b30:.5f}. The paper keeps 2 to 10 squirming modes.
Keeping two accounts for part of the gap, and we have not found the rest:

{stroke_b}

### A sign in the low-Pe fluctuations

The paper's formula for J_p ends in the bracket m^{{3/2}} − p^{{3/2}} − i(m − p)^{{3/2}}.
The finite elements follow it with + i(m − p)^{{3/2}}. For the speed above, at ε = 1e-5, the
relative gap in J_p is:

{signs}

The term is absent from p ≥ 3 for this speed. The sum over p runs over p ≥ 1, plus its conjugate.

### Swimming backward

The low-Pe mean is printed with ε⟨U⟩/2, and needs ε|⟨U⟩|/2. At U = −1 and ε = 0.01 the finite
elements give {backward:.6f}, where the printed form gives 0.995.

### Misprints

- The system for c_p^k has 1/Pe where 1/ε belongs. As printed, stroke B at Pe = 5 would give
  {misprint:.2f}, where Table I has 1.33, as we do.
- The second term of l₁ in Appendix B lacks its ∂/∂μ. It is the polar part of u·∇, and the l₁ of the
  main text has it.
- The integral that defines the gradient F is written over the fluid. Its variable is μ₀, so it runs
  from −1 to 1.

### Table II

The optimal strokes are set beside the paper's in [the paper, reproduced](paper.md#table-ii).
"""


def main(out: Path, quick: bool = False) -> dict:
    tol = 1e-4 if quick else 1e-7

    @cache
    def solve(stroke, method: str = "fem", **keywords) -> fs.Result:
        result = fs.solve(stroke, method=method, **{"tol": tol} | keywords)
        require(result.converged, f"a solve meets its tolerance ({result.reason})")
        return result

    parts = table_one(tol, quick) | known_laws(solve, tol) | low_pe(solve, quick)
    parts |= differences(solve) | beyond_the_paper(quick)
    out.mkdir(parents=True, exist_ok=True)
    page = PAGE.format(tol=tol, a_tol=max(tol, A_TOL), **parts)
    (out / "validation.md").write_text(page, encoding="utf-8")
    print(f"Wrote {out / 'validation.md'}")
    return {key: value for key, value in parts.items() if not isinstance(value, str)}


def beyond_the_paper(quick: bool) -> dict:
    return {
        "sets": validation_tables.reference_sets(quick),
        "surveys": validation_tables.surveys(),
        "corners": validation_tables.corners(quick),
        "greatest_pe": table(
            ["For", "Greatest Pe"],
            [[kind.capitalize(), f"{pe:g}"] for kind, pe in limits.CHECKED_PE.items()],
        ),
        **dict(zip(("flattest", "longest"), limits.CHECKED_ASPECTS, strict=True)),
        "epsilon": limits.CHECKED_EPSILON,
        "tightest": limits.CHECKED_TOL,
    }


def table_one(tol: float, quick: bool) -> dict:
    swimming, feeding = [], []
    for name, (speed, efficiency, uptakes) in TABLE_ONE.items():
        motion = fs.swim(name)
        ours = f"{abs(motion.mean_speed):.4f}", f"{motion.efficiency:.2%}"
        swimming.append([name, speed, ours[0], efficiency, ours[1]])
        for pe, printed in uptakes.items():
            if quick and name == "A":
                continue
            methods = ["fem", "spectral"] if quick else None
            outcome = fs.compare(name, pe=pe, tol=max(tol, A_TOL * (name == "A")), methods=methods)
            require(outcome.agree and outcome.converged, f"the methods agree on {name} at {pe}")
            results = [outcome.results.get(key) for key in ("fem", "spectral", "marching")]
            matches = f"{results[0].mean_uptake:.2f}" == printed
            if name != "A":
                require(matches == ((name, pe) == ("B", 5)), "of B and C, only B at 5 matches")
            gap = f"{outcome.pairs[0].mean_uptake.size:.0e}"
            verdict = "–" if name == "A" else "yes" if matches else "no"
            feeding.append([name, pe, printed, *map(with_error, results), gap, verdict])
    heads = ["Stroke", "Pe", "⟨J⟩, paper", "Finite elements", "Spectral", "Marching"]
    return {
        "swimming": table(["Stroke", "⟨U⟩, paper", "Ours", "η, paper", "Ours"], swimming),
        "feeding": table([*heads, "Relative gap, FE to spectral", "Matches"], feeding),
    }


def known_laws(solve, tol: float) -> dict:
    def any_body(pe: float) -> float:
        return 1 + fs.swim("treadmill", body=SPHEROID).capacitance * pe / 2

    approaches = []
    for name, law, body, numbers, power in (
        ("Treadmill: 1 + Pe/2 − 13 Pe²/80", laws.treadmill_low_pe, None, (0.1, 0.03), 3),
        ("Treadmill: √(2Pe/π) + 0.41", laws.treadmill_high_pe, None, (100, 1000), -1 / 2),
        ("Towed: 0.6246 Pe^{1/3} + 0.461", laws.towed_high_pe, TOWED, (100, 1000), -1 / 3),
        ("Spheroid, aspect 2: 1 + `capacitance` Pe/2", any_body, SPHEROID, (0.1, 0.03), 2),
    ):
        ours = [solve("treadmill", pe_swim=pe, body=body).mean_uptake for pe in numbers]
        gaps = [abs(value - law(pe)) for pe, value in zip(numbers, ours, strict=True)]
        require(gaps[1] < gaps[0], f"the solves approach the law {name}")
        slope = np.log(gaps[1] / gaps[0]) / np.log(numbers[1] / numbers[0])
        ends = [(name, ""), ("", f"{slope:.2f} ({power:.2g})")]
        for pe, value, gap, (first, last) in zip(numbers, ours, gaps, ends, strict=True):
            shown = f"{pe:g}", f"{law(pe):.6f}", f"{value:.6f}", f"{gap:.1e}"
            approaches.append([first, *shown, last])

    wobble = solve(fs.strokes.from_fourier([[1, 0.05]]), epsilon=1e-4, tol=1e-9)
    at_rest = solve("treadmill", pe=0, body=fs.Body(damkohler=3))
    exact = [
        ("Wave, A = 1/3 and k = 1: ⟨U⟩ = 4A²k/15", 4 / 9 / 15, fs.swim("B").mean_speed),
        ("Sphere at rest, Da = 3: J = Da/(1 + Da)", 3 / 4, at_rest.mean_uptake),
        ("J trails U by π/4 as ε → 0 (at 1e-4)", np.pi / 4, -np.angle(wobble.uptake_harmonics[1])),
    ]
    spheroids = []
    for aspect, (efficiency, drag) in BEST_SLIP.items():
        body = fs.Body(shape="spheroid", aspect=aspect)
        best = fs.swim(fs.strokes.optimal_slip(), body=body, tol=tol)
        spheroids.append([aspect, efficiency, f"{best.efficiency:.6f}", drag, f"{best.drag:.6f}"])
    heads = ["Law", "Pe, on ⟨U⟩", "Its value", "Ours", "Gap", "Power of Pe in the gap (theory)"]
    return {
        "limits": table(heads, approaches),
        "exact": table(
            ["Fact", "Theory", "Ours"], [[n, f"{a:.6f}", f"{b:.6f}"] for n, a, b in exact]
        ),
        "spheroids": table(
            ["Aspect", "η, published", "Ours", "Drag, published", "Ours"], spheroids
        ),
    }


def low_pe(solve, quick: bool) -> dict:
    stroke = fs.strokes.from_fourier([SPEED])

    def harmonics(epsilon: float) -> tuple[np.ndarray, np.ndarray]:
        law = fs.solve(stroke, epsilon=epsilon, method="asymptotic")
        ours = solve(stroke, epsilon=epsilon, tol=1e-8 if quick else 1e-10)
        count = min(len(ours.uptake_harmonics), 3 if quick else 7)
        return ours.uptake_harmonics[:count], law.uptake_harmonics[:count]

    epsilons = (4e-3, 1e-3, 2.5e-4)
    gaps = np.array([np.abs(np.subtract(*harmonics(epsilon))) for epsilon in epsilons])
    orders = np.log(gaps[-2] / gaps[-1]) / np.log(epsilons[-2] / epsilons[-1])
    require(np.abs(orders - 2).max() < 0.1, "the gap to the low-Pe law falls as ε²")
    names = ["⟨J⟩", *(f"J_{p}" for p in range(1, len(orders)))]
    rows = [
        [f"Gap at ε = {e:g}", *cells(row, ".1e")] for e, row in zip(epsilons, gaps, strict=True)
    ]

    ours, law = harmonics(1e-5)
    printed = laws.printed_fluctuations(SPEED, 1e-5)[: len(ours)]
    minus, plus = (np.abs(each / ours - 1)[1:] for each in (printed, law))
    require(np.all(5 * plus[:2] < minus[:2]), "the sign + fits the fluctuations far better")
    signs = [["−, as printed", *cells(minus, ".1%")], ["+", *cells(plus, ".1%")]]
    return {
        "speed": ", ".join(f"{u:g}".replace("+0j", "").replace("j", "i") for u in SPEED),
        "orders": table(["", *names], [*rows, ["Observed order", *cells(orders, ".2f")]]),
        "signs": table(["Sign", *names[1:]], signs),
        "observed_orders": orders,
    }


def differences(solve) -> dict:
    numbers = (2, 5, 11, 30)
    c = {key: [solve("C", key, pe=pe).mean_uptake for pe in numbers] for key in ("fem", "spectral")}
    require(all(np.all(np.diff([1, *row]) > 0) for row in c.values()), "stroke C keeps rising")
    b30, counts = solve("B", pe=30).mean_uptake, (2, 3, 4, 10)
    # These are meant to miss the tolerance: it counts the modes that they leave out.
    cut = [fs.solve("B", pe=30, resolution=fs.Resolution(modes=n)).mean_uptake for n in counts]
    require(b30 < cut[0] < 2.185, "two modes account for a part of the gap, and only a part")
    rows = [
        ["Finite elements", *cells(c["fem"], ".6f")],
        ["Spectral", *cells(c["spectral"], ".6f")],
    ]
    return {
        "stroke_c": table(["Pe", *numbers], rows),
        "stroke_b": table(["Modes", *counts, "All"], [["⟨J⟩", *cells([*cut, b30], ".4f")]]),
        "b30": b30,
        "c30": c["fem"][-1],
        "backward": solve(fs.strokes.steady([-1]), epsilon=0.01).mean_uptake,
        "misprint": solve("B", epsilon=5).mean_uptake,
    }


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--quick", action="store_true", help="fewer cases, at a looser tolerance")
    parser.add_argument("--out", type=Path, default=Path("output/paper"), metavar="DIR")
    main(**vars(parser.parse_args()))
