"""The rows of the sheets of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from typing import Any

from fatiguekit.core.errors import InputError
from fatiguekit.io.cells.file_bytes import File, require
from fatiguekit.io.cells.grid import Row
from fatiguekit.io.notation.headers import word_key, word_keys
from fatiguekit.io.notation.numbers import tidy
from fatiguekit.io.notation.vocabulary import RUNOUT_MARKS, RUNOUT_WORDS

MAX_WORKBOOK_BYTES = 2 * 2**30
MAX_CELLS = 10**8
_LAST_ROW = 2**20


def is_workbook(file: File) -> bool:
    """True for an .xlsx file, whatever its name."""
    if not file.is_zip:
        return False
    names = file.members()
    if "content.xml" in names or "xl/workbook.bin" in names:
        raise InputError(f"{file.name} is an .ods or .xlsb spreadsheet. Save it as .xlsx or CSV.")
    return any(name.startswith("xl/") for name in names)


def column_letter(position: int) -> str:
    """A spreadsheet's name for a column: "A" for 0, "AA" for 26."""
    return (column_letter(position // 26 - 1) if position >= 26 else "") + chr(ord("A") + position % 26)


def read_sheets(file: File, sheet: str | int | None) -> dict[str, list[Row]]:
    """The rows of one sheet, or of all that are not hidden."""
    archive = file.checked_archive(MAX_WORKBOOK_BYTES)
    openpyxl = require("openpyxl", extra="excel", purpose="Reading .xlsx files")
    with file.read_as("an .xlsx workbook"), warnings.catch_warnings():
        # openpyxl warns of the styles and drawings that it would lose on saving.
        warnings.filterwarnings("ignore", module="openpyxl")
        values, formulas = (
            openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=data_only)
            for data_only in (True, False)
        )
        chosen = _chosen(file.name, values.worksheets, sheet)
        return {one.title: _rows(file.name, archive, one, formulas[one.title], openpyxl) for one in chosen}


def _chosen(name: str, sheets: list[Any], sheet: str | int | None) -> list[Any]:
    if sheet is None:
        return [one for one in sheets if one.sheet_state == "visible"]
    for position, one in enumerate(sheets):
        if sheet == position or str(sheet).strip().casefold() == one.title.strip().casefold() != str(position):
            return [one]
    raise InputError(f"{name} has no sheet {sheet!r}. Its sheets are {[one.title for one in sheets]}.")


def _rows(name: str, archive: zipfile.ZipFile, values: Any, formulas: Any, openpyxl: Any) -> list[Row]:
    # In its streaming mode openpyxl tells neither of merged cells nor of formulas, so the sheet's XML is asked.
    xml = archive.read(values._worksheet_path)
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # The size that a sheet declares is often wrong.
    sources = formulas.iter_rows(values_only=True) if re.search(rb"<(\w+:)?f[ >]", xml) else None
    rows, count = {}, 0
    for line, cells in enumerate(values.iter_rows(), 1):
        count += len(cells)
        if count > MAX_CELLS or line > _LAST_ROW:
            raise InputError(f"{name} spans more than the limit of {MAX_CELLS:,} cells or {_LAST_ROW:,} rows.")
        written = next(sources) if sources else [None] * len(cells)
        row = [_value(cell, formula) for cell, formula in zip(cells, written, strict=True)]
        while row and row[-1] == "":
            row.pop()
        if row:
            rows[line] = Row(line, row)
    for span in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', xml):
        left, top, _, bottom = openpyxl.utils.range_boundaries(span.decode())
        _fill_down(rows, left - 1, top, min(bottom, _LAST_ROW))
    return list(rows.values())


def _value(cell: Any, formula: Any) -> Any:
    value = cell.value
    if value is None:
        # A formula that no spreadsheet program has worked out is shown, so that it is not taken for an empty cell.
        return str(formula) if formula is not None and cell.data_type == "n" else ""
    if isinstance(value, bool):
        return value
    if not isinstance(value, int | float):
        return tidy(str(value))
    # A cell's format can show what its value does not: 0.005 as "0.5%", or 1e7 as ">1e7" or "1e7+".
    shown = cell.number_format
    if shown == "General":
        return value
    if "%" in shown and "%" in re.sub(r'"[^"]*"|\\.', "", shown):
        return f"{100 * value:.14e} %"
    suffix = re.search(r'(?:"([^"]+)"|\\(.))$', shown)
    mark = (suffix[1] or suffix[2]).strip() if suffix else ""
    if mark in RUNOUT_MARKS or word_key(mark) in word_keys(RUNOUT_WORDS):
        return f"{value:.14e} {mark}"
    return f">{value:.14e}" if re.match(r'(" ?|\\)[>≥]', shown) else value


def _fill_down(rows: dict[int, Row], position: int, top: int, bottom: int) -> None:
    """A cell that is merged over several rows of numbers holds for each of them."""
    if top not in rows or not any(isinstance(cell, int | float) for cell in rows[top].cells):
        return
    for line in range(top + 1, min(bottom, top + len(rows)) + 1):
        if line in rows:
            cells = rows[line].cells
            cells += [""] * (position + 1 - len(cells))
            cells[position] = rows[top].cell(position)
