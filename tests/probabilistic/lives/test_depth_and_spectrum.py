from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate

import fatiguekit as fk
from fatiguekit.crack_growth import HartmanSchijve, Paris
from fatiguekit.defects import ElHaddad
from fatiguekit.probabilistic import Component, DefectLife, Gumbel, Tiryakioglu

PORES = Gumbel(20 + 25 * np.log(200), 25, volume_mm3=100)
MODEL = DefectLife(
    PORES,
    HartmanSchijve(2.8e-10, 2.1, 4.5, 60),
    location="internal",
    stress_ratio=0.1,
    final_mm=2,
    short_crack=ElHaddad(300, 4.5, stress_ratio=0.1),
)
DEPTHS, LIVES = [50, 150, 500, 1500, np.inf], [66_339, 77_171, 143_164, 154_718, 160_233]


def blocks(counts, amplitudes):
    return [fk.Block(n, stress_amplitude=a, stress_mean=a * 1.1 / 0.9) for n, a in zip(counts, amplitudes, strict=True)]


def test_a_crack_that_nears_the_surface_goes_on_as_a_surface_crack():
    assert MODEL.life_from_defects(200, 200, depth_um=DEPTHS) == pytest.approx(LIVES, abs=0.6)
    assert MODEL.life_from_defects(200, fk.Defect(200, depth_um=500)) == pytest.approx(143_164, abs=0.6)
    assert MODEL.allowable_sqrt_area_um(200, LIVES, depth_um=DEPTHS) == pytest.approx(200, rel=1e-4)
    many = MODEL.allowable_sqrt_area_um(np.full((100, 1), 200), LIVES, depth_um=DEPTHS)
    assert many == pytest.approx(200, rel=1e-3)


@pytest.mark.parametrize("cycles", [1, 1e6, np.inf])
def test_an_allowable_defect_never_exceeds_the_final_crack(cycles):
    assert MODEL.allowable_sqrt_area_um([0, 20], cycles) == pytest.approx(2000 * np.sqrt(np.pi))
    assert MODEL.allowable_sqrt_area_um(20, cycles, depth_um=0) == pytest.approx(2000 * np.sqrt(np.pi / 2))
    assert MODEL.life_from_defects(20, 4000) == 0


def test_other_shape_factors_scale_a_paris_life_by_their_power():
    paris = replace(MODEL, law=Paris(1e-11, 3), short_crack=None)
    other = replace(paris, internal_factor=0.4, surface_factor=0.7, rate_factor=2)
    ratios = other.life_from_defects(200, 100, depth_um=[np.inf, 0]) / paris.life_from_defects(
        200, 100, depth_um=[np.inf, 0]
    )
    assert ratios == pytest.approx(np.array([0.5 / 0.4, 0.65 / 0.7]) ** 3 / 2)
    limit = 1 / np.hypot(2 * 0.4 * np.sqrt(np.pi * 1e-6 * PORES.median_um) / 4.5, 1 / 300)
    assert replace(MODEL, internal_factor=0.4).strength(np.inf) == pytest.approx(limit)


def passes_by_quad(size_um, counts, amplitudes):
    intrinsic = (4.5 / 300) ** 2 / np.pi

    def passes_per_metre(radius):
        size = radius * np.sqrt(np.pi)
        k = np.asarray(amplitudes) * np.sqrt(np.pi * size)
        excess = np.maximum(k - 4.5 * np.sqrt(size / (size + intrinsic)), 0)
        return 1 / (counts @ (2.8e-10 * (excess / np.sqrt(1 - k / 54)) ** 2.1))

    start = size_um * 1e-6 / np.sqrt(np.pi)
    return integrate.quad(passes_per_metre, start, 2e-3, points=np.geomspace(start, 2e-3, 30), limit=500)[0]


def test_small_cycles_begin_to_count_as_the_crack_grows():
    model = fk.damage.under_spectrum(MODEL, blocks([1, 1000], [200, 150]))
    expected = [1001 * passes_by_quad(size, np.array([1, 1000]), [200, 150]) for size in (140, 200)]
    assert model.life_from_defects(200, [140, 200]) == pytest.approx(expected, rel=1e-5)
    assert model.strength(model.life(200)) == pytest.approx(200)
    assert model.strength(np.inf) == pytest.approx(MODEL.strength(np.inf))
    part = Component(replace(model, log10_life_std=1e-4), volume_mm3=100, stress_amplitude=200)
    assert part.life() == pytest.approx(model.life(200), rel=0.01)


def test_thousands_of_levels_give_the_life_of_each_one_grown_in_full():
    amplitudes = np.append(260, 260 * np.random.default_rng(0).beta(2, 3, 3000))
    model = fk.damage.under_spectrum(MODEL, blocks(np.ones(3001), amplitudes))
    assert model.life_from_defects(260, 200) == pytest.approx(
        3001 * passes_by_quad(200, np.ones(3001), amplitudes), rel=5e-3
    )


def test_tiryakioglu_under_a_spectrum_is_miners_rule_and_takes_no_depth():
    plain = Tiryakioglu(PORES, coefficient=3e18, exponent=4.4, stress_ratio=0.1, log10_life_std=0.2)
    model = fk.damage.under_spectrum(plain, blocks([1, 9], [200, 100]))
    assert model.life(200, failure_probability=0.1) == pytest.approx(
        plain.life(200, failure_probability=0.1) / (0.1 + 0.9 * 0.5**4.4)
    )
    with pytest.raises(fk.InputError, match="every location alike"):
        plain.life_from_defects(200, 100, depth_um=50)


def test_a_law_from_another_stress_ratio_is_warned_of():
    with pytest.warns(fk.ValidityWarning, match="0.7"):
        replace(MODEL, law=replace(MODEL.law, measured_ratios=[0.7]))
