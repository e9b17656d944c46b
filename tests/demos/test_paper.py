import sys
from pathlib import Path
from types import SimpleNamespace


def test_the_page_escapes_text_and_outlives_a_failed_demo(demo, tmp_path, monkeypatch):
    odd = {
        "tables": [{"title": "<b>", "columns": ["<i>"], "rows": [["<script>"]]}],
        "figures": [('a "b".png', '"><u>')],
        "converged": False,
    }
    for name, main in {"odd": lambda *_: odd, "broken": lambda *_: 1 / 0}.items():
        monkeypatch.setitem(sys.modules, name, SimpleNamespace(__doc__="<em>", main=main))
    numbers = demo("paper").main(tmp_path, True, ["broken", "odd", "stroke_trajectories"])
    assert numbers["failed"] == ["broken"] and not numbers["converged"]
    page = (tmp_path / "index.html").read_text(encoding="utf-8")
    assert "<td>0.0296296</td><td>0.03</td>" in page
    assert "ZeroDivisionError" in page and "did not meet their tolerance" in page
    assert "&lt;script&gt;" in page and 'src="a%20%22b%22.png"' in page
    assert not any(f"<{name}>" in page for name in ("b", "i", "script", "u", "em"))


def test_every_listed_demo_exists(demo):
    paper = demo("paper")
    folder = Path(paper.__file__).parent
    assert [name for name in paper.DEMOS if not (folder / f"{name}.py").is_file()] == []
