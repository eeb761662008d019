from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from scipy import stats

import fatiguekit as fk
from fatiguekit.crack_growth import HartmanSchijve, Paris
from fatiguekit.probabilistic import fit_defect_life
from tests.benchmarks.defect_coverage import LEVELS, PARIS, by_paris, campaign, in_a_gauge

GAUGE = {"volume_mm3": 100, "gauge_diameter_mm": 5, "final_mm": 2}
INSIDE = campaign(by_paris, np.random.default_rng(0), np.resize(LEVELS, 40))
COUPONS = campaign(in_a_gauge, np.random.default_rng(0), np.resize(LEVELS, 400))


def holds(fit, **truth):
    table = fit.summary()
    return all(table.lower[name] < value < table.upper[name] for name, value in truth.items())


def test_with_a_law_and_every_defect_known_the_factor_is_the_mean_misfit():
    slow = Paris(PARIS.coefficient / 3, PARIS.exponent)
    fit = fit_defect_life(INSIDE, law=slow, volume_mm3=100, final_mm=2)
    misfit = np.log10(
        replace(fit.model, rate_factor=1).life_from_defects(INSIDE.stress_amplitude, INSIDE) / INSIDE.cycles
    )
    interval = stats.t.interval(0.95, 39, misfit.mean(), stats.sem(misfit))
    assert np.log10(fit.summary().loc["rate_factor"]).tolist() == pytest.approx([misfit.mean(), *interval], abs=0.005)
    assert fit.model.log10_life_std == pytest.approx(misfit.std(ddof=1), rel=0.01)
    assert (fit.model.gumbel.loc_um, fit.model.gumbel.scale_um) == pytest.approx(
        stats.gumbel_r.fit(INSIDE.defects.sqrt_area_um), rel=0.005
    )
    assert fit.model.law == slow


@pytest.mark.parametrize("located", [True, False])
def test_the_gauge_gives_back_the_true_pores_and_the_coupons_lives(located):
    tests = COUPONS if located else [replace(s, defect=fk.Defect(s.defect.sqrt_area_um)) for s in COUPONS]
    fit = fit_defect_life(tests, confidence=0.998, **GAUGE)
    assert holds(fit, loc_um=150, scale_um=25, exponent=3.5, coefficient=4e-12, log10_life_std=0.15)
    assert fk.probabilistic.fit_gumbel(COUPONS, confidence=0.99).summary().upper["loc_um"] < 150
    assert (
        stats.kstest(fit.model.failure_probability(COUPONS.stress_amplitude, COUPONS.cycles), "uniform").pvalue > 0.05
    )


def test_run_outs_give_the_fatigue_limit():
    truth, rng = partial(in_a_gauge, threshold=5.6), np.random.default_rng(1)
    fit = fit_defect_life(campaign(truth, rng, np.resize([300, 240, 200, 185.0], 480), 1e7), confidence=0.998, **GAUGE)
    assert holds(fit, delta_k_threshold=5.6, plain_fatigue_limit=400, exponent=3.5)
    limit = fit.model.strength(np.inf)
    assert np.mean(truth(rng, np.full(4000, limit), 1)[0] < np.inf) == pytest.approx(0.5, abs=0.1)
    assert (
        fit.strength_bound(1e7, failure_probability=0.1) < fit.predictive.strength(1e7, failure_probability=0.1) < limit
    )


def test_run_outs_that_are_only_stopped_early_give_no_threshold_and_it_says_so():
    fit = fit_defect_life(campaign(by_paris, np.random.default_rng(2), np.resize(LEVELS, 24), 8e4), volume_mm3=100)
    assert fit.tests.runout.sum() >= 4
    assert fit.model.short_crack is None
    assert "cannot determine a threshold" in " ".join(fit.notes)


def test_a_laws_own_threshold_falls_for_the_small_defects_that_failed_below_it():
    fit = fit_defect_life(INSIDE, law=HartmanSchijve(2.8e-10, 2.1, 6, 60), volume_mm3=100)
    assert np.isfinite(fit.model.life_from_defects(INSIDE.stress_amplitude, INSIDE)).all()


@pytest.mark.parametrize("sites", ["mixed", "unknown"])
def test_with_tests_alone_it_says_what_it_assumed_and_gives_back_the_lives(sites):
    tests = COUPONS if sites == "mixed" else [replace(s, defect=fk.Defect(s.defect.sqrt_area_um)) for s in COUPONS]
    with pytest.warns(fk.AssumptionWarning, match="Without volume_mm3.*Without gauge_diameter_mm"):
        fit = fit_defect_life(tests)
    assert "no run-outs" in repr(fit)
    assert "final_mm=" in repr(fit)
    assert (
        stats.kstest(fit.model.failure_probability(COUPONS.stress_amplitude, COUPONS.cycles), "uniform").pvalue > 0.05
    )


def test_surface_origins_of_an_unknown_gauge_are_not_thinned_out_by_a_parts_depths():
    tests = [replace(s, defect=fk.Defect(s.defect.sqrt_area_um, location="surface")) for s in INSIDE]
    with pytest.warns(fk.AssumptionWarning, match="at every depth"):
        model = fit_defect_life(tests, volume_mm3=100).model
    coupon = fk.probabilistic.Component(model, volume_mm3=1, stress_amplitude=230, depth_mm=np.linspace(0, 2, 100))
    assert coupon.life() == pytest.approx(model.life(230), rel=0.005)


def test_a_law_in_the_wrong_unit_is_warned_of():
    with pytest.warns(fk.ValidityWarning, match="Check its units"):
        fit_defect_life(INSIDE, law=Paris(4e-9, 3.5), volume_mm3=100)


@pytest.mark.parametrize(
    ("tests", "options", "error", "message"),
    [
        (INSIDE[:3], {}, fk.FitError, "at least four"),
        ([replace(s, defect=None) for s in INSIDE], {}, fk.FitError, "sqrt_area_um"),
        (INSIDE[::4], {}, fk.FitError, "one stress level"),
        ([replace(s, cycles=1e5 + i) for i, s in enumerate(INSIDE)], {}, fk.FitError, "no crack growth|no clear"),
        (INSIDE, {"gauge_diameter_mm": 0.005}, fk.InputError, "does not fit"),
        (INSIDE, {"short_crack": fk.defects.ElHaddad(900, 30, stress_ratio=0.1)}, fk.FitError, "infinite"),
    ],
)
def test_bad_input_is_named(tests, options, error, message):
    with pytest.raises(error, match=message):
        fit_defect_life(tests, volume_mm3=100, **options)
