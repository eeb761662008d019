from itertools import pairwise

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.damage import RambergOsgood, StrainLife, measured_loops, miner, notch_loops, rainflow, strain_loops
from tests.damage.materials import MAN_TEN, RQC_100

CURVE = RambergOsgood.from_material(MAN_TEN)


def slider_strain(stress):
    """Strain of a chain of springs and sliders, which has Masing memory without any rule for it.

    At whole numbers of MPa it is exactly on the cyclic curve, and at even ranges exactly on its doubled branches.
    """
    levels = np.arange(0.0, 601)
    compliance = np.diff(np.diff((levels / 1200.6) ** 5), prepend=0)
    slack, slip, strain = levels[:-1], np.zeros(600), []
    for value in stress:
        slip = np.clip(slip, value - slack, value + slack)
        strain.append(value / 203_000 + compliance @ slip)
    return np.array(strain)


def stress_histories(count):
    rng = np.random.default_rng(5)
    for _ in range(count):
        yield 2.0 * rng.permutation(np.arange(-250, 251))[: rng.integers(2, 40)]


def test_one_pass_gives_back_the_stresses_that_drove_a_slider_chain():
    for stress in stress_histories(150):
        strain = slider_strain(stress)
        loops = strain_loops(strain, CURVE, residue="half")
        one, other = stress[loops.start], stress[loops.end]
        assert loops.stress_max == pytest.approx(np.maximum(one, other), abs=1e-6)
        assert loops.stress_amplitude == pytest.approx(np.abs(one - other) / 2, abs=1e-6)
        assert loops.strain_mean == pytest.approx((strain[loops.start] + strain[loops.end]) / 2, abs=1e-12)


def test_a_repeating_history_has_the_loops_of_the_chain_once_it_has_settled():
    rng = np.random.default_rng(7)
    tied = (100.0 * rng.integers(-4, 5, rng.integers(2, 12)) for _ in range(150))
    for stress in (*stress_histories(100), *tied):
        strain = slider_strain(np.tile(stress, 2))[len(stress) :].round(14)
        loops, cycles = strain_loops(strain, CURVE), rainflow(stress, residue="repeat")
        assert loops.stress_max == pytest.approx(np.maximum(stress[loops.start], stress[loops.end]), abs=1e-6)
        assert np.sort(loops.stress_amplitude) == pytest.approx(np.sort(cycles.amplitude), abs=1e-6)


def test_each_notch_loop_obeys_neubers_rule_and_lies_on_the_doubled_curve():
    elastic = np.random.default_rng(8).normal(200, 400, 300)
    loops, cycles = notch_loops(elastic, CURVE), rainflow(elastic, residue="repeat")
    amplitude = loops.stress_amplitude
    assert amplitude * loops.strain_amplitude == pytest.approx(cycles.amplitude**2 / 203_000, rel=1e-9)
    assert loops.strain_amplitude == pytest.approx(amplitude / 203_000 + (amplitude / 1200.6) ** 5, rel=1e-9)


def test_a_tensile_overload_leaves_a_compressive_mean_and_a_gate_keeps_it():
    small = [0, 300] * 3
    before = notch_loops(small, CURVE).stress_mean
    after = notch_loops([1200, *small, 298, 299, 0], CURVE, gate=5)
    assert len(after) == 4
    assert after.stress_mean[1:].max() < 0 < before.min()


@pytest.mark.parametrize(
    ("material", "force_kn", "blocks"),
    [
        (MAN_TEN, 71.2, 3.536),
        (MAN_TEN, 35.6, 67.58),
        (MAN_TEN, 15.6, 5282),
        (RQC_100, 71.2, 5.491),
        (RQC_100, 35.6, 111.67),
        (RQC_100, 15.6, 91_451),
    ],
)
def test_sae_keyhole_predictions(outside, material, force_kn, blocks):
    elastic = np.loadtxt(outside / "loads" / "sae_transmission.txt") / 999 * force_kn * 33.6
    result = miner(notch_loops(elastic, RambergOsgood.from_material(material)), StrainLife.from_material(material))
    assert result.repeats_to_failure == pytest.approx(blocks, rel=0.001)


def sampled(tips):
    pieces = [np.arange(a, b, 2 * np.sign(b - a)) for a, b in pairwise(tips)]
    return np.concatenate([*pieces, tips[-1:]])


def test_a_measured_record_of_the_chain_has_masings_loops_and_areas():
    rng = np.random.default_rng(9)
    for _ in range(8):
        stress = sampled(np.array([500, *20 * rng.permutation(np.arange(-24, 25))[:25]]))
        strain = slider_strain(stress)
        found, expected = measured_loops(strain, stress), strain_loops(strain, CURVE, residue="half")
        assert found.stress_max == pytest.approx(expected.stress_max, abs=1e-6)
        assert found.stress_amplitude == pytest.approx(expected.stress_amplitude, abs=1e-6)
        assert found.energy_density == pytest.approx(expected.energy_density, rel=1e-3, abs=1e-6)


def test_an_ellipse_has_its_area_and_its_stress_peak_though_the_strain_lags():
    phase = np.linspace(0, 10 * np.pi, 5001)
    loops = measured_loops(0.004 * np.cos(phase), 50 + 300 * np.cos(phase + 0.3))
    closed = loops.count == 1
    assert loops.count.sum() == 5
    assert loops.stress_max[closed] == pytest.approx(350, rel=1e-5)
    assert loops.energy_density == pytest.approx(np.pi * 0.004 * 300 * np.sin(0.3), rel=1e-4)


def test_a_gate_finds_the_loops_in_a_noisy_record():
    rng = np.random.default_rng(10)
    stress = sampled(np.array([400, -400] * 4 + [400]))
    strain = slider_strain(stress)
    loops = measured_loops(strain + rng.normal(0, 1e-5, len(stress)), stress + rng.normal(0, 1, len(stress)), gate=2e-4)
    assert loops.count.sum() == 4
    assert loops.stress_amplitude == pytest.approx(400, rel=0.01)
    assert loops.energy_density == pytest.approx(4 * 0.8 / 1.2 * 400 * (400 / 1200.6) ** 5, rel=0.02)


def test_a_history_that_never_moves_has_no_loops():
    for loops in (strain_loops([], CURVE), notch_loops([5, 5], CURVE), measured_loops([0, 0], [1, 2])):
        assert len(loops) == 0
        assert miner(loops, StrainLife.from_material(MAN_TEN)).repeats_to_failure == np.inf
        assert "0 cycles" in str(loops)


def test_loads_in_another_unit_warn():
    with pytest.warns(fk.ValidityWarning, match="percentage"):
        strain_loops([0.5, -0.5], CURVE)
    with pytest.warns(fk.ValidityWarning, match="percentage"):
        measured_loops([0.5, -0.5], [300, -300])
    with pytest.warns(fk.ValidityWarning, match="MPa"):
        notch_loops([0, 3e8], CURVE)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: strain_loops([0, np.nan], CURVE), "strain is NaN at position 1"),
        (lambda: notch_loops([0, 1], MAN_TEN), "RambergOsgood"),
        (lambda: notch_loops([0, 1], CURVE, residue="closed"), "residue"),
        (lambda: measured_loops([0, 0.01], [0, np.nan]), "stress.*position 1"),
        (lambda: measured_loops([0, 0.01], [0, 1, 2]), "lengths"),
        (lambda: measured_loops([0, 0.01], [0, -300]), "tension positive"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(fk.InputError, match=message):
        call()
