"""The values of .xls and .ods workbooks, through python-calamine."""

import io
from collections.abc import Callable
from functools import partial
from typing import Any

from fatiguekit.io.cells.file_bytes import File, require
from fatiguekit.io.cells.memory import check_memory
from fatiguekit.io.cells.workbooks.sheet import Look, Sheet

# calamine holds every cell of a sheet's rectangle, and ends the whole process if it runs out of memory.
_BYTES_PER_CELL = 100


def calamine_sheets(file: File, looks: list[Look]) -> list[Sheet]:
    """The worksheets, in their order. ``looks`` has an entry for every sheet."""
    calamine = require("python_calamine", extra="excel", purpose="Reading .xls and .ods files")
    check_memory(file.name, _BYTES_PER_CELL * sum(look.height * look.width for look in looks))
    book = _without_panic(lambda: calamine.CalamineWorkbook.from_filelike(io.BytesIO(file.data)))

    def read(title: str, look: Look) -> tuple[list[list[Any]], Look]:
        rows = _without_panic(lambda: book.get_sheet_by_name(title).to_python(skip_empty_area=False))
        return [[int(cell) if _is_whole(cell) else cell for cell in row] for row in rows], look

    return [
        Sheet(sheet.name, sheet.visible == calamine.SheetVisibleEnum.Visible, partial(read, sheet.name, look))
        for sheet, look in zip(book.sheets_metadata, looks, strict=True)
        if sheet.typ == calamine.SheetTypeEnum.WorkSheet
    ]


def _is_whole(cell: Any) -> bool:
    return isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53


def _without_panic(call: Callable[[], Any]) -> Any:
    """A panic of the Rust code on a damaged file is no ``Exception``, and cannot be imported."""
    try:
        return call()
    except BaseException as error:
        if type(error).__name__ != "PanicException":
            raise
        raise ValueError(str(error)) from None
