import numpy as np
import pytest
from scipy import stats

import fatiguekit as fk
from fatiguekit.sn import Basquin, SmoothKnee, SmoothKneePredictive

STRESS, SHARES = np.array([400.0, 250.0, 160.0]), np.array([[0.01], [0.5], [0.9]])


def test_without_a_bend_it_is_basquins_line():
    line = Basquin.from_log_life(16, -5, log10_life_std=0.2)
    lives = SmoothKnee(16, 5, log10_life_std=0.2).life(STRESS, failure_probability=SHARES)
    assert lives == pytest.approx(line.life(STRESS, failure_probability=SHARES))


def test_a_threshold_gives_stromeyers_curve_with_even_scatter():
    curve = SmoothKnee(10, 2, log10_life_std=0.2, threshold_amplitude=150)
    expected = 10 ** (10 - 2 * np.log10(STRESS - 150) + 0.2 * stats.norm.ppf(SHARES))
    assert curve.life(STRESS, failure_probability=SHARES) == pytest.approx(expected)
    assert (curve.life(150), curve.failure_probability(149, np.inf)) == (np.inf, 0)
    assert curve.strength(np.inf, failure_probability=0.01) == pytest.approx(150)


def test_a_knee_as_wide_as_the_slope_has_stromeyers_median_and_a_lognormal_limit():
    curve = SmoothKnee(16, 5, log10_life_std=0.2, knee_cycles=1e6, knee_width=5)
    assert curve.life(STRESS) == pytest.approx(1e16 / (STRESS - 100) ** 5)
    limits = curve.strength(np.inf, failure_probability=SHARES)
    assert limits == pytest.approx(100 * 10 ** (0.2 / 5 * stats.norm.ppf(SHARES)))


def test_growing_scatter_leaves_the_median_and_grows_by_its_factor():
    curve = SmoothKnee(16, 5, log10_life_std=0.01, scatter_growth=3, growth_cycles=1e6)
    stress = np.array([1e6, 100, 1e-2])
    assert curve.life(stress) == pytest.approx(1e16 / stress**5)
    low, high = curve.life(stress, failure_probability=stats.norm.cdf([[-1], [1]]))
    assert np.log10(high / low) / 2 == pytest.approx([0.01 / 1.5, 0.01, 0.01 / 0.5], rel=2e-3)


def test_a_mixture_is_the_weighted_mean_of_its_curves_and_may_never_fail():
    fields = {"log10_life_std": [0.2, 0.3], "knee_cycles": [1e6, np.inf], "knee_width": [2, 1]}
    fields |= {"threshold_amplitude": [0, 80], "scatter_growth": [1, 2], "growth_cycles": [1e6, 1e5]}
    mixture = SmoothKneePredictive([16, 12], [5, 3], **fields, weight=[1, 3])
    one, other = (
        SmoothKnee(a, k, **{name: pair[i] for name, pair in fields.items()})
        for i, (a, k) in enumerate([(16, 5), (12, 3)])
    )
    expected = (one.failure_probability(STRESS, 1e5) + 3 * other.failure_probability(STRESS, 1e5)) / 4
    assert mixture.failure_probability(STRESS, 1e5) == pytest.approx(expected)
    assert mixture.life(79) == np.inf
    assert mixture.strength(np.inf) == pytest.approx(80)
    with pytest.raises(fk.InputError, match="lengths"):
        SmoothKneePredictive([16, 12], [5, 3], **fields, weight=[1])
