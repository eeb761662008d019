"""The fit's numbers, against other libraries, closed forms, quadrature and simulations with known truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import fatiguekit as fk
from fatiguekit.sn import Basquin, CurvePriors, SmoothKnee, fit_basquin, fit_equivalent_stress
from tests.sn.campaigns import retested, specimens, two_directions

LINE = Basquin.from_point(200, 1e6, slope=6, log10_life_std=0.2)
LEVELS = [360, 300, 250, 200, 180]
PLAIN = {"bend": False, "priors": None}


def simulated(count, seed=0, truth=LINE, **options):
    return fk.Campaign(specimens(truth, np.resize(LEVELS, count), np.random.default_rng(seed), **options))


@pytest.mark.parametrize(
    ("file", "options", "expected"),
    [
        ("sn/three_ratios", {}, {"slope": 6.9162, "walker_exponent": 0.5038, "log10_life_std": 0.7995}),
        (
            "defects/ti64_li90",
            {"defect_size": True},
            {"slope": 11.907, "size_exponent": 1.995 / 11.907, "log10_life_std": 0.1836},
        ),
        (
            "defects/ornl_316h",
            {"covariates": ["porosity_percent"]},
            {"slope": 5.338, "porosity_percent: exponent": 0.522 / 5.338, "log10_life_std": 0.3133},
        ),
    ],
)
def test_straight_lines_without_priors_give_lifelines_values(outside, file, options, expected):
    fit = fit_equivalent_stress(fk.Campaign.from_frame(pd.read_csv(outside / f"{file}.csv")), **options, **PLAIN)
    assert fit.summary().estimate[list(expected)].to_dict() == pytest.approx(expected, rel=5e-4)


def test_straight_lines_without_priors_are_basquins_maximum_likelihood():
    tests = simulated(20, stop=1.5e6)
    fit, line = fit_equivalent_stress(tests, **PLAIN), fit_basquin(tests)
    assert tests.runout.any()
    assert fit.model.life(LEVELS, failure_probability=0.1) == pytest.approx(
        line.model.life(LEVELS, failure_probability=0.1), rel=1e-5
    )
    assert fit.log_likelihood == pytest.approx(line.log_likelihood)


def test_without_run_outs_the_draws_give_students_t_and_the_exact_bound():
    tests = simulated(10)
    fit, x, y = fit_equivalent_stress(tests, **PLAIN), np.log10(tests.stress_amplitude), np.log10(tests.cycles)
    line, at = stats.linregress(x, y), np.log10([400, 250, 150])
    median, std = line.intercept + line.slope * at, np.std(y - line.intercept - line.slope * x, ddof=2)
    leverage = 1 / 10 + (at - x.mean()) ** 2 / (10 * x.var())
    next_life = median + stats.t.ppf(0.01, 8) * std * np.sqrt(1 + leverage)
    assert np.log10(fit.predictive.life(10**at, failure_probability=0.01)) == pytest.approx(next_life, abs=0.005)
    bound = median + std * np.sqrt(leverage) * stats.nct.ppf(0.05, 8, stats.norm.ppf(0.1) / np.sqrt(leverage))
    assert np.log10(fit.life_bound(10**at, failure_probability=0.1)) == pytest.approx(bound, abs=0.015)


def test_with_priors_and_run_outs_the_predictive_is_that_of_quadrature():
    tests = simulated(8, stop=1.2e6)
    x, y, out = np.log10(tests.stress_amplitude / 270), np.log10(tests.cycles), tests.runout
    axes = np.linspace(4.2, 6.3, 70), np.geomspace(1, 20, 60), np.geomspace(0.03, 2, 40)
    level, slope, std = np.meshgrid(*axes, indexing="ij")
    ln_weight = stats.norm.logpdf(np.log(slope / 8) / 0.8) + stats.norm.logpdf(np.log(std / 0.25) / 0.8)
    for one, life, stopped in zip(x, y, out, strict=True):
        ln_weight += (stats.norm.logsf if stopped else stats.norm.logpdf)(life, level - slope * one, std)
    expected = np.average(stats.norm.cdf(5.6, level + slope * np.log10(270 / 200), std), weights=np.exp(ln_weight))
    assert out.any()
    found = fit_equivalent_stress(tests, bend=False).predictive.failure_probability(200, 10**5.6)
    assert found == pytest.approx(expected, rel=0.02)


@pytest.mark.parametrize(
    "truth",
    [
        SmoothKnee(19.8, 6, log10_life_std=0.2, knee_cycles=2e6),
        SmoothKnee(9.5, 2.2, log10_life_std=0.2, threshold_amplitude=160),
        SmoothKnee(19.8, 6, log10_life_std=0.2, scatter_growth=5, growth_cycles=3e5),
    ],
    ids=["knee", "threshold", "growing scatter"],
)
def test_many_tests_give_back_each_shape_and_the_likelihood_of_the_model(truth):
    tests = simulated(600, truth=truth, stop=1e7)
    fit, lives, shares = fit_equivalent_stress(tests), [5e4, 3e5, 2e6], [[0.1], [0.5], [0.9]]
    for model in (fit.model, fit.predictive):
        assert model.strength(lives, failure_probability=shares) == pytest.approx(
            truth.strength(lives, failure_probability=shares), rel=0.03
        )
    below, above = fit.model.failure_probability(tests.stress_amplitude, tests.cycles * np.exp([[-1e-5], [1e-5]]))
    chances = np.where(tests.runout, 1 - below, (above - below) / 2e-5)
    assert fit.log_likelihood == pytest.approx(np.log(chances).sum(), abs=0.01)


def test_every_term_comes_back_although_run_outs_hide_their_defects():
    rng, count = np.random.default_rng(1), 1200
    ratio, upright = rng.choice([-1, 0.1, 0.5, 10], count), rng.uniform(size=count) < 0.5
    size, pores, heat = rng.lognormal(4 + 0.5 * upright, 0.6), rng.lognormal(0, 1, count), rng.uniform(-50, 300, count)

    def factor(ratio, upright, size, pores, heat):
        mean = np.where(ratio < 1, np.abs(2 / (1 - ratio)) ** 0.3, 1 / 1.5)
        return mean * (size / 50) ** 0.3 * pores**0.05 * np.exp(5e-4 * heat) / np.where(upright, 0.85, 1)

    each = factor(ratio, upright, size, pores, heat)
    stress = np.resize(LEVELS, count) / factor(ratio, upright, 60, 1, 100)
    lives = LINE.life(stress * each, failure_probability=rng.uniform(size=count))
    columns = {
        "stress_amplitude": stress,
        "stress_ratio": ratio,
        "cycles": np.minimum(lives, 6e5),
        "runout": lives > 6e5,
    }
    columns |= {"sqrt_area_um": np.where(lives > 6e5, np.nan, size), "upright": upright, "pores": pores, "heat": heat}
    tests = fk.Campaign.from_frame(pd.DataFrame(columns).sort_values("upright"))
    fit = fit_equivalent_stress(tests, groups="upright", covariates=["pores", "heat"], defect_size=True)
    table = fit.summary()
    expected = {"slope": 6, "log10_life_std": 0.2, "walker_exponent": 0.7, "size_exponent": 0.3, "heat: rate": 5e-4}
    expected |= {"upright = True: factor": 0.85, "stress_ratio = 10: factor": 1.5, "pores: exponent": 0.05}
    for name, value in expected.items():
        assert abs(table.estimate[name] - value) < 0.8 * (table.upper[name] - table.lower[name]) < 0.3 * value, name
    assert tests.runout.mean() > 0.3
    assert (fit.walker_exponent, fit.size_exponent) == tuple(table.estimate[["walker_exponent", "size_exponent"]])

    where = {"stress_ratio": 0.3, "conditions": {"upright": True, "pores": 2, "heat": 20}}
    true = LINE.strength(2e5, failure_probability=0.1) / factor(0.3, True, 120, 2, 20)
    assert fit.at(sqrt_area_um=120, **where).model.strength(2e5, failure_probability=0.1) == pytest.approx(
        true, rel=0.015
    )
    anyone = replace(LINE, log10_life_std=np.hypot(0.2, 6 * 0.3 * 0.6 / np.log(10)))
    true = anyone.strength(2e5, failure_probability=0.1) / factor(0.3, True, np.exp(4.5), 2, 20)
    assert fit.at(**where).predictive.strength(2e5, failure_probability=0.1) == pytest.approx(true, rel=0.04)


def test_the_test_of_a_group_is_the_analysis_of_covariance():
    tests = fk.Campaign(two_directions(LINE, np.resize(LEVELS, 8), np.random.default_rng(0), factor=0.93))
    design = np.column_stack([np.ones(16), np.log(tests.stress_amplitude), np.arange(16) >= 8])
    pooled, apart = (np.linalg.lstsq(design[:, :size], np.log(tests.cycles), rcond=None)[1][0] for size in (2, 3))
    found = fit_equivalent_stress(tests, groups=["direction"], **PLAIN).group_p_values
    assert found == pytest.approx({"direction": stats.f.sf((pooled - apart) / apart * 13, 1, 13)}, rel=0.01)


def test_the_bound_of_the_weaker_direction_holds_and_is_close():
    rng, ratios = np.random.default_rng(2), []
    for _ in range(100):
        fit = fit_equivalent_stress(two_directions(LINE, np.resize(LEVELS, 15), rng, stop=1e7), groups=["direction"])
        bound = fit.at(conditions={"direction": "upright"}).strength_bound(3e5, failure_probability=0.1)
        ratios.append(bound / (0.85 * LINE.strength(3e5, failure_probability=0.1)))
    assert np.mean(np.array(ratios) <= 1) >= 0.93
    assert np.mean(ratios) > 0.85


def test_a_retest_changes_nothing():
    tests = fk.Campaign(retested(LINE, np.resize(LEVELS, 20), np.random.default_rng(0), stop=1e6))
    fit = fit_equivalent_stress(tests)
    assert fit.predictive == fit_equivalent_stress(tests[~tests.retest]).predictive
    assert f"Left out {tests.retest.sum()} re-tests" in " ".join(fit.notes)


@pytest.mark.parametrize("seed", range(5))
def test_eight_tests_give_a_sober_life_below_the_lowest_stress(seed):
    fit, stress = fit_equivalent_stress(simulated(8, seed)), np.array([180, 150, 120, 60])
    bound, lives = fit.life_bound(stress, failure_probability=0.1), fit.predictive.life(stress, failure_probability=0.1)
    true = LINE.life(stress, failure_probability=0.1)
    assert np.all(np.diff(lives) > 0)
    assert np.all(bound < lives)
    assert np.all(np.abs(np.log10(lives / true)) < [0.5, 0.6, 0.8, 1.5])
    assert fit.strength_bound(bound, failure_probability=0.1) == pytest.approx(stress)
    assert (fit.strength_bound(np.inf, failure_probability=0.1), fit.life_bound(0, failure_probability=0.1)) == (
        0,
        np.inf,
    )


def test_a_prior_can_be_changed():
    fit = fit_equivalent_stress(simulated(5), bend=False, priors=CurvePriors(slope=(3, 0.001)))
    assert fit.model.slope == pytest.approx(3, rel=1e-3)
