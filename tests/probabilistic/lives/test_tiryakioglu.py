import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy import integrate, stats

import fatiguekit as fk
from fatiguekit.probabilistic import Gumbel, Tiryakioglu, fit_gumbel, fit_tiryakioglu
from fatiguekit.probabilistic.fits.tiryakioglu_likelihood import Likelihood

PORES = Gumbel(202.3, 96.34, measure="diameter")
MODEL = Tiryakioglu(PORES, coefficient=3e18, exponent=4.4, stress_ratio=0.1)
SIMULATION = runpy.run_path(str(Path(__file__).parents[3] / "data" / "simulate_campaign.py"))


def simulated(seed):
    return fk.defects.equivalent_internal(
        fk.Campaign.from_frame(SIMULATION["simulate"](seed).replace({"location": {"": None}}))
    )


def test_failure_probability_is_springers_equation_3():
    cycles = np.array([5e4, 3e5, 2e6])
    inner = 202.3 / 96.34 - 2 / (96.34 * np.sqrt(np.pi)) * (cycles / (3e18 * 200**-4.4)) ** (2 / (2 - 4.4))
    assert MODEL.failure_probability(200, cycles) == pytest.approx(-np.expm1(-np.exp(inner)), rel=1e-10, abs=0)


def test_both_measures_give_the_same_lives():
    root = np.sqrt(np.pi) / 2
    other = replace(MODEL, gumbel=Gumbel(202.3 * root, 96.34 * root))
    assert other.life(200, failure_probability=[1e-12, 0.5]) == pytest.approx(
        MODEL.life(200, failure_probability=[1e-12, 0.5])
    )


def test_quantiles_without_a_defect_have_infinite_life():
    assert MODEL.life(200, failure_probability=0.9999) == np.inf
    assert MODEL.failure_probability(200, np.inf) == pytest.approx(stats.gumbel_r.sf(0, 202.3, 96.34))


def test_nothing_fails_before_initiation():
    model = replace(MODEL, initiation_cycles=1e4)
    assert model.life(200) == pytest.approx(MODEL.life(200) + 1e4)
    assert model.failure_probability(900, 1e4) == 0
    assert model.strength(5e3) == np.inf


def test_b_from_an_sn_curve_puts_the_median_on_it():
    curve = fk.sn.Basquin.from_point(261.6, 1e5, slope=4.4, stress_ratio=0.1)
    model = Tiryakioglu.from_sn_curve(PORES, curve)
    assert model.life([200, 350]) == pytest.approx([325_892, 27_778], abs=0.5)
    assert (model.exponent, model.stress_ratio) == pytest.approx((4.4, 0.1))


def test_with_every_defect_known_the_fit_is_least_squares():
    tests = simulated(1)[:20]
    sizes = tests.defects.sqrt_area_um
    line = stats.linregress(np.log(tests.stress_amplitude * np.sqrt(sizes)), np.log(tests.cycles / sizes))
    fit = fit_tiryakioglu(tests)
    reach = stats.t.ppf(0.975, 18) * line.stderr
    assert fit.summary().loc["exponent"].tolist() == pytest.approx(-line.slope + np.array([0, -reach, reach]), rel=1e-4)
    assert np.log(fit.model.coefficient) == pytest.approx(line.intercept)
    assert fit.model.gumbel == fit_gumbel(sizes).model


def test_intervals_hold_the_truth_with_runouts_that_hide_their_defects():
    truth = [SIMULATION[name] for name in ("COEFFICIENT", "EXPONENT", "LOC_UM", "SCALE_UM")]
    tables = [fit_tiryakioglu(simulated(seed), confidence=0.8).summary()[:4] for seed in range(60)]
    hits = np.sum([(table.lower < truth) & (table.upper > truth) for table in tables], axis=0)
    assert all(stats.binomtest(int(count), 60, 0.8).pvalue > 0.01 for count in hits)


@pytest.mark.parametrize("measured", [True, False])
def test_lives_drawn_from_the_model_itself_are_recovered(measured):
    stress = np.repeat([160, 200, 260, 340], 40)
    sizes = np.maximum(PORES.to_measure("sqrt_area").sample(160, rng=3), 1e-3)
    lives = 3e18 * stress**-4.4 * sizes**-1.2
    tests = [
        fk.Specimen(
            "",
            stress_amplitude=s,
            cycles=min(n, 1.2e6),
            runout=n > 1.2e6,
            defect=fk.Defect(a) if measured and n <= 1.2e6 else None,
        )
        for s, n, a in zip(stress, lives, sizes, strict=True)
    ]
    fit = fit_tiryakioglu(tests, gumbel=PORES)
    assert fit.intervals["exponent"][0] <= 4.4 <= fit.intervals["exponent"][1]
    assert fit.model.life(220) == pytest.approx(MODEL.life(220), rel=1e-5 if measured else 0.1)


@pytest.mark.parametrize(("loc", "scale"), [(150, 5), (150, 50), (20, 40)])
@pytest.mark.parametrize(("m", "scatter"), [(2.05, 0.7), (3, 0.5), (6, 0.2)])
@pytest.mark.parametrize("runout", [False, True])
def test_an_unmeasured_size_is_integrated_out_however_narrow_its_scatter(loc, scale, m, scatter, runout):
    def integrand(log_size):
        life = stats.norm((1 - m / 2) * (log_size - np.log(150)), scatter)
        size = np.exp(log_size)
        return size * stats.gumbel_r.pdf(size, loc, scale) * (life.sf(0.1) if runout else life.pdf(0.1))

    log_sizes = np.linspace(-15, 8, 20_001)
    expected = integrate.trapezoid(integrand(log_sizes), log_sizes) + runout * stats.gumbel_r.cdf(0, loc, scale)
    one = Likelihood(np.array([0.1]), np.zeros(1), np.array([np.nan]), np.array([runout]), 0, np.log(150))
    assert np.exp(-one.cost(np.array([0, m, scatter, loc, np.log(scale)]))) == pytest.approx(expected, rel=1e-5)


def partly_measured(measured, seed):
    rng = np.random.default_rng(seed)
    sizes, stress = rng.gumbel(150, 50, 10), rng.permutation(np.linspace(220, 400, 10))
    lives = 1e6 * (stress / 300) ** -5 * (sizes / 150) ** -1.5 * 10 ** rng.normal(0, 0.1, 10)
    return [
        fk.Specimen("", stress_amplitude=s, cycles=n, defect=fk.Defect(a) if i < measured else None)
        for i, (s, n, a) in enumerate(zip(stress, lives, sizes, strict=True))
    ]


@pytest.mark.filterwarnings("ignore::fatiguekit.ValidityWarning")
def test_the_interval_of_m_holds_when_few_defects_were_measured():
    ends = np.array([fit_tiryakioglu(partly_measured(3, seed)).intervals["exponent"] for seed in range(40)])
    assert stats.binomtest(int(np.sum((ends[:, 0] < 5) & (ends[:, 1] > 5))), 40, 0.95).pvalue > 0.01


@pytest.mark.parametrize(("measured", "exponent"), [(1, None), (2, None), (1, 5)])
def test_sizes_that_the_line_can_meet_exactly_are_refused(measured, exponent):
    with pytest.raises(fk.FitError, match="Measure at least three"):
        fit_tiryakioglu(partly_measured(measured, 0), gumbel=Gumbel(150, 50), exponent=exponent)


def test_a_gumbel_that_reaches_size_zero_does_not_hide_unexplained_scatter():
    noisy = [replace(s, cycles=s.cycles * 100.0 ** (i % 2)) for i, s in enumerate(partly_measured(10, 0))]
    # Half of the lives are two decades longer, which is a deviation of one decade.
    assert fit_tiryakioglu(noisy, gumbel=Gumbel(80, 100), exponent=5).model.log10_life_std == pytest.approx(1, abs=0.1)


def test_lives_are_not_given_for_tests_at_another_stress_ratio():
    with pytest.raises(fk.InputError, match="ratios disagree"):
        MODEL.life_from_defects(200, fk.Campaign(partly_measured(10, 0)))


def test_the_fitted_model_carries_the_scatter_that_the_defects_do_not_explain():
    rng = np.random.default_rng(0)
    noisy = [replace(s, cycles=s.cycles * 10 ** rng.normal(0, 0.6)) for s in simulated(1)[:20]]
    tests = fk.Campaign(noisy)
    misfit = np.log10(tests.cycles * tests.stress_amplitude**6 * tests.defects.sqrt_area_um**2)
    assert fit_tiryakioglu(tests, exponent=6).model.log10_life_std == pytest.approx(misfit.std(ddof=1), rel=1e-4)


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: replace(MODEL, exponent=2), fk.InputError, "above 2"),
        (lambda: replace(MODEL, gumbel=fit_gumbel([1, 2, 4])), fk.InputError, r"\.model"),
        (lambda: fit_tiryakioglu(simulated(1)[:5]), fk.FitError, "one stress level"),
        (lambda: fit_tiryakioglu([replace(s, defect=None) for s in simulated(1)]), fk.FitError, "gumbel="),
        (lambda: fit_tiryakioglu([replace(s, cycles=1e5) for s in simulated(1)[:20]]), fk.FitError, "m above 2"),
        (lambda: fit_tiryakioglu(simulated(1), initiation_cycles=1e6), fk.InputError, "shortest life"),
    ],
)
def test_bad_input_is_named(call, error, message):
    with pytest.raises(error, match=message):
        call()
