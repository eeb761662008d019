from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import fatiguekit as fk
from fatiguekit.probabilistic import Component, Exceedance, Gumbel, Pareto, Tiryakioglu, fit_peaks_over_threshold


def model_of(population):
    return Tiryakioglu(population, coefficient=3e18, exponent=4.4)


def life_of(size_um):
    return 3e18 * 200**-4.4 * np.asarray(size_um, dtype=float) ** -1.2


@pytest.mark.parametrize("shape", [-0.2, 0, 0.39])
def test_a_pareto_tail_is_scipys_and_sets_the_life(shape):
    tail, sizes = Pareto(20, 10, shape, count=50, volume_mm3=2), np.array([20, 45, 65])
    counts = 500 * stats.genpareto.sf(sizes, shape, 20, 10)
    assert tail.at_volume(20).count_above(sizes) == pytest.approx(counts)
    part = Component(model_of(tail), volume_mm3=[15, 5], stress_amplitude=200)
    assert part.risk(life_of(sizes)) == pytest.approx(counts, rel=1e-5)
    assert model_of(tail).life(200) == pytest.approx(life_of(stats.genpareto.isf(np.log(2) / 50, shape, 20, 10)))


@pytest.mark.filterwarnings("ignore:The tail is")
def test_the_fitted_tail_is_scipys_and_its_bound_holds_as_often_as_it_claims():
    rng, held = np.random.default_rng(0), []
    for _ in range(150):
        peaks = stats.genpareto.rvs(0.3, 20, 10, size=rng.poisson(70), random_state=rng)
        tail = fit_peaks_over_threshold(peaks, threshold_um=20, volume_mm3=1).pareto
        bound = np.quantile(tail._plausible_counts(400, None)(np.array([900.0])), 0.9)
        held.append(bound >= 70 * stats.genpareto.sf(900, 0.3, 20, 10))
    model = model_of(tail)
    assert model.failure_probability_bound(200, life_of(900), confidence=0.9) == pytest.approx(bound, rel=0.25)
    shape, _, scale = stats.genpareto.fit(peaks, floc=20)
    assert (tail.shape, tail.scale_um) == pytest.approx((shape, scale), rel=2e-3)
    assert stats.binomtest(int(sum(held)), 150, 0.9).pvalue > 0.01


def test_a_tail_that_reaches_the_final_crack_allows_no_load_and_says_why():
    # 1,000 (1 + 0.5 × 352)^-2 = 0.03 defects lie above the final crack's 3,545 µm.
    tail, law = Pareto(20, 10, 0.5, count=1000, volume_mm3=1), fk.crack_growth.Paris(1e-11, 3)
    model = fk.probabilistic.DefectLife(tail, law, location="internal", stress_ratio=0, final_mm=2)
    with pytest.warns(fk.ValidityWarning, match="as large as the final crack"):
        assert Component(model, volume_mm3=1, stress_amplitude=100).load_factor(1e6, failure_probability=0.01) == 0
    # Nor does a threshold make the bound any kinder than that.
    limited = replace(model, short_crack=fk.defects.ElHaddad(300, 4.5, stress_ratio=0), log10_strength_std=0.03)
    part = Component(replace(limited, gumbel=replace(tail, sample_size=10**4)), volume_mm3=1, stress_amplitude=100)
    with pytest.warns(fk.ValidityWarning, match="as large as the final crack"):
        assert part.load_factor_bound(1e6, failure_probability=0.01) == 0


def test_the_warning_of_a_heavy_tail_names_the_way_out():
    peaks = stats.genpareto.rvs(0.5, 20, 10, size=300, random_state=1)
    with pytest.warns(fk.ValidityWarning, match=r"\.pareto"):
        fit = fit_peaks_over_threshold(peaks, threshold_um=20, volume_mm3=1, measure="diameter")
    assert fit.pareto.threshold_um == pytest.approx(20 * np.sqrt(np.pi) / 2)
    assert len(fit.plot().lines) == 3


def test_a_table_is_straight_on_log_axes_and_goes_on_unless_it_ends_at_zero():
    table = Exceedance([1000, 10, 100], [1e-3, 100, 1], volume_mm3=5)
    assert table.count_above([0, 10**1.5, 10**2.5, 1e4]) == pytest.approx([100, 10, 10**-1.5, 1e-6])
    assert model_of(table).at_volume(50).failure_probability(200, life_of(1000)) == pytest.approx(1 - np.exp(-0.01))
    assert model_of(table).life(200, failure_probability=1 - np.exp(-1)) == pytest.approx(life_of(100))
    ended = Exceedance([10, 100, 200, 300], [100, 1, 0, 0], area_mm2=5)
    assert ended.at_area(10).count_above([150, 200, np.inf]) == pytest.approx([1, 0, 0])
    assert ended.plot().lines


def test_features_of_a_surface_scale_with_area():
    valleys = fk.probabilistic.fit_gumbel([50, 61, 75, 90, 140], area_mm2=10).model
    assert valleys.at_area(30).cdf(250) == pytest.approx(valleys.cdf(250) ** 3)
    assert valleys.at_area(30).return_level().upper_um > valleys.return_level().upper_um


def test_an_inspection_that_may_miss_keeps_each_defect_with_that_chance():
    model, scan = model_of(Gumbel(100, 30, volume_mm3=1)), fk.inspection.Detection(200, 0.3)
    assert model.at_volume(10).failure_probability(200, life_of(250)) == pytest.approx(0.0651596, rel=1e-5)
    scanned = model.after_inspection(detection=scan)
    assert scanned.at_volume(10).failure_probability(200, life_of(250)) == pytest.approx(0.0098186, rel=1e-5)
    assert scanned.at_volume(10).life(200, failure_probability=0.0098186) == pytest.approx(life_of(250), rel=1e-5)
    sure = replace(scanned, gumbel=replace(model.gumbel, sample_size=10**7))
    part = Component(sure, volume_mm3=10, stress_amplitude=200)
    assert part.failure_probability(life_of(250)) == pytest.approx(0.0098186, rel=1e-5)
    assert part.failure_probability_bound(life_of(250)) == pytest.approx(0.0098186, rel=0.01)
    assert scanned.after_inspection(240, detection=scan).failure_probability(200, life_of(250)) == 0


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: Exceedance([10, 20, 30], [5, 9, 1], volume_mm3=1), "not in each class"),
        (lambda: Exceedance([10, 10], [5, 1], volume_mm3=1), "twice"),
        (lambda: Exceedance([10, 20], [5, 5], volume_mm3=1), "tail ends"),
        (lambda: Gumbel(50, 10, volume_mm3=1, area_mm2=1), "not both"),
        (lambda: Gumbel(50, 10, area_mm2=1).at_volume(5), "counted by area_mm2"),
        (lambda: Component(model_of(Gumbel(50, 10, area_mm2=1)), volume_mm3=1, stress_amplitude=1), "area_mm2"),
        (lambda: model_of(Exceedance([10, 20], [5, 1])).life_bound(200, failure_probability=0.1), "fitted to"),
        (lambda: model_of(Gumbel(50, 10)).after_inspection(), "detection="),
        (lambda: model_of(Gumbel(50, 10)).after_inspection(detection=0.9), "Detection"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(fk.InputError, match=message):
        call()
