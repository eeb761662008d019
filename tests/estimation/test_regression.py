import numpy as np
import pytest
from scipy import optimize, stats

import fatiguekit as fk
from fatiguekit.estimation.line import fit_line
from fatiguekit.estimation.regression import fit_regression


def test_without_run_outs_a_line_is_scipys():
    x, runout = np.linspace(-1, 1, 24), np.zeros(24, dtype=bool)
    y = 12 - 2 * x + np.random.default_rng(0).normal(0, 0.4, 24)
    line, known = fit_line(x, y, runout, 0.9, "x"), stats.linregress(x, y)
    assert line.intercept == pytest.approx(known.intercept)
    assert line.slope_estimate == pytest.approx((known.slope, *stats.t.interval(0.9, 22, known.slope, known.stderr)))
    assert fit_regression(np.column_stack([x**0, x]), y, runout).p_values[1] == pytest.approx(
        known.pvalue, rel=1e-5, abs=0
    )


@pytest.mark.parametrize(("distribution", "law"), [("lognormal", stats.norm), ("weibull", stats.gumbel_l)])
def test_the_regression_on_several_covariates_is_the_maximum_that_scipy_finds(distribution, law):
    rng = np.random.default_rng(3)
    design = np.column_stack([np.ones(40), rng.normal(size=(40, 2))])
    ln_life = design @ [12, -2, 0.7] + 0.5 * law.rvs(size=40, random_state=rng)
    runout, ln_life = ln_life > 13, np.minimum(ln_life, 13)

    def cost(point):
        at = ln_life, design @ point[:3], np.exp(point[3])
        return -np.where(runout, law.logsf(*at), law.logpdf(*at)).sum()

    expected, fit = optimize.minimize(cost, [12, -2, 0.7, 0]), fit_regression(design, ln_life, runout, distribution)
    assert [*fit.coefficients, np.log(fit.scale)] == pytest.approx(expected.x, abs=1e-5)
    assert fit.log_likelihood == pytest.approx(-expected.fun)


def test_the_regression_refuses_covariates_that_follow_from_each_other():
    x = np.arange(6.0)
    with pytest.raises(fk.FitError, match="follows from"):
        fit_regression(np.column_stack([x**0, x, 2 * x]), np.sin(x), x > 9)
