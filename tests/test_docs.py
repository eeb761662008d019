"""Every Python block in the README and the docs runs, and every example does."""

import inspect
import json
import re
import runpy
import sys
from importlib.util import find_spec
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import fatiguekit as fk
from tests import generate_docs
from tests.generate_docs import images

ROOT = Path(__file__).parents[1]
ALL_PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
PAGES = [page for page in ALL_PAGES if generate_docs.BLOCK.search(page.read_text("utf-8")) or images(page)]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_code_blocks_run_and_print_and_draw_what_the_page_shows(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert generate_docs.run_page(page) == 0
    for image in images(page):
        assert image.is_file(), f"python -m tests.generate_docs figures {page.name}"
        # The README may borrow the figure of a page.
        borrowed = page.name == "README.md" and any(image in images(other) for other in ALL_PAGES[1:])
        assert borrowed or (tmp_path / image.name).is_file(), f"The page's code does not draw {image.name}"


def test_every_figure_is_shown_on_a_page():
    assert set(ROOT.glob("docs/figures/*")) <= {image for page in ALL_PAGES for image in images(page)}


def test_the_api_reference_has_every_part_and_every_name_of_the_top_level():
    front, navigation = (ROOT / "docs/api/index.md").read_text("utf-8"), (ROOT / ".mkdocs.yml").read_text("utf-8")
    parts = [name for name in fk.__all__ if inspect.ismodule(getattr(fk, name))]
    for part in parts:
        assert f"::: fatiguekit.{part}" in (ROOT / f"docs/api/{part}.md").read_text("utf-8")
        assert f"api/{part}.md" in navigation
    in_parts = {name for part in parts for name in getattr(fk, part).__all__}
    assert set(fk.__all__) - set(parts) - in_parts <= set(re.findall(r"\w+", front))


# The main example has a test of its own, and runs the bracket's.
OTHER_EXAMPLES = [script for script in sorted(ROOT.glob("examples/*.py")) if script.stem not in ("assess", "bracket")]


@pytest.mark.parametrize("script", OTHER_EXAMPLES, ids=lambda script: script.name)
def test_example_runs_and_saves_figures(script, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", [str(script)])
    with plt.rc_context():
        runpy.run_path(str(script), run_name="__main__")
    assert list(tmp_path.glob("figures/*.png"))


@pytest.mark.parametrize("file", generate_docs.PAGES)
def test_generated_page_is_not_stale(file):
    assert (ROOT / "docs" / file).read_text("utf-8") == generate_docs.PAGES[file](), "python -m tests.generate_docs"


@pytest.mark.parametrize("notebook", sorted(ROOT.glob("examples/*.ipynb")), ids=lambda notebook: notebook.name)
@pytest.mark.skipif(bool(find_spec("nbclient") and find_spec("ipykernel")), reason="they run in a real kernel")
def test_notebook_runs_and_draws(notebook, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in json.loads(notebook.read_text("utf-8"))["cells"]:
        if cell["cell_type"] == "code":
            exec(compile("".join(cell["source"]), notebook.name, "exec"), names)
    assert plt.get_fignums()


def test_the_main_example_prints_the_published_values(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "argv", ["assess.py"])
    runpy.run_path(str(ROOT / "examples" / "assess.py"), run_name="__main__")
    lines = capsys.readouterr().out.splitlines()
    computed = [line[38:].split()[0] for line in lines[-9:-2]]
    assert computed == ["457", "231", "656", "47", "202.3", "96.3", "3.7e5"]
    assert len(lines) < 60
    assert any("kN with 95 % confidence" in line for line in lines)
    saved = {file.name for file in tmp_path.glob("figures/*")}
    assert {"bracket.png", "bracket.vtu", "bracket.html", "cheng2023_forged.html", "springer2022_gumbel.png"} <= saved
