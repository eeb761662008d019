"""What the fit takes, refuses, warns of, shows and saves."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.sn import Basquin, CurvePriors, fit_equivalent_stress
from tests.sn.campaigns import specimens

LINE = Basquin.from_point(200, 1e6, slope=6, log10_life_std=0.2)
UPRIGHT = {"direction": "$up_right"}


def simulated(ratios=(-1, 0.1)):
    rng, tests = np.random.default_rng(0), []
    for ratio in ratios:
        for direction, factor in (("flat", 1), ("$up_right", 0.85)):
            factor *= ((1 - ratio) / 2) ** 0.5 if -np.inf < ratio < 1 else 1.5
            stress = factor * np.resize([360, 280, 200], 6)
            tests += specimens(LINE, stress, rng, factor=factor, stress_ratio=ratio, extra={"direction": direction})
    return fk.Campaign([replace(test, name=f"P{i}") for i, test in enumerate(tests)], simulated=True)


def with_column(tests, name, value):
    return [replace(test, extra={**test.extra, name: value(i, test)}) for i, test in enumerate(tests)]


TESTS = simulated()
FIT = fit_equivalent_stress(TESTS, groups=["direction"])


@pytest.mark.parametrize(
    ("value", "option", "error", "message"),
    [
        (lambda i, test: test.extra["direction"].upper(), "groups", fk.FitError, r"tell 'x = .*' from 'direction = "),
        (lambda i, test: test.stress_ratio, "groups", fk.FitError, "tell 'x = 0.1' from 'stress_ratio'"),
        (lambda i, test: test.stress_amplitude**2, "covariates", fk.FitError, "tell 'x' from 'stress_amplitude'"),
        (lambda i, test: 3.0, "covariates", fk.FitError, "'x' is the same in all tests"),
        (lambda i, test: np.nan if i == 4 else i, "covariates", fk.InputError, "'x' is missing for specimen 'P4'"),
        (lambda i, test: " " if i == 4 else i % 2, "groups", fk.InputError, "'x' is missing for specimen 'P4'"),
        (lambda i, test: "high", "covariates", fk.InputError, "'x' must be a finite number.*groups="),
        (lambda i, test: [i], "groups", fk.InputError, "'x' must hold one name"),
        (lambda i, test: i, "groups", fk.FitError, "at least 29 failures"),
    ],
)
def test_a_column_that_cannot_be_used_is_named(value, option, error, message):
    options = {"groups": ["direction"], "covariates": []}
    options[option].append("x")
    with pytest.raises(error, match=message):
        fit_equivalent_stress(with_column(TESTS, "x", value), **options)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit_equivalent_stress(TESTS, groups=["batch"]), "no column 'batch'.*'direction'"),
        (lambda: fit_equivalent_stress(TESTS, groups=None), "groups must be names"),
        (lambda: fit_equivalent_stress(TESTS, groups=["direction"] * 2), "named twice"),
        (lambda: fit_equivalent_stress(TESTS, covariates={"stress_ratio": "power"}), "needs positive values"),
        (lambda: fit_equivalent_stress(TESTS, covariates={"stress_ratio": "log"}), "'exponential'"),
        (lambda: fit_equivalent_stress(TESTS, defect_size=True), "'sqrt_area_um' is missing for specimen 'P0'"),
        (lambda: fit_equivalent_stress(TESTS, priors={"slope": 3}), "CurvePriors"),
        (lambda: CurvePriors(slope=3), "slope must be"),
        (lambda: CurvePriors(walker_exponent=(0.5, 0)), "positive deviation"),
        (lambda: FIT.model, r"differ in 'stress_ratio', 'direction'.*\.at\(stress_ratio=\.\.\., conditions="),
        (lambda: FIT.at(stress_ratio=0.1), "differ in 'direction'"),
        (lambda: FIT.at(stress_ratio=0.1, conditions={"direction": "up"}), "no level 'up'.*'flat'"),
        (lambda: FIT.at(stress_ratio=0.1, conditions={**UPRIGHT, "batch": 1}), "no condition 'batch'"),
        (lambda: FIT.at(stress_ratio=0.1, conditions=UPRIGHT, sqrt_area_um=50), "defect_size=True"),
        (lambda: FIT.at(stress_ratio=10, conditions=UPRIGHT), "compression"),
        (
            lambda: FIT.at(stress_ratio=0, conditions=UPRIGHT).life_bound(
                1, failure_probability=0.1, confidence=0.9999
            ),
            "draws=",
        ),
    ],
)
def test_bad_arguments_are_named(call, message):
    with pytest.raises(fk.InputError, match=message):
        call()


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([(300, 1e5), (250, 4e5), (200, 1e6)], "at least 4 failures"),
        ([(300, 1e5), (300, 2e5), (300, 3e5), (300, 9e4), (200, 1e7)], "one level"),
        ([(300, 1e7), (200, 1e7)], "All tests are run-outs"),
        ([(300, 1e6), (300, 2e6), (250, 4e5), (200, 1e5), (200, 7e4)], "does not fall"),
        ([(stress, 1e20 / stress**6) for stress in np.linspace(200, 400, 20)], "exactly on"),
    ],
)
@pytest.mark.parametrize("priors", [CurvePriors(), None])
def test_tests_that_determine_no_curve_are_refused(rows, message, priors):
    tests = [fk.Specimen(i, stress_amplitude=s, cycles=n, runout=n >= 1e7) for i, (s, n) in enumerate(rows)]
    with pytest.raises(fk.FitError, match=message):
        fit_equivalent_stress(tests, priors=priors)


def test_a_level_without_failures_is_named():
    tests = [replace(test, runout=test.extra == UPRIGHT) for test in TESTS]
    with pytest.raises(fk.FitError, match=r"No test with direction = \$up_right has failed"):
        fit_equivalent_stress(tests, groups="direction")


def test_a_slope_that_rests_on_its_prior_is_warned_of():
    rows = [(210, 1e5), (210, 9e5), (200, 2e5), (200, 8e5), (205, 4e5)]
    with pytest.warns(fk.AssumptionWarning, match="rests on its prior"):
        fit_equivalent_stress([fk.Specimen(i, stress_amplitude=s, cycles=n) for i, (s, n) in enumerate(rows)])


def test_groups_that_differ_in_slope_are_warned_of():
    rng, stress = np.random.default_rng(0), np.resize([360, 280, 200], 30)
    steep = Basquin.from_point(200, 1e6, slope=3, log10_life_std=0.2)
    tests = specimens(LINE, stress, rng, name="a", extra={"batch": 1}) + specimens(
        steep, stress, rng, extra={"batch": 2}
    )
    with pytest.warns(fk.AssumptionWarning, match="do not share one curve"):
        fit = fit_equivalent_stress(tests, groups="batch")
    assert "slopes differ" in fit.notes[-1]


def test_it_warns_outside_what_was_tested():
    tests = with_column(with_column(TESTS, "pores", lambda i, _: 1 + i % 5), "batch", lambda i, _: i < 3)
    tests = [replace(test, defect=fk.Defect(40 + i % 7)) for i, test in enumerate(tests)]
    fit = fit_equivalent_stress(tests, groups=["direction", "batch"], covariates=["pores"], defect_size=True)
    inside = {**UPRIGHT, "batch": False, "pores": 2}
    arguments = {"stress_ratio": 0, "sqrt_area_um": 42, "conditions": inside}
    fit.at(**arguments)
    for change, message in [
        ({"stress_ratio": 0.5}, "R = 0.5 is outside"),
        ({"sqrt_area_um": 300}, "sqrt_area_um = 300 is outside"),
        ({"conditions": inside | {"pores": 9}}, "pores = 9 is outside"),
        ({"conditions": inside | {"batch": True}}, "No test has"),
    ]:
        with pytest.warns(fk.ValidityWarning, match=message):
            fit.at(**arguments | change)


def test_a_ratio_beyond_the_only_tested_one_carries_the_priors_doubt():
    tests = simulated([-1])[:6]
    fit = fit_equivalent_stress(tests, groups=["direction"])
    with pytest.warns(fk.ValidityWarning, match="prior alone"):
        moved = fit.at(stress_ratio=0.5)
    assert fit.walker_exponent is None
    assert moved.model.strength(2e5) == pytest.approx(fit.model.strength(2e5) / 2)
    bounds = [one.strength_bound(2e5, failure_probability=0.5) for one in (fit, moved)]
    own, prior = np.log(fit.model.strength(2e5) / bounds[0]), 1.645 * 0.2 * np.log(4)
    assert np.log(moved.model.strength(2e5) / bounds[1]) == pytest.approx(np.hypot(own, prior), rel=0.05)
    with pytest.raises(fk.FitError, match="no prior"):
        fit_equivalent_stress(tests, priors=None).at(stress_ratio=0.5)


@pytest.mark.parametrize("ratio", [10, -np.inf])
def test_compression_is_fitted_alone_and_beside_tension(ratio):
    alone = fit_equivalent_stress(simulated([ratio])[:6])
    assert alone.model.stress_ratio == ratio
    with pytest.raises(fk.InputError, match="compression"):
        alone.at(stress_ratio=-1)
    mixed = fit_equivalent_stress(simulated([ratio, -1, 0.1]), groups="direction")
    found = mixed.at(stress_ratio=ratio, conditions={"direction": "flat"}).model.strength(2e5)
    assert found == pytest.approx(1.5 * LINE.strength(2e5), rel=0.07)
    assert f"R = {ratio:g}" in [text.get_text() for text in mixed.plot_haigh(2e5).texts]
    assert alone.plot_haigh(2e5).lines


def test_measured_ratios_in_compression_are_one_series():
    tests = [replace(test, stress_ratio=9.6 + 0.15 * i) for i, test in enumerate(simulated([10])[:6])]
    fit = fit_equivalent_stress(tests)
    assert fit.at(stress_ratio=10).model == fit.model


def test_the_model_and_the_predictive_are_saved_and_the_fit_pickles(tmp_path):
    curve = FIT.at(stress_ratio=0, conditions=UPRIGHT)
    fk.save([curve.model, curve.predictive], tmp_path / "a.json")
    assert fk.load(tmp_path / "a.json") == [curve.model, curve.predictive]
    assert pickle.loads(pickle.dumps(FIT)).at(stress_ratio=0, conditions=UPRIGHT).predictive == curve.predictive
    assert "direction = $up_right: factor" in repr(FIT)
    table = curve.summary()
    assert ((table.lower < table.estimate) & (table.estimate < table.upper)).all()


def test_the_plots_show_each_condition():
    def labels(ax):
        ax.figure.canvas.draw()
        return ax.get_legend_handles_labels()[1]

    name = r"R = 0.1, direction = \$up_right (simulated)"
    assert name in labels(FIT.plot())
    assert "10 % failed, 95 % confidence" in labels(FIT.at(stress_ratio=0, conditions=UPRIGHT).plot())
    collapse = FIT.plot_collapse()
    assert name in labels(collapse)
    points = np.vstack([line.get_xydata() for line in collapse.lines if line.get_linestyle() == "None"])
    assert len(points) == len(TESTS)
    assert np.std(np.log10(points[:, 0] / LINE.life(points[:, 1]))) < 0.25

    haigh = FIT.plot_haigh(2e5, conditions=UPRIGHT)
    (marks,) = [line for line in haigh.lines if line.get_marker() == "o"]
    amplitude = FIT.at(stress_ratio=0.1, conditions=UPRIGHT).model.strength(2e5)
    assert marks.get_xydata()[1] == pytest.approx([amplitude * 1.1 / 0.9, amplitude])
    assert len(labels(FIT.plot_haigh([1e5, 1e6]))) == 5
