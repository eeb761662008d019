import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import fatiguekit as fk
from fatiguekit import crack_growth as cg

LAW = cg.Paris(1e-11, 3, toughness=60)
LOAD = {"stress_range": 100, "stress_ratio": 0}


@pytest.mark.parametrize(
    ("geometry", "a", "c", "expected"),
    [
        (cg.CornerCrack(10, 20), 2, 2, (0.7426, 0.7494)),
        (cg.CornerCrack(10, 50), 5, 10, (1.3002, 0.9708)),
        (cg.CornerCrack(10, 25), 5, 2.5, (0.5046, 0.7238)),
        (cg.CornerCrackAtHole(5, 100, 10, cracks=2), 1, 1, (2.0030, 1.6407)),
        (cg.CornerCrackAtHole(5, 100, 10), 1, 1, (1.9872, 1.6277)),
        (cg.CornerCrackAtHole(5, 100, 10, cracks=2), 1, 2, (2.3049, 1.1979)),
    ],
)
def test_corner_cracks_give_newman_and_rajus_equations(geometry, a, c, expected):
    assert geometry.factor(a, half_length_mm=c, angle_deg=[90, 0]) == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize(("cracks", "at_half_radius", "long"), [(1, 1.734, 0.5**0.5), (2, 1.830, 1)])
def test_a_through_crack_runs_from_an_edge_crack_at_three_times_the_stress_to_a_centre_crack(
    cracks, at_half_radius, long
):
    factors = cg.CrackAtHole(10, cracks=cracks).factor([0, 2.5, 1e6])
    assert factors[0] == pytest.approx(3 * 1.1215, rel=2e-3)
    assert factors[1:] == pytest.approx([at_half_radius, long], abs=5e-4)


def test_long_cracks_at_a_small_hole_are_a_centre_crack_in_the_same_panel():
    at_hole = cg.CrackAtHole(0.02, cracks=2, width_mm=100).delta_k(29.99, stress_range=1)
    assert at_hole == pytest.approx(cg.MiddleTension(100).delta_k(30, stress_range=1), rel=1e-4)


def test_a_crack_at_a_hole_in_an_infinite_plate_breaks_at_the_toughness():
    hole = cg.CrackAtHole(10)
    curve = cg.grow(LAW, hole, initial_mm=0.1, **LOAD)
    assert (curve.end, curve.delta_k[-1]) == ("fracture", pytest.approx(60))
    assert cg.critical_size_mm(LAW, hole, **LOAD) == pytest.approx(curve.final_mm)


@pytest.mark.parametrize("geometry", [cg.CornerCrack(5, 40), cg.CornerCrackAtHole(5, 100, 10)], ids=["plate", "hole"])
def test_both_tips_of_a_corner_crack_grow_as_scipy_integrates_them(geometry):
    def slopes(a, state):
        tips = geometry.delta_k(a, stress_range=100, half_length_mm=state[0], angle_deg=[90, 0])
        return (tips[1] / tips[0]) ** 3, 1e-3 / (1e-11 * tips[0] ** 3)

    length, cycles = solve_ivp(slopes, (0.5, 4), [0.5, 0], rtol=1e-9).y[:, -1]
    curve = cg.grow(LAW, geometry, initial_mm=0.5, final_mm=4, **LOAD)
    assert (curve.half_length_mm[-1], curve.life) == pytest.approx((length, cycles), rel=1e-6)
    with pytest.warns(fk.ValidityWarning, match="left the range.* 5"):
        assert cg.life(LAW, geometry, initial_mm=0.5, **LOAD) > cycles


class Panel(cg.Geometry):
    def __init__(self, width_mm):
        self.width_mm, self.crack_limits_mm = width_mm, (0, 0.475 * width_mm)

    def factor(self, crack_mm):
        return 1 / math.sqrt(math.cos(math.pi * crack_mm / self.width_mm))

    def net_stress_factor(self, crack_mm):
        return 1 / (1 - 2 * crack_mm / self.width_mm)


@pytest.mark.parametrize("options", [{}, {"yield_strength": 150}])
def test_a_users_geometry_works_wherever_a_built_in_one_does(options):
    def answers(panel):
        return [
            cg.life(LAW, panel, initial_mm=2, **LOAD, **options),
            cg.critical_size_mm(LAW, panel, **LOAD, **options),
            cg.grow(LAW, panel, initial_mm=20, final_mm=25, **LOAD).cycles[100],
            cg.repeats_to_failure(LAW, panel, initial_mm=2, **LOAD, count=1e3, **options),
            cg.reduce([0, 1e4], [10, 11], panel, **LOAD, method="secant").delta_k[0],
        ]

    assert answers(Panel(100)) == pytest.approx(answers(cg.MiddleTension(100)), rel=1e-7)


def test_a_users_crack_stops_where_its_k_falls_to_the_threshold():
    class Shielded(cg.Geometry):
        def factor(self, crack_mm):
            return 1 - 0.9 * np.exp(-((crack_mm - 5) ** 2))

    curve = cg.grow(cg.Paris(1e-11, 3, delta_k_threshold=3, toughness=60), Shielded(), initial_mm=1, **LOAD)
    assert (curve.end, curve.life) == ("threshold", np.inf)
    assert 4 < curve.final_mm < 5
    assert Shielded().delta_k(curve.final_mm, stress_range=100) == pytest.approx(3)


@pytest.mark.parametrize(("base", "size"), [(cg.ConstantFactor, 1), (cg.MiddleTension, 100)])
def test_a_factor_that_changes_a_built_in_one_is_used(base, size):
    class Bulging(base):
        def factor(self, crack_mm):
            return 2 * super().factor(crack_mm)

    doubled = cg.life(LAW, base(size), initial_mm=1, stress_range=200, stress_ratio=0)
    assert cg.life(LAW, Bulging(size), initial_mm=1, **LOAD) == pytest.approx(doubled, rel=1e-7)


def test_a_method_that_growth_would_pass_over_is_named():
    class Scaled(cg.SurfaceCrack):
        def factor(self, crack_mm, **front):
            return 2 * super().factor(crack_mm, **front)

    with pytest.warns(fk.AssumptionWarning, match="Scaled.factor is not used"):
        cg.life(LAW, Scaled(10, 100), initial_mm=1, final_mm=2, **LOAD)


def test_a_hole_outside_the_fitted_range_warns():
    with pytest.warns(fk.ValidityWarning, match="0.5 to 2"):
        cg.CornerCrackAtHole(1, 100, 10)


class Unlimited(cg.Geometry):
    def factor(self, crack_mm):
        return np.sqrt(50 / (50 - crack_mm))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cg.CornerCrack(5, 40).factor(6), "from 0 to 5 mm"),
        (lambda: cg.CornerCrack(5, 8).factor(3, half_length_mm=5), "half the width, 4 mm"),
        (lambda: cg.life(LAW, cg.CornerCrackAtHole(5, 30, 10), initial_mm=3, **LOAD), "hole's radius, 2.5 mm"),
        (lambda: cg.CornerCrackAtHole(5, 20, 10), "whole width"),
        (lambda: cg.CrackAtHole(10, width_mm=50).factor(20), "from 0 to 19 mm"),
        (lambda: cg.CrackAtHole(10, cracks=3), "cracks must be one of 1, 2"),
        (lambda: cg.life(LAW, Panel(100), initial_mm=60, **LOAD), "range of this Panel"),
        (lambda: cg.life(LAW, Panel(-1), initial_mm=1, **LOAD), "crack_limits_mm"),
        (lambda: cg.life(LAW, Unlimited(), initial_mm=1, **LOAD), "Set crack_limits_mm"),
        (lambda: cg.life(LAW, cg.Geometry(), initial_mm=1, **LOAD), "must define factor"),
    ],
)
def test_cracks_outside_a_solution_are_refused(call, message):
    with pytest.raises(fk.InputError, match=message):
        call()
