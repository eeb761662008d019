"""The rows of a workbook's sheets, with each cell as the user sees it."""

import re
import warnings
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.file_bytes import File
from fatiguekit.io.cells.grid import Column, Row, Shown, Table, cell_text, holds_number, is_formula, listed
from fatiguekit.io.cells.workbooks import compound_file
from fatiguekit.io.cells.workbooks.calamine import calamine_sheets
from fatiguekit.io.cells.workbooks.number_formats import as_shown
from fatiguekit.io.cells.workbooks.ods import ods_looks
from fatiguekit.io.cells.workbooks.sheet import Look, Sheet
from fatiguekit.io.cells.workbooks.xls import xls_looks
from fatiguekit.io.cells.workbooks.xlsx import xlsx_sheets
from fatiguekit.io.notation.headers import meanings, stated_units, word_key, word_keys
from fatiguekit.io.notation.numbers import tidy
from fatiguekit.io.notation.units import parse_unit
from fatiguekit.io.notation.words import RUNOUT_MARKS, RUNOUT_WORDS

MAX_WORKBOOK_BYTES = 2 * 2**30
MAX_CELLS = 10**8
_LAST_ROW, _LAST_COLUMN = 2**20, 2**14


class SheetRows(NamedTuple):
    """The rows that are not blank, and the numbers of those that are hidden."""

    rows: list[Row]
    hidden: set[int]


def _kind(file: File) -> str:
    """The format that the content has, whatever the file's name, or ""."""
    if file.data.startswith(compound_file.SIGNATURE):
        return ".xls"
    names = file.members() if file.is_zip else []
    if "xl/workbook.bin" in names:
        raise InputError(f"{file.name} is a binary .xlsb workbook, which is not read. Save it as .xlsx or CSV.")
    if "content.xml" in names and not re.search(rb"opendocument\.(text|pres|graph)", file.data[:200]):
        return ".ods"
    return ".xlsx" if any(name.startswith("xl/") for name in names) else ""


def is_workbook(file: File) -> bool:
    """True for an .xlsx, .xls or .ods file."""
    return bool(_kind(file))


def column_letter(position: int) -> str:
    """A spreadsheet's name for a column: "A" for 0, "AA" for 26."""
    return (column_letter(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def read_sheets(file: File, sheet: str | int | None) -> dict[str, SheetRows]:
    """The rows of one sheet, or of all that are not hidden."""
    kind = _kind(file)
    with file.read_as(f"an {kind} workbook"), warnings.catch_warnings():
        # openpyxl warns of the styles and drawings that it would lose on saving.
        warnings.filterwarnings("ignore", module="openpyxl")
        sheets = _sheets(file, kind)
        if sheet is None:
            chosen = [one for one in sheets if one.visible]
        else:
            chosen = [sheets[sheet_position(file.name, [one.title for one in sheets], sheet)]]
        return {one.title: _rows(file.name, *one.read()) for one in chosen}


def _sheets(file: File, kind: str) -> list[Sheet]:
    if kind == ".xls":
        looks = xls_looks(file)
        for look in looks:
            _check_span(file.name, look.height, look.width)
        return calamine_sheets(file, looks)
    archive = file.checked_archive(MAX_WORKBOOK_BYTES)
    if kind == ".xlsx":
        return xlsx_sheets(file, archive)
    if "META-INF/manifest.xml" in archive.namelist() and b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise InputError(f"{file.name} is protected by a password. Save it without one.")
    return calamine_sheets(file, ods_looks(archive, partial(_check_span, file.name)))


def sheet_position(name: str, titles: list[str], sheet: str | int, what: str = "sheet") -> int:
    """The sheet that is meant. A number is its position and text is its name; 2024 can only be a name."""
    if isinstance(sheet, int | np.integer) and 0 <= sheet < len(titles):
        return int(sheet)
    if sheet in titles:
        return titles.index(str(sheet))
    for position, title in enumerate(titles):
        if title.strip().casefold() == str(sheet).strip().casefold():
            return position
    raise InputError(f"{name} has no {what} {sheet!r}. Its {what}s are {titles}; a number counts them from 0.")


def _check_span(name: str, height: int, width: int, cells: int | None = None) -> None:
    if (height * width if cells is None else cells) > MAX_CELLS or height > _LAST_ROW or width > _LAST_COLUMN:
        raise InputError(
            f"{name} spans more than the limit of {MAX_CELLS:,} cells, {_LAST_ROW:,} rows or {_LAST_COLUMN:,} columns."
        )


def _rows(name: str, values: Iterable[Sequence[Any]], look: Look) -> SheetRows:
    cells_by_line: defaultdict[int, list[Any]] = defaultdict(list)
    count = 0
    for line, cells in enumerate(values, 1):
        count += len(cells)
        _check_span(name, line, len(cells), count)
        if cells:
            cells_by_line[line] = list(cells)
    for (line, position), text in look.texts.items():
        _put(cells_by_line[line], position, text)
    for (line, position), code in look.formats.items():
        if position < len(cells := cells_by_line[line]):
            cells[position] = as_shown(cells[position], code)
    rows = {}
    for line in sorted(cells_by_line):
        row = [cell if isinstance(cell, int | float) else tidy(str(cell)) for cell in cells_by_line.pop(line)]
        while row and row[-1] == "":
            row.pop()
        if row:
            rows[line] = Row(line, row)
    for (top, position), bottom in look.merged.items():
        _fill_down(rows, position, top, bottom)
    return SheetRows(list(rows.values()), look.hidden_rows)


def _put(cells: list[Any], position: int, cell: Any) -> None:
    cells += [""] * (position + 1 - len(cells))
    cells[position] = cell


def _fill_down(rows: dict[int, Row], position: int, top: int, bottom: int) -> None:
    """A cell that is merged over several rows of numbers holds for each of them."""
    if top not in rows or not any(isinstance(cell, int | float) for cell in rows[top].cells):
        return
    for line in range(top + 1, min(bottom, top + len(rows)) + 1):
        if line in rows:
            _put(rows[line].cells, position, rows[top].cell(position))


def settle_look(table: Table, hidden: set[int]) -> None:
    """Decide what the formats in each column of a sheet's table mean, and warn of what the user does not see."""
    table.columns = [replace(column, letter=column_letter(column.position)) for column in table.columns]
    for column in table.columns:
        if any(isinstance(cell, Shown) for cell in column.cells):
            column.cells = _settled(column)
        if formula := next(filter(is_formula, column.cells), None):
            table.cautions.append(
                f"Column {column.label!r} holds formulas without a result, such as {formula[:40]!r}. To get their "
                "values, open the workbook in a spreadsheet program, recalculate it and save it."
            )
    if table.place == "row" and (lines := sorted(hidden.intersection(table.lines.tolist()))):
        table.cautions.append(
            f"Rows that the sheet hides were read: {listed(lines)}. Unhide them if they count, or pass "
            f"{table.skip_advice(lines)} if not."
        )


def _settled(column: Column) -> list[Any]:
    """A unit stays with its number. Other text becomes part of the cell, unless it only adorns every number alike."""
    numbers = [cell for cell in column.cells if not isinstance(cell, str) and holds_number(cell)]
    alike = len({(cell.before, cell.after) if isinstance(cell, Shown) else () for cell in numbers}) == 1
    units = [unit for unit, _ in stated_units(column.heading) if unit.dimension != "none"]
    named = {meaning.quantity for meaning in meanings(column.heading, ("stress_ratio", "cycles"))}

    def settled(cell: Shown) -> Any:
        unit = None if cell.before else parse_unit(cell.after)
        # A ratio may be shown in %, and "N" behind every life is its symbol.
        if unit and (
            ("stress_ratio" in named and cell.after == "%") or (alike and "cycles" in named and cell.after == "N")
        ):
            return float(cell)
        if unit and unit.dimension != "none":
            return cell.number if unit in units else cell
        added = [text for text in (cell.before, cell.after) if text]
        marks = any(text in RUNOUT_MARKS or text in "<≤" or word_key(text) in word_keys(RUNOUT_WORDS) for text in added)
        if marks or (added and not alike and cell.number == cell):
            # With an exponent, the digits cannot be taken for a group of thousands.
            digits = cell_text(float(cell)) if cell.is_integer() else f"{cell:.14e}"
            return f"{cell.before}{digits} {cell.after}".strip()
        # Digits that are scaled, and say nothing of it, are in the header's unit.
        return cell.number if cell.number == cell or (units and not added) else float(cell)

    return [settled(cell) if isinstance(cell, Shown) else cell for cell in column.cells]
