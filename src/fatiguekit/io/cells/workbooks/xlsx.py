"""An .xlsx workbook: values through openpyxl, and the rest of its look from the XML."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import Any
from xml.etree import ElementTree

from fatiguekit.io.cells.file_bytes import File, require
from fatiguekit.io.cells.workbooks.number_formats import as_shown
from fatiguekit.io.cells.workbooks.sheet import Look, Script, Sheet, joined

_SCRIPTS: dict[str | None, Script] = {"superscript": "superscript", "subscript": "subscript"}
_NEEDS_A_LOOK = re.compile(rb"<(\w+:)?(f[ >/]|vertAlign|mergeCell )|hidden=.(1|true)")


def xlsx_sheets(file: File, archive: zipfile.ZipFile) -> list[Sheet]:
    """The worksheets, in their order."""
    openpyxl = require("openpyxl", extra="excel", purpose="Reading .xlsx files")
    book = openpyxl.load_workbook(io.BytesIO(file.data), read_only=True, data_only=True)

    def part(ending: str) -> bytes:
        return next((archive.read(name) for name in archive.namelist() if name.lower().endswith(ending)), b"")

    strings = _raised_strings(part("/sharedstrings.xml"))
    # A program that writes formulas without working them out asks for that to be done on opening.
    pending = re.search(rb"fullCalcOnLoad=.(1|true)", part("/workbook.xml")) is not None

    def read(sheet: Any) -> tuple[Iterator[list[Any]], Look]:
        xml = archive.read(sheet._worksheet_path)
        look = _look(xml, strings, pending, openpyxl.utils) if strings or _NEEDS_A_LOOK.search(xml) else Look()
        sheet.reset_dimensions()  # The size that a sheet declares is often wrong.
        return ([_value(cell) for cell in cells] for cells in sheet.iter_rows()), look

    return [Sheet(sheet.title, sheet.sheet_state == "visible", partial(read, sheet)) for sheet in book.worksheets]


def _value(cell: Any) -> Any:
    if cell.value is None:
        return ""
    return cell.value if cell.number_format == "General" else as_shown(cell.value, cell.number_format)


def _rich_text(item: ElementTree.Element) -> str | None:
    """The text of a string, if part of it is raised or lowered."""
    runs = []
    for run in item.iterfind("{*}r"):
        position = run.find("{*}rPr/{*}vertAlign")
        runs.append((run.findtext("{*}t", ""), None if position is None else _SCRIPTS.get(position.get("val"))))
    return item.findtext("{*}t", "") + joined(runs) if any(script for _, script in runs) else None


def _raised_strings(xml: bytes) -> dict[str, str]:
    items = ElementTree.fromstring(xml).iterfind("{*}si") if b"vertAlign" in xml else ()
    return {str(index): text for index, item in enumerate(items) if (text := _rich_text(item))}


def _look(xml: bytes, strings: dict[str, str], pending: bool, utils: Any) -> Look:
    look, line = Look(), 0
    zeros: defaultdict[int, dict[tuple[int, int], str]] = defaultdict(dict)
    calculated = set()
    for _, element in ElementTree.iterparse(io.BytesIO(xml)):
        if element.tag.endswith("}mergeCell"):
            left, top, _, bottom = utils.range_boundaries(element.get("ref"))
            if top:
                look.merged[top, (left or 1) - 1] = bottom
        if not element.tag.endswith("}row"):
            continue
        line, position = int(float(element.get("r", line + 1))), -1
        if element.get("hidden") in ("1", "true"):
            look.hidden_rows.add(line)
        for cell in element.iterfind("{*}c"):
            position = utils.coordinate_to_tuple(cell.get("r"))[1] - 1 if "r" in cell.attrib else position + 1
            formula, value, inline = cell.findtext("{*}f"), cell.findtext("{*}v"), cell.find("{*}is")
            if formula is not None and cell.get("t", "n") == "n" and (not value or (pending and value == "0")):
                (zeros[position] if value else look.texts)[line, position] = f"={formula or '...'}"
            elif formula is not None:
                calculated.add(position)
            elif cell.get("t") == "s" and value in strings:
                look.texts[line, position] = strings[value]
            elif inline is not None and (text := _rich_text(inline)):
                look.texts[line, position] = text
        element.clear()
    # XlsxWriter stores 0 for a result that it was not given. Among other results, a zero is one of them.
    for position in zeros.keys() - calculated:
        look.texts |= zeros[position]
    return look
