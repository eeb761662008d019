import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import fatiguekit as fk
from fatiguekit.inspection import Detection, fit_detection

TRUTH = Detection(200, 0.4)
SIZES = np.geomspace(60, 900, 80)


def hits(seed=0):
    return np.random.default_rng(seed).random(len(SIZES)) < TRUTH.probability(SIZES)


def signals(seed=0):
    """Their logarithm passes ln 50 at 200 µm, with a slope of 1.5 and a scatter of 0.6."""
    return 50 * (SIZES / 200) ** 1.5 * np.exp(np.random.default_rng(seed).normal(0, 0.6, len(SIZES)))


def sizes_of(fit):
    return *fit.model.size_um([0.5, 0.9]), fit.size_bound(0.9, confidence=0.95)


def test_the_handbooks_signals_give_its_programs_sizes(outside):
    table = pd.read_csv(outside / "detection" / "mh1823_example1_ahat.csv")
    fit = fit_detection(table["size"], signal=table["ahat"], decision=200)
    assert sizes_of(fit) == pytest.approx((8.72637, 12.44347, 13.370342), abs=5e-6)


def test_the_handbooks_hits_and_misses_give_independently_computed_sizes(outside):
    table = pd.read_csv(outside / "detection" / "mh1823_example3_hitmiss.csv")
    size, found = 25_400 * table["length.inch"], table["hit.miss"]
    plain = fit_detection(size, found=found, log_size=False, link="logit")
    assert np.divide(sizes_of(plain), 25_400) == pytest.approx((0.115612, 0.170867, 0.192495), abs=1e-6)
    assert plain.size_bound(0.9, confidence=0.975) / 25_400 == pytest.approx(0.19734, rel=2e-3)
    logarithmic = fit_detection(size, found=found)
    assert np.divide(sizes_of(logarithmic), 25_400) == pytest.approx((0.107003, 0.175579, 0.203878), abs=1e-6)


@pytest.mark.parametrize(("link", "law"), [("probit", stats.norm), ("logit", stats.logistic)])
def test_the_bound_is_where_scipys_profile_likelihood_has_fallen(link, law):
    found = hits()
    fit = fit_detection(SIZES, found=found, link=link)

    def profile(size_90):
        def cost(width):
            z = law.ppf(0.9) + np.log(SIZES / size_90) / width
            return -law.logcdf(np.where(found, z, -z)).sum()

        return optimize.minimize_scalar(cost, bounds=(0.05, 3), options={"xatol": 1e-9}).fun

    _, best, bound = sizes_of(fit)
    assert profile(best) < min(profile(best * 1.001), profile(best / 1.001))
    assert 2 * (profile(bound) - profile(best)) == pytest.approx(stats.chi2.ppf(0.9, 1), rel=1e-6)


@pytest.mark.parametrize("flaws", [15, 30, 120])
def test_the_corrected_bound_of_signals_is_the_exact_one_of_the_noncentral_t(flaws):
    x = np.linspace(np.log(60), np.log(900), flaws)
    signal = x - np.log(200) + np.random.default_rng(flaws).normal(0, 0.4, flaws)
    line = np.polyfit(x, signal, 1)
    scatter = np.std(signal - np.polyval(line, x), ddof=2)

    def margin(at):
        lever = np.sqrt((1 + (at - x.mean()) ** 2 / x.var()) / flaws)
        return np.polyval(line, at) / scatter / lever - stats.nct.ppf(0.95, flaws - 2, stats.norm.ppf(0.9) / lever)

    bound = fit_detection(np.exp(x), signal=signal, decision=0).size_bound(corrected=True)
    assert bound == pytest.approx(np.exp(optimize.brentq(margin, 5, 7)), rel=5e-3)


def test_the_corrected_bound_of_hits_comes_to_the_standard_one_in_a_large_trial():
    size = np.geomspace(60, 900, 8000)
    fit = fit_detection(size, found=np.random.default_rng(0).random(8000) < TRUTH.probability(size))
    margins = [fit.size_bound(corrected=corrected) - fit.model.size_um(0.9) for corrected in (False, True)]
    assert margins[0] < margins[1] < 1.05 * margins[0]


def test_censored_signals_maximise_the_likelihood_that_scipy_does():
    signal, x = signals(), np.log(SIZES / 200)
    low, high, y = signal <= 20, signal >= 150, np.log(np.clip(signal, 20, 150) / 50)

    def cost(p):
        law = stats.norm(p[0] + p[1] * x, p[2])
        return -np.where(low, law.logcdf(y), np.where(high, law.logsf(y), law.logpdf(y))).sum()

    b0, b1, tau = optimize.minimize(cost, [0, 1.5, 0.6], method="BFGS").x
    fit = fit_detection(
        SIZES, signal=np.where(low, 0, signal), decision=50, log_signal=True, noise_floor=20, saturation=150
    )
    assert (fit.model.median_um, fit.model.ln_std) == pytest.approx((200 * np.exp(-b0 / b1), tau / b1), rel=1e-4)
    assert f"saturation: {low.sum() + high.sum()}." in repr(fit)


@pytest.mark.parametrize("log_size", [True, False])
def test_the_design_curve_has_ninety_percent_at_the_bound(log_size):
    fit = pickle.loads(pickle.dumps(fit_detection(SIZES, found=hits(), log_size=log_size)))
    assert fit.lower_bound().probability(fit.size_bound(corrected=True)) == pytest.approx(0.9)
    assert np.all(fit.lower_bound().probability(SIZES[:60]) < fit.model.probability(SIZES[:60]))
    estimate, lower, upper = fit.summary().loc["size_90_um"]
    assert lower < estimate < upper == pytest.approx(fit.size_bound(confidence=0.975, corrected=True))


def test_fits_and_curves_draw_on_the_axes_given():
    fit, ax = fit_detection(SIZES, found=hits()), plt.subplots()[1]
    assert fit.plot(ax) is ax is TRUTH.plot(ax, label="truth")
    size, probability = ax.lines[0].get_data()
    np.testing.assert_allclose(probability, fit.model.probability(size))
    assert {"truth", f"a90/95 = {fit.size_bound():.4g} µm"} <= set(ax.get_legend_handles_labels()[1])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: fit_detection(SIZES, found=hits() & (SIZES < 700)), "falls with size there"),
        (lambda: fit_detection([10, 20, 30, 40, 50, 60], found=[0, 1, 0, 1, 0, 1]), "does not clearly rise"),
        (lambda: fit_detection(SIZES[:50], found=hits()[:50]).size_bound(), "beyond the largest flaw"),
        (lambda: fit_detection(SIZES[::4], signal=signals()[::4], decision=50).size_bound(), "corrected=True"),
        (lambda: fit_detection(SIZES, signal=np.minimum(signals(), 150), decision=50), "give saturation"),
    ],
)
def test_doubtful_data_warn(call, message):
    with pytest.warns(fk.ValidityWarning, match=message):
        call()


@pytest.mark.parametrize(
    ("options", "error", "message"),
    [
        ({"found": SIZES > 200}, fk.FitError, "do not overlap"),
        ({"found": SIZES < 200}, fk.FitError, "falls with size"),
        ({"found": ~hits()}, fk.FitError, "falls with size"),
        ({"found": SIZES > 0}, fk.FitError, "Every flaw was found"),
        ({"signal": 1 / signals(), "decision": 0.02}, fk.FitError, "falls with size"),
        ({"signal": np.log(SIZES), "decision": 5}, fk.FitError, "exactly on a line"),
        ({"signal": signals(), "decision": 1e4, "noise_floor": 1e4}, fk.FitError, "three signals"),
        ({"signal": signals()}, fk.InputError, "needs decision"),
        ({"signal": signals(), "decision": 5, "noise_floor": 10}, fk.InputError, "from noise_floor to saturation"),
        ({"signal": signals(), "decision": 50, "link": "logit"}, fk.InputError, "probit"),
        ({"found": hits(), "decision": 50}, fk.InputError, "go with signal"),
        ({"found": ["no"] * 80}, fk.InputError, "True or False"),
        ({"found": hits()[1:]}, fk.InputError, "do not match"),
        ({}, fk.InputError, "either found"),
    ],
)
def test_data_that_determine_nothing_are_refused(options, error, message):
    with pytest.raises(error, match=message):
        fit_detection(SIZES, **options)


def test_a_hit_and_a_miss_at_one_size_are_no_overlap():
    with pytest.raises(fk.FitError, match="do not overlap"):
        fit_detection([1, 2, 3, 3, 4, 5], found=[0, 0, 0, 1, 1, 1])


def test_hits_and_misses_may_be_those_words():
    words = pd.Series(np.where(hits(), "Hit", "miss "))
    assert fit_detection(SIZES, found=words).model == fit_detection(SIZES, found=hits()).model
    with pytest.raises(fk.InputError, match="got 'maybe'"):
        fit_detection(SIZES, found=[*words[1:], "maybe"])


def test_sizes_that_look_like_millimetres_warn():
    with pytest.warns(fk.ValidityWarning, match="in mm"):
        fit_detection(SIZES / 1000, found=hits())
