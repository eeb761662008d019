import numpy as np
import pytest
from scipy.integrate import solve_ivp

import fatiguekit as fk
from fatiguekit import crack_growth as cg

PARIS, YE = cg.Paris(1e-11, 3), cg.HartmanSchijve(3.3e-9, 1.85, 1.8, 31.1)


def integrated_in_cycles(law, crack, stress_range, final_mm):
    def slope(_, axes):
        delta_k = crack.delta_k(axes[0], half_length_mm=axes[1], angle_deg=[90, 0], stress_range=stress_range)
        return 1000 * law.rate(delta_k, 0.1)

    def arrives(_, axes):
        return axes[0] - final_mm

    arrives.terminal = True
    found = solve_ivp(slope, (0, 1e9), [0.5, 0.5 / crack.aspect_ratio], events=arrives, rtol=1e-10, atol=1e-12)
    return found.t[-1], found.y[1, -1]


@pytest.mark.parametrize(
    ("law", "crack", "stress_range"),
    [
        (PARIS, cg.SurfaceCrack(10, 100, aspect_ratio=0.3), 100),
        (YE, cg.SurfaceCrack(10, 100, aspect_ratio=1.9), 70),  # only the surface points grow at first
        (cg.Paris(1e-11, 3, delta_k_threshold=3), cg.EmbeddedCrack(20, 100, aspect_ratio=0.3), 90),
    ],
)
def test_both_axes_grow_as_scipy_finds(law, crack, stress_range):
    cycles, half_length = integrated_in_cycles(law, crack, stress_range, 6)
    curve = cg.grow(law, crack, initial_mm=0.5, final_mm=6, stress_range=stress_range, stress_ratio=0.1)
    assert (curve.life, curve.half_length_mm[-1]) == pytest.approx((cycles, half_length), rel=1e-6)
    assert (curve.end, curve.final_mm) == ("final size", 6)


def test_a_buried_circle_has_the_life_of_its_constant_factor_down_to_the_threshold():
    y = 2.464**-0.5
    stress = 1.8 / (y * (np.pi * 1e-3) ** 0.5) * np.array([0, 0.9, 1 + 1e-7, 1.001, 3, 50])
    case = {"initial_mm": 1, "stress_range": stress, "stress_ratio": [[0.1], [0.5]]}
    expected = cg.life(YE, cg.ConstantFactor(y), **case)
    np.testing.assert_allclose(cg.life(YE, cg.EmbeddedCrack(1e12, 1e12), **case), expected, rtol=1e-6)


@pytest.mark.parametrize("aspect_ratio", [0.2, 2])
def test_a_buried_ellipse_tends_to_a_circle(aspect_ratio):
    crack = cg.EmbeddedCrack(1e4, 1e4, aspect_ratio=aspect_ratio)
    curve = cg.grow(PARIS, crack, initial_mm=0.1, final_mm=20, stress_range=100, stress_ratio=0)
    assert curve.half_length_mm[-1] == pytest.approx(20, rel=0.01)


def test_the_part_breaks_when_either_tip_reaches_the_toughness():
    crack = cg.SurfaceCrack(10, 100)
    curve = cg.grow(YE, crack, initial_mm=0.5, stress_range=200, stress_ratio=0.1)
    tips = crack.delta_k(curve.final_mm, half_length_mm=curve.half_length_mm[-1], angle_deg=[90, 0], stress_range=200)
    assert curve.end == "fracture"
    assert tips.max() == pytest.approx(0.9 * 31.1)
    size = cg.critical_size_mm(YE, crack, stress_range=250, stress_ratio=0.1)
    assert crack.delta_k(size, angle_deg=0, stress_range=250) == pytest.approx(0.9 * 31.1)


def test_growth_ends_where_the_crack_is_too_long_for_the_plate():
    case = {"initial_mm": 0.5, "stress_range": 100, "stress_ratio": 0.1}
    curve = cg.grow(YE, cg.SurfaceCrack(10, 12), **case)
    assert (curve.end, curve.half_length_mm[-1]) == ("geometry limit", pytest.approx(3))
    with pytest.warns(fk.ValidityWarning, match="left the range"):
        cg.life(YE, cg.SurfaceCrack(10, 12), **case)


def test_spectra_and_initial_sizes_work_with_two_axes():
    crack, load = cg.SurfaceCrack(10, 100, aspect_ratio=0.5), {"final_mm": 1.2, "stress_range": 100, "stress_ratio": 0}
    cycles = cg.life(PARIS, crack, initial_mm=1, **load)
    assert cg.repeats_to_failure(PARIS, crack, initial_mm=1, count=10, **load) == pytest.approx(cycles / 10)
    assert cg.initial_size_mm(PARIS, crack, cycles=cycles, **load) == pytest.approx(1)
