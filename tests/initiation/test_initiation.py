import pickle
from dataclasses import replace

import matplotlib.pyplot as plt
import numpy as np
import pytest
from scipy import stats

import fatiguekit as fk
from fatiguekit.initiation import TanakaMura, fit_fracture_energy, propagation_life, total_life

STEEL = fk.Material("KMN-I", youngs_modulus=205_000, poisson_ratio=0.3, grain_size_um=20)
G = 205e9 / 2.6  # the expected values are worked in Pa and m
WANG = {"fracture_energy": 3.8e5, "fatigue_limit": 488}
MODEL = TanakaMura.inclusion(STEEL, **WANG, inclusion_um=10)
PARIS = fk.crack_growth.Paris(2e-11, 2.5, k_range="full")


def campaign(stress, cycles, runout=None, **details):
    runout = np.zeros(len(stress), bool) if runout is None else runout
    rows = enumerate(zip(stress, cycles, runout, strict=True))
    specimens = [fk.Specimen(i, stress_amplitude=s, cycles=n, runout=r) for i, (s, n, r) in rows]
    return fk.Campaign(specimens, material=STEEL, **details)


def test_the_simplified_forms_are_wangs_equations():
    assert MODEL.life(520) == pytest.approx(9 * G * 3.8e5 / (64e6**2 * 10e-6))
    assert TanakaMura.slip_band(STEEL, **WANG).life(520) == pytest.approx(18 * G * 3.8e5 / (64e6**2 * np.pi * 7e-6))
    boundary = TanakaMura.grain_boundary(STEEL, **WANG, slip_half_length_um=25)
    assert boundary.life(520) == pytest.approx(9 * (2 * G / 25e-6) * 3.8e5 / (2 * 64e6**2))


def test_the_general_form_takes_the_inclusions_modulus_and_the_bands_shape():
    model = TanakaMura.inclusion(
        STEEL, **WANG, inclusion_um=10, inclusion_shear_modulus=150e3, slip_aspect_ratio=0.25, shear_factor=0.5
    )
    site = 4 * G * (G + 150e9) * 1**2 / (150e9 * (1 + 4) ** 2 * 10e-6)
    assert model.friction_stress == 244
    assert model.shear_life(520) == pytest.approx(site * 3.8e5 / (520e6 - 2 * 244e6) ** 2)
    assert model.life(520) == pytest.approx(model.shear_life(520))


def test_life_is_infinite_up_to_the_limit_and_strength_inverts_it():
    assert MODEL.life([0, 400, 488]).tolist() == [np.inf] * 3
    assert MODEL.strength(np.inf) == 488
    stress = 488 + 10 ** np.random.default_rng(0).uniform(-3, 3, 50)
    np.testing.assert_allclose(MODEL.strength(MODEL.life(stress)), stress, rtol=1e-13)


def test_the_materials_limit_brings_its_stress_ratio():
    material = replace(STEEL, fatigue_limit=300, stress_ratio=0.1)
    model = TanakaMura.slip_band(material, fracture_energy=3.8e5)
    assert (model.fatigue_limit, model.stress_ratio) == (300, 0.1)
    with pytest.raises(fk.InputError, match="ratios disagree"):
        TanakaMura.slip_band(material, fracture_energy=3.8e5, stress_ratio=-1)


def test_models_take_quantities_and_are_saved(tmp_path):
    units = pytest.importorskip("pint").UnitRegistry()
    model = TanakaMura.inclusion(
        STEEL, fracture_energy=units("380 kN/m"), fatigue_limit=488, inclusion_um=units("0.01 mm")
    )
    assert model.life(520) == pytest.approx(MODEL.life(520))
    fk.save(MODEL, tmp_path / "model.json")
    assert fk.load(tmp_path / "model.json") == MODEL == pickle.loads(pickle.dumps(MODEL))


@pytest.mark.parametrize("k_range", ["full", "tensile"])
def test_wangs_propagation_life_is_the_integral_to_a_very_long_crack(k_range):
    law, stress = replace(PARIS, k_range=k_range, delta_k_threshold=1), [0, 50, 600]
    lives = propagation_life(law, stress, initial_um=4)
    assert lives[:2].tolist() == [np.inf] * 2
    assert lives == pytest.approx(propagation_life(law, stress, initial_um=4, final_mm=1e30), rel=1e-6)


def test_the_total_is_shared_between_its_parts():
    total = total_life(MODEL, PARIS, [0, 400, 520], initial_um=10)
    assert total.cycles == pytest.approx([np.inf, np.inf, 6.583e6 + 32_972], rel=1e-4)
    assert total.propagation_share == pytest.approx([0, 0, 32_972 / 6.616e6], rel=1e-4)
    assert total_life(MODEL, replace(PARIS, delta_k_threshold=9), 520, initial_um=10).initiation_share == 0
    assert "initiation_share" in repr(total_life(MODEL, PARIS, 520, initial_um=10))


def test_the_energy_of_wangs_tests_is_the_geometric_mean_of_each_ones():
    fit = fit_fracture_energy(fk.datasets.load("wang2021_inclusions"), material=STEEL)
    own = np.log(np.array([1.11e7 * 70e6**2 * 4e-6, 1.27e7 * 64e6**2 * 10e-6, 4.25e7 * 24e6**2 * 13e-6]) / (9 * G))
    expected = np.exp([own.mean(), *stats.t.interval(0.95, 2, own.mean(), stats.sem(own))])
    np.testing.assert_allclose(fit.summary().loc["fracture_energy"], expected)
    assert stats.gmean(fit.predicted_cycles) == pytest.approx(stats.gmean([1.11e7, 1.27e7, 4.25e7]))
    assert "median fatigue limit (488 MPa) and size (10 µm)" in " ".join(fit.notes)


def test_runouts_count_as_lower_limits():
    stress = np.append(np.linspace(500, 600, 40), 450)
    lives = MODEL.life(stress) * 10 ** np.random.default_rng(0).normal(0, 0.25, 41)
    tests = campaign(stress, np.minimum(lives, 5e6), lives > 5e6, name="trial", simulated=True)
    fit = fit_fracture_energy(tests, fatigue_limit=488, size_um=10)
    logs = np.log(tests.cycles[:40] / MODEL.life(stress[:40]))
    centre, _ = stats.norm.fit(stats.CensoredData.right_censored(logs, tests.runout[:40]))
    assert fit.model.fracture_energy == pytest.approx(3.8e5 * np.exp(centre), rel=1e-3)
    assert "simulated" in fit.title
    _, (first, second) = plt.subplots(1, 2)
    assert fit.plot(second) is second
    assert not first.lines


def test_one_test_calibrates_without_an_interval():
    fit = fit_fracture_energy(campaign([520], [5.987e6]), site="slip_band", fatigue_limit=488)
    assert fit.model.fracture_energy == pytest.approx(3.8e5, rel=1e-4)
    assert "no interval" in repr(fit)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: TanakaMura.slip_band(fk.Material("x", youngs_modulus=2e5), **WANG), fk.InputError, "poisson_ratio"),
        (lambda: TanakaMura.slip_band(replace(STEEL, grain_size_um=None), **WANG), fk.InputError, "grain_size_um"),
        (lambda: TanakaMura.slip_band(STEEL, fracture_energy=1), fk.InputError, "no fatigue_limit"),
        (lambda: TanakaMura.inclusion(STEEL, **WANG, inclusion_um=0), fk.InputError, "inclusion_um must be positive"),
        (lambda: MODEL.life(520, failure_probability=0.1), fk.InputError, "no scatter"),
        (lambda: propagation_life(replace(PARIS, exponent=2), 500, initial_um=5), fk.InputError, "final_mm"),
        (lambda: propagation_life(replace(PARIS, k_range=None), 500, initial_um=5), fk.InputError, "k_range"),
        (lambda: fit_fracture_energy(campaign([520], [1e6]), fatigue_limit=488), fk.InputError, "size_um"),
        (
            lambda: fit_fracture_energy(
                campaign([520], [1e6]), site="slip_band", fatigue_limit=488, slip_aspect_ratio=2
            ),
            fk.InputError,
            "only to an inclusion",
        ),
        (lambda: fit_fracture_energy(campaign([480], [1e6]), fatigue_limit=488, size_um=5), fk.FitError, "not above"),
        (
            lambda: fit_fracture_energy(campaign([520], [1e6], [1]), fatigue_limit=488, size_um=5),
            fk.FitError,
            "failure",
        ),
    ],
)
def test_bad_input_is_refused(call, error, message):
    with pytest.raises(error, match=message):
        call()


def test_the_next_life_lies_in_the_prediction_interval_of_the_mean_energy():
    steel = fk.Material("steel", youngs_modulus=205_000, poisson_ratio=0.3, fatigue_limit=500, stress_ratio=-1)
    tests = [fk.Specimen(n, stress_amplitude=600, cycles=n) for n in (1e5, 2e5, 8e5)]
    logs = np.log([1e5, 2e5, 8e5])
    fit = fk.initiation.fit_fracture_energy(tests, material=steel, size_um=10)
    # Student's t on two degrees of freedom is -1.8856 at 10 %.
    expected = np.exp(logs.mean() - 1.8856 * logs.std(ddof=1) * np.sqrt(4 / 3))
    assert fit.predictive.life(600, failure_probability=0.1) == pytest.approx(expected, rel=1e-4)
    assert fit.predictive.failure_probability([500, 600], np.inf).tolist() == [0, 1]
    with pytest.raises(fk.FitError, match="two failures"):
        fk.initiation.fit_fracture_energy(tests[:1], material=steel, size_um=10).predictive  # noqa: B018
