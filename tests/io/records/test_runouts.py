import math
import re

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


@pytest.mark.parametrize(
    ("header", "broke", "held"),
    [
        ("Failed", "✓", "✗"),
        ("Run-out", "✗", "✓"),
        ("Broken?", "✔️", "❌"),
        ("Run-out", "☐", "☒"),
        ("Failed", "+", "-"),
        ("是否断裂", "√", "×"),
        ("Rupture", "oui", "non"),
        ("Rupture", "O", "N"),
        ("Failure", "Yes", "No (run-out)"),
        ("Remarks", "", "didn't fail"),
        ("Remarks", "no pore found", "has not yet broken at 3.4e6 cycles"),
        ("Bemerkung", "", "kein Anriss"),
        ("Commentaire", "", "n'a pas cassé"),
        ("Observaciones", "", "no se rompió"),
        ("备注", "断裂", "未发生断裂"),
        ("備考", "", "破断せず"),
        ("Censoring", "exact failure", "right censored"),
        ("Result", "Fracture at a surface pore", "No failure (stopped)"),
        ("Code (1=broken, 0=not broken)", "1", "0"),
        ("Status (F = failed, S = survived)", "F", "S"),
    ],
)
def test_marks_and_phrases(header, broke, held):
    tests = fk.read_tests(with_column(f'"{header}"', broke, broke, held))
    assert tests.runout.tolist() == [False, False, True]


@pytest.mark.parametrize(
    "column",
    [
        ("Remarks", "left", "right", "left"),
        ("Remarks", "", "", "large pore"),
        ("Remarks", "failed", "", "failed"),
        ("Remarks", "", "", "not a run-out"),
        ("Batch", "A", "A", "B"),
        ("f [Hz]", "20", "20", "100"),
        ("State", "HIP", "as built", "HIP"),
        ("Origin", "surface", "surface", "internal"),
        ("Tag", "a", "b", "c"),
        ("Remarks", "restarted overnight", "no fretting in the grips", ""),
        ("Resultado", "válido", "válido", "válido"),
        ("Runout [mm]", "0.01", "0.02", "0.01"),
    ],
)
def test_columns_that_say_nothing_of_runouts(column):
    assert not fk.read_tests(with_column(*column)).runout.any()


@pytest.mark.parametrize("remark", ["close to run-out", "run-out, broke later", "no fracture surface"])
def test_phrase_that_says_more_than_runout_is_asked_about(remark):
    with pytest.raises(fk.InputError, match="is not a known status"):
        fk.read_tests(with_column("Remarks", "", "", f'"{remark}"'))


def test_stopped_test_is_a_runout_at_a_round_life():
    lines = ["Sa [MPa],R,Nf,Remarks", "400,-1,21000,", "200,-1,10000000,test stopped"]
    assert fk.read_tests(text(*lines)).runout.tolist() == [False, True]


@pytest.mark.parametrize(
    "last",
    [
        ["C*,200,-1,3456789", "* did not fail"],
        ["C¹,200,-1,3456789", "¹ no fracture"],
        ["C,200,-1,3456789*", "* Durchläufer"],
        ["C,200,-1,3456789 a)", "a) not broken"],
    ],
)
def test_footnote_marks_a_runout(last):
    tests = fk.read_tests(text("ID,Sa [MPa],R,Nf", f"A,{ROWS[0]}", f"B,{ROWS[1]}", *last))
    assert tests.runout.tolist() == [False, False, True]


def test_footnote_about_something_else_is_named_and_can_skip_its_row():
    lines = ["ID,Sa [MPa],R,Nf", f"A,{ROWS[0]}", f"B*,{ROWS[1]}", "* failed in the grip"]
    with pytest.warns(fk.AssumptionWarning, match="line 3 stands for 'failed in the grip'"):
        assert len(fk.read_tests(text(*lines))) == 2
    assert len(fk.read_tests(text(*lines), status={"*": "skip"})) == 1


@pytest.mark.parametrize("note", ["P3 did not fail", "Run-outs: 180 MPa and 190 MPa at 1e7"])
def test_runouts_in_a_note_are_reported(note):
    with pytest.warns(fk.AssumptionWarning, match=f"says {note!r}.*counted as failed"):
        fk.read_tests(text("ID,Sa [MPa],R,Nf", *(f"P{i},{row}" for i, row in enumerate(ROWS, 1)), "", note))


def test_word_in_place_of_a_life_takes_the_limit():
    tests = fk.read_tests(text("Sa [MPa],R,Life [kcycles]", "400,-1,21", "200,-1,run-out"), runout_cycles=1e7)
    assert (tests.cycles.tolist(), tests.runout.tolist()) == ([21000, 1e7], [False, True])


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["εa [%],R,Nf,Stan", "0.8,-1,1213,z", "0.3,-1,45012,z", "0.2,-1,250123,n"], "'Stan'"),
        (
            ["Sa [MPa],R,Nf,Kod", "4,-1,1213,B", "3,-1,3123456,B", "3,-1,2034567,D", "2,-1,6123456,D", "3,-1,8123,B"],
            "'Kod'",
        ),
        (["Sa [MPa],R,Nf,Status,Remark", "400,-1,1213,failed,", "300,-1,1e7,failed,run-out"], "'run-out', but line 3"),
        (["Sa [MPa],R,Nf,Remark", "400,-1,1213,", "300,-1,5234000,halted on Friday"], "'halted on Friday'"),
        (["Sa [MPa],R,Nf,Esito", "400,-1,1213,KO", "300,-1,5234,OK", "300,-1,7234,KO"], "'Esito' may say"),
        (["ID,Sa [MPa],R,Nf", "A1,400,-1,1213", "A2 (RO),300,-1,5234000"], r"A2 \(RO\)"),
    ],
)
def test_other_signs_of_runouts_are_named(lines, message):
    with pytest.warns(fk.AssumptionWarning) as caught:
        fk.read_tests(text(*lines))
    assert any(re.search(message, str(warning.message)) for warning in caught)


def test_lives_with_a_unit_and_a_mark():
    tests = fk.read_tests(text("Sa [MPa],R,Nf", "400,-1,121k", "300,-1,1.2M", "250,-1,10M+", "240,-1,>1e7 cycles"))
    assert (tests.cycles.tolist(), tests.runout.tolist()) == ([121e3, 1.2e6, 1e7, 1e7], [False, False, True, True])


def test_own_letters_find_their_column():
    tests = fk.read_tests(with_column("Stan", "z", "g", "n"), status={"z": "failure", "g": "skip", "n": "runout"})
    assert (tests.cycles.tolist(), tests.runout.tolist()) == ([21000, 3456789], [False, True])
