"""Notes and remarks that were not read are quoted if they may matter, by every reader. The numbers are made up."""

import string

import numpy as np
import pytest

import fatiguekit as fk
from tests.io.samples import text
from tests.io.tables.test_harmless_advice import said

TABLES = {
    fk.read_tests: ("ID;Stress amplitude (MPa);R;Cycles", "B{0};{1};-1;{2}"),
    fk.read_defects: ("Pore;Area (µm²)", "{0};{2}"),
    fk.read_rates: ("Point;ΔK (MPa√m);da/dN (mm/cycle);R", "{0};1{0}.5;{0}e-5;0.1"),
    fk.read_crack_lengths: ("Point;Cycles;a (mm)", "{0};{2};1{0}.5"),
    fk.read_history: ("Time (s);Stress (MPa)", "0.{0};{1}"),
}
VALUES = [(400, 41200), (370, 98500), (340, 273400), (310, 451000), (280, 812000), (250, 934700)]
WITH_REMARKS = [reader for reader in TABLES if reader is not fk.read_history]


def lines(reader, *, above=(), below=(), remark="", row=2):
    header, pattern = TABLES[reader]
    rows = [f"{pattern.format(i + 1, *values)};{remark * (i == row)}" for i, values in enumerate(VALUES)]
    return [*above, f"{header};Comment", *rows, *below]


@pytest.mark.parametrize("reader", WITH_REMARKS)
def test_remark_of_unknown_words_is_quoted_wherever_it_stands(reader):
    rng = np.random.default_rng(5)
    for _ in range(20):
        words = ["q" + "".join(rng.choice(list(string.ascii_lowercase), 6)) for _ in range(rng.integers(1, 4))]
        table = lines(reader, remark=(remark := " ".join(words)), row=int(rng.integers(6)))
        assert remark in said(reader, *table)


@pytest.mark.parametrize(
    ("reader", "remark"),
    [
        (fk.read_tests, "still in one piece"),
        (fk.read_tests, "hydraulic leak"),
        (fk.read_tests, "pump tripped, test not resumed"),
        (fk.read_tests, "surface crack, test not continued"),
        (fk.read_tests, "tested at R = 0.5"),
        (fk.read_defects, "same as #4, counted twice"),
        (fk.read_defects, "Trocknungsfleck, keine Pore"),
        (fk.read_rates, "threshold (extrapolated)"),
        (fk.read_rates, "R was 0.7 for this step"),
        (fk.read_crack_lengths, "clip gauge slipped"),
        (fk.read_history, "amplifier saturated"),
    ],
)
def test_remark_that_changes_its_row(reader, remark):
    assert f"{remark!r}, but line 4" in said(reader, *lines(reader, remark=remark))
    assert not said(reader, *lines(reader, remark=remark), ignore_notes=True)


@pytest.mark.parametrize(
    ("reader", "remark"),
    [
        (fk.read_tests, "multiple origins, ratchet marks"),
        (fk.read_tests, "sent for SEM"),
        (fk.read_tests, "no defect at the origin"),
        (fk.read_tests, "dimples in the overload region"),
        (fk.read_tests, "amorçage sur porosité"),
        (fk.read_tests, "338 HV10"),
        (fk.read_tests, "failed"),
        (fk.read_defects, "Lunker, verzweigt"),
        (fk.read_rates, "optical check agrees"),
        (fk.read_history, "kerb strike"),
    ],
)
def test_remark_that_only_describes(reader, remark):
    assert not said(reader, *lines(reader, remark=remark))


@pytest.mark.parametrize("header", ["Operator's note", "Surface", "Finding"])
def test_doubt_is_found_under_any_header(header):
    rows = ["1;210;oxide", "2;875;oxide", "3;15400;scratch - ignore", "4;132;oxide"]
    assert "'scratch - ignore', but line 4" in said(fk.read_defects, f"Pore;Area (µm²);{header}", *rows)


def test_footnote_that_lists_rows():
    assert "lines 3, 5 " in said(fk.read_defects, *lines(fk.read_defects, below=["Pores 2 and 4 are pull-outs"]))


def test_ignoring_notes_keeps_what_the_remarks_were_read_as():
    table = [*lines(fk.read_tests, remark="hydraulic leak"), "B7;220;-1;5012000;run-out", "B8;400;-1;900;invalid"]
    with pytest.warns(fk.AssumptionWarning, match="marks as invalid"):
        tests = fk.read_tests(text(*table), ignore_notes=True)
    assert tests.runout.tolist() == [False] * 6 + [True]


def test_leaving_out_a_runout_is_no_advice():
    assert "skip_lines" not in said(fk.read_tests, *lines(fk.read_tests, remark="removed intact"))


@pytest.mark.parametrize(
    ("reader", "note", "line"),
    [
        (fk.read_tests, "B4 kuormitettiin kahdesti", 5),
        (fk.read_tests, "Erratum: 340 should read 304", 4),
        (fk.read_defects, "No. 3 turned out to be a pull-out", 4),
        (fk.read_defects, "Pore 3: scratch", 4),
        (fk.read_tests, "B5: intact", 6),
        (fk.read_defects, "Il difetto 6 è un graffio", 7),
        (fk.read_rates, "Point 6 lies beyond the ligament criterion", 7),
        (fk.read_history, "The 370 reading is electrical", 3),
    ],
)
def test_footnote_that_points_at_a_row(reader, note, line):
    assert f"{note!r}, but line {line} " in said(reader, *lines(reader, below=[note]))


@pytest.mark.parametrize(
    ("reader", "note"),
    [
        (fk.read_tests, "Stresses are ranges"),
        (fk.read_tests, "All stress values in ksi"),
        (fk.read_tests, "Series run at R = 0.1"),
        (fk.read_tests, "The first two rows come from another alloy"),
        (fk.read_tests, "Predicted lives, from the FE model"),
        (fk.read_defects, "Values are equivalent diameters"),
        (fk.read_defects, "Divide by 4 to get true areas"),
        (fk.read_rates, "ΔK is the effective range"),
        (fk.read_rates, "Stress intensity in ksi√in"),
        (fk.read_crack_lengths, "Crack lengths are in inches"),
        (fk.read_history, "Zero offset: 12 MPa"),
        (fk.read_history, "A mean of 85 MPa is to be added"),
        (fk.read_history, "# switched to ksi"),
        (fk.read_history, "Stress in units of 0.1 MPa"),
        (fk.read_history, "Compression is positive"),
        (fk.read_history, "Block is applied 5000 times"),
        (fk.read_history, "应力值需乘以10"),
    ],
)
@pytest.mark.parametrize("place", ["above", "below"])
def test_note_that_changes_the_table(reader, note, place):
    table = lines(reader, **{place: ["", note, ""]})
    assert note in said(reader, *table)
    assert not said(reader, *table, ignore_notes=True)


@pytest.mark.parametrize(
    ("reader", "note"),
    [
        (fk.read_tests, "No runouts in this series."),
        (fk.read_tests, "Stress amplitude is half the stress range."),
        (fk.read_tests, "R = minimum stress / maximum stress"),
        (fk.read_tests, "See the curve for 90 % survival"),
        (fk.read_tests, "Machined, not polished"),
        (fk.read_tests, "Modulus in GPa, dimensions in mm"),
        (fk.read_tests, "数据来源：材料力学实验室"),
        (fk.read_defects, "Largest pore in each of six fields"),
        (fk.read_defects, "Areas already converted from pixels"),
        (fk.read_rates, "Precracked at R = 0.5"),
        (fk.read_history, "No dropouts or spikes were found."),
        (fk.read_history, "Overload limit: 50 kN"),
        (fk.read_history, "Offset: 0"),
    ],
)
@pytest.mark.parametrize("place", ["above", "below"])
def test_note_that_changes_nothing(reader, note, place):
    assert not said(reader, *lines(reader, **{place: ["", note, ""]}))


@pytest.mark.parametrize(
    ("reader", "title"),
    [
        (fk.read_history, "Operator;Unknown"),
        (fk.read_history, "Limit action;Ignore"),
        (fk.read_history, "Reset cycle counter at start: Yes"),
        (fk.read_tests, "Yield strength (0.2 % offset) 880 MPa"),
        (fk.read_tests, "Stress values are nominal and based on the gauge diameter"),
        (fk.read_tests, "doppelt gekerbte Flachprobe"),
        (fk.read_defects, "Defects sorted by volume, largest pore first"),
        (fk.read_defects, "Beam hardening and ring artifact reduction applied"),
        (fk.read_rates, "Crack length estimated by compliance"),
    ],
)
def test_doubtful_word_in_a_title_that_is_not_about_the_numbers(reader, title):
    assert not said(reader, *lines(reader, above=[title, ""]))


def test_ignore_notes_is_checked():
    with pytest.raises(fk.InputError, match="ignore_notes must be"):
        fk.read_tests(text(*lines(fk.read_tests)), ignore_notes="no")
