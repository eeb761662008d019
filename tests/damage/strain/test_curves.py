import numpy as np
import pytest
from scipy.optimize import brentq

import fatiguekit as fk
from fatiguekit.damage import RambergOsgood, StrainLife, SWTCurve
from tests.damage.materials import MAN_TEN

STEEL, CYCLIC = StrainLife.from_material(MAN_TEN), RambergOsgood.from_material(MAN_TEN)


def test_lives_invert_the_written_equations_for_any_metal():
    rng = np.random.default_rng(4)
    for _ in range(100):
        modulus, strength, ductility = rng.uniform(4e4, 2.2e5), rng.uniform(200, 3000), 10 ** rng.uniform(-2.5, 0.7)
        b, c = -rng.uniform(0.02, 0.2), -rng.uniform(0.25, 1.3)
        curve = StrainLife(modulus, strength, b, ductility, c)
        cycles = np.geomspace(1, 1e25, 60)
        stress = strength * (2 * cycles) ** b
        strain = stress / modulus + ductility * (2 * cycles) ** c
        cycles, stress, strain = cycles[strain < 0.1], stress[strain < 0.1], strain[strain < 0.1]
        assert curve.strain_amplitude(cycles) == pytest.approx(strain, rel=1e-12)
        assert curve.swt(cycles) == pytest.approx(stress * strain, rel=1e-12)
        assert curve.life(strain) == pytest.approx(cycles, rel=1e-11)
        assert curve.swt_life(strain, stress) == pytest.approx(cycles, rel=1e-11)
        assert curve.cyclic_curve().stress(strain) == pytest.approx(stress, rel=1e-11)


def test_the_two_strains_are_equal_at_the_transition():
    cycles = STEEL.transition_cycles
    assert STEEL.strain_amplitude(cycles) == pytest.approx(2 * 0.26 * (2 * cycles) ** -0.47)


@pytest.mark.parametrize("curve", [STEEL, SWTCurve(7000, -2)])
def test_a_wholly_compressive_or_empty_cycle_does_no_damage(curve):
    assert np.all(curve.swt_life([0.005, 0.005, 0, 1e-300], [-10, 0, 300, 1]) == np.inf)
    assert curve.swt(np.inf) == 0
    assert curve.swt_life(0.004, curve.swt(1234) / 0.004) == pytest.approx(1234)


def test_shapes_broadcast_across_blocks():
    strain = np.linspace(0, 0.01, 9000)[:, None]
    lives = STEEL.swt_life(strain, [300, 400])
    assert lives.shape == (9000, 2)
    assert lives[-1, 1] == pytest.approx(STEEL.swt_life(0.01, 400), rel=1e-13)
    assert type(STEEL.life(0.004)) is float
    assert STEEL.life([]).shape == (0,)


def test_neuber_agrees_with_a_general_root_finder():
    def excess(stress, elastic):
        return stress * (stress / 203_000 + (stress / 1200.6) ** 5) - elastic**2 / 203_000

    for elastic in (1, 300, 2400):
        expected = brentq(excess, 0, elastic, args=(elastic,))
        assert CYCLIC.neuber_stress([elastic, 0, -elastic]) == pytest.approx([expected, 0, -expected], rel=1e-10)


@pytest.mark.parametrize("model", [STEEL, CYCLIC, SWTCurve(7000, -2)])
def test_models_save(model, tmp_path):
    fk.save(model, tmp_path / "model.json")
    assert fk.load(tmp_path / "model.json") == model


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: STEEL.life(0.2), "percentage"),
        (lambda: STEEL.swt_life(0.5, 100), "percentage"),
        (lambda: CYCLIC.stress(-0.5), "percentage"),
        (lambda: STEEL.swt_life(0.005, 400e6), "less than one reversal"),
        (lambda: StrainLife(203, 915, -0.095, 0.26, -0.47), "GPa"),
        (lambda: StrainLife(203_000, 915e6, -0.095, 0.26, -0.47), "MPa"),
        (lambda: StrainLife(203_000, 915, -0.47, 0.26, -0.095), "swapped"),
        (lambda: RambergOsgood(203, 1200, 0.2), "GPa"),
    ],
)
def test_values_that_look_like_another_unit_warn(call, message):
    with pytest.warns(fk.ValidityWarning, match=message):
        call()


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: StrainLife(203_000, 915, 0.095, 0.26, -0.47), "strength_exponent"),
        (lambda: RambergOsgood(203_000, 1200, 5), "not 1/n'"),
        (lambda: SWTCurve(7000, 2), "exponent"),
        (lambda: STEEL.swt_life(-0.001, 100), "strain_amplitude"),
        (lambda: STEEL.swt_life([0.001, 0.002], [1, 2, 3]), "lengths"),
        (lambda: StrainLife.from_material(fk.Material(youngs_modulus=2e5)), "ductility_exponent"),
    ],
)
def test_bad_input_is_refused(call, message):
    with pytest.raises(fk.InputError, match=message):
        call()
