"""A progress bar for work that turns out to be long."""

import sys
import threading
import time
from collections.abc import Iterable, Iterator, Sized
from typing import Any, TypeVar

from fatiguekit.core.checks import flag

_Item = TypeVar("_Item")

_DELAY_SECONDS = 3.0
_wanted = True
# Held while a bar shows, so that the loops inside its loop add none.
_showing = threading.Lock()


def show_progress(show: bool) -> None:
    """Switch progress bars off, or on again.

    Work that has lasted three seconds shows a bar if tqdm is installed, in a terminal or a notebook only.
    """
    global _wanted
    _wanted = flag("show", show)


def progress(items: Iterable[_Item], what: str, *, total: int | None = None) -> Iterator[_Item]:
    """The items, with a bar named ``what`` once the loop over them has proved slow."""
    due, bar = time.monotonic() + _DELAY_SECONDS, None
    try:
        for done, item in enumerate(items):
            if bar is not None:
                bar.update()
            elif time.monotonic() >= due:
                due, bar = float("inf"), _new_bar(what, done, len(items) if isinstance(items, Sized) else total)
            yield item
    finally:
        if bar is not None:
            bar.close()
            _showing.release()


def _new_bar(what: str, done: int, total: int | None) -> Any:
    if not (_wanted and _is_watched()):
        return None
    try:
        from tqdm import tqdm
    except ImportError:
        return None
    if not _showing.acquire(blocking=False):
        return None
    return tqdm(desc=what, initial=done, total=total, leave=False, unit="step")


def _is_watched() -> bool:
    """Whether the output goes to a terminal or a notebook, and not to a log."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel") or bool(getattr(sys.stderr, "isatty", bool)())
