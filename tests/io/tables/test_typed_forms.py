"""Tables as they are typed, pasted or turned, each read as a person reads it. The numbers are made up."""

import numpy as np
import pytest

import fatiguekit as fk
from tests.io.samples import text, workbook
from tests.io.tables.test_advice import follow
from tests.io.tables.test_harmless_advice import said

TESTS = ["ID,Sa (MPa),R,Nf", "1,400,-1,41200", "2,400,-1,52300", "3,300,-1,312000", "4,300,-1,>1450000"]
TURNED = [list(cells) for cells in zip(*(line.split(",") for line in TESTS), strict=True)]


def assert_as_typed(tests):
    assert tests.stress_amplitude == pytest.approx([400, 400, 300, 300])
    assert tests.cycles == pytest.approx([41200, 52300, 312000, 1450000])
    assert (tests.stress_ratio.tolist(), tests.runout.tolist()) == ([-1] * 4, [False, False, False, True])


FORMS = {
    "ditto marks": [*TESTS[:2], '2,",",52300', "3,300,〃,312000", "4,ditto,'',>1450000"],
    "ditto marks among spaces": [line.replace(",", "   ") for line in (*TESTS[:2], '2,400,",52300', *TESTS[3:])],
    "plus-minus": [TESTS[0].replace("Sa", "Stress"), *(line.replace(",", ",±", 1) for line in TESTS[1:])],
    "plus-minus and units": ["ID,Sa,R,Nf", *(line.replace(",", ",±", 1).replace(",-", " MPa,-") for line in TESTS[1:])],
    "on its side": [",".join(row) for row in TURNED],
    "on its side, with marks": [
        "Steel, R = -1",
        *(",".join(row).replace(">", "") for row in TURNED if row[0] != "R"),
        "Run-out,,,,x",
    ],
    "over two pages": [
        "Report 7 Page 1 of 2",
        *TESTS[:3],
        "",
        "Report 7 Page 2 of 2",
        "Table 2 (continued)",
        TESTS[0],
        *TESTS[3:],
    ],
    "names with dots": ["id,stress.amplitude.MPa,R,cycles", *TESTS[1:]],
    "powers among spaces": [
        "ID Sa(MPa) R Nf",
        "1 400 -1 4.12 × 10⁴",
        "2 400 -1 5.23 × 10⁴",
        "3 300 -1 3.12 × 10⁵",
        "4 300 -1 1.45 × 10⁶ →",
    ],
    "LaTeX": [
        r"\begin{tabular}{lccr} \toprule",
        r"Specimen & $\sigma_\mathrm{a}$ [MPa] & $R$ & $N_f$ \\ \midrule",
        r"A & 400 & $-1$ & 41\,200 \\",
        r"B & 400 & $-1$ & $5.23\times10^{4}$ \\",
        r"\cmidrule(lr){1-4} C & \textbf{300} & $-1$ & \num{312000} \\",
        r"D & 300 & $-1$ & 1\,450\,000$^\dagger$ \\",
        r"\multicolumn{4}{l}{$^\dagger$ run-out}",
        r"\end{tabular}",
    ],
}


@pytest.mark.parametrize("lines", FORMS.values(), ids=FORMS)
def test_forms_that_leave_no_doubt(lines):
    assert_as_typed(fk.read_tests(text(*lines)))


WARNED = {
    "loads once for each level": ("rows below", [*TESTS[:2], "2,,,52300", TESTS[3], "4,,,>1450000"]),
    "exponent that came down": ("exponent came down", [*TESTS[:3], "3,300,-1,3.12×105", TESTS[4]]),
    "fitted constants": ("left out", [*TESTS, "", "Basquin fit", "A (MPa),850", "b,-0.06", "R²,0.98"]),
    "fatigue limit": ("left out", [*TESTS, "Fatigue limit,250,-1,10000000"]),
    "prediction": ("left out", [*TESTS, "Predicted (P = 10 %),250,-1,3400000"]),
    "tensile tests": ("second table", [*TESTS, "", "Tensile tests", "ID,Rm (MPa),Rp (MPa),A (%)", "T1,950,870,12"]),
}


@pytest.mark.parametrize(("message", "lines"), WARNED.values(), ids=WARNED)
def test_forms_that_are_read_with_a_warning(message, lines):
    with pytest.warns(fk.AssumptionWarning, match=message):
        assert_as_typed(fk.read_tests(text(*lines)))
    if message in ("left out", "second table"):
        assert_as_typed(follow(fk.read_tests, lines))


def test_phrase_among_numbered_rows_is_named():
    assert "looks like a summary" in said(fk.read_tests, *TESTS, "Ennuste (T = 1000),250,-1,3400000")


@pytest.mark.parametrize(
    "lines",
    [
        [*TESTS, "5,492,-1,10000", "6,414,-1,100000"],
        [f"{TESTS[0]},Source", *(f"{line},test" for line in TESTS[1:]), "5,492,-1,10300,fit"],
    ],
)
def test_fitted_points_among_the_tests_are_named(lines):
    assert_as_typed(follow(fk.read_tests, lines))


def test_sheet_on_its_side():
    assert_as_typed(fk.read_tests(workbook({"Tests": TURNED})))


def test_bad_cell_of_a_turned_table_is_not_to_be_skipped_by_line():
    message = said(fk.read_tests, *(",".join(row).replace("52300", "lost") for row in TURNED))
    assert "a copy without column 3" in message


def test_read_table_turns_nothing():
    assert fk.read_table(text(*FORMS["on its side"][:3]), header=None).shape == (3, 5)


def test_one_gap_is_not_filled():
    assert "line 3" in said(fk.read_tests, *TESTS[:2], "2,,,52300", *TESTS[3:])


def test_latex_comment_on_a_row_is_not_dropped():
    lines = [*FORMS["LaTeX"][:4], r"C & 300 & -1 & 3456789 \\ % run-out"]
    assert "write '>'" in said(fk.read_tests, *lines)


@pytest.mark.parametrize(
    "names", [("R1-1", "R1-2", "R2-1", "R2-2"), ("Bar 1 top", "Bar 2 top", "Bar 3 top", "Bar 4 top")]
)
def test_last_tests_with_an_empty_cell_are_no_results(names):
    rows = [f"{name}{line[1:]},{size}" for name, line, size in zip(names, TESTS[1:], (30, 40, "", ""), strict=True)]
    assert_as_typed(fk.read_tests(text(f"{TESTS[0]},sqrt(area) (µm)", *rows)))


def test_kinds_are_no_results():
    assert len(fk.read_defects(text("Kind,√area (µm)", "LoF,120", "Inclusion,40", "Porosity,65"))) == 3


def test_german_thursday_is_no_ditto_mark():
    assert fk.read_tests(text("Sa (MPa),R,Nf,Tag", "400,-1,41200,Mi.", "360,-1,98500,Do."))[1].extra == {"Tag": "Do."}


def test_ditto_mark_in_a_further_column_makes_no_group():
    tests = fk.read_tests(text("Sa (MPa),R,Nf,Series", "400,-1,41200,HIP", "360,-1,98500,″"))
    assert tests[1].extra == {"Series": "HIP"}


@pytest.mark.parametrize("title", ["Constant Kmax test, R = 0.1", "Precracked at R = 0.1"])
def test_held_peak_takes_no_ratio_from_a_title(title):
    lines = [title, "", "Kmax (MPa√m);Kmin (MPa√m);da/dN (m/cycle)", "20;2;1e-7", "20;8;4e-8"]
    assert "no ΔK without the ratio" in said(fk.read_rates, *lines)


def test_unknown_latex_makes_a_bad_cell():
    assert "is not a number" in said(fk.read_tests, *(line.replace("textbf", "sout") for line in FORMS["LaTeX"]))


@pytest.mark.parametrize(("broke", "held"), [("X", "O"), ("O", "X"), ("F", "S")])
def test_two_codes_are_settled_by_the_lives(broke, held):
    rows = [f"300,-1,2310000,{broke}", f"280,-1,10000000,{held}", f"300,-1,10000000,{held}"]
    with pytest.warns(fk.AssumptionWarning, match=f"{held!r} was read as a run-out"):
        assert fk.read_tests(text("Sa (MPa),R,N,Result", *rows)).runout.tolist() == [False, True, True]
    assert follow(fk.read_tests, ["Sa (MPa),R,N,Result", *rows]).runout.tolist() == [False, True, True]


@pytest.mark.parametrize(
    ("header", "amplitude", "life"),
    [
        ("Stress pk-pk (MPa);Nf (failure)", 200, 1234),
        ("Stress amplitude p-p (MPa);Ciclos (miles)", 200, 1234e3),
        ("Double amplitude of stress (MPa);Nombre de cycles (milliers)", 200, 1234e3),
        ("Stress semi-range (MPa);Nf [10^3 cyklů]", 400, 1234e3),
        ("Stress (MPa, range);Nf", 200, 1234),
        ("Bending stress amplitude (MPa);Nf", 400, 1234),
    ],
)
def test_headers(header, amplitude, life):
    tests = fk.read_tests(text(f"{header};R", "400;1234;0"))
    assert [*tests.stress_amplitude, *tests.cycles] == pytest.approx([amplitude, life])


def test_qualified_header_gives_way_to_a_plain_one():
    tests = fk.read_tests(text("Bending stress amplitude (MPa);Sa (MPa);R;Nf", "50;400;0;1234"))
    assert tests.stress_amplitude.tolist() == [400]


@pytest.mark.parametrize(("header", "size"), [("Largest pore area (µm²)", 20), ("Max inclusion √area [um]", 400)])
def test_headers_of_the_largest_defect(header, size):
    assert fk.read_defects(text(f"Field;{header}", "A;400")).sqrt_area_um.tolist() == [size]


def test_count_of_all_pores_does_not_repeat_the_largest():
    lines = ["Field,Number of pores,Largest pore area (µm²)", "A,14,400", "B,9,900"]
    with pytest.warns(fk.AssumptionWarning, match="read once"):
        assert fk.read_defects(text(*lines)).sqrt_area_um.tolist() == [20, 30]
    assert len(follow(fk.read_defects, lines)) == 2
    assert len(follow(fk.read_defects, lines, [1])) == 23


def test_length_of_a_defect_is_not_its_size():
    with pytest.raises(fk.InputError):
        fk.read_defects(text("Pore;Max diameter (µm)", "A;400"))


@pytest.mark.parametrize(
    ("header", "broke", "held", "note"),
    [
        ("Failure (1) / Run-out (0)", "1", "0", ""),
        ("Failure (0) / Run-out (1)", "0", "1", ""),
        ("Broken ○ / Not broken ×", "○", "×", ""),
        ("Symbol", "×", "○", "× fractured; ○ not fractured"),
        ("Failure location", "thread run-out", "no failure", ""),
    ],
)
def test_legends(header, broke, held, note):
    rows = [f"{line.replace('>', '')},{held if '>' in line else broke}" for line in TESTS[1:]]
    assert_as_typed(fk.read_tests(text(f"{TESTS[0]},{header}", *rows, note)))


def test_page_header_that_states_something_new_is_refused():
    lines = ["As welded Page 1 of 2", *TESTS[:3], "", "Smin/Smax = 1/2 Page 2 of 2", TESTS[0], *TESTS[3:]]
    assert "a second table begins" in said(fk.read_tests, *lines)


@pytest.mark.parametrize("front", [["Level", "High"], ["Lot,Level", "A,High"]])
def test_summary_among_names_in_a_later_column(front):
    rows = [*TESTS[1:3], "geom. mean,400,-1,46000", *TESTS[3:]]
    lines = [f"{front[0]},{TESTS[0]}", *(f"{front[1]},{row}" for row in rows)]
    with pytest.warns(fk.AssumptionWarning, match="Line 4 was left out as a summary"):
        assert_as_typed(fk.read_tests(text(*lines)))


def test_flags_of_use_in_a_fit_are_named():
    rows = [f"{line},{flag}" for line, flag in zip(TESTS[1:], ("yes", "no", "yes", "yes"), strict=True)]
    assert "may strike out line 3" in said(fk.read_tests, f"{TESTS[0]},Used in S-N fit", *rows)


def test_cracked_is_a_failure_under_a_status_and_no_reason_to_refuse_among_remarks():
    rows = ["400,-1,41200,cracked", "300,-1,312000,cracked"]
    assert not said(fk.read_tests, "Sa (MPa),R,Nf,Result", *rows)
    with pytest.warns(fk.AssumptionWarning, match="MPI clear"):
        fk.read_tests(text("Sa (MPa),R,Nf,Remarks", *rows, "250,-1,5123000,MPI clear"))


def test_source_with_a_year_is_a_footnote():
    assert_as_typed(fk.read_tests(text(*TESTS, "Source: report FT-118, 2022")))


def test_stress_of_strain_controlled_tests_is_read_or_named():
    rows = ["0.8,486,-1,4120", "0.5,431,-1,15880"]
    tests = fk.read_tests(text("Strain amplitude (%),Stable stress amplitude (MPa),R,Nf", *rows))
    assert tests.stress_amplitude.tolist() == [486, 431]
    lines = ["Strain amplitude (%),Final stress amplitude (MPa),R,Nf", *rows]
    assert "'Final stress amplitude (MPa)' was not read" in said(fk.read_tests, *lines)
    assert not said(fk.read_tests, *lines, columns={"stress_amplitude": None})
    assert not said(fk.read_tests, "Strain amplitude (%),Yield stress (MPa),R,Nf", *rows)


def test_kind_of_origin_is_no_location():
    tests = fk.read_tests(text("Sa (MPa);R;Nf;Origin", "400;0;1234;surface", "300;0;5678;inclusion"))
    assert [test.location for test in tests] == ["surface", None]
    assert fk.read_tests(text("Sa (MPa);R;Nf;Location", "400;0;1234;fish-eye with FGA"))[0].location == "internal"


@pytest.mark.parametrize("k_range", [None, "full", "tensile"])
def test_peak_stress_intensity_gives_the_full_range(k_range):
    lines = ["Kmax (MPa√m);R;da/dN (m/cycle)", "10;0.5;2×10-9", "10;-1;1.8×10-8"]
    rates = fk.read_rates(text(*lines), k_range=k_range)
    np.testing.assert_allclose([*rates.delta_k, *rates.rate], [5, 20, 2e-9, 1.8e-8])
