"""Writing a file."""

import os
import shutil
import uuid
from pathlib import Path

from fatiguekit.core.errors import InputError


def write_whole(path: str | os.PathLike[str], text: str) -> None:
    """Replace a file in one step, so that a failure never leaves half of it."""
    target = Path(os.path.expanduser(path)).resolve()
    if not target.parent.is_dir():
        raise InputError(f"Cannot save to {path}: the folder {target.parent} does not exist.")
    if target.is_dir():
        raise InputError(f"Cannot save to {path}: it is a folder. Add a file name.")
    draft = target.with_name(f".{uuid.uuid4().hex}.tmp")
    try:
        with draft.open("xb") as file:
            file.write(text.encode("utf-8", "backslashreplace"))
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
