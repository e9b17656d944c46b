"""Every table and data figure of Michelin & Lauga (arXiv:1210.1331), on one page.

Runs the demos below into one folder, and writes index.html there, with our numbers beside the
paper's. The page is rewritten after each demo, and one that fails does not stop the others.

    python demos/paper.py [--quick] [--only NAME ...] [--out DIR]
"""

import importlib
import re
import traceback
from html import escape
from pathlib import Path
from urllib.parse import quote

import report

import fem_squirm as fs
from fem_squirm.io import files

DEMOS = (
    "stroke_trajectories",
    "mode_convergence",
    "snapshots",
    "table_one",
    "asymptotics",
    "stroke_survey",
    "optimal_strokes",
    "feeder_vs_swimmer",
    "spheroid_feeders",
)
HEAD = """<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width">
<title>Unsteady feeding and optimal strokes of model ciliates, reproduced</title>
<style>
  body { font: 16px/1.5 sans-serif; max-width: 64em; margin: 2em auto; padding: 0 1em; }
  h2 { margin-top: 2.5em; font-size: 1.25em; }
  table { border-collapse: collapse; margin: 1.5em 0; }
  caption { font-weight: bold; text-align: left; }
  th, td { padding: 0.2em 0.8em; text-align: right; border-bottom: 1px solid #ddd; }
  figure { display: inline-block; margin: 0.5em; vertical-align: top; }
  img { max-width: 100%; max-height: 36em; }
  .warning { color: #b00; white-space: pre-wrap; }
</style>
<h1>Unsteady feeding and optimal strokes of model ciliates, reproduced</h1>
"""


def tag(name: str, text: object, attributes: str = "") -> str:
    return f"<{name}{attributes}>{escape(report.cell(text))}</{name}>"


def warning(text: str) -> str:
    return tag("p", text, ' class="warning"')


def html_table(table: dict) -> str:
    rows = [[tag("th", name) for name in table["columns"]]]
    rows += [[tag("td", value) for value in row] for row in table["rows"]]
    body = "".join(f"<tr>{''.join(row)}</tr>\n" for row in rows)
    return f"<table>{tag('caption', table['title'])}\n{body}</table>"


def html_figure(file: str, caption: str) -> str:
    link = quote(str(file))
    image = f'<a href="{link}"><img src="{link}" alt="{escape(caption)}"></a>'
    return f"<figure>{image}{tag('figcaption', caption)}</figure>"


def section(docstring: str, numbers: dict) -> list[str]:
    """A demo's own words, without its command, and then its tables and figures."""
    title, *paragraphs = docstring.strip().split("\n\n")
    parts = [tag("h2", title.rstrip("."))]
    prose = (tag("p", text) for text in paragraphs if not text.startswith(" "))
    parts += [re.sub("`([^`]+)`", r"<code>\1</code>", text) for text in prose]
    if not numbers.get("converged", True):
        parts.append(warning("Some of these solves did not meet their tolerance."))
    parts += map(html_table, numbers["tables"])
    return parts + [html_figure(*figure) for figure in numbers["figures"]]


def main(out: Path, quick: bool = False, only: list[str] | None = None) -> dict:
    page = out / "index.html"
    files.check_file(page, overwrite=True)
    parts = [HEAD, tag("p", f"Computed by fem_squirm {fs.__version__}.")]
    if quick:
        parts.append(warning("This is the quick setting: fewer cases, at looser tolerances."))
    found, failed = {}, []
    for name in only or DEMOS:
        print(f"\n=== {name}", flush=True)
        try:
            demo = importlib.import_module(name)
            found[name] = demo.main(out, quick)
            parts += section(demo.__doc__, found[name])
        except Exception as error:
            traceback.print_exc()
            failed.append(name)
            parts += [tag("h2", name), warning(f"This demo failed: {error!r}")]
        files.write_text(page, "\n".join(parts) + "\n</html>\n")
    return {
        "demos": found,
        "failed": failed,
        "converged": all(numbers.get("converged", True) for numbers in found.values()),
        "tables": [table for numbers in found.values() for table in numbers["tables"]],
        "figures": [(page.name, "All the tables and figures.")],
    }


if __name__ == "__main__":
    parser = report.flags(main)
    parser.add_argument("--only", nargs="+", choices=DEMOS, metavar="NAME", help=", ".join(DEMOS))
    report.run(main, parser)
