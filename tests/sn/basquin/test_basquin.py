import pickle
from dataclasses import asdict

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

import fatiguekit as fk
from fatiguekit.sn import Basquin

W = Basquin.from_point(100, 1e6, slope=5)


def test_the_three_forms_describe_one_curve():
    assert W.life(200) == approx(1e6 / 32)
    assert (W.coefficient, W.exponent) == approx((100 * 2e6**0.2, -0.2))
    assert (W.log_life_intercept, W.log_life_slope, W.slope) == approx((16, -5, 5))
    assert Basquin.from_log_life(16, -5).coefficient == approx(W.coefficient)


def test_chengs_curves_give_their_strengths_at_1e7_cycles():
    assert Basquin(10**3.20, -0.095).strength(1e7) == approx(320.9, abs=0.05)
    assert Basquin(10**3.17, -0.073).strength(1e7) == approx(433.5, abs=0.05)


def test_springers_curve_gives_its_lives_and_strength_scatter():
    curve = Basquin.from_point(261.6, 1e5, slope=4.4, stress_ratio=0.1).with_scatter(life_scatter=4.78)
    assert curve.life([200, 300, 350]) == approx([325_892, 54_736, 27_778], abs=0.5)
    assert curve.strength_scatter == approx(1.427, abs=5e-4)


def test_a_probability_needs_scatter():
    with pytest.raises(fk.InputError, match="no scatter"):
        W.life(200, failure_probability=0.1)
    scattered = Basquin.from_point(100, 1e6, slope=5, log10_life_std=0.2)
    assert scattered.life(200, failure_probability=0.1) == approx(17_320, abs=0.5)


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
def test_scatter_ratios_are_those_of_the_90_and_10_percent_values(distribution):
    curve = Basquin(1800, -0.2, distribution=distribution).with_scatter(strength_scatter=1.3)
    assert np.divide(*curve.strength(1e5, failure_probability=[0.9, 0.1])) == approx(1.3)
    assert np.divide(*curve.life(150, failure_probability=[0.9, 0.1])) == approx(curve.life_scatter)


def test_a_weibull_life_is_scipys_with_the_curve_as_median():
    curve, shares = W.with_scatter(weibull_shape=2.5), [1e-9, 0.1, 0.5, 0.99]
    expected = stats.weibull_min(2.5, scale=31_250 / np.log(2) ** 0.4)
    assert curve.life(200, failure_probability=shares) == approx(expected.ppf(shares))
    assert curve.weibull_shape == approx(2.5)


@pytest.mark.parametrize(("below", "damage"), [("cutoff", 0.032), ("same", 0.3445), ("haibach", 0.05153), (9, 0.05153)])
def test_damage_below_the_knee(below, damage):
    curve = W.with_knee(stress_amplitude=100, below_knee=below)
    assert np.sum([1e3, 1e7] / curve.life([200, 50])) == approx(damage, abs=5e-6)
    assert curve.life(100) == approx(1e6)


@pytest.mark.parametrize("below", ["same", "haibach", 22])
@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
def test_the_three_methods_invert_each_other_across_the_knee(below, distribution):
    curve = Basquin(1800, -0.2, log10_life_std=0.3, distribution=distribution, knee_cycles=1e6, below_knee=below)
    rng = np.random.default_rng(0)
    stress, share = rng.uniform(30, 300, 200), rng.uniform(size=200)
    lives = curve.life(stress, failure_probability=share)
    assert curve.strength(lives, failure_probability=share) == approx(stress)
    assert curve.failure_probability(stress, lives) == approx(share)


def test_a_cutoff_is_a_fatigue_limit_with_the_strengths_scatter():
    curve = W.with_scatter(strength_scatter=1.21).with_knee(cycles=1e6, below_knee="cutoff")
    assert curve.strength(np.inf, failure_probability=[0.1, 0.5, 0.9]) == approx([100 / 1.1, 100, 110])
    assert curve.failure_probability([0, 110], np.inf) == approx([0, 0.9])
    assert curve.life([0, 99.99]).tolist() == [np.inf, np.inf]


def test_without_a_knee_everything_that_is_loaded_fails_in_the_end():
    curve = W.with_scatter(life_scatter=3)
    assert curve.failure_probability([0, 1], np.inf).tolist() == [0, 1]
    assert (curve.life(0), curve.life(1e-300), curve.strength(np.inf)) == (np.inf, np.inf, 0)


def test_a_curve_pickles_and_is_rebuilt_from_its_fields():
    curve = W.with_scatter(weibull_shape=3).with_knee(cycles=2e6, below_knee=15)
    assert pickle.loads(pickle.dumps(curve)) == Basquin(**asdict(curve)) == curve


def test_from_material_names_what_is_missing():
    assert Basquin.from_material(fk.Material(strength_coefficient=900, strength_exponent=-0.1)) == Basquin(900, -0.1)
    with pytest.raises(fk.InputError, match="strength_exponent"):
        Basquin.from_material(fk.Material(strength_coefficient=900))


def test_quantities_are_converted():
    units = pytest.importorskip("pint").UnitRegistry()
    assert Basquin(1.5 * units.GPa, -0.1).coefficient == approx(1500)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: Basquin(900, 0.1), "exponent must be negative"),
        (lambda: Basquin(900, -0.1, knee_cycles=1e6), "needs both"),
        (lambda: Basquin(900, -0.1, distribution="normal"), "distribution"),
        (lambda: Basquin.from_point(100, 1e6, slope=-5), "slope must be positive"),
        (lambda: W.with_knee(cycles=1e6, below_knee="flat"), "below_knee"),
        (lambda: W.with_knee(below_knee="same"), "either"),
        (lambda: W.with_scatter(life_scatter=1 / 4.8), "above 1"),
        (lambda: W.with_scatter(life_scatter=3, strength_scatter=1.2), "exactly one"),
    ],
)
def test_impossible_curves_are_refused(build, message):
    with pytest.raises(fk.InputError, match=message):
        build()


def test_a_second_slope_that_is_steeper_warns():
    with pytest.warns(fk.ValidityWarning, match="steeper"):
        W.with_knee(cycles=1e6, below_knee=0.05)
