"""What every spreadsheet format is read into."""

import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, TypeAlias

Script: TypeAlias = Literal["superscript", "subscript"] | None

_SCRIPTS = {
    "superscript": str.maketrans("0123456789-−+", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁻⁺"),
    "subscript": str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉"),
}


@dataclass
class Look:
    """What a sheet shows beyond its stored values. A cell is (row from 1, column from 0).

    ``texts`` stand in place of the value, and ``merged`` gives the last row that a cell spans.
    """

    formats: dict[tuple[int, int], str] = field(default_factory=dict)
    texts: dict[tuple[int, int], str] = field(default_factory=dict)
    merged: dict[tuple[int, int], int] = field(default_factory=dict)
    hidden_rows: set[int] = field(default_factory=set)
    height: int = 0
    width: int = 0

    def reach(self, line: int, position: int) -> None:
        """Note a cell that is filled."""
        self.height, self.width = max(self.height, line), max(self.width, position + 1)


@dataclass(frozen=True)
class Sheet:
    """``read`` gives the rows of values from A1 on, and their look."""

    title: str
    visible: bool
    read: Callable[[], tuple[Iterable[Sequence[Any]], Look]]


def joined(runs: Iterable[tuple[str, Script]]) -> str:
    """Rich text as plain text, in which raised and lowered digits do not run into a number.

    >>> joined([("10", None), ("6", "superscript")]), joined([("mm", None), ("2", "superscript")])
    ('10⁶', 'mm2')
    """
    text = ""
    for part, script in runs:
        text += part.translate(_SCRIPTS[script]) if script and not re.search(r"[^\W\d⁰¹²³⁴-⁹₀-₉]$", text) else part
    return text
