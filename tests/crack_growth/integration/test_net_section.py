import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit import crack_growth as cg

TOUGH, ENDLESS, PANEL = cg.Paris(1e-11, 3, toughness=200), cg.Paris(1e-11, 3), cg.MiddleTension(100)
LOAD = {"stress_range": 189, "stress_ratio": 0.1}


@pytest.mark.parametrize("law", [TOUGH, ENDLESS], ids=["tough", "no toughness"])
def test_a_panel_ends_where_its_net_section_yields(law):
    # 210 MPa on 100 mm is 300 MPa on the 70 mm that a half length of 15 mm leaves.
    assert cg.critical_size_mm(law, PANEL, **LOAD, yield_strength=300) == pytest.approx(15)
    curve = cg.grow(law, PANEL, initial_mm=2, **LOAD, yield_strength=300)
    assert (curve.end, curve.final_mm) == ("net section yield", pytest.approx(15))
    lives = cg.life(law, PANEL, initial_mm=[2, 20], **LOAD, yield_strength=300)
    assert lives == pytest.approx([cg.life(law, PANEL, initial_mm=2, final_mm=15, **LOAD), 0])
    assert cg.initial_size_mm(law, PANEL, cycles=lives[0], **LOAD, yield_strength=300) == pytest.approx(2)


def test_fracture_still_ends_growth_where_it_comes_first():
    law = cg.Paris(1e-11, 3, toughness=30)
    assert cg.grow(law, PANEL, initial_mm=2, **LOAD, yield_strength=300).end == "fracture"
    assert cg.critical_size_mm(law, PANEL, **LOAD, yield_strength=300) == cg.critical_size_mm(law, PANEL, **LOAD)


@pytest.mark.parametrize("retardation", [None, cg.Willenborg(300)])
def test_the_highest_peak_of_a_spectrum_yields_the_section(retardation):
    levels = {"stress_range": [150, 21], "stress_ratio": [0, 0.9], "count": [10, 1], "retardation": retardation}
    curve = cg.grow(cg.Walker(1e-10, 3, 0.5), PANEL, initial_mm=10, **levels, yield_strength=300)
    assert (curve.end, curve.final_mm) == ("net section yield", pytest.approx(15, rel=1e-3))


def test_an_elliptical_crack_yields_by_the_area_that_it_has_grown_to():
    curve = cg.grow(TOUGH, cg.CornerCrackAtHole(5, 100, 10, cracks=2), initial_mm=0.5, **LOAD, yield_strength=240)
    left = 500 - 50 - np.pi / 2 * curve.final_mm * curve.half_length_mm[-1]
    assert (curve.end, 210 * 500 / left) == ("net section yield", pytest.approx(240))


@pytest.mark.parametrize("geometry", [PANEL, cg.ConstantFactor(1), cg.SurfaceCrack(10, 100)])
def test_a_section_that_yields_at_once_has_no_life_even_below_the_threshold(geometry):
    law = cg.Paris(1e-11, 3, delta_k_threshold=5, toughness=200)
    assert cg.life(law, geometry, initial_mm=1, stress_range=31, stress_ratio=0.9, yield_strength=300) == 0


@pytest.mark.parametrize(
    ("geometry", "load_line_mm", "force_n"),
    [(cg.EdgeCrack(40), 20, 40), (cg.CompactTension(40, 1), 0, 1000)],
    ids=["edge", "compact"],
)
def test_a_bent_ligament_collapses_when_force_and_moment_balance(geometry, load_line_mm, force_n):
    # The ligament from 15 to 40 mm is at +1 MPa up to some point, and at -1 MPa beyond it.
    force = force_n / geometry.net_stress_factor(15)
    turn = 15 + (25 + force) / 2
    assert (turn**2 - 15**2) / 2 - (40**2 - turn**2) / 2 == pytest.approx(force * load_line_mm, abs=1e-9)


def test_other_sections_lose_the_cracks_area():
    assert cg.RoundBar(10).net_stress_factor([0, 5]) == pytest.approx([1, 2])
    assert cg.CrackAtHole(10, cracks=2, width_mm=50).net_stress_factor(5) == pytest.approx(50 / 30)
    for kind, quarters in [(cg.CornerCrack, 1), (cg.SurfaceCrack, 2), (cg.EmbeddedCrack, 4)]:
        assert kind(10, 50).net_stress_factor(2) == pytest.approx(500 / (500 - quarters * np.pi))


def test_yielding_is_not_passed_over_where_the_section_is_unknown():
    with pytest.raises(fk.InputError, match="does not know its section"):
        cg.life(TOUGH, cg.TabulatedFactor([0, 9], [1, 2]), initial_mm=1, **LOAD, yield_strength=300)
    with pytest.raises(fk.InputError, match="no fracture condition"):
        cg.life(ENDLESS, cg.ConstantFactor(1), initial_mm=1, **LOAD, yield_strength=300)
