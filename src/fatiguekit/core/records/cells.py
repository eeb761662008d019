"""Table cells as plain Python values, so that records compare, pickle and save by value."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import pd


def plain(value: Any) -> Any:
    """A numpy scalar as its Python value, and any mark of a missing value as None."""
    if isinstance(value, np.number | np.bool_ | np.str_):
        value = value.item()
    missing = type(value).__name__ in ("NAType", "NaTType") or (isinstance(value, float) and value != value)
    return None if missing else value


def named(name: str, value: Any) -> Iterable[tuple[Any, Any]]:
    """The items of an argument that holds values by name, such as a dict or a row of a DataFrame."""
    if not hasattr(value, "items"):
        raise InputError(f"{name} must be a dict of values by name, but got {type(value).__name__}.")
    items: Iterable[tuple[Any, Any]] = value.items()
    return items


def plain_columns(frame: pd.DataFrame) -> dict[str, list[Any]]:
    """A DataFrame's columns by name, in row order."""
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f"Expected a pandas DataFrame, but got {type(frame).__name__}.")
    names = [str(name) for name in frame.columns]
    if len(set(names)) < len(names):
        raise InputError(f"The column {max(names, key=names.count)!r} appears more than once. Rename or drop one.")
    return {name: [plain(cell) for cell in frame.iloc[:, i].tolist()] for i, name in enumerate(names)}
