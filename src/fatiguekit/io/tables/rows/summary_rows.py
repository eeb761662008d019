"""Rows that sum up the others. They are known by their numbers, and by a label that is unlike the rest."""

import re
from collections.abc import Collection

import numpy as np

from fatiguekit.io.cells.grid import Column, Table, cell_text, lacks_value, listed, looks_numeric
from fatiguekit.io.notation.headers import stated_units, word_key
from fatiguekit.io.notation.outcomes import outcome
from fatiguekit.io.tables.rows.row_labels import is_summary_word, odd_labels
from fatiguekit.io.tables.rows.row_statistics import BY_CHANCE, RowStatistics

# How unlikely a match must be by chance: beside an odd label to leave its row out, and beside none to warn of it.
_BESIDE_A_LABEL = 0.05
_WITHOUT_A_NAME = 0.5
_MOST_SUSPECTS = 200
_LAST_ROWS = 20
_FULL_ROWS = 2
_MOST_APART = 5
_PERCENTS = (5, 10, 25, 50, 75, 90, 95, 97, 99)
_LEFT_OUT = "was left out as a summary"


def leave_out_summaries(table: Table, names: Collection[str | int]) -> None:
    """Leave out the rows that are summaries, and warn of these and of any that may be.

    A label alone does not count against a row if the user has named its column: a specimen can be called "Max".
    """
    if len(table) < 2:
        return
    labels = odd_labels(table)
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
    for row, text in _results_below(table).items():
        doubts.pop(row, None)
        summaries.setdefault(row, f"{text!r} is no row of the table")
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


def _results_below(table: Table) -> dict[int, str]:
    """The last rows, if each is a name with one value, such as "b, -0.08", and leaves columns of numbers empty."""
    first, *others = table.columns
    if not all(isinstance(column.cells, list) for column in table.columns):
        return {}
    full = [column for column in others if all(map(looks_numeric, column.cells[:_FULL_ROWS]))]
    # A word in place of a measurement is a gap too.
    measured = bool(stated_units(first.heading)) and looks_numeric(first.cells[0])
    found = {}
    for row in reversed(range(max(len(table) - _LAST_ROWS, _FULL_ROWS), len(table))):
        label = cell_text(first.cells[row])
        gaps = measured or any(column.cells[row] == "" for column in full)
        lone = sum(looks_numeric(column.cells[row]) for column in others) <= 1
        if not (gaps and lone and re.fullmatch(r"[^\W\d]\D*|R\^?2", label)) or lacks_value(label):
            break
        found[row] = label
    above = [cell_text(cell) for cell in first.cells[: min(found, default=0)][-_LAST_ROWS:]]
    cells = [cell_text(column.cells[row]) for column in table.columns for row in found]
    numbered = all(re.search(r"\d", label) for label in above) and "R1" not in above
    # A lone word may stand for a value that is missing, and a run-out may lack its life.
    block = len(found) > 1 or (bool(found) and table.lines[-1] > table.lines[-2] + 1)
    return found if block and numbered and any(map(looks_numeric, cells)) and not any(map(outcome, cells)) else {}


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
