"""A table in blocks, each under a line such as "R = 0.1" or "As built". What those lines say becomes columns."""

import re
from collections.abc import Collection, Sequence
from contextlib import suppress

import numpy as np

from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.grid import Column, Row, Table, looks_numeric
from fatiguekit.io.notation.headers import STATED_RATIO, meanings, whole_ratios
from fatiguekit.io.notation.numbers import plain_signs
from fatiguekit.io.notation.outcomes import has_runout_stem, outcome, speaks_of_retest
from fatiguekit.io.notation.units import parse_unit
from fatiguekit.io.notation.vocabulary import QUANTITIES
from fatiguekit.io.tables.prose.wording import is_computed
from fatiguekit.io.tables.rows.layout import Header, find_table
from fatiguekit.io.tables.rows.row_kinds import Known

SUBHEADING = "subheading"
# A header and its units may stand between a subheading and its rows.
_MOST_ROWS_BETWEEN = 2
_NUMERIC = [name for name, quantity in QUANTITIES.items() if quantity.family in ("stress", "strain", "cycles")]


def find_table_in_blocks(
    name: str,
    rows: Sequence[Row],
    known: Known,
    header: Header,
    place: str = "line",
    skipped: Collection[int] = (),
    *,
    named: bool,
) -> Table:
    """As ``find_table``, but blocks are joined if each has a subheading that only gives its ratio.

    With ``named``, it may name a series too.
    """

    def without(titles: Collection[int]) -> Table:
        return find_table(name, [row for row in rows if row.line not in titles], known, header, place, skipped)

    lone = {row.line: row.text for i, row in enumerate(rows) if _is_lone(row) and _heads_data(rows, i)}
    if len(lone) > 1 or any(map(_is_outcome, lone.values())):
        # Where the blocks make no one table, the plain reading says why.
        with suppress(InputError):
            titles = _subheadings(without(lone), lone)
            if titles and (named or not any(map(_label, titles.values()))):
                return _with_columns(without(titles), titles)
    return without(())


def _is_lone(row: Row) -> bool:
    """True for a row with one cell, which begins with a word."""
    one = sum(cell != "" for cell in row.cells) == 1
    return (one and row.text[:1].isalpha()) or (row.cells[0] == "R" and bool(STATED_RATIO.fullmatch(row.text)))


def _is_outcome(text: str) -> bool:
    # "Intact" may be the state in which specimens were tested.
    said = outcome(text)
    return (said == "failure" or (said == "runout" and has_runout_stem(text))) and not re.search(r"\d", text)


def _heads_data(rows: Sequence[Row], at: int) -> bool:
    for row in rows[at + 1 : at + 2 + _MOST_ROWS_BETWEEN]:
        if _is_lone(row):
            break
        if sum(map(looks_numeric, row.cells)) > 1:
            return True
    return False


def _label(text: str) -> str:
    label = STATED_RATIO.sub("", plain_signs(text)).replace("()", "").strip(" ,;:")
    return "" if meanings(label, ["stress_ratio"]) else label


def _subheadings(table: Table, lone: dict[int, str]) -> dict[int, str]:
    """The lines that head the table's blocks, or none unless every block has one, and all are of one kind."""
    above = [line for line in lone if line < table.lines[0]]
    titles = {line: text for line, text in lone.items() if above and above[-1] <= line < table.lines[-1]}
    below = {line: text for line, text in lone.items() if line > table.lines[0]}
    if below and all(map(_is_outcome, below.values())):
        # After a gap, the rows may no longer be run-outs.
        lines = np.union1d(table.lines[table.lines > min(below)], list(below)[1:])
        if not np.isin(lines[1:][np.diff(lines) > 1], list(below)).all():
            return {}
        # The failures above "Run-outs:" need no line of their own.
        return {line: text for line, text in titles.items() if _is_outcome(text)} | below
    counts = {len(whole_ratios(text)) for text in titles.values()}
    if len(titles) < 2 or counts not in ({0}, {1}) or not all(map(_only_names_a_series, titles.values())):
        return {}
    if counts == {0}:
        # The title of the whole table, and a remark between two rows, are no pair of subheadings.
        alike = len({min(table.lines[table.lines > line]) - line for line in titles}) == 1
        if not alike or any(STATED_RATIO.search(plain_signs(text)) for text in titles.values()):
            return {}
    return titles


def _only_names_a_series(text: str) -> bool:
    """False for a line that may say what the columns hold, how its tests ended, or that they are no tests."""
    label = _label(text)
    words = re.findall(r"[^\W\d_]{2,}|%", label)
    if is_computed(label) or outcome(label) or speaks_of_retest(label) or len(re.findall(r"\d+", label)) > 3:
        return False
    scaled = any((unit := parse_unit(word)) and unit.dimension in ("stress", "strain", "cycles") for word in words)
    return not scaled and not any(
        meanings(form, _NUMERIC) for word in words for form in (word, word.rstrip("sn")) if len(form) > 1
    )


def _with_columns(table: Table, titles: dict[int, str]) -> Table:
    texts = [""] * int(min(titles) > table.lines[0]) + list(titles.values())
    blocks = np.searchsorted(list(titles), table.lines) - 1 + len(texts) - len(titles)
    ratios = [ratio for text in texts for ratio in whole_ratios(text)]
    labels = [*map(_label, texts)]
    for header, values in (("R", ratios), (SUBHEADING, labels if any(labels) else [])):
        if values:
            table.columns.append(Column(table.columns[-1].position + 1, header, [values[block] for block in blocks]))
    table.not_data |= dict.fromkeys(titles, SUBHEADING)
    return table
