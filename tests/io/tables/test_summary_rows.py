"""Rows that are not data: summaries, units, notes and second tables."""

import io
import pickle

import numpy as np
import pandas as pd
import pytest

import fatiguekit as fk
from fatiguekit.io.tables import long_text
from tests.io.samples import text

HEAD = "Specimen,Sa [MPa],R,Nf"
ROWS = ["A1,400,-1,121340", "A2,350,-1,654210", "A3,330,-1,912870"]
LIVES = [121340, 654210, 912870]
PORES = ["Pore,Area [µm²]", "1,2500", "2,3600", "3,6400"]


@pytest.mark.parametrize(
    "rows",
    [
        ["Mean,360,-1,562807"],
        ["Average,,,562807"],
        ["Średnia,360,-1,562807"],
        ["x̄,360,-1,562806.7"],
        ["n,3,3,3"],
        ["Log mean,,,416900"],
        ["Mean,360,-1,562807", "SD,36.06,0,403600", "CoV,0.1,,0.72"],
    ],
)
def test_summaries_under_tests_are_left_out(rows):
    with pytest.warns(fk.AssumptionWarning, match=f"left out as a summary.*{rows[0].partition(',')[0]}"):
        assert fk.read_tests(text(HEAD, *ROWS, *rows)).cycles.tolist() == LIVES


@pytest.mark.parametrize(
    "lines",
    [
        [*PORES, "Total area,12500"],
        [*PORES, "Total,12500", "Count,3"],
        [*PORES, "Yhteensä,12500"],
        [*PORES, "All 3 pores,12500"],
        [PORES[0], "Razem,12500", *PORES[1:]],
        [*PORES[:3], "Subtotal,6100", PORES[3]],
    ],
)
def test_summaries_among_pores_are_left_out_wherever_they_stand(lines):
    with pytest.warns(fk.AssumptionWarning, match="left out as a summary"):
        assert fk.read_defects(text(*lines)).sqrt_area_um.tolist() == [50, 60, 80]


def test_mean_in_the_middle_and_statistic_under_a_history():
    with pytest.warns(fk.AssumptionWarning, match="Line 4.*'Mean'"):
        assert fk.read_tests(text(HEAD, *ROWS[:2], "Mean,375,-1,387775", ROWS[2])).cycles.tolist() == LIVES
    with pytest.warns(fk.AssumptionWarning, match="'RMS' holds the root mean square"):
        history = fk.read_history(text("Time [s],Stress [MPa]", "0,150", "0.1,-50", "0.2,120", "RMS,114.6"))
    assert history.tolist() == [150, -50, 120]


@pytest.mark.parametrize(
    "lines",
    [
        [*PORES, ",12500"],
        [*PORES, "Scanned region,9000"],
        ["Area [µm²]", "2512", "3611", "6437", "12560"],
        ["Area [µm²],Type", "2500,gas", "3600,LoF", "6400,gas", "12500,gas"],
    ],
)
def test_row_with_only_the_numbers_or_only_the_label_of_a_summary_is_read_and_reported(lines):
    with pytest.warns(fk.AssumptionWarning, match=r"Line 5 looks like a summary, but was read.*skip_lines=\[5\]"):
        assert len(fk.read_defects(text(*lines))) == 4


@pytest.mark.parametrize(
    "lines",
    [
        ["Stress [MPa]", "100", "-100", "50", "50"],
        ["Stress [MPa]", "0", "1234", "0", "1234"],
        ["Type,Stress [MPa]", "Max,100", "Min,-50", "Max,80", "Min,-20"],
        ["Event,Stress [MPa]", "Taxi,100", "Cruise,-50", "Max gust,180", "Landing,-20"],
    ],
)
def test_ordinary_rows_are_no_summaries(lines):
    assert len(fk.read_history(text(*lines))) == 4


@pytest.mark.parametrize("skip", [False, True])
def test_total_under_a_long_list_does_not_slow_it(monkeypatch, skip):
    read = []
    original = long_text.read_long_text
    monkeypatch.setattr(long_text, "SHORTEST_TEXT", 100)
    monkeypatch.setattr(long_text, "read_long_text", lambda *args: read.append(original(*args)) or read[-1])
    source = text(PORES[0], *(f"{i},{100 + i}" for i in range(400)), "Total,119800")
    if skip:
        pores = fk.read_defects(source, skip_lines=[402])
    else:
        with pytest.warns(fk.AssumptionWarning, match=r"Line 402 was left out.*skip_lines=\[402\]"):
            pores = fk.read_defects(source)
    np.testing.assert_allclose(pores.sqrt_area_um**2, 100 + np.arange(400))
    assert read[0] is not None
    assert list(pores.columns_read.not_data) == ["line 402"]


def test_columns_read_says_which_lines_were_not_data():
    lines = ["Batch 7", "", "Specimen,Sa,R,Nf", ",MPa,-,-", ROWS[0], "# new grips", *ROWS[1:], "X,1,1,1", "", "In air"]
    read = fk.read_tests(text(*lines), skip_lines=[9]).columns_read
    expected = {
        "line 1": "title or setting",
        "line 4": "units",
        "line 6": "comment",
        "line 9": "left out by skip_lines",
        "line 11": "footnote",
    }
    assert read.not_data == pickle.loads(pickle.dumps(read)).not_data == expected
    assert "not data: footnote" in repr(read)


def test_first_row_whose_cells_carry_units_is_data():
    lines = ["Specimen;Sa;Nf", "A;400 MPa;1000 cycles", "B;300 MPa;153000 cycles"]
    assert fk.read_tests(text(*lines), stress_ratio=-1).cycles.tolist() == [1000, 153000]
    assert fk.read_history(pd.DataFrame({"Load": ["1000 N", "-500 N"]})).tolist() == [1, -0.5]
    np.testing.assert_allclose(fk.read_history(text("Stress", "40 ksi", "-30 ksi")), [275.79, -206.84], rtol=1e-4)


@pytest.mark.parametrize("note", ["Tested at 20 Hz, 23 °C", "Frequency:,20,Hz", "1) as in the lab book"])
def test_notes_that_reach_into_the_columns(note):
    assert fk.read_tests(text(HEAD, *ROWS, "", note)).cycles.tolist() == LIVES


def test_rows_that_are_typed_otherwise_are_no_notes():
    with pytest.warns(fk.AssumptionWarning, match="were not read: line 5"):
        fk.read_tests(text(HEAD, *ROWS, "A4 300 -1 2345000"))
    with pytest.raises(fk.InputError, match="line 6"):
        fk.read_tests(text(HEAD, *ROWS, "", "Sample 4 rerun,~300,,ca. 2e6"))
    with pytest.raises(fk.InputError, match="line 5"):
        fk.read_tests(text(HEAD, *ROWS, "Large round bar,300,,"))


def test_line_of_ratios_heads_a_table_of_rates():
    lines = ["# ΔK at each R", "        0.0   0.1   0.2", "1.0E-12\t0.45\t0.44\t0.43", "1.0E-11\t0.73\t0.72\t0.70"]
    table = fk.read_table(text(*lines))
    assert (list(table.columns), table["0.1"].tolist()) == ([0, "0.0", "0.1", "0.2"], [0.44, 0.72])


@pytest.mark.parametrize(
    "between", [["R = 0.1"], [",ksi,,"], ["", "HIP", HEAD], ["ID,Smax [MPa],R,N"], ["Nr,Napr,R,Cykle"]]
)
def test_second_table_below_is_not_to_be_skipped_into_the_first(between):
    with pytest.raises(fk.InputError, match="a second table begins"):
        fk.read_tests(text(HEAD, *ROWS, *between, "B1,500,-1,23400"))


@pytest.mark.parametrize(
    ("more", "cells"),
    [("Sa2 [MPa],Nf2", "500,23400"), ("Sa HIP,Nf HIP", "500,23400"), ("Nf 2", "23400"), (",Napr,Cykle", ",500,23400")],
)
def test_second_table_beside_is_named(more, cells):
    with pytest.warns(fk.AssumptionWarning, match=f"second table.*'{more.rpartition(',')[2]}'"):
        fk.read_tests(text(f"{HEAD},{more}", *(f"{row},{cells}" for row in ROWS)))


def test_second_table_in_a_frame_is_known_by_the_suffix_of_pandas():
    frame = pd.read_csv(io.StringIO("Sa [MPa],R,Nf,Sa [MPa],R,Nf\n400,-1,120000,500,-1,110000\n"))
    with pytest.raises(fk.InputError, match=r"'Nf' and 'Nf\.1'"):
        fk.read_tests(frame)


def test_footnote_on_a_pore_is_named():
    with pytest.warns(fk.AssumptionWarning, match="line 3 stands for 'touches the edge'"):
        fk.read_defects(text(*PORES[:2], "2*,3600", "* touches the edge"))


@pytest.mark.parametrize(
    "lines",
    [
        ["Sa [MPa],R,Nf,Note", "400,-1,121347,", "400,-1,141343,", "400,-1,131345,śr.", "300,-1,921340,"],
        [
            "Lot,ID,Sa [MPa],R,Nf",
            "AB,1,400,-1,121347",
            "AB,2,400,-1,141343",
            "AB,Średnia,400,-1,131345",
            "C,3,300,-1,9213",
        ],
        [HEAD, "A1,400,-1,121347", "A2,400,-1,141343", "A1-A2,400,-1,131345", "B1,300,-1,921340"],
        [HEAD, "A1,400,-1,100000", "A2,400,-1,140000", "Mean (n=2),400,-1,120000", "B1,300,-1,921340"],
    ],
)
def test_mean_of_a_group_is_named(lines):
    with pytest.warns(fk.AssumptionWarning, match="Line 4 .*summary"):
        fk.read_tests(text(*lines))


@pytest.mark.parametrize(
    "labels",
    [
        ("ID", "AB-01", "AB-02", "STD-1a"),
        ("Name", "Anna", "Max", "Tom"),
        ("Treatment", "as built", "std HIP", "std HIP"),
        ("Material", "316L", "316L", "Inconel"),
        ("Orientation", "0", "90", "wrought"),
    ],
)
def test_ordinary_labels_are_no_summaries(labels):
    lines = [f"{label},{line.partition(',')[2]}" for label, line in zip(labels, [HEAD, *ROWS], strict=True)]
    assert fk.read_tests(text(*lines)).cycles.tolist() == LIVES


@pytest.mark.parametrize(("header", "note"), [("Sa [MPa],R,Nf*", "* ×1000"), ("Sa* [MPa],R,Nf", "* peak to peak")])
def test_footnote_that_changes_a_column_is_named(header, note):
    with pytest.warns(fk.AssumptionWarning, match=f"its footnote says '{note[2:]}'"):
        fk.read_tests(text(header, "400,-1,121", "300,-1,912", note))


def test_total_in_the_index_of_a_frame():
    frame = pd.DataFrame({"Area [µm²]": [2500, 3600, 6400]})
    frame.loc["Total"] = frame.sum()
    with pytest.warns(fk.AssumptionWarning, match="Position 3 was left out as a summary"):
        pores = fk.read_defects(frame)
    assert (pores.sqrt_area_um.tolist(), list(pores.columns_read)) == ([50, 60, 80], ["Area [µm²]"])


@pytest.mark.parametrize("names", [("1", "2", "3"), ("17", "4", "52"), ("P1", "P2", "P3")])
@pytest.mark.parametrize("last", [["47"], ["16"], ["31"], ["47", "16"]])
def test_nameless_rows_under_named_ones_are_reported_whatever_they_hold(names, last):
    lines = ["Pore,√area [µm]", *map(",".join, zip(names, ["12", "31", "4"], strict=True)), *(f",{x}" for x in last)]
    skipped = list(range(5, 5 + len(last)))
    with pytest.warns(fk.AssumptionWarning, match="looks like a summary") as said:
        fk.read_defects(text(*lines))
    assert f"skip_lines={skipped}" in str(said[0].message)
    assert fk.read_defects(text(*lines), skip_lines=skipped).sqrt_area_um.tolist() == [12, 31, 4]


@pytest.mark.parametrize("names", [("A1", "", "A2", "A3", ""), ("A1", "A1", "A2", "A3", "")])
def test_names_of_groups_leave_no_row_nameless(names):
    rows = map(",".join, zip(names, ["12", "31", "44", "25", "97"], strict=True))
    assert len(fk.read_defects(text("Specimen,√area [µm]", *rows))) == 5


@pytest.mark.parametrize("last", [["60"], ["58"], ["92"], ["60", "23.1"]])
def test_last_rows_of_a_lone_column_below_a_blank_line_are_reported(last):
    lines = ["√area [µm]", "41", "58", "36", "92", "73", "", *last]
    skipped = list(range(8, 8 + len(last)))
    with pytest.warns(fk.AssumptionWarning, match="looks like a summary") as said:
        fk.read_defects(text(*lines))
    assert f"skip_lines={skipped}" in str(said[0].message)
    assert fk.read_defects(text(*lines), skip_lines=skipped).sqrt_area_um.tolist() == [41, 58, 36, 92, 73]


@pytest.mark.parametrize("last", ["60,0.6", "92,0.8"])
def test_statistics_below_a_blank_line_are_reported(last):
    with pytest.warns(fk.AssumptionWarning, match="Line 8 looks like a summary"):
        fk.read_defects(text("√area [µm],Sphericity", "41,0.8", "58,0.5", "36,0.7", "92,0.4", "73,0.6", "", last))


@pytest.mark.parametrize(
    "lines",
    [
        ["√area [µm]", "41", "", "58", "", "36", "", "92", "", "73"],
        ["√area [µm]", "41", "58", "36", "92", "# second field", "73"],
        ["Pore,√area [µm]", "1,41", "2,58", "3,36", "4,92", "", "5,73"],
    ],
)
def test_other_gaps_set_no_row_apart(lines):
    assert fk.read_defects(text(*lines)).sqrt_area_um.tolist() == [41, 58, 36, 92, 73]
