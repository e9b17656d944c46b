"""How values are shown to people: as lines on a terminal, and as HTML in a notebook."""

import math
from base64 import b64encode
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

type Row = tuple[str, str | float | None]
"""A label and its value. A row whose value is None is left out."""

_LEFT = 'style="text-align: left; padding-right: 1em"'


@dataclass(frozen=True)
class Card:
    """Tables of labelled values, each under its title, with any notes and a warning below."""

    tables: Mapping[str, Sequence[Row]]
    notes: Sequence[str] = ()
    warning: str | None = None

    def text(self) -> str:
        """For a terminal."""
        lines = []
        for title, rows in self.tables.items():
            lines += [title, *row_lines(rows)] if rows else []
        lines += [f"Note: {note}" for note in self.notes]
        return "\n".join([*lines, self.warning] if self.warning else lines)

    def html(self) -> str:
        """For a notebook. The warning comes first there, where it cannot be overlooked."""
        parts = (
            [f'<p style="color: #c00"><b>{escape(self.warning)}</b></p>'] if self.warning else []
        )
        parts.append("<table>")
        for title, rows in self.tables.items():
            parts += [f'<tr><th colspan="2" {_LEFT}>{escape(title)}</th></tr>'] * bool(rows)
            parts += [
                f"<tr><td {_LEFT}>{escape(label)}</td><td {_LEFT}>{escape(value)}</td></tr>"
                for label, value in _formatted(rows)
            ]
        parts.append("</table>")
        return "\n".join(parts + [f"<p>Note: {escape(note)}</p>" for note in self.notes])


def row_lines(rows: Iterable[Row]) -> list[str]:
    """The rows as aligned lines."""
    return [f"  {label:<17} {value}" for label, value in _formatted(rows)]


def _formatted(rows: Iterable[Row]) -> list[tuple[str, str]]:
    return [
        (label, value if isinstance(value, str) else format(value, ".6g"))
        for label, value in rows
        if value is not None
    ]


def with_error(value: float, relative_error: float) -> str:
    """`1.33270227 ± 8.6e-07`: the digits that the error justifies. The ± covers their rounding."""
    error = abs(value) * relative_error
    if not math.isfinite(error):
        return f"{value:.6g} (no error estimate)"
    decimals = min(12, max(0, 1 - math.floor(math.log10(error or 1e-12))))
    units = math.ceil((error + abs(round(value, decimals) - value)) * 10**decimals)
    return f"{value:.{decimals}f} ± {max(units, 1) / 10**decimals:.2g}"


def report_html(report: str, png: bytes) -> str:
    """A report as the terminal prints it, above its figure."""
    return f"<pre>{escape(report)}</pre>\n{_image('png', png, 'The figure of this report')}"


def outline_html(meridian: np.ndarray) -> str:
    """A drawing of the body whose meridian has the points z + iρ, with its front to the right."""
    x = np.r_[meridian, meridian[::-1].conj()]
    x = (x - x.real.min()) * min(320 / np.ptp(x.real), 160 / np.ptp(x.imag)) + 4
    length, half = x.real.max(), x.imag.max() + 4
    points = " ".join(f"{each.real:.1f},{each.imag + half:.1f}" for each in x)
    drawing = (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{length + 60:.0f}" '
        f'height="{2 * half:.0f}"><polygon points="{points}" fill="#ddd" stroke="#555"/>'
        f'<text x="{length + 8:.0f}" y="{half + 4:.0f}" font-family="sans-serif" font-size="13" '
        'fill="#888">front</text></svg>'
    )
    return _image("svg+xml", drawing.encode(), "The outline of the body")


def _image(kind: str, content: bytes, description: str) -> str:
    return f'<img alt="{description}" src="data:image/{kind};base64,{b64encode(content).decode()}">'
