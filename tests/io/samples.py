"""What the tests of the table readers share."""

import io
from pathlib import Path

import numpy as np

LAB = Path(__file__).parent / "files" / "lab"

AMPLITUDES = [400, 400, 300, 300, 200, 200]
CYCLES = [2e4, 4e4, 1e5, 2e5, 9e5, 2e6]
RUNOUT = [False] * 5 + [True]
SIZES = [182.5, 120.5, 210.0, 96.4, 75.2]


def text(*lines):
    return io.StringIO("\n".join(lines) + "\n")


def workbook(sheets, change=None):
    """An .xlsx file in memory, from rows by sheet name. ``change`` may edit the first sheet."""
    import openpyxl

    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if change:
        change(book.worksheets[0])
    stream = io.BytesIO()
    book.save(stream)
    return io.BytesIO(stream.getvalue())


def assert_lab_campaign(tests, ratio=-1.0):
    np.testing.assert_allclose(tests.stress_amplitude, AMPLITUDES, rtol=1e-6)
    np.testing.assert_allclose(tests.stress_ratio, ratio, rtol=1e-6)
    assert tests.cycles.tolist() == CYCLES
    assert tests.runout.tolist() == RUNOUT
