from dataclasses import replace

import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.sn import Basquin, CompetingModes, fit_basquin, fit_competing_modes
from tests.sn.campaigns import duplex

MODES = {
    "surface": Basquin.from_point(800, 3e5, slope=16, log10_life_std=0.35),
    "internal": Basquin.from_point(700, 2e6, slope=7, log10_life_std=0.25),
}
TRUTH, LIVES = CompetingModes(MODES), [1e5, 1e6, 1e7]


def simulated(count, seed=0, **options):
    stress = np.resize([950, 850, 750, 650, 550, 480], count)
    return fk.Campaign(duplex(MODES, stress, np.random.default_rng(seed), stop=3e7, **options))


def with_origins(tests, origins):
    return [replace(test, extra={"location": origins.get(i, test.location)}) for i, test in enumerate(tests)]


def test_the_first_of_equal_weibull_modes_is_weibull():
    mode = Basquin.from_point(200, 1e6, slope=5).with_scatter(weibull_shape=2)
    first, shares = CompetingModes(dict.fromkeys("abcd", mode)), [1e-9, 0.1, 0.99]
    assert first.life(250, failure_probability=shares) == pytest.approx(mode.life(250, failure_probability=shares) / 2)


@pytest.mark.parametrize(
    ("modes", "message"),
    [
        ({}, "empty"),
        ([MODES["surface"]], "by name"),
        ({"a": Basquin(900, -0.1)}, "'a' must be a life model with scatter"),
        ({**MODES, "a": replace(MODES["surface"], stress_ratio=0.1)}, "ratios disagree"),
    ],
)
def test_modes_that_cannot_compete_are_refused(modes, message):
    with pytest.raises(fk.InputError, match=message):
        CompetingModes(modes)


def test_a_failure_by_one_mode_is_a_run_out_of_the_other():
    tests = simulated(36)
    fit = fit_competing_modes(tests, bend=False, priors=None)
    assert list(fit.modes) == ["surface", "internal"]
    for name, mode in fit.modes.items():
        alone = fit_basquin([replace(test, runout=test.location != name) for test in tests]).model
        assert (mode.slope, mode.log10_life_std) == pytest.approx((alone.slope, alone.log10_life_std), rel=1e-5)
        assert fit.summary().estimate[f"{name}: slope"] == mode.slope


def test_failures_of_unknown_origin_are_shared_without_bias():
    fit = fit_competing_modes(simulated(600, unknown=0.5))
    for model in (fit.model, fit.predictive):
        found = model.strength(LIVES, failure_probability=0.1)
        assert found == pytest.approx(TRUTH.strength(LIVES, failure_probability=0.1), rel=0.015)
    assert [fit.modes[name].slope for name in MODES] == pytest.approx([16, 7], rel=0.1)
    assert "of unknown origin" in fit.notes[-1]


def test_the_bound_is_that_of_the_mode_that_governs_and_inverts():
    tests = simulated(120)
    fit = fit_competing_modes(tests, bend=False)
    inside = fk.sn.fit_equivalent_stress([replace(t, runout=t.location != "internal") for t in tests], bend=False)
    bounds = fit.strength_bound(LIVES, failure_probability=0.1)
    assert bounds[-1] == pytest.approx(inside.strength_bound(LIVES[-1], failure_probability=0.1), rel=3e-3)
    assert np.all(bounds < fit.model.strength(LIVES, failure_probability=0.1))
    assert fit.life_bound(bounds, failure_probability=0.1) == pytest.approx(LIVES)
    assert (fit.strength_bound(np.inf, failure_probability=0.1), fit.life_bound(0, failure_probability=0.1)) == (
        0,
        np.inf,
    )


def test_a_rare_mode_still_counts_as_a_failure_and_is_named():
    tests = simulated(30)
    with pytest.warns(fk.AssumptionWarning, match="'subsurface' has 1 failure"):
        fit = fit_competing_modes(with_origins(tests, {2: "subsurface"}))
    assert fit.model == fit_competing_modes(with_origins(tests, {2: " Unknown"})).model


def test_too_few_modes_and_an_unknown_column_are_refused():
    tests = simulated(30)
    with pytest.raises(fk.FitError, match=r"two modes, but 'location' has \d+ 'surface'\. For one curve"):
        fit_competing_modes([test for test in tests if test.location != "internal"])
    with pytest.raises(fk.InputError, match="no column 'origin'"):
        fit_competing_modes(tests, column="origin")


def test_any_column_names_the_modes_at_any_condition_and_all_is_saved_and_drawn(tmp_path):
    tests = [
        replace(
            test,
            name=i,
            stress_ratio=ratio,
            stress_amplitude=test.stress_amplitude * factor,
            extra={"site": test.location},
        )
        for seed, (ratio, factor) in enumerate([(-1, 1), (0.5, 0.5)])
        for i, test in enumerate(simulated(30, seed), 30 * seed)
    ]
    fit = fit_competing_modes(tests, column="site")
    curve = fit.at(stress_ratio=0)
    assert curve.model.strength(LIVES) == pytest.approx(TRUTH.strength(LIVES) / np.sqrt(2), rel=0.05)
    fk.save([curve.model, curve.predictive], tmp_path / "a.json")
    assert fk.load(tmp_path / "a.json") == [curve.model, curve.predictive]
    ax = fit.plot_modes(fit.plot(confidence=None), stress_ratio=0.5)
    assert {"R = -1", "R = 0.5", "surface alone", "internal alone"} <= set(ax.get_legend_handles_labels()[1])
    with pytest.raises(fk.InputError, match="stress_ratio"):
        _ = fit.modes
