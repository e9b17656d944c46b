"""Remake tutorial.ipynb from tutorial.md, so that the two always say the same.

python docs/remake_notebook.py
"""

import re
from pathlib import Path

import nbformat
from nbformat import v4

HERE = Path(__file__).parent
KERNEL = {"name": "python3", "display_name": "Python 3", "language": "python"}


def notebook() -> nbformat.NotebookNode:
    """The page's prose and code as cells. It leaves out the pictures, which the code draws."""
    page = re.sub(r"(?m)^!\[.*\n\n", "", (HERE / "tutorial.md").read_text(encoding="utf-8"))
    cells = []
    for part in re.split(r"(?ms)^(```(?:python|console)\n.*?^```)$", page):
        if code := re.fullmatch(r"(?s)```(?:python|console)\n(.*)\n```", part):
            cells.append(v4.new_code_cell(re.sub(r"(?m)^\$ ", "!", code[1])))
        elif part.strip():
            cells.append(v4.new_markdown_cell(part.strip()))
    for index, cell in enumerate(cells):
        cell.id = f"cell-{index}"
    return v4.new_notebook(cells=cells, metadata={"kernelspec": KERNEL})


if __name__ == "__main__":
    nbformat.write(notebook(), HERE / "tutorial.ipynb")
