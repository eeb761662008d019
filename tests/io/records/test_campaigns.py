"""What the columns of a table of tests mean."""

import math

import numpy as np
import pytest

import fatiguekit as fk
from tests.io.samples import text

KSI = 6.894757293168361


def one_test(header, row, **options):
    return fk.read_tests(text(header, row), **options)[0]


@pytest.mark.parametrize(
    ("header", "cells", "amplitude", "ratio"),
    [
        ("STRESS AMPLITUDE (MPA);R-ratio", "200;0.1", 200, 0.1),
        ("σ_a / MPa;R [-]", "200;0.1", 200, 0.1),
        ("Nominal stress amplitude Sa, N/mm2;Load ratio (R)", "200;0.1", 200, 0.1),
        ("Spannungsausschlag in MPa;Spannungsverhältnis", "200;0.1", 200, 0.1),
        ("Δσ/2 [GPa];R", "0.2;0.1", 200, 0.1),
        ("Δσ [ksi];R", "50;0", 25 * KSI, 0),
        ("stress_amplitude_ksi;R", "50;0", 50 * KSI, 0),
        ("Stress (max) [MPa];Stress (min) [MPa]", "300;-100", 200, -1 / 3),
        ("Oberspannung [MPa];Unterspannung [MPa]", "300;30", 135, 0.1),
        ("Max [MPa];R", "400;0.5", 100, 0.5),
        ("Sa [MPa];Sm [MPa]", "100;300", 100, 0.5),
        ("Stress range [MPa];Smax [MPa]", "200;400", 100, 0.5),
        ("Smax [MPa];Mean stress [MPa]", "400;300", 100, 0.5),
        ("Smax [MPa];Smin [MPa];Sa [MPa];R", "333;33;150;0.1", 150, 0.1),
        ("Sa [MPa];Sa [ksi];R", "400;58.0;-1", 400, -1),
        ("Sa [µm];R [mm];Stress amplitude [MPa];Stress ratio", "12;0.5;200;0.1", 200, 0.1),
    ],
)
def test_ways_to_give_the_load(header, cells, amplitude, ratio):
    test = one_test(f"{header};Cycles", f"{cells};1234")
    assert (test.stress_amplitude, test.stress_ratio) == pytest.approx((amplitude, ratio), rel=1e-12)


@pytest.mark.parametrize(
    ("header", "cycles"),
    [
        ("N", 12),
        ("Cycles (N)", 12),
        ("No. of cycles to failure, Nf", 12),
        ("Bruchlastspielzahl", 12),
        ("2Nf", 6),
        ("Life (2Nf)", 6),
        ("Life [reversals]", 6),
        ("Reversals [10³]", 6e3),
        ("Nf (×10^3)", 12e3),
        ("Cycles x 1000", 12e3),
        ("N / 10⁶", 12e6),
        ("Life (thousands of cycles)", 12e3),
        ("Lastspiele in Mio.", 12e6),
        ("kilocycles", 12e3),
    ],
)
def test_ways_to_give_the_life(header, cycles):
    assert one_test(f"Sa [MPa];R;{header}", "200;-1;12", runout_cycles=math.inf).cycles == cycles


REFUSED = {
    "two lives": (["Sa [MPa];R;Cycles;Nf", "200;-1;123;456"], "'Cycles' and 'Nf' could each"),
    "life in hours": (["Sa [MPa];R;Life [h]", "200;-1;12"], r"'\[h\]' is no unit"),
    "logarithm": (["Sa [MPa];R;log N", "200;-1;5.2"], "'log10' or 'ln'"),
    "logarithm in brackets": (["Sa [MPa];R;N (log)", "200;-1;5.2"], "is no unit"),
    "share of the life": (["Sa [MPa];R;N/Nf", "200;-1;0.5"], "recognised as the life"),
    "N that numbers the rows": (["N;Sa [MPa];R", "1;200;-1", "2;300;-1"], "recognised as the life"),
    "N that is a force": (["Sa [MPa];R;N [kN]", "200;-1;12"], "recognised as the life"),
    "force": (["Amplitude [kN];R;Nf", "20;-1;123"], "is no unit"),
    "unknown unit": (["Stress amplitude [tsi];R;Nf", "20;-1;123"], "units="),
    "two units": (["Sa [MPa];R;Nf", "ksi;-;-", "20;-1;123"], "stress"),
    "unit in the title": (["All stresses in ksi", "stress_amplitude;R;Nf", "20;-1;123"], "says 'All stresses in ksi'"),
    "unit of its neighbour": (["Smax [ksi];Smin;Nf", "20;2;123"], r"'Smax \[ksi\]' is in ksi"),
    "flags under an unknown header": (["Sa [MPa];R;Nf;Did it fail", "200;-1;123;no"], "may say which tests failed"),
    "remark about a stop": (["Sa [MPa];R;Nf;Note", "200;-1;123;", "200;-1;456;no crack"], "known status"),
    "amplitude that is a range": (["Sa [MPa];Smax [MPa];R;Nf", "400;200;-1;123"], "disagrees"),
    "maximum below minimum": (["Smax [MPa];Smin [MPa];Nf", "20;200;123"], "no positive amplitude"),
    "R = 10 with a tensile maximum": (["Smax [MPa];R;Nf", "200;10;123"], "no positive amplitude"),
    "gap in the ratios": (["Sa [MPa];R;Nf", "200;-1;123", "300;;456"], "line 3, column 'R'"),
    "gap in the minima": (["Smax [MPa];Smin [MPa];Nf", "200;20;123", "300;;456"], "line 3, column 'Smin"),
    "gap in the maxima": (["Smax [MPa];R;Nf", "200;0;123", ";0;456"], "line 3, column 'Smax"),
    "strain in unstated percent": (["Strain amplitude;R;Nf", "0.4;-1;123"], "states no unit.*'%'"),
    "plastic above total": (["εa [%];εap [%];R;Nf", "0.2;0.4;-1;123"], "more than the total"),
    "size without a unit": (["Sa [MPa];R;Nf;√area", "200;-1;123;80"], "states no unit"),
    "unknown location": (["Sa [MPa];R;Nf;Origin", "200;-1;123;surface", "200;-1;456;edge"], "(?s)'edge'.*locations="),
    "count": (["Sa [MPa];R;Nf;count", "200;-1;123;3"], "how many tests"),
    "flag that the lives do not explain": (
        ["Sa [MPa];R;Nf;censor", "200;-1;123;1", "200;-1;456;0", "200;-1;789;1"],
        "which flag",
    ),
    "x as a status": (["Sa [MPa];R;Nf;Status", "200;-1;123;x"], "'x' is not a known status"),
    "gap among failures": (["Sa [MPa];R;Nf;Status", "200;-1;123;failed", "200;-1;456;"], "line 3.*does not say"),
    "both ticked": (["Sa [MPa];R;Nf;Broken;Not broken", "200;-1;123;x;x"], "contradicts"),
    "mark against status": (["Sa [MPa];R;Nf;Status", "200;-1;>123;failed"], "contradicts"),
    "asterisk": (["Sa [MPa];R;Nf", "200;-1;123", "200;-1;456*"], r"status=\{'\*': 'runout'\}"),
    "less than": (["Sa [MPa];R;Nf", "200;-1;123", "200;-1;<456"], "'<456' is not a number"),
    "remark about a run-out": (["Sa [MPa];R;Nf;Note", "200;-1;123;", "200;-1;456;run-out, retested"], "known status"),
}


@pytest.mark.parametrize(("lines", "message"), REFUSED.values(), ids=REFUSED)
def test_doubtful_tables_are_refused(lines, message):
    with pytest.raises(fk.InputError, match=message):
        fk.read_tests(text(*lines))


WARNED = {
    "no unit": (["Stress amplitude;R;Nf", "200;-1;123"], "MPa was assumed"),
    "no ratio": (["Sa [MPa];Nf", "200;123"], "R = -1 was assumed"),
    "R is a radius": (["Sa [MPa];R [mm];Nf", "200;0.5;123"], "R = -1 was assumed"),
    "r may be a radius": (["Sa [MPa];r;Nf", "200;0.5;123"], "may be a radius"),
    "R above 1 may be a radius": (["Sa [MPa];R;Nf", "200;2.5;123"], "in compression, though it may be a radius"),
    "S": (["S [MPa];R;N", "200;0.1;123"], "taken as an amplitude"),
    "bare strain": (["Strain [%];R;N", "0.4;-1;123"], "taken as an amplitude"),
    "size": (["Sa [MPa];R;Nf;Defect size [µm]", "200;-1;123;80"], "taken as √area"),
    "fractions of cycles": (["Sa [MPa];R;Life", "200;-1;1.25"], "taken as plain cycles"),
    "round stop": (["Sa [MPa];R;Nf", "300;-1;123", "200;-1;10000012", "200;-1;10000340"], "2 tests end at 1e.07"),
    "flag the wrong way round": (
        ["Sa [MPa];R;Nf;Censored", "300;-1;123;1", "200;-1;1e7;0", "200;-1;1e7;0"],
        "other way",
    ),
}


@pytest.mark.parametrize(("lines", "message"), WARNED.values(), ids=WARNED)
def test_assumptions_are_warned_of(lines, message):
    with pytest.warns(fk.AssumptionWarning, match=message):
        fk.read_tests(text(*lines))


@pytest.mark.parametrize(
    ("header", "failed", "stopped", "options"),
    [
        ("Nf", "123", ">456", {}),
        ("Nf", "123", "≥ 456", {}),
        ("Nf", "123", "456+", {}),
        ("Nf", "123", "456 (run-out)", {}),
        ("Nf", "123", "456*", {"status": {"*": "runout"}}),
        ("Nf", "123", "456", {"runout_cycles": 400}),
        ("Nf;Run-out?", "123;", "456;x", {}),
        ("Nf;Runout", "123;0.0", "456;1.0", {}),
        ("Nf;Durchläufer", "123;nein", "456;ja", {}),
        ("Nf;Failed (y/n)", "123;Y", "456;N", {}),
        ("Nf;Failed", "123;T", "456;F", {}),
        ("Nf;Bruch", "123;x", "456;", {}),
        ("Nf;Bruch", "123;x", "456;", {"runout_cycles": 1e7}),
        ("Nf;Result", "123;", "456;RO", {}),
        ("Nf;Status (1 = failed)", "123;1", "456;0", {}),
        ("Nf;Runout (0 = yes)", "123;1", "456;0", {}),
        ("Nf;Status", "123;x", "456;o", {"status": {"x": "failure", "o": "runout"}}),
        ("Nf;Status", "123;2", "456;7", {"status": {2: "failure", 7: "runout"}}),
        ("Nf;Status;Result", "123;done;Fracture", "456;done;Survived", {}),
        ("Nf;How it ended", "123;broken", "456;unbroken", {}),
        ("Nf;d", "123;1", "456;0", {"columns": {"failed": "d"}}),
    ],
)
def test_ways_to_mark_a_runout(header, failed, stopped, options):
    tests = fk.read_tests(text(f"Sa [MPa];R;{header}", f"300;-1;{failed}", f"200;-1;{stopped}"), **options)
    assert (tests.cycles.tolist(), tests.runout.tolist()) == ([123, 456], [False, True])


def test_a_stated_failure_stays_one_beyond_runout_cycles():
    lines = ["Sa [MPa];R;Nf;Status", "200;-1;2e7;failed", "200;-1;1e7;", "300;-1;1e5;"]
    assert fk.read_tests(text(*lines), runout_cycles=1e7).runout.tolist() == [False, True, False]


def test_skipped_rows_need_no_values():
    lines = ["Sa [MPa];R;Nf;Status", "200;-1;123;failed", "?;;;not tested"]
    assert len(fk.read_tests(text(*lines), status={"not tested": "skip"})) == 1


def test_counts_repeat_rows():
    lines = ["Sa [MPa];R;Nf;Runout;count", "300;-1;123;0;1", "200;-1;1e7;1;3"]
    assert fk.read_tests(text(*lines), columns={"count": "count"}).runout.tolist() == [False, True, True, True]
    assert fk.read_tests(text(*lines), columns={"count": None})[1].extra == {"count": 3}


def test_columns_and_units_override_the_headers():
    options = {"columns": {"stress_range": "Sa [MPa]", "reversals": "Nf"}, "units": {"stress_range": "ksi"}}
    test = one_test("Sa [MPa];R;Nf;Cycles", "50;-1;124;999", **options)
    assert (test.stress_amplitude, test.cycles, test.extra) == (25 * KSI, 62, {"Cycles": 999})


def test_strain_controlled_tests():
    lines = [
        "Total strain range [%];Plastic strain amplitude [µm/m];Smax [MPa];Smin [MPa];R;2Nf",
        "1.2;3500;500;-520;-1;4000",
    ]
    (test,) = fk.read_tests(text(*lines))
    assert (test.strain_amplitude, test.plastic_strain_amplitude) == pytest.approx((0.006, 0.0035))
    assert (test.stress_amplitude, test.stress_ratio, test.cycles, test.extra) == (510, -1.04, 2000, {"R": -1})
    assert one_test("εa [%];Nf", "0.5;123", stress_ratio=-1).stress_amplitude is None


def test_loads_that_the_campaign_cannot_hold_are_kept():
    test = one_test("εa [%];εmax [%];Mean stress [MPa];Nf", "0.5;1;12;123", stress_ratio=-1)
    assert test.extra == {"εmax [%]": 1, "Mean stress [MPa]": 12}


def test_letter_after_an_unknown_name_is_no_unit():
    test = one_test("Sa [MPa];R;Nf;origin_size_m", "200;-1;123;80", columns={"sqrt_area_um": "origin_size_m"})
    assert test.defect.sqrt_area_um == 80


def test_the_specimens_own_size_and_place_are_no_defect():
    test = one_test("Sa [MPa];R;Nf;Diameter [mm];Area [mm²];Position", "200;-1;123;6;28.3;top")
    assert (test.defect, test.extra) == (None, {"Diameter [mm]": 6, "Area [mm²]": 28.3, "Position": "top"})


def test_origin_without_a_size_is_kept_normalised():
    test = one_test("Sa [MPa];R;Nf;Rissausgang", "200;-1;123;Oberfläche")
    assert (test.defect, test.extra, test.location) == (None, {"location": "surface"}, "surface")


def test_origin_that_says_more_is_kept_too():
    test = one_test("Sa [MPa];R;Nf;Origin;Pore diameter [mm]", "200;-1;123;Sub-surface pore;0.1")
    assert test.defect == fk.Defect.from_diameter_um(100, location="subsurface")
    assert test.extra == {"Origin": "Sub-surface pore"}


def test_other_columns_keep_their_values():
    lines = ["ID;Sa [MPa];R;Nf;f [Hz];Lot;Note", "007;200,5;-1;123;20,5;01;n/a", "1.10;300;-1;456;-;02;polished"]
    tests = fk.read_tests(text(*lines), material=fk.Material("steel"), name="Batch 7")
    assert [test.name for test in tests] == ["007", "1.10"]
    assert [test.extra for test in tests] == [
        {"f [Hz]": 20.5, "Lot": "01", "Note": "n/a"},
        {"f [Hz]": None, "Lot": "02", "Note": "polished"},
    ]
    assert (tests.material.name, tests.label) == ("steel", "Batch 7")
    np.testing.assert_array_equal(tests.stress_amplitude, [200.5, 300])


@pytest.mark.parametrize("note", ["Nf x 1000", "Counter reads in kilocycles"])
def test_scale_of_the_lives_in_a_note_is_not_passed_over(note):
    with pytest.raises(fk.InputError, match=r"states no unit, but the file says.*kilocycles"):
        fk.read_tests(text(note, "", "Sa [MPa];R;Nf", "400;-1;43", "300;-1;510"))


def test_number_of_cycles_in_a_note_is_no_scale():
    lines = ["Stopped at 2 × 10⁶ cycles or 10^7", "", "Sa [MPa];R;Nf", "400;-1;43", "300;-1;510"]
    assert fk.read_tests(text(*lines)).cycles.tolist() == [43, 510]


@pytest.mark.parametrize("header", ["Nf × 10⁻³", "log N", "log_life"])
def test_named_column_of_scaled_lives_is_not_taken_as_cycles(header):
    with pytest.raises(fk.InputError, match="is no unit"):
        fk.read_tests(text(f"Sa [MPa];R;{header}", "400;-1;4", "300;-1;6"), columns={"cycles": header})


def test_merged_header_holds_for_each_column_below_it():
    tests = fk.read_tests(text("Specimen,Stress [MPa],,Cycles", ",max,min,", "A,400,40,1000", "B,300,30,21000"))
    assert (tests.stress_amplitude.tolist(), tests.stress_ratio.tolist()) == ([180, 135], [0.1, 0.1])
