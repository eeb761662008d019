from dataclasses import replace

import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import stats

import fatiguekit as fk
from fatiguekit.sn import compare_campaigns
from tests.sn.samples import LINE, D, campaign, simulated


def test_without_runouts_the_tests_are_those_of_the_analysis_of_covariance():
    first, second = simulated(LINE, 8, seed=1), simulated(replace(LINE, coefficient=LINE.coefficient * 1.1), 8, seed=4)
    result = compare_campaigns(campaign(first), campaign(second), simulations=10_000)
    x, y = (np.log(np.append(first[name], second[name])) for name in ("stress_amplitude", "cycles"))
    group = np.repeat([0, 1], 8)
    design = np.column_stack([x**0, x, group, x * group])
    fits = [np.linalg.lstsq(design[:, :size], y, rcond=None) for size in (2, 3, 4)]
    pooled, parallel, own = (fit[1][0] for fit in fits)
    assert result.shift_p_value == approx(stats.f.sf((pooled / parallel - 1) * 13, 1, 13), abs=0.015)
    assert result.slope_p_value == approx(stats.f.sf((parallel / own - 1) * 12, 1, 12), abs=0.015)
    _, slope, shift = fits[1][0]
    assert result.strength_ratio == approx(np.exp(-shift / slope))
    half = stats.t.ppf(0.975, 13) * np.sqrt(parallel / 13 / 4)
    assert result.summary().loc["life_ratio"].tolist()[:3] == approx(np.exp([shift, shift - half, shift + half]))


def test_a_true_shift_is_found_despite_runouts():
    stronger = replace(LINE, coefficient=LINE.coefficient * 1.2)
    first, second = (campaign(simulated(m, 24, stop=1e6, seed=seed)) for seed, m in enumerate((LINE, stronger)))
    result = compare_campaigns(first, second, simulations=500)
    _, lower, upper, _ = result.summary().loc["strength_ratio"]
    assert 1 < lower < 1.2 < upper < 1.4
    assert result.p_value < 0.01
    assert "they differ" in repr(result)
    assert result.models[1].strength(1e6) / result.models[0].strength(1e6) == approx(result.strength_ratio)
    assert result.plot().get_legend_handles_labels()[1][:2] == ["first", "second"]


def test_a_campaign_does_not_differ_from_itself():
    result = compare_campaigns(campaign(D), campaign(D), distribution="weibull", simulations=500)
    assert (result.p_value, result.life_ratio, result.strength_ratio) == approx((1, 1, 1))


@pytest.mark.parametrize(
    ("other", "message"),
    [
        (fk.sn.Basquin.from_point(280, 2e5, slope=10, log10_life_std=0.2), "slopes"),
        (replace(LINE, log10_life_std=0.02), "scatters"),
    ],
)
def test_a_difference_that_is_no_shift_warns(other, message):
    with pytest.warns(fk.AssumptionWarning, match=f"The {message} differ"):
        compare_campaigns(campaign(simulated(LINE, 24)), campaign(simulated(other, 24, seed=1)), simulations=200)


def test_chengs_steels_give_no_shift_in_strength():
    with pytest.warns(fk.AssumptionWarning) as caught:
        result = compare_campaigns(fk.datasets.load("cheng2023_forged"), fk.datasets.load("cheng2023_waam"))
    assert "no shift in strength" in str(caught[0].message)
    assert (result.strength_ratio, result.models) == (None, None)


def test_campaigns_that_cannot_be_compared_are_refused():
    with pytest.raises(fk.InputError, match="ratios disagree"):
        compare_campaigns(campaign(D), campaign(D, stress_ratio=0.1))
    with pytest.raises(fk.FitError, match="second campaign: All tests are at one level"):
        compare_campaigns(campaign(D), campaign(D)[:2])
