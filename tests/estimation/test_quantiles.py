import numpy as np
import pytest
from scipy import integrate, stats

from fatiguekit.estimation.draws import effective_count, normalised, weighted_quantile, wide_deviates
from fatiguekit.estimation.predictive import NextError
from fatiguekit.estimation.quantiles import where_share_is


def test_quantiles_are_scipys_far_into_the_tail():
    law, shares = stats.weibull_min(2.5, scale=1e6), np.array([1e-12, 1e-3, 0.5, 0.999])
    np.testing.assert_allclose(where_share_is(law.cdf, shares, (-5.0, 30.0)), law.ppf(shares), rtol=1e-7)


def test_shares_that_are_never_reached_give_zero_and_infinity():
    found = where_share_is(lambda x: 0.2 + 0.6 * x / (1 + x), np.array([0.1, 0.5, 0.9]), (-30.0, 30.0))
    np.testing.assert_allclose(found, [0, 1, np.inf])


def test_weighted_draws_give_the_quantile_of_the_distribution_that_weighs_them():
    deviates, ln_density = wide_deviates(4096, 2)
    weight = normalised(stats.norm.logpdf(deviates).sum(axis=1) - ln_density)
    assert weighted_quantile(deviates.sum(axis=1), weight, 0.05) == pytest.approx(
        stats.norm.ppf(0.05) * 2**0.5, rel=0.02
    )
    assert effective_count(normalised(np.array([3.0, 3.0, -np.inf]))) == pytest.approx(2)


@pytest.mark.parametrize("freedom", [2, 10, 200])
def test_the_next_weibull_error_is_the_mean_over_the_estimated_scatter(freedom):
    law, ratio = stats.gumbel_l, stats.chi(freedom, scale=freedom**-0.5)
    error = NextError("weibull", freedom).quantile(np.array(0.01))
    share = integrate.quad(lambda r: law.cdf(law.median() + law.std() * error * r) * ratio.pdf(r), 0, 8, points=[1])
    assert share[0] == pytest.approx(0.01, rel=1e-6)
