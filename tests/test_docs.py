"""The code in README.md and docs/ runs, page by page, from the top, in an empty folder.

- The `python` blocks of a page share one namespace.
- In a `console` block, each line that starts with `$ ` goes to the shell. It must exit with 0,
  or with N if it ends in `# exit status N`.
- A block whose first line is `# NAME.ext`, in any other language but `sh` and `text`, is written
  to that file.
"""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)


def run_command(command):
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
    done = subprocess.run(
        command,
        shell=True,
        env=os.environ | {"PATH": path},
        capture_output=True,
        text=True,
        timeout=600,
    )
    stated = re.search(r"# exit status (\d+)$", command)
    expected = int(stated[1]) if stated else 0
    assert done.returncode == expected, f"$ {command}\n{done.stdout}{done.stderr}"


def run_page(page):
    text = page.read_text(encoding="utf-8")
    namespace = {"__name__": "__main__"}
    for block in re.finditer(r"^```(\w*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL):
        language, code = block.groups()
        if language == "python":
            padding = "\n" * text.count("\n", 0, block.start(2))  # tracebacks give the page's line
            exec(compile(padding + code, str(page), "exec"), namespace)
        elif language == "console":
            for command in re.findall(r"^\$ (.*)$", code.replace("\\\n", ""), re.MULTILINE):
                run_command(command)
        elif language not in ("sh", "text") and (name := re.match(r"# ([\w-]+\.\w+)\n", code)):
            Path(name[1]).write_text(code[name.end() :], encoding="utf-8")


# test_notebook.py runs the tutorial.
@pytest.mark.parametrize(
    "page", [page for page in PAGES if page.stem != "tutorial"], ids=lambda page: page.name
)
def test_the_code_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_page(page)


@each_page
def test_links_lead_to_files(page):
    prose = re.sub(r"```.*?```|`[^`\n]*`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    targets = re.findall(r"\]\((?!https?:)([^)#\s]+)[^)]*\)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []


@pytest.mark.parametrize(
    "block", ["```python\nassert False\n```", "```console\n$ grep -q other a.toml\n```"]
)
def test_a_broken_page_fails(block, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    page = tmp_path / "page.md"
    sound = "```toml\n# a.toml\npe = 1\n```\n```console\n$ grep -q pe a.toml\n```\n"
    page.write_text(sound)
    run_page(page)
    page.write_text(sound + block)
    with pytest.raises(AssertionError):
        run_page(page)


def test_the_pictures_stay_small():
    assert sum(file.stat().st_size for file in (ROOT / "docs/images").rglob("*.png")) < 3_000_000


def test_the_index_lists_every_page():
    listed = re.findall(r"(?m)^\| \[.*?\]\((.*?)\)", (ROOT / "docs/index.md").read_text("utf-8"))
    assert {*listed, "index.md", "README.md"} == {page.name for page in PAGES}
