"""Which rows a note speaks of: by name, by number, by one of their values, or as "the last one"."""

import re
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from fatiguekit.core.checks import Mask
from fatiguekit.io.cells.grid import MOST_TYPED_ROWS, Column
from fatiguekit.io.notation.numbers import numbers_in
from fatiguekit.io.notation.phrases import any_of, plain_words
from fatiguekit.io.notation.prose_words import ROW_NOUNS, ROW_PICKS
from fatiguekit.io.tables.rows.row_labels import is_summary_word

# Smaller whole numbers are in any text.
_LEAST_TELLING = 20


class Pointers:
    """The rows of a table as a note may point at them. ``labels`` names them, and ``measured`` holds their numbers."""

    def __init__(self, count: int, labels: Column | None, measured: Sequence[Column]) -> None:
        self._count = count
        self._labels, self._measured = (labels, measured) if count <= MOST_TYPED_ROWS else (None, ())

    @cached_property
    def _values(self) -> list[set[float]]:
        rows = zip(*(column.words for column in self._measured), strict=True)
        return [{x for text in row for x in numbers_in(text) if x > _LEAST_TELLING or x % 1} for row in rows]

    def rows(self, note: str) -> Mask:
        """The rows that the note names, or whose values it gives. None, if that is most of them."""
        found = np.zeros(self._count, dtype=bool)
        if self._labels:
            names = {word for word in re.findall(r"\w[\w.-]*\w", note, re.ASCII) if not word.isdigit()}
            nouns = any_of(f"{ROW_NOUNS}|{re.sub(r'[^a-zA-Z]', '', self._labels.header) or 'row'}")
            lists = re.findall(rf"{nouns}[ ,]*(\d+(?: (?:[^\W\d]{{1,3}} )?\d+)*)\b(?! ?, ?\d)", plain_words(note))
            numbers = re.findall(r"\d+", " ".join(lists)) + re.findall(r"#(\d+)", note)
            found |= self._labels.where(lambda label: label in numbers or (label in names and not label.isalpha()))
        # "Max 410 MPa" repeats a value, and says nothing of its row.
        if not found.any() and (stated := numbers_in(note)) and not is_summary_word(note) and self._values:
            found |= [bool(stated & values) for values in self._values]
        return found if 2 * found.sum() <= max(self._count, 2) else np.zeros_like(found)


def picks_a_row(note: str) -> bool:
    """True for "the last two points" and the like, but not for "the largest pore of each field"."""
    picked = rf"{any_of(ROW_PICKS)}(?: \w+){{0,2}}? ?{any_of(ROW_NOUNS)}(?!.*\b(?:each|every|per|je|pro|jede[mnrs])\b)"
    return re.search(picked, plain_words(note)) is not None and not re.search(r"(?i)\bsort|\border", note)
