"""The curve family beside lifelines."""

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose

import fatiguekit as fk
from tests.benchmarks.harness import best_seconds, report, report_scaling
from tests.sn.campaigns import two_directions

LINE = fk.sn.Basquin.from_point(200, 1e6, slope=5, log10_life_std=0.25)
UPRIGHT = {"direction": "upright"}


def simulated(count):
    stress = np.resize([400.0, 340.0, 280.0, 240.0, 200.0], count // 2)
    return fk.Campaign(two_directions(LINE, stress, np.random.default_rng(1), stop=8e5))


def fit(tests, **options):
    return fk.sn.fit_equivalent_stress(tests, groups=["direction"], **options).at(conditions=UPRIGHT)


def bound(tests):
    return fit(tests).life_bound(280, failure_probability=0.1)


def speed():
    from lifelines import LogNormalAFTFitter

    tests, peer_name = simulated(30), "lifelines' LogNormalAFTFitter"
    frame = pd.DataFrame({"cycles": tests.cycles, "failed": ~tests.runout, "ln_stress": np.log(tests.stress_amplitude)})
    frame["upright"] = [float(test.extra == UPRIGHT) for test in tests]
    peer_seconds, peer = best_seconds(lambda: LogNormalAFTFitter().fit(frame, "cycles", "failed"))
    seconds, model = best_seconds(lambda: fit(tests, bend=False, priors=None).model, repeats=50)
    assert_allclose(model.slope, -peer.params_["mu_", "ln_stress"], rtol=1e-3)
    report("the same straight lines for two groups, 30 tests", peer_name, seconds, peer_seconds, goal=5)

    seconds, lower = best_seconds(lambda: bound(tests), repeats=30)
    assert 0.5 < lower / model.life(280, failure_probability=0.1) < 1
    report("a curve family with priors and bends, and a life bound", "one lifelines fit", seconds, peer_seconds, goal=5)


def scaling():
    campaigns = {count: simulated(count) for count in (300, 3000)}
    report_scaling(
        "a curve family and a life bound",
        lambda count: (campaigns[count].stress_amplitude, campaigns[count].cycles),
        lambda stress, _: bound(campaigns[len(stress)]),
        300,
    )
