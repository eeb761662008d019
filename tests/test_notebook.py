"""What it is like to use the library in a notebook."""

import inspect
import os
import pickle
import re
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
import pytest

import fatiguekit as fk
from tests.io.test_saving import OBJECTS

ROOT = Path(__file__).parents[1]
TESTS = fk.datasets.load("simulated_campaign")
HISTORY = 400 * np.sin(np.arange(40) ** 1.5)
CURVE = fk.damage.RambergOsgood(203e3, 1200, 0.2)
LINE = fk.sn.Basquin(900, -0.1)


@pytest.mark.parametrize("notebook", sorted(ROOT.glob("examples/*.ipynb")), ids=lambda notebook: notebook.name)
@pytest.mark.filterwarnings("ignore::DeprecationWarning", "ignore::ResourceWarning")
def test_notebook_runs_in_a_kernel_and_shows_figures_and_no_warning(notebook, tmp_path, monkeypatch):
    nbclient, nbformat, _ = map(pytest.importorskip, ("nbclient", "nbformat", "ipykernel"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    monkeypatch.setenv("IPYTHONDIR", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(Path(fk.__file__).parents[1]), prepend=os.pathsep)
    cells = nbformat.read(notebook, as_version=4)
    nbclient.execute(cells, cwd=tmp_path, kernel_name="python3", timeout=300)
    outputs = [output for cell in cells.cells for output in cell.get("outputs", [])]
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not [output.text for output in outputs if "Warning" in output.get("text", "")]


def public_callables():
    for part in [fk, *(item for name in fk.__all__ if inspect.ismodule(item := getattr(fk, name)))]:
        for item in (getattr(part, name) for name in part.__all__):
            if inspect.isclass(item):
                members = [getattr(item, name) for name in dir(item) if name == "__init__" or name[0] != "_"]
                yield from (member for member in members if inspect.isfunction(member) or inspect.ismethod(member))
            elif inspect.isfunction(item):
                yield item


def test_help_opens_with_the_arguments_and_not_with_what_the_type_aliases_stand_for():
    spelled_out = re.compile(r"\b(numpy|typing|collections\.abc|fatiguekit)\.\w")
    ours = [item for item in public_callables() if (item.__module__ or "").startswith("fatiguekit")]
    assert len(ours) > 300
    modules = {item.__module__ for item in ours if spelled_out.search(str(inspect.signature(item)))}
    assert not modules, "Start these with: from __future__ import annotations"


def draws_unaided(item):
    parameters = inspect.signature(item.plot).parameters.values() if hasattr(item, "plot") else None
    return parameters is not None and all(p.default is not p.empty or p.kind is p.VAR_KEYWORD for p in parameters)


DRAWN = {type(item).__name__: lambda item=item: item for item in OBJECTS if draws_unaided(item)} | {
    "fit_basquin": lambda: fk.sn.fit_basquin(TESTS, simulations=200),
    "fit_gumbel": lambda: fk.probabilistic.fit_gumbel([100, 130, 145, 190, 260]),
    "rainflow": lambda: fk.damage.rainflow(HISTORY),
    "notch_loops": lambda: fk.damage.notch_loops(HISTORY, CURVE),
    "miner": lambda: fk.damage.miner(fk.damage.rainflow(HISTORY), LINE, mean_stress="swt"),
    "score_lives": lambda: fk.score_lives([1e4, 2e5], [2e4, 1e5]),
}


@pytest.mark.parametrize("make", DRAWN.values(), ids=list(DRAWN))
@pytest.mark.filterwarnings("ignore::fatiguekit.ValidityWarning")
def test_a_figure_goes_on_axes_that_hold_any_colours_and_pickles(make):
    ax = plt.subplots()[1]
    for colour in (np.array([0.2, 0.1, 0.5, 1.0]), (0.1, 0.2, 0.3), [1, 0, 0], "C3", "none", "0.5"):
        ax.plot([1e4, 1e6], [400, 250], color=colour)
    copy = pickle.loads(pickle.dumps(make().plot(ax=ax).figure)).axes[0]
    assert len(copy.lines) == len(ax.lines)
    assert copy.yaxis.get_major_formatter().format_ticks([200]) == ax.yaxis.get_major_formatter().format_ticks([200])


def test_a_colour_counts_as_taken_however_it_was_spelled():
    ax = plt.subplots()[1]
    ax.plot([1e4], [300], color=np.array([0x00, 0x72, 0xB2]) / 255)
    assert TESTS.plot(ax).lines[1].get_color() == "#D55E00"
