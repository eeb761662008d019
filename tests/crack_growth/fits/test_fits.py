import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import fatiguekit as fk
from fatiguekit import crack_growth as cg

GROUPS = {"V 0.1": (0.1, 1.8, 31.1), "H 0.1": (0.1, 2.7, 31.1), "V 0.5": (0.5, 1.4, 40), "H 0.5": (0.5, 1.7, 40)}
TRUTH = [3.3e-9, 1.85, 1.8, 2.7, 1.4, 1.7, 31.1, 31.1, 40, 40]


def simulated_rates(scatter=0.1, seed=0, groups=GROUPS):
    rng, tables = np.random.default_rng(seed), []
    for name, (ratio, threshold, toughness) in groups.items():
        delta_k = threshold + np.geomspace(0.15, 0.97 * (1 - ratio) * toughness - threshold, 60)
        rate = 3.3e-9 * ((delta_k - threshold) / np.sqrt(1 - delta_k / (1 - ratio) / toughness)) ** 1.85
        noisy = rate * 10 ** rng.normal(0, scatter, 60)
        tables.append(pd.DataFrame({"delta_k": delta_k, "rate": noisy, "stress_ratio": ratio, "group": name}))
    return dict(pd.concat(tables).items())


def simulated_line(seed=0, count=30):
    delta_k = np.geomspace(8, 30, count)
    return {"delta_k": delta_k, "rate": 1e-11 * delta_k**3 * 10 ** np.random.default_rng(seed).normal(0, 0.1, count)}


def test_paris_is_scipys_regression():
    data = simulated_line()
    line, table = stats.linregress(np.log(data["delta_k"]), np.log(data["rate"])), cg.fit_paris(**data).summary()
    t = stats.t.ppf(0.975, 28) * np.array([0, -1, 1])
    np.testing.assert_allclose(table.loc["exponent"], line.slope + t * line.stderr)
    np.testing.assert_allclose(table.loc["coefficient"], np.exp(line.intercept + t * line.intercept_stderr))


def test_windows_select_the_straight_part():
    delta_k = np.arange(2.0, 30)
    rate = 1e-11 * delta_k**3 * np.where(delta_k < 6, 0.1, np.where(delta_k > 20, 5, 1))
    for window in [{"delta_k_window": (6, 20)}, {"rate_window": (2e-9, 1e-7)}]:
        fit = cg.fit_paris(delta_k=delta_k, rate=rate, **window)
        assert (fit.model.coefficient * 1e11, fit.model.exponent) == pytest.approx((1, 3))
        assert "13 of 28 points" in " ".join(fit.notes)


def test_a_fixed_exponent_leaves_the_geometric_mean():
    data = simulated_line()
    fit = cg.fit_paris(**data, exponent=3)
    assert fit.model.coefficient / stats.gmean(data["rate"] / data["delta_k"] ** 3) == pytest.approx(1)
    assert np.isnan(fit.summary().loc["exponent", "lower"])


def test_the_upper_bound_holds_as_often_as_it_claims():
    true_quantile = 1e-11 * 8**3 * 10 ** (0.1 * stats.norm.ppf(0.95))
    held = [cg.fit_paris(**simulated_line(seed, 8)).upper_bound().rate(8, 0) > true_quantile for seed in range(300)]
    assert np.mean(held) == pytest.approx(0.95, abs=0.035)


def test_records_below_zero_are_converted_to_the_asked_range():
    law, panel = cg.Paris(1e-11, 3, k_range="tensile"), cg.MiddleTension(100)
    load = {"stress_range": 200, "stress_ratio": -1}
    curve = cg.grow(law, panel, initial_mm=5, final_mm=20, **load)
    rates = cg.reduce(curve.cycles, curve.crack_mm, panel, **load)
    assert cg.fit_paris(rates, k_range="tensile").model.coefficient * 1e11 == pytest.approx(1, rel=1e-3)
    assert cg.fit_paris(rates, k_range="full").model.coefficient * 1e11 == pytest.approx(1 / 8, rel=1e-3)
    with pytest.raises(fk.InputError, match="k_range"):
        cg.fit_paris(rates)


def test_exact_rates_give_back_yes_constants():
    fit = cg.fit_hartman_schijve(**simulated_rates(scatter=0))
    np.testing.assert_allclose(fit.summary()["estimate"].iloc[:10], TRUTH, rtol=1e-8)


def test_four_scattered_groups_give_yes_constants_and_scipys_intervals():
    data = simulated_rates()
    fit = cg.fit_hartman_schijve(**data)
    table = fit.summary().iloc[:10]
    np.testing.assert_allclose(table["estimate"], TRUTH, rtol=0.06)
    assert fit.undetermined == ()
    assert fit.log10_rate_std == pytest.approx(0.1, rel=0.1)

    delta_k, ratio, group = data["delta_k"].to_numpy(), data["stress_ratio"].to_numpy(), pd.factorize(data["group"])[0]

    def log_rate(_, log_d, p, *ends):
        threshold, toughness = np.reshape(ends, (2, 4))[:, group]
        return log_d + p * np.log((delta_k - threshold) / np.sqrt(1 - delta_k / (1 - ratio) / toughness))

    best, covariance = optimize.curve_fit(log_rate, delta_k, np.log(data["rate"]), [np.log(3.3e-9), *TRUTH[1:]])
    np.testing.assert_allclose(table["estimate"].iloc[1:], best[1:], rtol=1e-5)
    widths = 2 * stats.t.ppf(0.975, 230) * np.sqrt(np.diag(covariance))
    np.testing.assert_allclose((table["upper"] - table["lower"]).iloc[1:], widths[1:], rtol=0.06)


def test_four_simulated_test_records_give_yes_constants():
    specimen, rng, records = cg.CompactTension(50, 5), np.random.default_rng(0), {}
    for name, (ratio, threshold, toughness) in GROUPS.items():
        law = cg.HartmanSchijve(3.3e-9, 1.85, threshold, toughness)
        load = {"force_range_kn": (threshold + 0.3) / specimen.delta_k(11, force_range_kn=1), "stress_ratio": ratio}
        lengths = np.arange(11, cg.critical_size_mm(law, specimen, **load) - 0.1, 0.2)
        cycles = cg.life(law, specimen, initial_mm=11, final_mm=lengths, **load)
        records[name] = cg.reduce(cycles, lengths + rng.normal(0, 0.005, len(lengths)), specimen, **load)
    fit = cg.fit_hartman_schijve(records)
    np.testing.assert_allclose(fit.summary()["estimate"].iloc[:10], TRUTH, rtol=0.05)
    assert cg.fit_hartman_schijve(list(records.values()), group=list(records)).models == fit.models


@pytest.mark.parametrize(("readings", "noise_mm"), [(126, 0.01), (40, 0.02)])
def test_intervals_allow_for_the_bias_of_the_seven_point_method(readings, noise_mm):
    specimen, load = cg.CompactTension(50, 5), {"force_range_kn": 0.5, "stress_ratio": 0.1}
    truth, lengths, rng = [3.3e-9, 1.85, 1.8, 31.1], np.linspace(11, 42.25, readings), np.random.default_rng(0)
    cycles, covered = cg.life(cg.HartmanSchijve(*truth), specimen, initial_mm=11, final_mm=lengths, **load), []
    for _ in range(20):
        fit = cg.fit_hartman_schijve(cg.reduce(cycles, lengths + rng.normal(0, noise_mm, readings), specimen, **load))
        _, lower, upper = fit.summary().to_numpy()[:4].T
        covered.append((lower < truth) & (truth < upper))
    assert np.mean(covered, axis=0).min() >= 0.85
    assert "seven-point method biases" in " ".join(fit.notes)


def test_an_exact_record_with_few_readings_keeps_the_true_exponent_in_its_interval():
    specimen, load = cg.CompactTension(50, 5), {"force_range_kn": 2, "stress_ratio": 0.1}
    curve = cg.grow(cg.Paris(1e-11, 3), specimen, initial_mm=12, final_mm=32, **load)
    record = curve.cycles[::10], curve.crack_mm[::10], specimen
    _, lower, upper = cg.fit_paris(cg.reduce(*record, **load)).summary().loc["exponent"]
    assert lower < 3 < upper
    assert "seven-point" not in " ".join(cg.fit_paris(cg.reduce(*record, **load, method="secant")).notes)


def test_any_parameter_can_be_fixed():
    fit = cg.fit_hartman_schijve(
        **simulated_rates(scatter=0), exponent=1.85, delta_k_threshold={"H 0.1": 2.7}, cyclic_toughness={"V 0.5": 40}
    )
    table = fit.summary().iloc[:10]
    np.testing.assert_allclose(table["estimate"], TRUTH, rtol=1e-8)
    assert np.flatnonzero(table["lower"].isna()).tolist() == [1, 3, 8]
    one = simulated_rates(groups={"V": GROUPS["V 0.1"]})
    constants = {"coefficient": 3.3e-9, "exponent": 1.85, "delta_k_threshold": 1.8, "cyclic_toughness": 31.1}
    assert cg.fit_hartman_schijve(**one, **constants).model == cg.HartmanSchijve(**constants)


def test_a_straight_line_determines_neither_end():
    delta_k = np.geomspace(8, 30, 30)
    fit = cg.fit_hartman_schijve(delta_k=delta_k, rate=1e-10 * delta_k**2.5, stress_ratio=0)
    assert fit.undetermined == ("delta_k_threshold", "cyclic_toughness")
    assert "do not determine cyclic_toughness" in repr(fit)
    assert fit.upper_bound().delta_k_threshold == 0


def test_real_rates_without_a_threshold_region_say_so(outside):
    table = pd.read_csv(outside / "crack_growth" / "lpbf_rates.csv")
    fit = cg.fit_hartman_schijve(delta_k=table["deltaK"], rate=table["dadN"], stress_ratio=0.8)
    misfit = np.log10(fit.model.rate(table["deltaK"], 0.8) / table["dadN"])
    assert np.sqrt(np.mean(misfit**2)) == pytest.approx(0.1693, abs=5e-5)
    assert (fit.model.delta_k_threshold, fit.undetermined) == (0, ("delta_k_threshold",))
    assert np.mean(table["dadN"] > fit.upper_bound().rate(table["deltaK"], 0.8)) < 0.05


def test_the_upper_bound_covers_every_group():
    data = simulated_rates()
    fit = cg.fit_hartman_schijve(**data)
    above = data["rate"] > fit.upper_bound().rate(data["delta_k"], data["stress_ratio"])
    assert above.groupby(data["group"].to_numpy()).mean().max() <= 0.05
    assert 1.7 < fit.upper_bound(stress_ratio=0.1).delta_k_threshold < 1.8
    assert 38 < fit.upper_bound(stress_ratio=0.5).cyclic_toughness < 40
    with pytest.raises(fk.InputError, match="models"):
        _ = fit.model
    with pytest.raises(fk.InputError, match="share above"):
        fit.upper_bound(exceedance_probability=0.95)


def test_results_pickle_and_draw_on_the_axes_given():
    fit = cg.fit_hartman_schijve(**simulated_rates())
    curve = cg.grow(fit.upper_bound(), cg.ConstantFactor(1), initial_mm=1, stress_range=100, stress_ratio=0.1)
    rates = cg.reduce(curve.cycles, curve.crack_mm, cg.ConstantFactor(1), stress_range=100, stress_ratio=0.1)
    fit, curve, rates = pickle.loads(pickle.dumps((fit, curve, rates)))
    _, axes = plt.subplots(1, 6)
    for ax, draw in zip(
        axes[1:], [fit.plot, fit.plot_collapse, curve.plot, rates.plot, cg.fit_paris(rates).plot], strict=True
    ):
        assert draw(ax) is ax
        assert ax.lines
    assert not axes[0].lines
    assert len(plt.get_fignums()) == 1
    assert axes[1].get_legend_handles_labels()[1][:4] == list(GROUPS)
    kappa, rate = axes[2].lines[0].get_data()
    assert np.std(np.log10(rate / kappa**1.85)) == pytest.approx(0.1, rel=0.2)


def test_rates_in_millimetres_are_noticed():
    with pytest.warns(fk.ValidityWarning, match="mm/cycle"):
        cg.fit_paris(delta_k=[10, 20, 30], rate=[1e-5, 8e-5, 3e-4])


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda: cg.fit_paris(delta_k=[10, 20], rate=[1e-8, 1e-7]), fk.FitError, "at least 3"),
        (lambda: cg.fit_paris(delta_k=[10] * 3, rate=[1e-8, 1e-7, 2e-8]), fk.FitError, "exponent|too few"),
        (lambda: cg.fit_paris(delta_k=[10, 20, 30], rate=[3e-8, 2e-8, 1e-8]), fk.FitError, "no growth law"),
        (lambda: cg.fit_paris([10, 20, 30]), fk.InputError, "delta_k= and rate="),
        (lambda: cg.fit_paris(**simulated_line(), delta_k_window=(20, 10)), fk.InputError, "lowest, highest"),
        (lambda: cg.fit_hartman_schijve(**simulated_line()), fk.InputError, "stress_ratio is needed"),
        (lambda: cg.fit_hartman_schijve(**simulated_line(count=4), stress_ratio=0), fk.FitError, "more than 4"),
        (lambda: cg.fit_hartman_schijve(**simulated_rates(), delta_k_threshold=2), fk.InputError, "crack grew at"),
        (lambda: cg.fit_hartman_schijve(**simulated_rates(), cyclic_toughness=31), fk.InputError, "bore Kmax"),
        (lambda: cg.fit_hartman_schijve(**simulated_rates(), cyclic_toughness={"X": 50}), fk.InputError, "groups are"),
        (lambda: cg.fit_hartman_schijve(**simulated_line(), stress_ratio=0, group=[1]), fk.InputError, "do not match"),
        (
            lambda: cg.fit_hartman_schijve(delta_k=np.arange(5, 15), rate=1e-7 / np.arange(5, 15), stress_ratio=0),
            fk.FitError,
            "do not rise",
        ),
    ],
)
def test_bad_data_are_refused(call, error, message):
    with pytest.raises(error, match=message):
        call()
