"""From a path, an open file or a DataFrame to a table of cells."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Collection, Iterable
from dataclasses import replace
from functools import cache, partial
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np

from fatiguekit.core.checks import one_of, whole_number
from fatiguekit.core.errors import InputError
from fatiguekit.core.lazy import pd
from fatiguekit.core.records.cells import plain
from fatiguekit.io.cells.delimiters import SPACES, find_delimiter, split_line, split_rows
from fatiguekit.io.cells.file_bytes import File, Source, line_feeds, open_source
from fatiguekit.io.cells.grid import Column, Table, cell_text, is_formula, looks_numeric
from fatiguekit.io.cells.latex import as_tabbed, is_tabular
from fatiguekit.io.cells.memory import check_memory
from fatiguekit.io.cells.recording import is_recording, read_recording
from fatiguekit.io.cells.workbook import is_workbook, read_sheets, settle_look
from fatiguekit.io.notation.headers import meanings, word_key
from fatiguekit.io.notation.numbers import DECIMAL_MARKS, DecimalMark, tidy
from fatiguekit.io.tables import long_text
from fatiguekit.io.tables.rows.heading import understood, wrapped
from fatiguekit.io.tables.rows.layout import Header, NoTableError, find_table
from fatiguekit.io.tables.rows.row_kinds import Known, is_units_row
from fatiguekit.io.tables.rows.row_labels import is_summary_word
from fatiguekit.io.tables.rows.subheadings import find_table_in_blocks
from fatiguekit.io.tables.rows.summary_rows import leave_out_summaries
from fatiguekit.io.tables.rows.turned import find_either_way

TableSource: TypeAlias = "Source | pd.DataFrame | pd.Series[Any]"
Blocks: TypeAlias = Literal["series", "ratios"] | None
_Finder: TypeAlias = Callable[..., Table]

MAX_ROWS = 10**8
MAX_COLUMNS = 16_384
_MOST_LINES_AROUND = 10_000
# The least that a line takes when it is read cell by cell.
_BYTES_PER_LINE = 200
# Among so few numbers, the first may be the only whole one by chance.
_FEW_ROWS = 20


class Layout(TypedDict, total=False):
    """The options that every table reader takes. ``read_table`` describes all but ``ignore_notes``."""

    sheet: str | int | None
    header: Header
    delimiter: str | None
    decimal: DecimalMark | None
    encoding: str | None
    skip_lines: Iterable[int]
    ignore_notes: bool


def open_table(
    source: TableSource,
    layout: Layout,
    quantities: Collection[str],
    names: Collection[Any] = (),
    *,
    blocks: Blocks = None,
) -> Table:
    """The table in a source. Headers that name one of ``quantities``, or are among ``names``, help to find it.

    With ``blocks``, the rows under subheadings are read as one table: those of any series, or only those of a ratio.
    Such a table may also lie on its side.
    """
    for option in layout:
        if option not in Layout.__annotations__:
            raise TypeError(f"Unexpected keyword argument {option!r}.")
    decimal = one_of("decimal", layout.get("decimal"), (*DECIMAL_MARKS, None))
    header = layout.get("header", "auto")
    if header not in ("auto", None):
        header = whole_number("header (a line number, from 1)", header)
    lines = layout.get("skip_lines", ())
    skipped = {whole_number("skip_lines", n, minimum=0) for n in (lines if isinstance(lines, Iterable) else [lines])}
    given = {word_key(name) for name in names if isinstance(name, str)}

    @cache
    def known(text: str) -> bool:
        return word_key(text) in given or any(meaning.is_sure for meaning in meanings(text, quantities))

    find: _Finder = find_table
    if blocks:
        find = partial(find_either_way, partial(find_table_in_blocks, named=blocks == "series"))
    if hasattr(source, "iloc"):
        table = _from_frame(source, known, skipped)
    elif is_workbook(file := open_source(source)):
        table = _from_workbook(file, layout.get("sheet"), known, given, header, skipped, find)
    elif is_recording(file):
        table = _from_recording(file, layout.get("sheet"), skipped)
    elif layout.get("sheet") is not None:
        raise InputError(f"sheet= was given, but {file.name} is not an .xlsx, .xls or .ods workbook.")
    else:
        table = _from_text(file, layout, known, header, skipped, find)
    table.decimal, table.skipped = decimal, skipped
    table.not_data |= dict.fromkeys(skipped if table.place != "column" else (), "left out by skip_lines")
    _number_repeated_labels(table)
    _warn_of_numbers_as_header(table)
    labels = _index_labels(source, table) if hasattr(source, "iloc") else []
    table.columns[:0] = labels
    leave_out_summaries(table, given | {name for name in names if isinstance(name, int)})
    del table.columns[: len(labels)]
    return table


def _from_text(file: File, layout: Layout, known: Known, header: Header, skipped: set[int], find: _Finder) -> Table:
    name, text = file.name, file.raw_text(layout.get("encoding"))
    chosen = layout.get("delimiter")
    if chosen is not None and (not isinstance(chosen, str) or len(chosen) != 1 or chosen in '"\r'):
        raise InputError(f"delimiter must be one character, with ' ' for any run of spaces, but got {chosen!r}.")
    if re.match(r'\s*(<[?!a-zA-Z][^>]*>\s*<|\{\s*"|\[\s*[{\[])', text[:1000]):
        raise InputError(f"{name} holds XML, HTML or JSON, not a table. A file from fk.save is read with fk.load.")
    too_long = InputError(f"{name} has more than the limit of {MAX_ROWS:,} rows. Split it into parts.")
    if len(text) > MAX_ROWS and long_text.filled_lines(text) > MAX_ROWS + _MOST_LINES_AROUND:
        raise too_long

    def read(lines: list[str]) -> Table:
        lines = ["" if line in skipped else content for line, content in enumerate(lines, 1)] if skipped else lines
        lines = list(map(as_tabbed, lines)) if not chosen and is_tabular(lines) else lines
        wide = [line for line in lines if len(line) > MAX_COLUMNS]
        # No header has this many words for a column, so such a line is refused without being split.
        _check_width(name, (re.subn(r"[\s,;|]+", "", line, count=2**21)[1] // 100 for line in wide))
        delimiter = chosen or find_delimiter(name, lines, layout.get("decimal"))
        _check_width(name, (len(split_line(line.rstrip(f"{delimiter} "), delimiter)) for line in wide))
        table = find(name, split_rows(name, lines, delimiter), known, header, skipped=skipped)
        table.delimiter, table.decimal = delimiter, layout.get("decimal")
        if lines[-1] and table.lines[-1] == len(lines) > 2 and delimiter != SPACES and table.place == "line":
            _refuse_cut_line(table, lines, delimiter)
        return table

    table = long_text.read_long_text(text, read, skipped) if len(text) >= long_text.SHORTEST_TEXT else None
    if table is None:
        check_memory(name, _BYTES_PER_LINE * long_text.filled_lines(text))
        lines = line_feeds(text).split("\n")
        if max(skipped, default=1) > len(lines) or 0 in skipped:
            raise InputError(f"skip_lines names a line that {name} does not have. Lines count from 1.")
        table = read(lines)
    if len(table) > MAX_ROWS:
        raise too_long
    return table


def _check_width(name: str, widths: Iterable[int]) -> None:
    if max(widths, default=0) > MAX_COLUMNS:
        raise InputError(f"{name} has more than the limit of {MAX_COLUMNS:,} columns. Give each value a line.")


def _refuse_cut_line(table: Table, lines: list[str], delimiter: str) -> None:
    """Refuse a last line that has no line end, and fewer cells than any before it."""
    others = [lines[line - 1].count(delimiter) for line in table.lines[-50:-1]]
    quotes = lines[-1].count('"') - lines[-1].split(delimiter)[:-1].count('"')
    if lines[-1].count(delimiter) < min(others, default=0) or quotes % 2:
        raise InputError(
            f"{table.name} looks cut off: line {len(lines)}, {lines[-1][:80]!r}, stops short. If the row is whole, end "
            f"it with a line break; to leave it out, pass {table.skip_advice([len(lines)])}."
        )


def _from_workbook(
    file: File,
    sheet: str | int | None,
    known: Known,
    names: Collection[str],
    header: Header,
    skipped: set[int],
    find: _Finder,
) -> Table:
    tables: dict[str, Table | InputError] = {}
    sheets = read_sheets(file, sheet)
    for title, (rows, hidden) in sheets.items():
        kept = [row for row in rows if row.line not in skipped]
        try:
            found = find(f"{file.name}, sheet {title!r}", kept, known, header, place="row", skipped=skipped)
            settle_look(found, hidden)
            tables[title] = found
        except NoTableError:
            continue
        except InputError as error:
            tables[title] = error
    scores = {title: _fitness(table, known, names) for title, table in tables.items()}
    best = [title for title in tables if scores[title] == max(scores.values())]
    if not best:
        if any(is_formula(cell) for rows, _ in sheets.values() for row in rows for cell in row.cells):
            raise InputError(f"{file.name} holds formulas without a result. Recalculate the workbook, and save it.")
        raise InputError(f"{file.name} holds no table: there are no rows of numbers in the sheets {list(sheets)}.")
    if len(best) > 1:
        raise InputError(f"{file.name} has tables in the sheets {best}. Choose one with sheet=.")
    table = tables[best[0]]
    if isinstance(table, InputError):
        raise table
    return table


def _fitness(table: Table | InputError, known: Known, names: Collection[str]) -> tuple[bool, int]:
    """Whether a sheet has the columns that the user named, and numbers under known headers: a cover sheet has not."""
    if isinstance(table, InputError):
        return True, 2
    present = {word_key(text) for column in table.columns for text in (column.label, column.header, column.letter)}
    headed = [column for column in table.columns if known(column.heading)]
    return present.issuperset(names), min(2, len(headed)) * any(column.is_numeric for column in headed)


def _from_recording(file: File, group: str | int | None, skipped: set[int]) -> Table:
    table = read_recording(file, group)
    if max(skipped, default=0) >= len(table):
        raise InputError(f"skip_lines names a sample that {file.name} does not have. Samples count from 0.")
    if skipped:
        table.keep(~np.isin(table.lines, list(skipped)))
    return table


def _from_frame(source: Any, known: Known, skipped: set[int]) -> Table:
    frame = source.to_frame(name="" if source.name is None else source.name) if source.ndim == 1 else source
    if frame.empty:
        raise InputError("The DataFrame is empty.")
    series = [(name, frame.iloc[:, i]) for i, name in enumerate(frame.columns)]
    series += [(name, frame.index.get_level_values(i)) for i, name in enumerate(frame.index.names) if name is not None]
    columns = [_frame_column(position, name, values) for position, (name, values) in enumerate(series)]
    table = Table("The DataFrame", columns, np.arange(len(frame), dtype=np.int64), place="position")
    if max(skipped, default=0) >= len(frame):
        raise InputError("skip_lines names a row that the DataFrame does not have. Positions count from 0.")
    skipped = skipped | _rest_of_heading(table, known, skipped)
    if skipped:
        table.keep(~np.isin(table.lines, list(skipped)))
    return table


def _index_labels(frame: Any, table: Table) -> list[Column]:
    """An index without a name is no column, but it labels a row that was added as ``frame.loc["Total"]``."""
    if frame.index.names != [None] or not any(is_summary_word(str(label)) for label in frame.index[-20:]):
        return []
    return [Column(-1, "", [str(label) for label in frame.index[table.lines]])]


def _rest_of_heading(table: Table, known: Known, skipped: set[int]) -> set[int]:
    """Move into a DataFrame's headers the first rows, where they finish the names or give the units."""
    for row in range(min(len(table) - 1, 3)):
        texts, below = ([cell_text(column.cells[i]) for column in table.columns] for i in (row, row + 1))
        if row in skipped or any(column.unit for column in table.columns):
            break
        headers = [column.header for column in table.columns]
        names = headers if any(map(looks_numeric, texts)) else wrapped([headers, texts], known)
        if is_units_row(texts, below):
            table.columns = [replace(column, unit=unit) for column, unit in zip(table.columns, texts, strict=True)]
            table.not_data[row] = "units"
        elif understood(names, known) > understood(headers, known) and any(map(looks_numeric, below)):
            table.columns = [replace(column, header=name) for column, name in zip(table.columns, names, strict=True)]
            table.not_data[row] = "rest of the header"
        else:
            break
    return set(table.not_data)


def _frame_column(position: int, name: Any, values: Any) -> Column:
    parts = [" ".join(tidy(str(part)).split()) for part in (name if isinstance(name, tuple) else [name])]
    parts = [part for part in parts if not re.match(r"Unnamed: \d", part) and name != position] or [""]
    unit = parts.pop() if len(parts) > 1 and is_units_row(parts[-1:]) else ""
    if str(values.dtype).startswith("pint["):
        quantity = values.array.quantity
        return Column(position, " ".join(parts), np.array(quantity.magnitude, dtype=np.float64), f"{quantity.units:~}")
    if values.dtype.kind == "f" or (values.dtype.kind in "iu" and len(values) > 10_000):
        return Column(position, " ".join(parts), values.to_numpy(dtype=np.float64, na_value=np.nan, copy=True), unit)
    return Column(position, " ".join(parts), [_frame_cell(cell) for cell in values.tolist()], unit)


def _frame_cell(cell: Any) -> Any:
    if hasattr(type(cell), "m_as"):
        return f"{cell.magnitude:.17e} {cell.units:~}"
    cell = plain(cell)
    return "" if cell is None else tidy(cell) if isinstance(cell, str) else cell


def _number_repeated_labels(table: Table) -> None:
    seen: Counter[str] = Counter()
    for column in table.columns:
        seen[column.label] += 1
        if seen[column.label] > 1:
            column.label = f"{column.label} #{seen[column.label]}"


def _warn_of_numbers_as_header(table: Table) -> None:
    """Warn of a first row that may be a count of points, a rate, or the header "0" that pandas writes."""
    if len(table.unheaded) < 3 or not re.fullmatch(r"[0-9]+", (first := table.unheaded[0])[0]):
        return
    below = zip(*table.unheaded[1:], strict=True)
    only_whole_one = any(all(re.search(r"\d[.,]\d", cell) for cell in column) for column in below)
    if first[0] == str(len(table) - 1):
        what = "the number of rows below it"
    elif only_whole_one and first == [str(position) for position in range(len(first))]:
        what = "the header that pandas writes"
    elif only_whole_one and len(first) == 1 and len(table) > _FEW_ROWS:
        what = "a count or a rate, since the numbers after it are not whole"
    else:
        return
    line = table.lines[0]
    table.cautions.append(
        f"{table.place.capitalize()} {line}, {' '.join(first)[:40]!r}, was read as data, but may be {what}. Pass "
        f"header=None if it is data, or {table.skip_advice([line])} if not."
    )
