import pickle
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, stats

import fatiguekit as fk
from fatiguekit.part import Mesh, Part, WeakestLink
from fatiguekit.part.integration import adaptive
from fatiguekit.probabilistic import Gumbel, Tiryakioglu
from tests.part.meshes import KINDS, along_x, block, ring, unit_grid
from tests.part.reference import CYCLES, PORES, POWER_LAW, WEIBULL, WEIBULL_MODULUS, critical_at_250_um

pytestmark = pytest.mark.filterwarnings("ignore:At the peak stress a defect")


def loaded(mesh, models, **options):
    return Part(mesh, models, stress_amplitude="load", **options)


def test_a_uniform_block_is_a_coupon_of_its_volume():
    part, coupon = loaded(block(), POWER_LAW), POWER_LAW.at_volume(480)
    assert part.failure_probability(CYCLES, load_factor=2) == pytest.approx(coupon.failure_probability(200, CYCLES))
    assert part.life(failure_probability=0.01) == pytest.approx(coupon.life(100, failure_probability=0.01))
    assert 100 * part.load_factor([1e5, 1e7], failure_probability=1e-4) == pytest.approx(
        coupon.strength([1e5, 1e7], failure_probability=1e-4)
    )
    assert part.risk_shares(CYCLES) == pytest.approx([1 / 8] * 8)


@pytest.mark.parametrize("kind", KINDS)
def test_one_element_in_bending_has_weibulls_effective_volume_and_area(kind):
    mesh = block(kind, (1, 1, 1), stress=lambda x, y, z: 300 * (y / 4 - 1))
    coupon, modulus = -np.log1p(-WEIBULL.failure_probability(300, 1e5)), WEIBULL_MODULUS
    inside, outside = (loaded(mesh, WeakestLink(WEIBULL, **{size: 1})) for size in ("volume_mm3", "area_mm2"))
    # The load is reversed, so both sides count.
    assert inside.risk(1e5) == pytest.approx(coupon * 480 / (modulus + 1), rel=0.005)
    assert outside.risk(1e5) == pytest.approx(coupon * (120 + 256 / (modulus + 1)), rel=0.005)


@pytest.mark.parametrize(("kind", "counts"), [("hexahedron", (1, 1, 1)), ("wedge15", (2, 1, 2)), ("tetra", (1, 1, 1))])
def test_the_sliver_under_a_surface_is_found_in_elements_far_thicker(kind, counts):
    mesh = block(kind, counts)
    part = loaded(mesh, PORES, covered=lambda points: points[:, 1] > 7.9, symmetry="xz")
    depth = np.r_[np.linspace(0, 0.6, 241), np.linspace(0.62, 6, 60)]
    sizes = PORES.allowable_sqrt_area_um(140, 1e6, depth_um=1e3 * depth[:150]).tolist()
    sizes += PORES.allowable_sqrt_area_um(140, 1e6, depth_um=1e3 * depth[150:]).tolist()
    layers = (10 - depth) * (8 - depth) + (10 - depth) * (6 - depth) + (8 - depth) * (6 - depth)
    expected = 4 * integrate.trapezoid(2 * np.exp((20 - np.array(sizes)) / 25) * layers, depth)
    assert part.risk(1e6, load_factor=1.4) == pytest.approx(expected, rel=0.01)


def test_two_populations_compete():
    pores = critical_at_250_um(Gumbel(100, 30, volume_mm3=48))
    roughness = critical_at_250_um(Gumbel(60, 45, area_mm2=376 / 3))
    part = loaded(block(), [pores, roughness])
    assert loaded(block(), pores).failure_probability(CYCLES) == pytest.approx(0.0651596, rel=1e-5)
    assert part.failure_probability(CYCLES) == pytest.approx(0.1053990, rel=1e-5)
    risks = np.array([10 * np.exp(-5), 3 * np.exp(-190 / 45)])
    assert part.model_shares(CYCLES) == pytest.approx(risks / risks.sum())


def test_inspection_thins_the_defects_and_leaves_a_curve_alone():
    pores, curve = critical_at_250_um(Gumbel(100, 30, volume_mm3=48)), WeakestLink(WEIBULL, area_mm2=376)
    inspected = loaded(block(), pores).after_inspection(detection=fk.inspection.Detection(200, 0.3))
    assert inspected.failure_probability(CYCLES) == pytest.approx(0.0098186, rel=1e-3)
    both = loaded(block(), [pores, curve]).after_inspection(240)
    assert both.failure_probability(CYCLES) == pytest.approx(WEIBULL.failure_probability(100, CYCLES))


def test_a_sector_with_its_copies_is_the_mirrored_quarter():
    def hoop(r):
        return 700 / r

    quarter = loaded(ring("hexahedron20", (2, 6, 1), (5, 9), 3, hoop), PORES, symmetry="xyz")
    mesh = ring("hexahedron20", (2, 2, 2), (5, 9), 6, hoop, angle=np.pi / 6)
    turn = np.arctan2(mesh.points_mm[:, 1], mesh.points_mm[:, 0])
    sector = loaded(mesh, PORES, covered=np.abs(turn - np.pi / 12) > 0.99 * np.pi / 12, copies=12)
    assert (sector.volume_mm3, sector.area_mm2) == pytest.approx((np.pi * 56 * 6, 2 * np.pi * (56 + 14 * 6)), rel=1e-4)
    assert sector.risk(1e6) == pytest.approx(quarter.risk(1e6), rel=0.01)


def test_scatter_acts_on_the_whole_part_at_once():
    mesh = block(counts=(1, 1, 1), stress=lambda x, y, z: 20 * x)
    part = loaded(mesh, replace(POWER_LAW, log10_life_std=0.25))
    stress, z = np.linspace(1, 200, 2000), np.linspace(-6, 6, 121)[:, None]
    sizes = POWER_LAW.allowable_sqrt_area_um(stress, 3e5 * 10 ** (0.25 * z))
    risks = integrate.trapezoid(np.exp((180 - sizes) / 85), stress) / 200 * 480 / 150
    assert part.failure_probability(3e5) == pytest.approx(-np.expm1(-risks) @ stats.norm.pdf(z[:, 0]) * 0.1, rel=0.01)


def test_the_bound_of_a_uniform_block_is_that_of_its_coupon():
    sizes = stats.gumbel_r(180, 50).rvs(25, random_state=1)
    model = replace(POWER_LAW, gumbel=fk.probabilistic.fit_gumbel(sizes, volume_mm3=480).model)
    part = loaded(block(), model)
    bound = part.load_factor_bound(1e6, failure_probability=0.01)
    assert 100 * bound == pytest.approx(model.strength_bound(1e6, failure_probability=0.01), rel=0.01)
    assert bound < 0.99 * part.load_factor(1e6, failure_probability=0.01)


def test_each_element_gets_the_allowable_size_of_its_worst_node():
    mesh = block(counts=(3, 3, 3), size=3, stress=lambda x, y, z: 150 + 10 * x)
    sizes = loaded(mesh, PORES).allowable_sqrt_area_um(1e6).reshape(3, 3, 3)
    assert sizes[:, 0, 0] == pytest.approx(PORES.allowable_sqrt_area_um([160, 170, 180], 1e6, depth_um=0), rel=0.002)
    assert sizes[1, 1, 1] == pytest.approx(PORES.allowable_sqrt_area_um(170, 1e6, depth_um=1000), rel=0.002)
    rough = loaded(mesh, critical_at_250_um(Gumbel(60, 45, area_mm2=9))).allowable_sqrt_area_um(CYCLES, load_factor=0.5)
    assert rough[13] == np.inf
    assert rough[-1] == pytest.approx(250 * (100 / 90) ** 4)


def jumping(jump):
    unit, nodes = unit_grid("hexahedron", (4, 1, 1))
    tensors = np.repeat(along_x([200, 200 * (1 - jump), 60, 10])[:, None], 8, axis=1)
    return Mesh(8 * unit, {"hexahedron": nodes}, stresses={"load": tensors})


def test_stress_jumps_are_warned_of_where_the_risk_lies():
    part = loaded(jumping(0.25), POWER_LAW)
    with pytest.warns(fk.ValidityWarning, match="jumps by about 25 %.*element 0"):
        part.load_factor(1e6, failure_probability=1e-6)
    assert "jumps" in part.notes[-1]
    unit, nodes = unit_grid("hexahedron", (4, 1, 1))
    tensors = along_x(200 * (1 - unit[:, 0]))[nodes]
    tensors[3] *= 0.5
    smooth = loaded(Mesh(8 * unit, {"hexahedron": nodes}, stresses={"load": tensors}), POWER_LAW)
    assert 0 < smooth.load_factor(1e6, failure_probability=1e-6) < np.inf


def test_an_integration_that_runs_out_of_points_says_so(monkeypatch):
    monkeypatch.setattr(adaptive, "_MOST_BOXES", 10)
    with pytest.warns(fk.ValidityWarning, match="ran out of points"):
        loaded(block(), PORES).failure_probability(1e6, load_factor=1.3)


def test_a_hot_spot_below_the_known_sizes_is_warned_of_unless_a_curve_covers_it():
    mesh = block(size=1, stress=lambda x, y, z: 600 * x)
    with pytest.warns(fk.ValidityWarning, match="WeakestLink"):
        loaded(mesh, POWER_LAW).failure_probability(1e6)
    assert loaded(mesh, [POWER_LAW, WeakestLink(WEIBULL, area_mm2=100)]).failure_probability(1e6) > 0.99


def test_stresses_in_gigapascals_are_noticed():
    with pytest.warns(fk.ValidityWarning, match="GPa"):
        loaded(block(stress=lambda x, y, z: 0.2 + 0 * x), POWER_LAW).failure_probability(1e6)


def test_no_load_is_no_risk():
    part = loaded(block(counts=(1, 1, 1), stress=lambda x, y, z: -100 + 0 * x), PORES)
    assert part.failure_probability(np.inf) == 0
    assert part.life(failure_probability=0.1) == part.load_factor(1e6, failure_probability=0.1) == np.inf
    assert part.risk_shares(1e6, load_factor=0).tolist() == [0]


def test_a_part_is_a_value():
    part = loaded(block(), POWER_LAW, covered=lambda points: points[:, 0] > 9, symmetry="y")
    answer, copy = part.failure_probability(1e6), pickle.loads(pickle.dumps(part))
    assert copy == part != replace(part, copies=2)
    assert copy.failure_probability(1e6) == answer
    assert repr(part).startswith("Part of 8 elements × 2: 960 mm³, 536 mm² of free surface, amplitudes up to 100 MPa")
    with pytest.raises(TypeError, match="failure_probability"):
        part.life()


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"mesh": "plate.frd"}, "fk.read_mesh"),
        ({"models": []}, "at least one"),
        ({"models": WEIBULL}, "WeakestLink\\(model"),
        ({"models": Tiryakioglu(Gumbel(180, 85), coefficient=3e18, exponent=4.4)}, "no reference volume"),
        ({"models": [POWER_LAW, PORES]}, "different stress ratios"),
        (
            {"models": [POWER_LAW, fk.damage.under_spectrum(POWER_LAW, fk.Block(2, stress_amplitude=1))]},
            "same spectrum",
        ),
        ({"models": WeakestLink(WEIBULL, area_mm2=1), "covered": np.arange(27)}, "no free surface"),
        ({"stress_amplitude": "step 1"}, "0 'load'"),
        ({"stress_amplitude": 100}, "use load_factor"),
        ({"stress_amplitude": np.ones((8, 6))}, "One value for each element"),
        ({"stress_amplitude": np.zeros((27, 6))}, "zero everywhere"),
        ({"stress_ratio": 0.1}, "Give a correction"),
        ({"static_stress": 0}, "Give a correction"),
        ({"static_stress": 0, "mean_stress": "ignore"}, "Give a correction"),
        ({"mean_stress": "goodman"}, "mean_stress must be"),
        ({"symmetry": 3}, "must name the planes"),
        ({"copies": 0}, "at least 1"),
    ],
)
def test_bad_input_is_named(change, message):
    with pytest.raises(fk.InputError, match=message):
        Part(**{"mesh": block(), "models": POWER_LAW, "stress_amplitude": 0} | change)


def test_a_lone_tetrahedron_is_deeper_than_its_first_points():
    mesh = Mesh([[0, 0, 0], [2, 0, 0], [0, 3, 0], [0, 0, 5]], {"tetra": [[0, 1, 2, 3]]})
    # Each layer is the surface of a smaller tetrahedron about the centre of the inscribed sphere, of radius 0.6 mm.
    depth = np.linspace(0, 0.6, 200)
    counts = 2 * np.exp((20 - PORES.allowable_sqrt_area_um(115, 1e6, depth_um=1e3 * depth)) / 25)
    expected = integrate.trapezoid(counts * 25 * (1 - depth / 0.6) ** 2, depth)
    assert Part(mesh, PORES, stress_amplitude=along_x([115] * 4)).risk(1e6) == pytest.approx(expected, rel=0.01)


def test_a_cut_that_was_not_named_is_noted():
    assert "Faces at x = 0 count as a free surface" in loaded(block(), POWER_LAW).notes[-1]
    assert not any("Faces" in note for note in loaded(block(), POWER_LAW, symmetry="x").notes)
