"""Predictions and bounds of fitted defect models."""

from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import fatiguekit as fk
from fatiguekit.probabilistic import Component, Gumbel, fit_tiryakioglu
from tests.benchmarks.defect_coverage import LEVELS, by_tiryakioglu, campaign, coverage

TESTS = campaign(by_tiryakioglu, np.random.default_rng(0), np.resize(LEVELS, 12))
FIT = fit_tiryakioglu(TESTS, volume_mm3=100)


def test_told_the_defect_the_prediction_is_students_t():
    sizes = TESTS.defects.sqrt_area_um
    x, y, at = np.log(TESTS.stress_amplitude * np.sqrt(sizes)), np.log(TESTS.cycles / sizes), np.log(180 * np.sqrt(300))
    line = stats.linregress(x, y)
    deviation = np.sqrt(np.sum((y - line.intercept - line.slope * x) ** 2) / 10)
    scale = deviation * np.sqrt(1 + 1 / 12 + (at - x.mean()) ** 2 / np.sum((x - x.mean()) ** 2))
    lives = FIT.predictive.life_from_defects(180, 300, failure_probability=[0.01, 0.1, 0.5])
    shares = stats.t.cdf(np.log(lives / 300), 10, line.intercept + line.slope * at, scale)
    assert shares == pytest.approx([0.01, 0.1, 0.5], rel=0.06)


def test_next_specimens_fall_below_the_predicted_life_as_often_as_it_says():
    rng, shares = np.random.default_rng(1), []
    lives = by_tiryakioglu(rng, np.full(20_000, 230.0), 1)[0]
    for _ in range(60):
        fit = fit_tiryakioglu(campaign(by_tiryakioglu, rng, np.resize(LEVELS, 8)), exponent=6)
        shares.append(np.mean(lives < fit.predictive.life(230, failure_probability=0.1)))
    assert np.mean(shares) == pytest.approx(0.1, abs=3 * stats.sem(shares))


def test_the_bound_holds_as_often_as_it_claims():
    *held, refused = coverage("Tiryakioğlu", 12, 60)
    assert not refused
    assert all(stats.binomtest(round(60 * share), 60, 0.95).pvalue > 0.01 for share in held)


def test_the_three_bounds_invert_each_other_and_a_uniform_part_has_the_same():
    model = FIT.model.at_volume(5000)
    life = model.life_bound(230, failure_probability=0.01)
    assert model.strength_bound(life, failure_probability=0.01) == pytest.approx(230)
    assert model.failure_probability_bound(230, life) == pytest.approx(0.01, rel=1e-5)
    part = Component(FIT.model, volume_mm3=np.full(50, 100), stress_amplitude=230)
    assert part.load_factor_bound(life, failure_probability=0.01) == pytest.approx(1, abs=0.003)
    gumbel_alone = replace(model, uncertainty=None).life_bound(230, failure_probability=0.01)
    assert life < 0.95 * gumbel_alone


def test_a_saved_model_and_prediction_answer_as_before(tmp_path):
    fk.save([FIT.model, FIT.predictive], tmp_path / "fit.json")
    model, predictive = fk.load(tmp_path / "fit.json")
    assert model.life_bound(230, failure_probability=0.1) == FIT.life_bound(230, failure_probability=0.1)
    assert predictive.life(230) == FIT.predictive.life(230)


@pytest.mark.filterwarnings("ignore:The interval of m")
@pytest.mark.parametrize(
    "ask",
    [
        lambda fit: fit.predictive,
        lambda fit: fit.life_bound(230, failure_probability=0.1),
        lambda fit: Component(fit.model, volume_mm3=1, stress_amplitude=230).failure_probability_bound(1e5),
    ],
)
def test_too_few_tests_give_a_model_but_no_narrow_answer(ask):
    fit = fit_tiryakioglu(TESTS[:3], volume_mm3=100)
    assert fit.model.life(230) > 0
    with pytest.raises(fk.FitError, match="at least 4 failures"):
        ask(fit)


def test_a_given_gumbel_brings_its_own_uncertainty():
    sure, unsure = (fit_tiryakioglu(TESTS, gumbel=Gumbel(150, 40, sample_size=size)) for size in (None, 5))
    assert unsure.life_bound(230, failure_probability=0.1) < 0.9 * sure.life_bound(230, failure_probability=0.1)


def test_another_population_does_not_inherit_the_fitted_gumbels_uncertainty():
    swapped = replace(FIT.model, gumbel=Gumbel(150, 40))
    held = fit_tiryakioglu(TESTS, gumbel=Gumbel(150, 40))
    assert swapped.life_bound(230, failure_probability=0.001) == pytest.approx(
        held.life_bound(230, failure_probability=0.001), rel=0.1
    )


def test_a_bound_keeps_the_uncertain_life_of_a_model_without_other_scatter():
    doubt = fk.probabilistic.Uncertainty(["life"], stats.norm.ppf((np.arange(1000)[:, None] + 0.5) / 1000, scale=0.3))
    model = replace(FIT.model, log10_life_std=None, gumbel=Gumbel(150, 40), uncertainty=doubt)
    assert model.life_bound(230, failure_probability=0.5) == pytest.approx(
        model.life(230) / np.exp(0.3 * 1.645), rel=0.01
    )


@pytest.mark.parametrize("cycles", [1.0, 1e3, 1e6, 1e13])
def test_a_bound_holds_at_lives_whose_median_strength_no_metal_has(cycles):
    """Paris's law has no scale of stress: a life k times as long takes a load k^(1/m) times as low."""
    probabilistic, law = fk.probabilistic, fk.crack_growth.Paris(1e-10, 2.5)
    doubt = probabilistic.Uncertainty(["life"], np.zeros((100, 1)))
    pores = Gumbel(150, 40, volume_mm3=300)
    gauge = {"stress_ratio": 0, "location": "internal", "final_mm": 2, "gauge_diameter_mm": 5}
    model = probabilistic.DefectLife(pores, law, **gauge, log10_life_std=0.3, uncertainty=doubt)
    stress = model.strength(1e6, failure_probability=0.1) * (1e6 / cycles) ** (1 / 2.5)
    assert model.failure_probability_bound(stress, cycles) == pytest.approx(0.1, rel=0.02)


def test_a_bound_counts_the_defects_beyond_the_final_crack_at_the_smallest_load():
    doubt = fk.probabilistic.Uncertainty(["life"], np.zeros((100, 1)))
    pores, law = Gumbel(900, 300, volume_mm3=300), fk.crack_growth.Paris(1e-15, 4)
    model = fk.probabilistic.DefectLife(pores, law, stress_ratio=0, location="internal", final_mm=2, uncertainty=doubt)
    part = Component(model, volume_mm3=[150, 150], stress_amplitude=[500, 1000])
    with pytest.warns(fk.AssumptionWarning, match="as exact"):
        bound = part.failure_probability_bound(100, load_factor=1e-6)
    # The class of size that holds the final crack, about 200 µm wide, may count as failed whole.
    beyond, with_class = stats.gumbel_r.sf(2000 * np.sqrt(np.pi) - np.array([0, 200]), 900, 300)
    assert beyond <= bound < with_class


def test_the_tie_between_the_exponents_is_tested_as_by_least_squares():
    rng = np.random.default_rng(2)
    tests = campaign(by_tiryakioglu, rng, np.resize(LEVELS, 30))
    untied = fk.Campaign(replace(s, cycles=s.cycles * (s.defect.sqrt_area_um / 150) ** 2) for s in tests)
    design = np.column_stack([np.ones(30), np.log(untied.stress_amplitude), np.log(untied.defects.sqrt_area_um)])
    beta, (squares,), *_ = np.linalg.lstsq(design, np.log(untied.cycles), rcond=None)
    tie = np.array([0, -0.5, 1])
    t = (tie @ beta - 1) / np.sqrt(squares / 27 * tie @ np.linalg.inv(design.T @ design) @ tie)
    fit = fit_tiryakioglu(untied)
    assert fit.tie_p_value == pytest.approx(2 * stats.t.sf(abs(t), 27), rel=1e-4)
    assert "reject the tie" in " ".join(fit.notes)
