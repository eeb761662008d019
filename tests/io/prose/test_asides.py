"""Remarks, notes, flags and markers that change what a row means. The numbers are made up."""

import numpy as np
import pytest

import fatiguekit as fk
from tests.io.samples import text

LIVES = [41200, 98500, 873400, 1450000, 5012000, 6340000]
SIZES = [52, 38, 121, 74, 66]


def lives(header="Notes", remarks=None, above=(), below=(), name="B"):
    rows = [f"{name}{i + 1};{400 - 30 * i};-1;{life};{(remarks or {}).get(i, '')}" for i, life in enumerate(LIVES)]
    return text(*above, f"Specimen;Sa [MPa];R;N;{header}", *rows, *below)


def pores(header, cells):
    return text(f"ID;√area [µm];{header}", *(f"{i + 1};{size};{cells[i]}" for i, size in enumerate(SIZES)))


@pytest.mark.parametrize("header", ["Notes", "Log"])
@pytest.mark.parametrize("remark", ["still running", "Power cut, test halted", "terminated at 873400 cycles"])
def test_test_that_was_stopped_early_is_named(header, remark):
    with pytest.warns(fk.AssumptionWarning, match="line 4 counted as failed"):
        fk.read_tests(lives(header, {2: remark}))
    assert not fk.read_tests(lives(header, {2: remark}), columns={"comment": None}).runout.any()


@pytest.mark.parametrize("header", ["Notes", "Huom."])
def test_unknown_remark_on_a_long_test_that_another_outlasts(header):
    with pytest.warns(fk.AssumptionWarning, match="'ei murtunut', but line 6 counted as failed"):
        fk.read_tests(lives(header, {4: "ei murtunut"}))
    status = {"ei murtunut": "runout", "": "failure"}
    tests = fk.read_tests(lives(header, {4: "ei murtunut"}), columns={"status": header}, status=status)
    assert np.flatnonzero(tests.runout).tolist() == [4]


@pytest.mark.parametrize("remarks", [{4: "internal pore"}, {0: "polished", 4: "polished"}, {2: "polished"}])
def test_other_remarks_draw_no_warning(remarks):
    assert fk.read_tests(lives(remarks=remarks)).cycles.tolist() == LIVES


@pytest.mark.parametrize(
    ("name", "note"),
    [
        ("B", "Note: B5 was removed from the machine intact."),
        ("B", "Koe B5 ei murtunut"),
        ("B", "B5 broke in the grips"),
        ("", "Specimen 5 was taken off the rig"),
        ("", "We took #5 off the rig"),
    ],
)
def test_footnote_that_names_a_test(name, note):
    with pytest.warns(fk.AssumptionWarning, match="but line 6 counted as failed"):
        fk.read_tests(lives(below=["", note], name=name))
    assert fk.read_tests(lives(below=["", note], name=name), ignore_notes=True).cycles.tolist() == LIVES


@pytest.mark.parametrize(
    "around",
    [
        {"above": ["AlSi10Mg in the T6 state"], "name": "T"},
        {"below": ["", "Tested at 5 Hz in air"], "name": ""},
        {"below": ["", "B5 broke from a pore"]},
    ],
)
def test_other_notes_draw_no_warning(around):
    assert fk.read_tests(lives(**around)).cycles.tolist() == LIVES


@pytest.mark.parametrize(("name", "label"), [("", "D90"), ("P", "D50"), ("", "95%"), ("", "95th percentile")])
def test_percentile_below_a_list(name, label):
    lines = ["Pore;√area [µm]", *(f"{name}{i + 1};{size}" for i, size in enumerate(SIZES)), f"{label};102"]
    with pytest.warns(fk.AssumptionWarning, match=r"looks like a summary.*skip_lines=\[7\]"):
        fk.read_defects(text(*lines))
    assert fk.read_defects(text(*lines), skip_lines=[7]).sqrt_area_um.tolist() == SIZES


@pytest.mark.parametrize(
    "names", ["A1 A2 A3 A4 B5", "A1 A2 A3 B9 B10", "1 2 3 4 90", "1 2 3 10a 10b", "A1 A2 A3 B10 B11"]
)
def test_names_are_no_percentiles(names):
    rows = [f"{name};{size}" for name, size in zip(names.split(), SIZES, strict=True)]
    assert fk.read_defects(text("Pore;√area [µm]", *rows)).sqrt_area_um.tolist() == SIZES


@pytest.mark.parametrize(("row", "remark"), [(1, "scratch - not a pore"), (1, "excluded"), (2, "naarmu")])
def test_remark_that_may_strike_out_a_defect(row, remark):
    cells = [remark * (i == row) for i in range(5)]
    with pytest.warns(fk.AssumptionWarning, match=rf"skip_lines=\[{row + 2}\]"):
        assert fk.read_defects(pores("Comment", cells)).sqrt_area_um.tolist() == SIZES
    assert fk.read_defects(pores("Comment", cells), columns={"valid": None}).sqrt_area_um.tolist() == SIZES


def test_remark_that_describes_a_defect():
    assert fk.read_defects(pores("Comment", ["", "round", "killer pore", "", ""])).sqrt_area_um.tolist() == SIZES


@pytest.mark.parametrize(
    ("key", "header", "usual", "odd"),
    [("valid", "Valid", "1", "0"), ("valid", "Valid per E647", "yes", "no"), ("excluded", "Exclude", "", "x")],
)
@pytest.mark.parametrize(
    ("read", "field", "heading", "row"),
    [
        (fk.read_defects, "sqrt_area_um", "√area [µm]", "{}"),
        (fk.read_rates, "delta_k", "ΔK [MPa√m];da/dN [m/cycle];R", "{0};{0}e-9;0.1"),
        (fk.read_crack_lengths, "crack_mm", "a [mm];Cycles", "{0};{0}000"),
    ],
)
def test_flags_leave_out_other_rows_only_if_named(read, field, heading, row, key, header, usual, odd):
    lines = [f"{heading};{header}", *(f"{row.format(x)};{odd if x == 14 else usual}" for x in (11, 12, 14, 22))]
    with pytest.warns(fk.AssumptionWarning, match=f"line 4.*'{key}': '{header}'"):
        assert getattr(read(text(*lines)), field).tolist() == [11, 12, 14, 22]
    assert getattr(read(text(*lines), columns={key: header}), field).tolist() == [11, 12, 22]
    assert getattr(read(text(*lines), columns={"valid": None}), field).tolist() == [11, 12, 14, 22]


def test_flags_of_tests_under_a_longer_header():
    flags = dict.fromkeys(range(6), "yes") | {2: "no"}
    with pytest.warns(fk.AssumptionWarning, match="may strike out line 4"):
        fk.read_tests(lives("Valid per E466", flags))
    assert 873400 not in fk.read_tests(lives("Valid per E466", flags), columns={"valid": "Valid per E466"}).cycles


@pytest.mark.parametrize("marker", ["-9999", "-9999.0", "32767", "9.9e37"])
@pytest.mark.parametrize("others", [[0, 120, -80, 200], [200, 20, 200, 20]])
def test_marker_of_a_lost_sample(marker, others):
    with pytest.warns(fk.AssumptionWarning, match="on line 4 lies far beyond"):
        fk.read_history(text("Signal", *map(str, [*others[:2], marker, *others[2:]])))
    mended = text("Signal", *map(str, [*others[:2], "NaN", *others[2:]]))
    assert fk.read_history(mended, nan_policy="omit").tolist() == others


@pytest.mark.parametrize("loads", [[0, 100.1, 99.9, 100], [1, -2, 150, 1], [-600, 999, 0, 800], [0, 999, 0, 999]])
def test_overload_is_no_marker(loads):
    assert fk.read_history(text("Signal", *map(str, loads))).tolist() == loads


def test_counted_cycles_are_no_history():
    with pytest.raises(fk.InputError, match="no history"):
        fk.read_history(text("Stress range (MPa),Count", "50,1200", "100,340", "150,45"))


@pytest.mark.parametrize("header", ["Notes", "Log"])
@pytest.mark.parametrize("remark", ["power cut, specimen intact", "still intact", "Rig needed - sample was intact"])
def test_short_test_whose_specimen_is_whole_is_named(header, remark):
    remarks = {0: "surface crack", 1: "pore", 2: remark, 3: "pore", 4: "pore", 5: "surface crack"}
    with pytest.warns(fk.AssumptionWarning, match="line 4 counted as failed"):
        fk.read_tests(lives(header, remarks))
    assert fk.read_tests(lives(header, remarks), columns={"comment": None}).cycles.tolist() == LIVES


@pytest.mark.parametrize("remark", ["no fretting in the grips", "origin at the edge, right", "polished, DL"])
def test_remark_on_something_else_draws_no_warning(remark):
    assert not fk.read_tests(lives("Notes", {2: remark})).runout.any()
