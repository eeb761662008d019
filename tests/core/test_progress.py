import io
import sys

import pytest

import fatiguekit as fk
from fatiguekit.core import progress as module
from fatiguekit.core.progress import progress


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture
def shown(monkeypatch):
    """What two slow loops, one inside the other, write to a stream."""
    pytest.importorskip("tqdm")
    monkeypatch.setattr(module, "_wanted", True)

    def run(stream, delay=0.0):
        monkeypatch.setattr(module, "_DELAY_SECONDS", delay)
        monkeypatch.setattr(sys, "stderr", stream)
        assert [a + b for a in progress("ab", "outer") for b in progress(iter("c"), "inner")] == ["ac", "bc"]
        return stream.getvalue()

    return run


def test_slow_work_shows_one_bar_in_a_terminal(shown):
    text = shown(Terminal())
    assert "outer" in text
    assert "0/2" in text
    assert "inner" not in text


def test_quick_work_and_logs_get_none_and_it_can_be_silenced(shown):
    assert shown(Terminal(), delay=60) == ""
    assert shown(io.StringIO()) == ""
    fk.show_progress(False)
    assert shown(Terminal()) == ""


def test_a_loop_that_is_left_early_gives_up_its_bar(shown):
    shown(Terminal())
    for _ in progress("ab", "left early"):
        break
    assert "outer" in shown(Terminal())


def test_it_works_without_tqdm(monkeypatch):
    monkeypatch.setitem(sys.modules, "tqdm", None)
    monkeypatch.setattr(module, "_DELAY_SECONDS", 0.0)
    monkeypatch.setattr(sys, "stderr", Terminal())
    assert list(progress(range(3), "work")) == [0, 1, 2]
