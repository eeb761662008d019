"""Tests that the lab struck out, and specimens that were never run."""

import io

import pytest

import fatiguekit as fk
from tests.io.samples import text

ROWS = ["1;300;-1;45200", "2;280;-1;118000", "3;260;-1;8100", "4;240;-1;1240000", "5;220;-1;>10000000"]
ALL = [45200, 118000, 8100, 1240000, 1e7]
VALID = [45200, 118000, 1240000, 1e7]


def table(header, usual, odd):
    return text(f"ID;Sa [MPa];R;Nf;{header}", *(f"{row};{odd if row[0] == '3' else usual}" for row in ROWS))


@pytest.mark.parametrize(
    "cells",
    [
        ("Valid", "yes", "no"),
        ("Valid?", "✓", "✗"),
        ("Gültig", "1", "0"),
        ("Validity", "OK", "NOK"),
        ("是否有效", "是", "否"),
        ("Exclude", "", "x"),
        ("outlier", "FALSE", "TRUE"),
        ("Comment", "", "Invalid - failed in grip"),
        ("Bemerkung", "", "Maschinenfehler, Versuch ungültig"),
        ("Assessment", "fine", "not valid"),
    ],
)
def test_invalid_test_is_left_out_and_the_advice_holds(cells):
    with pytest.warns(fk.AssumptionWarning, match=r"invalid.*skip_lines=\[4\].*'valid': None"):
        tests = fk.read_tests(table(*cells))
    assert (tests.cycles.tolist(), tests.columns_read.not_data) == (VALID, {"line 4": "invalid test"})
    assert fk.read_tests(table(*cells), skip_lines=[4]).cycles.tolist() == VALID
    kept = fk.read_tests(table(*cells), columns={"valid": None})
    assert kept.cycles.tolist() == ALL
    assert fk.read_tests(io.StringIO(kept.to_frame().to_csv(index=False))).cycles.tolist() == ALL


def test_named_flags_need_no_warning():
    assert fk.read_tests(table("Giltig", "1", "0"), columns={"valid": "Giltig"}).cycles.tolist() == VALID


@pytest.mark.parametrize(
    "cells",
    [
        ("Comment", "", "failed in the grips"),
        ("Failure at", "gauge", "thread"),
        ("Comment", "", "probably an outlier"),
        ("Valid", "x", ""),
        ("Valid", "yes", "?!"),
        ("Godkänd", "ja", "nej"),
        ("Huomautus", "", "hylätty"),
    ],
)
def test_doubtful_test_is_read_and_named(cells):
    with pytest.warns(fk.AssumptionWarning, match=r"skip_lines=\[4\]"):
        assert fk.read_tests(table(*cells)).cycles.tolist() == ALL


@pytest.mark.parametrize(
    "cells",
    [
        ("Valid", "yes", "yes"),
        ("Comment", "", "large pore"),
        ("Batch", "A", "B"),
        ("Comment", "broke in thread", "broke in thread"),
    ],
)
def test_early_failure_alone_is_no_doubt(cells):
    assert fk.read_tests(table(*cells)).cycles.tolist() == ALL


def test_table_of_invalid_tests_is_refused():
    with pytest.raises(fk.InputError, match="every test is marked as invalid"):
        fk.read_tests(table("Valid", "no", "no"))


def test_untested_specimens_are_left_out():
    lines = ["ID;Sa [MPa];R;Nf;Note", *ROWS[:2], "6;;;;", *ROWS[2:], "7;-;-;-;spare"]
    with pytest.warns(fk.AssumptionWarning, match=r"without a load or a life.*skip_lines=\[4, 8\]"):
        assert fk.read_tests(text(*lines)).cycles.tolist() == ALL
    with pytest.raises(fk.InputError, match="has no value"):
        fk.read_tests(text(lines[0], *ROWS, "7;250;-1;;spare"))
