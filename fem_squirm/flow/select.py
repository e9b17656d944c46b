"""The flow that belongs to a body."""

from fem_squirm.case import Body
from fem_squirm.flow.flow import Flow, Mobility
from fem_squirm.flow.sphere import SphereFlow, sphere_mobility
from fem_squirm.strokes import Stroke


def flows(body: Body, stroke: Stroke, tol: float) -> tuple[Flow, Flow]:
    """A flow that is good to about `tol` and a better one, to tell errors by their difference."""
    if body.shape == "sphere":
        exact = SphereFlow(stroke, body.towed)
        return exact, exact
    from fem_squirm.flow.general import general_flows

    return general_flows(body, stroke, tol)


def mobility(body: Body, modes: int, lagrangian: bool) -> Mobility:
    """Speed and power of the first modes of a force-free body, good enough to optimise with."""
    if body.shape == "sphere":
        return sphere_mobility(modes)
    from fem_squirm.flow.general import general_mobility

    return general_mobility(body, modes, lagrangian)
