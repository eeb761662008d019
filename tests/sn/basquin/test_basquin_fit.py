import pickle

import numpy as np
import pandas as pd
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

import fatiguekit as fk
from fatiguekit.sn import fit_basquin
from tests.sn.samples import LINE, D, campaign, laminate, simulated, woehler

E739 = {
    "stress_amplitude": [0.01636, 0.01609, 0.00675, 0.00682, 0.00179, 0.00160, 0.00165, 0.00053, 0.00054],
    "cycles": [168, 200, 1000, 1180, 4730, 8035, 5254, 28617, 32650],
}


def test_a_runout_is_neither_dropped_nor_counted_as_a_failure():
    fit = fit_basquin(**D)
    assert (fit.model.log_life_intercept, fit.model.slope) == approx((19.4265, 5.7579), abs=5e-5)
    assert fit.model.log10_life_std == approx(0.18425, abs=5e-6)
    assert fit.used.all()


def test_a_runout_far_below_the_curve_changes_nothing():
    more = fit_basquin(**{name: [*D[name], value] for name, value in zip(D, (20, 2e6, True), strict=True)})
    assert more.model.slope == approx(fit_basquin(**D).model.slope, abs=1e-8)


def test_any_index_dtype_or_campaign_gives_the_same_fit():
    frame = pd.DataFrame(D, index=[7, 3, 3, 9, 1, 5]).astype("int64")
    assert fit_basquin(**frame).model == fit_basquin(campaign(D)).model == fit_basquin(**D).model


def test_the_outside_sets_give_lifelines_values(outside):
    alloy = pd.read_csv(outside / "sn" / "superalloy.csv")
    alloy = {"stress_amplitude": alloy.pstress, "cycles": alloy.kilocycles, "runout": alloy.event == "Right"}
    for data, slope, deviation in [
        (laminate(outside), "16.0508", 0.22693),
        (alloy, "5.9611", 0.29572),
        (woehler(outside), "24.075", 0.55256),
    ]:
        model = fit_basquin(**data).model
        assert f"{model.slope:.{len(slope) - 1}g}" == slope
        assert model.log10_life_std == approx(deviation, abs=5e-6)
    model = fit_basquin(**laminate(outside), distribution="weibull").model
    assert (model.slope, model.weibull_shape) == approx((16.3375, 2.1155), abs=5e-5)


@pytest.mark.parametrize("distribution", ["lognormal", "weibull"])
def test_the_fit_follows_a_change_of_units_and_converges_despite_an_outlier(distribution):
    for seed in range(10):
        data = simulated(LINE, 12, stop=6e5, seed=seed)
        data["cycles"][0] /= 10.0**seed
        fit = fit_basquin(**data, distribution=distribution, slope=5)
        scaled = data | {"stress_amplitude": 1e3 * data["stress_amplitude"]}
        assert fit_basquin(**scaled, distribution=distribution, slope=5).model.life(3e5) == approx(fit.model.life(300))


def test_e739s_example():
    fit = fit_basquin(**E739, method="e739")
    table = fit.summary()
    assert table.loc["log_life_intercept"].tolist() == approx([-0.24474, -0.6435, 0.1540], abs=5e-5)
    assert table.loc["slope"].tolist() == approx([1.45144, 1.2974, 1.6055], abs=5e-5)
    assert fit.model.log10_life_std == approx(0.10581, abs=5e-6)
    test = fit.lack_of_fit(levels=list("aabbcccdd"))
    assert (test.statistic, test.critical_value) == approx((3.617, 5.786), abs=5e-4)
    assert "not rejected" in repr(test)


def test_e739s_band_is_working_and_hotellings():
    x, y = np.log10(E739["stress_amplitude"]), np.log10(E739["cycles"])
    line = stats.linregress(x, y)
    error = line.stderr * np.sqrt(x.var() + (-2 - x.mean()) ** 2)
    expected = line.intercept - 2 * line.slope + np.array([-1, 1]) * np.sqrt(2 * stats.f.ppf(0.95, 2, 7)) * error
    band = fit_basquin(**E739, method="e739").median_band(0.01)
    assert np.log10([band.lower, band.upper]) == approx(expected)


def test_lack_of_fit_finds_a_bend_and_needs_repeats():
    bent = LINE.with_scatter(life_scatter=1.5).with_knee(cycles=2e5, below_knee=15)
    assert not fit_basquin(**simulated(bent, 40), method="e739").lack_of_fit().is_linear
    with pytest.raises(fk.FitError, match="levels="):
        fit_basquin(**E739, method="e739").lack_of_fit()
    with pytest.raises(fk.InputError, match="e739"):
        fit_basquin(**D).lack_of_fit()


def test_e739_says_that_it_left_the_runouts_out():
    with pytest.warns(fk.AssumptionWarning, match="left out 1 run-out"):
        fit = fit_basquin(**D, method="e739")
    assert fit.model.slope == approx(5.0282, abs=5e-5)
    assert fit.used.tolist() == [True] * 5 + [False]
    assert "left out 1 run-out" in repr(fit)


def test_stress_on_life_is_the_inverse_regression_and_gives_no_bound():
    data = simulated(LINE, 12)
    line = stats.linregress(np.log(2 * data["cycles"]), np.log(data["stress_amplitude"]))
    fit = fit_basquin(**data, method="stress_on_life")
    assert (fit.model.coefficient, fit.model.exponent) == approx((np.exp(line.intercept), line.slope))
    assert fit.slope_p_value == approx(line.pvalue)
    assert fit.summary()["lower"].isna().all()
    with pytest.raises(fk.FitError, match="no valid intervals"):
        fit.life_bound(300, failure_probability=0.1)


def test_a_fixed_slope_needs_only_one_level():
    fit = fit_basquin(stress_amplitude=[300] * 3, cycles=[1e5, 2e5, 4e5], slope=3)
    assert fit.model.life([300, 150]) == approx([2e5, 16e5])
    assert fit.slope_p_value is None


def test_the_log_likelihood_is_that_of_ln_life():
    fit = fit_basquin(**D)
    lives = stats.norm(np.log(fit.model.life(D["stress_amplitude"])), fit.model.log10_life_std * np.log(10))
    ln_life = np.log(D["cycles"])
    assert fit.log_likelihood == approx(lives.logpdf(ln_life)[:5].sum() + lives.logsf(ln_life)[5])


def test_chengs_tables_do_not_determine_a_slope():
    with pytest.raises(fk.FitError, match=r"rises with stress.*p = 0.79"):
        fit_basquin(fk.datasets.load("cheng2023_forged"))
    with pytest.warns(fk.AssumptionWarning, match="not significant"):
        fit = fit_basquin(fk.datasets.load("cheng2023_waam"))
    assert fit.slope_p_value == approx(0.70, abs=5e-3)
    assert fit.summary().loc["slope", "lower"] < 0
    with pytest.raises(fk.FitError, match="No strength bound exists"):
        fit.strength_bound(1e7, failure_probability=0.1)


@pytest.mark.parametrize(
    ("stress", "cycles", "runout", "message"),
    [
        ([300, 300, 200, 200], [1e5, 2e5, 1e7, 1e7], [0, 0, 1, 1], "All failures are at one level"),
        ([300, 300.5, 300, 200], [1e5, 2e5, 3e5, 1e7], [0, 0, 0, 1], "All failures are at one level"),
        ([300, 200], [1e7, 1e7], [1, 1], "All tests are run-outs"),
        ([300, 300, 300], [1e5, 2e5, 3e5], [0, 0, 0], "All tests are at one level"),
        ([300, 200], [1e5, 1e6], [0, 0], "at least 3 failures"),
        ([200, 300, 400], [1e5, 3e5, 4e5], [0, 0, 0], "rises with stress"),
        ([200, 200, 400, 400], [1e5, 2e5, 1e5, 2e5], [0] * 4, "hardly changes"),
        ([100, 200, 400], [1e4, 1e4, 1e4], [0, 0, 0], "hardly changes"),
    ],
)
def test_data_that_do_not_determine_the_line_are_refused(stress, cycles, runout, message):
    with pytest.raises(fk.FitError, match=message):
        fit_basquin(stress_amplitude=stress, cycles=cycles, runout=runout)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"cycles": [1e5, 2e5]}, "lengths do not match"),
        ({"cycles": [2e4, np.nan, 1e5, 2e5, 9e5, 2e6]}, "position 1"),
        ({"stress_amplitude": [], "cycles": [], "runout": []}, "no data"),
        ({"runout": ["no"] * 6}, "True or False"),
        ({"stress_ratio": [-1, -1, -1, 0.1, 0.1, 0.1]}, "several stress ratios"),
        ({"tests": campaign(D)}, "not both"),
        ({"cycles": None}, "Give the tests"),
        ({"method": "e739", "distribution": "weibull"}, "lognormal"),
        ({"slope": -5}, "slope must be positive"),
    ],
)
def test_bad_input_is_refused(change, message):
    with pytest.raises(fk.InputError, match=message):
        fit_basquin(**D | change)


def test_a_campaign_with_several_stress_ratios_is_refused():
    with pytest.raises(fk.InputError, match="groupby"):
        fit_basquin([*campaign(D), *campaign(D, stress_ratio=0.1)])


def test_lives_that_look_like_unmarked_runouts_warn():
    with pytest.warns(fk.AssumptionWarning, match="as run-outs do"):
        fit_basquin(stress_amplitude=[400, 400, 300, 200, 200], cycles=[2e4, 4e4, 2e5, 2e6, 2e6])


def test_a_result_names_simulated_tests_and_pickles():
    fit = fit_basquin(campaign(D, name="bar", simulated=True, stress_ratio=0.1))
    assert "bar (simulated), 6 tests, 1 run-out, R = 0.1" in fit.title
    assert repr(pickle.loads(pickle.dumps(fit))) == repr(fit)


@pytest.mark.parametrize("method", ["ml", "e739", "stress_on_life"])
def test_lives_exactly_on_a_line_give_that_line_and_no_bounds(method):
    fit = fk.sn.fit_basquin(stress_amplitude=[100, 200, 400], cycles=[64e4, 8e4, 1e4], method=method)
    assert (fit.model.slope, fit.model.life(50)) == pytest.approx((3, 512e4))
    assert "exactly on a line" in str(fit)
    assert fit.plot().lines
    with pytest.raises(fk.FitError, match="no scatter"):
        fit.life_bound(200, failure_probability=0.1)


def test_the_interval_of_the_slope_follows_the_confidence_given_to_the_fit():
    stress, cycles = [400, 400, 300, 300, 200], [2e4, 4e4, 1e5, 2e5, 9e5]
    line = stats.linregress(np.log(stress), np.log(cycles))
    slope = fk.sn.fit_basquin(stress_amplitude=stress, cycles=cycles, confidence=0.8).summary().loc["slope"]
    assert (slope.lower, slope.upper) == pytest.approx(stats.t.interval(0.8, 3, -line.slope, line.stderr))
