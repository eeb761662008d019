import pickle
from dataclasses import asdict, replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import integrate, optimize, stats

import fatiguekit as fk
from fatiguekit.sn import RandomFatigueLimit, fit_random_fatigue_limit
from fatiguekit.sn.random_limit.integrals import Integrals
from tests.sn.samples import BENDING, LINE, D, laminate, simulated, woehler

LAWS = {"lognormal": stats.norm, "weibull": stats.gumbel_l}
LEVELS = (400.0, 320.0, 260.0, 230.0, 205.0)
FORMS = [replace(BENDING, distribution=life, limit_distribution=limit) for life in LAWS for limit in LAWS]


@pytest.fixture(scope="module")
def fit():
    return fit_random_fatigue_limit(**simulated(BENDING, 40, levels=LEVELS, stop=1e7, seed=1))


@pytest.mark.parametrize("model", FORMS)
def test_the_failure_probability_is_the_integral_over_the_limit(model):
    life, limit = LAWS[model.distribution], LAWS[model.limit_distribution]
    for stress, cycles in [(300, 3e5), (205, 1e8), (300, 5e4)]:

        def integrand(v, stress=stress, cycles=cycles):
            return life.cdf(np.log(cycles), 24 - 2.5 * np.log(stress - np.exp(v)), 0.3) * limit.pdf(v, 5.3, 0.06)

        expected = integrate.fixed_quad(integrand, 3.8, np.log(stress), n=600)[0]
        assert model.failure_probability(stress, cycles) == approx(expected, rel=1e-6)


def test_a_vanishing_scatter_gives_the_closed_form_of_the_other():
    z = stats.norm.ppf(0.01)
    fixed_limit, fixed_life = replace(BENDING, ln_limit_scale=1e-7), replace(BENDING, ln_life_scale=1e-6)
    assert np.log(fixed_limit.life(250, failure_probability=0.01)) == approx(
        24 - 2.5 * np.log(250 - np.exp(5.3)) + 0.3 * z
    )
    assert np.log(fixed_life.life(250, failure_probability=0.01)) == approx(
        24 - 2.5 * np.log(250 - np.exp(5.3 + 0.06 * z))
    )


@pytest.mark.parametrize("model", [*FORMS, replace(BENDING, exponent=-0.3, intercept=14, ln_life_scale=1)])
def test_the_three_methods_invert_each_other(model):
    rng = np.random.default_rng(0)
    stress, share = rng.uniform(150, 600, 150), 10 ** rng.uniform(-6, 0, 150)
    lives = model.life(stress, failure_probability=share)
    finite = lives < np.inf
    assert finite.tolist() == (stress > model.strength(np.inf, failure_probability=share)).tolist()
    assert model.strength(lives[finite], failure_probability=share[finite]) == approx(stress[finite])
    assert model.failure_probability(stress[finite], lives[finite]) == approx(share[finite])


@pytest.mark.parametrize("model", FORMS)
def test_extreme_arguments_give_the_limits(model):
    assert model.life([0, 1e-300, 100]).tolist() == [np.inf] * 3
    assert model.failure_probability([0, 1e-30, 300, 1e9, 1e4], [1e6, 1e6, 1e-30, 1e9, 1e300]) == approx(
        [0, 0, 0, 1, 1]
    )
    assert model.strength([1e40, 1e300]) == approx(model.strength(np.inf))
    assert model.failure_probability(model.strength(np.inf, failure_probability=0.2), np.inf) == approx(0.2)
    assert pickle.loads(pickle.dumps(model)) == RandomFatigueLimit(**asdict(model)) == model


def test_a_limit_that_is_no_logarithm_is_refused():
    with pytest.raises(fk.InputError, match="logarithm"):
        replace(BENDING, ln_limit_loc=200)


@pytest.mark.parametrize("model", [*FORMS, replace(BENDING, exponent=-0.01, intercept=13, ln_life_scale=1)])
def test_the_derivatives_are_those_of_finite_differences(model):
    law, at = model._law, (np.log([300, 215]), np.log([2e5, 5e6]))
    there = Integrals(law, *at)
    for index, name in enumerate(law._fields[:5]):
        up, down = (Integrals(law._replace(**{name: law[index] + step}), *at) for step in (1e-6, -1e-6))
        failed = (np.exp(up.log_tails()[0]) - np.exp(down.log_tails()[0])) / 2e-6
        assert there.density_gradient()[:, index] == approx((up.log_density - down.log_density) / 2e-6, abs=1e-3)
        assert -there.life_gradient()[:, index] * np.exp(there.log_density) == approx(failed, abs=1e-3)


def test_the_laminate_panel_gives_the_published_fit_and_lives(outside):
    fit = fit_random_fatigue_limit(**laminate(outside))
    model = fit.model
    found = [
        model.intercept - np.log(1000),
        model.exponent,
        model.ln_life_scale,
        model.ln_limit_loc,
        model.ln_limit_scale,
    ]
    assert [*found, fit.log_likelihood] == approx([30.272, -5.100, 0.289, 5.366, 0.031, -86.221], abs=5e-4)
    lives = model.life([270, 280, 300, 340, 380], failure_probability=0.05)
    assert lives / 1e3 == approx([6136, 2963, 884, 144, 38], abs=0.5)


def test_tests_around_the_limit_alone_leave_the_exponent_open(outside):
    table = fit_random_fatigue_limit(**woehler(outside)).summary()
    assert table.loc["exponent", "upper"] == 0
    assert 284 < table.loc["median_fatigue_limit", "estimate"] < 304


@pytest.mark.parametrize("truth", [FORMS[1], FORMS[3]])
def test_a_large_campaign_gives_back_the_true_model(truth):
    data = simulated(truth, 400, levels=LEVELS, stop=1e8)
    model = fit_random_fatigue_limit(**data, distribution=truth.distribution, limit_distribution="weibull").model
    at = {"cycles": [[1e5], [1e7]], "failure_probability": [0.1, 0.5]}
    assert model.strength(**at) == approx(truth.strength(**at), rel=0.03)


def test_an_interval_ends_where_the_profile_likelihood_has_dropped(fit):
    failures = np.count_nonzero(~fit.tests.runout)
    drop = failures / 2 * np.log1p(stats.t.ppf(0.975, failures - 4) ** 2 / (failures - 4))
    table, law = fit.summary(), fit.model._law
    end = table.loc["ln_limit_loc", "lower"]

    def cost(x):
        trial = law._replace(intercept=x[0] + 5 * x[1], power=x[1], limit_loc=end)
        return -fit._likelihood.log_likelihood(trial._replace(life_scale=np.exp(x[2]), limit_scale=np.exp(x[3])))[0]

    start = [law.intercept - 5 * law.power, law.power, np.log(law.life_scale), np.log(law.limit_scale)]
    best = optimize.minimize(cost, start, method="L-BFGS-B", bounds=[(5, 20), (0.5, 9), (-4.6, 1), (-6.9, 0)])
    assert fit.log_likelihood + best.fun == approx(drop, abs=5e-3)
    assert table.loc["median_fatigue_limit", "lower"] == approx(np.exp(end))


def test_the_bounds_invert_each_other_and_lie_below_the_estimate(fit):
    stress, limit = fit.strength_bound([1e6, np.inf], failure_probability=0.1)
    assert 0 < limit < stress < fit.model.strength(1e6, failure_probability=0.1)
    assert fit.life_bound([stress, 0.99 * limit], failure_probability=0.1) == approx([1e6, np.inf], rel=2e-3)


def test_a_curve_that_bends_the_other_way_has_no_fatigue_limit():
    data = simulated(LINE, 40)
    data["cycles"] *= np.exp(-8 * np.log(data["stress_amplitude"] / 280) ** 2)
    with pytest.raises(fk.FitError, match="fatigue limit"):
        fit_random_fatigue_limit(**data)


def test_a_limit_that_is_not_significant_warns_and_has_a_bound_of_zero():
    with pytest.warns(fk.AssumptionWarning) as caught:
        fit = fit_random_fatigue_limit(**simulated(LINE, 20, seed=7))
    assert "not significant" in str(caught[0].message)
    assert fit.strength_bound(np.inf, failure_probability=0.1) == 0
    assert fit.summary().loc["median_fatigue_limit", "lower"] == 0


def test_a_scatter_that_fits_as_zero_warns():
    data = simulated(replace(BENDING, ln_limit_scale=1e-6), 40, levels=(400.0, 300.0, 230.0, 210.0))
    data["cycles"][3::4] = np.exp(np.log(data["cycles"][3::4]).mean()) * np.linspace(0.95, 1.05, 10)
    with pytest.warns(fk.AssumptionWarning, match="limit fits as zero"):
        fit_random_fatigue_limit(**data)


@pytest.mark.parametrize(
    ("data", "message"), [(D, "at least 6 failures"), (simulated(LINE, 20, levels=(400.0, 200.0)), "3 or more levels")]
)
def test_too_few_failures_or_levels_are_refused(data, message):
    with pytest.raises(fk.FitError, match=message):
        fit_random_fatigue_limit(**data)


def test_a_search_that_fails_is_not_returned(monkeypatch):
    monkeypatch.setattr(optimize, "minimize", lambda cost, start, **_: optimize.OptimizeResult(x=start, success=True))
    with pytest.raises(fk.FitError, match="no maximum"):
        fit_random_fatigue_limit(**simulated(BENDING, 40, levels=LEVELS, stop=1e7))


def test_its_figures_show_the_bound_and_all_failures(fit):
    assert "10 % failed, 95 % confidence" in fit.plot().get_legend_handles_labels()[1]
    x, y = fit.plot_residuals().lines[1].get_data()
    assert len(x) == np.count_nonzero(~fit.tests.runout)
    assert np.abs(x - y).mean() < 0.2
