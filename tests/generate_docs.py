"""What the docs take from the code.

``python -m tests.generate_docs`` writes the validation page. ``python -m tests.generate_docs figures [PAGE.md ...]``
runs the code of these pages, or of all, and puts the images that they show in ``docs/figures``.
"""

import contextlib
import doctest
import re
import shutil
import sys
import tempfile
from decimal import Decimal
from importlib import import_module
from pathlib import Path

import matplotlib
import matplotlib.pyplot as plt

DOCS = Path(__file__).parents[1] / "docs"
PAPERS = ("cheng2023", "wang2021", "springer2022", "ye2023", "macek2024")
BLOCK = re.compile(r"^```(python|pycon)\n(.*?)^```", re.DOTALL | re.MULTILINE)
IMAGE = re.compile(r"!\[[^\]]*\]\(([^)\s]+)\)")


def rounded_like(value, expected):
    if "e" in expected.lower():
        digits = len(Decimal(expected).as_tuple().digits) - 1
        return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", f"{value:.{digits}e}")
    return f"{value:,.{-Decimal(expected).as_tuple().exponent}f}"


def validation_page():
    lines = [
        "# Does it reproduce the papers?",
        "",
        "Each computed value comes from the library, with the paper's own inputs. The tests hold every one to a value",
        "worked out without the library, to the digits shown. Where a paper's printed value is wrong, the library",
        "gives the right one, and the last column says why they differ.",
        "`python -m tests.generate_docs` writes this page.",
    ]
    for name in PAPERS:
        paper = import_module(f"tests.validation.{name}")
        lines += ["", f"## {paper.TITLE}", "", "| Case | Published | Computed | Why they differ |", "|---|---|---|---|"]
        said = None
        for row in paper.rows():
            note, said = "As above." if row.note and row.note == said else row.note, row.note
            lines.append(f"| {row.case} | {row.printed or '–'} | {rounded_like(row.computed, row.expected)} | {note} |")
        lines += ["", *(f"- {note}" for note in paper.NOTES)]
    return "\n".join(lines) + "\n"


def run_page(page):
    """Run a page's code in the current folder. Gives the number of examples that print something else than shown."""
    names = {"__name__": "__main__"}
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS)
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        else:
            test = doctest.DocTestParser().get_doctest(code, names, page.name, str(page), 0)
            runner.run(test, clear_globs=False)
            names = test.globs
    return runner.failures


def images(page):
    """The image files that a page shows."""
    return [page.parent / link for link in IMAGE.findall(page.read_text("utf-8")) if "://" not in link]


def draw_figures(page):
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        if run_page(page):
            sys.exit(f"The code of {page.name} does not print what the page shows.")
        for image in images(page):
            if not Path(image.name).is_file():
                sys.exit(f'{page.name} shows {image.name}, but its code has no savefig("{image.name}").')
            image.parent.mkdir(exist_ok=True)
            shutil.copyfile(image.name, image)
            print(image)
    plt.close("all")


PAGES = {"validation.md": validation_page}

if __name__ == "__main__":
    match sys.argv[1:]:
        case []:
            for file, page in PAGES.items():
                (DOCS / file).write_text(page(), "utf-8", newline="\n")
        case ["figures", *names]:
            matplotlib.use("Agg")
            chosen = [Path(name).resolve() if Path(name).is_file() else DOCS / name for name in names]
            for page in chosen or filter(images, sorted(DOCS.glob("*.md"))):
                draw_figures(page)
        case _:
            sys.exit(__doc__)
