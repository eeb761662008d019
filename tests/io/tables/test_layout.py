"""Finding the table and its numbers in a text file. Every table here holds the same three tests."""

import numpy as np
import pandas as pd
import pytest

import fatiguekit as fk
from tests.io.samples import text

HEAD = "Specimen,Stress amplitude [MPa],R,Cycles"
ROWS = ["A,400,-1,21000", "B,300.5,-1,134000", "C,200,-1,1250000"]

LAYOUTS = {
    "title and blank rows": ["Batch 7, lab 2", "", ",,,", HEAD, ROWS[0], "", *ROWS[1:], ",,,"],
    "long preamble": [*(f"Setting {i},{i}" for i in range(40)), HEAD, *ROWS],
    "preamble with known words": ["Status,failed", "Frequency,20", HEAD, *ROWS],
    "preamble with another delimiter": ["Operator\tMiller", "Frequency\t20", HEAD, *ROWS],
    "comments": ["# rig 3", HEAD, ROWS[0], "# new grips, 2 of them", *ROWS[1:], "// end"],
    "commented header": ["# " + HEAD, *ROWS],
    "footnotes": [HEAD, *ROWS, "", "* tested in air, at 20 Hz", "Source: lab book"],
    "repeated header": [HEAD, ROWS[0], HEAD, *ROWS[1:]],
    "header on two rows": ["Specimen,Stress,Stress,Cycles", ",amplitude,ratio,to failure", ",MPa,-,-", *ROWS],
    "words above the header": [",Alternating,,", "Specimen,stress [MPa],R,Cycles", *ROWS],
    "symbols and units rows": ["Specimen,Stress amplitude,Stress ratio,Life", ",Sa,R,Nf", ",[MPa],[1],[-]", *ROWS],
    "plus-minus": [HEAD, "A,±400,-1,21000", *ROWS[1:]],
    "units row of dashes": [HEAD, ",,-,-", *ROWS],
    "sep line": ["sep=;", *(line.replace(",", ";") for line in [HEAD, *ROWS])],
    "code fence": ["```csv", HEAD, *ROWS, "```"],
    "Markdown": [f"| {line.replace(',', ' | ')} |" for line in [HEAD, "---,---:,:--,---", *ROWS]],
    "single spaces": ["Specimen Sa [MPa] R Cycles", *(row.replace(",", " ") for row in ROWS)],
    "single spaces, decimal commas": ["ID Sa_MPa R N", *(row.replace(",", " ").replace(".", ",") for row in ROWS)],
    "padded": [
        "Specimen   Stress amplitude [MPa]    R       Cycles",
        "--------   ----------------------   --    ---------",
        "A          400                      -1       21 000",
        "B          300.5                    -1      134 000",
        "C          200                      -1    1 250 000",
    ],
    "runs of tabs": [
        HEAD.replace(",", "\t"),
        "A\t\t400\t\t\t-1\t21000",
        "B\t\t300.5\t\t-1\t134000",
        "C\t\t200\t-1\t1250000",
    ],
    "units in the cells": ["Specimen,Sa,R,Cycles", "A,400 MPa,-1,21k", "B,0.3005 GPa,-1,134k", "C,200MPa,-1,1250000"],
}


@pytest.mark.parametrize("lines", LAYOUTS.values(), ids=LAYOUTS)
def test_layouts_give_the_same_tests(lines):
    tests = fk.read_tests(text(*lines))
    assert [test.name for test in tests] == ["A", "B", "C"]
    np.testing.assert_allclose(tests.stress_amplitude, [400, 300.5, 200], rtol=1e-14)
    assert tests.cycles.tolist() == [21000, 134000, 1250000]
    assert not any(test.extra for test in tests)


def test_table_without_a_header_is_read_by_position():
    tests = fk.read_tests(text(*ROWS), columns={"stress_amplitude_MPa": 1, "stress_ratio": 2, "cycles": 3})
    assert tests.cycles.tolist() == [21000, 134000, 1250000]


def test_gaps_in_a_padded_table_are_placed_under_their_header():
    lines = [
        "Sa [MPa]   sqrt(area) [um]   R    Nf",
        "400        80                -1   123",
        "300" + " " * 26 + "-1   456",
    ]
    tests = fk.read_tests(text(*lines, "200        90                -1   789"))
    assert (tests.has_defect.tolist(), tests.cycles.tolist()) == ([True, False, True], [123, 456, 789])


def test_specimens_may_be_numbered_with_a_hash():
    tests = fk.read_tests(text("#,Sa [MPa],R,Nf", "#1,400,-1,123", "#2,300,-1,456", "A,200,-1,789"))
    assert [test.name for test in tests] == ["#1", "#2", "A"]


def test_row_that_is_commented_out_is_reported():
    with pytest.warns(fk.AssumptionWarning, match="left out: line 3"):
        assert len(fk.read_tests(text(HEAD, ROWS[0], "# " + ROWS[1], ROWS[2]))) == 2


REFUSED = {
    "decimal comma without quotes": ([HEAD, ROWS[0], "B,300,5,-1,134000"], "line 3 has 5"),
    "thousands comma without quotes": ([HEAD + ",Note", "A,400,-1,21,000,", "B,300,-1,134,000,"], "line 2 has 6"),
    "quotes not closed": ([HEAD + ",Rig,f", ROWS[0] + ',"A,20', ROWS[1] + ',"A,20'], "line 2: a quotation"),
    "spaces in numbers and header": (["Sa (MPa) Nf", "400 123 000", "300 456 500"], "no column|header"),
    "heading between rows": ([HEAD, ROWS[0], "Series 2", *ROWS[1:]], "line 3"),
    "untested specimen": ([HEAD, *ROWS, "D,,,"], "line 5"),
    "bad last row after a blank": ([HEAD, *ROWS, "", "D,2OO,-l,1OOO"], "line 6"),
    "bad first row": ([HEAD, "A,n/a,n/a,n/a", *ROWS], "line 2"),
    "second table in other units": ([HEAD, *ROWS, "", HEAD.replace("MPa", "ksi"), *ROWS], "line 6"),
    "table above the header": (["a,b,c,d", *ROWS, "", HEAD, *ROWS], "above the header on line 6"),
    "unclosed quote": ([HEAD + ",Note", ROWS[0] + ',"see', ROWS[1] + ",", ROWS[2] + ',5"'], "line 2: a quotation"),
    "missing cell between spaces": (["ID Sa_MPa R N", "A 400 -1 123", "B 300 456", "C 200 -1 789"], "line 3 has 3"),
    "header that does not line up": (["Stress amplitude R Cycles", "400 -1 123", "300 -1 456"], "header"),
    "tables side by side": (["Sa [MPa],R,Nf,Sa [MPa],R,Nf", "400,-1,123,300,-1,456"], "'Nf' and 'Nf #2'"),
}


@pytest.mark.parametrize(("lines", "message"), REFUSED.values(), ids=REFUSED)
def test_rows_are_never_dropped_or_shifted(lines, message):
    with pytest.raises(fk.InputError, match=message):
        fk.read_tests(text(*lines))


def test_specimen_with_the_name_of_a_summary_can_be_read():
    with pytest.warns(fk.AssumptionWarning, match="Line 5 looks like a summary"):
        assert len(fk.read_tests(text(HEAD, *ROWS, "Max,300,-1,5000"), columns={"specimen": "Specimen"})) == 4


def test_all_bad_cells_are_listed_together():
    with pytest.raises(fk.InputError, match="4 bad cells") as caught:
        fk.read_tests(text(HEAD, "A,4OO,-1,21000", "B,300,1.0,-5", ROWS[2], "D,100,-1,"))
    for entry in ["line 2, column 'Stress amplitude [MPa]': '4OO'", "line 3, column 'R': '1.0'", "'-5'", "line 5"]:
        assert entry in str(caught.value)
    assert "skip_lines=[2, 3, 5]" in str(caught.value)


@pytest.mark.parametrize(
    ("rows", "stress", "cycles"),
    [
        (["1,234;-1;500", "0,5;-1;600"], 1.234, 500),
        (["1,234;0.1;500", "900;0.1;600"], 1234, 500),
        (["1.234;0,1;20.000", "900;0,1;600"], 1234, 20000),
        (["400;-1;20,000", "300;-1;1,200,000"], 400, 20000),
    ],
)
def test_rest_of_the_table_settles_a_thousands_mark(rows, stress, cycles):
    tests = fk.read_tests(text("Sa [MPa];R;Nf", *rows))
    assert (tests.stress_amplitude[0], tests.cycles[0]) == (stress, cycles)


@pytest.mark.parametrize(
    "lines",
    [
        ["Sa [MPa];R;Nf", "1,234;-1;500"],
        ["Sa [MPa];R;Nf", "1.234;-1;500"],
        ["Sa [MPa]\tR\tNf", "400\t-1\t20.000"],
        ["Sa [MPa],R,Nf", '"1,234",-1,500'],
        ["Sa [MPa];R;Nf", "400,5;-1;20,000"],
        ["Sa [MPa];R;Nf", "400;-1;20,00", "300;-1;40,000", "200;-1;90,000"],
        ["Probe;Sa [MPa];R;Nf", "1.1;1.200;-1;500", "1.2;900;-1;600"],
    ],
)
def test_thousands_mark_that_nothing_settles_is_refused(lines):
    with pytest.raises(fk.InputError, match=r"with decimal='.' and .* with decimal=','"):
        fk.read_tests(text(*lines))


def test_decimal_option_settles_it():
    lines = ["Sa [MPa];R;Nf", "1,234;-1;500"]
    assert [fk.read_tests(text(*lines), decimal=mark).stress_amplitude[0] for mark in ".,"] == [1234, 1.234]


def test_cell_with_the_other_decimal_mark_is_bad():
    with pytest.raises(fk.InputError, match=r"line 4.*'2,5' is not a number with a decimal point"):
        fk.read_tests(text("Sa [MPa];R;Nf", "400.5;-1;5", "300.5;-1;6", "2,5;-1;7"))


def test_read_table_keeps_headers_units_and_types():
    lines = [
        "Test 7",
        "Specimen;ΔK;da/dN;Valid;n;Lot",
        ";MPa√m;m/cycle;;;",
        "1.1;9,5;1,5E-08;TRUE;1.200;007",
        "1.10;12;-;FALSE;3;8",
    ]
    expected = {
        "Specimen": ["1.1", "1.10"],
        "ΔK [MPa√m]": [9.5, 12.0],
        "da/dN [m/cycle]": [1.5e-8, np.nan],
        "Valid": [True, False],
        "n": [1200.0, 3.0],
        "Lot": ["007", "8"],
    }
    pd.testing.assert_frame_equal(fk.read_table(text(*lines)), pd.DataFrame(expected))


def test_read_table_refuses_text_among_numbers_unless_told():
    lines = ["deltaK,dadN", "9.5,1e-8", "1O.5,2e-8", "11.5,3e-8"]
    with pytest.raises(fk.InputError, match=r"(?s)line 3, column 'deltaK': '1O.5'.*text_columns="):
        fk.read_table(text(*lines))
    assert fk.read_table(text(*lines), text_columns=["deltaK"])["deltaK"].tolist() == ["9.5", "1O.5", "11.5"]


def test_header_of_numbers_can_be_named_by_its_line():
    frame = fk.read_table(text("rate,0.1,0.5", "1e-9,2.1,1.9", "1e-8,4.0,3.6"), header=1)
    assert frame.to_dict("list") == {"rate": [1e-9, 1e-8], "0.1": [2.1, 4.0], "0.5": [1.9, 3.6]}
