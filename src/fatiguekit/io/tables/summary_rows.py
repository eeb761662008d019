"""Rows that sum up the others. They are known by their numbers, and by a label that is unlike the rest."""

import re
from collections.abc import Collection, Iterator
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fatiguekit.core.checks import Array, Mask
from fatiguekit.io.cells.grid import Column, Table, cell_text, lacks_value, listed, looks_numeric
from fatiguekit.io.notation.headers import word_key, word_keys
from fatiguekit.io.notation.numbers import marks_shown, parse_number, split_marks
from fatiguekit.io.notation.outcomes import outcome
from fatiguekit.io.notation.vocabulary import SUMMARY_WORDS, UNMEASURED_PATTERN

# How unlikely a match must be by chance: beside an odd label to leave its row out, and without one to warn of it.
_BESIDE_A_LABEL = 0.05
_ALONE = 2e-3
_WITHOUT_A_NAME = 0.5
_MOST_SUSPECTS = 200
_MOST_COLUMNS = 12
# In a longer table, labels are looked for in the first column only.
_LONG = 10_000
_WITHOUT_DIGIT = re.compile(r"^[^\d\n]*$", re.MULTILINE)


class _Label(NamedTuple):
    """A label that is not like the others of its column. ``doubtful`` ones count only if the numbers bear them out."""

    column: Column
    is_word: bool
    doubtful: bool


class _Match(NamedTuple):
    """Which statistics a row holds, and how likely a measurement is to do so. ``whole`` if it holds nothing else."""

    chance: float
    what: str
    whole: bool = True


def leave_out_summaries(table: Table, names: Collection[str | int]) -> None:
    """Leave out the rows that are summaries, and warn of these and of any that may be.

    A label alone does not count against a row if the user has named its column: a specimen can be called "Max".
    """
    if len(table) < 2:
        return
    labels = _odd_labels(table)
    numbers = _Numbers(table, labels)
    summaries, doubts, by_label = {}, {}, None
    for row, label in sorted(labels.items())[-_MOST_SUSPECTS:]:
        column = label.column
        match, text = numbers.best_match(row), cell_text(column.cells[row])
        named = any(name in names for name in (word_key(column.label), word_key(column.header), column.position))
        bar = _ALONE if named or label.doubtful else _BESIDE_A_LABEL
        # Beside a word that leads its row, one statistic will do. Any other label needs all, or one that is exact.
        enough = match.whole or (label.is_word and not label.doubtful)
        if not text:
            if match.whole and match.chance < (_ALONE if column.is_numeric else _WITHOUT_A_NAME):
                doubts[row] = f"it has no label, and holds {match.what}"
        elif match.chance < (bar if enough else _ALONE * bar):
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
    for rows, verdict in ((summaries, "was left out as a summary"), (doubts, "looks like a summary, but was read")):
        if rows:
            _report(table, rows, verdict)
    if by_label:
        name = by_label.label if by_label.heading else by_label.position
        table.cautions[-1] += f" If it is a measurement, name column {name!r} in columns= (read_table: text_columns=)."
    if summaries:
        table.leave_out(np.isin(np.arange(len(table)), list(summaries)), "summary")


def _report(table: Table, reasons: dict[int, str], verdict: str) -> None:
    lines = table.lines[list(reasons)].tolist()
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
    for column in table.columns[: 1 if len(table) > _LONG else _MOST_COLUMNS]:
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
        texts = set(_WITHOUT_DIGIT.findall("\n".join(map(str, cells)))) | set(map(str, cells[-50:]))
    else:
        texts = {cell for cell in cells if isinstance(cell, str)}
    words = {text for text in list(texts)[:_LONG] if is_summary_word(text)}
    bare = {text for text in texts if not lacks_value(text) and _is_bare(text)}
    if not words and not bare and "" not in texts:
        return
    rows = [row for row, cell in enumerate(cells) if cell == "" or cell in words or cell in bare]
    odd = [row for row in rows if cells[row] != ""]
    # Among labels that are all words, such as "Idle" and "Max", none breaks a pattern.
    usual = count - len(rows)
    patterned = usual >= max(2, len(odd) - sum(cells[row] in words for row in odd) + 1) or (usual and not bare - words)
    last_other = next((row for row in reversed(range(count)) if cells[row] not in words), -1)
    for row in rows:
        if cells[row] == "":
            if 3 * (len(rows) - len(odd)) <= count:
                yield row, _Label(column, is_word=False, doubtful=True)
        elif cells[row] in words and last_other >= 0:
            numbered = word_key(cells[row]) not in word_keys(SUMMARY_WORDS) and re.search(r"\d$", cells[row])
            # A column with few labels may belong to a block of results that stands beside the table.
            breaks = (patterned and 2 * (usual + len(odd)) > count) or row > last_other
            yield row, _Label(column, is_word=True, doubtful=bool(numbered) or not breaks)
        elif patterned and 2 * (usual + len(odd)) > count:
            yield row, _Label(column, is_word=False, doubtful=len(cells[row]) <= 2 and cells[row].isascii())
        elif row == count - 1 and cells.count(cells[row]) == 1:
            yield row, _Label(column, is_word=False, doubtful=True)


def _is_bare(text: str) -> bool:
    """True for a word without a number, or a lone symbol."""
    word = re.fullmatch(r"[^\W\d]{2}\D*|[^\0-\x7f]|[nN]|[xµ]\u0304", text)
    return word is not None and outcome(text) is None and not re.fullmatch(UNMEASURED_PATTERN, text, re.IGNORECASE)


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


class _Numbers:
    """A table's numbers, parsed when they are first needed, and how well a row's match those of the others."""

    def __init__(self, table: Table, suspects: Collection[int]) -> None:
        self._table, self._parsed = table, dict[Column, Array]()
        self._plain: Mask = np.ones(len(table), dtype=bool)
        self._plain[list(suspects)] = False

    @cached_property
    def _columns(self) -> list[Column]:
        return [column for column in self._table.columns[:_MOST_COLUMNS] if _has_numbers(column.cells[:20])]

    def _values(self, column: Column) -> Array:
        if column not in self._parsed:
            self._parsed[column] = _rough_numbers(column.cells, self._table)
        return self._parsed[column]

    def has_any(self, row: int) -> bool:
        """True if a row holds a number."""
        return any(re.search(r"\d", cell_text(column.cells[row])) for column in self._columns)

    def best_match(self, row: int) -> _Match:
        """The statistics that a row holds of some group of plain rows: those above, the last few, or those below."""
        above, below = np.flatnonzero(self._plain[:row]), row + 1 + np.flatnonzero(self._plain[row + 1 :])
        groups = [above if above.size else below]
        if above.size:
            breaks = np.flatnonzero(np.diff(above) > 1)
            groups += [above[breaks[-1] + 1 :]] if breaks.size else []
            groups += [np.concatenate([above, below])] if below.size else []
            groups += [above[-count:] for count in range(2, min(above.size, 7))]
        best = _Match(1.0, "")
        for tried, group in enumerate(groups, 1):
            matches = [_statistic(self._values(column)[row], self._values(column)[group]) for column in self._columns]
            chance = tried * float(np.prod([match.chance for match in matches if match]))
            if chance < best.chance:
                what = " and ".join(dict.fromkeys(match.what for match in matches if match and match.chance < 1))
                filled = [not np.isnan(self._values(column)[row]) for column in self._columns]
                best = _Match(chance, f"the {what} of other rows", whole=sum(map(bool, matches)) == sum(filled))
            if best.chance < _ALONE:
                break
        return best

    def unlabelled_total(self) -> dict[int, str]:
        """A last row, or last but one, in which every number is the sum or mean of those above it."""
        for row in (len(self._table) - 1, len(self._table) - 2):
            chance, what = 1.0, ""
            for column in reversed(self._columns if row >= 3 else []):
                values = self._values(column)
                match = _statistic(values[row], values[:row], ("sum", "mean"))
                if values[row] - values[row - 1] == values[row - 1] - values[row - 2]:
                    continue
                if match and match.chance < 1:
                    chance, what = chance * match.chance, match.what
                elif not (match or np.isnan(values[row])):
                    break
            else:
                if chance < _ALONE:
                    rows = range(row, len(self._table))
                    return dict.fromkeys(rows, "it follows one") | {row: f"it holds the {what} of the rows above"}
        return {}


def _has_numbers(cells: Any) -> bool:
    return any(looks_numeric(cell) and not lacks_value(cell) for cell in cells)


def _rough_numbers(cells: list[Any] | Array, table: Table) -> Array:
    """A column that is only looked at, with NaN for whatever is no number."""
    if isinstance(cells, np.ndarray):
        return cells
    sample = [cell for cell in (*cells[:100], *cells[-100:]) if isinstance(cell, str)]
    commas = table.decimal == "," or (table.decimal is None and marks_shown(sample) == {","})
    values = np.full(len(cells), np.nan)
    for row, cell in enumerate(cells):
        try:
            values[row] = float(cell.replace(".", "").replace(",", ".") if commas and isinstance(cell, str) else cell)
        except (TypeError, ValueError, OverflowError):
            number = parse_number(split_marks(str(cell))[0], "," if commas else ".")
            values[row] = np.nan if number is None else number
    return values


def _statistic(value: float, others: Array, kinds: Collection[str] = ()) -> _Match | None:
    """The statistic of the others that a value is, to its last digit, with the chance of a measurement doing so."""
    others = others[np.isfinite(others)]
    if others.size < 2 or not np.isfinite(value):
        return None
    with np.errstate(all="ignore"):
        low, high, mean, deviation = others.min(), others.max(), others.mean(), others.std(ddof=1)
        if low == high == value:
            return _Match(1.0, "")
        statistics = {"sum": mean * others.size if low >= 0 and value > high else np.nan, "mean": mean}
        if not kinds:
            statistics |= {"standard deviation": deviation, "root mean square": np.sqrt(np.mean(others**2))}
            statistics |= {"geometric mean": np.exp(np.log(others).mean()) if low > 0 else np.nan}
            if value == others.size and not low <= value <= high + 1:
                return _Match(0.01, "count")
    digits, exponent = f"{abs(value):.11e}".split("e")
    step = 10.0 ** (int(exponent) - len(digits.rstrip("0")) + 2)
    for what, statistic in statistics.items():
        miss = abs(value - statistic)
        if value and miss <= min(0.51 * step, 0.02 * abs(value)) + 1e-9 * abs(value):
            # A sum of positive numbers lies far outside them, where no measurement is likely.
            width = value * others.size**2 if what == "sum" else 3 * deviation
            return _Match(min(0.9, step / max(width, 1e-300)), what)
    return None
