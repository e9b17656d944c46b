"""The flow that belongs to a case: in closed form where there is one, else by finite elements."""

from dataclasses import replace

from fem_squirm.case import Body, Case
from fem_squirm.flow.flow import Flow, stroke_errors
from fem_squirm.flow.sphere import SphereFlows
from fem_squirm.motion import Mobility


def flows(case: Case, tol: float, power_tol: float = 0.0) -> tuple[Flow, Flow]:
    """A flow that is good to about `tol` and a better one, to tell errors by their difference.

    The power and the efficiency may be off by `power_tol`, if that is more.
    """
    coarse, fine = _flows(case, tol, power_tol)
    if not case.body.surface_law.offset:
        return coarse, fine
    from fem_squirm.flow.capture import with_capture_surface

    fine = with_capture_surface(fine, case.body, tol)
    return replace(coarse, capture=fine.capture), fine


def _flows(case: Case, tol: float, power_tol: float) -> tuple[Flow, Flow]:
    if case.body.shape == "sphere" and not (case.stroke.slip or case.stroke.deformation):
        drive = case.body.propulsion
        alpha = drive.amplitudes(case.stroke)
        errors, tail = stroke_errors(case.stroke)
        exact = Flow(SphereFlows(len(alpha)), drive, alpha, case.strain, errors=errors, tail=tail)
        return exact, exact
    from fem_squirm.flow.general import general_flows
    from fem_squirm.geometry.shapes import posed

    case = posed(case)
    if case.stroke.deformation is None:
        return general_flows(case, tol, power_tol)
    from fem_squirm.flow.moving import moving_flows

    return moving_flows(case, tol, power_tol)


def mobility(body: Body, modes: int, lagrangian: bool) -> Mobility:
    """Of the first modes of the force-free body, with its drift in unit strain."""
    if body.shape == "sphere":
        return Mobility.of_sphere(modes)
    from fem_squirm.flow.general import general_mobility

    return general_mobility(body, modes, lagrangian)
