import math

import pytest

import fatiguekit as fk
from tests.io.samples import text, workbook

ROWS = ["400,-1,21000", "300,-1,110000", "200,-1,3456789"]


def with_column(header, *cells):
    return text(f"Sa [MPa],R,Nf,{header}", *(f"{row},{cell}" for row, cell in zip(ROWS, cells, strict=True)))


@pytest.mark.parametrize(
    "column",
    [
        ("Defect type", "pore", "LoF", "run-out"),
        ("Origin", "surface", "internal", "no failure"),
        ("√area [µm]", "50", "60", "RO"),
        ("Failure mode", "pore", "LoF", "RO"),
        ("Remarks", "pore at the edge", "", "did not break"),
    ],
)
def test_runout_is_found_in_a_column_about_something_else(column):
    assert fk.read_tests(with_column(*column)).runout.tolist() == [False, False, True]


def test_free_remarks_are_kept():
    assert fk.read_tests(with_column("Remarks", "pore", "", "runout"))[0].extra == {"Remarks": "pore"}


@pytest.mark.parametrize("remark", ["discontinued", "R/O at 3.5M", "retested run-out"])
def test_remark_that_may_mean_a_runout_is_refused(remark):
    with pytest.raises(fk.InputError, match=r"1 bad cell:\s+line 4"):
        fk.read_tests(with_column("Remarks", "pore", "", remark))


def test_runout_in_place_of_a_defect_must_agree_with_the_status():
    with pytest.raises(fk.InputError, match=r"line 4.*contradicts"):
        fk.read_tests(with_column("Result,Defect type", "failed,pore", "failed,pore", "failed,run-out"))


@pytest.mark.parametrize(("name", "footer"), [("C (run-out)", ""), ("C*", "* run-out after 40 h")])
def test_runout_in_a_name_or_footnote_is_reported(name, footer):
    lines = ["ID,Sa [MPa],R,Nf", *(f"{a},{b}" for a, b in zip(["A", "B", name], ROWS, strict=True)), footer]
    with pytest.warns(fk.AssumptionWarning, match="run-out.*runout_cycles="):
        fk.read_tests(text(*lines))
    assert not fk.read_tests(text(*lines), runout_cycles=math.inf).runout.any()


def test_exponent_lost_in_copying_is_reported():
    with pytest.warns(fk.AssumptionWarning, match="line 4.*write 1e7"):
        fk.read_tests(text("Sa [MPa],R,Nf", *ROWS[:2], "200,-1,>107"))


@pytest.mark.parametrize("shown", ['0"+"', r"0\+", '#,##0" (run-out)"'])
def test_runout_shown_by_a_cell_format_is_read(shown):
    pytest.importorskip("openpyxl")
    rows = [["Sa [MPa]", "R", "Nf"], [400, -1, 21000], [200, -1, 3456789]]
    tests = fk.read_tests(workbook({"A": rows}, lambda sheet: setattr(sheet["C3"], "number_format", shown)))
    assert (tests.cycles.tolist(), tests.runout.tolist()) == ([21000, 3456789], [False, True])
