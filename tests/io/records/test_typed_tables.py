"""Ordinary tables in forms that a reader may stumble on. The numbers are made up."""

import io

import pytest

import fatiguekit as fk
from tests.io.samples import text

TESTS = {
    "legend in a note": ("Sa [MPa];R;N;Ergebnis|300;-1;45200;x|220;-1;10000000;o|x = Bruch, o = Durchläufer", "utf-8"),
    "French": ("Amplitude (MPa);R;Nr (cycles)|300;-1;45200|220;-1;10000000 (NR)|NR : non rompue", "cp1252"),
    "two columns of lives": ("Sa [MPa],R,Cycles (failed),Cycles (run-out)|300,-1,45200,|220,-1,,10000000", "utf-8"),
    "spaces and thousands": ("Sa [MPa]    R     Nf|300         -1    45,200|220         -1    10,000,000+", "utf-8"),
    "Portuguese": ("Tensão máxima (MPa);R;Ciclos;Resultado|300;-1;45200;Falhou|220;-1;10000000;Não falhou", "cp1252"),
    "Russian": (
        "Амплитуда напряжений, МПа;R;Число циклов;Результат|300;-1;45200;разрушен|220;-1;1e7;не разрушен",
        "cp1251",
    ),
    "Korean": ("응력진폭(MPa),응력비,파단수명,비고|300,-1,45200,파단|220,-1,10000000,미파단", "cp949"),
}


@pytest.mark.parametrize(("lines", "encoding"), TESTS.values(), ids=TESTS)
def test_tests(lines, encoding):
    tests = fk.read_tests(io.BytesIO(f"{lines}|".replace("|", "\n").encode(encoding)))
    assert (tests.stress_amplitude.tolist(), tests.cycles.tolist()) == ([300, 220], [45200, 1e7])
    assert tests.runout.tolist() == [False, True]


def test_unknown_word_beside_a_life_is_not_only_to_be_skipped():
    with pytest.raises(fk.InputError, match=r"status=\{'\(NR\)'"):
        fk.read_tests(text("Sa [MPa];R;N", "300;-1;45200", "220;-1;10000000 (NR)"))


@pytest.mark.parametrize(
    ("setting", "values", "quantity"),
    [
        ("Unit: daN", [12, -8], "force"),
        ("Einheit,N", [1.2, -0.8], "force"),
        ("# units = µm/m", [12e-4, -8e-4], "strain"),
    ],
)
def test_unit_of_a_history_in_a_setting(setting, values, quantity):
    history = fk.read_history(text("Channel: axle", setting, "", "Time [s],Value", "0,1200", "0.1,-800"))
    assert (history.tolist(), history.quantity) == (pytest.approx(values), quantity)


@pytest.mark.parametrize("note", ["Enhet: daN", "All forces in lbf", "Axle load [N]", "Yksikkö: N"])
def test_other_word_of_a_force_unit_is_named(note):
    lines = [note, "", "Time [s],Value", "0,1200", "0.1,-800"]
    with pytest.warns(fk.AssumptionWarning, match="as written, but the file says"):
        fk.read_history(text(*lines))
    assert fk.read_history(text(*lines), units={"load": "-"}).tolist() == [1200, -800]


def test_unit_of_a_number_is_not_the_history_s():
    assert fk.read_history(text("Load cell: 500 N", "", "Time [s],Value", "0,12", "0.1,-8")).tolist() == [12, -8]


@pytest.mark.parametrize(
    "lines",
    [
        ["Cycles,2a (mm)", "0,20", "10000,29"],
        ["Cycles,Total crack length 2a (mm)", "0,20", "10000,29"],
        ["Cycles,2a (mm),a (mm)", "0,20,10", "10000,29,14.5"],
        ["Cycles,a front (mm),a back (mm),a avg (mm)", "0,9.9,10.1,10", "10000,14.3,14.7,14.5"],
    ],
)
def test_crack_lengths(lines):
    assert fk.read_crack_lengths(text(*lines)).crack_mm.tolist() == [10, 14.5]


def test_report_says_which_lines_were_not_data(tmp_path):
    rows = [f"{400 - 20 * i},-1,{life}" for i, life in enumerate([21000, 45200, 61000, 118000, 340000, 520000])]
    fk.assess(fk.read_tests(text("Batch seven", "", "Sa [MPa],R,Nf", *rows))).to_html(tmp_path / "report.html")
    assert "not data: title or setting" in (tmp_path / "report.html").read_text(encoding="utf-8")
