"""What people are shown of a result, on a terminal and in a notebook alike."""

from fem_squirm.display import Card, Row, with_error
from fem_squirm.io.text import one_line
from fem_squirm.result_data import ResultData


def result_card(result: ResultData) -> Card:
    """The numbers that apply to this result, with the digits that its error justifies."""
    case, general = result.case, result.capacitance != 1
    stroke = one_line(case.stroke.name)
    field = result.field_error if case.field_tol else None
    rows: list[Row] = [
        ("mean uptake", with_error(result.mean_uptake, result.error_estimate)),
        ("mean flux", with_error(result.mean_flux, result.error_estimate) if general else None),
        ("enhancement", None if case.body.surface_law.ideal else result.enhancement),
        ("outline error", result.outline_error and f"{result.outline_error:.2g} (relative)"),
        ("field error", field and f"{field:.2g} (in c, within {case.field_radius:g} radii)"),
        ("uptake range", _uptake_range(result)),
        ("mean speed", result.mean_speed),
        ("power", result.power),
        ("efficiency", result.efficiency),
        ("drag", result.drag if general else None),
        ("capacitance", result.capacitance if general else None),
        ("holding force", result.force),
        ("pe", result.pe),
        ("epsilon", result.epsilon),
        ("pe_swim", result.pe_swim),
        ("work", f"{result.unknowns:,} unknowns, {result.seconds:.2f} s"),
    ]
    return Card(
        {
            f"Stroke {stroke} on a {case.body_label}, by the {result.method} method": rows,
            "In physical units": list(result.in_words().items()),
        },
        result.notes,
        result.reason and f"The tolerance {case.tol:g} was NOT met: {result.reason}",
    )


def _uptake_range(result: ResultData) -> str | None:
    if not result.uptake_range:
        return None
    error = 2 * result.uptake_error * abs(result.mean_uptake)
    return with_error(result.uptake_range, error / result.uptake_range)
