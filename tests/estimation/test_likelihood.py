import numpy as np
import pytest

import fatiguekit as fk
from fatiguekit.estimation.likelihood import covariance, minimise, profile_interval

MEAN, COVARIANCE, STEPS = np.array([300.0, -2.0]), np.array([[400.0, 1.6], [1.6, 0.01]]), [10, 0.2]


def normal_cost(point):
    return (point - MEAN) @ np.linalg.solve(COVARIANCE, point - MEAN) / 2


def test_a_normal_likelihood_gives_back_its_mean_covariance_and_marginal_interval():
    best, _ = minimise(normal_cost, [250, -1], STEPS)
    np.testing.assert_allclose(best, MEAN, rtol=1e-5)
    np.testing.assert_allclose(covariance(normal_cost, best, STEPS), COVARIANCE, rtol=1e-6)
    assert profile_interval(normal_cost, best, STEPS, 0, rise=2, reach=1e3) == pytest.approx((260, 340), rel=1e-5)


def test_a_side_on_which_the_likelihood_never_falls_far_enough_is_open():
    ends = profile_interval(lambda x: np.expm1(x[0]) ** 2, np.zeros(1), [0.1], 0, rise=4, reach=50)
    assert ends == pytest.approx((-np.inf, np.log(3)), rel=1e-5)


def test_parameters_that_only_act_together_are_refused():
    with pytest.raises(fk.FitError, match="flat in one direction"):
        covariance(lambda x: x.sum() ** 2, np.zeros(2), [1, 1])
