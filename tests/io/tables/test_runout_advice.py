"""No advice drops a run-out, and notes in prose are quoted where they matter. The numbers are made up."""

import pytest

import fatiguekit as fk
from tests.io.samples import text
from tests.io.tables.test_advice import follow
from tests.io.tables.test_harmless_advice import said

TESTS = ["ID;Sa (MPa);R;Nf", "1;400;-1;41200", "2;320;-1;263000", "3;260;-1;2350000", "4;240;-1;7340000"]
NO_RATIO = [line.replace(";R", "").replace(";-1", "") for line in TESTS]


def with_status(*words: str) -> list[str]:
    return [f"{line};{word}" for line, word in zip(TESTS, words, strict=True)]


@pytest.mark.parametrize(
    "words",
    [("Result", "F", "F", "F", "S"), ("Result", "F", "F", "F", ""), ("Observations", *["rompue"] * 3, "NR")],
)
def test_unknown_status_is_to_be_explained(words: tuple[str, ...]) -> None:
    message = said(fk.read_tests, *with_status(*words))
    assert "skip_lines" not in message
    assert "None" not in message
    assert follow(fk.read_tests, with_status(*words), "runout").runout.tolist() == [False, False, False, True]


def test_column_without_any_known_status_may_be_set_aside() -> None:
    assert "columns={'status': None}" in said(fk.read_tests, *with_status("Result", "p", "q", "p", "q"))


def test_long_life_with_unknown_letters_is_not_offered_for_skipping() -> None:
    message = said(fk.read_tests, *TESTS[:-1], f"{TESTS[-1]} NR")
    assert "line 5" in message
    assert "skip_lines" not in message


@pytest.mark.parametrize(
    ("delimiter", "last"),
    [
        (" ", "4 240 -1 7340000 # runout"),
        (" ", "4 240 -1 7340000 still in one piece"),
        (",", "4,240,-1,10,000,000"),
    ],
)
def test_row_that_spills_over_is_not_offered_for_skipping(delimiter: str, last: str) -> None:
    lines = [line.replace(" (MPa)", "_MPa").replace(";", delimiter) for line in TESTS[:-1]]
    message = said(fk.read_tests, *lines, last)
    assert "write '>'" in message
    assert "skip_lines" not in message
    mended = fk.read_tests(text(*lines, delimiter.join(["4", "240", "-1", ">7340000"])))
    assert mended.runout.tolist() == [False, False, False, True]


@pytest.mark.parametrize(
    "note",
    [
        "The last specimen was still intact when the machine was switched off.",
        "Die letzte Probe wurde heil ausgebaut",
        "Still in one piece at 240 MPa",
        "Taken off the rig after 7,340,000 cycles",
    ],
)
def test_note_on_a_test_without_its_name(note: str) -> None:
    with pytest.warns(fk.AssumptionWarning, match=note[:20]):
        fk.read_tests(text(*TESTS, note))
    assert not fk.read_tests(text(*TESTS, note), ignore_notes=True).runout.any()
    assert fk.read_tests(text(*TESTS[:-1], "4;240;-1;>7340000", note)).runout.tolist() == [False, False, False, True]


@pytest.mark.parametrize(
    "note",
    [
        "All specimens were polished",
        "Each specimen was polished",
        "Specimen axis along the build direction",
        "The test frequency was constant",
        "The last specimen broke at a pore",
        "Yield strength is 400 MPa",
    ],
)
def test_note_on_the_series_draws_no_warning(note: str) -> None:
    assert not said(fk.read_tests, *TESTS, note)


@pytest.mark.parametrize("header", ["Sa", "Stress", "Smax"])
@pytest.mark.parametrize(
    "note",
    [
        "The load ratio, as agreed, was one tenth",
        "The stress ratio was zero throughout",
        "Das Spannungsverhältnis betrug 0,1",
        "Tested with R of 0.1 in air",
        "注: 应力比为0.1",
    ],
)
def test_note_on_the_ratio_is_quoted(header: str, note: str) -> None:
    lines = [NO_RATIO[0].replace("Sa", header), *NO_RATIO[1:], "", note]
    assert note in said(fk.read_tests, *lines)
    assert not said(fk.read_tests, *NO_RATIO, "", note, stress_ratio=0.1)


@pytest.mark.parametrize("note", ["Notch radius R 2.5 mm", "Aspect ratio of the pores was 2"])
def test_other_notes_are_not_quoted(note: str) -> None:
    assert note not in said(fk.read_tests, *NO_RATIO, "", note)


def test_note_on_the_ratio_of_growth_rates_is_quoted() -> None:
    lines = ["ΔK (MPa√m);da/dN (m/cycle)", "6;2e-9", "9;8e-9", "The load ratio was kept at one tenth"]
    assert lines[-1] in said(fk.read_rates, *lines)
    assert not said(fk.read_rates, *lines, stress_ratio=0.1)
