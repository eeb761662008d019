import numpy as np
import pytest
from scipy.special import ellipe

import fatiguekit as fk
from fatiguekit import crack_growth as cg


@pytest.mark.parametrize(
    ("geometry", "crack_mm", "expected"),
    [
        (cg.CompactTension(50, 10), 15, "5.62089"),
        (cg.CompactTension(50, 10), 25, "9.65908"),
        (cg.MiddleTension(100), 25, "1.18921"),
        (cg.EdgeCrack(10), 0, "1.12200"),
        (cg.EdgeCrack(10), 5, "2.82658"),
        (cg.RoundBar(10), 1, "0.700310"),
        (cg.RoundBar(10), 3, "0.969384"),
    ],
)
def test_factors_meet_their_check_values(geometry, crack_mm, expected):
    assert f"{geometry.factor(crack_mm):#.6g}" == expected


@pytest.mark.parametrize(
    ("r", "s", "c_over_b", "expected"),
    [
        (1, 1e-9, 1e-9, ["0.662541", "0.728795", "0.637059", "0.637059"]),
        (0.5, 0.5, 0.2, ["1.04076", "0.873911", "0.884625", "0.609040"]),
        (2, 0.4, 0.1, ["0.423254", "0.675189", "0.416923", "0.587368"]),
    ],
)
def test_newman_raju_meets_its_check_values(r, s, c_over_b, expected):
    width = 2 / r / c_over_b
    cracks = cg.SurfaceCrack(1 / s, width, aspect_ratio=r), cg.EmbeddedCrack(2 / s, width, aspect_ratio=r)
    assert [f"{y:#.6g}" for crack in cracks for y in crack.factor(1, angle_deg=[90, 0])] == expected


def test_a_small_embedded_ellipse_has_the_exact_solution():
    angle = np.linspace(0, 360, 25)
    exact = (np.sin(np.radians(angle)) ** 2 + 0.16 * np.cos(np.radians(angle)) ** 2) ** 0.25 / ellipe(1 - 0.16)
    assert cg.EmbeddedCrack(1e4, 1e4).factor(1, half_length_mm=2.5, angle_deg=angle) == pytest.approx(exact, rel=2e-3)


@pytest.mark.parametrize("angle", [0, 45, 90])
@pytest.mark.parametrize(
    ("crack", "depth", "jump"),
    [
        (cg.EmbeddedCrack(20, 100), 8, 1e-8),
        (cg.SurfaceCrack(10, 100), 2, 1e-4),
        # The published M2 and M3 of the two branches differ by 0.0017 and 0.0039, which shows in a deep crack.
        (cg.SurfaceCrack(10, 100), 8, 3e-3),
    ],
)
def test_the_two_branches_meet_at_a_circle(crack, depth, jump, angle):
    flat, tall = crack.factor(depth, half_length_mm=depth * np.array([1 + 1e-9, 1 - 1e-9]), angle_deg=angle)
    assert abs(flat - tall) < jump


def test_delta_k_is_in_mpa_root_metres():
    assert cg.CompactTension(50, 10).delta_k(25, force_range_kn=5) == pytest.approx(5e-3 * 9.65908 / 0.01 / 0.05**0.5)
    assert cg.MiddleTension(100).delta_k(25, stress_range=10) == pytest.approx(10 * (2**0.5 * np.pi * 0.025) ** 0.5)
    assert cg.SurfaceCrack(1e4, 1e4).delta_k(1, stress_range=100) == pytest.approx(66.2541 * (np.pi * 1e-3) ** 0.5)


def test_quantities_are_converted():
    units = pytest.importorskip("pint").UnitRegistry()
    specimen = cg.CompactTension(2 * units.inch, 0.01 * units.m)
    assert specimen.delta_k(1 * units.inch, force_range_kn=5000 * units.N) == pytest.approx(
        cg.CompactTension(50.8, 10).delta_k(25.4, force_range_kn=5)
    )


@pytest.mark.parametrize(
    "geometry",
    [cg.TabulatedFactor([0, 2], [1, 2]), cg.CompactTension(50, 10), cg.SurfaceCrack(5, 50, aspect_ratio=0.4)],
)
def test_geometries_are_saved_and_loaded(geometry, tmp_path):
    fk.save(geometry, tmp_path / "geometry.json")
    assert fk.load(tmp_path / "geometry.json") == geometry


def test_the_end_of_the_range_is_accepted():
    assert cg.CompactTension(50.8, 10).factor(10.16) == pytest.approx(4.27368, abs=1e-5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cg.CompactTension(50, 10).factor([20, 5]), "from 10 to 47.5 mm.*5 at position 1"),
        (lambda: cg.MiddleTension(100).factor(60), "from 0 to 47.5 mm"),
        (lambda: cg.RoundBar(10).factor(6), "from 0 to 5 mm"),
        (lambda: cg.TabulatedFactor([1, 2], [1, 1]).factor(3), "from 1 to 2 mm"),
        (lambda: cg.TabulatedFactor([2, 1], [1, 1]), "must rise"),
        (lambda: cg.SurfaceCrack(10, 100).factor(9), "from 0 to 8 mm"),
        (lambda: cg.EmbeddedCrack(10, 100).factor(5), "from 0 to 4 mm"),
        (lambda: cg.SurfaceCrack(10, 100).factor(1, half_length_mm=10), "aspect ratio must be from 0.2 to 2"),
        (lambda: cg.SurfaceCrack(10, 10).factor(3), "quarter of the width"),
        (lambda: cg.EdgeCrack(10).delta_k(1, force_range_kn=5), "give stress_range, not force_range_kn"),
        (lambda: cg.CompactTension(50, 10).delta_k(20, stress_range=5), "give force_range_kn, not stress_range"),
        (lambda: cg.EdgeCrack(10).delta_k(1), "give stress_range"),
    ],
)
def test_bad_geometry_is_refused(call, message):
    with pytest.raises(fk.InputError, match=message):
        call()
