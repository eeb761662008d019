"""Re-tested run-outs and tests in compression, as tables give them."""

import io
import math

import pytest

import fatiguekit as fk
from tests.io.samples import text

FIRST = ["ID,Sa [MPa],R,Nf,Remarks", "P1,400,-1,121340,", "P2,250,-1,>1e7,"]


@pytest.mark.parametrize(
    "last",
    [
        ["P2,420,-1,88000,"],
        [",420,-1,88000,"],
        ["P2r,420,-1,88000,"],
        ["P2 (retest),420,-1,88000,"],
        ["P3,420,-1,88000,re-tested run-out"],
        ["P3,420,-1,88000,hochgesetzt"],
        ["P3,420,-1,88000,再試験"],
        ["P3*,420,-1,88000,", "* run-out that was re-tested"],
    ],
)
def test_retest_is_seen(last):
    tests = fk.read_tests(text(*FIRST, *last))
    assert (tests.retest.tolist(), tests.runout.tolist()) == ([False, False, True], [False, True, False])
    assert fk.read_tests(io.StringIO(tests.to_frame().to_csv())) == tests
    assert not fk.read_tests(text(*FIRST, *last), columns={"retest": None}).retest.any()


@pytest.mark.parametrize("last", ["P1,420,-1,88000,", "P2,240,-1,8800000,", "P3,420,-1,88000,not retested"])
def test_what_is_no_retest(last):
    assert not fk.read_tests(text(*FIRST, last)).retest.any()


def test_remark_on_the_runout_announces_the_test_that_follows():
    lines = ["ID,Sa [MPa],R,Nf,Remarks", "P1,240,-1,>1e7,", 'P2,250,-1,1e7,"run-out, retested"', "P2,420,-1,88000,"]
    tests = fk.read_tests(text(*lines))
    assert (tests.retest.tolist(), tests.runout.tolist()) == ([False, False, True], [True, True, False])


def test_column_of_flags():
    lines = ["Sa [MPa],R,Nf,Re-tested?", "250,-1,>1e7,no", "420,-1,88000,yes"]
    assert fk.read_tests(text(*lines)).retest.tolist() == [False, True]


def test_repeat_of_an_invalid_test_is_a_fresh_specimen():
    with pytest.warns(fk.AssumptionWarning, match="line 3 follows no run-out"):
        assert not fk.read_tests(text(*FIRST[:2], "P2,400,-1,88000,retest")).retest.any()


@pytest.mark.parametrize(
    ("header", "cells", "amplitude", "ratio"),
    [
        ("Smax [MPa],Smin [MPa]", "-20,-200", 90, 10),
        ("Smax [MPa],Smin [MPa]", "0,-200", 100, -math.inf),
        ("Smax [MPa],R", "-20,10", 90, 10),
        ("Smin [MPa],R", "-200,10", 90, 10),
        ("Smin [MPa],R", "-200,-inf", 100, -math.inf),
        ("Sa [MPa],Sm [MPa]", "100,-300", 100, 2),
        ("Sa [MPa],Sm [MPa]", "100,-100", 100, -math.inf),
        ("Sa [MPa],R", "100,−∞", 100, -math.inf),
        ("Sa [MPa],Smin [MPa],R", "100,-200,∞", 100, -math.inf),
    ],
)
def test_compression(header, cells, amplitude, ratio):
    tests = fk.read_tests(text(f"{header},Nf", f"{cells},1234"))
    assert (tests[0].stress_amplitude, tests[0].stress_ratio) == pytest.approx((amplitude, ratio))
    assert fk.read_tests(tests.to_frame()) == fk.read_tests(io.StringIO(tests.to_frame().to_csv(index=False))) == tests


def test_ratio_of_compression_can_be_given_but_opens_no_crack():
    assert fk.read_tests(text("Sa [MPa],Nf", "100,1234"), stress_ratio=-math.inf)[0].stress_max == 0
    with pytest.raises(fk.InputError, match="without tension"):
        fk.read_crack_lengths(text("N,a [mm],Pmax [kN],Pmin [kN]", "0,10,-1,-10"))
