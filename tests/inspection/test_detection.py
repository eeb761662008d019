import numpy as np
import pytest
from scipy import stats

import fatiguekit as fk
from fatiguekit.inspection import Detection

SIZES = np.array([0, 20, 200, 350, 5000, np.inf])


@pytest.mark.parametrize(
    ("options", "peer"),
    [
        ({}, stats.lognorm(0.3, scale=200)),
        ({"link": "logit"}, stats.fisk(1 / 0.3, scale=200)),
        ({"log_size": False}, stats.norm(200, 60)),
        ({"log_size": False, "link": "logit"}, stats.logistic(200, 60)),
    ],
)
def test_each_form_is_scipys_distribution_into_both_tails(options, peer):
    curve = Detection(200, 0.3, **options)
    np.testing.assert_allclose(curve.probability(SIZES), peer.cdf(SIZES), rtol=1e-10)
    np.testing.assert_allclose(curve.miss_probability(SIZES), peer.sf(SIZES), rtol=1e-10)
    np.testing.assert_allclose(curve.size_um([0.1, 0.9]), peer.ppf([0.1, 0.9]), rtol=1e-12)


@pytest.mark.parametrize(
    "call",
    [
        lambda: Detection(0, 0.3),
        lambda: Detection(200, -0.3),
        lambda: Detection(200, 0.3, link="cloglog"),
        lambda: Detection(200, 0.3, log_size="no"),
        lambda: Detection(200, 0.3).probability([1, np.nan]),
        lambda: Detection(200, 0.3).size_um(90),
    ],
)
def test_impossible_curves_and_questions_are_refused(call):
    with pytest.raises(fk.InputError):
        call()
