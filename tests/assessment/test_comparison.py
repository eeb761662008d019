from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import fatiguekit as fk
from fatiguekit.assessment import compare_life_models
from fatiguekit.assessment.comparing.forecasts import from_model, from_quantiles
from tests.assessment.samples import LINE, series

TESTS = fk.Campaign(series(np.random.default_rng(3), 8))


class Stromeyer(fk.LifeModel):
    stress_ratio = -1.0
    has_scatter = False

    def life(self, stress_amplitude, *, failure_probability=0.5):
        return np.where(np.greater(stress_amplitude, 240), LINE.life(stress_amplitude), np.inf)


def test_the_log_score_is_that_of_each_left_out_tests_prediction_interval():
    x, y = np.log10(TESTS.stress_amplitude), np.log10(TESTS.cycles)
    densities, shares = [], []
    for i in range(8):
        xs, ys = np.delete(x, i), np.delete(y, i)
        line = np.polyfit(xs, ys, 1)
        s = np.sqrt(np.sum((ys - np.polyval(line, xs)) ** 2) / 5)
        t = stats.t(5, np.polyval(line, x[i]), s * np.sqrt(1 + 1 / 7 + (x[i] - xs.mean()) ** 2 / (7 * xs.var())))
        densities.append(t.logpdf(y[i]))
        shares.append(t.cdf(y[i]))
    table = compare_life_models(TESTS).summary()
    assert table.log_score["Basquin"] == pytest.approx(np.mean(densities), abs=1e-4)
    assert table.below_10_percent["Basquin"] == np.mean(np.less(shares, 0.1))
    assert table.log_score.is_monotonic_decreasing


def test_a_run_out_counts_by_its_survival_and_its_chance_of_an_early_failure():
    lives = LINE.life(300, failure_probability=[0.04, 0.7])
    stopped = fk.Campaign([fk.Specimen(n, stress_amplitude=300, cycles=n, runout=True) for n in lives])
    forecast = from_model(LINE, TESTS, stopped)
    assert forecast.log_scores(stopped.runout) == pytest.approx(np.log([0.96, 0.3]))
    assert forecast.below(0.1, stopped.runout) == pytest.approx([0.06 / 0.96, 0])


def test_a_model_known_only_by_its_quantiles_gets_the_same_scores():
    weibull = LINE.with_scatter(weibull_shape=2)
    forecast = from_quantiles(lambda shares: weibull.life(TESTS.stress_amplitude, failure_probability=shares), TESTS)
    exact = stats.weibull_min(2, scale=weibull.life(TESTS.stress_amplitude) / np.sqrt(np.log(2)))
    assert forecast.probability == pytest.approx(exact.cdf(TESTS.cycles), abs=2e-3)
    assert forecast.density == pytest.approx(exact.pdf(TESTS.cycles) * TESTS.cycles * np.log(10), rel=0.01)


def test_own_models_compete_through_a_refused_fold_and_an_infinite_median():
    def fussy(known):
        if TESTS[0] not in known:
            raise fk.FitError("Not without that one.")
        return fk.sn.fit_basquin(known)

    models = {
        "truth": lambda _: LINE,
        "fussy": fussy,
        "limit": lambda _: Stromeyer(),
        "other ratio": lambda _: replace(LINE, stress_ratio=0.1),
        "no model": lambda _: 3,
    }
    comparison = compare_life_models(TESTS, models=models)
    table, errors = comparison.summary(), np.log10(TESTS.cycles / LINE.life(TESTS.stress_amplitude))
    assert table.log_score["truth"] == pytest.approx(stats.norm.logpdf(errors, 0, 0.2).mean(), abs=1e-4)
    assert table.log_score["fussy"] == table.log_score["Basquin"]
    assert "fussy could not be fitted without 1 of the tests" in str(comparison)
    assert table.index[-1] == "limit"
    assert np.isfinite(table.loc["limit"]).all()
    assert "ratios disagree" in comparison.left_out["other ratio"]
    assert "gave a int" in comparison.left_out["no model"]


@pytest.mark.parametrize("models", [[LINE], {"mine": LINE}, {1: len}])
def test_models_must_be_functions_by_name(models):
    with pytest.raises(fk.InputError, match="names and functions"):
        compare_life_models(TESTS, models=models)


def test_at_several_ratios_the_family_learns_from_all_of_them():
    rng = np.random.default_rng(0)
    tests = [specimen for ratio in (-1, 0.1, 0.5) for specimen in series(rng, 4, ratio=ratio)]
    models = {"straight": lambda known: fk.sn.fit_equivalent_stress(known, bend=False), "line": fk.sn.fit_basquin}
    score = compare_life_models(tests, models=models).summary().log_score
    densities = []
    for test in tests:
        fit = models["straight"]([other for other in tests if other is not test])
        ends = test.cycles * np.array([10**-0.001, 10**0.001])
        shares = fit.at(stress_ratio=test.stress_ratio).predictive.failure_probability(test.stress_amplitude, ends)
        densities.append(np.diff(shares) / 0.002)
    assert score["straight"] == pytest.approx(np.log(densities).mean(), abs=0.01)
    assert score["Equivalent stress"] == pytest.approx(score["straight"], abs=0.1)
    assert score["line"] == score["Basquin"]
