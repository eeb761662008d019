"""Our own error for a file that does not fit in memory."""

import os
from collections.abc import Callable
from contextlib import suppress
from functools import wraps
from pathlib import Path
from typing import ParamSpec, TypeVar

import numpy as np

from fatiguekit.core.errors import InputError

_P = ParamSpec("_P")
_Read = TypeVar("_Read")

_REMEDY = "Split it into parts, leave out the columns that are not needed, or use a machine with more memory."
_NOT_WORTH_ASKING = 2**26
_CONTAINER_LIMITS = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def _installed_bytes() -> float:
    """The memory of the machine or container. Beyond it a process is ended without an error."""
    sizes = [float("inf")]
    with suppress(AttributeError, ValueError, OSError):
        sizes.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for path in _CONTAINER_LIMITS:
        with suppress(ValueError, OSError):
            sizes.append(int(Path(path).read_text()))
    return min(size for size in sizes if size > 0)


def has_room(size: int) -> bool:
    """True if the process may allocate this many more bytes."""
    try:
        np.empty(size, dtype=np.uint8)  # Its pages are never touched.
    except MemoryError:
        return False
    return True


def check_memory(name: str, needed: int) -> None:
    """Refuse a file whose reading takes at least this many bytes, if they cannot be had."""
    if needed < _NOT_WORTH_ASKING:
        return
    if needed > _installed_bytes() or not has_room(needed):
        raise InputError(f"{name} does not fit in memory: reading it takes {needed / 2**30:.2g} GiB or more. {_REMEDY}")


def within_memory(reader: Callable[_P, _Read]) -> Callable[_P, _Read]:
    """Make a reader raise an InputError where it runs out of memory."""

    @wraps(reader)
    def read(*arguments: _P.args, **options: _P.kwargs) -> _Read:
        with suppress(MemoryError):
            return reader(*arguments, **options)
        # Raised here, the error does not keep what was read so far alive.
        source = arguments[0] if arguments else options.get("source", options.get("path"))
        name = os.fsdecode(source) if isinstance(source, str | os.PathLike) else "The input"
        raise InputError(f"{name} does not fit in memory. {_REMEDY}")

    return read
