"""From a case with physical units to the dimensionless one that is solved.

The unit of length is a, the radius of the sphere of equal volume. The unit of time is 1/ω, with
ω = 2π × `frequency`, or else the ω at which the stroke alone moves the body at `speed`.
"""

import math
from dataclasses import replace
from typing import Any

from fem_squirm import parallel, schema
from fem_squirm.case import Body, Case
from fem_squirm.errors import InputError
from fem_squirm.motion import Motion
from fem_squirm.outlines.outline import Outline
from fem_squirm.physical import Physical, Scales
from fem_squirm.strokes import Stroke
from fem_squirm.strokes.stroke import UNIT_SPHERE
from fem_squirm.strokes.waves import Metachronal, rounded_down
from fem_squirm.units import Quantity, handy

_SECTIONS = ("body", "resolution")
_SHARE = 0.1  # of the tolerance, for a flow that sets the scales
_CONSISTENT = 5e-3  # the rounding of a number with three digits


def scaled(case: Case) -> Case:
    """The case with its `scales`, and with numbers for all its quantities."""
    if case.physical is None or (case.scales and case.scales.error <= 2 * _SHARE * case.tol):
        return case
    asked = case.asked
    return with_scales(asked, _with_time(asked, case.physical, _mean_size(asked, case.physical)))


def with_scales(asked: Case, scales: Scales) -> Case:
    """`scaled`, where the scales are known, as they are for a saved result. It solves nothing."""
    physical, a = asked.physical, scales.radius
    assert physical is not None
    if scales.omega is None:
        peclet = {"pe_swim": physical.speed.si * a / physical.diffusivity.si}
    else:
        peclet = {"epsilon": scales.omega * a**2 / physical.diffusivity.si}
    sections = {name: _numbers(getattr(asked, name), scales, physical) for name in _SECTIONS}
    changes: dict[str, Any] = sections | peclet | {"physical": None}
    changes["stroke"] = _stroke(asked.stroke, scales, physical)
    return _numbers(asked, scales, physical, **changes).standing_for(asked, scales)


def _numbers[T](values: T, scales: Scales, medium: Physical, **changes: Any) -> T:
    """A case or a section, with these changes, and with a number for each of its own quantities."""
    own = {name: value for name, value in vars(values).items() if isinstance(value, Quantity)}
    numbers = {name: scales.dimensionless(value, medium) for name, value in own.items()}
    if isinstance(values, Body | Metachronal):  # their lengths are those of the body at rest
        numbers |= {k: numbers[k] / scales.rest for k in own if own[k].kind == "length"}
    try:
        return replace(values, **numbers | changes) if own or changes else values  # type: ignore[type-var]
    except InputError as error:
        raise _in_context(error, own, scales) from None


def _stroke(stroke: Stroke, scales: Scales, medium: Physical) -> Stroke:
    """The stroke with a number for each of its quantities, and with any fitted mean slip."""
    wave = stroke.pattern
    if not isinstance(wave, Metachronal) or not (stroke.quantities or scales.mean_slip is not None):
        return stroke
    fitted = {} if scales.mean_slip is None else {"mean_slip": scales.mean_slip}
    plain = _numbers(wave, scales, medium, **fitted)
    if "amplitude" in stroke.quantities and abs(plain.amplitude) >= plain.greatest_amplitude:
        most = handy(rounded_down(plain.greatest_amplitude * scales.radius * scales.rest), "m")
        raise InputError(
            f'trajectories cross at amplitude = "{wave.amplitude}": the greatest amplitude is '
            f"{most}, and half of that is far quicker to solve"
        )
    return replace(plain.on(UNIT_SPHERE), name=stroke.name)


def _in_context(error: InputError, given: dict[str, Quantity], scales: Scales) -> InputError:
    """A refusal of a dimensionless value, which also tells what the user gave."""
    named = [f'{name} = "{value}"' for name, value in given.items() if name in str(error)]
    radius = handy(scales.radius, "m")
    origin = f". That is from {', '.join(named)}, with a radius of equal volume of {radius}"
    return InputError(f"{error}{origin if named else ''}")


def _mean_size(asked: Case, physical: Physical) -> Scales:
    """The scale of length, which for a body that changes shape is that of its mean volume."""
    scales = at_rest = _size(asked.body, physical)
    radial = getattr(asked.stroke.pattern, "radial", 0)
    if not (asked.stroke.deformation or radial):
        return scales
    for _ in range(20):  # with `radius`, the size at rest and the motion depend on each other
        outline = _outline(_numbers(replace(asked.body, force=None), scales, physical))
        motion = (
            _stroke(asked.stroke, replace(scales, mean_slip=0), physical).on(outline).deformation
        )
        assert motion is not None
        front, rear = motion.harmonics[[0, -1], 0, 0].real
        rest, last = float(front - rear) / _between_poles(outline), scales.rest
        radius = at_rest.radius / (1 if physical.length is None else rest)
        scales = replace(at_rest, radius=radius, rest=rest)
        if physical.length is not None or abs(rest - last) < 1e-10:
            break
    return scales


def _size(body: Body, physical: Physical) -> Scales:
    """The scale of length. Rounding shortens a body, so where it has units the two are iterated."""
    if physical.radius is not None:
        return Scales(physical.radius.si)
    rounding = body.rounding
    bare = replace(body, force=None, capture=None)
    outline = _outline(replace(bare, rounding=None) if isinstance(rounding, Quantity) else bare)
    a, last = physical.length.si / _between_poles(outline), 0.0
    for _ in range(100):
        if not isinstance(rounding, Quantity) or abs(a - last) < 1e-11 * a:
            break
        try:
            outline = _outline(_numbers(bare, Scales(a), physical))
        except InputError as error:
            raise _in_context(error, {"rounding": rounding}, Scales(a)) from None
        a, last = physical.length.si / _between_poles(outline), a
    else:
        raise InputError("`rounding` all but sets the body's length: give `radius` for `length`")
    whole = outline.extent / _between_poles(outline)
    dimpled = (
        f"`length` was taken from pole to pole. The body reaches {whole:.3g} times as far along "
        "its axis: if that is what you measured, give `radius` instead."
    )
    return Scales(a, notes=(dimpled,) if whole > 1.001 else ())


def _outline(body: Body) -> Outline:
    if body.file is None:  # which needs no gmsh
        from fem_squirm.outlines.shapes import shape_of

        return shape_of(body).outline
    from fem_squirm.geometry import shapes

    return shapes.shape_of(body).outline


def _between_poles(outline: Outline) -> float:
    return float(abs(outline.position(0).real - outline.position(1).real))


def _with_time(asked: Case, physical: Physical, size: Scales) -> Scales:
    """The scales, with that of time."""
    quantities = schema.quantities(asked) | asked.stroke.quantities
    timed = [value for value in quantities.values() if value.kind != "length"]
    if asked.stroke.still and physical.frequency is None:
        return _time_without_a_stroke(asked, physical, size, timed)
    if physical.frequency is not None:
        scales = replace(size, omega=2 * math.pi * physical.frequency.si)
        if physical.speed is not None:
            return _with_meaning_of_speed(asked, _with_both(asked, physical, scales))
        if not (asked.stroke.harmonics or asked.stroke.still):
            unit = _as_speed(scales.radius * 2 * math.pi * physical.frequency.si)
            note = f"The stroke is steady: `frequency` only sets its unit of speed, aω = {unit}."
            return _noted(scales, note)
        return scales
    if physical.speed is None:
        raise InputError("[physical] needs the mean `speed`, or the `frequency` of the beat")
    pushed = asked.body.force or asked.strain
    if not (pushed or timed or asked.body.propulsion.stays):
        return size
    own, error = _own_speed(asked, physical, size)
    if not own:
        raise InputError(
            "a stroke with no net swimming cannot take its pace from `speed`: give `frequency`"
        )
    scales = replace(size, omega=physical.speed.si / (size.radius * abs(own)), error=error)
    return _with_meaning_of_speed(asked, scales)


def _with_meaning_of_speed(asked: Case, scales: Scales) -> Scales:
    if asked.body.propulsion.stays:
        return _noted(scales, "The body is held: `speed` is that at which it would swim if let go.")
    if asked.body.force:
        return _noted(scales, "`speed` is that of the stroke alone. The force adds to it.")
    return scales


def _time_without_a_stroke(
    asked: Case, physical: Physical, size: Scales, timed: list[Quantity]
) -> Scales:
    """With no beat, a `speed` is that which a force gives. Failing that, any ω will do."""
    force = asked.body.force
    if physical.speed is not None:
        if isinstance(force, Quantity):
            raise InputError(f'force = "{force}" sets the speed by itself: leave out `speed`')
        if not force and physical.speed.si:
            raise InputError(
                'the stroke "none" does not swim: leave out `speed`, or move the body at that '
                'speed with the stroke "treadmill" and drive = "towed"'
            )
        if not timed:
            return size
        motion = _motion(asked, physical, size, asked.stroke)
        omega = physical.speed.si * motion.drag / (size.radius * abs(force or 1))
        if omega or force:
            return replace(size, omega=omega, error=motion.error_estimate)
    for name, value in (("force", force), ("strain", asked.strain)):
        if value and not isinstance(value, Quantity):
            raise InputError(
                f"{name} = {value:g} is in units of ω, and nothing sets ω: give it units"
            )
    rates = [abs(replace(size, omega=1).dimensionless(value, physical)) for value in timed]
    return replace(size, omega=max(rates, default=physical.diffusivity.si / size.radius**2))


def _with_both(asked: Case, physical: Physical, scales: Scales) -> Scales:
    """The frequency sets the pace, so the speed must follow from it, or from a fitted mean slip."""
    assert scales.omega is not None
    wave = asked.stroke.pattern
    if isinstance(wave, Metachronal) and not wave.mean_slip:
        return _with_mean_slip(asked, physical, scales)
    other = 'use kind = "metachronal", whose mean slip is fitted to both'
    if isinstance(wave, Metachronal):
        other = "leave out `mean_slip`, which is then fitted to both"
    actual = abs(_own_speed(asked, physical, scales)[0]) * scales.radius * scales.omega
    if abs(actual - physical.speed.si) > _CONSISTENT * physical.speed.si:
        raise InputError(
            f'at frequency = "{physical.frequency}" this stroke moves the body at '
            f'{_as_speed(actual)}, not at speed = "{physical.speed}": give only one of `speed` '
            f"and `frequency`, or {other}"
        )
    if abs(actual - physical.speed.si) > asked.tol * physical.speed.si:
        return _noted(scales, f"`frequency` set the pace, which gives {_as_speed(actual)}.")
    return scales


def _with_mean_slip(asked: Case, physical: Physical, scales: Scales) -> Scales:
    """The scales, with the mean slip at which the body swims forward at `speed`.

    Stokes flow is linear, so the speed is that of the wave alone plus a multiple of the mean slip.
    """
    wave = asked.stroke.pattern
    assert scales.omega is not None and isinstance(wave, Metachronal)
    unit = scales.radius * scales.omega
    wanted = physical.speed.si / unit

    def speed(slip: float) -> tuple[float, float]:
        """⟨U⟩ with this mean slip, and its absolute error."""
        if not (slip or wave.amplitude or wave.radial):
            return 0.0, 0.0
        motion = _own_motion(asked, physical, replace(scales, mean_slip=slip))
        size = abs(motion.mean_speed)
        size = size if size > 1e-3 * motion.velocity_scale else motion.velocity_scale
        return motion.mean_speed, motion.error_estimate * size

    alone, first_error = speed(0.0)
    trial = wanted - alone or 1.0  # near the answer, since a slip swims at about its own speed
    both, second_error = speed(trial)
    share = (wanted - alone) / (both - alone)
    error = (abs(1 - share) * first_error + abs(share) * second_error) / (wanted or abs(alone) or 1)
    note = (
        f"A mean slip of {_as_speed(share * trial * unit)} was fitted to `speed`. "
        f"The wave alone would swim at {_as_speed(alone * unit)}."
    )
    return _noted(replace(scales, mean_slip=share * trial, error=error), note)


def _own_speed(asked: Case, physical: Physical, scales: Scales) -> tuple[float, float]:
    """⟨U⟩ by the stroke alone, for a body that is let go if it is held, and its relative error."""
    motion = _own_motion(asked, physical, scales)
    return motion.mean_speed * motion.swims, motion.error_estimate


def _own_motion(asked: Case, physical: Physical, scales: Scales) -> Motion:
    """The mean of a wave along the surface swims as the wave does, and is far quicker to solve."""
    stroke, wave = asked.stroke, asked.stroke.pattern
    if isinstance(wave, Metachronal) and not wave.radial:
        stroke = stroke.mean()
    return _motion(asked, physical, scales, _stroke(stroke, scales, physical))


def _motion(asked: Case, physical: Physical, scales: Scales, stroke: Stroke) -> Motion:
    from fem_squirm.flow.select import flows

    drive = "free" if asked.body.propulsion.stays else asked.body.drive
    body = _numbers(replace(asked.body, force=None, capture=None, drive=drive), scales, physical)
    with parallel.single_threaded():
        return flows(Case(stroke, epsilon=0, body=body), _SHARE * asked.tol)[1].motion


def _noted(scales: Scales, note: str) -> Scales:
    return replace(scales, notes=(*scales.notes, note))


def _as_speed(speed: float) -> str:
    return handy(speed, "m/s")
