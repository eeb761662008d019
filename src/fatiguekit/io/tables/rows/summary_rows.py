"""Rows that sum up the others. They are known by their numbers, and by a label that is unlike the rest."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from fatiguekit.io.cells.grid import Column, Table, cell_text, lacks_value, listed
from fatiguekit.io.notation.headers import word_key, word_keys
from fatiguekit.io.notation.outcomes import outcome
from fatiguekit.io.notation.vocabulary import SUMMARY_WORDS, UNMEASURED_PATTERN
from fatiguekit.io.tables.rows.row_statistics import BY_CHANCE, MOST_COLUMNS, RowStatistics

# How unlikely a match must be by chance: beside an odd label to leave its row out, and beside none to warn of it.
_BESIDE_A_LABEL = 0.05
_WITHOUT_A_NAME = 0.5
_MOST_SUSPECTS = 200
# In a longer table, labels are looked for in the first column only.
_LONG = 10_000
_LEFT_OUT = "was left out as a summary"
_WITHOUT_DIGIT = re.compile(r"\n([^0-9\n]*+)(?=\n)")


class _Label(NamedTuple):
    """A label that is not like the others of its column. ``doubtful`` ones count only if the numbers bear them out."""

    column: Column
    is_word: bool
    doubtful: bool


def leave_out_summaries(table: Table, names: Collection[str | int]) -> None:
    """Leave out the rows that are summaries, and warn of these and of any that may be.

    A label alone does not count against a row if the user has named its column: a specimen can be called "Max".
    """
    if len(table) < 2:
        return
    labels = _odd_labels(table)
    numbers = RowStatistics(table, labels)
    summaries, doubts, by_label = {}, {}, None
    for row, label in sorted(labels.items())[-_MOST_SUSPECTS:]:
        column = label.column
        match, text = numbers.best_match(row), cell_text(column.cells[row])
        named = any(name in names for name in (word_key(column.label), word_key(column.header), column.position))
        bar = BY_CHANCE if named or label.doubtful else _BESIDE_A_LABEL
        # Beside a word that leads its row, one statistic will do. Any other label needs all, or one that is exact.
        enough = match.whole or (label.is_word and not label.doubtful)
        if not text:
            if match.whole and match.chance < (BY_CHANCE if column.is_numeric else _WITHOUT_A_NAME):
                doubts[row] = f"it has no label, and holds {match.what}"
        elif match.chance < (bar if enough else BY_CHANCE * bar):
            summaries[row] = f"{text!r} holds {match.what}"
        elif label.doubtful or not numbers.has_any(row):
            continue
        elif label.is_word and not named:
            summaries[row], by_label = f"it is called {text!r}", column
        elif not named:
            doubts[row], by_label = f"{text!r} is unlike the other labels", column
        elif label.is_word:
            doubts[row] = f"it is called {text!r}"
    if not labels:
        doubts |= numbers.unlabelled_total()
    for rows, verdict in ((summaries, _LEFT_OUT), (doubts, "looks like a summary, but was read")):
        _report(table, {int(table.lines[row]): reason for row, reason in rows.items()}, verdict)
    if by_label:
        name = by_label.label if by_label.heading else by_label.position
        table.cautions[-1] += f" If it is a measurement, name column {name!r} in columns= (read_table: text_columns=)."
    if summaries:
        table.leave_out(np.isin(np.arange(len(table)), list(summaries)), "summary")


def take_last_summaries(table: Table) -> list[str]:
    """Leave out the last rows of a long table's ends, where "Total" or the like stands among numbers. Gives the labels.

    Such a word would keep the whole column from being parsed at once.
    """
    column, labels = table.columns[0], list[str]()
    for text in reversed(column.words[1:] if column.is_numeric else []):
        if not is_summary_word(text):
            break
        labels.insert(0, text)
    if labels:
        table.leave_out(np.arange(len(table)) >= len(table) - len(labels), "summary")
    return labels


def report_last_summaries(table: Table, labels: list[str]) -> None:
    """Warn of those rows, once their lines are known."""
    lines = [line for line, kind in table.not_data.items() if kind == "summary"]
    _report(table, {line: f"it is called {label!r}" for line, label in zip(lines, labels, strict=True)}, _LEFT_OUT)


def _report(table: Table, reasons: dict[int, str], verdict: str) -> None:
    lines = list(reasons)
    if not lines:
        return
    table.cautions.append(
        f"{table.places(lines).capitalize()}{': each' * (len(lines) > 1)} {verdict} "
        f"({listed(list(reasons.values()), most=5)}). Pass {table.skip_advice(lines)} if it is one."
    )


def is_summary_word(text: str) -> bool:
    """True for a label such as "Mean", "Total area" or "Std. dev. (n = 5)"."""
    known = word_keys(SUMMARY_WORDS)
    words = re.findall(r"[^\W\d_]+", text)
    return word_key(text) in known or any(len(key := word_key(word)) > 1 and key in known for word in words[:4])


def _odd_labels(table: Table) -> dict[int, _Label]:
    found: dict[int, _Label] = {}
    for column in table.columns[: 1 if len(table) > _LONG else MOST_COLUMNS]:
        if isinstance(column.cells, list):
            leads = column is table.columns[0] or (column is table.columns[1] and not table.columns[0].heading)
            for row, label in _labels_in_front(column) if leads else _labels_further_right(table, column):
                if row not in found or label.is_word > found[row].is_word:
                    found[row] = label
    return found


def _labels_in_front(column: Column) -> Iterator[tuple[int, _Label]]:
    """The labels that break the pattern of a column of names or numbers."""
    cells, count = list(column.cells), len(column.cells)
    if count > _LONG:
        found = islice(_WITHOUT_DIGIT.finditer("\n" + "\n".join(map(str, cells)) + "\n"), _LONG)
        texts = {match[1] for match in found} | set(map(str, cells[-50:]))
    else:
        texts = {cell for cell in cells if isinstance(cell, str)}
    words = {text for text in texts if is_summary_word(text)}
    bare = {text for text in texts if not lacks_value(text) and _is_bare(text)}
    if not words and not bare and "" not in texts:
        return
    unusual = {*words, *bare, *filter(lacks_value, texts)}
    rows = [row for row, cell in enumerate(cells) if cell in unusual]
    odd = [row for row in rows if not lacks_value(cells[row])]
    # Among labels that are all words, such as "Idle" and "Max", none breaks a pattern.
    usual = count - len(rows)
    patterned = usual >= max(2, len(odd) - sum(cells[row] in words for row in odd) + 1) or (usual and not bare - words)
    shapes = Counter(_shape(cell_text(cell)) for cell in cells[:200] if cell not in unusual)
    uniform = 3 * max(shapes.values(), default=0) >= 2 * shapes.total()
    last_other = next((row for row in reversed(range(count)) if cells[row] not in words), -1)
    for row in rows:
        if lacks_value(cells[row]):
            if cells[row] == "" and 3 * (len(rows) - len(odd)) <= count:
                yield row, _Label(column, is_word=False, doubtful=True)
        elif cells[row] in words and last_other >= 0:
            numbered = word_key(cells[row]) not in word_keys(SUMMARY_WORDS) and re.search(r"\d$", cells[row])
            # A column with few labels may belong to a block of results that stands beside the table.
            breaks = (patterned and 2 * (usual + len(odd)) > count) or row > last_other
            yield row, _Label(column, is_word=True, doubtful=bool(numbered) or not breaks)
        elif patterned and 2 * (usual + len(odd)) > count:
            yield (
                row,
                _Label(column, is_word=False, doubtful=not uniform or (len(cells[row]) <= 2 and cells[row].isascii())),
            )
        elif row == count - 1 and cells.count(cells[row]) == 1:
            yield row, _Label(column, is_word=False, doubtful=True)


def _shape(text: str) -> str:
    """The same for "A1" and "HIP12"."""
    return re.sub(r"[\d.,]+", "9", re.sub(r"[^\W\d]+", "a", text.lstrip("-")))


def _is_bare(text: str) -> bool:
    """True for a word without a number, or a lone symbol."""
    word = text[:2].isalpha() and len(text) > 1 and not re.search(r"\d", text)
    if not (word or re.fullmatch(r"[^\0-\x7f]|[nN]|[xµ]\u0304", text)):
        return False
    return outcome(text) is None and not re.fullmatch(UNMEASURED_PATTERN, text, re.IGNORECASE)


def _labels_further_right(table: Table, column: Column) -> Iterator[tuple[int, _Label]]:
    """Words such as "Mean" in another column. With nothing to their left, they label the row."""
    words = {cell for cell in set(map(str, column.cells)) if not cell[:1].isdigit() and is_summary_word(cell)}
    left = table.columns[: table.columns.index(column)]
    rows = [row for row, cell in enumerate(column.cells) if str(cell) in words] if words else []
    for row in rows if 2 * len(rows) <= len(table) else ():
        leads = all(lacks_value(other.cells[row]) for other in left)
        whole = word_key(column.cells[row]) in word_keys(SUMMARY_WORDS)
        if leads or whole:
            yield row, _Label(column, is_word=True, doubtful=not (leads and (whole or column.is_numeric)))
