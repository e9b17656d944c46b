"""A user's words as plain text, in formats that would otherwise interpret them."""

import json
import math
import unicodedata
from collections.abc import Mapping
from typing import Any

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}"}
_LATEX |= {mark: "\\" + mark for mark in "#$%&_{}"}
_LATEX |= {"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "ß": r"\ss{}"}
_LATEX |= {"ø": r"\o{}", "Ø": r"\O{}", "æ": r"\ae{}", "Æ": r"\AE{}", "ł": r"\l{}", "Ł": r"\L{}"}
_SYMBOLS = r"""
    α \alpha β \beta γ \gamma δ \delta ε \varepsilon ζ \zeta η \eta θ \theta ι \iota κ \kappa
    λ \lambda μ \mu ν \nu ξ \xi ο o π \pi ρ \rho ς \varsigma σ \sigma τ \tau υ \upsilon φ \varphi
    χ \chi ψ \psi ω \omega Γ \Gamma Δ \Delta Θ \Theta Λ \Lambda Ξ \Xi Π \Pi Σ \Sigma Υ \Upsilon
    Φ \Phi Ψ \Psi Ω \Omega − - ± \pm × \times · \cdot ≤ \leq ≥ \geq ≈ \approx ≠ \neq ∞ \infty
    √ \surd ⟨ \langle ⟩ \rangle → \to ° {}^\circ ′ {}' ∂ \partial ⁄ /
""".split()  # noqa: SIM905
_LATEX |= {mark: f"${name}$" for mark, name in zip(_SYMBOLS[::2], _SYMBOLS[1::2], strict=True)}
_LATEX |= dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True))
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0327",
        "`'^~=u.\"rHvc",
        strict=True,
    )
)


def one_line(text: str) -> str:
    """The text without line breaks or control characters."""
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def for_csv(text: str) -> str:
    """A cell that a spreadsheet will not take for a formula. The CSV writer does the quoting."""
    line = one_line(text)
    return "'" + line if line.startswith(("=", "+", "-", "@")) else line


def for_latex(text: str) -> str:
    """ASCII that any LaTeX typesets as the text, with no package. It spells out what it cannot."""
    return "".join(map(_latex_character, unicodedata.normalize("NFC", one_line(text))))


def _latex_character(character: str) -> str:
    if character in _LATEX or character.isascii():
        return _LATEX.get(character, character)
    parts = unicodedata.normalize("NFKD", character)
    if parts == character:
        return f"(U+{ord(character):04X})"
    text = ""
    for part in parts:
        accent = _ACCENTS.get(part)
        text = rf"\{accent}{{{text}}}" if accent else text + _latex_character(part)
    for kind, mark in (("<sub>", "_"), ("<super>", "^")):
        if unicodedata.decomposition(character).startswith(kind):
            return rf"${{}}{mark}{{\mbox{{\scriptsize {text}}}}}$"
    return text


def to_json(value: Any) -> str:
    """Strict JSON: arrays become lists, and numbers that are not finite become null."""
    return json.dumps(_plain(value), indent=2, allow_nan=False)


def _plain(value: Any) -> Any:
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
