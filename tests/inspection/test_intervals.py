import numpy as np
import pytest
from scipy import optimize, stats

import fatiguekit as fk
from fatiguekit import crack_growth as cg
from fatiguekit.inspection import Detection, fit_detection, interval_cycles, miss_probability

LIFE, METHOD = 776_634.4, Detection(3000, 0.4)


def grown(law=None, **changes):
    call = {"initial_mm": 1, "final_mm": 10, "stress_range": 100, "stress_ratio": 0} | changes
    return cg.grow(law or cg.Paris(1e-11, 3), cg.ConstantFactor(1), **call)


def size_mm(cycles):
    """Paris's law in closed form."""
    return (1 - np.minimum(cycles / LIFE, 1) * (1 - 10**-0.5)) ** -2


@pytest.mark.parametrize(("interval", "first"), [(1e5, 1e5), (2.5e5, 0), (6e4, 3e5), (1e5, 8e5)])
def test_inspections_at_known_times_multiply_their_misses(interval, first):
    misses = stats.lognorm.sf(size_mm(np.arange(first, LIFE, interval)), 0.4, scale=3)
    assert miss_probability(grown(), METHOD, interval, first_cycles=first) == pytest.approx(misses.prod(), rel=1e-3)


@pytest.mark.parametrize("interval", [1.5e5, 4e5, 2e6])
def test_an_unknown_start_gives_the_share_of_simulated_cracks_that_slip_through(interval):
    rng = np.random.default_rng(0)
    times = interval * (rng.random((100_000, 1)) + np.arange(6))
    seen = (times < LIFE) & (size_mm(times) > rng.lognormal(np.log(3), 0.4, times.shape))
    share = np.mean(~seen.any(axis=1))
    assert miss_probability(grown(), METHOD, interval) == pytest.approx(share, abs=4 * np.sqrt(share / 1e5))


def test_a_sharp_limit_needs_one_inspection_while_the_crack_is_above_it():
    window = LIFE * (1 - (1 - 4**-0.5) / (1 - 10**-0.5))
    found = interval_cycles(grown(), Detection(4000, 1e-6), [1e-3, 0.5])
    assert found == pytest.approx([window / 0.999, 2 * window], rel=2e-3)


def test_the_chance_rises_with_the_interval_and_the_two_invert():
    curve, chances = grown(), np.array([1e-9, 1e-4, 0.1, 0.99])
    assert np.all(np.diff(miss_probability(curve, METHOD, np.geomspace(1e4, 1e7, 60))) > 0)
    assert miss_probability(curve, METHOD, interval_cycles(curve, METHOD, chances)) == pytest.approx(
        chances, rel=1e-6, abs=0
    )


def test_very_many_inspections_join_on_to_fewer():
    below, above = np.log(miss_probability(grown(), Detection(2e4, 0.4), LIFE / np.array([1999, 2001])))
    assert above / below == pytest.approx(2001 / 1999, rel=1e-4)


def test_another_measure_of_size_is_the_same_as_a_scaled_method():
    curve = grown()
    whole_length = interval_cycles(curve, Detection(6000, 0.4), 0.01, detected_mm=2 * curve.crack_mm)
    assert whole_length == pytest.approx(interval_cycles(curve, METHOD, 0.01))


def test_a_crack_that_stops_needs_no_inspection_and_says_why():
    curve = grown(cg.Paris(1e-11, 3, delta_k_threshold=9))
    with pytest.warns(fk.AssumptionWarning, match="never fails"):
        assert (miss_probability(curve, METHOD, 1e5), interval_cycles(curve, METHOD, 0.01)) == (0, np.inf)


def test_a_method_that_hardly_sees_the_critical_crack_warns():
    with pytest.warns(fk.ValidityWarning, match="missing independently"):
        interval_cycles(grown(), Detection(12_000, 0.4), 0.01)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: interval_cycles(grown(), Detection(1e6, 0.2), 0.01), "No interval is short enough"),
        (lambda: interval_cycles(grown(final_mm=1), METHOD, 0.01), "lasts 0 cycles"),
        (lambda: interval_cycles(grown(), METHOD, 5), "fraction"),
        (lambda: miss_probability(grown(), METHOD, 0), "positive"),
        (lambda: miss_probability(1e6, METHOD, 1e5), "grow returns"),
        (lambda: miss_probability(grown(), 0.9, 1e5), "must be a Detection"),
        (lambda: miss_probability(grown(), METHOD, 1e5, detected_mm=[1, 2]), "do not match"),
    ],
)
def test_impossible_plans_are_refused(call, message):
    with pytest.raises(fk.InputError, match=message):
        call()


FLAWS = np.geomspace(900, 12_000, 80)


@pytest.mark.parametrize("first", [4e5, 6e5])
def test_a_fit_bounds_the_chance_of_one_miss_as_the_noncentral_t_does(first):
    x = np.log(FLAWS[::2])
    signal = x - np.log(3000) + np.random.default_rng(0).normal(0, 0.4, len(x))
    line, at = np.polyfit(x, signal, 1), np.log(1000 * size_mm(first))
    lever = np.sqrt((1 + (at - x.mean()) ** 2 / x.var()) / len(x))
    seen = np.polyval(line, at) / np.std(signal - np.polyval(line, x), ddof=2) / lever
    score = optimize.brentq(lambda z: stats.nct.cdf(seen, len(x) - 2, z / lever) - 0.95, -2, 3)
    fit = fit_detection(np.exp(x), signal=signal, decision=0)
    assert miss_probability(grown(), fit, LIFE, first_cycles=first) == pytest.approx(stats.norm.sf(score), rel=0.02)


def test_a_large_trial_gives_the_worst_chance_of_any_curve_that_its_likelihood_allows():
    flaws = np.repeat(FLAWS, 100)
    found = np.random.default_rng(0).random(len(flaws)) < METHOD.probability(flaws)

    def cost(curve):
        return -stats.norm.logcdf(np.where(found, 1, -1) * (np.log(flaws) - curve[0]) / curve[1]).sum()

    def safety(curve):
        return -stats.norm.logsf((np.log(1000 * size_mm(np.arange(0, LIFE, 5e4))) - curve[0]) / curve[1]).sum()

    best = optimize.minimize(cost, [8, 0.4], method="Nelder-Mead")
    allowed = optimize.NonlinearConstraint(cost, -np.inf, best.fun + stats.norm.ppf(0.95) ** 2 / 2)
    worst = optimize.minimize(safety, best.x, constraints=allowed, method="COBYLA", options={"rhobeg": 0.02})
    bound = miss_probability(grown(), fit_detection(flaws, found=found), 5e4, first_cycles=0)
    assert bound == pytest.approx(np.exp(-worst.fun), rel=0.05)


def test_a_fits_interval_inverts_its_chance_and_shortens_with_confidence():
    signal = FLAWS / 3000 * np.random.default_rng(0).lognormal(0, 0.4, 80)
    curve, fit = grown(), fit_detection(FLAWS, signal=signal, decision=1, log_signal=True)
    best, usual, strict = (interval_cycles(curve, fit, 1e-3, confidence=level) for level in (0.5, 0.95, 0.99))
    assert strict < usual < best == pytest.approx(interval_cycles(curve, fit.model, 1e-3))
    assert miss_probability(curve, fit, usual) == pytest.approx(1e-3, rel=1e-4)
