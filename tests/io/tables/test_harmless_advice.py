"""No message offers a way out that ends in a wrong number."""

import pytest

import fatiguekit as fk
from tests.io.samples import text
from tests.io.tables.test_advice import attempt, follow

TESTS = ["Sa (MPa),R,Nf", "400,-1,41200", "360,-1,98500", "320,-1,312000"]
FITTED = ["458,-1,10000", "229,-1,9100000"]
NAMED = ["ID," + TESTS[0], *(f"{i},{row}" for i, row in enumerate(TESTS[1:], 1))]
TRENDS = {
    "title": [*TESTS, "Trend line", *FITTED],
    "after a gap": [*TESTS, "", "Ausgleichsgerade,,", *FITTED],
    "with constants": [*TESTS, "Basquin fit,A = 1150,b = -0.1", *FITTED],
    "among names": [*NAMED, "", "Trend line", *(f",{row}" for row in FITTED)],
    "two subheadings": [TESTS[0], "Measured", *TESTS[1:], "Trend line", *FITTED],
}


def said(reader, *lines, **options):
    return " ".join(attempt(reader, lines, options)[1])


@pytest.mark.parametrize("name", list(TRENDS)[:-1])
def test_title_is_left_out_with_its_rows(name):
    assert follow(fk.read_tests, TRENDS[name]).cycles.tolist() == [41200, 98500, 312000]


def test_title_alone_is_the_second_choice():
    assert len(follow(fk.read_tests, [*TESTS, "Second batch", *FITTED], [1])) == 5


def test_fitted_line_is_no_series_of_tests():
    assert "such as a fitted line" in said(fk.read_tests, *TRENDS["two subheadings"])


def test_title_that_is_passed_over_as_empty_is_named():
    lines = ["Point,ΔK (MPa√m),da/dN (m/cycle)", "1,6,2e-9", "2,9,8e-9", "Paris fit", ",5,1e-9", ",30,4e-7"]
    assert follow(fk.read_rates, lines).delta_k.tolist() == [6, 9]


def test_name_without_a_value_is_no_title():
    assert not said(fk.read_defects, "ID,√area (µm)", "Field 1,52", "Field 2,", "Field 3,38", nan_policy="omit")


def test_runouts_under_a_line_that_says_more_are_not_offered_for_skipping():
    message = said(fk.read_tests, *TESTS, "Run-outs at 5e6", "240,-1,5120300")
    assert "write '>'" in message
    assert "skip_lines" not in message


def test_ditto_marks_among_remarks_keep_their_rows():
    tests = fk.read_tests(text("Sa (MPa),R,Rig,Nf", "400,-1,A,41200", '360,-1,",98500', '320,-1,",312000'))
    assert tests.cycles.tolist() == [41200, 98500, 312000]


@pytest.mark.parametrize("cell", ['","', '"\nsee photo"'])
def test_quotes_are_not_taken_for_ditto_marks(cell):
    tests = fk.read_tests(text("Sa (MPa),R,Nf,Rig", "400,-1,41200,A", f"360,-1,98500,{cell}"))
    assert tests[1].extra["Rig"] == cell.strip('"\n')


@pytest.mark.parametrize(("header", "amplitude"), [("Sa", 400), ("Smax", 80)])
def test_a_ratio_gives_its_stress_ratio(header, amplitude):
    tests = follow(fk.read_tests, [f"{header} (MPa),A ratio,Nf", "400,0.25,41200"])
    assert [*tests.stress_ratio, *tests.stress_amplitude] == pytest.approx([0.6, amplitude])


def test_several_a_ratios_need_a_column():
    assert "add a column 'R'" in said(fk.read_tests, "Sa (MPa),A ratio,Nf", "400,1,41200", "300,0.5,98500")


@pytest.mark.parametrize("columns", [None, {"diameter": 1}])
def test_radii_do_not_pass_for_diameters(columns):
    assert "doubled" in said(fk.read_defects, "pore,equivalent radius (um)", "1,26", "2,19", columns=columns)


def test_pixels_are_offered_no_unit():
    message = said(fk.read_defects, "ID,Area (px)", "1,2704", "2,1444", columns={"area": 1})
    assert "scale" in message
    assert "units=" not in message


def test_spectrum_is_first_called_no_history():
    message = said(fk.read_history, "Range (MPa),Count", "50,1200", "100,340")
    assert message.index("no history") < message.index("columns=")


def test_signal_that_runs_on_from_line_to_line():
    lines = ["0 120 -80", "200 -150 60"]
    assert "fk.read_table(source, header=None).to_numpy().ravel()" in said(fk.read_history, *lines)
    assert fk.read_table(text(*lines), header=None).to_numpy().ravel().tolist() == [0, 120, -80, 200, -150, 60]
