import pickle
from dataclasses import astuple, replace

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import fatiguekit as fk
from fatiguekit.damage import fit_ramberg_osgood, fit_strain_life, fit_swt_curve, miner

TRUTH = (200_000, 1000, -0.1, 0.5, -0.6)
CYCLES = np.geomspace(100, 1e5, 8)
STRESS, PLASTIC = 1000 * (2 * CYCLES) ** -0.1, 0.5 * (2 * CYCLES) ** -0.6
STRAIN = STRESS / 200_000 + PLASTIC
EXACT = {"stress_amplitude": STRESS, "strain_amplitude": STRAIN, "cycles": CYCLES, "youngs_modulus": 200_000}


def strain_tests(**changes):
    specimens = [
        fk.Specimen(str(n), stress_amplitude=s, strain_amplitude=e, cycles=n, **changes)
        for s, e, n in zip(STRESS, STRAIN, CYCLES, strict=True)
    ]
    return fk.Campaign(specimens, material=fk.Material("steel", youngs_modulus=200_000), simulated=True)


def test_exact_tests_give_back_their_constants():
    fit = pickle.loads(pickle.dumps(fit_strain_life(strain_tests())))
    assert astuple(fit.model) == pytest.approx(TRUTH)
    assert "steel (simulated)" in str(fit)
    assert astuple(fit_ramberg_osgood(strain_tests()).model) == pytest.approx((200_000, 1000 / 0.5 ** (1 / 6), 1 / 6))


def test_either_strain_is_enough():
    fit = fit_strain_life(**EXACT | {"strain_amplitude": None, "plastic_strain_amplitude": PLASTIC})
    assert astuple(fit.model) == pytest.approx(TRUTH)
    assert fit.strain_amplitude == pytest.approx(STRAIN)


def test_the_plastic_line_of_astm_e739s_example():
    plastic = np.array([0.01636, 0.01609, 0.00675, 0.00682, 0.00179, 0.00160, 0.00165, 0.00053, 0.00054])
    cycles = [168, 200, 1000, 1180, 4730, 8035, 5254, 28617, 32650]
    stress = 1000 * plastic**0.15  # The example has no stresses, and the plastic line does not depend on them.
    fit = fit_strain_life(plastic_strain_amplitude=plastic, stress_amplitude=stress, cycles=cycles, youngs_modulus=2e5)
    slopes = 1 / fit.summary().loc["ductility_exponent"].to_numpy()
    assert slopes == pytest.approx([-1.45144, -1.2974, -1.6055], abs=5e-5)


@pytest.mark.parametrize(("least", "c", "ductility"), [(5e-4, -0.6126, 1.040), (0, -0.5502, 0.575)])
def test_sae_1137(outside, least, c, ductility):
    table = pd.read_csv(outside / "sn" / "sae1137_strain_life.csv")
    fit = fit_strain_life(
        stress_amplitude=table.stress_amp,
        plastic_strain_amplitude=table.plastic_strain_amp,
        cycles=table.reversals / 2,
        youngs_modulus=table.E.mean(),
        min_plastic_strain=least,
    )
    assert fit.model.ductility_exponent == pytest.approx(c, abs=5e-5)
    assert fit.model.ductility_coefficient == pytest.approx(ductility, abs=5e-4)
    assert [note[:12] for note in fit.notes] == (["2 of 6 tests"] if least else [])


def test_the_intervals_cover_the_truth_as_often_as_they_claim():
    rng = np.random.default_rng(11)
    hits = []
    for _ in range(1000):
        fit = fit_strain_life(**EXACT | {"cycles": CYCLES * 10 ** rng.normal(0, 0.2, 8)}, confidence=0.8)
        rows = fit.summary().to_numpy()
        hits.append([low < true < high for (_, low, high), true in zip(rows, TRUTH[1:], strict=True)])
    assert np.mean(hits, axis=0) == pytest.approx(0.8, abs=3 * np.sqrt(0.8 * 0.2 / 1000))


def test_the_cyclic_curve_is_scipys_regression_line():
    stress = STRESS * np.exp(np.random.default_rng(12).normal(0, 0.02, 8))
    fit = fit_ramberg_osgood(stress_amplitude=stress, plastic_strain_amplitude=PLASTIC, youngs_modulus=2e5)
    line, t = stats.linregress(np.log(PLASTIC), np.log(stress)), stats.t.ppf(0.975, 6) * np.array([0, -1, 1])
    expected = [np.exp(line.intercept + t * line.intercept_stderr), line.slope + t * line.stderr]
    assert fit.summary().to_numpy() == pytest.approx(np.array(expected))


def censored_optimum(log_life, log_cycles, runout, start):
    def cost(p):
        z = (log_cycles - log_life(*p[:2])) / np.exp(p[2])
        return -np.where(runout, stats.norm.logsf(z), stats.norm.logpdf(z) - p[2]).sum()

    return optimize.minimize(cost, [*start, -1], method="Nelder-Mead", options={"xatol": 1e-7, "fatol": 1e-12}).x


def test_run_outs_are_lower_bounds_on_strain_life():
    cycles = CYCLES * 10 ** np.random.default_rng(13).normal(0, 0.15, 8)
    runout, cycles = cycles > 3e4, np.minimum(cycles, 3e4)
    fit = fit_strain_life(**EXACT | {"cycles": cycles}, runout=runout)
    best = censored_optimum(lambda a, b: a + b * np.log(PLASTIC), np.log(cycles), runout, (-2, -1.6))
    assert runout.any()
    assert fit.model.ductility_exponent == pytest.approx(1 / best[1], rel=1e-5)


def test_an_elastic_test_counts_for_the_elastic_line_only():
    strain = np.append(STRAIN[:-1], 0.99 * STRESS[-1] / 200_000)
    fit = fit_strain_life(**EXACT | {"strain_amplitude": strain})
    assert astuple(fit.model) == pytest.approx(TRUTH)
    assert "1 of 8 tests" in fit.notes[0]


def test_doubtful_data_warn():
    with pytest.warns(fk.AssumptionWarning, match="min_plastic_strain"):
        fit_strain_life(**EXACT | {"strain_amplitude": np.append(STRAIN[:-1], STRESS[-1] / 200_000 + 1e-6)})
    with pytest.warns(fk.AssumptionWarning, match="fully reversed"):
        fit_strain_life(strain_tests(stress_ratio=0.1))
    with pytest.warns(fk.ValidityWarning, match="well above the total"):
        fit_strain_life(**EXACT | {"youngs_modulus": 120_000})
    with pytest.warns(fk.ValidityWarning, match="not significant"):
        fit = fit_strain_life(**EXACT | {"cycles": [100, 9e4, 200, 3e3, 1e5, 400, 8e4, 2e4]})
    assert fit.summary().loc["strength_exponent", "lower"] == -np.inf


def block_tests(scatter=0.0, stop=np.inf):
    """Lives from N = 5000 SWT^-2.5, for unequal blocks with mean stresses, one of them wholly compressive."""
    rng = np.random.default_rng(14)
    count, tests, swt = np.array([1, 10, 200, 30]), [], []
    for strain in np.geomspace(0.002, 0.012, 12)[:, None] * [1, 0.6, 0.3, 0.3]:
        stress, mean = 6000 * strain**0.4, np.append(rng.uniform(-50, 150, 3), -900)
        swt.append(((stress + mean) * strain)[:3])
        life = count.sum() / (count[:3] / (5000 * swt[-1] ** -2.5)).sum() * 10 ** rng.normal(0, scatter)
        blocks = [
            fk.Block(n, stress_amplitude=s, stress_mean=m, strain_amplitude=e)
            for n, s, m, e in zip(count, stress, mean, strain, strict=True)
        ]
        tests.append(fk.Specimen("B", cycles=min(life, stop), runout=bool(life > stop), blocks=blocks))
    return fk.Campaign(tests), lambda a, s: a + np.log(count.sum() / (np.array(swt) ** -s @ count[:3]))


def test_exact_block_and_constant_amplitude_tests_give_back_their_swt_curve():
    constant = fk.Specimen("C", strain_amplitude=0.005, stress_amplitude=400, stress_ratio=0, cycles=5000 / 32)
    assert astuple(fit_swt_curve([*block_tests()[0], constant]).model) == pytest.approx((5000, -2.5))


@pytest.mark.parametrize("stop", [np.inf, 2e4])
def test_the_swt_fit_is_the_optimum_that_a_general_minimiser_finds(stop):
    tests, log_life = block_tests(0.2, stop)
    fit, best = fit_swt_curve(tests), censored_optimum(log_life, np.log(tests.cycles), tests.runout, (8, -2))
    assert tests.runout.any() == (stop < np.inf)
    assert astuple(fit.model) == pytest.approx((np.exp(best[0]), best[1]), rel=1e-5)
    assert fit.predicted_cycles == pytest.approx([miner(test, fit.model).cycles_to_failure for test in tests])


def test_the_swt_interval_is_that_of_scipys_curve_fit():
    tests, log_life = block_tests(0.2)
    best, covariance = optimize.curve_fit(lambda _, a, s: log_life(a, s), None, np.log(tests.cycles), (8, -2))
    expected = best[1] + stats.t.ppf(0.975, 10) * np.sqrt(covariance[1, 1]) * np.array([0, -1, 1])
    assert fit_swt_curve(tests).summary().loc["exponent"].to_numpy() == pytest.approx(expected, rel=1e-4)


BLOCKS = block_tests()[0]


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: fit_strain_life(strain_tests()[:2]), fk.FitError, "at least 3"),
        (lambda: fit_strain_life(strain_tests(runout=True)), fk.FitError, "at least 3"),
        (lambda: fit_strain_life(**EXACT | {"cycles": CYCLES[::-1]}), fk.FitError, "do not show"),
        (lambda: fit_strain_life(**EXACT | {"cycles": np.full(8, 1e3)}), fk.FitError, "do not show"),
        (lambda: fit_strain_life(**EXACT | {"youngs_modulus": None}), fk.InputError, "youngs_modulus"),
        (lambda: fit_strain_life(**EXACT | {"strain_amplitude": None}), fk.InputError, "neither"),
        (lambda: fit_strain_life(**EXACT | {"cycles": [1, 2]}), fk.InputError, "lengths"),
        (lambda: fit_strain_life(strain_tests(), cycles=CYCLES), fk.InputError, "not both"),
        (lambda: fit_strain_life(BLOCKS), fk.InputError, "fit_swt_curve"),
        (lambda: fit_swt_curve([BLOCKS[0]] * 4), fk.FitError, "two levels"),
        (lambda: fit_swt_curve([replace(t, cycles=1e9 / t.cycles) for t in BLOCKS]), fk.FitError, "do not show"),
        (lambda: fit_swt_curve([replace(BLOCKS[0], blocks=BLOCKS[0].blocks[3:])]), fk.FitError, "tension"),
        (lambda: fit_swt_curve([fk.Specimen("S", stress_amplitude=1, cycles=1)]), fk.InputError, "'S' needs blocks"),
    ],
)
def test_data_that_give_no_curve_are_refused(call, error, message):
    with pytest.raises(error, match=message):
        call()
