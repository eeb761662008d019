"""Headers that an engineer reads without doubt, though they do not name their quantity plainly."""

import math

import pytest

import fatiguekit as fk
from tests.io.samples import text

TESTS = {
    "completed": ["Sa (MPa),R,Target cycles,Cycles completed", "400,-1,10000000,41200"],
    "doubled": ["2σa [MPa];R;NB", "800;0;41200"],
    "common logarithms": ["log10 Sa (MPa),R,lg N", "2.60206,-1,4.614897"],
    "natural logarithms": ["ln(Sa) [MPa],R,ln N", f"{math.log(400)},-1,{math.log(41200)}"],
    "thousands in Russian": ["σa, МПа;R;N, тыс. циклов", "400;-1;41,2"],
    "a plainer load": ["Sa (MPa),2σa,R,Nf", "400,7,-1,41200"],
    "a plainer life": ["Sa (MPa),R,Nf,Cycles completed", "400,-1,41200,12"],
}
RATES = {
    "kilocycles": ["dK [MPa*sqrt(m)];da/dN [mm/kcycle]", "6;0.0021"],
    "a thousand cycles": ["dK [MPa*sqrt(m)];da/dN [µm/1000 cycles]", "6;2.1"],
    "Chinese": ["应力强度因子范围 ΔK/(MPa·m^1/2),裂纹扩展速率 da/dN/(mm/周次)", "6,2.1×10^-6"],
    "Japanese": ["応力拡大係数範囲 ΔK (MPa√m),き裂進展速度 da/dN (m/cycle)", "6,2.1e-9"],
    "logarithms": ["log10 ΔK (MPa√m),log10 da/dN (mm/cycle)", "0.778151,-5.677781"],
}


@pytest.mark.parametrize("lines", TESTS.values(), ids=TESTS)
def test_tests(lines):
    tests = fk.read_tests(text(*lines))
    assert [*tests.stress_amplitude, *tests.cycles] == pytest.approx([400, 41200], rel=1e-5)


@pytest.mark.parametrize("lines", RATES.values(), ids=RATES)
def test_rates(lines):
    rates = fk.read_rates(text(*lines))
    assert [*rates.delta_k, *rates.rate] == pytest.approx([6, 2.1e-9], rel=1e-5, abs=0)


@pytest.mark.parametrize("columns", [None, {"stress_amplitude": "log Sa (MPa)"}])
def test_bare_logarithms_are_common_ones(columns):
    with pytest.warns(fk.AssumptionWarning, match="base 10"):
        tests = fk.read_tests(text("log Sa (MPa),R,log Nf", "2.60206,-1,4.614897"), columns=columns)
    assert [*tests.stress_amplitude, *tests.cycles] == pytest.approx([400, 41200], rel=1e-5)


def test_logarithms_that_look_natural_are_refused():
    with pytest.raises(fk.InputError, match="'log10' or 'ln'"):
        fk.read_tests(text("log Sa (MPa),R,log Nf", "5.99,-1,10.63"))


def test_power_that_may_go_either_way_is_left_to_the_user():
    lines = ["Sa (MPa),R,Nf × 10^-3", "400,-1,41.2"]
    with pytest.raises(fk.InputError, match="'cycles', 'kilocycles'"):
        fk.read_tests(text(*lines))
    assert fk.read_tests(text(*lines), units={"cycles": "kilocycles"}).cycles == pytest.approx([41200])


def test_unknown_words_in_place_of_a_unit_are_named():
    with pytest.warns(fk.AssumptionWarning, match="'tuhatta' may be a unit"):
        fk.read_tests(text("Sa (MPa);R;N, tuhatta", "400;-1;41"), columns={"cycles": 2})
