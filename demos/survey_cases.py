"""The families of random cases that `estimate_survey.py` judges.

A case follows from its family, seed and index alone, so one that misses can be made again.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from matplotlib.path import Path as Polygon

import fem_squirm as fs
from fem_squirm.io.files import write_text
from fem_squirm.outlines.shapes import shape_of
from fem_squirm.strokes import Stroke, random

LEAST_PE, LOOSEST = 0.01, 1e-3
AT_REST, AT_LIMIT = 0.02, 0.04  # shares of the cases at Pe = 0 and at the end of the range
BACKWARD, PARTLY_ABSORBING = 0.25, 0.2


@dataclass(frozen=True)
class Reach:
    """The greatest Péclet numbers of steady and of unsteady strokes, and the tightest `tol`."""

    steady: float
    unsteady: float
    tightest: float


@dataclass(frozen=True)
class Trial:
    """A case as a user would give it, and the exact one that they meant by it."""

    case: fs.Case
    meant: fs.Case


class Draw:
    """The random numbers of one case. `folder` takes any file that the case needs."""

    def __init__(self, family: Family, seed: int, index: int, reach: Reach, folder: Path) -> None:
        self.seed, self.index, self.reach, self.folder = seed, index, reach, folder
        self.kind = family.kinds[index % len(family.kinds)]
        self.rng = np.random.default_rng([seed, index, *family.stream])

    def chance(self, share: float) -> bool:
        return self.rng.uniform() < share

    def one_of(self, *options):
        return options[self.rng.integers(len(options))]

    def uniform(self, low: float, high: float) -> float:
        return round(self.rng.uniform(low, high), 3)

    def log_uniform(self, low: float, high: float) -> float:
        return float(f"{low * (high / low) ** self.rng.uniform():.3g}")

    def peclet(self, stroke: Stroke, least: float = LEAST_PE) -> float:
        top = self.reach.unsteady if stroke.harmonics else self.reach.steady
        shares = [AT_REST, AT_LIMIT, 1 - AT_REST - AT_LIMIT]
        return float(self.rng.choice([0, top, self.log_uniform(least, top)], p=shares))

    def tol(self) -> float:
        return self.log_uniform(self.reach.tightest, LOOSEST)

    def damkohler(self) -> float | None:
        return self.log_uniform(0.1, 1000) if self.chance(PARTLY_ABSORBING) else None

    def stroke(self, kind: str) -> Stroke:
        rng = self.rng
        if kind == "towed":
            return fs.strokes.steady([1])
        if kind == "towed-unsteady":
            k = np.arange(1, rng.integers(2, 5))
            swing = (rng.normal(size=k.size) + 1j * rng.normal(size=k.size)) / (2 * k)
            return fs.strokes.from_fourier([[rng.choice([0, rng.uniform(), 1]), *swing]])
        if kind.startswith("steady"):
            swims = kind == "steady"
            n = np.arange(2, rng.integers(2 if swims else 3, 8))
            others = rng.uniform(0, 3) * rng.normal(size=n.size) / n
            return fs.strokes.steady([float(swims), *others])
        if kind == "lagrangian":
            return random.lagrangian(self.seed, self.index)
        if kind == "wave":
            wavenumber = rng.choice([0, *rng.uniform(0.3, 5, size=4)])
            return fs.strokes.wave(rng.uniform(0.1, 0.8) / max(2, wavenumber), wavenumber)
        if kind == "optimal-slip":
            return fs.strokes.named(kind)
        if kind == "slip":
            lean, beat = self.uniform(-0.8, 0.8), self.one_of(0, 0, self.uniform(0.2, 1))
            return fs.strokes.from_slip(
                lambda s, t: (
                    np.sin(np.pi * s) * (1 + lean * np.cos(np.pi * s))
                    + beat * np.sin(2 * np.pi * s) * np.cos(t)
                )
            )
        if kind == "band":
            return self.band(0, 1)
        coefficients = random.eulerian(self.seed, self.index).coefficients.copy()
        if kind == "non-swimming":
            coefficients[0, 0] = 0
        return fs.strokes.from_fourier(coefficients)

    def band(self, first: float, last: float) -> Stroke:
        """Cilia somewhere between two places, with a kink in the slip at each end."""
        shares = self.uniform(0.05, 0.4), self.uniform(0.6, 0.95)
        start, end = first + (last - first) * np.array(shares)
        return fs.strokes.from_slip(
            lambda s, _: 4 * np.maximum((s - start) * (end - s), 0) / (end - start) ** 2
        )

    def smooth_outline(self) -> Callable:
        """An egg, a pear, a peanut or a dimpled disc."""
        aspect, n = self.log_uniform(0.5, 3), np.arange(1, 5)
        lobes = self.rng.uniform(-0.3, 0.3, n.size) / np.maximum(n - 1, 1) ** 1.5

        def outline(t):
            r = 1 + np.cos(np.multiply.outer(t, n)) @ lobes
            return aspect * r * np.cos(t), r * np.sin(t)

        return outline


def sphere(draw: Draw) -> Trial:
    stroke = draw.stroke(draw.kind)
    if draw.chance(BACKWARD):  # the mirror image, front to back
        signs = (-1) ** np.arange(1, stroke.modes + 1)[:, None]
        stroke = Stroke(signs * stroke.coefficients, truncation=stroke.truncation)
    pe, tol = draw.peclet(stroke), draw.tol()
    drive = "towed" if draw.kind.startswith("towed") else "free"
    case = fs.Case(stroke, pe=pe, tol=tol, body=fs.Body(drive=drive, damkohler=draw.damkohler()))
    # Both methods see the same series of modes, so where that was cut is no error between them.
    return Trial(case, case.replace(stroke=fs.strokes.from_fourier(stroke.coefficients)))


def body(draw: Draw) -> Trial:
    given, meant = _shape(draw)
    edges = shape_of(meant).outline.edges
    if draw.chance(0.6 if len(edges) else 0.25):
        drive, stroke = "towed", draw.stroke(draw.one_of("towed", "towed", "towed-unsteady"))
    elif len(edges):  # a slip around an edge has no finite power, so keep to the longest face
        ends = np.r_[0, edges, 1]
        drive, stroke = "free", draw.band(*ends[np.diff(ends).argmax() :][:2])
    else:
        kinds = "optimal-slip", "slip", "band"
        # Modes are defined by a map of the outline, so they would magnify its noise.
        kinds += () if draw.kind in ("contour", "mask") else ("steady", "wave", "eulerian")
        drive, stroke = "free", draw.stroke(draw.one_of(*kinds))
    keys = {"drive": drive, "damkohler": draw.damkohler()}
    case = fs.Case(stroke, pe=draw.peclet(stroke, 0.1), tol=draw.tol(), body=replace(given, **keys))
    return Trial(case, case.replace(body=replace(meant, **keys)))


def _shape(draw: Draw) -> tuple[fs.Body, fs.Body]:
    """A body as it is given, and as it is meant."""
    kind, aspect = draw.kind, draw.log_uniform(0.2, 8)
    if kind == "mesh":
        meant = fs.Body(shape=draw.one_of("spheroid", "cylinder", "cone"), aspect=aspect**0.6)
        return fs.Body(shape="mesh", file=_geo_file(draw, meant)), meant
    if kind in ("smooth", "points", "contour", "mask"):
        outline = draw.smooth_outline()
        given = {"points": _points, "contour": _contour, "mask": _mask}.get(kind)
        profiles = given(draw, outline) if given else outline, outline
    elif kind == "pointed":
        lean, length = draw.uniform(-0.4, 0.4), draw.uniform(1, 5)
        profiles = 2 * [
            lambda t: (length * (1 - t / np.pi * 2), np.sin(t) * (1 + lean * np.cos(t)))
        ]
    elif kind == "cornered":
        angle = draw.uniform(1, 2.4)
        profiles = (
            _dome(angle, draw.rng.integers(40, 120), draw.chance(0.5)),
            _dome(angle, 500, True),
        )
    elif kind == "rounded":
        shape, rounding = draw.one_of("cylinder", "cone", "double-cone"), draw.uniform(0.02, 0.2)
        return 2 * (fs.Body(shape=shape, aspect=draw.log_uniform(0.6, 4), rounding=rounding),)
    else:
        ranges = {"spheroid": (0.05, 30), "capsule": (1.1, 12)}
        return 2 * (fs.Body(shape=kind, aspect=draw.log_uniform(*ranges.get(kind, (0.2, 8)))),)
    first, second = (fs.Body(shape="profile", profile=profile) for profile in profiles)
    return first, second


def _points(draw: Draw, outline: Callable) -> np.ndarray:
    return np.transpose(outline(np.linspace(0, np.pi, round(draw.log_uniform(40, 400)))))


def _dome(angle: float, count: int, marked: bool) -> np.ndarray:
    """A sphere that is cut off flat, with or without a column that marks its edge."""
    cap = np.exp(1j * np.linspace(0, angle, count))
    x = np.r_[cap, cap[-1].real + 1j * np.linspace(cap[-1].imag, 0, count // 2)[1:]]
    return np.column_stack([x.real, x.imag, np.arange(len(x)) == count - 1])[:, : 2 + marked]


def _in_image(draw: Draw, outline: Callable) -> np.ndarray:
    """The whole contour as rows of (X, Y), tilted, and some hundreds of pixels long."""
    z, rho = outline(np.linspace(0, 2 * np.pi, 4000, endpoint=False))
    x = (z + 1j * rho) * draw.uniform(150, 400) / max(np.ptp(z), np.ptp(rho))
    points = (x * np.exp(1j * draw.uniform(-0.6, 0.6))).view(float).reshape(-1, 2)
    return points - points.min(axis=0) + draw.rng.uniform(5, 30, 2)


def _contour(draw: Draw, outline: Callable) -> np.ndarray:
    pixels = np.roll(np.rint(_in_image(draw, outline)), draw.rng.integers(4000), axis=0)
    return pixels[(pixels != np.roll(pixels, 1, axis=0)).any(axis=1)]


def _mask(draw: Draw, outline: Callable) -> np.ndarray:
    contour = _in_image(draw, outline)[::5]
    pixels = np.stack(np.meshgrid(*map(np.arange, contour.max(axis=0) + 10)), axis=-1)
    return Polygon(contour).contains_points(pixels.reshape(-1, 2)).reshape(pixels.shape[:2])


def _geo_file(draw: Draw, meant: fs.Body) -> Path:
    """A mesh as people make them: perhaps straight, mixed, unnamed, or with a near boundary."""
    a = meant.aspect
    corners = {"spheroid": [(0, 1)], "cylinder": [(a, 1), (-a, 1)], "cone": [(-a, 1)]}[meant.shape]
    size, far = draw.uniform(0.06, 0.15) * min(a, 1), draw.log_uniform(4, 40) * max(a, 1)
    points = [(x, y, size) for x, y in [(a, 0), *corners, (-a, 0)]]
    last = len(points)
    points += [(x, y, far / 5) for x, y in [(-far, 0), (0, far), (far, 0)]]
    lines = [f"Point({n}) = {{{x!r}, {y!r}, 0, {h!r}}};" for n, (x, y, h) in enumerate(points, 1)]
    lines.append("Point(99) = {0, 0, 0};")
    for n in range(1, len(points) + 1):
        curve, between = "Line", ""
        if n < last and meant.shape == "spheroid":
            curve, between = "Ellipse", f"99, {1 if a > 1 else 2}, "
        elif last < n < len(points):
            curve, between = "Circle", "99, "
        lines.append(f"{curve}({n}) = {{{n}, {between}{n % len(points) + 1}}};")
    lines.append(f"Curve Loop(1) = {{1:{len(points)}}}; Plane Surface(1) = {{1}};")
    names = draw.one_of(
        ('"body"', '"axis"', '"far"'), ('"Wall"', '"symmetry"', '"farfield"'), "123"
    )
    curves = f"1:{last - 1}", f"{last}, {last + 3}", f"{last + 1}, {last + 2}"
    lines += [f"Physical Curve({name}) = {{{c}}};" for name, c in zip(names, curves, strict=True)]
    lines += ['Physical Surface("fluid") = {1};', f"Mesh.ElementOrder = {draw.one_of(1, 2)};"]
    lines += ["Recombine Surface{1};"] * draw.chance(0.3)
    file = draw.folder / f"mesh-{draw.seed}-{draw.index}.geo"
    write_text(file, "\n".join(lines) + "\n")
    return file


def life(draw: Draw) -> Trial:
    """The feature that the kind names, and by chance any others that can go with it."""

    def has(feature: str) -> bool:
        return draw.kind == feature or draw.chance(0.15)

    keys = draw.one_of(
        *3 * [{}],
        {"shape": "spheroid", "aspect": draw.log_uniform(0.3, 5)},
        {"shape": "profile", "profile": draw.smooth_outline()},
    ).copy()
    if draw.kind != "force" and has("held"):
        keys["drive"] = "held"
    elif has("force"):
        keys["force"] = draw.one_of(-1, 1) * draw.log_uniform(0.05, 3)
    if draw.kind == "capture":
        keys["capture"] = draw.log_uniform(0.01, 0.2 if "profile" in keys else 2)
    else:
        keys["damkohler"] = draw.damkohler()
        if has("mouth"):
            a, b, c, d = np.cumsum([draw.uniform(0.04, 0.24) for _ in range(4)]).round(3)
            keys["absorbs"] = draw.one_of([0, b], [0, a], [b, d], [c, 1], [[0, a], [c, d]])
    strain = draw.one_of(-1, 1) * draw.log_uniform(0.03, 2) if has("strain") else 0
    kinds = ["steady", "steady", "slip", "band", "wave", "eulerian"]
    kinds += ["none"] * 3 * bool(strain or "force" in keys)
    kind = draw.one_of(*kinds)
    stroke = fs.strokes.named(kind) if kind == "none" else draw.stroke(kind)
    pe = draw.peclet(stroke, 0.1)
    if strain and not stroke.harmonics:  # whose wake is as narrow as its boundary layer
        pe = min(pe, draw.reach.steady**0.75)
    epsilon = pe / max(np.sqrt(stroke.power), abs(strain), abs(keys.get("force", 0)))
    keys = {"epsilon": float(f"{epsilon:.3g}"), "strain": strain, "body": fs.Body(**keys)}
    return Trial(*2 * [fs.Case(stroke, tol=draw.tol(), **keys)])


@dataclass(frozen=True)
class Family:
    """Cases of some kinds, which take turns.

    Attributes:
        count: How many cases make the whole survey.
        reaches: By the effort that is asked for.
        stream: What sets its random numbers apart from those of other families.
    """

    draw: Callable[[Draw], Trial]
    kinds: Sequence[str]
    count: int
    reaches: dict[str, Reach]
    stream: tuple[int, ...] = ()


QUICK = Reach(5, 5, 1e-5)
FAMILIES = {
    "spheres": Family(
        sphere,
        (
            *("steady", "eulerian", "lagrangian", "wave", "towed"),
            *("steady", "eulerian", "non-swimming", "towed-unsteady", "steady-non-swimming"),
        ),
        300,
        {"quick": QUICK, "moderate": Reach(1e3, 30, 1e-7), "full": Reach(1e4, 300, 1e-8)},
    ),
    "bodies": Family(
        body,
        (
            *("spheroid", "cylinder", "smooth", "mesh", "capsule", "contour", "cone"),
            *("points", "pointed", "rounded", "mask", "double-cone", "cornered"),
        ),
        100,
        {"quick": QUICK, "moderate": Reach(300, 10, 1e-6), "full": Reach(1e4, 100, 1e-7)},
        (1,),
    ),
    "lives": Family(
        life,
        ("held", "force", "strain", "mouth", "capture"),
        100,
        {"quick": QUICK, "moderate": Reach(300, 10, 1e-6), "full": Reach(1e4, 100, 1e-7)},
        (2,),
    ),
}
