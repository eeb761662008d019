import numpy as np
import pytest
from pytest import approx  # noqa: PT013
from scipy import optimize, stats

import fatiguekit as fk
from fatiguekit.sn import staircase
from tests.sn.samples import campaign

STEPS = {
    "stress_amplitude": [300, 280, 260, 280, 300, 280, 300, 280, 260, 280],
    "runout": [0, 0, 1, 1, 0, 1, 0, 0, 1, 1],
}


def simulated(count, steps):
    rng, stress, runout = np.random.default_rng(2), [300.0], []
    for step in np.resize(steps, count):
        runout.append(rng.normal(300, 15) > stress[-1])
        stress.append(stress[-1] + (step if runout[-1] else -step))
    return {"stress_amplitude": np.array(stress[:-1]), "runout": np.array(runout)}


def test_dixon_mood_on_two_failures_at_280_and_three_at_300():
    result = staircase(**STEPS)
    assert (result.mean, result.std) == approx((282, 10.6))
    assert result.strength(failure_probability=0.1) == approx(stats.norm.ppf(0.1, 282, 10.6))
    assert "too coarse" in repr(result)


def test_dixon_mood_counts_the_runouts_where_they_are_rarer():
    # Run-outs 1, 2, 1 at 260, 280, 300: N 4, A 4, B 6, v 0.5.
    result = staircase(
        stress_amplitude=[320, 300, 280, 260, 280, 300, 320, 300, 280, 300], runout=[0, 0, 0, 1, 1, 1, 0, 0, 1, 0]
    )
    assert (result.mean, result.std) == approx((260 + 20 * 1.5, 1.62 * 20 * 0.529))


@pytest.mark.parametrize(("method", "steps"), [("dixon_mood", [15]), ("ml", [8, 21, 13])])
def test_a_long_staircase_finds_the_true_strength(method, steps):
    result = staircase(**simulated(3000, steps), method=method)
    assert (result.mean, result.std) == approx((300, 15), abs=1.5)


def test_maximum_likelihood_and_its_intervals_agree_with_a_general_search():
    data = simulated(40, [8, 21, 13])
    table = staircase(**data, method="ml").summary()

    def cost(mean, std):
        return -stats.norm.logcdf(np.where(data["runout"], -1, 1) * (data["stress_amplitude"] - mean) / std).sum()

    best = optimize.minimize(lambda x: cost(*x), [300, 15], method="Nelder-Mead")
    assert table["estimate"].tolist() == approx(best.x, abs=1e-3)
    for end in ("lower", "upper"):
        mean, std = table[end]
        profiles = [(lambda x, mean=mean: cost(mean, x), (1, 200)), (lambda x, std=std: cost(x, std), (200, 400))]
        for profile, bounds in profiles:
            assert optimize.minimize_scalar(profile, bounds=bounds).fun - best.fun == approx(3.84146 / 2, abs=1e-4)


def test_an_interval_that_the_tests_do_not_close_is_open():
    result = staircase(stress_amplitude=[300, 280, 260, 280, 300, 320], runout=[0, 0, 1, 1, 1, 0], method="ml")
    assert result.summary()["upper"].tolist() == [np.inf, np.inf]


def test_a_sequence_that_is_no_staircase_names_the_wrong_step():
    data = {"stress_amplitude": [300, 280, 260, 280, 300, 320, 340], "runout": [0, 0, 1, 1, 1, 0, 0]}
    with pytest.raises(fk.InputError, match="test 6 failed at 320 MPa"):
        staircase(**data)
    with pytest.warns(fk.AssumptionWarning, match="no staircase"):
        staircase(**data, method="ml")


@pytest.mark.parametrize(
    ("data", "error", "message"),
    [
        (simulated(12, [8, 21, 13]), fk.InputError, "equal steps"),
        (STEPS | {"runout": [1, 0]}, fk.InputError, "lengths"),
        (STEPS | {"runout": None}, fk.InputError, "Give the tests"),
        (STEPS | {"method": "ml"}, fk.FitError, "No run-out lies above"),
        (STEPS | {"runout": np.logical_not(STEPS["runout"]), "method": "ml"}, fk.FitError, "True for survivors"),
        ({"stress_amplitude": [300, 280], "runout": [0, 0]}, fk.FitError, "All tests are failures"),
    ],
)
def test_bad_staircases_are_refused(data, error, message):
    with pytest.raises(error, match=message):
        staircase(**data)


def test_a_campaign_states_its_stopping_life_and_warns_of_later_failures():
    cycles = np.where(STEPS["runout"], 1e7, 3e6)
    result = staircase(campaign(STEPS | {"cycles": cycles}, name="bar", simulated=True))
    assert "1e+07 cycles" in result.notes[0]
    assert "bar (simulated): mean 282" in result.plot().get_legend_handles_labels()[1][0]
    cycles[0] = 2e7
    with pytest.warns(fk.AssumptionWarning, match="1 failure came after"):
        staircase(campaign(STEPS | {"cycles": cycles}))


LEVELS = np.array([1, 2, 1, 0, 1, 0, 1, 2, 3, 2, 3, 2, 3, 2, 1, 2])
LOG_STEPS = {"stress_amplitude": 200 * 1.16**LEVELS, "runout": np.append(np.diff(LEVELS) > 0, True)}


def test_equal_steps_in_log_stress_give_a_lognormal_strength():
    # Failures 2, 2, 3 on levels 1, 2, 3: their mean is 15/7 and their variance 34/49.
    result = staircase(**LOG_STEPS)
    strength = stats.lognorm(1.62 * np.log(1.16) * (34 / 49 + 0.029), scale=200 * 1.16 ** (15 / 7 - 0.5))
    assert (result.mean, result.std) == approx((strength.median(), strength.std()))
    assert result.strength(failure_probability=0.01) == approx(strength.ppf(0.01))
    assert "lognormal" in result.title
    assert result.plot().get_yscale() == "log"
    with pytest.raises(fk.InputError, match="equal steps"):
        staircase(**LOG_STEPS, distribution="normal")


@pytest.mark.parametrize("method", ["dixon_mood", "ml"])
def test_a_lognormal_staircase_is_the_normal_one_of_the_logarithms(method):
    data = simulated(60, [15])
    normal = staircase(**data, method=method).summary()
    data["stress_amplitude"] = 10 ** (data["stress_amplitude"] / 100)
    table = staircase(**data, method=method, distribution="lognormal").summary()
    assert 100 * np.log10(table.loc["mean"].to_numpy()) == approx(normal.loc["mean"].to_numpy(), nan_ok=True)
    assert 100 * table.loc["log10_strength_std"].to_numpy() == approx(normal.loc["std"].to_numpy(), nan_ok=True)


def test_run_outs_that_were_used_for_the_next_step_do_not_count_again():
    data = simulated(60, [15])
    fresh = np.append(True, ~data["runout"][:-1])
    rows = zip(np.cumsum(fresh), data["stress_amplitude"], data["runout"], strict=True)
    tests = [fk.Specimen(name, stress_amplitude=s, cycles=1e7 if out else 1e6, runout=out) for name, s, out in rows]
    with pytest.warns(fk.AssumptionWarning, match="re-test"):
        result = staircase(tests)
    with pytest.warns(fk.AssumptionWarning, match="no staircase"):
        alone = staircase(**{name: column[fresh] for name, column in data.items()}, method="ml")
    assert (result.mean, result.std) == (alone.mean, alone.std)
