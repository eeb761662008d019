import math
from itertools import pairwise
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

import fatiguekit as fk
from fatiguekit import crack_growth as cg
from fatiguekit.crack_growth.integration.quadrature import cycles_to_grow
from tests.crack_growth.laws.test_laws import LAWS, each_law

PARIS, YE, PLATE = cg.Paris(1e-11, 3), cg.HartmanSchijve(3.3e-9, 1.85, 1.8, 31.1), cg.ConstantFactor(1)
LOAD = {"stress_range": 100, "stress_ratio": 0.1}
SIZES = {"initial_mm": 1, "final_mm": 10}


def size_at(delta_k, stress_range=100):
    return 1000 / np.pi * (delta_k / stress_range) ** 2


def test_paris_life_is_the_closed_form():
    rng = np.random.default_rng(1)
    for m in [0.5, 1.5, 2.01, 3, 6, 12]:
        first = 10 ** rng.uniform(-4, 1, 50)
        last, stress = first * (1 + 10 ** rng.uniform(-4, 8, 50)), rng.uniform(10, 500, 50)
        power = 1 - m / 2
        exact = ((last / 1e3) ** power - (first / 1e3) ** power) / (power * 1e-11 * (stress * np.pi**0.5) ** m)
        found = cg.life(cg.Paris(1e-11, m), PLATE, initial_mm=first, final_mm=last, stress_range=stress, stress_ratio=0)
        np.testing.assert_allclose(found, exact, rtol=1e-8)


@pytest.mark.parametrize("p", [0.5, 1.2, 1.85, 4])
@pytest.mark.parametrize("count", [10, 5000])
def test_life_is_accurate_just_above_the_threshold(p, count):
    excess, top = 2 * np.geomspace(1e-8, 1, count), 28.0

    def primitive(x):
        return x ** (2 - p) / (2 - p) + 2 * x ** (1 - p) / (1 - p)

    exact = 2 / (np.pi * 100**2 * 1e-9) * (primitive(top) - primitive(excess))
    law = cg.HartmanSchijve(1e-9, p, 2, np.inf)
    found = cg.life(law, PLATE, initial_mm=size_at(2 + excess), final_mm=size_at(2 + top), **LOAD)
    np.testing.assert_allclose(found, exact, rtol=1e-6)


@each_law
@pytest.mark.parametrize(
    ("geometry", "load_name", "first"),
    [
        (cg.ConstantFactor(0.7), "stress_range", 0.3),
        (cg.CompactTension(50, 10), "force_range_kn", 22),
        (cg.TabulatedFactor([0, 3, 8, 40], [1.5, 1.2, 1.9, 20]), "stress_range", 1),
    ],
)
def test_life_to_fracture_agrees_with_scipy(law, geometry, load_name, first):
    rng = np.random.default_rng(int(100 * first + law.fracture_delta_k(0.3)))
    ratio = rng.uniform(0, 0.7)
    onset, fracture = law.onset_delta_k(ratio), law.fracture_delta_k(ratio)
    load = {load_name: (max(onset, 1) * (1 + 10 ** rng.uniform(-3, 0))) / geometry.delta_k(first, **{load_name: 1})}
    last = brentq(
        lambda a: geometry.delta_k(a, **load) - fracture, first, min(geometry.crack_limits_mm[1], 1e4), xtol=1e-13
    )
    edges = first + (last - first) * np.array([0, 1e-4, 1e-2, 1])
    expected = sum(
        quad(lambda a: 1e-3 / law.rate(geometry.delta_k(a, **load), ratio), *ends, epsrel=1e-8, limit=200)[0]
        for ends in pairwise(edges)
    )
    assert cg.life(law, geometry, initial_mm=first, stress_ratio=ratio, **load) == pytest.approx(expected, rel=1e-6)
    assert cg.critical_size_mm(law, geometry, stress_ratio=ratio, **load) == pytest.approx(last, rel=1e-10)


def test_the_kinks_of_a_table_are_integrated_exactly():
    rng = np.random.default_rng(2)
    for _ in range(30):
        knots, rates = np.sort(rng.uniform(2, 40, 12)), np.sort(10 ** rng.uniform(-10, -5, 12))
        rates[0] = 1e-10
        power = 2 - np.diff(np.log(rates)) / np.diff(np.log(knots))
        exact = np.sum(knots[:-1] ** 2 / rates[:-1] * ((knots[1:] / knots[:-1]) ** power - 1) / power) * 2e-4 / np.pi
        found = cg.life(cg.RateTable(knots, rates), PLATE, initial_mm=size_at(knots[0]), **LOAD)
        assert found == pytest.approx(exact, rel=1e-6)


@each_law
@pytest.mark.parametrize("growth", [None, 1 + 1e-7, 1.01, 30])
def test_many_lives_at_once_equal_a_few_at_a_time(law, growth):
    rng = np.random.default_rng(3)
    first, stress = 10 ** rng.uniform(-1, 1.5, 4000), rng.uniform(0, 200, 4000)

    def lives(part):
        last = growth and growth * first[part]
        return cg.life(law, PLATE, initial_mm=first[part], final_mm=last, stress_range=stress[part], stress_ratio=0.2)

    np.testing.assert_allclose(lives(slice(None))[:300], lives(slice(300)), rtol=1e-6)


def test_the_quadrature_takes_any_rate_with_parameters():
    found = cycles_to_grow(lambda a, limit: np.maximum(a - limit, 0) ** 2, 1.0, [[3.0], [1.0]], [0.5, 1 - 1e-8, 1.5])
    np.testing.assert_allclose(found, [[2 - 0.4, 1e8 - 0.5, np.inf], [0, 0, 0]], rtol=1e-6)
    assert cycles_to_grow(lambda a: np.maximum(np.abs(a - 2) - 0.01, 0), 1.0, 3.0) == np.inf


def test_no_growth_is_an_infinite_life_and_a_critical_crack_has_none():
    assert cg.life(YE, PLATE, initial_mm=1, stress_range=[0, 10, 900], stress_ratio=0.1).tolist() == [np.inf, np.inf, 0]
    specimen = cg.CompactTension(40, 5)
    assert cg.life(YE, specimen, initial_mm=10, force_range_kn=[0, 0.1, 90], stress_ratio=0).tolist() == [
        np.inf
    ] * 2 + [0]
    assert cg.life(PARIS, PLATE, initial_mm=1, final_mm=1, **LOAD) == 0
    assert cg.life(YE, PLATE, initial_mm=[], **LOAD).shape == (0,)


def test_fracture_before_the_final_size_ends_the_life():
    assert cg.life(YE, PLATE, initial_mm=1, final_mm=500, **LOAD) == cg.life(YE, PLATE, initial_mm=1, **LOAD)


def test_only_the_tensile_part_counts_for_a_tensile_law():
    full, tensile = (cg.Paris(1e-11, 3, k_range=kind) for kind in ("full", "tensile"))
    assert cg.life(full, PLATE, **SIZES, stress_range=100, stress_ratio=-1) == pytest.approx(776_634, abs=0.5)
    assert cg.life(tensile, PLATE, **SIZES, stress_range=200, stress_ratio=-1) == pytest.approx(776_634, abs=0.5)
    law = cg.HartmanSchijve(3.3e-9, 1.85, 1.8, 31.1, k_range="tensile")
    lives = cg.life(law, PLATE, initial_mm=1, stress_range=[100, 300], stress_ratio=[0, -2])
    assert lives[0] == pytest.approx(lives[1])


def test_a_users_law_needs_only_a_rate():
    class OneNumberAtATime:
        def rate(self, delta_k, stress_ratio):
            reserve = 1 - delta_k / (1 - stress_ratio) / 31.1
            if reserve <= 0:
                return math.inf
            return 3.3e-9 * (max(delta_k - 1.8, 0) / math.sqrt(reserve)) ** 1.85

    lives = cg.life(
        OneNumberAtATime(), cg.ConstantFactor(1.12), initial_mm=0.5, stress_range=[100, 10], stress_ratio=0.1
    )
    assert lives == pytest.approx([36_175.62, np.inf], abs=0.005)


def test_a_law_that_gives_nan_is_named():
    law = SimpleNamespace(rate=lambda delta_k, stress_ratio: 1e-9 * (delta_k - 2) ** 1.5)
    with pytest.raises(fk.InputError, match=r"gave nan.*0 below its threshold"):
        cg.life(law, PLATE, **SIZES, **LOAD)


def test_a_crack_stops_where_a_falling_k_reaches_the_threshold():
    fading = cg.TabulatedFactor([0, 10, 20], [1, 0.05, 2])
    curve = cg.grow(YE, fading, initial_mm=1, **LOAD)
    assert (curve.end, curve.life) == ("threshold", np.inf)
    assert fading.delta_k(curve.final_mm, stress_range=100) == pytest.approx(1.8)
    assert curve.final_mm < 10
    assert np.isfinite(curve.cycles).all()


def test_a_peak_of_k_between_table_entries_breaks_the_part():
    law, fading = cg.Paris(1e-11, 3, toughness=6.5), cg.TabulatedFactor([0, 10], [1, 0.05])
    expected = brentq(lambda a: (1 - 0.095 * a) * 100 * (np.pi * a / 1e3) ** 0.5 - 6.5, 0, 3.5)
    assert cg.critical_size_mm(law, fading, stress_range=100, stress_ratio=0) == pytest.approx(expected)


def test_leaving_the_geometry_is_reported():
    bar = cg.RoundBar(4)
    with pytest.warns(fk.ValidityWarning, match="left the range of this RoundBar"):
        cycles = cg.life(YE, bar, initial_mm=1, **LOAD)
    assert cycles == pytest.approx(cg.life(YE, bar, initial_mm=1, final_mm=2, **LOAD))
    with pytest.warns(fk.ValidityWarning, match="above the range"):
        assert cg.critical_size_mm(YE, bar, **LOAD) == 2
    with pytest.warns(fk.ValidityWarning, match="below the range"):
        cg.critical_size_mm(YE, cg.CompactTension(50, 10), force_range_kn=100, stress_ratio=0)
    assert "left the range" in repr(cg.grow(YE, bar, initial_mm=1, **LOAD))


def test_the_curve_follows_the_closed_form():
    curve = cg.grow(PARIS, PLATE, **SIZES, **LOAD)
    assert curve.end == "final size"
    np.testing.assert_allclose(curve.cycles, 776_634.444 * (1 - curve.crack_mm**-0.5) / (1 - 10**-0.5), rtol=1e-8)
    assert "does not grow" in cg.grow(YE, PLATE, initial_mm=0.01, **LOAD).title
    assert cg.grow(YE, PLATE, initial_mm=90, **LOAD).end == "fracture"


@pytest.mark.parametrize("geometry", [PLATE, cg.EdgeCrack(40)])
def test_the_initial_size_inverts_the_life(geometry):
    first = np.array([size_at(1.8) * 1.0001, 0.3, 8])
    cycles = cg.life(YE, geometry, initial_mm=first, **LOAD)
    np.testing.assert_allclose(cg.initial_size_mm(YE, geometry, cycles=cycles, **LOAD), first, rtol=1e-7)


def test_many_initial_sizes_are_found_at_once():
    first = np.geomspace(0.2, 8, 20).reshape(4, 5)
    found = cg.initial_size_mm(YE, PLATE, cycles=cg.life(YE, PLATE, initial_mm=first, **LOAD), **LOAD)
    np.testing.assert_allclose(found, first, rtol=1e-7)


def test_a_life_that_no_crack_has_is_refused():
    with pytest.raises(fk.InputError, match=r"No initial crack has a life of 1e\+09"):
        cg.initial_size_mm(LAWS[0], PLATE, cycles=1e9, **LOAD)


def test_a_spectrum_agrees_with_growth_repeat_by_repeat():
    spectrum = SimpleNamespace(range=[150, 80, 25, 60, 80], mean=[0, 60, 50, -40, 60], count=[0.5, 2, 10, 7, 1])
    law = cg.HartmanSchijve(3.3e-9, 1.85, 1.8, 31.1, k_range="tensile")

    def one_repeat(crack):
        root = math.sqrt(math.pi * crack)
        return sum(
            count * 3.3e-9 * (max(counted * root - 1.8, 0) / math.sqrt(max(1 - peak * root / 31.1, 1e-9))) ** 1.85
            for counted, peak, count in [(75, 75, 0.5), (80, 100, 3), (25, 62.5, 10)]
        )

    crack, repeats = 1e-3, 0
    while 100 * math.sqrt(math.pi * crack) < 31.1:
        crack, repeats = crack + one_repeat(crack + one_repeat(crack) / 2), repeats + 1
    for given in (spectrum, pd.DataFrame(vars(spectrum))):
        assert cg.repeats_to_failure(law, PLATE, given, initial_mm=1) == pytest.approx(repeats, abs=1)


def test_a_counted_history_is_a_spectrum():
    cycles = fk.damage.rainflow([0, 100] * 500 + [0])
    assert cg.repeats_to_failure(PARIS, PLATE, cycles, **SIZES) == pytest.approx(776_634 / 500, rel=1e-6)


@pytest.mark.parametrize("history", [[], [-100, -10, -100]])
def test_a_spectrum_that_never_opens_the_crack_repeats_for_ever(history):
    assert cg.repeats_to_failure(YE, PLATE, fk.damage.rainflow(history), initial_mm=1) == np.inf


def test_few_repeats_warn_that_order_matters():
    with pytest.warns(fk.AssumptionWarning, match="order of the cycles"):
        cg.repeats_to_failure(PARIS, PLATE, **SIZES, stress_range=[100, 50], stress_ratio=0, count=[1e5, 1e6])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cg.life(PARIS, PLATE, initial_mm=1, **LOAD), "no fracture condition"),
        (lambda: cg.critical_size_mm(PARIS, PLATE, **LOAD), "no fracture condition"),
        (lambda: cg.life(PARIS, PLATE, initial_mm=[1, 5], final_mm=2, **LOAD), "position 1 for an initial_mm of 5"),
        (lambda: cg.life(PARIS, PLATE, **SIZES, stress_range=100, stress_ratio=1), "below 1"),
        (lambda: cg.life(PARIS, PLATE, **SIZES, stress_range=100, stress_ratio=-1), "k_range"),
        (lambda: cg.life(PARIS, PLATE, **SIZES, force_range_kn=5, stress_ratio=0), "not force_range_kn"),
        (lambda: cg.life(PARIS, cg.EdgeCrack(10), **SIZES, **LOAD), "final_mm must be from 0 to 9.5"),
        (lambda: cg.life(YE, PLATE, initial_mm=0, **LOAD), "initial_mm must be positive"),
        (lambda: cg.life(YE, PLATE, initial_mm=[1, 2], stress_range=[1, 2, 3], stress_ratio=0), "do not match"),
        (lambda: cg.life(PARIS, 1.12, **SIZES, **LOAD), "ConstantFactor"),
        (lambda: cg.life(PLATE, PARIS, **SIZES, **LOAD), "law must be a growth law"),
        (lambda: cg.grow(YE, PLATE, initial_mm=[1, 2], **LOAD), "single numbers"),
        (lambda: cg.repeats_to_failure(YE, PLATE, [0, 100, 0], initial_mm=1), "rainflow"),
        (lambda: cg.repeats_to_failure(YE, PLATE, initial_mm=1, **LOAD), "count is needed"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(fk.InputError, match=message):
        call()
