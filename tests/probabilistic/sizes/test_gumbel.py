import warnings

import numpy as np
import pytest
from scipy import stats

import fatiguekit as fk
from fatiguekit.probabilistic import (
    FatigueLimitDistribution,
    Gumbel,
    fit_block_maxima,
    fit_gumbel,
    fit_peaks_over_threshold,
)

SIZES = np.random.default_rng(1).gumbel(100, 25, 24)


def is_binomial(hits, share):
    return stats.binomtest(int(np.sum(hits)), len(hits), share).pvalue > 0.01


def test_it_is_the_largest_value_type_with_accurate_tails():
    gumbel = Gumbel(50, 10)
    assert gumbel.quantile(0.99) == pytest.approx(96.00, abs=5e-3)
    assert gumbel.sf([60, 400]) == pytest.approx(stats.gumbel_r.sf([60, 400], 50, 10), rel=1e-12, abs=0)
    assert gumbel.cdf(20) == pytest.approx(stats.gumbel_r.cdf(20, 50, 10), rel=1e-12, abs=0)
    assert Gumbel(5, 10).quantile(0.01) == 0


def test_a_larger_volume_is_the_maximum_of_its_parts():
    gumbel = Gumbel(50, 10, volume_mm3=3)
    assert gumbel.at_volume(21).cdf(80) == pytest.approx(gumbel.cdf(80) ** 7)


@pytest.mark.parametrize("sizes", [SIZES, [1, 1, 1, 1, 900], [1, 900, 900, 900], 1e6 + SIZES, [3, 4, 5]])
def test_maximum_likelihood_agrees_with_scipy(sizes):
    model = fit_gumbel(sizes).model
    assert (model.loc_um, model.scale_um) == pytest.approx(stats.gumbel_r.fit(sizes), rel=1e-7)


def test_moments_and_plot_line_agree_with_their_definitions():
    model = fit_gumbel(SIZES, method="moments").model
    assert stats.gumbel_r.stats(model.loc_um, model.scale_um) == pytest.approx((SIZES.mean(), SIZES.var(ddof=1)))
    line = stats.linregress(stats.gumbel_r.ppf(np.arange(1, 25) / 25), np.sort(SIZES))
    model = fit_gumbel(SIZES, method="plot").model
    assert (model.loc_um, model.scale_um) == pytest.approx((line.intercept, line.slope))


def test_astm_e2283_example(outside):
    model = fit_gumbel(fk.read_table(outside / "defects" / "e2283_inclusions.csv")["Y"]).model
    assert (model.loc_um, model.scale_um) == pytest.approx((43.056, 14.981), abs=5e-4)
    level = model.return_level(0.999, interval="e2283")
    assert (level.size_um, level.standard_error_um) == pytest.approx((146.54, 17.74), abs=5e-3)
    assert level.upper_um == pytest.approx(146.54 + 2 * 17.74, abs=0.015)


@pytest.mark.parametrize(("method", "count"), [("ml", 6), ("moments", 10), ("plot", 10), ("ml", 1000)])
def test_intervals_hold_the_truth_as_often_as_they_claim(method, count):
    rng = np.random.default_rng(2)
    true_level = stats.gumbel_r.ppf(0.9, 200 + 25 * np.log(50), 25)
    hits = []
    for _ in range(200):
        fit = fit_gumbel(rng.gumbel(200, 25, count), method=method, volume_mm3=2, confidence=0.8)
        level, table = fit.model.at_volume(100).return_level(0.9, confidence=0.8), fit.summary()[:2]
        hits.append(
            [level.lower_um < true_level < level.upper_um, *((table.lower < [200, 25]) & (table.upper > [200, 25]))]
        )
    assert all(is_binomial(column, 0.8) for column in np.transpose(hits))


@pytest.mark.parametrize(("statistic", "name"), [("ad", "anderson_darling"), ("ks", "kolmogorov_smirnov")])
def test_goodness_of_fit_agrees_with_scipy(statistic, name):
    ours = fit_gumbel(SIZES).goodness_of_fit()
    theirs = stats.goodness_of_fit(stats.gumbel_r, SIZES, statistic=statistic, n_mc_samples=999, random_state=1)
    assert getattr(ours, name) == pytest.approx(theirs.statistic)
    assert getattr(ours, f"{name}_p_value") == pytest.approx(theirs.pvalue, abs=3 * 0.5 / np.sqrt(999))


def test_two_populations_are_rejected():
    assert "fits poorly" in str(fit_gumbel(np.append(SIZES, SIZES + 600)).goodness_of_fit())


def test_comparison_agrees_with_scipys_fits_and_finds_the_true_family():
    sizes = np.random.default_rng(3).lognormal(4, 0.8, 400)
    table = fit_gumbel(sizes).compare_distributions()
    assert table.index[0] == "lognormal"
    fits = {
        "weibull": stats.weibull_min(*stats.weibull_min.fit(sizes, floc=0)),
        "lognormal": stats.lognorm(*stats.lognorm.fit(sizes, floc=0)),
        "gev": stats.genextreme(*stats.genextreme.fit(sizes, -0.3, loc=40, scale=30)),
    }
    for name, law in fits.items():
        assert table.log_likelihood[name] == pytest.approx(law.logpdf(sizes).sum(), abs=1e-4)


def test_runouts_draw_a_warning_of_bias():
    with pytest.warns(fk.AssumptionWarning, match="biased sample"):
        fit = fit_gumbel(fk.datasets.load("simulated_campaign"))
    assert "biased sample" in str(fit)
    assert "Simulated" in fit.title


def test_both_routes_from_a_pore_list_recover_the_largest_defect():
    # 40 pores a mm³ with exponential sizes of mean 8 µm: the largest in V is Gumbel(8 ln 40V, 8).
    rng = np.random.default_rng(6)
    truth = stats.gumbel_r.median(8 * np.log(40 * 1e4), 8)
    hits = []
    for _ in range(100):
        sizes = rng.exponential(8, rng.poisson(40 * 50))
        with warnings.catch_warnings():
            # One sample in twenty fails the test of an exponential tail by chance.
            warnings.simplefilter("ignore", fk.ValidityWarning)
            peaks = fit_peaks_over_threshold(sizes, threshold_um=35, volume_mm3=50)
        blocks = fit_block_maxima(sizes, volume_mm3=50, blocks=20, position=rng.random(len(sizes)))
        levels = [fit.model.at_volume(1e4).return_level(0.5, confidence=0.8) for fit in (peaks, blocks)]
        hits.append([level.lower_um < truth < level.upper_um for level in levels])
    assert all(is_binomial(column, 0.8) for column in np.transpose(hits))


def test_a_heavy_tail_is_flagged():
    sizes = 10 + stats.genpareto.rvs(0.4, scale=5, size=300, random_state=1)
    with pytest.warns(fk.ValidityWarning, match="understates"):
        fit = fit_peaks_over_threshold(sizes, threshold_um=10, volume_mm3=1)
    assert fit.shape == pytest.approx(stats.genpareto.fit(sizes - 10, floc=0)[0], abs=1e-3)


def test_nitinol_scan_goes_through_both_routes(outside):
    pores = fk.read_defects(outside / "defects" / "nitinol_ct_particles.tsv", units={"Volume": "µm³"})
    threshold = fk.Defect.from_volume_um3(8).sqrt_area_um
    with pytest.warns(fk.ValidityWarning, match="heavier than exponential"):
        peaks = fit_peaks_over_threshold(pores, threshold_um=threshold, volume_mm3=0.24728)
    blocks = fit_block_maxima(pores, volume_mm3=0.24728, blocks=20, position="Elli.Center.Z")
    assert (len(pores), len(peaks.peaks_um)) == (3932, 68)
    for fit in (peaks, blocks):
        low, high = fit.model.at_volume(0.24728).quantile([0.005, 0.995])
        assert low < pores.sqrt_area_um.max() < high


@pytest.mark.parametrize(
    "model", [fk.defects.Murakami(300), fk.defects.ElHaddad(500, 9, stress_ratio=-1, k_range="full")]
)
def test_fatigue_limit_distribution_matches_simulated_parts(model):
    diameters = np.random.default_rng(7).gumbel(100, 15, (20_000, 10))
    limits = FatigueLimitDistribution(Gumbel(100, 15, measure="diameter", volume_mm3=5), model, location="internal")
    small, large = (
        model.fatigue_limit(d * np.sqrt(np.pi) / 2, location="internal")
        for d in (diameters[:, 0], diameters.max(axis=1))
    )
    assert limits.fatigue_limit(failure_probability=[0.1, 0.9]) == pytest.approx(
        np.quantile(small, [0.1, 0.9]), rel=3e-3
    )
    assert limits.size_effect(50) == pytest.approx(np.median(large) / np.median(small), rel=3e-3)
    assert limits.failure_probability(limits.fatigue_limit(failure_probability=1e-12)) == pytest.approx(
        1e-12, rel=1e-6, abs=0
    )
    assert limits.failure_probability(0) == 0


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: fit_gumbel([10, 20]), fk.FitError, "at least three"),
        (lambda: fit_gumbel([10, 10, 10]), fk.FitError, "identical"),
        (lambda: fit_gumbel([10, -1, 10]), fk.InputError, "position 1"),
        (lambda: Gumbel(10, 0), fk.InputError, "scale_um"),
        (lambda: Gumbel(10, 2).at_volume(5), fk.InputError, "no reference volume"),
        (lambda: Gumbel(10, 2).return_level(), fk.InputError, "sample_size"),
        (lambda: fit_block_maxima(SIZES, volume_mm3=1, blocks=30), fk.FitError, "hold no defect"),
        (lambda: fit_peaks_over_threshold(SIZES, threshold_um=500, volume_mm3=1), fk.FitError, "Lower threshold_um"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
