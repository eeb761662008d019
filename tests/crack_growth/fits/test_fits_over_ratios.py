import numpy as np
import pytest
from scipy import optimize, stats

import fatiguekit as fk
from fatiguekit import crack_growth as cg
from tests.crack_growth.fits.test_fits import GROUPS, simulated_rates

NASGRO = {
    "coefficient": 6e-10,
    "exponent": 2.8,
    "delta_k_threshold": 3.0,
    "toughness": 45,
    "threshold_exponent": 0.5,
    "toughness_exponent": 0.75,
    "constraint_factor": 2.2,
    "threshold_coefficient": 1.5,
    "threshold_coefficient_negative": 0.1,
}


def sampled(law, ratios, scatter=0.0, span=(1.02, 0.95)):
    ends = [(span[0] * law.onset_delta_k(ratio), span[1] * law.fracture_delta_k(ratio)) for ratio in ratios]
    delta_k, ratio = np.concatenate([np.geomspace(*pair, 25) for pair in ends]), np.repeat(ratios, 25)
    noise = np.exp(np.random.default_rng(0).normal(0, scatter, len(ratio)))
    return {"delta_k": delta_k, "rate": law.rate(delta_k, ratio) * noise, "stress_ratio": ratio}


@pytest.mark.parametrize("k_range", ["full", "tensile"])
def test_walker_is_scipys_least_squares(k_range):
    truth = cg.Walker(1e-11, 3.2, 0.6, delta_k_threshold=4, toughness=60, k_range=k_range)
    data = sampled(truth, [-1, 0.1, 0.6], 0.2)
    left = 1 - np.maximum(data["stress_ratio"], 0 if k_range == "tensile" else -1)

    def log_rate(delta_k, log_c, m, gamma):
        return log_c + m * np.log(delta_k / left ** (1 - gamma))

    best, covariance = optimize.curve_fit(log_rate, data["delta_k"], np.log(data["rate"]), [-25, 3, 0.5])
    expected = best[:, None] + np.outer(np.sqrt(np.diag(covariance)), stats.t.ppf([0.5, 0.025, 0.975], 72))
    fit = cg.fit_walker(**data, k_range=k_range)
    np.testing.assert_allclose(fit.summary().iloc[:3], [np.exp(expected[0]), *expected[1:]], rtol=1e-5)
    assert fit.model.measured_ratios == (-1, 0.1, 0.6)


def test_walker_needs_two_ratios_or_its_exponent():
    truth = cg.Walker(1e-11, 3.2, 0.6, delta_k_threshold=4, toughness=60, k_range="tensile")
    for ratios in ([0.1], [-1, 0]):
        with pytest.raises(fk.FitError, match="two or more stress ratios"):
            cg.fit_walker(**sampled(truth, ratios), k_range="tensile")
    assert cg.fit_walker(**sampled(truth, [0.5]), ratio_exponent=0.6).model.coefficient * 1e11 == pytest.approx(1)


def test_exact_rates_give_back_all_nine_constants_of_nasgro():
    data = sampled(cg.Nasgro(**NASGRO), [-1, 0.1, 0.5, 0.7])
    assert cg.fit_nasgro(**data).summary()["estimate"].iloc[:9].to_dict() == pytest.approx(NASGRO, rel=1e-4, abs=0)
    data["delta_k"][:25] /= 2
    tensile = cg.fit_nasgro(**data, k_range="tensile", toughness=45, constraint_factor=2.2).model
    assert tensile.delta_k_threshold == pytest.approx(3, rel=1e-4)


def test_scattered_rates_give_nasgros_lives_and_a_bound_above_them():
    truth = cg.Nasgro(**NASGRO, intrinsic_crack_mm=0.0381)
    data = sampled(truth, [0.1, 0.4, 0.7], 0.15)
    fit = cg.fit_nasgro(**data)
    call = {"initial_mm": 0.5, "stress_range": 100, "stress_ratio": [0.1, 0.25, 0.7]}
    lives = [cg.life(law, cg.ConstantFactor(1), **call) for law in (truth, fit.model, fit.upper_bound())]
    np.testing.assert_allclose(lives[1], lives[0], rtol=0.08)
    assert np.all(lives[2] < 0.85 * lives[0])
    assert np.mean(data["rate"] > fit.upper_bound().rate(data["delta_k"], data["stress_ratio"])) <= 0.05
    assert fit.plot().get_legend_handles_labels()[1][:3] == ["R = 0.1", "R = 0.4", "R = 0.7"]


def test_nasgro_invents_no_ends_for_a_straight_line():
    straight = cg.Nasgro(**NASGRO | {"threshold_exponent": 0, "toughness_exponent": 0})
    with pytest.warns(fk.AssumptionWarning, match="highest that was measured"):
        fit = cg.fit_nasgro(**sampled(straight, [0.1, 0.5], span=(3, 0.35)))
    assert (fit.model.delta_k_threshold, fit.model.toughness) == pytest.approx((0, 0.35 * 45), rel=1e-5)
    assert {"delta_k_threshold", "toughness"} <= set(fit.undetermined)


def test_a_slight_bend_does_not_determine_nasgros_toughness():
    with pytest.warns(fk.ValidityWarning, match="no clear rise to fracture"):
        assert "toughness" in cg.fit_nasgro(**sampled(cg.Nasgro(**NASGRO), [0.1, 0.5], span=(1.02, 0.35))).undetermined


def test_one_law_for_each_orientation_has_yes_thresholds_and_toughnesses_at_both_ratios():
    data = simulated_rates()
    fit = cg.fit_hartman_schijve(**data | {"group": [name[0] for name in data["group"]]})
    bound = fit.upper_bound()
    for name, (ratio, threshold, toughness) in GROUPS.items():
        law = fit.models[name[0]]
        assert law.onset_delta_k(ratio) == pytest.approx(threshold, rel=0.01)
        assert law.fracture_delta_k(ratio) / (1 - ratio) == pytest.approx(toughness, rel=0.04)
        assert bound.onset_delta_k(ratio) < law.onset_delta_k(ratio)
        assert bound.fracture_delta_k(ratio) < law.fracture_delta_k(ratio)
    assert fit.undetermined == ()
    assert fit.plot_collapse().lines


def test_a_threshold_that_follows_the_ratio_gives_the_life_at_a_high_one():
    truth = cg.HartmanSchijve(2.8e-10, 2.1, 4.8, 60, threshold_ratio_exponent=0.6)
    data = sampled(truth, [0.1, 0.4, 0.7], 0.1)
    law = cg.fit_hartman_schijve(**data).model
    call = {"initial_mm": 1, "stress_range": 60, "stress_ratio": 0.7}
    assert cg.life(law, cg.ConstantFactor(1.12), **call) == pytest.approx(
        cg.life(truth, cg.ConstantFactor(1.12), **call), rel=0.05
    )
    assert law.toughness_ratio_exponent == 0
    for fixed in ({"delta_k_threshold": 2}, {"threshold_ratio_exponent": 0}):
        assert cg.fit_hartman_schijve(**data, **fixed).model.threshold_ratio_exponent == 0


def test_a_threshold_seen_at_one_ratio_only_is_undetermined():
    data = sampled(cg.HartmanSchijve(2.8e-10, 2.1, 4.8, 60, threshold_ratio_exponent=0.6), [0.1, 0.7], 0.1)
    kept = (data["stress_ratio"] < 0.5) | (data["rate"] > 1e-8)
    with pytest.warns(fk.ValidityWarning, match="slowest rate at R = 0.7"):
        fit = cg.fit_hartman_schijve(**{name: values[kept] for name, values in data.items()})
    assert fit.upper_bound().delta_k_threshold == 0


@pytest.mark.parametrize(
    ("fit", "options", "error", "message"),
    [
        (cg.fit_nasgro, {"toughness": 20}, fk.InputError, "beyond the toughness"),
        (cg.fit_nasgro, {"constraint_factor": 5}, fk.InputError, "between 1 and 3"),
        (cg.fit_nasgro, {"stress_ratio": None}, fk.InputError, "stress_ratio is needed"),
        (cg.fit_hartman_schijve, {"delta_k_threshold": 5}, fk.InputError, "below the threshold"),
        (cg.fit_walker, {"rate_window": (1, 2)}, fk.FitError, "no usable points"),
        (cg.fit_walker, {"rate": np.geomspace(1e-6, 1e-9, 50)}, fk.FitError, "do not rise"),
    ],
)
def test_impossible_fits_are_refused(fit, options, error, message):
    with pytest.raises(error, match=message):
        fit(**sampled(cg.Nasgro(**NASGRO), [0.1, 0.5]) | options)
