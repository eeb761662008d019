"""Ratios, units and run-outs that only the lines around a table state. The numbers are made up."""

import re

import pytest

import fatiguekit as fk
from tests.io.samples import text
from tests.io.tables.test_harmless_advice import said

KSI = 6.894757293168361
PEAKS = ["ID;Smax [MPa];Nf", "D1;400;41200", "D2;300;263000"]
TESTS = ["ID;Sa [MPa];R;Nf", "A1;400;-1;41200", "A2;300;-1;263000"]


@pytest.mark.parametrize(
    "lines",
    [
        ["Table 3. Results of axial tests (R = 0.1)", *PEAKS],
        ["Batch 7, R = 0,1", *PEAKS],
        ["Stress ratio:;0.1", *PEAKS],
        ["# stress ratio R: 0.1", *PEAKS],
        ["Load ratio: 0.1; frequency: 20 Hz", *PEAKS],
        [*PEAKS, "All tests run at a load ratio of 0.1, 30 Hz, lab air"],
        ["ID;Smax (R=0.1) [MPa];Nf", *PEAKS[1:]],
        ["Staircase, R = 0.1, 10^7 cycles", *(f"{line};x".replace(";", ",") for line in PEAKS)],
    ],
)
def test_ratio_of_all_the_tests(lines):
    tests = fk.read_tests(text(*lines))
    assert tests.stress_amplitude == pytest.approx([180, 135])
    assert (tests.stress_ratio.tolist(), tests.cycles.tolist()) == ([0.1, 0.1], [41200, 263000])
    assert "gives the stress ratio" in tests.columns_read.not_data.values()


@pytest.mark.parametrize(
    "lines",
    [
        ["R = 0.1 unless stated otherwise", *PEAKS],
        ["Notch radius R = 0.5", *PEAKS],
        ["Notched, R = 0.5 mm", *PEAKS],
        ["Precracked at R = 0.1", *PEAKS],
        ["R = 0.1/0.5", *PEAKS],
        ["R = 0.1 or 0.5", *PEAKS],
        ["R = 2.5", *PEAKS],
        ["R = -1 (D1-D1), then pulsating", *PEAKS],
        ["Tests above 320 MPa at R = 0.1", *PEAKS],
        ["Notch: R=0.5, Kt=2.3", *PEAKS],
        ["Hourglass specimen R = 30", *PEAKS],
        ["b = -0.09, R = 0.98", *PEAKS],
        ["R = 0.1; 0.5", *PEAKS],
        ["R = 0.1 (tension) or 10 (compression)", *PEAKS],
        ["R = 0.1 for as-built", *PEAKS],
        ["Prestrained at R = 0", *PEAKS],
        ["R = -0,5", *(line.replace(";", ",") for line in PEAKS)],
        ["R = 0.1", f"{PEAKS[0]};Ratio", f"{PEAKS[1]};0.1", f"{PEAKS[2]};0.5"],
        [f"{PEAKS[0]};Strength at R=0 (MPa)", *(f"{line};250" for line in PEAKS[1:])],
        [*PEAKS, "Welded series tested at R = 0.5"],
        [*PEAKS, "Basquin fit with R = 0.98"],
        [*PEAKS, "D2 was tested at R = 0.5"],
        [*PEAKS[:2], "# R = 0.5", PEAKS[2]],
    ],
)
def test_ratio_that_may_not_be_that_of_all_is_not_taken(lines):
    with pytest.raises(fk.InputError) as error:
        fk.read_tests(text(*lines))
    assert not re.search(r"stress_ratio=\d", str(error.value))


def test_given_ratio_is_held_against_the_title():
    assert "no row was read with that ratio" in said(fk.read_tests, "Tests at R = 0.1", *PEAKS, stress_ratio=0.5)


@pytest.mark.parametrize(
    ("note", "stress", "life"),
    [
        ("Stresses are in ksi and lives in thousands of cycles.", KSI, 1000),
        ("All stresses in MPa; cycles are given in 1,000s", 1, 1000),
        ("Bending (stresses in ksi)", KSI, 1),
        ("Stress in MPa. Lives in 10³ cycles", 1, 1000),
    ],
)
def test_units_in_a_note(note, stress, life):
    tests = fk.read_tests(text(note, "", "Sa\tR\tNf", "55\t-1\t2143", "40\t-1\t16300"))
    assert tests.stress_amplitude == pytest.approx([55 * stress, 40 * stress])
    assert tests.cycles == pytest.approx([2143 * life, 16300 * life])


@pytest.mark.parametrize(
    "note",
    [
        "Yield stress in ksi",
        "Stresses in ksi; stresses in MPa",
        "Stresses in ksi were converted to MPa",
        "Tensile properties: stress in ksi",
        "Original data; stresses in ksi",
    ],
)
def test_unit_that_may_be_of_something_else_is_not_taken(note):
    with pytest.raises(fk.InputError, match="states no unit"):
        fk.read_tests(text(note, "", "Sa\tR\tNf", "55\t-1\t2143"))


@pytest.mark.parametrize(
    "lines",
    [
        [*TESTS, "A3;250;-1;(5120000)", "Values in parentheses are run-outs."],
        [*TESTS, "", "Run-outs:", "A3;250;-1;5120000"],
        [TESTS[0], "Failures", *TESTS[1:], "Durchläufer", "A3;250;-1;5120000"],
        ["Run-out: 5.12e6 cycles", *TESTS, "A3;250;-1;5120000"],
        [f"{TESTS[0]};Bemerkung", *TESTS[1:], "A3;250;-1;5120000;o.B.", "o.B. = ohne Bruch"],
        [f"{TESTS[0]};Note", *TESTS[1:], "A3;250;-1;5120000;→"],
        [f"{TESTS[0]};Cycles at run-out", *TESTS[1:], "A3;250;-1;;5120000"],
    ],
)
def test_runouts_that_the_file_explains(lines):
    tests = fk.read_tests(text(*lines))
    assert (tests.cycles.tolist(), tests.runout.tolist()) == ([41200, 263000, 5120000], [False, False, True])


@pytest.mark.parametrize(
    "lines",
    [
        [*TESTS, "Run-outs:", "A3;250;-1;5120000", "", "A4;420;0.1;31234"],
        [*TESTS, "Run-outs:", "A3;250;-1;5120000", TESTS[0], "A4;420;0.1;31234"],
        [TESTS[0], "Intact", *TESTS[1:], "Cracked", "A3;250;-1;12000"],
    ],
)
def test_block_that_may_not_hold_runouts_is_refused(lines):
    with pytest.raises(fk.InputError):
        fk.read_tests(text(*lines))


@pytest.mark.parametrize(
    "lines",
    [
        [*TESTS, "A3;260;-1;1200000", "A4;250;-1;1200000", "A4 run-out at 1200000 cycles"],
        ["Run-out: 2e6 cycles", f"{TESTS[0]};Origin", "A1;400;-1;41200;surface", "A2;250;-1;2000000;internal"],
    ],
)
def test_limit_that_may_not_hold_for_a_test_makes_no_runout(lines):
    with pytest.warns(fk.AssumptionWarning, match="counted as failed"):
        assert not fk.read_tests(text(*lines)).runout.any()


def test_lone_test_at_a_less_usual_limit_is_named():
    assert "runout_cycles=3000000 " in said(fk.read_tests, *TESTS, "A3;250;-1;3000000")
    assert not said(fk.read_tests, TESTS[0], "A1;400;-1;40000", "A3;250;-1;3000000")


def test_limit_that_a_test_has_passed_makes_no_runout():
    with pytest.warns(fk.AssumptionWarning, match="counted as failed"):
        tests = fk.read_tests(text("Run-out: 2e6 cycles", *TESTS, "A3;250;-1;2000010", "A4;240;-1;3456700"))
    assert not tests.runout.any()
