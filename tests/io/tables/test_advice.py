"""Each message's advice is followed as it is written, and must lead to the right values."""

import math
import re
import warnings

import numpy as np
import pytest

import fatiguekit as fk
from tests.io.samples import text

KSI = 6.894757293168361
ARGUMENT = re.compile(r"\b(\w+)=(\{[^{}]*\}|\[[^\]]*\]|'[^']*'|math\.inf|None|-?\d[\d.e+]*(?<!\.))")


def attempt(reader, lines, options):
    """The result or None, and all that the reader said."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            return reader(text(*lines), **options), [str(warning.message) for warning in caught]
        except fk.InputError as error:
            return None, [str(error)]


def follow(reader, lines, *answers):
    """Read until nothing more is said, each time with the message's first advice.

    An answer stands for what only the user knows: a position among the arguments offered, or what to put for each
    "...", which the message must list. Without an answer, the message must offer just one value for that argument.
    """
    options, answers = {}, list(answers)
    for _ in range(5):
        result, said = attempt(reader, lines, options)
        if not said:
            assert not answers
            return result
        offered = ARGUMENT.findall(said[0])
        assert offered, said[0]
        positions = answers.pop(0) if answers and isinstance(answers[0], list) else [0]
        for name, value in (offered[position] for position in positions):
            while "..." in value:
                choice = repr(answers.pop(0))
                assert choice in said[0]
                value = value.replace("...", choice, 1)
            given = eval(value, {"math": math})
            options[name] = options.get(name, {}) | given if isinstance(given, dict) else given
    raise AssertionError(f"The advice does not settle it: {said}")


def table(header, *cells):
    rows = ["400,-1,121340", "350,-1,654210", "300,-1,5230000"]
    return [f"Sa [MPa],R,Nf,{header}", *(f"{row},{cell}" for row, cell in zip(rows, cells, strict=True))]


HEAD = "ID,Sa [MPa],R,Nf"
ROWS = ["A1,400,-1,121340", "A2,350,-1,654210"]
RUNOUTS = {
    "unknown words": (table("Status", "KO", "KO", "OK"), "failure", "runout"),
    "unread column": (table("F/S", "F", "F", "S"), [0, 1], "runout", "failure"),
    "unread flags": (table("Stan", "1", "1", "0"), [0, 1], "runout", "failure"),
    "arrow among remarks": (table("Note", "", "", "⇒"), [0, 1], "runout", "failure"),
    "no origin": (table("Origin", "surface", "surface", "-"), [0, 1], "runout", "failure"),
    "doubtful remark": (table("Note", "", "", "discontinued"), "runout"),
    "empty status": (table("Status", "failed", "failed", ""), "runout"),
    "dash as a status": (table("Fracture", "surface", "internal", "-"), "runout"),
    "flag of either sense": (table("censor", "1", "1", "0"), [1]),
    "flags under an unknown header": (table("Did it fail", "yes", "yes", "no"), [1]),
    "cross the other way round": (table("Failed", "", "", "✗"), [1]),
    "mark on the life": ([HEAD, *ROWS, "A3,300,-1,5230000*"],),
    "mark on the name": ([HEAD, *ROWS, "A3†,300,-1,5230000"], "runout"),
    "round life": ([HEAD, *ROWS, "A3,300,-1,10000040"],),
    "limit in a title": (["Run-out: 5 × 10^6 cycles", HEAD, *ROWS, "A3,300,-1,5230000"],),
}


@pytest.mark.parametrize("case", RUNOUTS.values(), ids=RUNOUTS)
def test_advice_on_runouts(case):
    assert follow(fk.read_tests, *case).runout.tolist() == [False, False, True]


@pytest.mark.parametrize("stops", [[2097152, 2097152], [2e6, 2e6, 1e7]])
def test_advice_on_tests_that_end_together(stops):
    lines = [HEAD, *ROWS, *(f"B{i},200,-1,{life}" for i, life in enumerate(stops))]
    assert follow(fk.read_tests, lines).runout.tolist() == [False] * 2 + [True] * len(stops)


def test_no_limit_is_suggested_if_a_test_failed_beyond_it():
    _, (said,) = attempt(fk.read_tests, [HEAD, *ROWS, "B1,200,-1,2e6", "B2,200,-1,2e6", "B3,210,-1,3123456"], {})
    assert ARGUMENT.findall(said) == [("runout_cycles", "math.inf")]


AMPLITUDES = {
    "pascal": ([400, 300], ["StressAmp,R,Nf", "4e8,-1,123", "3e8,-1,456"]),
    "GPa under MPa": ([400, 300], ["Sa [MPa],R,Nf", "0.4,-1,123", "0.3,-1,456"]),
    "psi under MPa": ([58 * KSI], ["Sa [MPa],R,Nf", "58000,-1,123"], "psi"),
    "no unit": ([58 * KSI], ["Sa,R,Nf", "58,-1,123"], "ksi"),
    "unit in the title": ([58 * KSI], ["All stresses in ksi", "Sa,R,Nf", "58,-1,123"]),
    "unit in a title that may mean another stress": ([58 * KSI], ["Yield in ksi", "Sa,R,Nf", "58,-1,123"], "ksi"),
    "ratio in the title": ([180], ["R = 0.1", "Smax [MPa],Nf", "400,123"]),
    "reversed in the title": ([400], ["R = -1", "Smax [MPa],Nf", "400,123"]),
    "unknown header": ([180], ["Top [MPa],R,Nf", "400,0.1,123"], [2], "Top [MPa]"),
    "loads that disagree": ([200], ["Sa [MPa],Smax [MPa],R,Nf", "400,200,-1,123"], "stress_amplitude"),
    "tables side by side": ([300], ["Sa [MPa],R,Nf,Sa [MPa],R,Nf", "400,-1,123,300,-1,456"], [1], [1]),
    "upper table": ([400, 350], [HEAD, *ROWS, "", "ID,Smax [MPa],R,Nf", "B1,500,0,234"]),
    "lower table": ([250], [HEAD, *ROWS, "", "ID,Smax [MPa],R,Nf", "B1,500,0,234"], [1]),
    "table beside": ([400], ["Sa [MPa],R,Nf,Sa HIP,Nf HIP", "400,-1,123,500,456"]),
    "summary": ([400, 350], [HEAD, *ROWS, "Mean,375,-1,387775"]),
    "many bad rows": ([400, 350], [HEAD, *ROWS, *(f"B{i},300,-1,lost" for i in range(12))]),
    "bad row, then a summary": ([400, 350], [HEAD, ROWS[0], "B1,300,-1,lost", ROWS[1], "Mean,375,-1,387775"]),
    "commented row": ([400], [HEAD, ROWS[0], f"# {ROWS[1]}"]),
}


@pytest.mark.parametrize("case", AMPLITUDES.values(), ids=AMPLITUDES)
def test_advice_on_loads_and_rows(case):
    expected, *rest = case
    np.testing.assert_allclose(follow(fk.read_tests, *rest).stress_amplitude, expected)


LIVES = {
    "base of a logarithm": (120226, "N (log)", 5.08, "log10"),
    "fractions": (1250, "Life", 1.25, "kilocycles"),
    "fractions under the package's own name": (1.25e6, "cycles", 1.25, "megacycles"),
    "scaled twice": (12134000, "Nf [kcycles]", 12134000, "cycles"),
}


@pytest.mark.parametrize(("expected", "header", "cell", "answer"), LIVES.values(), ids=LIVES)
def test_advice_on_lives(expected, header, cell, answer):
    tests = follow(fk.read_tests, [f"Sa [MPa],R,{header}", f"400,-1,{cell}"], answer)
    assert tests.cycles == pytest.approx([expected], rel=1e-5)


def test_advice_on_strains_and_defects():
    assert follow(fk.read_tests, ["εa [%],R,Nf", "0.004,-1,123"]).strain_amplitude == [0.004]
    assert follow(fk.read_tests, ["εa,R,Nf", "4000,-1,123"], "µm/m").strain_amplitude == pytest.approx([0.004])
    for header in ("sqrt_area_gauge_um", "Killer pore [µm]", "Rozmiar wady [µm]"):
        lines = [f"Sa [MPa],R,Nf,{header}", "300,-1,41000,100", "250,-1,221000,80"]
        assert follow(fk.read_tests, lines).defects.sqrt_area_um.tolist() == [100, 80]
        assert not follow(fk.read_tests, lines, [1]).has_defect.any()
    assert follow(fk.read_defects, ["√area [mm]", "85"]).sqrt_area_um == [85]
    assert follow(fk.read_defects, ["Area [µm²]", "0.0025"], "mm²").sqrt_area_um == pytest.approx([50])
    assert follow(fk.read_defects, ["Area", "0.0025"], "mm²").sqrt_area_um == pytest.approx([50])
    lines = ["√area [µm],Origin", "85,surface", "60,core"]
    assert follow(fk.read_defects, lines, "internal")[1].location == "internal"


def test_advice_on_crack_lengths():
    record = follow(fk.read_crack_lengths, ["cycles,a [mm]", "0.00,20", "0.01,21", "0.02,22.2"], "megacycles")
    assert record.cycles.tolist() == [0, 1e4, 2e4]
    record = follow(fk.read_crack_lengths, ["N,a [mm],ΔP [kN]", "0,0.0102,8826", "1000,0.011,8826"], "N")
    np.testing.assert_allclose([*record.crack_mm, *record.force_range_kn], [10.2, 11, 8.826, 8.826])
    assert (
        follow(fk.read_crack_lengths, ["ID,N,a [mm]", "A,0,9", "A,10,9.5", "B,0,8", "B,12,8.5"], [1]).crack_mm[0] == 8
    )


@pytest.mark.parametrize(
    "lines",
    [
        ["Smax [MPa],Nf", "400,123"],
        ["R = 0.1 and R = 0.5", "Sa [MPa],Nf", "400,123"],
        ["Sa [MPa],R,Nf", "400,-1,123", "200,-1,run-out"],
        ["Sa [MPa],R,Nf", "4OO,-1,123", "2OO,-1,456"],
    ],
)
def test_nothing_is_suggested_where_nothing_is_known_to_fit(lines):
    result, (said,) = attempt(fk.read_tests, lines, {})
    assert (result, ARGUMENT.findall(said)) == (None, [])


def test_thousands_that_spill_into_an_empty_column_are_named():
    for rows in (["400,-1,120,000", "350,-1,654,000"], ["400,-1,121,340", "350,-1,950"]):
        with pytest.warns(fk.AssumptionWarning, match=f"'{rows[0][7:]}' was read as two cells"):
            fk.read_tests(text("Sa [MPa],R,Nf,Remarks", *rows))
