"""Factors and ratios that stand outside the columns of numbers. The numbers are made up."""

import pytest

import fatiguekit as fk
from tests.io.samples import text

TABLES = {
    "history": (["Stress [MPa]", "100", "-60", "240"], fk.read_history, [100, -60, 240]),
    "rates": (
        ["ΔK (MPa√m),da/dN (mm/cycle),R", "8,0.0004,0.1", "12,0.0015,0.1"],
        lambda *a, **k: fk.read_rates(*a, **k).rate,
        [4e-7, 1.5e-6],
    ),
    "defects": (["Pore,Area (µm²)", "1,400", "2,900"], lambda *a, **k: fk.read_defects(*a, **k).sqrt_area_um, [20, 30]),
    "tests": (
        ["Sa [MPa],R,Life (cycles)", "300,-1,4520", "220,-1,61300"],
        lambda *a, **k: fk.read_tests(*a, **k).cycles,
        [4520, 61300],
    ),
}


@pytest.mark.parametrize(
    ("kind", "note"),
    [
        ("history", "Scale factor 0.5"),
        ("history", "# Kalibrierfaktor = 2.5"),
        ("history", "Multiply by 2.5 for the stress at the notch"),
        ("history", "Stress x 10"),
        ("rates", "Table 4: growth rates (da/dN values multiplied by 10^8)"),
        ("rates", "da/dN × 10³"),
        ("rates", "All values ×10⁻³"),
        ("defects", "Areas divided by 100"),
        ("defects", "Flächen mit 1000 multipliziert"),
        ("tests", "Lives are to be multiplied by 1000"),
    ],
)
def test_factor_in_a_note_is_quoted_and_not_applied(kind, note):
    lines, read, values = TABLES[kind]
    for table, line in (([note, "", *lines], 1), ([*lines, "", note], len(lines) + 2)):
        with pytest.warns(fk.AssumptionWarning, match="factor was not applied") as caught:
            assert list(read(text(*table))) == pytest.approx(values)
        assert any(note in str(warning.message) for warning in caught)
        assert list(read(text(*table), skip_lines=[line])) == pytest.approx(values)


@pytest.mark.parametrize(
    ("kind", "note"),
    [
        ("history", "Scale factor: 1.0"),
        ("history", "Full scale: 100"),
        ("history", "Gauge factor 2.1"),
        ("rates", "Threshold at da/dN = 10^-10 m/cycle"),
        ("defects", "Magnification x100"),
        ("defects", "Section divided into 10 fields"),
        ("defects", "Area of each field 10 x 10 mm"),
        ("defects", "Scale: 0.5 µm/px"),
        ("tests", "Strength at 2 × 10⁶ cycles"),
        ("tests", "Stress concentration factor 2.3"),
        ("tests", "Multiple cracks in 2 specimens"),
    ],
)
def test_other_numbers_in_notes_draw_no_warning(kind, note):
    lines, read, values = TABLES[kind]
    assert list(read(text(note, "", *lines))) == pytest.approx(values)


def test_factor_that_the_header_has_too_is_applied_once():
    tests = fk.read_tests(text("Nf x 1000", "", "Sa [MPa],R,Nf (×10³)", "300,-1,45.2", "220,-1,613"))
    assert tests.cycles.tolist() == pytest.approx([45200, 613000])


def test_ratios_among_remarks_are_quoted():
    with pytest.warns(fk.AssumptionWarning, match=r"'Remarks' says 'R=0.1' and 'R=-1'; .* need a column R"):
        fk.read_tests(text("Sa [MPa],Nf,Remarks", "200,84000,R=0.1", "280,97000,R=-1"))
