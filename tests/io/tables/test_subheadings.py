"""Tables of tests in blocks."""

import pandas as pd
import pytest

import fatiguekit as fk
from fatiguekit.io.tables import long_text
from tests.io.samples import text, workbook

HEAD = "ID,Smax [MPa],Nf"
UPPER, LOWER = ["A,300,45200", "B,280,118000"], ["C,600,23400", "D,400,>5000000"]
BLOCKS = {
    "below the header": [HEAD, "R = -1", *UPPER, "R = 0.1", *LOWER],
    "padded, with gaps": ["Steel 4340", HEAD, "R = −1,,", *UPPER, "", "Stress ratio R=0.1,,", *LOWER],
    "header again": ["Series 1: R = -1", HEAD, *UPPER, "", "Series 2: R = 0.1", HEAD, *LOWER],
    "spaces": [line.replace(",", "    ") for line in [HEAD, "R = -1", *UPPER, "R = 0.1", *LOWER]],
}


@pytest.mark.parametrize("lines", BLOCKS.values(), ids=BLOCKS)
def test_each_block_has_its_ratio(lines):
    tests = fk.read_tests(text(*lines))
    assert tests.stress_ratio.tolist() == [-1, -1, 0.1, 0.1]
    assert tests.stress_amplitude == pytest.approx([300, 280, 270, 180])
    assert "subheading" in tests.columns_read.not_data.values()


def test_names_of_blocks_are_kept():
    rows = [["Sa [MPa]", "R", "Nf"], ["As built"], [300, -1, 45200], [280, -1, 118000], ["HIP"], [400, -1, 51000]]
    tests = fk.read_tests(workbook({"Tests": rows}))
    assert [specimen.extra["subheading"] for specimen in tests] == ["As built", "As built", "HIP"]


@pytest.mark.parametrize("first", [2, 300])
def test_long_blocks(first, monkeypatch):
    monkeypatch.setattr(long_text, "SHORTEST_TEXT", 1000)
    rows = [f"{i},300,{45200 + i}" for i in range(300)]
    tests = fk.read_tests(text(HEAD, "R = -1", *rows[:first], "R = 0", *rows, "R = 0.5", *rows))
    assert tests.stress_ratio.tolist() == [-1] * first + [0] * 300 + [0.5] * 300


@pytest.mark.parametrize(
    "second",
    [
        "R = 0.1 (ksi)",
        "R = 0.1 (ranges)",
        "Range at R = 0.1",
        "Run-outs at R = 0.1",
        "R = 1/3",
        "R = 0.1 to 0.5",
        "HIP",
    ],
)
def test_subheading_that_says_more_or_less_is_refused(second):
    with pytest.raises(fk.InputError):
        fk.read_tests(text(HEAD, "R = -1", *UPPER, second, *LOWER))


def test_subheading_must_agree_with_the_column():
    with pytest.raises(fk.InputError, match="differ"):
        fk.read_tests(text("Sa [MPa],R,Nf", "R = -1", "300,-1,45200", "R = 0.1", "200,-1,99000"))


def test_unknown_subheading_above_the_longest_lives_is_named():
    lines = ["Sa [MPa],R,Nf", "Brutna", "300,-1,45200", "280,-1,99000", "Obrutna", "200,-1,7300000", "190,-1,8100000"]
    with pytest.warns(fk.AssumptionWarning, match="'Obrutna' in it singles out"):
        fk.read_tests(text(*lines))


def test_ratio_on_the_first_row_of_each_series():
    lines = ["R,Sa [MPa],Nf", "-1,300,45200", ",280,118000", "0.1,270,23400", ",250,67800"]
    with pytest.warns(fk.AssumptionWarning, match="rows below"):
        assert fk.read_tests(text(*lines)).stress_ratio.tolist() == [-1, -1, 0.1, 0.1]
    with pytest.warns(fk.AssumptionWarning, match="rows below"):
        assert fk.read_tests(pd.read_csv(text(*lines))).stress_ratio.tolist() == [-1, -1, 0.1, 0.1]


def test_growth_rates_in_blocks_of_one_ratio():
    lines = ["ΔK (MPa√m),da/dN (m/cycle)", "R = 0.1", "6,2.1e-9", "9,8.4e-9", "R = 0.5", "14,3.6e-8", "22,1.7e-7"]
    rates = fk.read_rates(text(*lines))
    assert (rates.delta_k.tolist(), rates.stress_ratio.tolist()) == ([6, 9, 14, 22], [0.1, 0.1, 0.5, 0.5])
    with pytest.raises(fk.InputError, match="second table"):
        fk.read_rates(text(*lines[:4], "R = 0.5 (Kmax)", *lines[5:]))
