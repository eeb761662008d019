import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

import fatiguekit as fk
from fatiguekit.sn import fit_basquin
from tests.benchmarks.coverage import basquin_coverage
from tests.sn.samples import LINE, D, simulated


@pytest.mark.parametrize("method", ["ml", "e739"])
def test_one_level_gives_the_tabulated_tolerance_factor(method):
    data = simulated(LINE, 10, levels=[300.0])
    ln_life = np.log(data["cycles"])
    bound = fit_basquin(**data, slope=5, method=method).life_bound(300, failure_probability=0.1)
    assert (ln_life.mean() - np.log(bound)) / ln_life.std(ddof=1) == approx(2.355, abs=5e-4)


def test_the_exact_bound_is_the_quantile_of_its_simulated_pivot():
    data, rng = simulated(LINE, 8), np.random.default_rng(0)
    x, y = np.log(data["stress_amplitude"]), np.log(data["cycles"])
    lines, squares, *_ = np.polyfit(x, rng.normal(size=(8, 100_000)), 1, full=True)
    pivot = (np.polyval(lines, np.log(180)) - stats.norm.ppf(0.1)) / np.sqrt(squares / 6)
    line, square, *_ = np.polyfit(x, y, 1, full=True)
    bound = fit_basquin(**data).life_bound(180, failure_probability=0.1)
    factor = (np.polyval(line, np.log(180)) - np.log(bound)) / np.sqrt(square[0] / 6)
    assert np.mean(pivot <= factor) == approx(0.95, abs=0.003)


def test_the_bootstrap_meets_the_exact_limits_when_the_runout_says_nothing():
    data = simulated(LINE, 12)
    idle = {name: np.append(data[name], value) for name, value in zip(data, (1e-30, 1e12, True), strict=True)}
    exact, simulation = fit_basquin(**data), fit_basquin(**idle, simulations=40_000)
    stress, options = [150, 300, 400], {"failure_probability": 0.1}
    assert simulation.life_bound(stress, **options) == approx(exact.life_bound(stress, **options), rel=0.02)
    found, expected = simulation.summary(), exact.summary()
    for table in (found, expected):
        table.loc["coefficient"] = np.log(table.loc["coefficient"])  # Its interval spans a decade.
    assert found.to_numpy() == approx(expected.to_numpy(), rel=0.04)


@pytest.mark.parametrize(("tests", "share"), [(8, 0.3), (30, 0.15)])
def test_the_bound_holds_in_95_percent_of_simulated_campaigns(tests, share):
    held, refused = basquin_coverage(tests, share, 400, simulations=200)
    assert held == approx(0.95, abs=3 * np.sqrt(0.95 * 0.05 / 400))
    assert refused < 0.01


@pytest.mark.parametrize("options", [{}, {"distribution": "weibull"}, {"slope": 4}])
@pytest.mark.parametrize("stop", [np.inf, 5e5])
def test_the_strength_bound_inverts_the_life_bound(options, stop):
    fit = fit_basquin(**simulated(LINE, 12, stop=stop), **options)
    stress, share = np.array([[150.0], [380.0]]), [0.01, 0.5]
    lives = fit.life_bound(stress, failure_probability=share)
    assert (lives < fit.model.life(stress, failure_probability=share)).all()
    assert fit.strength_bound(lives, failure_probability=share) == approx(np.tile(stress, 2))
    assert fit.life_bound(0, failure_probability=0.1) == np.inf
    assert fit.strength_bound(np.inf, failure_probability=0.1) == 0
    table = fit.summary().dropna()
    assert ((table["lower"] < table["estimate"]) & (table["estimate"] < table["upper"])).all()


def test_a_strength_bound_exists_only_at_a_confidence_at_which_the_slope_falls():
    data = {"stress_amplitude": [300, 300, 320, 320, 340, 340], "cycles": [2e5, 5e5, 1.5e5, 4e5, 1e5, 2.5e5]}
    with pytest.warns(fk.AssumptionWarning, match="not significant"):
        fit = fit_basquin(**data)
    limit = 1 - stats.linregress(np.log(data["stress_amplitude"]), np.log(data["cycles"])).pvalue / 2
    assert 0 < fit.strength_bound(5e4, failure_probability=0.1, confidence=limit - 0.01) < 400
    with pytest.raises(fk.FitError, match="No strength bound"):
        fit.strength_bound(5e4, failure_probability=0.1, confidence=limit + 0.01)


def test_a_level_with_one_failure_does_not_get_a_bound_that_its_failure_contradicts():
    # One of six failed by 8e5 cycles, so a median just below that is plausible: binomial p = 0.11.
    fit = fit_basquin(
        stress_amplitude=[400] * 6 + [200] * 6,
        cycles=[1.5e4, 2.2e4, 2.9e4, 3.4e4, 4.5e4, 6.6e4, 7e5, *[8e5] * 5],
        runout=[0] * 7 + [1] * 5,
    )
    assert "likelihood-ratio limits" in fit.notes[-1]
    assert fit.life_bound(200, failure_probability=0.5) < 1e6 < fit.model.life(200)


def test_no_confidence_is_stated_where_most_simulated_campaigns_cannot_be_fitted():
    fit = fit_basquin(
        stress_amplitude=[390, 300, 480, 300], cycles=[8.9e5, 9.4e5, 4.5e5, 9.4e5], runout=[0, 1, 0, 1], slope=4
    )
    assert "no confidence can be stated" in repr(fit).replace("\n ", "")
    with pytest.raises(fk.FitError, match="too few failures"):
        fit.life_bound(300, failure_probability=0.1)


def test_almost_no_scatter_leaves_only_the_uncertainty_of_the_scatter():
    table = fit_basquin(**simulated(LINE.with_scatter(life_scatter=1.000001), 8)).summary()
    assert np.log(table.loc["strength_scatter"]).tolist() == approx(np.log(table.loc["life_scatter"]) / 5, rel=1e-3)


def test_bounds_repeat_and_follow_the_seed():
    bounds = [fit_basquin(**D, rng=seed).life_bound(300, failure_probability=0.1) for seed in (None, None, 1)]
    assert bounds[0] == bounds[1] != bounds[2]


def test_changing_the_arrays_after_the_fit_does_not_change_its_bounds():
    data = simulated(LINE, 12, stop=5e5)
    expected, fit = fit_basquin(**data).life_bound(300, failure_probability=0.1), fit_basquin(**data)
    data["cycles"][:] = 1.0
    assert fit.life_bound(300, failure_probability=0.1) == expected


@pytest.mark.parametrize(
    ("confidence", "message"), [(95, "0.95 for 95"), (0.05, "0.95 for 95"), (0.9999, "simulations=200000")]
)
def test_a_confidence_that_cannot_be_meant_or_resolved_is_refused(confidence, message):
    with pytest.raises(fk.InputError, match=message):
        fit_basquin(**D).life_bound(300, failure_probability=0.1, confidence=confidence)
