"""Rows that sum up the others. They are known by their numbers, and by a label that is unlike the rest."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from fatiguekit.io.cells.grid import Column, Table, cell_text, lacks_value, listed
from fatiguekit.io.notation.headers import names_condition, stated_units, word_key, word_keys
from fatiguekit.io.notation.outcomes import outcome
from fatiguekit.io.notation.words import SUMMARY_WORDS, UNMEASURED_PATTERN
from fatiguekit.io.tables.rows.row_statistics import BY_CHANCE, MOST_COLUMNS, RowStatistics

# How unlikely a match must be by chance: beside an odd label to leave its row out, and beside none to warn of it.
_BESIDE_A_LABEL = 0.05
_WITHOUT_A_NAME = 0.5
_MOST_SUSPECTS = 200
# In a longer table, labels are looked for in the first column only.
_LONG = 10_000
_LAST_ROWS = 20
_MOST_APART = 5
_PERCENTS = (5, 10, 25, 50, 75, 90, 95, 97, 99)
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
    numbers = RowStatistics(table, [row for row, label in labels.items() if label.is_word or not label.doubtful])
    summaries, doubts, by_label = {}, {}, None
    for row, label in sorted(labels.items())[-_MOST_SUSPECTS:]:
        column = label.column
        match, text = numbers.best_match(row), cell_text(column.cells[row])
        named = _is_named(column, names)
        bar = BY_CHANCE if named or label.doubtful else _BESIDE_A_LABEL
        # Beside a word that leads its row, one statistic will do. Any other label needs all, or one that is exact.
        enough = match.whole or (label.is_word and not label.doubtful)
        if not text:
            if match.whole and match.chance < (BY_CHANCE if column.is_numeric else _WITHOUT_A_NAME):
                doubts[row] = f"it has no label, and holds {match.what}"
        elif match.chance < (bar if enough else BY_CHANCE * bar):
            # A row of minima may lie near some other statistic by chance.
            summaries[row] = f"{text!r} holds {numbers.extreme(row) or match.what}"
        elif label.doubtful or not numbers.has_any(row):
            continue
        elif label.is_word and not named:
            summaries[row], by_label = f"it is called {text!r}", column
        elif not named:
            doubts[row], by_label = f"{text!r} is unlike the other labels", column
        elif label.is_word:
            doubts[row] = f"it is called {text!r}"
    for row, text in _percentiles(table.columns[0], names).items():
        if row not in summaries:
            doubts.setdefault(row, f"{text!r} may be a percentile")
    if not summaries and not doubts:
        doubts = numbers.unlabelled_total() or numbers.unlabelled_means()
    for row in _nameless_end(table.columns[0], summaries):
        if numbers.has_any(row):
            doubts.setdefault(row, "it has no label, unlike the rows above")
    for row in _set_apart(table, summaries):
        doubts.setdefault(row, "a blank line sets it apart from the rows above")
    doubts = dict(sorted(doubts.items()))
    for rows, verdict in ((summaries, _LEFT_OUT), (doubts, "looks like a summary, but was read")):
        _report(table, {int(table.lines[row]): reason for row, reason in rows.items()}, verdict)
    if by_label and by_label.position >= 0:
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


def _percentiles(column: Column, names: Collection[str | int]) -> dict[int, str]:
    """Labels near the end, such as "D90" and "95 %", that neither look like the names above nor go on counting."""
    if not isinstance(column.cells, list) or _is_named(column, names):
        return {}
    start = max(len(column.cells) - _LAST_ROWS, 0)
    found, stems, last = {}, set[str](), 0
    for row, text in enumerate(map(cell_text, column.cells[start:]), start):
        if not (label := re.fullmatch(r"(\D*)(\d{1,9})(?:[.,]\d+)?(\D*)", text)):
            continue
        number, stem = int(label[2]), label[1].strip("-−+")
        # "10b" is a second test of specimen 10, and "10 mm" a measurement.
        other = len(stems) == 1 and (stem not in stems or re.search(r"^th\b|%", label[3])) and number != last + 1
        if other and number in _PERCENTS and "%" not in cell_text(column.cells[start]):
            found[row] = text
        else:
            found, last = {}, number
            stems.add(stem)
    return found if len(column.cells) - len(found) > 2 else {}


def _nameless_end(column: Column, summaries: Collection[int]) -> list[int]:
    """The last rows, if they have no label and each row above has a name or number of its own."""
    if not isinstance(column.cells, list) or all(map(cell_text, column.cells[-_LAST_ROWS:])):
        return []
    labels = {row: text for row, text in enumerate(column.words) if row not in summaries}
    names, rows = [text for text in labels.values() if text], list(labels)
    if len(set(names)) < max(len(names), 3) or 2 * len(names) <= len(rows):
        return []
    measured = column.is_numeric and (stated_units(column.heading) or not all(map(str.isdigit, names)))
    end = rows[len(names) :]
    return [] if measured or any(labels[row] for row in end) else end


def _set_apart(table: Table, summaries: Collection[int]) -> list[int]:
    """A few last rows below a table's first blank line, if they hold a statistic or there is no room for a label."""
    lines = table.lines
    gaps = map(int, np.flatnonzero(np.diff(lines) > 1) + 1)
    blanks = (row for row in gaps if any(line not in table.not_data for line in range(lines[row - 1] + 1, lines[row])))
    start = next(blanks, 0)
    if len(table) - start > min(_MOST_APART, start - 1):
        return []
    numbers = RowStatistics(table, [*summaries, *range(start, len(table))])
    end = [row for row in range(start, len(table)) if row not in summaries and numbers.has_any(row)]
    matched = any(match.whole and match.chance < 1 for match in map(numbers.best_match, end))
    return end if len(table.columns) == 1 or matched or any(map(numbers.extreme, end)) else []


def _is_named(column: Column, names: Collection[str | int]) -> bool:
    return any(name in names for name in (word_key(column.label), word_key(column.header), column.position))


def _odd_labels(table: Table) -> dict[int, _Label]:
    found: dict[int, _Label] = {}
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


def _labels_in_front(column: Column) -> Iterator[tuple[int, _Label]]:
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
                yield row, _Label(column, is_word=False, doubtful=True)
        elif word_key(text) in word_keys(SUMMARY_WORDS):
            yield row, _Label(column, is_word=True, doubtful=not (patterned or row > last_other))
        elif text in words and not re.search(r"\d", text):
            yield row, _Label(column, is_word=strict, doubtful=not (strict or last))
        elif text in words:
            # "Mean (n = 3)" is a phrase, and "STD-1" a name.
            is_phrase = " " in text and _shape(text) != usual_shape
            yield row, _Label(column, is_word=False, doubtful=not (is_phrase and patterned))
        elif text in odd and strict:
            yield row, _Label(column, is_word=False, doubtful=len(text) <= 2 and text.isascii())
        elif patterned or last:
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
