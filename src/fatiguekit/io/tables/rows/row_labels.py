"""Labels that break the pattern of their column, as "Mean" does among the names of specimens."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from fatiguekit.io.cells.grid import Column, Table, lacks_value
from fatiguekit.io.notation.headers import names_condition, stated_units, word_key, word_keys
from fatiguekit.io.notation.outcomes import outcome
from fatiguekit.io.notation.phrases import mentions
from fatiguekit.io.notation.words import RESULT_WORDS, SUMMARY_WORDS, UNMEASURED_PATTERN
from fatiguekit.io.tables.rows.row_statistics import MOST_COLUMNS

# In a longer table, labels are looked for in the first column only.
_LONG = 10_000
_WITHOUT_DIGIT = re.compile(r"\n([^0-9\n]*+)(?=\n)")


class Label(NamedTuple):
    """A label that is not like the others of its column. ``doubtful`` ones count only if the numbers bear them out."""

    column: Column
    is_word: bool
    doubtful: bool


def is_summary_word(text: str) -> bool:
    """True for a label such as "Mean", "Total area" or "Std. dev. (n = 5)"."""
    known = word_keys(SUMMARY_WORDS)
    words = re.findall(r"[^\W\d_]+", text)
    return word_key(text) in known or any(len(key := word_key(word)) > 1 and key in known for word in words[:4])


def odd_labels(table: Table) -> dict[int, Label]:
    """Each such label, by row."""
    found: dict[int, Label] = {}
    for i, column in enumerate(table.columns[: 1 if len(table) > _LONG else MOST_COLUMNS]):
        if not isinstance(column.cells, list):
            continue
        labels = list(_labels_in_front(column)) if i < 2 else []
        if i > 1 or (i == 1 and table.columns[0].heading):
            # The second column names the rows only now and then, as after one that names the series.
            labels = [(row, label._replace(doubtful=True)) for row, label in labels if column.cells[row] != ""]
            labels += _labels_further_right(table, column)
        for row, label in labels:
            if row not in found or found[row].doubtful > label.doubtful:
                found[row] = label
    return found


def _labels_in_front(column: Column) -> Iterator[tuple[int, Label]]:
    """The labels that break the pattern of a column of names or numbers."""
    count = len(column.cells)
    if count > _LONG:
        cells = list(map(str, column.cells))
        found = islice(_WITHOUT_DIGIT.finditer("\n" + "\n".join(cells) + "\n"), _LONG)
        texts = {match[1] for match in found} | set(cells[-50:])
    else:
        cells = column.words
        texts = set(cells)
    texts = {text for text in texts if not text.isdigit()}
    words = set(filter(is_summary_word, texts))
    empty = set(filter(lacks_value, texts))
    odd = words | set(filter(_is_bare, texts - empty))
    shapes = Counter(_shape(cell) for cell in cells[:200] if cell not in odd and cell not in empty)
    usual_shape, alike = max(shapes.items(), key=lambda item: item[1], default=("", 0))
    uniform = alike > 0 and 3 * alike >= 2 * shapes.total()
    misshapen = {text for text in texts - odd - empty if uniform and _shape(text) != usual_shape}
    unusual = odd | empty | misshapen
    rows = [row for row, cell in enumerate(cells) if cell in unusual] if unusual else []
    times = Counter(cells[row] for row in rows)
    blanks, strange = (sum(times[text] for text in group) for group in (empty, odd - words))
    # Among labels that are all words, such as "Idle" and "Max", none breaks a pattern. Nor does one in a column
    # with few labels, which may belong to a block of results beside the table.
    patterned = count - len(rows) > strange and 2 * blanks < count
    strict = patterned and uniform and not names_condition(column.heading)
    last_other = next((row for row in reversed(range(count)) if cells[row] not in words), count)
    for row in rows:
        text = cells[row]
        last = (row > last_other or row == count - 1) and times[text] == 1
        if text in empty:
            if not text and 3 * blanks <= count:
                yield row, Label(column, is_word=False, doubtful=True)
        elif word_key(text) in word_keys(SUMMARY_WORDS):
            yield row, Label(column, is_word=True, doubtful=not (patterned or row > last_other))
        elif text in words and not re.search(r"\d", text):
            yield row, Label(column, is_word=strict, doubtful=not (strict or last))
        elif text in words:
            # "Mean (n = 3)" is a phrase, and "STD-1" a name.
            is_phrase = " " in text and _shape(text) != usual_shape
            yield (
                row,
                Label(column, is_word=strict and _is_phrase(text, usual_shape), doubtful=not (is_phrase and patterned)),
            )
        elif text in odd and strict:
            yield row, Label(column, is_word=mentions(RESULT_WORDS, text), doubtful=len(text) <= 2 and text.isascii())
        elif strict and _is_phrase(text, usual_shape):
            yield row, Label(column, is_word=mentions(RESULT_WORDS, text), doubtful=False)
        elif patterned or last:
            yield row, Label(column, is_word=False, doubtful=True)


def _shape(text: str) -> str:
    """The same for "A1" and "HIP12"."""
    return re.sub(r"[\d.,]+", "9", re.sub(r"[^\W\d]+", "a", text.lstrip("-")))


def _is_phrase(text: str, usual_shape: str) -> bool:
    """True for "Predicted (T = 1000)" among names such as "B1", but not for "B2 (second batch)" or "Spare 1"."""
    first, *others = text.split()
    return len(others) > 1 and " " not in usual_shape and _shape(first) != usual_shape and first[:3].isalpha()


def _is_bare(text: str) -> bool:
    """True for a word without a number, or a lone symbol."""
    word = text[:2].isalpha() and len(text) > 1 and not re.search(r"\d", text)
    if not (word or re.fullmatch(r"[^\0-\x7f]|[nN]|[xµ]\u0304", text)):
        return False
    return outcome(text) is None and not re.fullmatch(UNMEASURED_PATTERN, text, re.IGNORECASE)


def _labels_further_right(table: Table, column: Column) -> Iterator[tuple[int, Label]]:
    """Words such as "Mean" in another column. With nothing to their left, they label the row."""
    texts = set(map(str, column.cells))
    words = {cell for cell in texts if not cell[:1].isdigit() and is_summary_word(cell)}
    # Among numbered names, as in a column of specimens after one of levels, such a word breaks the pattern.
    numbered = bool(words) and all(re.fullmatch(r"\S*\d\S*", text) for text in texts - words)
    numbered = numbered and not (names_condition(column.heading) or stated_units(column.heading))
    left = table.columns[: table.columns.index(column)]
    rows = [row for row, cell in enumerate(column.cells) if str(cell) in words] if words else []
    for row in rows if 2 * len(rows) <= len(table) else ():
        leads = all(lacks_value(other.cells[row]) for other in left)
        whole = word_key(column.cells[row]) in word_keys(SUMMARY_WORDS)
        if numbered and not (leads or re.search(r"\d", column.cells[row])):
            yield row, Label(column, is_word=True, doubtful=False)
        elif leads or whole:
            yield row, Label(column, is_word=True, doubtful=not (leads and (whole or column.is_numeric)))
