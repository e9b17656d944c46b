"""Other definitions of the Péclet number, the uptake and the unit of length that the field uses.

Each is given with the factor that turns a number of that kind into ours, for the body at hand.
"""

from collections.abc import Iterator
from math import pi, sqrt

from fem_squirm.case import PECLET_KEYS
from fem_squirm.outlines.outline import Outline
from fem_squirm.result import Result

type Factor = tuple[str, str, float]
"""A short name, what the user's table does, and the factor."""

_NAMES = {"pe": "Pe = ε√power", "epsilon": "ε", "pe_swim": "ε times the mean speed"}


def scales(result: Result, given: str) -> Iterator[Factor]:
    """Other meanings of `given`, which is one of pe, epsilon and pe_swim."""
    yield from _halves(given)
    yield from numbers(result, given)
    yield from sizes(result, given, squared=given == "epsilon")


def numbers(result: Result, given: str) -> Iterator[Factor]:
    """The meanings of `given` that have our unit of length, and another speed."""
    motion, drive = result.motion, result.case.body.propulsion
    per_epsilon = {"pe": motion.velocity_scale, "epsilon": 1.0, "pe_swim": abs(motion.mean_speed)}
    per_epsilon = {
        key: x for key, x in per_epsilon.items() if x and (key != "pe_swim" or motion.swims)
    }
    for key in PECLET_KEYS:
        if key in per_epsilon and given in per_epsilon:
            yield f"{key}-for-{given}", f"is {_NAMES[key]}", per_epsilon[given] / per_epsilon[key]
    if drive.slips and "pe" in per_epsilon:
        if given == "pe" and "pe_swim" in per_epsilon:
            ratio = per_epsilon["pe"] / per_epsilon["pe_swim"]
            yield "b1-for-u", "is built on B_1 = 3U/2, not on the power", 2 / 3 * ratio
        yield "b1-for-u", "is built on B_1 = 3U/2, not on U", 2 / 3
        yield "u-for-b1", "is 3/2 too small, as when U is taken for B_1 = 3U/2", 3 / 2
        if given == "pe" and drive.stays:
            yield "pe-on-held-slip", "is √(3/2) times ours, as in the Kanso lab's", sqrt(2 / 3)


def sizes(result: Result, given: str, squared: bool) -> Iterator[Factor]:
    """Those on another length. ε = ωa²/κ has it `squared`, and Pe = Ua/κ has the length itself."""
    if squared:
        yield f"{given}-on-diameter", "is on the square of the diameter", 1 / 4
    else:
        yield from _halves(given)
    for name, words, length in _lengths(result):
        yield f"{given}-on-{name}", f"is on {words}", length ** (-2 if squared else -1)


def _halves(given: str) -> Iterator[Factor]:
    yield f"{given}-on-diameter", "is on the diameter, not the radius", 1 / 2
    yield f"{given}-halved", "is half the true one, as when a radius is taken for a diameter", 2


def fluxes(result: Result, quantity: str) -> Iterator[Factor]:
    """Other meanings of the column that was read as `quantity`."""
    by_flux = {"mean_flux": 1.0, "mean_uptake": 1 / result.capacitance}
    by_flux["enhancement"] = (result.enhancement or result.mean_uptake) / result.mean_flux
    ours = by_flux.get(quantity, by_flux["mean_uptake"])  # over `mean_flux`
    yield "sh-on-diameter", "your Sherwood number is on the diameter, so 2J", 1 / 2
    yield "flux", "your uptake is the flux itself, not divided by 4π", ours / (4 * pi)
    for name, key, words in (
        ("flux-over-sphere", "mean_flux", "onto the sphere of equal volume at rest"),
        ("flux-over-absorber", "mean_uptake", "onto the same body, perfectly absorbing, at rest"),
        ("enhancement", "enhancement", "onto the same body, with the same surface law, at rest"),
    ):
        yield name, f"your uptake is the flux over that {words}: our {key}", ours / by_flux[key]
    volume = [("diameter", "the diameter of the sphere of equal volume", 2.0)]
    area = _outline(result).area / (4 * pi)
    for name, words, length in (
        *_lengths(result),
        ("radius", "the radius of equal volume", 1.0),
        *volume,
    ):
        text = f"your Sherwood number is the flux per area times {words}"
        yield f"sh-per-area-on-{name}", text, ours * area / length
        yield f"flux-over-{name}", f"your uptake is the flux over 4π times {words}", ours * length
    yield "sh-on-sphere-diameter", "your uptake is twice our mean_flux", ours / 2


def distances(result: Result) -> Iterator[Factor]:
    """Other units of the coordinates."""
    yield "r-in-diameters", "your lengths are in diameters, not radii", 2
    for name, words, length in _lengths(result):
        yield f"r-in-{name}", f"your unit of length is {words}", length


def _lengths(result: Result) -> Iterator[tuple[str, str, float]]:
    """The sizes of the body that others take for its unit of length, over ours."""
    body = result.case.body
    if body.surface_law.offset:
        yield "capture-radius", "the radius of the capture surface", 1 + body.surface_law.offset
    outline = _outline(result)
    if abs(outline.area / (4 * pi) - 1) < 1e-7:  # a sphere
        return
    halves = {"length": outline.extent / 2, "width": outline.reach(1j)}
    for axis, side in zip(("minor", "major"), sorted(halves, key=halves.__getitem__), strict=True):
        yield f"semi-{axis}-axis", f"the semi-{axis} axis, or half the {side}", halves[side]
        yield f"{axis}-axis", f"the {axis} axis, or the whole {side}", 2 * halves[side]
    radius = sqrt(outline.area / (4 * pi))
    yield "area-radius", "the radius of the sphere of equal area", radius
    yield "area-diameter", "the diameter of the sphere of equal area", 2 * radius


def _outline(result: Result) -> Outline:
    from fem_squirm.geometry.shapes import shape_of

    return shape_of(result.case.body).outline
