"""The settings of `make docs`, which builds the manual with Sphinx and needs no network.

The pages are plain Markdown. What only the site needs is added to them as they are read: the
navigation to index.md, the docstrings to python.md, and the demos to gallery.md. Equations become
MathML, which browsers typeset by themselves.
"""

import ast
import re
import textwrap
from pathlib import Path

from docutils import nodes
from latex2mathml.converter import convert
from pygments.lexers.special import TextLexer

import fem_squirm as fs

DOCS = Path(__file__).parent
# Users get these from the calls, and never make them.
RETURNED = (
    "fem_squirm.motion.Motion",
    "fem_squirm.gradient_result.Gradient",
    "fem_squirm.gradient_result.ShapeGradient",
    "fem_squirm.optimization.optimum.Optimum",
    "fem_squirm.studies.compare.outcome.Outcome",
    "fem_squirm.studies.refine.study.Refinement",
    "fem_squirm.viz.picture.Picture",
)

project, release = "fem_squirm", fs.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
myst_heading_anchors = 4
myst_fence_as_directive = ["math"]
smartquotes = False
default_role = "code"
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_custom_sections = [("Keys", "params_style")]
html_theme = "furo"
html_title = f"fem_squirm {release}"
html_math_renderer = "mathml"
html_show_copyright = False
html_static_path, html_css_files = ["style"], ["site.css"]


def navigation(index: str) -> str:
    """A hidden table of contents for each section of the index, from the pages that it links to."""
    parts = []
    for section in index.split("\n## ")[1:]:
        links = re.findall(r"^\| \[([^]]*)\]\(([\w-]+)\.md\)", section, re.MULTILINE)
        pages = [f"{title} <{page}>" for title, page in links]
        caption = section.partition("\n")[0]
        parts.append(directive("toctree", ":hidden:", f":caption: {caption}", "", *pages))
    return "".join(parts)


def python_reference(_: str) -> str:
    def documented(kind: str, name: str, *options: str) -> str:
        return directive("eval-rst", f".. auto{kind}:: {name}", *(f"   :{x}:" for x in options))

    def members(module: object) -> list[str]:
        kinds = {name: getattr(module, name) for name in module.__all__ if name != "strokes"}
        return [
            documented("class", f"{module.__name__}.{name}", "members", "inherited-members")
            if isinstance(value, type) and not issubclass(value, Exception)
            else documented(
                "exception" if isinstance(value, type) else "function", f"{module.__name__}.{name}"
            )
            for name, value in sorted(kinds.items(), key=lambda pair: pair[0][0].isupper())
        ]

    returned = [
        documented("class", f"{name}()", "members", "inherited-members") for name in RETURNED
    ]
    parts = [
        "\n## Reference: fem_squirm\n",
        *members(fs),
        "\n## Reference: fem_squirm.strokes\n",
        *members(fs.strokes),
    ]
    return "".join([*parts, "\n## Reference: what the calls return\n", *returned])


def gallery(_: str) -> str:
    """Each demo's own words and command, its picture if it has one, and its code."""
    entries = []
    for file in sorted((DOCS.parent / "demos").glob("*.py")):
        code = file.read_text(encoding="utf-8")
        if '__name__ == "__main__"' not in code:
            continue
        title, *paragraphs = ast.get_docstring(ast.parse(code)).split("\n\n")
        picture = f"images/gallery/{file.stem}.png"
        drawn = (DOCS / picture).exists()
        parts = [f"## {file.name}", title] + [f"![{title}]({picture})"] * drawn
        parts += [
            f"```sh\n{textwrap.dedent(text)}\n```" if text.startswith(" ") else text
            for text in paragraphs
        ]
        parts += ["<details><summary>The code</summary>", f"````python\n{code}````", "</details>"]
        entries.append((not drawn, "\n\n".join(parts)))
    return "".join(f"\n{text}\n" for _, text in sorted(entries))


def directive(name: str, *lines: str) -> str:
    return "\n".join([f"\n```{{{name}}}", *lines, "```\n"])


def complete(_, page: str, source: list[str]) -> None:
    if addition := {"index": navigation, "python": python_reference, "gallery": gallery}.get(page):
        source[0] += addition(source[0])


def plain_bars(*arguments) -> None:
    """In a docstring |x| is an absolute value, and no substitution."""
    lines = arguments[-1]
    lines[:] = [line.replace("|", r"\|") for line in lines]


def as_mathml(writer, node: nodes.Element) -> None:
    if isinstance(node, nodes.math_block):
        writer.body.append(f'<div class="math">{convert(node.astext(), display="block")}</div>')
    else:
        writer.body.append(convert(node.astext()))
    raise nodes.SkipNode


def setup(app) -> None:
    app.connect("source-read", complete)
    app.connect("autodoc-process-docstring", plain_bars)
    app.add_html_math_renderer("mathml", (as_mathml, None), (as_mathml, None))
    for language in ("csv", "geo"):
        app.add_lexer(language, TextLexer)
