"""Paths, open files, encodings, workbooks and DataFrames; and what is no table at all."""

import gzip
import io
import sys
import zipfile
import zlib

import numpy as np
import pandas as pd
import pint
import pytest

import fatiguekit as fk
from fatiguekit.io.cells import file_bytes as source
from fatiguekit.io.cells import workbook as workbook_module
from fatiguekit.io.tables import from_source as opening
from tests.io.samples import LAB, assert_lab_campaign, text, workbook

CLEAN = (LAB / "clean.csv").read_bytes()
HEAD = ["Stress amplitude [MPa]", "R", "Cycles"]
READERS = [fk.read_tests, fk.read_defects, fk.read_crack_lengths, fk.read_history, fk.read_profile, fk.read_table]


def test_paths_open_files_and_frames_give_the_same():
    expected = fk.read_tests(str(LAB / "clean.csv"))
    with open(LAB / "clean.csv") as as_text, open(LAB / "clean.csv", "rb") as as_bytes:
        assert fk.read_tests(as_text) == fk.read_tests(as_bytes) == expected
        assert not as_text.closed
    assert fk.read_tests(gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(CLEAN)))) == expected
    frame = pd.read_csv(LAB / "clean.csv")
    for changed in (frame.set_axis([7, 3, 3, 9, 1, 5]), frame.set_index("specimen"), frame.convert_dtypes()):
        assert fk.read_tests(changed) == expected


@pytest.mark.parametrize("header", [0, [0, 1]])
def test_frame_with_its_units_row(header):
    assert_lab_campaign(fk.read_tests(pd.read_csv(LAB / "units_row_ksi.csv", header=header)))


def test_quantities_in_a_frame_are_converted():
    stresses = pd.Series([pint.get_application_registry().Quantity(x, "GPa") for x in (0.4, 0.3)], dtype=object)
    frame = pd.DataFrame({"stress_amplitude": stresses, "R": -1, "cycles": [1234, 5678]})
    np.testing.assert_allclose(fk.read_tests(frame).stress_amplitude, [400, 300])


def test_bad_cell_of_a_frame_is_named_by_position():
    frame = pd.DataFrame({"stress_amplitude": [400, 300], "R": -1, "cycles": [1234, None]})
    with pytest.raises(fk.InputError, match="position 1, column 'cycles'"):
        fk.read_tests(frame)
    assert len(fk.read_tests(frame, skip_lines=[1])) == 1


def test_other_code_pages_are_asked_for():
    data = "stress_amplitude;R;cycles;Оператор\n400;-1;1234;Иванов\n".encode("cp1251")
    with pytest.raises(fk.InputError, match="encoding="):
        fk.read_tests(io.BytesIO(data))
    assert fk.read_tests(io.BytesIO(data), encoding="cp1251")[0].extra == {"Оператор": "Иванов"}


@pytest.mark.parametrize("reader", READERS)
@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"\xef\xbb\xbf \r\n", "is empty"),
        (b"stress_amplitude,cycles\n", "holds no table"),
        (b"Dear all,\nthe results follow.\n", "holds no table"),
        (b'a b\n" "\n', "holds no table"),
        (b"%PDF-1.7\n1 0 obj", "PDF"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "Save it as .xlsx"),
        (bytes(range(128)) * 4, "binary"),
        (b'{\n "cycles": [1, 2]\n}', "JSON"),
        (b"<html>\n<td>1</td>", "HTML"),
        (gzip.compress(CLEAN), "gzip"),
        ((LAB / "x_marks.xlsx").read_bytes()[:3000], "cut off"),
        (CLEAN.decode().encode("utf-16")[:-1], "cut off"),
        (CLEAN[:-12], "cut off"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_table_gets_our_own_error(reader, data, message):
    with pytest.raises(fk.InputError, match=message):
        reader(io.BytesIO(data))


def test_what_is_no_local_file(tmp_path):
    for given, message in [("file://tests.csv", "URL"), (tmp_path, "folder"), ("a,b\n1,2", "StringIO"), (5, "int")]:
        with pytest.raises(fk.InputError, match=message):
            fk.read_tests(given)
    with pytest.raises(FileNotFoundError):
        fk.read_tests(tmp_path / "absent.csv")


def test_limits(monkeypatch):
    monkeypatch.setattr(opening, "MAX_ROWS", 10)
    with pytest.raises(fk.InputError, match="limit of 10 rows"):
        fk.read_history(text(*["1"] * 20_000))
    with pytest.raises(fk.InputError, match="limit of 16,384 columns"):
        fk.read_table(text("1," * 20_000))
    monkeypatch.setattr(workbook_module, "MAX_CELLS", 1000)
    with pytest.raises(fk.InputError, match="limit of 1,000 cells"):
        fk.read_table(workbook({"A": [[1]]}, lambda sheet: sheet.cell(2, 5000, 1)))
    monkeypatch.setattr(source, "MAX_FILE_BYTES", 100)
    for given in (LAB / "clean.csv", io.BytesIO(CLEAN)):
        with pytest.raises(fk.InputError, match="larger than the limit"):
            fk.read_tests(given)


def test_small_workbook_that_claims_to_be_huge_is_refused():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        archive.writestr("xl/workbook.xml", "")
        archive.infolist()[0].file_size = 3 * 2**30
    with pytest.raises(fk.InputError, match="unpacked, is larger than the limit"):
        fk.read_tests(io.BytesIO(stream.getvalue()))


def test_missing_extra_names_the_install_command(monkeypatch):
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(ImportError, match=r'pip install "\.\[excel\]"') as caught:
        fk.read_tests(LAB / "x_marks.xlsx")
    assert "fatiguekit[" not in str(caught.value)


def test_two_sheets_with_tables_need_a_choice():
    sheets = {
        "Cover": [["Sample", "Load cell"], ["A", 20]],
        "Old": [HEAD, [400, -1, 123]],
        "New": [HEAD, [300, -1, 456]],
    }
    with pytest.raises(fk.InputError, match=r"\['Old', 'New'\].*sheet="):
        fk.read_tests(workbook(sheets))
    assert fk.read_tests(workbook(sheets), sheet="new") == fk.read_tests(workbook(sheets), sheet=2)
    assert fk.read_tests(workbook(sheets), sheet="New").cycles == [456]
    with pytest.raises(fk.InputError, match="has no sheet 'Third'"):
        fk.read_tests(workbook(sheets), sheet="Third")


def test_what_a_cells_format_shows_counts():
    def formats(sheet):
        sheet["A2"].number_format, sheet["A3"].number_format, sheet["C3"].number_format = "0.0%", '0.0"%"', '">"0'

    rows = [["Strain amplitude [%]", "R", "Cycles"], [0.005, -1, 1234], [0.2, -1, 1e7]]
    tests = fk.read_tests(workbook({"A": rows}, formats))
    np.testing.assert_allclose(tests.strain_amplitude, [0.005, 0.002])
    assert tests.runout.tolist() == [False, True]


def test_merged_cells_hold_for_each_row():
    rows = [[*HEAD, "Runout"], [200, -1, 1e7, "x"], [None, -1, 1e7], [300, -1, 1234]]
    tests = fk.read_tests(workbook({"A": rows}, lambda sheet: [sheet.merge_cells(f"{c}2:{c}3") for c in "AD"]))
    assert (tests.stress_amplitude.tolist(), tests.runout.tolist()) == ([200, 200, 300], [True, True, False])


def test_formula_without_a_result_is_no_empty_cell():
    rows = [[*HEAD, "Runout"], [200, -1, 1.23e7, "=C2>1e7"]]
    with pytest.raises(fk.InputError, match=r"row 2, column 'Runout': '=C2>1e7'"):
        fk.read_tests(workbook({"A": rows}))


def test_number_that_a_spreadsheet_turned_into_a_date_is_a_bad_cell():
    rows = [[*HEAD, "√area [µm]"], [200, -1, 1234, pd.Timestamp("2024-05-12").to_pydatetime()]]
    with pytest.raises(fk.InputError, match="'2024-05-12 00:00:00' is not a number"):
        fk.read_tests(workbook({"A": rows}))


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"decimal": ";"}, "decimal must be"),
        ({"delimiter": "ab"}, "one character"),
        ({"encoding": "klingon"}, "encoding must"),
        ({"header": 0}, "from 1"),
        ({"header": 99}, "blank or not there"),
        ({"skip_lines": [99]}, "does not have"),
        ({"sheet": "A"}, "not an .xlsx"),
        ({"columns": ["cycles"]}, "must be a dict"),
        ({"columns": {"Nf": "cycles"}}, "'Nf' is no quantity"),
        ({"columns": {"cycles": "Nf"}}, "no column 'Nf'"),
        ({"columns": {"cycles": 1, "stress_range": 1}}, "more than one quantity"),
        ({"units": {"cycles": "MPa"}}, "no unit of cycles"),
        ({"units": {"stress": "stone"}}, "not a known unit"),
        ({"units": {"volume": "mm3"}}, "no column .* is read as that"),
        ({"status": {"x": "broken"}}, "must be one of"),
        ({"stress": "max"}, "reads as stress_amplitude"),
        ({"stress_ratio": 0.1}, "disagrees with stress_ratio=0.1"),
    ],
)
def test_options_that_cannot_be_met_are_refused(options, message):
    with pytest.raises(fk.InputError, match=message):
        fk.read_tests(LAB / "clean.csv", **options)


def test_unknown_option_is_a_type_error():
    with pytest.raises(TypeError, match="skiprows"):
        fk.read_tests(LAB / "clean.csv", skiprows=1)


def test_workbook_that_unpacks_to_more_than_it_declares_is_refused():
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(2**20))
        (member,) = archive.infolist()
        member.file_size, member.CRC = 100, zlib.crc32(bytes(101))
    with pytest.raises(fk.InputError, match="does not have the size it declares"):
        fk.read_tests(io.BytesIO(stream.getvalue()))
