import warnings

import numpy as np
import pytest
from scipy import integrate, special, stats

import fatiguekit as fk
from tests.sn.samples import BENDING, LINE, D, laminate, simulated

FIVE = {name: column[:5] for name, column in D.items()}


@pytest.mark.parametrize("method", ["ml", "e739", "stress_on_life"])
def test_without_run_outs_it_is_the_textbook_prediction_interval(method):
    predictive = fk.sn.fit_basquin(**FIVE, method=method).predictive
    assert predictive.life(250, failure_probability=[0.5, 0.1, 0.01]) == pytest.approx([319164, 145200, 35948], abs=1)


def test_a_given_slope_leaves_the_prediction_interval_of_a_mean():
    shifted = np.log(FIVE["cycles"]) + 5 * np.log(np.divide(FIVE["stress_amplitude"], 100))
    expected = np.exp(shifted.mean() + stats.t.ppf(0.1, 4) * shifted.std(ddof=1) * np.sqrt(1 + 1 / 5))
    predictive = fk.sn.fit_basquin(**FIVE, slope=5).predictive
    assert predictive.life(100, failure_probability=0.1) == pytest.approx(expected)
    assert predictive.strength(expected, failure_probability=0.1) == pytest.approx(100)
    assert predictive.failure_probability(100, expected) == pytest.approx(0.1)


@pytest.mark.parametrize(("distribution", "stop"), [("lognormal", 5e5), ("weibull", 5e5)])
def test_a_tenth_of_next_specimens_fail_before_the_10_percent_life(distribution, stop):
    truth = fk.sn.Basquin.from_point(200, 1e6, slope=5, log10_life_std=0.25, distribution=distribution)
    stress, shares = np.array([400, 280, 200]), []
    with warnings.catch_warnings(action="ignore", category=fk.AssumptionWarning):
        for seed in range(150):
            fit = fk.sn.fit_basquin(**simulated(truth, 12, stop=stop, seed=seed), distribution=distribution)
            shares.append(truth.failure_probability(stress, fit.predictive.life(stress, failure_probability=0.1)))
    assert np.mean(shares, axis=0) == pytest.approx(0.1, abs=0.03)


def test_a_weibull_life_is_averaged_over_its_estimated_scatter():
    line = LINE.with_scatter(weibull_shape=2)
    few = fk.sn.BasquinPredictive(
        line, degrees_of_freedom=3, pivot_stress_amplitude=200, log10_life_error=0, slope_error=0
    )
    expected = integrate.quad(lambda q: stats.chi2.pdf(q, 3) * (1 - 0.5 ** (0.01 ** (2 * np.sqrt(q / 3)))), 0, 60)[0]
    assert few.failure_probability(200, 1e4) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
def test_a_lower_stress_is_never_worse_however_few_were_tested(distribution):
    three = {name: column[1:4] for name, column in D.items()}
    with warnings.catch_warnings(action="ignore", category=fk.AssumptionWarning):
        predictive = fk.sn.fit_basquin(**three, distribution=distribution).predictive
    stress, cycles = np.geomspace(1e-2, 1e5, 60), np.geomspace(1, 1e12, 40)
    for share in (1e-3, 0.02, 0.3, 0.98):
        lives = predictive.life(stress, failure_probability=share)
        assert np.all(lives[1:] <= lives[:-1] * (1 + 1e-12))
        strengths = predictive.strength(cycles, failure_probability=share)
        assert np.all(strengths[1:] <= strengths[:-1])
        found = (strengths > 0) & (strengths < np.inf)
        assert predictive.failure_probability(strengths[found], cycles[found]) == pytest.approx(share, rel=1e-6)
        assert np.all(predictive.failure_probability(1e-9, cycles[strengths == 0]) >= share)
    assert np.all(np.diff(predictive.failure_probability(stress, cycles[:, None])) >= -1e-15)


def test_lives_without_scatter_give_no_predictive_distribution():
    fit = fk.sn.fit_basquin(stress_amplitude=[400, 300, 200], cycles=LINE.life([400, 300, 200]))
    with pytest.raises(fk.FitError, match="no scatter"):
        fit.predictive  # noqa: B018


def test_the_limit_models_predictive_is_the_mean_of_its_draws():
    draws = [[24, -2.5, 0.3, 5.3, 0.06], [30, -3.5, 0.5, 5.0, 0.02]]
    models = [
        fk.sn.RandomFatigueLimit(a, b, ln_life_scale=s, ln_limit_loc=m, ln_limit_scale=t) for a, b, s, m, t in draws
    ]
    stress, cycles = np.array([[150], [200], [300]]), [1e5, 1e6, 1e8, np.inf]
    expected = np.mean([model.failure_probability(stress, cycles) for model in models], axis=0)
    mixture = fk.sn.RandomFatigueLimitPredictive(draws)
    assert mixture.failure_probability(stress, cycles) == pytest.approx(expected, rel=1e-3)
    assert mixture.strength(np.inf, failure_probability=0.25) == pytest.approx(np.exp(5.0))
    assert mixture.life(140, failure_probability=0.25) == np.inf


def test_the_sample_agrees_with_plain_sampling_from_the_priors():
    with pytest.warns(fk.AssumptionWarning):
        fit = fk.sn.fit_random_fatigue_limit(**simulated(BENDING, 12, levels=(400.0, 320.0, 260.0, 230.0), seed=2))
    x, y = fit.tests.stress_amplitude, np.log(fit.tests.cycles)
    rng, count = np.random.default_rng(0), 40_000
    # Models from the priors, each with a limit for every specimen: no quadrature, and no fitted proposal.
    life, slope = y[x == 400].mean() + rng.uniform(-1, 1, (count, 1)), rng.uniform(2, 9, (count, 1))
    limit = rng.uniform(0, 240, (count, 1))
    sigma, spread = np.exp(rng.normal(np.log([0.4, 0.05]), 1, (count, 2)).T)[:, :, None]

    def medians(stress, z):
        margin = np.maximum(stress - limit * np.exp(spread * z), 1e-9)
        return life - slope * (1 - limit / 400) * np.log(margin / (400 - limit))

    z = special.ndtri((np.arange(24) + 0.5) / 24)
    each = [np.mean(np.exp(-(((n - medians(s, z)) / sigma) ** 2) / 2) / sigma, 1) for s, n in zip(x, y, strict=True)]
    cycles = fit.predictive.life(260, failure_probability=0.1)
    shares = special.ndtr((np.log(cycles) - medians(260, z)) / sigma).mean(axis=1)
    assert np.average(shares, weights=np.prod(each, axis=0)) == pytest.approx(0.1, abs=0.02)


def test_with_many_tests_the_predictive_is_a_little_wider_than_the_model(outside):
    fit = fk.sn.fit_random_fatigue_limit(**laminate(outside))
    ratio = fit.predictive.life([280, 340], failure_probability=0.05) / np.array([2963e3, 144e3])
    assert np.all((ratio > 0.85) & (ratio < 1))
