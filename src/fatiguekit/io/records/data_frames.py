"""Reading a table of no fixed kind."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from typing import Any

import numpy as np

from fatiguekit.core.errors import AssumptionWarning, InputError, warn
from fatiguekit.core.lazy import pd
from fatiguekit.io.cells.grid import BadCells, Column, holds_number, lacks_value
from fatiguekit.io.cells.memory import within_memory
from fatiguekit.io.notation.headers import word_key, word_keys
from fatiguekit.io.notation.numbers import DecimalMark
from fatiguekit.io.notation.vocabulary import QUANTITIES
from fatiguekit.io.tables.column_numbers import Values, is_code
from fatiguekit.io.tables.from_source import Layout, TableSource, open_table
from fatiguekit.io.tables.rows.layout import Header


@within_memory
def read_table(
    source: TableSource,
    *,
    text_columns: Collection[str] = (),
    sheet: str | int | None = None,
    header: Header = "auto",
    delimiter: str | None = None,
    decimal: DecimalMark | None = None,
    encoding: str | None = None,
    skip_lines: Iterable[int] = (),
) -> pd.DataFrame:
    """Read any table into a DataFrame, with the care of the other readers but without converting units.

    A unit in the row below a header joins it, as "ΔK [MPa√m]". Without headers, columns are named by their position,
    or by their letter in a sheet. Empty cells are NaN. Text in a column of numbers is refused.

    Parameters
    ----------
    source
        A path, an open file or a DataFrame. Text with any usual delimiter, a workbook or a recording.
    text_columns
        Headers of columns to keep as text, although they are mostly numbers.
    sheet
        A workbook's sheet, by name or position. By default, the one that holds a table.
    header
        The line of the header, counted from 1 as an editor shows it, or None if there is none.
    delimiter
        The character between cells: " " for any run of spaces and tabs, and "\\n" for a single column.
    decimal
        "." or ",", where the table does not show what "1,234" means.
    encoding
        For text that is neither Unicode nor in the Western Windows code page, such as "cp1251".
    skip_lines
        Lines to leave out, numbered as in the error messages.

    Examples
    --------
    >>> import io
    >>> read_table(io.StringIO("Test 7\\n\\nΔK;da/dN\\nMPa√m;m/cycle\\n9,5;1,5E-08\\n12;4,0E-08\\n")).to_dict("list")
    {'ΔK [MPa√m]': [9.5, 12.0], 'da/dN [m/cycle]': [1.5e-08, 4e-08]}
    """
    layout = Layout(sheet=sheet, header=header, delimiter=delimiter, decimal=decimal, encoding=encoding)
    layout["skip_lines"] = skip_lines
    names = [text_columns] if isinstance(text_columns, str) else list(text_columns)
    table = open_table(source, layout, tuple(QUANTITIES), names)
    for name in names:
        if not any(name in (column.label, column.header) for column in table.columns):
            raise InputError(f"{table.name} has no column {name!r}. Its columns are {table.labels}.")
    as_text = [column for column in table.columns if column.label in names or column.header in names]
    labels = [column for column in table.columns if _holds_names(column)]
    bad = BadCells(table, "To keep a column as text, name it in text_columns=.")
    values = Values(table, bad, as_text + labels)
    frame: dict[str | int, Any] = {}
    for column in table.columns:
        key = column.label if column.heading or column.letter else column.position
        if column in as_text:
            frame[key] = [text or None for text in column.words]
        elif isinstance(column.cells, np.ndarray):
            frame[key] = column.cells
        else:
            frame[key] = _cells(column, values, bad, strict=column not in labels)
    bad.refuse()
    for message in dict.fromkeys(table.cautions):
        warn(AssumptionWarning, f"{table.name}: {message}")
    return pd.DataFrame(frame)


def _holds_names(column: Column) -> bool:
    return word_key(column.header) in word_keys(QUANTITIES["specimen"].headers) - {""}


def _cells(column: Column, values: Values, bad: BadCells, *, strict: bool) -> Any:
    cells = values.natural(column)
    texts = [cell for cell in cells if isinstance(cell, str) and not lacks_value(cell)]
    if not strict and any(isinstance(cell, float) for cell in cells):
        return [text or None for text in column.words]  # Specimens 1.1 and 1.10 are not the same one.
    if strict and texts and column.is_numeric and not any(map(is_code, texts)):
        numbers, marks = values.numbers(column)
        bad.add(column, marks, "is not a number")
        return numbers
    if all(cell is None or holds_number(cell) for cell in cells) and not texts:
        return [np.nan if cell is None else cell for cell in cells]
    return cells
